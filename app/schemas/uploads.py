"""A request that comes with a file."""

from dataclasses import dataclass, field
from typing import Annotated

from pydantic import GetPydanticSchema, WithJsonSchema
from pydantic_core.core_schema import is_instance_schema


@dataclass(frozen=True, slots=True)
class UploadedFile:
    """`name` is the caller's own text, and may be empty."""

    name: str
    content: bytes = field(repr=False)


# The type of a file in a request model. Each other field of that model is one more part of the form.
File = Annotated[
    UploadedFile,
    GetPydanticSchema(lambda kind, _: is_instance_schema(kind)),
    WithJsonSchema({"type": "string", "format": "binary"}),
]

"""A portfolio's JSON row as the specification shows it, made from the declared fields."""

from typing import Annotated, Any

from pydantic import ConfigDict, Field, GetJsonSchemaHandler, GetPydanticSchema, create_model
from pydantic_core.core_schema import CoreSchema, list_schema

from app.schemas.rows import ID, POLICY_FIELDS, RowField


def _meaning(field: RowField, key: str) -> str:
    if key != field.name:
        return f"Another name for `{field.name}`."
    if field.place:
        return f"Replaces the product's `{field.place}`."
    return f"This policy's {field.name.replace('_', ' ')}{f': {field.wanted}' if field.wanted else ''}."


_FIELDS: dict[str, Any] = {
    key: (Annotated[field.holds | None, Field(description=_meaning(field, key))], None)
    for field in (ID, *POLICY_FIELDS.values())
    for key in (field.name, *field.other_keys)
}
_DESCRIBED = create_model(
    "PolicyRow",
    __doc__="One policy. A value that does not fit is this row's own error, and the other rows are priced.",
    __config__=ConfigDict(extra="allow", defer_build=True),
    **_FIELDS,
)


def _reference(_: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
    """Only a model within another schema is given a name of its own."""
    return handler(list_schema(_DESCRIBED.__pydantic_core_schema__))["items"]


# Only described here. Its cells are checked as they are read into columns, so that a bad one spoils no other row.
PolicyRow = Annotated[dict[str, Any], GetPydanticSchema(get_pydantic_json_schema=_reference)]

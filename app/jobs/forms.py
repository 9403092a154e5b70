"""Reads a multipart form into the document that a request model validates."""

import math
from functools import cache
from typing import Any

from pydantic import BaseModel
from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import Field, File

from app.errors import Faults, Refusal, json_pointer
from app.schemas.parsing import parse_json
from app.schemas.uploads import UploadedFile

MAX_PARTS = 50


def read_form(model: type[BaseModel], body: bytes, boundary: bytes) -> dict[str, Any]:
    """Each part is a file, text or JSON, as the model's field of that name asks. An empty part is left out."""
    kinds = part_kinds(model)
    document: dict[str, Any] = {}
    faults = Faults()
    for name, part in _split(body, boundary):
        pointer = json_pointer([name])
        if name in document:
            faults.add(pointer, "duplicate_key", "This part is given twice. Keep one.")
        elif part.content or (part.name and kinds.get(name) == {"binary"}):
            try:
                document[name] = _read_part(part, kinds.get(name, {"binary"}))
            except Refusal as refusal:
                faults.found += [fault.within(pointer) for fault in refusal.found]
    faults.refuse_if_any()
    return document


@cache
def part_kinds(model: type[BaseModel]) -> dict[str, set[str]]:
    """The JSON types that each field takes; a file's is `binary`."""
    schema = model.model_json_schema()

    def kinds(field: dict[str, Any]) -> set[str]:
        if "$ref" in field:
            return kinds(schema["$defs"][field["$ref"].rpartition("/")[2]])
        if members := field.get("anyOf") or field.get("oneOf"):
            return set().union(*map(kinds, members)) - {"null"}
        return {"binary" if field.get("format") == "binary" else field.get("type", "object")}

    return {name: kinds(field) for name, field in schema["properties"].items()}


def _read_part(part: UploadedFile, kinds: set[str]) -> Any:
    if "binary" in kinds:
        return part
    if kinds == {"boolean"} and part.content in (b"True", b"False"):  # as Python's and .NET's clients write them
        return part.content == b"True"
    if kinds != {"string"}:
        try:
            return parse_json(part.content)
        except Refusal:
            if "string" not in kinds or part.content.lstrip().startswith((b"{", b"[")):
                raise
    try:
        return part.content.decode()
    except UnicodeDecodeError:
        raise Refusal.at("", "invalid_text", "Give this part as text in UTF-8.") from None


def _split(body: bytes, boundary: bytes) -> list[tuple[str, UploadedFile]]:
    parts: list[tuple[str, UploadedFile]] = []
    ended: list[bool] = []

    def keep(name: bytes | None, file_name: bytes | None, content: bytes) -> None:
        if len(parts) == MAX_PARTS:
            raise Refusal.at("", "too_many", f"Give at most {MAX_PARTS} parts in a form.")
        parts.append((_text(name), UploadedFile(_text(file_name), content)))

    def on_field(field: Field) -> None:
        keep(field.field_name, None, field.value or b"")

    def on_file(file: File) -> None:
        file.file_object.seek(0)
        keep(file.field_name, file.file_name, file.file_object.read())
        file.close()

    try:
        parser = FormParser(
            "multipart/form-data",
            on_field,
            on_file,
            on_end=lambda: ended.append(True),
            boundary=boundary,
            config={"MAX_MEMORY_FILE_SIZE": math.inf},  # nothing that a caller sends touches the disk
        )
        parser.write(body)
    except (FormParserError, ValueError):
        ended.clear()
    if not ended:
        raise Refusal.at(
            "", "invalid_form", "This is not a whole multipart form. Let your HTTP client build it and its boundary."
        )
    return parts


def _text(name: bytes | None) -> str:
    return (name or b"").decode(errors="replace")

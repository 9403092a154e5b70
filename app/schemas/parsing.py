"""The one way from JSON to a validated request, and from an answer to JSON."""

import json
import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, TypeVar

import jiter
import orjson
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from app.errors import MAX_LISTED_FAULTS, Fault, Refusal, json_pointer
from app.schemas.messages import fault_of

MAX_NESTING = 200  # jiter's own limit
MAX_CONTAINERS = 8_000_000  # each takes far more memory parsed than written
_MAX_BYTES_SEARCHED = 1_000_000  # a larger body's fault is placed by line and column alone, which is quick

Model = TypeVar("Model", bound=BaseModel)


def parse_json(body: bytes) -> Any:
    """Decode strict JSON: UTF-8, with no duplicate key and no NaN or Infinity."""
    body = body.removeprefix(b"\xef\xbb\xbf")
    if len(body) > MAX_CONTAINERS and body.count(b"{") + body.count(b"[") > MAX_CONTAINERS:
        raise Refusal.at("", "too_many", f"Give at most {MAX_CONTAINERS:,} objects and lists in one request.")
    try:
        return jiter.from_json(body, allow_inf_nan=False, catch_duplicate_keys=True)
    except ValueError as error:
        raise Refusal(_locate_faults(body, str(error))) from None


def validate(model: type[Model], document: Any) -> Model:
    try:
        return model.model_validate(document)
    except ValidationError as error:
        listed = _first_errors(model, document, error).errors(include_url=False)[:MAX_LISTED_FAULTS]
        raise Refusal(map(fault_of, listed), error.error_count()) from None


def _first_errors(model: type[BaseModel], document: Any, error: ValidationError) -> ValidationError:
    """pydantic spells out all its errors or none, and a million rows with the same slip would take gigabytes.

    So the request is checked again with its lists cut short, at the least length that still shows enough of them.
    """
    length = 1000
    while error.error_count() > 20 * length:
        try:
            model.model_validate(_shortened(document, length))
        except ValidationError as shorter:
            if shorter.error_count() >= MAX_LISTED_FAULTS:
                return shorter
        length *= 4
    return error


def _shortened(value: Any, length: int) -> Any:
    if isinstance(value, dict):
        return {key: _shortened(item, length) for key, item in value.items()}
    return [_shortened(item, length) for item in value[:length]] if isinstance(value, list) else value


def encode(answer: Any) -> bytes:
    """The answer as JSON. A figure that overflowed is refused, never sent."""
    # orjson is the quicker, but it writes NaN as null, and refuses numpy's numbers and very long whole ones.
    with suppress(TypeError):
        if b"null" not in (body := orjson.dumps(answer)):
            return body
    body = to_json(answer)
    if b"NaN" in body or b"Infinity" in body:
        try:
            jiter.from_json(body, allow_inf_nan=False)  # either word may be only part of a user's text
        except ValueError:
            advice = (
                f"The result at {next(non_finite(answer))} is too large to hold. Use less extreme amounts or rates."
            )
            raise Refusal.at("", "not_finite", advice) from None
    return body


def non_finite(document: Any) -> Iterator[str]:
    """The pointer of each NaN or infinity in a document."""
    for path, value in _walk(document, ()):
        if isinstance(value, float) and not math.isfinite(value):
            yield json_pointer(path)


class _Repeated(dict[str, Any]):
    """An object that gave the same key twice."""

    key: str


def _note_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    seen: set[str] = set()
    for key, _ in pairs:
        if key in seen:
            repeated = _Repeated(pairs)
            repeated.key = key
            return repeated
        seen.add(key)
    return dict(pairs)


def _walk(value: Any, path: tuple[str | int, ...]) -> Iterator[tuple[tuple[str | int, ...], Any]]:
    yield path, value
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _walk(item, (*path, key))


def _locate_faults(body: bytes, reason: str) -> list[Fault]:
    """Read a rejected body again with a lenient parser, to point at the field where there is one."""
    if "recursion limit" in reason:
        return [Fault("", "nested_too_deep", f"The JSON is nested more than {MAX_NESTING} levels deep. Flatten it.")]
    invalid = [Fault("", "invalid_json", f"This is not valid JSON in UTF-8: {reason}.")]
    if len(body) > _MAX_BYTES_SEARCHED:
        return invalid
    try:
        document = json.loads(body.decode(), object_pairs_hook=_note_repeats)
        faults = [
            Fault(json_pointer((*path, value.key)), "duplicate_key", "This key is given twice. Keep one.")
            for path, value in _walk(document, ())
            if isinstance(value, _Repeated)
        ]
        faults += [Fault(pointer, "not_finite", "Give a finite number.") for pointer in non_finite(document)]
        "".join(fault.pointer for fault in faults).encode()  # a lone surrogate in a key cannot be sent back
    except (ValueError, RecursionError):
        faults = []
    return faults or invalid

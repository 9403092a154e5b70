"""What of an answer is promised to stay the same, and how two answers are compared."""

import math
from pathlib import Path

SAVED = Path(__file__).parent / "saved"
TOLERANCE = 1e-9
# A likelihood is flat at its top, so rounding moves an estimate by the square root of its own size. A standard error
# divides that rounding by the square of a small step. Both differ from one processor to the next.
ESTIMATE_TOLERANCE = 1e-6
STANDARD_ERROR_TOLERANCE = 1e-5

# Wording, the version, the request's echo and estimates of rounding error may change.
NOT_PROMISED = frozenset({"description", "detail", "formula", "version", "request", "request_id", "accuracy"})


def promised(value, without=NOT_PROMISED):
    if isinstance(value, dict):
        return {key: promised(item, without) for key, item in value.items() if key not in without}
    return [promised(item, without) for item in value] if isinstance(value, list) else value


def changes(saved, current):
    """How `current` departs from `saved`. It may have more fields, and warnings of other kinds."""
    found = dict(_leaves(_without_new_warnings(saved, current)))
    figures = dict(_leaves(saved))
    largest = max((abs(value) for value in figures.values() if type(value) is float), default=0)
    for pointer, value in figures.items():
        # A reserve is a difference of large values, so one near 0 is only their rounding error.
        noise = largest * 1e-13 if "reserve" in pointer else 0
        if pointer not in found:
            yield f"{pointer} is gone"
        elif not _same(value, found[pointer], _tolerance(pointer), noise):
            yield f"{pointer} was {value!r} and is {found[pointer]!r}"


def _without_new_warnings(saved, current):
    if isinstance(saved, list) and isinstance(current, list):
        return [*map(_without_new_warnings, saved, current), *current[len(saved) :]]
    if not (isinstance(saved, dict) and isinstance(current, dict)):
        return current
    if "warnings" in saved and "warnings" in current:
        codes = {warning["code"] for warning in saved["warnings"]}
        current = current | {"warnings": [warning for warning in current["warnings"] if warning["code"] in codes]}
    return {key: _without_new_warnings(saved.get(key), item) for key, item in current.items()}


def _tolerance(pointer):
    if not pointer.startswith("/fits/") or pointer.endswith(("/log_likelihood", "/aic")):
        return TOLERANCE
    return STANDARD_ERROR_TOLERANCE if pointer.endswith("standard_error") else ESTIMATE_TOLERANCE


def _same(saved, current, tolerance, noise):
    if {type(saved), type(current)} <= {int, float}:
        return math.isclose(saved, current, rel_tol=tolerance, abs_tol=noise)
    return type(saved) is type(current) and saved == current


def _leaves(value, pointer=""):
    if isinstance(value, list):
        yield f"the length of {pointer}", len(value)
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, f"{pointer}/{key}")
    else:
        yield pointer, value

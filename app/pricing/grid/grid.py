"""Prices one policy for every combination of some axes' values."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, cast

from app.engine.copulas.archimedean import FRAILTIES_KEPT
from app.errors import Fault, Faults, Refusal
from app.pricing.basis.catalogue import Table
from app.pricing.context import Context, Meter
from app.pricing.explain.workings import basis
from app.pricing.quote.answer import summary
from app.pricing.quote.quote import draft_policy, value_draft
from app.pricing.valuing.cost import QUOTE_SECONDS, setup_seconds
from app.schemas.parsing import non_finite, validate
from app.schemas.policies.grid import MAX_CELLS, Grid, GridAnswer, GridRow
from app.schemas.policies.policy import Policy
from app.schemas.workings import FaultReport, Notice

_ADVICE = "Use fewer values on the axes, or send the grid in parts."
_SECONDS_PER_VALUE = 3e-7  # to check one number of a cell's policy, twice


@dataclass(frozen=True, slots=True)
class Cell:
    """`picks` is the cell's position on each axis, and `document` its policy as JSON."""

    picks: tuple[int, ...]
    document: Any

    def policy(self) -> Policy:
        return validate(Policy, self.document).model_copy(update={"detail": "summary"})


def price_grid(request: Grid, context: Context) -> GridAnswer:
    _check_axes(request)
    tables = _survey(request, context)
    rows = [_row(request, cell, context) for cell in cells(request)]
    answer: GridAnswer = {"rows": rows, "warnings": _warnings(rows)}
    if request.detail == "full":
        answer["basis"] = basis(request, tables)
    return answer


def cells(request: Grid) -> Iterator[Cell]:
    paths = [_parts(axis.path) for axis in request.axes]
    for picks in product(*(range(len(axis.values)) for axis in request.axes)):
        document: Any = request.policy
        for index, (axis, path, pick) in enumerate(zip(request.axes, paths, picks, strict=True)):
            try:
                document = _replaced(document, path, axis.values[pick])
            except LookupError:
                raise Refusal.at(
                    f"/axes/{index}/path",
                    "no_such_path",
                    "This path leads nowhere in the policy. Add its parent there; positions in a list start at 0.",
                ) from None
        yield Cell(picks, document)


def _check_axes(request: Grid) -> None:
    faults, count = Faults(), math.prod(len(axis.values) for axis in request.axes)
    if count > MAX_CELLS:
        raise Refusal.at(
            "/axes", "too_many_cells", f"The grid has {count:,} cells; the limit is {MAX_CELLS:,}. {_ADVICE}"
        )
    for index, axis in enumerate(request.axes):
        if any(_is_within(earlier.path, axis.path) for earlier in request.axes[:index]):
            faults.add(
                f"/axes/{index}/path", "contradiction", "This axis overwrites an earlier one. Remove or reorder it."
            )
    # These are sent back as they came, so no cell's error can stand for them.
    for pointer in non_finite({"policy": request.policy, "axes": [{"values": axis.values} for axis in request.axes]}):
        faults.add(pointer, "not_finite", "This number is too large to hold. Give a smaller one.")
    faults.refuse_if_any()


def _survey(request: Grid, context: Context) -> list[Table | None]:
    """Cost every cell before any is priced, and refuse a request whose own form spoils them all."""
    count = math.prod(len(axis.values) for axis in request.axes)
    size = _size(request.policy) + sum(_size(axis.values) / len(axis.values) for axis in request.axes)
    meter = Meter(context, "/axes", _ADVICE)
    meter.spend(count * (QUOTE_SECONDS + size * _SECONDS_PER_VALUE))
    tables: dict[str, Table] = {}
    tabulated: deque[object] = deque(maxlen=FRAILTIES_KEPT)
    common: list[Fault] | None = None
    for cell in cells(request):
        try:
            policy = cell.policy()
        except Refusal as refusal:
            found = [_about_form(request, fault) for fault in refusal.faults]
            common = [fault for fault in found if fault and (common is None or fault in common)]
            continue
        common = []
        try:
            draft = draft_policy(policy, context)
        except Refusal:
            continue
        meter.spend(draft.seconds)
        if (setup := setup_seconds(draft.product)) and draft.product.dependence.copula not in tabulated:
            tabulated.append(draft.product.dependence.copula)
            meter.spend(setup)
        tables.update((table.id, table) for table in draft.product.tables)
    if common:
        raise Refusal(common)
    return list(tables.values())


def _about_form(request: Grid, fault: Fault) -> Fault | None:
    """The fault as one of the request, or None if it lies in an axis's value."""
    for index, axis in enumerate(request.axes):
        if fault.pointer == axis.path and fault.code == "unknown_field":
            return fault._replace(pointer=f"/axes/{index}/path")
        if _is_within(fault.pointer, axis.path) or _is_within(axis.path, fault.pointer):
            return None
    return fault.within("/policy")


def _row(request: Grid, cell: Cell, context: Context) -> GridRow:
    values = [axis.values[pick] for axis, pick in zip(request.axes, cell.picks, strict=True)]
    try:
        return cast(GridRow, {"values": values, **summary(value_draft(draft_policy(cell.policy(), context)))})
    except Refusal as refusal:
        return {"values": values, "errors": [_as_written(request, cell, fault) for fault in refusal.faults]}


def _as_written(request: Grid, cell: Cell, fault: Fault) -> FaultReport:
    pointer = f"/policy{fault.pointer}"
    for index, (axis, pick) in enumerate(zip(request.axes, cell.picks, strict=True)):
        if _is_within(fault.pointer, axis.path):
            pointer = f"/axes/{index}/values/{pick}{fault.pointer.removeprefix(axis.path)}"
    return {"pointer": pointer, "code": fault.code, "detail": fault.detail}


def _warnings(rows: list[GridRow]) -> list[Notice]:
    first: dict[str, Notice] = {}
    if failed := sum("errors" in row for row in rows):
        first[""] = {"code": "cells_failed", "detail": f"{failed:,} of {len(rows):,} cells have errors, and no price."}
    for row in rows:
        for warning in row.get("warnings", ()):
            first.setdefault(warning["code"], warning)
    return list(first.values())


def _parts(pointer: str) -> list[str]:
    return [part.replace("~1", "/").replace("~0", "~") for part in pointer.split("/")[1:]]


def _is_within(pointer: str, outer: str) -> bool:
    return f"{pointer}/".startswith(f"{outer}/")


def _replaced(document: Any, path: list[str], value: Any) -> Any:
    """A copy with the value at the path. It shares all that is off the path."""
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(document, dict):
        return document | {key: _replaced(document[key], rest, value) if rest else value}
    if not (isinstance(document, list) and key.isascii() and key.isdigit() and key == str(int(key))):
        raise LookupError(key)
    copy = list(document)
    copy[int(key)] = _replaced(document[int(key)], rest, value)
    return copy


def _size(document: Any) -> int:
    children = document.values() if isinstance(document, dict) else document if isinstance(document, list) else ()
    return 1 + sum(map(_size, children))

"""Prices one policy for every combination of some axes' values."""

from collections import deque
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from pydantic_core import to_json

from app.engine.arrays import item
from app.engine.copulas.archimedean import FRAILTIES_KEPT
from app.errors import Fault, Refusal
from app.pricing.basis.catalogue import Table
from app.pricing.context import Context, Meter
from app.pricing.explain.summary import summaries
from app.pricing.explain.warnings import request_warnings
from app.pricing.explain.workings import record
from app.pricing.grid.axes import ADVICE, Part, Picks, about_form, as_written, check_axes, count_parts, parts
from app.pricing.policies.model_points import model_points
from app.pricing.policies.policy import ResolvedPolicy, resolve_policy
from app.pricing.valuing.batch import Batch
from app.pricing.valuing.cost import CONTRACT_SECONDS, frailty_seconds, table_seconds
from app.schemas.messages import MAX_NAMES_COMPARED
from app.schemas.parsing import count_values, validate
from app.schemas.policies.grid import Grid, GridAnswer, GridRow
from app.schemas.policies.policy import Policy
from app.schemas.workings import Notice

_SECONDS_PER_VALUE = 3e-7  # to check one number of a part's policy, twice
_SECONDS_PER_CELL = 2e-5
_SECONDS_PER_FIGURE = 1e-6  # to show one year's premium, or one leg's value
_SECONDS_PER_BYTE = 5e-8  # of the axes' values and the errors, which every row repeats
_SECONDS_PER_FAULT = 1e-5  # to find and word it, twice; and again to show it in each row
_SECONDS_PER_NAME = 3e-4  # to look for the nearest to an unknown one


class GridCell(NamedTuple):
    row: GridRow
    sum_assured: float = 0.0
    """The sum of which its benefits are shares, if they are and it has a price."""


def price_grid(request: Grid, context: Context) -> GridAnswer:
    return price_cells(request, context)[0]


def price_cells(request: Grid, context: Context) -> tuple[GridAnswer, list[GridCell]]:
    check_axes(request)
    tables = _survey(request, context)
    found = {picks: cell for part in parts(request) for picks, cell in _cells(request, part, context)}
    cells = [found[picks] for picks in product(*(range(len(axis.values)) for axis in request.axes))]
    rows = [cell.row for cell in cells]
    answer: GridAnswer = {"rows": rows, "warnings": _warnings(rows)}
    if request.detail == "full":
        answer["basis"] = record(request, tables)
    return answer, cells


def _batch(request: Policy, part: Part, context: Context) -> tuple[ResolvedPolicy, Batch]:
    policy = resolve_policy(request, context.tables)
    return policy, Batch(policy.product, policy.basis, model_points(policy, part.rows), part.rows.faults)


def _survey(request: Grid, context: Context) -> list[Table]:
    """Cost every cell before any is priced, and refuse a request whose own form spoils them all.

    The batches are not kept: each may hold tables of its own.
    """
    texts = [(to_json(axis.values), len(axis.values)) for axis in request.axes]
    size = count_values(to_json(request.policy)) + sum(count_values(text) / count for text, count in texts)
    per_cell = _SECONDS_PER_CELL + _SECONDS_PER_BYTE * sum(len(text) / count for text, count in texts)
    meter = Meter(context, "/axes", ADVICE)
    meter.spend(request.cells * per_cell + count_parts(request) * (CONTRACT_SECONDS + size * _SECONDS_PER_VALUE))
    tables: dict[str, Table] = {}
    tabulated: deque[object] = deque(maxlen=FRAILTIES_KEPT)
    common: dict[Fault, None] | None = None
    for part in parts(request):
        try:
            policy = validate(Policy, part.document)
        except Refusal as refusal:
            found = filter(None, (about_form(request, fault) for fault in refusal.faults))
            common = {fault: None for fault in found if common is None or fault in common}
            meter.spend(_refusal_seconds(refusal, len(part.cells)))
            continue
        common = {}
        try:
            _, batch = _batch(policy, part, context)
        except Refusal as refusal:
            meter.spend(_refusal_seconds(refusal, len(part.cells)))
            continue
        basis = batch.basis
        shown = sum(len(rows) * (len(each.pattern.shape) + len(each.legs)) for each, rows in batch.contracts)
        meter.spend(batch.seconds + table_seconds(basis) + shown * _SECONDS_PER_FIGURE)
        if frailty_seconds(basis) and basis.dependence.copula not in tabulated:
            tabulated.append(basis.dependence.copula)
            meter.spend(frailty_seconds(basis))
        tables.update((table.id, table) for table in basis.tables if batch.contracts)
    if common:
        raise Refusal(common)
    return list(tables.values())


def _refusal_seconds(refusal: Refusal, cells: int) -> float:
    shown = sum(_SECONDS_PER_FAULT + _SECONDS_PER_BYTE * sum(map(len, fault)) for fault in refusal.faults)
    names = sum(fault.code in ("unknown_field", "unknown_table") for fault in refusal.faults)
    return min(names, MAX_NAMES_COMPARED) * _SECONDS_PER_NAME + refusal.count * _SECONDS_PER_FAULT + cells * shown


def _cells(request: Grid, part: Part, context: Context) -> Iterator[tuple[Picks, GridCell]]:
    axes = [axis.values for axis in request.axes]
    values = [[axis[pick] for axis, pick in zip(axes, picks, strict=True)] for picks in part.cells]
    try:
        policy, batch = _batch(validate(Policy, part.document), part, context)
    except Refusal as refusal:
        failed = dict.fromkeys(range(len(values)), refusal.faults)
    else:
        common, sums = request_warnings(policy), batch.points.sum_assured * policy.product.pays_sum_assured
        for block in batch.blocks():
            for row, _, summary in summaries(block, common):
                yield part.cells[row], GridCell({"values": values[row], **summary}, item(sums, row))  # type: ignore[typeddict-item]
        failed = {row: batch.faults.of(row) for row in batch.faults.first}
    for row, faults in failed.items():
        picks = part.cells[row]
        yield (
            picks,
            GridCell({"values": values[row], "errors": [as_written(request, picks, fault) for fault in faults]}),
        )


def _warnings(rows: list[GridRow]) -> list[Notice]:
    first: dict[str, Notice] = {}
    if failed := sum("errors" in row for row in rows):
        first[""] = {"code": "cells_failed", "detail": f"{failed:,} of {len(rows):,} cells have errors, and no price."}
    for row in rows:
        for warning in row.get("warnings", ()):
            first.setdefault(warning["code"], warning)
    return list(first.values())

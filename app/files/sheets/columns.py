"""Chooses the grid to read, and the one column of it that holds each field."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.errors import Faults, Refusal
from app.files.grids.csv_grid import csv_grids
from app.files.grids.grid import HEAD_LINES, MAX_COLUMNS, Grid, Row, quoted
from app.files.grids.source import Source, is_workbook, too_large
from app.files.grids.xlsx_grid import SheetGrid, sheet_grids
from app.files.sheets.headings import Column, Layout, Vocabulary, find_layout, squeezed
from app.schemas.fields import Kind
from app.schemas.files import FileOptions
from app.schemas.workings import Notice

_SCALE_IN_TITLE = r"(?i)\b(dalam|dlm|in)\s+(rp\.?\s*|idr\s*)?(ribu|juta|mil[iy]ar|thousand|million|billion|'?000)"


class Found(NamedTuple):
    grid: Grid
    head: list[Row]
    layout: Layout


def open_grids(source: Source, options: FileOptions) -> Sequence[Grid]:
    """A workbook's sheets, or a text file under each delimiter that it may have."""
    return sheet_grids(source, options) if is_workbook(source) else csv_grids(source, options)


def choose_grid(grids: Sequence[Grid], vocabulary: Vocabulary) -> Found:
    heads = [grid.head() for grid in grids]
    if not any(heads):
        raise Refusal.at("", "empty_file", f"The file has nothing in its first {HEAD_LINES} lines.")
    found = [
        Found(grid, head, layout)
        for grid, head in zip(grids, heads, strict=True)
        if (layout := find_layout(head, vocabulary))
    ]
    if not found:
        names = ", ".join(field.name for field in vocabulary.fields[:12])
        raise Refusal.at(
            "",
            "no_headings",
            f"No row among the first {HEAD_LINES} has a heading such as {names}. "
            "Add a row of headings, or name yours with `columns`.",
        )
    best = max(found, key=lambda one: (len(one.layout.columns), len(one.layout.headings)))
    rivals = [
        one.grid.name
        for one in found
        if isinstance(one.grid, SheetGrid) and len(one.layout.columns) >= min(2, len(best.layout.columns))
    ]
    if len(rivals) > 1:
        listed = ", ".join(map(quoted, rivals))
        raise Refusal.at(
            "/sheet", "ambiguous_sheet", f"The sheets {listed} all have such headings. Set `sheet` to one."
        )
    if len(best.layout.headings) > MAX_COLUMNS:
        raise too_large(f"The file has more than {MAX_COLUMNS} columns. Delete those that are not needed.")
    return best


def understood_columns(layout: Layout, vocabulary: Vocabulary) -> list[Column]:
    """The columns whose headings are clear. An unclear one is refused, unless a clear one holds its field."""
    faults = Faults()
    for chosen in vocabulary.chosen.keys() - map(squeezed, layout.headings):
        line = layout.rows[-1].line
        faults.add("/columns", "unknown_heading", f"Line {line} has no heading {quoted(chosen)}. Check its spelling.")
    clear = [column for column in layout.columns if column.understood]
    for column in layout.columns:
        if not any(other.field == column.field for other in clear):
            faults.add(
                "/columns",
                "unclear_heading",
                f"{column.label} looks like `{column.field.name}`, but the rest of the heading may change its "
                "meaning. Shorten the heading, or say with `columns` what it holds.",
            )
    unscaled = [column for column in clear if column.field.kind is Kind.MONEY and not column.scale]
    for row in [*layout.above, *layout.rows[:-1]] if unscaled else []:
        if scale := re.search(_SCALE_IN_TITLE, " ".join(row.cells)):
            faults.add(
                "",
                "scale_in_title",
                f"Line {row.line} says {quoted(scale[0])}, but {unscaled[0].label} states no scale. "
                "Move the scale into the heading, as in UP (juta), or delete those words.",
            )
    faults.refuse_if_any()
    return clear


def one_per_field(columns: list[Column]) -> list[Column]:
    named = {column.field.name for column in columns if column.alias not in column.field.fallback}
    kept: dict[str, Column] = {}
    faults = Faults()
    for column in columns:
        name = column.field.name
        if column.alias in column.field.fallback and name in named:
            continue
        if name in kept:
            faults.add(
                "/columns",
                "duplicate_column",
                f"{kept[name].label} and {column.label} both give `{name}`. "
                f"Rename one, or leave it alone by setting `columns` to {quoted(column.heading + '=')}.",
            )
        kept.setdefault(name, column)
    faults.refuse_if_any()
    return list(kept.values())


def near_misses(headings: list[str], columns: list[Column], vocabulary: Vocabulary) -> Iterator[Notice]:
    read = {column.field.name for column in columns}
    for heading in headings:
        column = vocabulary.match(heading)
        if squeezed(heading) in vocabulary.chosen or (column and column.understood):
            continue
        field = vocabulary.resembles(heading)
        if field and not (field.kind is Kind.TEXT and field.name in read):
            yield {
                "code": "column_not_read",
                "detail": f"The column {quoted(heading)} was left alone, but it looks like `{field.name}`. "
                "If it is one of Jiwa's fields, rename it or name its field with `columns`.",
            }

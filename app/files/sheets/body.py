"""Tells the rows of data beneath the headings from blank rows, totals, repeated headings and broken rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import polars as pl

from app.errors import Refusal
from app.files.grids.grid import Grid, Row, rows_of
from app.files.sheets.headings import Column, Layout, Vocabulary, squeezed
from app.schemas.fields import Kind

_TOTAL = (
    r"(?i)^(?:(?:grand|sub)[- ]?)?(?:totals?|jumlah|jml|t o t a l|j u m l a h)"
    r"(?: (?:total|keseluruhan|seluruhnya|semua|peserta|premi|up|uang pertanggungan|sum assured))?\s*[:.=]?$"
)
_RULE = r"^[-=_*\s]*$"
_MAX_HEADING_CHECKS = 200  # per block
_BYTES_PER_CELL = 16  # which polars leaves out of its estimate for text
KEPT_BYTES = 250_000_000


@dataclass
class Body:
    grid: Grid
    layout: Layout
    columns: list[Column]
    vocabulary: Vocabulary
    head: list[Row]
    skipped: dict[str, list[int]] = field(default_factory=dict)
    """The lines of what was left out besides blank rows, by what they were taken for."""

    def __post_init__(self) -> None:
        self._kept: list[pl.DataFrame] | None = None
        self._too_large = False
        self.width = len(self.layout.headings)
        self.last_heading_line = self.layout.rows[-1].line
        below = [row for row in self.head if row.line > self.last_heading_line]
        self.numbering_line = below[0].line if below and _numbers_the_columns(below[0]) else None
        # Some programs end every row but the headings with a delimiter, and some only the headings.
        named = max(position for position, heading in enumerate(self.layout.headings, 1) if heading)
        counts = [len(row.cells) for row in below if len(row.cells) >= named and not any(row.cells[named:])]
        usual = max(set(counts), key=counts.count, default=self.width)
        agreed = usual <= self.width + 1 and counts.count(usual) > max(len(below) - 2, len(below) / 2)
        self.cells_per_row = usual if agreed else self.width

    def blocks(self, rows: int) -> Iterator[pl.DataFrame]:
        """The rows of data, with `_line`, each field's stripped cells, and `_broken`: why they cannot be trusted.

        A file that fits in `KEPT_BYTES` is split only once.
        """
        if self._kept is not None:
            for block in self._kept:
                yield from block.iter_slices(rows)
            return
        kept, size = [], 0.0
        for block in self._read(rows):
            size += block.estimated_size() + _BYTES_PER_CELL * block.width * block.height
            self._too_large |= size > KEPT_BYTES
            kept.append(block)
            if self._too_large:
                kept.clear()
            yield block
        self._kept = None if self._too_large else kept

    def _read(self, rows: int) -> Iterator[pl.DataFrame]:
        self.skipped = {}
        for block in self.grid.blocks(max(self.width, self.cells_per_row), rows):
            if block["line"][0] <= (self.numbering_line or self.last_heading_line):
                block = block.filter(pl.col("line") > self.last_heading_line)
                block = self._without(block, "column numbers", pl.col("line").eq_missing(self.numbering_line))
            block = self._without_headings(self._without_blanks_and_totals(block))
            if block.height:
                cells = {column.field.name: _stripped(pl.col(str(column.position))) for column in self.columns}
                yield block.select(pl.col("line").alias("_line"), _broken=self._broken(block), **cells)

    def _without(self, block: pl.DataFrame, what: str, which: pl.Expr) -> pl.DataFrame:
        lines = block.filter(which)["line"]
        if lines.is_empty():
            return block
        self.skipped.setdefault(what, []).extend(lines)
        return block.filter(~pl.col("line").is_in(lines.implode()))

    def _without_blanks_and_totals(self, block: pl.DataFrame) -> pl.DataFrame:
        every = pl.col(r"^\d+$")
        leading = pl.coalesce(every)
        doubtful = block.filter(
            leading.is_null() | leading.str.contains(r"(?i)^(?:[-=_*\s]|$|t ?o ?t|j ?u?m|j u|sub|grand)")
        )
        if doubtful.is_empty():
            return block
        label = pl.coalesce(pl.when(~every.str.contains(_RULE)).then(every.str.strip_chars()).name.keep())
        doubtful = doubtful.select("line", label=label)
        blank = doubtful.filter(pl.col("label").is_null())["line"]
        totals = doubtful.filter(pl.col("label").str.contains(_TOTAL))["line"]
        block = block.filter(~pl.col("line").is_in(blank.implode()))
        return self._without(block, "a total", pl.col("line").is_in(totals.implode()))

    def _without_headings(self, block: pl.DataFrame) -> pl.DataFrame:
        """Headings may come again, as on each printed page. Other headings start another table, which is refused."""
        figures = [column for column in self.columns if column.field.kind not in (Kind.TEXT, Kind.SEX)]
        if not figures:
            return block
        starts_with_digit = (pl.col(str(column.position)).is_between(pl.lit("0"), pl.lit(":")) for column in figures)
        candidates = block.filter(~pl.any_horizontal(starts_with_digit).fill_null(False))
        if candidates.is_empty():
            return block
        candidates = candidates.filter(
            ~pl.any_horizontal(pl.col(r"^\d+$").str.contains(r"^(?:Rp\.? ?)?[0-9][^A-Za-z]*$"))
        )
        known = [_squeezed_row(row) for row in self.layout.rows]
        repeats = []
        for row in rows_of(candidates.head(_MAX_HEADING_CHECKS)):
            if _squeezed_row(row) in known:
                repeats.append(row.line)
            elif sum(self.vocabulary.match(cell) is not None for cell in row.cells) >= 2:
                raise Refusal.at(
                    "",
                    "second_table",
                    f"Line {row.line} has other headings than line {self.last_heading_line}. "
                    "Put each table in a file or a sheet of its own.",
                )
        return self._without(block, "repeated headings", pl.col("line").is_in(repeats))

    def _broken(self, block: pl.DataFrame) -> pl.Expr:
        if "cells" not in block.columns:
            return pl.lit(None, pl.String)
        cells, lines = pl.col("cells"), pl.col("lines")
        ragged = cells != self.cells_per_row
        if self.cells_per_row > self.width:
            ragged = (cells != self.width) & (ragged | _stripped(pl.col(str(self.width))).is_not_null())
        if not block.select((ragged | (lines > 1)).any()).item():
            return pl.lit(None, pl.String)
        return (
            pl.when(lines > 1)
            .then(pl.format("unclosed_quote:A quotation mark runs {} rows together. Remove it or close it", lines))
            .when(ragged)
            .then(
                pl.format(
                    f"ragged_row:The row has {{}} cells and the headings have {self.width}, so its cells may have "
                    "shifted. Give every cell, and put quotation marks round one that holds the delimiter",
                    cells,
                )
            )
        )


def _stripped(cell: pl.Expr) -> pl.Expr:
    """Null for an empty cell, and for the dash that people write in one."""
    text = cell.str.strip_chars()
    return pl.when(~text.is_in(["", "-", "–"])).then(text)


def _squeezed_row(row: Row) -> dict[int, str]:
    return {position: squeezed(cell) for position, cell in enumerate(row.cells) if cell}


def _numbers_the_columns(row: Row) -> bool:
    """Forms often have (1), (2), (3) or 1, 2, 3, 4 beneath their headings."""
    cells = [cell for cell in row.cells if cell]
    in_order = [re.sub(r"[()\[\]]", "", cell) for cell in cells] == [str(n) for n in range(1, len(cells) + 1)]
    return in_order and len(cells) >= (4 if cells[0] == "1" else 2)

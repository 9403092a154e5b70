"""Reads a policy file, each row of which replaces some fields of a product.

>>> policies = open_policies(b"No Polis,Usia,Masa Asuransi (bulan)\\n007,40,18\\n")
>>> (chunk,) = policies.chunks()
>>> chunk.ids.to_list(), chunk.lines.tolist(), chunk.rows.columns
(['007'], [2], {'age_1': array([40.]), 'term_months': array([18.])})
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl

from app.engine.arrays import Ints
from app.errors import Refusal
from app.files.grids.grid import quoted
from app.files.grids.source import Source
from app.files.sheets.headings import Column
from app.files.sheets.reader import Chunk, Sheet, open_sheet
from app.pricing.policies.rows import Rows
from app.pricing.row_faults import RowFaults
from app.schemas.fields import CHUNK_ROWS, Kind
from app.schemas.files import Convention, FileReport, ReadOptions
from app.schemas.product.benefits import MAX_LIVES
from app.schemas.rows import ID, POLICY_FIELDS, PREMIUM_TERM, TERM, TERM_MONTHS
from app.schemas.workings import Notice

# Where a file has both columns of a pair, a row may leave one of them empty.
_PAIRS = [("term", "term_months"), *((f"age_{life}", f"date_of_birth_{life}") for life in range(1, MAX_LIVES + 1))]


@dataclass
class PolicyChunk:
    ids: pl.Series
    """Text, never null. In a file without ids, they are the line numbers."""
    lines: Ints
    rows: Rows


@dataclass
class PolicyFile:
    """A file whose headings and conventions are settled. Progress is the chunks' rows so far, out of `rows`."""

    sheet: Sheet

    @property
    def rows(self) -> int:
        return self.sheet.rows

    @property
    def headings(self) -> dict[str, str]:
        """The file's heading for each column that the chunks' `Rows` have."""
        return {name: column.heading for name, column in self.sheet.columns.items() if name != "id"}

    @property
    def report(self) -> FileReport:
        return self.sheet.report

    @property
    def warnings(self) -> list[Notice]:
        return self.sheet.warnings

    def chunks(self, rows: int = CHUNK_ROWS) -> Iterator[PolicyChunk]:
        return map(self._policies, self.sheet.chunks(rows))

    def _policies(self, chunk: Chunk) -> PolicyChunk:
        rows = Rows(len(chunk.lines), chunk.values, RowFaults(chunk.faults))
        for pair in _PAIRS:
            if rows.columns.keys() >= set(pair):
                both = " and ".join(quoted(self.headings[name]) for name in pair)
                empty = np.isnan(rows.columns[pair[0]]) & np.isnan(rows.columns[pair[1]])
                rows.faults.reject(
                    empty, pair[0], "empty_cell", partial(_on_line, chunk, f"{both} are empty. Fill in one.")
                )
        premium_term = self.sheet.columns.get("premium_term")
        if premium_term and premium_term.field.kind is Kind.MONTHS:
            rows.columns["premium_term"] /= 12
            words = f"the months under {quoted(premium_term.heading)} do not make whole years, as a premium term must."
            rows.faults.reject(
                rows.columns["premium_term"] % 1 > 0, "premium_term", "not_whole", partial(_on_line, chunk, words)
            )
        ids = chunk.texts["id"].fill_null("") if "id" in chunk.texts else pl.Series("id", chunk.lines).cast(pl.String)
        return PolicyChunk(ids, chunk.lines, rows)


def _on_line(chunk: Chunk, words: str, row: int) -> str:
    return f"Line {chunk.lines[row]}: {words}"


def open_policies(source: Source, options: ReadOptions | None = None) -> PolicyFile:
    """Whatever is wrong with the file as a whole is refused here, before any row is given."""
    given = options or ReadOptions()
    decisions: list[Convention] = []

    def arrange(columns: list[Column]) -> list[Column]:
        if all(column.field == ID for column in columns):
            raise Refusal.at(
                "/columns",
                "no_policy_columns",
                "No column but the id is a policy's field. Use headings such as age, sex, term and sum_assured, "
                "or name yours with `columns`.",
            )
        return _with_pairs_optional(_with_term_units(columns, given.term_unit, decisions))

    sheet = open_sheet(source, (ID, *POLICY_FIELDS.values()), given, arrange=arrange)
    if "id" not in sheet.columns:
        decisions.append({"name": "id", "value": "the line number", "reason": "the file has no column of ids"})
    sheet.report["conventions"] += decisions
    return PolicyFile(sheet)


def _with_term_units(columns: list[Column], given: str | None, decisions: list[Convention]) -> list[Column]:
    """One insurer's `Masa Asuransi` is in years and another's in months, so the heading or the option must say."""
    terms = [column for column in columns if column.field in (TERM, TERM_MONTHS, PREMIUM_TERM)]
    stated = {column: "months" if column.field == TERM_MONTHS else next(iter(column.units), None) for column in terms}
    if given and terms and not {given, None} & set(stated.values()):
        raise Refusal.at(
            "/term_unit",
            "contradiction",
            f"{terms[0].label} is in {stated[terms[0]]}. Leave out `term_unit`, or correct it.",
        )
    all_in_years = set(stated.values()) - {None} == {"years"}
    settled = {}
    for column, unit in stated.items():
        reason = f"the heading {column.label}"
        if unit is None and given:
            unit, reason = given, f"the option, for {column.label}"
        elif unit is None and (column.alias == column.field.name or (column.field == PREMIUM_TERM and all_in_years)):
            unit = "years"
        elif unit is None:
            raise Refusal.at(
                "/term_unit",
                "ambiguous_term_unit",
                f"{column.label} may be in years or in months. Add (tahun) or (bulan) to the heading, "
                "or set `term_unit` to years or months.",
            )
        decisions.append({"name": "term_unit", "value": unit, "reason": reason})
        if unit == "months":
            in_months = replace(PREMIUM_TERM, kind=Kind.MONTHS) if column.field == PREMIUM_TERM else TERM_MONTHS
            settled[column] = replace(column, field=replace(in_months, indonesian=column.field.indonesian))
    return [settled.get(column, column) for column in columns]


def _with_pairs_optional(columns: list[Column]) -> list[Column]:
    names = {column.field.name for column in columns}
    paired = {name for pair in _PAIRS if names >= set(pair) for name in pair}
    return [
        replace(column, field=replace(column.field, optional=True)) if column.field.name in paired else column
        for column in columns
    ]

"""Reads a table that has a column of ages and columns of rates or survivors."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

from app.engine.lives.mortality import RateTable
from app.errors import Faults, Refusal
from app.files.grids.grid import STORED, Grid, quoted
from app.files.grids.source import too_large
from app.files.inputs.tables.headings import FIELDS, TableVocabulary, choose_columns
from app.files.inputs.tables.rates import (
    SEX_WORDS,
    Entry,
    FoundTable,
    TableFile,
    rate_table,
    rates_from_survivors,
    read_age,
)
from app.files.sheets.headings import Column
from app.files.sheets.reader import Chunk, open_among
from app.schemas import tables as schema
from app.schemas.fields import SEX_CODES
from app.schemas.workings import Notice

MAX_ROWS = 1000
_UNIT_ADVICE = "If the figures are per mille or per cent, say so in the heading or set `rates_are`. Head survivors lx."


def read_columns(grids: Sequence[Grid], options: schema.TableOptions) -> TableFile:
    arrange = partial(choose_columns, rates_are=options.rates_are)
    sheet = open_among(grids, TableVocabulary(FIELDS, options.columns), options, arrange)
    if sheet.rows > MAX_ROWS:
        raise too_large(f"The table has {sheet.rows:,} rows, and the limit is {MAX_ROWS:,}. Give one row per age.")
    file = TableFile([], sheet.report["conventions"], sheet.warnings)
    chunk = sheet.whole()
    ages = _ages(chunk, file.warnings)
    faults = Faults()
    for name, column in sheet.columns.items():
        if name in ("age", "sex"):
            continue
        file.conventions.append({"name": "columns", "value": f"{column.heading}={name}", "reason": column.label})
        for sex, rows in _rows_by_sex(chunk, name, len(ages)):
            entries = [Entry(int(chunk.lines[row]), ages[row], float(chunk.values[name][row])) for row in rows]
            with faults:
                file.tables.append(FoundTable(column.heading, sex, _rates(entries, column, file.warnings)))
    faults.refuse_if_any()
    if others := sheet.report["other_columns"]:
        file.conventions.append({"name": "other_columns", "value": ", ".join(others), "reason": "they are not read"})
    return file


def _ages(chunk: Chunk, warnings: list[Notice]) -> list[int]:
    """The age on each row, down to any notes beneath the table. In a table, one bad row is the file's fault."""
    cells = chunk.texts["age"].fill_null("").to_list()
    count = len(cells)
    while count > 1 and _is_note(cells[count - 1], [values[count - 1] for values in chunk.values.values()]):
        count -= 1
    if count < len(cells):
        warnings.append({"code": "rows_skipped", "detail": f"Left out as notes: line {chunk.lines[count]} and below."})
    faults, ages = Faults(), []
    for row in range(count):
        with faults:
            if fault := chunk.faults.get(row):
                raise Refusal.at("", fault.code, fault.detail)
            ages.append(read_age(cells[row], int(chunk.lines[row])))
    faults.refuse_if_any()
    return ages


def _is_note(age: str, values: list[float]) -> bool:
    return not age.removeprefix(STORED)[:1].isdigit() and all(map(math.isnan, values))


def _rows_by_sex(chunk: Chunk, name: str, count: int) -> Iterator[tuple[schema.Column | None, list[int]]]:
    """The sex is in the heading, or in a column of its own, or not given."""
    in_heading = next((sex for sex in SEX_WORDS if name.endswith(f"_{sex}")), None)
    if "sex" not in chunk.values:
        yield in_heading, list(range(count))
        return
    if in_heading:
        raise Refusal.at("/columns", "contradiction", "The sex is given both in a heading and in a column. Keep one.")
    for sex, code in SEX_CODES.items():
        if rows := [row for row in range(count) if chunk.values["sex"][row] == code]:
            yield sex, rows


def _rates(entries: list[Entry], column: Column, warnings: list[Notice]) -> RateTable:
    name = quoted(column.heading)
    if column.field.name.startswith("lx"):
        detail = f"{name}: the rates are worked out from survivors, so they carry the rounding of those."
        warnings.append({"code": "rates_from_survivors", "detail": detail})
        return rates_from_survivors(entries, name)
    if column.field.name.startswith("px"):
        # Rounding leaves 1 − 0.99827 as 0.00173 and not 0.0017300000000000093.
        deaths = [entry._replace(value=round(1 - entry.value, 15)) for entry in entries]
        return rate_table(deaths, f"1 − {name}", _UNIT_ADVICE)
    return rate_table(entries, name, _UNIT_ADVICE)

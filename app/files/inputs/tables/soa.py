"""Makes one table of the parts of a Society of Actuaries file, whether it came as XTbML or as CSV."""

import math
import re
from dataclasses import dataclass, field, replace
from itertools import dropwhile, takewhile

import numpy as np

from app.engine.lives.mortality import RateTable
from app.errors import Refusal
from app.files.grids.grid import quoted
from app.files.inputs.tables.rates import (
    Entry,
    FoundTable,
    TableFile,
    check_probabilities,
    rate_table,
    read_age,
    read_rate,
    sex_named_in,
    unbroken,
    whole_number,
)
from app.schemas.workings import Notice

_DEATH_RATES = re.compile(r"mortality|cso|cet|life table|group life|adb|^$", re.IGNORECASE)


@dataclass
class PartRow:
    """An age, and by duration each figure's line and text."""

    line: int
    age: str
    cells: list[tuple[str, int, str]]


@dataclass
class Part:
    """One `Table` of the file, as text."""

    description: str = ""
    scaling: str = ""
    axes: list[str] = field(default_factory=list)
    last_age: str = ""
    rows: list[PartRow] = field(default_factory=list)

    @property
    def is_select(self) -> bool:
        return any(len(row.cells) > 1 for row in self.rows)


@dataclass
class Document:
    name: str = ""
    content_type: str = ""
    parts: list[Part] = field(default_factory=list)


def read_document(document: Document, number: int | None) -> TableFile:
    parts = document.parts
    if not parts:
        raise Refusal.at("", "no_rates", "The file has no table.")
    pair = len(parts) == 2 and parts[0].is_select and not parts[1].is_select
    if (number is None and len(parts) > 1 and not pair) or (number or 1) > len(parts):
        listed = "; ".join(f"{n}: {part.description[:160]}" for n, part in enumerate(parts[:10], 1))
        code = "unknown_choice" if number else "ambiguous_part"
        raise Refusal.at("/part", code, f"The file has {len(parts)} tables ({listed}). Set `part` to one of them.")
    index = (number or 1) - 1
    warnings: list[Notice] = []
    if not _DEATH_RATES.search(document.content_type):
        detail = f"The file calls its content {quoted(document.content_type)}. Check that these are death rates."
        warnings.append({"code": "not_mortality", "detail": detail})
    part = parts[index]
    if part.is_select:
        if index + 1 == len(parts) or parts[index + 1].is_select:
            _rows(part)
            raise Refusal.at("/part", "no_ultimate_rates", f"No ultimate table follows the select table {index + 1}.")
        rates, used = _with_select(part, _by_age(parts[index + 1]), warnings), f"{index + 1} and {index + 2}"
    else:
        rates, used = _by_age(part), str(index + 1)
    sex = sex_named_in(part.description) or (sex_named_in(document.name) if len(parts) == 1 or pair else None)
    return TableFile(
        [FoundTable(document.name, sex, rates)],
        [{"name": "part", "value": used, "reason": "the option" if number else "the file has no other"}],
        warnings,
    )


def _rows(part: Part) -> list[tuple[int, PartRow]]:
    """Each row with its age, once the part is known to be by age and whole."""
    axes = [axis.lower() for axis in part.axes]
    by_duration = len(axes) == 2 and axes[1].startswith("dur")
    if not axes or "age" not in axes[0] or not (by_duration or (len(axes) == 1 and not part.is_select)):
        detail = f"The table is by {quoted(' and '.join(axes))}. Give one by age, or by issue age and duration."
        raise Refusal.at("", "unsupported_table", detail)
    if read_rate(part.scaling or "0", part.rows[0].line if part.rows else 1) != 0:
        detail = f"The table's scaling factor is {quoted(part.scaling)}. Give plain rates, with a factor of 0."
        raise Refusal.at("", "unsupported_table", detail)
    rows = [(read_age(row.age, row.line), row) for row in part.rows]
    last = max((age for age, _ in rows), default=-1)
    if last < (whole_number(part.last_age) or 0):
        detail = f"The table should run to age {part.last_age}, but its rows end before that. Download it again."
        raise Refusal.at("", "missing_ages", detail)
    return rows


def _by_age(part: Part) -> RateTable:
    entries = [Entry(line, age, read_rate(text, line)) for age, row in _rows(part) for _, line, text in row.cells]
    return rate_table(entries, "the table")


def _with_select(part: Part, ultimate: RateTable, warnings: list[Notice]) -> RateTable:
    rows = _rows(part)
    from_zero = any(row.cells and whole_number(row.cells[0][0]) == 0 for _, row in rows)
    by_age = {age: _select_row(age, row, 0 if from_zero else 1) for age, row in rows}
    # Some tables, as for smokers, have rows for young issue ages whose first years are blank.
    openings = [Entry(row.line, age, by_age[age][0].value if by_age[age] else math.nan) for age, row in rows]
    ages = [entry.age for entry in unbroken(openings, "the select table's first year")]
    if len(ages) < len(rows):
        detail = f"Only issue ages {ages[0]} to {ages[-1]} have a rate for the first year, so the rest are left out."
        warnings.append({"code": "rows_skipped", "detail": detail})
    period = max(map(len, by_age.values()))
    select = []
    for age in ages:
        entries = list(takewhile(lambda entry: not math.isnan(entry.value), by_age[age]))
        rest = list(dropwhile(lambda entry: math.isnan(entry.value), by_age[age][len(entries) :]))
        check_probabilities(entries, f"issue age {age}", "Give one-year death rates.")
        after = age + len(entries)
        ended = entries[-1].value == 1 or after > ultimate.last_age
        if rest or (not ended and (len(entries) < period or after < ultimate.first_age)):
            detail = f"Line {entries[-1].line}: issue age {age} has no rate for policy year {len(entries) + 1}."
            raise Refusal.at("", "missing_rate", detail)
        select.append(np.array([entry.value for entry in entries]) + 0.0)
    return replace(ultimate, select_first_age=ages[0], select=tuple(select))


def _select_row(age: int, row: PartRow, first_duration: int) -> list[Entry]:
    """The row's rates by attained age. The first policy year is duration 1 in most tables and 0 in some."""
    durations = [whole_number(duration) for duration, _, _ in row.cells]
    if durations != [first_duration + year for year in range(len(durations))]:
        detail = f"Line {row.line}: the durations of issue age {age} do not run year by year from the first."
        raise Refusal.at("", "missing_rate", detail)
    return [Entry(line, age + year, read_rate(text, line)) for year, (_, line, text) in enumerate(row.cells)]

"""What every format of table comes down to: a rate, or a blank, at each age."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.engine.lives.mortality import RateTable
from app.errors import Faults, Refusal
from app.files.grids.grid import STORED, quoted
from app.schemas.base import MAX_AGE
from app.schemas.files import Convention
from app.schemas.tables import Column
from app.schemas.workings import Notice

SEX_WORDS: dict[Column, set[str]] = {
    "male": {"male", "males", "men", "pria", "laki", "lakilaki", "laki2", "lelaki"},
    "female": {"female", "females", "women", "wanita", "perempuan"},
    "unisex": {"unisex", "gabungan"},
}


class Entry(NamedTuple):
    """`value` is NaN for a blank."""

    line: int
    age: int
    value: float


class FoundTable(NamedTuple):
    name: str
    sex: Column | None
    rates: RateTable


@dataclass
class TableFile:
    tables: list[FoundTable]
    conventions: list[Convention]
    warnings: list[Notice] = field(default_factory=list)


def sex_named_in(title: str) -> Column | None:
    """
    >>> sex_named_in("1980 CSO – Female, ANB"), sex_named_in("80% male, 20% female"), sex_named_in("25% Male blend")
    ('female', None, None)
    """
    words = set(re.findall(r"[a-z]+", title.lower()))
    named = [sex for sex, names in SEX_WORDS.items() if words & names]
    return named[0] if len(named) == 1 and "%" not in title else None


def whole_number(text: str) -> int | None:
    """An age or a duration, which a program may have written as 40.0 or 4.0E+01."""
    digits = text.removeprefix(STORED).replace(",", ".")
    number = float(digits) if re.fullmatch(r"[0-9]+(\.[0-9]+)?([eE]\+?[0-9]{1,2})?", digits) else math.nan
    return int(number) if number.is_integer() and number <= MAX_AGE else None


def read_age(text: str, line: int) -> int:
    """`110+` is the last age of a table."""
    age = whole_number(re.sub(r"(?i) ?(\+|tahun|thn?|years?)$", "", text.strip()[:50]))
    if age is not None:
        return age
    if re.fullmatch(r"[0-9]+ ?[-–] ?[0-9]+", text):
        detail = f"Line {line}: {quoted(text)} is a group of ages. Give a rate for each single age."
        raise Refusal.at("", "grouped_ages", detail)
    raise Refusal.at("", "invalid_age", f"Line {line}: {quoted(text)} is not a whole age from 0 to {MAX_AGE}.")


def read_rate(text: str, line: int) -> float:
    """A rate in a publisher's format. It is at most 1, so a comma can only be its decimal mark."""
    digits = text.strip().removeprefix(STORED).replace(",", ".")
    if digits and not re.fullmatch(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?", digits):
        raise Refusal.at("", "invalid_number", f"Line {line}: {quoted(text)} is not a rate. Write a decimal.")
    return float(digits or "nan")


def unbroken(entries: Iterable[Entry], name: str) -> list[Entry]:
    """The entries from the first figure to the last, by age. Blanks before and after them are no ages."""
    ordered = sorted(entries, key=lambda entry: (entry.age, entry.line))
    filled = [entry.age for entry in ordered if not math.isnan(entry.value)]
    if not filled:
        raise Refusal.at("", "no_rates", f"{name} has no figures.")
    kept = [entry for entry in ordered if filled[0] <= entry.age <= filled[-1]]
    faults = Faults()
    for before, (line, age, value) in pairwise(kept):
        if age == before.age:
            faults.add("", "repeated_age", f"Line {line}: age {age} is also on line {before.line}. Keep one.")
        elif age > before.age + 1:
            missing = f"age {age - 1}" if age == before.age + 2 else f"ages {before.age + 1} to {age - 1}"
            detail = f"Line {line}: the table has no row for {missing}. Give every age: none is interpolated."
            faults.add("", "missing_ages", detail)
        elif math.isnan(value):
            faults.add("", "missing_rate", f"Line {line}: {name} is blank at age {age}. Fill it in.")
    faults.refuse_if_any()
    return kept


def check_probabilities(entries: Iterable[Entry], name: str, advice: str) -> None:
    for line, age, value in entries:
        if not 0 <= value <= 1:
            detail = f"Line {line}: {name} gives {value:g} at age {age}, which is not between 0 and 1. {advice}"
            raise Refusal.at("", "out_of_range", detail)


def rate_table(entries: Iterable[Entry], name: str, advice: str = "Give one-year death rates.") -> RateTable:
    kept = unbroken(entries, name)
    check_probabilities(kept, name, advice)
    rates = np.array([entry.value for entry in kept]) + 0.0  # no −0, which would have another digest
    # Zeros after a rate of 1 only fill the column.
    living = np.trim_zeros(rates, "b")
    return RateTable(kept[0].age, living if len(living) and living[-1] == 1 else rates)


def rates_from_survivors(entries: Iterable[Entry], name: str) -> RateTable:
    """q(x) = (l(x) − l(x + 1))/l(x). The last age gets no rate, so the table is closed only if l falls to 0."""
    kept = unbroken(entries, name)
    for before, (line, age, value) in pairwise(kept):
        if not 0 <= value <= before.value:
            detail = f"Line {line}: {name} goes from {before.value:g} to {value:g} at age {age}. Survivors only fall."
            raise Refusal.at("", "survivors_rise", detail)
    rates = [(now.value - after.value) / now.value for now, after in pairwise(kept) if now.value > 0]
    if not rates:
        raise Refusal.at("", "no_rates", f"{name} needs survivors at two ages or more.")
    return RateTable(kept[0].age, np.array(rates))

"""Ages from dates. A date is a number of days since 1970-01-01."""

from typing import Literal

import numpy as np

from app.engine.arrays import Ints

AgeBasis = Literal["last_birthday", "nearest_birthday", "next_birthday"]


def age_at(born: Ints, issued: Ints, basis: AgeBasis) -> Ints:
    """A day that its month lacks (29 February, or six months after 31 August) falls on the 1st of the next month."""
    birth_month, birth_day = _month_and_day(born)
    issue_month, issue_day = _month_and_day(issued)
    age = (issue_month - birth_month - (issue_day < birth_day)) // 12
    if basis == "nearest_birthday":
        month, day = _month_and_day(_date(birth_month + 12 * age, birth_day))
        return age + (issued >= _date(month + 6, day))
    return age + (basis == "next_birthday")


def _first_day(month: Ints) -> Ints:
    return month.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _month_and_day(date: Ints) -> tuple[Ints, Ints]:
    month = date.astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    return month, date - _first_day(month)


def _date(month: Ints, day: Ints) -> Ints:
    return np.minimum(_first_day(month) + day, _first_day(month + 1))

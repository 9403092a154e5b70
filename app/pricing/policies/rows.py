"""Many policies of one product, as columns."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats, Ints, Mask
from app.pricing.row_faults import Wording
from app.schemas.basis.mortality import Sex

MALE, FEMALE = 0.0, 1.0
SEX_CODES: dict[Sex, float] = {"male": MALE, "female": FEMALE}

POLICY_FIELDS = ("term", "term_months", "premium_term", "sum_assured", "loan_rate", "issue_date")
RATING_FIELDS = ("multiplier", "per_mille", "age_shift")
LIFE_FIELDS = ("age", "sex", "date_of_birth", *RATING_FIELDS)


class RowFault(NamedTuple):
    """Why one row has no price. `field` is the column at fault, or a JSON Pointer into the product, or empty."""

    field: str
    code: str
    detail: str


@dataclass
class PolicyRows:
    """The fields that each row puts in place of the product's.

    A column is named by one of `POLICY_FIELDS`, or by one of `LIFE_FIELDS` and the life's number from 1: `age_1`.
    All are floats: a sex is `MALE` or `FEMALE`, a date is days since 1970-01-01, and a rate is a decimal.
    NaN leaves the product's own value. Ranges and whole numbers are checked in pricing.

    `faults` holds, by position, the rows that could not be read. They are not priced, whatever their cells hold.
    """

    count: int
    columns: dict[str, Floats]
    faults: dict[int, RowFault] = field(default_factory=dict)

    def reject(self, rows: Mask, name: str, code: str, detail: Wording, among: Ints | None = None) -> None:
        """Give a fault to each marked row that has none yet. The marks may be for only the rows `among`."""
        record_faults(self.faults, rows, name, code, detail, among)


def record_faults(
    faults: dict[int, RowFault], marks: Mask, name: str, code: str, detail: Wording, among: Ints | None = None
) -> None:
    for mark in np.flatnonzero(marks).tolist():
        row = mark if among is None else int(among[mark])
        if row not in faults:
            faults[row] = RowFault(name, code, detail if isinstance(detail, str) else detail(mark))


def day_number(day: date | None) -> float:
    return np.nan if day is None else float((day - date(1970, 1, 1)).days)

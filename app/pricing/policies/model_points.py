"""What differs from one policy of a product to the next, as arrays. A single quote is a batch of one."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.lives.ages import age_at
from app.engine.lives.survival import Lives
from app.pricing.basis.mortality import UNRATED
from app.pricing.policies.rows import SEX_CODES, day_number
from app.pricing.product.benefits import DeathCover
from app.pricing.product.product import Product
from app.pricing.row_faults import Reject
from app.schemas.base import MAX_AGE


@dataclass(frozen=True, slots=True)
class Risks:
    """All that a price per unit of sum assured depends on."""

    lives: list[Lives]
    term: Ints
    """In months, and 0 for whole life."""
    premium_term: Ints
    """In years, and 0 for the policy's term."""
    loan_rate: Floats | None = None

    def __len__(self) -> int:
        return len(self.term)

    def take(self, rows: Ints | slice) -> "Risks":
        loan_rate = None if self.loan_rate is None else self.loan_rate[rows]
        return Risks([life.take(rows) for life in self.lives], self.term[rows], self.premium_term[rows], loan_rate)


class RowValues:
    """Reads each field from the rows' columns, whose ranges have been checked, or else from the product."""

    def __init__(self, count: int, columns: Mapping[str, Floats], reject: Reject) -> None:
        self.count, self.columns, self.reject = count, columns, reject

    def get(self, name: str, default: float | None, pointer: str = "") -> Floats | float:
        """With no default, a row that lacks the field is rejected at `pointer`, and given 0."""
        column = self.columns.get(name)
        if column is None:
            return default or 0
        blank = np.isnan(column)
        if not blank.any():
            return column
        if default is None:
            self.reject(blank, pointer, "missing", f"Give `{name}`: the product has none.")
        return np.where(blank, default or 0, column)

    def whole(self, value: Floats | Ints | float) -> Ints:
        return value.astype(np.int64) if isinstance(value, np.ndarray) else np.array([int(value)]).repeat(self.count)


def resolve_risks(product: Product, values: RowValues) -> Risks:
    lives = [_lives(product, index, values) for index in range(len(product.books))]
    term: Floats | float = product.term_months
    if "term" in values.columns:
        term = _either(12 * values.columns["term"], term)
    if (months := values.columns.get("term_months")) is not None:
        disagree = np.abs(months - 12 * values.columns.get("term", months / 12)) > 1e-6
        values.reject(disagree, "/term_months", "contradiction", "`term` and `term_months` disagree. Give one of them.")
        term = _either(months, term)
    loan_rate = None
    if "loan_rate" in values.columns:
        loans = [(cover.pointer, cover.loan.rate) for cover in rated_loans(product) if cover.loan]
        shared = loans[0][1] if len({rate for _, rate in loans}) == 1 else None
        loan_rate = np.asarray(values.get("loan_rate", shared, loans[0][0]))
    premium_term = values.get("premium_term", product.request.premium.term or 0)
    return Risks(lives, values.whole(term), values.whole(premium_term), loan_rate)


def rated_loans(product: Product) -> list[DeathCover]:
    """The covers whose balance depends on a loan rate."""
    covers = (cover for cover in product.covers if isinstance(cover, DeathCover))
    return [cover for cover in covers if cover.loan and cover.loan.repayment != "straight_line"]


def _lives(product: Product, index: int, values: RowValues) -> Lives:
    life, pointer, number = product.request.lives[index], f"/lives/{index}", index + 1
    rating, book, sources = life.rating or UNRATED, product.books[index], product.sources[index]
    age, age_pointer = _ages(product, index, values)
    shift = values.get(f"age_shift_{number}", rating.age_shift)
    if isinstance(shift, np.ndarray) or shift:
        age = age + values.whole(shift)
    entry = np.minimum(np.maximum(age, 0), book.ages - 1)
    fits = entry == age
    sex = None
    if len(sources) > 1:
        default = None if life.sex is None else SEX_CODES[life.sex]
        sex = values.whole(values.get(f"sex_{number}", default, f"{pointer}/sex"))
        entry = entry + sex * book.ages
    outside = ~(fits & book.enters[entry])
    values.reject(outside, age_pointer, "age_outside_table", partial(_outside, product, index, age, sex))
    multiplier = values.get(f"multiplier_{number}", rating.multiplier)
    return Lives(book, entry, multiplier, values.get(f"per_mille_{number}", rating.per_mille))


def _outside(product: Product, index: int, age: Ints, sex: Ints | None, row: int) -> str:
    return product.sources[index][0 if sex is None else sex[row]].outside(int(age[row]))


def _ages(product: Product, index: int, values: RowValues) -> tuple[Ints, str]:
    """Ages at issue, and the field to blame for one that is out of range."""
    life, request, number = product.request.lives[index], product.request, index + 1
    age_name, birth_name = f"age_{number}", f"date_of_birth_{number}"
    age_pointer, birth_pointer = f"/lives/{index}/age", f"/lives/{index}/date_of_birth"
    if request.age_basis is None or (life.date_of_birth is None and birth_name not in values.columns):
        return values.whole(values.get(age_name, life.age, age_pointer)), age_pointer
    blank = np.full(values.count, np.nan)
    stated, born = values.columns.get(age_name, blank), values.columns.get(birth_name, blank)
    silent = np.isnan(stated) & np.isnan(born)
    stated = np.where(silent, np.nan if life.age is None else life.age, stated)
    born = np.where(silent, day_number(life.date_of_birth), born)
    issued = blank if request.issue_date is None else np.full(values.count, day_number(request.issue_date))
    issued = _either(values.columns.get("issue_date", blank), issued)
    dated, derived = ~np.isnan(born + issued), blank.copy()
    derived[dated] = age_at(born[dated].astype(np.int64), issued[dated].astype(np.int64), request.age_basis)
    age = _either(stated, derived)
    reject = values.reject
    reject(born > issued, birth_pointer, "born_after_issue", "The date of birth is after the issue date. Check both.")
    reject(derived > MAX_AGE, birth_pointer, "out_of_range", f"This gives an age above {MAX_AGE}. Check the year.")
    reject(np.isnan(age), birth_pointer, "missing", "Give an age, or both a date of birth and an issue date.")
    reject(
        np.abs(stated - derived) > 0,
        age_pointer,
        "contradiction",
        lambda row: f"The date of birth gives age {derived[row]:g} ({request.age_basis}). Correct the age or the date.",
    )
    by_age = age_name in values.columns and birth_name not in values.columns
    return np.nan_to_num(age).astype(np.int64), age_pointer if by_age else birth_pointer


def _either(column: Floats, otherwise: Floats | float) -> Floats:
    return np.where(np.isnan(column), otherwise, column)

"""The rules on a portfolio's columns: which a product can use, and what their cells may hold."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.errors import Faults
from app.pricing.basis.catalogue import Catalogue
from app.pricing.policies.model_points import rated_loans
from app.pricing.policies.rows import LIFE_FIELDS, PolicyRows
from app.pricing.product.product import Product, resolve_product
from app.schemas.base import MAX_AGE, MAX_MONEY, MAX_YEARS
from app.schemas.basis.mortality import MAX_MULTIPLIER, MAX_PER_MILLE
from app.schemas.policies.policy import Policy


class _Range(NamedTuple):
    least: float
    most: float
    wanted: str
    whole: bool = False


def _between(least: int, most: int, whole: bool = True) -> _Range:
    return _Range(least, most, f"a {'whole ' * whole}number from {least} to {most:,}", whole)


_RANGES = {
    "age": _between(0, MAX_AGE),
    "age_shift": _between(-MAX_AGE, MAX_AGE),
    "multiplier": _Range(
        np.nextafter(0, 1), MAX_MULTIPLIER, f"a number above 0 and at most {MAX_MULTIPLIER} (1 is no rating)"
    ),
    "per_mille": _between(0, MAX_PER_MILLE, whole=False),
    "term": _between(1, MAX_YEARS),
    "term_months": _between(1, 12 * MAX_YEARS),
    "premium_term": _between(1, MAX_YEARS),
    "sum_assured": _Range(np.nextafter(0, 1), MAX_MONEY, f"a sum above 0 and at most {MAX_MONEY:g}"),
    "loan_rate": _Range(0, np.nextafter(1, 0), "a decimal from 0 to below 1, such as 0.12 for 12%"),
}


def field_of(column: str) -> tuple[str, int | None]:
    """A column's field, and the position of the life that it belongs to.

    >>> field_of("age_shift_2"), field_of("term_months")
    (('age_shift', 1), ('term_months', None))
    """
    field, _, number = column.rpartition("_")
    return (field, int(number) - 1) if field in LIFE_FIELDS else (column, None)


def column_at(pointer: str) -> str:
    """The column that stands for a place in the product, if one does."""
    if found := re.fullmatch(r"/lives/(\d)/(age|sex|date_of_birth)", pointer):
        return f"{found[2]}_{int(found[1]) + 1}"
    return pointer.removeprefix("/").replace("/", "_")


def product_for(request: Policy, tables: Catalogue, columns: Mapping[str, str]) -> Product:
    """The product, for rows that have these columns. Each maps to the pointer at which to refuse it."""
    product, faults = resolve_product(request, tables, columns), Faults()
    for column, pointer in columns.items():
        if reason := _why_unused(product, column, columns):
            faults.add(
                pointer,
                "unused_column",
                f"`{column}` would not change the cover: {reason}. Change the product, or leave the column out.",
            )
    faults.refuse_if_any()
    return product


def _why_unused(product: Product, column: str, columns: Mapping[str, str]) -> str | None:
    (field, life), lives = field_of(column), product.request.lives
    if life is not None and life >= len(lives):
        return f"the product has no life {life + 1}"
    if life is not None and field == "sex" and len({id(source.rates) for source in product.sources[life]}) == 1:
        return "that life's mortality is the same for both sexes"
    if field == "sum_assured" and not product.pays_sum_assured:
        return "the product's benefits are fixed amounts, not shares of the sum assured"
    if field == "loan_rate" and not rated_loans(product):
        return "no benefit follows a loan with level instalments"
    if field == "issue_date" and not any(
        f"date_of_birth_{number}" in columns or (own.date_of_birth and f"age_{number}" not in columns)
        for number, own in enumerate(lives, 1)
    ):
        return "no age is taken from a date of birth"
    if field in ("term", "term_months") and not _follows_term(product, columns):
        return "the premium and every benefit have ends of their own"
    return None


def _follows_term(product: Product, columns: Mapping[str, str]) -> bool:
    request = product.request
    return (
        (request.premium.term is None and "premium_term" not in columns)
        or product.has_yearly_expenses
        or any(cover.last_month(1) != cover.last_month(2) for cover in product.covers)
        or any(getattr(benefit, "starts", None) == "end_of_term" for benefit in request.benefits)
    )


def checked_columns(rows: PolicyRows) -> dict[str, Floats]:
    """Reject the rows with a cell out of range. In the result, such a cell is empty."""
    columns = dict(rows.columns)
    for name, cells in rows.columns.items():
        if (allowed := _RANGES.get(field_of(name)[0])) is None:
            continue
        bad = (cells < allowed.least) | (cells > allowed.most)
        if allowed.whole:
            bad |= np.floor(cells) < cells
        if bad.any():

            def advice(row: int, cells: Floats = cells, wanted: str = allowed.wanted) -> str:
                return f"Give {wanted}, not {cells[row]:.15g}."

            rows.reject(bad, name, "out_of_range", advice)
            columns[name] = np.where(bad, np.nan, cells)
    return columns

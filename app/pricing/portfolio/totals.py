"""A portfolio's totals and warnings, and its answer as JSON."""

from collections.abc import Collection, Iterable
from typing import cast

import numpy as np

from app.errors import moving_faults
from app.pricing.basis.catalogue import Catalogue
from app.pricing.explain.warnings import ROUNDED_AWAY, product_warnings, rounds_away
from app.pricing.policies.columns import product_for
from app.pricing.portfolio.portfolio import PricedRows
from app.pricing.product.product import Product
from app.pricing.valuing.billing import Prices
from app.pricing.valuing.limiting_age import CLOSURE
from app.schemas.policies.policy import Policy
from app.schemas.policies.portfolio import PricedPolicy, Totals
from app.schemas.workings import Notice

JSON_SECONDS_PER_ROW = 5e-6


class Tally:
    """Adds up the chunks of a portfolio."""

    def __init__(self, product: Product, warnings: Iterable[Notice] = ()) -> None:
        self.totals = Totals(rows=0, priced=0, failed=0, net_single=0.0, net_annual=0.0, gross_annual=0.0)
        self._premium = product.request.premium
        self._warnings = [*product_warnings(product), *warnings]

    def add(self, priced: PricedRows) -> None:
        totals, rows = self.totals, len(priced.prices.net_single)
        totals["rows"] += rows
        totals["failed"] += len(priced.faults)
        totals["priced"] += rows - len(priced.faults)
        sound = ~np.isnan(priced.prices.net_single)
        for name in ("net_single", "net_annual", "gross_annual"):
            totals[name] += float(getattr(priced.prices, name)[sound].sum())
        if priced.moved_by_closure and CLOSURE not in self._warnings:
            self._warnings.append(CLOSURE)
        if ROUNDED_AWAY not in self._warnings and rounds_away(self._premium, priced.prices):
            self._warnings.append(ROUNDED_AWAY)

    @property
    def warnings(self) -> list[Notice]:
        failed, rows = self.totals["failed"], self.totals["rows"]
        detail = f"{failed:,} of {rows:,} rows have errors. They have no price, and are in none of the sums."
        return self._warnings + [Notice(code="rows_failed", detail=detail)] * bool(failed)


def inherited(product: Product, columns: Collection[str], others: Collection[str]) -> list[Notice]:
    """Where some columns were left alone, one of them may have been meant for a field that no column gives."""
    request, taken = product.request, []
    for number, life in enumerate(request.lives, 1):
        if not {f"age_{number}", f"date_of_birth_{number}"} & {*columns}:
            taken.append(f"age_{number} ({life.date_of_birth or life.age})")
        if life.sex and f"sex_{number}" not in columns:
            taken.append(f"sex_{number} ({life.sex})")
    if product.term_months and not {"term", "term_months"} & {*columns}:
        taken.append(f"term ({product.term_months / 12:g} years)")
    if product.pays_sum_assured and "sum_assured" not in columns:
        taken.append(f"sum_assured ({request.sum_assured:,.15g})")
    detail = f"Every row takes the product's {', '.join(taken)}. Check that no column left alone was meant for these."
    return [{"code": "taken_from_product", "detail": detail}] if taken and others else []


def priced_policies(ids: Iterable[str], priced: PricedRows) -> list[PricedPolicy]:
    names, figures = ("id", *Prices._fields), (column.tolist() for column in priced.prices)
    rows = [cast(PricedPolicy, dict(zip(names, row, strict=True))) for row in zip(ids, *figures, strict=True)]
    for row, (field, code, detail) in priced.faults.items():
        rows[row] = {"id": rows[row]["id"], "error": {"field": field, "code": code, "detail": detail}}
    return rows


def requested_product(request: Policy, tables: Catalogue, columns: dict[str, str]) -> Product:
    """`product_for`, with faults that point into a request whose `product` it is."""
    with moving_faults(lambda fault: fault if fault.code == "unused_column" else fault.within("/product")):
        return product_for(request, tables, columns)

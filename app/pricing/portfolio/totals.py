"""A portfolio's totals and warnings."""

from collections.abc import Collection, Iterable

import numpy as np

from app.pricing.policies.policy import ResolvedPolicy
from app.pricing.portfolio.portfolio import PricedRows
from app.schemas.policies.portfolio import Totals
from app.schemas.workings import Notice


class Tally:
    """Adds up the chunks of a portfolio."""

    def __init__(self, warnings: Iterable[Notice]) -> None:
        self.totals = Totals(rows=0, priced=0, failed=0, net_single=0.0, net_annual=0.0, gross_annual=0.0)
        self._warnings = list(warnings)

    def add(self, priced: PricedRows) -> None:
        totals, rows = self.totals, len(priced.prices.net_single)
        totals["rows"] += rows
        totals["failed"] += len(priced.faults)
        totals["priced"] += rows - len(priced.faults)
        sound = ~np.isnan(priced.prices.net_single)
        for name in ("net_single", "net_annual", "gross_annual"):
            totals[name] += float(getattr(priced.prices, name)[sound].sum())
        codes = {warning["code"] for warning in self._warnings}
        self._warnings += [warning for warning in priced.warnings if warning["code"] not in codes]

    @property
    def warnings(self) -> list[Notice]:
        failed, rows = self.totals["failed"], self.totals["rows"]
        detail = f"{failed:,} of {rows:,} rows have errors. They have no price, and are in none of the sums."
        return self._warnings + [Notice(code="rows_failed", detail=detail)] * bool(failed)


def inherited(policy: ResolvedPolicy, columns: Collection[str], others: Collection[str]) -> list[Notice]:
    """Where some columns were left alone, one of them may have been meant for a field that no column gives."""
    request, taken = policy.request, []
    for number, life in enumerate(request.lives, 1):
        if not {f"age_{number}", f"date_of_birth_{number}"} & {*columns}:
            taken.append(f"age_{number} ({life.date_of_birth or life.age})")
        if life.sex and f"sex_{number}" not in columns:
            taken.append(f"sex_{number} ({life.sex})")
    if (months := request.term_months or 12 * (request.term or 0)) and not {"term", "term_months"} & {*columns}:
        taken.append(f"term ({months / 12:g} years)")
    if policy.product.pays_sum_assured and "sum_assured" not in columns:
        taken.append(f"sum_assured ({request.sum_assured:,.15g})")
    detail = f"Every row takes the product's {', '.join(taken)}. Check that no column left alone was meant for these."
    return [{"code": "taken_from_product", "detail": detail}] if taken and others else []

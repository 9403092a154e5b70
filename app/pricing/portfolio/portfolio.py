"""Prices many policies of one product. Each distinct risk is valued once, and sums assured are applied afterwards."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from app.engine.arrays import Ints, Mask
from app.pricing.policies.columns import checked_columns, column_at
from app.pricing.policies.model_points import Risks, RowValues, resolve_risks
from app.pricing.policies.rows import PolicyRows, RowFault
from app.pricing.product.product import Product
from app.pricing.row_faults import Wording
from app.pricing.valuing.batch import Batch
from app.pricing.valuing.billing import Prices, bill
from app.pricing.valuing.distinct import codes, distinct
from app.pricing.valuing.limiting_age import moved_by_closure

_SECONDS_PER_ROW = 3e-7
_ROWS_IN_CACHE = 16_000


@dataclass(frozen=True, slots=True)
class PricedRows:
    prices: Prices
    """NaN in each row that has a fault."""
    faults: dict[int, RowFault]
    moved_by_closure: bool


class Portfolio:
    """Checked and planned when it is made, so that `seconds` is known before `price` does the work."""

    def __init__(self, product: Product, rows: PolicyRows) -> None:
        self._product = product
        self._rows = PolicyRows(rows.count, rows.columns, dict(rows.faults))
        values = RowValues(rows.count, checked_columns(self._rows), self._reject)
        risks = resolve_risks(product, values)
        self._sums = values.get("sum_assured", product.request.sum_assured, "/sum_assured")
        self._sound: Ints | None = None  # the rows without a fault so far, unless that is all of them
        if self._rows.faults:
            self._sound = np.delete(np.arange(rows.count), list(self._rows.faults))
            risks = risks.take(self._sound)
        self._risks, self._risk_of = _distinct_risks(risks)
        self._batch = Batch(product, self._risks) if len(risks) else None

    @property
    def seconds(self) -> float:
        return self._rows.count * _SECONDS_PER_ROW + (self._batch.seconds if self._batch else 0)

    @property
    def seconds_per_row(self) -> float:
        """What further rows like these would cost, without the work that is done once for each set of dates."""
        return _SECONDS_PER_ROW + (self._batch.valuing_seconds / self._rows.count if self._batch else 0)

    def price(self) -> PricedRows:
        rows, batch = self._rows, self._batch
        prices = np.empty((len(Prices._fields), rows.count))
        moved = False
        if batch:
            figures = batch.value()
            moved = moved_by_closure(self._product, self._risks, batch.years, figures)
            sound = np.arange(rows.count) if self._sound is None else self._sound
            failed = np.flatnonzero(np.isin(self._risk_of, list(batch.faults))) if batch.faults else sound[:0]
            for row, risk in zip(sound[failed].tolist(), self._risk_of[failed].tolist(), strict=True):
                pointer, code, detail = batch.faults[risk]
                rows.faults[row] = RowFault(self._field(pointer), code, detail)
            for start in range(0, len(sound), _ROWS_IN_CACHE):
                part = slice(start, start + _ROWS_IN_CACHE)
                where = part if self._sound is None else sound[part]
                sums = self._sums[where] if isinstance(self._sums, np.ndarray) else self._sums
                reject = partial(self._reject, among=sound[part])
                own_figures = figures.T.take(self._risk_of[part], axis=0).T
                for column, figure in zip(
                    prices, bill(self._product.request.premium, own_figures, sums, reject), strict=True
                ):
                    column[where] = figure
        prices[:, list(rows.faults)] = np.nan
        return PricedRows(Prices(*prices), rows.faults, moved)

    def _reject(self, mask: Mask, pointer: str, code: str, detail: Wording, among: Ints | None = None) -> None:
        self._rows.reject(mask, self._field(pointer), code, detail, among)

    def _field(self, pointer: str) -> str:
        return column if (column := column_at(pointer)) in self._rows.columns else pointer


def price_rows(product: Product, rows: PolicyRows) -> PricedRows:
    return Portfolio(product, rows).price()


def _distinct_risks(risks: Risks) -> tuple[Risks, Ints]:
    """The distinct risks, and which of them each row is."""
    if not len(risks):
        return risks, np.arange(0)
    measures = [risks.loan_rate, *(rating for life in risks.lives for rating in (life.multiplier, life.per_mille))]
    keys = [risks.term, risks.premium_term, *(life.entry for life in risks.lives)]
    for column in measures:
        if isinstance(column, np.ndarray):
            if (numbers := codes(column)) is None:
                return risks, np.arange(len(risks))
            keys.append(numbers)
    examples, risk_of = distinct(keys)
    return risks.take(examples), risk_of

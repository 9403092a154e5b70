"""Values many risks of one product: those that share their dates go through the engine together, in blocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.models.joint_law import Status
from app.engine.valuation.equivalence import Valuation
from app.errors import Refusal
from app.pricing.policies.model_points import Risks
from app.pricing.policies.rows import RowFault, record_faults
from app.pricing.product.contract import Plan, joint_law, open_reaches, plan_contract
from app.pricing.product.product import Product
from app.pricing.valuing.billing import figure_count, unit_prices
from app.pricing.valuing.cost import QUOTE_SECONDS, cells, policy_seconds
from app.pricing.valuing.distinct import distinct

# A block's arrays should stay in the processor's cache.
_BLOCK_CELLS = 24_000


@dataclass(frozen=True, slots=True)
class _Group:
    rows: Ints
    term: int
    premium_term: int
    reach: dict[Status, float]
    plan: Plan


class Batch:
    """Planned when it is made, so that `seconds` is known before `value` does the work.

    `faults` gives, by position, the first reason why a risk has no price.
    """

    def __init__(self, product: Product, risks: Risks) -> None:
        self._product, self._risks = product, risks
        self.faults: dict[int, RowFault] = {}
        self._groups = list(self._plan())

    @property
    def seconds(self) -> float:
        return QUOTE_SECONDS * len(self._groups) + self.valuing_seconds

    @property
    def valuing_seconds(self) -> float:
        return sum(len(group.rows) * policy_seconds(self._product, group.plan) for group in self._groups)

    @property
    def years(self) -> Ints:
        """How far each risk's contract reaches."""
        years = np.zeros(len(self._risks), np.int64)
        for group in self._groups:
            years[group.rows] = group.plan.years
        return years

    def value(self) -> Floats:
        """`unit_prices`, with one column for each risk. That of a risk with a fault is NaN."""
        product = self._product
        figures = np.full((len(self._risks), figure_count(product.request.premium)), np.nan)
        for group in self._groups:
            size = max(1, _BLOCK_CELLS // max(cells(group.plan).values()))
            for start in range(0, len(group.rows), size):
                rows = group.rows[start : start + size]
                block, plan = self._risks.take(rows), group.plan
                reject = partial(record_faults, self.faults, among=rows)
                if block.loan_rate is not None:
                    plan = plan_contract(product, group.term, group.premium_term, group.reach, block.loan_rate)
                law = joint_law(product, plan, block.lives, reject)
                figures[rows] = unit_prices(Valuation(plan.contract, law, product.curve), reject).T
        figures[list(self.faults)] = np.nan
        return figures.T

    def _plan(self) -> Iterator[_Group]:
        risks = self._risks
        reaches = open_reaches(self._product, risks)
        examples, group_of = distinct([risks.term, risks.premium_term, *(r.astype(np.int64) for r in reaches.values())])
        # numpy sorts 16-bit keys by radix, in linear time.
        order = np.argsort(group_of.astype(np.uint16) if len(examples) < 2**16 else group_of, kind="stable")
        for example, rows in zip(examples, np.split(order, np.cumsum(np.bincount(group_of))[:-1]), strict=True):
            dates = int(risks.term[example]), int(risks.premium_term[example])
            reach = {status: float(years[example]) for status, years in reaches.items()}
            try:
                yield _Group(rows, *dates, reach, plan_contract(self._product, *dates, reach))
            except Refusal as refusal:
                record_faults(self.faults, np.ones(len(rows), bool), *refusal.faults[0], among=rows)

"""One valuation in money: the premiums, present values and reserves that an answer shows."""

from functools import reduce
from typing import cast

import numpy as np

from app.engine.arrays import Floats
from app.engine.valuation.cash_flows import Flow, Leg, Unit
from app.engine.valuation.equivalence import LEVEL, SHAPE, STEP, Solution, Valuation
from app.engine.valuation.reserves import SeenLater
from app.pricing.row_faults import QuoteFaults
from app.pricing.valuing.billing import bill, unit_prices
from app.schemas.product.premium import PremiumTerms
from app.schemas.valuation import ByExpense, CommonValues, NetAndGross, Premiums, Reserve
from app.schemas.workings import Notice


class Money:
    """A solution for one policy, with its sum assured applied."""

    def __init__(self, solution: Solution, sum_assured: float) -> None:
        self.sum_assured = sum_assured
        self.cost, self.first, self.step = (
            figure.item(0) + figure.item(1) * sum_assured for figure in (solution.cost, solution.first, solution.step)
        )
        self.margin: list[float] = solution.margin[:, 0].tolist()

    def in_year(self, index: int, shape: float) -> float:
        """A negative premium has been refused, so only rounding can take one below 0."""
        premium = self.first * shape + self.step * index
        return 0.0 if premium < 0 else premium

    def amounts(self, leg: Leg) -> Floats:
        if leg.unit is Unit.PREMIUM:
            return self.first * leg.amounts[SHAPE] + self.step * leg.amounts[STEP]
        return leg.amounts * self.sum_assured if leg.unit is Unit.SUM_ASSURED else leg.amounts

    def value(self, flow: Flow) -> float:
        if flow.leg.unit is Unit.PREMIUM:
            return self.first * flow.value.item(SHAPE) + self.step * flow.value.item(STEP)
        return flow.value.item() * (self.sum_assured if flow.leg.unit is Unit.SUM_ASSURED else 1)


class Statement:
    """Raises a refusal if no premium satisfies the contract."""

    def __init__(self, valuation: Valuation, terms: PremiumTerms, sum_assured: float | None) -> None:
        self.valuation, self.terms = valuation, terms
        faults = QuoteFaults()
        self.figures = unit_prices(valuation, faults.reject)
        faults.refuse_if_any()
        self.prices = bill(terms, self.figures, sum_assured or 0.0, faults.reject)
        faults.refuse_if_any()
        self.net = Money(valuation.net, sum_assured or 0.0)
        self.gross = Money(valuation.gross, sum_assured or 0.0) if valuation.expenses else self.net
        self.benefit_values = [self.net.value(flow) for flow in valuation.benefits]
        self.refunds = [flow for flow in valuation.benefits if flow.leg.unit is Unit.PREMIUM]
        self.expense_values = self._expense_values() if valuation.expenses else None

    def premiums(self) -> Premiums:
        pattern, net, gross = self.valuation.contract.pattern, self.net, self.gross
        answer: Premiums = {
            "net_single": self.prices.net_single.item(),
            "net_annual": net.first,
            "gross_annual": gross.first,
            "instalment": self.prices.instalment.item(),
            "by_year": [
                {"year": k + 1, "net": net.in_year(k, shape), "gross": gross.in_year(k, shape)}
                for k, shape in enumerate(pattern.shape.tolist())
            ],
        }
        if not pattern.unending:
            due = self.valuation.contract.premium.amounts.sum(axis=1).tolist()
            totals = [money.first * due[SHAPE] + money.step * due[STEP] for money in (net, gross)]
            answer["total"] = {"net": totals[0], "gross": totals[1]}
        if level := self.level():
            answer["level"] = level
        if self.expense_values:
            total = self.expense_values["total"]
            scale = (gross.first - net.first) / total if total else 0.0
            answer["loadings"] = cast(ByExpense, {kind: value * scale for kind, value in self.expense_values.items()})
        return answer

    def level(self) -> NetAndGross | None:
        """The level premium of the same policy, where the premium varies and a level one exists."""
        valuation = self.valuation
        if self.terms.pattern.type == "level" or valuation.unpayable(valuation.gross, LEVEL).item():
            return None
        return {"net": self.net.cost / self.net.margin[LEVEL], "gross": self.gross.cost / self.gross.margin[LEVEL]}

    def present_values(self) -> CommonValues:
        premium = self.valuation.premium
        answer: CommonValues = {
            "benefits_total": sum(self.benefit_values),
            "premium_annuity": premium.value.item(LEVEL),
            "premiums": {"net": self.net.value(premium), "gross": self.gross.value(premium)},
        }
        if self.expense_values:
            answer["expenses"] = cast(ByExpense, self.expense_values)
        return answer

    def reserves(self, later: SeenLater) -> list[Reserve]:
        valuation = self.valuation

        def value(flows: list[Flow], money: Money) -> Floats:
            return reduce(np.add, [later.value(flow, money.amounts(flow.leg)) for flow in flows])

        benefits, premiums = value(valuation.benefits, self.net), value([valuation.premium], self.net)
        net = gross = benefits - premiums
        if valuation.expenses:
            outgo = valuation.benefits + [flow for _, flow in valuation.expenses]
            gross = value(outgo, self.gross) - value([valuation.premium], self.gross)
        columns = np.array([net, gross, later.given, benefits, premiums]).T.tolist()
        return [
            {
                "time": time,
                "net": row[0],
                "gross": row[1],
                "probability": row[2],
                "benefits": row[3],
                "premiums": row[4],
            }
            for time, row in zip(later.times.tolist(), columns, strict=True)
        ]

    def _expense_values(self) -> dict[str, float]:
        """With the keys of `ByExpense`."""
        values = dict.fromkeys(("per_policy", "per_mille", "premium_share", "per_claim"), 0.0)
        for kind, flow in self.valuation.expenses:
            values[kind] += self.gross.value(flow)
        values["refund"] = sum((self.gross.value(flow) - self.net.value(flow) for flow in self.refunds), 0.0)
        return values | {"total": sum(values.values())}


def negative_reserves(reserves: list[Reserve]) -> list[Notice]:
    """A reserve that is 0 but for rounding, as at issue, is not negative."""
    negative = [
        row["time"]
        for row in reserves
        if row["time"] and min(row["net"], row["gross"]) < -1e-9 * (row["benefits"] + row["premiums"])
    ]
    if not negative:
        return []
    return [
        {
            "code": "negative_reserve",
            "detail": f"The net or gross reserve is negative at {len(negative)} dates, from time {negative[0]}: "
            "a lapse then leaves the insurer with a loss. The reserves are shown as they are, not raised to 0.",
        }
    ]

"""Payments one by one, and the premium and reserves that follow from them."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

from scipy.integrate import quad

from tests.reference.precise import ONE, ZERO, exact, months, rounded_up

PERIODS = {"end_of_year": 12, "end_of_quarter": 3, "end_of_month": 1}


class Payment(NamedTuple):
    last_held: float
    """The last month at which a reserve still holds this payment."""
    amount: Any
    worth: Callable
    """The value at issue of paying 1, given what is known."""


def is_loan(schedule):
    return isinstance(schedule, dict) and schedule["type"] == "loan"


def amount_in(schedule, month, length):
    """The amount in a month, counted from 0, of a benefit that lasts `length` months."""
    year = month // 12
    if not isinstance(schedule, dict):
        return exact(schedule[year] if isinstance(schedule, list) else schedule)
    if schedule["type"] == "arithmetic":
        return schedule["first"] + year * exact(schedule["step"])
    if schedule["type"] == "geometric":
        return schedule["first"] * (1 + exact(schedule["rate"])) ** year
    balance, rate = exact(schedule.get("principal", 1)), exact(schedule.get("rate", 0)) / 12
    instalment = balance * rate / (1 - (1 + rate) ** -length) if rate else balance / length
    for _ in range(month):
        balance = balance * (1 + rate) - instalment
    return balance


def paid_at_once(left_by, discount, after, by):
    """∫ v dF over (after, by], by parts. `left_by` is F, the probability of leaving after `after` and by a month."""
    total, step = left_by(by), exact("1e-15")
    if abs(total) < 1e-70:
        return ZERO

    def integrand(month):
        fall = (discount(month - step) - discount(month + step)) / (2 * step * discount(by))
        return float(left_by(month) / total * fall)

    integral, error, *_ = quad(integrand, after, by, epsabs=1e-11, epsrel=0, limit=200, full_output=True)
    assert error < 1e-8
    return total * discount(by) * (1 + exact(integral))


def of_year(entries, year):
    return exact(entries[min(year, len(entries) - 1)]) if entries else ZERO


def value(payments, known, month=0):
    return sum(each.amount * each.worth(known) for each in payments if each.last_held >= month and each.amount) + ZERO


class Valuation:
    """`paying(month, known)` and `in_force(month, known)` are probabilities. `at_issue` is what is known at first."""

    def __init__(self, request, term, discount, paying, in_force, at_issue):
        self.discount, self.paying, self.term, self.at_issue = discount, paying, term, at_issue
        self.terms, self.expenses = request.get("premium", {}), request.get("expenses", {})
        self.frequency, self.factor = self.terms.get("frequency", 1), self.terms.get("modal_factor")
        self.until = months(self.terms["term"]) if "term" in self.terms else term
        if "term" in request or "term_months" in request:
            self.until = min(self.until, term)
        self.dates = range(0, self.until, 12 if self.factor else 12 // self.frequency)
        self.years = rounded_up(self.until, 12) // 12
        self.benefits, self.refunds, self.costs = [], {}, []
        for year, month in enumerate(range(0, term, 12)):
            cost = of_year(self.expenses.get("per_policy"), year) * (1 + self.expenses.get("inflation", ZERO)) ** year
            cost += of_year(self.expenses.get("per_mille"), year) * request.get("sum_assured", 0) / 1000
            self.costs.append(self.in_advance(month, cost, in_force))

    def in_advance(self, month, amount, holds):
        return Payment(month, amount, lambda known: self.discount(month) * holds(month, known))

    def premiums(self, by_year, gross=False):
        """What the insurer keeps of each instalment."""
        shares, parts = self.expenses.get("premium_share") if gross else None, 1 if self.factor else self.frequency
        return [
            self.in_advance(month, by_year[month // 12] / parts * (1 - of_year(shares, month // 12)), self.paying)
            for month in self.dates
        ]

    def bills(self, by_year):
        size = self.frequency * exact(self.factor) if self.factor else ONE / self.frequency
        return [(month, size * by_year[month // 12]) for month in self.dates]

    def refund(self, refund, bills):
        fraction = refund.get("fraction", 1)
        if refund.get("on") == "survival":
            return [self.in_advance(self.term, fraction * sum(bill for _, bill in bills), self.paying)]
        edges = sorted({*range(0, self.term, 12), *(month for month, _ in bills), self.term})
        return [
            self._refund_on_failing(after, by, fraction * sum(bill for month, bill in bills if month <= after))
            for after, by in pairwise(edges)
        ]

    def _refund_on_failing(self, after, by, amount):
        factor = self.discount(min(rounded_up(by, 12), self.term))
        return Payment(after, amount, lambda known: factor * (self.paying(after, known) - self.paying(by, known)))

    def reserve(self, by_year, gross, known, month=0):
        outgo = [payment for benefit in self.benefits for payment in benefit] + (self.costs if gross else [])
        outgo += [payment for refund in self.refunds.values() for payment in self.refund(refund, self.bills(by_year))]
        return (value(outgo, known, month) - value(self.premiums(by_year, gross), known, month)) / self.discount(month)

    def solve(self, gross, pattern=None):
        """P_k for each year, or `None` where a greater premium does not lessen the loss."""
        pattern = pattern or self.terms.get("pattern", {"type": "level"})
        step = exact(pattern.get("step", 0))
        if "step_share_of_level" in pattern:
            level = self.solve(gross, {"type": "level"})
            if level is None:
                return None
            step = pattern["step_share_of_level"] * level[0]

        def by_year(first):
            if weights := pattern.get("weights"):
                return [first * exact(weight) / weights[0] for weight in weights[: self.years]]
            return [first * (1 + exact(pattern.get("rate", 0))) ** year + year * step for year in range(self.years)]

        at_nothing, at_one = (self.reserve(by_year(first), gross, self.at_issue) for first in (ZERO, ONE))
        return by_year(at_nothing / (at_nothing - at_one)) if at_one < at_nothing else None

    def net_single(self):
        returned = sum(value(self.refund(refund, [(0, ONE)]), self.at_issue) for refund in self.refunds.values())
        cost = sum(value(benefit, self.at_issue) for benefit in self.benefits)
        return cost / (1 - returned) if returned < 1 else None

    def figures(self):
        """The headline figures by their pointers in an answer, or `None` where no premium can pay for the policy."""
        self.net, self.gross = self.solve(gross=False), self.solve(gross=True)
        if None in (self.net, self.gross, self.net_single()):
            return None
        self.values = [
            value(self.refund(self.refunds[j], self.bills(self.net)) if j in self.refunds else benefit, self.at_issue)
            for j, benefit in enumerate(self.benefits)
        ]
        return {
            "/premium/net_single": self.net_single(),
            "/premium/net_annual": self.net[0],
            "/premium/gross_annual": self.gross[0],
            "/premium/instalment": self.gross[0] * (self.factor or ONE / self.frequency),
            "/present_values/premium_annuity": value(self.premiums([ONE] * self.years), self.at_issue),
            "/present_values/benefits_total": sum(self.values),
        }

    def reserves_at(self, year, known):
        return self.reserve(self.net, False, known, 12 * year), self.reserve(self.gross, True, known, 12 * year)

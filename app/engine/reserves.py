"""A reserve is the same valuation, seen from a later time."""

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.cash_flows import Leg, Projector, Risk
from app.engine.interest import DiscountCurve

# Reserves stop where the event that they assume is less likely than this.
LEAST_PROBABILITY = 1e-30


class SeenLater:
    """Values legs at each of `times`. `risk` has one row for each time, conditional on what is known then."""

    def __init__(self, risk: Risk, curve: DiscountCurve, times: Ints) -> None:
        self._project = Projector(risk, curve)
        self._times = times[:, None]
        self._discount = curve.discount(times.astype(np.float64))

    def value(self, leg: Leg, amounts: Floats) -> Floats:
        """The value, at each time, of those of the leg's payments that are still to come."""
        flow = self._project(leg)
        to_come = leg.timetable.last_reserve >= self._times
        return (flow.probability * flow.discount * to_come) @ amounts / self._discount


class StillInForce:
    """A risk of one row, given that it is in force at each of some times, where it can only ever be left once.

    `in_force` is the probability of that at each time. Entries for dates before a row's time mean nothing.
    """

    def __init__(self, risk: Risk, in_force: Floats) -> None:
        self._risk, self._in_force = risk, in_force[:, None]

    def in_force(self, state: object, months: range) -> Floats:
        return self._risk.in_force(state, months) / self._in_force

    def exits(self, state: object, edges: range) -> Floats:
        return self._risk.exits(state, edges) / self._in_force

    def exit_discounts(self, state: object, edges: range, curve: DiscountCurve) -> Floats:
        return self._risk.exit_discounts(state, edges, curve)

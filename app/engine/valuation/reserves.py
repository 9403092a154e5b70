"""A reserve is the same valuation, seen from a later time."""

from collections.abc import Hashable

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.valuation.cash_flows import Flow, Projector, Risk
from app.engine.valuation.interest import DiscountCurve

# Reserves stop where the event that they assume is less likely than this.
LEAST_PROBABILITY = 1e-30


class SeenLater:
    """Values one policy's flows at each of `times`, given an event whose probability at issue is `given`.

    Where that event is just that a flow's own state has never failed, the flow's probabilities are those at issue,
    rescaled. That holds for the state `unbroken`, and for every state if there is no `conditional` risk. Other flows
    are projected again under `conditional`, which has one row for each time: its work grows with the term's square.
    """

    def __init__(
        self,
        curve: DiscountCurve,
        times: Ints,
        given: Floats,
        conditional: Risk | None = None,
        unbroken: Hashable = None,
    ) -> None:
        self.times, self.given = times, given
        self._project = None if conditional is None else Projector(conditional, curve)
        self._unbroken = unbroken
        self._discount = curve.discount(times.astype(np.float64))

    def value(self, flow: Flow, amounts: Floats) -> Floats:
        """The value, at each time, of those of the flow's payments that are still to come."""
        to_come = flow.leg.timetable.last_reserve >= self.times[:, None]
        if self._project is None or flow.leg.state == self._unbroken:
            return (flow.probability * flow.discount * to_come) @ amounts / self.given / self._discount
        flow = self._project(flow.leg)
        return (flow.probability * flow.discount * to_come) @ amounts / self._discount

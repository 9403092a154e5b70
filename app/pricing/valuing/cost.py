"""Estimates the work of pricing a policy, before any of it is done."""

import math

from app.engine.copulas.archimedean import Archimedean
from app.engine.models.joint_law import State, Widowed
from app.engine.valuation.immediate import NODES
from app.pricing.product.contract import Plan
from app.pricing.product.product import Product

# Seconds on one ordinary core. They need only be right to within a factor of two or three.
QUOTE_SECONDS = 3e-4
_PER_LIFE_AND_DATE = 3e-8
_PER_TERM_SHOWN = 3e-6
_FRAILTY_SECONDS = 0.03
_PANELS = 3  # into how many pieces a period is cut, on average, for a payment at once


def cells(plan: Plan) -> dict[State, int]:
    """The number of times at which each state is evaluated, for one policy."""
    grids: dict[State, tuple[int, int, int]] = {}
    for state, timetable in {(leg.state, leg.timetable) for leg in plan.contract.legs}:
        assert isinstance(state, State)
        step, last, nodes = grids.get(state, (12, 0, 0))
        nodes += NODES * _PANELS * len(timetable.paid) * timetable.at_once
        dates = timetable.observed
        grids[state] = math.gcd(step, dates.start, dates.step), max(last, timetable.last_month), nodes
    return {state: last // step + 1 + nodes for state, (step, last, nodes) in grids.items()}


def setup_seconds(product: Product) -> float:
    """Tabulating a copula's frailty, which three or more lives may need once, however many policies follow."""
    return _FRAILTY_SECONDS if len(product.books) > 2 and isinstance(product.dependence.copula, Archimedean) else 0.0


def policy_seconds(product: Product, plan: Plan, workings: bool = False) -> float:
    """For one policy of a batch, or with `workings` for one with its reserves, schedule and comparisons."""
    grids = cells(plan)
    price = sum(count * _seconds(product, state, product.from_birth) for state, count in grids.items())
    if not workings:
        return price
    everyone, legs = product.everyone, plan.contract.legs
    # Given that all are alive, the joint-life status needs no conditional law.
    conditional = {state: count for state, count in grids.items() if product.request.deaths or state != everyone}
    reserves = sum(count * _seconds(product, state, True) for state, count in conditional.items())
    statuses = _seconds(product, everyone, True) + _seconds(product, product.status, product.from_birth)
    shown = (max(len(leg.timetable.paid) for leg in legs) + plan.years) * (len(legs) + 2)
    return plan.years * (reserves + 2 * statuses) + shown * _PER_TERM_SHOWN + 4 * price


def _seconds(product: Product, state: State, conditional: bool) -> float:
    everyone = len(product.books)
    if isinstance(state, Widowed):
        counted = least = len(state.others)
        lives, bounded = everyone, everyone if conditional or state.start else 1
    else:
        counted, least = len(state.lives), state.least
        lives, bounded = (everyone, everyone) if conditional else (counted, 0)
    return product.dependence.seconds(lives, counted, least, bounded) + lives * _PER_LIFE_AND_DATE * (1 + conditional)

"""Estimates the work of a cover on several states, in seconds on one ordinary core, before any of it is done."""

from app.engine.models.markov import Staying
from app.pricing.states.cover import ResolvedCover
from app.pricing.valuing.contract import PolicyContract
from app.schemas.states import TransitionMortality


def value_seconds(cover: ResolvedCover, contract: PolicyContract) -> float:
    """With room for the squarings that the greatest forces need."""
    states = len(cover.graph.names)
    tables = [each.rates.mortality for each in cover.transitions if isinstance(each.rates, TransitionMortality)]
    laid_out = sum(not isinstance(mortality, str) for mortality in tables)
    matrices = contract.years * (2 * states + 45) * (5e-8 + states**2 * 4e-9)
    return 4e-5 * len(tables) + 4e-4 * laid_out + matrices + _legs_seconds(states, contract)


def workings_seconds(cover: ResolvedCover, contract: PolicyContract) -> float:
    """The reserves, net and gross, and the figures that are shown."""
    states, legs = len(cover.graph.names), contract.legs
    rows = max(len(leg.timetable.paid) for leg in legs) + contract.years
    shown = rows * (len(legs) + 2) + contract.years * (2 * states + len(cover.transitions) / 20)
    return 3 * _legs_seconds(states, contract) + len(legs) * contract.years * 4e-6 + shown * 2e-6


def _legs_seconds(states: int, contract: PolicyContract) -> float:
    seconds = 0.0
    for leg in contract.legs:
        if isinstance(leg.state, Staying):
            yearly = 12 * len(leg.state.states) * (1 + leg.state.months) * 3e-10
        else:
            yearly = (states + 15) * states**2 * 2e-10 + leg.timetable.at_once * 1e-5
        seconds += 6e-5 + contract.years * yearly
    return seconds

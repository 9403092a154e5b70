"""The reserves of one policy, under the joint law that priced it."""

import numpy as np

from app.engine.arrays import Mask
from app.engine.models.joint_law import Widowed
from app.engine.valuation.reserves import LEAST_PROBABILITY, SeenLater
from app.errors import Refusal
from app.pricing.explain.statement import negative_reserves
from app.pricing.quote.quote import Quote
from app.schemas.valuation import Reserve
from app.schemas.workings import Notice

# The most that cancellation may leave in a conditional probability.
_MAX_ERROR = 1e-9


def policy_reserves(quote: Quote, warnings: list[Notice]) -> list[Reserve]:
    """Adds its warnings to the list."""
    law, lives = quote.law, quote.risks.lives
    deaths = {death.life: death.year for death in quote.product.request.deaths or ()}
    wanted = _last_time(quote, deaths)
    last = int(min([wanted, *(life.known.item() for index, life in enumerate(lives) if index not in deaths)]))
    _check_deaths(quote, last)
    times = np.arange(max(deaths.values(), default=0), last + 1)
    everyone = quote.product.everyone
    if deaths:
        given = law.later(times, deaths).given.holds[:, 0]
        probability = np.broadcast_to(
            given / law.given.holds.item() if quote.product.from_birth else given, times.shape
        )
    else:
        probability = law.in_force(everyone, range(0, 12 * last + 1, 12))[0]
    possible = _leading(probability >= LEAST_PROBABILITY)
    if not possible:
        raise Refusal.at(
            "/deaths",
            "impossible_condition",
            "On this basis there is next to no chance of these deaths with the other lives still alive. Check the "
            "years against the ages, and the strength of the dependence.",
        )
    cut_by_table = last < wanted and possible == len(times)
    times, probability = times[:possible], probability[:possible]
    later = law.later(times, deaths)
    unbroken = None if deaths else everyone
    reserves = quote.statement.reserves(SeenLater(quote.product.curve, times, probability, later, unbroken))
    error = later.error if deaths else np.maximum(later.error, law.error_from(everyone, times) / probability)
    reserves = reserves[: _leading(error <= _MAX_ERROR)]
    if len(reserves) < possible:
        warnings.append(_ended(times[len(reserves)], "with so many lives, rounding would spoil them"))
    elif cut_by_table:
        warnings.append(_ended(last + 1, "a life's table has no more rates"))
    warnings += negative_reserves(reserves)
    return reserves


def _last_time(quote: Quote, deaths: dict[int, int]) -> int:
    """The term, or the latest `end` or `at`. Whole-life cover, and an annuity that a death has started, run on."""
    term = quote.product.term_months
    ends = [term, *(cover.last_month(term) for cover in quote.product.covers)]
    widowed = any(
        isinstance(leg.state, Widowed) and leg.state.life not in deaths for leg in quote.plan.contract.benefits
    )
    return max(ends) // 12 if all(ends) and not (deaths and widowed) else quote.plan.years


def _check_deaths(quote: Quote, last: int) -> None:
    for index, death in enumerate(quote.product.request.deaths or ()):
        latest = int(min(last, quote.risks.lives[death.life].known.item()))
        if death.year > latest:
            raise Refusal.at(
                f"/deaths/{index}/year",
                "out_of_range",
                f"The policy or its tables leave no reserve after time {latest}. Give a death in or before that year.",
            )


def _leading(flags: Mask) -> int:
    """How many are true before the first that is not."""
    return len(flags) if np.count_nonzero(flags) == len(flags) else int(flags.argmin())


def _ended(time: int, reason: str) -> Notice:
    return {"code": "reserves_end_early", "detail": f"There are no reserves from time {time} on: {reason}."}

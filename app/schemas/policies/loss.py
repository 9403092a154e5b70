"""The distribution of a policy's loss at issue: what is asked, and the answer."""

from typing import Annotated, NotRequired

from pydantic import Field

from app.schemas.base import Answer, Count, Number, Request

MAX_LEVELS = 100

# Probabilities are good to about 1e-13, so a level must keep well away from 0 and 1.
Level = Annotated[Number, Field(ge=1e-9, le=1 - 1e-9)]


class LikePolicies(Request):
    """A book of independent policies like this one."""

    policies: Count
    """How many there are."""
    level: Level
    """The chance that the book is to make no loss, by the normal approximation: 0.95 for 95%."""


class LossQuestions(Request):
    """Asks for the distribution of the gross loss at issue. `{}` will do."""

    levels: Annotated[list[Level], Field(max_length=MAX_LEVELS)] | None = None
    """The percentiles to give: 0.5, 0.95 and 0.995 by default."""
    portfolio: LikePolicies | None = None
    """Asks for the portfolio-percentile premium."""


class LossPercentile(Answer):
    """The loss that is not exceeded, at one level."""

    level: float
    """The probability."""
    value: float
    """The least l with P(L ≤ l) ≥ level."""


class LossAnswer(Answer):
    """L: the benefits and expenses less the gross premiums, all at their value at issue."""

    mean: float
    """0, unless `premium.amount` differs from the premium of equivalence."""
    variance: float
    """The variance of L."""
    standard_deviation: float
    """Its square root."""
    probability_of_loss: float
    """P(L > 0)."""
    percentiles: list[LossPercentile]
    """One for each level, in the request's order."""
    percentile_premium: NotRequired[float | None]
    """With `portfolio`: the gross P₁ at which mean + z·sd/√policies = 0. Null, with a warning, if there is none."""

"""What a policy pays, and the status on which it depends."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field, Strict
from pydantic_core import PydanticCustomError

from app.schemas.base import MAX_YEARS, WHOLE, Money, Number, Probability, Request, by_key, choose, tag
from app.schemas.product.amounts import Amount, DeathAmount
from app.schemas.product.premium import Frequency, Timing

MAX_LIVES = 8


def _on_a_month(years: float) -> float:
    months = years * 12
    if abs(months - round(months)) > 1e-6 or 0 < months < 0.5:
        raise PydanticCustomError("not_whole_months", "Give years that make a whole number of months, such as 2.5.")
    return years


LifeNumber = Annotated[int, Strict(), Field(ge=0, lt=MAX_LIVES), WHOLE]
Start = Annotated[Number, Field(ge=0, le=MAX_YEARS), AfterValidator(_on_a_month)]
Time = Annotated[Number, Field(gt=0, le=MAX_YEARS), AfterValidator(_on_a_month)]
End = Annotated[
    Annotated[Time, tag("number")] | Annotated[Literal["whole_life"], tag("text")],
    choose('years from issue, or "whole_life"'),
]


class AtLeast(Request):
    """In force while at least this many lives are alive."""

    at_least: Annotated[int, Strict(), Field(ge=1, le=MAX_LIVES), WHOLE]
    """The number of lives."""


class OneLife(Request):
    """In force while this life is alive."""

    life: LifeNumber
    """The life's position in `lives`, from 0."""


Status = Annotated[
    Annotated[Literal["joint_life", "last_survivor"], tag("text")]
    | Annotated[AtLeast, tag("at_least")]
    | Annotated[OneLife, tag("life")],
    choose('"joint_life", "last_survivor", or an object with `at_least` or `life`', by_key("at_least", "life")),
]


class DeathBenefit(Request):
    """Pays when the status fails after `start` and by `end`."""

    type: Literal["death"]
    amount: DeathAmount | None = None
    """Money, or a schedule of it. Not with `share`."""
    share: DeathAmount | None = None
    """A multiple of `sum_assured`, or a schedule of it: 1 by default."""
    status: Status | None = None
    """The policy's by default."""
    start: Start = 0.0
    """Years from issue at which the cover starts."""
    end: End | None = None
    """Years from issue at which it ends: the term by default."""
    timing: Timing | None = None
    """When the claim is paid: `end_of_year` by default, and `end_of_month` for a loan."""


class SurvivalBenefit(Request):
    """Pays at one time if the status holds."""

    type: Literal["survival"]
    amount: Money | None = None
    """Money. Not with `share`."""
    share: Money | None = None
    """A multiple of `sum_assured`: 1 by default."""
    status: Status | None = None
    """The policy's by default."""
    at: Time | None = None
    """Years from issue: the term by default."""


class Reversion(Request):
    """Part of the annuity goes on to another life once the status has failed and no guarantee covers a payment."""

    life: LifeNumber
    """The position in `lives` of the one who is then paid, while alive."""
    share: Probability
    """The share of each payment that goes on: 0.6 for 60%."""
    deaths_from: Literal["issue", "start"] | None = None
    """Required with a `start` above 0. Under `start`, nothing is paid if the status failed before the annuity began."""


class Annuity(Request):
    """Pays a yearly amount in equal parts while the status holds."""

    type: Literal["annuity"]
    annual_amount: Amount | None = None
    """Money a year, or a schedule of it. Not with `share`."""
    share: Amount | None = None
    """A multiple of `sum_assured` a year, or a schedule of it: 1 by default."""
    status: Status | None = None
    """On several lives it is required, here or on the policy."""
    start: Start = 0.0
    """Years from issue at which the first period starts."""
    end: End | None = None
    """Years from issue at which the annuity ends: the term by default."""
    frequency: Frequency = 1
    """Payments a year."""
    timing: Literal["advance", "arrears"] = "advance"
    """At the start of each period, or at its end."""
    guaranteed_years: Start | None = None
    """If the status holds at `start`, the payments for this many years are made whatever happens later."""
    reversion: Reversion | None = None
    """A spouse's pension."""


class SurvivorAnnuity(Request):
    """Pays one life, for life, if the first death among the others falls after `start` and by `end`."""

    type: Literal["survivor_annuity"]
    life: LifeNumber
    """The position in `lives` of the one who is paid."""
    annual_amount: Money | None = None
    """Money a year. Not with `share`."""
    share: Money | None = None
    """A multiple of `sum_assured` a year: 1 by default."""
    start: Start = 0.0
    """Only a death after this time starts the annuity."""
    end: End | None = None
    """Only a death by this time starts it. Required when the policy has a term."""
    frequency: Frequency = 1
    """Payments a year, at multiples of 1/frequency from issue."""
    starts: Literal["after_death", "end_of_term"] = "after_death"
    """At the first payment date after the death, or the same but not before the term's end."""


class PremiumRefund(Request):
    """Returns the instalments paid so far, without interest. It follows the premium's status."""

    type: Literal["premium_refund"]
    fraction: Annotated[Number, Field(ge=0, le=10)] = 1.0
    """The share of the instalments that is returned."""
    on: Literal["death", "survival"] = "death"
    """At the end of the year in which the premium's status fails, or at the term's end if it holds."""


Benefit = Annotated[
    Annotated[DeathBenefit, tag("death")]
    | Annotated[SurvivalBenefit, tag("survival")]
    | Annotated[Annuity, tag("annuity")]
    | Annotated[SurvivorAnnuity, tag("survivor_annuity")]
    | Annotated[PremiumRefund, tag("premium_refund")],
    choose("an object whose `type` is death, survival, annuity, survivor_annuity or premium_refund"),
]

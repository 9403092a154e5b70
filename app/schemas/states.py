"""The request and the answer for a cover on a life that moves between states."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field, Strict

from app.schemas.base import (
    MAX_YEARS,
    WHOLE,
    Age,
    Answer,
    Detail,
    Money,
    Months,
    Name,
    Probability,
    Request,
    Years,
    by_key,
    choose,
    tag,
)
from app.schemas.basis.interest import Interest
from app.schemas.basis.mortality import Force, Sex
from app.schemas.decrements import CauseForce, CauseMortality
from app.schemas.policies.answer import PolicyValues
from app.schemas.policies.policy import MAX_BENEFITS
from app.schemas.product.amounts import Amount, DeathAmount
from app.schemas.product.benefits import Start, Time
from app.schemas.product.premium import Expenses, Frequency, PremiumTerms, SumAssured, Timing
from app.schemas.valuation import DatedTerms, NetAndGross, Premiums, YearTerms
from app.schemas.workings import Basis, MadeWith, Notice, Step

MAX_STATES = 30
MAX_TRANSITIONS = 200
MAX_WAITING_MONTHS = 120

StateNames = Annotated[list[Name], Field(min_length=1, max_length=MAX_STATES)]


class YearlyForces(Request):
    """A force that is constant within each policy year."""

    forces: Annotated[list[Force], Field(min_length=1, max_length=MAX_YEARS)]
    """One force for each policy year."""


class TransitionMortality(CauseMortality):
    """Rates from a table or law, read at the attained age. `age` and `sex` are the request's by default."""

    age: Age | None = None
    """The age at issue of the life that these rates are for."""


TransitionRates = Annotated[
    Annotated[list[Probability], Field(min_length=1, max_length=MAX_YEARS), tag("list")]
    | Annotated[CauseForce, tag("force")]
    | Annotated[YearlyForces, tag("forces")]
    | Annotated[TransitionMortality, tag("mortality")],
    choose(
        "a list of rates by policy year, or an object with `force`, `forces` or `mortality`",
        by_key("force", "forces", "mortality"),
    ),
]


class Transition(Request):
    """One way from a state to another."""

    source: Name = Field(alias="from")
    """The state that is left."""
    to: Name
    """The state that is entered."""
    rates: TransitionRates
    """One rate q′ for each policy year, whose force is −ln(1 − q′); or forces; or a table or law."""
    part_of: Name | None = None
    """A state whose rate from the same source already includes this one. That transition keeps the rest."""


class TransitionBenefit(Request):
    """Pays on every move into one of the states `to`."""

    type: Literal["transition"]
    to: StateNames
    """The states entered."""
    sources: StateNames | None = Field(default=None, alias="from")
    """The states left: any by default."""
    amount: DeathAmount | None = None
    """Money, or a schedule of it. Not with `share`."""
    share: DeathAmount | None = None
    """A multiple of `sum_assured`, or a schedule of it: 1 by default."""
    start: Start = 0.0
    """Years from issue before which a move is not paid for."""
    end: Time | None = None
    """Years from issue at which it ends: the term by default, and no later."""
    timing: Timing | None = None
    """When the claim is paid: `end_of_year` by default, and `end_of_month` for a loan."""


class StateAnnuity(Request):
    """Pays a yearly amount in equal parts, on dates counted from `start`, to a life then in one of the states."""

    type: Literal["annuity"]
    states: StateNames = Field(alias="in")
    """The states in which it is paid."""
    annual_amount: Amount | None = None
    """Money a year, or a schedule of it. Not with `share`."""
    share: Amount | None = None
    """A multiple of `sum_assured` a year, or a schedule of it: 1 by default."""
    start: Start = 0.0
    """Years from issue at which the first period starts."""
    end: Time | None = None
    """Years from issue at which it ends: the term by default, and no later."""
    frequency: Frequency = 1
    """Payments a year."""
    timing: Literal["advance", "arrears"] = "advance"
    """At the start of each period, or at its end."""
    waiting_months: Annotated[int, Strict(), Field(ge=0, le=MAX_WAITING_MONTHS), WHOLE] = 0
    """A payment needs so many months in that one state without a break, counted from issue at the earliest."""


class StateSurvival(Request):
    """Pays at the term's end to a life then in one of the states."""

    type: Literal["survival"]
    states: StateNames = Field(alias="in")
    """The states in which it is paid."""
    amount: Money | None = None
    """Money. Not with `share`."""
    share: Money | None = None
    """A multiple of `sum_assured`: 1 by default."""


StateBenefit = Annotated[
    Annotated[TransitionBenefit, tag("transition")]
    | Annotated[StateAnnuity, tag("annuity")]
    | Annotated[StateSurvival, tag("survival")],
    choose("an object whose `type` is transition, annuity or survival"),
]


class StatePremium(PremiumTerms):
    """The premium for year k is P_k, paid in equal parts in advance by a life then in one of its states."""

    states: StateNames | None = Field(default=None, alias="in")
    """The states in which it is paid: the first by default."""


class StateCover(Request):
    """A chain and what is paid on it, whoever is insured."""

    interest: Interest
    """An effective yearly rate, a spot curve or a short-rate model."""
    states: Annotated[list[Name], Field(min_length=2, max_length=MAX_STATES)]
    """The states' names. The life starts in the first."""
    transitions: Annotated[list[Transition], Field(min_length=1, max_length=MAX_TRANSITIONS)]
    """Each move that can happen."""
    benefits: Annotated[list[StateBenefit], Field(min_length=1, max_length=MAX_BENEFITS)]
    """What the cover pays."""
    premium: StatePremium = StatePremium()
    """How the premium is paid: by default level and yearly, for the whole term, in the first state."""
    expenses: Expenses | None = None
    """Yearly ones run in each state that has a way out. `per_claim` goes with transition and survival benefits."""


class MultiState(StateCover):
    """A cover on a life that moves between states, such as healthy, sick and dead."""

    age: Age | None = None
    """The age at issue, for each table or law that has none of its own."""
    sex: Sex | None = None
    """Chooses the column of each table from the catalogue that has no `sex` of its own."""
    term: Years | None = None
    """Whole years. Give this or `term_months`."""
    term_months: Months | None = None
    """The term in months, in place of `term`."""
    sum_assured: SumAssured | None = None
    """The money that each `share` and `per_mille` expense refers to."""
    detail: Detail = "full"


class Occupancy(Answer):
    """Where the life is at one whole time."""

    time: int
    """Years from issue."""
    by_state: dict[str, float]
    """The probability of each state, by its name."""


class StateReserve(NetAndGross):
    """The prospective reserve for a life in one state, before the payments in advance that are then due."""

    benefits: float
    """The value then of the benefits to come."""
    premiums: float
    """The value then of the net premiums to come. `net` is `benefits` less this."""


class StateReserves(Answer):
    """The reserves at one whole time. For a waiting period, the life has been in the state since issue."""

    time: int
    """Years from issue."""
    by_state: dict[str, StateReserve]
    """Each state that has a way out, or in which something is paid, by its name."""


class StateYear(YearTerms):
    """One policy year. The `probability` of a transition benefit is the expected number of moves."""

    forces: list[float | None]
    """The force of each transition, less any parts. It is null for a rate of 1."""


class MultiStateAnswer(Answer):
    """A summary has only `premium`, `present_values` and `warnings`."""

    premium: Premiums
    """What the policyholder pays."""
    present_values: PolicyValues
    """Present values at issue."""
    warnings: list[Notice]
    """What to know before relying on the answer."""
    occupancy: NotRequired[list[Occupancy]]
    """The probability of each state at each whole time."""
    steps: NotRequired[list[Step]]
    """The calculation in order. Forces are shown for the first year."""
    schedule: NotRequired[list[StateYear]]
    """One row per policy year. The `value` of each term adds up to its present value."""
    cash_flows: NotRequired[list[DatedTerms]]
    """One row per date, where money moves within the year."""
    reserves: NotRequired[list[StateReserves]]
    """The reserves by state at each whole time."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""

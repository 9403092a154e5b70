"""How premiums are paid, and the expenses that they must cover."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from app.schemas.base import MAX_MONEY, MAX_YEARS, GrowthRate, Money, Number, Request, SignedMoney, Years, choose, tag
from app.schemas.product.amounts import ByYear


def _not_a_flag(value: Any) -> Any:
    return str(value) if isinstance(value, bool) else value  # True would otherwise pass for 1


Frequency = Annotated[Literal[1, 2, 4, 12], BeforeValidator(_not_a_flag)]
Timing = Literal["end_of_year", "end_of_quarter", "end_of_month", "immediate"]
MONTHS_TO_PAY: dict[Timing, int | None] = {"end_of_year": 12, "end_of_quarter": 3, "end_of_month": 1, "immediate": None}
SumAssured = Annotated[Number, Field(gt=0, le=MAX_MONEY)]


class LevelPattern(Request):
    """The same premium each year."""

    type: Literal["level"]


class ArithmeticPattern(Request):
    """P_k = P₁ + (k − 1)·step. Give `step` or `step_share_of_level`."""

    type: Literal["arithmetic"]
    step: SignedMoney | None = None
    """Money added each year: negative for a decreasing premium."""
    step_share_of_level: Annotated[Number, Field(ge=-1000, le=1000)] | None = None
    """The step as a share of the same policy's level premium: net for net, gross for gross."""


class GeometricPattern(Request):
    """P_k = P₁·(1 + rate)^(k − 1)."""

    type: Literal["geometric"]
    rate: GrowthRate
    """The growth each year, as a decimal."""


class WeightsPattern(Request):
    """P_k = P₁·w_k/w₁."""

    type: Literal["weights"]
    weights: ByYear
    """One weight per premium year. The first is above 0."""


PremiumPattern = Annotated[
    Annotated[LevelPattern, tag("level")]
    | Annotated[ArithmeticPattern, tag("arithmetic")]
    | Annotated[GeometricPattern, tag("geometric")]
    | Annotated[WeightsPattern, tag("weights")],
    choose("an object whose `type` is level, arithmetic, geometric or weights"),
]


class PremiumTerms(Request):
    """The premium for year k is P_k, paid in equal parts in advance."""

    term: Years | None = None
    """Years of premiums: the policy's term by default, and 1 for a single premium."""
    frequency: Frequency = 1
    """Instalments a year."""
    pattern: PremiumPattern = LevelPattern(type="level")
    """How the premium changes from year to year."""
    round_to: Annotated[Number, Field(ge=1e-9, le=MAX_MONEY)] | None = None
    """The billed instalment is rounded to a multiple of this. Nothing else is rounded."""
    rounding: Literal["half_up", "down", "up"] = "half_up"
    """The direction of that rounding."""
    modal_factor: Annotated[Number, Field(gt=0, le=2)] | None = None
    """Price with yearly premiums, and bill this factor times the yearly premium at each instalment."""
    amount: SumAssured | None = None
    """The gross premium of the first year that is really charged. By default, the one that equivalence asks for."""


class RunningExpenses(Request):
    """Each list is by policy year, and its last entry repeats."""

    per_policy: ByYear | None = None
    """Money at the start of each year of the term, while the policy is in force."""
    per_mille: (
        Annotated[list[Annotated[Number, Field(ge=0, le=1000)]], Field(min_length=1, max_length=MAX_YEARS)] | None
    ) = None
    """Per thousand of `sum_assured`, at the same times."""
    premium_share: (
        Annotated[list[Annotated[Number, Field(ge=0, lt=1)]], Field(min_length=1, max_length=MAX_YEARS)] | None
    ) = None
    """A share of each instalment, such as commission."""
    inflation: GrowthRate = 0.0
    """The yearly growth of `per_policy`."""
    frequency: Annotated[Literal[1, 12], BeforeValidator(_not_a_flag)] = 1
    """`per_policy` and `per_mille` are paid in so many equal parts a year, in advance."""


class Expenses(RunningExpenses):
    """What the gross premium must also cover. Each list is by policy year, and its last entry repeats."""

    per_claim: Money = 0.0
    """Money paid with each death or survival benefit."""

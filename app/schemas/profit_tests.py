"""What a premium earns, or the premium that earns a target."""

from typing import Annotated, Any, Literal, NotRequired

from pydantic import Field

from app.schemas.base import Answer, Detail, Money, Name, Number, Request, SignedMoney
from app.schemas.basis.assumptions import Experience, Factor
from app.schemas.basis.interest import InterestRate
from app.schemas.basis.mortality import PerMille
from app.schemas.policies.answer import IllustrationYear
from app.schemas.policies.grid import Sweep, described_as
from app.schemas.policies.policy import Policy
from app.schemas.product.rules import ProfitReserveRule
from app.schemas.workings import Basis, FaultReport, MadeWith, Notice, Step

MAX_SENSITIVITIES = 50


class Acquisition(Request):
    """Costs at time 0, before the first premium. They earn no interest."""

    per_policy: Money = 0.0
    """Money."""
    per_mille: PerMille = 0.0
    """Per thousand of the sum assured."""
    premium_share: Annotated[Number, Field(ge=0, le=3)] = 0.0
    """A share of the first year's premium."""


class Capital(Request):
    """What is held beyond the reserve, from time 0 until the projection's end."""

    share_of_reserve: Annotated[Number, Field(ge=0, le=1)] = 0.0
    """A share of the reserve, where that is above 0."""
    per_mille: PerMille = 0.0
    """Per thousand of the sum assured."""


class Target(Request):
    """What the premium must earn."""

    measure: Literal["margin", "irr", "npv"]
    """The measure to reach."""
    target: SignedMoney
    """A decimal for `margin` and `irr`, and money for `npv`."""


class Sensitivity(Request):
    """A change on top of the experience basis. The premium, reserves and cash values stay as they were."""

    name: Name
    """What to call it."""
    mortality_factor: Factor = 1.0
    """Multiplies the basis's own factor in every year."""
    lapse_factor: Factor = 1.0
    """Multiplies each yearly rate of lapse, up to 1."""
    expense_factor: Factor = 1.0
    """Multiplies expenses in money and per mille, acquisition's too, and no share of premium."""
    interest_shift: Annotated[Number, Field(gt=-0.4, lt=1)] = 0.0
    """Added to the effective yearly spot rate at every time."""


class ProfitTest(Request):
    """A policy, the basis on which it is expected to run, and the reserves that it must hold."""

    policy: Policy
    """Its premium is `premium.amount`, or else its gross premium by equivalence, unless it is solved for."""
    experience: Experience
    """The basis that is expected to happen."""
    step: Literal["year", "month"]
    """When lapses happen and profit is released."""
    reserving: ProfitReserveRule
    """The reserve that is held for each policy in force."""
    risk_discount_rate: InterestRate
    """The effective yearly rate at which profits are discounted."""
    acquisition: Acquisition | None = None
    """Costs at time 0."""
    tax: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """A share of each profit. A loss relieves it."""
    capital: Capital | None = None
    """Capital that is tied up beside the reserve."""
    solve: Target | None = None
    """Find the first year's premium that earns this."""
    sensitivities: Annotated[list[Sensitivity], Field(max_length=MAX_SENSITIVITIES)] | None = None
    """Changes of experience to try, one at a time."""
    detail: Detail = "full"


class ProfitGrid(Sweep):
    """A profit test for every combination of the axes' values. With `solve`, that is a rate card."""

    field = "profit_test"
    policy_at = "/policy"

    profit_test: Annotated[dict[str, Any], described_as(ProfitTest)]
    """The profit test, as for a single one."""


class TestedPremium(Answer):
    """The premium that was tested."""

    gross_annual: float
    """P₁: given, solved for, or by equivalence."""
    instalment: float
    """The first bill, rounded if the policy asks for it. The projection has it unrounded."""
    required_gross_annual: float
    """The P₁ that equivalence asks for on the policy's own basis."""


class Measures(Answer):
    """What the signature is worth."""

    npv: float
    """The signature at the risk discount rate."""
    pv_premiums: float
    """The expected premiums, on their own dates, at that rate."""
    margin: float | None
    """`npv` over `pv_premiums`; null where there is no premium."""
    irr: float | None
    """The only root, or the only positive one, if the NPV falls through 0 there; otherwise null."""
    irr_roots: list[float]
    """Every rate from −0.5 to 10 at which the NPV passes through 0."""
    payback: float | None
    """The first step's end, in years, from which the running NPV stays at or above 0; null if there is none."""


class SensitivityResult(Measures):
    """The measures under one change of experience."""

    name: str
    """As in the request."""


class ProjectedStep(Answer):
    """One step. Money is for each policy in force at its start, and is not carried. Row 0 is time 0."""

    time: float
    """The step's end, in years."""
    in_force: float
    """The probability of being in force at its start, after lapses."""
    premiums: float
    """The bills."""
    expenses: float
    """Expenses; in row 0, the acquisition costs."""
    benefits: float
    """Claims, survival benefits, annuities and refunds."""
    surrenders: float
    """Cash values that are paid at the step's end."""
    interest: float
    """What is earned on the reserve and on the money of the step."""
    staying: float
    """The probability of staying in force through the step, lapses included."""
    reserve: float
    """For each policy in force at the step's end."""
    profit: float
    """The last reserve + premiums − expenses − benefits − surrenders + interest − staying × reserve, before tax."""
    cash_value: float
    """What a lapse is paid at the step's end."""
    capital: float
    """For each policy in force at the step's end."""
    signature: float
    """What the shareholders expect of the step, for each policy issued: after tax and capital."""


class ProfitSummary(Answer):
    """The premium, and what it earns."""

    premium: TestedPremium
    """The premium that was tested."""
    measures: Measures
    """What it earns on the experience basis."""
    sensitivities: NotRequired[list[SensitivityResult]]
    """In the request's order."""
    warnings: list[Notice]
    """What to know before relying on the answer."""


class ProfitAnswer(ProfitSummary):
    """A summary has no projection, illustration, steps or basis."""

    projection: NotRequired[list[ProjectedStep]]
    """Time 0, and then each step."""
    illustration: NotRequired[list[IllustrationYear]]
    """One row per policy year, at this premium and with these reserves."""
    steps: NotRequired[list[Step]]
    """The calculation in order. The profit is shown for the first step."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""


class ProfitGridRow(Answer):
    """One cell: its premium and measures, or the reasons why it has none."""

    values: list[Any]
    """The cell's value on each axis."""
    rate: NotRequired[float]
    """P₁ per mille of the sum assured, where the benefits are shares of it."""
    premium: NotRequired[TestedPremium]
    """As in a single profit test."""
    measures: NotRequired[Measures]
    """As in a single profit test, at the premium before `rate` is rounded."""
    sensitivities: NotRequired[list[SensitivityResult]]
    """As in a single profit test."""
    warnings: NotRequired[list[Notice]]
    """As in a single profit test."""
    errors: NotRequired[list[FaultReport]]
    """Each points at the axis value or at the field that is at fault."""


class ProfitGridAnswer(Answer):
    """The profit test of each cell."""

    rows: list[ProfitGridRow]
    """One per cell. The last axis moves fastest."""
    warnings: list[Notice]
    """How many cells have errors, and the first of each kind of warning among the others."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""

"""An application for a named product, and its bill."""

from typing import TYPE_CHECKING, Annotated, Any, NotRequired

from pydantic import Field, create_model

from app.schemas.base import Answer, Detail, IsoDate, Name, Request
from app.schemas.basis.mortality import Sex
from app.schemas.named_products.definition import MAX_RIDERS, ProductChoice
from app.schemas.policies.answer import IllustrationYear, PolicyValues, PolicyYear
from app.schemas.product.premium import Frequency, SumAssured
from app.schemas.rows import POLICY_FIELDS, RowField
from app.schemas.valuation import DatedTerms, Premiums, Reserve
from app.schemas.workings import Basis, MadeWith, Notice, Step

_MEANINGS = {
    "age": "The age at issue, in whole years",
    "sex": "The sex",
    "date_of_birth": "With `issue_date`, in place of the age: the date of birth",
    "multiplier": "In place of the product's own: the multiplier of the death rates",
    "per_mille": "Extra deaths per thousand a year",
    "age_shift": "Years added to the age",
    "extra_mortality": "The underwriter's loading, where 0.5 is +50%",
    "term": "The term in whole years",
    "term_months": "The term in months",
    "premium_term": "The years of premiums",
    "sum_assured": "The sum assured",
    "loan_rate": "The loan's nominal yearly rate, as a decimal",
    "loan_months": "The loan's own length, where that is not the term",
    "issue_date": "The first day of cover, which also chooses the product's version",
    "issue_year": "The calendar year of issue, for mortality improvement",
    "end_date": "With `issue_date`, in place of a term: the first day without cover",
    "count": "So many like policies, which only a portfolio's totals use",
}
COLUMN_OF_KEY = {key: name for name, field in POLICY_FIELDS.items() for key in (name, *field.other_keys)}
"""By each key of an application that a policy's row has too."""


class RiderChoice(Request):
    """A rider that is taken."""

    sum_assured: SumAssured | None = None
    """Only for a rider whose `sum_from` is `application`."""


class _OwnFields(Request):
    id: Annotated[str, Field(max_length=300)] | Annotated[int, Field(strict=True)] | None = None
    """Your own reference, which the answer repeats."""
    premium_frequency: Frequency | None = None
    """Bills a year, among those that the product offers: its policy's by default."""
    riders: Annotated[dict[Name, RiderChoice], Field(max_length=MAX_RIDERS)] | None = None
    """The riders that are taken, by name."""
    cancelled_on: IsoDate | None = None
    """The first day without cover, if it was ended early. The answer then has the refund."""


def _meaning(key: str, field: RowField) -> str:
    if field.life is None:
        return f"{_MEANINGS[field.name]}."
    plain = field.name.rpartition("_")[0]
    if key not in (plain, field.name):
        return f"Another name for `{field.name}`."
    return f"{_MEANINGS[plain]}, for life {field.life + 1}."


_OF_A_ROW: dict[str, Any] = {
    key: (Annotated[POLICY_FIELDS[name].holds | None, Field(description=_meaning(key, POLICY_FIELDS[name]))], None)
    for key, name in COLUMN_OF_KEY.items()
}
if TYPE_CHECKING:

    class Application(_OwnFields): ...
else:
    Application = create_model(
        "Application",
        __base__=_OwnFields,
        __doc__="Who is to be insured, for how long and how much. `GET /v1/products/{id}` says what a product takes.",
        **_OF_A_ROW,
    )


class QuoteRequest(ProductChoice):
    """An application, and the product that it is for."""

    application: Application
    """The fields of a portfolio's row. The first life's number may be left out."""
    detail: Detail = "full"


class ProductUsed(Answer):
    """The version that gave the figures."""

    id: str
    """The product's id."""
    version: str
    """The version's name."""
    sha256: str
    """The SHA-256 of its definition, with its card's rates."""


class AppliedRider(Answer):
    """A rider as it was priced."""

    sum_assured: float
    """For a waiver, a year's bills for standard + extra."""
    term_months: int
    """How long it lasts."""
    premium_term: int
    """The years for which it is paid for."""


class AppliedApplication(Answer):
    """What was priced, whether it came from the application or from the product."""

    ages: list[int]
    """Each life's age at issue, before any `age_shift`."""
    sexes: list[Sex | None]
    """Each life's sex, where it has one."""
    term_months: int | None
    """Null for whole life."""
    premium_term: int | None
    """The years of premiums. Null for life."""
    premium_frequency: int
    """Bills a year."""
    sum_assured: float | None
    """Null if nothing depends on it."""
    rate: NotRequired[float]
    """The card's rate, per mille."""
    riders: NotRequired[dict[str, AppliedRider]]
    """Each rider that was taken."""


class RiderPremium(Answer):
    """What a rider costs."""

    gross_annual: float
    """Its gross premium of the first year."""


class QuotedPremium(Answer):
    """Only the bill is rounded."""

    standard: float
    """The first year's gross premium without the application's ratings: from the card, or else by equivalence."""
    extra: float
    """What those ratings add."""
    riders: dict[str, RiderPremium]
    """Each rider that was taken."""
    gross_annual: float
    """The sum of all three kinds."""
    instalment: float
    """The first bill: rounded as the product says, and then raised to its minimum."""


class Refund(Answer):
    """What is paid back on `cancelled_on`."""

    amount: float
    """The product's share × the bill × `left`, rounded half up."""
    left: float
    """The share of the cover that was left."""
    split: NotRequired[dict[str, float]]
    """Its parts, which add up to it."""


class QuotedPolicy(Answer):
    """The policy alone, at standard + extra."""

    request: dict[str, Any]
    """As a request for `/v1/policies/price`, or for a profit test."""
    premium: Premiums
    """What that route gives: without riders or the minimum bill."""


class QuoteAnswer(Answer):
    """An application's bill. A full answer adds the workings of its policy, at standard + extra and without riders."""

    id: NotRequired[str]
    """The application's."""
    product: ProductUsed
    """The version that gave the figures."""
    applied: AppliedApplication
    """What was priced."""
    premium: QuotedPremium
    """What the policyholder pays."""
    split: NotRequired[dict[str, float]]
    """The parts of the bill, which add up to it."""
    refund: NotRequired[Refund]
    """With `cancelled_on`."""
    warnings: list[Notice]
    """What to know before relying on the answer."""
    policy: NotRequired[QuotedPolicy]
    """The policy that the workings are of."""
    present_values: NotRequired[PolicyValues]
    """Present values at issue."""
    steps: NotRequired[list[Step]]
    """The calculation in order: the policy's premium by equivalence, and then the bill."""
    schedule: NotRequired[list[PolicyYear]]
    """One row per policy year."""
    cash_flows: NotRequired[list[DatedTerms]]
    """One row per date, where money moves within the year."""
    reserves: NotRequired[list[Reserve]]
    """The reserve at each whole time."""
    illustration: NotRequired[list[IllustrationYear]]
    """Where the policy has `cash_values` or `reserving`: one row per policy year."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""

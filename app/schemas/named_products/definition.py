"""A product as its actuary publishes it. This is stored data: later releases must read what this one does."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field
from pydantic_core import PydanticCustomError

from app.schemas.base import MAX_MONEY, Age, IsoDate, Money, Months, Name, Number, Request, Years
from app.schemas.basis.mortality import Sex
from app.schemas.files import ReadOptions
from app.schemas.policies.policy import Policy
from app.schemas.product.benefits import LifeNumber
from app.schemas.states import StateCover

MAX_CARD_ROWS = 100_000
MAX_RIDERS = 20
MAX_PARTS = 20


def _known_format(value: Any) -> Any:
    if isinstance(value, bool) or value != 1:
        raise PydanticCustomError("unknown_format", "This release reads products of format 1. Give 1, or upgrade Jiwa.")
    return 1


ProductId = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9._-]*$", max_length=100)]
Share = Annotated[Number, Field(gt=0, le=1)]


class Bounds(Request):
    """Both ends are included."""

    min: Money | None = None
    """The least that is accepted."""
    max: Money | None = None
    """The most that is accepted."""


class Limits(Request):
    """What the product accepts. Ages hold for every life, before any `age_shift`."""

    age: Bounds | None = None
    """The age at issue."""
    age_at_end: Bounds | None = None
    """That age plus the term in years, not rounded."""
    term_months: Bounds | None = None
    """The term in months."""
    sum_assured: Bounds | None = None
    """The policy's sum assured."""


class CardRow(Request):
    """One filed rate. Every row of a card has the same keys."""

    age: Age | None = None
    """The first life's age at issue."""
    sex: Sex | None = None
    """The first life's sex."""
    age_2: Age | None = None
    """The second life's age at issue."""
    sex_2: Sex | None = None
    """The second life's sex."""
    term: Years | None = None
    """The term in years."""
    term_months: Months | None = None
    """The term in months, in place of `term`."""
    premium_term: Years | None = None
    """The years of premiums."""
    min_sum_assured: Money | None = None
    """The start of a band. The highest band that the sum assured reaches applies."""
    rate: Annotated[Number, Field(gt=0, le=1e6)]
    """The first year's gross premium, per thousand of the sum assured."""


class RateCard(Request):
    """The filed rates, which give the standard premium. Give `rows` or `file`."""

    rows: Annotated[list[CardRow], Field(min_length=1, max_length=MAX_CARD_ROWS)] | None = None
    """The rates."""
    file: Name | None = None
    """Only in a product's file: the name of a CSV or xlsx file beside it, with a column for each key and `rate`."""
    options: ReadOptions | None = None
    """How that file was saved, where it does not show."""
    extra: Literal["equivalence", "proportional"]
    """What a rating adds: the rated less the unrated premium by equivalence, or standard × `extra_mortality`."""


class Rider(Request):
    """A cover that an application may add. Its life is never rated."""

    cover: StateCover
    """A multi-state request without age, sex, term and sum. It is paid for as the policy is."""
    sum_from: Literal["application", "policy", "premium"]
    """Where its sum comes from. `premium` makes a waiver: a year's bills for standard + extra, until they end."""
    until_age: Age | None = None
    """It lasts no more than this less the age at issue, in years."""
    life: LifeNumber = 0
    """The position of its life in the policy's `lives`."""


class SplitPart(Request):
    """One part of every bill and refund, such as tabarru' or ujrah."""

    name: Name
    """What the answer calls it."""
    share: Share
    """Its share of the bill."""


class RefundRule(Request):
    """What is paid back of a single premium when the cover is cancelled."""

    type: Literal["pro_rata", "unexpired_risk"]
    """What is left of the cover: its share of the days, or of the benefits' value at issue."""
    share: Share
    """The share of what is left that is paid back."""


class ProductDefinition(Request):
    """One version of a product."""

    format: Annotated[Literal[1], BeforeValidator(_known_format)] = 1
    """The form of this file."""
    id: ProductId
    """The name by which callers ask for it."""
    version: Name
    """The name of this version."""
    effective_from: IsoDate | None = None
    """The first issue date to which this version applies."""
    description: Annotated[str, Field(max_length=2000)] | None = None
    """For people."""
    policy: Policy
    """A policy request, without the fields that applications give, and without `premium.amount`."""
    limits: Limits = Limits()
    """What the product accepts."""
    modal_factors: (
        Annotated[dict[Literal["1", "2", "4", "12"], Annotated[Number, Field(gt=0, le=2)]], Field(min_length=1)] | None
    ) = None
    """The frequencies on offer, each with the share of the yearly premium that it bills."""
    rate_card: RateCard | None = None
    """Without one, the standard premium is found by equivalence."""
    riders: Annotated[dict[Name, Rider], Field(max_length=MAX_RIDERS)] | None = None
    """The riders on offer, by name."""
    minimum_instalment: Money = 0.0
    """The least bill."""
    money_unit: Annotated[Number, Field(ge=1e-6, le=MAX_MONEY)] = 1.0
    """The multiple to which parts and refunds are rounded, half up."""
    split: Annotated[list[SplitPart], Field(min_length=1, max_length=MAX_PARTS)] | None = None
    """Shares of the bill that add up to 1. The last part takes what rounding leaves."""
    refund: RefundRule | None = None
    """Without one, an application may not have `cancelled_on`."""


class ProductChoice(Request):
    """A named product: give `product_id` or `product_definition`."""

    product_id: Name | None = None
    """One of the service's products. Its version is that in force on the issue date."""
    product_version: Name | None = None
    """With `product_id`: this version, whatever the issue date."""
    product_definition: ProductDefinition | None = None
    """A whole product, as its file would hold it."""

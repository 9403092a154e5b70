"""Many policies of one product."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field, with_config

from app.schemas.base import Answer, Detail, Request
from app.schemas.basis.mortality import Sex
from app.schemas.files import DecimalMark, FileReport, ReadOptions
from app.schemas.named_products.definition import ProductChoice
from app.schemas.named_products.quotes import ProductUsed
from app.schemas.policies.policy import Policy
from app.schemas.policies.row import PolicyRow
from app.schemas.uploads import File
from app.schemas.workings import Basis, MadeWith, Notice

MAX_JSON_POLICIES = 200_000
MAX_UPLOADED_POLICIES = 1_000_000
MAX_KEPT_COLUMNS = 50


class PortfolioOptions(Request):
    """What a list's end dates mean, and what its answer holds."""

    end_date_is: Literal["first_day_without_cover", "last_day_with_cover"] | None = None
    """What a row's end date is. By default it is the first day without cover."""
    layout: Literal["plain", "full"] | None = None
    """`full` adds each row's line, and the ages, sexes, term, sum and count that were priced."""
    keep: list[Annotated[str, Field(min_length=1, max_length=300)]] = Field(
        default_factory=list, max_length=MAX_KEPT_COLUMNS
    )
    """The headings or keys of columns to give back as text, such as a name or a branch."""
    output_decimal_mark: DecimalMark | None = None
    """`comma` gives a CSV answer decimal commas, and semicolons between its cells."""


class PolicyFileOptions(PortfolioOptions, ReadOptions):
    """How a file of policies is read and answered."""


class PortfolioRequest(ProductChoice, PortfolioOptions):
    """A product, and the policies that were sold of it."""

    product: Policy | None = None
    """A policy request, which may leave out the fields that every row gives. Or give a named product."""
    policies: Annotated[list[PolicyRow], Field(min_length=1, max_length=MAX_JSON_POLICIES)]
    """Each row replaces some of the product's fields.

    It may have `id`, `term`, `term_months`, `premium_term`, `sum_assured`, `loan_rate`, `loan_months`, `issue_date`,
    `issue_year`, `end_date` and `count`; and for each life, numbered from 1, `age_1`, `sex_1`, `date_of_birth_1`,
    `multiplier_1`, `extra_mortality_1`, `per_mille_1` and `age_shift_1`.
    Under a named product it is an application, and may have `premium_frequency`, `riders` and `cancelled_on` too.
    The first life's number may be left out. Other keys are left alone, unless they are nearly one of these.
    """
    detail: Detail = "full"


class PortfolioUpload(ProductChoice, PolicyFileOptions):
    """A product, and a file of its policies."""

    product: Policy | None = None
    """A policy request as JSON, which may leave out the fields that every row gives. Or give a named product."""
    file: File
    """A CSV file or an xlsx workbook, with one row per policy."""
    detail: Detail = "full"


class RowError(Answer):
    """Why a policy has no price."""

    field: str
    """The column at fault, or a JSON Pointer into the product, or empty."""
    code: str
    """A stable name for this kind of fault."""
    detail: str
    """What is wrong and what to do."""


class AppliedRow(Answer):
    """What was priced, whether it came from the row or from the product."""

    ages: list[int]
    """Each life's age at issue, before any `age_shift`."""
    sexes: list[Sex | None]
    """Each life's sex, where it has one."""
    term_months: int | None
    """Null for whole life."""
    sum_assured: float | None
    """Null if nothing depends on it."""
    count: int
    """How many like policies the row stands for in the totals."""


_WITH_PARTS = with_config(extra="allow", allow_inf_nan=False, use_attribute_docstrings=True)


class _Billed(Answer):
    standard: NotRequired[float]
    """Under a named product, as are the next four: the gross premium without the application's ratings."""
    extra: NotRequired[float]
    """What those ratings add."""
    riders: NotRequired[float]
    """The riders' gross premiums."""
    refund: NotRequired[float]
    """What is paid back on `cancelled_on`. A cancelled row has 0 for its premiums and its bill."""
    cancelled_instalment: NotRequired[float]
    """The bill that a cancelled row once had."""


@_WITH_PARTS
class PricedPolicy(_Billed):
    """One policy's figures, as in a single quote, or its error. A named product adds `split_NAME` and `refund_NAME`."""

    id: str
    """The row's id. Without one, its line in the file, or its position in the list from 1."""
    net_single: NotRequired[float]
    """The net single premium."""
    net_annual: NotRequired[float]
    """The net premium of the first year."""
    gross_annual: NotRequired[float]
    """The gross premium of the first year."""
    instalment: NotRequired[float]
    """The first bill."""
    product_version: NotRequired[str]
    """Under a named product, the version that the row fell under."""
    error: NotRequired[RowError]
    """In place of the figures."""
    line: NotRequired[int]
    """With the `full` layout: the row's line in the file, or its position in the list from 1."""
    applied: NotRequired[AppliedRow]
    """With the `full` layout, in a row that has a price."""
    kept: NotRequired[dict[str, str | None]]
    """The text of each column in `keep`."""


@_WITH_PARTS
class Totals(_Billed):
    """Counts of all rows, and sums over those that were priced, each times its `count`.

    A named product adds `split_NAME`, `refund_NAME` and `due_NAME` for each part of its split.
    """

    rows: int
    """All rows."""
    priced: int
    """The rows that have a price."""
    failed: int
    """The rows that have an error, and are in none of the sums."""
    net_single: float
    """The sum of the net single premiums."""
    net_annual: float
    """The sum of the first year's net premiums."""
    gross_annual: float
    """The sum of the first year's gross premiums."""
    instalment: float
    """The sum of the first bills."""
    policies: int
    """The policies in the sums: the rows that have a price, each times its `count`, unless cancelled."""
    cancelled: NotRequired[int]
    """Under a named product, the policies that have a refund."""
    due: NotRequired[float]
    """Under a named product, `instalment` less `refund`: the invoice's net."""


class PortfolioAnswer(Answer):
    """The price of each policy, and their totals."""

    totals: Totals
    """Counts and sums."""
    warnings: list[Notice]
    """What to know before relying on the answer."""
    products: NotRequired[list[ProductUsed]]
    """Under a named product, each version that a row fell under."""
    file: NotRequired[FileReport]
    """How an uploaded file was read."""
    rows: list[PricedPolicy]
    """One per policy, in order."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again. For an upload, its `request` is the form without the file."""

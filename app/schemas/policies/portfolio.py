"""Many policies of one product."""

from typing import Annotated, NotRequired

from pydantic import Field

from app.schemas.base import Answer, Detail, Request
from app.schemas.files import FileReport, ReadOptions
from app.schemas.policies.policy import Policy
from app.schemas.policies.row import PolicyRow
from app.schemas.uploads import File
from app.schemas.workings import Basis, Notice

MAX_JSON_POLICIES = 200_000
MAX_UPLOADED_POLICIES = 1_000_000


class PortfolioRequest(Request):
    """A product, and the policies that were sold of it."""

    product: Policy
    """A policy request. It may leave out the fields that every row gives."""
    policies: Annotated[list[PolicyRow], Field(min_length=1, max_length=MAX_JSON_POLICIES)]
    """Each row replaces some of the product's fields.

    It may have `id`, `term`, `term_months`, `premium_term`, `sum_assured`, `loan_rate` and `issue_date`; and for each
    life, numbered from 1, `age_1`, `sex_1`, `date_of_birth_1`, `multiplier_1`, `per_mille_1` and `age_shift_1`.
    The first life's number may be left out. Other keys are left alone, unless they are nearly one of these.
    """
    detail: Detail = "full"


class PortfolioUpload(ReadOptions):
    """A product, and a file of its policies."""

    product: Policy
    """A policy request, as JSON. It may leave out the fields that every row gives."""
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


class PricedPolicy(Answer):
    """One policy: its figures, as in a single quote, or its error."""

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
    error: NotRequired[RowError]
    """In place of the figures."""


class Totals(Answer):
    """Counts of all rows, and sums over those that were priced."""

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


class PortfolioAnswer(Answer):
    """The price of each policy, and their totals."""

    totals: Totals
    """Counts and sums."""
    warnings: list[Notice]
    """What to know before relying on the answer."""
    file: NotRequired[FileReport]
    """How an uploaded file was read."""
    rows: list[PricedPolicy]
    """One per policy, in order."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again. For an upload, its `request` is the form without the file."""

"""The value of a book in force."""

from typing import NotRequired

from app.schemas.base import Answer
from app.schemas.files import FileReport
from app.schemas.named_products.quotes import ProductUsed
from app.schemas.policies.portfolio import AppliedRow, RowError
from app.schemas.workings import Basis, MadeWith, Notice, Step


class ReserveFigures(Answer, total=False):
    """Each is times the row's `count`."""

    pv_premiums: float
    """The value of the bills to come."""
    pv_benefits: float
    """The value of the claims, survival benefits, annuities and refunds to come."""
    pv_surrenders: float
    """The value of the cash values that lapses will be paid."""
    pv_expenses: float
    """The value of the expenses to come."""
    reserve: float
    """Benefits, surrenders and expenses, less premiums."""
    cash_value: float
    """What a lapse at the duration is paid."""
    held: float
    """The reserve under `floor`, policy by policy."""


class ValuedPolicy(ReserveFigures):
    """One row: its figures, or its error, or that it was cancelled."""

    id: str
    """The row's id. Without one, its line in the file, or its position in the list from 1."""
    duration_months: NotRequired[int]
    """The months from issue at which it was valued."""
    group: NotRequired[str]
    """Where the rows have groups."""
    product_version: NotRequired[str]
    """Under a named product, the version that the row fell under."""
    cancelled: NotRequired[bool]
    """True in place of the figures, if `cancelled_on` is past."""
    error: NotRequired[RowError]
    """In place of the figures. Its `field` is a column, or a JSON Pointer into the request."""
    line: NotRequired[int]
    """With the `full` layout: the row's line in the file, or its position in the list from 1."""
    applied: NotRequired[AppliedRow]
    """With the `full` layout, in a row that was valued."""
    kept: NotRequired[dict[str, str | None]]
    """The text of each column in `keep`."""


class BookTotals(ReserveFigures):
    """Counts of all rows, and sums over those that were valued. rows = valued + cancelled + failed."""

    rows: int
    """All rows that were read."""
    valued: int
    """The rows that are in the sums."""
    cancelled: int
    """The rows whose `cancelled_on` is past."""
    failed: int
    """The rows that have an error. Their reserves are missing from the sums."""
    policies: int
    """The rows that were valued, each times its `count`."""
    sum_assured: float
    """That of those policies."""
    failed_sum_assured: float
    """That of the rows that failed, as far as it could be read."""


class PeriodFlows(Answer):
    """Expected payments, not discounted."""

    period: int
    """Its number from the valuation, from 1."""
    in_force: float
    """The policies whose status holds at its start."""
    sum_assured: float
    """Their sum assured, as at issue."""
    premiums: float
    """Bills."""
    claims: float
    """Death benefits and refunds on death, when they are paid."""
    survival: float
    """Survival benefits and refunds on survival."""
    annuities: float
    """Annuity payments."""
    surrenders: float
    """Cash values paid to lapses."""
    expenses: float
    """Expenses and commission."""


class GroupValue(Answer):
    """The rows that have one `group`."""

    group: str
    """Its name, which is empty for the rows that have none."""
    totals: BookTotals
    """Its counts and sums."""
    cash_flows: list[PeriodFlows]
    """Until its last payment."""


class ProjectedMonth(PeriodFlows):
    """One month of one policy. Each discounted column adds up to the row's own figure."""

    policy_month: int
    """Its number from issue, from 1."""
    pv_premiums: float
    """The premiums, discounted to the valuation."""
    pv_benefits: float
    """Claims, survival benefits and annuities, discounted."""
    pv_surrenders: float
    """Surrenders, discounted."""
    pv_expenses: float
    """Expenses, discounted."""
    pv_net: float
    """Those three less the premiums. This column adds up to the reserve."""


class BookValue(Answer):
    """All but the rows."""

    totals: BookTotals
    """Counts and sums."""
    warnings: list[Notice]
    """What to know before relying on the answer."""
    cash_flows: list[PeriodFlows]
    """By period, until the last payment."""
    groups: list[GroupValue]
    """In order of first appearance. Empty if no row has a `group`."""
    products: NotRequired[list[ProductUsed]]
    """Under a named product, each version that a row fell under."""
    projection: NotRequired[list[ProjectedMonth]]
    """Of the policy in `projection_of`."""


class ValuationAnswer(BookValue):
    """Each policy's reserve, and the book's totals and cash flows."""

    file: NotRequired[FileReport]
    """How an uploaded file was read."""
    rows: list[ValuedPolicy]
    """One per policy, in order."""
    steps: NotRequired[list[Step]]
    """How the totals make the reserve."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again. For an upload, its `request` is the form without the file."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""

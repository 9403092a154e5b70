"""The request to price one policy."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.base import Age, AgeBasis, CalendarYear, Detail, IsoDate, Months, Request, Years
from app.schemas.basis.dependence import Dependence
from app.schemas.basis.interest import Interest
from app.schemas.basis.mortality import FractionalAges, Improvement, Mortality, Rating, Sex
from app.schemas.policies.loss import LossQuestions
from app.schemas.product.benefits import MAX_LIVES, Benefit, LifeNumber, Status
from app.schemas.product.premium import Expenses, PremiumTerms, SumAssured
from app.schemas.product.rules import CashValues, ReserveRule

MAX_BENEFITS = 50


class Life(Request):
    """One insured life. Give `age` or `date_of_birth`."""

    age: Age | None = None
    """The age at issue, in whole years."""
    date_of_birth: IsoDate | None = None
    """The policy then needs `issue_date` and `age_basis`."""
    sex: Sex | None = None
    """Needed only to choose the column of a table from the catalogue."""
    mortality: Mortality
    """A table's id, your own table, or a law."""
    rating: Rating | None = None
    """Extra mortality for this life."""
    improvement: Improvement | None = None
    """How its death rates fall with the calendar year. The policy then needs `issue_year` or `issue_date`."""


class Premium(PremiumTerms):
    """The premium for year k is P_k, paid in equal parts in advance while its status holds."""

    status: Status | None = None
    """The policy's by default."""


class Death(Request):
    """A death that has happened."""

    life: LifeNumber
    """The life's position in `lives`."""
    year: Years
    """The policy year of the death, from 1."""


class Policy(Request):
    """One policy on one to eight lives."""

    lives: Annotated[list[Life], Field(min_length=1, max_length=MAX_LIVES)]
    """The insured lives, numbered from 0."""
    dependence: Dependence | None = None
    """The copula that ties the lives. Absent, they are independent."""
    interest: Interest
    """An effective yearly rate, a spot curve or a short-rate model."""
    term: Years | None = None
    """Whole years. Without this, `term_months` or `end_date`, the policy is for whole life."""
    term_months: Months | None = None
    """The term in months, in place of `term`."""
    end_date: IsoDate | None = None
    """In place of a term, with `issue_date`: the first day without cover."""
    part_month: Literal["up", "down"] | None = None
    """Required if days are left over after the whole months to `end_date`: `up` counts them as one more month."""
    status: Status | None = None
    """When the policy is in force: `joint_life` by default."""
    sum_assured: SumAssured | None = None
    """The money that each `share` and `per_mille` expense refers to."""
    benefits: Annotated[list[Benefit], Field(min_length=1, max_length=MAX_BENEFITS)]
    """What the policy pays."""
    premium: Premium = Premium()
    """How the premium is paid: by default level and yearly, for the policy's term."""
    expenses: Expenses | None = None
    """Expenses, which make the gross premium."""
    cash_values: CashValues | None = None
    """What a lapse is paid. It adds an illustration to a full answer, and does not change the premium."""
    reserving: ReserveRule | None = None
    """The rule for the reserve in that illustration."""
    fractional_ages: FractionalAges = "udd"
    """How each life's deaths fall within a year of age."""
    issue_date: IsoDate | None = None
    """The first day of cover, on which ages are taken from dates of birth."""
    age_basis: AgeBasis | None = None
    """How those ages are taken."""
    issue_year: CalendarYear | None = None
    """The calendar year of issue, for mortality improvement: that of `issue_date` by default."""
    deaths: Annotated[list[Death], Field(max_length=MAX_LIVES)] | None = None
    """Deaths on which the reserves are conditional. They do not change the premium."""
    loss: LossQuestions | None = None
    """Asks for the distribution of the gross loss at issue, in a quote or in each cell of a grid."""
    detail: Detail = "full"

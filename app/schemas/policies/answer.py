"""The price of one policy, with its workings."""

from typing import NotRequired

from app.schemas.base import Answer
from app.schemas.policies.loss import LossAnswer
from app.schemas.valuation import CommonValues, DatedTerms, Premiums, Reserve, YearTerms
from app.schemas.workings import Basis, MadeWith, Notice, Step


class BenefitValue(Answer):
    """One benefit's present value."""

    type: str
    """The benefit's type."""
    value: float
    """Its present value at issue, on the net basis."""


class PolicyValues(CommonValues):
    """Present values at issue."""

    benefits: list[BenefitValue]
    """Each benefit, in the request's order."""


class LifeYear(Answer):
    """One life in one policy year. A figure is null where the table has no rate and the price needs none."""

    age: int
    """The age at the year's start at which the table is read, after any shift."""
    rate: float | None
    """The one-year death rate, after the rating."""
    survival: float | None
    """The life's own survival to the year's end: from issue, or from birth if the dependence is measured so."""


class PolicyYear(YearTerms):
    """Every factor of one policy year."""

    lives: list[LifeYear]
    """Each life's rate and survival."""
    copula: float | None
    """The copula at the year's end: of the lives' `survival` if applied to that, and otherwise of 1 − `survival`."""
    in_force_start: float | None
    """The probability that the policy's status holds at the year's start."""
    in_force_end: float | None
    """The same at the year's end."""


class Comparison(Answer):
    """The premium of the same policy with one thing changed."""

    net_single: float
    """The net single premium."""
    net_annual: float
    """The net premium of the first year."""
    gross_annual: float
    """The gross premium of the first year."""


class Comparisons(Answer):
    """Each is present where it differs from the policy as asked, and can be priced."""

    independent: NotRequired[Comparison]
    """With independent lives."""
    unrated: NotRequired[Comparison]
    """Without ratings."""
    unimproved: NotRequired[Comparison]
    """Without mortality improvement."""
    level: NotRequired[Comparison]
    """With a level premium."""


class IllustrationYear(Answer):
    """One policy year, for a policy that stays in force through it."""

    year: int
    """The policy year, from 1."""
    premium: float
    """The bills of the year, not rounded."""
    premiums_paid: float
    """The bills so far."""
    death_benefit: float
    """For a death in the year's last month, refunds included."""
    survival_benefit: float
    """What is paid in the year while the policy is in force, annuities included."""
    cash_value: float
    """What a lapse is paid at the year's end."""
    reserve: NotRequired[float]
    """Under `reserving`, at the year's end: after its survival benefit, and before the next premium."""
    paid_up_sum_assured: NotRequired[float]
    """The sum whose benefits the cash value would buy. Given where every benefit is a share of the sum assured."""


class PolicyAnswer(Answer):
    """A summary has only `premium`, `present_values`, `warnings` and any `loss`."""

    premium: Premiums
    """What the policyholder pays."""
    present_values: PolicyValues
    """Present values at issue."""
    warnings: list[Notice]
    """What to know before relying on the answer."""
    loss: NotRequired[LossAnswer]
    """The distribution of the gross loss at issue, if the request has `loss`."""
    comparisons: NotRequired[Comparisons]
    """What dependence, ratings, improvement and the premium's pattern do to the premium."""
    steps: NotRequired[list[Step]]
    """The calculation in order."""
    schedule: NotRequired[list[PolicyYear]]
    """One row per policy year. The `value` of each term adds up to its present value."""
    cash_flows: NotRequired[list[DatedTerms]]
    """One row per date, where money moves within the year."""
    reserves: NotRequired[list[Reserve]]
    """The reserve at each whole time, given that all lives are alive then, but for the policy's `deaths`."""
    illustration: NotRequired[list[IllustrationYear]]
    """With `cash_values` or `reserving`: one row per policy year."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""

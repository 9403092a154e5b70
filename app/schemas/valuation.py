"""The parts of an answer that policies and multiple-decrement covers share."""

from typing import NotRequired

from app.schemas.base import Answer


class NetAndGross(Answer):
    """A figure without expenses and with them."""

    net: float
    """Without expenses."""
    gross: float
    """With expenses."""


class YearPremium(NetAndGross):
    """P_k, the yearly premium of one policy year."""

    year: int
    """The policy year, from 1."""


class ByExpense(Answer):
    """A figure for each kind of expense."""

    per_policy: float
    """Expenses per policy."""
    per_mille: float
    """Expenses per mille of the sum assured."""
    premium_share: float
    """The share of each premium."""
    per_claim: float
    """Expenses paid with claims."""
    refund: float
    """What a refund of gross premiums returns beyond a refund of net premiums."""
    total: float
    """The sum of these."""


class Premiums(Answer):
    """What the policyholder pays."""

    net_single: float
    """The net premium if paid once at issue. A refund then returns that premium."""
    net_annual: float
    """P₁, the net premium of the first year."""
    gross_annual: float
    """P₁ with expenses, or `premium.amount` where that is given."""
    required_gross_annual: NotRequired[float]
    """Beside `premium.amount`: the P₁ that equivalence asks for."""
    instalment: float
    """The first bill, rounded if `round_to` asks for it."""
    by_year: list[YearPremium]
    """The premium of each year."""
    total: NotRequired[NetAndGross]
    """All the premiums that can fall due, not discounted. Absent where they never end."""
    level: NotRequired[NetAndGross]
    """Beside a premium that varies: the level yearly premium of the same policy."""
    loadings: NotRequired[ByExpense]
    """With expenses: the gross P₁ by equivalence less `net_annual`, split as the expenses' present values are."""


class CommonValues(Answer):
    """Present values at issue."""

    benefits_total: float
    """All benefits, on the net basis."""
    premium_annuity: float
    """1 a year, paid as the premium is."""
    premiums: NetAndGross
    """All premiums. Net equals `benefits_total`, and gross by equivalence equals that plus the expenses' total."""
    expenses: NotRequired[ByExpense]
    """Expenses, where there are any."""


class Term(Answer):
    """One cash flow in one row: value = amount × probability × discount.

    Where a row holds several payments, `probability` is their sum, and `amount` and `discount` are weighted means.
    """

    amount: float
    """The money paid."""
    probability: float
    """The probability that it is paid."""
    expected: float
    """amount × probability: the expected cash flow, not discounted."""
    discount: float
    """The discount factor of the payment date. For a payment at once, its mean over the moment of exit."""
    value: float
    """The present value at issue."""


class Terms(Answer):
    """Every cash flow of one year, or of one date."""

    benefits: list[Term]
    """Each benefit in the request's order, on the net basis."""
    premium_annuity: Term
    """1 a year, paid as the premium is."""
    net_premium: Term
    """The net premium."""
    gross_premium: NotRequired[Term]
    """The gross premium, where there are expenses."""
    expenses: NotRequired[dict[str, Term]]
    """Each kind of expense, named as in `present_values.expenses`."""


class DatedTerms(Terms):
    """The cash flows of one date. A payment at once stands at the end of the period in which it falls."""

    time: float
    """Years from issue."""


class YearTerms(Terms):
    """The cash flows of one policy year."""

    year: int
    """The policy year, from 1."""
    time: float
    """The year's end in years from issue: the term's end, in a part year."""
    discount_start: float
    """v at the year's start."""
    discount_end: float
    """v at the year's end."""


class Reserve(NetAndGross):
    """The prospective reserve, before the payments in advance that are then due."""

    time: int
    """Years from issue."""
    probability: float
    """The probability, at issue, of the event that the reserve assumes."""
    benefits: float
    """The value then of the benefits to come, on the net basis."""
    premiums: float
    """The value then of the net premiums to come. `net` is `benefits` less this."""

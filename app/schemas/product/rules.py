"""Rules for reserves and for cash values."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.base import MAX_YEARS, Money, Number, Request, SignedMoney, choose, tag
from app.schemas.basis.assumptions import BY_YEAR, Assumptions, GrossAssumptions

_Shares = Annotated[list[Annotated[Number, Field(ge=0, le=10)]], BY_YEAR]


class _Floored(Request):
    floor: Literal["zero", "cash_value", "none"] = "zero"
    """The least that is held."""


class _OnBasis(_Floored):
    assumptions: Assumptions | None = None
    """By default the policy's own."""


class NetReserve(_OnBasis):
    """B(t) − G(t)·B(0)/G(0), with B the benefits to come and G the bills to come."""

    type: Literal["net"]


class ZillmerReserve(_OnBasis):
    """B(t) − G(t)·(B(0) + allowance)/G(0). Give one of the two allowances."""

    type: Literal["zillmer"]
    allowance_per_mille: Annotated[Number, Field(ge=0, le=1000)] | None = None
    """Per thousand of the sum assured."""
    allowance_share_of_premiums: Annotated[Number, Field(ge=0, le=1)] | None = None
    """A share of the sum of all the bills."""


class PreliminaryTermReserve(_OnBasis):
    """The net reserve of the first year alone, and then that of a policy issued a year later."""

    type: Literal["full_preliminary_term"]


class GrossReserve(_Floored):
    """Benefits, expenses and surrenders to come, less the bills to come."""

    type: Literal["gross"]
    assumptions: GrossAssumptions | None = None
    """By default the policy's own, without lapses."""


class GivenReserve(_Floored):
    """Amounts that were worked out elsewhere."""

    type: Literal["amounts"]
    amounts: Annotated[list[SignedMoney], Field(min_length=1, max_length=MAX_YEARS + 1)]
    """Money at times 0, 1, 2, …: linear in between, and the last repeats."""


class NoReserve(_Floored):
    """Nothing but the floor."""

    type: Literal["none"]


class ZeroisedReserve(Request):
    """The least reserve that leaves no step after the first with a loss, on the experience basis."""

    type: Literal["zeroised"]
    floor: Literal["zero", "cash_value"] = "zero"
    """The least that is held."""


_Net = (
    Annotated[NetReserve, tag("net")]
    | Annotated[ZillmerReserve, tag("zillmer")]
    | Annotated[PreliminaryTermReserve, tag("full_preliminary_term")]
)
_Any = (
    _Net
    | Annotated[GrossReserve, tag("gross")]
    | Annotated[GivenReserve, tag("amounts")]
    | Annotated[NoReserve, tag("none")]
)
_TYPES = "an object whose `type` is net, zillmer, full_preliminary_term"

NetRule = Annotated[_Net, choose("an object whose `type` is net, zillmer or full_preliminary_term")]
ReserveRule = Annotated[_Any, choose(f"{_TYPES}, gross, amounts or none")]
ProfitReserveRule = Annotated[
    _Any | Annotated[ZeroisedReserve, tag("zeroised")], choose(f"{_TYPES}, gross, amounts, none or zeroised")
]


class ShareOfReserve(Request):
    """A share of a reserve, where that is above 0."""

    type: Literal["share_of_reserve"]
    shares: _Shares
    """By policy year, its end included; the last repeats."""
    reserve: NetRule
    """The rule that gives the reserve."""


class PerMilleValues(Request):
    """A filed table of cash values."""

    type: Literal["per_mille"]
    values: Annotated[list[Annotated[Money, Field(le=1e5)]], BY_YEAR]
    """At the end of years 1, 2, …, per thousand of the sum assured: linear in between, and the last holds."""


class ShareOfPremiums(Request):
    """A share of the bills that have been sent."""

    type: Literal["share_of_premiums"]
    shares: _Shares
    """By policy year, its end included; the last repeats."""


CashValues = Annotated[
    Annotated[ShareOfReserve, tag("share_of_reserve")]
    | Annotated[PerMilleValues, tag("per_mille")]
    | Annotated[ShareOfPremiums, tag("share_of_premiums")],
    choose("an object whose `type` is share_of_reserve, per_mille or share_of_premiums"),
]

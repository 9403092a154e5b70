"""A benefit's amount: level, or a schedule counted from the benefit's start."""

from typing import Annotated, Literal

from pydantic import Field

from app.schemas.base import MAX_YEARS, GrowthRate, Money, Months, Number, Request, SignedMoney, choose, tag

ByYear = Annotated[list[Money], Field(min_length=1, max_length=2 * MAX_YEARS)]
LoanRate = Annotated[Number, Field(ge=0, lt=1)]


class ArithmeticAmount(Request):
    """first, first + step, first + 2·step, …"""

    type: Literal["arithmetic"]
    first: Money
    """The amount in the first year."""
    step: SignedMoney
    """The change each year. No amount may become negative."""


class GeometricAmount(Request):
    """first, first·(1 + rate), first·(1 + rate)², …"""

    type: Literal["geometric"]
    first: Money
    """The amount in the first year."""
    rate: GrowthRate
    """The growth each year, as a decimal."""


class Loan(Request):
    """The balance, at the start of the month of death, of a loan repaid monthly: by default from `start` to `end`."""

    type: Literal["loan"]
    principal: Money | None = None
    """The sum lent. Leave it out under `share`, where it is the sum assured."""
    rate: LoanRate | None = None
    """The nominal yearly rate: rate/12 is charged each month. Not for `straight_line`."""
    repayment: Literal["level_instalments", "straight_line"] = "level_instalments"
    """Level instalments of principal and interest, or equal parts of the principal."""
    months: Months | None = None
    """The loan's own length, from issue. Its balance then follows the loan, whatever the cover's dates."""


_Yearly = (
    Annotated[Money, tag("number")]
    | Annotated[ByYear, tag("list")]
    | Annotated[ArithmeticAmount, tag("arithmetic")]
    | Annotated[GeometricAmount, tag("geometric")]
)
_FORMS = "a number, a list with one entry per year, or an object whose `type` is"

Amount = Annotated[_Yearly, choose(f"{_FORMS} arithmetic or geometric")]
DeathAmount = Annotated[_Yearly | Annotated[Loan, tag("loan")], choose(f"{_FORMS} arithmetic, geometric or loan")]

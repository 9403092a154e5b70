"""How lives depend on each other."""

from typing import Literal, NotRequired

from pydantic import with_config
from typing_extensions import TypedDict

from app.schemas.base import ANSWER, Detail, Number, Request
from app.schemas.workings import Basis, Notice, Step

Family = Literal["independence", "frank", "clayton", "gumbel", "joe", "gaussian"]


class CopulaChoice(Request):
    """A family, and its strength as exactly one of `theta`, `tau` and `alpha`. Independence takes none of them."""

    family: Family
    """The copula family."""
    theta: Number | None = None
    """The family's parameter. For `gaussian`, it is the correlation of every pair."""
    tau: Number | None = None
    """Kendall's tau, between −1 and 1, from which theta is worked out."""
    alpha: Number | None = None
    """For `frank` only: −theta, the sign that much of the actuarial literature uses."""


class Dependence(CopulaChoice):
    """The copula that ties the lives together. Give exactly one of `theta`, `tau` and `alpha`."""

    applied_to: Literal["deaths", "survival"] | None = None
    """`deaths`: P(all dead) = C(F₁, F₂, …). `survival`: P(all alive) = C(S₁, S₂, …).

    Required except where both agree: independence, Gaussian, and Frank on two lives.
    """
    measured_from: Literal["issue", "birth"] = "issue"
    """`issue` ties the future lifetimes. `birth` ties the ages at death, given that all are alive at issue."""


class ConvertRequest(CopulaChoice):
    """A copula of two lives, by its parameter or by Kendall's tau."""

    detail: Detail = "full"


@with_config(ANSWER)
class ConvertAnswer(TypedDict):
    """One copula's strength, on each of the usual scales."""

    family: Family
    """The copula family."""
    theta: float
    """The family's parameter. It is 0 for independence."""
    alpha: NotRequired[float]
    """For `frank`: −theta."""
    tau: float
    """Kendall's tau."""
    spearman_rho: float
    """Spearman's rank correlation."""
    lower_tail: float
    """The limit of P(V ≤ u | U ≤ u) as u falls to 0. On deaths, it ties early deaths together."""
    upper_tail: float
    """The limit of P(V > u | U > u) as u rises to 1. On deaths, it ties long lives together."""
    warnings: list[Notice]
    """What to know before using this copula."""
    steps: NotRequired[list[Step]]
    """The calculation in order."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""

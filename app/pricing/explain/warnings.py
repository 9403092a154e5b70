"""What a user should know about a policy's price."""

import numpy as np

from app.pricing.basis.dependence import strength_warnings
from app.pricing.explain.statement import Statement
from app.pricing.policies.policy import ResolvedPolicy
from app.pricing.valuing.billing import Prices
from app.schemas.product.premium import PremiumTerms
from app.schemas.workings import Notice

LAW_CLOSED: Notice = {
    "code": "law_closed_at_130",
    "detail": "A law is closed with a rate of 1 at age 130, and enough lives reach that age to move the premium by "
    "more than 1e-9 of itself. Check the law's parameters, or end the cover earlier.",
}
ROUNDED_AWAY: Notice = {
    "code": "bill_rounded_to_zero",
    "detail": "`round_to` takes a premium's instalment down to 0. Use a smaller multiple, or round up.",
}


def rounded_away(premium: PremiumTerms, prices: Prices) -> list[int]:
    """The rows whose bill is 0 only through its rounding."""
    return np.flatnonzero((prices.instalment == 0) & (prices.gross_annual > 0)).tolist() if premium.round_to else []


def request_warnings(policy: ResolvedPolicy) -> list[Notice]:
    """Those that hold whatever the rows are."""
    spec = policy.request.dependence
    if spec and spec.family != "independence" and len(policy.request.lives) == 1:
        return [{"code": "dependence_unused", "detail": "With one life, the dependence changes nothing."}]
    return strength_warnings(policy.basis.dependence.copula.tau)


def benefit_warnings(statement: Statement, error: float) -> list[Notice]:
    """`error` bounds that of the row's probabilities."""
    warnings: list[Notice] = []
    for index, value in enumerate(statement.benefit_values):
        if error and error > 1e-7 * statement.valuation.benefits[index].probability[statement.row].sum():
            detail = (
                f"Benefit {index} is so unlikely that rounding matters: its probabilities are good to {error:.1e}. "
                "Take its value as next to nothing, not as exact."
            )
            warnings.append({"code": "limited_accuracy", "detail": detail})
        elif value == 0:
            detail = f"Benefit {index} is worth 0: it has no amount, or cannot fall due. Check its dates and the ages."
            warnings.append({"code": "benefit_worth_nothing", "detail": detail})
    return warnings

"""What a user should know about a policy's price."""

import numpy as np

from app.pricing.basis.dependence import strength_warnings
from app.pricing.product.product import Product
from app.pricing.quote.quote import Quote
from app.pricing.valuing.billing import Prices
from app.pricing.valuing.limiting_age import CLOSURE, moved_by_closure
from app.schemas.product.premium import PremiumTerms
from app.schemas.workings import Notice

ROUNDED_AWAY: Notice = {
    "code": "bill_rounded_to_zero",
    "detail": "`round_to` takes a premium's instalment down to 0. Use a smaller multiple, or round up.",
}


def rounds_away(premium: PremiumTerms, prices: Prices) -> bool:
    return bool(premium.round_to and np.count_nonzero((prices.instalment == 0) & (prices.gross_annual > 0)))


def product_warnings(product: Product) -> list[Notice]:
    spec = product.request.dependence
    if spec and spec.family != "independence" and len(product.books) == 1:
        return [{"code": "dependence_unused", "detail": "With one life, the dependence changes nothing."}]
    return strength_warnings(product.dependence.copula.tau)


def quote_warnings(quote: Quote) -> list[Notice]:
    product, statement = quote.product, quote.statement
    warnings = product_warnings(product)
    if moved_by_closure(product, quote.risks, quote.plan.years, statement.figures):
        warnings.append(CLOSURE)
    if rounds_away(product.request.premium, statement.prices):
        warnings.append(ROUNDED_AWAY)
    error = quote.law.error.item()
    for index, (flow, value) in enumerate(zip(statement.valuation.benefits, statement.benefit_values, strict=True)):
        if error and error > 1e-7 * flow.probability.sum():
            detail = (
                f"Benefit {index} is so unlikely that rounding matters: its probabilities are good to {error:.1e}. "
                "Take its value as next to nothing, not as exact."
            )
            warnings.append({"code": "limited_accuracy", "detail": detail})
        elif value == 0:
            detail = f"Benefit {index} is worth 0: it has no amount, or cannot fall due. Check its dates and the ages."
            warnings.append({"code": "benefit_worth_nothing", "detail": detail})
    return warnings

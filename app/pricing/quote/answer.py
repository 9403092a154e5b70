"""The price of one policy."""

import math
from typing import cast

import numpy as np

from app.engine.arrays import Floats
from app.engine.copulas.joint import INDEPENDENT
from app.engine.lives.survival import SurvivalCurve
from app.engine.models.joint_law import Status
from app.engine.valuation.equivalence import Valuation
from app.errors import Refusal
from app.pricing.context import Context
from app.pricing.explain.schedule import date_rows, year_rows
from app.pricing.explain.statement import Statement
from app.pricing.explain.steps import premium_steps
from app.pricing.explain.warnings import quote_warnings
from app.pricing.explain.workings import basis
from app.pricing.product.contract import with_dependence
from app.pricing.quote.quote import Quote, draft_policy, quote_policy, value_draft
from app.pricing.quote.reserves import policy_reserves
from app.schemas.policies.answer import Comparison, Comparisons, LifeYear, PolicyAnswer, PolicyValues, PolicyYear
from app.schemas.policies.policy import Policy


def price_policy(request: Policy, context: Context) -> PolicyAnswer:
    return explain(quote_policy(request, context), context)


def summary(quote: Quote) -> PolicyAnswer:
    statement = quote.statement
    values = cast(PolicyValues, statement.present_values())
    values["benefits"] = [
        {"type": cover.spec.type, "value": value}
        for cover, value in zip(quote.product.covers, statement.benefit_values, strict=True)
    ]
    return {"premium": statement.premiums(), "present_values": values, "warnings": quote_warnings(quote)}


def explain(quote: Quote, context: Context) -> PolicyAnswer:
    """The answer, in the detail that the request asked for."""
    answer, product = summary(quote), quote.product
    if product.request.detail == "summary":
        return answer
    answer["comparisons"] = _comparisons(quote, context)
    labels = [f"benefit {index} ({cover.spec.type})" for index, cover in enumerate(product.covers)]
    answer["steps"] = premium_steps(quote.statement, labels)
    answer["schedule"] = _schedule(quote)
    if dates := date_rows(quote.statement):
        answer["cash_flows"] = dates
    answer["reserves"] = policy_reserves(quote, answer["warnings"])
    answer["basis"] = basis(product.filled_request(), product.tables)
    return answer


def _schedule(quote: Quote) -> list[PolicyYear]:
    product, law, term = quote.product, quote.law, quote.product.term_months
    years = max(quote.plan.years if term else 0, *(leg.timetable.years for leg in quote.plan.contract.legs))
    months = np.arange(0, 12 * years + 1, 12)
    grid = range(0, 12 * years + 1, 12)
    if (
        term % 12
        and term > 12 * (years - 1)
        and all(leg.timetable.last_month <= term for leg in quote.plan.contract.legs)
    ):
        months[-1] = term
        step = math.gcd(term, 12)
        in_force = law.in_force(product.status, range(0, term + 1, step))[0, months // step]
        cuts = [curve.at(law.policy, months / 12) for curve in law.curves]
    else:
        in_force = law.in_force(product.status, grid)[0]
        cuts = [curve.on_grid(grid) for curve in law.curves]
    known = [life.known.item() for life in quote.risks.lives]
    status = _shown(in_force, _years_known(quote, product.status) + 1)
    copula = _shown(product.dependence.value(cuts)[0, 1:], min(known))
    lives = [
        _life_years(life.age.item(), curve, cut.alive[0, 1:], years_known)
        for life, curve, cut, years_known in zip(quote.risks.lives, law.curves, cuts, known, strict=True)
    ]
    factors = [
        {"lives": list(each), "copula": value, "in_force_start": start, "in_force_end": end}
        for each, value, start, end in zip(zip(*lives, strict=True), copula, status, status[1:], strict=False)
    ]
    return cast(list[PolicyYear], year_rows(quote.statement, product.curve, months[1:] / 12, factors))


def _years_known(quote: Quote, status: Status) -> float:
    """How long the status's probability follows from rates that the tables have."""
    known = min(quote.risks.lives[life].known.item() for life in status.lives)
    if known < np.inf and status.reach([life.reach() for life in quote.risks.lives]).item() <= known:
        return np.inf
    return known


def _life_years(age: int, curve: SurvivalCurve, survival: Floats, known: float) -> list[LifeYear]:
    figures = zip(_shown(curve.rates[0], known), _shown(survival, known), strict=False)
    return [{"age": attained, "rate": rate, "survival": alive} for attained, (rate, alive) in enumerate(figures, age)]


def _shown(figures: Floats, known: float) -> list[float | None]:
    shown: list[float | None] = figures.tolist()
    return shown if known >= len(shown) else shown[: int(known)] + [None] * (len(shown) - int(known))


def _comparisons(quote: Quote, context: Context) -> Comparisons:
    """One that cannot be priced, such as an unshifted age outside the table, is left out."""
    product, request, found = quote.product, quote.product.request, Comparisons()
    if not product.dependence.independent:
        law = with_dependence(list(quote.law.curves), INDEPENDENT, product.from_birth)
        try:
            valuation = Valuation(quote.plan.contract, law, product.curve)
            found["independent"] = _headline(Statement(valuation, request.premium, request.sum_assured))
        except Refusal:
            pass
    if any(life.rating and life.rating.model_dump(exclude_defaults=True) for life in request.lives):
        lives = [life.model_copy(update={"rating": None}) for life in request.lives]
        try:
            unrated = value_draft(draft_policy(request.model_copy(update={"lives": lives}), context))
            found["unrated"] = _headline(unrated.statement)
        except Refusal:
            pass
    if level := quote.statement.level():
        found["level"] = _headline(quote.statement) | {"net_annual": level["net"], "gross_annual": level["gross"]}
    return found


def _headline(statement: Statement) -> Comparison:
    single = statement.prices.net_single.item()
    return {"net_single": single, "net_annual": statement.net.first, "gross_annual": statement.gross.first}

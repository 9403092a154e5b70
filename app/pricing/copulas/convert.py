"""Converts between a copula's parameter and the measures of dependence."""

from typing import NamedTuple

from app.pricing.basis.dependence import resolve_copula, strength_warnings
from app.pricing.context import Context
from app.pricing.explain.workings import basis, step
from app.schemas.copulas.convert import ConvertAnswer, ConvertRequest
from app.schemas.workings import Step


class Formulas(NamedTuple):
    tau: str
    spearman_rho: str = "12·∫∫ C(u, v) du dv − 3"
    lower_tail: str = "0"
    upper_tail: str = "0"


FORMULAS = {
    "independence": Formulas("0", "0"),
    "frank": Formulas("1 − 4/theta + (4/theta²)·∫ t/(e^t − 1) dt, from 0 to theta"),
    "clayton": Formulas("theta/(theta + 2)", lower_tail="2^(−1/theta) if theta > 0, or else 0"),
    "gumbel": Formulas("1 − 1/theta", upper_tail="2 − 2^(1/theta)"),
    "joe": Formulas("1 + 2·(digamma(2) − digamma(1 + 2/theta))/(2 − theta)", upper_tail="2 − 2^(1/theta)"),
    "gaussian": Formulas("(2/π)·asin(theta)", "(6/π)·asin(theta/2)"),
}


def convert_copula(request: ConvertRequest, context: Context) -> ConvertAnswer:
    copula = resolve_copula(request, lives=2, pointer="")
    context.afford(3e-3, "", "A conversion cannot be made smaller: the limit must be raised.")
    tau = copula.tau if request.tau is None else request.tau
    answer: ConvertAnswer = {
        "family": request.family,
        "theta": copula.theta,
        "tau": tau,
        "spearman_rho": copula.spearman_rho,
        "lower_tail": copula.lower_tail,
        "upper_tail": copula.upper_tail,
        "warnings": strength_warnings(tau),
    }
    if request.family == "frank":
        answer["alpha"] = 0.0 - copula.theta
    if request.detail == "full":
        answer["steps"], answer["basis"] = _steps(request, answer), basis(request)
    return answer


def _steps(request: ConvertRequest, answer: ConvertAnswer) -> list[Step]:
    formulas = FORMULAS[request.family]
    if request.tau is None:
        source = "0" if request.family == "independence" else "given" if request.alpha is None else "−alpha"
        first = step("theta", "The copula's parameter", source, answer["theta"])
        second = step("tau", "Kendall's tau", formulas.tau, answer["tau"], "theta")
    else:
        first = step("tau", "Kendall's tau", "given", answer["tau"])
        second = step("theta", "The copula's parameter", f"solves tau = {formulas.tau}", answer["theta"], "tau")
    return [
        first,
        second,
        step("spearman_rho", "Spearman's rank correlation", formulas.spearman_rho, answer["spearman_rho"], "theta"),
        step("lower_tail", "Dependence in the lower tail", formulas.lower_tail, answer["lower_tail"], "theta"),
        step("upper_tail", "Dependence in the upper tail", formulas.upper_tail, answer["upper_tail"], "theta"),
    ]

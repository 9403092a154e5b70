"""Builds and values the contract of policies that share their dates."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Floats
from app.engine.copulas.events import Cut
from app.engine.copulas.joint import Dependence
from app.engine.lives.survival import Lives, SurvivalCurve
from app.engine.models.joint_law import JointLaw, State, Status, Widowed
from app.engine.valuation.cash_flows import Leg
from app.engine.valuation.equivalence import Contract
from app.engine.valuation.timetable import years_begun
from app.errors import Faults
from app.pricing.basis.interest import check_discounts
from app.pricing.policies.model_points import Risks
from app.pricing.product.benefits import Setting
from app.pricing.product.premium import check_premium_term, premium_leg, running_expenses
from app.pricing.product.product import Product
from app.pricing.row_faults import Reject

# Conditioning on an event less likely than this would lose the answer to underflow.
_LEAST_CONDITION = 1e-200


@dataclass(frozen=True, slots=True)
class Plan:
    contract: Contract
    years: int
    """The policy years that the contract, its schedule and its reserves reach into."""


def open_reaches(product: Product, risks: Risks) -> dict[Status, Floats]:
    """For each status that sets the length of a leg: the years by which it has surely failed.

    Where a table stops before that is sure, it is past the end of the table, so that `joint_law` refuses the leg.
    """
    statuses = product.open_statuses(whole_life=int(np.count_nonzero(risks.term)) < len(risks))
    if not statuses:
        return {}
    reaches = [life.reach() for life in risks.lives]
    found = {}
    for status in statuses:
        reach = status.reach(reaches)
        if np.isinf(reach).any():
            known = [np.nan_to_num(risks.lives[life].known, posinf=0) for life in status.lives]
            reach = np.where(np.isinf(reach), np.max(known, axis=0) + 2, reach)
        found[status] = reach
    return found


def plan_contract(
    product: Product, term: int, premium_term: int, reach: Mapping[Status, float], loan_rate: Floats | None = None
) -> Plan:
    """`term` is in months and `premium_term` in years, as in `Risks`."""
    request, faults = product.request, Faults()
    check_premium_term(premium_term, term, faults)
    faults.refuse_if_any()
    premium_end = min(12 * premium_term or term, term or math.inf) or 12 * reach[product.premium_status]
    premium, pattern = premium_leg(
        request.premium, product.premium_status, int(premium_end), not (term or premium_term)
    )
    setting = Setting(term, reach, premium, loan_rate)
    benefits = []
    for cover in product.covers:
        with faults:
            benefits.append(cover.leg(setting))
    faults.refuse_if_any()
    expenses = running_expenses(
        request.expenses, premium, product.status, term or 12 * int(reach.get(product.status, 0))
    )
    if request.expenses and request.expenses.per_claim:
        for cover, leg in zip(product.covers, benefits, strict=True):
            if cover.has_claims:
                amounts = np.full(len(leg.timetable.paid), request.expenses.per_claim)
                expenses.append(("per_claim", Leg(leg.state, leg.timetable, amounts)))
    contract = Contract(benefits, premium, pattern, expenses)
    ends = [cover.last_month(term) for cover in product.covers] + [leg.timetable.last_month for leg in contract.legs]
    years = max(years_begun(max(term, *ends)), *(leg.timetable.years for leg in contract.legs))
    check_discounts(product.curve, years)
    return Plan(contract, years)


def joint_law(product: Product, plan: Plan, lives: list[Lives], reject: Reject) -> JointLaw:
    """The law at issue. Rows that need a rate which their table lacks are rejected."""
    if not all(life.book.closed for life in lives):
        _check_rates(product, plan, lives, reject)
    starts = [
        _since_birth(product, index, life, reject) if product.from_birth else None for index, life in enumerate(lives)
    ]
    rule = product.request.fractional_ages
    curves = [SurvivalCurve(life.rates(plan.years), rule, start) for life, start in zip(lives, starts, strict=True)]
    law = with_dependence(curves, product.dependence, product.from_birth)
    if product.from_birth:
        given = law.given
        reject(
            (given.holds < _LEAST_CONDITION + 1e9 * given.error)[:, 0],
            "/dependence/measured_from",
            "impossible_condition",
            "From birth, these lives have next to no chance of all reaching their ages under this copula. "
            "Measure the dependence from issue, or weaken it.",
        )
    return law


def with_dependence(curves: list[SurvivalCurve], dependence: Dependence, from_birth: bool) -> JointLaw:
    policy = np.arange(len(curves[0].rates))[:, None]
    return JointLaw(curves, dependence, policy, np.zeros(policy.shape) if from_birth else None)


def _since_birth(product: Product, index: int, life: Lives, reject: Reject) -> Cut:
    dead, alive = life.since_birth()
    reject(
        np.isnan(alive[:, 0]),
        f"/lives/{index}/mortality",
        "no_rates_from_birth",
        f"Dependence measured from birth needs rates from age 0, and {product.sources[index][0].label} lacks them. "
        "Use a table that has them, or measure from issue.",
    )
    return Cut(np.nan_to_num(dead), np.nan_to_num(alive, nan=1))


def _check_rates(product: Product, plan: Plan, lives: list[Lives], reject: Reject) -> None:
    reaches = [life.reach() for life in lives]
    needed = np.zeros((len(lives), len(reaches[0])))
    for leg in plan.contract.legs:
        assert isinstance(leg.state, State)
        for status, month in _observed(leg.state, leg.timetable.last_month):
            years = np.minimum(status.reach(reaches), years_begun(month))
            needed[list(status.lives)] = np.maximum(needed[list(status.lives)], years)
    for index, life in enumerate(lives):

        def advice(row: int, index: int = index, life: Lives = life) -> str:
            known = int(life.known[row])
            return (
                f"This policy needs a rate at age {life.age[row] + known}, but {product.sources[index][0].label} stops "
                f"before it and is not closed. End the cover within {known} years, or use a table that ends in 1."
            )

        reject(needed[index] > life.known, f"/lives/{index}/mortality", "beyond_table", advice)


def _observed(state: State, month: int) -> list[tuple[Status, int]]:
    """The statuses that a state depends on, each with the last month at which it matters."""
    if not isinstance(state, Widowed):
        return [(state, month)]
    return [(Status((state.life,), 1), month), (Status(state.others, len(state.others)), int(min(month, state.end)))]

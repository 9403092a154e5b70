"""Lays out the flows that made a price, by policy year and by date."""

from collections.abc import Callable
from typing import cast

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.cash_flows import Flow
from app.engine.equivalence import LEVEL
from app.engine.interest import DiscountCurve
from app.engine.timetable import Timetable
from app.pricing.statement import Statement
from app.schemas.valuation import DatedTerms, Term, Terms, YearTerms

_NOTHING: Term = {"amount": 0.0, "probability": 0.0, "expected": 0.0, "discount": 0.0, "value": 0.0}

_Column = list[tuple[Flow, Floats]]  # flows that are shown as one, each with its amounts in money
_Place = Callable[[Timetable], Ints]  # the row of each payment


def year_rows(statement: Statement, curve: DiscountCurve, ends: Floats) -> list[YearTerms]:
    """`ends` holds the end of each policy year."""
    discounts = curve.discount(ends).tolist()
    terms = _rows(statement, lambda timetable: timetable.year, len(ends))
    columns = zip(ends.tolist(), [1.0, *discounts], discounts, terms, strict=False)
    return [
        cast(YearTerms, {"year": year, "time": time, "discount_start": start, "discount_end": end, **row})
        for year, (time, start, end, row) in enumerate(columns, 1)
    ]


def date_rows(statement: Statement) -> list[DatedTerms]:
    """Empty where all money moves at whole years."""
    timetables = {leg.timetable for leg in statement.valuation.contract.legs}
    if not any(timetable.at_once or np.count_nonzero(timetable.paid % 12) for timetable in timetables):
        return []
    months = np.unique(np.concatenate([timetable.paid for timetable in timetables]))
    terms = _rows(statement, lambda timetable: np.searchsorted(months, timetable.paid), len(months))
    return [cast(DatedTerms, {"time": month / 12, **row}) for month, row in zip(months.tolist(), terms, strict=True)]


def _rows(statement: Statement, place: _Place, size: int) -> list[Terms]:
    valuation, net, gross = statement.valuation, statement.net, statement.gross
    premium = valuation.premium
    benefits = [_terms([(flow, net.amounts(flow.leg))], place, size) for flow in valuation.benefits]
    annuity = _terms([(premium, premium.leg.amounts[LEVEL])], place, size)
    premiums = _terms([(premium, net.amounts(premium.leg))], place, size)
    rows: list[Terms] = [
        {"benefits": terms, "premium_annuity": unit, "net_premium": paid}
        for unit, paid, *terms in zip(annuity, premiums, *benefits, strict=True)
    ]
    if not valuation.expenses:
        return rows
    columns: dict[str, _Column] = {}
    for kind, flow in valuation.expenses:
        columns.setdefault(kind, []).append((flow, gross.amounts(flow.leg)))
    if statement.refunds:
        columns["refund"] = [(flow, gross.amounts(flow.leg) - net.amounts(flow.leg)) for flow in statement.refunds]
    expenses = [_terms(column, place, size) for column in columns.values()]
    gross_premiums = _terms([(premium, gross.amounts(premium.leg))], place, size)
    for row, paid, *terms in zip(rows, gross_premiums, *expenses, strict=True):
        row["gross_premium"] = paid
        row["expenses"] = dict(zip(columns, terms, strict=True))
    return rows


def _terms(column: _Column, place: _Place, size: int) -> list[Term]:
    """One term for each row. A payment that has a row to itself keeps its own figures, to the last bit."""
    terms = [_NOTHING] * size
    for flow, amounts in column:
        payments = zip(
            place(flow.leg.timetable).tolist(),
            amounts.tolist(),
            flow.probability[0].tolist(),
            flow.discount.ravel().tolist(),
            strict=True,
        )
        for row, amount, probability, discount in payments:
            expected = amount * probability
            value = expected * discount
            earlier = terms[row]
            if earlier is not _NOTHING:
                probability += earlier["probability"]
                expected += earlier["expected"]
                value += earlier["value"]
                amount = expected / probability if probability else amount
                discount = value / expected if expected else discount
            terms[row] = {
                "amount": amount,
                "probability": probability,
                "expected": expected,
                "discount": discount,
                "value": value,
            }
    return terms

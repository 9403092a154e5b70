"""One quote as a workbook, in which the present values and the premium are live formulas.

Probabilities are values, from the engine. Everything that is made of them is a formula: each payment's present value
on `Payments`, their sums by year on `Schedule`, and the equation for the premium on `Premium`.
"""

from dataclasses import dataclass

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from app.engine.valuation.cash_flows import Flow, Unit
from app.engine.valuation.equivalence import LEVEL, SHAPE, SINGLE, STEP
from app.engine.valuation.interest import Flat
from app.files.outputs.workbooks import SECONDS_PER_CELL, Cell, Formula, Page, Workbook
from app.pricing.explain.statement import SolvedPremium
from app.pricing.quote.quote import Quote
from app.schemas.policies.answer import PolicyAnswer
from app.schemas.policies.policy import Policy

_PAYMENT_HEADINGS = [
    *("Cash flow", "Policy year", "Time", "Probability", "Discount factor", "Amount", "Present value"),
    *("Money, or share of the sum assured", "Per 1 of level premium", "Per 1 of first premium", "Per 1 of step"),
    "Per 1 of single premium",
]
_UNIT_COLUMNS = {LEVEL: "I", SHAPE: "J", STEP: "K", SINGLE: "L"}

# The figures at the top of `Premium`, by their cells.
_SUM, _RATE, _STEP, _STEP_SHARE, _SINGLE, _NET, _GROSS, _BILL, _ANNUITY, _NET_STEP, _GROSS_STEP = (
    f"Premium!$B${row}" for row in range(2, 13)
)
_FIRST_SUM_ROW = 13

_NOTES = [
    ("Inputs", "Change the sum assured, a flat interest rate or the step on Premium, and the figures follow."),
    ("Values", "Rates, survival, the copula, probabilities and reserves are values from the engine."),
]


@dataclass(frozen=True, slots=True)
class _Stream:
    """One flow's rows on `Payments`."""

    name: str
    flow: Flow
    solved: SolvedPremium
    gross: bool
    first_row: int

    def cells(self, column: str) -> str:
        last = self.first_row + len(self.flow.leg.timetable.paid) - 1
        return f"Payments!${column}${self.first_row}:${column}${last}"

    def value_of(self, unit: int) -> str:
        return f"SUMPRODUCT({self.cells(_UNIT_COLUMNS[unit])},{self.cells('D')},{self.cells('E')})"


def workbook_seconds(quote: Quote) -> float:
    payments = sum(len(stream.flow.leg.timetable.paid) for stream in _streams(quote))
    return 3 * payments * len(_PAYMENT_HEADINGS) * SECONDS_PER_CELL


def quote_workbook(quote: Quote, answer: PolicyAnswer) -> bytes:
    streams, book = _streams(quote), Workbook()
    live_rate = isinstance(quote.policy.basis.interest, Flat) and not any(s.flow.leg.timetable.at_once for s in streams)
    _premium(
        book.sheet("Premium", ["Figure", "Value", "As priced"], [58, 24], "#,##0.00####"), quote, streams, live_rate
    )
    _schedule(book, answer, streams)
    payments = book.sheet("Payments", _PAYMENT_HEADINGS, [34, 8, 9, 17])
    for stream in streams:
        _payments(payments, stream, live_rate)
    reserves = book.sheet("Reserves", ["Time", "Net reserve", "Gross reserve"], [8, 22], "#,##0.00####")
    reserves.extend([row["time"], row["net"], row["gross"]] for row in answer["reserves"])
    book.basis_sheet(_NOTES, answer["basis"], answer["warnings"])
    return book.close()


def _streams(quote: Quote) -> list[_Stream]:
    statement, valuation = quote.statement, quote.statement.valuation
    names = [f"Benefit {index} ({cover.spec.type})" for index, cover in enumerate(quote.policy.product.covers)]
    named = [(name, flow, False) for name, flow in zip(names, valuation.benefits, strict=True)]
    named.append(("Net premium", valuation.premium, False))
    if valuation.expenses:
        named += [(f"{name}, gross", flow, True) for name, flow, _ in named[:-1] if flow.leg.unit is Unit.PREMIUM]
        named += [(f"Expense ({kind})", flow, True) for kind, flow in valuation.expenses]
        named.append(("Gross premium", valuation.premium, True))
    streams, row = [], 2
    for name, flow, gross in named:
        if count := len(flow.leg.timetable.paid):
            streams.append(_Stream(name, flow, statement.gross if gross else statement.net, gross, row))
            row += count
    return streams


def _payments(page: Page, stream: _Stream, live_rate: bool) -> None:
    flow, leg = stream.flow, stream.flow.leg
    first, step = (_GROSS, _GROSS_STEP) if stream.gross else (_NET, _NET_STEP)
    amount_formula = {
        Unit.MONEY: "=H{0}",
        Unit.SUM_ASSURED: f"=H{{0}}*{_SUM}",
        Unit.PREMIUM: f"=J{{0}}*{first}+K{{0}}*{step}",
    }
    figures = (
        leg.timetable.year + 1,
        leg.timetable.times,
        flow.probability[0],
        flow.discount.ravel(),
        stream.solved.amounts(leg),
    )
    units = np.atleast_2d(leg.amounts).T.tolist()
    for row, ((year, time, probability, discount, amount), unit) in enumerate(
        zip(np.array(figures).T.tolist(), units, strict=True), stream.first_row
    ):
        page.add(
            [
                *(stream.name, year, time, probability),
                Formula(f"=(1+{_RATE})^(-C{row})", discount) if live_rate else discount,
                Formula(amount_formula[leg.unit].format(row), amount),
                Formula(f"=D{row}*E{row}*F{row}", amount * probability * discount),
                *([None, *unit] if leg.unit is Unit.PREMIUM else unit),
            ]
        )


def _premium(page: Page, quote: Quote, streams: list[_Stream], live_rate: bool) -> None:
    statement, request, pattern = quote.statement, quote.policy.request, quote.block.contract.pattern
    sums: list[tuple[str, Formula]] = []

    def cell(name: str, formula: str, value: float) -> str:
        sums.append((name, Formula(f"={formula}", value)))
        return f"$B${_FIRST_SUM_ROW + len(sums) - 1}"

    values = {
        s.first_row: cell(f"Present value: {s.name}", f"SUM({s.cells('G')})", s.solved.value(s.flow)) for s in streams
    }
    income = next(stream for stream in streams if stream.flow is statement.valuation.premium)

    def solve(basis: str, solved: SolvedPremium, step_cell: str) -> tuple[Formula, Formula, Formula]:
        """The first premium, the step and the single premium."""
        gross = basis == "Gross"
        outgo = [stream for stream in streams if stream.flow is not income.flow]
        fixed = [s for s in outgo if s.flow.leg.unit is not Unit.PREMIUM and (gross or not s.gross)]
        linked = [s for s in outgo if s.flow.leg.unit is Unit.PREMIUM and s.gross == gross]
        cost = cell(
            f"{basis}: outgo that does not depend on the premium",
            "+".join(values[s.first_row] for s in fixed) or "0",
            solved.cost,
        )
        margin = {
            unit: cell(
                f"{basis}: premiums less linked outgo, per 1 of {name}",
                "-".join(stream.value_of(unit) for stream in [income, *linked]),
                solved.margin(unit),
            )
            for unit, name in {
                LEVEL: "level premium",
                SHAPE: "first premium",
                STEP: "step",
                SINGLE: "single premium",
            }.items()
        }
        return (
            Formula(f"=({cost}-{step_cell}*{margin[STEP]})/{margin[SHAPE]}", solved.first),
            Formula(f"={_STEP}+IF({_STEP_SHARE}=0,0,{_STEP_SHARE}*{cost}/{margin[LEVEL]})", solved.step),
            Formula(f"={cost}/{margin[SINGLE]}", statement.net_single),
        )

    net, net_step, single = solve("Net", statement.net, _NET_STEP)
    gross, gross_step = Formula(f"={_NET}", net.value), Formula(f"={_NET_STEP}", net_step.value)
    if statement.valuation.expenses:
        gross, gross_step, _ = solve("Gross", statement.gross, _GROSS_STEP)
    rate = request.interest if live_rate and isinstance(request.interest, float) else "fixed in the discount factors"
    inputs: list[tuple[str, Cell]] = [
        ("Input: sum assured", request.sum_assured or 0),
        ("Input: interest rate", rate),
        ("Input: step of the premium, in money", pattern.step),
        ("Input: step, as a share of the level premium", pattern.step_share),
    ]
    results = [
        ("Net single premium", single),
        ("Net annual premium", net),
        ("Gross annual premium", gross),
        ("Instalment", Formula(_bill(request), statement.instalment)),
        ("Premium annuity", Formula(f"={income.value_of(LEVEL)}", income.flow.value.item(LEVEL))),
        ("Step of the net premium", net_step),
        ("Step of the gross premium", gross_step),
    ]
    page.extend(inputs)
    page.extend([name, formula, formula.value] for name, formula in results + sums)


def _bill(request: Policy) -> str:
    terms = request.premium
    bill = f"{_GROSS}*{terms.modal_factor!r}" if terms.modal_factor else f"{_GROSS}/{terms.frequency}"
    if not terms.round_to:
        return f"={bill}"
    count = f"{bill}/{terms.round_to!r}"
    noise = f"MIN(1E-12*{count},0.001)"
    rounded = {"up": f"-INT({noise}-{count})", "down": f"INT({count}+{noise})", "half_up": f"INT({count}+{noise}+0.5)"}
    return f"={rounded[terms.rounding]}*{terms.round_to!r}"


def _schedule(book: Workbook, answer: PolicyAnswer, streams: list[_Stream]) -> None:
    schedule = answer["schedule"]
    headings = ["Policy year"]
    for life in range(len(schedule[0]["lives"])):
        headings += [f"Life {life}: age", f"Life {life}: rate", f"Life {life}: survival"]
    headings += ["Copula", "In force at the start", "In force at the end"]
    page = book.sheet("Schedule", [*headings, *(f"Present value: {stream.name}" for stream in streams)], [8, 15])
    by_year = [
        np.bincount(
            s.flow.leg.timetable.year,
            s.solved.amounts(s.flow.leg) * (s.flow.probability * s.flow.discount)[0],
            len(schedule),
        ).tolist()
        for s in streams
    ]
    for row, (year, *values) in enumerate(zip(schedule, *by_year, strict=True), 2):
        lives = [figure for life in year["lives"] for figure in (life["age"], life["rate"], life["survival"])]
        terms = [
            Formula(f"=SUMIF({s.cells('B')},$A{row},{s.cells('G')})", v) for s, v in zip(streams, values, strict=True)
        ]
        page.add([year["year"], *lives, year["copula"], year["in_force_start"], year["in_force_end"], *terms])
    columns = map(xl_col_to_name, range(len(headings), len(headings) + len(streams)))
    totals = [Formula(f"=SUM({c}2:{c}{page.rows})", sum(values)) for c, values in zip(columns, by_year, strict=True)]
    page.add(["Total", *[None] * (len(headings) - 1), *totals])

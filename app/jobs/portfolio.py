"""A portfolio over HTTP: JSON rows or an uploaded file in, and JSON, CSV or xlsx out."""

import math
from collections.abc import Mapping
from io import BytesIO
from typing import Any, cast

from app.engine.arrays import Floats, Ints
from app.errors import Fault, Refusal, moving_faults
from app.jobs.chunks import PolicyList, Task
from app.jobs.warned_file import WarnedFile
from app.pricing.context import Context, Meter
from app.pricing.explain.doubts import unused
from app.pricing.explain.workings import made_with, record
from app.pricing.policies.json_rows import comparing_seconds
from app.pricing.policies.policy import ResolvedPolicy
from app.pricing.policies.rows import PolicyChunk
from app.pricing.portfolio.columns import Uses, policy_for
from app.pricing.portfolio.portfolio import Portfolio, PricedRows
from app.pricing.valuing.billing import Prices
from app.pricing.valuing.cost import preparing_seconds
from app.schemas.fields import CHUNK_ROWS, SEX_CODES
from app.schemas.policies.portfolio import (
    MAX_UPLOADED_POLICIES,
    AppliedRow,
    PortfolioAnswer,
    PortfolioOptions,
    PortfolioRequest,
    PortfolioUpload,
    PricedPolicy,
)

_ADVICE = "Send the policies in parts, or use `jiwa portfolio`, which has no such limit."
_SECONDS_TO_READ_JSON_ROW = 2e-5
SECONDS_TO_WRITE_JSON_CELL = 1e-6
_SEXES = {code: sex for sex, code in SEX_CODES.items()}

_Request = PortfolioRequest | PortfolioUpload


def price_portfolio(request: _Request, context: Context) -> PortfolioAnswer:
    policies, rows = _policies(request, context), list[PricedPolicy]()
    tasks = _planned(policies, context, SECONDS_TO_WRITE_JSON_CELL)
    tally = policies.price(tasks, lambda chunk, priced: rows.extend(_json_rows(chunk, priced)))
    answer: PortfolioAnswer = {"totals": tally.totals, "warnings": tally.warnings, "rows": rows}
    if request.output_decimal_mark:
        answer["warnings"].append(unused("output_decimal_mark", "only a CSV answer has one"))
    if policies.report:
        answer["file"] = policies.report
    if request.detail == "full":
        without_file = request.model_copy(update={"file": None}) if policies.report else request
        answer["basis"] = record(without_file, policies.policy.basis.tables)
    else:
        answer["made_with"] = made_with(policies.policy.basis.tables)
    return answer


def portfolio_file(file_format: str, request: _Request, context: Context) -> bytes:
    from app.files.outputs.portfolio import PortfolioFile
    from app.files.outputs.results import FORMATS

    policies, output = _policies(request, context), BytesIO()
    tasks = _planned(policies, context, FORMATS[file_format].seconds_per_cell)
    file = PortfolioFile(file_format, output, policies.count, request)
    warnings = file.close(policies.price(tasks, file.write), policies.policy, policies.report)
    return WarnedFile(output.getvalue(), warnings)


def _policies(request: _Request, context: Context) -> PolicyList:
    def in_request(fault: Fault) -> Fault:
        if fault.code != "unused_column":
            return fault.within("/product")
        return fault._replace(pointer="/file") if isinstance(request, PortfolioUpload) else fault

    def resolve(columns: Mapping[str, str]) -> ResolvedPolicy:
        with moving_faults(in_request):
            return policy_for(request.product, context.tables, columns)

    uses = Uses(request.product, context.tables)
    if isinstance(request, PortfolioRequest):
        afford_reading(request.policies, request, context, _ADVICE)
        return PolicyList.from_json(request.policies, request, uses, resolve)
    policies = PolicyList.from_file(request.file.content, request, uses, resolve)
    check_upload(policies, _ADVICE)
    return policies


def afford_reading(rows: list[dict[str, Any]], options: PortfolioOptions, context: Context, advice: str) -> None:
    reading = len(rows) * (1 + len(options.keep) / 5) * _SECONDS_TO_READ_JSON_ROW
    context.afford(reading + comparing_seconds(rows), "/policies", advice)


def check_upload(policies: PolicyList, advice: str) -> None:
    if policies.count > MAX_UPLOADED_POLICIES:
        raise Refusal.at("/file", "too_many", f"An upload has at most {MAX_UPLOADED_POLICIES:,} policies. {advice}")


def _planned(policies: PolicyList, context: Context, seconds_per_cell: float) -> list[Task[PricedRows]]:
    """Every chunk is costed before any is priced."""
    meter, tasks = Meter(context, "/file" if policies.report else "/policies", _ADVICE), list[Task[PricedRows]]()
    full = policies.options.layout == "full"
    cells = 1 + len(Prices._fields) + len(policies.options.keep) + full * (4 + 2 * len(policies.uses.request.lives))
    meter.spend(policies.count * cells * seconds_per_cell + preparing_seconds(policies.policy.basis))
    for chunk in policies.chunks(CHUNK_ROWS):
        portfolio = Portfolio(policies.policy, chunk.rows, show_applied=full, spend=meter.spend)
        meter.spend(portfolio.seconds)
        tasks.append((chunk, portfolio.price))
    return tasks


def _json_rows(chunk: PolicyChunk, priced: PricedRows) -> list[PricedPolicy]:
    return cast(list[PricedPolicy], json_rows(chunk, priced.prices._asdict(), priced.faults, priced.applied))


def json_rows(
    chunk: PolicyChunk,
    figures: Mapping[str, Floats | Ints],
    faults: Mapping[int, Fault],
    applied: Mapping[str, Floats] | None,
    instead: Mapping[int, Mapping[str, Any]] = {},
) -> list[dict[str, Any]]:
    """`instead` has what some rows without a fault give in place of their figures."""
    names, lists = ("id", *figures), (column.tolist() for column in figures.values())
    rows = [dict(zip(names, row, strict=True)) for row in zip(chunk.ids, *lists, strict=True)]
    for row, (field, code, detail) in faults.items():
        rows[row] = {"id": rows[row]["id"], "error": {"field": field, "code": code, "detail": detail}}
    for row, own in instead.items():
        rows[row] = {"id": rows[row]["id"], **own}
    if applied is not None:
        columns = (column.tolist() for column in applied.values())
        for answer, line, *cells in zip(rows, chunk.lines.tolist(), *columns, strict=True):
            answer["line"] = line
            if names[1] in answer:
                answer["applied"] = _applied(*cells)
    for heading, texts in chunk.kept:
        for answer, text in zip(rows, texts, strict=True):
            answer.setdefault("kept", {}).setdefault(heading, text)
    return rows


def _applied(*cells: float) -> AppliedRow:
    *lives, months, sum_assured, count = cells
    return {
        "ages": [int(age) for age in lives[::2]],
        "sexes": [_SEXES.get(sex) for sex in lives[1::2]],
        "term_months": None if math.isnan(months) else int(months),
        "sum_assured": None if math.isnan(sum_assured) else sum_assured,
        "count": int(count),
    }

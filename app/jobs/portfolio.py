"""A portfolio over HTTP: JSON rows or an uploaded file in, and JSON, CSV or xlsx out."""

from collections.abc import Mapping
from io import BytesIO
from typing import cast

from app.errors import Fault, Refusal, moving_faults
from app.jobs.chunks import Ids, PolicyList, Task
from app.jobs.warned_file import WarnedFile
from app.pricing.context import Context, Meter
from app.pricing.explain.workings import record
from app.pricing.policies.policy import ResolvedPolicy
from app.pricing.portfolio.columns import policy_for
from app.pricing.portfolio.portfolio import Portfolio, PricedRows
from app.pricing.valuing.billing import Prices
from app.schemas.fields import CHUNK_ROWS
from app.schemas.policies.portfolio import (
    MAX_UPLOADED_POLICIES,
    PortfolioAnswer,
    PortfolioRequest,
    PortfolioUpload,
    PricedPolicy,
)

_ADVICE = "Send the policies in parts, or use `jiwa portfolio`, which has no such limit."
_SECONDS_TO_READ_JSON_ROW = 2e-5
_SECONDS_TO_WRITE_JSON_ROW = 5e-6

_Request = PortfolioRequest | PortfolioUpload


def price_portfolio(request: _Request, context: Context) -> PortfolioAnswer:
    policies, rows = _policies(request, context), list[PricedPolicy]()
    tasks = _planned(policies, context, _SECONDS_TO_WRITE_JSON_ROW)
    tally = policies.price(tasks, lambda ids, priced: rows.extend(_json_rows(ids, priced)))
    answer: PortfolioAnswer = {"totals": tally.totals, "warnings": tally.warnings, "rows": rows}
    if policies.report:
        answer["file"] = policies.report
    if request.detail == "full":
        without_file = request.model_copy(update={"file": None}) if policies.report else request
        answer["basis"] = record(without_file, policies.policy.basis.tables)
    return answer


def portfolio_file(file_format: str, request: _Request, context: Context) -> bytes:
    from app.files.outputs.results import FORMATS

    policies, output = _policies(request, context), BytesIO()
    tasks = _planned(policies, context, FORMATS[file_format].seconds_per_row)
    results = FORMATS[file_format](output, policies.count)
    warnings = policies.price(tasks, results.write).warnings + results.close()
    return WarnedFile(output.getvalue(), warnings)


def _policies(request: _Request, context: Context) -> PolicyList:
    def in_request(fault: Fault) -> Fault:
        if fault.code != "unused_column":
            return fault.within("/product")
        return fault._replace(pointer="/file") if isinstance(request, PortfolioUpload) else fault

    def resolve(columns: Mapping[str, str]) -> ResolvedPolicy:
        with moving_faults(in_request):
            return policy_for(request.product, context.tables, columns)

    if isinstance(request, PortfolioRequest):
        context.afford(len(request.policies) * _SECONDS_TO_READ_JSON_ROW, "/policies", _ADVICE)
        return PolicyList.from_json(request.policies, resolve)
    policies = PolicyList.from_file(request.file.content, request, resolve)
    if policies.count > MAX_UPLOADED_POLICIES:
        raise Refusal.at("/file", "too_many", f"An upload has at most {MAX_UPLOADED_POLICIES:,} policies. {_ADVICE}")
    return policies


def _planned(policies: PolicyList, context: Context, seconds_per_row: float) -> list[Task]:
    """Every chunk is costed before any is priced."""
    meter, tasks = Meter(context, "/file" if policies.report else "/policies", _ADVICE), list[Task]()
    meter.spend(policies.count * seconds_per_row)
    for ids, rows in policies.chunks(CHUNK_ROWS):
        portfolio = Portfolio(policies.policy, rows)
        meter.spend(portfolio.seconds)
        tasks.append((ids, portfolio.price))
    return tasks


def _json_rows(ids: Ids, priced: PricedRows) -> list[PricedPolicy]:
    names, figures = ("id", *Prices._fields), (column.tolist() for column in priced.prices)
    rows = [cast(PricedPolicy, dict(zip(names, row, strict=True))) for row in zip(ids, *figures, strict=True)]
    for row, (field, code, detail) in priced.faults.items():
        rows[row] = {"id": rows[row]["id"], "error": {"field": field, "code": code, "detail": detail}}
    return rows

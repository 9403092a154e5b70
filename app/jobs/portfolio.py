"""A portfolio over HTTP: JSON rows or an uploaded file in, and JSON, CSV or xlsx out.

Whatever needs polars imports it when it runs, which is in a worker.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from io import BytesIO

from app.errors import Refusal
from app.pricing.context import Context, Meter
from app.pricing.explain.workings import basis
from app.pricing.policies.json_rows import read_json_rows
from app.pricing.policies.rows import PolicyRows
from app.pricing.portfolio.portfolio import Portfolio
from app.pricing.portfolio.totals import (
    JSON_SECONDS_PER_ROW,
    Tally,
    inherited,
    priced_policies,
    requested_product,
)
from app.pricing.product.product import Product
from app.schemas.files import FileReport
from app.schemas.policies.portfolio import MAX_UPLOADED_POLICIES, PortfolioAnswer, PortfolioRequest, PortfolioUpload
from app.schemas.workings import Notice

_ADVICE = "Send the policies in parts, or use `jiwa portfolio`, which has no such limit."
_SECONDS_TO_READ_JSON_ROW = 2e-5


@dataclass(frozen=True, slots=True)
class _Book:
    """The policies of a request, however they came."""

    product: Product
    count: int
    chunks: Iterable[tuple[list[str], PolicyRows]]
    pointer: str
    warnings: list[Notice]
    report: FileReport | None = None

    def planned(self, context: Context, seconds_per_row: float) -> list[tuple[list[str], Portfolio]]:
        meter, planned = Meter(context, self.pointer, _ADVICE), []
        meter.spend(self.count * seconds_per_row)
        for ids, rows in self.chunks:
            portfolio = Portfolio(self.product, rows)
            meter.spend(portfolio.seconds)
            planned.append((ids, portfolio))
        return planned


def price_portfolio(request: PortfolioRequest, context: Context) -> PortfolioAnswer:
    return _as_json(request, _from_json(request, context), context)


def portfolio_csv(request: PortfolioRequest, context: Context) -> bytes:
    return _as_file("csv", _from_json(request, context), context)


def portfolio_xlsx(request: PortfolioRequest, context: Context) -> bytes:
    return _as_file("xlsx", _from_json(request, context), context)


def price_upload(request: PortfolioUpload, context: Context) -> PortfolioAnswer:
    return _as_json(request, _from_file(request, context), context)


def upload_csv(request: PortfolioUpload, context: Context) -> bytes:
    return _as_file("csv", _from_file(request, context), context)


def upload_xlsx(request: PortfolioUpload, context: Context) -> bytes:
    return _as_file("xlsx", _from_file(request, context), context)


def _from_json(request: PortfolioRequest, context: Context) -> _Book:
    context.afford(len(request.policies) * _SECONDS_TO_READ_JSON_ROW, "/policies", _ADVICE)
    read = read_json_rows(request.policies)
    product = requested_product(request.product, context.tables, read.pointers)
    warnings = inherited(product, read.pointers, read.other_keys)
    if read.other_keys:
        listed = ", ".join(f"`{key[:60]}`" for key in read.other_keys[:20])
        warnings.append(
            {"code": "other_keys", "detail": f"These keys are not a policy's, and were left alone: {listed}."}
        )
    return _Book(product, read.rows.count, [(read.ids, read.rows)], "/policies", warnings)


def _from_file(request: PortfolioUpload, context: Context) -> _Book:
    from app.files.inputs.policies import open_policies

    file = open_policies(request.file.content, request)
    if file.rows > MAX_UPLOADED_POLICIES:
        raise Refusal.at("/file", "too_many", f"An upload has at most {MAX_UPLOADED_POLICIES:,} policies. {_ADVICE}")
    product = requested_product(request.product, context.tables, dict.fromkeys(file.headings, "/file"))
    chunks = ((chunk.ids.to_list(), chunk.rows) for chunk in file.chunks())
    warnings = file.warnings + inherited(product, file.headings, file.report["other_columns"])
    return _Book(product, file.rows, chunks, "/file", warnings, file.report)


def _as_json(request: PortfolioRequest | PortfolioUpload, book: _Book, context: Context) -> PortfolioAnswer:
    tally, rows = Tally(book.product, book.warnings), []
    for ids, portfolio in book.planned(context, JSON_SECONDS_PER_ROW):
        priced = portfolio.price()
        tally.add(priced)
        rows += priced_policies(ids, priced)
    answer: PortfolioAnswer = {"totals": tally.totals, "warnings": tally.warnings, "rows": rows}
    if book.report:
        answer["file"] = book.report
    if request.detail == "full":
        without_file = request.model_copy(update={"file": None}) if book.report else request
        answer["basis"] = basis(without_file, book.product.tables)
    return answer


def _as_file(file_format: str, book: _Book, context: Context) -> bytes:
    from app.files.outputs.results import FORMATS

    planned, output = book.planned(context, FORMATS[file_format].seconds_per_row), BytesIO()
    results = FORMATS[file_format](output, book.count)
    for ids, portfolio in planned:
        results.write(ids, portfolio.price())
    results.close()
    return output.getvalue()

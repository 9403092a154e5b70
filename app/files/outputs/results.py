"""Writes a portfolio's prices, chunk by chunk, as plain CSV or as a workbook."""

from collections.abc import Sequence
from typing import BinaryIO, Protocol

import polars as pl

from app.errors import Refusal
from app.files.outputs.workbooks import MAX_ROWS, SECONDS_PER_CELL, Workbook
from app.pricing.portfolio.portfolio import PricedRows
from app.pricing.valuing.billing import Prices
from app.schemas.workings import Notice

HEADINGS = ["id", *Prices._fields, "error", "error_code", "error_field"]

# What a spreadsheet would calculate if it opened the file. A signed number, such as +62812, is harmless.
_FORMULA = r"^\s*[=+\-@]"
_SIGNED_NUMBER = r"^[+\-][0-9]*$"

Ids = pl.Series | Sequence[str]


class Results(Protocol):
    seconds_per_row: float

    def __init__(self, output: BinaryIO, rows: int) -> None: ...

    def write(self, ids: Ids, priced: PricedRows) -> None: ...

    def close(self) -> list[Notice]: ...


class CsvResults:
    """Commas, decimal points and full precision."""

    seconds_per_row = 1e-6

    def __init__(self, output: BinaryIO, rows: int) -> None:
        self._output, self._guarded = output, 0
        output.write(",".join(HEADINGS).encode() + b"\n")

    def write(self, ids: Ids, priced: PricedRows) -> None:
        ids = pl.Series(ids, dtype=pl.String)
        risky = ids.str.contains(_FORMULA)
        if risky.any():
            risky &= ~ids.str.contains(_SIGNED_NUMBER)
            self._guarded += int(risky.sum())
            ids = ("'" + ids).zip_with(risky, ids)
        self._output.write(_frame(ids, priced).write_csv(include_header=False).encode())

    def close(self) -> list[Notice]:
        detail = (
            f"{self._guarded:,} ids begin like a formula, and are written after an apostrophe so that a spreadsheet "
            "shows them as text. The xlsx and JSON answers have them unchanged."
        )
        return [{"code": "ids_guarded", "detail": detail}] if self._guarded else []


class XlsxResults:
    seconds_per_row = 5 * SECONDS_PER_CELL

    def __init__(self, output: BinaryIO, rows: int) -> None:
        if rows >= MAX_ROWS:
            raise Refusal.at("", "too_many_rows", f"A sheet holds {MAX_ROWS - 1:,} policies. Write CSV instead.")
        self._output, self._book = output, Workbook()
        self._page = self._book.sheet("Policies", HEADINGS, [22, 20, 20, 20, 20, 70, 22], "#,##0.00")

    def write(self, ids: Ids, priced: PricedRows) -> None:
        self._page.extend(_frame(pl.Series(ids, dtype=pl.String), priced).iter_rows())

    def close(self) -> list[Notice]:
        self._output.write(self._book.close())
        return []


FORMATS: dict[str, type[Results]] = {"csv": CsvResults, "xlsx": XlsxResults}


def _frame(ids: pl.Series, priced: PricedRows) -> pl.DataFrame:
    columns = [ids, *(pl.Series(figure, nan_to_null=True) for figure in priced.prices)]
    failed = sorted(priced.faults)
    for part in ("detail", "code", "pointer"):
        texts = pl.repeat(None, len(ids), dtype=pl.String, eager=True)
        columns.append(
            texts.scatter(failed, [getattr(priced.faults[row], part) for row in failed]) if failed else texts
        )
    return pl.DataFrame(dict(zip(HEADINGS, columns, strict=True)))

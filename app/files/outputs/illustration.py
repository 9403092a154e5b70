"""A policy's illustration, as a sheet of a workbook."""

from typing import Any

from app.files.outputs.workbooks import Workbook
from app.schemas.policies.answer import IllustrationYear


def illustration_sheet(book: Workbook, years: list[IllustrationYear]) -> None:
    rows: list[Any] = years
    headings = [name.replace("paid_up", "paid-up").replace("_", " ").capitalize() for name in years[0]]
    book.sheet("Illustration", headings, [8, 20], "#,##0.00").extend(row.values() for row in rows)

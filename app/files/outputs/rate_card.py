"""A two-axis grid as a rate card: premiums per mille, with the first axis down and the second across."""

from typing import Any, Literal

from app.errors import Refusal
from app.files.outputs.workbooks import Cell, Workbook, label
from app.pricing.grid.grid import GridCell
from app.schemas.policies.grid import Grid, GridAnswer, GridRow

_FIGURES: dict[str, Literal["gross_annual", "net_annual", "net_single"]] = {
    "Rate card": "gross_annual",
    "Net annual": "net_annual",
    "Net single": "net_single",
}


def rate_card(request: Grid, answer: GridAnswer, cells: list[GridCell]) -> bytes:
    rows, sums, (down, across) = answer["rows"], [cell.sum_assured for cell in cells], request.axes
    if any("premium" in row and not amount for row, amount in cells):
        raise Refusal.at(
            "/policy/sum_assured",
            "needs_sum_assured",
            "A rate card is per mille of the sum assured. Add `sum_assured`, and give benefits as a `share` of it.",
        )
    book, width = Workbook(), len(across.values)
    top, side = [f"{down.path} \\ {across.path}", *_headings(across.values)], _headings(down.values)
    for title, figure in _FIGURES.items():
        page = book.sheet(title, top, [24, 13], "0.000000")
        rates = [
            1000 * row["premium"][figure] / amount if "premium" in row else "error"
            for row, amount in zip(rows, sums, strict=True)
        ]
        page.extend([name, *rates[at * width : (at + 1) * width]] for at, name in enumerate(side))
        if title == "Rate card":
            book.basis_sheet(_NOTES, answer["basis"], answer["warnings"])
    if failed := [row for row in rows if "errors" in row]:
        _errors_sheet(book, request, failed)
    return book.close()


_NOTES = [
    ("Rate card", "The gross premium of the first year, per 1,000 of sum assured, not rounded."),
    ("Net annual, Net single", "The net premium of the first year and the net single premium, likewise."),
    (
        "Other sums assured",
        "Fixed amounts, money expenses and money steps do not scale: with any of them, a rate "
        "holds only for the sum assured below.",
    ),
]


def _errors_sheet(book: Workbook, request: Grid, failed: list[GridRow]) -> None:
    page = book.sheet(
        "Errors", [*(axis.path for axis in request.axes), "pointer", "code", "detail"], [20, 20, 30, 24, 110]
    )
    for row in failed:
        page.extend([*map(label, row["values"]), e["pointer"], e["code"], e["detail"]] for e in row["errors"])


def _headings(values: list[Any]) -> list[Cell]:
    """Whole sets of lives are shown by their ages, as 28:27, if that tells them apart."""
    try:
        ages: list[Cell] = [":".join(str(life["age"]) for life in lives) for lives in values]
    except (TypeError, KeyError):
        ages = []
    return ages if len(set(ages)) == len(values) else [label(value) for value in values]

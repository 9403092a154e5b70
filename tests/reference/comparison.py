"""Sets an answer beside the reference."""

import pytest

TOLERANCE = 1e-9
TOLERANCE_AT_ONCE = 1e-7


def at(document, pointer):
    for part in pointer.split("/")[1:]:
        document = document[int(part) if isinstance(document, list) else part]
    return document


def tolerance_for(request):
    return TOLERANCE_AT_ONCE if "immediate" in str(request) else TOLERANCE


def assert_figures(answer, figures, tolerance=TOLERANCE, floor=0.0):
    expected = {pointer: float(figure) for pointer, figure in figures.items()}
    assert {pointer: at(answer, pointer) for pointer in figures} == pytest.approx(expected, rel=tolerance, abs=floor)


def assert_price(answer, plain, figures, reserves=4):
    """The headline figures, each year's premium, and reserves at both ends of the list and between them."""
    tolerance, valuation = tolerance_for(plain.request), plain.valuation
    for index in range(min(len(answer["premium"]["by_year"]), valuation.years)):
        figures[f"/premium/by_year/{index}/net"] = valuation.net[index]
        figures[f"/premium/by_year/{index}/gross"] = valuation.gross[index]
    assert_figures(answer, figures, tolerance, floor=1e-60)
    rows = answer["reserves"]
    for row in rows[-1:] + rows[: -1 : max(1, len(rows) // (reserves - 1))]:
        expected = [float(reserve) for reserve in valuation.reserves_at(row["time"], plain.known_at(row["time"]))]
        size = row["benefits"] + row["premiums"] + answer["premium"]["gross_annual"]
        assert [row["net"], row["gross"]] == pytest.approx(expected, rel=tolerance, abs=tolerance * size + 1e-50), row

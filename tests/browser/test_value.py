"""Valuations, and one product's way from its assumptions to a quote and a valuation."""

from math import exp

from app.cli import main

FORCE, INTEREST = 0.01, 0.05
BOOK = {
    "product": {
        "lives": [{"mortality": {"type": "constant_force", "force": FORCE}}],
        "interest": INTEREST,
        "term": 10,
        "benefits": [{"type": "survival"}],
        "premium": {"term": 1},
    },
    "assumptions": {"lapses": [0], "expenses": {}},
    "floor": "zero",
    "policies": [{"age": 30, "sum_assured": 1, "duration_months": 12}],
}
FILE = b"""id,age,sum_assured,duration_months,group
A,30,100000000,24,<i>new</i>
B,40,50000000,96,old
C,50,70000000,200,old
"""


def figure(text):
    return float(text.replace(",", "").replace("−", "-"))


def test_a_file_of_pure_endowments_against_the_closed_form(bench):
    bench.tab("Valuation")
    assert bench.figure("Rows valued") == "3 of 3"
    bench.open("book.json", BOOK)
    bench.page.get_by_text("the one row").wait_for()
    bench.enter({"File of policies": {"name": "book.csv", "mimeType": "text/csv", "buffer": FILE}})
    bench.press("Value the book")

    first, second = (amount * (exp(-FORCE) / (1 + INTEREST)) ** years for amount, years in [(1e8, 8), (5e7, 2)])
    assert (bench.figure("Reserve held"), bench.figure("Rows valued")) == (f"{first + second:,.2f}", "2 of 3")
    assert bench.rows("Totals")[0][:4] == ["<i>new</i>", "1", "0", f"{first:,.2f}"]
    bench.tab("Errors")
    assert [row[:2] for row in bench.rows("Policies without a value")] == [["C", "duration_months"]]

    bench.tab("Cash flows")
    bench.enter({"Group": "old"})
    bench.settle()
    assert bench.rows("Cash flows by period")[-1][-1] == f"−{5e7 * exp(-2 * FORCE):,.2f}"

    bench.tab("One policy")
    bench.enter({"Policy id": "B"})
    bench.press("Redraw")
    assert bench.rows("Month by month")[-1][-1] == f"{second:,.2f}"
    bench.tab("Policies")


def test_one_product_from_its_assumptions_to_a_quote_and_a_valuation(visit, client, tmp_path):
    bench = visit("/#solved-card")
    bench.settle()
    assert bench.rows("First year's premium per mille")[10][:4] == ["35", "87.19", "50.74", "34.04"]
    shades = bench.shown(".heat").evaluate_all("cells => cells.map(cell => +cell.style.getPropertyValue('--heat'))")
    assert (min(shades), max(shades)) == (0, 1)

    bench.press("Make it a product")
    bench.enter({"Product id": "dwiguna-baru", "Version": "2027-01"})
    bench.press("Check the product")
    (tmp_path / "product.json").write_bytes(bench.download("Save the product file"))
    assert main(["products", "check", str(tmp_path)]) == 0

    bench.press("Try it on an application")
    bench.enter({"Age": "35", "Sex": "Male", "Term in years": "15", "Sum assured": "100.000.000"})
    bench.press("Quote")
    assert (bench.figure("First year's premium"), bench.figure("First bill")) == ("5,074,000.00", "457,000.00")

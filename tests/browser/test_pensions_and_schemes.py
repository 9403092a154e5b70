"""Pensions, improvement, the loss, the illustration and a group's renewal, from the form to their figures."""

import io
import json

import openpyxl
import pytest

from app.examples import EXAMPLES

PRICE = "/v1/policies/price"
PENSION = json.loads((EXAMPLES / "pensions/pension.json").read_bytes())


def test_a_pension_shows_what_improvement_costs_and_its_plots_allow_for_it(bench, client):
    answer = client.post(PRICE, json=PENSION).json()
    bench.example("A pension with")
    assert bench.figure("Gross single premium") == f"{answer['premium']['gross_annual']:,.2f}"
    assert bench.figure("Without improvement") == f"{answer['comparisons']['unimproved']['net_single']:,.2f}"
    bench.tab("Plots")
    first, second = answer["schedule"][9]["lives"]
    assert bench.plot("Survival of all the lives")["Independence"][10] == pytest.approx(
        first["survival"] * second["survival"]
    )
    assert bench.shown(".plot .notice").count() == 0
    bench.tab("Values")


def test_the_loss_on_a_one_year_cover_has_two_values(bench):
    life = {"age": 40, "mortality": {"type": "table", "first_age": 40, "qx": [0.2]}}
    bench.load({"lives": [life], "interest": 0, "term": 1, "benefits": [{"type": "death", "amount": 1000}]})
    bench.unfold("Loss at issue")
    bench.enter({"Its distribution": "Shown", "Percentile premium": "For a book"})
    bench.enter({"Policies in the book": "100", "Chance of no loss": "97,5%"})
    bench.press()
    bench.tab("Loss")
    assert bench.shown(".facts dd").all_inner_texts() == ["0.00", "400.00", "0.200000", "278.40"]
    assert bench.rows("Percentiles") == [["50%", "−200.00"], ["95%", "800.00"], ["99.5%", "800.00"]]
    curve = bench.plot("Distribution of the loss")["This policy"]
    assert {round(loss): level for loss, level in curve.items()} == pytest.approx({-200: 0.795, 800: 0.9999})
    bench.tab("Values")


def test_a_renewal_from_the_employers_file_to_its_workbook(bench):
    bench.tab("Aggregate claims")
    bench.example("renewal")
    bench.tab("Scheme")
    assert bench.figure("Rate per mille") == "1.6858"
    assert bench.rows("The premium's build-up")[-1][1] == bench.figure("Gross premium")
    assert bench.rows("Members who need underwriting") == [["K-1001"]]

    bench.enter({"Members from": "A file", "File of members": EXAMPLES / "aggregate/renewal-members.csv"})
    bench.enter({"Ages from births, at": "2027-01-01", "Age basis": "Nearest birthday"})
    bench.press()
    assert round(float(bench.figure("Gross premium").replace(",", ""))) == 191_240_090
    assert bench.figure("Above the free cover limit") == "4"
    book = openpyxl.load_workbook(io.BytesIO(bench.download("Download workbook")), data_only=True)
    figures = [cell for row in book.worksheets[0].values for cell in row if isinstance(cell, float)]
    assert pytest.approx(191_240_090, abs=0.5) in figures


def test_a_retention_is_typed_as_a_percentage_and_shown_in_full(bench):
    bench.tab("Aggregate claims")
    bench.tab("Request")
    bench.load({"members": [{"q": 0.01, "count": 10, "benefit": 987_654_322}], "retentions": [1e8]})
    bench.enter({"Retention": "125%"})
    assert "125% of the expected claims" in bench.description("Retention")
    bench.press()
    bench.tab("Figures")
    assert bench.rows("Stop-loss covers")[0][:2] == ["123,456,790.25", "125.0%"]
    assert bench.button("Download workbook").count() == 0


def test_a_scale_from_a_file_follows_the_sex_and_is_no_mortality_table(bench):
    path = EXAMPLES / "tables/own-scale.csv"
    life = {"age": 60, "sex": "male", "mortality": {"type": "table", "first_age": 60, "qx": [0.5]}}
    cover = {"interest": 0, "term": 1, "issue_year": 2027, "benefits": [{"type": "death", "amount": 10_000}]}
    bench.load({"lives": [life], **cover})
    bench.unfold("Improving mortality")
    bench.enter({"Improvement": "A scale, or its file", "Base year": "2025", "Scale file": path})
    bench.settle()
    bench.field("Scale in the file").select_option(index=1)
    bench.press()
    assert bench.figure("Net single premium") == f"{5000 * (1 - 0.0125) ** 2:,.2f}"
    bench.enter({"Sex": "Female"})
    bench.press()
    assert bench.figure("Net single premium") == f"{5000 * (1 - 0.01) ** 2:,.2f}"

    bench.enter({"Table file": path, "Scale file": EXAMPLES / "tables/own-table.csv"})
    bench.settle()
    bench.press()
    assert "holds an improvement scale" in bench.description("Table file")
    assert bench.field("Scale file").get_attribute("aria-invalid") == "true"


def test_lapses_pasted_with_their_headings(bench):
    bench.unfold("Reserve rule")
    bench.enter({"Rule": "Gross premium"})
    bench.unfold("Its own basis")
    bench.paste("Lapses by year", (EXAMPLES / "tables/own-lapses.csv").read_text().replace(";", "\t"))
    bench.field("Lapses in the file").select_option(index=2)
    bench.press()
    assert bench.request()["reserving"]["assumptions"]["lapses"] == [0.25, 0.15, 0.1, 0.1, 0.1, 0.06]


def test_an_illustration_with_cash_values_beside_reserves(bench, client):
    request = json.loads((EXAMPLES / "policies/endowment-illustration.json").read_bytes())
    fifth = client.post(PRICE, json=request).json()["illustration"][4]
    bench.example("illustration")
    bench.tab("Illustration")
    assert {f"{fifth[key]:,.2f}" for key in ("cash_value", "reserve")} <= set(bench.rows("Year by year")[4])
    assert bench.plot("Premiums paid, cash values and reserves")["Cash value"][5] == pytest.approx(
        fifth["cash_value"] / 1e6
    )
    bench.tab("Values")

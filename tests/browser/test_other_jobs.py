"""Multiple decrement, aggregate claims, fitting, rate cards and portfolios."""

import csv
import io
import json
import os
import subprocess

import openpyxl
import pytest

from app.examples import EXAMPLES
from tests.tools import require_program

AWKWARD_NAME = """<b>Jum'at</b> <a href="x">&amp;</a> %{y} $HOME `id` \\ é"""


def run_in_shell(command, folder):
    require_program("curl")
    environment = {"PATH": os.environ["PATH"], "HOME": str(folder)}
    shell = [require_program("sh"), "-c", command]
    return json.loads(subprocess.run(shell, cwd=folder, env=environment, capture_output=True, check=True).stdout)


def test_a_multiple_decrement_cover_and_a_table_alone(bench):
    bench.tab("Multiple decrement")
    bench.example(0)
    assert bench.figure("Net annual premium") == "12,547,269.64"
    bench.tab("Plots")
    assert bench.plot("Exits by cause")["surrender"][1] == pytest.approx(19_965.4)
    for view, title in [("Values", "Premiums by year"), ("Schedule", "Cash flows by date"), ("Reserves", "Reserves")]:
        bench.tab(view)
        assert len(bench.rows(title)) >= 7
    bench.tab("Table")
    bench.example(1)
    assert bench.figure("Net single premium") == "12,313,984.35"
    bench.example(2)
    bench.enter({"Within the year": "Uniform, single tables"})
    bench.press()
    assert bench.rows("Rates")[0][5:9] == ["0.018636", "0.025836", "0.195041", "0.239513"]


def test_a_name_stays_text_in_tables_plots_and_the_curl_command(bench, tmp_path):
    bench.tab("Multiple decrement")
    bench.example(2)
    bench.enter({"Name": AWKWARD_NAME}, "Cause 0")
    bench.press()
    bench.tab("Table")
    assert AWKWARD_NAME in bench.shown("thead th").all_text_contents()
    bench.tab("Plots")
    assert AWKWARD_NAME in bench.plot("Exits by cause")
    bench.shown(".plot").first.hover()
    assert AWKWARD_NAME in bench.page.locator(".hoverlayer .legendtext").first.text_content()
    assert bench.page.locator("main :is(a, b)").count() == 0
    assert run_in_shell(bench.listing("curl command"), tmp_path)["causes"][0] == AWKWARD_NAME


def test_aggregate_claims_under_several_shock_probabilities(bench):
    bench.tab("Aggregate claims")
    bench.example("three sites")
    bench.tab("Plots")
    assert bench.figure("Expected claims") == "677,175,000.00"
    assert sum(bench.plot("Distribution of total claims")["Shock 1%, as entered"].values()) == pytest.approx(1, 0.011)
    bench.tab("Figures")
    assert bench.rows("Stop-loss covers")[0][4:6] == ["101,617,507.39", "68,067,379.32"]
    bench.example("Three policies")
    bench.tab("Plots")
    bench.enter({"Global shock probabilities to compare": "0; 10%"})
    bench.press("Redraw")
    alone = 0.159155 + 2 * 0.063662 + 3 * 0.031831
    curves = bench.plot("Stop-loss curve")
    assert list(curves) == ["Shock 0%", "Shock 0.3125%, as entered", "Shock 10%"]
    assert [curve[0] for curve in curves.values()] == pytest.approx(
        [(1 - shock) * alone + shock * 6 for shock in (0, 0.003125, 0.1)]
    )
    bench.tab("Distribution")
    assert bench.rows("Distribution of total claims S")[0][1] == bench.figure("Probability of no claim")


def test_a_class_shock_shows_its_faults_under_its_name(bench):
    bench.tab("Aggregate claims")
    bench.tab("Request")
    bench.example("three sites")
    bench.enter({"Class": "a/b", "Share struck": "2"}, "Class shock 1")
    bench.press()
    assert "at most 1" in bench.description("Share struck", "Class shock 1")
    bench.enter({"Class": "plant", "Share struck": ""}, "Class shock 1")
    bench.press()
    assert "twice" in bench.description("Class", "Class shock 1")
    bench.example("three sites")


def test_members_from_a_file(bench, client, tmp_path):
    content = (EXAMPLES / "aggregate/members.csv").read_bytes()
    route = "/v1/aggregate-claims/distribution"
    mean = client.post(route, files={"file": content}, data={"mortality": "tmi-2019"}).json()["mean"]
    path = tmp_path / "Jum'at; peserta, 1.csv"
    path.write_bytes(content)
    bench.tab("Aggregate claims")
    bench.tab("Request")
    bench.example("Random benefits")
    bench.enter({"Members from": "A file", "File of members": path, "Common table": "tmi-2019"})
    bench.press()
    assert bench.figure("Expected claims") == f"{mean:,.2f}"
    assert run_in_shell(bench.listing("curl command"), tmp_path)["mean"] == mean
    bench.tab("File")
    assert ["Nama", "Left alone"] in bench.rows("Columns")


def test_a_fitted_dependence_goes_into_the_policy_unchanged(bench, client):
    path = EXAMPLES / "copulas/couples.csv"
    frank = client.post("/v1/copulas/fit", files={"file": path.read_bytes()}).json()["fits"][0]
    bench.tab("Fit a copula")
    bench.enter({"File of pairs or couples": path})
    bench.press("Fit")
    assert bench.figure("Couples") == "120"
    assert ["Frank", "Use in the policy", f"{frank['theta']:.4f}", f"{frank['standard_error']:.4f}"] in [
        row[:4] for row in bench.rows("Fits, from the lowest AIC")
    ]
    assert "Both lives died" in bench.shown(".warnings").inner_text()
    bench.press("Use in the policy: Frank")
    assert bench.request()["dependence"] == frank["dependence"]


def test_pasted_pairs_that_some_families_cannot_express(bench):
    bench.tab("Fit a copula")
    bench.enter({"Data from": "Pasted pairs", "Method, for pairs": "Kendall's tau"})
    bench.enter({"First of each pair": "1\n2\n3\n4\n5", "Second of each pair": "5; 3; 4; 1,5; 2"})
    bench.press("Fit")
    assert bench.figure("Kendall's tau of the data") == "−0.6000"
    assert bench.button("Use in the policy: Gumbel").count() == 0
    assert bench.button("Use in the policy: Frank").count() == 1
    bench.enter({"Data from": "A file", "Method, for pairs": "Pseudo-likelihood"})


def test_a_fit_to_pairs_asks_what_they_are_and_can_be_used_on_a_phone(visit):
    bench = visit("/#fit", viewport={"width": 360, "height": 740})
    bench.enter({"Data from": "Pasted pairs"})
    bench.enter({"First of each pair": "71; 84; 66; 90; 78", "Second of each pair": "80; 83; 77; 95; 88"})
    bench.press("Fit")
    box = bench.button("Use in the policy: Frank").bounding_box()
    assert box["x"] + box["width"] <= 360
    bench.press("Use in the policy: Frank")
    assert "Say what the pairs are" in bench.description("The pairs are")
    bench.enter({"The pairs are": "Ages at death: apply from birth"})
    bench.press("Use in the policy: Frank")
    assert bench.request()["dependence"]["measured_from"] == "birth"


def test_a_rate_card_follows_the_policy(bench):
    bench.tab("Rate card")
    bench.press("Make the card")
    assert bench.rows("Gross annual premium per mille")[-1][:3:2] == ["60 & 60", "26.7414"]
    card = openpyxl.load_workbook(io.BytesIO(bench.download("Download workbook"))).worksheets[0]
    assert list(card.values)[-1][2] == pytest.approx(26.7413638)

    bench.press("Edit the policy")
    bench.enter({"Interest rate": "6"})
    bench.tab("Rate card")
    assert bench.state() == "outdated"
    bench.press("Make the card")
    bench.press("Policy › Term and interest › Interest rate")
    assert "write 0.06" in bench.description("Interest rate")


def test_a_portfolio_with_a_bad_row(bench):
    rows = b"No Polis;age_1;age_2;Uang Pertanggungan\n007;60;60;Rp 100.000.000,00\n008;160;60;Rp 5.000.000,00\n"
    bench.tab("Portfolio")
    bench.enter({"File of policies": {"name": "polis.csv", "mimeType": "text/csv", "buffer": rows}})
    bench.enter({"Columns to keep": "No Polis"})
    bench.press("Price the file")
    assert bench.figure("Policies priced") == "1 of 2"
    assert [row[:3:2] for row in bench.rows("Policies")] == [["007", "2,674,136.38"], ["008", "No price"]]
    bench.tab("Errors")
    assert bench.rows("Policies without a price")[0][:2] == ["008", "age_1"]
    first = next(csv.DictReader(io.StringIO(bench.download("Download CSV").decode("utf-8-sig"))))
    assert float(first["net_annual"]) == pytest.approx(2_674_136.38)
    assert (first["line"], first["age_2"], first["No Polis"]) == ("2", "60", "007")


def test_a_rate_card_says_what_it_holds(bench):
    bench.example("Credit life")
    bench.tab("Rate card")
    bench.press("Make the card")
    subject = bench.shown(".subject").inner_text()
    assert all(words in subject for words in ("one man ·", "sum assured: 100\u00a0000\u00a0000", "single premium"))
    assert "term:" not in subject
    assert bench.shown("thead th[scope]").first.inner_text() == "Age \\ Term in years"
    assert len(bench.rows("Gross single premium per mille")) == 8
    assert "annual" not in bench.shown(".result").inner_text().lower()


def test_a_file_of_single_lives_shows_the_couple_that_would_price_it(bench):
    bench.tab("Portfolio")
    product = bench.shown(".product").inner_text()
    assert all(
        words in product for words in ("2 lives", "Life 1", "Sex: Female", "Theta: 3.367", "Interest rate: 0.06")
    )
    bench.enter({"File of policies": {"name": "a.csv", "mimeType": "text/csv", "buffer": b"id,age,sex\n1,40,male\n"}})
    bench.enter({"Columns to keep": ""})
    bench.press("Price the file")
    warning, totals = bench.shown(".result .warnings"), bench.shown(".headline")
    assert "Taken from product" in warning.inner_text()
    assert warning.bounding_box()["y"] < totals.bounding_box()["y"]

    bench.press("Edit the policy")
    bench.button("Remove life 1").click()
    bench.tab("Portfolio")
    assert "one life" in bench.shown(".product").inner_text()

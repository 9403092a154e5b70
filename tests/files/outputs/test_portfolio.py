import csv
import io
import json
import pickle
from datetime import date

import openpyxl
import pytest

from app.files.outputs.workbooks import MAX_CELL_TEXT
from app.jobs.workers.executors import Workers
from tests.files.pricing import DATED, DEATH, LOAN, codes, download, priced, single_premium
from tests.files.reading import refusal

PLAIN = ["id", "net_single", "net_annual", "gross_annual", "instalment", "error", "error_code", "error_field"]
FULL = [*PLAIN, "line", "age_1", "sex_1", "term_months", "sum_assured", "count"]
FILE = (
    "Daftar\nid;Nama;NIK;Tgl Lahir;term;UP\n"
    "A;=1+1;0071234567890123;17/08/1985;3;1.000.000\n\n"
    'B;"Désiré; S.E.";;17/08/1985;0;5\n'
)


def sheets(content):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def test_without_options_the_columns_are_the_plain_ones_and_the_policies_come_first():
    assert download("csv", DATED, FILE).startswith(",".join(PLAIN).encode() + b"\nA,")
    book = sheets(download("xlsx", DATED, FILE))
    assert list(book) == ["Policies", "Warnings", "Totals", "Basis"]
    assert list(book["Policies"][0]) == PLAIN
    assert [row[0] for row in book["Warnings"][1:]] == codes(priced(DATED, FILE)) == ["rows_failed"]
    assert dict(book["Totals"])["Net single premiums"] == pytest.approx(single_premium(40, 3))
    assert dict(book["Basis"]).items() >= {"/interest": 0.05, "Column read as sum_assured": "UP"}.items()


def test_the_full_layout_and_kept_text_in_a_workbook():
    content = download("xlsx", DATED, FILE, layout="full", keep=["nama", "NIK", "term"])
    headings, first, second = sheets(content)["Policies"]
    assert list(headings) == [*FULL, "Nama", "NIK", "term"]
    assert first[8:] == (3, 40, None, 36, 1e6, 1, "=1+1", "0071234567890123", "3")
    assert second[8:] == (5, None, None, None, None, None, "Désiré; S.E.", None, "0")
    assert openpyxl.load_workbook(io.BytesIO(content)).active["O2"].data_type == "s"


def test_a_workbooks_numbers_and_dates_are_kept_as_plain_text():
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["age", "term", "UP", "Cabang", "Cetak", "line"])
    book.active.append([40, 3, 1e6, 12, date(2026, 1, 15), 0.5])
    book.save(content)
    file = download("csv", DEATH, content.getvalue(), keep=["Cabang", "Cetak", "line"], layout="full")
    assert [line.split(",")[-3:] for line in file.decode().splitlines()] == [
        ["Cabang", "Cetak", "source line"],
        ["12", "2026-01-15", "0.5"],
    ]


def test_semicolons_and_decimal_commas():
    file = download("csv", DATED, FILE, output_decimal_mark="comma", keep=["Nama"])
    first, second = csv.DictReader(io.StringIO(file.decode("utf-8-sig")), delimiter=";")
    assert float(first["net_single"].replace(",", ".", 1)) == pytest.approx(single_premium(40, 3), rel=1e-14)
    assert "." not in first["net_single"]
    assert (first["Nama"], second["Nama"]) == ("'=1+1", "Désiré; S.E.")
    assert file.headers == {"X-Warnings": "rows_failed, text_guarded"}
    assert "input_unused" in codes(priced(DATED, FILE, output_decimal_mark="comma"))


def test_the_full_layout_in_json():
    life = {"mortality": "tmi-2019", "sex": "female", "age": 30, "rating": {"age_shift": 3}}
    rows = [{"sex": "male", "sum_assured": 5, "count": 2, "branch": 7}, {"age": 200}]
    answer = priced(DEATH | {"lives": [life, life]}, rows, layout="full", keep=["branch"])
    first, second = answer["rows"]
    assert first["applied"] == {
        "ages": [30, 30],
        "sexes": ["male", "female"],
        "term_months": None,
        "sum_assured": 5,
        "count": 2,
    }
    assert (first["kept"], second["kept"], second["line"]) == ({"branch": "7"}, {"branch": None}, 2)
    lines = download("csv", DEATH | {"lives": [life, life]}, rows, layout="full").decode().splitlines()
    assert (lines[1][-30:], lines[2][-9:]) == (",,,,1,30,male,30,female,,5.0,2", ",2,,,,,,,")


@pytest.mark.parametrize("rows", [FILE, [{"age": 40, "sum_assured": 5}]])
def test_a_kept_column_must_be_there(rows):
    assert refusal(priced, DATED, rows, keep=["Cabang"]).pointer == "/keep/0"


def test_text_too_long_for_a_cell_is_warned_of():
    rows = [{"id": "😀" * 20_000, "age": 40, "term": 1, "sum_assured": 5}]
    file = download("xlsx", DEATH, rows)
    book = sheets(file)
    assert book["Policies"][1][0].endswith("😀… [cut]")
    assert len(book["Policies"][1][0].encode("utf-16-le")) <= 2 * MAX_CELL_TEXT
    assert (book["Warnings"][1][0], "Policies!A2" in book["Warnings"][1][1]) == ("text_cut", True)
    assert file.headers == {"X-Warnings": "text_cut"}


def test_no_label_calls_a_single_premium_annual_and_no_worker_gets_kept_text(jiwa, tmp_path, monkeypatch):
    sent, in_order = [], Workers.in_order

    def watched(workers, tasks):
        tasks = list(tasks)
        sent.extend(pickle.dumps(work) for _, work in tasks)
        return in_order(workers, tasks)

    monkeypatch.setattr(Workers, "in_order", watched)
    (tmp_path / "loan.json").write_text(json.dumps(LOAN))
    (tmp_path / "p.csv").write_text("id,dob,term,UP,Nama\nPolis-77,1985-08-17,3,5000,Kartini\n")
    outcome = jiwa("portfolio", tmp_path / "loan.json", tmp_path / "p.csv", "--keep", "Nama", "--format", "xlsx")
    book = sheets(outcome.output)
    assert book["Policies"][1][-1] == "Kartini"
    assert len(sent) == 1
    assert not any(text in sent[0] for text in (b"Kartini", b"Polis-77"))
    assert "Total gross_single" in outcome.errors
    assert not any(word in f"{outcome.errors} {book['Totals']}" for word in ("annual", "first year"))


def test_the_basis_of_a_file_names_each_row_once():
    content = download("xlsx", DEATH, "age,term,premium_term,UP\n40,3,2,1000000\n")
    names = [name for name, _ in openpyxl.load_workbook(io.BytesIO(content))["Basis"].values]
    assert "Read with term_unit = years (2)" in names
    assert len(set(names)) == len(names)

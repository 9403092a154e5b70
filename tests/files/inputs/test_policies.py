import pytest

from app.schemas.rows import POLICY_FIELDS
from tests.files.reading import days, opened, read, refusal


def test_every_field_of_a_row_has_a_column():
    names = list(POLICY_FIELDS)
    (chunk,) = opened(",".join(names) + "\n" + ",".join("31000" if "date" in name else "0" for name in names)).chunks()
    assert list(chunk.rows.columns) == names


def test_headings_for_one_life_and_for_ratings():
    policies = opened("age,sex,rating_multiplier,rating_per_mille_2,Usia 2\n1,M,1,1,1\n")
    assert list(policies.headings) == ["age_1", "sex_1", "multiplier_1", "per_mille_2", "age_2"]


def test_ids_stay_text():
    assert [row[0] for row in read("NIK,age\n007,1\n3171234567890123,1\n1e5,1\n1.50,1\nNA,1\n").values()] == [
        *("007", "3171234567890123", "1e5", "1.50", "NA")
    ]


def test_an_empty_cell_is_an_error_except_for_a_rating():
    rows = read("id,age,sum_assured,age_shift\nA,,5,1\nB,40,,1\n,40,5,1\nD,40,5,\n")
    assert rows == {2: "empty_cell", 3: "empty_cell", 4: "empty_cell", 5: ("D", 40, 5, None)}


def test_a_row_may_give_either_of_a_pair():
    rows = read("age,date_of_birth,term,term_months\n40,,,18\n,1985-08-17,2,\n,,2,\n40,,,\n40,x,2,\n")
    assert list(rows.values()) == [
        ("2", 40, None, None, 18),
        ("3", None, days(1985, 8, 17), 2, None),
        *("empty_cell", "empty_cell", "invalid_date"),
    ]


@pytest.mark.parametrize(
    ("heading", "options", "name"),
    [
        ("term", {}, "term"),
        ("Term (months)", {}, "term_months"),
        ("Masa Asuransi (tahun)", {}, "term"),
        ("Masa Pertanggungan (Bln)", {}, "term_months"),
        ("Masa Asuransi", {"term_unit": "years"}, "term"),
        ("Masa Asuransi", {"term_unit": "months"}, "term_months"),
    ],
)
def test_a_terms_unit(heading, options, name):
    assert opened(f"{heading}\n12\n", **options).headings == {name: heading}


def test_a_terms_unit_is_never_guessed():
    assert refusal(opened, "Masa Asuransi\n120\n").code == "ambiguous_term_unit"
    assert refusal(opened, "Masa Asuransi (bulan),Masa Pembayaran Premi\n120,10\n").code == "ambiguous_term_unit"
    assert refusal(opened, "Masa Asuransi (bulan)\n120\n", term_unit="years").code == "contradiction"
    assert read("Masa Asuransi (tahun),Masa Pembayaran Premi\n10,5\n") == {2: ("2", 10, 5)}


def test_a_premium_term_in_months_becomes_years():
    assert read("Masa Pembayaran Premi (bulan)\n24\n18\n") == {2: ("2", 2), 3: "not_whole"}


def test_a_file_with_no_policy_field_is_refused():
    assert refusal(opened, "id,name\n1,Ani\n").code == "no_policy_columns"


def test_the_number_of_rows_is_known_before_the_first_chunk():
    policies = opened("age\n" + "40\n\n" * 25 + "Total\n")
    assert policies.rows == 25
    assert sum(chunk.rows.count for chunk in policies.chunks(10)) == 25


@pytest.mark.parametrize("heading", ["Pinjaman (Rp)", "Extra Premi", "rating_1", "Lama Kredit", "EM Medis", "amount"])
def test_a_heading_that_may_be_a_field_is_warned_of(heading):
    assert [notice["code"] for notice in opened(f"id;age;{heading}\na;40;5\n").warnings] == ["column_not_read"]


@pytest.mark.parametrize(("headings", "read"), [("Plafond;Cabang", "Plafond"), ("Plafond;UP", "UP")])
def test_a_short_heading_for_the_sum_yields_to_a_plain_one(headings, read):
    assert opened(f"Usia;{headings}\n40;5000000;4000000\n").headings["sum_assured"] == read

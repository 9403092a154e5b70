import io
import json
from datetime import date

import pytest
import xlsxwriter

from app.errors import Refusal
from app.jobs.uploads.members import aggregate_upload
from app.schemas.aggregate.request import MemberUpload
from app.schemas.parsing import validate
from app.schemas.uploads import UploadedFile

TABLE = {"mortality": "tmi-2019"}
SHOCKED = {"shocks": {"classes": {"mine": 0.01}}, "q_includes_shocks": False}
DATED = TABLE | {"ages_at": "2027-01-01", "age_basis": "nearest_birthday"}


@pytest.fixture
def upload(context):
    def run(content, **fields):
        file = UploadedFile("members", content.encode() if isinstance(content, str) else content)
        return aggregate_upload(validate(MemberUpload, {"file": file, **fields}), context)

    return run


def members(answer):
    return answer["basis"]["request"]["members"]


def test_an_indonesian_list(upload, tables):
    file = (
        "Daftar Peserta\r\n\r\nNo;Nama;Usia;Jenis Kelamin;Uang Pertanggungan;Kelas;multiplier\r\n"
        "1;Ani;40;P;Rp 10.000.000,-;Kafé;\r\n2;Budi;50;L;Rp27.500.000,00;;1,5\r\n"
    )
    answer = upload(file.encode("cp1252"), **TABLE)
    rates = tables["tmi-2019"].columns

    assert answer["mean"] == pytest.approx(1e7 * rates["female"].qx[40] + 2.75e7 * 1.5 * rates["male"].qx[50])
    assert [share["name"] for share in answer["classes"]] == ["Kafé", None]
    assert answer["file"]["other_columns"] == ["Nama"]


def test_a_grouped_list_with_two_ids_and_extra_mortality(upload, tables):
    file = (
        "No;No. KTP;No Peserta;Usia;JK;UP;Extra Mortalita\nCabang Medan\n1;0001;A-1;40;L;1000;50%\n"
        "2;0001;A-2;'40';'L';2000.0;\nJumlah Medan;;;;;3000;\nMengetahui,\n(Kepala Cabang)\n"
    )
    answer = upload(file, **TABLE)
    assert answer["mean"] == pytest.approx(3500 * tables["tmi-2019"].columns["male"].qx[40])
    assert answer["file"]["columns"]["id"] == "No Peserta"
    assert {warning["code"] for warning in answer["warnings"]} == {"rows_skipped"}


def test_extra_mortality_beside_own_rates_is_left_alone(upload):
    answer = upload("q,benefit,EM,policy_count\n0.01,1000,50%,3\n")
    assert (answer["mean"], answer["warnings"][0]["code"]) == (pytest.approx(30), "column_not_read")


def test_an_accent_written_in_two_ways_is_one_class(upload):
    shocks = {"shocks": {"classes": {"Cafe\u0301": 0.5}}, "q_includes_shocks": False}
    assert upload("q,benefit,class\n0,1,Caf\u00e9\n0,1,Cafe\u0301\n", **shocks)["mean"] == 1


def test_rates_and_counts_of_its_own(upload):
    answer = upload("age,q (‰),benefit (juta),count\n40,1.5,25,200\n")
    assert members(answer) == [{"q": 0.0015, "benefit": 25_000_000, "count": 200}]


def test_dates_of_birth_in_a_workbook_come_before_its_ages(upload):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Tanggal Lahir", "Usia Masuk", "Gender", "UP"])
        sheet.write_row(1, 0, [date(1986, 7, 1), 30, "F", 1e8])
        sheet.write_row(2, 0, [date(1986, 7, 2), 30, "M", 5e7])
    answer = upload(content.getvalue(), **DATED)

    assert [(member["age"], member["sex"]) for member in members(answer)] == [(41, "female"), (40, "male")]
    assert answer["warnings"] == []


@pytest.mark.parametrize(
    ("file", "fields", "codes"),
    [
        ("Usia Masuk,sex,UP\n40,M,1\n", TABLE, ["ages_at_entry"]),
        ("NIK,q,UP\n007,0.1,1\n007,0.1,2\n", {}, ["repeated_ids"]),
        ("No,q,UP\n1,0.1,1\n1,0.1,2\n", {}, []),
    ],
)
def test_doubts(upload, file, fields, codes):
    assert [warning["code"] for warning in upload(file, **fields)["warnings"]] == codes


@pytest.mark.parametrize(
    ("file", "fields", "pointer", "words"),
    [
        ("q,benefit\n0.1,1\n0.1,2 M\n", {}, "/file", "Line 3"),
        ("q,benefit\n0.1,1\n\n,2\n", {}, "/file", "Line 4"),
        ("q,benefit\n0.1,1\n\n1.5,2\n", {}, "/file", "Line 4, `q`"),
        ("age,sex,benefit\n140,M,1\n", TABLE, "/file", "Line 2, `age`: Age 140 is outside"),
        ("age,sex,benefit,multiplier\n40,M,1,150\n", TABLE, "/file", "Line 2, `multiplier`"),
        ("q,benefit\n0.1,1\n", {"shocks": {"global": 0.2}, "q_includes_shocks": True}, "/file", "Line 2: This member"),
        ("q,benefit,class\n0.1,1,mine\n0.1,1,Mine.\n", SHOCKED, "/file", 'Line 3: the class "Mine." is almost "mine"'),
        ("dob,sex,benefit\n2028-01-01,M,1\n", DATED, "/file", "Line 2: the date of birth is after"),
        ("age,sex,benefit\n40,M,1\n", {}, "/mortality", "Add `mortality`"),
        ("dob,sex,benefit\n1980-01-01,M,1\n", TABLE, "/ages_at", "Add `ages_at`"),
        ("dob,sex,benefit\n1980-01-01,M,1\n", TABLE | {"ages_at": "2027-01-01"}, "/age_basis", "Add `age_basis`"),
        ("age,sex,benefit\n40,M,1\n", DATED, "/columns", "No column gives `date_of_birth`"),
        ("age,sex\n40,M\n", TABLE, "/columns", "No column gives `benefit`"),
        ("age,sex,q,benefit\n40,M,0.1,1\n", TABLE, "/columns", "would not be used"),
        ("q,benefit,multiplier\n0.1,1,2\n", {}, "/columns", "would not be used"),
    ],
)
def test_no_member_is_ever_left_out_or_guessed(upload, file, fields, pointer, words):
    with pytest.raises(Refusal) as refusal:
        upload(file, **fields)
    (fault,) = refusal.value.faults
    assert fault.pointer == pointer
    assert words in fault.detail


def test_the_basis_is_a_request_with_the_same_answer(upload, client):
    answer = upload("age,sex,benefit,class\n40,M,100,A\n50,F,250,B\n", **TABLE, retentions=[100])
    again = client.post("/v1/aggregate-claims/distribution", json=answer["basis"]["request"]).json()
    assert again | {"file": answer["file"]} == json.loads(json.dumps(answer))


def test_a_column_of_counts_is_read_or_warned_of(upload):
    assert upload("q;UP;Jumlah Orang\n0,01;5000;100\n")["mean"] == pytest.approx(5000)
    assert [notice["code"] for notice in upload("q;UP;Jumlah\n0,01;5000;100\n")["warnings"]] == ["column_not_read"]


def test_a_multiplier_of_zero_is_not_taken_for_a_life_that_cannot_die(upload):
    with pytest.raises(Refusal, match="Line 3: a multiplier of 0"):
        upload("age,sex,benefit,multiplier\n40,M,5000,1\n40,M,5000,0\n", **TABLE)


def test_a_sum_that_may_be_the_whole_groups_is_warned_of(upload):
    answer = upload("q;Jumlah Peserta;Jumlah Uang Pertanggungan\n0,01;50;5000\n")
    assert answer["mean"] == pytest.approx(2500)
    assert "column_in_doubt" in [each["code"] for each in answer["warnings"]]

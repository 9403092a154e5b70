"""Files of pairs and of couples."""

import json

import pytest

from app.errors import Refusal
from app.examples import EXAMPLES
from app.files.inputs.couples import read_fit_request
from app.schemas.copulas.fits import FitFileOptions
from tests.files.workbooks import workbook

HEADINGS = "entry_age_1,entry_age_2,years_1,years_2,died_1,died_2"
BY_TIMES = "EntryAgeM,EntryAgeF,DeathTimeM,DeathTimeF,observed_years"
COUPLES = [
    {"entry_ages": [60.5, 58], "years": [2.25, 5], "died": [True, False]},
    {"entry_ages": [70, 71], "years": [5, 5], "died": [False, False]},
    {"entry_ages": [80, 75], "years": [1, 3], "died": [True, True]},
]


def read(file, **options):
    return read_fit_request(file.encode() if isinstance(file, str) else file, FitFileOptions(**options))[0]


@pytest.mark.parametrize(
    "file",
    [
        f"{HEADINGS}\n60.5,58,2.25,5,1,0\n70,71,5,5,FALSE,no\n80,75,1,3,Yes,1.0\n",
        "Data Pasangan\r\nUsia Masuk Suami;Usia Masuk Istri;Lama Pengamatan Suami;Lama Pengamatan Istri;"
        "Meninggal Suami;Meninggal Istri\r\n60,5;58;2,25;5;Ya;Tidak\r\n70;71;5;5;Tidak;Tidak\r\n80;75;1;3;Ya;Ya\r\n",
        f"{BY_TIMES}\n60.5,58,2.25,0,5\n70,71,,,5\n80,75,1,3,4\n",
        workbook([HEADINGS.split(","), *([*c["entry_ages"], *c["years"], *c["died"]] for c in COUPLES)]),
    ],
    ids=["english", "indonesian", "death times", "workbook"],
)
def test_a_book_is_read(file):
    assert read(file).model_dump()["couples"] == COUPLES


def test_pairs_are_read_from_the_columns_that_are_named():
    request = read("name,his,hers\nA,71.5,80\nB,65,77\nC,90,88\n", columns=["his=x", "hers=y"], method="tau")
    assert (request.x, request.y, request.method) == ([71.5, 65, 90], [80, 77, 88], "tau")


@pytest.mark.parametrize(
    ("file", "code", "words"),
    [
        (f"{HEADINGS}\n60,58,2,5,1,0\n70,71,5,5,T,0\n80,75,1,3,1,1\n", "invalid_flag", 'Line 3, under "died_1"'),
        (f"{HEADINGS}\n60,58,2,5,1,0\n70,71,5,5,0,0\n80,75,1,-3,1,1\n", "out_of_range", 'Line 4, under "years_2"'),
        (f"{HEADINGS}\n60,58,2,5,1,0\n70,,5,5,0,0\n80,75,1,3,1,1\n", "empty_cell", "Line 3"),
        (f"{BY_TIMES}\n60,58,6,0,5\n70,71,,,5\n80,75,1,3,4\n", "out_of_range", 'Line 2, under "DeathTimeM"'),
        ("entry_age_1,entry_age_2,years_1,years_2\n60,58,2,5\n", "missing_column", "died_1, died_2"),
        (f"x,y,{HEADINGS}\n1,2,60,58,2,5,1,0\n", "contradiction", "more than one set"),
        ("x,y\n1,2\n", "too_few", "fewer than 3 rows"),
    ],
)
def test_a_faulty_file_is_refused(file, code, words):
    with pytest.raises(Refusal) as refusal:
        read(file)
    (fault,) = refusal.value.faults
    assert fault.code == code
    assert words in fault.detail


def test_the_command_fits_a_file_as_it_fits_the_request(jiwa):
    families = [word for family in ("frank", "clayton", "independence") for word in ("--families", family)]
    from_file = jiwa("copula", "fit", EXAMPLES / "copulas/couples.csv", *families)
    from_json = jiwa("copula", "fit", EXAMPLES / "copulas/fit-couples.json")
    assert json.loads(from_file.output)["fits"] == json.loads(from_json.output)["fits"]
    assert jiwa("copula", "fit", EXAMPLES / "copulas/fit-couples.json", *families).status == 2


def test_the_command_converts(jiwa):
    assert json.loads(jiwa("copula", "convert", EXAMPLES / "copulas/convert-alpha.json").output)["theta"] == 3.367

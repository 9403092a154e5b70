import pytest

from app.schemas.basis.mortality import InlineTable
from tests.files.inputs.tables.parsing import parse, rates, warnings
from tests.files.reading import refusal
from tests.files.workbooks import workbook

SELECT = {40: ["0.001", "0.002"], 41: ["0.0015", "0.0025"]}
ULTIMATE = {42: ["0.003"], 43: ["0.004"], 44: ["1"]}
EXPECTED = {
    "type": "table",
    "first_age": 42,
    "qx": [0.003, 0.004, 1],
    "select": {"first_age": 40, "rates": [[0.001, 0.002], [0.0015, 0.0025]]},
}
HMD = """Nusantara, Life tables (period 1x1), Females\tLast modified: 01 Jan 2024

  Year   Age       mx       qx    ax      lx
  2000   109  0.66667  0.50000  0.50  100000
  2000   110+ 2.00000  1.00000  0.50   50000
  2001   109  0.50000  0.40000  0.50  100000
  2001   110+ 2.00000  1.00000  0.50   60000
"""


def axes(rows):
    return ["Age", "Duration"][: max(map(len, rows.values()))]


def xtbml(*parts):
    lines = ["<XTbML><ContentClassification><TableName>Trial – Male</TableName></ContentClassification>"]
    for rows in parts:
        lines += ["<Table><MetaData><ScalingFactor>0</ScalingFactor>"]
        lines += [f'<AxisDef id="{axis}"><MaxScaleValue>{max(rows)}</MaxScaleValue></AxisDef>' for axis in axes(rows)]
        lines += ["</MetaData><Values>"]
        for age, row in rows.items():
            figures = "".join(f'<Y t="{year}">{rate}</Y>' for year, rate in enumerate(row, 1))
            lines += [
                f'<Axis t="{age}"><Axis>{figures}</Axis></Axis>'
                if len(axes(rows)) > 1
                else f'<Axis><Y t="{age}">{row[0]}</Y></Axis>'
            ]
        lines += ["</Values></Table>"]
    return "\n".join([*lines, "</XTbML>"])


def export_rows(*parts):
    lines = [["Table Name:", "Trial – Male"]]
    for number, rows in enumerate(parts, 1):
        lines += [[], ["Table # ", str(number)], ["Row, Column (if applicable)->AxisName:", *axes(rows)]]
        lines += [["Row, Column (if applicable)->MaxScaleValue:", str(max(rows))]]
        lines += [["Row\\Column", *"12"[: len(axes(rows))]], *([str(age), *row] for age, row in rows.items())]
    return lines


def export(*parts):
    return "\r\n".join(",".join(f'"{cell}"' for cell in row) for row in export_rows(*parts)).encode("cp1252")


def export_as_workbook(*parts):
    return workbook(export_rows(*parts), strings_to_numbers=True)


FORMATS = pytest.mark.parametrize("write", [xtbml, export, export_as_workbook])


@FORMATS
def test_select_and_ultimate(write):
    (table,) = parse(write(SELECT, ULTIMATE))["tables"]
    assert (table["name"], table["sex"], table["mortality"]) == ("Trial – Male", "male", EXPECTED)
    assert InlineTable.model_validate(table["mortality"]).select.first_age == 40
    assert rates(write(SELECT, ULTIMATE), part=2) == rates(write(ULTIMATE)) == {"male": (42, EXPECTED["qx"])}


@FORMATS
def test_unrelated_parts_need_a_choice(write):
    file = write({2: ["0.1"], 7: ["0.2"]}, {0: ["0.3"], 1: ["1"]})
    assert refusal(parse, file).code == "ambiguous_part"
    assert "ages 3 to 6" in refusal(parse, file, part=1).detail
    assert rates(file, part=2) == {None: (0, [0.3, 1])}


@FORMATS
def test_a_select_table_never_falls_back_silently_on_the_ultimate_one(write):
    assert (
        "issue age 41 has no rate for policy year 2"
        in refusal(parse, write(SELECT | {41: ["0.1", ""]}, ULTIMATE)).detail
    )
    assert "issue age 40 has no rate for policy year 3" in refusal(parse, write(SELECT, {43: ["1"]})).detail
    assert refusal(parse, write(SELECT)).code == "no_ultimate_rates"


def test_select_rows_may_start_late_and_end_with_the_table():
    file = xtbml({40: ["", "0.1"], 41: ["0.1", "0.2"], 42: ["1", ""]}, {42: ["1"]})
    assert parse(file)["tables"][0]["mortality"]["select"] == {"first_age": 41, "rates": [[0.1, 0.2], [1]]}
    assert "41 to 42" in warnings(file)["rows_skipped"]


def test_an_export_that_was_cut_short_is_refused():
    assert refusal(parse, export(ULTIMATE).rpartition(b"\r\n")[0]).code == "missing_ages"


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("<XTbML>", '<!DOCTYPE x [<!ENTITY a "1">]><XTbML>', "xml_entities"),
        ("</Values>", "", "invalid_xml"),
        ("XTbML", "Workbook", "wrong_format"),
        ('id="Age"', 'id="Duration"', "unsupported_table"),
        ("Factor>0", "Factor>3", "unsupported_table"),
        ("0.004", "nan", "invalid_number"),
    ],
)
def test_xml_that_cannot_be_used(old, new, code):
    assert refusal(parse, xtbml(ULTIMATE).replace(old, new)).code == code


def test_deeply_nested_xml_is_harmless():
    nested = "<b>" * 20_000 + "0.004" + "</b>" * 20_000
    assert rates(xtbml(ULTIMATE).replace("0.004", nested)) == rates(xtbml(ULTIMATE))


def test_a_fault_in_xml_names_its_line():
    assert refusal(parse, xtbml(ULTIMATE).replace("0.004", "4")).detail.startswith("Line 6:")


def test_hmd():
    assert rates(HMD, year="2001") == {"female": (109, [0.4, 1])}
    assert rates(HMD.partition("  2001")[0]) == {"female": (109, [0.5, 1])}
    assert '"2000" to "2001"' in refusal(parse, HMD).detail
    assert refusal(parse, HMD, year="1999").code == "unknown_choice"
    assert refusal(parse, HMD.replace("109 ", "105-109 "), year="2000").code == "grouped_ages"
    assert "central rates" in refusal(parse, HMD.replace("qx", "Male"), year="2000").detail

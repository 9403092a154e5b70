"""The Society of Actuaries' less usual files, in both formats, with figures made up for the tests."""

from xml.sax.saxutils import escape

import pytest

from tests.files.inputs.tables.parsing import parse, rates, warnings
from tests.files.reading import refusal

FORMATS = pytest.mark.parametrize("form", ["xml", "csv"])


def part(rows, description="", second="Duration", labels=None, last=None):
    """`rows` gives each age a figure, or a list of them under `labels`."""
    first = next(iter(rows.values()))
    wide = isinstance(first, list)
    labels = labels or list(range(1, len(first) + 1 if wide else 2))
    rows = {age: row if wide else [row] for age, row in rows.items()}
    return {"rows": rows, "text": description, "axes": ["Age", second][: 1 + wide], "labels": labels, "last": last}


def published(form, *parts, name="Trial", kind="Insured Lives Mortality", identity=9):
    if form == "csv":
        lines = [f'Table Name:,"{name}"', f"Table Identity:,{identity}", f'Content Type:,"{kind}"']
        for each in parts:
            lines += ["Table # ,1", f'Table Description:,"{each["text"]}"', ",".join(["AxisName:", *each["axes"]])]
            lines += [f"MaxScaleValue:,{each['last'] or max(each['rows'])}"]
            lines += [
                ",".join(map(str, [age, *row])) for age, row in {"Row\\Column": each["labels"], **each["rows"]}.items()
            ]
        return "\n".join(lines)
    text = f"<XTbML><ContentClassification><TableIdentity>{identity}</TableIdentity><TableName>{name}</TableName>"
    text += f"<ContentType>{escape(kind)}</ContentType></ContentClassification>"
    for each in parts:
        limit = f"<MaxScaleValue>{each['last'] or max(each['rows'])}</MaxScaleValue>"
        text += f"<Table><MetaData><TableDescription>{each['text']}</TableDescription>"
        text += "".join(f'<AxisDef id="{axis}">{limit}</AxisDef>' for axis in each["axes"]) + "</MetaData><Values>"
        for age, row in each["rows"].items():
            cells = "".join(f'<Y t="{label}">{rate}</Y>' for label, rate in zip(each["labels"], row, strict=True))
            flat = f'<Axis><Y t="{age}">{row[0]}</Y></Axis>'
            text += f'<Axis t="{age}"><Axis>{cells}</Axis></Axis>' if len(each["axes"]) > 1 else flat
        text += "</Values></Table>"
    return text + "</XTbML>"


def mortality(file, **options):
    return parse(file, **options)["tables"][0]["mortality"]


GRID = {30: [0.01, 0.02], 31: [0.011, 0.021], 32: [0.012, 0.022]}
ULTIMATE = part({32: 0.03, 33: 0.031, 34: 0.032, 35: 1})
DIAGONALS = {"first_age": 30, "rates": [[0.01, 0.021], [0.011, 0.022]]}


@FORMATS
def test_select_rows_by_attained_age_are_read_down_the_diagonal(form):
    plain = published(form, part(GRID), ULTIMATE)
    assert mortality(plain)["select"]["rates"] == list(GRID.values())
    assert mortality(plain, select_rows="attained_age")["select"] == DIAGONALS
    for file in (
        published(form, part(GRID), ULTIMATE, identity=2360),
        published(form, part(GRID, "values of q[x-t]+t"), ULTIMATE),
        published(form, part(GRID | {32: ["", 0.022]}), ULTIMATE),
        published(form, part(GRID | {30: [0.01, ""]}), ULTIMATE),
    ):
        assert mortality(file)["select"] == DIAGONALS
    assert "layout_from_blanks" in warnings(file)
    known = published(form, part(GRID), ULTIMATE, identity=2360)
    assert "issue age 32" in warnings(known)["rows_skipped"]
    assert mortality(known, select_rows="issue_age") == mortality(plain)


@FORMATS
def test_ultimate_rates_filed_under_their_issue_ages(form):
    select = part({age: [0.001 * 1.1 ** (age + year) for year in range(4)] for age in range(10)})
    ultimate = part({age: 0.001 * 1.1 ** (age + 4) for age in range(10)})
    unknown, known = published(form, select, ultimate), published(form, select, ultimate, identity=3602)
    assert "1.6 times" in warnings(unknown)["select_jump"]
    assert mortality(known) == mortality(unknown, ultimate_rows="issue_age")
    assert mortality(known)["first_age"] == 4
    assert "select_jump" not in warnings(known)
    assert "select_jump" not in warnings(published(form, part(GRID), ULTIMATE))


@FORMATS
@pytest.mark.parametrize(
    "parts",
    [
        [part({31: [0.02], 32: [0.021]}), ULTIMATE],
        [part({31: [0.02], 32: [0.021]}), part(ULTIMATE["rows"], labels=[2])],
        [part({31: 0.02, 32: 0.021}, "Minimum Select Age: 31"), ULTIMATE | {"text": "Minimum Ultimate Age: 32"}],
        [part({31: 0.02, 32: 0.021}, "One year select"), ULTIMATE],
    ],
)
def test_one_select_year(form, parts):
    expected = {"type": "table", "first_age": 32, "qx": [0.03, 0.031, 0.032, 1]}
    file = published(form, *parts)
    assert (
        mortality(file)
        == mortality(file, part=1)
        == expected | {"select": {"first_age": 31, "rates": [[0.02], [0.021]]}}
    )
    assert mortality(file, part=2) == expected


@FORMATS
def test_two_tables_by_age_are_not_a_select_table(form):
    file = published(form, part({31: 0.02, 32: 0.021}, "Employees"), ULTIMATE | {"text": "Annuitants"})
    assert refusal(parse, file).code == "ambiguous_part"


@FORMATS
def test_the_title_gives_the_sex_and_a_description_that_disagrees_is_warned_of(form):
    file = published(form, ULTIMATE | {"text": "Trial, Male"}, name="Trial, Female")
    assert list(rates(file)) == ["female"]
    assert "says male" in warnings(file)["sexes_disagree"]
    assert list(rates(file, sex="male")) == ["male"]
    assert list(rates(published(form, ULTIMATE | {"text": "Males"}, name="AFC00", identity=2322))) == ["female"]


@FORMATS
@pytest.mark.parametrize("radix", [1, 8000])
def test_survivors(form, radix):
    file = published(form, part({7: radix, 8: radix * 0.75, 9: radix * 0.375, 10: 0}))
    assert rates(file) == {None: (7, [0.25, 0.5, 1])}
    assert "rates_from_survivors" in warnings(file)


@FORMATS
def test_figures_above_1_that_are_not_survivors(form):
    assert refusal(parse, published(form, part({7: 2, 8: 3, 9: 4}))).code == "out_of_range"
    assert refusal(parse, published(form, part({7: 9, 8: 3, 9: 4}), kind="Life Table")).code == "survivors_rise"


@FORMATS
def test_a_stated_last_age_that_is_too_high(form):
    file = published(form, ULTIMATE | {"last": 40})
    assert rates(file) == {None: (32, [0.03, 0.031, 0.032, 1])}
    assert "age 40" in warnings(file)["ends_early"]
    shifted = published(form, ULTIMATE | {"text": "Minimum Age: 42 Maximum Age: 45"})
    assert "42 to 45" in warnings(shifted)["ages_in_doubt"]


@FORMATS
def test_a_table_by_calendar_year(form):
    file = published(form, part(GRID, second="Year", labels=[1990, 1991]))
    assert refusal(parse, file).code == "ambiguous_year"
    assert rates(file, year="1991") == {None: (30, [0.02, 0.021, 0.022])}
    assert refusal(parse, published(form, ULTIMATE), year="1991").code == "not_applicable"


@FORMATS
def test_abridged_tables_are_refused_as_such(form):
    steps = part({5: 0.02, 10: 0.01, 15: 0.02, 20: 1})
    for parts in ([steps], [steps, steps], [part({0: 0.1, 1: 0.06}), steps]):
        assert refusal(parse, published(form, *parts)).code == "grouped_ages"
    select = part({20: [0.1, 0.2], 25: [0.1, 0.2], 30: [0.1, 0.2]})
    assert "`part` to 2" in refusal(parse, published(form, select, ULTIMATE)).detail


@FORMATS
@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ({"kind": "Termination Voluntary"}, "lapse rates"),
        ({"kind": "Selection Factors"}, "factors"),
        ({"name": "Group Life Adjustment Factors"}, "factors"),
    ],
)
def test_factors_and_lapses_by_age_are_never_taken_for_deaths(form, labels, cause):
    for parts in ([ULTIMATE], [ULTIMATE, ULTIMATE]):
        fault = refusal(parse, published(form, *parts, **labels))
        assert (fault.code, cause in fault.detail) == ("not_mortality", True)
    asked = parse(published(form, ULTIMATE, **labels), content="other_rates")
    assert asked["warnings"][0]["code"] == "not_mortality"


@FORMATS
def test_another_decrement_is_warned_of(form):
    for labels in ({"kind": "Claim Incidence"}, {"name": "Railway Remarriage Table"}, {"name": "1959 ADB Table"}):
        assert "not_mortality" in warnings(published(form, ULTIMATE, **labels))
    for name in ("Disability Death Rates", "GAM with Projection Scale AA", "Pensioners, Normal Retirements"):
        assert "not_mortality" not in warnings(published(form, ULTIMATE, name=name))
    assert refusal(parse, published(form, ULTIMATE, ULTIMATE, kind="Claim Termination")).code == "not_mortality"

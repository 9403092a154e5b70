"""How typed numbers are read, and how figures are shown."""

import random

import pytest

READ = """async ([name, cases]) => {
  const numbers = await import("./workbench/form/numbers.js");
  return cases.map(([typed, kind]) => {
    try { return numbers[name](typed, kind); }
    catch (error) { if (error instanceof numbers.Unreadable) return null; throw error; }
  });
}"""

ONE_NUMBER = {
    "money": {
        **dict.fromkeys(["100.000.000", "100,000,000", "100 000 000", "100\u00a0000\u00a0000", "1e8"], 1e8),
        **dict.fromkeys(["Rp27.995.521,50", "27,995,521.50", "27995521,5"], 27_995_521.5),
        **dict.fromkeys(["Rp 500.000", "500.000,-", "500.000,00", "500,000.00"], 500_000),
        "−250 000": -250_000,
        "0,125": 0.125,
        **dict.fromkeys(["500.000", "500,000", "Rp 500,000", "1.00.000", "1.000.000.5", "10 00"]),
        **dict.fromkeys(["Rp1000.000", "1000.000", "1000,000", "1.000,000", "1 500.500", "100.000000", "Rp 10.0005"]),
        **dict.fromkeys(["2 M", "100 juta", "5%", "0x10", "1e999", "Infinity", "-", "1.", "١٢"]),
    },
    "rate": {
        **dict.fromkeys(["0.055", "0,055", ",055", "5.5%", "5,5 %", "55‰", "5.5e-2"], 0.055),
        "1,1%": 0.011,
        **dict.fromkeys(["0,0,6", "6%%", "Rp 6", "1.000.000"]),
    },
    "decimal": {"3.367": 3.367, "3,367": 3.367, "-2": -2, "2‰": None, "1 000": None},
    "whole": {"60": 60, "60,0": 60, "1.500.000": 1_500_000, "1.000": None, "60,5": None},
}
LISTS = {
    "money": {
        "750000; 120000": [750_000, 120_000],
        "1.000.000\t2.000.000\n": [1e6, 2e6],
        "1500,5;": [1500.5],
        **dict.fromkeys(["750000,120000", "100,200,300", "100 200 300", "100, 200", "1;;2", "750.000; 1"]),
    },
    "rate": {"0,4; 15%": [0.4, 0.15], "0,1\n0,2": [0.1, 0.2], "0,05": [0.05], "0.1,0.2": None, "0.1\n\n0.2": None}
    | dict.fromkeys(["0,1\t0,2\n0,3\t0,4", "0,1;0,2;\n0,3;0,4;", "0,1\n0,2\t0,3"]),
    "decimal": {"4,5": None, "4; 0,5": [4, 0.5]},
}


@pytest.mark.parametrize(("function", "cases"), [("readNumber", ONE_NUMBER), ("readNumbers", LISTS)])
def test_a_number_is_read_rightly_or_refused(shared_bench, function, cases):
    wanted = {(typed, kind): value for kind, values in cases.items() for typed, value in values.items()}
    read = shared_bench.page.evaluate(READ, [function, [list(case) for case in wanted]])
    assert dict(zip(wanted, read, strict=True)) == wanted


@pytest.mark.parametrize("kind", ["money", "rate"])
def test_what_the_form_writes_it_reads_back_exactly(shared_bench, kind):
    chance = random.Random(1)
    values = [round(chance.uniform(-1, 1) * 10 ** chance.randint(-9, 22), chance.randint(0, 17)) for _ in range(500)]
    values += [1.234, 500.125, 12345.678, 1e-9]
    written = shared_bench.page.evaluate(READ, ["writeNumber", [[value, kind] for value in values]])
    read = shared_bench.page.evaluate(READ, ["readNumber", [[text, kind] for text in written]])
    assert list(map(float, read)) == values


def test_figures_follow_the_browsers_language_until_the_user_chooses(visit):
    bench = visit("/#rate-card", locale="id-ID")
    bench.press("Make the card")
    assert bench.rows("Gross annual premium")[-1][2] == "2.674.136,38"
    bench.enter({"Figures": "1,234.56"})
    assert bench.rows("Gross annual premium")[-1][2] == "2,674,136.38"
    bench.page.reload()
    bench.settle()
    assert bench.field("Figures").input_value() == "en-GB"

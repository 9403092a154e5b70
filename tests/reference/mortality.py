"""Death rates and one life's survival."""

import csv
from functools import cache
from pathlib import Path

from tests.reference.precise import ONE, ZERO, exact, mp

TABLES = Path(__file__).parents[2] / "mortality_data"


@cache
def shipped(name, sex):
    with (TABLES / f"{name}.csv").open() as lines:
        rows = [row for row in csv.DictReader(lines) if row[sex]]
    return {"type": "table", "first_age": int(rows[0]["age"]), "qx": [float(row[sex]) for row in rows]}


def _law_rate(law, age):
    if age == 130:
        return ONE
    a, b, c, d, e, f, g, h = (exact(law.get(letter, 0)) for letter in "abcdefgh")
    if law["type"] == "constant_force":
        return 1 - mp.exp(-exact(law["force"]))
    if law["type"] == "heligman_pollard":
        odds = a ** ((age + b) ** c) + (d * mp.exp(-e * (mp.log(age) - mp.log(f)) ** 2) if age else 0) + g * h**age
        return odds / (1 + odds)
    return 1 - mp.exp(-a - b * c**age * (c - 1) / mp.log(c))


def _improved(rate, scale, age, year):
    def nearest(entries, position):
        return entries[min(max(position, 0), len(entries) - 1)]

    for each in range(scale["base_year"] + 1, year + 1):
        if "by_age_and_year" in scale:
            fall = nearest(nearest(scale["by_age_and_year"], age - scale["first_age"]), each - scale["first_year"])
        else:
            fall = nearest(scale["by_age"], age - scale["first_age"]) if "by_age" in scale else scale["rate"]
        rate *= 1 - exact(fall)
    return rate


def rates_of(life, age, from_birth=False, issue_year=None):
    """The rated rates from issue, or from birth, to the table's end, and how many of them precede issue."""
    source, rating = life["mortality"], life.get("rating", {})
    age += rating.get("age_shift", 0)
    first = 0 if from_birth else age
    if isinstance(source, str):
        source = shipped(source, life["sex"])
    if source["type"] == "table":
        rates = [exact(rate) for rate in source["qx"][first - source["first_age"] :]]
        if select := source.get("select"):
            row = select["rates"][age - select["first_age"]]
            rates[age - first : age - first + len(row)] = map(exact, row)
    else:
        rates = [_law_rate(source, attained) for attained in range(first, 131)]
    multiplier, extra = rating.get("multiplier", 1), exact(rating.get("per_mille", 0)) / 1000
    scale = life.get("improvement")
    improved = [_improved(rate, scale, age + k, issue_year + k) for k, rate in enumerate(rates)] if scale else rates
    rated = [min(ONE, multiplier * rate + extra) for rate in improved]
    return [ONE if rate == 1 else own for rate, own in zip(rates, rated, strict=True)], age - first


class Life:
    def __init__(self, life, fractional_ages, from_birth, issue_year=None):
        self.rates, self.before_issue = rates_of(life, life["age"], from_birth, issue_year)
        self.years = len(self.rates) - self.before_issue
        self.uniform = fractional_ages == "udd"
        self.whole = [ONE]
        for rate in self.rates:
            self.whole.append(self.whole[-1] * (1 - rate))
        self.survival = cache(self.survival)

    def survival(self, month):
        """To this many months after issue. `None` stands for never."""
        if month is None or month > 12 * self.years:
            return ZERO
        year, part = int(month // 12) + self.before_issue, exact(month % 12) / 12
        if not part:
            return self.whole[year]
        rate = self.rates[year]
        return self.whole[year] * (1 - part * rate if self.uniform else (1 - rate) ** part)

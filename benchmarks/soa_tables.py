"""Compares the table reader with pymort on every file that it ships: `python -m benchmarks.soa_tables`.

pymort gives each part's figures by their labels, and says nothing of what they mean. So the meaning is worked out here,
apart from the reader: which rate a life meets in each policy year, or why the file can give none. A file that asks for
a part or a year is read again with each part, or with its first and last year. The exit status is 1 on any difference.
"""

import math
import sys
from collections import Counter
from collections.abc import Iterator
from importlib.resources import files
from itertools import pairwise
from typing import Any

from pymort import MortXML

from app.engine.lives.mortality import RateTable
from app.errors import Refusal
from app.files.inputs.tables.reading import read_tables
from app.schemas.tables import TableOptions

# By table identity: what a file's labels do not show.
DIAGONAL = range(2360, 2364)
ULTIMATE_15_YEARS_ON = range(3601, 3605)
ONE_SELECT_YEAR = {811, 812, 842, 843, 851, 852, 2332, 2370, 2371, 2372, 2373, 2695, 2743, 2744}
FEMALE_DESCRIBED_AS_MALE = {439, 563, 662, 707, 2322, 2332}
SURVIVORS_FROM_1 = {1577, 1578}
FACTORS = {2835, 2855, 3139, 3140}
REMARRIAGE = 950

REFUSED_CONTENT = {
    "Termination Voluntary": "lapse rates",
    "Premium Persistency": "lapse rates",
    "Projection Scale": "an improvement scale",
    "Selection Factors": "factors",
    "Claim Cost (in Disability)": "claim costs",
}
OTHER_DECREMENTS = {"Claim Incidence", "Claim Termination", "Disability Recovery", "Remarriage"}
FAULTS = {
    "grouped_ages": "groups of ages",
    "unsupported_table": "by time since disablement",
    "survivors_rise": "survivors that rise at some age",
}

Figures = dict[Any, float]


class Difference(Exception):
    pass


def expect(holds: object, what: str) -> None:
    if not holds:
        raise Difference(what)


class File:
    def __init__(self, content: bytes) -> None:
        self.content, peer = content, MortXML(content.decode("utf-8-sig"))
        self.identity, self.kind = peer.ContentClassification.TableIdentity, peer.ContentClassification.ContentType
        self.parts: list[Figures] = [table.Values["vals"].to_dict() for table in peer.Tables]
        self.axes = [[axis.AxisName.lower() for axis in table.MetaData.AxisDefs] for table in peer.Tables]

    def outcome(self) -> str:
        try:
            warnings = self.compare()
        except Refusal as refusal:
            return self.refused(refusal)
        expect(self.kind not in REFUSED_CONTENT and self.identity not in FACTORS, "taken for death rates")
        if self.kind in OTHER_DECREMENTS or self.identity == REMARRIAGE:
            expect("not_mortality" in warnings, "taken for death rates")
        return "Read, and warned of as another decrement" if "not_mortality" in warnings else "Read as death rates"

    def refused(self, refusal: Refusal) -> str:
        _, code, detail = refusal.faults[0]
        if cause := REFUSED_CONTENT.get(self.kind, "factors" * (self.identity in FACTORS)):
            expect(code == "not_mortality" and cause in detail, detail)
            return f"Refused: {cause}"
        if self.kind in OTHER_DECREMENTS:
            expect(code == "not_mortality", detail)
            return "Refused: another decrement, in several parts or not as probabilities by single age"
        if code == "ambiguous_year":
            years = sorted({year for _, year in self.parts[0]})
            for year in (years[0], years[-1]):
                self.compare(year=year)
            return "Read, once a `year` is chosen"
        if code == "ambiguous_part":
            expect(sum(map(self.reads_part, range(len(self.parts)))), "no part can be read")
            return "Read, once a `part` is chosen"
        expect(code == self.fault(0) or code == self.fault(-1) == "grouped_ages", detail)
        return f"Refused: {FAULTS[code]}"

    def reads_part(self, index: int) -> bool:
        try:
            self.compare(part=index + 1)
        except Refusal as refusal:
            expect(refusal.faults[0].code in (self.fault(index), "no_ultimate_rates"), str(refusal))
            return False
        return True

    def fault(self, index: int) -> str | None:
        if "age" not in self.axes[index][0]:
            return "unsupported_table"
        ages = sorted({key[0] if isinstance(key, tuple) else key for key in self.parts[index]})
        if any(after - before > 1 for before, after in pairwise(ages)):
            return "grouped_ages"
        rises = any(after > before for before, after in pairwise(self.parts[index].values()))
        return "survivors_rise" if self.kind == "Life Table" and rises else None

    def compare(self, part: int | None = None, year: int | None = None) -> set[str]:
        """Read the file, compare every rate, and give the warnings' codes."""
        read = read_tables(self.content, TableOptions(part=part, year=str(year) if year else None))
        (table,), (figures, *later) = read.tables, self.parts[(part or 1) - 1 :]
        if year:
            figures = {age: figure for (age, label), figure in figures.items() if label == year}
        select: dict[int, list[float]] = {}
        if self.identity in ONE_SELECT_YEAR or isinstance(next(iter(figures)), tuple):
            select, figures = dict(self.select_rows(figures)), later[0]
        expect(_by_age(table.rates) == self.ultimate(figures), "other rates by age")
        ours = {age: row.tolist() for age, row in enumerate(table.rates.select, table.rates.select_first_age)}
        expect(ours == select, "other select rates")
        expect(self.identity not in FEMALE_DESCRIBED_AS_MALE or table.sex == "female", "the other sex")
        return {warning["code"] for warning in read.warnings}

    def select_rows(self, figures: Figures) -> Iterator[tuple[int, list[float]]]:
        cells = {key if isinstance(key, tuple) else (key, 1): rate for key, rate in figures.items()}
        durations, slant = sorted({duration for _, duration in cells}), self.identity in DIAGONAL
        for age in sorted(age for age, duration in cells if duration == durations[0]):
            places = [(age + slant * years, duration) for years, duration in enumerate(durations)]
            if not slant or all(place in cells for place in places):
                yield age, [cells[place] for place in places if place in cells]

    def ultimate(self, figures: Figures) -> Figures:
        if self.kind == "Life Table" or self.identity in SURVIVORS_FROM_1:
            alive = {age: count for age, count in figures.items() if count and age + 1 in figures}
            return {age: (count - figures[age + 1]) / count for age, count in alive.items()}
        last = max((age for age, rate in figures.items() if rate), default=math.inf)
        shift = 15 * (self.identity in ULTIMATE_15_YEARS_ON)
        return {age + shift: rate for age, rate in figures.items() if age <= last or figures[last] < 1}


def _by_age(rates: RateTable) -> Figures:
    return dict(enumerate(rates.qx.tolist(), rates.first_age))


def main() -> None:
    counts: Counter[str] = Counter()
    for path in (files("pymort") / "table_xml").iterdir():
        if path.name.endswith(".xml"):
            try:
                counts[File(path.read_bytes()).outcome()] += 1
            except (Difference, Refusal) as difference:
                print(f"{path.name}: {difference}", file=sys.stderr)
                counts["Differs"] += 1
    for outcome, count in sorted(counts.items()):
        print(f"| {outcome} | {count:,} |")
    print(f"| All | {counts.total():,} |")
    sys.exit(bool(counts["Differs"]) or not counts)


if __name__ == "__main__":
    main()

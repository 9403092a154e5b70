"""One life's survival curve, for a batch of policies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.copulas.events import Cut
from app.engine.lives.mortality import RateTable, rated

FractionalAges = Literal["udd", "constant_force"]

_LEAST_YEARS = 152


class RateBook:
    """One or more tables (one per sex), laid out so that an entry is one row of rates by policy year.

    A rate that a table lacks is held as 1, which keeps the arithmetic finite. `known` tells where those begin.
    """

    def __init__(self, tables: Sequence[RateTable]) -> None:
        self.ages = max(table.issue_ages.stop for table in tables)
        years = max(_LEAST_YEARS, *(table.by_issue_age.shape[1] for table in tables))
        rates = np.full((len(tables), self.ages, years), np.nan)
        self.from_birth = np.full((len(tables), self.ages), np.nan)
        for index, table in enumerate(tables):
            rows, columns = table.by_issue_age.shape
            rates[index, :rows, :columns] = table.by_issue_age
            rates[index, :rows, columns:] = table.by_issue_age[:, -1:]
            if table.first_age == 0:
                self.from_birth[index, : len(table.qx)] = table.qx[: self.ages]
        lacking = np.isnan(rates).reshape(-1, years)
        self.rates = np.where(lacking, 1.0, rates.reshape(-1, years))
        self.known = np.where(lacking[:, -1], lacking.argmax(axis=1), np.inf)
        self.enters = ~lacking[:, 0]
        self.closed = bool(np.isinf(self.known[self.enters]).all())
        self.unrated_reach = self.reach_of(self.rates, self.known)

    @staticmethod
    def reach_of(rates: Floats, known: Floats) -> Floats:
        years = (rates == 1).argmax(axis=1) + 1.0
        return np.where(years <= known, years, np.inf)


@dataclass(frozen=True, slots=True)
class Lives:
    """The same life of each policy in a batch. `entry` is table·book.ages + age. A rating is a number or a column."""

    book: RateBook
    entry: Ints
    multiplier: Floats | float = 1.0
    per_mille: Floats | float = 0.0

    @property
    def age(self) -> Ints:
        return self.entry % self.book.ages

    @property
    def is_rated(self) -> bool:
        varies = isinstance(self.multiplier, np.ndarray) or isinstance(self.per_mille, np.ndarray)
        return varies or self.multiplier != 1 or self.per_mille != 0

    @property
    def known(self) -> Floats:
        """The number of policy years that have a rate: infinite in a closed table."""
        return self.book.known[self.entry]

    def take(self, rows: Ints | slice) -> "Lives":
        multiplier, per_mille = (x[rows] if isinstance(x, np.ndarray) else x for x in (self.multiplier, self.per_mille))
        return Lives(self.book, self.entry[rows], multiplier, per_mille)

    def rates(self, years: int | None = None) -> Floats:
        return self._rated(self.book.rates[self.entry, :years])

    def reach(self) -> Floats:
        """The number of years by which death is certain: infinite if the table stops first."""
        if not self.is_rated:
            return self.book.unrated_reach[self.entry]
        blocks = (self.take(slice(start, start + 2000)) for start in range(0, len(self.entry), 2000))
        return np.concatenate([RateBook.reach_of(block.rates(), block.known) for block in blocks])

    def since_birth(self) -> Cut:
        """The probabilities of dying before and of reaching the age at issue. NaN where a rate is lacking."""
        table, age = np.divmod(self.entry, self.book.ages)
        rates = self._rated(self.book.from_birth[table, : age.max()])
        rates[np.arange(rates.shape[1]) >= age[:, None]] = 0
        with np.errstate(divide="ignore"):
            log_alive = np.log1p(-rates).sum(axis=1, keepdims=True)
        return Cut(0 - np.expm1(log_alive), np.exp(log_alive))  # never −0.0, by which a copula would divide

    def _rated(self, rates: Floats) -> Floats:
        if not self.is_rated:
            return rates
        return rated(rates, np.reshape(self.multiplier, (-1, 1)), np.reshape(self.per_mille, (-1, 1)))


class SurvivalCurve:
    """P(dead by t) and P(alive at t), from rates at [policy, year]. Each is summed so as to be exact near 0."""

    def __init__(self, rates: Floats, fractional_ages: FractionalAges, start: Cut | None = None) -> None:
        self.rates = rates
        self._uniform = fractional_ages == "udd"
        policies, years = rates.shape
        dead, alive = np.empty((2, policies, years + 1))
        dead[:, :1], alive[:, :1] = (0, 1) if start is None else start
        np.subtract(1, rates, out=alive[:, 1:])
        np.multiply.accumulate(alive, axis=1, out=alive)
        np.multiply(alive[:, :-1], rates, out=dead[:, 1:])
        np.add.accumulate(dead, axis=1, out=dead)
        self._yearly = _consistent(dead, alive)

    def on_grid(self, months: range) -> Cut:
        """For every policy, at dates that start from issue."""
        if months.step == 12:
            return Cut(self._yearly.dead[:, : len(months)], self._yearly.alive[:, : len(months)])
        return self.at(np.arange(len(self.rates))[:, None], np.array(months) / 12)

    def at(self, policy: Ints, time: Floats) -> Cut:
        """`policy` and `time` broadcast. A time past the last rate counts as the end of that year."""
        years = self.rates.shape[1]
        time = np.minimum(time, years)
        year = time.astype(np.int64)
        part = time - year
        dead, alive = self._yearly.dead[policy, year], self._yearly.alive[policy, year]
        if not part.any():
            return Cut(dead, alive)
        rate = self.rates[policy, np.minimum(year, years - 1)]
        if self._uniform:
            return _consistent(dead + alive * part * rate, alive * (1 - part * rate))
        with np.errstate(divide="ignore"):
            log_survival = part * np.log1p(-rate * (part > 0))
        return _consistent(dead - alive * np.expm1(log_survival), alive * np.exp(log_survival))


def _consistent(dead: Floats, alive: Floats) -> Cut:
    """Make certain death exactly 1, whatever the rounding in the sum."""
    np.subtract(1, alive, out=dead, where=alive < 0.5)
    return Cut(dead, alive)

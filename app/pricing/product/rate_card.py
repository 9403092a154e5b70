"""A product's filed rates, laid out so that a column of applications finds its rates at once."""

from collections.abc import Mapping

import numpy as np

from app.engine.arrays import Floats, Ints
from app.errors import Faults, Refusal
from app.schemas.base import MAX_AGE, MAX_YEARS
from app.schemas.fields import SEX_CODES
from app.schemas.named_products.definition import CardRow

# Each key of a card, with the column of applications that it is compared with, and how many values that can have.
_KEYS = {
    "age": ("age_1", MAX_AGE + 1),
    "sex": ("sex_1", 2),
    "age_2": ("age_2", MAX_AGE + 1),
    "sex_2": ("sex_2", 2),
    "term": ("term_months", 12 * MAX_YEARS + 1),
    "term_months": ("term_months", 12 * MAX_YEARS + 1),
    "premium_term": ("premium_term", MAX_YEARS + 1),
}


class Card:
    def __init__(self, rows: list[CardRow]) -> None:
        """Its faults point into the list of rows."""
        self.keys = _keys_of(rows[0])
        _check_keys(rows, self.keys)
        self._sizes = dict(_KEYS[key] for key in self.keys if key in _KEYS)
        self.cells = {_KEYS[key][0]: _column(rows, key) for key in self.keys if key in _KEYS}
        """The rows' keys, as columns of applications."""
        starts = np.array([row.min_sum_assured or 0.0 for row in rows])
        self.bands, band_of = np.unique(starts, return_inverse=True)
        places = self._first_places(self.cells, len(rows)) + band_of
        order = np.argsort(places, kind="stable")
        self._places, self.rates = places[order], np.array([row.rate for row in rows])[order]
        if len(again := np.flatnonzero(np.diff(self._places) == 0)):
            first, second = order[again[0] : again[0] + 2].tolist()
            keys = ", ".join(f"{key} {getattr(rows[first], key)}" for key in self.keys) or "every application"
            raise Refusal.at(f"/{second}", "repeated_rate", f"An earlier row has a rate for {keys} too. Keep one.")
        # In whole numbers, a rate such as 61.35 gives its premium with one rounding at most.
        whole = (10.0**power for power in range(7) if (np.round(self.rates, power) == self.rates).all())
        scale = next(whole, None)
        self._scaled: Floats = np.round(self.rates * scale) if scale else self.rates
        self._divisor = 1000 * (scale or 1)

    def find(self, applied: Mapping[str, Floats]) -> Ints:
        """The position in `rates` of each application's rate, or −1."""
        sums = applied["sum_assured"]
        first = self._first_places(applied, len(sums))
        found = self._places.searchsorted(first + self.bands.searchsorted(sums, "right")) - 1
        return np.where((self._places[found] >= first) & (first >= 0), found, -1)

    def premiums(self, found: Ints, sums: Floats) -> Floats:
        return self._scaled[found] * sums / self._divisor

    def _first_places(self, columns: Mapping[str, Floats], count: int) -> Ints:
        """Each combination of keys has a place for each band. One with a key missing has a negative place."""
        code = np.zeros(count)
        for name, size in self._sizes.items():
            code = code * size + columns[name]
        return np.fmax(code, -1).astype(np.int64) * len(self.bands)


def _keys_of(row: CardRow) -> list[str]:
    return [key for key, value in vars(row).items() if value is not None and key != "rate"]


def _check_keys(rows: list[CardRow], keys: list[str]) -> None:
    faults = Faults()
    if {"term", "term_months"} <= set(keys):
        faults.add("/0/term_months", "contradiction", "Give `term` or `term_months`, not both.")
    for index, row in enumerate(rows):
        if _keys_of(row) != keys:
            faults.add(f"/{index}", "different_keys", f"Give the first row's keys: {', '.join([*keys, 'rate'])}.")
    faults.refuse_if_any()


def _column(rows: list[CardRow], key: str) -> Floats:
    values = [getattr(row, key) for row in rows]
    cells = np.array([SEX_CODES[value] for value in values] if key.startswith("sex") else values, float)
    return 12 * cells if key == "term" else cells

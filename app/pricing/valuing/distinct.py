"""Finds the distinct rows of some columns, through one packed whole number per row."""

from collections.abc import Sequence

import numpy as np

from app.engine.arrays import Floats, Ints

_SAMPLE = 4096


def distinct(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """One example row of each distinct combination, and for each row the number of its combination.

    >>> distinct([np.array([7, 5, 7]), np.array([1, 1, 1])])
    (array([1, 2]), array([1, 0, 1]))
    """
    count = len(columns[0])
    key, size = np.zeros(count, np.int64), 1
    for column in columns:
        least = int(column.min())
        span = int(column.max()) - least + 1
        if size * span >= 2**62:
            values, key = np.unique(key, return_inverse=True)
            size = len(values)
        if span > 1:
            key *= span
            key += column
            key -= least
            size *= span
    if size > 8 * count + 1024:
        _, examples, numbers = np.unique(key, return_index=True, return_inverse=True)
        return examples, numbers
    table = np.full(size, -1)
    table[key] = np.arange(count)
    used = np.flatnonzero(table >= 0)
    examples = table[used]
    table[used] = np.arange(len(used))
    return examples, table[key]


def codes(column: Floats) -> Ints | None:
    """A whole number for each distinct value, or None where a sample says that too few repeat for it to pay."""
    sample = column[:: max(1, len(column) // _SAMPLE)]
    values = np.unique(sample)
    if len(values) > len(sample) // 2:
        return None
    found = np.minimum(np.searchsorted(values, column), len(values) - 1)
    return found if (values[found] == column).all() else np.unique(column, return_inverse=True)[1]

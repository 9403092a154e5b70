"""Names for the engine's array types."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]

Column = TypeVar("Column", bound=NDArray[Any] | float | None)


def take(column: Column, rows: Ints | slice) -> Column:
    """Some rows of a column, whose last axis runs by row. A single value stands for every row."""
    if not isinstance(column, np.ndarray):
        return column
    return column[..., rows] if isinstance(rows, slice) else column.take(rows, axis=-1)  # type: ignore[return-value]


def item(column: Floats | Ints | float, row: int) -> float:
    return column.item(row) if isinstance(column, np.ndarray) else column


def first_given(column: Floats, otherwise: Floats | float) -> Floats:
    """NaN is a blank cell."""
    return np.where(np.isnan(column), otherwise, column)

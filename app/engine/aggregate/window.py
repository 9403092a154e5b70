"""Probabilities on a run of consecutive lattice points, with an account of their error."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.engine.arrays import Floats, Ints

EPSILON = 2.0**-53
SMALLEST_TAIL = 1e-12  # the least probability whose relative error is promised
NEGLIGIBLE = 1e-40  # a single probability that may be dropped from the end of a window


@dataclass(frozen=True, eq=False)
class Window:
    """`values[i]` is the probability of `start` + i. They add up to the weight of the scenarios that it stands for.

    A sum T of the values from either end is within `relative`·T + `absolute` of the truth. Convolution and mixing
    keep that form, so the errors of a whole calculation add up from those of its steps.
    """

    start: int
    values: Floats
    relative: float = 0.0
    absolute: float = 0.0
    transformed: bool = False

    @property
    def stop(self) -> int:
        return self.start + len(self.values)

    @property
    def error_bound(self) -> float:
        return self.relative + self.absolute / SMALLEST_TAIL

    def within(self, start: int, stop: int) -> "Window":
        """The part from `start` to before `stop`, less its negligible ends."""
        start = max(start, self.start)
        values = self.values[start - self.start : max(stop - self.start, 0)]
        kept = values > NEGLIGIBLE
        if not kept.any():
            return replace(self, start=start, values=np.zeros(1))
        first, last = int(kept.argmax()), len(kept) - int(kept[::-1].argmax())
        return replace(self, start=start + first, values=values[first:last])


def totals(places: Ints, weights: Floats, length: int = 0) -> Floats:
    """The sum of the weights at each place from 0."""
    return np.bincount(places.ravel(), weights.ravel(), length).astype(np.float64, copy=False)


def padded_sum(arrays: Iterable[Floats]) -> Floats:
    """The sum of arrays of any lengths, which all start at place 0."""
    total = np.zeros(1)
    for array in arrays:
        if len(array) > len(total):
            total = np.pad(total, (0, len(array) - len(total)))
        total[: len(array)] += array
    return total


def mix(weights: Sequence[float], windows: Sequence[Window]) -> Window:
    """Σ weight·window, on the run of points that covers them all."""
    start = min(window.start for window in windows)
    values = np.zeros(max(window.stop for window in windows) - start)
    for weight, window in zip(weights, windows, strict=True):
        values[window.start - start : window.stop - start] += window.values if weight == 1 else weight * window.values
    return Window(
        start,
        values,
        relative=max(window.relative for window in windows) + 2 * len(windows) * EPSILON,
        absolute=sum(weight * window.absolute for weight, window in zip(weights, windows, strict=True)),
        transformed=any(window.transformed for window in windows),
    )

"""Where a distribution lies, known before it is calculated: Chernoff bounds on its tails."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.engine.aggregate.window import totals
from app.engine.arrays import Floats

LEFT_OUT = 1e-26  # the most probability that a window leaves out at each end

_RISING = 2.0 ** np.arange(-28, 6.1, 1 / 3)
TILTS = np.stack([-_RISING, _RISING])


@dataclass(frozen=True, eq=False)
class Bounds:
    """For an amount S of total probability `mass`: `cumulants` ≥ log E[exp(t·S)] at each t of `TILTS`."""

    cumulants: Floats
    mass: float
    lowest: int
    highest: int

    @cached_property
    def span(self) -> tuple[int, int]:
        """The points from the first to before the second hold all but 2·`LEFT_OUT`."""
        ends = (self.cumulants - math.log(LEFT_OUT)) / TILTS
        start = min(max(self.lowest, math.floor(ends[0].max())), self.highest)
        return start, max(min(self.highest, math.ceil(ends[1].min())), start) + 1

    @property
    def length(self) -> int:
        return self.span[1] - self.span[0]

    def __add__(self, other: "Bounds") -> "Bounds":
        """Bounds on the sum of two independent amounts."""
        cumulants = self.cumulants + other.cumulants
        return Bounds(cumulants, self.mass * other.mass, self.lowest + other.lowest, self.highest + other.highest)

    def tilt_towards(self, log_probability: float) -> tuple[float, float]:
        """The tilts, to the left and to the right, that centre the distribution where its tail is this improbable."""
        ends = (self.cumulants - log_probability) / TILTS
        return float(TILTS[0, ends[0].argmax()]), float(TILTS[1, ends[1].argmin()])

    def tilted_span(self, tilt: float, cumulant: float, left_out: float) -> tuple[int, int]:
        """The span of the distribution weighted by exp(tilt·S − cumulant)."""
        further = TILTS.ravel() - tilt
        excess = self.cumulants.ravel() - cumulant - math.log(left_out)
        start = np.max(excess[further < 0] / further[further < 0], initial=self.lowest)
        end = np.min(excess[further > 0] / further[further > 0], initial=self.highest)
        return math.floor(start), math.ceil(end) + 1


def mixed_bounds(weights: Sequence[float], parts: Sequence[Bounds]) -> Bounds:
    weighted = [part.cumulants + math.log(weight) for weight, part in zip(weights, parts, strict=True)]
    return Bounds(
        np.logaddexp.reduce(weighted),
        sum(weight * part.mass for weight, part in zip(weights, parts, strict=True)),
        min(part.lowest for part in parts),
        max(part.highest for part in parts),
    )


class Pools:
    """Bounds log E[exp(t·ΣX)] at the positive `TILTS`, for independent X ≤ reach with mean 0 and a known variance.

    The worst X takes two values (Bennett, 1962), as a fixed benefit does. That bound rises with the reach and is
    concave in the variance, so members are pooled by reach, rounded up to an eighth of an octave.
    """

    _DROPPED_BITS = 49  # a float's exponent and first three binary places name its pool
    _LEAST_REACH = 2.0**-10
    _FIRST = int(np.array(_LEAST_REACH).view(np.int64)) >> _DROPPED_BITS
    _COUNT = 8 * 64

    def __init__(self) -> None:
        self.lives, self.variances = np.zeros(self._COUNT), np.zeros(self._COUNT)

    def add(self, reach: Floats, count: Floats, variance: Floats) -> None:
        """`variance` is that of all `count` members together."""
        pools = (np.maximum(reach, self._LEAST_REACH).view(np.int64) >> self._DROPPED_BITS) - self._FIRST
        self.lives += totals(pools, count, self._COUNT)
        self.variances += totals(pools, variance, self._COUNT)

    def cumulants(self) -> Floats:
        used = np.flatnonzero(self.variances)[:, None]
        lives, reaches = self.lives[used], ((used + self._FIRST + 1) << self._DROPPED_BITS).view(np.float64)
        below = self.variances[used] / lives / reaches
        gap = _RISING * (reaches + below)
        near = np.log1p(below / (reaches + below) * np.expm1(np.minimum(gap, 600)))
        return (lives * (near + np.maximum(gap - 600, 0) - _RISING * below)).sum(axis=0)

"""Finds the top of a log-likelihood."""

import math
from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from app.engine.arrays import Floats

DIFFERENCE_STEP = 2e-4
_IMPOSSIBLE = 1e15
_MAX_NEWTON_STEPS = 25
_SETTLED = 1e-6  # the top is reached when Newton's rule promises to gain less than this


def climb_line(
    height: Callable[[float], float], start: float, low: float, high: float, stride: float, tolerance: float
) -> tuple[float, float]:
    """The place and height of the top nearest to `start`, which is exactly `low` or `high` if the slope runs on.

    The height may be −∞ everywhere below some point.
    """
    heights: dict[float, float] = {}

    def depth(x: float) -> float:
        if x not in heights:
            heights[x] = height(x)
        return -heights[x] if math.isfinite(heights[x]) else _IMPOSSIBLE * (1 + high - x)

    middle = min(max(start, low), high)
    left, right = max(middle - stride, low), min(middle + stride, high)
    while depth(right) < depth(middle) and right < high:
        left, middle, right = middle, right, min(right + 2 * (right - middle), high)
    while depth(left) < depth(middle) and left > low:
        left, middle, right = max(left - 2 * (middle - left), low), left, middle
    found = float(minimize_scalar(depth, bounds=(left, right), method="bounded", options={"xatol": tolerance}).x)
    top = min(left, right, middle, found, key=depth)
    # So near to an end, the two heights differ only by rounding.
    top = next((end for end in (low, high) if abs(top - end) < 10 * tolerance), top)
    depth(top)
    return top, heights[top]


class Summit(NamedTuple):
    place: Floats
    height: float
    covariance: Floats
    """The inverse of the observed information."""


def climb(height: Callable[[Floats], float], start: Floats) -> Summit | None:
    """Newton's rule, for parameters on scales of about 1. None if no top is found."""
    place, level = start, height(start)
    for _ in range(_MAX_NEWTON_STEPS):
        gradient, information = _derivatives(height, place, level)
        if not np.isfinite(information).all():
            return None
        curvatures, axes = np.linalg.eigh(information)
        # Where the surface curves the wrong way, taking sizes still leads uphill.
        covariance = axes / np.maximum(np.abs(curvatures), 1e-6) @ axes.T
        step = covariance @ gradient
        if step @ gradient < _SETTLED:
            return Summit(place + step, height(place + step), covariance) if curvatures.min() > 1e-3 else None
        step /= max(1, np.abs(step).max())
        for shrink in 0.5 ** np.arange(12):
            if (reached := height(place + shrink * step)) > level:
                place, level = place + shrink * step, reached
                break
        else:
            return None
    return None


def _derivatives(height: Callable[[Floats], float], place: Floats, level: float) -> tuple[Floats, Floats]:
    """The gradient and minus the Hessian, by central differences."""
    steps = DIFFERENCE_STEP * np.eye(len(place))
    ahead, behind = (np.array([height(place + sign * step) for step in steps]) for sign in (1, -1))
    bends = np.diag(ahead + behind - 2 * level)
    for i, j in combinations(range(len(place)), 2):
        diagonal = height(place + steps[i] + steps[j]) + height(place - steps[i] - steps[j]) - 2 * level
        bends[i, j] = bends[j, i] = (diagonal - bends[i, i] - bends[j, j]) / 2
    return (ahead - behind) / (2 * DIFFERENCE_STEP), -bends / DIFFERENCE_STEP**2

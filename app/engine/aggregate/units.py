"""Chooses the lattice: the exact one where it fits, and otherwise the finest round one that is quick."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from app.engine.aggregate.book import Book, Claims
from app.engine.aggregate.lattice import Lattice, common_divisor, round_unit
from app.engine.aggregate.moments import Moments
from app.engine.aggregate.plan import MAX_POINTS, Plan, TooManyPoints, plan
from app.engine.aggregate.portfolio import Portfolio

# These do not follow the caller's time limit, so that a request has one answer wherever it is calculated.
EXACT_SECONDS = 6.0
COARSE_SECONDS = 3.0
COARSE_POINTS = 1_000_000
SMALLEST_UNIT = 1e-12
MAX_TOTAL_UNITS = 2.0**50  # sums of whole units stay exact as floats
MAX_ADDED_VARIANCE = 0.05  # of the variance without shocks; time alone is no reason to go coarser than this


def planning_seconds(portfolio: Portfolio) -> float:
    """The cost of `plan_on` for one unit."""
    shocked = sum(shock.rate > 0 for shock in portfolio.class_shocks)
    states = (1 + bool(shocked)) * (1 + (portfolio.global_shock.rate > 0))
    amounts = sum(block.amounts.size for block in portfolio.members)
    sizes = len({len(block.amounts) for block in portfolio.members})
    return states * (2e-7 * amounts + 8e-4 * (1 + shocked) * sizes)


def plan_on(portfolio: Portfolio, unit: Fraction) -> tuple[Lattice, Plan]:
    """Raises `TooManyPoints` if the unit is too fine."""
    total = _total_benefits(portfolio) / unit
    if total > MAX_TOTAL_UNITS:
        raise TooManyPoints(MAX_POINTS * total / MAX_TOTAL_UNITS)
    lattice = Lattice(portfolio, unit)
    return lattice, plan(lattice)


def choose_unit(portfolio: Portfolio, moments: Moments, spend: Callable[[float], None]) -> tuple[Lattice, Plan]:
    """`spend` is told the cost of each attempt before it is made."""
    divisor, attempt = common_divisor(portfolio), planning_seconds(portfolio)
    total = _total_benefits(portfolio)
    extent = min(_extent(portfolio, moments), total)
    coarse = round_unit(max(extent / COARSE_POINTS, total / MAX_TOTAL_UNITS, SMALLEST_UNIT))
    unit, points, seconds = coarse, COARSE_POINTS, COARSE_SECONDS
    if divisor and extent < divisor * MAX_POINTS * (12 if attempt < 0.1 else 2):
        unit, points, seconds = divisor, MAX_POINTS, EXACT_SECONDS
    finer = None
    while True:
        spend(attempt)
        try:
            lattice, laid_out = plan_on(portfolio, unit)
        except TooManyPoints as error:
            excess = error.points / COARSE_POINTS
        else:
            if finer and lattice.added_variance > MAX_ADDED_VARIANCE * moments.no_shock.variance:
                return finer
            # Some of the work is per member, and no coarser unit would save it.
            slowness = (laid_out.seconds - 2 * attempt) / seconds
            if (laid_out.points <= 2 * points and slowness <= 1) or laid_out.points < COARSE_POINTS / 50:
                return min([(lattice, laid_out), finer or (lattice, laid_out)], key=_worth_it)
            finer = lattice, laid_out
            excess = max(laid_out.points / COARSE_POINTS / 2, min(slowness * seconds / COARSE_SECONDS, 10))
        unit, points, seconds = round_unit(float(unit) * max(excess, 1.01)), COARSE_POINTS, COARSE_SECONDS


def _extent(portfolio: Portfolio, moments: Moments) -> float:
    """A first guess at the money that the windows cover, from the moments alone."""
    width = 22 * math.sqrt(moments.no_shock.variance)
    shocked = np.flatnonzero(moments.jumps)
    if len(shocked):
        step = moments.jumps.sum() / 1e6
        chance = np.array([portfolio.class_shocks[index].probability for index in shocked])
        jumps = np.ceil(moments.jumps[shocked] / step).astype(np.int64)
        reach = Book([Claims(np.ones(len(shocked)), 1 - chance, jumps[None], chance[None])]).bounds.length * step
        width = min(width + reach, width * 2.0 ** min(len(shocked), 50))
    return width * (2 if 0 < portfolio.global_shock.rate < portfolio.global_shock.probability else 1)


def _worth_it(choice: tuple[Lattice, Plan]) -> float:
    """An exact lattice is kept unless a coarse one halves the time."""
    return choice[1].seconds / (2 if choice[0].exact else 1)


def _total_benefits(portfolio: Portfolio) -> float:
    largest = [block.amounts.max(axis=0, where=block.weights > 0, initial=0) for block in portfolio.members]
    return sum(float((block.count * most).sum()) for block, most in zip(portfolio.members, largest, strict=True))

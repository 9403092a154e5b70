"""Fits a copula on the ages at death of couples, with Gompertz margins, left truncation and right censoring.

A couple's likelihood is the density of the deaths that were seen, times the probability that any survivor outlives
the exit age given those, over the probability that both were alive at entry.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.copulas.cuts import pick
from app.engine.copulas.events import Cut
from app.engine.copulas.families import Copula
from app.engine.copulas.independence import working_form
from app.engine.fitting.gompertz import Gompertz, Lives
from app.engine.fitting.scale import Failure, Scale
from app.engine.fitting.search import DIFFERENCE_STEP, climb, climb_line


class Margin(NamedTuple):
    law: Gompertz
    mode_error: float
    dispersion_error: float


class CoupleFit(NamedTuple):
    copula: Copula
    log_likelihood: float
    standard_error: float | None
    margins: list[Margin]


class _Evaluated(NamedTuple):
    """One life of every couple, under one law."""

    entry: Cut
    exit: Cut
    log_density: float
    """Summed over the deaths."""


class Couples:
    def __init__(self, lives: Sequence[Lives], alone: Sequence[Gompertz]) -> None:
        """`alone` has each life's law when it is fitted by itself."""
        self.lives, self.alone = lives, alone
        first, second = (life.died for life in lives)
        self._neither, self._both, self._only = ~first & ~second, first & second, (first & ~second, second & ~first)
        # Differences move one or two parameters at a time, so most margins have been seen before.
        self._evaluate = lru_cache(maxsize=14)(self._evaluate_afresh)

    def _evaluate_afresh(self, life: int, law: Gompertz) -> _Evaluated:
        entry_ages, exit_ages, died = self.lives[life]
        at_death = exit_ages[died]
        return _Evaluated(
            law.cut(entry_ages), law.cut(exit_ages), (law.log_force(at_death) - law.hazard(at_death)).sum()
        )

    def log_likelihood(self, copula: Copula, laws: Sequence[Gompertz]) -> float:
        copula = working_form(copula)
        with np.errstate(all="ignore"):
            first, second = (self._evaluate(life, law) for life, law in enumerate(laws))
            total = (
                first.log_density + second.log_density - np.log(copula.both_above(first.entry, second.entry)[0]).sum()
            )
            total += np.log(copula.both_above(*(pick(life.exit, self._neither) for life in (first, second)))[0]).sum()
            for only, dead, widowed in zip(self._only, (first, second), (second, first), strict=True):
                total += np.log(copula.above_given(pick(dead.exit, only), pick(widowed.exit, only))).sum()
            terms = copula.density_terms(*(pick(life.exit, self._both) for life in (first, second)))
            total += copula.log_density(terms).sum()
        return float(total) if np.isfinite(total) else -math.inf

    def fit(self, family: type[Copula]) -> CoupleFit | Failure:
        """Theta is found first with the margins held, and then all five parameters together."""
        # A family is fitted below independence only if it allows every outcome there, as symmetric ones do.
        scale = Scale(family, family.lowest if family.symmetric_up_to > 1 else family.neutral)
        low, high = scale.ends
        start = [parameter for law in self.alone for parameter in (law.level, law.log_dispersion)]
        if low < high:
            top, _ = climb_line(lambda at: self.log_likelihood(scale.copula(at), self.alone), 0.3, low, high, 0.3, 1e-4)
            if not low + DIFFERENCE_STEP < top < high - DIFFERENCE_STEP:
                return Failure.NEGATIVE if top < high / 2 else Failure.PERFECT
            start.append(top)

        def unpack(place: Floats) -> tuple[Copula, list[Gompertz]]:
            first, second = self.alone
            laws = [Gompertz(first.pivot, *place[:2].tolist()), Gompertz(second.pivot, *place[2:4].tolist())]
            return scale.copula(place[4] if low < high else 0), laws

        def height(place: Floats) -> float:
            return self.log_likelihood(*unpack(place)) if all(low <= at <= high for at in place[4:]) else -math.inf

        with np.errstate(invalid="ignore"):
            summit = climb(height, np.array(start))
        if summit is None or not math.isfinite(summit.height):
            return Failure.NO_MAXIMUM
        copula, laws = unpack(summit.place)
        blocks = summit.covariance[:2, :2], summit.covariance[2:4, 2:4]
        margins = [Margin(law, *law.standard_errors(block)) for law, block in zip(laws, blocks, strict=True)]
        error = scale.slope(summit.place[4]) * math.sqrt(summit.covariance[4, 4]) if low < high else None
        return CoupleFit(copula, summit.height, error, margins)

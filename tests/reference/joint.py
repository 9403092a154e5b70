"""The probability that each life dies in its own interval, by inclusion and exclusion on the literal copula."""

from functools import cache
from itertools import product

import numpy as np
from scipy.special import ndtr, ndtri

from tests.reference.precise import ONE, ZERO, exact, mp

GENERATORS = {
    "independence": (lambda u, _: -mp.log(u), lambda s, _: mp.exp(-s)),
    "frank": (
        lambda u, theta: -mp.log((mp.exp(-theta * u) - 1) / (mp.exp(-theta) - 1)),
        lambda s, theta: -mp.log(1 + mp.exp(-s) * (mp.exp(-theta) - 1)) / theta,
    ),
    "clayton": (lambda u, theta: (u**-theta - 1) / theta, lambda s, theta: max(ZERO, 1 + theta * s) ** (-1 / theta)),
    "gumbel": (lambda u, theta: (-mp.log(u)) ** theta, lambda s, theta: mp.exp(-(s ** (1 / theta)))),
    "joe": (lambda u, theta: -mp.log(1 - (1 - u) ** theta), lambda s, theta: 1 - (1 - mp.exp(-s)) ** (1 / theta)),
}
FROM_TAU = {
    "clayton": lambda tau: 2 * tau / (1 - tau),
    "gumbel": lambda tau: 1 / (1 - tau),
    "gaussian": lambda tau: mp.sin(mp.pi * tau / 2),
}
FACTOR = np.arange(-16, 16, 0.05)


class JointLaw:
    """A box has one (after, by) pair of months for each life. `by` is `None` for no limit."""

    def __init__(self, lives, dependence):
        self.lives, self.family = lives, dependence.get("family", "independence")
        self.on_survival = dependence.get("applied_to") == "survival" or self.family == "independence"
        if "tau" in dependence:
            self.theta = FROM_TAU[self.family](exact(dependence["tau"]))
        else:
            self.theta = exact(dependence.get("theta", -dependence.get("alpha", 0)))
        self._generator, self._copula, self._box = cache(self._generator), cache(self._copula), cache(self._box)

    def probability(self, boxes, given):
        """Of one of these disjoint boxes, given another box."""
        return sum(self._box(_overlap(box, given)) for box in boxes) / self._box(given)

    def in_force(self, status, month, given):
        """Sums one box for each set of survivors."""
        boxes = {True: [], False: []}
        for alive in product((True, False), repeat=len(self.lives)):
            boxes[_holds(status, alive)].append(tuple((month, None) if lives else (0, month) for lives in alive))
        holds = self.probability(boxes[True], given)
        # Gaussian boxes have only a float's digits, so the smaller side is the one to sum.
        return 1 - self.probability(boxes[False], given) if self.family == "gaussian" and holds > 0.5 else holds

    def failed_leaving(self, status, since, by, heir, month, given):
        """That the status held at `since` and not at `by`, and that the heir is alive at `month`."""
        boxes = []
        for box in product(((0, since), (since, by), (by, None)), repeat=len(self.lives)):
            held, holds = ([end is None or end > date for _, end in box] for date in (since, by))
            if _holds(status, held) and not _holds(status, holds):
                boxes.append(_overlap(box, [(month * (life == heir), None) for life in range(len(box))]))
        return self.probability([box for box in boxes if box], given)

    def at_issue(self, box):
        return self.probability([box], ((0, None),) * len(self.lives))

    def _margin(self, life, month):
        survival = self.lives[life].survival(month)
        return survival if self.on_survival else 1 - survival

    def _generator(self, life, month):
        return GENERATORS[self.family][0](self._margin(life, month), self.theta)

    def _copula(self, corner):
        if any(self._margin(life, month) == 0 for life, month in enumerate(corner)):
            return ZERO
        total = sum(self._generator(life, month) for life, month in enumerate(corner))
        return GENERATORS[self.family][1](total, self.theta) if total else ONE

    def _box(self, box):
        if box is None:
            return ZERO
        if self.family == "gaussian":
            return self._gaussian_box(box)
        signs = (1, -1) if self.on_survival else (-1, 1)
        corners = product(*(zip(signs, interval, strict=True) for interval in box))
        total = ZERO
        for corner in corners:
            corner_signs, corner_months = zip(*corner, strict=True)
            total += (-1) ** corner_signs.count(-1) * self._copula(corner_months)
        return total if total > 1e10 * mp.eps else ZERO

    def _gaussian_box(self, box):
        """The trapezoid rule over the common factor, in floats: nothing in it cancels."""
        correlation = float(self.theta)
        density = np.exp(-(FACTOR**2) / 2) * 0.05 / np.sqrt(2 * np.pi)
        for position, (life, interval) in enumerate(zip(self.lives, box, strict=True)):
            loading = abs(correlation) ** 0.5 * (-1 if correlation < 0 and position else 1)
            high, low = (
                (_normal_quantile(life.survival(month)) - loading * FACTOR) / (1 - abs(correlation)) ** 0.5
                for month in interval
            )
            density = density * np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))
        return exact(density.sum())


def _normal_quantile(probability):
    return ndtri(float(probability)) if probability < 0.5 else -ndtri(float(1 - probability))


def _overlap(first, second):
    box = []
    for (after, by), (other_after, other_by) in zip(first, second, strict=True):
        after, by = max(after, other_after), min((end for end in (by, other_by) if end is not None), default=None)
        if by is not None and by <= after:
            return None
        box.append((after, by))
    return tuple(box)


def _holds(status, alive):
    if isinstance(status, str):
        return all(alive) if status == "joint_life" else any(alive)
    return alive[status["life"]] if "life" in status else sum(alive) >= status["at_least"]

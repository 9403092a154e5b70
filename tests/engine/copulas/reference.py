"""The textbook formulas in many-digit arithmetic, which share no code with the engine."""

import math
from functools import cache
from itertools import pairwise, product

import mpmath as mp
import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import ndtri

from app.engine.copulas.events import Cut


def dead(chance):
    return Cut(np.array([chance], dtype=float), np.array([1 - chance], dtype=float))


def alive(chance):
    return Cut(*dead(chance)[::-1])


def exact(cut):
    """The point that a cut of one element stands for: its smaller side is taken as exact."""
    return mp.mpf(cut.dead.item()) if cut.dead <= cut.alive else 1 - mp.mpf(cut.alive.item())


def archimedean(family, theta):
    """C as a function of a list of points, at the working precision."""
    t = mp.mpf(theta)
    generator, inverse = {
        "independence": (lambda u: -mp.log(u), lambda s: mp.exp(-s)),
        "frank": (
            lambda u: -mp.log(mp.expm1(-t * u) / mp.expm1(-t)),
            lambda s: -mp.log(1 + mp.exp(-s) * mp.expm1(-t)) / t,
        ),
        "clayton": (lambda u: u**-t - 1, lambda s: max(1 + s, mp.mpf(0)) ** (-1 / t)),
        "gumbel": (lambda u: (-mp.log(u)) ** t, lambda s: mp.exp(-(s ** (1 / t)))),
        "joe": (lambda u: -mp.log1p(-((1 - u) ** t)), lambda s: 1 - (-mp.expm1(-s)) ** (1 / t)),
    }[family]
    generator = cache(generator)
    return lambda points: inverse(mp.fsum(map(generator, points))) if all(points) else mp.mpf(0)


def cells(window):
    """(from, to, alive) for each part of a life's window."""
    low, high = exact(window.low) if window.low else mp.mpf(0), exact(window.high) if window.high else mp.mpf(1)
    return [(low, exact(window.at), 0), (exact(window.at), high, 1)] if window.at else [(low, high, 0)]


def archimedean_split(family, theta, on_survival, windows, k, digits=400):
    """Add up every box, each by inclusion-exclusion over its corners."""
    with mp.workdps(digits):
        cdf, parts = cache(archimedean(family, theta)), [0, 0]
        for box in product(*map(cells, windows)):
            sides = [((1 - low, 1), (1 - high, -1)) if on_survival else ((high, 1), (low, -1)) for low, high, _ in box]
            for corner in product(*([end for end in side if end[0]] for side in sides)):
                points, signs = zip(*corner, strict=True)
                parts[sum(cell[2] for cell in box) < k] += math.prod(signs) * cdf(points)
        return [float(part) for part in parts]


def score(u):
    """The normal quantile, polished by Newton's rule."""
    if u > 0.5:
        return -score(1 - u)
    x = mp.mpf(ndtri(float(u)))
    for _ in range(2 if u else 0):
        x -= (mp.ncdf(x) - u) / mp.npdf(x)
    return x


def gaussian_split(theta, windows, k):
    """Add up every box. Each is an integral over the common factor, whose integrand has a single peak."""
    with mp.workdps(60):
        lives = [[(score(low), score(high), up) for low, high, up in cells(window)] for window in windows]
    parts = [0, 0]
    with mp.workdps(30):
        for box in product(*lives):
            if all(low < high for low, high, _ in box):
                parts[sum(cell[2] for cell in box) < k] += _gaussian_box(mp.mpf(theta), box)
    return [float(part) for part in parts]


def _gaussian_box(theta, box):
    loadings = [mp.sqrt(abs(theta))] + [mp.sign(theta) * mp.sqrt(abs(theta))] * (len(box) - 1)
    own = mp.sqrt(1 - abs(theta))

    def between(low, high):
        return mp.ncdf(high) - mp.ncdf(low) if low < 0 else mp.ncdf(-low) - mp.ncdf(-high)

    def integrand(z):
        shifted = zip(box, loadings, strict=True)
        return mp.npdf(z) * mp.fprod(between((a - r * z) / own, (b - r * z) / own) for (a, b, _), r in shifted)

    peak = minimize_scalar(lambda z: -float(mp.log(integrand(z))), bounds=(-40, 40), options={"xatol": 1e-4}).x
    height = integrand(peak)
    if height < 1e-320:
        return 0
    turns = [end / r for (a, b, _), r in zip(box, loadings, strict=True) for end in (a, b) if mp.isfinite(end)]
    edges = {centre + own * offset for centre in (peak, *turns) for offset in (-9, -3, -1, 1, 3, 9)}
    edges = sorted({peak + offset for offset in (-10, -5, -2, 0, 2, 5, 10)} | {e for e in edges if abs(e - peak) < 10})
    rule = list(zip(*np.polynomial.legendre.leggauss(16), strict=True))
    live = [(a, b) for a, b in pairwise(edges) if max(integrand(a), integrand(b)) > 1e-18 * height]
    return mp.fsum((b - a) / 2 * w * integrand(a + (b - a) * (x + 1) / 2) for a, b in live for x, w in rule)

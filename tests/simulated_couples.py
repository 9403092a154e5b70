"""Draws from copulas, and books of couples, by textbook methods that share no code with the engine."""

import numpy as np
from scipy.special import ndtr

MODES, DISPERSIONS = np.array([85.0, 89.0]), np.array([10.0, 8.0])


def draw(family, theta, count, seed):
    """Rows of (u, v)."""
    random = np.random.default_rng(seed)
    if family == "gaussian":
        first, second = random.standard_normal((2, count))
        return ndtr(np.column_stack([first, theta * first + np.sqrt(1 - theta**2) * second]))
    u, level = random.random((2, count))
    low, high = np.zeros(count), np.ones(count)
    for _ in range(50):
        v = (low + high) / 2
        below = given(family, theta, u, v) < level
        low, high = np.where(below, v, low), np.where(below, high, v)
    return np.column_stack([u, v])


def given(family, t, u, v):
    """P(V ≤ v | U = u)."""
    if family == "frank":
        return np.exp(-t * u) * np.expm1(-t * v) / (np.expm1(-t) + np.expm1(-t * u) * np.expm1(-t * v))
    if family == "clayton":
        return u ** (-t - 1) * np.maximum(u**-t + v**-t - 1, 0) ** (-1 / t - 1)
    if family == "gumbel":
        total = (-np.log(u)) ** t + (-np.log(v)) ** t
        return np.exp(-(total ** (1 / t))) * total ** (1 / t - 1) * (-np.log(u)) ** (t - 1) / u
    first, second = (1 - u) ** t, (1 - v) ** t
    return (first + second - first * second) ** (1 / t - 1) * first / (1 - u) * (1 - second)


def ages_at_death(family, theta, count, seed):
    return DISPERSIONS * np.log1p(-np.log1p(-draw(family, theta, count, seed)) * np.exp(MODES / DISPERSIONS))


def book(family, theta, count, seed, observed=15.0):
    """Couples who were both alive at entry, as a request takes them."""
    random = np.random.default_rng([seed, 1])
    entry = (random.uniform(60, 80, (3 * count, 1)) + random.normal([0, -3], 2, (3 * count, 2))).round(2)
    left = ages_at_death(family, theta, 3 * count, seed) - entry
    entered = np.flatnonzero((left > 0).all(axis=1))[:count]
    years, died = np.minimum(left, observed).round(3), left < observed
    return [{"entry_ages": entry[i].tolist(), "years": years[i].tolist(), "died": died[i].tolist()} for i in entered]

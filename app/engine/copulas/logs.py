"""Functions of numbers that are held as logarithms, because generators leave the range of a float."""

import numpy as np

from app.engine.arrays import Floats

_NEGLIGIBLE = -37.0  # below e^−37, 1 + x is 1


def softplus(log_x: Floats) -> Floats:
    """ln(1 + x)."""
    return np.maximum(log_x, 0) + np.log1p(np.exp(-np.abs(log_x)))


def log_softplus(log_x: Floats) -> Floats:
    """ln ln(1 + x)."""
    return np.where(log_x < _NEGLIGIBLE, log_x, np.log(softplus(log_x)))


def rise(x: Floats) -> Floats:
    """1 − e^−x."""
    return -np.expm1(-x)


def log_rise(x: Floats) -> Floats:
    """ln(1 − e^−x), with relative accuracy for large x too."""
    return np.where(x < 0.7, np.log(rise(x)), np.log1p(-np.exp(-x)))


def log_rise_from_log(log_x: Floats) -> Floats:
    """ln(1 − e^−x)."""
    return np.where(log_x < _NEGLIGIBLE, log_x, log_rise(np.exp(log_x)))

"""Arithmetic with so many digits that the contract's formulas can be taken literally."""

import mpmath

mp = mpmath.mp.clone()
mp.dps = 90
exact = mp.mpf
ZERO, ONE = exact(0), exact(1)


def months(years):
    return round(12 * years)


def rounded_up(month, period):
    return -(-month // period) * period

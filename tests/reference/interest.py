"""Discount factors by the textbook formulas."""

from functools import cache

from tests.reference.precise import ONE, exact, mp

NEARLY_ZERO = exact("1e-20")  # stands for a speed or volatility of 0, where the textbook formulas are 0/0


def discount_function(interest):
    """v as a function of months."""
    if not isinstance(interest, dict):
        interest = {"type": "spot_curve", "rates": [interest]}
    formula = {"spot_curve": _spot, "vasicek": _vasicek, "cir": _cir}[interest["type"]]
    terms = {key: value for key, value in interest.items() if key != "type"}
    return cache(lambda month: formula(exact(month) / 12, **terms))


def _spot(time, rates):
    def at(year):
        return (1 + exact(rates[year - 1])) ** -year if year else ONE

    year = min(int(time), len(rates) - 1)
    return at(year) * (at(year + 1) / at(year)) ** (time - year)


def _vasicek(time, r0, speed, mean, volatility):
    speed, variance = exact(speed) or NEARLY_ZERO, exact(volatility) ** 2
    duration = (1 - mp.exp(-speed * time)) / speed
    drift = (mean - variance / (2 * speed**2)) * (duration - time) - variance * duration**2 / (4 * speed)
    return mp.exp(drift - duration * r0)


def _cir(time, r0, speed, mean, volatility):
    speed, variance = exact(speed), (exact(volatility) or NEARLY_ZERO) ** 2
    root = mp.sqrt(speed**2 + 2 * variance)
    grown = mp.exp(root * time) - 1
    below = (root + speed) * grown + 2 * root
    level = (2 * root * mp.exp((speed + root) * time / 2) / below) ** (2 * speed * mean / variance)
    return level * mp.exp(-2 * grown / below * r0)

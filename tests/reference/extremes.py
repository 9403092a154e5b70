"""Pushes some of a request's numbers to the ends of their ranges."""

from tests.reference.requests import Dice

RATES = [0, 1e-300, 1e-13, 0.5, 1 - 1e-16, 1]
GROWTH = [-1 + 1e-12, -0.5, 0, 1e-300, 1 - 1e-12]
MONEY = [0, 1e-300, 1, 1e18]
TIMES = [1 / 12, 1, 149 + 11 / 12, 150]
EXTREMES = {
    "age": [0, 1, 110, 111, 129, 130, 150],
    "term": [1, 2, 150],
    "term_months": [1, 11, 13, 1799],
    "year": [1, 5, 40],
    "theta": [-700, -1, -0.999999, -1e-300, 0, 1e-13, 0.999999, 1, 1 + 1e-15, 700, 1000],
    "interest": [-0.499999, -1e-300, 0, 0.999999],
    "speed": [0, 1e-300, 1e-4, 0.03, 100],
    "force": [0, 1e-300, 1e-13, 36, 1000],
    "multiplier": [0, 1e-300, 20],
    "per_mille": [0, 1000],
    "age_shift": [-20, 20],
    "fraction": [0, 1, 10],
    "step": [-1e18, -1e-300, 0, 1e18],
    "step_share_of_level": [-1000, -1e-300, 0, 1],
    "c": [1e-300, 1, 10],
    **dict.fromkeys(["start", "end", "at"], TIMES),
    **dict.fromkeys(["rate", "inflation"], GROWTH),
    **dict.fromkeys(["qx", "rates", "a", "b"], RATES),
    **dict.fromkeys(["volatility", "r0", "mean", "premium_share", "tau"], RATES[:-1]),
    **dict.fromkeys(["amount", "annual_amount", "share", "first", "principal", "benefit", "weights"], MONEY),
    **dict.fromkeys(["sum_assured", "per_policy", "per_claim", "claim_expense", "survival_benefit"], MONEY),
}


def pushed(request, seed):
    dice = Dice(f"extremes {seed}")
    chance = dice.one(0.05, 0.15, 0.4)

    def push(value, name):
        if isinstance(value, dict):
            return {key: push(item, key) for key, item in value.items()}
        if isinstance(value, list):
            return [push(item, name) for item in value]
        if not isinstance(value, str) and name in EXTREMES and dice.random() < chance:
            return dice.choice(EXTREMES[name])
        return value

    return push(request, "")

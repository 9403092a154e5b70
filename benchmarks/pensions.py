"""Pensions and the loss at issue beside plain quotes, in one run: python -m benchmarks.pensions

Each goes from the bytes of a request to the bytes of its answer, with ages that vary. The plain quote is a monthly
annuity for life to one of a couple under Frank's copula. Times are processor times, the best of several rounds taken in
turns. Memory is the process's peak.
"""

import resource
import time

from app.pricing.quote.answer import price_policy
from benchmarks.states import runner
from benchmarks.timing import best_times

AGES = range(55, 65)
FRANK = {"family": "frank", "theta": 3.367}
ANNUITY = {"type": "annuity", "status": {"life": 0}, "frequency": 12}
GUARANTEE, REVERSION = {"guaranteed_years": 10}, {"reversion": {"life": 1, "share": 0.6}}
PENSION = ANNUITY | GUARANTEE | REVERSION
BY_AGE = {"base_year": 2019, "first_age": 0, "by_age": [0.02 - age / 8000 for age in range(120)]}
ADDED = {
    "a guarantee": (GUARANTEE, None),
    "a reversion": (REVERSION, None),
    "improvement at one rate": ({}, {"base_year": 2019, "rate": 0.01}),
    "improvement by age": ({}, BY_AGE),
}
AT_ONCE = {"type": "death", "timing": "immediate", "status": "last_survivor"}
LOSSES = {
    "a pension at 60": (60, {}),
    "a pension at 25": (25, {}),
    "a pension at 60, Gaussian": (60, {"dependence": {"family": "gaussian", "theta": 0.5}}),
    "a claim at once at 60, monthly premiums": (60, {"benefits": [AT_ONCE], "premium": {"frequency": 12}}),
    "a claim at once on each death at 60, yearly premiums": (
        60,
        {"benefits": [AT_ONCE, AT_ONCE | {"status": "joint_life"}], "premium": {}},
    ),
}


def couple(age: int, benefit: dict, scale: dict | None = None) -> dict:
    life = {"mortality": "tmi-2019"} | ({"improvement": scale} if scale else {})
    lives = [life | {"age": age, "sex": "male"}, life | {"age": age - 3, "sex": "female"}]
    terms = {"dependence": FRANK, "interest": 0.05, "sum_assured": 1e6 * age, "premium": {"term": 1}}
    return terms | {"lives": lives, "benefits": [benefit]} | ({"issue_year": 2027} if scale else {})


def main() -> None:
    for detail in ("summary", "full"):
        runs = [
            runner(price_policy, [couple(age, ANNUITY | more, scale) | {"detail": detail} for age in AGES])
            for more, scale in [({}, None), *ADDED.values()]
        ]
        plain, *times = best_times(runs, 30, time.process_time)
        print(f"a plain quote, {detail}: {1e3 * plain / len(AGES):.2f} ms")
        for name, seconds in zip(ADDED, times, strict=True):
            print(f"  with {name}: {seconds / plain:.2f} times")
    asked = {"detail": "summary", "loss": {"portfolio": {"policies": 1000, "level": 0.95}}}
    runs = [runner(price_policy, [couple(age, PENSION) | asked | changes]) for age, changes in LOSSES.values()]
    for name, seconds in zip(LOSSES, best_times(runs, 3, time.process_time), strict=True):
        print(f"the loss on {name}: {seconds:.2f} s")
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB")


if __name__ == "__main__":
    main()

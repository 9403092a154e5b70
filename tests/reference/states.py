"""Covers on several states, from Kolmogorov's forward equation in small Runge–Kutta steps, and random ones."""

import math
from functools import cache

import numpy as np
from scipy.integrate import simpson

from tests.reference.interest import discount_function
from tests.reference.money import PERIODS, Payment, Valuation, amount_in, is_loan
from tests.reference.mortality import rates_of
from tests.reference.precise import months, rounded_up
from tests.reference.requests import TIMINGS, Dice, random_expenses, random_interest, random_premium, random_schedule

STEPS = 32  # in a month


def forces_of(request, year):
    """At [from, to]."""
    names = request["states"]
    forces = np.zeros((len(names), len(names)))
    for transition in request["transitions"]:
        rates, source = transition["rates"], names.index(transition["from"])
        if isinstance(rates, list):
            force = -math.log1p(-rates[year])
        elif "mortality" in rates:
            life = {"sex": request.get("sex"), "age": request.get("age")} | rates
            force = -math.log1p(-float(rates_of(life, life["age"])[0][year]))
        else:
            force = rates["force"] if "force" in rates else rates["forces"][year]
        forces[source, names.index(transition["to"])] += force
        if "part_of" in transition:
            forces[source, names.index(transition["part_of"])] -= force
    return forces


def runge_kutta(slope, time, value, step):
    first = slope(time, value)
    second = slope(time + step / 2, value + step / 2 * first)
    third = slope(time + step / 2, value + step / 2 * second)
    return value + step / 6 * (first + 2 * second + 2 * third + slope(time + step, value + step * third))


class PlainStates:
    """What is known is a month, and the state in which the life has been from issue until then."""

    def __init__(self, request):
        self.request, self.names = request, request["states"]
        self.term = request.get("term_months") or 12 * request["term"]
        self.forces = [forces_of(request, year) for year in range(rounded_up(self.term, 12) // 12)]
        self.paths = [self._path(forces) for forces in self.forces]
        self.occupancy, self.discount = cache(self._occupancy), discount_function(request["interest"])
        paying = self._chance(request.get("premium", {}).get("in", self.names[:1]))
        running = self._chance({transition["from"] for transition in request["transitions"]})
        self.valuation = Valuation(request, self.term, self.discount, paying, running, (0, 0))
        per_claim = request.get("expenses", {}).get("per_claim", 0)
        for benefit in request["benefits"]:
            payments = list(getattr(self, f"_{benefit['type']}")(benefit))
            self.valuation.benefits.append(payments)
            if benefit["type"] != "annuity":
                self.valuation.costs += [payment._replace(amount=per_claim) for payment in payments]

    @staticmethod
    def _path(forces):
        generator, path = forces - np.diag(forces.sum(axis=1)), [np.eye(len(forces))]
        for _ in range(STEPS):
            path.append(runge_kutta(lambda _, chances: chances @ generator, 0, path[-1], 1 / 12 / STEPS))
        return np.array(path)

    def _occupancy(self, month, known):
        if month <= known[0]:
            return np.eye(len(self.names))[known[1]]
        return self.occupancy(month - 1, known) @ self.paths[(month - 1) // 12][-1]

    def _chance(self, names, wait=0):
        def chance(month, known):
            total, since = 0, max(month - wait, known[0])
            for state in map(self.names.index, names) if month >= wait else ():
                hazard = sum(self.forces[each // 12][state].sum() / 12 for each in range(since, month))
                total += self.occupancy(since, known)[state] * math.exp(-hazard)
            return float(total)

        return chance

    def _schedule(self, benefit):
        own = benefit.get("amount", benefit.get("annual_amount"))
        return (benefit.get("share", 1), self.request["sum_assured"]) if own is None else (own, 1)

    def _period(self, benefit):
        return months(benefit.get("start", 0)), months(benefit["end"]) if "end" in benefit else self.term

    def _survival(self, benefit):
        yield self.valuation.in_advance(self.term, math.prod(self._schedule(benefit)), self._chance(benefit["in"]))

    def _annuity(self, benefit):
        (schedule, unit), (start, end) = self._schedule(benefit), self._period(benefit)
        step, holds = 12 // benefit.get("frequency", 1), self._chance(benefit["in"], benefit.get("waiting_months", 0))
        for month in range(start, end, step):
            amount = unit * amount_in(schedule, month - start, end - start) * step / 12
            if benefit.get("timing") != "arrears":
                yield self.valuation.in_advance(month, amount, holds)
            elif month + step <= end:
                yield self.valuation.in_advance(month + step, amount, holds)._replace(last_held=month + step - 1)

    def _transition(self, benefit):
        (schedule, unit), (start, end) = self._schedule(benefit), self._period(benefit)
        timing = benefit.get("timing", "end_of_month" if is_loan(schedule) else "end_of_year")
        paid = np.outer(np.isin(self.names, benefit.get("from", self.names)), np.isin(self.names, benefit["to"]))
        for month in range(start, end):
            if timing == "immediate":
                dates = [month + step / STEPS for step in range(STEPS + 1)]
            else:
                dates = [min(rounded_up(month + 1, PERIODS[timing]), self.term)]
            density = self.paths[month // 12] @ (self.forces[month // 12] * paid).sum(axis=1)
            worth = simpson(density.T * [float(self.discount(date)) for date in dates], dx=1 / 12 / STEPS)
            amount = unit * amount_in(schedule, month - start, end - start)
            yield Payment(month, amount, lambda known, at=month, by=worth: float(self.occupancy(at, known) @ by))


def random_states(seed):
    dice = Dice(seed)
    names, term = ["a", "b", "c", "d", "e"][: dice.randint(2, 5)], dice.one(12, 24, 36, dice.randint(2, 40))
    years = rounded_up(term, 12) // 12
    moves = [(one, other) for one in names[: dice.one(-1, None)] for other in names if one != other]
    transitions = [
        {"from": one, "to": other, "rates": _random_rates(dice, years)}
        for one, other in moves
        if dice.random() < 0.6 or names.index(other) == names.index(one) + 1
    ]
    if (spare := ("a", names[-1])) not in [(each["from"], each["to"]) for each in transitions]:
        transitions.append({"from": spare[0], "to": spare[1], "rates": {"force": 1e-4}, "part_of": "b"})
    premium = random_premium(dice, years) | dice.some(**{"in": ["a", dice.choice(names[1:])]})
    return {
        "age": dice.randint(30, 80),
        "sex": dice.one("male", "female"),
        **({"term_months": term} if term % 12 else {"term": years}),
        "interest": random_interest(dice),
        "sum_assured": 1000,
        "states": names,
        "transitions": transitions,
        "benefits": [_random_benefit(dice, names, term) for _ in range(dice.randint(1, 3))],
        "premium": premium,
    } | dice.some(0.7, expenses=random_expenses(dice) | dice.some(per_claim=7))


def _random_rates(dice, years):
    life = {"mortality": "tmi-2019"} | dice.some(age=dice.randint(30, 90), sex="female", rating={"multiplier": 2})
    return dice.one(
        dice.numbers(0.001, 0.4, years),
        {"force": dice.uniform(0.001, 1)},
        {"forces": dice.numbers(0.001, 1, years)},
        life,
    )


def _random_benefit(dice, names, term):
    kind, chosen = dice.one("transition", "transition", "annuity", "annuity", "survival"), dice.sample(names, 2)
    key, size = dice.one(("annual_amount" if kind == "annuity" else "amount", 700), ("share", 1.5))
    chosen = chosen[: dice.randint(1, 2)]
    if kind == "survival":
        return {"type": kind, "in": chosen, key: size}
    start = dice.one(0, 0, dice.randrange(term))
    end = dice.one(term, term, dice.randint(start + 1, term))
    benefit = {"type": kind, "start": start / 12} | ({"end": end / 12} if end < term else {})
    years = rounded_up(end - start, 12) // 12
    if kind == "annuity":
        dates = dice.some(0.7, frequency=dice.one(2, 4, 12, 12), waiting_months=dice.one(1, 3, 12, 14))
        return benefit | {"in": chosen, key: random_schedule(dice, size, years)} | dates | dice.some(timing="arrears")
    amount = random_schedule(dice, size, years, {"principal": size} if key == "amount" else {})
    sources = dice.some(0.3, **{"from": dice.sample(names, 2)})
    return benefit | {"to": chosen, key: amount} | sources | dice.some(0.8, timing=dice.choice(TIMINGS))

"""A profit test as a plain loop over months, and seeded requests for it."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

from tests.reference.interest import discount_function
from tests.reference.joint import JointLaw
from tests.reference.money import PERIODS, amount_in, is_loan, paid_at_once
from tests.reference.mortality import Life, rates_of
from tests.reference.precise import months, rounded_up
from tests.reference.requests import Dice, random_dependence, random_expenses, random_interest, random_policy


def of_year(entries, month):
    return entries[min(month // 12, len(entries) - 1)] if entries else 0


class Flow(NamedTuple):
    kind: str
    month: int
    """The month of cover, from 0, that it belongs to."""
    expected: float
    worth: float
    """At issue. Neither figure allows for lapses."""


class PlainBasis:
    """The policy's flows on its own basis with some fields replaced, for a first year's premium."""

    def __init__(self, policy, changes, first, step):
        self.given = given = policy | changes
        self.term, self.step = policy.get("term_months") or 12 * policy["term"], step
        dependence = given.get("dependence", {})
        from_birth = dependence.get("measured_from") == "birth"
        lives = [self._life(life, from_birth) for life in policy["lives"]]
        law, at_issue = JointLaw(lives, dependence), ((0, None),) * len(lives)
        self.holds = cache(lambda month: law.in_force(policy.get("status", "joint_life"), month, at_issue))
        self.discount = discount_function(given["interest"])
        self.lapses_end = min(
            [self.term, *(months(b.get("start", 0)) for b in policy["benefits"] if b["type"] == "annuity")]
        )
        self.bills, self.flows, self.end = dict(self._bills(first)), [], self.term
        self._add_premiums_and_expenses()
        for benefit in policy["benefits"]:
            getattr(self, "_" + benefit["type"])(benefit)

    def _life(self, life, from_birth):
        mortality, factors = self.given.get("mortality", life["mortality"]), self.given.get("mortality_factor")
        own = {"mortality": mortality, "improvement": self.given.get("improvement", life.get("improvement"))}
        rates, before = rates_of(life | own, life["age"], from_birth, self.given.get("issue_year"))
        for year, rate in enumerate(rates[before:] if factors else ()):
            rates[before + year] = rate if rate == 1 else min(1, rate * of_year(factors, 12 * year))
        table = {"age": before, "mortality": {"type": "table", "first_age": 0, "qx": rates}}
        return Life(table, self.given.get("fractional_ages", "udd"), from_birth)

    def _bills(self, first):
        terms = self.given["premium"]
        pattern, frequency = terms.get("pattern", {}), terms.get("frequency", 1)
        for month in range(0, min(self.term, 12 * terms.get("term", 999)), 12 // frequency):
            year = month // 12
            premium = first * (1 + pattern.get("rate", 0)) ** year + year * pattern.get("step", 0)
            if weights := pattern.get("weights"):
                premium = first * weights[year] / weights[0]
            yield month, premium * terms.get("modal_factor", 1 / frequency)

    def _pay(self, kind, month, amount, chance, factor):
        self.flows.append(Flow(kind, month, float(amount * chance), float(amount * chance * factor)))
        self.end = max(self.end, month + 1)

    def _if_in_force(self, kind, month, date, amount):
        self._pay(kind, month, amount, self.holds(date), self.discount(date))

    def _add_premiums_and_expenses(self):
        expenses = self.given.get("expenses", {})
        for month, bill in self.bills.items():
            self._if_in_force("premiums", month, month, bill)
            self._if_in_force("expenses", month, month, bill * of_year(expenses.get("premium_share"), month))
        parts = expenses.get("frequency", 1)
        for month in range(0, self.term, 12 // parts):
            cost = of_year(expenses.get("per_policy"), month) * (1 + expenses.get("inflation", 0)) ** (month // 12)
            cost += of_year(expenses.get("per_mille"), month) * self.given["sum_assured"] / 1000
            self._if_in_force("expenses", month, month, cost / parts)
        self.per_claim = expenses.get("per_claim", 0)

    def _read(self, benefit):
        money = benefit.get("amount", benefit.get("annual_amount"))
        schedule, scale = (money, 1) if money is not None else (benefit.get("share", 1), self.given["sum_assured"])
        return schedule, scale, months(benefit.get("start", 0)), months(benefit.get("end", self.term / 12))

    def _on_death(self, month, period, **amounts):
        chance = self.holds(month) - self.holds(month + 1)
        if period is None:
            worth = paid_at_once(lambda by: self.holds(month) - self.holds(by), self.discount, month, month + 1)
            factor = worth / chance if chance else 0
        else:
            date = rounded_up(month + 1, period)
            date = min(date, self.term) if month < self.term else date
            factor, self.end = self.discount(date), max(self.end, date)
        for kind, amount in amounts.items():
            self._pay(kind, month, amount, chance, factor)

    def _death(self, benefit):
        schedule, scale, start, end = self._read(benefit)
        period = PERIODS.get(benefit.get("timing", "end_of_month" if is_loan(schedule) else "end_of_year"))
        for month in range(start, end):
            amount = scale * amount_in(schedule, month - start, end - start)
            self._on_death(month, period, benefits=amount, expenses=self.per_claim)

    def _survival(self, benefit):
        (amount, scale, *_), date = self._read(benefit), months(benefit.get("at", self.term / 12))
        self._if_in_force("benefits", date - 1, date, amount * scale)
        self._if_in_force("expenses", date - 1, date, self.per_claim)

    def _annuity(self, benefit):
        (schedule, scale, start, end), frequency = self._read(benefit), benefit.get("frequency", 1)
        period = 12 // frequency
        for month in range(start, end, period):
            amount = scale * amount_in(schedule, month - start, end - start) / frequency
            if benefit.get("timing") != "arrears":
                self._if_in_force("benefits", month, month, amount)
            elif month + period <= end:
                self._if_in_force("benefits", month + period - 1, month + period, amount)
        self.end = max(self.end, end)

    def _premium_refund(self, benefit):
        share = benefit.get("fraction", 1)
        if benefit.get("on") == "survival":
            return self._if_in_force("benefits", self.term - 1, self.term, share * self.billed(self.term))
        for month in range(self.term):
            self._on_death(month, 12, benefits=share * self.billed(month + 1))
        return None

    def billed(self, before):
        return sum(bill for month, bill in self.bills.items() if month < before)

    def lapsing(self, date):
        """The share that lapses at this date."""
        if date % self.step or not 0 < date < self.lapses_end:
            return 0
        return 1 - (1 - of_year(self.given.get("lapses"), date - 1)) ** (self.step / 12)

    def persisting(self, date):
        share = 1
        for earlier in range(self.step, date + 1, self.step):
            share *= 1 - self.lapsing(earlier)
        return share

    def in_force(self, date):
        return float(self.holds(date)) * self.persisting(date)

    def total(self, kind, start, end, figure="worth"):
        flows = (flow for flow in self.flows if flow.kind == kind and start <= flow.month < end)
        return sum(getattr(flow, figure) * self.persisting(flow.month) for flow in flows)

    def lapses_at(self, date):
        return float(self.holds(date)) * self.persisting(date - 1) * self.lapsing(date)

    def each(self, worth, date):
        weight = self.in_force(date) * float(self.discount(date))
        return worth / weight if weight else 0


class PlainProfitTest:
    def __init__(self, request, first):
        self.request, self.policy, self.first = request, request["policy"], first
        self.step = {"year": 12, "month": 1}[request["step"]]
        self._bases, self.sum = {}, self.policy["sum_assured"]
        self.experience = self.basis(request["experience"])
        self.cash_value, self.reserve = cache(self.cash_value), cache(self.reserve)
        self.end = self.experience.end
        self.dates = [*range(0, self.end, self.step), self.end]

    def basis(self, changes):
        if str(changes) not in self._bases:
            self._bases[str(changes)] = PlainBasis(self.policy, changes, self.first, self.step)
        return self._bases[str(changes)]

    def by_rule(self, rule, date):
        kind, basis = rule["type"], self.basis(rule.get("assumptions", {}))
        if kind == "none":
            return 0
        if kind == "amounts":
            before, after = of_year(rule["amounts"], date), of_year(rule["amounts"], date + 12)
            return before + (after - before) * (date % 12) / 12
        start, end = 0, 9999
        if kind == "full_preliminary_term":
            start, end = (0, 12) if date < 12 else (12, end)
        benefits, bills = basis.total("benefits", date, end), basis.total("premiums", date, end)
        if kind == "gross":
            later = range(date + 1, self.end)
            paid = sum(
                basis.lapses_at(t) * self.cash_value(t) * float(basis.discount(t)) for t in later if basis.lapsing(t)
            )
            return basis.each(benefits + basis.total("expenses", date, end) + paid - bills, date)
        allowance = rule.get("allowance_per_mille", 0) * self.sum / 1000
        allowance += rule.get("allowance_share_of_premiums", 0) * basis.billed(end)
        share = (basis.total("benefits", start, end) + allowance) / basis.total("premiums", start, end)
        return basis.each(benefits - bills * share, date)

    def cash_value(self, date):
        values = self.policy.get("cash_values")
        if not values or not 0 < date < self.experience.term:
            return 0
        if values["type"] == "per_mille":
            return self.by_rule({"type": "amounts", "amounts": [0, *values["values"]]}, date) * self.sum / 1000
        share = of_year(values["shares"], date - 1)
        if values["type"] == "share_of_premiums":
            return share * self.experience.billed(date)
        return share * max(0, self.by_rule(values["reserve"], date))

    def reserve(self, date):
        rule, basis = self.request["reserving"], self.experience
        if date == self.end or (date == 0 and rule["type"] != "amounts"):
            return 0
        if rule["type"] == "zeroised":
            later = min(date + self.step, self.end)
            needed = basis.in_force(later) * float(basis.discount(later)) * self.reserve(later)
            value = basis.each(needed - self.income(date, later), date)
        else:
            value = self.by_rule(rule, date)
        return max(value, {"zero": 0, "cash_value": self.cash_value(date), "none": value}[rule.get("floor", "zero")])

    def income(self, start, end):
        """A step's premiums less its outgo, at issue."""
        basis = self.experience
        outgo = basis.total("expenses", start, end) + basis.total("benefits", start, end)
        outgo += basis.lapses_at(end) * self.cash_value(end) * float(basis.discount(end))
        return basis.total("premiums", start, end) - outgo

    def capital(self, date):
        capital = self.request.get("capital", {})
        held = capital.get("share_of_reserve", 0) * max(0, self.reserve(date))
        return 0 if date == self.end else held + capital.get("per_mille", 0) * self.sum / 1000

    def rows(self):
        basis, costs, kept = self.experience, self.request.get("acquisition", {}), 1 - self.request.get("tax", 0)
        cost = costs.get("per_policy", 0) + costs.get("per_mille", 0) * self.sum / 1000
        profit = -cost - costs.get("premium_share", 0) * self.first - self.reserve(0)
        yield {"time": 0, "profit": profit, "signature": profit * kept - self.capital(0)}
        for start, end in pairwise(self.dates):
            if not (in_force := basis.in_force(start)):
                return
            growth, staying = float(basis.discount(start) / basis.discount(end)), basis.in_force(end) / in_force
            profit = (self.reserve(start) + basis.each(self.income(start, end), start)) * growth
            profit -= staying * self.reserve(end)
            released = self.capital(start) * (1 + (growth - 1) * kept) - staying * self.capital(end)
            yield {
                "time": end / 12,
                "in_force": in_force,
                **{k: basis.total(k, start, end, "expected") / in_force for k in ("premiums", "expenses", "benefits")},
                "surrenders": basis.lapses_at(end) * self.cash_value(end) / in_force,
                "reserve": self.reserve(end) if staying else 0,
                "profit": profit,
                "signature": in_force * (profit * kept + released),
            }

    def premiums_worth(self):
        basis, risk = self.experience, 1 + self.request["risk_discount_rate"]
        return sum(bill * basis.in_force(month) * risk ** (-month / 12) for month, bill in basis.bills.items())


def one_status_policy(seed):
    """The first drawn policy that has a term and no survivor annuity, with its benefits on one status."""
    for attempt in range(99):
        policy = random_policy(f"{seed} {attempt}")
        is_plain = not any(word in str(policy) for word in ("survivor_annuity", "whole_life", "step_share"))
        if is_plain and policy.keys() & {"term", "term_months"}:
            break
    for part in (policy["premium"], *policy["benefits"]):
        part.pop("status", None)
    policy.pop("deaths", None)
    return policy


def random_basis(dice, policy):
    changes = dice.some(
        0.4,
        mortality_factor=dice.numbers(0.5, 1.5, dice.randint(1, 3)),
        interest=random_interest(dice),
        fractional_ages=dice.one("udd", "constant_force"),
    )
    changes |= dice.some(0.15, mortality={"type": "gompertz", "b": 3e-4, "c": 1.05})
    count = len(policy["lives"])
    return changes | (dice.some(0.3, dependence=random_dependence(dice, count)) if count > 1 else {})


def random_running(dice):
    expenses = random_expenses(dice) | dice.some(per_claim=15, frequency=12)
    return {"expenses": expenses, "lapses": dice.one([0], dice.numbers(0, 0.4, dice.randint(1, 4)), [0.3, 0.1])}


def _random_net_rule(dice, policy):
    allowance = dice.one({"allowance_per_mille": 20}, {"allowance_share_of_premiums": 0.03})
    rule = dice.one({"type": "net"}, {"type": "zillmer", **allowance}, {"type": "full_preliminary_term"})
    return rule | dice.some(assumptions=random_basis(dice, policy))


def random_profit_test(seed):
    dice, policy = Dice(f"profit {seed}"), one_status_policy(seed)
    shares = dice.numbers(0, 1, dice.randint(1, 3))
    policy |= dice.some(
        0.75,
        cash_values=dice.one(
            {"type": "share_of_reserve", "shares": shares, "reserve": _random_net_rule(dice, policy)},
            {"type": "per_mille", "values": dice.numbers(0, 300, dice.randint(1, 5))},
            {"type": "share_of_premiums", "shares": shares},
        ),
    )
    policy["premium"] |= dice.some(amount=dice.uniform(50, 400))
    rule = dice.one(
        _random_net_rule(dice, policy),
        _random_net_rule(dice, policy),
        {"type": "gross", **dice.some(0.7, assumptions=random_basis(dice, policy) | random_running(dice))},
        {"type": "amounts", "amounts": dice.numbers(0, 200, dice.randint(1, 5))},
        {"type": "zeroised"},
        {"type": "none"},
    )
    floor = dice.one("zero", "cash_value", *["none"] * (rule["type"] != "zeroised"))
    return {
        "policy": policy,
        "experience": random_basis(dice, policy) | random_running(dice),
        "reserving": rule | dice.some(0.7, floor=floor),
        "step": dice.one("year", "month"),
        "risk_discount_rate": dice.uniform(0, 0.15),
        **dice.some(
            acquisition=dice.some(0.7, per_policy=30, per_mille=4, premium_share=0.5),
            tax=0.22,
            capital=dice.some(0.7, share_of_reserve=0.04, per_mille=2),
        ),
    }

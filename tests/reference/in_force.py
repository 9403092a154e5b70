"""One policy in force as a plain loop over its months, and seeded books for it."""

import math
from collections import defaultdict
from datetime import date, timedelta
from functools import cache

from tests.reference.interest import discount_function
from tests.reference.money import PERIODS, amount_in, is_loan, paid_at_once
from tests.reference.mortality import rates_of
from tests.reference.policy import PlainPolicy
from tests.reference.precise import exact, rounded_up
from tests.reference.profit import PlainProfitTest, of_year, random_basis, random_profit_test, random_running
from tests.reference.requests import Dice, random_pension, random_policy

VALUE_OF = {"claims": "pv_benefits", "survival": "pv_benefits", "annuities": "pv_benefits"}
VALUE_OF |= {name: f"pv_{name}" for name in ("premiums", "surrenders", "expenses")}


def anniversary(issued, month):
    year, own = divmod(12 * issued.year + issued.month - 1 + month, 12)
    try:
        return date(year, own + 1, issued.day)
    except ValueError:
        return date(year, own + 2, 1)


def months_to(issued, day):
    """The whole months, the days that are left, and the days of that month."""
    month = next(month for month in range(9999) if anniversary(issued, month + 1) > day)
    start = anniversary(issued, month)
    return month, (day - start).days, (anniversary(issued, month + 1) - start).days


def has_one_status(policy):
    def meaning(status):
        count = len(policy["lives"])
        least = {"joint_life": count, "last_survivor": 1}.get(str(status)) or status.get("at_least")
        return (least, None) if least and count > 1 else (1, 0 if count == 1 else status["life"])

    own, parts = policy.get("status", "joint_life"), [policy.get("premium", {}), *policy["benefits"]]
    is_pension = any(word in str(parts) for word in ("survivor_annuity", "guaranteed_years", "reversion"))
    return not is_pension and all(meaning(part.get("status", own)) == meaning(own) for part in parts)


class PlainHolding:
    """`values` has the row's figures, and `flows` its payments by heading and by month from the valuation."""

    def __init__(self, request, row):
        self.basis, self.row, self.policy = request["assumptions"], row, self._with_row(request["product"], row)
        self.plain = plain = PlainPolicy(self._on_basis())
        self.discount = discount_function(self.basis.get("interest", self.policy["interest"]))
        self.expenses, self.now, self.gap = self.basis["expenses"], row.get("duration_months"), 0
        if self.now is None:
            month, days, length = months_to(self._day("issue_date"), date.fromisoformat(request["valuation_date"]))
            self.now, self.gap = month + 1, (length - days - 1) / length
        self.holds, self.paying = plain._status_of({}), plain._status_of(self.policy["premium"])
        starts = [round(12 * each.get("start", 0)) for each in self.policy["benefits"] if each["type"] == "annuity"]
        self.lapses_end, self.staying = min([plain.term, *starts]), cache(self.staying)
        self.known, self.reached = self._known(self.now)
        self.values, self.flows, self.owed = dict.fromkeys(VALUE_OF.values(), 0.0), defaultdict(float), 0.0
        self.bills, self.cash_value = dict(self._bills()), lambda month: 0
        if "cash_values" in self.policy:
            tested = PlainProfitTest({"policy": self.policy, "step": "month", "experience": {}}, row["gross_annual"])
            self.cash_value = tested.cash_value
        self._running()
        for benefit in self.policy["benefits"]:
            getattr(self, "_" + benefit["type"], self._annuity)(benefit)
        reserve, cash = sum(self.values.values()) - 2 * self.values["pv_premiums"], self.cash_value(self.now)
        floor = {"none": reserve, "zero": 0, "cash_value": cash + self.owed}[request["floor"]]
        self.values |= {"reserve": reserve, "cash_value": cash, "held": max(reserve, floor)}

    def _day(self, name):
        return date.fromisoformat(self.row[name])

    @staticmethod
    def _with_row(product, row):
        premium = product["premium"] | {
            "frequency": row.get("premium_frequency", product["premium"].get("frequency", 1))
        }
        first, *others = product["lives"]
        first = first | {"age": row.get("age", first["age"])}
        return product | {"lives": [first, *others], "premium": premium, "sum_assured": row["sum_assured"]}

    def _on_basis(self):
        """Without interest, so that a payment's worth is its probability."""
        given, lives = self.policy | self.basis, []
        year_of_issue = self._day("issue_date").year if "issue_date" in self.row else given.get("issue_year")
        from_birth = given.get("dependence", {}).get("measured_from") == "birth"
        for life in given["lives"]:
            own = life | {"mortality": given.get("mortality", life["mortality"])}
            rates, before = rates_of(own, life["age"], from_birth, year_of_issue)
            for year, rate in enumerate(rates[before:] if "mortality_factor" in given else ()):
                rates[before + year] = (
                    rate if rate == 1 else min(1, rate * of_year(given["mortality_factor"], 12 * year))
                )
            lives.append({"age": before, "mortality": {"type": "table", "first_age": 0, "qx": rates}})
        return given | {"lives": lives, "interest": 0, "expenses": {}}

    def _known(self, month):
        """The box of the lives' deaths, and the chance within it that the policy is in force."""
        lives, box = range(len(self.policy["lives"])), []
        if has_one_status(self.policy) and not any(f"date_of_death_{life + 1}" in self.row for life in lives):
            return self.plain.known_at(0, []), self.holds(month, self.plain.known_at(0, []))
        for name in (f"date_of_death_{life + 1}" for life in lives):
            whole, days, length = months_to(self._day("issue_date"), self._day(name)) if name in self.row else (0, 0, 0)
            box.append((whole + exact(days) / length, whole + exact(days + 1) / length) if length else (month, None))
        return tuple(box), 1

    def lapsing(self, month):
        return 1 - (1 - of_year(self.basis["lapses"], month - 1)) ** (1 / 12) if month < self.lapses_end else 0

    def staying(self, month):
        return math.prod(1 - self.lapsing(each) for each in range(self.now + 1, month + 1))

    def in_force(self, month):
        return float(self.holds(month, self.known) / self.reached) * self.staying(month)

    def _add(self, heading, month, expected, factor):
        self.flows[heading, month] += float(expected)
        self.values[VALUE_OF[heading]] += float(expected * factor)

    def _pay(self, heading, month, amount, chance, before_lapses=False):
        """`chance` is a function of what is known."""
        if month >= self.now:
            expected = amount * chance(self.known) / self.reached * self.staying(month - before_lapses)
            self._add(heading, month - self.now, expected, self.discount(month - self.now))
            self.owed += float(expected) * (before_lapses and month == self.now and heading != "expenses")

    def _bills(self):
        terms, first = self.policy["premium"], self.row["gross_annual"]
        pattern = terms.get("pattern", {})
        step = pattern.get("step", 0)
        if "step_share_of_level" in pattern and len(priced := PlainPolicy(self.policy).valuation.solve(True)) > 1:
            step = first * (priced[1] / priced[0] - 1)
        for month in range(0, self.plain.valuation.until, 12 // terms["frequency"]):
            premium = first * (1 + pattern.get("rate", 0)) ** (month // 12) + month // 12 * step
            if weights := pattern.get("weights"):
                premium = first * weights[month // 12] / weights[0]
            yield month, premium * terms.get("modal_factor", 1 / terms["frequency"])

    def _running(self):
        expenses, parts = self.expenses, self.expenses.get("frequency", 1)
        for month, bill in self.bills.items():
            for heading, share in (("premiums", 1), ("expenses", of_year(expenses.get("premium_share"), month))):
                self._pay(heading, month, bill * share, lambda known, month=month: self.paying(month, known))
        for month in range(0, self.plain.term, 12 // parts):
            cost = of_year(expenses.get("per_policy"), month)
            cost *= (1 + expenses.get("inflation", 0)) ** ((month - self.now) / 12)
            cost += of_year(expenses.get("per_mille"), month) * self.row["sum_assured"] / 1000
            self._pay("expenses", month, cost / parts, lambda known, month=month: self.holds(month, known))
        for month in range(self.now + 1, self.lapses_end if "cash_values" in self.policy else 0):
            leaving = self.holds(month, self.known) / self.reached * self.staying(month - 1) * self.lapsing(month)
            later = month - self.now
            self._add("surrenders", later - 1, leaving * self.cash_value(month), self.discount(later))

    def _claim(self, holds, month, period, amounts):
        """For a failure in the month that begins then."""
        if month == self.now - 1 and self.gap:
            known, reached = self._known(month)
            for heading, amount in amounts.items():
                self._add(heading, 0, amount * self.gap * (holds(month, known) - holds(month + 1, known)) / reached, 1)
        if month < self.now or not (chance := holds(month, self.known) - holds(month + 1, self.known)):
            return
        paid = rounded_up(month + 1, period or 1)
        paid = (min(paid, self.plain.term) if month < self.plain.term else paid) - self.now
        factor = self.discount(paid)
        if period is None:

            def left_by(later):
                return (holds(month, self.known) - holds(self.now + later, self.known)) / chance

            factor = paid_at_once(left_by, self.discount, paid - 1, paid)
        for heading, amount in amounts.items():
            self._add(heading, paid - 1, amount * chance / self.reached * self.staying(month), factor)

    def _death(self, benefit):
        (start, end), (schedule, scale) = self.plain._span(benefit), self.plain._schedule(benefit)
        period = PERIODS.get(benefit.get("timing", "end_of_month" if is_loan(schedule) else "end_of_year"))
        holds = self.plain._status_of(benefit)
        for month in range(max(start, self.now - 1), end):
            amount = scale * amount_in(schedule, month - start, end - start)
            self._claim(holds, month, period, {"claims": amount, "expenses": self.expenses.get("per_claim", 0)})

    def _survival(self, benefit):
        (payment,) = self.plain._survival(benefit)
        for heading, amount in (("survival", payment.amount), ("expenses", self.expenses.get("per_claim", 0))):
            self._pay(heading, payment.last_held, amount, payment.worth, before_lapses=True)

    def _annuity(self, benefit):
        for last_held, amount, worth in getattr(self.plain, "_" + benefit["type"])(benefit):
            self._pay("annuities", math.ceil(last_held), amount, worth, before_lapses=last_held % 1 > 0)

    def _premium_refund(self, benefit):
        term, returned = self.plain.term, 0
        for month in range(term):
            returned += benefit.get("fraction", 1) * self.bills.get(month, 0)
            if benefit.get("on") != "survival":
                self._claim(self.paying, month, 12, {"claims": returned})
        if benefit.get("on") == "survival":
            self._pay("survival", term, returned, lambda known: self.paying(term, known), before_lapses=True)


def random_valuation(seed):
    """A third have cash values or lapses on one status, a third any benefits, and a third a pension."""
    dice, today = Dice(f"valuation {seed}"), date(2030, 12, 31) - timedelta(seed * 37 % 365)
    product = [lambda seed: random_profit_test(seed)["policy"], random_policy, random_pension][seed % 3](seed)
    product.pop("deaths", None)
    product["premium"].pop("amount", None)
    basis = random_basis(dice, product) | random_running(dice) | ({} if has_one_status(product) else {"lapses": [0]})
    months, count, rows = product.get("term_months") or 12 * product.get("term", 3), len(product["lives"]), []
    for _ in range(3):
        row = {"sum_assured": dice.uniform(500, 2000), "gross_annual": dice.uniform(50, 400)}
        row |= dice.some(0.3, count=dice.randint(2, 9), age=product["lives"][0]["age"] + 1, group=dice.one("a", "b"))
        if "modal_factor" not in product["premium"]:
            row |= dice.some(0.4, premium_frequency=dice.one(1, 2, 4, 12))
        days = dice.randint(0, 30 * months)
        if dice.random() < 0.4:
            row["duration_months"] = dice.one(0, months, dice.randint(0, months), dice.randint(0, months) // 12 * 12)
        else:
            row["issue_date"] = str(today - timedelta(days))
            if count > 1 and days > 40 and dice.random() < 0.5:
                row[f"date_of_death_{dice.randint(1, count)}"] = str(today - timedelta(dice.randint(33, days)))
        rows.append(row)
    floor = dice.one("none", "zero", "cash_value")
    return {
        "product": product,
        "assumptions": basis,
        "floor": floor,
        "valuation_date": str(today),
        "period": "month",
        "policies": rows,
    }

"""An application's bill, with money in fractions, and random products with their applications."""

import math
from datetime import date, timedelta
from fractions import Fraction

from tests.reference.dates import months_later, plain_age, plain_months
from tests.reference.money import amount_in, is_loan
from tests.reference.policy import PlainPolicy
from tests.reference.requests import Dice
from tests.reference.states import PlainStates

SEXES = ("male", "female")


def written(number):
    return Fraction(str(number))


def rounded(amount, multiple, how="half_up"):
    count = amount / written(multiple)
    whole = {"half_up": math.floor(count + Fraction(1, 2)), "up": math.ceil(count), "down": math.floor(count)}[how]
    return whole * written(multiple)


def parts_of(amount, product):
    parts = {}
    for part in product.get("split", ()):
        rest, own = amount - sum(parts.values()), rounded(amount * written(part["share"]), product.get("money_unit", 1))
        parts[part["name"]] = rest if part is product["split"][-1] else min(own, rest)
    return parts


class PlainQuote:
    """The application's lives are numbered. `premiums` and `money` have the answer's figures, by pointer."""

    def __init__(self, product, application):
        self.product, self.given, policy = product, application, product["policy"]
        self.dates = {
            key: date.fromisoformat(text) for key, text in application.items() if "date" in key or "_on" in key
        }
        self.sum, issued = application["sum_assured"], self.dates["issue_date"]
        self.ages = [
            application.get(f"age_{life}")
            or plain_age(self.dates[f"date_of_birth_{life}"], issued, policy["age_basis"])
            for life in range(1, len(policy["lives"]) + 1)
        ]
        self.months = application.get("term_months") or 12 * application.get("term", 0)
        self.months = self.months or plain_months(issued, self.dates["end_date"], policy["part_month"])
        terms, factors = policy["premium"], product.get("modal_factors")
        self.paid_years = terms.get("term") or math.ceil(self.months / 12)
        billed = application.get("premium_frequency", terms.get("frequency", 1))
        self.priced, share = (1, written(factors[str(billed)])) if factors else (billed, Fraction(1, billed))

        self.rated = self._policy(rated=True)
        standard = _gross(self._policy(rated=False))
        extra = _gross(self.rated) - standard
        if card := product.get("rate_card"):
            standard = self._rate(card["rows"]) * written(self.sum) / 1000
            if card["extra"] == "proportional":
                extra = standard * written(application.get("extra_mortality_1", 0))
        riders = {
            name: self._rider(name, (standard + extra) * share * billed) for name in application.get("riders", ())
        }
        gross = standard + extra + sum(riders.values())
        self.premiums = {"/premium/standard": standard, "/premium/extra": extra, "/premium/gross_annual": gross}
        self.premiums |= {f"/premium/riders/{name}/gross_annual": each for name, each in riders.items()}

        bill = rounded(gross * share, terms["round_to"], terms.get("rounding", "half_up"))
        bill = max(bill, written(product.get("minimum_instalment", 0)))
        self.money = {"/premium/instalment": bill}
        self.money |= {f"/split/{name}": part for name, part in parts_of(bill, product).items()}
        if "cancelled_on" in application:
            refund = rounded(written(product["refund"]["share"]) * bill * self._left(), product.get("money_unit", 1))
            self.money["/refund/amount"] = refund
            self.money |= {f"/refund/split/{name}": part for name, part in parts_of(refund, product).items()}

    def _policy(self, rated):
        policy, lives = self.product["policy"], []
        for number, (life, age) in enumerate(zip(policy["lives"], self.ages, strict=True), 1):
            own = {key[:-2]: value for key, value in self.given.items() if rated and key.endswith(f"_{number}")}
            rating = {name: own.get(name, 0) for name in ("per_mille", "age_shift")}
            rating["multiplier"] = life.get("rating", {}).get("multiplier", 1) * (1 + own.get("extra_mortality", 0))
            lives.append(life | {"age": age, "sex": self.given[f"sex_{number}"], "rating": rating})
        benefits = policy["benefits"]
        if "loan_rate" in self.given:
            benefits = [each | {"share": each["share"] | {"rate": self.given["loan_rate"]}} for each in benefits]
        premium = policy["premium"] | {"frequency": self.priced}
        cover = {"term_months": self.months, "sum_assured": self.sum, "benefits": benefits}
        return PlainPolicy(policy | cover | {"lives": lives, "premium": premium})

    def _rate(self, rows):
        own = {"age": self.ages[0], "sex": self.given["sex_1"], "term": self.months / 12}
        found = [row for row in rows if all(row[key] == own[key] for key in own) and row["min_sum_assured"] <= self.sum]
        return written(max(found, key=lambda row: row["min_sum_assured"])["rate"])

    def _rider(self, name, bills_of_a_year):
        rider = self.product["riders"][name]
        life, source, benefits = rider.get("life", 0), rider["sum_from"], rider["cover"]["benefits"]
        months = min(self.months, 12 * (rider.get("until_age", 200) - self.ages[life]))
        if source == "premium":
            months, benefits = (
                min(months, 12 * self.paid_years),
                [{"frequency": self.priced} | each for each in benefits],
            )
        sums = {
            "policy": self.sum,
            "premium": bills_of_a_year,
            "application": self.given["riders"][name].get("sum_assured"),
        }
        request = rider["cover"] | {
            "age": self.ages[life],
            "sex": self.given[f"sex_{life + 1}"],
            "term_months": months,
            "sum_assured": float(sums[source]),
            "benefits": benefits,
            "premium": {"term": min(self.paid_years, math.ceil(months / 12)), "frequency": self.priced},
        }
        return _gross(PlainStates(request))

    def _left(self):
        issued, day = self.dates["issue_date"], self.dates["cancelled_on"]
        if self.product["refund"]["type"] == "pro_rata":
            end = self.dates.get("end_date") or months_later(issued, self.months)
            return Fraction((end - day).days, (end - issued).days)
        return Fraction(float(min(1, self._to_come(plain_months(issued, day, "up")) / self._to_come(0))))

    def _to_come(self, month):
        """B(t) of one death benefit, by the month of death."""
        plain, total = self.rated, 0
        share = plain.request["benefits"][0].get("share", 1)
        alive = [plain.law.in_force("joint_life", each, plain.known_at(0)) for each in range(self.months + 1)]
        for death in range(month, self.months):
            paid = death + 1 if is_loan(share) else min(12 * (death // 12 + 1), self.months)
            total += amount_in(share, death, self.months) * (alive[death] - alive[death + 1]) * plain.discount(paid)
        return total and total / alive[month] / plain.discount(month)


def _gross(plain):
    return Fraction(float(plain.valuation.solve(gross=True)[0]))


_DEATH = {"from": "alive", "to": "dead", "rates": {"mortality": "tmi-2019"}}
ACCIDENT = {
    "interest": 0.04,
    "states": ["alive", "dead", "killed"],
    "transitions": [_DEATH, {"from": "alive", "to": "killed", "rates": {"force": 0.0002}, "part_of": "dead"}],
    "benefits": [{"type": "transition", "to": ["killed"]}],
    "expenses": {"per_policy": [5000], "premium_share": [0.25]},
}
WAIVER = {
    "interest": 0.05,
    "states": ["alive", "disabled", "dead"],
    "transitions": [
        _DEATH,
        {"from": "alive", "to": "disabled", "rates": {"force": 0.01}},
        {"from": "disabled", "to": "dead", "rates": {"force": 0.05}},
    ],
    "benefits": [{"type": "annuity", "in": ["disabled"]}],
}


def random_product(seed):
    """An even seed gives credit life, and an odd one an endowment. Each takes ages 40 to 44, for 2 to 4 years."""
    dice = Dice(seed)
    lives = [{"mortality": "tmi-2019"} | dice.some(0.3, rating={"multiplier": 1.2}) for _ in range(dice.one(1, 1, 2))]
    unit = dice.one(1, 1, 0.01, 100)
    premium = {"round_to": unit * dice.one(1, 5, 100), "rounding": dice.one("half_up", "half_up", "up", "down")}
    policy = {
        "lives": lives,
        "age_basis": dice.one("last_birthday", "nearest_birthday", "next_birthday"),
        "part_month": dice.one("up", "down"),
        "interest": dice.one(0.04, 0.065),
        "premium": premium,
        "expenses": {"premium_share": [0.4, 0.05]} | dice.some(per_policy=[90000, 20000], per_claim=500000),
    } | ({"dependence": {"family": "frank", "theta": 3.367}} if lives[1:] else {})
    shares = dice.one([0.6, 0.4], [0.35, 0.65], [0.125, 0.555, 0.32])
    product = {
        "id": "random",
        "version": str(seed),
        "policy": policy,
        "limits": {"age": {"min": 40, "max": 44}, "term_months": {"min": 24, "max": 48}, "sum_assured": {"max": 1e9}},
        "split": [{"name": f"part{number}", "share": share} for number, share in enumerate(shares)],
        "money_unit": unit,
    } | dice.some(minimum_instalment=dice.one(50_000, 2_000_000))
    if seed % 2 == 0:
        premium["term"] = 1
        policy["benefits"] = [{"type": "death"} | dice.some(0.7, share={"type": "loan", "rate": 0.12})]
        return product | {"refund": {"type": dice.one("pro_rata", "unexpired_risk"), "share": dice.one(0.65, 0.5, 1)}}
    policy["benefits"] = [{"type": "death"}, {"type": "survival"}]
    premium |= dice.some(0.4, term=2)
    if dice.one(True, False):
        product["modal_factors"] = {"1": 1, "2": 0.52, "4": 0.27, "12": 0.095}
    else:
        premium["frequency"] = dice.one(1, 4, 12)
    rows = [
        {"age": age, "sex": sex, "term": term, "min_sum_assured": band, "rate": round(dice.uniform(250, 600), 2)}
        for age in range(40, 45)
        for sex in SEXES
        for term in (2, 3, 4)
        for band in (0, 200_000_000)
    ]
    dice.shuffle(rows)
    product |= dice.some(0.6, rate_card={"rows": rows, "extra": dice.one("equivalence", "proportional")})
    product["riders"] = {
        "accident": {"cover": ACCIDENT, "sum_from": "application", "until_age": 45, "life": len(lives) - 1},
        "double": {"cover": ACCIDENT, "sum_from": "policy"},
        "waiver": {"cover": WAIVER, "sum_from": "premium"} | dice.some(until_age=46),
    }
    return product


def random_application(product, seed):
    """One that a `random_product` accepts."""
    dice, policy, card = Dice(seed), product["policy"], product.get("rate_card", {})
    issued = dice.one(date(2027, 1, 1) + timedelta(dice.randint(0, 700)), date(2028, 2, 29), date(2027, 8, 31))
    found = {"issue_date": issued, "sum_assured": dice.one(dice.randint(1, 10**9), dice.randint(1, 8) * 50_000_000)}
    for life in range(1, len(policy["lives"]) + 1):
        born = months_later(issued, -12 * 41) - timedelta(dice.randint(0, 700))
        own = dice.one({"age": dice.randint(40, 44)}, {"date_of_birth": born}) | {"sex": dice.one(*SEXES)}
        if card.get("extra") != "proportional":
            own |= dice.some(0.15, per_mille=2.5, age_shift=3)
        if card.get("extra") != "proportional" or life == 1:
            own |= dice.some(0.4, extra_mortality=dice.one(0.25, 1))
        found |= {f"{key}_{life}": value for key, value in own.items()}
    years = dice.randint(2, 4)
    months = 12 * years if card else dice.randint(25, 47)
    end = months_later(issued, months) + timedelta(0 if card else dice.one(0, dice.randint(-20, 20)))
    found |= dice.one({"term": years}, {"term_months": months}, {"end_date": end})
    if "refund" in product:
        days = dice.one(dice.randint(0, 700), dice.randint(0, 700), 0, 365)
        found |= dice.some(0.6, cancelled_on=issued + timedelta(days))
        found |= dice.some(0.3 * ("share" in policy["benefits"][0]), loan_rate=0.2)
    if "modal_factors" in product:
        found |= dice.some(0.8, premium_frequency=dice.one(1, 2, 4, 12))
    if "riders" in product:
        found |= dice.some(0.7, riders=dice.some(0.6, accident={"sum_assured": 75_000_000}, double={}, waiver={}))
    return {key: value.isoformat() if isinstance(value, date) else value for key, value in found.items()}

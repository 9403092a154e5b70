"""Seeded random requests that mix every feature. Nearly all of them can be priced."""

from random import Random

TIMINGS = ["end_of_year", "end_of_quarter", "end_of_month", "immediate"]
HELIGMAN_POLLARD = dict(zip("abcdefgh", [0.00194, 0.05, 0.142, 0.006, 1.62, 57.8, 5e-5, 1.107], strict=True))


class Dice(Random):
    def one(self, *options):
        return self.choice(options)

    def some(self, chance=0.5, **fields):
        return {name: value for name, value in fields.items() if self.random() < chance}

    def numbers(self, low, high, count):
        return [self.uniform(low, high) for _ in range(count)]


def random_interest(dice):
    model = {"r0": dice.uniform(0, 0.08), "speed": dice.one(0, 1e-9, 0.15, 2), "mean": dice.uniform(0.01, 0.08)}
    return dice.one(
        dice.uniform(0.01, 0.1),
        dice.one(0, -0.02, 0.05, 0.4),
        {"type": "spot_curve", "rates": dice.numbers(0.02, 0.06, dice.randint(1, 6))},
        {"type": "vasicek", **model, "volatility": dice.one(0, 0.001, 0.004)},
        {"type": "cir", **model, "volatility": dice.one(0, 1e-8, 0.1)},
    )


def random_schedule(dice, size, years, loan=None):
    options = [
        size,
        size,
        dice.numbers(0, size, years),
        {"type": "arithmetic", "first": size, "step": dice.uniform(-1, 1) * size / years},
        {"type": "geometric", "first": size, "rate": dice.uniform(-0.2, 0.1)},
    ]
    if loan is not None:
        options.append(
            {"type": "loan", **loan, **dice.one({"rate": 0.12}, {"rate": 0}, {"repayment": "straight_line"})}
        )
    return dice.choice(options)


def random_premium(dice, years):
    """`years` is the policy's term, or `None` if that is not known."""
    premium = dice.some(term=dice.randint(1, years or 3), frequency=dice.one(2, 4, 12))
    if "frequency" in premium:
        premium |= dice.some(0.3, modal_factor=1.05 / premium["frequency"])
    patterns = [
        {"type": "arithmetic", "step": dice.uniform(-0.02, 0.02)},
        {"type": "arithmetic", "step_share_of_level": dice.uniform(-0.03, 0.05)},
        {"type": "geometric", "rate": dice.uniform(-0.2, 0.1)},
    ]
    if count := premium.get("term", years):
        patterns.append({"type": "weights", "weights": dice.numbers(0.1, 3, count)})
    return premium | dice.some(pattern=dice.choice(patterns))


def random_expenses(dice):
    expenses = dice.some(
        0.7,
        per_policy=dice.numbers(0, 9, dice.randint(1, 3)),
        per_mille=dice.numbers(0, 5, dice.randint(1, 3)),
        premium_share=dice.numbers(0, 0.3, dice.randint(1, 4)),
    )
    return expenses | (dice.some(inflation=dice.uniform(-0.02, 0.02)) if "per_policy" in expenses else {})


def random_life(dice, short):
    """A short life has at most a dozen years to go, which keeps the reference quick for whole life."""
    age = dice.randint(2, 6)
    table = {"type": "table", "first_age": 0, "qx": [*dice.numbers(0, 0.3, age + dice.randint(4, 9)), 1]}
    select = {"first_age": 0, "rates": [dice.numbers(0, 0.2, 2) for _ in range(9)]}
    law = dice.one(
        {"type": "makeham", "a": 0.0002, "b": 2.7e-6, "c": 1.1},
        {"type": "gompertz", "b": 3e-5, "c": 1.08},
        {"type": "heligman_pollard", **HELIGMAN_POLLARD},
        {"type": "constant_force", "force": 0.03},
    )
    shipped = {"mortality": dice.one("tmi-2011", "tmi-2019"), "sex": dice.one("male", "female")}
    life = dice.one(
        {"age": age, "mortality": table | dice.some(select=select)},
        {"age": dice.randint(100, 108) if short else dice.randint(2, 90), **shipped},
        {"age": dice.randint(120, 126) if short else dice.randint(2, 90), "mortality": law},
    )
    rating = dice.some(multiplier=dice.uniform(0.5, 1.4), per_mille=dice.uniform(0, 9), age_shift=dice.randint(-2, 2))
    return life | dice.some(0.3, rating=rating)


def random_dependence(dice, count):
    family = dice.one("frank", "clayton", "gumbel", "joe", "gaussian")
    low, high = {"frank": (-12, 20), "clayton": (-1, 6), "gaussian": (-0.8, 0.9)}.get(family, (1, 5))
    strength = {"theta": dice.uniform(low if count == 2 else max(low, 0), high)}
    if dice.random() < 0.2 and family != "joe":
        strength = {"alpha": -strength["theta"]} if family == "frank" else {"tau": dice.uniform(0.01, 0.7)}
    sides = {"applied_to": dice.one("deaths", "survival"), **dice.some(0.3, measured_from="birth")}
    return {"family": family, **strength, **sides}


def random_status(dice, count):
    return dice.one(
        "joint_life", "last_survivor", {"at_least": dice.randint(1, count)}, {"life": dice.randrange(count)}
    )


def random_benefit(dice, count, term, short):
    """`term` is in months, or `None` for whole life."""
    kinds = ["death", "death", "survival", "annuity", "premium_refund"] + ["survivor_annuity"] * (short and count > 1)
    kind, span = dice.choice(kinds), term or 36
    if kind == "premium_refund":
        return {"type": kind, **dice.some(fraction=dice.random(), on="survival" if term else "death")}
    start = dice.one(0, 0, dice.randrange(span), dice.randrange(span) // 12 * 12)
    end = dice.one(term, term, dice.randint(start + 1, span + 30), span // 12 * 12 + 12, None if short else term)
    benefit = {"type": kind, "start": start / 12}
    if end != term or kind == "survivor_annuity":
        benefit["end"] = end / 12 if end else "whole_life"
    years = -((start - end) // 12) if end else 20
    key, size = dice.one(("amount" if kind in ("death", "survival") else "annual_amount", 700), ("share", 1.5))
    status = dice.some(1 if kind == "annuity" else 0.4, status=random_status(dice, count))
    frequency = dice.some(frequency=dice.one(2, 4, 12))
    if kind == "survival":
        at = dice.some(0.5 if term else 1, at=dice.randint(1, span + 20) / 12)
        return {"type": kind, key: size, **status, **at}
    if kind == "survivor_annuity":
        starts = dice.some(0.5 if term else 0, starts="end_of_term")
        return benefit | {"life": dice.randrange(count), key: size} | frequency | starts
    if kind == "annuity":
        return benefit | {key: random_schedule(dice, size, years)} | status | frequency | dice.some(timing="arrears")
    loan = ({"principal": size} if key == "amount" else {}) if end else None
    return benefit | {key: random_schedule(dice, size, years, loan)} | status | dice.some(timing=dice.choice(TIMINGS))


def random_policy(seed, count=None):
    dice = Dice(seed)
    count, short = count or dice.one(1, 2, 2, 2, 3), dice.random() < 0.6
    term = dice.one(12 * dice.randint(1, 8), dice.randint(1, 60), None if short else 120)
    policy = {"lives": [random_life(dice, short) for _ in range(count)], "interest": random_interest(dice)}
    if term:
        policy |= {"term_months": term} if term % 12 else {"term": term // 12}
    benefits = [random_benefit(dice, count, term, short) for _ in range(dice.randint(1, 3))]
    if all(benefit["type"] == "premium_refund" for benefit in benefits):
        benefits.append({"type": "death"})
    premium = random_premium(dice, term and -(-term // 12))
    if term and 12 * premium.get("term", 0) > term:
        del premium["term"]
    policy |= {"sum_assured": 1000, "benefits": benefits}
    policy["premium"] = premium | dice.some(0.3, status=random_status(dice, count))
    policy |= dice.some(
        status=random_status(dice, count),
        fractional_ages="constant_force",
        expenses=random_expenses(dice) | dice.some(per_claim=25),
    )
    if count > 1:
        policy |= dice.some(0.85, dependence=random_dependence(dice, count))
        died = dice.sample(range(count), dice.randint(1, count - 1))
        latest = min(3, max(1, (term or 36) // 12))
        policy |= dice.some(0.35, deaths=[{"life": life, "year": dice.randint(1, latest)} for life in died])
    return policy


def random_improvement(dice, age):
    def rates():
        return dice.numbers(-0.03, 0.05, dice.randint(1, 5))

    first_age = {"first_age": max(0, age + dice.randint(-3, 3))}
    by_year = {"by_age_and_year": [rates() for _ in range(dice.randint(1, 4))], "first_year": dice.randint(2017, 2028)}
    scale = dice.one({"rate": dice.uniform(-0.02, 0.04)}, first_age | {"by_age": rates()}, first_age | by_year)
    return scale | {"base_year": dice.randint(2019, 2025)}


def random_pension(seed, count=None):
    """A random policy that also has an annuity with a guarantee or a reversion, and often improving mortality."""
    policy, dice = random_policy(seed, count), Dice(f"pension {seed}")
    count, frequency = len(policy["lives"]), dice.one(1, 1, 2, 4)
    start = dice.one(0, 12, 24, dice.randrange(40))
    short = all(life["age"] < 7 or life["age"] > 99 for life in policy["lives"]) and "term" not in policy
    end = dice.one((start + dice.randint(12, 70)) / 12, "whole_life" if short and "tmi" not in str(policy) else 6)
    annuitant, spouse = dice.sample(range(count), 2) if count > 1 else (0, None)
    status = dice.one({"life": annuitant}, {"life": annuitant}, {"at_least": min(count, 2)}, "joint_life")
    pension = {"type": "annuity", "status": status, "start": start / 12, "end": end, "frequency": frequency}
    pension["annual_amount"] = dice.one(700, {"type": "geometric", "first": 700, "rate": 0.03})
    pension |= dice.some(timing="arrears")
    pension |= dice.some(0.7 if count > 1 else 1, guaranteed_years=dice.randint(1, 4 * frequency) / frequency)
    if count > 1:
        reversion = {"life": spouse, "share": dice.uniform(0.3, 1), "deaths_from": dice.one("issue", "start")}
        pension |= dice.some(0.8, reversion=reversion)
    policy["benefits"] = [pension, *policy["benefits"][:1]]
    if "measured_from" not in policy.get("dependence", {}):
        policy["issue_year"] = dice.randint(2025, 2027)
        for life in policy["lives"]:
            life |= dice.some(improvement=random_improvement(dice, life["age"]))
    return policy


def random_cover(seed, for_ever=False):
    """A multiple-decrement request, and its term in years."""
    dice = Dice(seed)
    years, multiple, causes = dice.randint(1, 6), dice.random() < 0.4, []

    def rate():
        return dice.one(0, 1e-13, *dice.numbers(0, 0.2, 5))

    for position in range(dice.randint(1, 4)):
        rates = {"force": dice.uniform(0.3, 0.4) if for_ever and not position else rate()}
        if not for_ever:
            table = {"mortality": "tmi-2019", "sex": "male", **dice.some(rating={"multiplier": 2, "age_shift": 3})}
            rates = dice.one(rates, table, [rate() for _ in range(years)], [rate() for _ in range(years)])
        benefit = random_schedule(dice, 1000, years, None if for_ever else {"principal": 900})
        if for_ever and isinstance(benefit, list | dict):
            benefit = dice.one({"type": "arithmetic", "step": 30}, {"type": "geometric", "rate": 0.04}) | {"first": 900}
        optional = dice.some(0.4, occurs=dice.one("year_start", "year_end"), claim_expense=40)
        causes.append({"name": f"cause {position}", "rates": rates, "benefit": benefit, **optional})
    if dice.random() < 0.3:
        causes[0]["rates"] = {"force": 0.35}
        for name in ["part", "other part"][: dice.randint(1, 2)]:
            part = {"name": name, "rates": {"force": rate() / 2}, "part_of": "cause 0", "benefit": 2000}
            causes.insert(dice.randint(0, len(causes)), part)
    elif not (multiple or for_ever) and dice.random() < 0.2:
        dice.choice(causes)["rates"] = [*(rate() for _ in range(years - 1)), 1]
    cover = {
        "age": dice.randint(0, 70),
        "causes": causes,
        "rates_are": "multiple" if multiple else "single",
        "assumption": dice.one("constant_force", "udd_multiple", "udd_single"),
        "interest": random_interest(dice),
        "sum_assured": 1000,
        "premium": random_premium(dice, None if for_ever else years),
    }
    cover |= dice.some(0.7, timing=dice.choice(TIMINGS), expenses=random_expenses(dice))
    return (cover, 150) if for_ever else (cover | {"term": years} | dice.some(survival_benefit=500), years)

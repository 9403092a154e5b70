"""The loss at issue for given times of death: each payment is made or not, by the manual's words, and added up."""

from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ndtr

from tests.reference.money import PERIODS, amount_in, is_loan, of_year
from tests.reference.policy import PlainPolicy
from tests.reference.precise import months


class PlainLoss(PlainPolicy):
    """`deaths` are in months from issue, at [life, path]."""

    def losses(self, deaths, by_year):
        plan, request = self.valuation, self.request
        paying = self._failure(request.get("premium", {}), deaths)
        loss = -self._while([(each.last_held, each.amount) for each in plan.premiums(by_year, gross=True)], paying)
        expenses = request.get("expenses", {})
        running = [
            (
                12 * year,
                of_year(expenses.get("per_policy"), year) * (1 + expenses.get("inflation", 0)) ** year
                + of_year(expenses.get("per_mille"), year) * request.get("sum_assured", 0) / 1000,
            )
            for year in range(-(-self.term // 12))
        ]
        loss += self._while(running, self._failure({}, deaths))
        for benefit in request["benefits"]:
            if benefit["type"] == "premium_refund":
                loss += self._refunded(benefit, plan.bills(by_year), paying)
            else:
                loss += getattr(self, "_paid_" + benefit["type"])(benefit, deaths, expenses.get("per_claim", 0))
        return loss

    def simulated_deaths(self, paths, seed):
        dependence = self.request.get("dependence", {})
        uniforms = _draw(self.law.family, float(self.law.theta), len(self.lives), paths, np.random.default_rng(seed))
        alive = uniforms if dependence.get("applied_to") == "survival" else 1 - uniforms
        deaths = np.array([_lifetime(life, level) for life, level in zip(self.lives, alive, strict=True)])
        return deaths[:, (deaths > 0).all(axis=0)]

    def every_month_of_death(self, last):
        """Mid-month deaths, with all those after month `last` as one, and their probabilities."""
        spans = [*((month, month + 1) for month in range(last)), (last, None)]
        boxes = list(product(spans, repeat=len(self.lives)))
        return np.array(boxes, float)[..., 0].T + 0.5, np.array([float(self.law.at_issue(box)) for box in boxes])

    def _failure(self, part, deaths):
        status = part.get("status", self.request.get("status", "joint_life"))
        if isinstance(status, str):
            return deaths.min(axis=0) if status == "joint_life" else deaths.max(axis=0)
        return deaths[status["life"]] if "life" in status else np.sort(deaths, axis=0)[-status["at_least"]]

    def _worth(self, month, amount):
        return float(amount * self.discount(month))

    def _while(self, payments, failure):
        return sum((self._worth(month, amount) * (failure > month) for month, amount in payments), 0 * failure)

    def _discounts(self, times):
        """At any months, by a spline through each year's own points."""
        factors = np.zeros(len(times))
        for year in np.unique(times // 12).astype(int).tolist():
            knots, inside = range(12 * year, 12 * year + 13), times // 12 == year
            logs = np.log([float(self.discount(month)) for month in knots])
            factors[inside] = np.exp(CubicSpline(knots, logs)(times[inside]))
        return factors

    def _paid_on(self, failure, period):
        date = np.ceil(failure / period) * period
        return np.where(failure <= self.term, np.minimum(date, self.term), date)

    def _refunded(self, refund, bills, failure):
        paid = refund.get("fraction", 1) * sum(float(bill) * (failure > month) for month, bill in bills)
        if refund.get("on") == "survival":
            return paid * (failure > self.term) * self._worth(self.term, 1)
        return paid * (failure <= self.term) * self._discounts(np.minimum(self._paid_on(failure, 12), self.term))

    def _paid_death(self, benefit, deaths, per_claim):
        (start, end), (schedule, scale) = self._span(benefit), self._schedule(benefit)
        failure, paid = self._failure(benefit, deaths), np.zeros(deaths.shape[1])
        period = PERIODS.get(benefit.get("timing", "end_of_month" if is_loan(schedule) else "end_of_year"))
        covered = (failure > start) & (failure <= end)
        amounts = np.array([float(scale * amount_in(schedule, month, end - start)) for month in range(end - start)])
        when = self._paid_on(failure[covered], period) if period else failure[covered]
        paid[covered] = (amounts[np.ceil(failure[covered]).astype(int) - start - 1] + per_claim) * self._discounts(when)
        return paid

    def _paid_survival(self, benefit, deaths, per_claim):
        (amount, scale), month = self._schedule(benefit), months(benefit["at"]) if "at" in benefit else self.term
        return self._while([(month, amount * scale + per_claim)], self._failure(benefit, deaths))

    def _paid_annuity(self, benefit, deaths, _):
        (start, end), (schedule, scale) = self._span(benefit), self._schedule(benefit)
        failure, frequency, paid = self._failure(benefit, deaths), benefit.get("frequency", 1), 0 * deaths[0]
        period, sure_until = 12 // frequency, start + months(benefit.get("guaranteed_years", 0))
        if benefit.get("end") == "whole_life" or not (self.has_term or "end" in benefit):
            end = max(end, sure_until)
        delay = period * (benefit.get("timing") == "arrears")
        for month in range(start, end - max(delay - 1, 0), period):
            share = 1.0 * (failure > (start if month < sure_until else month + delay))
            if reversion := benefit.get("reversion"):
                counts = failure > (start if reversion.get("deaths_from") == "start" else 0)
                share += reversion["share"] * (1 - share) * counts * (deaths[reversion["life"]] > month + delay)
            amount = scale * amount_in(schedule, month - start, end - start) / frequency
            paid += share * self._worth(month + delay, amount)
        return paid

    def _paid_survivor_annuity(self, benefit, deaths, _):
        (start, end), (amount, scale) = self._span(benefit), self._schedule(benefit)
        frequency, first = benefit.get("frequency", 1), self.term * (benefit.get("starts") == "end_of_term")
        own, other = deaths[benefit["life"]], np.delete(deaths, benefit["life"], axis=0).min(axis=0)
        return ((other > start) & (other <= end)) * sum(
            self._worth(month, amount * scale / frequency) * ((other <= month) & (own > month))
            for month in range(0, self.lifetime, 12 // frequency)
            if month >= first
        )


def _draw(family, theta, count, paths, random):
    """Two lives by the conditional law, and more by a common factor."""
    uniforms = random.random((count, paths))
    if family == "independence":
        return uniforms
    if family == "gaussian":
        return ndtr(random.multivariate_normal([0] * count, theta + (1 - theta) * np.eye(count), paths).T)
    if count > 2:
        assert family == "clayton"
        return (1 - np.log(uniforms) / random.gamma(1 / theta, size=paths)) ** (-1 / theta)
    first, level = uniforms
    if family == "clayton":
        return np.array([first, (1 + first**-theta * (level ** (-theta / (1 + theta)) - 1)) ** (-1 / theta)])
    if family == "frank":
        ratio = level * np.expm1(-theta) / (level + (1 - level) * np.exp(-theta * first))
        return np.array([first, -np.log1p(ratio) / theta])
    second, slope = np.full(paths, 0.5), {"gumbel": _gumbel_slope, "joe": _joe_slope}[family]
    for step in 0.5 ** np.arange(2, 30):
        second += np.where(slope(first, second, theta) < level, step, -step)
    return np.array([first, second])


def _gumbel_slope(u, v, theta):
    total = ((-np.log(u)) ** theta + (-np.log(v)) ** theta) ** (1 / theta)
    return np.exp(-total) * (-np.log(u) / total) ** (theta - 1) / u


def _joe_slope(u, v, theta):
    a, b = (1 - u) ** theta, (1 - v) ** theta
    return (a + b - a * b) ** (1 / theta - 1) * (1 - b) * a / (1 - u)


def _lifetime(life, level):
    """The month at which survival falls to each level."""
    whole, rates = np.array(life.whole, float), np.array(life.rates, float)
    year = np.searchsorted(-whole, -level) - 1
    left = level / whole[year]
    with np.errstate(divide="ignore"):
        part = (1 - left) / rates[year] if life.uniform else np.log(left) / np.log1p(-rates[year])
    return 12 * (year - life.before_issue + np.clip(part, 1e-11, 1))

"""A policy as a list of payments, each on an event of the lives' joint law."""

from functools import cache, partial
from itertools import pairwise

from tests.reference.interest import discount_function
from tests.reference.joint import JointLaw
from tests.reference.money import PERIODS, Payment, Valuation, amount_in, is_loan, paid_at_once
from tests.reference.mortality import Life
from tests.reference.precise import exact, months, rounded_up


class PlainPolicy:
    def __init__(self, request):
        self.request, dependence = request, request.get("dependence", {})
        from_birth = dependence.get("measured_from") == "birth"
        rule = request.get("fractional_ages", "udd")
        self.lives = [Life(life, rule, from_birth, request.get("issue_year")) for life in request["lives"]]
        self.law = JointLaw(self.lives, dependence)
        self.lifetime = 12 * max(life.years for life in self.lives)
        self.has_term = "term" in request or "term_months" in request
        self.term = request.get("term_months", 12 * request.get("term", 0)) or self.lifetime
        self.discount = discount_function(request["interest"])
        self.valuation = Valuation(
            request,
            self.term,
            self.discount,
            self._status_of(request.get("premium", {})),
            self._status_of({}),
            self.known_at(0, []),
        )
        for position, benefit in enumerate(request["benefits"]):
            if benefit["type"] == "premium_refund":
                self.valuation.refunds[position] = benefit
                payments = []
            else:
                payments = list(getattr(self, "_" + benefit["type"])(benefit))
            self.valuation.benefits.append(payments)
            if benefit["type"] in ("death", "survival"):
                cost = request.get("expenses", {}).get("per_claim", 0)
                self.valuation.costs += [payment._replace(amount=cost) for payment in payments]

    def known_at(self, year, deaths=None):
        """The box that a reserve assumes."""
        died = {
            death["life"]: death["year"] for death in (self.request.get("deaths", []) if deaths is None else deaths)
        }
        return tuple(
            (12 * died[life] - 12, 12 * died[life]) if life in died else (12 * year, None)
            for life in range(len(self.lives))
        )

    def figures(self):
        figures = self.valuation.figures()
        return figures and figures | {
            f"/present_values/benefits/{position}/value": value for position, value in enumerate(self.valuation.values)
        }

    def _status_of(self, part):
        status = part.get("status", self.request.get("status", "joint_life"))
        return cache(partial(self.law.in_force, status))

    def _span(self, benefit):
        end = benefit.get("end")
        end = self.term if end is None else self.lifetime if end == "whole_life" else months(end)
        return months(benefit.get("start", 0)), end

    def _schedule(self, benefit):
        money = benefit.get("amount", benefit.get("annual_amount"))
        return (money, 1) if money is not None else (benefit.get("share", 1), self.request["sum_assured"])

    def _death(self, benefit):
        (start, end), (schedule, scale) = self._span(benefit), self._schedule(benefit)
        holds = self._status_of(benefit)
        period = PERIODS.get(benefit.get("timing", "end_of_month" if is_loan(schedule) else "end_of_year"))

        def worth(after, by, known):
            def left_by(month):
                return holds(after, known) - holds(month, known)

            if period is None:
                return paid_at_once(left_by, self.discount, after, by)
            date = rounded_up(by, period)
            return left_by(by) * self.discount(min(date, self.term) if by <= self.term else date)

        changes = range(start, end, 1 if is_loan(schedule) else 12)
        edges = {*changes, *range(0, end, period or 12), self.term, end}
        for after, by in pairwise(sorted(edge for edge in edges if start <= edge <= end)):
            amount = scale * amount_in(schedule, after - start, end - start)
            yield Payment(after, amount, cache(partial(worth, after, by)))

    def _survival(self, benefit):
        amount, scale = self._schedule(benefit)
        month = months(benefit["at"]) if "at" in benefit else self.term
        yield self.valuation.in_advance(month, exact(amount) * scale, self._status_of(benefit))

    def _annuity(self, benefit):
        (start, end), (schedule, scale) = self._span(benefit), self._schedule(benefit)
        in_force, frequency = self._status_of(benefit), benefit.get("frequency", 1)
        period, sure_until = 12 // frequency, start + months(benefit.get("guaranteed_years", 0))
        if benefit.get("end") == "whole_life" or not (self.has_term or "end" in benefit):
            end = max(end, sure_until)

        @cache
        def share_paid(guaranteed, month, known):
            decided = start if guaranteed else month
            if not (reversion := benefit.get("reversion")):
                return in_force(decided, known)
            since = start if reversion.get("deaths_from") == "start" else 0
            status = benefit.get("status", self.request.get("status"))
            reverts = self.law.failed_leaving(status, since, decided, reversion["life"], month, known)
            return in_force(decided, known) + exact(reversion["share"]) * reverts

        for month in range(start, end, period):
            holds = partial(share_paid, month < sure_until)
            amount = scale * amount_in(schedule, month - start, end - start) / frequency
            if benefit.get("timing") != "arrears":
                yield self.valuation.in_advance(month, amount, holds)
            elif month + period <= end:
                yield self.valuation.in_advance(month + period, amount, holds)._replace(last_held=month + period - 0.5)

    def _survivor_annuity(self, benefit):
        (start, end), (amount, scale) = self._span(benefit), self._schedule(benefit)
        frequency = benefit.get("frequency", 1)

        @cache
        def is_paid(month, known):
            def others_outlive(edge):
                box = tuple((month if life == benefit["life"] else edge, None) for life in range(len(self.lives)))
                return self.law.probability([box], known)

            return others_outlive(start) - others_outlive(min(month, end))

        first = self.term if benefit.get("starts") == "end_of_term" else 0
        for month in range(0, self.lifetime, 12 // frequency):
            if month > start and month >= first:
                yield self.valuation.in_advance(month, exact(amount) * scale / frequency, is_paid)

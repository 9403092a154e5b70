"""Competing causes, year by year: first the exits at the start, then those during the year, then those at its end."""

from functools import cache, partial

from tests.reference.interest import discount_function
from tests.reference.money import PERIODS, Payment, Valuation, amount_in, is_loan, paid_at_once
from tests.reference.mortality import rates_of
from tests.reference.precise import ONE, ZERO, exact, mp


def _left_during(single, assumption, cause, part):
    """The probability of leaving by one cause within this part of the year, for one who is there as it starts."""
    if not part or not single[cause]:
        return ZERO
    if assumption == "udd_single":
        polynomial = [ONE]
        for other, rate in single.items():
            if other != cause:
                polynomial = [a - rate * b for a, b in zip([*polynomial, 0], [0, *polynomial], strict=True)]
        return single[cause] * sum(term * part ** (power + 1) / (power + 1) for power, term in enumerate(polynomial))
    staying = mp.fprod(1 - rate for rate in single.values())
    share = mp.log(1 - single[cause]) / mp.log(staying) if staying else exact(single[cause] == 1)
    return share * (part * (1 - staying) if assumption == "udd_multiple" else 1 - staying**part)


def _single_during(multiple, assumption):
    total = sum(multiple.values())
    if assumption != "udd_single":
        return {cause: 1 - (1 - total) ** (rate / total) if rate else ZERO for cause, rate in multiple.items()}
    single = dict(multiple)
    for _ in range(300):
        single = {
            cause: rate and rate * single[cause] / _left_during(single, assumption, cause, ONE)
            for cause, rate in multiple.items()
        }
    return single


class Year:
    def __init__(self, given, request):
        causes, self.assumption = request["causes"], request.get("assumption", "constant_force")
        are_multiple, rates = request.get("rates_are") == "multiple", list(given)
        names = [cause["name"] for cause in causes]
        for part, cause in enumerate(causes):
            if "part_of" in cause:
                whole = names.index(cause["part_of"])
                rest = rates[whole] - given[part]
                rates[whole] = rest if are_multiple else rest / (1 - given[part])
        self.single, self.multiple, present = {}, {}, ONE
        for moment in ("year_start", "during_year", "year_end"):
            group = [j for j, cause in enumerate(causes) if cause.get("occurs", "during_year") == moment]
            if moment == "during_year":
                self.entering, self.during = present, {j: rates[j] for j in group}
                if are_multiple:
                    self.during = _single_during({j: rates[j] / present for j in group}, self.assumption)
                self.single |= self.during
                self.multiple |= {j: self.left_during(j, 12) for j in group}
                present *= mp.fprod(1 - rate for rate in self.during.values())
                continue
            for j in group:
                self.single[j] = rates[j] / present if are_multiple else rates[j]
                self.multiple[j] = present * self.single[j]
                present *= 1 - self.single[j]
        self.staying = present

    def left_during(self, cause, month):
        return self.entering * _left_during(self.during, self.assumption, cause, exact(month) / 12)

    def present(self, month):
        return self.entering - sum(self.left_during(cause, month) for cause in self.during) if month else ONE


class PlainDecrements:
    """`years` stands in for the term where the request has none."""

    def __init__(self, request, years):
        self.request, self.term = request, 12 * years
        columns = [self._rates(cause["rates"], years) for cause in request["causes"]]
        year_of = cache(lambda given: Year(given, request))
        self.years = [year_of(given) for given in zip(*columns, strict=True)]
        self.survival = [ONE]
        for year in self.years:
            self.survival.append(self.survival[-1] * year.staying)

    def _rates(self, rates, years):
        if isinstance(rates, list):
            return [exact(rate) for rate in rates[:years]]
        if "force" in rates:
            return [1 - mp.exp(-exact(rates["force"]))] * years
        return rates_of(rates, self.request["age"])[0][:years]

    def table(self, rows):
        figures, left = {}, [ZERO] * len(self.request["causes"])
        for index, year in enumerate(self.years[:rows]):
            figures[f"/table/{index}/total"] = 1 - year.staying
            figures[f"/table/{index}/survival"] = self.survival[index]
            for cause in year.single:
                left[cause] += self.survival[index] * year.multiple[cause]
                figures[f"/table/{index}/single/{cause}"] = year.single[cause]
                figures[f"/table/{index}/multiple/{cause}"] = year.multiple[cause]
                figures[f"/table/{index}/cumulative/{cause}"] = left[cause]
        return figures

    def known_at(self, year):
        return self.survival[year]

    def figures(self):
        self.discount = discount_function(self.request["interest"])
        holds = cache(lambda month: self.survival[month // 12] * (month % 12 == 0 or self._present(month)))

        def in_force(month, known):
            return holds(month) / known

        self.valuation = valuation = Valuation(self.request, self.term, self.discount, in_force, in_force, ONE)
        for position, cause in enumerate(self.request["causes"]):
            claims = list(self._claims(position, cause))
            valuation.benefits.append(claims)
            valuation.costs += [claim._replace(amount=cause.get("claim_expense", 0)) for claim in claims]
        valuation.benefits.append([valuation.in_advance(self.term, self.request.get("survival_benefit", 0), in_force)])
        figures = valuation.figures()
        return figures and figures | {
            f"/present_values/causes/{position}/value": value for position, value in enumerate(valuation.values[:-1])
        }

    def _present(self, month):
        return self.years[month // 12].present(month % 12)

    def _claims(self, position, cause):
        schedule, moment = cause.get("benefit", 0), cause.get("occurs", "during_year")
        period = PERIODS.get(self.request.get("timing", "end_of_month" if is_loan(schedule) else "end_of_year"))

        def claim(month, worth):
            return Payment(month, amount_in(schedule, month, self.term), lambda known: worth / known)

        def left(year, start, after, month):
            return year.left_during(position, month - start) - year.left_during(position, after - start)

        for index, year in enumerate(self.years):
            start, reaching = 12 * index, self.survival[index]
            if moment != "during_year":
                month, date = (start, start + (period or 0)) if moment == "year_start" else (start + 11, start + 12)
                yield claim(month, reaching * year.multiple[position] * self.discount(date))
                continue
            length = 1 if is_loan(schedule) else period or 12
            for after in range(start, start + 12, length):
                left_by, by = partial(left, year, start, after), after + length
                if period:
                    yield claim(after, reaching * left_by(by) * self.discount(-(-by // period) * period))
                else:
                    yield claim(after, reaching * paid_at_once(left_by, self.discount, after, by))

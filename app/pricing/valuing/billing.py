"""From a valuation to premiums in money, refusing those that no premium can satisfy."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.valuation.equivalence import LEVEL, SHAPE, SINGLE, STEP, Valuation, in_money, round_bill, workable_steps
from app.pricing.row_faults import Reject
from app.schemas.product.premium import ArithmeticPattern, PremiumTerms


class Prices(NamedTuple):
    """The headline figures, by row."""

    net_single: Floats
    net_annual: Floats
    gross_annual: Floats
    instalment: Floats


def unit_prices(valuation: Valuation, reject: Reject) -> Floats:
    """All that `bill` needs of each risk, at [figure, row], before any sum assured is known.

    The figures come in pairs. The first three are the single, net and gross premium, each as fixed money and per unit
    of sum assured. A stepped premium adds the net and gross level premium likewise, and then two pairs for net and
    gross: the mean year of the premiums, and their number of years.
    """
    net, gross = valuation.net, valuation.gross
    if net.margin is not valuation.income:
        reject(
            valuation.unpayable(net, SHAPE) | valuation.unpayable(net, SINGLE),
            "/benefits",
            "refund_exceeds_premium",
            "The refunds are worth as much as the premiums that they return, whether paid yearly or at once, so no "
            "premium can pay for the policy. Lower the refund's `fraction`, or drop a refund.",
        )
    if gross is not net:
        reject(
            valuation.unpayable(gross, SHAPE) & ~valuation.unpayable(net, SHAPE),
            "/expenses/premium_share",
            "expenses_exceed_premium",
            "The premium shares and any refunds are together worth as much as the premiums, so no premium can pay "
            "for the policy. Lower `premium_share` or the refund's `fraction`.",
        )
    figures = [valuation.single, net.first, gross.first]
    pattern = valuation.contract.pattern
    if pattern.stepped:
        with np.errstate(all="ignore"):
            mean_years = np.array([solution.margin[STEP] / solution.margin[LEVEL] for solution in (net, gross)])
            levels = [solution.cost / solution.margin[LEVEL] for solution in (net, gross)]
        figures += [*levels, mean_years, np.full(mean_years.shape, pattern.years)]
    return np.concatenate(figures)


def figure_count(premium: PremiumTerms) -> int:
    """The length of the first axis of `unit_prices`."""
    pattern = premium.pattern
    return 14 if isinstance(pattern, ArithmeticPattern) and (pattern.step or pattern.step_share_of_level) else 6


def bill(premium: PremiumTerms, figures: Floats, sum_assured: Floats | float, reject: Reject) -> Prices:
    """`figures` are `unit_prices`, with one column for each policy."""
    single, net, gross = in_money((figures[0:6:2], figures[1:6:2]), sum_assured)
    if len(figures) > 6:
        levels = in_money((figures[6:10:2], figures[7:10:2]), sum_assured)
        _check_steps(premium, np.array([net, gross]), levels, figures[10:12], figures[12], reject)
    instalment = gross * premium.modal_factor if premium.modal_factor else gross / premium.frequency
    if premium.round_to:
        instalment = round_bill(instalment, premium.round_to, premium.rounding)
    return Prices(single, net, gross, instalment)


def _check_steps(
    premium: PremiumTerms, first: Floats, level: Floats, mean_year: Floats, years: Floats, reject: Reject
) -> None:
    """The first three arrays are at [net or gross, row]."""
    assert isinstance(premium.pattern, ArithmeticPattern)
    as_share = premium.pattern.step is None
    step = (premium.pattern.step or 0.0) + (premium.pattern.step_share_of_level or 0.0) * level
    lowest = first + np.where(step < 0, years - 1, 0) * step

    def advice(row: int) -> str:
        ranges = [workable_steps(1 if as_share else level[i, row], mean_year[i, row], years[row]) for i in (0, 1)]
        low, high = max(low for low, _ in ranges), min(high for _, high in ranges)
        limits = [f"{words} {_inward(limit):.10g}" for words, limit in (("at least", low), ("at most", high))]
        usable = " and ".join(text for text, limit in zip(limits, (low, high), strict=True) if math.isfinite(limit))
        return f"This step makes a premium negative. Use a step of {usable}."

    field = "step_share_of_level" if as_share else "step"
    negative = lowest < -1e-12 * level
    reject(negative[0] | negative[1], f"/premium/pattern/{field}", "negative_premium", advice)


def _inward(limit: float) -> float:
    """Move a limit just far enough towards 0 that it still works when printed to ten digits."""
    return limit * (1 - 1e-9) + 0.0

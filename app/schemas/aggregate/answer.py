"""The answer for a portfolio's total claims S."""

from typing import Literal, NotRequired

from app.schemas.aggregate.scheme import Credibility, SchemePremium
from app.schemas.base import Answer
from app.schemas.files import FileReport
from app.schemas.workings import Basis, MadeWith, Notice, Step


class StopLoss(Answer):
    """The net premium of a stop-loss cover or a layer."""

    retention: float
    """The retention d."""
    limit: float | None
    """The most that the cover pays; null if it has no limit."""
    premium: float
    """E[min((S − d)₊, limit)], with no loading and no discounting."""
    cumulative: float
    """P(S ≤ d)."""
    exceedance: float
    """P(S > d). Use it for far tails, where 1 − `cumulative` has lost its digits."""


class RiskMeasure(Answer):
    """Value at risk and tail value at risk at one level."""

    level: float
    """The confidence level."""
    var: float
    """The least s with P(S ≤ s) ≥ level."""
    tvar: float
    """var + E[(S − var)₊]/(1 − level)."""


class Accuracy(Answer):
    """How the distribution was calculated, and how far it can be from the model's."""

    method: Literal["convolution", "transform"]
    """`convolution` adds up positive terms only. `transform` uses Fourier transforms for some of the work."""
    unit: float
    """The step of the lattice."""
    points: int
    """The number of lattice points calculated."""
    exact_lattice: bool
    """Whether every benefit is a multiple of `unit`."""
    mass_left_out: float
    """At most this much probability lies outside the points calculated."""
    error_bound: float
    """An upper estimate of the relative error, on this lattice, of any P(S ≤ s) or P(S > s) of 1e-12 or more."""
    added_variance: float
    """The variance that splitting benefits between lattice points adds. `variance` does not include it."""
    stop_loss_error_bound: float
    """Splitting raises an unlimited stop-loss premium, and moves a layer's, by at most this much money."""


class DistributionColumns(Answer):
    """The distribution as columns of equal length, by rising amount. Amounts that cannot occur have no row."""

    amount: list[float]
    """Total claims s."""
    probability: list[float]
    """P(previous amount < S ≤ s), which is P(S = s) unless `thinned`."""
    cumulative: list[float]
    """P(S ≤ s)."""
    exceedance: list[float]
    """P(S > s)."""
    stop_loss: list[float]
    """E[(S − s)₊]."""
    thinned: bool
    """Whether rows were merged to keep within `max_points`. Merged rows are not evenly spaced."""


class Part(Answer):
    """One of the kinds of year, which exclude each other."""

    name: Literal["no_shock", "class_shocks_only", "global_shock"]
    """Which shocks occur. `global_shock` is with or without class shocks."""
    probability: float
    """The probability of such a year."""
    mean: float
    """Expected total claims in such a year. Weighted by `probability`, these add up to the mean."""
    variance: float
    """The variance of total claims in such a year."""


class ClassShare(Answer):
    """What one class adds to the portfolio."""

    name: str | None
    """The class; null for the members that have none."""
    members: int
    """The number of lives."""
    mean: float
    """The class's expected claims. These add up to the portfolio's mean."""
    variance: float
    """The variance of the class's claims alone."""
    covariance: float
    """The covariance of its claims with S. These add up to the portfolio's variance."""
    share_of_mean: float | None
    """`mean` over the portfolio's; null if that is 0."""
    share_of_variance: float | None
    """`covariance` over the portfolio's variance; null if that is 0."""


class Figures(Answer):
    """The headline figures of one distribution."""

    mean: float
    """E[S], from the members as given."""
    variance: float
    """Var(S), from the members as given."""
    standard_deviation: float
    """The square root of the variance."""
    probability_of_no_claim: float
    """P(S = 0), from the members as given. Below about 1e-308 it is 0."""
    stop_loss: list[StopLoss]
    """One entry for each of `retentions`."""
    risk_measures: list[RiskMeasure]
    """One entry for each of `levels`."""
    accuracy: Accuracy
    """What was dropped or coarsened."""


class AggregateComparisons(Answer):
    """The same figures for independent members. Empty when there are no shocks."""

    independent: NotRequired[Figures]
    """Each member keeps its total rate. The mean is the same, so any difference is the cost of dependence."""
    without_shocks: NotRequired[Figures]
    """Each member claims from its own cause only: the year in which no shock occurs."""


class AggregateAnswer(Figures):
    """The distribution of a portfolio's total claims S in one year. A summary has no workings."""

    expected_deaths: float
    """The expected number of members who claim this year, after any factors, and with the shocks."""
    claims_history: NotRequired[Credibility]
    """Given with the request's `claims_history`."""
    premium: NotRequired[SchemePremium]
    """Given with the request's `premium`."""
    above_free_cover: NotRequired[list[str | int]]
    """With a free cover limit, the members who need underwriting: each one's `id`, or else its position from 0."""
    warnings: list[Notice]
    """What to know before relying on the figures."""
    distribution: NotRequired[DistributionColumns]
    """The distribution and the stop-loss curve."""
    parts: NotRequired[list[Part]]
    """The years with and without shocks."""
    classes: NotRequired[list[ClassShare]]
    """Each class's share of the mean and the variance, in order of first appearance."""
    comparisons: NotRequired[AggregateComparisons]
    """What the shocks change."""
    steps: NotRequired[list[Step]]
    """The calculation in order."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""
    file: NotRequired[FileReport]
    """How the file of members was read, if there was one."""

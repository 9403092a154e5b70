"""Fitting a copula to data."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field

from app.schemas.base import MAX_AGE, Answer, Detail, Flag, Number, Request
from app.schemas.basis.dependence import Family
from app.schemas.files import FileOptions, FileReport
from app.schemas.uploads import File
from app.schemas.workings import Basis, MadeWith, Notice, Step

MAX_ROWS = 1_000_000

Method = Literal["tau", "pseudo_likelihood"]
_Column = Annotated[list[Number], Field(min_length=3, max_length=MAX_ROWS)]
_TwoSpans = Annotated[list[Annotated[Number, Field(ge=0, le=MAX_AGE)]], Field(min_length=2, max_length=2)]


class Couple(Request):
    """Two lives who were both alive when observation began. Keep one order throughout, such as husband first."""

    entry_ages: _TwoSpans
    """Each life's exact age at entry."""
    years: _TwoSpans
    """Each life's time from entry to death, or to the end of observation."""
    died: Annotated[list[Flag], Field(min_length=2, max_length=2)]
    """Whether each life's time ended in death."""


class FitOptions(Request):
    """What to fit, and how."""

    families: list[Family] = Field(["frank", "clayton", "gumbel", "joe", "gaussian"], min_length=1, max_length=6)
    """The families to fit. Add `independence` to see whether any dependence is needed."""
    method: Method | None = None
    """For pairs only. `pseudo_likelihood` (the default) maximises the likelihood of the ranks; `tau` matches tau."""


class FitRequest(FitOptions):
    """Give either complete pairs as `x` and `y`, or a book of `couples`."""

    x: _Column | None = None
    """The first value of each pair, such as the husband's age at death. Only its rank is used."""
    y: _Column | None = None
    """The second value of each pair."""
    couples: Annotated[list[Couple], Field(min_length=3, max_length=MAX_ROWS)] | None = None
    """Couples observed for a time, of whom most may still be alive."""
    detail: Detail = "full"


class FitFileOptions(FileOptions, FitOptions):
    """How to read a file of pairs or couples, and what to fit to it."""

    detail: Literal["full", "summary"] = "summary"
    """`full` adds the steps, and the file's data as a JSON request in `basis`."""


class FitUpload(FitFileOptions):
    """Pairs or couples in a file. Nothing is stored."""

    file: File
    """CSV or xlsx, with the columns x and y, or entry_age_1, entry_age_2, years_1, years_2, died_1 and died_2."""


class FittedDependence(Answer):
    """A policy's `dependence`, ready to paste."""

    family: Family
    """The copula family."""
    theta: NotRequired[float]
    """Its parameter."""
    applied_to: Literal["deaths"]
    """The copula was fitted to the lifetimes' distribution functions."""
    measured_from: NotRequired[Literal["birth"]]
    """For couples, the copula ties the ages at death."""


class FittedMortality(Answer):
    """A life's `mortality`, ready to paste: the force is b·c^x."""

    type: Literal["gompertz"]
    """The law."""
    b: float
    """The force at age 0."""
    c: float
    """The factor by which the force grows in a year."""


class FittedMargin(Answer):
    """One life's Gompertz law: the force at age x is exp((x − mode)/dispersion)/dispersion."""

    mode: float
    """The most common age at death."""
    mode_standard_error: float
    """From the observed information."""
    dispersion: float
    """The years in which the force grows by a factor of e."""
    dispersion_standard_error: float
    """From the observed information."""
    mortality: FittedMortality
    """The same law, as a policy takes it."""


class Fit(Answer):
    """One family's fit. Where there is a `problem`, the figures are null."""

    family: Family
    """The copula family."""
    theta: float | None
    """The estimate."""
    tau: float | None
    """Kendall's tau of the fitted copula."""
    log_likelihood: float | None
    """For pairs, that of the ranks. For couples, that of the whole book, margins included."""
    aic: float | None
    """2·parameters − 2·log_likelihood: one parameter for pairs, five for couples, and one fewer for independence."""
    rank: int | None
    """1 for the lowest AIC."""
    dependence: FittedDependence | None
    """The fit, as a policy takes it."""
    standard_error: NotRequired[float]
    """For couples: of theta, from the observed information of all five parameters."""
    margins: NotRequired[list[FittedMargin]]
    """For couples: each life's fitted mortality."""
    problem: NotRequired[Notice]
    """Why this family cannot express the data."""


class DeathsSeen(Answer):
    """How much a book of couples has to tell."""

    by_life: list[int]
    """The deaths of the first and of the second lives."""
    both: int
    """The couples in which both died. Theta rests mostly on these."""


class FitAnswer(Answer):
    """The fit of each family."""

    count: int
    """The number of pairs or couples."""
    kendall_tau: NotRequired[float]
    """For pairs: the data's tau-b."""
    deaths: NotRequired[DeathsSeen]
    """For couples: the deaths in the book."""
    fits: list[Fit]
    """In the order of `families`."""
    best: Family | None
    """The family with the lowest AIC, or null if none fits."""
    warnings: list[Notice]
    """What to know before relying on the fits."""
    file: NotRequired[FileReport]
    """For a file: how it was read."""
    steps: NotRequired[list[Step]]
    """The calculation in order."""
    made_with: NotRequired[MadeWith]
    """In a summary, in place of `basis`: the version and the tables' hashes."""
    basis: NotRequired[Basis]
    """What is needed to get the same answer again."""

"""A large book's distribution from its characteristic function.

An inverse FFT is accurate only near the peak. Weighting the distribution by exp(t·s), a tilt, moves the peak into a
tail and leaves the members independent. So the function is inverted under a tilt to the left, none, and a tilt to the
right, and each point is taken from the pass that is most accurate there.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from app.engine.aggregate import series
from app.engine.aggregate.book import Book
from app.engine.aggregate.convolution import NOISE_FLOOR, norm, transform_seconds
from app.engine.aggregate.factors import Factors, log_modulus_bound, product_seconds, seconds_per_frequency
from app.engine.aggregate.window import EPSILON, SMALLEST_TAIL, Window
from app.engine.arrays import Floats, Mask

LOG_AIM = -12.0  # tilts aim where the tail is about exp(LOG_AIM)
LOG_SILENT = -44.0  # the function is taken as 0 where its log modulus is below this
WRAPPED = 1e-17  # the most tilted probability that wraps round the ends of a transform
ALWAYS_SERIES = 30  # terms; a series this short is cheaper than finding out what a product would cost
MAX_EXPECTED_IN_SERIES = 1_000  # claims in one column; a larger group is more accurate as a factor


@dataclass(frozen=True)
class _Pass:
    """P(S = s) = values[(s − shift) mod size]·exp(cumulant − tilt·(s − shift))."""

    tilt: float
    shift: int
    cumulant: float
    values: Floats
    floor: float  # values below it are noise
    tail_error: float  # of any run of values, added with weights that fall from 1 as the tilt does
    relative: float

    @property
    def crossing(self) -> float:
        """The point beyond which this pass damps its noise."""
        return self.shift + self.cumulant / self.tilt

    def scale(self, start: int, stop: int) -> Floats:
        return np.exp(self.cumulant - self.tilt * np.arange(start - self.shift, stop - self.shift, dtype=np.float64))

    def read(self, start: int, stop: int) -> Floats:
        return np.roll(self.values, self.shift - start)[: stop - start]


class Inversion:
    """The plan for one book: its tilts, which members go into the series, and what it will cost."""

    def __init__(self, book: Book) -> None:
        self.book = book
        left, self.right = book.bounds.tilt_towards(LOG_AIM)
        start, stop = book.bounds.span
        expected = sum(float((block.count * (1 - block.nothing)).sum()) for block in book.blocks)
        # With few claims expected the least total is itself likely, and there is no left tail.
        rare_nothing = expected > -LOG_AIM / 2 or any(block.nothing.min() < 0.5 for block in book.blocks)
        self.tilts = (left, 0.0, self.right) if rare_nothing else (0.0, self.right)
        self.expected_claims = expected
        self.size = (stop - start) * 5 // 4
        self.series_terms = 0.0
        self.in_series, factors = book.split(self._choose_series())
        self.as_factors = factors.merged

    @cached_property
    def frequencies(self) -> float:
        """About how many frequencies are not negligible. A tilt can widen them, hence the margin."""
        if self.expected_claims < -LOG_SILENT:
            return self.size / 2
        size = fft.next_fast_len(self.size, real=True)
        bound = log_modulus_bound((Factors(block, 0.0) for block in self.book.blocks), size)
        return float(np.count_nonzero(bound > 1.5 * LOG_SILENT))

    @cached_property
    def factor_seconds(self) -> float:
        return len(self.tilts) * product_seconds(self.as_factors, self.frequencies) if self.as_factors.blocks else 0.0

    @property
    def seconds(self) -> float:
        transforms = 2.5 + 1.5 * bool(self.in_series.blocks) + bool(self.as_factors.blocks)
        passes = len(self.tilts) * (3e-4 + transforms * transform_seconds(self.size))
        return passes + self.series_terms * series.SECONDS_PER_TERM + self.factor_seconds

    def run(self, overrun: Callable[[float], None]) -> Window:
        """`overrun` is told of seconds that the plan did not foresee, before they are spent."""
        coefficients = series.coefficients(self.in_series, self.right)
        passes = [self._invert(tilt, coefficients, overrun) for tilt in self.tilts]
        return _splice(passes, *self.book.bounds.span)

    def _choose_series(self) -> list[Mask]:
        chosen = []
        for block in self.book.blocks:
            degree = series.degrees(series.tilted_odds(block, self.right))
            terms = series.term_counts(block, degree)
            fits = (degree * block.largest <= 4 * self.size) & np.isfinite(terms)
            if block.count.max() > MAX_EXPECTED_IN_SERIES:
                fits &= block.count * (1 - block.nothing) <= MAX_EXPECTED_IN_SERIES
            if np.max(terms, where=fits, initial=0) > ALWAYS_SERIES * len(block.points) + 30:
                as_factor = len(self.tilts) * (self.frequencies * seconds_per_frequency(block) + 3e-7)
                fits &= terms * series.SECONDS_PER_TERM < as_factor
            self.series_terms += float(terms.sum(where=fits))
            chosen.append(fits)
        return chosen

    def _invert(self, tilt: float, coefficients: Floats, overrun: Callable[[float], None]) -> _Pass:
        places = np.arange(len(coefficients), dtype=np.float64)
        larger = coefficients * np.exp((max(tilt, 0) - self.right) * places)
        gains = larger * np.expm1(-abs(tilt) * places) * -np.sign(tilt)
        coefficients = larger if tilt >= 0 else larger * np.exp(tilt * places)
        factors = [Factors(block, tilt) for block in self.as_factors.blocks]
        shift = sum(block.shift for block in factors)
        cumulant = float(gains.sum()) + sum(block.cumulant for block in factors)

        start, stop = self.book.bounds.span
        if tilt:
            low, high = self.book.bounds.tilted_span(tilt, cumulant + tilt * shift, WRAPPED)
            crossing = int(min(max(shift + cumulant / tilt, start), stop))
            start, stop = (
                (min(low, crossing), max(high, stop)) if tilt > 0 else (min(low, start), max(high, crossing + 2))
            )
        size = fft.next_fast_len(max(stop - start, 2), real=True)

        exponent = np.zeros(size // 2 + 1, np.complex128)
        if len(coefficients) > 1:
            exponent = fft.rfft(np.pad(coefficients, (0, -len(coefficients) % size)).reshape(-1, size).sum(axis=0))
            exponent -= exponent[0]
        heard = np.flatnonzero(exponent.real + (log_modulus_bound(factors, size) if factors else 0) > LOG_SILENT)
        function = np.exp(exponent[heard])
        weight = float(np.abs(coefficients).sum())
        errors = np.full(len(heard), EPSILON * (4 * weight + math.log2(size) + 4))
        if factors:
            needed = product_seconds(self.as_factors, len(heard))
            overrun(max(needed - self.factor_seconds / len(self.tilts), 0.0))
        for block in factors:
            product, error = block.function(heard, size)
            function *= product
            errors += error
        spectrum = np.zeros(size // 2 + 1, np.complex128)
        spectrum[heard] = function
        errors *= np.abs(function)
        # The error at frequencies ±k is a wave, which mostly cancels in a sum with the weights exp(−|tilt|·s).
        damping = size * np.abs(np.expm1(2j * np.pi / size * heard - abs(tilt)))
        tail_error = float((errors * 4 / np.maximum(damping, 4)).sum()) + 2 * WRAPPED
        # The series adds up many nearly equal terms, whose rounding acts as a small change of the rates.
        drift = 2 * min(len(self.in_series), series.CHUNK) * math.sqrt(weight + 1) + 8 * float(np.abs(gains).sum())
        relative = EPSILON * (drift + 4 * abs(cumulant) + 400) + sum(block.cumulant_error for block in factors)
        floor = NOISE_FLOOR * norm(errors) / size
        return _Pass(tilt, shift, cumulant, fft.irfft(spectrum, size, overwrite_x=True), floor, tail_error, relative)


def _splice(passes: list[_Pass], start: int, stop: int) -> Window:
    """Join the passes, clear their noise, and measure the error of every tail sum against the sum itself."""
    crossings = [min(max(math.ceil(each.crossing), start), stop) for each in passes if each.tilt]
    edges = [start, *sorted(crossings), stop]
    values, cleared, noise = np.empty(stop - start), np.empty(stop - start), np.empty(stop - start)
    for each, first, last in zip(passes, edges[:-1], edges[1:], strict=True):
        part = slice(first - start, last - start)
        tilted, scale = each.read(first, last), each.scale(first, last)
        noisy = tilted < each.floor
        tilted *= scale
        cleared[part] = np.abs(tilted) * noisy
        values[part] = np.where(noisy, 0.0, tilted)
        noise[part] = each.tail_error * scale

    worst = 0.0
    for order, outer_points in ((1, edges[-3] - start), (-1, stop - edges[-2])):
        # A sum that stays within the outer pass has only that pass's damped noise.
        error = np.cumsum(cleared[::order])
        error[:outer_points] += noise[::order][:outer_points]
        error[outer_points:] += sum(each.tail_error for each in passes)
        worst = max(worst, float((error / (np.cumsum(values[::order]) + SMALLEST_TAIL)).max()))
    values /= values.sum()
    relative = worst + max(each.relative for each in passes)
    return Window(start, values, 2 * relative, worst * SMALLEST_TAIL, transformed=True)

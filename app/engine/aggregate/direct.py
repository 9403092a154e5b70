"""A book's distribution by convolving its members one after another. It suits small books, and any rates."""

import math

import numpy as np

from app.engine.aggregate.book import Book, Claims
from app.engine.aggregate.convolution import (
    SECONDS_PER_SHIFTED_POINT,
    convolution_seconds,
    convolve,
    shifted_sum,
)
from app.engine.aggregate.window import EPSILON, Window, totals
from app.engine.arrays import Floats

MAX_COLUMNS = 20_000
FEW_AMOUNTS = 4
SECONDS_PER_SINGLE = 1.2e-5
SECONDS_PER_GROUP = 9e-5


def direct_seconds(book: Book) -> float:
    if len(book) > MAX_COLUMNS:
        return math.inf
    length = book.bounds.length
    seconds = 5e-5
    for block in book.merged.blocks:
        amounts = len(block.points)
        single = (block.count == 1) & (amounts <= FEW_AMOUNTS)
        seconds += single.sum() * (SECONDS_PER_SINGLE + (amounts + 1) * 0.7 * length * SECONDS_PER_SHIFTED_POINT)
        groups = block.where(~single)
        variance = groups.count * groups.nothing * (1 - groups.nothing)
        taps = np.minimum(groups.count + 1, 14 + 30 * np.sqrt(variance))
        reach = np.minimum(taps * groups.largest, length)
        if amounts > 1:
            taps = np.minimum(reach, np.where(groups.count == 1, amounts + 1, (2 * taps) ** min(amounts, 8)))
        for count, width, nonzero in zip(groups.count.tolist(), reach.tolist(), taps.tolist(), strict=True):
            squarings = math.log2(count) * (amounts > 1)
            seconds += SECONDS_PER_GROUP * (1 + 2 * squarings) + convolution_seconds(0.7 * length, width, taps=nonzero)
            seconds += min(squarings, 6) * convolution_seconds(width, width, taps=nonzero)
    return float(seconds)


def convolve_members(book: Book, tolerance: float) -> Window:
    """`tolerance` is the absolute error that the transforms of large groups may add in all."""
    stop = book.bounds.span[1]
    total = Window(0, np.ones(1))
    share = tolerance / max(len(book), 1)
    for block in book.merged.blocks:
        single = (block.count == 1) & (len(block.points) <= FEW_AMOUNTS)
        total = _add_singles(total, block.where(single), stop)
        for column in np.flatnonzero(~single):
            group = _group(block.take(slice(column, column + 1)), stop, share)
            total = convolve(total, group, share).within(0, stop)
    return total


def binomial(count: int, claim: float, nothing: float) -> tuple[int, Floats]:
    """The first likely number of claims, and the probabilities from there, by their ratios outwards from the mode.

    >>> binomial(2, 0.5, 0.5)
    (0, array([0.25, 0.5 , 0.25]))
    """
    mode = min(int((count + 1) * claim), count)
    reach = int(60 + 14 * math.sqrt(count * claim * nothing))
    above = np.arange(mode, min(mode + reach, count), dtype=np.float64)
    below = np.arange(mode, max(mode - reach, 0), -1, dtype=np.float64)
    rising = np.cumprod((count - above) * claim / ((above + 1) * nothing))
    falling = np.cumprod(below * nothing / ((count - below + 1) * claim))
    values = np.concatenate([falling[::-1], [1.0], rising])
    return mode - len(below), values / values.sum()


def _add_singles(total: Window, singles: Claims, stop: int) -> Window:
    points, chances = singles.outcomes
    relative = total.relative + (len(points) + 2) * len(singles) * EPSILON
    for shifts, weights in zip(points.T.tolist(), chances.T.tolist(), strict=True):
        values = shifted_sum(total.values, shifts, weights)[: stop - total.start]
        total = Window(total.start, values, relative, total.absolute, total.transformed)
        if values[0] < 1e-100 or 0 < values[-1] < 1e-100:  # trim now and then, and before numbers turn subnormal
            total = total.within(0, stop)
    return total


def _group(column: Claims, stop: int, tolerance: float) -> Window:
    """The total claims of `count` equal members."""
    count = int(column.count[0])
    points, chances = column.outcomes[0][:, 0], column.outcomes[1][:, 0]
    if len(points) == 2:
        first, values = binomial(count, chances[1], chances[0])
        step = int(points[1])
        claims = Window(first, values, 3 * len(values) * EPSILON).within(0, stop // step + 1)
        spread = np.zeros((len(claims.values) - 1) * step + 1)
        spread[::step] = claims.values
        return Window(claims.start * step, spread, claims.relative)
    member = Window(0, totals(points[points < stop], chances[points < stop]), 2 * EPSILON)
    total = member
    for bit in f"{count:b}"[1:]:
        total = convolve(total, total, tolerance / count / 4).within(0, stop)
        if bit == "1":
            total = convolve(total, member, tolerance / count / 4).within(0, stop)
    return total

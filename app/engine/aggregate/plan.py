"""Lays out the calculation as a graph of windows, whose sizes and costs are known before any is calculated.

A shock moves claims far from where they would be, so a distribution is held as separate windows, one for each mode.
Classes are convolved in a balanced tree. Windows that overlap are merged, and improbable ones are dropped, so their
number never grows as 2^classes.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.engine.aggregate.book import Book
from app.engine.aggregate.bounds import LEFT_OUT, TILTS, Bounds, mixed_bounds
from app.engine.aggregate.convolution import convolution_seconds, convolve
from app.engine.aggregate.direct import convolve_members, direct_seconds
from app.engine.aggregate.lattice import Lattice
from app.engine.aggregate.portfolio import Shock, either
from app.engine.aggregate.spectral import Inversion
from app.engine.aggregate.window import Window, mix

MAX_POINTS = 5_000_000
MAX_PAIRS = 400  # of windows that are convolved one by one
NOISE = 1e-19  # the absolute error that the convolutions of one calculation share
WORST_INVERSION = 1e-7  # an inversion with a larger error bound is done again in parts
SECONDS_PER_NODE = 1.5e-4
SECONDS_PER_POINT = 1e-8


class TooManyPoints(Exception):
    """A window, or all the final windows together, would pass `MAX_POINTS`."""

    def __init__(self, points: float) -> None:
        self.points = points


@dataclass(frozen=True)
class Allowance:
    """What a step may use: an absolute error, and a way to ask for seconds that the plan did not foresee."""

    tolerance: float
    overrun: Callable[[float], None]


@dataclass(frozen=True, eq=False)
class Node:
    """One window to be calculated from those of `inputs`. `seconds` leaves out the cost of the inputs."""

    bounds: Bounds
    seconds: float
    run: Callable[[list[Window], Allowance], Window]
    inputs: Sequence["Node"] = ()


class Plan:
    """The windows, in rising order and apart, that together make a distribution."""

    def __init__(self, windows: Sequence[Node]) -> None:
        self.windows = windows
        self.order: dict[Node, None] = {}
        for node in windows:
            self._visit(node)
        self.points = sum(node.bounds.length for node in windows)
        self.seconds = sum(
            node.seconds + SECONDS_PER_NODE + SECONDS_PER_POINT * node.bounds.length for node in self.order
        )

    @property
    def mass_left_out(self) -> float:
        """Each window cuts its two tails. A pair of windows, or a shock, that is dropped is below `LEFT_OUT` too."""
        return 3 * LEFT_OUT * sum(1 + len(node.inputs) ** 2 for node in self.order)

    def run(self, overrun: Callable[[float], None], noise: float = NOISE) -> list[Window]:
        allowance = Allowance(noise / len(self.order), overrun)
        uses = Counter([*self.windows, *(source for node in self.order for source in node.inputs)])
        done: dict[Node, Window] = {}
        for node in self.order:
            done[node] = node.run([done[source] for source in node.inputs], allowance).within(*node.bounds.span)
            for source in node.inputs:
                uses[source] -= 1
                if not uses[source]:
                    del done[source]
        return [done[node] for node in self.windows]

    def _visit(self, node: Node) -> None:
        if node not in self.order:
            for source in node.inputs:
                self._visit(source)
            self.order[node] = None


def plan(lattice: Lattice) -> Plan:
    """Raises `TooManyPoints` before anything large is allocated."""
    portfolio = lattice.portfolio
    shocked = [index for index, shock in enumerate(portfolio.class_shocks) if shock.rate > 0]

    def given(weight: float, severity: float) -> list[tuple[float, Node]]:
        if severity == 1 or not shocked:
            return [(weight, _leaf(*lattice.book(severity)))]
        terms = [[_leaf(*lattice.book(severity, apart_from=shocked))]]
        for index in shocked:
            states = _states(portfolio.class_shocks[index])
            books = [(chance, lattice.book(float(either(severity, extra)), index)) for chance, extra in states]
            terms.append(_merge([(chance, _leaf(*book)) for chance, book in books]))
        return [(weight, node) for node in _total(terms)]

    windows = _merge([part for state in _states(portfolio.global_shock) for part in given(*state)])
    result = Plan(windows)
    _check(max(result.points, *(node.bounds.length for node in result.order)))
    return result


def _states(shock: Shock) -> list[tuple[float, float]]:
    """The probability and the severity of the shock's not occurring and occurring."""
    states = [(1 - shock.probability, 0.0), (shock.probability, shock.severity)] if shock.rate else [(1.0, 0.0)]
    return [state for state in states if state[0] > LEFT_OUT]


def _check(points: float) -> None:
    if points > MAX_POINTS:
        raise TooManyPoints(points)


def _leaf(certain: int, book: Book) -> Node:
    node = _independent(book)
    if not certain:
        return node
    moved = node.bounds + Bounds(TILTS * certain, 1.0, certain, certain)
    return Node(moved, 0.0, lambda inputs, _: replace(inputs[0], start=inputs[0].start + certain), [node])


def _independent(book: Book, may_split: int = 3) -> Node:
    """The cheapest way to a book's distribution. Direct convolution is favoured: every point of it is accurate."""
    _check(book.bounds.length)
    direct = _direct(book)
    if direct.seconds < 3e-3:
        return direct
    inversion = Inversion(book)
    if direct.seconds < 2 * inversion.seconds:
        return direct
    inverted = Node(book.bounds, inversion.seconds, lambda _, allowance: _invert_or_split(inversion, allowance))
    if may_split and inversion.in_series.blocks and inversion.factor_seconds > inversion.seconds / 2:
        parts = [_independent(part, may_split - 1) for part in (inversion.in_series, inversion.as_factors)]
        return min(inverted, _sum(*parts), key=lambda node: Plan([node]).seconds)
    return inverted


def _direct(book: Book) -> Node:
    return Node(book.bounds, direct_seconds(book), lambda _, allowance: convolve_members(book, allowance.tolerance))


def _invert_or_split(inversion: Inversion, allowance: Allowance) -> Window:
    """No tilt reaches the valley before a rare, large benefit. Then the large benefits become a book of their own."""
    window, book = inversion.run(allowance.overrun), inversion.book
    if window.error_bound <= WORST_INVERSION:
        return window
    least = min(int(block.largest.min()) for block in book.blocks)
    most = max(int(block.largest.max()) for block in book.blocks)
    if most > 2 * least:
        large, small = book.split([block.largest > max(most / 8, math.sqrt(least * most)) for block in book.blocks])
        again = Plan([_sum(_independent(large), _independent(small))])
    else:
        again = Plan([_direct(book.merged)])
        if again.seconds > 3:  # keep the inversion, whose error bound the answer states
            return window
    allowance.overrun(again.seconds)
    return min(window, again.run(allowance.overrun, allowance.tolerance)[0], key=lambda each: each.error_bound)


def _sum(first: Node, second: Node) -> Node:
    bounds = first.bounds + second.bounds
    shorter, longer = sorted((first.bounds.length, second.bounds.length))
    seconds = convolution_seconds(longer, shorter, bounds.mass, taps=shorter)
    return Node(bounds, seconds, lambda inputs, limit: convolve(inputs[0], inputs[1], limit.tolerance), [first, second])


def _mixture(parts: Sequence[tuple[float, Node]]) -> Node:
    weights, nodes = zip(*parts, strict=True)
    if weights == (1,):
        return nodes[0]
    seconds = sum(2e-9 * node.bounds.length for node in nodes)
    return Node(
        mixed_bounds(weights, [node.bounds for node in nodes]), seconds, lambda inputs, _: mix(weights, inputs), nodes
    )


def _merge(parts: Sequence[tuple[float, Node]]) -> list[Node]:
    """Mix the windows that overlap, or nearly do."""
    runs: list[list[tuple[float, Node]]] = []
    stop = -math.inf
    for weight, node in sorted(parts, key=lambda part: part[1].bounds.span):
        if node.bounds.span[0] > stop + 1_000:
            runs.append([])
        runs[-1].append((weight, node))
        stop = max(stop, node.bounds.span[1])
    return [_mixture(run) for run in runs]


def _total(terms: list[list[Node]]) -> list[Node]:
    """The sum of independent amounts. Those of like size are added first."""
    while len(terms) > 1:
        terms.sort(key=lambda windows: windows[-1].bounds.span[1])
        added = [_add(first, second) for first, second in zip(terms[::2], terms[1::2], strict=False)]
        terms = added + terms[2 * len(added) :]
    return terms[0]


def _add(first: list[Node], second: list[Node]) -> list[Node]:
    """Convolve window by window, or all at once with the gaps filled, whichever is cheaper."""
    filled = _sum(*(_mixture([(1.0, node) for node in windows]) for windows in (first, second)))
    masses = np.outer([node.bounds.mass for node in first], [node.bounds.mass for node in second])
    pairs = np.argwhere(masses > LEFT_OUT).tolist()
    if len(pairs) > MAX_PAIRS or masses.size == 1:
        return [filled]
    apart = [_sum(first[i], second[j]) for i, j in pairs]
    if filled.bounds.length <= MAX_POINTS and filled.seconds < sum(node.seconds + SECONDS_PER_NODE for node in apart):
        return [filled]
    return _merge([(1.0, node) for node in apart])

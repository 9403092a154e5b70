"""The one question that the engine asks of dependent lives, and the form of the reply.

Each life is known to die within its window. Some lives are also counted: at their cut `at`, they are alive or dead.
The question is how likely it is that every life dies within its window and at least k of the counted lives are
alive, and how likely that every life dies within its window and fewer are. Every status, survivor annuity and
conditional reserve is one such question.

All arrays in a question broadcast against each other.
"""

from typing import NamedTuple

from app.engine.arrays import Floats


class Cut(NamedTuple):
    """A moment in one life's future: P(dead by then) and P(alive then). Each keeps its relative accuracy near 0."""

    dead: Floats
    alive: Floats


class Window(NamedTuple):
    """A life dies after `low` (None: at any time) and by `high` (None: ever), and low ≤ at ≤ high in time.

    A life whose `at` is None is not counted.
    """

    at: Cut | None = None
    low: Cut | None = None
    high: Cut | None = None


class Split(NamedTuple):
    """The probability of the windows, split by whether at least k of the counted lives are alive.

    `error` bounds the absolute error that cancellation left in either part. It is 0 where both parts keep their
    relative accuracy however small they are.
    """

    holds: Floats
    fails: Floats
    error: Floats | float = 0.0

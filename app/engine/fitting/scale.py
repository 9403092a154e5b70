"""The scale on which theta is searched for, and the ways in which a fit can fail."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from app.engine.copulas.families import Copula


class Failure(Enum):
    NEGATIVE = auto()
    """The dependence is more negative than the family can be fitted to."""
    PERFECT = auto()
    """The dependence is stronger than any theta."""
    IMPOSSIBLE = auto()
    """The copula with the data's tau gives some of the data no density."""
    NO_MAXIMUM = auto()


@dataclass(frozen=True)
class Scale:
    """A place on it is 0 at independence, and one unit matters about as much anywhere."""

    family: type[Copula]
    least: float
    """The least theta to try."""

    @property
    def _bounded(self) -> bool:
        return self.family.highest < 1

    @property
    def ends(self) -> tuple[float, float]:
        return self.place(self.least), self.place(self.family.highest)

    def place(self, theta: float) -> float:
        return math.atanh(theta) if self._bounded else math.asinh(theta - self.family.neutral)

    def copula(self, place: float) -> Copula:
        return self.family(math.tanh(place) if self._bounded else self.family.neutral + math.sinh(place))

    def slope(self, place: float) -> float:
        """Of theta."""
        return math.cosh(place) ** (-2 if self._bounded else 1)

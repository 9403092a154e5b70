"""What Gumbel's and Joe's copulas share: theta from 1 upwards, and tied upper tails."""

import math

from app.engine.copulas.archimedean import Archimedean


class UpperTailed(Archimedean):
    neutral = 1.0
    lowest = 1.0

    @property
    def deficit(self) -> float:
        """1 − 1/θ, exact near independence."""
        return (self.theta - 1) / self.theta

    @property
    def upper_tail(self) -> float:
        """2 − 2^(1/θ)."""
        return 2 * abs(math.expm1(-self.deficit * math.log(2)))

    def frailty_spread(self) -> float:
        return 15 + 8 * self.theta

"""The copula families by name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import ClassVar, Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, ndtr, ndtri, spence

from app.engine.arrays import Floats


@dataclass(frozen=True)
class Copula:
    theta: float
    name: ClassVar[str]
    neutral: ClassVar[float] = 0.0

    @property
    def tau(self) -> float:
        return 0.0

    @classmethod
    def from_tau(cls, tau: float) -> Self:
        low = 1.0 if cls.neutral else -1e6 if cls.name == "frank" else -1.0
        return cls(brentq(lambda t: cls(t).tau - tau, low, 1.0 if cls.name == "gaussian" else 1e6, xtol=1e-15))

    def cdf(self, us: Sequence[Floats]) -> Floats:
        return reduce(np.multiply, us)


class Independence(Copula):
    name = "independence"


class Frank(Copula):
    name = "frank"

    @property
    def tau(self) -> float:
        t = abs(self.theta)
        tau = t / 9 - t**3 / 900 + t**5 / 52920 if t < 0.1 else 1 - 4 / t + 4 * spence(math.exp(-t)) / t**2
        return math.copysign(tau, self.theta)

    def cdf(self, us: Sequence[Floats]) -> Floats:
        t = self.theta
        return -np.log1p(math.expm1(-t) * reduce(np.multiply, [np.expm1(-t * u) / math.expm1(-t) for u in us])) / t


class Clayton(Copula):
    name = "clayton"

    @property
    def tau(self) -> float:
        return self.theta / (self.theta + 2)

    def cdf(self, us: Sequence[Floats]) -> Floats:
        total = sum(np.expm1(-self.theta * np.log(u)) for u in us)
        return np.exp(-np.log1p(np.maximum(total, -1)) / self.theta)


class Gumbel(Copula):
    name = "gumbel"
    neutral = 1.0

    @property
    def tau(self) -> float:
        return 1 - 1 / self.theta

    def cdf(self, us: Sequence[Floats]) -> Floats:
        return np.exp(-(sum((-np.log(u)) ** self.theta for u in us) ** (1 / self.theta)))


class Joe(Copula):
    name = "joe"
    neutral = 1.0

    @property
    def tau(self) -> float:
        t = self.theta
        return 2 - math.pi**2 / 6 if t == 2 else float(1 + 2 * (digamma(2) - digamma(1 + 2 / t)) / (2 - t))

    def cdf(self, us: Sequence[Floats]) -> Floats:
        return 1 - (-np.expm1(sum(np.log1p(-((1 - u) ** self.theta)) for u in us))) ** (1 / self.theta)


class Gaussian(Copula):
    name = "gaussian"

    @property
    def tau(self) -> float:
        return 2 * math.asin(self.theta) / math.pi

    def cdf(self, us: Sequence[Floats]) -> Floats:
        nodes = np.linspace(-9, 9, 181)
        loading, rest = math.sqrt(abs(self.theta)), math.sqrt(1 - abs(self.theta))
        total = np.exp(-(nodes**2) / 2) * 0.1 / math.sqrt(2 * math.pi)
        for life, u in enumerate(us):
            total = total * ndtr(
                (ndtri(u)[..., None] - (-1 if life and self.theta < 0 else 1) * loading * nodes) / rest
            )
        return total.sum(axis=-1)


FAMILIES: dict[str, type[Copula]] = {f.name: f for f in (Independence, Frank, Clayton, Gumbel, Joe, Gaussian)}

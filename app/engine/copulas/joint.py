"""The joint law of the lives: a copula, applied to their deaths or to their survival."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from app.engine.arrays import Floats
from app.engine.copulas.events import Cut, Split, Window
from app.engine.copulas.families import Copula, Independence


@dataclass(frozen=True)
class Dependence:
    copula: Copula
    on_survival: bool

    @property
    def independent(self) -> bool:
        return self.copula.theta == self.copula.neutral

    def value(self, cuts: Sequence[Cut]) -> Floats:
        copula = Independence(0) if self.independent else self.copula
        with np.errstate(all="ignore"):
            return copula.cdf([np.asarray(cut.alive if self.on_survival else cut.dead) for cut in cuts])

    def split(self, windows: Sequence[Window], k: int) -> Split:
        shape = np.broadcast_shapes(*(np.shape(part) for w in windows for cut in w if cut for part in cut))
        start, end = Cut(np.zeros(()), np.ones(())), Cut(np.ones(()), np.zeros(()))
        sign = -1 if self.on_survival else 1
        choices = []
        for at, low, high in windows:
            terms = [(low or start, [-sign]), (high or end, [0, sign] if at else [sign])]
            choices.append([*terms, (at, [sign, -sign])] if at else terms)
        choices = [[t for t in terms if t[0] is not (end if self.on_survival else start)] for terms in choices]
        holds, fails = np.zeros(shape), np.zeros(shape)
        for corner in product(*choices):
            counts = np.ones(1)
            for _, polynomial in corner:
                counts = np.convolve(counts, polynomial)
            value = self.value([cut for cut, _ in corner])
            holds += counts[k:].sum() * value
            fails += counts[:k].sum() * value
        return Split(np.maximum(holds, 0), np.maximum(fails, 0))

    def seconds(self, lives: int, counted: int, k: int, bounded: int) -> float:
        return 2e-8 * 2.0 ** (counted + bounded)


INDEPENDENT = Dependence(Independence(0), on_survival=False)

"""Questions for the joint law that go where it is hard: the ends of [0, 1], and narrow and empty windows."""

import mpmath as mp
import numpy as np

from app.engine.copulas.events import Cut, Window
from app.engine.copulas.families import FAMILIES
from app.engine.copulas.joint import Dependence
from tests.engine.copulas.reference import alive, dead, exact


def law(family, theta, on_survival=False):
    return Dependence(FAMILIES[family](theta), on_survival)


def some_cut(random):
    side, kind = random.choice([dead, alive]), random.random()
    if kind < 0.08:
        return side(0)
    return side(random.random() if kind < 0.4 else 10 ** -random.uniform(0.3, random.choice([4, 16])))


def next_to(cut, random):
    share = 1 - random.choice([0, 1e-8, 1e-4, 1e-2])
    return dead(cut.dead.item() * share) if cut.dead < cut.alive else alive(cut.alive.item() * share)


def some_window(random):
    cuts = [some_cut(random)]
    while len(cuts) < 3:
        cuts.append(next_to(cuts[-1], random) if random.random() < 0.3 else some_cut(random))
    with mp.workdps(60):
        low, at, high = sorted(cuts, key=exact)
    return Window(*(cut if random.random() < chance else None for cut, chance in ((at, 0.7), (low, 0.6), (high, 0.3))))


def some_question(random, lives):
    plain = random.random() < 0.3
    windows = [Window(some_cut(random)) if plain else some_window(random) for _ in range(lives)]
    counted = sum(window.at is not None for window in windows)
    return windows, random.randint(0, counted + 1) if random.random() < 0.1 else random.randint(1, max(counted, 1))


def human(age, years):
    """A Makeham life, with a survival that falls to 1e-17 and then to 0."""
    hazard = 5e-4 * years + 5e-4 * 1.1**age * (1.1**years - 1)
    return Cut(-np.expm1(-hazard), np.where(hazard < 40, np.exp(-hazard), 0))

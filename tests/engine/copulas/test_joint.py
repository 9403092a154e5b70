"""The joint law against the textbook formulas in many-digit arithmetic."""

from random import Random

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from app.engine.copulas.cuts import map_arrays
from app.engine.copulas.events import Cut, Window
from app.engine.copulas.families import FAMILIES
from app.engine.copulas.joint import INDEPENDENT
from tests.engine.copulas.questions import human, law, some_cut, some_question
from tests.engine.copulas.reference import alive, archimedean, archimedean_split, dead, exact, gaussian_split

POSITIVE = [
    ("independence", 0),
    *(("frank", theta) for theta in (1e-12, 3.367, 35, 700)),
    *(("clayton", theta) for theta in (1e-10, 0.3, 28, 1000)),
    *(("gumbel", theta) for theta in (1 + 1e-9, 1.5, 17, 300)),
    *(("joe", theta) for theta in (1 + 1e-9, 2, 200)),
]
NEGATIVE = [
    *(("frank", theta) for theta in (-700, -8, -1e-12)),
    *(("clayton", theta) for theta in (-1, -1 + 1e-9, -0.5, -1e-10)),
]
ORDINARY = [("independence", 0), ("frank", 3.367), ("clayton", 2), ("gumbel", 1.5), ("joe", 2), ("gaussian", 0.5)]


def assert_exact(split, expected, floor=1e-280):
    """The reference has 340 digits, so it is noise below the floor."""
    assert np.all(split.error == 0)
    assert_allclose([split.holds.item(), split.fails.item()], expected, rtol=2e-11, atol=floor)


def check_questions(family, theta, lives, count):
    random = Random(f"{family} {theta} {lives}")
    for _ in range(count):
        question, on_survival = some_question(random, lives), random.random() < 0.5
        expected = archimedean_split(family, theta, on_survival, *question, digits=700 if theta == 700 else 340)
        assert_exact(law(family, theta, on_survival).split(*question), expected)


@pytest.mark.parametrize(("family", "theta"), POSITIVE + NEGATIVE)
def test_two_lives_keep_their_relative_accuracy(family, theta):
    check_questions(family, theta, lives=2, count=35)


@pytest.mark.parametrize(("family", "theta"), POSITIVE)
@pytest.mark.parametrize(("lives", "count"), [(1, 3), (3, 12), (4, 3)])
def test_other_numbers_of_lives_keep_their_relative_accuracy(family, theta, lives, count):
    check_questions(family, theta, lives, count)


@pytest.mark.parametrize(("family", "theta"), [*ORDINARY[1:5], ("clayton", 1e-10), ("gumbel", 1 + 1e-9), ("joe", 30)])
@pytest.mark.parametrize(("on_survival", "side", "k"), [(True, dead, 1), (False, alive, 8), (True, dead, 4)])
def test_eight_lives_where_inclusion_exclusion_cancels(family, theta, on_survival, side, k):
    """Last-survivor cover on young lives, and all alive at a great age."""
    windows = [Window(side(chance)) for chance in [1e-4] * 4 + [3e-5] * 4]
    expected = archimedean_split(family, theta, on_survival, windows, k, digits=160)
    assert_exact(law(family, theta, on_survival).split(windows, k), expected)


@pytest.mark.parametrize("theta", [-0.999, 0.6, 0.999999])
@pytest.mark.parametrize(
    ("windows", "k"),
    [
        ([Window(dead(0.5)), Window(dead(0.3))], 2),
        ([Window(dead(1e-4)), Window(dead(2e-4))], 1),
        ([Window(alive(1e-15), alive(1e-14)), Window(low=dead(0.6), high=dead(0.6 + 1e-9))], 1),
    ],
)
def test_two_gaussian_lives(theta, windows, k):
    assert_exact(law("gaussian", theta).split(windows, k), gaussian_split(theta, windows, k))


@pytest.mark.parametrize(
    ("theta", "cut"), [(0.01, dead(1e-15)), (0.5, alive(1e-9)), (0.99, dead(0.3)), (0.999, alive(1e-12))]
)
def test_eight_gaussian_lives(theta, cut):
    (expected, _) = gaussian_split(theta, [Window(high=cut) if cut.dead < 0.5 else Window(low=cut)] * 8, 0)
    split = law("gaussian", theta).split([Window(cut)] * 8, 1 if cut.dead < 0.5 else 8)
    assert (split.fails if cut.dead < 0.5 else split.holds) == pytest.approx(expected, rel=1e-11, abs=0)


@pytest.mark.parametrize("k", range(1, 9))
def test_at_a_correlation_of_a_half_the_number_above_the_median_is_uniform(k):
    assert law("gaussian", 0.5).split([Window(dead(0.5))] * 8, k).holds == pytest.approx((9 - k) / 9, rel=1e-13)


@pytest.mark.parametrize("theta", [-1, -0.5])
def test_what_negative_clayton_rules_out_is_exactly_zero(theta):
    assert law("clayton", theta).split([Window(dead(0.2)), Window(dead(0.1))], 1).fails == 0
    assert law("clayton", theta, on_survival=True).split([Window(low=alive(0.2)), Window(low=alive(0.1))], 0).holds == 0


def test_perfectly_opposed_lives_cannot_both_be_old():
    assert law("clayton", -1).split([Window(alive(0.3)), Window(alive(0.4))], 2).holds == 0


@pytest.mark.parametrize(("family", "theta"), [*ORDINARY, ("clayton", 28), ("gaussian", 0.99)])
@pytest.mark.parametrize("on_survival", [False, True])
@pytest.mark.parametrize("lives", [2, 3])
def test_certain_and_impossible_events_are_exact(family, theta, on_survival, lives):
    split, some = law(family, theta, on_survival).split, [Window(dead(0.3))] * (lives - 1)
    assert split([Window(dead(0))] * lives, lives).fails == 0
    assert split([Window(alive(0)), *some], lives).holds == 0
    assert split([Window(dead(0)), *some], 1).fails == 0
    assert split([Window(dead(0.4), dead(0.4))] * lives, lives).fails == 0
    assert split([Window(low=dead(0.4), high=dead(0.4)), *some], 1)[:2] == (0, 0)
    assert split([Window()] * lives, 0)[:2] == (1, 0)


@pytest.mark.parametrize(("family", "theta"), [*ORDINARY, ("gumbel", 17)])
@pytest.mark.parametrize(
    ("lives", "k", "conditional"), [(2, 2, False), (2, 1, False), (2, 1, True), (4, 2, True), (5, 1, False)]
)
def test_an_element_does_not_depend_on_its_batch(family, theta, lives, k, conditional):
    since, dates = np.array([[0.0], [20], [70]]), np.array([[0.0, 1, 30, 71, 80, 120]])
    windows = [
        Window(human(30 + life, np.maximum(dates, since)), human(30 + life, since) if conditional else None)
        for life in range(lives)
    ]
    dependence = law(family, theta, on_survival=True)
    together = dependence.split(windows, k)
    assert together.holds.shape == together.fails.shape == (3, 6)
    for place in np.ndindex(3, 6):
        alone = dependence.split(map_arrays(windows, lambda part, at=place: np.broadcast_to(part, (3, 6))[at]), k)
        assert_allclose(alone[:2], (together.holds[place], together.fails[place]), rtol=1e-13)


@pytest.mark.parametrize(("family", "theta"), ORDINARY)
@pytest.mark.parametrize("lives", [1, 2, 3])
def test_no_dates_give_an_empty_reply(family, theta, lives):
    split = law(family, theta).split([Window(human(40, np.empty((2, 0))), human(40, np.zeros((2, 1))))] * lives, 1)
    assert split.holds.shape == split.fails.shape == (2, 0)


@pytest.mark.parametrize(("family", "theta"), [("clayton", 5000), ("gumbel", 1e5)])
def test_beyond_the_frailty_the_error_is_bounded_honestly(family, theta):
    random, bounds = Random(1), []
    for _ in range(25):
        windows, k = some_question(random, 3)
        split = law(family, theta).split(windows, k)
        bounds.append(np.max(split.error))
        expected = archimedean_split(family, theta, False, windows, k, digits=80)
        assert_allclose(np.ravel(split[:2]), expected, rtol=1e-10, atol=bounds[-1] + 1e-70)
    assert 0 < max(bounds) < 1e-12


@pytest.mark.parametrize(("family", "theta"), POSITIVE + NEGATIVE)
def test_the_value_is_the_copula(family, theta):
    random = Random(2)
    for lives in [1, 2, 2, 2, 2] + [5] * (theta >= 0):
        cuts = [some_cut(random) for _ in range(lives)]
        with mp.workdps(400):
            cdf = archimedean(family, theta)
            expected = [float(cdf([exact(cut) for cut in cuts])), float(cdf([1 - exact(cut) for cut in cuts]))]
        found = [law(family, theta, on_survival).value(cuts).item() for on_survival in (False, True)]
        assert_allclose(found, expected, rtol=1e-11, atol=1e-280)


@pytest.mark.parametrize(
    ("family", "theta"), [("frank", 0), ("clayton", 0), ("gumbel", 1), ("joe", 1), ("gaussian", 0)]
)
def test_each_family_holds_independence(family, theta):
    assert law(family, theta).independent
    assert INDEPENDENT.independent
    assert law(family, theta).split([Window(dead(0.5)), Window(dead(0.25))], 2).holds == 0.375


@settings(max_examples=150)
@given(
    st.sampled_from(["frank", "clayton", "gumbel", "joe", "gaussian"]),
    st.floats(0, 0.9),
    st.integers(2, 6),
    st.integers(0),
)
def test_the_parts_make_up_the_windows(family, tau, lives, seed):
    random = Random(seed)
    dependence = law(family, FAMILIES[family].from_tau(tau).theta, random.random() < 0.5)
    windows, k = some_question(random, lives)
    holds, fails, _ = dependence.split(windows, k)
    assert min(holds, fails) >= 0
    assert_allclose(holds + fails, dependence.split(windows, 0).holds, rtol=1e-10, atol=1e-280)
    assert dependence.seconds(lives, lives, k, lives) > 0


@pytest.mark.parametrize(("family", "theta"), [*ORDINARY, ("frank", 1e-29), ("frank", 1e6), ("clayton", -1 + 1e-16)])
def test_the_smallest_floats_give_probabilities(family, theta):
    small = np.array([0, 5e-324, 1e-310, 1e-150, 1e-17, 0.3])
    scale, random = np.concatenate([small, 1 - small[::-1]]), np.random.default_rng(1)
    for lives in (2, 3) if theta >= 0 else (2,):
        places = np.sort(random.integers(len(scale), size=(lives, 3, 200)), axis=1)
        cuts = [[Cut(scale[place], scale[::-1][place]) for place in life] for life in places]
        for windows in [Window(at) for _, at, _ in cuts], [Window(at, low, high) for low, at, high in cuts]:
            parts = np.array(law(family, theta).split(windows, 1)[:2])
            assert ((parts >= 0) & (parts <= 1 + 1e-15)).all()


@pytest.mark.parametrize("theta", [-0.7, 0.05, 0.5, 0.9])
def test_a_gaussian_table_has_the_entries_that_it_would_have_one_by_one(theta):
    small = np.r_[0, np.geomspace(1e-40, 0.5, 14)]
    cut, joint = Cut(np.r_[small, 1 - small], np.r_[1 - small, small]), law("gaussian", theta, False)
    column, row = Cut(*(part[:, None] for part in cut)), Cut(*(part[None, :] for part in cut))
    spread = [Window(Cut(*(np.broadcast_to(part, (30, 30)) for part in each))) for each in (column, row)]
    table, entries = joint.split([Window(column), Window(row)], 2), joint.split(spread, 2)
    assert_allclose(table[:2], entries[:2], rtol=2e-11, atol=1e-250)

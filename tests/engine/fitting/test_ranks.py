import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.stats import kendalltau, rankdata

from app.engine.fitting.ranks import concordance, rank


@given(st.integers(3, 3000), st.sampled_from([2, 10, 10**9]), st.integers(0, 10**6))
def test_ranks_and_tau_agree_with_scipy(count, distinct, seed):
    x, noise = np.random.default_rng(seed).integers(distinct, size=(2, count)).astype(float)
    y = noise + x * (seed % 3 - 1)
    assume(np.ptp(x) and np.ptp(y))
    assert concordance(rank(x), rank(y)).tau == pytest.approx(kendalltau(x, y).statistic, abs=1e-14)
    assert rank(y).pseudo_observations.dead == pytest.approx(rankdata(y) / (count + 1))

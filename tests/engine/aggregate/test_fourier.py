import numpy as np
import pytest

from app.engine.aggregate.fourier import frequencies_above, inverse_between, transform_at

SIZES = [1_000, 40_500, 3**10]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("stride", [1, 2, 7])
def test_no_frequency_above_the_threshold_is_missed(size, stride):
    """Benefits bunched on multiples of `stride` have peaks away from 0, one of them at size/2 if it is even."""
    weights = np.zeros(40 * stride)
    weights[::stride], weights[1] = 5, 0.1
    values = np.fft.rfft(weights, size).real - weights.sum()
    found = frequencies_above(weights, size, -44)

    assert set(np.flatnonzero(values > -44)) <= set(found) <= set(range(size // 2 + 1))
    assert len(found) == len(set(found)) < 2 * np.count_nonzero(values > -44)


@pytest.mark.parametrize("size", SIZES)
def test_a_few_frequencies_agree_with_the_fft(size):
    values = np.random.default_rng(size).random(700)
    frequencies = np.array([0, 1, 2, 33, size // 3, size // 2])
    spectrum = np.zeros(size // 2 + 1, complex)
    spectrum[frequencies] = np.fft.rfft(values, size)[frequencies]
    start = 10**12 - 300
    expected = np.fft.irfft(spectrum, size)[np.arange(start, start + 900) % size]

    assert transform_at(values, frequencies, size) == pytest.approx(spectrum[frequencies], abs=1e-11)
    assert inverse_between(spectrum[frequencies], frequencies, size, start, start + 900) == pytest.approx(
        expected, abs=1e-14
    )

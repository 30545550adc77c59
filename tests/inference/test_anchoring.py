import numpy as np
import pytest
from scipy.signal import lfilter

from poxfit.inference.series_forecast import anchor

FITTED, AHEAD = np.full(2000, 1000.0), np.array([1, 2, 30])


def test_a_gap_in_a_level_fades_as_its_autoregression_does():
    gaps = lfilter([1], [1, -0.8], np.random.default_rng(1).normal(0, 0.05, len(FITTED)))
    gaps[-1] = 0.2
    factors = anchor(FITTED * (1 + gaps), FITTED, 100, AHEAD, level=True)
    assert factors == pytest.approx(1 + 0.2 * 0.8**AHEAD, abs=0.01)


def test_independent_noise_moves_no_forecast():
    counts = np.random.default_rng(1).poisson(FITTED).astype(float)
    counts[-3:] = 1100
    assert anchor(counts, FITTED, 1e5, AHEAD, level=False) == pytest.approx(1, abs=0.01)

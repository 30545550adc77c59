"""Negative binomial counts, with variance mean + mean² / dispersion."""

import numpy as np
from scipy.special import gammaln, xlogy

DISPERSIONS = np.geomspace(0.1, 1e5, 49)
# A weak log-normal prior, so that a handful of counts are not taken to be free of noise.
USUAL_DISPERSION = 15.0
ABOVE_MINUS_ONE = np.nextafter(-1, 0)


def log_dispersion_prior(k: np.ndarray) -> np.ndarray:
    """The log density of log k, but for a constant."""
    return -0.5 * (np.log(k / USUAL_DISPERSION) / 2) ** 2


DISPERSION_PRIOR = log_dispersion_prior(DISPERSIONS)


def deviance_residuals(counts: np.ndarray, mean: np.ndarray, k: np.ndarray) -> np.ndarray:
    """Their squares sum to the deviance (McCullagh and Nelder 1989)."""
    gap = counts - mean
    # The floor makes 0 log 0 come to 0, as scipy's xlog1py does at several times the cost.
    half = counts * np.log1p(np.maximum(gap / mean, ABOVE_MINUS_ONE))
    half -= (counts + k) * np.log1p(gap / (mean + k))
    return np.copysign(np.sqrt(2 * np.maximum(half, 0)), -gap)


def log_likelihood(counts: np.ndarray, mean: np.ndarray, k: np.ndarray | float) -> np.ndarray:
    """Of each count."""
    ways = gammaln(counts + k) - gammaln(k) - gammaln(counts + 1)
    return ways + xlogy(counts, mean / (mean + k)) - k * np.log1p(mean / k)


def sample_counts(mean: np.ndarray, k: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    rate = mean * rng.gamma(np.broadcast_to(k, mean.shape)) / k
    return rng.poisson(np.clip(rate, 0, 1e15)).astype(float)

"""Laplace's approximation for counts whose mean rests on unknowns with a Gaussian prior."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

MOST_STEPS = 30
LONGEST_STEP = 2.0  # on the log scale
SETTLED = 0.05  # a change in the log of a variance
JITTER = 1e-6
# A term's expected size counts for this many observations of it. So it never falls to zero: a
# delay that has not changed so far may yet do so.
PRIOR_WEIGHT = 2.0
# Cells that expect less than this say little of overdispersion, and one stray case would rule it.
LEAST_INFORMATIVE = 0.5


class CovarianceTerm(NamedTuple):
    """Of the prior's covariance: sd² times `pattern`, among the unknowns in `block`."""

    block: slice
    pattern: np.ndarray
    sd: float


class Approximation(NamedTuple):
    mode: np.ndarray
    covariance: np.ndarray
    overdispersion: float  # a count's variance over its mean


def _covariance(terms: Sequence[CovarianceTerm], variances: np.ndarray) -> np.ndarray:
    matrix = JITTER * np.eye(max(term.block.stop for term in terms))
    for term, variance in zip(terms, variances, strict=True):
        matrix[term.block, term.block] += variance * term.pattern
    return matrix


def _by_evidence(
    term: CovarianceTerm,
    variance: float,
    x: np.ndarray,
    precision: np.ndarray,
    covariance: np.ndarray,
) -> float:
    """MacKay's (1992) fixed point: a term's sum of squares over its degrees of freedom."""
    block, pattern, sd = term
    own = precision[block, block]
    pull = own @ x[block]
    squares = variance**2 * pull @ pattern @ pull
    freedom = variance * np.sum(pattern * (own - own @ covariance[block, block] @ own))
    return float((squares + PRIOR_WEIGHT * sd**2) / (max(freedom, 0) + PRIOR_WEIGHT))


def _overdispersion(counts: np.ndarray, mean: np.ndarray, fitted: float) -> float:
    """Pearson's, and never below Poisson's."""
    squares = np.sum((counts - mean) ** 2 / np.maximum(mean, LEAST_INFORMATIVE))
    freedom = max(np.minimum(mean / LEAST_INFORMATIVE, 1).sum() - fitted, 0)
    return max(float(squares + PRIOR_WEIGHT) / (freedom + PRIOR_WEIGHT), 1.0)


def approximate(
    counts: np.ndarray,
    mean_at: Callable[[np.ndarray], np.ndarray],
    jacobian_at: Callable[[np.ndarray], np.ndarray],
    terms: Sequence[CovarianceTerm],
    totals: int,
) -> Approximation:
    """Steps of Fisher scoring, each followed by one towards the variances of most evidence.

    The means match `totals` sums of the counts whatever the unknowns are.
    """
    variances, overdispersion = np.array([term.sd**2 for term in terms]), 1.0
    covariance = _covariance(terms, variances)
    x = np.zeros(len(covariance))

    def objective(x: np.ndarray) -> float:
        deviance = 2 * xlogy(counts, counts / mean_at(x)).sum()
        return float(deviance / overdispersion + x @ precision @ x)

    for _ in range(MOST_STEPS if len(counts) else 0):
        precision = np.linalg.inv(_covariance(terms, variances))
        mean = mean_at(x)
        sd = np.sqrt(overdispersion * mean)
        scaled = jacobian_at(x) / sd[:, None]
        information = scaled.T @ scaled
        covariance = np.linalg.inv(information + precision)
        step = covariance @ (scaled.T @ ((counts - mean) / sd) - precision @ x)
        step *= LONGEST_STEP / max(np.abs(step).max(), LONGEST_STEP)
        before = objective(x)
        while not (after := objective(x + step)) <= before and np.abs(step).max() > JITTER:
            step /= 2
        x = x + step
        if before - after > len(x):  # too far from the mode for residuals to tell the noise
            continue
        old = np.append(variances, overdispersion)
        pairs = zip(terms, variances, strict=True)
        variances = np.array([_by_evidence(*pair, x, precision, covariance) for pair in pairs])
        fitted = totals + np.sum(covariance * information)
        overdispersion = _overdispersion(counts, mean_at(x), fitted)
        change = np.log(np.append(variances, overdispersion) / old)
        if before - after < 1 and np.abs(change).max() < SETTLED:
            break
    return Approximation(x, covariance, overdispersion)

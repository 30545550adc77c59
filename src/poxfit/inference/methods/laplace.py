"""How noisy the counts are, and how fast parameters wander: both by Laplace's evidence."""

from dataclasses import dataclass, replace

import numpy as np

from poxfit.inference.methods.levenberg_marquardt import finite_differences, sum_of_squares
from poxfit.inference.problem import Conditions, Problem
from poxfit.inference.settings import STRETCH
from poxfit.observation.noise import DISPERSION_PRIOR, DISPERSIONS, log_likelihood

# Standard deviations of a week's step on the log scale, and their prior weights.
WALKS = np.array([0.04, 0.08, 0.15, 0.3])
WALK_PRIOR = np.log([0.33, 0.33, 0.33, 0.01])


def hypotheses(problem: Problem) -> tuple[Conditions, np.ndarray]:
    """Each speed of walk, with all priors held, then each doubted one far off; and log priors."""
    count = len(WALKS) if problem.unknowns.varying else 1
    odds = np.array([1.0, *(doubt / (1 - doubt) for doubt in problem.doubted.values())])
    widened = np.eye(len(odds), dtype=bool)[:, 1:]  # none in the first row, then one in each
    stretch = np.where(widened, STRETCH, 1.0).repeat(count, axis=0)
    given = replace(problem.conditions(np.tile(WALKS[:count], len(odds))), stretch=stretch)
    return given, np.add.outer(np.log(odds), WALK_PRIOR[:count]).ravel()


def log_normaliser(problem: Problem, given: Conditions) -> np.ndarray:
    """By row, the part of the priors' log density that depends only on their widths."""
    steps = problem.unknowns.size - len(problem.choices.estimated)
    return -steps * np.log(given.walk) - np.log(given.stretch).sum(axis=1)


@dataclass(frozen=True)
class Laplace:
    """At one row's optimum."""

    support: np.ndarray  # log posterior of each of DISPERSIONS, by series
    adjustment: np.ndarray  # the part of `support` that is not the likelihood
    evidence: float
    freedom: float  # the effective number of parameters
    covariance: np.ndarray

    @property
    def dispersion(self) -> np.ndarray:
        return DISPERSIONS[self.support.argmax(axis=1)]


def likelihood_by_dispersion(problem: Problem, mean: np.ndarray) -> np.ndarray:
    """The full log-likelihood by series and dispersion."""
    dispersion = problem.dispersion(DISPERSIONS[:, None].repeat(len(problem.known), axis=1))
    each = log_likelihood(problem.counts, mean, dispersion)
    return np.stack([each[:, problem.series == s].sum(axis=1) for s in range(len(problem.known))])


def laplace_approximation(problem: Problem, x: np.ndarray, given: Conditions) -> Laplace:
    """The likelihood is adjusted for the parameters fitted (Cox and Reid 1987)."""
    points, high = len(problem.counts), problem.unknowns.bounds[1]

    def mean_and_penalties(x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        draws = problem.draws(x)
        penalties = problem.penalties(x, draws, given.take(rows))
        return np.hstack([problem.expected(draws), penalties])

    row = np.zeros(1, dtype=int)
    at_x = mean_and_penalties(x[None], row)
    mean, penalties = at_x[0, :points], at_x[0, points:]
    change = at_x[:0]
    if len(x):
        change = finite_differences(mean_and_penalties, x[None], row, at_x, high)[0]
    of_mean, of_penalties = change[:, :points], change[:, points:]
    # The bounds act as a weak prior, which keeps a flat direction from counting without limit.
    prior = of_penalties @ of_penalties.T + np.diag(problem.unknowns.precision_of_bounds)

    def information(dispersion: np.ndarray) -> np.ndarray:
        variance = mean + mean**2 / problem.dispersion(dispersion)
        return (of_mean / variance[..., None, :]) @ of_mean.T

    likelihood = likelihood_by_dispersion(problem, mean)
    adjustment = np.empty_like(likelihood)
    dispersion = given.dispersion[0].copy()
    for series in range(len(dispersion)):
        grid = np.tile(dispersion, (len(DISPERSIONS), 1))
        grid[:, series] = DISPERSIONS
        adjustment[series] = DISPERSION_PRIOR - np.linalg.slogdet(information(grid) + prior)[1] / 2
        dispersion[series] = DISPERSIONS[(likelihood + adjustment)[series].argmax()]
    support = likelihood + adjustment
    best = support.argmax(axis=1)
    precision = information(dispersion) + prior
    evidence = (
        likelihood[np.arange(len(best)), best].sum()
        + DISPERSION_PRIOR[best].sum()
        - (sum_of_squares(penalties) + np.linalg.slogdet(precision)[1]) / 2
        + log_normaliser(problem, given)[0]
    )
    covariance = np.linalg.pinv(precision, hermitian=True)
    freedom = np.trace(covariance @ information(dispersion))
    return Laplace(support, adjustment, float(evidence), float(freedom), covariance)

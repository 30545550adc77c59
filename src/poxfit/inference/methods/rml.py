"""Draws that carry a fit's uncertainty. Each is a fit of its own, to a disturbed problem.

On counts, every residual is shifted by a standard normal deviate (randomised maximum
likelihood; Oliver, He and Reynolds 1996). This is exact for a linear model, and follows the
curved ridges that a normal approximation leaves. On running totals, whose errors are not
independent, the counts per period are simulated anew and summed: a parametric bootstrap.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, softmax
from scipy.stats import qmc

from poxfit.inference.intervals import Convergence
from poxfit.inference.methods.levenberg_marquardt import Residuals, follow, levenberg_marquardt
from poxfit.inference.methods.multistart import Optimum
from poxfit.inference.problem import Conditions
from poxfit.model.draws import Draws
from poxfit.observation.noise import DISPERSIONS, sample_counts


@dataclass(frozen=True)
class PosteriorDraws:
    x: np.ndarray  # (draw, coordinate)
    draws: Draws
    given: Conditions  # each draw's dispersion and speed of walk
    failed: int
    convergence: Convergence | None = None  # of Markov chains


def even_deviates(count: int, rng: np.random.Generator) -> np.ndarray:
    """Standard normal ones, at evenly spaced quantiles and in random order."""
    return ndtri((rng.permutation(count) + 0.5) / count)


def _pick(weights: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return (weights.cumsum(axis=-1)[..., :-1] < shares[:, None]).sum(axis=1)


def draw(optimum: Optimum, count: int, rng: np.random.Generator) -> PosteriorDraws:
    problem = optimum.problem

    def even(columns: int) -> np.ndarray:
        return qmc.LatinHypercube(columns, seed=rng).random(count)

    rows = _pick(optimum.weights, even(1)[:, 0])
    support = softmax(np.array([each.support for each in optimum.laplaces])[rows], axis=-1)
    dispersion = [_pick(support[:, s], share) for s, share in enumerate(even(support.shape[1]).T)]
    uncertain = {
        name: low + (high - low) * even(1)[:, 0]
        for name, (low, high) in problem.choices.uncertain.items()
    }
    given = replace(
        optimum.given.take(rows), dispersion=DISPERSIONS[dispersion].T, uncertain=uncertain
    )
    start = optimum.rows[rows]
    shift = ndtri(even(problem.residuals(start[:1], given.take([0])).shape[1]))
    if problem.squares and (any(problem.squares.summed) or not any(problem.squares.noise)):
        # Half a count more in all, so that "none seen" does not become "none possible".
        mean = problem.expected_at(optimum.rows)[rows] + 0.5 / len(problem.counts)
        counts = sample_counts(mean, problem.dispersion(given.dispersion), rng)
        given = replace(given, counts=counts)
        shift[:, : len(problem.counts)] = 0

    # A faint pull towards a random point spreads the draws over whatever nothing else decides.
    low, high = problem.unknowns.bounds
    free = [i for i, n in enumerate(problem.choices.estimated) if n not in problem.with_prior]
    anchor = low[free] + (high - low)[free] * even(len(free)) if free else np.empty((count, 0))

    def disturbed(share: float) -> Residuals:
        """The fit's own problem at 0, and each draw's at 1."""
        fixed = problem.choices.fixed
        moved = {name: fixed[name] + share * (to - fixed[name]) for name, to in uncertain.items()}
        residuals = problem.under(replace(given, uncertain=moved))

        def function(x: np.ndarray, rows: np.ndarray) -> np.ndarray:
            pull = 2 * (x[:, free] - anchor[rows]) / (high - low)[free]
            return np.hstack([residuals(x, rows) + share * shift[rows], pull])

        return function

    if uncertain and start.size:
        start = follow(disturbed, start, rows, (low, high))
    minimum = levenberg_marquardt(disturbed(1), start, (low, high), enough=0.3, rounds=30)
    solved = np.flatnonzero(np.isfinite(minimum.cost))
    x, given = minimum.x[solved], given.take(solved)
    return PosteriorDraws(x, problem.draws(x, given.uncertain), given, count - len(solved))

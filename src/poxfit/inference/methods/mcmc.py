"""Markov chain Monte Carlo with emcee, whose walkers suit a solver that works in batches.

Proposals are by differential evolution (ter Braak 2006), which follows a ridge in any direction.
R-hat and the effective sample size are ArviZ's (Vehtari et al. 2021). R-hat compares four groups
of walkers and the halves of the run. The sample size takes each walker as a chain, so it also
falls if one is stuck.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import softmax

from poxfit.inference.intervals import Convergence
from poxfit.inference.methods.laplace import hypotheses, log_normaliser
from poxfit.inference.methods.levenberg_marquardt import sum_of_squares
from poxfit.inference.methods.rml import PosteriorDraws
from poxfit.inference.problem import Conditions, Problem
from poxfit.model.draws import Draws
from poxfit.observation.noise import DISPERSIONS, log_dispersion_prior, log_likelihood

LogDensity = Callable[[np.ndarray], np.ndarray]  # of points by row

FIRST_STEPS, MOST_STEPS = 600, 60_000
THINNING = 10
WARM_UP = 0.25  # of the steps. The walkers start from the quick draws, so it can be short.
WALKERS_PER_COORDINATE = 3
FEWEST_WALKERS, GROUPS = 32, 4
MOST_KEPT = 400  # steps of each walker
# Multiples of the best step for a normal posterior, with their shares. Curves need short ones.
STEP_SIZES = {1.0: 0.25, 0.5: 0.4, 0.25: 0.32}


@dataclass(frozen=True)
class Chains:
    points: np.ndarray  # (step, walker, coordinate), after the warm-up
    convergence: Convergence


def sample(log_density: LogDensity, start: np.ndarray, rng: np.random.Generator) -> Chains:
    """From a row of `start` for each walker, until the chains agree or MOST_STEPS are taken."""
    import emcee
    from arviz_stats.base import array_stats

    usual = 2.38 / np.sqrt(2 * start.shape[1])
    moves = [(emcee.moves.DEMove(gamma0=usual * size), share) for size, share in STEP_SIZES.items()]
    moves.append((emcee.moves.DEMove(gamma0=1.0), 0.03))  # a whole difference can change mode
    sampler = emcee.EnsembleSampler(*start.shape, log_density, moves=moves, vectorize=True)
    seeded = np.random.RandomState(rng.integers(2**32)).get_state()
    state, steps = emcee.State(start, random_state=seeded), 0
    while True:
        more = min(max(FIRST_STEPS, steps // 2), MOST_STEPS - steps) // THINNING
        state = sampler.run_mcmc(state, more, thin_by=THINNING, skip_initial_state_check=True)
        steps += more * THINNING
        points = sampler.get_chain(discard=int(WARM_UP * steps / THINNING))
        points = points[:: -(-len(points) // MOST_KEPT)]
        by_coordinate = points.transpose(2, 1, 0)
        # (coordinate, group, step and walker), in order of time
        groups = np.stack([g.reshape(-1, g.shape[2]).T for g in np.split(points, GROUPS, 1)], 1)
        convergence = Convergence(
            r_hat=np.max(array_stats.rhat(groups)),
            ess=np.min(array_stats.ess(by_coordinate)),
            steps=steps,
        )
        if convergence.reached or steps + THINNING > MOST_STEPS:
            return Chains(points, convergence)


@dataclass(frozen=True)
class LogPosterior:
    """A point holds the fit's coordinates, the uncertain parameters, then each log dispersion.

    The speeds of the walk and the doubted priors are summed out, so the chain need not jump
    between them.
    """

    problem: Problem
    hypotheses: Conditions
    log_odds: np.ndarray  # of each hypothesis, with its priors' normalising constant

    @property
    def bounds(self) -> np.ndarray:
        """(2, coordinate)"""
        uncertain = list(self.problem.choices.uncertain.values())
        dispersions = [np.log(DISPERSIONS[[0, -1]])] * len(self.problem.known)
        return np.hstack([self.problem.unknowns.bounds, np.transpose(uncertain + dispersions)])

    def points(self, posterior: PosteriorDraws) -> np.ndarray:
        given = posterior.given
        return np.column_stack([posterior.x, *given.uncertain.values(), np.log(given.dispersion)])

    def parts(self, points: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray], np.ndarray]:
        size, names = self.problem.unknowns.size, self.problem.choices.uncertain
        x, uncertain, log_dispersion = np.split(points, [size, size + len(names)], axis=1)
        return x, dict(zip(names, uncertain.T, strict=True)), np.exp(log_dispersion)

    def log_priors(self, x: np.ndarray, draws: Draws) -> np.ndarray:
        """By row and hypothesis."""
        rows, each = np.indices((len(x), len(self.log_odds))).reshape(2, -1)
        penalties = self.problem.penalties(x[rows], draws.take(rows), self.hypotheses.take(each))
        return self.log_odds - sum_of_squares(penalties).reshape(len(x), -1) / 2

    def __call__(self, points: np.ndarray) -> np.ndarray:
        problem, (low, high) = self.problem, self.bounds
        density = np.full(len(points), -np.inf)
        if not (inside := ((points >= low) & (points <= high)).all(axis=1)).any():
            return density
        x, uncertain, dispersion = self.parts(points[inside])
        draws = problem.draws(x, uncertain)
        with np.errstate(all="ignore"):
            of_counts = log_likelihood(
                problem.counts, problem.expected(draws), problem.dispersion(dispersion)
            )
            density[inside] = (
                of_counts.sum(axis=1)
                + log_dispersion_prior(dispersion).sum(axis=1)
                + np.logaddexp.reduce(self.log_priors(x, draws), axis=1)
            )
        return np.where(np.isnan(density), -np.inf, density)


def _influential(target: LogPosterior, points: np.ndarray) -> np.ndarray:
    """The coordinates that change the density. Others would only slow the chains."""
    density, rolled = target(points), np.roll(points, 1, axis=0)
    shuffled = (np.where(column, rolled, points) for column in np.eye(points.shape[1], dtype=bool))
    return np.array([not np.array_equal(target(each), density) for each in shuffled])


def draw(
    problem: Problem, quick: PosteriorDraws, count: int, rng: np.random.Generator
) -> PosteriorDraws:
    """`count` draws from chains that start at the quick ones."""
    each, log_prior = hypotheses(problem)
    target = LogPosterior(problem, each, log_prior + log_normaliser(problem, each))
    (low, high), start = target.bounds, target.points(quick)
    # Walkers that agree in a coordinate, as on a bound, could never part in it.
    margin = 1e-3 * (high - low) * rng.random(start.shape)
    start = np.clip(start, low + margin, high - margin)
    start = start[np.isfinite(target(start))]
    sampled = _influential(target, start)
    points = rng.uniform(low, high, (count, len(low)))  # the others keep their flat prior

    def density(moving: np.ndarray) -> np.ndarray:
        whole = np.tile(start[0], (len(moving), 1))
        whole[:, sampled] = moving
        return target(whole)

    walkers = FEWEST_WALKERS * -(-WALKERS_PER_COORDINATE * int(sampled.sum()) // FEWEST_WALKERS)
    first = rng.choice(start[:, sampled], walkers, replace=walkers > len(start))
    chains = sample(density, first, rng)
    pooled = chains.points.reshape(-1, sampled.sum())
    points[:, sampled] = rng.choice(pooled, count, replace=count > len(pooled))
    x, uncertain, dispersion = target.parts(points)
    draws = problem.draws(x, uncertain)
    chances = softmax(target.log_priors(x, draws), axis=1)
    chosen = np.array([rng.choice(len(row), p=row) for row in chances])
    given = replace(target.hypotheses.take(chosen), dispersion=dispersion, uncertain=uncertain)
    return PosteriorDraws(x, draws, given, failed=0, convergence=chains.convergence)

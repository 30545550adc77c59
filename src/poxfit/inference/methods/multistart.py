"""The best fit: many starts go downhill together, and lmfit takes the best to convergence."""

from dataclasses import dataclass, replace
from functools import cached_property
from keyword import iskeyword

import lmfit
import numpy as np
from lmfit.minimizer import MinimizerResult
from scipy.special import softmax
from scipy.stats import qmc

from poxfit.errors import InputError
from poxfit.inference.methods.laplace import WALKS, Laplace, hypotheses, laplace_approximation
from poxfit.inference.methods.levenberg_marquardt import (
    finite_differences,
    levenberg_marquardt,
    sum_of_squares,
)
from poxfit.inference.problem import Conditions, Problem
from poxfit.observation.noise import deviance_residuals

CANDIDATES = 256
STARTS = 32  # a quarter as many where priors point the way, or in a pool
POOL_GAIN = 0.1  # in deviance: a search in a pool stops here, well within the estimates' own error
MOST_TURNS, SETTLED = 12, 1e-3  # the second in deviance
HOPS, JUMP = 2, 2.0  # the second in each coordinate, so mostly on the log scale
LAST_TRIES = 5  # of lmfit, each from where the one before ran out of steps
# Where priors point the way, only so many starts go on after so many rounds.
FINALISTS, HEAT_ROUNDS = 2, 5

NO_SOLUTION = 1e8  # stands for a residual that is not finite
NEGLIGIBLE_GAIN = 0.05  # in deviance: creeping along a flat ridge changes no fitted count


@dataclass(frozen=True)
class Optimum:
    """One row for each of the `hypotheses`: a single row if nothing varies or is doubted."""

    problem: Problem
    rows: np.ndarray
    given: Conditions
    laplaces: list[Laplace]
    weights: np.ndarray  # each row's posterior probability
    best: int  # the row that is reported: the likeliest walk, under the likeliest priors
    converged: bool
    lmfit_result: MinimizerResult | None

    @property
    def x(self) -> np.ndarray:
        return self.rows[self.best]

    @property
    def conditions(self) -> Conditions:
        return self.given.take([self.best])

    @property
    def laplace(self) -> Laplace:
        return self.laplaces[self.best]

    @cached_property
    def deviance_residuals(self) -> np.ndarray:
        dispersion = self.problem.dispersion(self.laplace.dispersion)
        return deviance_residuals(self.problem.counts, self.expected, dispersion)

    @cached_property
    def expected(self) -> np.ndarray:
        """The mean of each count, at the best values."""
        return self.problem.expected_at(self.x[None])[0]


def _likeliest(weights: np.ndarray, walks: int) -> int:
    """The row of the likeliest walk, under the likeliest widths of the priors."""
    by_walk = weights.reshape(-1, walks)
    priors = by_walk.sum(axis=1).argmax()
    return int(priors * walks + by_walk[priors].argmax())


def find_optimum(problem: Problem, rng: np.random.Generator) -> Optimum:
    box = problem.unknowns.bounds
    given, log_prior = hypotheses(problem)
    walks = len(log_prior) // (1 + len(problem.doubted))
    rows = np.repeat(_best_starts(problem, given.stretch[::walks], rng), walks, axis=0)
    enough = POOL_GAIN if problem.in_pool else 1e-3
    if problem.squares:
        rows, given = _least_squares(problem, rows, given)[:2]
    for _ in range(5):  # the outer loop: fit at a fixed dispersion, then estimate that anew
        rows = levenberg_marquardt(problem.under(given), rows, box, enough, rounds=40).x
        laplaces = [laplace_approximation(problem, x, given.take([i])) for i, x in enumerate(rows)]
        dispersion = np.array([each.dispersion for each in laplaces])
        moved = np.abs(np.log(dispersion / given.dispersion)).max()
        given = replace(given, dispersion=dispersion)
        if moved < 0.3 or problem.squares:
            break
    weights = softmax([each.evidence for each in laplaces] + log_prior)
    best = _likeliest(weights, walks)
    if problem.in_pool:
        return Optimum(problem, rows, given, laplaces, weights, best, False, None)
    for _ in range(LAST_TRIES):
        rows[best], converged, result = _converge(problem, rows[best], given.take([best]))
        if converged:
            break
    return Optimum(problem, rows, given, laplaces, weights, best, converged, result)


def _least_squares(
    problem: Problem, x: np.ndarray, given: Conditions
) -> tuple[np.ndarray, Conditions, np.ndarray]:
    """Fit at fixed standard deviations and estimate them anew, in turn. Also gives each cost.

    Papers' models have long flat valleys, so this goes on for as long as the best row gains.
    """
    assert problem.squares
    least = np.inf
    for _ in range(MOST_TURNS):
        given = replace(given, sd=problem.squares.sd(problem.expected_at(x) - problem.counts))
        found = levenberg_marquardt(problem.under(given), x, problem.unknowns.bounds, 0, rounds=100)
        x, cost = found.x, found.cost - 2 * problem.squares.log_normaliser(given.sd)
        if least - cost.min() < SETTLED:
            break
        least = cost.min()
    return x, given, cost


def _own_values(problem: Problem) -> np.ndarray:
    """The model's own values, moved inside the bounds: on a bound a search can stick."""
    unknowns, values = problem.unknowns, problem.model.values(problem.choices.fixed)
    low, high = unknowns.bounds
    x = np.zeros(unknowns.size)
    for i, (name, scale) in enumerate(unknowns.scales.items()):
        x[i] = scale.position(values[name])
        if name in problem.with_prior:
            x[i] = problem.prior(name, values)[0]
    return np.clip(x, low + (high - low) / 100, high - (high - low) / 100)


def _candidates(
    problem: Problem, own: np.ndarray, stretch: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The model's `own` values, then a Latin hypercube over the priors, or else the bounds."""
    unknowns, values = problem.unknowns, problem.model.values(problem.choices.fixed)
    low, high = (bound.copy() for bound in unknowns.bounds)
    for i, name in enumerate(unknowns.estimated):
        if name in problem.with_prior:
            spread = problem.prior(name, values)[1]
            spread *= dict(zip(problem.doubted, stretch, strict=True)).get(name, 1)
            low[i], high[i] = np.clip(own[i] + spread * np.array([-2, 2]), low[i], high[i])
    candidates = np.tile(own, (CANDIDATES, 1))
    if count := len(unknowns.estimated):
        cube = qmc.LatinHypercube(count, seed=rng).random(CANDIDATES - 1)
        candidates[1:, :count] = low[:count] + cube * (high - low)[:count]
    return candidates


def _leaders(cost: np.ndarray, owner: np.ndarray, count: int) -> np.ndarray:
    """The rows of least cost, so many for each owner in turn."""
    order = cost.argsort()
    return np.concatenate([order[owner[order] == each][:count] for each in np.unique(owner)])


def _hopping(
    problem: Problem, x: np.ndarray, owner: np.ndarray, given: Conditions, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Search again from around each owner's best row (basin hopping; Wales and Doye 1997).

    A rate that has sunk to nothing feels no slope, and would never come back otherwise.
    """
    box = problem.unknowns.bounds
    for hops_left in reversed(range(HOPS + 1)):
        cost = sum_of_squares(problem.residuals(x, given.take(owner)))
        kept = _leaders(cost, owner, FINALISTS + 1)
        owner = owner[kept]
        x, reached, cost = _least_squares(problem, x[kept], given.take(owner))
        if hops_left:
            best = _leaders(cost, owner, 1)
            given, rows = reached.take(best), best.repeat(STARTS // 2)
            jumps = rng.normal(0, JUMP, x[rows].shape)
            jumps[:: STARTS // 2] = 0
            owner, start = owner[rows], np.clip(x[rows] + jumps, *box)
            x = levenberg_marquardt(problem.under(given.take(owner)), start, box, rounds=60).x
    return x, owner, cost


def _best_starts(problem: Problem, stretches: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A row for each set of widths of the priors. The searches go downhill together."""
    box, own, sets = problem.unknowns.bounds, _own_values(problem), np.arange(len(stretches))
    given = replace(problem.conditions(np.full(len(sets), WALKS[1])), stretch=stretches)
    candidates = np.vstack([_candidates(problem, own, stretch, rng) for stretch in stretches])
    residuals = problem.residuals(candidates, given.take(sets.repeat(CANDIDATES)))
    costs = sum_of_squares(residuals).reshape(len(sets), -1)
    if not np.isfinite(costs).any(axis=1).all():
        raise InputError(
            f"{problem.model.source}: the model has no solution for any values tried within the "
            "bounds. Check `set`, `estimate` and `population`, and try `poxfit simulate`."
        )
    # The nearest candidates often share a valley, so the others are taken as they come.
    half = (STARTS // 4 if problem.with_prior or problem.in_pool else STARTS) // 2
    chosen = np.concatenate(
        [CANDIDATES * i + np.union1d(np.argsort(costs[i])[:half], np.arange(half)) for i in sets]
    )
    enough = POOL_GAIN if problem.in_pool else 1e-2
    x, owner = candidates[chosen], chosen // CANDIDATES
    if problem.with_prior:
        heat = levenberg_marquardt(problem.under(given.take(owner)), x, box, enough, HEAT_ROUNDS)
        kept = _leaders(heat.cost, owner, FINALISTS)
        x, owner = heat.x[kept], owner[kept]
    minimum = levenberg_marquardt(problem.under(given.take(owner)), x, box, enough, rounds=60)
    x, cost = minimum.x, minimum.cost
    if problem.squares and any(problem.squares.noise):
        x, owner, cost = _hopping(problem, x, owner, given, rng)
    x = x[_leaders(cost, owner, 1)]
    function = problem.under(given)
    if not problem.unknowns.estimated:
        return x
    # A parameter that the counts do not feel keeps the model's value.
    at_x = function(x, sets)
    change = finite_differences(function, x, sets, at_x, box[1])
    reset = np.where(np.abs(change).max(axis=2) < 1e-5, own, x)
    no_worse = sum_of_squares(function(reset, sets)) < sum_of_squares(at_x) + 1e-4
    return np.where(no_worse[:, None], reset, x)


def _names_of(problem: Problem) -> list[str]:
    """The estimated parameters, then each walk's log multiplier at each knot, by its date."""
    unknowns, clock = problem.unknowns, problem.observations.clock
    walks = [
        f"log_{name}_change_{clock.date(time):%Y_%m_%d}"
        for name in unknowns.varying
        for time in unknowns.knots[1:]
    ]
    names: list[str] = []
    for name in [*unknowns.estimated, *walks]:
        while iskeyword(name) or name in names:  # lmfit takes only Python's names: not `lambda`
            name += "_"
        names.append(name)
    return names


def _converge(
    problem: Problem, x: np.ndarray, given: Conditions
) -> tuple[np.ndarray, bool, MinimizerResult | None]:
    """The last steps, by lmfit, in the model's own names and units.

    Gives the coordinates, whether they converged, and lmfit's result if anything is estimated.
    """
    if not len(x):
        return x, True, None
    unknowns, row = problem.unknowns, np.zeros(1, dtype=int)
    function = replace(problem, tolerance=1e-8).under(given)
    low, high = unknowns.bounds
    inside = np.clip(x, low + 1e-6, high - 1e-6)
    parameters = lmfit.Parameters()
    values, least, most = map(unknowns.in_units, (inside, low, high))
    for i, name in enumerate(_names_of(problem)):
        parameters.add(name, values[i], min=least[i], max=most[i])

    def position(parameters: lmfit.Parameters) -> np.ndarray:
        return unknowns.from_units(np.array([each.value for each in parameters.values()]))[None]

    def residuals(parameters: lmfit.Parameters) -> np.ndarray:
        found = function(position(parameters), row)[0]
        return np.nan_to_num(found, nan=NO_SOLUTION, posinf=NO_SOLUTION, neginf=-NO_SOLUTION)

    def jacobian(parameters: lmfit.Parameters) -> np.ndarray:
        at = position(parameters)
        by_coordinate = finite_differences(function, at, row, function(at, row), high)[0].T
        return by_coordinate / unknowns.units_per_step(at[0])

    # Deviance residuals have unit variance already, so the covariance is not rescaled.
    minimizer = lmfit.Minimizer(residuals, parameters, scale_covar=False, max_nfev=100)
    with np.errstate(all="ignore"):
        result = minimizer.least_squares(
            jac=jacobian, x_scale=unknowns.units_per_step(inside), ftol=1e-7, xtol=None
        )
    # The errors of running totals are not independent.
    if problem.squares and any(problem.squares.summed):
        result.errorbars, result.covar = False, None
        for each in result.params.values():
            each.stderr = each.correl = None
    end = position(result.params)[0]
    before, after = (sum_of_squares(function(each[None], row))[0] for each in (x, end))
    converged = bool(result.success or before - after < NEGLIGIBLE_GAIN)
    return (end if after < before else x), converged, result

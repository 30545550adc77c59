"""One value of a parameter for all places: the optimum of their joint posterior.

Each place is fitted with the others' normal likelihoods as its prior, and leaves one of its own.
When that settles, all the fits have the same value (Laplace propagation; cost linear in places).
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from poxfit.counts.counts import Counts
from poxfit.errors import InputError
from poxfit.incidence.estimate import stream
from poxfit.incidence.incidence import Incidence
from poxfit.inference.blas import one_blas_thread
from poxfit.inference.methods.laplace import laplace_approximation
from poxfit.inference.methods.levenberg_marquardt import levenberg_marquardt
from poxfit.inference.methods.multistart import Optimum, find_optimum
from poxfit.inference.posing import pose
from poxfit.inference.problem import Conditions, Problem
from poxfit.inference.settings import FitRequest
from poxfit.inference.shared_prior import Normal, SharedEstimate, SharedPrior
from poxfit.intervals import Z95
from poxfit.model.model import Model
from poxfit.notices import Notice
from poxfit.notices.pooling import PoolCode

MOST_SWEEPS = 12
SETTLED = 0.05  # the largest move in a sweep, in standard deviations
TOLD_BY_COUNTS = 0.5  # the share of the prior's variance that may be left, for `identified`


@one_blas_thread()
def share_parameters(
    places: Mapping[str, tuple[Counts, FitRequest, Incidence | None]],
    model: Model,
    names: Sequence[str],
) -> tuple[dict[str, SharedPrior], list[Notice]]:
    """Each place's prior. One that cannot be fitted is left out, and its own fit then says why."""
    problems = {}
    for place, (counts, request, incidence) in places.items():
        with suppress(InputError):
            problems[place] = pose(counts, model, request, incidence=incidence, shared=names)
    if not problems:
        return {}, []
    # A prior may be written in terms of a place's counts. The largest place's stands for all.
    largest_first = sorted(problems, key=lambda n: -np.nansum(problems[n].observations.main_counts))
    prior = SharedPrior(names=list(names), normal=_own_prior(problems[largest_first[0]], names))
    optima = {}
    for place in largest_first:
        problem = replace(problems[place], shared_prior=prior, least_squares=False, in_pool=True)
        with suppress(InputError):
            optima[place] = find_optimum(problem, stream(places[place][1].seed, "starts"))
    if not optima:
        return {}, []
    found, settled = _propagate(list(optima.values()), prior)
    notices = [] if settled else [PoolCode.SHARED_UNSETTLED(names=prior.names)]
    return dict(zip(optima, found, strict=True)), notices


def _own_prior(problem: Problem, names: Sequence[str]) -> Normal:
    """The model file's, in the search's coordinates. Without one, the bounds act as a weak one."""
    values, moments = problem.model.values(problem.choices.fixed), []
    for name in names:
        scale = problem.unknowns.scales[name]
        low, high = scale.position(scale.low), scale.position(scale.high)
        vague = (low + high) / 2, high - low
        moments.append(problem.prior(name, values) if name in problem.with_prior else vague)
    mean, sd = np.array(moments, dtype=float).T
    return Normal.of(mean, np.diag(sd**2))


def _natural(normal: Normal) -> np.ndarray:
    """The precision, with its product with the mean as a last column. These add over places."""
    precision = np.linalg.inv(normal.covariance)
    return np.column_stack([precision, precision @ normal.mean])


def _normal(natural: np.ndarray) -> Normal:
    covariance = np.linalg.inv(natural[:, :-1])
    return Normal.of(covariance @ natural[:, -1], (covariance + covariance.T) / 2)


@dataclass
class _Place:
    problem: Problem
    x: np.ndarray
    given: Conditions
    likelihood: np.ndarray  # of the shared coordinates, as `_natural` has it

    def refit(self, others: np.ndarray) -> None:
        prior = SharedPrior(names=self.problem.shared, normal=_normal(others))
        problem = replace(self.problem, shared_prior=prior)
        at, bounds = problem.shared_columns, problem.unknowns.bounds
        function = problem.under(self.given)
        x = levenberg_marquardt(function, self.x[None], bounds, enough=1e-4).x[0]
        try:
            found = laplace_approximation(problem, x, self.given)
        except np.linalg.LinAlgError:  # no solution beside x: this place keeps what it said before
            return
        self.x = x
        self.given = replace(self.given, dispersion=found.dispersion[None])
        # Laplace's approximation counts the bounds as a prior, which is no evidence of this place.
        of_bounds = np.diag(problem.unknowns.precision_of_bounds[at])
        own = np.linalg.inv(found.covariance[np.ix_(at, at)]) - others[:, :-1] - of_bounds
        sizes, directions = np.linalg.eigh(own)
        own = directions * sizes.clip(0) @ directions.T
        shift = (own + others[:, :-1]) @ self.x[at] - others[:, -1]
        self.likelihood = np.column_stack([own, shift])


def _propagate(optima: Sequence[Optimum], shared: SharedPrior) -> tuple[list[SharedPrior], bool]:
    """Each place's prior, and whether they settled. `optima` are fits under `shared` alone."""
    prior = shared.normal
    total = _natural(prior)
    places = [_Place(o.problem, o.x, o.conditions, np.zeros_like(total)) for o in optima]
    first = optima[0].problem
    low, high = (bound[first.shared_columns] for bound in first.unknowns.bounds)
    mean, settled = np.array(prior.mean), False
    for sweep in range(MOST_SWEEPS):
        for place in places:
            others = total - place.likelihood
            place.refit(others)
            total = others + place.likelihood
        joint, before = _normal(total), mean
        mean, sd = np.clip(joint.mean, low, high), np.sqrt(np.diag(joint.covariance))
        if settled := bool(sweep and (np.abs(mean - before) < SETTLED * sd).all()):
            break

    estimates = {}
    for i, name in enumerate(shared.names):
        ends = np.clip(mean[i] + Z95 * sd[i] * np.array([0, -1, 1]), low[i], high[i])
        value, least, most = first.unknowns.scales[name].value(ends)
        variance_before = min(prior.covariance[i][i], (high[i] - low[i]) ** 2 / 12)
        status = "identified" if sd[i] ** 2 < TOLD_BY_COUNTS * variance_before else "unidentified"
        if status == "identified" and min(mean[i] - low[i], high[i] - mean[i]) < SETTLED * sd[i]:
            status = "at_bound"
        estimates[name] = SharedEstimate(value=value, low=least, high=most, status=status)
    of_others = [_normal(total - place.likelihood) for place in places]
    priors = [SharedPrior(names=shared.names, normal=n, estimates=estimates) for n in of_others]
    return priors, settled

"""The last steps to the optimum, by lmfit, in the model's own names and units."""

from dataclasses import replace
from keyword import iskeyword

import lmfit
import numpy as np
from lmfit.minimizer import MinimizerResult

from poxfit.inference.methods.levenberg_marquardt import finite_differences, sum_of_squares
from poxfit.inference.problem import Conditions, Problem

NO_SOLUTION = 1e8  # stands for a residual that is not finite
NEGLIGIBLE_GAIN = 0.05  # in deviance: creeping along a flat ridge changes no fitted count


def names_of(problem: Problem) -> list[str]:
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


def converge(
    problem: Problem, x: np.ndarray, given: Conditions
) -> tuple[np.ndarray, bool, MinimizerResult | None]:
    """The coordinates, whether they converged, and lmfit's result if anything is estimated."""
    if not len(x):
        return x, True, None
    unknowns, row = problem.unknowns, np.zeros(1, dtype=int)
    function = replace(problem, tolerance=1e-8).under(given)
    low, high = unknowns.bounds
    inside = np.clip(x, low + 1e-6, high - 1e-6)
    parameters = lmfit.Parameters()
    values, least, most = map(unknowns.in_units, (inside, low, high))
    for i, name in enumerate(names_of(problem)):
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

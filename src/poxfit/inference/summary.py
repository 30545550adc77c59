"""From an estimation to its figures, tables and warnings."""

import hashlib

import numpy as np

from poxfit.inference.blas import one_blas_thread
from poxfit.inference.curves import goodness, group_table, split_misfit
from poxfit.inference.diagnostics import diagnose
from poxfit.inference.estimates import parameter_table, r0_of, summarise_parameters
from poxfit.inference.estimation import Estimation
from poxfit.inference.methods.laplace import likelihood_by_dispersion
from poxfit.inference.methods.multistart import Optimum
from poxfit.inference.methods.profile import profile_table
from poxfit.inference.result import FitResult
from poxfit.inference.rt import current_rt
from poxfit.inference.series_forecast import series_forecast


@one_blas_thread()
def summarise(found: Estimation) -> FitResult:
    optimum, fit = found.optimum, found.fitted_model
    problem = optimum.problem
    model, seen = problem.model, problem.observations
    estimates = summarise_parameters(fit, problem, found.profiles)
    rt = current_rt(found.rt, found.today.note)
    by_group = group_table(fit, seen)
    return FitResult(
        model=model.source,
        preset=model.preset,
        loss=problem.loss,
        time_unit=model.file.time_unit,
        start=seen.clock.start,
        end=seen.end,
        parameters=estimates.parameters,
        r0=r0_of(fit),
        rt=rt,
        detection_changes=list(model.detection_changes),
        r2=goodness(found.fitted),
        dispersion=dict(zip(problem.known, optimum.laplace.dispersion, strict=True)),
        noise=_noise(optimum),
        aic=_aic(optimum),
        counts_hash=_counts_hash(optimum),
        mcmc=found.posterior.convergence,
        notices=[*seen.notices, *split_misfit(by_group), *diagnose(found, estimates, rt)],
        draws=fit,
        tables={
            "fitted": found.fitted,
            "rt": found.rt,
            "parameters": parameter_table(estimates),
            "levels": by_group,
            "profiles": profile_table(found.profiles),
            "forecast_series": series_forecast(found),
        },
    )


def _noise(optimum: Optimum) -> dict[str, float | None]:
    """Each series' standard deviation, if the model file asks for them."""
    squares = optimum.problem.squares
    if not (squares and any(squares.noise)):
        return {}
    return dict(zip(optimum.problem.known, optimum.given.sd[optimum.best], strict=True))


def _counts_hash(optimum: Optimum) -> str:
    """Of what the likelihood is of."""
    problem, seen = optimum.problem, optimum.problem.observations
    ends = [seen.clock.date(time).toordinal() for time in seen.t1]
    summed = problem.squares.summed if problem.squares and _noise(optimum) else []
    return hashlib.sha256(np.concatenate([ends, problem.counts, summed]).data).hexdigest()[:12]


def _aic(optimum: Optimum) -> float:
    problem = optimum.problem
    if problem.squares and _noise(optimum):
        given = optimum.conditions
        misfit = problem.residuals(optimum.x[None], given)[0, : len(problem.counts)]
        likelihood = problem.squares.log_normaliser(given.sd)[0] - misfit @ misfit / 2
        of_noise = np.isnan(problem.squares.stated).sum()
    else:
        likelihood = likelihood_by_dispersion(problem, optimum.expected).max(axis=1).sum()
        of_noise = len(problem.known)
    # Priors and walks tie parameters down, so there the effective number is counted.
    tied = problem.with_prior or problem.unknowns.varying
    freedom = (optimum.laplace.freedom if tied else problem.unknowns.size) + of_noise
    return 2 * freedom - 2 * likelihood

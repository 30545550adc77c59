"""From counts to the best values and the draws. Start here."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, Counts
from poxfit.errors import InputError
from poxfit.incidence.estimate import estimate_incidence, has_dated_cases, stream
from poxfit.incidence.incidence import Incidence
from poxfit.inference.blas import one_blas_thread
from poxfit.inference.curves import fitted_table
from poxfit.inference.fitted_model import FittedModel
from poxfit.inference.methods import mcmc
from poxfit.inference.methods.multistart import Optimum, find_optimum
from poxfit.inference.methods.profile import Profile, trace_profiles
from poxfit.inference.methods.rml import PosteriorDraws, draw
from poxfit.inference.posing import lead_ins, pose
from poxfit.inference.rt import RtToday, rt_table, today
from poxfit.inference.settings import FitRequest
from poxfit.inference.shared_prior import SharedPrior
from poxfit.model.model import Model

DRAWS = 256
CHAIN_DRAWS = 1000  # kept from the chains, for all later stages

MOST_PERIODS = 10_000  # 27 years of days; a fit of many more would seem never to end


@dataclass(frozen=True, repr=False)
class Estimation:
    """Draws and profiles are made when first needed."""

    optimum: Optimum
    request: FitRequest
    incidence: Incidence | None  # None where no cases are counted

    @cached_property
    def posterior(self) -> PosteriorDraws:
        posterior = draw(self.optimum, DRAWS, stream(self.request.seed, "draws"))
        if posterior.failed > DRAWS / 2:
            raise InputError(
                f"{self.optimum.problem.model.source}: the model has no solution for most values "
                "of the `uncertain` parameters. Narrow their bounds."
            )
        if self.request.intervals == "mcmc":
            rng = stream(self.request.seed, "chains")
            return mcmc.draw(self.optimum.problem, posterior, CHAIN_DRAWS, rng)
        return posterior

    @cached_property
    def today(self) -> RtToday:
        problem, rng = self.optimum.problem, stream(self.request.seed, "today")
        best = problem.draws(self.optimum.x[None])
        return today(problem, best, self.posterior.draws, self.incidence, rng)

    @cached_property
    def fitted_model(self) -> FittedModel:
        problem, x = self.optimum.problem, self.optimum.x[None]
        seen, choices = problem.observations, problem.choices
        estimates = {name: float(value[0]) for name, value in problem.unknowns.values(x).items()}
        return FittedModel(
            model=problem.model,
            clock=seen.clock,
            end=seen.end,
            best=self.today.best,
            draws=self.today.draws,
            given=choices.fixed | estimates,
            estimated=choices.estimated,
            uncertain=choices.uncertain,
            series_seen=tuple(name for name, counts in seen.series.items() if np.nansum(counts)),
        )

    @cached_property
    def profiles(self) -> dict[str, Profile]:
        return trace_profiles(self.optimum)

    @cached_property
    def fitted(self) -> pd.DataFrame:
        """A model with constant rates shows its own curve, however the counts end."""
        problem, rng = self.optimum.problem, stream(self.request.seed, "bands")
        if not problem.unknowns.varying:
            return fitted_table(problem, problem.draws(self.optimum.x[None]), self.posterior, rng)
        posterior = replace(self.posterior, draws=self.today.draws)
        return fitted_table(problem, self.today.best, posterior, rng)

    @cached_property
    def rt(self) -> pd.DataFrame:
        rng = stream(self.request.seed, "rt")
        return rt_table(self.optimum.problem, self.today, self.posterior.given.walk, rng)


def incidence_for(
    counts: Counts, model: Model, request: FitRequest, days_ahead: int = 182
) -> Incidence | None:
    """None unless the model observes cases, and some period has a count of them."""
    if not has_dated_cases(counts) or CASES not in model.file.observe:
        return None
    priors, people = model.file.incidence, request.population
    return estimate_incidence(
        counts, request, request.seed, priors=priors, population=people, days_ahead=days_ahead
    )


@one_blas_thread()
def estimate(
    counts: Counts,
    model: Model,
    request: FitRequest,
    place: str = "",
    *,
    incidence: Incidence | None = None,
    shared: SharedPrior | None = None,
) -> Estimation:
    """Without an `incidence`, that of these counts alone is taken."""
    if len(counts.periods) > MOST_PERIODS:
        raise InputError(
            f"{place}data: {len(counts.periods):,} periods are over the limit of {MOST_PERIODS:,} "
            "for a fit. Add them up with `every: week`, or keep one outbreak with `from` and `to`."
        )
    incidence = incidence or incidence_for(counts, model, request)
    optima: list[Optimum] = []
    for lead_in in lead_ins(counts, model, request, place):
        names = shared.names if shared else ()
        problem = pose(counts, model, request, place, incidence, names, lead_in)
        problem = replace(problem, shared_prior=shared)
        # Evidence compares only fits to the same counts.
        if not optima or len(problem.counts) == len(optima[0].problem.counts):
            optima.append(find_optimum(problem, stream(request.seed, "starts")))
    optimum = max(optima, key=lambda each: each.laplace.evidence)
    return Estimation(optimum, request, incidence)

"""From counts to the best values and the draws. Start here."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from poxfit.counts.counts import Counts
from poxfit.errors import InputError
from poxfit.inference.borrowed import Borrowed
from poxfit.inference.curves import fitted_table
from poxfit.inference.fitted_model import FittedModel
from poxfit.inference.levels import freed_by_level
from poxfit.inference.methods import mcmc
from poxfit.inference.methods.multistart import Optimum, find_optimum
from poxfit.inference.methods.profile import Profile, trace_profiles
from poxfit.inference.methods.rml import Posterior, draw
from poxfit.inference.problem import Problem
from poxfit.inference.rt import rt_table
from poxfit.inference.settings import FitRequest, Ranges, choose
from poxfit.model.analysis.reproduction import require_infection
from poxfit.model.model import Model
from poxfit.notices.observation import ObservationCode
from poxfit.observation.leading_zeros import outbreak_start
from poxfit.observation.periods import Observations, observe

DRAWS = 256
CHAIN_DRAWS = 1000  # kept from the chains, for all later stages

MOST_PERIODS = 10_000  # 27 years of days; a fit of many more would seem never to end


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Random numbers of its own for each step, so that the order of calls changes nothing."""
    return np.random.default_rng([seed, *purpose.encode()])


@dataclass(frozen=True, repr=False)
class Estimation:
    """Draws and profiles are made when first needed."""

    optimum: Optimum
    request: FitRequest
    draws: int = DRAWS

    @cached_property
    def posterior(self) -> Posterior:
        posterior = draw(self.optimum, self.draws, stream(self.request.seed, "draws"))
        if posterior.failed > self.draws / 2:
            raise InputError(
                f"{self.optimum.problem.model.source}: the model has no solution for most values "
                "of the `uncertain` parameters. Narrow their bounds."
            )
        if self.request.intervals == "mcmc":
            rng = stream(self.request.seed, "chains")
            return mcmc.draw(self.optimum.problem, posterior, CHAIN_DRAWS, rng)
        return posterior

    @cached_property
    def fitted_model(self) -> FittedModel:
        problem, x = self.optimum.problem, self.optimum.x[None]
        seen, choices = problem.observations, problem.choices
        estimates = {name: float(value[0]) for name, value in problem.unknowns.values(x).items()}
        return FittedModel(
            model=problem.model,
            clock=seen.clock,
            end=seen.end,
            best=problem.draws(x),
            draws=self.posterior.draws,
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
        rng = stream(self.request.seed, "bands")
        return fitted_table(self.optimum.problem, self.fitted_model.best, self.posterior, rng)

    @cached_property
    def rt(self) -> pd.DataFrame:
        rng = stream(self.request.seed, "rt")
        return rt_table(self.optimum.problem, self.fitted_model.best, self.posterior, rng)


def _require_enough_people(problem: Problem, place: str) -> None:
    """Without births or waning, nobody falls ill twice."""
    flows = problem.model.file.flows.values()
    pools = {flow.source for flow in flows if flow.new_infection}
    renewed = any(flow.target in pools and flow.source not in pools for flow in flows)
    cases = np.nansum(problem.observations.cases)
    if not renewed and cases > (people := problem.choices.fixed.get("population", np.inf)):
        raise InputError(
            f"{place}population: {people:,.0f} is fewer than the {cases:,.0f} cases. Give it in "
            "people, not in thousands or millions."
        )


def _require_few_enough_periods(counts: Counts, place: str) -> None:
    if len(counts.periods) > MOST_PERIODS:
        raise InputError(
            f"{place}data: {len(counts.periods):,} periods are over the limit of {MOST_PERIODS:,} "
            "for a fit. Add them up with `every: week`, or keep one outbreak with `from` and `to`."
        )


def _observe_from_outbreak_start(
    counts: Counts, model: Model, request: FitRequest, estimated: Ranges, place: str, pooled: bool
) -> Observations:
    """Time 0 moves past leading zeros, unless it is given or something else is tied to it."""
    free = estimated.keys() & model.file.infected and "t" not in model.equations.names_in_rates
    if request.start or not free or not (start := outbreak_start(counts, pooled)):
        return observe(counts, model, request, place)
    try:
        seen = observe(counts, model, request.model_copy(update={"start": start}), place)
    except InputError:  # the first cases have only just come, so the zeros are needed
        return observe(counts, model, request, place)
    return replace(seen, notices=[*seen.notices, ObservationCode.LEADING_ZEROS(start=start)])


def pose(
    counts: Counts,
    model: Model,
    request: FitRequest,
    place: str = "",
    rough: bool = False,
    borrowed: Borrowed | None = None,
) -> Problem:
    """What a fit has to solve."""
    _require_few_enough_periods(counts, place)
    estimated = choose(model, request, place).estimated
    require_infection(model)
    model = model.changing_detection(request.detection_changes)
    seen = _observe_from_outbreak_start(counts, model, request, estimated, place, bool(borrowed))
    model = model.starting(seen.clock.start)
    choices = freed_by_level(model, choose(model, request, place, seen.series), request, seen.among)
    if borrowed:  # a place without deaths still takes the others' fatality ratio
        shared = {name: estimated[name] for name in borrowed.shared}
        choices = replace(choices, estimated=choices.estimated | shared)
    problem = Problem(model, seen, choices, request.loss, rough=rough, borrowed=borrowed)
    _require_enough_people(problem, place)
    return problem


def estimate(
    counts: Counts,
    model: Model,
    request: FitRequest,
    place: str = "",
    draws: int = DRAWS,
    rough: bool = False,
    borrowed: Borrowed | None = None,
) -> Estimation:
    problem = pose(counts, model, request, place, rough, borrowed)
    return Estimation(find_optimum(problem, stream(request.seed, "starts")), request, draws)

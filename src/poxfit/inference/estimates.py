"""Each parameter's value, interval and status."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.stats import spearmanr

from poxfit.counts.counts import DEATHS
from poxfit.inference.fitted_model import FittedModel
from poxfit.inference.intervals import R0, Parameter
from poxfit.inference.methods.profile import Profile
from poxfit.inference.problem import Problem
from poxfit.intervals import BAND, Z95, Interval
from poxfit.model.analysis.disease_free import susceptible
from poxfit.model.analysis.idle import idle_parameters, unused_parameters
from poxfit.model.analysis.reproduction import basic_reproduction, reproduction_at_start
from poxfit.observation.imported import IMPORTED_RATE
from poxfit.observation.periods import Observations

# Below this share infected, a change of detection is undone by scaling the whole outbreak.
DEPLETION = 0.05
SAME_R0 = 0.02  # relative; a smaller gap would not show in two digits


@dataclass(frozen=True)
class Estimates:
    parameters: dict[str, Parameter]
    attack_rate: float  # infections over the susceptibles of time 0
    detection_hidden: bool  # it is estimated, and nothing in the counts sets the scale


def interval(best: float, draws: np.ndarray) -> dict[str, float]:
    finite = draws[np.isfinite(draws)]
    low, high = np.quantile(finite, BAND) if len(finite) else (np.nan, np.nan)
    return {"value": float(best), "low": min(float(low), best), "high": max(float(high), best)}


def _attack_rate(fit: FittedModel, seen: Observations) -> float:
    """In the susceptible group that is hit hardest."""
    model, best = fit.model, fit.best
    if "infections" not in model.counted:
        return 0.0
    solution = model.solve(seen.t1[-1:], best.values, best.courses)
    infections = solution.total("infections")[0, 0]
    sources = {model.file.flows[name].source for name in model.counted["infections"]}
    pools = [name for name in susceptible(model, best.values) if name in sources]
    sizes = np.array([best.values[name][0] for name in pools])
    if not pools:
        return 0.0
    # A group's losses count only as far as infections can explain them.
    lost = np.minimum(sizes - [solution.state(name)[0, 0] for name in pools], infections)
    return float(min(max(infections / sizes.sum(), (lost / sizes).max()), 1))


def summarise_parameters(
    fit: FittedModel, problem: Problem, profiles: dict[str, Profile]
) -> Estimates:
    model, seen = fit.model, problem.observations
    attack_rate = _attack_rate(fit, seen)
    of_deaths = model.quantities["death_detection"].value
    follows = "death_detection" not in fit.given and bool(of_deaths.names)
    deaths_set_scale = DEATHS in fit.series_seen and not follows
    hidden = "detection" in profiles and attack_rate < DEPLETION and not deaths_set_scale
    regular = [name for name, each in model.file.observe.items() if not each.optional]
    unasked = idle_parameters(model, [*regular, *seen.series])
    unused = unused_parameters(model, fit.best.values, seen.series)
    chosen, priors = fit.given.keys() - fit.uncertain.keys(), _priors(problem, fit)
    parameters = {}
    for name, quantity in model.quantities.items():
        initial = name in model.compartments or name in model.stratification.compartments
        if (initial or name in unasked or name == IMPORTED_RATE) and name not in fit.given:
            continue
        source = name
        if name == "death_detection" and follows and of_deaths.leaf == "detection":
            source = "detection"
        figures = interval(float(fit.best.values[source][0]), fit.draws.values[source])
        status = "fixed"
        if source in profiles:
            figures, status = _profiled(fit, source, figures, profiles[source], hidden)
        parameters[name] = Parameter(
            **figures,
            status=status,
            unit=quantity.unit,
            about=quantity.about,
            prior=priors.get(name),
            used=name in chosen or name not in unused,
        )
    for name, from_all in problem.shared_prior.estimates.items() if problem.shared_prior else ():
        parameters[name] = parameters[name].model_copy(update=dict(from_all))
    return Estimates(parameters, attack_rate, hidden)


def _profiled(
    fit: FittedModel, name: str, figures: dict[str, float], profile: Profile, detection_hidden: bool
) -> tuple[dict[str, float], str]:
    """With its status. Without a prior, an end that the counts leave open is its bound."""
    status, open_ends, values = profile.status, profile.open_ends, fit.draws.values
    if detection_hidden and name == "detection":
        status, open_ends = "unidentified", (True, True)
    elif detection_hidden and _tied(values[name], values["detection"]):
        status = "unidentified"
    for end, is_open, bound in zip(("low", "high"), open_ends, profile.bounds, strict=True):
        if is_open and not fit.model.quantities[name].prior:
            figures = figures | {end: bound}
    # The search's coordinates round a little.
    return {end: float(np.clip(each, *profile.bounds)) for end, each in figures.items()}, status


def _priors(problem: Problem, fit: FittedModel) -> dict[str, tuple[float, float]]:
    """The 95% interval of each, at the others' fitted values."""
    best = {name: values[0] for name, values in fit.best.values.items()}
    problem = replace(problem, shared_prior=None)  # what other places tell is data, not the prior
    ends = {}
    for name in problem.with_prior:
        centre, spread = problem.prior(name, best)
        positions = centre + np.array([-Z95, Z95]) * spread
        ends[name] = tuple(problem.unknowns.scales[name].value(positions).tolist())
    return ends


def r0_of(fit: FittedModel) -> R0:
    model, best, draws = fit.model, fit.best.values, fit.draws.values
    settled, at_start = basic_reproduction(model, best), reproduction_at_start(model, best).observed
    figures = interval(float(settled.observed[0]), basic_reproduction(model, draws).observed)
    by_host = {host: number[0] for host, number in settled.by_host.items()}
    found = R0.model_validate(figures | {"by_host": by_host})
    if np.isfinite(at_start[0]) and not np.isclose(settled.observed[0], at_start[0], rtol=SAME_R0):
        of_draws = reproduction_at_start(model, draws).observed
        found.at_start = Interval(**interval(float(at_start[0]), of_draws))
    return found


def parameter_table(estimates: Estimates) -> pd.DataFrame:
    """parameters.csv: those that were set or estimated, and the others on which the fit rests."""
    rows = [
        (name, e.value, e.low, e.high, e.status, *(e.prior or (None, None)), e.unit, e.about)
        for name, e in estimates.parameters.items()
        if e.used
    ]
    columns = ["parameter", "value", "low", "high", "status", "prior_low", "prior_high"]
    return pd.DataFrame(rows, columns=[*columns, "unit", "about"])


def _tied(one: np.ndarray, other: np.ndarray) -> bool:
    if not np.ptp(one) or not np.ptp(other):
        return False
    return bool(abs(spearmanr(one, other).statistic) > 0.7)

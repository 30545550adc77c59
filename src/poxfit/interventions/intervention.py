"""Turn a scenario into parameters over time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from math import ceil

import numpy as np

from poxfit.errors import InputError
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.changes import direct_changes, modest_effort, pulled, with_changes
from poxfit.interventions.checks import check_needs
from poxfit.interventions.settings import Scenario
from poxfit.model.draws import Draws
from poxfit.model.model import Model, Values
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.levers import Lever
from poxfit.observation.clock import Clock

# A ramp times a fitted course is curved, and is followed in this many straight pieces.
RAMP_PIECES = 16


@dataclass(frozen=True)
class Intervention:
    """A scenario on a fit's clock."""

    name: str
    scenario: Scenario
    first: date
    strength: PiecewiseLinear  # from 0 to 1
    lasting: PiecewiseLinear  # the same without its end: what is owed then is still given
    at_once: PiecewiseLinear  # without its ramp too
    efforts: Mapping[str, float | np.ndarray]  # by lever: a number, or a column by draw

    @classmethod
    def of(cls, name: str, scenario: Scenario, first: date, clock: Clock) -> "Intervention":
        times, strength = [clock.time(first), clock.time(first + scenario.ramp)], [0.0, 1.0]
        if scenario.to:
            end = clock.after(scenario.to)
            if end < times[1]:
                times[1], strength[1] = end, (end - times[0]) / (times[1] - times[0])
            times, strength = [*times, end, end], [*strength, strength[1], 0.0]
        course = PiecewiseLinear(np.array(times), np.array([strength]))
        lasting = PiecewiseLinear(course.times[:2], course.values[:, :2])
        at_once = PiecewiseLinear(course.times[[0, 0]], np.array([[0.0, 1.0]]))
        return cls(name, scenario, first, course, lasting, at_once, scenario.levers)


def days_until(fit: FittedModel, day: date) -> int:
    """From time 0 to the end of a day."""
    return (day - fit.clock.start).days + 1


def weekly_days(fit: FittedModel, horizon: date, most: int) -> range:
    """Days from time 0, before the horizon's end, that lie whole weeks from the end of the data.

    They are several weeks apart if there would be over `most`.
    """
    last, seen = days_until(fit, horizon), days_until(fit, fit.end)
    step = 7 * ceil(last / 7 / most)
    return range(seen % step, last, step)


def checked_horizon(
    fit: FittedModel, ahead: date | timedelta, scenarios: Mapping[str, Scenario]
) -> date:
    """A measure with no day to act on would avert 0, and look like a finding."""
    zero, end = fit.clock.start, fit.end
    horizon = end + ahead if isinstance(ahead, timedelta) else ahead
    if horizon < zero:
        raise InputError(f"horizon: {horizon} is before time 0 ({zero}). Give a later date.")
    for name, scenario in scenarios.items():
        if isinstance(scenario.start, date) and scenario.start > horizon:
            raise InputError(
                f"scenarios.{name}.from: {scenario.start} is after the horizon ({horizon}; the "
                f"data end on {end}). Give an earlier `from` or a later `horizon`."
            )
        if scenario.to and scenario.to < zero:
            raise InputError(
                f"scenarios.{name}.to: {scenario.to} is before time 0 ({zero}). Give a later date."
            )
    starts = [scenario.start for scenario in scenarios.values()] or [None]
    if horizon <= end and None in starts:
        raise InputError(
            f"horizon: {horizon} is not after the end of the data ({end}), where scenarios "
            "without a `from` begin. Give a later date, or a length of time like `26 weeks`."
        )
    return horizon


def with_group_levers(fit: FittedModel, levers: Collection[str]) -> FittedModel:
    """The same fit, of a model that has those of these levers which are for one group."""
    model = fit.model.with_group_levers(levers)
    if model is fit.model:
        return fit

    def completed(draws: Draws) -> Draws:
        values = model.values(draws.values).items()
        return Draws({n: np.broadcast_to(v, len(draws)) for n, v in values}, draws.courses)

    return replace(fit, model=model, best=completed(fit.best), draws=completed(fit.draws))


def usable_levers(fit: FittedModel) -> dict[str, Lever]:
    """Those that need nothing which only a scenario would set."""
    levers = fit.model.file.levers.items()
    return {name: lever for name, lever in levers if held_names(fit) >= set(lever.needs)}


def interventions_of(
    fit: FittedModel, scenarios: Mapping[str, Scenario]
) -> dict[str, Intervention]:
    """With no scenarios, each of the model's levers at a modest effort."""
    scenarios = scenarios or {
        name: Scenario.model_validate({"levers": {name: modest_effort(lever, fit.best.values)}})
        for name, lever in usable_levers(fit).items()
    }
    found = {}
    for name, scenario in scenarios.items():
        first = fit.clock.start if scenario.start == "start" else scenario.start
        first = first or fit.end + timedelta(days=1)
        check_needs(fit.model, scenario, held_names(fit), f"scenarios.{name}")
        if scenario.to and scenario.to < first:
            raise InputError(
                f"scenarios.{name}: it ends ({scenario.to}) before it starts ({first}). "
                "Give it an earlier `from` or a later `to`."
            )
        found[name] = Intervention.of(name, scenario, first, fit.clock)
    return found


def held_names(fit: FittedModel) -> set[str]:
    """What has a value of its own, and so does not follow the model file's formula."""
    return {*fit.given, *fit.estimated, *fit.uncertain}


def _on_knots(course: PiecewiseLinear, knots: np.ndarray) -> PiecewiseLinear:
    """The same course, given by its values just before and just after each of these knots."""
    sides = np.stack([course.at(knots, "left"), course.at(knots, "right")], axis=2)
    return PiecewiseLinear(knots.repeat(2), sides.reshape(len(sides), -1))


def changed_by(
    intervention: Intervention, model: Model, baseline: Draws, held: Collection[str]
) -> tuple[Draws, tuple[str, ...]]:
    """The changed draws, and the parameters that would go beyond their limits."""
    switches, courses = intervention.strength.times, dict(baseline.courses)
    ramp = np.linspace(switches[0], switches[1], RAMP_PIECES + 1)
    knots = np.unique(np.concatenate([switches, ramp, *(c.times for c in courses.values())]))
    at_zero = {name: value[:, None] for name, value in baseline.values.items()}
    before = at_zero | {name: _on_knots(course, knots).values for name, course in courses.items()}
    initial = _initial_values(model, at_zero, held, intervention.scenario)
    in_force = _full_strength(model, before, held, intervention, initial)
    lags, capped = _lags(model, before | in_force), []
    at_once = {name for lever in model.file.levers.values() for name in lever.at_once}
    for name, wanted in in_force.items():
        if name not in model.file.parameters or np.all(wanted == before[name]):
            continue
        low, high = model.limits(name)
        full = np.clip(wanted, np.minimum(low, before[name]), np.maximum(high, before[name]))
        if np.any(np.abs(full - wanted) > 0):
            capped.append(name)
        strength = intervention.lasting if name in lags else intervention.strength
        if name in at_once:
            strength = intervention.at_once
        if full.shape[1] > 1:
            strength = _on_knots(strength, knots)
        part = before[name] + strength.values * (full - before[name])
        path = np.where(strength.values == 1, full, part)
        courses[name] = PiecewiseLinear(strength.times + lags.get(name, 0), path)
    values = baseline.values | {name: value[:, 0] for name, value in initial.items()}
    return Draws(values, courses), tuple(capped)


def _lags(model: Model, values: Values) -> dict[str, float]:
    """How long after the scenario each of the levers' `later` parameters changes."""
    lags = {
        name: max(float(np.ravel(days.evaluate(values))[0]), 0) / model.days
        for lever in model.file.levers.values()
        for name, days in lever.later.items()
    }
    for part, whole in model.stratification.group_parameters.items():
        if whole in lags:
            lags[part] = lags[whole]
    return lags


def _initial_values(
    model: Model, values: Values, held: Collection[str], scenario: Scenario
) -> dict[str, np.ndarray]:
    """The state at time 0 is what a measure meets: a change of rate leaves it alone."""
    if scenario.start != "start":
        return {}
    rates = model.equations.names_in_rates & set(model.file.parameters)
    changes = {n: v for n, v in direct_changes(scenario, values).items() if n not in rates}
    changed = with_changes(model, values, changes, held)
    initial = {name: value for name, value in changed.items() if name in model.compartments}
    # No solution, rather than one that starts from fewer than nobody.
    return {n: np.where(v < np.minimum(values[n], 0), np.nan, v) for n, v in initial.items()}


def _full_strength(
    model: Model, values: Values, held: Collection[str], intervention: Intervention, initial: Values
) -> dict[str, np.ndarray]:
    """All that changes: first by `set` and `scale`, then by each lever in turn."""
    direct = direct_changes(intervention.scenario, values) | dict(initial)
    still = {*held, *model.compartments, *direct}
    changed = with_changes(model, values, direct, still)
    for name, effort in intervention.efforts.items():
        so_far = {**values, **changed}
        direct = pulled(model.file.levers[name], effort, so_far)
        still |= set(direct)
        changed |= with_changes(model, so_far, direct, still)
    return changed

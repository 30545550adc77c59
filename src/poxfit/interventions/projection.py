"""A fit carried past the data under an outlook, with and without each plan."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from poxfit.forecasting.outlooks import CONTINUING_SHARE, SETTLED_RT, under
from poxfit.forecasting.settings import Outlook
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.plans import Plan, held_names, on_knots, under_plan
from poxfit.model.draws import Draws
from poxfit.model.model import Model, Solution
from poxfit.model.solvers.ode import TOLERANCE
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.notices import Notice
from poxfit.notices.scenarios import ScenarioCode
from poxfit.observation.model import ObservationModel

# A ramp times a fitted course is curved, and is followed in this many straight pieces.
RAMP_PIECES = 16
SAME_DOSES = 1e-6  # a smaller share of the doses given is the solver's error


@dataclass(frozen=True)
class Simulation:
    """Draws under one plan, solved."""

    draws: Draws
    solution: Solution
    capped: tuple[str, ...] = ()  # what the plan pushed beyond its limits

    def outcomes(self, times: np.ndarray) -> dict[str, np.ndarray]:
        """By draw and time: totals as reported, then the compartments that the model names."""
        solution, model = self.solution, self.solution.model
        at = np.searchsorted(solution.times, times)
        observation, since_0 = ObservationModel(model), np.zeros(len(times))
        totals = {
            name: observation.expected(name, solution, self.draws, since_0, times)
            if name in observation.series
            else solution.total(name)[:, at]
            for name in model.counted
        }
        levels = [name for name in model.file.outcomes if name not in totals]
        return totals | {name: solution.state(name)[:, at] for name in levels}

    def doses_beyond(self, baseline: "Simulation") -> np.ndarray:
        """By draw: those given by the last time, less the baseline's."""
        levers = self.solution.model.file.levers.values()
        counters = sorted({lever.doses for lever in levers if lever.doses})
        given, usual = (
            sum((run.solution.state(name)[:, -1] for name in counters), np.zeros(len(self.draws)))
            for run in (self, baseline)
        )
        return np.where(np.abs(given - usual) <= SAME_DOSES * given, 0, given - usual)


def project(
    fit: FittedModel, plans: Sequence[Plan], times: np.ndarray, outlook: Outlook
) -> Iterator[Simulation]:
    """The baseline and then each plan, by the equations. Row 0 is the best fit."""
    return paired_runs(fit.model, draws_under(fit, outlook), held_names(fit), plans, times)


def best_and_draws(fit: FittedModel) -> Draws:
    """The best values in row 0, then the draws."""
    best, draws = fit.best, fit.draws
    courses = {}
    for name, course in draws.courses.items():
        rows = np.broadcast_to(course.values, (len(draws), len(course.times)))
        courses[name] = PiecewiseLinear(course.times, np.vstack([best.courses[name].values, rows]))
    return Draws({n: np.append(best.values[n], v) for n, v in draws.values.items()}, courses)


def draws_under(fit: FittedModel, outlook: Outlook) -> Draws:
    """The best fit is row 0, so a draw meets the same outlook in every stage."""
    return under(outlook, fit.model, best_and_draws(fit), fit.clock.after(fit.end))


def with_outlook(fit: FittedModel, outlook: Outlook) -> FittedModel:
    """For what uses the best fit alone. Under a mix, that slows at the middle pace."""
    return replace(fit, best=under(outlook, fit.model, fit.best, fit.clock.after(fit.end)))


def outlook_notice(fit: FittedModel, outlook: Outlook) -> Notice:
    if outlook == "continues":
        code = ScenarioCode.LAST_VALUE_HOLDS if fit.best.courses else ScenarioCode.RATES_HOLD
        return code(end=fit.end, parameters=list(fit.best.courses))
    low, high = SETTLED_RT
    if outlook == "slows":
        return ScenarioCode.OUTLOOK_SLOWS(end=fit.end, low=low, high=high)
    return ScenarioCode.OUTLOOK_MIX(end=fit.end, low=low, high=high, share=CONTINUING_SHARE)


def values_at(model: Model, draws: Draws, time: float) -> dict[str, np.ndarray]:
    """Parameters and states by draw. The states are NaN in a draw without a solution."""
    times = np.array([time])
    solution = model.solve(times, draws.values, draws.courses)
    return (
        draws.values
        | {name: course.at(times)[:, 0] for name, course in draws.courses.items()}
        | {name: np.maximum(solution.state(name)[:, 0], 0) for name in model.equations.state_index}
    )


def paired_runs(
    model: Model,
    draws: Draws,
    held: Collection[str],
    plans: Sequence[Plan],
    times: np.ndarray,
    tolerance: float = TOLERANCE,
) -> Iterator[Simulation]:
    """The baseline, then each plan.

    All take the same steps until they differ, so the solver's error cancels: a plan that
    changes nothing averts exactly 0, and so does any plan before it starts.
    """
    switches = np.concatenate([np.zeros(1), *(plan.strength.times for plan in plans)])
    if draws.courses:
        spans = [plan.strength.times[:2] for plan in plans]
        ramps = [np.linspace(first, full, RAMP_PIECES + 1) for first, full in spans]
        knots = np.unique(
            np.concatenate([switches, *ramps, *(c.times for c in draws.courses.values())])
        )
        courses = {name: on_knots(course, knots) for name, course in draws.courses.items()}
    else:
        knots, courses = np.zeros(1), {}
    baseline = Draws(draws.values, courses)
    changed = [under_plan(model, baseline, held, plan, knots) for plan in plans]
    # The solver works on what has a course and stops where one bends, so all get the same.
    added = [(n, c) for own, _ in changed for n, c in own.courses.items() if n not in courses]
    level = {name: PiecewiseLinear(np.zeros(1), draws.values[name][:, None]) for name, _ in added}
    stops = np.concatenate([switches, *(course.times for _, course in added)])
    times = np.union1d(times, stops[(stops >= 0) & (stops <= times[-1])])
    times = ObservationModel(model).times(times)
    for own, capped in [(baseline, ()), *changed]:
        whole = Draws(own.values, level | own.courses)
        yield Simulation(whole, model.solve(times, whole.values, whole.courses, tolerance), capped)

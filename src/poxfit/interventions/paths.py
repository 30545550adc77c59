"""The forecast's paths, and the factor on all new infections that makes any model follow them.

    factor(t) = infections that the path needs at t / those that the model would have at t

The model is solved once with that quotient in its equations. The factor is then read off, and is
the same course with and without a measure.
"""

from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from poxfit.counts.counts import CASES
from poxfit.durations import WEEK
from poxfit.incidence.incidence import Incidence
from poxfit.inference.transmission import rt_in
from poxfit.intervals import RECENT_DAYS
from poxfit.interventions.projection import Simulation
from poxfit.model.draws import Draws
from poxfit.model.model import Model
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.formulas.expressions import Expression, named, number
from poxfit.model.spec.schema import Quantity
from poxfit.observation.imported import IMPORTED_RATE

# Parameters, by names that no model file can use.
FACTOR, NEEDED, LEAST, MOST = "the factor", "infections needed", "least factor", "most factor"
FIRST_KNOTS = (2, 4)  # days; then one a week
# Where a path outgrows the susceptible, transmission does not rise without end to make up for it.
MOST_RT, MOST_RISE = 3.0, (2.0, 20.0)
# Under this many cases a week a path is one of stray cases, which says only that spread has ended.
STRAY_CASES, ENDED_RT = 0.25, 0.8
HELD_WEEKS = 8  # whose mean factor holds after the forecast ends
TRACE = 1e-9  # infections


def typical_paths(incidence: Incidence, count: int) -> np.ndarray:
    """The numbers of so many paths, whose next four weeks lie at even quantiles of all paths'."""
    periods = max((incidence.days[incidence.past :].cumsum() <= RECENT_DAYS).sum(), 1)
    order = incidence.coming[:, :periods].sum(axis=1).argsort(kind="stable")
    return np.sort(order[((np.arange(count) + 0.5) / count * len(order)).astype(int)])


@dataclass(frozen=True)
class Paths:
    """Running totals of reported cases, by path and day. Row 0, for the best fit, is the median."""

    days: np.ndarray  # from the end of the fit's data
    counts: np.ndarray
    expected: np.ndarray  # without the scatter of single reports

    @classmethod
    def of(cls, incidence: Incidence, end: date, chosen: np.ndarray) -> Self:
        opens = incidence.start[incidence.first_open :]
        days = (np.append(opens, incidence.end[-1] + 1) - np.datetime64(end)).astype(int) - 1
        median = np.median(incidence.expected, axis=0)
        counts, expected = (
            np.pad(np.vstack([median, each[chosen]]), ((0, 0), (1, 0))).cumsum(axis=1, dtype=float)
            for each in (incidence.cases, incidence.expected)
        )
        return cls(days, counts, expected)

    def take(self, rows: np.ndarray) -> "Paths":
        return Paths(self.days, self.counts[rows], self.expected[rows])

    def without_scatter(self) -> "Paths":
        return Paths(self.days, self.expected, self.expected)

    def between(self, days: np.ndarray) -> np.ndarray:
        """(path, period): the counts from each day to the next, spread smoothly over a period."""
        so_far = PchipInterpolator(self.days, self.counts, axis=1)
        return np.diff(so_far(days.clip(self.days[0], self.days[-1]))).clip(0)


def steered(model: Model, draws: Draws, now: float, paths: Paths) -> tuple[Model, Draws]:
    """A model with the factor, and draws that follow the paths row by row. Row 0 is the best fit.

    The other draws are put in a new order, so that a high one meets a high path.
    """
    days = np.union1d(FIRST_KNOTS, np.arange(0, paths.days[-1] + 1, WEEK))
    knots, factored = now + days / model.days, _with_factor(model)
    draws = Draws(draws.values | {FACTOR: np.ones(len(draws))}, draws.courses)
    # A discrete model goes on from a whole step.
    times = np.union1d([max(now - RECENT_DAYS / model.days, 0), np.floor(now)], knots)
    usual = Simulation.of(factored, draws, times)
    soon = np.diff(usual.outcomes(knots[(days == 0) | (days == RECENT_DAYS)])[CASES])
    ranks = paths.between(np.array([0, RECENT_DAYS]))[1:, 0].argsort(kind="stable").argsort()
    rows = np.append(0, 1 + soon[1:, 0].argsort(kind="stable")[ranks])
    states = usual.solution.states[rows]
    usual = Simulation(draws.take(rows), replace(usual.solution, states=states))

    imported = _imported_share(usual, now)
    if imported.any():
        usual = _with_imports(usual, knots, imported * _weekly_cases(paths, days[None]))
    limits = _limits(usual, days, knots, paths, imported)
    guided = _with_quotient(model)
    values = usual.draws.values | dict.fromkeys(limits, np.ones(len(draws)))
    courses = usual.draws.courses | {name: _from_now(knots, each) for name, each in limits.items()}
    run = usual.continued(guided, Draws(values, courses), now)
    factor = np.nan_to_num(guided.equations.named(run.point(knots))[FACTOR], nan=1)
    factor = np.column_stack([factor, factor[:, -HELD_WEEKS:].mean(axis=1)])
    knots = np.append(knots, knots[-1])
    courses = usual.draws.courses | {FACTOR: _from_now(knots, factor)}
    return factored, Draws(usual.draws.values, courses)


def _from_now(knots: np.ndarray, values: np.ndarray) -> PiecewiseLinear:
    """1 before the first knot."""
    return PiecewiseLinear(np.append(knots[0], knots), np.insert(values, 0, 1, axis=1))


def _weekly_cases(paths: Paths, days: np.ndarray) -> np.ndarray:
    """(path, day): the expected rate on these days, which are (path or 1, day)."""
    weeks = np.arange(0, paths.days[-1] + 1, WEEK)
    logs = np.log(paths.without_scatter().between(weeks) + TRACE)
    # The last infections are reported after the paths end, so the last trend is carried on.
    middles = np.append(weeks[1:], weeks[-1] + 3 * WEEK) - WEEK / 2
    logs = np.column_stack([logs, 2 * logs[:, -1] - logs[:, -4]])
    each = zip(np.broadcast_to(days, (len(logs), days.shape[1])), logs, strict=True)
    return np.exp([np.interp(own, middles, path) for own, path in each])


def _imported_share(usual: Simulation, now: float) -> np.ndarray:
    """(draw, 1): of the last four weeks' cases. The fit holds imports at those weeks' mean."""
    if not (course := usual.draws.courses.get(IMPORTED_RATE)):
        return np.zeros((len(usual.draws), 1))
    recent = np.array([max(now - RECENT_DAYS / usual.model.days, 0), now])
    rate = np.diff(usual.outcomes(recent)[CASES]) / np.diff(recent)
    return np.nan_to_num(course.at(recent[1:]) / (rate + TRACE)).clip(0, 1)


def _with_imports(usual: Simulation, knots: np.ndarray, weekly: np.ndarray) -> Simulation:
    """They keep their share of each path, so that local spread need not make up for them."""
    course = usual.draws.courses[IMPORTED_RATE]
    past = course.times <= knots[0]
    rates = np.hstack([course.values[:, past], weekly * usual.model.days / WEEK])
    changed = {IMPORTED_RATE: PiecewiseLinear(np.append(course.times[past], knots), rates)}
    return replace(usual, draws=Draws(usual.draws.values, usual.draws.courses | changed))


def _limits(
    usual: Simulation, days: np.ndarray, knots: np.ndarray, paths: Paths, imported: np.ndarray
) -> dict[str, np.ndarray]:
    """By draw and knot: the infections that are needed, and the bounds on the factor."""
    reported, lag, regardless = _reporting(usual, knots[days % WEEK == 0])
    cases = _weekly_cases(paths, days + lag)
    local = (1 - imported) * cases - np.where(imported > 0, 0, regardless)
    needed = local.clip(0) / reported * usual.model.days / WEEK
    with np.errstate(all="ignore"):
        rt = np.nan_to_num(rt_in(usual.at(knots[:1]), usual.draws), nan=1)[:, None]
        most, ended = np.clip(MOST_RT / rt, *MOST_RISE), np.minimum(ENDED_RT / rt, 1)
    fixed = (cases < STRAY_CASES) | np.isnan(needed)
    return {
        NEEDED: np.nan_to_num(needed),
        LEAST: np.where(fixed, ended, 0),
        MOST: np.where(fixed, ended, most),
    }


def _reporting(usual: Simulation, weeks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By draw: the cases reported for each infection, their mean lag in days, and the cases a
    week that come with no infection here. From runs with and without one more week of spread.
    """

    def stopped(time: float) -> np.ndarray:
        stop = PiecewiseLinear(np.array([time, time]), np.array([[1.0, 0.0]]))
        draws = Draws(usual.draws.values, usual.draws.courses | {FACTOR: stop})
        totals = usual.continued(usual.model, draws, weeks[0]).outcomes(weeks)
        return np.diff([totals["infections"], totals[CASES]])

    without = stopped(weeks[0])
    infections, cases = stopped(weeks[1]) - without
    known = (infections.sum(axis=1) > TRACE) & (cases.sum(axis=1) > 0)
    total = np.where(known, cases.sum(axis=1), np.nan)
    lag = np.nan_to_num(WEEK * cases @ np.arange(cases.shape[1]) / total)
    return (total / infections.sum(axis=1))[:, None], lag[:, None], without[1, :, -1:]


@lru_cache(maxsize=16)
def _with_factor(model: Model) -> Model:
    return _rewritten(model, [FACTOR], {})


@lru_cache(maxsize=16)
def _with_quotient(model: Model) -> Model:
    infections = number(TRACE)
    for name in model.hosts.infections:
        infections = Expression("+", (infections, model.file.flows[name].rate))
    quotient = Expression("/", (named(NEEDED), infections))
    factor = Expression("max", (named(LEAST), Expression("min", (named(MOST), quotient))))
    return _rewritten(model, [NEEDED, LEAST, MOST], {FACTOR: factor})


def _rewritten(model: Model, parameters: list[str], lets: dict[str, Expression]) -> Model:
    file, flows = model.file, dict(model.file.flows)
    for name in model.hosts.infections:
        rate = Expression("*", (named(FACTOR), flows[name].rate))
        flows[name] = flows[name].model_copy(update={"rate": rate})
    added = dict.fromkeys(parameters, Quantity.model_validate({"value": 1}))
    changes = {"parameters": file.parameters | added, "let": file.let | lets, "flows": flows}
    return replace(model, file=file.model_copy(update=changes))

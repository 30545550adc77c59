"""How much of each lever is enough, and what waiting costs."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache

import numpy as np
import pandas as pd

from poxfit.inference.fitted_model import FittedModel, stacked
from poxfit.interventions.changes import greatest_effort, pulled, with_changes
from poxfit.interventions.intervals import interval
from poxfit.interventions.intervention import Intervention, held_names, usable_levers, weekly_days
from poxfit.interventions.projection import Simulation, values_at
from poxfit.interventions.settings import Scenario
from poxfit.model.analysis.disease_free import disease_free_state, infection_free_flows
from poxfit.model.analysis.reproduction import effective_reproduction
from poxfit.model.draws import Draws
from poxfit.model.model import Model, Solution
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.formulas.expressions import parse
from poxfit.model.spec.levers import Lever

CAMPAIGN = 84  # days for which a lever that moves people, as vaccination does, may run
HALVINGS = 8  # of the range in which the least effort lies
NEAR_ONE = 1e-4  # from an R this near, a straight line ends the search
EFFORTS = 10  # by MOST_STARTS first days, in the table of both
MOST_STARTS = 16
LEAST = [
    *("lever", "unit", "when", "date", "r", "verdict", "effort", "effort_low", "effort_high"),
    *("most", "r_at_most", "chance"),
]
SWEEP = ["lever", "unit", "start", "effort", "outcome", "averted", "averted_percent"]


def least_effort(fit: FittedModel) -> pd.DataFrame:
    """For each lever, the least effort that takes R below 1: at time 0, and when the data end."""
    model, rows = fit.model, []
    if not (model.file.levers and model.hosts.infections):
        return pd.DataFrame(columns=LEAST)
    draws, frozen = stacked(fit.best, fit.draws), _without_infection(model)
    moments = {"start": fit.clock.start, "now": fit.end + timedelta(days=1)}
    for when, day in moments.items():
        time = fit.clock.time(day)
        moment, without = _moment(model, draws, time), None
        for name, lever in usable_levers(fit).items():
            r = _r_under(lever, frozen, fit, moment, time)
            most, everyone = greatest_effort(lever, fit.best.values), np.arange(len(draws))
            if without is None:
                without = r(np.zeros(len(draws)), everyone)
            at_most = r(np.full(len(draws), most), everyone)
            efforts = np.select([np.isnan(without + at_most), without < 1], [np.nan, 0], np.inf)
            open_rows = np.flatnonzero(np.isinf(efforts) & (at_most < 1))
            efforts[open_rows] = _bisect(r, most, open_rows, without[open_rows], at_most[open_rows])
            found = interval("effort", efforts, efforts[0])
            rows.append(
                {"lever": name, "unit": lever.unit, "when": when, "date": day, "r": without[0]}
                | {"verdict": _verdict(efforts[0]), "most": most, "r_at_most": at_most[0]}
                | {key: value if np.isfinite(value) else np.nan for key, value in found.items()}
                | {"chance": np.isfinite(pd.Series(efforts[1:]).dropna()).mean()}
            )
    return pd.DataFrame(rows, columns=LEAST)


def _verdict(effort: float) -> str:
    if np.isnan(effort):
        return "R is undefined"
    return "already below 1" if effort == 0 else "not enough" if np.isinf(effort) else "enough"


def _moment(model: Model, draws: Draws, time: float) -> dict[str, np.ndarray]:
    """Parameters and states by draw. At time 0 the state is disease-free, so that R is R0."""
    if time > 0:
        return values_at(model, draws, time)
    values = draws.values | {n: c.at(np.zeros(1))[:, 0] for n, c in draws.courses.items()}
    totals = dict.fromkeys(model.file.totals, np.zeros(len(draws)))
    return values | totals | disease_free_state(model, values)


@lru_cache(maxsize=16)
def _without_infection(model: Model) -> Model:
    """The model with the outbreak held still, so that it cannot do a lever's work for it."""
    free = infection_free_flows(model)
    flows = {
        name: flow if name in free else flow.model_copy(update={"rate": parse(0)})
        for name, flow in model.file.flows.items()
    }
    return replace(model, file=model.file.model_copy(update={"flows": flows}))


def _r_under(
    lever: Lever, frozen: Model, fit: FittedModel, moment: dict[str, np.ndarray], time: float
) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """R as a function of the effort in some rows of the draws."""
    model = fit.model
    held = {*held_names(fit), *model.compartments}
    # Flows out of the recovered or isolated do not make a campaign: they protect nobody.
    sources = {flow.source for flow in model.file.flows.values() if flow.new_infection}
    flows = {name: model.file.flows[name] for name in infection_free_flows(model)}
    moving = model.equations.inputs([n for n, f in flows.items() if {f.source, f.target} & sources])
    span = np.array([CAMPAIGN / model.days])

    def r(effort: np.ndarray, rows: np.ndarray) -> np.ndarray:
        point = {name: value[rows] for name, value in moment.items()}
        before = {name: point[name] for name in model.quantities}
        changes = with_changes(model, before, pulled(lever, effort, before), held)
        states = np.zeros((len(rows), 1, model.equations.size))
        campaign = bool(moving & changes.keys()) and effort.any()
        if campaign:
            states = frozen.solve(span, before | changes).states
        for name, column in model.equations.state_index.items():
            if not campaign or name in model.file.totals:
                states[:, 0, column] += point[name]
        solution = Solution(model, np.array([time]), states)
        return effective_reproduction(solution, before | changes, {})[:, 0]

    return r


def _bisect(
    r: Callable[[np.ndarray, np.ndarray], np.ndarray],
    most: float,
    rows: np.ndarray,
    r_low: np.ndarray,
    r_high: np.ndarray,
) -> np.ndarray:
    """Where R crosses 1, given R at no effort and at the most. For most levers it is a line."""
    low, high = np.zeros(len(rows)), np.full(len(rows), most)
    for step in range(HALVINGS + 1):
        crossing = low + (high - low) * np.nan_to_num((r_low - 1) / (r_low - r_high), nan=1)
        if (np.minimum(r_low - 1, 1 - r_high) < NEAR_ONE).all() or step == HALVINGS:
            break
        tried = (low + high) / 2 if step else crossing
        found = r(tried, rows)
        enough = found < 1
        low, high = np.where(enough, low, tried), np.where(enough, tried, high)
        r_low, r_high = np.where(enough, r_low, found), np.where(enough, found, r_high)
    return crossing


def effort_by_start(fit: FittedModel, horizon: date) -> pd.DataFrame:
    """What each lever averts at the fitted values, by its effort and its first day."""
    model, clock = fit.model, fit.clock
    if not (days := np.array(weekly_days(fit, horizon, MOST_STARTS))).size:
        return pd.DataFrame(columns=SWEEP)
    # A row for each first day and effort, so that a lever takes one solve.
    first, steps = days.repeat(EFFORTS), np.tile(np.arange(1, EFFORTS + 1), len(days))
    begun = np.stack([first[:, None] < days, first[:, None] <= days], axis=2)
    strength = PiecewiseLinear(days.repeat(2) / clock.days, 1.0 * begun.reshape(len(first), -1))
    end, idle = np.array([clock.after(horizon)]), Scenario.model_validate({})
    baseline = Simulation.of(model, fit.best.take(0 * first), np.union1d(strength.times, end))
    without, left_out = baseline.outcomes(end), ("infections", *model.stratification.parts)
    starts, rows = [clock.start + timedelta(days=day) for day in first.tolist()], []
    for name, lever in usable_levers(fit).items():
        sizes = greatest_effort(lever, fit.best.values) * steps / EFFORTS
        sweep = Intervention(
            name, idle, starts[0], strength, strength, strength, {name: sizes[:, None]}
        )
        totals = baseline.under(sweep, held_names(fit)).outcomes(end)
        for outcome in [each for each in model.counted if each not in left_out] or without:
            usual = without[outcome][0, 0]
            averted = usual - totals[outcome][:, 0]
            cells = zip(starts, sizes, averted, 100 * averted / (usual or np.inf), strict=True)
            rows += [(name, lever.unit, day, size, outcome, *rest) for day, size, *rest in cells]
    return pd.DataFrame(rows, columns=SWEEP)

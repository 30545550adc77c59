"""What drives R0, the size of the outbreak, and the cases that each scenario averts."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.intervention import Intervention, days_until, held_names, interventions_of
from poxfit.interventions.outlooks import Future
from poxfit.interventions.projection import Simulation, main_outcome
from poxfit.interventions.result import ScenarioResult
from poxfit.interventions.settings import Scenario
from poxfit.model.analysis.reproduction import basic_reproduction
from poxfit.model.draws import Draws
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.loading import IMPLIED, ORDER
from poxfit.model.spec.ranges import Range, Spread
from poxfit.notices.sensitivity import SensitivityCode
from poxfit.sensitivity import ranking, sobol
from poxfit.sensitivity.hypercube import ROUNDING, hypercube
from poxfit.sensitivity.settings import DUMMY, Sensitivity

R0 = "r0"
AVERTED = "averted_"
TOLERANCE = 10 * ROUNDING  # of a solver step; the error of a result is far smaller
DATES = 16  # at which PRCC over time is taken
GRID = 41  # points on each side of the R0 contour map
BATCH = 5000  # draws solved at once, which bounds the memory
COLUMNS = {
    "samples": [DUMMY],
    "prcc": ranking.COLUMNS,
    "prcc_over_time": ["output", "parameter", "date", "prcc", "low", "high"],
    "sobol": sobol.COLUMNS,
    "ranges": ["parameter", "shape", "low", "high", "fitted"],
    "r0_contour": ["x_parameter", "y_parameter", "x", "y", R0],
}


@dataclass(frozen=True)
class Experiment:
    """The fitted model as a function of some of its parameters."""

    fit: FittedModel
    names: dict[str, str]  # each parameter by its label in the tables
    measures: Mapping[str, Intervention]
    times: np.ndarray  # the last is the horizon

    def outputs(self, inputs: pd.DataFrame) -> pd.DataFrame:
        return at_horizon(self.paths(inputs))

    def paths(self, inputs: pd.DataFrame) -> dict[str, np.ndarray]:
        """Each output by draw and time. R0 and the cases averted have one column."""
        parts = [self._paths(inputs.iloc[at : at + BATCH]) for at in range(0, len(inputs), BATCH)]
        return {name: np.vstack([part[name] for part in parts]) for name in parts[0]}

    def _paths(self, inputs: pd.DataFrame) -> dict[str, np.ndarray]:
        model, end = self.fit.model, self.times[-1:]
        draws = varied(self.fit, {n: inputs[key].to_numpy() for key, n in self.names.items()})
        held = {*held_names(self.fit), *self.names.values()}
        starts = [each.strength.times[0] for each in self.measures.values()]
        times = np.union1d(self.times, np.clip(starts, 0, end))
        baseline = Simulation.of(model, draws, times, TOLERANCE)
        paths = baseline.outcomes(self.times)
        paths = {n: path for n, path in paths.items() if n not in model.stratification.parts}
        for name, intervention in self.measures.items():
            outcome, run = main_outcome(model), baseline.under(intervention, held)
            paths[AVERTED + name] = paths[outcome][:, -1:] - run.outcomes(end)[outcome]
        if not model.hosts.infections:
            return paths
        return {R0: basic_reproduction(model, draws.values).observed[:, None]} | paths


def at_horizon(paths: Mapping[str, np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame({name: path[:, -1] for name, path in paths.items()})


def drivers(
    future: Future,
    settings: Sensitivity,
    scenarios: Mapping[str, Scenario],
    horizon: date,
    seed: int,
) -> ScenarioResult:
    """The tables of docs/sensitivity.md."""
    fit = future.at_best()
    model, clock = fit.model, fit.clock
    days = np.unique(np.ceil(np.linspace(0, days_until(fit, horizon), DATES + 1)[1:]))
    measures = interventions_of(fit, scenarios) if model.counted else {}
    levers = [name for each in measures.values() for name in each.efforts]
    wanted = chosen_spreads(fit, settings, levers)
    spreads = {name: spread for name, spread in wanted.items() if spread.high > spread.low}
    notices = [SensitivityCode.ZERO_NOT_VARIED(name=name) for name in wanted if name not in spreads]
    if not spreads:
        notices.append(SensitivityCode.NOTHING_TO_VARY())
        empty = {stem: pd.DataFrame(columns=columns) for stem, columns in COLUMNS.items()}
        return ScenarioResult(tables=empty, notices=notices, horizon=horizon)

    taken = {R0, DUMMY, *model.counted, *model.file.outcomes, *(AVERTED + n for n in measures)}
    names = {f"{name}(0)" if name in taken else name: name for name in spreads}
    labelled = {label: spreads[name] for label, name in names.items()}
    experiment = Experiment(fit, names, dict(measures), days / clock.days)
    inputs = hypercube(labelled | {DUMMY: Spread(0, 1)}, settings.draws, seed)
    paths = experiment.paths(inputs)
    # Ranked as they are written, so that samples.csv has the same ties and gives the same PRCC.
    outputs = at_horizon(paths).map(lambda value: float(f"{value:.12g}"))
    for name in experiment.measures:
        # An effect that is mostly below what the solver resolves has no ranks.
        if (outputs[AVERTED + name].abs() <= TOLERANCE * outputs[main_outcome(model)]).mean() > 0.9:
            notices.append(SensitivityCode.NO_PRCC_AVERTS_NOTHING(output=AVERTED + name))
            del outputs[AVERTED + name], measures[name]
    prcc, on_prcc = ranking.ranking(replace(experiment, measures=measures).outputs, inputs, outputs)
    alone = replace(experiment, measures={}, times=experiment.times[-1:])
    indices, on_sobol = sobol.sobol(alone.outputs, labelled, settings.draws, seed)
    dates = [clock.start + timedelta(days=day - 1) for day in days]
    ranges = [
        (label, spread.shape, spread.low, spread.high, fitted_value(fit, names[label]))
        for label, spread in labelled.items()
    ]
    pair = settings.contour or [names[label] for label in _strongest(prcc)[:2]]
    tables = {
        "samples": pd.concat([inputs, at_horizon(paths)], axis=1),
        "prcc": prcc,
        "prcc_over_time": _over_time(fit, inputs, paths, dates),
        "sobol": indices,
        "ranges": pd.DataFrame(ranges, columns=COLUMNS["ranges"]),
        "r0_contour": _contour(fit, {name: spreads.get(name) for name in pair}),
    }
    notices = [SensitivityCode.SENSITIVITY_SCOPE(), *notices, *on_prcc, *on_sobol]
    return ScenarioResult(
        tables=tables, notices=notices, horizon=horizon, draws=len(inputs), outlook=future.outlook
    )


def _strongest(prcc: pd.DataFrame) -> list[str]:
    rows = prcc[(prcc["output"] == R0) & (prcc["parameter"] != DUMMY)]
    return list(rows.sort_values("prcc", key=lambda r: -r.abs(), kind="stable")["parameter"])


def _over_time(
    fit: FittedModel, inputs: pd.DataFrame, paths: Mapping[str, np.ndarray], dates: list[date]
) -> pd.DataFrame:
    model = fit.model
    series = {name: paths[name] for name in (*model.file.outcomes, *model.counted) if name in paths}
    if CASES in series:
        series.pop("infections", None)
        series["new_cases"] = np.diff(series[CASES], prepend=0)
    columns = {(n, day): path[:, i] for n, path in series.items() for i, day in enumerate(dates)}
    if found := dict(ranking.coefficients(inputs, columns)):
        return pd.concat(found, names=["output", "date"]).reset_index()[COLUMNS["prcc_over_time"]]
    return pd.DataFrame(columns=COLUMNS["prcc_over_time"])


def _contour(fit: FittedModel, spreads: Mapping[str, Spread | None]) -> pd.DataFrame:
    """R0 on a grid, all else as fitted. What has no range goes from 0 to twice its value."""
    model, axes = fit.model, []
    if len(spreads) < 2 or not model.hosts.infections:
        return pd.DataFrame(columns=COLUMNS["r0_contour"])
    for name, spread in spreads.items():
        ends = spread or Range(uniform="100%").spread(fitted_value(fit, name), model.limits(name))
        space = np.geomspace if ends.shape == "log_uniform" else np.linspace
        axes.append(np.unique(space(ends.low, ends.high, GRID)))
    x, y = (axis.ravel() for axis in np.meshgrid(*axes, indexing="ij"))
    draws = varied(fit, dict(zip(spreads, (x, y), strict=True)))
    r0 = basic_reproduction(model, draws.values).observed
    return pd.DataFrame(dict(zip(COLUMNS["r0_contour"], (*spreads, x, y, r0), strict=True)))


def fitted_value(fit: FittedModel, name: str) -> float:
    return float(fit.best.values[name][0])


def chosen_spreads(
    fit: FittedModel, settings: Sensitivity, levers: Collection[str]
) -> dict[str, Spread]:
    """The config's ranges, else the model's, else all that has bounds; and what is `uncertain`.

    Left out of the last is what only matters to a lever that is off, and not among `levers`.
    """
    model = fit.model
    if ranges := settings.ranges or model.file.sensitivity:
        spreads = {
            name: each.spread(fitted_value(fit, name), model.limits(name))
            for name, each in ranges.items()
        }
    else:
        # Every model has these ranges, whether or not its author meant to vary them.
        implied = {name: each["range"] for name, each in (IMPLIED | {"order": ORDER}).items()}
        bounds = {
            name: quantity.range
            for name, quantity in model.file.parameters.items()
            if quantity.range and list(quantity.range) != implied.get(name)
        }
        ends = bounds | fit.estimated | fit.uncertain
        spreads = {name: Spread(*pair) for name, pair in ends.items()}
    needed, idle = set(spreads), set[str]()
    for name, lever in model.file.levers.items():
        is_on = name in levers or any(fitted_value(fit, each) for each in lever.changed)
        (needed if is_on or not lever.doses else idle).update(lever.at_once)
    added = {n: pair for n, pair in fit.uncertain.items() if n in needed or n not in idle}
    return spreads | {n: Spread(*pair) for n, pair in added.items() if n not in spreads}


def varied(fit: FittedModel, changes: Mapping[str, np.ndarray]) -> Draws:
    """The best fit with some values changed, a draw for each. A fitted course keeps its shape."""
    model, best = fit.model, fit.best
    count = len(next(iter(changes.values())))
    own: dict[str, float | np.ndarray] = {name: fitted_value(fit, name) for name in held_names(fit)}
    for part, whole in model.stratification.group_parameters.items():
        if part in own and whole in changes and fitted_value(fit, whole):
            own[part] = own[part] * changes[whole] / fitted_value(fit, whole)
    values = {n: np.broadcast_to(v, count) for n, v in model.values(own | dict(changes)).items()}
    # No solution, rather than one that starts from fewer than nobody.
    for name in model.compartments:
        values[name] = np.where(values[name] < model.limits(name)[0], np.nan, values[name])
    courses = dict(best.courses)
    for name, course in best.courses.items():
        fitted = fitted_value(fit, name)  # 0 for a course that the counts give, as of imports
        if fitted and np.any(values[name] != fitted):
            factor = values[name] / fitted
            courses[name] = PiecewiseLinear(course.times, course.values * factor[:, None])
    return Draws(values, courses)

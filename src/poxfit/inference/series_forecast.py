"""Deaths, admissions and other series in the coming periods. They follow the forecast of cases.

Each draw's transmission is steered so that its cases take the course of one of that forecast's
paths, and the model tells what comes of them.
"""

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES
from poxfit.incidence.estimate import stream
from poxfit.incidence.incidence import Incidence
from poxfit.incidence.periods import Periods
from poxfit.incidence.summaries import CENTRE_AND_BAND, FORECAST_PERIODS
from poxfit.inference.estimation import Estimation
from poxfit.inference.rt import last_cases, paired_paths
from poxfit.inference.transmission import rt_in, steered, transmission_parameters
from poxfit.model.draws import Draws
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.observation.noise import sample_counts
from poxfit.observation.periods import Observations

COLUMNS = ["series", "start", "end", "value", "low", "high"]
REPORTS = 8  # for each draw
HALF_A_CASE = 0.5  # keeps the log of a count finite
# On the log scale: the miss of a period's cases that weighs as much as this step of transmission.
MISS, STEP = 0.1, 1.0
# A series with fewer events in its last periods may not be recorded at all, and gets no forecast.
FEWEST_EVENTS, LAST_DAYS = 5, 84

FEWEST_COUNTS = 8  # to anchor a forecast
RECENT = 3  # counts of a flow that tell the present gap. A level's last count tells it alone.
FEW = 2.0  # people, who draw the ratio of two small numbers towards 1


def series_forecast(found: Estimation) -> pd.DataFrame:
    """forecast_series.csv: the median and 95% interval of each series' reports."""
    problem, incidence = found.optimum.problem, found.incidence
    seen, rng = problem.observations, stream(found.request.seed, "forecast")
    coming = _coming(seen, incidence)
    t0 = np.array([seen.clock.time(day) for day in coming.start.tolist()])
    t1 = np.array([seen.clock.after(day) for day in coming.end.tolist()])
    reports = {CASES: incidence.coming[:, : len(t0)]} if incidence else {}
    others = [name for name in _recorded(seen) if name not in reports]
    parts = {
        name: part.series
        for name, part in problem.model.stratification.parts.items()
        if part.series in (*reports, *others) and name in seen.table and seen.table[name].count()
    }
    if others or parts:
        draws = _following(found, incidence, t0, t1) if incidence else found.fitted_model.draws
        names = {*others, *parts, *parts.values()}
        solution = problem.observation.solve(draws, t0, t1, problem.tolerance, names)
        if not len(rows := np.flatnonzero(~solution.failed).repeat(REPORTS)):
            others, parts = [], {}
        means = {n: problem.observation.expected(n, solution, draws, t0, t1)[rows] for n in names}
        for name in others:
            dispersion = found.posterior.given.dispersion[rows, list(problem.known).index(name)]
            mean = means[name] * _anchor(found, name, t1)
            reports[name] = sample_counts(mean, dispersion[:, None], rng)
        for name, whole in parts.items():
            share = means[name] / np.maximum(means[whole], np.finfo(float).tiny)
            share = np.resize(share.clip(0, 1), reports[whole].shape)
            reports[name] = rng.binomial(reports[whole].astype(np.int64), share)
    table = [
        (name, start, end, *figures)
        for name, paths in reports.items()
        for start, end, figures in zip(
            pd.to_datetime(coming.start.tolist()),
            pd.to_datetime(coming.end.tolist()),
            np.quantile(paths, CENTRE_AND_BAND, axis=0).T,
            strict=True,
        )
    ]
    return pd.DataFrame(table, columns=COLUMNS)


def _coming(seen: Observations, incidence: Incidence | None) -> Periods:
    if incidence:
        later = Periods(incidence.start[incidence.past :], incidence.end[incidence.past :])
    else:
        dated = seen.table.dropna(subset="start")
        later = Periods(*(dated[edge].to_numpy("datetime64[D]") for edge in ("start", "end")))
        later = later.coming(days_ahead=0)
    return Periods(later.start[:FORECAST_PERIODS], later.end[:FORECAST_PERIODS])


def _recorded(seen: Observations) -> list[str]:
    days = max(LAST_DAYS, FORECAST_PERIODS * seen.typical_days)
    lately = seen.t1 > seen.t1[-1] - days / seen.clock.days
    return [
        name
        for name, counts in seen.series.items()
        if name not in seen.among and np.nansum(counts[lately]) >= FEWEST_EVENTS
    ]


def _following(found: Estimation, incidence: Incidence, t0: np.ndarray, t1: np.ndarray) -> Draws:
    """Cases change as in the paths, from where the model has them: `anchor` mends the rest."""
    problem, draws = found.optimum.problem, found.fitted_model.draws
    state = problem.model.solve(t0[:1], draws.values, draws.courses, problem.tolerance)
    if not (names := transmission_parameters(state, draws)):
        return draws
    cases = last_cases(problem, draws, incidence)
    paths = paired_paths(incidence, cases, rt_in(state, draws))
    expected = incidence.expected[paths, incidence.past - incidence.first_open :][:, : len(t0)]
    ratio = (cases + HALF_A_CASE) / (incidence.trend[paths, -1] + HALF_A_CASE)
    wanted = np.log(expected * ratio[:, None] + HALF_A_CASE)

    def misses(trial: Draws, sizes: np.ndarray) -> np.ndarray:
        means = problem.observation.means([CASES], trial, t0, t1, problem.tolerance)
        reached = np.log(means[CASES] + HALF_A_CASE)
        return np.hstack([(reached - wanted) / MISS, sizes / STEP])

    # A lasting step early in each period, since its cases were infected before.
    knots = np.append(t0[0], t0 + (t1 - t0) / 4)
    steps = PiecewiseLinear(knots, np.triu(np.ones((len(t0), len(knots))), 1))
    return steered(problem.model, draws, names, steps, misses)


def _anchor(found: Estimation, name: str, t1: np.ndarray) -> np.ndarray:
    problem, optimum = found.optimum.problem, found.optimum
    seen, column = problem.observations, list(problem.known).index(name)
    own = problem.series == column
    days = (t1 - seen.t1[problem.known[name]][-1]) * problem.model.days
    return anchor(
        problem.counts[own],
        problem.expected(found.fitted_model.best)[0, own],
        optimum.laplace.dispersion[column],
        days / seen.typical_days,
        problem.model.file.observe[name].is_level,
    )


def anchor(
    counts: np.ndarray, fitted: np.ndarray, dispersion: float, ahead: np.ndarray, level: bool
) -> np.ndarray:
    """(ahead,): factors on the model's mean, so many periods after the last of `counts`.

    If the fit has been missing the counts in runs, their forecast starts from where they are. The
    latest gap fades as fast as such gaps did before: an autoregression of the residuals.
    """
    if len(counts) < FEWEST_COUNTS:
        return np.ones(len(ahead))
    window = np.ones(1 if level else RECENT)
    seen, due = (np.convolve(each, window)[: len(counts)] for each in (counts, fitted))
    gap = (seen - due) / (due + FEW)
    predicted, came = gap[:-1] * fitted[1:], (counts - fitted)[1:]
    weight = 1 / (fitted + FEW + fitted**2 / dispersion)[1:]
    persistence = (weight * predicted) @ came / max((weight * predicted) @ predicted, 1e-12)
    # The gap is that of the window's middle, so one step of `persistence` spans several periods.
    steps = 1 + (ahead - 1) / window.cumsum().mean()
    return 1 + gap[-1] * np.clip(persistence, 0, 1) ** np.maximum(steps, 1)

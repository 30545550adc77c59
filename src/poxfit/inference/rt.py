"""Past Rt is the model's. Today's is the growth of the counts, and the model ends where they do.

    Rt = (1 - share of infections from outside) * R(growth)

R is the Euler-Lotka relation for the model's own generation interval (Wallinga and Lipsitch 2007),
and growth is that of `Incidence`, draw by draw. Each draw's transmission is then adjusted over the
last generations, to end at its Rt and at the expected cases of the same draw of `Incidence`.
"""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from poxfit.counts.counts import CASES
from poxfit.incidence.incidence import Incidence
from poxfit.inference.fitted_model import band, stacked
from poxfit.inference.intervals import CurrentRt, RtNote
from poxfit.inference.methods.rml import even_deviates
from poxfit.inference.problem import LEAST_MEAN, Problem
from poxfit.inference.transmission import (
    rt_in,
    spillover_share,
    steered,
    transmission_parameters,
    values_in,
)
from poxfit.intervals import BAND, FEWEST_CASES, RECENT_DAYS
from poxfit.model.analysis.generation_interval import generation_interval
from poxfit.model.analysis.reproduction import effective_reproduction
from poxfit.model.draws import Draws
from poxfit.model.model import Solution
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.notices import Notice
from poxfit.notices.fit import FitCode
from poxfit.observation.imported import imported_share
from poxfit.observation.roles import SILENT

LEAST_RT = 0.01  # for a fall that is faster than the end of all spread would give
# Spillover decides Rt's side of 1 only if nearly all draws put so many infections down to it.
MUCH_SPILLOVER = 0.25
BORNE_OUT = (0.1, 0.9)  # quantiles of today's expected cases, between which a model may end
GENERATIONS = 4  # over which transmission is adjusted
KNOTS = np.linspace(0, 1, 9)  # of that stretch
# Two smooth changes of log transmission: one moves only the cases, and the other Rt too.
SHAPES = np.array([np.sin(np.pi * KNOTS) ** 2, np.sin(np.pi / 2 * KNOTS) ** 2])
# On the log scale: the misses of the cases and of Rt that weigh as much as the first change.
TOLERANCES = np.array([0.03, 0.001, 0.5])

MOST_DATES = 400


@dataclass(frozen=True)
class RtToday:
    """The best fit is row 0 of `rt`, and the draws follow."""

    best: Draws
    draws: Draws
    time: float  # on the model's clock: the end of the last day with an Rt
    rt: np.ndarray | None = None  # None where the model's own stands
    note: RtNote | None = None
    notices: list[Notice] = field(default_factory=list)


def today(
    problem: Problem,
    best: Draws,
    draws: Draws,
    incidence: Incidence | None,
    rng: np.random.Generator,
) -> RtToday:
    seen, model = problem.observations, problem.model
    as_fitted = RtToday(best, draws, seen.t1[-1])
    if (note := _too_little_known(problem, incidence)) or incidence is None:
        return replace(as_fitted, note=note)
    now = seen.clock.after(incidence.last_day)
    both = stacked(best, draws)
    state = model.solve(np.array([now]), both.values, both.courses)
    cases, own = last_cases(problem, both, incidence), rt_in(state, both)
    interval = generation_interval(model, values_in(state, both))
    if not np.isfinite(own[0] + interval.mean[0]):
        return replace(as_fitted, note=RtNote.UNDEFINED)
    paths = paired_paths(incidence, cases[1:], own[1:])
    growth, wanted_cases = (
        np.append(np.median(each), each[paths])
        for each in (incidence.growth, incidence.trend[:, -1] + LEAST_MEAN)
    )
    quantiles = np.append(0.5, (rng.permutation(len(draws)) + 0.5) / len(draws))
    imported = imported_share(seen.table, quantiles)
    rt, notices = _rt(state, both, interval.reproduction(growth), imported)

    names = transmission_parameters(state, both)
    same_way = (own[0] > 1) == (rt[0] > 1)
    if not _cases_follow_infections(problem):
        notices += [] if same_way else [FitCode.RT_ALLOWS_FOR_DETECTION()]
        return replace(as_fitted, notices=notices)
    if problem.least_squares or not names:
        if same_way:
            return replace(as_fitted, notices=notices)
        notice = FitCode.TREND_DISAGREES(rt=own[0])
        return replace(as_fitted, note=RtNote.AGAINST_COUNTS, notices=[notice])
    if not problem.unknowns.varying:
        # Constant rates are the user's claim, which stands for as long as the counts bear it out.
        low, high = np.quantile(incidence.trend[:, -1], BORNE_OUT)
        if same_way and low <= cases[0] <= high:
            return replace(as_fitted, notices=notices)
        notices.append(FitCode.TREND_DISAGREES(rt=own[0]))

    knots = np.interp(KNOTS, (0, 1), (_first_adjusted(problem, now, interval.mean[0]), now))
    wanted = np.log([wanted_cases, rt]).T

    def misses(trial: Draws, sizes: np.ndarray) -> np.ndarray:
        end = model.solve(knots[-1:], trial.values, trial.courses, problem.tolerance)
        reached = np.log([last_cases(problem, trial, incidence), rt_in(end, trial)]).T
        return np.column_stack([reached - wanted, sizes[:, 0]]) / TOLERANCES

    both = steered(model, both, names, PiecewiseLinear(knots, SHAPES), misses)
    best, draws = both.take(np.arange(1)), both.take(np.arange(1, len(both)))
    return RtToday(best, draws, now, rt, notices=notices)


def _first_adjusted(problem: Problem, now: float, generation: float) -> float:
    """Where the last counts were not fitted, what they add must not bend the curve before them."""
    seen = problem.observations
    generations = GENERATIONS if now < seen.t1[-1] + 1e-9 else 1
    days = generations * max(generation, seen.typical_days) + problem.delay_days
    return max(seen.t1[-1] - days / seen.clock.days, 0)


def _too_little_known(problem: Problem, incidence: Incidence | None) -> RtNote | None:
    seen = problem.observations
    last = seen.t1[problem.known[seen.main]][-1]
    is_silent = SILENT in set(seen.table["role"]) or last < seen.t1[-1]
    if is_silent and (seen.end - seen.clock.date(last)).days >= RECENT_DAYS:
        return RtNote.REPORTING_STOPPED
    recent = seen.t1 > last - RECENT_DAYS / seen.clock.days + 1e-9
    cases = np.nansum(seen.main_counts[recent])
    if incidence is not None:
        later = incidence.end[: incidence.past] > np.datetime64(seen.fitted_until)
        cases += np.nansum(incidence.reported[later])
    return RtNote.TOO_FEW_CASES if cases < FEWEST_CASES else None


def _cases_follow_infections(problem: Problem) -> bool:
    """Not if their detection changes in a way that only the model file knows."""
    model = problem.model
    detection = model.file.observe[CASES].detection
    timed = "t" in detection.names and not model.detection_changes
    return not (timed or detection.names & problem.unknowns.varying.keys())


def last_cases(problem: Problem, draws: Draws, incidence: Incidence) -> np.ndarray:
    """(draw,): the expected final count of the last period."""
    clock = problem.observations.clock
    t0 = np.array([max(clock.time(incidence.start[incidence.past - 1].item()), 0)])
    t1 = np.array([clock.after(incidence.last_day)])
    means = problem.observation.means([CASES], draws, t0, t1, problem.tolerance)
    return means[CASES][:, 0] + LEAST_MEAN


def paired_paths(incidence: Incidence, cases: np.ndarray, rt: np.ndarray) -> np.ndarray:
    """For each draw of the model, by its last period's `cases` and its `rt`, the most alike path.

    Those are taken at even quantiles of growth, so its chance of being above 0 is kept.
    """
    count, last = len(cases), incidence.trend[:, -1] + LEAST_MEAN
    ranks = (np.arange(count) + 0.5) / count * len(incidence.growth)
    rows = np.argsort(incidence.growth)[ranks.astype(int)]

    def standardised(*columns: np.ndarray) -> np.ndarray:
        table = np.nan_to_num(np.column_stack(columns))
        return (table - table.mean(axis=0)) / (table.std(axis=0) + 1e-12)

    of_model = standardised(np.log(cases), rt)
    of_counts = standardised(np.log(last[rows]), incidence.growth[rows])
    return rows[linear_sum_assignment(cdist(of_model, of_counts, "sqeuclidean"))[1]]


def _rt(
    state: Solution, draws: Draws, if_all_local: np.ndarray, imported: np.ndarray
) -> tuple[np.ndarray, list[Notice]]:
    """Less what spillover and imported cases explain, with a notice if that is much."""
    rt = np.maximum(if_all_local, LEAST_RT)
    spillover = spillover_share(state, draws)
    local = np.maximum(1 - spillover, LEAST_RT)
    if np.quantile(spillover, BAND[0]) < MUCH_SPILLOVER:
        local = np.maximum(local, np.sqrt(np.minimum(rt, 1 / rt)))  # at most halfway to 1
        spillover = np.zeros_like(spillover)
    rt = np.maximum(rt * local * (1 - imported), LEAST_RT)
    outside = 1 - (1 - spillover[0]) * (1 - imported[0])
    return rt, [FitCode.RT_LEAVES_OUT_OUTSIDE(share=outside)] if outside else []


def _rt_by_draw(
    problem: Problem, today: RtToday, walk: np.ndarray, times: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The best fit's, and then each draw's.

    Far back the knots are weeks apart, and the band must hold what happened between them.
    """
    unknowns, draws = problem.unknowns, stacked(today.best, today.draws)
    spread = np.outer(np.append(0, walk), unknowns.unresolved(times))
    courses = dict(draws.courses)
    for name, most in unknowns.varying.items():
        deviates = np.append(0, even_deviates(len(walk), rng))
        strayed = draws.courses[name].at(times) * np.exp(deviates[:, None] * spread)
        courses[name] = PiecewiseLinear(times, np.minimum(strayed, most))
    solution = problem.model.solve(times, draws.values, draws.courses)
    return effective_reproduction(solution, draws.values, courses)


def rt_table(
    problem: Problem, today: RtToday, walk: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """By day, or more sparsely for a long series, up to today. `walk` is each draw's speed."""
    seen = problem.observations
    last = round(today.time * seen.clock.days) - 1
    days = np.unique(np.append(np.arange(last, 0, -(last // MOST_DATES + 1)), 0))
    rt = _rt_by_draw(problem, today, walk, days / seen.clock.days, rng)
    if today.rt is not None:
        rt[:, -1] = today.rt
    low, high = band(rt)
    return pd.DataFrame(
        {
            "date": pd.Timestamp(seen.clock.start) + pd.to_timedelta(days, unit="D"),
            "rt": rt[0],
            "low": np.minimum(low, rt[0]),
            "high": np.maximum(high, rt[0]),
            "probability_above_1": (rt[1:] > 1).mean(axis=0),
        }
    )


def fell_below_one(table: pd.DataFrame) -> dict[str, date | None]:
    """Where the longest clear spell below 1 begins, of those that follow one above it.

    Its range runs from the last day on which the band was above 1 to the first on which it is
    below.
    """
    below = table["rt"] < 1
    spell = (below != below.shift()).cumsum()
    clear = (table["high"] < 1).groupby(spell).transform("any")
    falls = spell[clear & (spell > 1)]
    keys = ("fell_below_1", "fell_below_1_earliest", "fell_below_1_latest")
    if falls.empty:
        return dict.fromkeys(keys)
    during, days = table[spell == falls.mode().iloc[0]], table["date"]
    fell = during["date"].iloc[0]
    earliest = max(days[(table["low"] > 1) & (days < fell)], default=days.iloc[0])
    latest = during["date"][during["high"] < 1].iloc[0]
    return {key: day.date() for key, day in zip(keys, (fell, earliest, latest), strict=True)}


def current_rt(table: pd.DataFrame, note: RtNote | None) -> CurrentRt:
    """The latest Rt. Its numbers are None where a `note` says why the data cannot tell."""
    latest = table.iloc[-1]
    if not note and np.isnan(latest["rt"]):
        note = RtNote.UNDEFINED
    numbers = {"value": latest["rt"], **latest[["low", "high", "probability_above_1"]]}
    known = dict.fromkeys(numbers) if note else numbers
    when = {"date": latest["date"].date(), "note": note}
    return CurrentRt.model_validate(known | when | fell_below_one(table))

"""The reproduction number over time."""

from datetime import date

import numpy as np
import pandas as pd

from poxfit.inference.fitted_model import band, stacked
from poxfit.inference.intervals import CurrentRt, RtNote
from poxfit.inference.methods.rml import even_deviates
from poxfit.inference.problem import Problem
from poxfit.inference.today import Today
from poxfit.model.analysis.reproduction import effective_reproduction
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear

MOST_DATES = 400


def _rt_by_draw(
    problem: Problem, today: Today, walk: np.ndarray, times: np.ndarray, rng: np.random.Generator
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
    problem: Problem, today: Today, walk: np.ndarray, rng: np.random.Generator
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

"""Periods as the model takes them: short ones are added up to weeks, counted from the end."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from poxfit.durations import WEEK
from poxfit.incidence.periods import Past

FEWEST_STEPS = 4  # the first days of an outbreak are taken in steps of under a week
# A longer period counts as this many weeks: yearly counts do not swing as 52 free weeks would.
MOST_WEEKS = 4
SURGE = 2.0  # times the count before


class TimeStep(NamedTuple):
    weeks: float  # since the step before
    cases: float
    exposure: float  # the weeks' worth of reports that the count should hold
    variance: float  # of the log of that
    detection: float  # the variance that a change of detection adds to the level

    @property
    def is_observed(self) -> bool:
        return self.exposure > 0


@dataclass(frozen=True)
class TimeGrid:
    steps: list[TimeStep]  # the last is the moment at which the data end, and has no count
    time: np.ndarray  # (step,) in days since 1970
    week: float  # the days that count as a week
    of_period: np.ndarray  # (period,) its step, or -1 long before the first case
    part: np.ndarray  # (step, period): each period's part of a step's exposure

    @property
    def last_observed(self) -> int:
        return max(i for i, step in enumerate(self.steps) if step.is_observed)


def _steps_of_periods(past: Past) -> np.ndarray:
    known = np.flatnonzero(past.known)
    start, after, days = past.start.astype(int), past.end.astype(int) + 1, past.days
    length = np.clip((after[known[-1]] - start[known[0]]) // FEWEST_STEPS, 1, WEEK)
    opens = np.zeros(len(days), bool)
    closes = after[-1]
    for i in range(len(days) - 1, 0, -1):
        is_full = closes - start[i] + days[i - 1] / 2 > length or days[i - 1] >= length
        if (is_full or i - 1 == known[-1]) and not past.joins_next[i - 1]:
            opens[i], closes = True, after[i - 1]
    step = opens.cumsum()
    # Zeros long before the first case say when the file begins, not how the outbreak did.
    with_cases = step[past.known & (past.reported > 0)]
    first = with_cases[0] - 1 if len(with_cases) else step[known[-1]] - FEWEST_STEPS
    return np.maximum(step - max(first, step[known[0]]), -1)


def detection_variance(
    changes: Sequence[date], start: np.ndarray, after: np.ndarray, sd: float
) -> np.ndarray:
    """By step. A change within one shows partly in it, and the rest in the next."""
    days = np.array(changes, "datetime64[D]").astype(int)[:, None]
    changed = np.clip((after - days) / np.maximum(after - start, 1), 0, 1)
    return sd**2 * np.diff(changed, prepend=changed[:, :1], axis=1).sum(axis=0)


def timeline_of(
    past: Past, share: np.ndarray, variance: np.ndarray, changes: Sequence[date], change_sd: float
) -> TimeGrid:
    """`variance` is that of each period's log `share`, where it is taken as scatter."""
    of_period = _steps_of_periods(past)
    member = of_period == np.arange(of_period[-1] + 2)[:, None]
    exposures = member * past.known * past.weeks(past.weekdays) * share
    exposure = exposures.sum(axis=1)
    observed = exposure > 0
    part = exposures / np.where(observed, exposure, 1)[:, None]

    today = past.end[-1].astype(int) + 1
    start = np.append(past.start.astype(int)[member[:-1].argmax(axis=1)], today)
    after = np.append(start[1:], today)
    time = np.where(observed, part @ past.middle, (start + after) / 2)
    # Reports are seldom even over the days, so a part of the usual stretch says little.
    days = np.maximum((member * past.known) @ past.days, 1)
    usual = np.median(days[observed][-2 * FEWEST_STEPS :])
    count, left_out = member @ np.where(past.known, past.reported, 0), np.maximum(usual / days, 1)
    # Unless it already tops a whole stretch by far: then the whole has at least this count.
    surges = count > SURGE * np.append(np.inf, count[:-1] + 1)
    exposure, left_out = exposure * np.where(surges, left_out, 1), np.where(surges, 1, left_out)
    step_variance = (part @ np.sqrt(variance)) ** 2 + np.log(left_out) ** 2
    week = max(WEEK, float(np.median(past.days[-2 * FEWEST_STEPS :])) / MOST_WEEKS)
    columns = (
        np.diff(time, prepend=time[0] - 1) / week,
        count,
        exposure,
        step_variance,
        detection_variance(changes, start, after, change_sd),
    )
    steps = [TimeStep(*row) for row in np.transpose(columns).tolist()]
    return TimeGrid(steps, time, week, of_period, part)

"""Last counts that may mislead: a shortfall that no nowcast explains, or a surge left out."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, Counts
from poxfit.durations import WEEK
from poxfit.notices import Notice
from poxfit.notices.late_reports import LateReportCode
from poxfit.observation.nowcast.by_period import Nowcast
from poxfit.observation.roles import HISTORY, PROVISIONAL, SILENT

LONG_ENOUGH = 14  # days after which most counts by onset are in
TREND_PERIODS = 5  # from which the trend is drawn
FEWEST_PERIODS, FEWEST_CASES = 3, 8  # the cases are a week's: fewer can halve by chance
# A shortfall or a surge must be large, as well as beyond chance and the series' own scatter.
SHORTFALL, SURGE = 0.65, 1.5
FALL = 0.85  # of the weeks before: a levelling off does not read as a decline
STRIKING = 2.25  # standard deviations
LEAST_SCATTER = 0.1  # of a log count, beyond Poisson noise


class Departure(NamedTuple):
    periods: int  # how many of the last
    cases: float
    expected: float


def _by_week(cases: np.ndarray, days: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Short periods added up to weeks, counted from the end: cases, days and periods in each."""
    week = (days[::-1].cumsum()[::-1] - days) // WEEK
    opens = np.flatnonzero(np.append(True, np.diff(week) != 0))
    periods = np.diff(opens, append=len(days))
    return np.add.reduceat(cases, opens), np.add.reduceat(days, opens), periods


def _scatter(cases: np.ndarray, days: np.ndarray) -> float:
    """Of a log count, from how the steps between neighbours differ."""
    steps = np.diff(np.log((cases + 0.5) / days))[-2 * TREND_PERIODS :]
    if len(steps) < 2:
        return LEAST_SCATTER
    return max(1.48 * float(np.median(np.abs(steps - np.median(steps)))) / 2**0.5, LEAST_SCATTER)


def shortfall(cases: np.ndarray, days: np.ndarray) -> Departure | None:
    """The last week or two, if they fall, and to far below the trend before them."""
    cases, days, periods = _by_week(cases, days)
    found = None
    for last in (1, 2):
        before, lengths = cases[:-last], days[:-last]
        if len(before) < FEWEST_PERIODS or before[-2:].mean() < FEWEST_CASES:
            break
        rates = np.log((before + 0.5) / lengths)[-TREND_PERIODS:]
        slope = np.median(np.diff(rates))
        level = (rates[-1] + rates[-2] + slope) / 2
        expected = np.exp(level + slope * np.arange(1, last + 1)) * days[-last:]
        sd = np.sqrt(
            2 * (_scatter(before, lengths) ** 2 + 1 / min(expected[-1], before[-2:].mean() + 0.5))
        )
        ratios = (cases[-last:] + 0.5) / expected
        falls = cases[-1] / days[-1] < FALL * np.max(cases[-3:-1] / days[-3:-1])
        # Of two incomplete weeks, the first is short too, and the second more so.
        both = last == 1 or ratios[1] < ratios[0] < np.exp(-sd / 2)
        if falls and both and ratios[-1] < min(SHORTFALL, np.exp(-STRIKING * sd)):
            found = Departure(int(periods[-last:].sum()), cases[-last:].sum(), expected.sum())
    return found


def surge(cases: np.ndarray, days: np.ndarray, withheld: int) -> Departure | None:
    """The last `withheld` periods, or the latest of them, if they are far above the pace before."""
    before, lengths, _ = _by_week(cases[:-withheld], days[:-withheld])
    pace = (before[-1] + 0.5) / lengths[-1]
    found, most = None, STRIKING
    for last in range(1, withheld + 1):
        count, expected = cases[-last:].sum(), pace * days[-last:].sum()
        # One report may hold a whole week's cases, so a surge must also top a week at that pace.
        if count > max(SURGE * expected, pace * WEEK):
            size = np.log(count / expected) / np.sqrt(1 / count + 1 / (before[-1] + 0.5))
            if size > most:
                found, most = Departure(last, count, expected), size
    return found


def late_report_notices(
    counts: Counts, table: pd.DataFrame, nowcast: Nowcast | None, said: list[Notice]
) -> list[Notice]:
    """`table` has each period's role, and `said` is what was found in trying for a nowcast."""
    rows = table[table["role"] != HISTORY].dropna(subset=["start", CASES])
    cases, days = rows[CASES].to_numpy(), (rows["end"] - rows["start"]).dt.days.to_numpy() + 1
    withheld = int((rows["role"] == PROVISIONAL).sum())
    if len(rows) <= withheld:
        return []
    notices, end = [], rows["end"].iloc[-1].date()
    # Counts that a date has cut from a longer file have had that much longer to come in.
    waited = days[len(days) - withheld :].sum() + ((counts.stood_on or end) - end).days
    # That earlier downloads were complete does not show that this one is.
    explained = nowcast and not (counts.reports and counts.reports.from_history)
    if not (explained or said or SILENT in set(rows["role"])):
        kept = len(rows) - withheld
        if waited < WEEK and (found := shortfall(cases[:kept], days[:kept])):
            first = kept - found.periods
            figures = {"cases": found.cases, "expected": found.expected, "days": days[first:].sum()}
            start = rows["start"].iloc[first].date()
            notices.append(LateReportCode.LOOKS_INCOMPLETE(start=start, **figures))
        elif counts.onsets and waited < LONG_ENOUGH:
            notices.append(LateReportCode.ONSETS_INCOMPLETE())
    if nowcast:  # or any days would stand out from the incomplete ones before them
        cases = np.where(rows["role"] == PROVISIONAL, cases, np.fmax(nowcast.values[rows.index], 0))
    if withheld and (found := surge(cases, days, withheld)):
        figures = {"cases": found.cases, "expected": found.expected, "end": end}
        notices.append(
            LateReportCode.SURGE_NOT_FITTED(days=days[-found.periods :].sum(), **figures)
        )
    return notices

"""Each reason why a count may not be final gives draws of a log share, and these add up."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from poxfit.counts.counts import CASES, Counts
from poxfit.durations import WEEK
from poxfit.incidence.delays.gamma import Delay
from poxfit.incidence.delays.hazards import Hazards
from poxfit.incidence.delays.triangle import Triangle
from poxfit.incidence.incidence import Doubt
from poxfit.incidence.priors import Priors, with_defaults
from poxfit.incidence.settings import IncidenceSettings, StatedDelay
from poxfit.notices import Notice
from poxfit.notices.late_reports import LateReportCode

DRAWS = 1000
NEGLIGIBLE = 0.02  # a count that is expected to change by less than this share is final

WIDE = 1.645  # standard deviations, to each end of a 90% interval

LEAST_SHARE = 1e-3
NEARLY_ALL = 0.9  # with less of even the oldest count reported, the delay's end has not been seen
MANY_AWAITED = 0.1  # of a period's cases: then its reports no longer show the delay

LONGEST_WAIT = 4  # weeks. The share of older rows that still have no result never gets one.
HALF_LIFE = 2 * WEEK  # of a result's weight in the share that is positive

UNINFORMATIVE = 5.0  # a log share with this standard deviation makes its count tell nothing
SURGE, FEWEST_IN_SURGE = 1.5, 10  # times the pace before, and cases beyond it


class Reason(NamedTuple):
    """One reason why the last counts may not be final."""

    log_shares: np.ndarray  # (draw, period), for as many of the last periods as it concerns
    doubt: Doubt
    notice: Notice
    can_fall: bool = False  # whether cases have been seen to be taken back


@dataclass(frozen=True)
class Completeness:
    """Of the periods that have a start."""

    draws: np.ndarray  # (draw, last periods): the log of the count so far over the final one
    awaited: np.ndarray  # cases expected among rows without a result, which count as "so far"
    can_fall: bool  # whether cases have been seen to be taken back
    doubts: dict[Doubt, Notice]

    def _of_all(self, last: np.ndarray) -> np.ndarray:
        return np.pad(last, (len(self.awaited) - len(last), 0))

    @cached_property
    def log_share(self) -> np.ndarray:
        """The median. 0 where the count is final."""
        return self._of_all(np.median(self.draws, axis=0))

    @cached_property
    def variance(self) -> np.ndarray:
        """Of a normal with the same 90% interval, since a few draws lie very far out."""
        low, high = np.quantile(self.draws, ndtr([-WIDE, WIDE]), axis=0)
        return self._of_all(((high - low) / (2 * WIDE)) ** 2)

    @property
    def unfinished(self) -> np.ndarray:
        """Whether the count is expected to change."""
        return self._of_all(np.count_nonzero(self.draws, axis=0) > 0) | (self.awaited > 0)


def completeness(
    counts: Counts,
    settings: IncidenceSettings,
    series: str = CASES,
    priors: Priors | None = None,
) -> Completeness:
    counts = replace(counts, periods=tuple(p for p in counts.periods if p.start))
    priors, size = with_defaults(priors or {}), len(counts.periods)
    rng = np.random.default_rng(0)  # the shares belong to the counts, whatever a fit's seed is
    awaited = awaited_cases(counts) if series == CASES else np.zeros(size)
    reasons: list[Reason] = []
    if size and series not in counts.levels:
        stated = settings.reporting_delay if series == CASES else None
        reasons += late_reports(counts, stated, series, priors, rng)
        reasons += awaited_results(counts, awaited, priors, rng)
    if size and settings.provisional:
        reasons += provisional(counts, settings.provisional, priors, rng)

    draws = np.zeros((DRAWS, max((each.log_shares.shape[1] for each in reasons), default=0)))
    doubts = {}
    for log_shares, doubt, notice, _ in reasons:
        changes = np.maximum.accumulate(np.abs(log_shares).mean(axis=0) > NEGLIGIBLE)
        draws[:, -len(changes) :] += log_shares * changes
        if changes.any() or (doubt is Doubt.AWAITING_RESULTS and awaited.sum() >= 1):
            doubts[doubt] = notice
    return Completeness(draws, awaited, any(each.can_fall for each in reasons), doubts)


def late_reports(
    counts: Counts,
    stated: StatedDelay | None,
    series: str,
    priors: Priors,
    rng: np.random.Generator,
) -> Iterator[Reason]:
    """Cases that have occurred and are not in the file yet, or that will be taken back."""
    if not (counts.reports or stated or counts.onsets or counts.unfinished):
        return
    triangle = Triangle.of(counts, series)
    if not triangle.shows_delay:  # a handful of deaths are taken to come as late as the cases
        triangle = Triangle.of(counts, CASES)
    periods, learnt = counts.periods[-len(triangle.end) :], triangle.shows_delay
    awaited = awaited_cases(counts)[-len(periods) :]
    if learnt and triangle.has_stopped and not awaited.any():
        return
    flagged = np.array([p.end in counts.unfinished for p in periods])
    # A source that flags a month or a year has more in mind than a week's delay.
    unknown = max(priors["delay_mean"], triangle.days[flagged].max(initial=0) / 2)
    mean, sd = (stated.mean, stated.sd) if stated else (unknown, None)
    doubt = priors["delay_stated"] if stated and not learnt else 1.0

    whole, part = _with_whole_last_period(triangle)
    # Reports of cases thin out where results are awaited, which is no change in the delay.
    shown = whole.without(awaited > [MANY_AWAITED * (p.cases or 0) for p in periods])
    log_shares = Hazards(shown, Delay(mean, sd or mean / 2), doubt, priors).log_shares(DRAWS, rng)
    log_shares[:, -1] -= np.log(part)
    log_shares = log_shares.clip(np.log(LEAST_SHARE), 0)
    taken_back = _taken_back(whole, rng)
    if learnt and np.median(np.abs(log_shares + taken_back), axis=0).max() < NEGLIGIBLE:
        return  # the source has been seen to leave its counts as they are

    reports = counts.reports
    if learnt and np.median(log_shares[:, 0]) < np.log(NEARLY_ALL):
        learnt, notice = False, LateReportCode.DELAY_NOT_LEARNT()
    elif learnt and reports and reports.from_history:
        notice = LateReportCode.DELAY_FROM_HISTORY(versions=len(set(reports.days)))
    elif learnt:
        notice = _learnt_delay(triangle, log_shares)
    elif stated:
        notice = LateReportCode.DELAY_AS_STATED(mean=mean, day=date.fromordinal(triangle.today))
    elif reports and reports.from_history:
        notice = LateReportCode.HISTORY_TOO_SHORT()
    elif reports:
        notice = LateReportCode.TOO_FEW_REPORT_DATES()
    elif flagged.any():
        log_shares *= np.maximum.accumulate(flagged)  # the source vouches for the rest
        notice = LateReportCode.FLAGGED_INCOMPLETE(start=periods[flagged.argmax()].start)
    else:
        notice = LateReportCode.ONSETS_INCOMPLETE()
    kind = Doubt.UNFINISHED if learnt or stated else Doubt.DELAY_UNKNOWN
    yield Reason(log_shares + taken_back, kind, notice, bool(taken_back.any()))


def _learnt_delay(triangle: Triangle, log_shares: np.ndarray) -> Notice:
    """Read from today's shares, by the mean age of each period's cases."""
    ages = np.maximum(triangle.today - (triangle.start + triangle.end) / 2, 0)[::-1]
    shares = np.maximum.accumulate(np.exp(np.median(log_shares, axis=0))[::-1])
    median, most = np.interp([0.5, NEARLY_ALL], [0, *shares], [0, *ages]).round().tolist()
    return LateReportCode.DELAY_FROM_REPORT_DATES(median=median, most=most)


def _with_whole_last_period(triangle: Triangle) -> tuple[Triangle, float]:
    """A week that today cuts short compares with earlier weeks as they stood on that weekday.

    Also gives the part of it that has passed.
    """
    days, usual = triangle.days[-1], int(np.median(triangle.days))
    if triangle.end[-1] < triangle.today or days >= 0.9 * usual:  # months differ a little
        return triangle, 1.0
    end = np.append(triangle.end[:-1], triangle.start[-1] + usual - 1)
    return replace(triangle, end=end), days / usual


def _taken_back(triangle: Triangle, rng: np.random.Generator) -> np.ndarray:
    """(draw, period). Each period can expect to lose what older ones lost after its age."""
    added = triangle.added + 0.5
    standing = np.log((np.nan_to_num(triangle.counts).clip(0) + 0.5) / added)
    ages = np.maximum(triangle.versions - triangle.start[:, None], 0)
    lost, watched = np.zeros((2, len(ages), ages.max() + 1))  # by period and day of age
    for i in np.flatnonzero(triangle.revisited[:, -1] & standing.any()):
        seen = ~np.isnan(triangle.counts[i])
        first, last = ages[i, seen][[0, -1]]
        curve = np.interp(np.arange(first, last + 1), ages[i, seen], standing[i, seen])
        watched[i, first:last] = added[i, -1]
        lost[i, first:last] = -np.diff(curve) * added[i, -1]
    if not lost.any():
        return np.zeros(len(ages))
    weights = rng.exponential(size=(DRAWS, len(ages)))  # a Bayesian bootstrap of the periods
    rates = (weights @ lost) / np.maximum(weights @ watched, 1)
    return rates[:, ::-1].cumsum(axis=1)[:, ::-1][:, ages[:, -1]]


def awaited_cases(counts: Counts) -> np.ndarray:
    """By period. Rows that will get a result are positive as often as the latest that have one."""
    pending, negative = (
        np.array([rows.get(p.end, 0.0) for p in counts.periods])
        for rows in (counts.pending, counts.negative)
    )
    if not pending.any():
        return pending
    positive = np.array([p.cases or 0.0 for p in counts.periods])
    ago = np.array([(counts.periods[-1].end - p.end).days for p in counts.periods])
    weights = 0.5 ** (ago / HALF_LIFE)
    positivity = (weights @ positive + 0.5) / (weights @ (positive + negative) + 0.5)
    return positivity * _beyond_usual(pending, positive + negative, ago // WEEK)


def _beyond_usual(pending: np.ndarray, tested: np.ndarray, week: np.ndarray) -> np.ndarray:
    """The pending rows of the closing weeks that have more of them than old weeks were left with.

    To count those that are never tested would raise the last weeks alone, and look like growth.
    """
    waiting, rows = np.bincount(week, pending), np.bincount(week, pending + tested)
    old = rows[LONGEST_WAIT:] > 0
    # A median, so that the first weeks of a long backlog do not pass for the usual.
    shares, sizes = waiting[LONGEST_WAIT:][old] / rows[LONGEST_WAIT:][old], rows[LONGEST_WAIT:][old]
    usual = np.median(np.repeat(shares, np.ceil(np.sqrt(sizes)).astype(int))) if old.any() else 0
    excess = np.maximum(waiting - usual * rows, 0)
    passed = (excess == 0) & (rows > 0) & (np.arange(len(rows)) >= LONGEST_WAIT)
    excess[np.maximum.accumulate(passed)] = 0
    return pending * (excess / np.maximum(waiting, 1))[week]


def awaited_results(
    counts: Counts, awaited: np.ndarray, priors: Priors, rng: np.random.Generator
) -> Iterator[Reason]:
    """Those that wait may differ from those that were tested, all in the same way."""
    if awaited.any():
        first = int(np.flatnonzero(awaited)[0])
        periods, awaited = counts.periods[first:], awaited[first:]
        part = awaited / np.maximum(awaited + [p.cases or 0.0 for p in periods], 1)
        rows = sum(counts.pending.get(p.end, 0) for p in periods)
        notice = LateReportCode.AWAITING_RESULTS(rows=rows, cases=round(awaited.sum()))
        differs = rng.normal(0, priors["unseen_change"], (DRAWS, 1))
        yield Reason(part * (differs - differs.mean()), Doubt.AWAITING_RESULTS, notice)


def provisional(
    counts: Counts, stretch: timedelta, priors: Priors, rng: np.random.Generator
) -> Iterator[Reason]:
    """Counts that the user calls so tell nothing, unless they surge beyond what delays explain."""
    ago = np.array([(counts.periods[-1].end - p.end) // stretch for p in counts.periods])
    periods = counts.periods[-np.count_nonzero(ago == 0) :]
    cases, expected = sum(p.cases or 0 for p in periods), _at_pace_before(counts, len(periods))
    if cases > max(SURGE * expected, expected + FEWEST_IN_SURGE):
        days = sum(p.days for p in periods)
        notice = LateReportCode.SURGE_NOT_FITTED(cases=cases, expected=expected, days=days)
        spread = rng.normal(0, priors["unseen_change"], (DRAWS, 1))
        yield Reason(-np.abs(spread) * np.ones(len(periods)), Doubt.DELAY_UNKNOWN, notice)
    else:
        # One share for each week, lest the days' errors average out and tell the week's count.
        week = np.array([(periods[-1].end - p.end).days // WEEK for p in periods])
        spread = rng.normal(0, UNINFORMATIVE, (DRAWS // 2, week.max() + 1))[:, week]
        notice = LateReportCode.PROVISIONAL_COUNTS(start=periods[0].start)
        yield Reason(np.vstack([spread, -spread]), Doubt.UNFINISHED, notice)


def _at_pace_before(counts: Counts, last: int) -> float:
    """The cases of the `last` periods, if those before had kept their level or gone on rising."""
    cases = np.array([p.cases for p in counts.periods], float)[::-1]
    days = np.array([p.days for p in counts.periods])[::-1]
    span = days[:last].sum()
    stretch = (days[last:].cumsum() - days[last:]) // max(span, 2 * WEEK)
    known = [(stretch == each) & ~np.isnan(cases[last:]) for each in np.unique(stretch)[:2]]
    if len(known) < 2 or not all(rows.any() for rows in known):
        return np.inf
    before, earlier = ((cases[last:][rows].sum() + 0.5) / days[last:][rows].sum() for rows in known)
    return float(span * before * max(before / earlier, 1))

"""From counts with their report dates, or a stated delay, to a nowcast of each period."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, Counts, Period, Reports
from poxfit.durations import DAY, WEEK
from poxfit.notices import Notice
from poxfit.notices.late_reports import LateReportCode
from poxfit.observation.delays import Delay
from poxfit.observation.nowcast.estimate import MOST_PERIODS, Estimate, estimate
from poxfit.observation.nowcast.triangle import Triangle
from poxfit.observation.settings import StatedDelay

# With fewer, a delay would be little more than its prior.
FEWEST_REPORT_DATES, FEWEST_CASES = 3, 10
MOST_TO_COME = 10  # times all that has been reported: beyond it, the delay is not pinned down
COMPLETE = 0.02  # a count that is expected to change by less than this share is taken as final
SETTLED = 0.1  # and by less than this, as near enough to hold a forecast against
LEAST_COMPLETENESS = 1e-4
LOOSE = 10  # the ratio of an interval's ends at which it no longer tells a rise from a fall
QUANTILES = (0.5, 0.025, 0.975)
COLUMNS = ["start", "end", "reported", "value", "low", "high"]


class Outstanding(NamedTuple):
    """The periods that are still being reported, taken together."""

    start: date
    reported: float
    value: float
    low: float
    high: float
    settled: date  # up to this day, counts are near enough to final to score a forecast


@dataclass(frozen=True)
class Nowcast:
    """Of one series, for every period of the counts. Those long past are simply as reported."""

    periods: tuple[Period, ...]
    reported: np.ndarray  # (periods,) NaN if unknown
    first: int  # the first period that has draws
    final: np.ndarray  # (draws, periods from `first`) counts
    completeness: np.ndarray  # the same shape: the expected count so far, over the final one

    @property
    def usual_completeness(self) -> np.ndarray:
        """(periods,) the median."""
        return np.append(np.ones(self.first), np.median(self.completeness, axis=0))

    @property
    def incomplete(self) -> np.ndarray:
        """(periods,) from the first whose count is expected to change."""
        return np.maximum.accumulate(np.abs(self.usual_completeness - 1) > COMPLETE)

    def total(self, periods: np.ndarray) -> np.ndarray:
        """The median and 95% interval of the final count over the periods in a mask."""
        settled = np.nansum(self.reported[: self.first][periods[: self.first]])
        draws = np.nansum(self.final[:, periods[self.first :]], axis=1)
        return settled + np.quantile(draws, QUANTILES)

    @property
    def values(self) -> np.ndarray:
        """(periods,) the median of the final count."""
        return np.append(self.reported[: self.first], np.median(self.final, axis=0))

    @property
    def outstanding(self) -> Outstanding | None:
        late = self.incomplete & ~np.isnan(self.reported)
        if not late.any():
            return None
        unsettled = np.abs(self.usual_completeness - 1) > SETTLED
        first, unscored = self.periods[late.argmax()], self.periods[unsettled.argmax()]
        value, low, high = self.total(late).round().tolist()
        return Outstanding(
            start=first.start or first.end,
            reported=float(self.reported[late].sum()),
            value=value,
            low=low,
            high=high,
            settled=unscored.end - unscored.days * DAY if unsettled.any() else self.periods[-1].end,
        )


def nowcast_table(nowcast: Nowcast | None) -> pd.DataFrame:
    """What nowcast.csv holds. It is empty if nothing tells how complete the counts are."""
    if not nowcast:
        return pd.DataFrame(columns=COLUMNS)
    numbers = np.tile(nowcast.reported, (1 + len(QUANTILES), 1))
    value, low, high = np.quantile(nowcast.final, QUANTILES, axis=0)
    numbers[1:, nowcast.first :] = np.round(value), np.floor(low), np.ceil(high)
    dates = [pd.to_datetime([getattr(p, key) for p in nowcast.periods]) for key in COLUMNS[:2]]
    table = pd.DataFrame(dict(zip(COLUMNS, [*dates, *numbers], strict=True)))
    return table.dropna(subset=["start", "reported"], ignore_index=True)


def _ordinals(days: list[date] | tuple[date, ...]) -> np.ndarray:
    return np.array([day.toordinal() for day in days], dtype=int)


def _spans(counts: Counts, series: str) -> tuple[np.ndarray, np.ndarray]:
    """The first and last days of the latest periods that have a count."""
    known = [p for p in counts.periods if p.start and p.counts[series] is not None]
    known = known[-MOST_PERIODS:]
    return _ordinals([p.start for p in known if p.start]), _ordinals([p.end for p in known])


def _whole(start: np.ndarray, end: np.ndarray) -> slice:
    """Without an unfinished last period, whose reports do not compare with those of the others."""
    days = end - start + 1
    return slice(-1 if len(days) > 1 and days[-1] < 0.9 * np.median(days[:-1]) else None)


def reporting_triangle(counts: Counts, reports: Reports, series: str) -> Triangle:
    """By day if the days of the events are known, even where the counts are by week."""
    start, end = _spans(counts, series)
    if reports.events:
        days = [np.arange(first, last + 1) for first, last in zip(start, end, strict=True)]
        start = end = np.concatenate([start[:0], *days])[-MOST_PERIODS:]
    else:
        start, end = (each[_whole(start, end)] for each in (start, end))
    event, day = _ordinals(reports.events or reports.ends), _ordinals(reports.days)
    change = np.array(reports.changes[series], dtype=float)
    kept = np.isin(event, end) & ~np.isnan(change)
    return Triangle.from_changes(start, end, event[kept], day[kept], change[kept], reports.versions)


def _as_one_version(counts: Counts, today: date) -> Triangle:
    start, end = _spans(counts, CASES)
    cases = np.array([p.cases for p in counts.periods if p.start and p.cases is not None])
    return Triangle(start, end, _ordinals([today]), cases[len(cases) - len(end) :, None])


def _by_period(counts: Counts, series: str, found: Estimate) -> Nowcast:
    triangle = found.triangle
    reported = np.array([p.counts[series] for p in counts.periods], dtype=float)
    period = np.searchsorted(_ordinals([p.end for p in counts.periods]), triangle.end)
    first = int(period[0])
    adds_up = (period[:, None] == np.arange(first, len(reported))).astype(float)
    covered = adds_up.any(axis=0)
    # Cases without a report date are taken to come as late as the others.
    inside = np.append(False, covered[1:])
    dated = (triangle.reported @ adds_up)[inside].sum()
    scale = max(reported[first:][inside].sum() / dated, 1) if dated > 0 else 1
    final = reported[first:] + scale * (found.final - triangle.reported) @ adds_up
    so_far, in_all = (
        each @ adds_up + 1e-12 for each in (found.expected_so_far, found.expected_final)
    )
    completeness = np.maximum(so_far / in_all, LEAST_COMPLETENESS)
    # Nothing can be said of an unfinished last period whose days are not known apart.
    reported[period[-1] + 1 :] = final[:, period[-1] + 1 - first :] = np.nan
    return Nowcast(counts.periods, reported, first, np.maximum(final, 0), completeness)


def _teaches(triangle: Triangle) -> bool:
    return len(triangle.versions) >= FEWEST_REPORT_DATES and triangle.reported.sum() >= FEWEST_CASES


def _too_few(triangle: Triangle, reports: Reports) -> list[Notice]:
    """Nobody asked for a nowcast from the history, so it speaks only if the last counts rose."""
    if not reports.from_history:
        cases, dates = triangle.reported.sum(), len(triangle.versions)
        return [LateReportCode.TOO_FEW_REPORT_DATES(cases=cases, dates=dates)]
    latest = (triangle.versions[:-1] - triangle.end[:, None] < WEEK) & triangle.revisited[:, 1:]
    before, after = (triangle.filled[:, span][latest].sum() for span in (np.s_[:-1], np.s_[1:]))
    if after - before > SETTLED * after:
        return [LateReportCode.HISTORY_TOO_SHORT(before=before, after=after)]
    return []


def _is_bounded(found: Estimate) -> bool:
    return np.median(found.final.sum(axis=1)) <= MOST_TO_COME * (found.triangle.reported.sum() + 1)


def _learnt(found: Estimate, reports: Reports) -> Notice:
    if reports.from_history:
        return LateReportCode.DELAY_FROM_HISTORY(versions=len(set(reports.days)))
    ages = np.searchsorted(found.reported_by_age, [0.5, 0.9]) + 1
    median, most = np.maximum(ages - (np.median(found.triangle.days) + 1) / 2, 0).tolist()
    return LateReportCode.DELAY_FROM_REPORT_DATES(median=median, most=most)


def _summary(cases: Nowcast, source: Notice) -> list[Notice]:
    if not (still := cases.outstanding):
        return []
    figures = {name: figure for name, figure in still._asdict().items() if name != "settled"}
    notices = [LateReportCode.NOWCAST(**figures, source=source)]
    late = cases.incomplete & ~np.isnan(cases.reported)
    ends = _ordinals([period.end for period in cases.periods])
    _, low, high = cases.total(late & (ends > ends[late][-1] - WEEK)).round()
    if high > LOOSE * (low + 1):
        notices.append(LateReportCode.NOWCAST_LOOSE(low=low, high=high))
    return notices


def nowcasts(counts: Counts, stated: StatedDelay | None) -> tuple[dict[str, Nowcast], list[Notice]]:
    """By series, and none if it cannot be told how complete the cases are."""
    reports, notices = counts.reports, []
    rng = np.random.default_rng(0)  # the nowcast belongs to the counts, whatever a fit's seed is
    if reports and CASES in reports.changes:
        triangle = reporting_triangle(counts, reports, CASES)
        if not _teaches(triangle):
            notices = _too_few(triangle, reports)
        elif not _is_bounded(found := estimate(triangle, reports.until.toordinal(), rng)):
            notices = [LateReportCode.DELAY_NOT_LEARNT()]
        else:
            cases = _by_period(counts, CASES, found)
            notices = [LateReportCode.STATED_DELAY_UNUSED()] if stated else []
            notices += _summary(cases, _learnt(found, reports))
            return {CASES: cases} | dict(_other_series(counts, reports, cases, rng)), notices
    if not stated:
        return {}, notices
    today = counts.stood_on or (reports.until if reports else counts.periods[-1].end)
    delay = Delay(stated.mean, stated.sd or stated.mean / 2)
    if not len((triangle := _as_one_version(counts, today)).end):
        return {}, notices
    cases = _by_period(counts, CASES, estimate(triangle, today.toordinal(), rng, delay))
    return {CASES: cases}, _summary(
        cases, LateReportCode.DELAY_AS_STATED(mean=stated.mean, day=today)
    )


def _other_series(
    counts: Counts, reports: Reports, cases: Nowcast, rng: np.random.Generator
) -> Iterator[tuple[str, Nowcast]]:
    for series in reports.changes:
        if series == CASES or series in counts.levels or not counts.total(series):
            continue
        triangle, today = reporting_triangle(counts, reports, series), reports.until.toordinal()
        if _teaches(triangle) and _is_bounded(found := estimate(triangle, today, rng)):
            yield series, _by_period(counts, series, found)
        else:  # a handful of deaths are taken to come as late as the cases
            reported = np.array([p.counts[series] for p in counts.periods], dtype=float)
            final = reported[cases.first :] / cases.completeness
            yield series, replace(cases, reported=reported, final=final)

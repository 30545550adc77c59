"""The reporting triangle: each period's count as it stood on each report date."""

from dataclasses import dataclass, replace

import numpy as np

from poxfit.counts.counts import Counts
from poxfit.durations import WEEK

# The delay is learnt from the latest periods: enough to hold all of these, if there are so many.
WINDOW_DAYS, WINDOW_PERIODS, WINDOW_CASES = 84, 12, 200
# The cost grows with the cube of these. Older report dates are merged.
MOST_PERIODS, LATEST_VERSIONS, OLDER_VERSIONS = 120, 60, 24
FEWEST_VERSIONS, FEWEST_CASES = 3, 10  # with fewer, a delay is little more than its prior
PAUSE = 5  # days without any report are a pause in reporting if this many were due in them


@dataclass(frozen=True)
class Triangle:
    """Days are ordinals (`date.toordinal`), and both ends of a period belong to it."""

    start: np.ndarray  # (period,)
    end: np.ndarray
    versions: np.ndarray  # (version,) the report dates, in order
    counts: np.ndarray  # (period, version) so far; NaN before a version first lists the period
    today: int  # the last version, unless reporting has paused since

    @classmethod
    def of(cls, counts: Counts, series: str) -> "Triangle":
        """Of the latest periods that have a start. Without report dates it has one version."""
        periods = [p for p in counts.periods if p.start][-MOST_PERIODS:]
        end = np.array([p.end.toordinal() for p in periods])
        start = end - [p.days - 1 for p in periods]
        reports = counts.reports
        today = (counts.stood_on or (reports.until if reports else periods[-1].end)).toordinal()
        row_of, known = {p.end: row for row, p in enumerate(periods)}, []
        if reports and series in reports.changes:
            for last, on, n in zip(
                reports.ends, reports.days, reports.changes[series], strict=True
            ):
                if last in row_of and n is not None:
                    known.append((row_of[last], on.toordinal(), n))
        if not (reports and known):
            so_far = np.array([[p.counts.get(series)] for p in periods], dtype=float)
            return cls(start, end, np.array([today]), so_far, today)._window()
        row, day, change = map(np.array, zip(*known, strict=True))
        if reports.versions:  # the time since the last one has shown nothing
            today = day.max()
        # Other results than these were reported lately if some are awaited, so that is no pause.
        elif counts.pending or not _is_paused(day, change, today):
            row, day, change = np.append(row, row[0]), np.append(day, today), np.append(change, 0)
        versions, column = np.unique(day, return_inverse=True)
        changes = np.zeros((len(periods), len(versions)))
        np.add.at(changes, (row, column), change)
        listed = start[:, None] <= versions
        if reports.versions:  # in a line list, a period without a report is zero
            first = np.full(len(periods), len(versions))
            np.minimum.at(first, row, column)
            listed &= first[:, None] <= np.arange(len(versions))
        so_far = np.where(listed, changes.cumsum(axis=1), np.nan)
        return cls(start, end, versions, so_far, today)._window()

    def _window(self) -> "Triangle":
        by_days = np.count_nonzero(self.end > self.today - WINDOW_DAYS)
        by_cases = np.searchsorted(self.added[::-1, -1].cumsum(), WINDOW_CASES) + 1
        rows = slice(-max(int(by_days), int(by_cases), WINDOW_PERIODS), None)
        kept = np.flatnonzero(self.versions >= min(self.start[rows][0], self.versions[-1]))
        older, latest = kept[:-LATEST_VERSIONS], kept[-LATEST_VERSIONS:]
        kept = np.append(older[:: len(older) // OLDER_VERSIONS + 1], latest)
        counts = self.counts[rows][:, kept]
        return Triangle(self.start[rows], self.end[rows], self.versions[kept], counts, self.today)

    @property
    def days(self) -> np.ndarray:
        return self.end - self.start + 1

    @property
    def changes(self) -> np.ndarray:
        return np.diff(np.nan_to_num(self.counts), axis=1, prepend=0)

    @property
    def added(self) -> np.ndarray:
        """(period, version) the cases reported so far, with those that were taken back."""
        return np.maximum(self.changes, 0).cumsum(axis=1)

    @property
    def revisited(self) -> np.ndarray:
        """(period, version) where a count can be compared with an earlier one."""
        return (~np.isnan(self.counts)).cumsum(axis=1) > 1

    @property
    def shows_delay(self) -> bool:
        cases = self.added[self.revisited[:, -1], -1].sum()
        return bool(len(self.versions) >= FEWEST_VERSIONS and cases >= FEWEST_CASES)

    @property
    def has_stopped(self) -> bool:
        """Whether nothing has come for over a week, and for longer than any case ever took."""
        period, version = np.nonzero(self.changes)
        days = self.versions[version]
        longest = (days - self.end[period]).max() + self.days.max() // 2
        return bool(self.today - days.max() > max(longest, WEEK))

    def without(self, periods: np.ndarray) -> "Triangle":
        """With nothing known of the periods in a mask."""
        return replace(self, counts=np.where(periods[:, None], np.nan, self.counts))


def _is_paused(days: np.ndarray, changes: np.ndarray, today: int) -> bool:
    """Otherwise, the days since the last report are evidence of few cases."""
    last = days.max()
    daily = np.abs(changes[days > last - 2 * WEEK]).sum() / (2 * WEEK)
    return bool(daily * min(today - last, WEEK) >= PAUSE)

"""One place's counts, ready to be added up into longer periods."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import median

from poxfit.counts.counts import DEATHS, Counts, Period, Reports, month_end
from poxfit.counts.notes import Notes
from poxfit.durations import DAY
from poxfit.notices.reading import ReadingCode, ReadingPhrase, term

"""For the series that were read as running totals, the total at each period's end that has one."""


@dataclass(frozen=True)
class Counted:
    """Counts in the file's own periods."""

    counts: Counts
    # For the series that were read as running totals, the total at each period's end that has one.
    totals: Mapping[str, Mapping[date, float]] = field(default_factory=dict)
    weeks: str | None = None  # they start on Monday, or on Sunday if this is mmwr

    def by(self, every: str | None) -> Counts:
        counts = self._regrouped(every) if every else self.counts
        deaths, cases = counts.total(DEATHS), counts.total()
        totals = [] if cases is None else [ReadingPhrase.SO_MANY_CASES(count=cases)]
        totals += [] if deaths is None else [ReadingPhrase.SO_MANY_DEATHS(count=deaths)]
        first, last = counts.periods[0], counts.periods[-1]
        read = ReadingCode.READ(
            periods=len(counts.periods),
            first=first.start or first.end,
            last=last.end,
            totals=totals or [ReadingPhrase.NO_CASES_COUNTED()],
        )
        notices = sorted([*counts.notices, read], key=lambda notice: notice.severity)
        return replace(counts, notices=tuple(dict.fromkeys(notices)))

    def _regrouped(self, every: str) -> Counts:
        """Weeks, months or years. A period goes whole to the one where it ends."""
        counts = self.counts
        groups: dict[date | None, list[Period]] = {}
        for period in counts.periods:
            key = _closing_day(period.end, every, self.weeks) if period.start else None
            groups.setdefault(key, []).append(period)
        periods = tuple(
            Period(group[0].start, group[-1].end, {n: self._sum(group, n) for n in counts.series})
            for group in groups.values()
        )
        ends = {period.end: group[-1].end for group in groups.values() for period in group}
        reports = counts.reports and _regrouped_reports(counts.reports, counts, ends)
        grouped = replace(counts, periods=periods, reports=reports).with_marks_at(ends)
        notices = _notices(counts, grouped, every, self.weeks)
        return replace(grouped, notices=(*counts.notices, *notices))

    def _sum(self, group: list[Period], name: str) -> float | None:
        values = [period.counts[name] for period in group]
        known = [value for value in values if value is not None]
        if name in self.counts.levels:
            return values[-1]
        if len(known) == len(values):
            return sum(known)
        if name not in self.totals:
            return None
        if name == DEATHS:  # those after a gap already hold the gap's
            return sum(known) if known else None
        before = self.totals[name].get((group[0].start or group[0].end) - DAY)
        after = self.totals[name].get(group[-1].end)
        return None if before is None or after is None else after - before


def _closing_day(day: date, every: str, weeks: str | None) -> date:
    if every == "week":
        return day + ((5 if weeks == "mmwr" else 6) - day.weekday()) % 7 * DAY
    if every == "month":
        return month_end(day)
    return date(day.year, 12, 31)


def _regrouped_reports(reports: Reports, counts: Counts, ends: dict[date, date]) -> Reports:
    changes = dict(reports.changes)
    for name in set(counts.levels) & set(changes):
        entries = zip(reports.ends, changes[name], strict=True)
        changes[name] = tuple(change if ends[end] == end else None for end, change in entries)
    return replace(reports, ends=tuple(ends[end] for end in reports.ends), changes=changes)


def _notices(counts: Counts, grouped: Counts, every: str, weeks: str | None) -> Notes:
    notes = [ReadingCode.ADDED_UP(every=term(every))]
    for name in counts.series:
        lost = (counts.total(name) or 0) - (grouped.total(name) or 0)
        if lost > 0 and name not in counts.levels:
            notes.append(ReadingCode.UNKNOWN_PART(every=term(every), count=lost, series=term(name)))
    last = grouped.periods[-1]
    earlier = [period.days for period in grouped.periods[:-1] if period.start]
    early = last.start and last.end < _closing_day(last.end, every, weeks)
    if early and len(grouped.periods) > 1 and (not earlier or last.days < 0.9 * median(earlier)):
        notes.append(ReadingCode.LAST_UNFINISHED(every=term(every), day=last.end, days=last.days))
    return notes

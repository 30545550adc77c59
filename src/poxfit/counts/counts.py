"""One place's counts by period and series, and the one reader and writer of counts.csv.

They are plain values, so that the plan of a run can hold every location's without loading pandas.
"""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from itertools import compress
from statistics import median
from typing import TYPE_CHECKING, Any, get_type_hints

from pydantic import TypeAdapter

from poxfit.durations import DAY
from poxfit.errors import InputError
from poxfit.files import NUMBER
from poxfit.notices import Notice, Severity, sentence, sentences

if TYPE_CHECKING:
    import pandas as pd

CASES = "cases"  # the main series, of which Rt and forecasts speak; unknown if a file has none
DEATHS = "deaths"
IMPORTED = "imported"  # the part of the cases that came from elsewhere
SUSPECTED = "suspected"  # kept beside confirmed cases, whether or not a model observes it
SUSPECTED_DEATHS = "suspected_deaths"
STANDARD_SERIES = (CASES, DEATHS)  # columns of every counts.csv, even if empty
PATIENCE = timedelta(weeks=4)
MISSED_PERIODS = 3
# So long after a file's last report, its silence no longer means that there were no cases.
LONGEST_SILENCE = timedelta(weeks=2)
SUBNATIONAL = " (subnational)"  # marks a district whose name is also a country's


def as_written(name: str) -> str:
    """A place's name as the file has it."""
    return name.removesuffix(SUBNATIONAL)


def still_known(stored: Iterable[Mapping[str, Any]]) -> list[Notice]:
    """Stored notices, without those that an earlier version made, which may quote a line list."""
    notices = []
    for each in stored:
        with suppress(KeyError, TypeError, ValueError):
            sentence(notice := Notice.from_json(each))
            notices.append(notice)
    return notices


def month_end(day: date) -> date:
    return (day.replace(day=1) + 31 * DAY).replace(day=1) - DAY


@dataclass(frozen=True)
class Period:
    start: date | None  # a first running total has none
    end: date
    counts: Mapping[str, float | None]  # by series; None is unknown

    @property
    def cases(self) -> float | None:
        return self.counts[CASES]

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1 if self.start else 0


@dataclass(frozen=True)
class Reports:
    """What was published when: the reporting triangle, with an entry for each cell that has news.

    A period's changes add up to its count, less any cases whose report date is missing.
    """

    ends: tuple[date, ...]  # the last day of the period that each entry is about
    days: tuple[date, ...]  # the day of its report
    changes: Mapping[str, tuple[float | None, ...]]  # by series; None where the report is silent
    until: date  # every report up to this day is here
    versions: bool = False  # if so, a period without a report is unknown; otherwise it is zero
    from_history: bool = False  # a project's records, each dated by its last count

    def where(self, kept: Sequence[bool]) -> "Reports":
        return replace(
            self,
            ends=tuple(compress(self.ends, kept)),
            days=tuple(compress(self.days, kept)),
            changes={name: tuple(compress(each, kept)) for name, each in self.changes.items()},
        )

    def sums(self, series: str) -> dict[date, float]:
        """By the period's last day."""
        sums: dict[date, float] = {}
        for end, change in zip(self.ends, self.changes.get(series, ()), strict=False):
            if change is not None:
                sums[end] = sums.get(end, 0.0) + change
        return sums


@dataclass(frozen=True)
class Counts:
    periods: tuple[Period, ...] = ()  # in order of date
    location: str | None = None
    notices: tuple[Notice, ...] = field(default=(), compare=False)  # from reading the file
    reports: Reports | None = None  # None without report dates
    onsets: bool = False  # whether cases are dated by the onset of symptoms
    levels: tuple[str, ...] = ()  # the series that are the value on a period's last day
    # Without report dates: the day up to which reports had come in, if it is after the last period.
    stood_on: date | None = field(default=None, compare=False)
    # These three name a period by its last day.
    unfinished: tuple[date, ...] = ()  # flagged as incomplete by the source itself
    pending: Mapping[date, float] = field(default_factory=dict)  # rows that await a result
    negative: Mapping[date, float] = field(default_factory=dict)  # rows tested and ruled out

    @property
    def series(self) -> tuple[str, ...]:
        return tuple(self.periods[0].counts) if self.periods else STANDARD_SERIES

    @property
    def understood(self) -> list[Notice]:
        """What the reader detected."""
        return [notice for notice in self.notices if notice.severity == Severity.INFO]

    @property
    def remarks(self) -> list[Notice]:
        """Faults in the data, and what was done about them."""
        return [notice for notice in self.notices if notice.severity > Severity.INFO]

    def total(self, series: str = CASES) -> float | None:
        """None if no period has a count."""
        known = [n for period in self.periods if (n := period.counts.get(series)) is not None]
        return sum(known) if known else None

    @property
    def last_report(self) -> date | None:
        """The last day with a count of cases or, if there are none at all, of any series."""
        names = self.series if self.total() is None else (CASES,)
        known = (p.end for p in self.periods if any(p.counts[n] is not None for n in names))
        return max(known, default=None)

    def is_stale(self, today: date, patience: timedelta | None = None) -> bool:
        """By default after four weeks without a count, or three periods if that is longer."""
        if patience is None:
            usual_days = median(period.days for period in self.periods[-8:])
            patience = max(PATIENCE, MISSED_PERIODS * usual_days * DAY)
        return self.last_report is None or today - self.last_report > patience

    @cached_property
    def _by_start(self) -> dict[date | None, Period]:
        return {period.start: period for period in self.periods}

    def count(self, start: date | None, end: date, series: str = CASES) -> float | None:
        """Over a stretch that the periods fill exactly; else None. A level is that of its end."""
        total = 0.0
        while (period := self._by_start.get(start)) and period.end <= end:
            value = period.counts.get(series)
            if series in self.levels and period.end == end:
                return value
            if value is None and series not in self.levels:
                return None
            total += value or 0
            if period.end == end:
                return total
            start = period.end + DAY
        return None

    def between(self, first: date | None, last: date | None) -> "Counts":
        """The periods that lie wholly from `first` to `last`."""
        kept = tuple(
            period
            for period in self.periods
            if (not first or (period.start and period.start >= first))
            and (not last or period.end <= last)
        )
        if not kept:
            asked = " ".join(f"{key} {day}" for key, day in (("from", first), ("to", last)) if day)
            raise InputError(
                f"No whole period lies {asked}: the counts run from "
                f"{self.periods[0].start or self.periods[0].end} to {self.periods[-1].end}. "
                "Widen `from` and `to`, or leave them out."
            )
        return self.only(kept)

    def only(self, periods: Sequence[Period]) -> "Counts":
        """These periods, and only their reports."""
        ends, reports = {period.end for period in periods}, self.reports
        reports = reports and reports.where([end in ends for end in reports.ends])
        was_cut = periods and not reports and periods[-1].end < self.periods[-1].end
        stood_on = self.stood_on or (self.periods[-1].end if was_cut else None)
        kept = replace(self, periods=tuple(periods), reports=reports, stood_on=stood_on)
        return kept.with_marks_at({end: end for end in ends})

    def with_marks_at(self, ends: Mapping[date, date]) -> "Counts":
        """Move what is unfinished, pending and negative to new last days. The rest is dropped."""

        def moved(rows: Mapping[date, float]) -> dict[date, float]:
            sums: dict[date, float] = {}
            for end in sorted(rows.keys() & ends.keys()):
                sums[ends[end]] = sums.get(ends[end], 0.0) + rows[end]
            return sums

        unfinished = tuple(sorted({ends[end] for end in self.unfinished if end in ends}))
        return replace(
            self, unfinished=unfinished, pending=moved(self.pending), negative=moved(self.negative)
        )

    def as_of(self, day: date) -> "Counts":
        """The counts as they stood at the end of a day. Without report dates, its past periods.

        Take this before adding up to weeks. A series without report dates of its own is unknown.
        """
        reports = self.reports
        if reports is None:
            known = self.only([period for period in self.periods if period.end <= day])
            known = replace(known, stood_on=max(day, known.stood_on or day))
        elif day > reports.until + LONGEST_SILENCE:
            known = self
        else:
            known = self if day >= reports.until else self._reported_by(day, reports)
            known = known._ending_on(day)
        if not known.periods:
            raise InputError(f"Nothing had been reported by {day}. Choose a later `as_of`.")
        return known

    def _reported_by(self, day: date, reports: Reports) -> "Counts":
        reports = reports.where([reported <= day for reported in reports.days])
        sums = {name: reports.sums(name) for name in self.series}

        def so_far(period: Period, name: str) -> float | None:
            if period.counts[name] is None or name not in reports.changes:
                return None
            if period.end not in sums[name]:
                return None if reports.versions or name in self.levels else 0.0
            return max(sums[name][period.end], 0.0)

        # Even the first day of the series may be later news.
        first, last = min(reports.ends, default=date.max), max(reports.ends, default=date.min)
        periods = tuple(
            replace(period, counts={name: so_far(period, name) for name in self.series})
            for period in self.periods
            if first <= period.end <= last
        )
        # Which results were still awaited on an earlier day is not known.
        return replace(self, periods=periods, reports=reports, pending={}, negative={})

    def _ending_on(self, day: date) -> "Counts":
        """With zeros up to the day where no report means no case, and its own period cut short."""
        if not (self.periods and self.reports):
            return self
        periods, reports = list(self.periods), self.reports
        nothing = {
            name: 0.0 if name in reports.changes and name not in self.levels else None
            for name in self.series
        }
        length = max(period.days for period in periods[-2:])
        while not reports.versions and length and periods[-1].end < day:
            start = periods[-1].end + DAY
            end = start + (length - 1) * DAY
            if start.day == 1 and 28 <= length <= 31:
                end = month_end(start)
            periods.append(Period(start, end, nothing))
        ends = {p.end: min(p.end, day) for p in periods if (p.start or p.end) <= day}
        periods = [replace(p, end=ends[p.end]) for p in periods if p.end in ends]
        reports = replace(reports, ends=tuple(min(end, day) for end in reports.ends), until=day)
        return replace(self, periods=tuple(periods), reports=reports).with_marks_at(ends)

    def to_csv(self) -> str:
        lines = [",".join(["start", "end", *self.series])]
        for period in self.periods:
            numbers = ("" if n is None else NUMBER % n for n in period.counts.values())
            lines.append(",".join([str(period.start or ""), str(period.end), *numbers]))
        return "\n".join(lines) + "\n"

    @classmethod
    def from_csv(
        cls, text: str, location: str | None = None, notices: Iterable[Notice] = ()
    ) -> "Counts":
        periods = []
        for row in csv.DictReader(text.splitlines()):
            start, end = row.pop("start"), row.pop("end")
            counts = {name: float(cell) if cell else None for name, cell in row.items()}
            first = date.fromisoformat(start) if start else None
            periods.append(Period(first, date.fromisoformat(end), counts))
        return cls(tuple(periods), location, tuple(notices))

    def to_json(self) -> dict[str, Any]:
        notices = [notice.to_json() for notice in self.notices]
        return {"csv": self.to_csv(), "location": self.location, "notices": notices} | self.details

    @property
    def details(self) -> dict[str, Any]:
        """What the table does not show, where there is any."""
        given = {key: value for key in _DETAILS if (value := getattr(self, key))}
        return {key: _DETAILS[key].dump_python(given[key], mode="json") for key in given}

    def with_details(self, stored: Mapping[str, Any]) -> "Counts":
        given = {
            key: _DETAILS[key].validate_python(stored[key]) for key in _DETAILS.keys() & stored
        }
        given["levels"] = tuple(name for name in given.get("levels", ()) if name in self.series)
        return replace(self, **given)

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Counts":
        notices = still_known(stored["notices"])
        return cls.from_csv(stored["csv"], stored["location"], notices).with_details(stored)

    def to_frame(self) -> "pd.DataFrame":
        """As `read_counts` describes it."""
        import pandas as pd

        rows = [(p.start, p.end, *map(p.counts.get, self.series)) for p in self.periods]
        types = dict.fromkeys(("start", "end"), "datetime64[us]")
        types |= dict.fromkeys(self.series, "float")
        frame = pd.DataFrame(rows, columns=list(types)).astype(types)
        frame.attrs = {
            "understood": sentences(self.understood),
            "remarks": sentences(self.remarks),
            "location": self.location,
            "notices": [notice.to_json() for notice in self.notices],
        }
        if details := self.details:
            # As text, since pandas copies `attrs` at every step.
            frame.attrs["details"] = json.dumps({"csv": self.to_csv(), **details})
        return frame

    @staticmethod
    def from_frame(frame: "pd.DataFrame", series: Iterable[str] = ()) -> "Counts":
        """A table like `to_frame`'s, which a user may have made or changed."""
        from poxfit.counts.frames import periods_in

        periods = tuple(Period(*each) for each in periods_in(frame, STANDARD_SERIES, series))
        # The sentences are the public part, so those that are still there decide.
        coded = {sentence(n): n for n in map(Notice.from_json, frame.attrs.get("notices", []))}
        notices = [coded[text] for text in frame.attrs.get("understood", []) if text in coded]
        notices += [coded.get(t) or Notice.from_json(t) for t in frame.attrs.get("remarks", [])]
        details = json.loads(frame.attrs.get("details", "{}"))
        counts = Counts(periods, frame.attrs.get("location"), tuple(notices)).with_details(details)
        counts = counts.with_marks_at({period.end: period.end for period in periods})
        if counts.reports is None:
            return counts
        # Reports hold for periods that were picked out, but not for ones that were changed.
        read = {(p.start, p.end): p.counts for p in Counts.from_csv(details["csv"]).periods}
        for period in periods:
            before = read.get((period.start, period.end))
            if before is None or any(before.get(n, v) != v for n, v in period.counts.items()):
                return replace(counts, reports=None)
        changes = {
            name: each for name, each in counts.reports.changes.items() if name in counts.series
        }
        return replace(counts, reports=replace(counts.reports, changes=changes)).only(periods)


# The fields after periods, location and notices.
_DETAILS = {key: TypeAdapter(kind) for key, kind in [*get_type_hints(Counts).items()][3:]}

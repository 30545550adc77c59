"""The counts of one place, or of several together, as they stood on some day."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from itertools import compress
from math import isnan

import numpy as np

from poxfit.counts.counting.checks import compare_with_stated
from poxfit.counts.counting.linelist import LineList
from poxfit.counts.counting.periods import (
    PeriodTable,
    Tallies,
    check_parts,
    cut_off,
    per_period,
    period_keys,
)
from poxfit.counts.counting.places import PlaceRows
from poxfit.counts.counting.regrouping import Counted
from poxfit.counts.counting.rows import Ledger, dated_rows, on_lines
from poxfit.counts.counting.strata import adding_up
from poxfit.counts.counting.tally import Tally
from poxfit.counts.counting.unfinished import awaits_tests, reports_of, unfinished_periods
from poxfit.counts.counts import LONGEST_SILENCE, STANDARD_SERIES, Counts, Period, Reports
from poxfit.counts.dates.spacing import period_of
from poxfit.counts.dates.strays import far_off, without_strays
from poxfit.counts.files.table import Column, Table, combined
from poxfit.counts.groups import Part
from poxfit.counts.notes import Notes, Undecided, WhichPlace, choices
from poxfit.counts.options import ROWS, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.reading import NEGATIVE, PENDING, Reading, Role
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode, ReadingPhrase, term
from poxfit.phrases import quoted, some

_GONE = 182  # days without a row, after which a place has left the file


def lay_out(
    table: Table, reading: Reading, parts: Collection[Part], notes: Notes
) -> Tally | LineList:
    return (LineList if reading.columns.cases == ROWS else Tally)(table, reading, parts, notes)


class Counter:
    """Counts each of a file's places up to one day."""

    def __init__(self, layout: Tally | LineList, as_of: date | None, to: date | None = None):
        self.layout, self.as_of = layout, as_of
        timeline, reported = layout.timeline, layout.reported
        # Later rows go before anything is mended or remarked on, so that nothing of them shows.
        self.in_time = timeline.last <= (to or date.max).toordinal()
        if as_of:
            days = timeline.last if reported is None else reported.days
            latest = days.max() if reported else 0
            self.in_time &= np.where(days > 0, days, latest) <= as_of.toordinal()
        heard = timeline.last > 0
        if layout.columns.far_dates != "keep":
            heard[heard] = ~far_off(timeline.last[heard])
        self.main = next((series.measure for series in layout.series.values()), None)
        if self.main:
            heard &= ~np.isnan(self.main.numbers(layout.table.everything, layout.columns.decimal))
        self.last_day = date.fromordinal(int(timeline.last[heard].max(initial=1)))
        self.is_cut = bool((heard & ~self.in_time).any())
        self.heard = heard & self.in_time
        self.periods = self._periods_of(layout.table.everything)

    def place(self, location: str | None, among_others: bool = False) -> Counted:
        """A place that is part of a whole, or `among_others`, runs to the file's last period."""
        layout, places = self.layout, self.layout.places
        notes = list(layout.notes)
        summed = as_list(layout.columns.strata)
        if places is None or (location is None and places.column.name in summed):
            everything = PlaceRows(location or "", layout.table.everything)
            return self._count(everything, layout, bool(summed), notes)
        place = places.find(location) if location else places.only
        if place is None:
            adding = [] if places.are_countries else [adding_up(places.column, layout.columns)]
            raise WhichPlace(places.column.name, places.names, adding)
        if location is None and len(places.column.sample) == 1:  # some rows may lack its name
            place = place._replace(rows=layout.table.everything)
        notes.append(ReadingCode.LOCATION_IN_ROWS(location=place.name, column=places.column.name))
        if places.are_countries:
            return self._count(place, layout, among_others, notes)
        self._refuse_namesakes(place)
        silent_for = self.last_day.toordinal() - layout.timeline.last[place.rows].max()
        goes_on = among_others or layout.columns.missing_is_zero or silent_for <= _GONE
        return self._count(place, layout, goes_on, notes)

    def whole(self, locations: Sequence[str] | None, name: str | None) -> Counted:
        """Of these places, or of all: the file's own total where it has one, or else their sum."""
        layout, places, rows = self.layout, self.layout.places, self.layout.table.everything
        assert places
        if locations is not None or places.are_countries:
            parts = [places.find(each).rows for each in locations or places.names]
            rows = np.unique(np.concatenate(parts))
        if isinstance(layout, Tally):
            layout = layout.across(places.column)
        return self._count(PlaceRows(name or "", rows), layout, True, list(layout.notes))

    def _refuse_namesakes(self, place: PlaceRows) -> None:
        for column in self._wider:
            if len(around := [cell for cell in column.distinct(place.rows) if cell]) > 1:
                cause = f"{quoted(place.name)} is in {some(around)}"
                raise Undecided(cause, choices(column.name, around), "Choose one with `where`.")

    @cached_property
    def _wider(self) -> list[Column]:
        """The columns of places that hold the locations, as provinces hold districts."""
        assert self.layout.places
        own, columns = self.layout.places.column, self.layout.table.columns
        return [
            column
            for at, column in enumerate(columns)
            if (len(column.cells), at) < (len(own.cells), columns.index(own))
            if column.words & vocabulary.GEOGRAPHIC and not column.words & vocabulary.FACILITY
            if combined([own.codes, column.codes]).max() < 1.5 * len(own.cells)
        ]

    def _periods_of(self, rows: np.ndarray) -> np.ndarray:
        rows, timeline = rows[self.heard[rows]], self.layout.timeline
        return np.unique(period_keys(timeline.last[rows], timeline.first[rows]))

    def _count(
        self, place: PlaceRows, layout: Tally | LineList, to_the_end: bool, notes: Notes
    ) -> Counted:
        table, timeline, columns = layout.table, layout.timeline, layout.columns

        # Choose the rows. The ledger keeps why each of the others went.
        ledger = Ledger(layout.rows_in_file)
        ledger.keep(table.everything, ReadingPhrase.LEFT_BY_WHERE)
        rows = ledger.keep(place.rows, ReadingPhrase.LEFT_AS_ELSEWHERE)
        if not timeline.last[rows].any():
            raise InputError(f"no row has a date in {quoted(timeline.column.name)}.")
        rows = ledger.keep(rows[self.in_time[rows]], ReadingPhrase.LEFT_AS_LATER)
        if not timeline.last[rows].any():
            key = "as_of" if self.as_of else "to"
            raise InputError(f"nothing had been reported by then. Choose a later `{key}`.")
        if columns.far_dates != "keep":
            rows = without_strays(table, timeline, rows, columns.missing_is_zero, notes)
            ledger.keep(rows, ReadingPhrase.LEFT_AS_STRAY)
        if isinstance(layout, LineList):
            layout, rows = layout.one_row_each(rows, notes)
            ledger.keep(rows, ReadingPhrase.LEFT_AS_REPEATED)
        of_any_class = rows[timeline.last[rows] > 0]
        if layout.classes:
            rows = layout.classes.keep(table, rows, isinstance(layout, LineList), notes)
            ledger.keep(rows, ReadingPhrase.LEFT_BY_CLASS)
        counts = self.main.columns[0] if self.main else None
        dated = dated_rows(table, timeline, rows, counts, notes)
        ledger.keep(dated, ReadingPhrase.LEFT_AS_UNDATED)
        if isinstance(layout, Tally) and not columns.missing_is_zero:
            dated = ledger.keep(layout.ever_reporting(dated, notes), ReadingPhrase.LEFT_AS_EMPTY)

        # Add them up, and check the result.
        tallied = layout.count(dated, of_any_class, notes)
        later = self.periods if to_the_end else self.periods[:0]
        if isinstance(layout, LineList) and not to_the_end:
            later = self._periods_of(of_any_class)
        periods = per_period(tallied, timeline, columns, later, notes)
        check_parts(periods, notes)
        whole_file = not self.is_cut and not ledger.left_out[ReadingPhrase.LEFT_BY_WHERE]
        for name in STANDARD_SERIES:
            if name in layout.series and name not in periods.totals:
                added = np.nansum(periods.counts[name])
                compare_with_stated(layout, name, added, rows if whole_file else dated, notes)
        used = np.unique(np.concatenate([each.rows for each in tallied.values()]))
        used = used[np.isin(used, dated)]
        if layout.series:
            wanted = [used, *(each.measure.among(dated) for each in layout.series.values())]
            ledger.keep(np.unique(np.concatenate(wanted)), ReadingPhrase.LEFT_AS_OTHER_MEASURE)
        ledger.keep(used, ReadingPhrase.LEFT_AS_REPEATED)
        notes.append(ledger.account(period_of(periods.last, timeline.last[used]), table.reshaped))
        periods = cut_off(periods, self.layout.made_on, notes)
        return self._counted(place.name or None, periods, tallied, dated, notes)

    def _counted(
        self, name: str | None, table: PeriodTable, tallied: Tallies, rows: np.ndarray, notes: Notes
    ) -> Counted:
        layout, timeline = self.layout, self.layout.timeline
        ends = [date.fromordinal(end) for end in table.last.tolist()]

        def by_end(counts: np.ndarray) -> dict[date, float]:
            return {end: n for end, n in zip(ends, counts.tolist(), strict=True) if not isnan(n)}

        marks = [table.counts.pop(key, np.zeros(len(ends))) for key in (PENDING, NEGATIVE)]
        pending, negative = (by_end(np.where(each > 0, each, np.nan)) for each in marks)
        numbers = zip(*(each.tolist() for each in table.counts.values()), strict=True)
        periods = tuple(
            Period(
                date.fromordinal(start) if start > 0 else None,
                end,
                {key: None if isnan(n) else n for key, n in zip(table.counts, own, strict=True)},
            )
            for start, end, own in zip(table.first.tolist(), ends, numbers, strict=True)
        )
        counted = next((each.rows for each in tallied.values() if len(each.rows)), rows)
        period = period_of(table.last, timeline.last[counted])
        unfinished = unfinished_periods(layout.marks[counted], period, len(ends))
        if not (layout.reported or self.is_cut or layout.columns.dated_by):
            unfinished |= awaits_tests(timeline.column, table.last)
        if flagged := tuple(compress(ends, unfinished)):
            notes.append(ReadingCode.MARKED_UNFINISHED(count=len(flagged), day=flagged[0]))
        counts = Counts(
            periods,
            name,
            reports=self._reports(tallied, table, rows, notes),
            onsets=layout.columns.dated_by == "onset",
            levels=tuple(key for key, each in tallied.items() if each.form == Role.PREVALENCE),
            # Its earlier counts hold whatever came in until the file's last day.
            stood_on=self.last_day if self.is_cut and not layout.reported else None,
            unfinished=flagged,
        )
        if self.as_of:
            counts = _as_of(counts, self.as_of, notes)
        counts = replace(counts, pending=pending, negative=negative, notices=tuple(notes))
        moved = {end: min(end, counts.periods[-1].end) for end in [*ends, *counts.unfinished]}
        totals = {key: by_end(each) for key, each in table.totals.items()}
        return Counted(counts.with_marks_at(moved), totals, layout.columns.weeks)

    def _reports(
        self, tallied: Tallies, table: PeriodTable, rows: np.ndarray, notes: Notes
    ) -> Reports | None:
        layout, reported = self.layout, self.layout.reported
        if reported is None:
            return None
        until, kind = int(reported.days.max()), layout.columns.reports
        if isinstance(layout, Tally):
            until = min(until, (self.as_of or date.max).toordinal())
        code = {
            "versions": ReadingCode.REPORTS_ARE_VERSIONS,
            "increments": ReadingCode.REPORTS_ARE_INCREMENTS,
        }.get(kind or "", ReadingCode.REPORT_DATES)
        notes.append(code(column=reported.column.name))
        starts = table.first[period_of(table.last, layout.timeline.last[rows])]
        days, lines, column = reported.days[rows], layout.table.lines[rows], reported.column.name
        notes += on_lines(ReadingCode.NO_REPORT_DATE, column, lines[days == 0])
        early = (days > 0) & (days < starts)
        notes += on_lines(ReadingCode.REPORTED_BEFORE_EVENT, column, lines[early])
        changes = {
            name: each.changes
            for name, each in tallied.items()
            if each.changes is not None and name in table.counts
        }
        versions = kind == "versions" or not layout.columns.missing_is_zero
        return reports_of(changes, table.first, table.last, until, versions)


def _as_of(counts: Counts, day: date, notes: Notes) -> Counts:
    known = counts.as_of(day)
    code = ReadingCode.AS_REPORTED_BY if counts.reports else ReadingCode.PERIODS_UNTIL
    notes.append(code(day=day))
    if counts.reports and day > counts.reports.until + LONGEST_SILENCE:
        notes.append(ReadingCode.REPORTS_END_EARLY(last=counts.reports.until, day=day))
    for name in counts.series:
        if counts.reports and counts.total(name) is not None and known.total(name) is None:
            notes.append(ReadingCode.SERIES_NOT_DATED(series=term(name), day=day))
    return known

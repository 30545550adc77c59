"""A table's cells, added up to a number for each period."""

from collections.abc import Collection
from contextlib import suppress
from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from poxfit.counts.counting.checks import check_coverage, check_definition
from poxfit.counts.counting.layout import Layout
from poxfit.counts.counting.measures import Series, SeriesColumns, find_measure
from poxfit.counts.counting.periods import Tallied, Tallies, last_and_first, period_keys
from poxfit.counts.counting.strata import Cells, Strata, sum_of_strata, uncovered
from poxfit.counts.counting.unfinished import latest
from poxfit.counts.counts import CASES, DEATHS, SUSPECTED, SUSPECTED_DEATHS
from poxfit.counts.files.table import Column, Table, combined, is_blank, labels_of
from poxfit.counts.groups import Part
from poxfit.counts.notes import Notes, days
from poxfit.counts.options import NONE
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import holds_counts
from poxfit.counts.parsing.meaning import CaseClass, case_class
from poxfit.counts.parsing.numbers import numbers_in
from poxfit.counts.reading import NEGATIVE, PENDING, Reading, Role
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode, ReadingPhrase
from poxfit.phrases import quoted

_FORMS = {
    Role.NEW_COUNTS: ReadingPhrase.AS_NEW_COUNTS,
    Role.RUNNING_TOTALS: ReadingPhrase.AS_RUNNING_TOTALS,
    Role.PREVALENCE: ReadingPhrase.AS_LEVEL,
}
# The series that a table's rows of other classes give.
_OF_CLASS = {
    SUSPECTED: (CASES, CaseClass.SUSPECTED),
    SUSPECTED_DEATHS: (DEATHS, CaseClass.SUSPECTED),
    PENDING: (CASES, CaseClass.PENDING),
    NEGATIVE: (CASES, CaseClass.DISCARDED),
}


class Tally(Layout):
    def __init__(self, table: Table, reading: Reading, parts: Collection[Part], notes: Notes):
        super().__init__(table, reading, parts, notes)
        self.adds_reports = self.columns.reports == "increments"
        self.series = {name: self._named(name, reading) for name in self.columns.of_series()}
        if CASES not in self.series:
            notes.append(ReadingCode.NO_CASES_FOUND())
        if DEATHS not in self.series:
            notes.append(ReadingCode.NO_DEATHS_FOUND())
        self._add_series_of_rows(reading.extras)
        self.strata = self._strata()

    def _named(self, name: str, reading: Reading) -> Series:
        form, beside = reading.role_of(name), (self.columns.new_counts or {}).get(name)
        has_both = form == Role.RUNNING_TOTALS
        new = find_measure(self.table, beside, "new_counts") if beside and has_both else None
        measure = find_measure(self.table, self.columns.of_series()[name], name)
        said = [ReadingPhrase.AS_NEW_COUNTS(column=new.name)] if new else []
        said.append(_FORMS[form](column=measure.name))
        if code := {CASES: ReadingCode.CASES_FROM, DEATHS: ReadingCode.DEATHS_FROM}.get(name):
            self.notes.append(code(columns=said))
        else:
            self.notes.append(ReadingCode.SERIES_FROM(series=name, columns=said))
        return Series(measure, form, new, is_extra=name in reading.extras)

    def _add_series_of_rows(self, extras: tuple[str, ...]) -> None:
        """Those that have no column of their own: a model's groups, and the other classes."""
        found, classes = self.series, self.classes
        for name, (series, rows, _) in self.parts.items():
            if name not in found and (whole := found.get(series)):
                new = whole.new and whole.new.within(rows)
                found[name] = replace(whole, measure=whole.measure.within(rows), new=new)
        for name, (series, status) in _OF_CLASS.items():
            if name in (PENDING, NEGATIVE) and self.columns.cumulative:
                continue
            if classes and series in found and status in classes.of_rows[~classes.counted]:
                of_class = replace(found[series], of_class=status, is_extra=name in extras)
                found.setdefault(name, of_class)

    def _strata(self) -> Strata:
        summed = self.table.find_all(self.columns.strata, "strata")
        summed += [column for each in self.parts.values() for column in each.told_by]
        taken = [*self.timeline.used, *summed]
        taken += [each.column for each in (self.places, self.reported) if each]
        taken += [column for each in self.series.values() for column in each.columns]
        others = [c for c in self.table.columns if c not in taken and _could_be_labels(c)]
        others = [] if self.columns.strata == [NONE] else others
        return Strata(self.table, self.columns, list(dict.fromkeys(summed)), others)

    def across(self, places: Column) -> "Tally":
        """The same table, with its places added up too."""
        pooled = copy(self)
        summed = list(dict.fromkeys([places, *self.strata.columns]))
        pooled.strata = replace(self.strata, columns=summed)
        return pooled

    def ever_reporting(self, rows: np.ndarray, notes: Notes) -> np.ndarray:
        """Without the strata that are blank throughout, which would make every sum unknown."""
        cells = [column for each in self.series.values() for column in each.columns]
        filled = np.any([~column.take(rows).map(is_blank) for column in cells], axis=0)
        stratum = labels_of(self.strata.columns, rows)
        reporting = np.isin(stratum, stratum[filled])
        if reporting.all() or not reporting.any():
            return rows
        notes.append(ReadingCode.NEVER_REPORTED(line=self.table.lines[rows[reporting.argmin()]]))
        return rows[reporting]

    def count(self, rows: np.ndarray, of_any_class: np.ndarray, notes: Notes) -> Tallies:
        tallied = {CASES: Tallied(), DEATHS: Tallied()}
        for name, series in self.series.items():
            own = rows
            if self.classes and series.of_class:
                own = of_any_class[self.classes.of_rows[of_any_class] == series.of_class]
            if series.is_extra:
                with suppress(InputError):
                    tallied[name] = self._tally(series, own, [])
            else:
                tallied[name] = self._tally(series, own, notes)
        if len(used := tallied[CASES].rows):
            check_coverage(self, of_any_class, used, notes)
            check_definition(self, used, notes)
        return tallied

    def _tally(self, series: Series, rows: np.ndarray, notes: Notes) -> Tallied:
        rows = rows[~self.strata.is_subtotal[rows]]
        new = self._sum(series.new, Role.NEW_COUNTS, rows, notes) if series.new else None
        tallied = self._sum(series.measure, series.form, rows, notes)
        if new and np.isnan(tallied.counts).all():
            return new
        return replace(tallied, new=new, is_extra=series.is_extra)

    def _sum(self, measure: SeriesColumns, form: Role, rows: np.ndarray, notes: Notes) -> Tallied:
        rows, are_new = measure.among(rows), form == Role.NEW_COUNTS
        each = [self._cells(column, are_new, rows, notes) for column in measure.columns]
        counts, masked = np.sum([n for n, _ in each], axis=0), np.any([m for _, m in each], axis=0)
        if self.adds_reports:  # a blank is a report that is not in yet
            rows, counts, masked = (a[masked | ~np.isnan(counts)] for a in (rows, counts, masked))
        if not len(rows):
            return Tallied(form=form)
        keys = period_keys(self.timeline.last[rows], self.timeline.first[rows])
        periods, period = np.unique(keys, return_inverse=True)
        report = combined([period, self.reported.days[rows]]) if self.reported else period
        stratum = labels_of(self.strata.columns, rows)
        kept = self.strata.one_each(rows, combined([report, stratum]), counts, are_new)
        rows, counts, period, report, stratum, masked = (
            a[kept] for a in (rows, counts, period, report, stratum, masked)
        )
        columns, totals = self.strata.split(rows)
        if are_new and not self.reported:  # a class of cases that has no row is not silent
            stratum = labels_of([c for c in columns if not _holds_classes(c)], np.arange(len(rows)))
        once = uncovered(columns, totals, report, ~np.isnan(counts))
        if (overall := once & totals.any(axis=0)).any():
            names = [c.name for c, own in zip(columns, totals, strict=True) if own.any()]
            notes.append(ReadingCode.STRATA_TOTALS(columns=names))
            blank = ~once & np.isnan(counts) & np.isin(report, report[overall & ~np.isnan(counts)])
            if blank.any() and not self.table.reshaped:
                notes.append(ReadingCode.BLANK_PART(lines=self.table.lines[rows[blank]]))
        if columns and pd.Index(report[once]).has_duplicates:
            notes.append(ReadingCode.STRATA_ADDED(columns=[column.name for column in columns]))

        is_whole = np.asarray(totals.all(axis=0) & totals.any(axis=0))
        if self.reported:
            # Where some reports give the total and others its parts, only their sums compare.
            cells = Cells(period[once], stratum[once] * ~is_whole[once].any(), counts[once])
            return self._of_reports(cells, periods, rows[once], form, notes)
        whole = Cells(period[is_whole], 0 * period[is_whole], counts[is_whole])
        summed = sum_of_strata(whole, len(periods), False, False).counts
        if (lacking := np.isnan(summed)).any():
            parts = ~is_whole & uncovered(columns, totals, period, ~np.isnan(counts) & ~is_whole)
            cells = Cells(period[parts], stratum[parts], counts[parts])
            ends = last_and_first(periods)[0]
            if form == Role.RUNNING_TOTALS:
                self.strata.check_entries(cells, rows[parts], ends, notes)
            of_parts = self._over_strata(cells, ends, form, lacking, notes)
            of_parts[period[parts & masked & (form != Role.RUNNING_TOTALS)]] = np.nan
            summed[lacking] = of_parts[lacking]
        return Tallied(periods, summed, form, rows[once])

    def _of_reports(
        self, cells: Cells, periods: np.ndarray, rows: np.ndarray, form: Role, notes: Notes
    ) -> Tallied:
        assert self.reported
        reported, ends = self.reported.days[rows], last_and_first(periods)[0]
        key, versions = combined([cells.period, cells.stratum]), not self.adds_reports
        if versions and not reported.all() and pd.Index(key).has_duplicates:
            raise InputError(
                f"line {self.table.lines[rows[reported.argmin()]]}: this version has no date in "
                f"{quoted(self.reported.column.name)}. Fill it in, or remove the row."
            )
        final, changes = latest(cells, reported, ends, versions, form == Role.RUNNING_TOTALS)
        order = np.argsort(reported, kind="stable")
        newest = rows[order][~pd.Index(key[order]).duplicated(keep="last")]
        counts = self._over_strata(final, ends, form, np.ones(len(ends), dtype=bool), notes)
        return Tallied(periods, counts, form, newest if versions else rows, changes)

    def _over_strata(
        self, cells: Cells, ends: np.ndarray, form: Role, wanted: np.ndarray, notes: Notes
    ) -> np.ndarray:
        if len(np.unique(cells.stratum)) < 2:
            return sum_of_strata(cells, len(ends), False, False).counts
        sparse = form == Role.NEW_COUNTS and (self.columns.blank == "zero" or self.adds_reports)
        summed = sum_of_strata(cells, len(ends), form == Role.RUNNING_TOTALS, not sparse)
        for code, found in (
            (ReadingCode.STRATA_SILENT, summed.unknown & wanted),
            (ReadingCode.STRATA_MISSING, summed.short & wanted),
        ):
            if found.any() and not any(said.code is code for said in notes):
                notes.append(code(count=found.sum(), days=days(ends[found])))
        return summed.counts

    def _cells(
        self, column: Column, are_new: bool, rows: np.ndarray, notes: Notes
    ) -> tuple[np.ndarray, np.ndarray]:
        """Whole numbers, and which cells hold something else."""
        counts, lines = numbers_in(column, rows, self.columns.decimal), self.table.lines[rows]
        masked = np.isnan(counts)
        masked[masked] = ~column.take(rows[masked]).map(is_blank)
        if self.columns.blank == "zero" and are_new and not self.adds_reports:
            counts[np.isnan(counts) & ~masked] = 0
        faults = {ReadingCode.CELLS_MASKED: masked, ReadingCode.CELLS_ROUNDED: counts % 1 > 0}
        for code, found in faults.items():
            if found.any():
                notes.append(code(count=found.sum(), column=column.name, line=lines[found][0]))
        return np.round(counts), masked


def _holds_classes(column: Column) -> bool:
    return column.share(lambda cell: case_class(cell) != CaseClass.UNSTATED) >= 0.5


def _could_be_labels(column: Column) -> bool:
    """Numbers that stand for groups are a yes or no, or each have as many rows as the others."""
    even = len(column.sizes) > 1 and column.sizes.min() == column.sizes.max() > 2
    return bool(even) or column.share(vocabulary.is_yes_or_no) == 1 or not holds_counts(column)

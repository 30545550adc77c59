"""A row per case, counted by day."""

from collections.abc import Collection
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from poxfit.counts.counting.layout import Layout
from poxfit.counts.counting.periods import Tallied, Tallies, last_and_first, period_keys
from poxfit.counts.counting.rows import on_lines
from poxfit.counts.counts import CASES, DEATHS, IMPORTED
from poxfit.counts.dates.timeline import read_dates
from poxfit.counts.files.table import Column, Table, combined, is_blank
from poxfit.counts.groups import Part
from poxfit.counts.notes import Notes
from poxfit.counts.options import ROWS, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import tells_time
from poxfit.counts.parsing.meaning import CaseClass, subject
from poxfit.counts.parsing.vocabulary import is_yes, words
from poxfit.counts.reading import NEGATIVE, PENDING, Reading, Role
from poxfit.errors import InputError
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingCode, ReadingPhrase
from poxfit.phrases import quoted

_TRAITS = vocabulary.SEX | vocabulary.AGE | vocabulary.GEOGRAPHIC
_SAME_ILLNESS = 60  # days; a number that comes back later is another case
_ENOUGH_OUTCOMES = 0.8
_LONGEST_ILLNESS = 300  # days; an outcome after that has a wrong year
_RECENT_DAYS = 28  # within which a case that is still only suspected may yet be confirmed


@dataclass(frozen=True)
class Event:
    """What befell each case, and when: death, admission and the like."""

    names: list[str]
    """Of the columns that tell it."""
    labels: list[Column]
    """Those of them that hold no dates."""
    happened: np.ndarray
    day: np.ndarray
    """0 where it is not given."""
    with_case: bool = False
    """Whether it is known as soon as the case is."""


class LineList(Layout):
    def __init__(self, table: Table, reading: Reading, parts: Collection[Part], notes: Notes):
        super().__init__(table, reading, parts, notes)
        self.identifier = self.table.find_any(self.columns.identifier, "identifier")
        self.events = {n: self._event(n) for n in self.columns.of_series() if n != CASES}
        for name, (series, within, told_by) in self.parts.items():
            if series == CASES:
                names = [", ".join(column.name for column in told_by)]
                self.events.setdefault(name, Event(names, [], within, 0 * within, with_case=True))
            elif whole := self.events.get(series):
                self.events.setdefault(name, replace(whole, happened=whole.happened & within))

    def _event(self, series: str) -> Event:
        """From columns of dates, of yes or no, or of labels.

        Beside a column of outcomes, a date not named for deaths only dates them: survivors have
        it too.
        """
        table, columns = self.table, self.columns
        sources = [source_of(table, each, series) for each in as_list(columns.of_series()[series])]
        happened = np.zeros(len(table.lines), dtype=bool)
        day = np.zeros(len(table.lines), dtype=int)
        labelled = [column for column in sources if not tells_time(column)]
        for column in labelled:
            happened |= column.map(lambda cell: says(cell, series))
            if len(labelled) == 1 or says(column.name, series):
                happened |= column.map(lambda cell: is_yes(cell.removesuffix(".0")))
        dated = {c: read_dates(table, c, columns).last for c in sources if c not in labelled}
        for column, days in sorted(dated.items(), key=lambda each: not says(each[0].name, series)):
            if series != DEATHS or not labelled or says(column.name, series):
                happened |= days > 0
            day = np.where(day > 0, day, days * happened)
        # Somebody may be reported after death, but not years after.
        day *= np.abs(day - self.timeline.last) <= _LONGEST_ILLNESS
        names = [column.name for column in sources]
        return Event(names, labelled, happened, day, with_case=series == IMPORTED)

    def count(self, rows: np.ndarray, of_any_class: np.ndarray, notes: Notes) -> Tallies:
        tallied = {CASES: self._tally(CASES, None, rows, notes), DEATHS: Tallied()}
        for name, event in self.events.items():
            tallied[name] = self._tally(name, event, rows[event.happened[rows]], notes)
        if DEATHS not in self.events:
            notes.append(ReadingCode.NO_DEATHS_FOUND())
        has_deaths = DEATHS in self.events and len(rows) and self._has_outcomes(rows, notes)
        span = np.append(tallied[CASES].periods, tallied[DEATHS].periods)
        if not len(rows):  # a place whose every row is pending or negative has had no case
            span = self._tally(CASES, None, of_any_class, []).periods
        if not len(span):
            raise InputError(f"no case has a date in '{self.timeline.column.name}'.")
        # A late admission does not show that no case followed; a later row of any class does.
        latest = span.max()
        for name, own in self._not_cases(of_any_class).items():
            tallied[name] = replace(self._tally(name, None, own, []), rows=own[:0], is_extra=True)
            latest = tallied[name].periods.max(initial=latest)
        keys = np.unique(np.concatenate([span, *(each.periods for each in tallied.values())]))
        keys = keys[(keys >= span.min()) & ((keys <= latest) | bool(self.reported))]
        tallied = {name: each.over(keys, 0.0) for name, each in tallied.items()}
        return tallied if has_deaths else tallied | {DEATHS: Tallied()}

    def _not_cases(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        """The rows whose result is still to come, and those that were ruled out.

        Beside those marked as pending are the latest suspected or unclassed ones, if such rows are
        twice as common lately as before: otherwise they are people who are never tested.
        """
        if not self.classes:
            return {}
        status, uncounted = self.classes.of_rows[rows], ~self.classes.counted[rows]
        is_open = uncounted & np.isin(status, [CaseClass.UNSTATED, CaseClass.SUSPECTED])
        age = self.timeline.last[rows].max(initial=0) - self.timeline.last[rows]
        recent = age < min(_RECENT_DAYS, age.max(initial=0) / 2)
        piles_up = recent.any() and is_open[recent].mean() > 2 * is_open[~recent].mean()
        pending = (uncounted & (status == CaseClass.PENDING)) | (is_open & recent & piles_up)
        if self.reported:  # a blank there shows that it dates the result, whose delay is learnt
            pending &= self.reported.days[rows] > 0
        return {PENDING: rows[pending], NEGATIVE: rows[uncounted & (status == CaseClass.DISCARDED)]}

    def _tally(self, name: str, event: Event | None, rows: np.ndarray, notes: Notes) -> Tallied:
        day = event.day[rows] if event else 0 * rows
        dated = (day > 0) & (self.timeline.unit == "day") & (self.columns.period == "day")
        notes.append(_described(name, event, dated))
        last = np.where(dated, day, self.timeline.last[rows])
        first = np.where(dated, day, self.timeline.first[rows])
        changes, with_case = None, not event or event.with_case
        # An outcome without a date was learned some unknown time after the case was reported.
        is_dated = event and event.day.any() and 2 * dated.sum() >= len(rows)
        if self.reported and (with_case or is_dated):
            known = self.reported.days[rows] * (dated | with_case)
            known = np.where(dated & (known > 0), np.maximum(known, day), known)
            keys, sizes = np.unique(period_keys(last, known), return_counts=True)
            changes = pd.Series(sizes * 1.0, pd.MultiIndex.from_arrays(last_and_first(keys)))
        periods, sizes = np.unique(period_keys(last, first), return_counts=True)
        return Tallied(periods, sizes * 1.0, Role.NEW_COUNTS, rows, changes)

    @cached_property
    def _edited(self) -> np.ndarray:
        """The day on which each row was written, as far as the file says."""
        for column in self.table.columns:
            if column.words & vocabulary.EDITED and tells_time(column):
                return read_dates(self.table, column, self.columns).last
        return self.reported.days if self.reported else 0 * self.table.lines

    def one_row_each(self, rows: np.ndarray, notes: Notes) -> tuple["LineList", np.ndarray]:
        """Each case's latest row, with its first report and all that befell it in any row.

        Without an identifier, two equal rows are two people.
        """
        column = self.identifier
        if column is None or not pd.Index(column.codes[rows]).has_duplicates:
            return self, rows
        dates, lines = self.timeline.last, self.table.lines
        rows = rows[np.lexsort((self._edited[rows], dates[rows] > 0))]
        named = ~column.take(rows).map(is_blank)
        label = np.where(named, column.codes[rows], len(column.cells) + np.arange(len(rows)))
        # Numbers start again in each district or year, so the rest of the row must agree.
        traits = [c for c in self.table.columns if c.words & _TRAITS]
        known = [pd.Series(c.codes[rows]).mask(c.take(rows).map(is_blank)) for c in traits]
        days = pd.Series(np.where(dates[rows] > 0, dates[rows], np.nan))
        known.append((days - days.groupby(label).transform("min")) // _SAME_ILLNESS)
        filled = [each.groupby(label).ffill().groupby(label).bfill().fillna(-1) for each in known]
        case = combined([label, *(each.to_numpy(float) for each in filled)])
        replaced = pd.Index(case).duplicated(keep="last")
        shared = pd.Index(label[~replaced]).duplicated()
        kept = rows[~replaced]
        notes += on_lines(ReadingCode.REPEATED_ROWS, column.name, np.sort(lines[rows[replaced]]))
        notes += on_lines(ReadingCode.SHARED_IDENTIFIERS, column.name, np.sort(lines[kept[shared]]))

        def over_rows(values: np.ndarray, how: str) -> np.ndarray:
            values = values.copy()
            given = pd.Series(values[rows], dtype=float).replace(0, np.nan)
            values[rows] = given.groupby(case).transform(how).fillna(0)
            return values

        merged = copy(self)
        merged.events = {
            name: replace(e, happened=over_rows(e.happened, "max"), day=over_rows(e.day, "max"))
            for name, e in self.events.items()
        }
        if self.reported:
            merged.reported = replace(self.reported, days=over_rows(self.reported.days, "min"))
        return merged, np.sort(kept)

    def _has_outcomes(self, rows: np.ndarray, notes: Notes) -> bool:
        """Whether any is known. Where many are not, a remark says how many."""
        event = self.events[DEATHS]
        died = event.happened[rows]
        undated = (died & (event.day[rows] == 0)).sum()
        if undated > max(1, died.sum() / 2):
            notes.append(ReadingCode.DEATHS_UNDATED(undated=undated, deaths=died.sum()))
        stated = [column for column in event.labels if not _marks_only_the_dead(column)]
        known = np.any([died, *(_has_outcome(c, rows) for c in stated)], axis=0)
        if stated and not known.any():
            notes.append(ReadingCode.NO_OUTCOMES())
            return False
        if stated and known.mean() < _ENOUGH_OUTCOMES:
            # The later cases may still be ill, which a fit allows for by itself.
            dates = self.timeline.last[rows]
            recorded = max(known.mean(), known[dates <= np.median(dates)].mean())
            figures = {"cases": len(rows), "known": known.sum(), "unknown": (~known).sum()}
            ratio = died.sum() / known.sum()
            notes.append(ReadingCode.OUTCOMES_UNKNOWN(ratio=ratio, recorded=recorded, **figures))
        return True


def _described(name: str, event: Event | None, dated: np.ndarray) -> Notice:
    if event is None:
        return ReadingCode.LINE_LIST()
    names = event.names
    if name == DEATHS:
        undated = (~dated).sum()
        return ReadingCode.DEATHS_IN_LINE_LIST(columns=names, dated=dated.sum(), undated=undated)
    phrase = ReadingPhrase.AS_DATED_ROWS if event.day.any() else ReadingPhrase.AS_MARKED_ROWS
    return ReadingCode.SERIES_FROM(series=name, columns=[phrase(column=each) for each in names])


def _marks_only_the_dead(column: Column) -> bool:
    """A blank in it is then a survivor."""
    unknown = column.share(lambda cell: words(cell) & vocabulary.UNKNOWN)
    return bool(column.words & vocabulary.DEATHS) and len(column.sample) <= 1 and not unknown


def _has_outcome(column: Column, rows: np.ndarray) -> np.ndarray:
    """Where the survivors are named as such, any other label, like `in treatment`, is open."""
    own = column.take(rows)
    if column.share(lambda cell: words(cell) & vocabulary.ALIVE):
        return own.map(lambda cell: bool(words(cell) & (vocabulary.ALIVE | vocabulary.DEATHS)))
    return own.map(lambda cell: not is_blank(cell) and not words(cell) & vocabulary.OPEN_OUTCOME)


def says(cell: str, series: str) -> bool:
    """`Died`, or `Imported from abroad`."""
    named = subject(series) <= subject(cell) and bool(subject(series))
    return named and not words(cell) & vocabulary.NEGATION


def source_of(table: Table, name: str, series: str) -> Column:
    """A column; or, for `rows where outcome=D`, that column with its codes spelt out."""
    heading, _, code = name.removeprefix(f"{ROWS} where ").partition("=")
    if table.get(name) or not code:
        return table.find(name, series)
    column = table.find(heading, series)
    if code not in column.cells:
        raise InputError(f"{series}: no row has {quoted(code)} in {quoted(column.name)}.")
    spelt = {cell: "no" for cell in column.cells if len(cell) <= 3 and not is_blank(cell)}
    spelt[code] = series
    return column.rewritten(lambda cell: spelt.get(cell, cell))

"""The sum over the rows of a period, in which each case counts once.

It is unknown where a stratum that had been reporting sends nothing.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from poxfit.counts.counting.places import is_national_code
from poxfit.counts.files.table import Column, Table, combined, is_blank, labels_of
from poxfit.counts.notes import Notes, Setting, Undecided, day
from poxfit.counts.options import Columns, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.ages import AgeBand, age_band
from poxfit.counts.parsing.columns import tells_time
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some

_LOOK_BACK = 4  # reports, whose mean is what a silent stratum would have sent
# Among many strata some are always silent. The sum then stands unless they hold this share of it.
_MANY, _MATTERS = 10, 0.1
_REGULAR = 0.75  # a running total in fewer of the reports is only given when it changes
_FEWEST_CASES = 5  # below this, a new place's first total may equal another's by chance


class Cells(NamedTuple):
    """Counts, each with the number of its period and of its stratum."""

    period: np.ndarray
    stratum: np.ndarray
    counts: np.ndarray


class Sum(NamedTuple):
    counts: np.ndarray
    unknown: np.ndarray  # for want of some strata
    short: np.ndarray  # though some small strata are missing


def sum_of_strata(cells: Cells, periods: int, running: bool, expected: bool = True) -> Sum:
    """A stratum keeps its last running total. Unless rows are `expected`, a missing one is 0."""
    is_known = ~np.isnan(cells.counts)
    key, position = np.unique(
        (cells.stratum * periods + cells.period)[is_known], return_inverse=True
    )
    stratum, period = np.divmod(key, periods)
    counts = np.bincount(position, cells.counts[is_known])
    opens = np.diff(stratum, prepend=-1) > 0
    new = np.where(opens, counts, np.diff(counts, prepend=0)) if running else counts
    sums = np.bincount(period, new, periods).astype(float)

    strata = np.cumsum(opens) - 1
    reports, first = np.bincount(strata)[strata], np.flatnonzero(opens)[strata]
    due = expected & (reports > 1)
    if running:
        due &= reports >= _REGULAR * (period[first + reports - 1] - period[first] + 1)
        new = new * ~opens  # a first total holds all earlier history
    so_far = np.append(0, np.cumsum(new.clip(0)))
    at = np.arange(len(new))
    since = np.maximum(at + 1 - _LOOK_BACK, first)
    usual = due * (so_far[at + 1] - so_far[since]) / (at + 1 - since)
    following = np.where(np.append(opens[1:], True), periods, np.roll(period, -1))
    change = np.bincount(period + 1, usual, periods + 1)
    change = change - np.bincount(following, usual, periods + 1)
    missing = np.cumsum(change)[:-1].round(6)

    blank = np.bincount(cells.period, ~is_known & (not running), periods) > 0
    if opens.sum() > _MANY and expected:
        unknown = missing > _MATTERS * (sums + missing)
    else:
        unknown = (missing > 0) | blank
    heard = np.bincount(period, minlength=periods) > 0
    total = np.where(heard & ~unknown, np.cumsum(sums) if running else sums, np.nan)
    return Sum(total, heard & unknown & (missing > 0), heard & ~unknown & (missing > 0))


@dataclass(frozen=True)
class Strata:
    table: Table
    settings: Columns
    columns: list[Column]
    """Those across which rows are added up."""
    others: list[Column]
    """Those that might tell rows apart, but are not known to split people."""
    _totals: dict[Column, np.ndarray] = field(default_factory=dict, init=False)

    @cached_property
    def is_subtotal(self) -> np.ndarray:
        marked = np.zeros(len(self.table.lines), dtype=bool)
        for name, labels in (self.settings.subtotals or {}).items():
            marked |= self.table.find(name, "subtotals").map(labels.__contains__)
        return marked

    def is_total(self, column: Column) -> np.ndarray:
        """For each row, whether its label stands for all of the column's."""
        if column not in self._totals:
            labels = {*self.settings.totals_of(column.name), *labelled_totals(column)}
            self._totals[column] = column.map(labels.__contains__)
        return self._totals[column]

    def split(self, rows: np.ndarray) -> tuple[list[Column], np.ndarray]:
        """The columns that divide these rows, and for each which of the rows are totals."""
        totals: dict[Column, np.ndarray] = {}
        for column in self.columns:
            if len((own := column.take(rows)).cells) > 1:
                # A district's name and its code are one column.
                twin = next((other for other in totals if other.is_twin(own)), own)
                totals[twin] = totals.get(twin, False) | self.is_total(column)[rows]
        marks = np.array(list(totals.values()), dtype=bool).reshape(len(totals), len(rows))
        if marks.any():  # beside `Total`, the finer columns are left blank
            blank = np.array([column.map(is_blank) for column in totals])
            marks |= (marks | blank).all(axis=0) & marks.any(axis=0)
        return list(totals), marks

    def one_each(
        self, rows: np.ndarray, key: np.ndarray, counts: np.ndarray, are_new: bool
    ) -> np.ndarray:
        """Which rows to keep, where `key` should tell them apart."""
        kept = np.ones(len(rows), dtype=bool)
        if self.settings.duplicates == "sum" or not _repeats(key).any():
            return kept
        if self.settings.duplicates == "last":
            return ~_repeats(key)
        if not are_new:  # a total that is given twice says nothing new
            same = [key, np.nan_to_num(counts, nan=-1), labels_of(self.others, rows)]
            kept = ~_repeats(combined(same))
        if _repeats(key[kept]).any():
            raise self._indistinct(rows[kept], key[kept], counts[kept])
        return kept

    def check_entries(self, cells: Cells, rows: np.ndarray, ends: np.ndarray, notes: Notes) -> None:
        """Refuse a stratum that enters with the total of one that has no row then. Name backlogs.

        A place whose name changes midway would have its running total counted under both names.
        """
        _, firsts, stratum = np.unique(cells.stratum, return_index=True, return_inverse=True)
        if len(firsts) < 2:
            return
        varied = [column for column in self.columns if len(column.distinct(rows)) > 1]
        named = [" ".join(column.at(row) for column in varied) for row in rows[firsts]]
        totals = np.full((len(firsts), len(ends)), np.nan)
        totals[stratum, cells.period] = cells.counts
        present, standing = ~np.isnan(totals), pd.DataFrame(totals).ffill(axis=1).to_numpy()
        opening = present.any(axis=0).argmax()
        enters = present.argmax(axis=1)
        for report in np.unique(enters[enters > opening]):
            new = np.flatnonzero(enters == report)
            # Those that it may stand for are never in a report with it.
            apart = ~present[:, present[new].any(axis=0)].any(axis=1)
            gone = np.flatnonzero(apart & (standing[:, report] >= _FEWEST_CASES))
            brought = standing[new, report]
            for old in gone[np.argsort(-standing[gone, report])]:
                held = standing[old, report]
                nearest = new[np.argsort(np.abs(brought - held))]
                leaps = brought.sum() >= 0.7 * held
                at_once = present[old, report - 1] or brought.min() <= 2 * held
                if leaps and at_once:
                    names = some(quoted(named[each]) for each in nearest)
                    raise InputError(
                        f"{quoted(named[old])} has no row on {day(ends[report])}, after a total of "
                        f"{held:,.0f}, and {names} first appears then with {brought.sum():,.0f}. "
                        "If a place was renamed, split or merged, give it one name throughout, or "
                        "its cases count twice. If not, give the first a row for that date too."
                    )
            for each, total in zip(new, brought, strict=True):
                later = np.diff(standing[each, report : report + 8])
                if len(later) and total >= max(4 * _FEWEST_CASES, 3 * later.max()):
                    name, when = named[each], day(ends[report])
                    notes.append(ReadingCode.ENTERS_WITH_BACKLOG(name=name, total=total, day=when))

    def _indistinct(self, rows: np.ndarray, key: np.ndarray, counts: np.ndarray) -> InputError:
        alike = key == key[pd.Index(key).duplicated().argmax()]
        twins = rows[alike]
        first, second = self.table.lines[twins[:2]]
        place = f"lines {first} and {second} are for the same period"
        reshape = "Keep one row for each date and stratum."
        differing = [column for column in self.others if len(column.distinct(twins)) > 1]
        if not differing:
            options = [Setting("duplicates", "sum"), Setting("duplicates", "last")]
            if np.ptp(counts[alike]) == 0:  # the same row twice
                options, reshape = options[1:], "If they are to be added, set `duplicates` to sum."
            cause = f"{place}, and nothing tells them apart"
            return Undecided(cause, options, reshape, "Or remove one.")
        column = min(differing, key=lambda column: len(column.cells))
        if tells_time(column):  # one of the two dates is that of the report
            options = [Setting("reported", column.name), Setting("date", column.name)]
        else:
            # If one of them holds the others, it is the largest.
            largest = column.distinct(twins[np.argsort(-counts[alike], kind="stable")])
            kinds = largest[:5] if len(column.cells) <= len(rows) / 2 else []
            options = [Setting(column.name, value, "where") for value in kinds]
            options.append(adding_up(column, self.settings))
        values = some(map(quoted, column.distinct(twins)))
        cause = f"{place}, and differ in {quoted(column.name)}: {values}"
        return Undecided(cause, options, reshape)


def adding_up(column: Column, columns: Columns) -> Setting:
    """The setting under which a column's rows are added up too."""
    stated = as_list(columns.strata)
    return Setting("strata", [*stated, column.name] if stated else column.name)


def _repeats(key: np.ndarray) -> np.ndarray:
    return pd.Index(key).duplicated(keep="last")


def age_bands(cells: list[str]) -> dict[str, AgeBand]:
    bands = {cell: age_band(cell) for cell in cells[:200]}
    return {cell: band for cell, band in bands.items() if band and not band.is_one_age}


def labelled_totals(column: Column) -> list[str]:
    """The labels that say so themselves: `Total`, all ages, a country's code among its regions'."""
    found = [cell for cell in column.cells if vocabulary.is_total(cell)]
    bands = age_bands(column.cells)
    if len(bands) > 1 and (column.words & vocabulary.AGE or len(bands) > len(column.sample) / 2):
        found += [cell for cell, band in bands.items() if band.low == 0 and band.high >= 99]
    if column.words & vocabulary.GEOGRAPHIC:
        found += [cell for cell in column.cells[:1000] if is_national_code(cell, column)]
    return found


def uncovered(
    columns: list[Column], totals: np.ndarray, period: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """Rows that overlap no wider row of their period. A total without a number covers nothing."""
    if not totals.any():
        return np.ones(len(period), dtype=bool)
    pattern = combined(list(totals))
    shapes = [totals[:, row] for row in np.unique(pattern, return_index=True)[1]]
    order = sorted(range(len(shapes)), key=lambda shape: -shapes[shape].sum())
    counted = np.bincount(period, known)[period] > 0
    kept = known | ~totals.any(axis=0) | ~counted
    for position, wide in enumerate(order):
        for narrow in order[position + 1 :]:
            shared = ~(shapes[wide] | shapes[narrow])
            key = combined([period, *(c.codes for c, s in zip(columns, shared, strict=True) if s)])
            kept &= ~((pattern == narrow) & np.isin(key, key[kept & (pattern == wide)]))
    return kept

"""Counts that may yet rise: those marked as incomplete, and those with dates of report."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from poxfit.counts.counting.strata import Cells
from poxfit.counts.counts import Reports
from poxfit.counts.dates.spacing import as_days, period_of
from poxfit.counts.files.table import Column, Table
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.numbers import is_starred
from poxfit.counts.parsing.vocabulary import is_yes, is_yes_or_no, words

_SPECIMEN_DAYS = 4  # within which a specimen's result may not be in


def says_provisional(text: str) -> bool:
    found = words(text)
    return bool(found & vocabulary.PROVISIONAL) != bool(
        found & vocabulary.NEGATION and found & (vocabulary.PROVISIONAL | vocabulary.COMPLETE)
    )


def is_a_mark(column: Column) -> bool:
    """`incomplete`, with one and the same sign in some rows and nothing in the others."""
    return column.words <= vocabulary.PROVISIONAL and len(column.sample) == 1 < len(column.cells)


def flagged(column: Column) -> np.ndarray:
    """A yes under `provisional`, a no under `complete`, or a label that says so."""

    def is_flagged(cell: str) -> bool:
        if is_yes_or_no(answer := cell.removesuffix(".0")):
            return is_yes(answer) == says_provisional(column.name)
        is_mark = cell in ("*", "x", "X", "p", "P") and says_provisional(column.name)
        return is_mark or (is_a_mark(column) and cell in column.sample) or says_provisional(cell)

    return column.map(is_flagged)


def marked_rows(table: Table, flag: Column | None, starred: list[Column]) -> np.ndarray:
    """2 for a row that is flagged; 1 for one whose count or date has a footnote."""
    marks = np.any([column.map(is_starred) for column in starred], axis=0)
    explained = marks.any() and any(
        says_provisional(text) for text in (table.title, *table.columns[0].cells[-10:])
    )
    return np.where(flagged(flag) if flag else False, 2, marks * (2 if explained else 1))


def unfinished_periods(marks: np.ndarray, period: np.ndarray, periods: int) -> np.ndarray:
    """`marks` and `period` are those of the counted rows.

    A footnote that is not explained means so only on the last periods. A source that calls every
    count provisional means its newest above all.
    """
    highest = np.zeros(periods, dtype=int)
    np.maximum.at(highest, period, marks)
    heard = np.unique(period)
    unfinished = highest == 2
    unfinished[heard] |= np.cumprod(highest[heard][::-1] > 0)[::-1] > 0
    if unfinished[heard].all():
        unfinished[heard[:-1]] = False
    return unfinished


def awaits_tests(dates: Column, ends: np.ndarray) -> np.ndarray:
    """The last periods by date of specimen."""
    by_specimen = bool(dates.words & vocabulary.REFERENCE - {"reference", "event"})
    return by_specimen & (ends > ends[-1] - _SPECIMEN_DAYS)


def latest(
    cells: Cells, days: np.ndarray, ends: np.ndarray, versions: bool, running: bool
) -> tuple[Cells, pd.Series]:
    """Each stratum's count by period; and the change in their sum, by last day and report day."""
    table = pd.DataFrame(cells._asdict() | {"last": ends[cells.period], "day": days})
    keys = ["period", "last", "stratum"]
    counts = table.groupby([*keys, "day"])["counts"].sum(min_count=1)
    changes = counts.dropna()
    if versions:
        changes = changes.groupby(level=keys).diff().fillna(changes)
        final = counts.groupby(level=keys).last().reset_index()
    else:
        final = counts.groupby(level=keys).sum(min_count=1).reset_index()
    changes = changes.groupby(level=["last", "day"]).sum()
    summed = Cells(*(final[name].to_numpy() for name in Cells._fields))
    return summed, _of_new_counts(changes) if running else changes


def _of_new_counts(changes: pd.Series) -> pd.Series:
    """From changes in running totals to changes in each period's own count."""
    totals = changes.unstack("day").cumsum(axis=1).ffill(axis=1)
    new = totals - totals.ffill().shift().fillna(0)
    steps = new - new.shift(axis=1).fillna(0)
    return steps.where((steps != 0) | new.shift(axis=1).isna()).stack().dropna()


def reports_of(
    changes: Mapping[str, pd.Series],
    firsts: np.ndarray,
    lasts: np.ndarray,
    until: int,
    versions: bool,
) -> Reports:
    """`changes` by (last day, report day), moved to the periods that hold their events."""
    by_series = {}
    for name, each in changes.items():
        last, day = (each.index.get_level_values(level).to_numpy() for level in (0, 1))
        at = period_of(lasts, last)
        dated = (day > 0) & (last >= firsts[0])
        cell = [lasts[at][dated], np.maximum(day, firsts[at])[dated]]
        by_series[name] = each[dated].groupby(cell).sum()
    table = pd.DataFrame(by_series).sort_index()
    ends, days = (table.index.get_level_values(level).to_numpy(int) for level in (0, 1))
    numbers = table.astype(object).where(table.notna(), None)
    return Reports(
        tuple(as_days(ends).tolist()),
        tuple(as_days(days).tolist()),
        {name: tuple(numbers[name]) for name in changes},
        date.fromordinal(int(max(until, days.max(initial=0)))),
        versions,
    )

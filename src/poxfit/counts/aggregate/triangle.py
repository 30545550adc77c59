"""Counts by date of event and of report: versions or increments, and what each report changed."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from poxfit.counts.counts import Reports
from poxfit.counts.dates.reported import ReportDates
from poxfit.counts.dates.spacing import as_days, period_of
from poxfit.counts.files.table import combined
from poxfit.counts.notes import Notes
from poxfit.notices.reading import ReadingCode

# A revision trims a count. A number below this share of the one before is hardly a new version.
_DEEP_FALL = 0.75
_FEWEST_STEPS = 4


def are_versions(
    counts: np.ndarray, event: np.ndarray, period: np.ndarray, days: np.ndarray, named: bool
) -> bool | None:
    """Whether a date's later reports replace its count, or add to it. None if it could be either.

    Versions hold their level, and repeat a date in report after report. Increments rise and die
    away, and skip the reports with no news. `named` is whether the header speaks of versions.
    `event` tells each stratum's `period` apart.
    """
    order = np.lexsort((days, event))
    counts, event = counts[order], event[order]
    edition = np.unique(days, return_inverse=True)[1][order]
    follows = (np.diff(event) == 0) & (np.diff(edition) > 0)
    if not follows.any():
        return True
    telling = follows & (counts[:-1] > 0)
    before, after = counts[:-1][telling], counts[1:][telling]
    steps, lost = len(before), (before - after).clip(0).sum()
    skips = (np.diff(edition)[follows] > 1).mean()
    unbroken = skips <= 0.1
    deep_falls, unchanged = (after < _DEEP_FALL * before).sum(), (after == before).sum()
    # 1, 1, 1 could be one case in three versions, or three cases.
    large = steps >= _FEWEST_STEPS and (after >= 3).sum() >= max(3, steps / 4)

    two_batches = not (follows[1:] & follows[:-1]).any()
    if two_batches and not named and steps < 2 * _FEWEST_STEPS:
        # So few tell a revision from a second batch only if much is lost, or most stand still.
        if lost >= max(_FEWEST_STEPS, 0.3 * before.sum()):
            return False
        if 2 * unchanged < steps or deep_falls:
            return None
    often = deep_falls >= max(2, (0.2 if unbroken or named else 0.08) * steps)
    noisy = (after < before).sum() >= max(2 * _FEWEST_STEPS, steps / 4)
    if (often or noisy) and lost > 0.08 * before.sum():
        return False
    # Versions that repeat an unchanged count would not also skip reports.
    sparse = skips >= 0.3 and counts.all() and steps < 3 * (event.max() + 1)
    if sparse and unchanged >= max(_FEWEST_STEPS, 0.4 * steps) and not (large or named):
        return False
    if deep_falls > (0.1 if named else 0.05) * steps or (counts < 0).any():
        return None
    if named:
        return True
    if event.max() > 0 and combined([edition, period[order]]).max() == edition.max():
        return None  # no report looks back: these may be days, each labelled with its week
    # Two batches may be a small one and then a large one.
    if two_batches and (after < 1.25 * before).sum() < steps / 2:
        return None
    only_changes = steps >= 2 * _FEWEST_STEPS and not unchanged
    if large and (unbroken or only_changes or steps >= 10 * _FEWEST_STEPS):
        return True
    return True if unbroken and steps >= 5 * _FEWEST_STEPS else None


def latest(cells: pd.DataFrame, versions: bool, running: bool) -> tuple[pd.DataFrame, pd.Series]:
    """Each stratum's count by period; and the change in their sum, by last day and report day."""
    keys = ["last", "first", "stratum"]
    if versions and (cells["stratum"] < 0).any():  # some reports give a total, and others parts
        cells = cells.assign(stratum=0)
    counts = cells.groupby([*keys, "day"])["count"].sum(min_count=1)
    changes = counts.dropna()
    if versions:
        changes = changes.groupby(level=keys).diff().fillna(changes)
        final = counts.groupby(level=keys).last()
    else:
        final = counts.groupby(level=keys).sum(min_count=1)
    changes = changes.groupby(level=["last", "day"]).sum()
    return final.reset_index(), _of_new_counts(changes) if running else changes


def _of_new_counts(changes: pd.Series) -> pd.Series:
    """From changes in running totals to changes in each period's own count."""
    totals = changes.unstack("day").cumsum(axis=1).ffill(axis=1)
    new = totals - totals.ffill().shift().fillna(0)
    steps = new - new.shift(axis=1).fillna(0)
    return steps.where((steps != 0) | new.shift(axis=1).isna()).stack().dropna()


def reports_of(
    changes: Mapping[str, pd.Series], periods: pd.DataFrame, until: int, versions: bool
) -> Reports:
    """`changes` by (last day, report day), moved to the `periods` that hold their events."""
    firsts, lasts = periods["start"].to_numpy(), periods["end"].to_numpy()
    by_series = {}
    for name, each in changes.items():
        last, day = (each.index.get_level_values(level).to_numpy() for level in (0, 1))
        at = period_of(periods, last)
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


def remark_on_report_dates(
    reported: ReportDates, rows: np.ndarray, starts: np.ndarray, lines: np.ndarray, notes: Notes
) -> None:
    """`starts` has the first day of each row's period."""
    days = reported.days[rows]
    faults = {
        ReadingCode.NO_REPORT_DATE: days == 0,
        ReadingCode.REPORTED_BEFORE_EVENT: (days > 0) & (days < starts),
    }
    for code, faulty in faults.items():
        if faulty.any():
            line = lines[rows[faulty.argmax()]]
            notes.append(code(column=reported.column.name, rows=faulty.sum(), line=line))

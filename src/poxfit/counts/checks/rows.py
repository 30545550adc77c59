"""Account for every row, and notice those whose loss cuts the series short."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from poxfit.counts.aggregate.linelist import LineList
from poxfit.counts.aggregate.tally import Tallied, Tally
from poxfit.counts.columns.filters import Classes
from poxfit.counts.columns.meaning import meaning
from poxfit.counts.counts import CASES
from poxfit.counts.dates.spacing import period_of
from poxfit.counts.dates.timeline import Timeline
from poxfit.counts.files.table import Column, combined
from poxfit.counts.notes import Notes, Setting, Undecided, day
from poxfit.counts.parsing.vocabulary import case_class
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingCode, ReadingPhrase
from poxfit.phrases import quoted, some


@dataclass
class Ledger:
    """How many rows each step of the reader left out."""

    remaining: int
    left_out: dict[ReadingPhrase, int] = field(default_factory=dict)

    def keep(self, rows: np.ndarray, reason: ReadingPhrase) -> np.ndarray:
        """`reason` is for the rows that are no longer there."""
        self.left_out[reason] = self.left_out.get(reason, 0) + self.remaining - len(rows)
        self.remaining = len(rows)
        return rows

    def account(self, periods: np.ndarray, dates_across: bool) -> Notice:
        """`periods` has the one that each remaining row went to."""
        alone, left = int((np.bincount(periods) == 1).sum()), sum(self.left_out.values())
        reasons = [reason(rows=rows) for reason, rows in self.left_out.items() if rows]
        return (ReadingCode.CELLS_ACCOUNTED if dates_across else ReadingCode.ROWS_ACCOUNTED)(
            rows=len(periods) + left,
            used=alone,
            merged=len(periods) - alone,
            left=left,
            reasons=ReadingPhrase.LEFT_OUT_BECAUSE(reasons=reasons) if reasons else None,
        )


def account_for_rows(
    ledger: Ledger,
    counter: Tally | LineList,
    tallied: dict[str, Tallied],
    periods: pd.DataFrame,
    rows: np.ndarray,
    notes: Notes,
) -> Notice:
    def union(parts: list[np.ndarray]) -> np.ndarray:
        return np.flatnonzero(np.bincount(np.concatenate(parts)))

    used = union([each.rows for each in tallied.values()])
    if measures := [each.measure for each in tallied.values() if each.measure]:
        wanted = union([used, *(measure.among(rows) for measure in measures)])
        ledger.keep(wanted, ReadingPhrase.LEFT_AS_OTHER_MEASURE)
    if any(notice.code == ReadingCode.SPANNING_ROWS for notice in notes):
        starts = periods["start"].to_numpy()[period_of(periods, counter.timeline.last[used])]
        used = used[counter.timeline.first[used] >= starts]
    ledger.keep(used, ReadingPhrase.LEFT_AS_REPEATED)
    return ledger.account(
        period_of(periods, counter.timeline.last[used]), counter.table.dates_across
    )


def check_rows(
    classes: Classes | None,
    definitions: list[Column],
    tally: Tally,
    cases: Tallied,
    rows: np.ndarray,
    notes: Notes,
) -> None:
    if cases.measure is None or not len(cases.rows):
        return
    rows = rows[(tally.timeline.last[rows] > 0) & (tally.counts_of(cases.measure, rows) > 0)]
    if cases.measure.indicator:
        column, code = cases.measure.indicator
        of_cases = column.map(lambda cell: meaning(cell).counts == CASES)
        rows = rows[of_cases[rows] | (column.codes[rows] == code)]
    _check_coverage(tally, rows, cases.rows, classes.column if classes else None, notes)
    for column in definitions:
        _check_definition(column, tally.timeline, cases.rows, notes)


def _check_coverage(
    tally: Tally, offered: np.ndarray, used: np.ndarray, classes: Column | None, notes: Notes
) -> None:
    """`offered` rows hold some cases. None should lie beyond the dates of the `used` ones."""
    table, timeline = tally.table, tally.timeline
    dates, covered = timeline.last[offered], timeline.last[used]
    first, last = timeline.first[used].min(), covered.max()
    lost = offered[(dates > last) | (dates < first)]
    if not len(lost):
        return
    if classes and (dates > last).any():
        kept = classes.distinct(used)
        other = ~classes.map(lambda c: c in kept or case_class(c) == "discarded")[offered]
        mostly_later = 2 * (dates[other] > last).sum() > other.sum()
        if mostly_later and not np.isin(dates[other], covered).any():
            later = classes.distinct(offered[other])
            raise Undecided(
                f"line {table.lines[offered[other & (dates > last)][0]]}: after {day(last)}, "
                f"{quoted(classes.name)} changes from {some(map(quoted, kept))} to "
                f"{some(map(quoted, later))}",
                [Setting(classes.name, values, "where") for values in (kept + later, kept)],
                "Give each definition a column of its own.",
            )
    span = {"first": day(first or covered.min()), "last": day(last)}
    notes.append(ReadingCode.DATES_LOST(rows=len(lost), line=table.lines[lost[0]], **span))


def _check_definition(column: Column, timeline: Timeline, used: np.ndarray, notes: Notes) -> None:
    """Whether the dates each have one class of cases, but not all the same."""
    used = used[column.map(bool)[used]]
    used = used[np.argsort(timeline.last[used], kind="stable")]
    dates, codes = timeline.last[used], column.codes[used]
    changes = np.flatnonzero(np.diff(codes))
    if len(changes) and combined([dates, codes]).max() == combined([dates]).max():
        before, after = used[changes[0]], used[changes[0] + 1]
        labels = {"before": column.at(before), "after": column.at(after)}
        when = day(timeline.first[after] or timeline.last[after])
        notes.append(ReadingCode.DEFINITION_CHANGES(column=column.name, day=when, **labels))

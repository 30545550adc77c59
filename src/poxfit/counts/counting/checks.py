"""Compare a table's counts with the totals that it states, and with its other rows."""

import numpy as np

from poxfit.counts.counting.layout import Layout
from poxfit.counts.counts import CASES
from poxfit.counts.files.table import combined
from poxfit.counts.notes import Notes, Setting, Undecided, day
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.meaning import CaseClass, case_class, meaning
from poxfit.counts.parsing.numbers import numbers_in
from poxfit.counts.parsing.vocabulary import is_total, words
from poxfit.notices.reading import ReadingCode, term
from poxfit.phrases import quoted, some


def compare_with_stated(
    layout: Layout, name: str, added: float, rows: np.ndarray, notes: Notes
) -> None:
    """A total in a row of its own, or alone in a column. `rows` include those without a date."""
    table, timeline, decimal = layout.table, layout.timeline, layout.columns.decimal
    measure = layout.series[name].measure
    at = measure.among(rows[timeline.last[rows] == 0])
    labels = [timeline.column, *table.columns[:3]]
    at = at[np.any([column.take(at).map(is_total) for column in labels], axis=0)] if len(at) else at
    stated = measure.numbers(at, decimal)
    for column in table.columns:
        if column in measure.columns or not column.words & vocabulary.TOTAL or len(rows) < 3:
            continue
        said, classes = meaning(column.name), (CaseClass.UNSTATED, measure.meaning.case_class)
        same = (said.counts or CASES) == name and said.case_class in classes
        if same and words(said.group) <= vocabulary.GRAND and len(column.sample) == 1:
            filled = rows[column.map(bool)[rows]][-1:]
            at = np.append(at, filled)
            stated = np.append(stated, numbers_in(column, filled, decimal))
    at, stated = at[~np.isnan(stated)], stated[~np.isnan(stated)]
    if not len(stated):
        return
    figures = {"series": term(name), "line": table.lines[at[stated.argmax()]]}
    if added in (*stated, stated.sum()):  # or totals by year or district
        notes.append(ReadingCode.STATED_TOTAL_AGREES(**figures))
    # A total amid the rows may be of those above it only.
    elif not (rows[0] < at[stated.argmax()] < rows[timeline.last[rows] > 0][-1]):
        total = min(stated.max(), stated.sum(), key=lambda total: abs(total - added))
        notes.append(ReadingCode.STATED_TOTAL_DIFFERS(added=added, stated=total, **figures))


def check_coverage(layout: Layout, offered: np.ndarray, used: np.ndarray, notes: Notes) -> None:
    """No row with cases should lie beyond the dates of the `used` ones."""
    table, timeline, measure = layout.table, layout.timeline, layout.series[CASES].measure
    offered = offered[measure.numbers(offered, layout.columns.decimal) > 0]
    if measure.only:
        column, code = measure.only
        of_cases = column.take(offered).map(lambda cell: meaning(cell).counts == CASES)
        offered = offered[of_cases | (column.codes[offered] == code)]
    dates, covered = timeline.last[offered], timeline.last[used]
    first, last = timeline.first[used].min(), covered.max()
    lost = offered[(dates > last) | (dates < first)]
    if not len(lost):
        return
    if layout.classes and (dates > last).any():
        classes = layout.classes.columns[0]
        kept = classes.distinct(used)
        other = classes.map(lambda c: c not in kept and case_class(c) < CaseClass.PENDING)[offered]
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


def check_definition(layout: Layout, rows: np.ndarray, notes: Notes) -> None:
    """Whether the dates each have one class of cases, but not all the same."""
    timeline, by_class = layout.timeline, layout.classes and layout.classes.columns[0]
    for column in layout.table.columns:
        if column is not by_class and not column.words & vocabulary.CLASSIFICATION - {"status"}:
            continue
        used = rows[column.take(rows).map(bool)]
        used = used[np.argsort(timeline.last[used], kind="stable")]
        dates, codes = timeline.last[used], column.codes[used]
        changes = np.flatnonzero(np.diff(codes))
        if len(changes) and combined([dates, codes]).max() == combined([dates]).max():
            before, after = used[changes[0]], used[changes[0] + 1]
            labels = {"before": column.at(before), "after": column.at(after)}
            when = day(timeline.first[after] or timeline.last[after])
            notes.append(ReadingCode.DEFINITION_CHANGES(column=column.name, day=when, **labels))

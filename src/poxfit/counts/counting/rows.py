"""Which rows are counted: those that `where` keeps, that are cases, and that have a date.

The rest are named.
"""

import re
from dataclasses import dataclass, field

import numpy as np

from poxfit.counts.dates.timeline import Timeline, unreadable
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import MOST_LINES, Notes
from poxfit.counts.options import ROWS, Columns, Where, as_list, as_texts
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import MONTHS, is_date
from poxfit.counts.parsing.meaning import CaseClass, case_class, class_in_cell
from poxfit.counts.parsing.numbers import is_number
from poxfit.counts.parsing.places import country
from poxfit.counts.parsing.vocabulary import fold, fold_label, is_total
from poxfit.errors import InputError, suggest
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingCode, ReadingPhrase
from poxfit.phrases import quoted


def keep_where(table: Table, where: Where, notes: Notes) -> Table:
    if not (kept := _meeting(table, where, notes)).any():
        raise InputError("where: no row meets all of its conditions. Drop one.")
    return table.take(kept)


def _meeting(table: Table, where: Where, notes: Notes) -> np.ndarray:
    kept = np.ones(len(table.lines), dtype=bool)
    for name, values in as_texts(where).items():
        kept &= _having(table.find(name, "where"), values, notes)
    return kept


def _having(column: Column, values: list[str], notes: Notes) -> np.ndarray:
    found = {value: _matching(column, value) for value in values}
    for value, cells in found.items():
        # A class of cases may well have no row for a time; any other word is a slip.
        if not cells and (case_class(value) == CaseClass.UNSTATED or not any(found.values())):
            cure = suggest(value, column.sample)
            raise InputError(f"where: no row has {quoted(value)} in {quoted(column.name)}. {cure}")
        if not cells:
            notes.append(ReadingCode.NO_SUCH_ROW(value=value, column=column.name))
    kept = column.map(set().union(*found.values()).__contains__)
    notes.append(
        ReadingCode.ROWS_KEPT(kept=kept.sum(), rows=len(kept), column=column.name, values=values)
    )
    return kept


def _matching(column: Column, value: str) -> set[str]:
    def plain(cell: str) -> str:
        return fold_label(cell.removesuffix(".0")) or cell

    same = {cell for cell in column.cells if plain(cell) == plain(value)}
    if not same and column.words & (vocabulary.COUNTRY | vocabulary.PLACE) and country(value):
        return {cell for cell in column.cells if country(cell) == country(value)}
    return same


def dated_rows(
    table: Table, timeline: Timeline, rows: np.ndarray, counts: Column | None, notes: Notes
) -> np.ndarray:
    """The rows that have a date. Totals and footnotes go quietly; lost counts do not.

    A line list has no column of `counts`.
    """
    dated = timeline.last[rows] > 0
    if not len(undated := rows[~dated]):
        return rows
    written = timeline.column.take(undated)
    if counts is None:
        filled = np.sum([column.take(undated).map(bool) for column in table.columns], axis=0)
        lost = filled >= min(2, len(table.columns))
    else:
        counted = counts.take(undated).map(is_number)
        labels = [written, *(column.take(undated) for column in table.columns[:2])]
        total = np.any([column.map(is_total) for column in labels], axis=0)
        lost = counted & ~total & ~written.map(_is_sentence)
        between = (undated > rows[dated].min(initial=len(table.lines))) & (undated < rows.max())
        _refuse_another_table(table, timeline, undated[between & ~counted], counts)
    wrong_year = lost & written.map(_has_wrong_year)
    garbled = lost & ~wrong_year & written.map(lambda cell: any(map(str.isdigit, cell)))
    if counts and garbled.any():
        raise unreadable(table.lines[undated[garbled][0]], timeline.column.at(undated[garbled][0]))
    if not lost.all():
        notes.append(ReadingCode.ROWS_OF_NOTES(rows=(~lost).sum()))
    for code, faulty in (
        (ReadingCode.WRONG_YEAR, wrong_year),
        (ReadingCode.NOT_A_DATE, garbled),
        (ReadingCode.UNDATED_ROWS, lost & ~wrong_year & ~garbled),
    ):
        notes += on_lines(code, timeline.column.name, table.lines[undated[faulty]])
    return rows[dated]


def _has_wrong_year(cell: str) -> bool:
    """Such as 2204."""
    return is_date(re.sub(r"\b(?!19|20)\d{4}\b", "2024", cell)) and not is_date(cell)


def _is_sentence(cell: str) -> bool:
    """A footnote, whose commas may push a number into the column of cases."""
    prose = [word for word in vocabulary.words(cell) if word.isalpha() and len(word) > 3]
    return len(set(prose) - vocabulary.TIME - MONTHS.keys()) > 1 or cell.startswith(("*", "#"))


def _refuse_another_table(
    table: Table, timeline: Timeline, rows: np.ndarray, counts: Column
) -> None:
    for row in rows[:100]:
        heading = counts.at(row)
        dates = vocabulary.words(timeline.column.at(row)) & vocabulary.TIME
        if dates and heading and fold(heading) not in fold(counts.name):
            raise InputError(
                f"line {table.lines[row]}: another table begins, with {quoted(heading)} under "
                f"{quoted(counts.name)}. Save each table in a file of its own."
            )


@dataclass
class Ledger:
    """How many rows each step left out."""

    remaining: int
    left_out: dict[ReadingPhrase, int] = field(default_factory=dict)

    def keep(self, rows: np.ndarray, reason: ReadingPhrase) -> np.ndarray:
        """`reason` is for the rows that are no longer there."""
        self.left_out[reason] = self.left_out.get(reason, 0) + self.remaining - len(rows)
        self.remaining = len(rows)
        return rows

    def account(self, periods: np.ndarray, reshaped: bool) -> Notice:
        """`periods` has the one that each remaining row went to."""
        alone, left = int((np.bincount(periods) == 1).sum()), sum(self.left_out.values())
        reasons = [reason(rows=rows) for reason, rows in self.left_out.items() if rows]
        return (ReadingCode.CELLS_ACCOUNTED if reshaped else ReadingCode.ROWS_ACCOUNTED)(
            rows=len(periods) + left,
            used=alone,
            merged=len(periods) - alone,
            left=left,
            reasons=ReadingPhrase.LEFT_OUT_BECAUSE(reasons=reasons) if reasons else None,
        )


@dataclass(frozen=True)
class Classes:
    columns: list[Column]
    of_rows: np.ndarray
    counted: np.ndarray

    def keep(self, table: Table, rows: np.ndarray, line_list: bool, notes: Notes) -> np.ndarray:
        """No cell is quoted: in a line list it may be a note about a patient."""
        names = [column.name for column in self.columns]
        kept, left = rows[self.counted[rows]], rows[~self.counted[rows]]
        found = np.unique(self.of_rows[kept])
        counted = [ReadingPhrase[f"CLASS_{CaseClass(each).name}"]() for each in found]
        if counted:
            notes.append(ReadingCode.CLASSES_READ(columns=names, classes=counted))
        if counted and CaseClass.CONFIRMED not in found and CaseClass.UNSTATED not in found:
            notes.append(ReadingCode.NONE_IS_CONFIRMED())
        sizes = [
            ReadingPhrase.ROWS_IN_CLASS(rows=n, name=ReadingPhrase[f"CLASS_{CaseClass(c).name}"]())
            for c, n in zip(*np.unique(self.of_rows[left], return_counts=True), strict=True)
        ]
        if sizes:
            # A table's rows of suspected cases are no fault; rows of no known class may be.
            unknown = left[self.of_rows[left] == CaseClass.UNSTATED]
            if not line_list:
                unknown = unknown[~self.columns[0].take(unknown).map(vocabulary.is_total)]
            lines = table.lines[unknown[:MOST_LINES]]
            code = ReadingCode.NOT_CASES if line_list or len(unknown) else ReadingCode.OTHER_ROWS
            where = ReadingPhrase.OF_NO_CLASS_ON(lines=lines) if len(unknown) else None
            notes.append(code(rows=len(left), columns=names, classes=sizes, lines=where))
        return kept


def classes_in(column: Column) -> np.ndarray:
    return column.map(lambda cell: class_in_cell(cell, column.name), int)


def class_of_rows(columns: list[Column]) -> np.ndarray:
    """Ruled out by its classification, or by a test that no other contradicts; else the surest."""
    each = np.array([classes_in(column) for column in columns])
    is_test = np.array([not column.words & vocabulary.CLASSIFICATION for column in columns])
    positive, negative = each == CaseClass.CONFIRMED, each == CaseClass.DISCARDED
    ruled_out = negative[~is_test].any(axis=0)
    ruled_out |= negative[is_test].any(axis=0) & ~positive[is_test].any(axis=0)
    order = [CaseClass.CONFIRMED, CaseClass.PENDING, CaseClass.PROBABLE, CaseClass.SUSPECTED]
    stated = [ruled_out, *((each == status).any(axis=0) for status in order)]
    return np.select(stated, [CaseClass.DISCARDED, *order], CaseClass.UNSTATED)


def conditions(table: Table, columns: Columns, where: Where) -> tuple[Where, Where]:
    """Those that choose rows, and those that choose which classes count.

    A line list keeps its rows of other classes: they may await a result, or replace a case's.
    """
    by_class = [table.get(name) for name in as_list(columns.classes) if columns.cases == ROWS]
    of_classes = {name: where[name] for name in where if table.get(name) in by_class}
    return {name: where[name] for name in where if name not in of_classes}, of_classes


def classes_of(table: Table, columns: Columns, where: Where, notes: Notes) -> Classes | None:
    """`where` has the conditions on these columns, which choose the classes that count."""
    if not (found := table.find_all(columns.classes, "classes")):
        return None
    of_rows = class_of_rows(found)
    if where:
        counted = _meeting(table, where, notes)
        if others := [column for column in found if column not in map(table.get, where)]:
            counted &= class_of_rows(others) != CaseClass.DISCARDED
    elif columns.definition == "suspected":
        counted = of_rows != CaseClass.DISCARDED
        if columns.cases != ROWS:
            counted &= ~found[0].map(vocabulary.is_total)
    else:
        counted = of_rows == CaseClass.CONFIRMED
    return Classes(found, of_rows, counted)


def on_lines(code: ReadingCode, column: str, lines: np.ndarray) -> Notes:
    """How many rows have a fault, and where the first is. Nothing if there are none."""
    return [code(rows=len(lines), column=column, line=lines[0])] if len(lines) else []

"""Compare the counts with the totals and units that the file states, and with each other."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from poxfit.counts.aggregate.tally import Tallied, Tally
from poxfit.counts.columns.layout import Measures
from poxfit.counts.columns.meaning import meaning
from poxfit.counts.columns.measures import Measure
from poxfit.counts.counts import CASES, DEATHS
from poxfit.counts.notes import Notes, Setting, Undecided, cure, day
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.numbers import is_fractional, is_numeric
from poxfit.counts.parsing.vocabulary import any_of, fold, is_total, words
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode, term
from poxfit.phrases import quoted

_PER_PEOPLE = re.compile(
    rf"(\b{any_of(vocabulary.DERIVED)}|/) ?(1 ?0+( 000)+|10{{3,}}|1?0* ?k|1 000|1 m|(1 )?million)\b"
)
_NOT_RATES = "A fit needs counts, not rates: multiply by the population, and remove the unit."
_OF_UNITS = vocabulary.UNIT | vocabulary.FILLER | vocabulary.AMOUNT
_FORM_IN_DOUBT = (ReadingCode.RISING_READ_AS_NEW, ReadingCode.TOTAL_IS_OF_PERIOD)


def check_numbers(
    tally: Tally,
    tallied: Mapping[str, Tallied],
    periods: pd.DataFrame,
    rows: np.ndarray,
    notes: Notes,
) -> None:
    """`rows` are the place's, with those that have no date."""
    for name, each in tallied.items():
        if each.measure is None or each.level is not None:
            continue
        _refuse_rates(tally, each.measure, each.rows)
        if each.total is not None:
            _refuse_wavering(tally, name, each, notes)
            continue
        _compare_with_stated(tally, name, each.measure, periods[name].sum(), rows, notes)
        if name == CASES and tally.columns.cumulative is None and tally.versions:
            _remark_if_never_falling(each.measure, periods[name].dropna().to_numpy(), notes)


def _refuse_rates(tally: Tally, measure: Measure, rows: np.ndarray) -> None:
    unnamed = meaning(measure.name).counts is None
    others = [column for column in tally.layout.used if column not in measure.columns]
    if not unnamed and any(is_fractional(c) or c.words & vocabulary.DERIVED for c in others):
        return  # the unit is that column's
    if unnamed and not others and _PER_PEOPLE.search(fold(tally.table.title)):
        raise InputError(f"the title says {quoted(tally.table.title)}. {_NOT_RATES}")
    for column in tally.table.columns:
        if len(column.cells) > 30 or column.words & vocabulary.PROSE or is_numeric(column):
            continue
        of_units = bool(column.words) and column.words <= _OF_UNITS
        for cell in column.distinct(rows):
            if _says_rate(cell, of_units):
                line = tally.table.lines[rows[column.codes[rows] == column.cells.index(cell)][0]]
                raise InputError(
                    f"line {line}: {quoted(column.name)} says {quoted(cell)}, so "
                    f"{quoted(measure.name)} holds rates. {_NOT_RATES}"
                )


def _says_rate(cell: str, is_unit: bool) -> bool:
    if len(cell) < 60 and _PER_PEOPLE.search(" / ".join(map(fold, cell.split("/")))):
        return True
    derived = words(cell) & vocabulary.DERIVED - vocabulary.PER
    return is_unit and bool(derived or "100 000" in fold(cell))


def _refuse_wavering(tally: Tally, name: str, tallied: Tallied, notes: Notes) -> None:
    key, stated = tally.columns.cumulative_of(name)
    for notice in notes:
        wavers = notice.code == ReadingCode.TOTAL_WAVERS and notice.figures["series"] == term(name)
        if wavers and not stated and tallied.new is None and tallied.measure:
            if not tally.trend(tallied.measure).falls_often:  # the other places' are totals
                return
            raise Undecided(
                f"{quoted(tallied.measure.name)} seems named as a running total, but falls in "
                f"{notice.figures['falls']} of {notice.figures['reports']} reports",
                [Setting(key, "false")],
                f"If they are totals, correct them, or set `{key}` to true.",
                f"If they are totals with many revisions, set `{key}` to true.",
            )


def _compare_with_stated(
    tally: Tally, name: str, measure: Measure, added: float, rows: np.ndarray, notes: Notes
) -> None:
    """A total in a row of its own, or alone in a column."""
    table = tally.table
    undated = measure.among(rows[tally.timeline.last[rows] == 0])
    marked = [
        column.take(undated).map(is_total) for column in [tally.timeline.column, *table.columns[:3]]
    ]
    at = undated[np.any(marked, axis=0)]
    stated = tally.counts_of(measure, at)
    for column in table.columns:
        said = meaning(column.name)
        same = (said.counts or CASES, said.rank) in ((name, 1), (name, measure.meaning.rank))
        if said.kind == "total" and same and words(said.group) <= vocabulary.GRAND:
            filled = rows[column.map(bool)[rows]]
            lone = len(column.distinct(filled)) == 1 and len(rows) > 2
            if lone and column not in measure.columns:
                at = np.append(at, filled[-1])
                stated = np.append(stated, tally.numbers(column, filled[-1:]))
    at, stated = at[~np.isnan(stated)], stated[~np.isnan(stated)]
    if not len(stated):
        return
    line = table.lines[at[stated.argmax()]]
    if added in (*stated, stated.sum()):  # or totals by year or district
        notes.append(ReadingCode.STATED_TOTAL_AGREES(series=term(name), line=line))
    # A total amid the rows may be of those above it only.
    elif not (rows[0] < at[stated.argmax()] < rows[tally.timeline.last[rows] > 0][-1]):
        total = min(stated.max(), stated.sum(), key=lambda total: abs(total - added))
        notes.append(
            ReadingCode.STATED_TOTAL_DIFFERS(
                series=term(name), added=added, stated=total, line=line
            )
        )


def _remark_if_never_falling(measure: Measure, counts: np.ndarray, notes: Notes) -> None:
    steps = np.diff(counts)
    said = any(n.code in _FORM_IN_DOUBT and n.figures["column"] == measure.name for n in notes)
    if steps.any() and (steps >= 0).all() and not said:
        # New counts rise twice running often enough, and more often in a growing outbreak.
        rises = (steps > 0).sum()
        doubtful = rises >= 8 if measure.meaning.kind == "new" else rises >= 2 and len(steps) >= 3
        code = ReadingCode.RISING_READ_AS_NEW if doubtful else ReadingCode.NEVER_FALLS
        notes.append(code(column=measure.name, cure=cure("cumulative", "true")))


def check_deaths(periods: pd.DataFrame, notes: Notes) -> None:
    so_far = periods[[CASES, DEATHS]].cumsum()
    excess = (so_far[DEATHS] > so_far[CASES]) & periods[CASES].notna().cummin()
    if excess.any():
        cases, deaths = so_far[excess].iloc[0]
        when = day(periods["end"][excess].iloc[0])
        notes.append(ReadingCode.DEATHS_EXCEED_CASES(deaths=deaths, cases=cases, day=when))


def unused_numbers(tally: Tally, measures: Measures | None) -> Notes:
    if measures is None or tally.layout.places:
        return []
    read = [m for found in measures.series.values() for m in found]
    used = [*measures.columns, *(m.indicator[0] for m in read if m.indicator)]
    names = [column.name for column in tally.layout.used if column not in used]
    names = [name for name in names if not words(name) & vocabulary.DERIVED]
    return [ReadingCode.NUMBERS_UNUSED(columns=names)] if names else []

"""The columns of a line list that say what befell each case: death, admission and the like."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from poxfit.counts.columns.levels import PartRows
from poxfit.counts.columns.series import subject
from poxfit.counts.counts import CASES, DEATHS
from poxfit.counts.dates.recognition import tells_time
from poxfit.counts.dates.reported import ReportDates
from poxfit.counts.dates.timeline import Timeline, read_dates
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import Notes, cure
from poxfit.counts.options import Columns, Observed, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.numbers import is_numeric
from poxfit.counts.parsing.vocabulary import is_yes, words
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode

_LONGEST_ILLNESS = 300  # days; an outcome after that has a wrong year


@dataclass(frozen=True)
class Event:
    """Something that befalls some of the cases, such as death or admission."""

    columns: list[Column]
    happened: np.ndarray
    day: np.ndarray
    """0 where it is not given."""
    with_case: bool = False
    """Whether it is known as soon as the case is."""


def find_events(
    table: Table,
    timeline: Timeline,
    columns: Columns,
    observed: Observed,
    parts: PartRows,
    notes: Notes,
) -> dict[str, Event]:
    if not columns.cases:
        _remark_on_numbers(table, notes)
    stated = {DEATHS: columns.deaths, **(columns.series or {})}
    events = {}
    for name in (DEATHS, *observed):
        if given := stated.get(name):
            names = [] if given == "none" else as_list(given)
            sources = [table.find(each, name) for each in names]
        elif name == DEATHS:
            sources = [column for column in table.columns if _tells_deaths(column)]
        else:
            sources = [column for column in table.columns if _tells(column, name)]
        if observed.get(name) == "level":
            if given:
                raise InputError(
                    f"{name} is the number of people at a time, which a list of cases does not "
                    "give. Leave it out of `series`, or use a table of counts by day."
                )
        elif sources:
            events[name] = _event(table, timeline, sources, name == DEATHS, bool(given), columns)
        elif not given and name in parts:
            series, column, code, _ = parts[name]
            if series == CASES:
                nowhen = np.zeros(len(table.lines), dtype=int)
                events[name] = Event([column], column.codes == code, nowhen, with_case=True)
            elif whole := events.get(series):
                events[name] = replace(whole, happened=whole.happened & (column.codes == code))
    return events


def last_edited(
    table: Table, timeline: Timeline, reported: ReportDates | None, columns: Columns
) -> np.ndarray:
    """The day on which each row was written, as far as the file says."""
    edited = reported.days if reported else np.zeros(len(table.lines), dtype=int)
    for column in table.columns:
        if column.words & vocabulary.EDITED and tells_time(column):
            with suppress(InputError):
                edited = read_dates(table, column, timeline.used, columns)[0].last
    return edited


def _event(
    table: Table,
    timeline: Timeline,
    sources: list[Column],
    deaths: bool,
    stated: bool,
    columns: Columns,
) -> Event:
    happened = np.zeros(len(table.lines), dtype=bool)
    day = np.zeros(len(table.lines), dtype=int)
    for column in sources:
        if tells_time(column):
            day = read_dates(table, column, timeline.used, columns)[0].last
            happened |= day > 0
        else:
            flag = stated or not deaths or bool(column.words & vocabulary.DEATHS)
            happened |= deaths & column.map(_says_dead)
            happened |= flag & column.map(lambda cell: is_yes(cell.removesuffix(".0")))
    of_outcome = vocabulary.OUTCOME - (
        vocabulary.NOT_ALWAYS_OUTCOME.difference(*(c.words for c in sources))
    )
    for column in table.columns if deaths else []:
        ends_stay = column.words & (of_outcome | vocabulary.DISCHARGE) or any(
            source.words and source.words < column.words for source in sources
        )
        if ends_stay and column not in timeline.used + sources and tells_time(column):
            with suppress(InputError):  # the deaths then keep their case's date, with a remark
                ended = read_dates(table, column, timeline.used, columns)[0].last
                day, sources = np.where(day > 0, day, ended * happened), [*sources, column]
    # Somebody may be reported after death, but not years after.
    day = day * (np.abs(day - timeline.last) <= _LONGEST_ILLNESS)
    return Event(sources, happened, day)


def _tells(column: Column, series: str) -> bool:
    """Whether a column gives a series' dates, or a yes or no for it."""
    if not subject(series) or subject(column.name) - vocabulary.TIME != subject(series):
        return False
    return tells_time(column) or column.share(is_yes) > 0


def _tells_deaths(column: Column) -> bool:
    if not column.sample:
        return False
    if column.words & vocabulary.DEATHS:
        return not column.words & vocabulary.CAUSE
    if len(column.cells) > 30 or tells_time(column):
        return False
    fates = [cell for cell in column.sample if len(words(cell)) <= 4]
    return any(map(_says_dead, fates)) or (
        bool(column.words & vocabulary.OUTCOME)
        and any(words(cell) & vocabulary.ALIVE for cell in fates)
    )


def _says_dead(cell: str) -> bool:
    return bool(words(cell) & vocabulary.DEATHS) and not words(cell) & vocabulary.NEGATION


def _remark_on_numbers(table: Table, notes: Notes) -> None:
    """Without an identifier, a column of numbers may be counts under a name that we do not know."""
    if any(column.identifies_rows for column in table.columns):
        return
    known = vocabulary.STRATUM | vocabulary.CODE | vocabulary.OTHER_COUNT | vocabulary.DEATHS
    for column in table.columns:
        serial = len(column.cells) == len(column.codes)
        if is_numeric(column) and not (serial or column.words & known or tells_time(column)):
            notes.append(
                ReadingCode.MAYBE_COUNTS(column=column.name, cure=cure("cases", column.name))
            )
            return

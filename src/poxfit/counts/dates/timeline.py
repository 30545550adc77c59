"""The column that dates the rows, and the first and last day of each row."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from poxfit.counts.dates.assembly import from_numbered_days, from_parts
from poxfit.counts.dates.day_order import day_order, refuse_swapped
from poxfit.counts.dates.recognition import holds_dates, holds_years, lacks_year, named_as_time
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import Notes, Setting, Undecided, day, not_used, setting
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import Style, parse_span
from poxfit.errors import InputError
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted

_YEAR_AND_NUMBER = re.compile(r"\d{4}[-/._ ]?(\d\d?)|(\d\d?)[-/._ ]\d{4}")


@dataclass(frozen=True)
class Timeline:
    """Each row's first and last day, as ordinals; 0 where it has none."""

    first: np.ndarray
    last: np.ndarray
    unit: str
    """`day` for dates, which may stand for longer periods; else week, month, ... or range."""
    column: Column
    """The dates as written."""
    used: list[Column]


def find_timeline(table: Table, counted: np.ndarray, columns: Columns, notes: Notes) -> Timeline:
    """Where there is a choice of dates, those that most `counted` rows have are taken."""
    if numbered := from_numbered_days(table, columns):
        timeline, _ = read_dates(table, numbered[1], [], columns)
        notes.append(ReadingCode.DAYS_NUMBERED(day=day(timeline.first[timeline.first > 0].min())))
        return replace(timeline, used=[numbered[0]])
    dated = [column for column in table.columns if holds_dates(column)]
    if columns.date_format and not dated:
        style = Style(format=columns.date_format)
        dated = [c for c in table.columns if c.share(lambda cell: parse_span(cell, style)) > 0.5]
    full = [column for column in dated if not holds_years(column) and not lacks_year(column)]
    # The day of an export or an entry dates the cases only if nothing else does.
    if any(map(holds_years, dated)) or any(map(lacks_year, table.columns)):
        varied = [c for c in full if len(c.sample) > 1 or not c.words - vocabulary.TIME]
        choices = _of_cases(varied)
    else:
        choices = _of_cases(full) or [c for c in full if not c.words & vocabulary.BIRTH]
    start, end = _start_and_end(table, choices, counted, columns)
    used = [column for column in (start, end) if column]
    if end is None or lacks_year(end):
        end, used = from_parts(table, end, dated, columns, notes)
    timeline, spelling = read_dates(table, end, full, columns)
    if not columns.date:
        _refuse_tables_side_by_side(table, end, full)
    if start is not None:
        first = np.zeros_like(timeline.first)
        if start.sample:
            first = read_dates(table, start, full, columns)[0].first
        notes.append(ReadingCode.DATE_RANGES(start=start.name, end=end.name, spelling=spelling))
        return replace(timeline, first=first, unit="range", used=used)
    unused = not_used([column.name for column in full if column not in used])
    notes.append(ReadingCode.DATES(column=end.name, spelling=spelling, unused=unused))
    return replace(timeline, used=used)


def _refuse_tables_side_by_side(table: Table, dates: Column, others: list[Column]) -> None:
    for other in others:
        if other.name == f"{dates.name} (2)":
            differs = dates.map(str, object) != other.map(str, object)
            if differs.any():
                raise InputError(
                    f"line {table.lines[differs.argmax()]}: the two columns {quoted(dates.name)} "
                    "differ, as if tables stood side by side. Save each in a file of its own, or "
                    f"use the first with {setting('date', dates.name)}"
                )


def _of_cases(dates: list[Column]) -> list[Column]:
    return [c for c in dates if not c.words & (vocabulary.CLERICAL | vocabulary.DEATHS)]


def _start_and_end(
    table: Table, usable: list[Column], counted: np.ndarray, columns: Columns
) -> tuple[Column | None, Column | None]:
    start = None
    if columns.start not in (None, "none"):
        start = table.find(columns.start or "", "start")
    end = table.find(columns.date, "date") if columns.date else None
    bounds = [c for c in table.columns if c in usable or (named_as_time(c) and not c.sample)]
    starts = [c for c in bounds if c.words & vocabulary.START and not c.words & vocabulary.ONSET]
    ends = [c for c in usable if c.words & vocabulary.END and c not in starts]
    if columns.start is None and starts and ends and end in (None, ends[0]):
        # Days may each be labelled with their week's bounds.
        days = [
            c for c in usable if c.words <= vocabulary.TIME and len(c.cells) > len(ends[0].cells)
        ]
        return (None, days[0]) if days and not end else (starts[0], ends[0])
    if end is None:
        choices = [c for c in usable if c is not start]
        end = (ends[0] if start and ends else _best_dates(choices, counted)) if choices else None
    return (start, end) if end else (None, start)


def names_diagnosis(column: Column) -> bool:
    return any(word.startswith(tuple(vocabulary.DIAGNOSIS_STEM)) for word in column.words)


def _best_dates(choices: list[Column], counted: np.ndarray) -> Column:
    """Of the columns that date nearly as many rows as any: the finest, then onset, then report."""
    if len(choices) == 1:
        return choices[0]
    filled = {
        c: c.map(lambda cell: cell[:1].isdigit() or len(cell) > 7)[counted].sum() for c in choices
    }
    varied = [column for column in choices if len(column.sample) > 1] or choices
    most = max(filled[column] for column in varied)

    def preference(column: Column) -> tuple[bool, ...]:
        span = parse_span(column.sample[0], Style(numbered="week", bare_numbers=True))
        return (
            filled[column] >= 0.9 * most,
            span is None or span.unit == "day",
            span is None or span.unit in ("day", "week"),
            column.words <= vocabulary.TIME,
            bool(column.words & vocabulary.WEEK) and len(column.cells) == len(column.codes),
            bool(column.words & vocabulary.ONSET),
            names_diagnosis(column),
            bool(column.words & vocabulary.REPORT),
        )

    return max(varied, key=preference)


def read_dates(
    table: Table, column: Column, witnesses: list[Column], columns: Columns
) -> tuple[Timeline, Notice | str]:
    """A column's days, and how they are spelt. Other date columns may show the day's place."""
    names = column.words
    numbers = [int(m[1] or m[2]) for m in map(_YEAR_AND_NUMBER.fullmatch, column.sample) if m]
    seasons = [re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", cell) for cell in column.sample]
    if len(seasons) > 1 and all(m and int(m[2]) == int(m[1]) + 1 for m in seasons):
        raise InputError(
            f"{quoted(column.name)} holds seasons, such as {column.sample[0]}, whose first and "
            "last days are not known. Give those in two columns, start and end."
        )
    weekly = names & vocabulary.WEEK or sum(number > 12 for number in numbers) > 1
    stated = "".join(re.findall("%-?([dmy])", (columns.date_format or "").replace("%Y", "%y")))
    style = Style(
        order=stated if sorted(stated) == list("dmy") else day_order(table, column, witnesses),
        weeks=columns.weeks or ("mmwr" if _counts_from_sunday(table, column) else "iso"),
        numbered="week" if columns.period == "week" or (weekly and not columns.period) else "month",
        bare_numbers=True,
        format=columns.date_format,
        from_1904=table.from_1904,
    )
    spans = [parse_span(cell, style) for cell in column.cells]
    kinds = Counter((span.unit, span.spelling) for span in spans if span)
    if not kinds:
        row = int(column.map(bool).argmax())
        raise unreadable(table.lines[row], column.at(row))
    if len(kinds) > 1:
        refuse_swapped(table, column, spans)
    (unit, spelling), _ = kinds.most_common(1)[0]
    first = np.array([span.first.toordinal() if span else 0 for span in spans])[column.codes]
    last = np.array([span.last.toordinal() if span else 0 for span in spans])[column.codes]
    if unit == "day":  # a month or a year among days dates nothing
        first, last = first * (first == last), last * (first == last)
    return Timeline(first, last, unit, column, [column]), spelling


def _counts_from_sunday(table: Table, column: Column) -> bool:
    """As the Americas do. A French `SE` is Africa's, whose weeks are ISO's."""
    if column.words & {"mmwr", "cdc"} or "mmwr" in vocabulary.words(table.title):
        return True
    headers = frozenset().union(*(each.words for each in table.columns))
    if "iso" in column.words or ("se" in column.words and vocabulary.language_of(headers) == "fr"):
        return False
    spellings = ", ".join(vocabulary.fold(column.name.replace("_", mark)) for mark in ("", " "))
    named = re.search(rf"\b{vocabulary.any_of(vocabulary.SUNDAY_WEEK)}\b", spellings)
    return bool(named or column.words & vocabulary.SUNDAY_WEEK)


def unreadable(line: int, cell: str) -> InputError:
    if re.search(r"(?<!\d)53(?!\d)|^\d{4}53$", cell):
        cause = f"line {line}: {quoted(cell)}: that year has no week 53"
        options = [Setting("weeks", "mmwr"), Setting("weeks", "iso")]
        return Undecided(cause, options, "Correct the row.", "Or correct the row.")
    return InputError(
        f"line {line}: {quoted(cell)} is not a date. Correct it, or say how dates are written, "
        f"as in {setting('date_format', '%d/%m/%Y')}"
    )

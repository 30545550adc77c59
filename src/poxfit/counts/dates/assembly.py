"""Dates put together from several columns, or from a first date and numbered days."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np

from poxfit.counts.dates.recognition import (
    SMALL_NUMBER,
    holds_dates,
    holds_short_years,
    holds_years,
    lacks_year,
    mostly,
    named_as_time,
    part_of_date,
    tells_time,
)
from poxfit.counts.files.table import Column, Table, combined
from poxfit.counts.notes import Notes, setting
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import Style, full_year, is_date, parse_span, within_year
from poxfit.durations import parse_date
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted

_DAY_NUMBER = re.compile(rf"(?i)(?:{vocabulary.any_of(vocabulary.DAYS)} ?)?(-?\d{{1,3}})")


def from_numbered_days(table: Table, columns: Columns) -> tuple[Column, Column] | None:
    """Days or weeks that are counted from the outbreak's first, and their dates."""
    given = next((v for v in (columns.start, columns.year) if v and is_date(v)), None)
    units = {"day": vocabulary.DAY | {"days", "t", "time"}, "week": vocabulary.WEEK}
    timed = [table.find(columns.date, "date")] if columns.date else table.columns
    if not given and (
        sum(map(tells_time, table.columns)) > 1 or any(map(holds_dates, table.columns))
    ):
        return None
    for unit, names in units.items():
        for column in timed:
            named = (column.words & names and named_as_time(column)) or column.words <= names
            if not (named or columns.date) or not mostly(column, _DAY_NUMBER.fullmatch):
                continue
            if unit == "day" and column.words & vocabulary.WEEK:
                continue
            if not given:
                if unit == "week" or part_of_date(column) in ("week", "month"):
                    return None
                raise InputError(
                    f"{quoted(column.name)} numbers the days, but no column says from when. Give "
                    f"the first one's date, as in {setting('start', '2024-01-01')}"
                )
            numbers = {c: int(m[1]) for c in column.cells if (m := _DAY_NUMBER.fullmatch(c))}
            step, lowest = 7 if unit == "week" else 1, min(numbers.values())
            try:
                first = parse_date(given)
            except ValueError as error:
                raise InputError(f"start: {error}") from None
            starts = {c: first + timedelta(step * (n - lowest)) for c, n in numbers.items()}
            spans = {
                c: f"{d} to {d + timedelta(6)}" if step > 1 else str(d) for c, d in starts.items()
            }
            return column, replace(column, cells=[spans.get(cell, cell) for cell in column.cells])
    return None


def from_parts(
    table: Table, part: Column | None, dated: list[Column], columns: Columns, notes: Notes
) -> tuple[Column, list[Column]]:
    """Dates put together from a year and a week, or a year, a month and perhaps a day."""
    parts = {
        part_of_date(column): column for column in reversed(table.columns) if lacks_year(column)
    }
    year = next(filter(holds_years, dated), None)
    if parts and not year:
        year = next(filter(holds_short_years, table.columns), None)
    if columns.year:
        year = None if columns.year.isdecimal() else table.find(columns.year, "year")
    if part is None:
        numbered_day = "day" in parts and not parts["day"].share(within_year)
        finest = ("week", "month") if numbered_day and "month" not in parts else ()
        part = next((parts[u] for u in finest or ("day", "week", "month") if u in parts), None)
    if part is None:
        if year:
            return year, [year]
        raise InputError(
            f"no column holds dates, weeks, months or years (there are {table.listed()}). If one "
            f"does, name it and its spelling, as in {setting('date', 'NAME')} and date_format. "
            "If it numbers the days, give the first one's date under start."
        )
    used = [part]
    if part_of_date(part) == "day" and "month" in parts and not part.share(within_year):
        used.insert(0, parts["month"])
    years = year.filled_down() if year else _stated_year(table, part, columns, notes)
    codes = combined([years.codes, *(column.codes for column in used)])
    prefix = "W" if part_of_date(part) == "week" else ""

    def spelt(row: int) -> str:
        texts = [column.at(row) for column in used]
        if not any(character.isdigit() for character in texts[-1]) and not within_year(texts[-1]):
            return texts[-1]
        bare = [prefix + m[1] if (m := SMALL_NUMBER.fullmatch(text)) else text for text in texts]
        return "-".join([_with_century(years.at(row)), *bare])

    cells = [spelt(row) for row in np.unique(codes, return_index=True)[1]]
    used = [year, *used] if year else used
    return Column(" and ".join(column.name for column in used), codes, cells), used


def _with_century(cell: str) -> str:
    year = SMALL_NUMBER.fullmatch(cell)
    return str(full_year(year[1].zfill(2))) if year else re.sub(r"[.,]0+$|\*$", "", cell)


def _stated_year(table: Table, part: Column, columns: Columns, notes: Notes) -> Column:
    """The year that the config or the title gives, moving on when the weeks start again."""
    stated = set(re.findall(r"\b(?:19|20)\d\d\b", f"{table.title} {part.name}"))
    if not columns.year and len(stated) != 1:
        raise InputError(
            f"the dates in {quoted(part.name)} have no year. Give the first row's, as in "
            f"{setting('year', '2024')}"
        )
    year = int(columns.year or stated.pop())
    source = ReadingCode.YEAR_FROM_CONFIG if columns.year else ReadingCode.YEAR_FROM_TITLE
    notes.append(source(year=year))
    prefix = "W" if part_of_date(part) == "week" else ""
    years, previous = [], None
    for cell in part.cells:
        span = parse_span(f"2020-{prefix if cell[:1].isdigit() else ''}{cell}", Style())
        if span:
            year += previous is not None and (previous - span.first).days > 270
            previous = span.first
        years.append(str(year))
    return Column("year", part.codes, years)

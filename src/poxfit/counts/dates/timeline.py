"""The first and last day of each row, from one column or several, and the day of its report."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import chain

import numpy as np

from poxfit.counts.files.table import Column, Table, combined, labels_of
from poxfit.counts.notes import Notes, Setting, Undecided, day
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import (
    SMALL_NUMBER,
    holds_dates,
    holds_delays,
    lacks_year,
    part_of_date,
    tells_time,
)
from poxfit.counts.parsing.dates import (
    SPELT_BY_FIRST_PART,
    Span,
    Style,
    full_year,
    is_date,
    parse_span,
    within_year,
    without_clock,
)
from poxfit.counts.parsing.numbers import is_numeric, numbers_in, without_footnote
from poxfit.durations import parse_date
from poxfit.errors import InputError
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted

_ORDER_ONLY = re.compile(r"%-?([dmyY])[-/. ]%-?([dm])[-/. ]%-?([dmyY])")
DAY_NUMBER = re.compile(rf"(?i)(?:{vocabulary.any_of(vocabulary.DAYS)} ?)?(-?\d{{1,4}})")
_YEAR = 366  # days
_HALF_YEAR, _MOST_OF_YEAR = 183, 275
_THREE_NUMBERS = re.compile(r"(?<!\d)(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)(?!\d)")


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
    spelling: Notice | str


@dataclass(frozen=True)
class ReportDates:
    column: Column
    days: np.ndarray
    """For each row, as an ordinal; 0 where it has none."""


def timeline_of(table: Table, columns: Columns, notes: Notes) -> Timeline:
    column = table.find(columns.date or "", "date")
    used = [column]
    if columns.start and is_date(columns.start):
        timeline = read_dates(table, _from_numbered_days(column, columns.start), columns)
        notes.append(ReadingCode.DAYS_NUMBERED(day=day(timeline.first[timeline.first > 0].min())))
        return replace(timeline, used=used)
    if columns.year and lacks_year(column):
        column, used = _from_parts(table, column, columns.year)
    timeline = replace(read_dates(table, column, columns), used=used)
    start, spelling = table.find_any(columns.start, "start"), timeline.spelling
    if start is None:
        notes.append(ReadingCode.DATES(column=column.name, spelling=spelling))
        return timeline
    first = read_dates(table, start, columns).first if start.sample else 0 * timeline.first
    notes.append(ReadingCode.DATE_RANGES(start=start.name, end=column.name, spelling=spelling))
    return replace(timeline, first=first, unit="range", used=[start, *used])


def read_dates(table: Table, column: Column, columns: Columns) -> Timeline:
    pattern, is_main = columns.date_format, table.get(columns.date or "") is column
    stated = "".join(re.findall("%-?([dmy])", (pattern or "").replace("%Y", "%y")))
    order = None if is_main else _proven_order(column)
    weekly = columns.period == "week" if is_main else bool(column.words & vocabulary.WEEK)
    style = Style(
        order=order or (stated if sorted(stated) == list("dmy") else day_order(table, column)),
        weeks=columns.weeks or "iso",
        numbered="week" if weekly else "month",
        bare_numbers=True,
        format=None if _ORDER_ONLY.fullmatch(pattern or "") else pattern,
        from_1904=table.from_1904,
    )
    spans = [parse_span(cell, style) for cell in column.cells]
    kinds = Counter((span.unit, span.spelling) for span in spans if span)
    if not kinds:
        row = int(column.map(bool).argmax())
        raise unreadable(table.lines[row], column.at(row))
    if len(kinds) > 1:
        _refuse_swapped(table, column, spans)
    (unit, spelling), _ = kinds.most_common(1)[0]
    first = np.array([span.first.toordinal() if span else 0 for span in spans])[column.codes]
    last = np.array([span.last.toordinal() if span else 0 for span in spans])[column.codes]
    if unit == "day":  # a month or a year among days dates nothing
        first, last = first * (first == last), last * (first == last)
    return Timeline(first, last, unit, column, [column], spelling)


def report_dates(table: Table, timeline: Timeline, columns: Columns) -> ReportDates | None:
    column = table.find_any(columns.reported, "reported")
    return ReportDates(column, report_days(table, column, timeline, columns)) if column else None


def report_days(table: Table, column: Column, timeline: Timeline, columns: Columns) -> np.ndarray:
    if not holds_delays(column):
        return read_dates(table, column, columns).last
    # A delay counts in the table's own periods, unless its header says days or weeks.
    weekly = timeline.unit == "week" or columns.period == "week"
    in_weeks = column.words & vocabulary.WEEK or (weekly and not column.words & vocabulary.DAYS)
    delays = numbers_in(column, table.everything) * (7 if in_weeks else 1)
    opens_week = timeline.unit == "day" and weekly and columns.date_is == "start" and in_weeks
    days = np.nan_to_num(timeline.last + (6 if opens_week else 0) + delays)
    return days.astype(int) * (timeline.last > 0)


def unreadable(line: int, cell: str) -> InputError:
    if re.search(r"(?<!\d)53(?!\d)|^\d{4}53$", cell):
        cause = f"line {line}: {quoted(cell)}: that year has no week 53"
        options = [Setting("weeks", "mmwr"), Setting("weeks", "iso")]
        return Undecided(cause, options, "Correct the row.", "Or correct the row.")
    return InputError(
        f"line {line}: {quoted(cell)} is not a date. Correct it, or say how dates are written, "
        "with `date_format` under `columns`."
    )


def _from_numbered_days(column: Column, start: str) -> Column:
    """The dates of days or weeks that are counted from the outbreak's first."""
    try:
        first = parse_date(start)
    except ValueError as error:
        raise InputError(f"start: {error}") from None
    numbers = {cell: int(m[1]) for cell in column.cells if (m := DAY_NUMBER.fullmatch(cell))}
    if not numbers:
        raise InputError(f"start: {quoted(column.name)} does not number the days. Drop `start`.")
    step, lowest = 7 if column.words & vocabulary.WEEK else 1, min(numbers.values())
    starts = {cell: first + timedelta(step * (n - lowest)) for cell, n in numbers.items()}
    spans = {c: f"{d} to {d + timedelta(6)}" if step > 1 else str(d) for c, d in starts.items()}
    return Column(column.name, column.codes, [spans.get(cell, cell) for cell in column.cells])


def _from_parts(table: Table, part: Column, year: str) -> tuple[Column, list[Column]]:
    """Dates from a year and a week, or a year, a month and perhaps a day; and their columns."""
    used = [part]
    if part_of_date(part) == "day" and not part.share(within_year):
        used[:0] = [c for c in table.columns if lacks_year(c) and part_of_date(c) == "month"][:1]
    codes = labels_of(used, table.everything)
    prefix = "W" if part_of_date(part) == "week" else ""

    def spelt(row: int, its_year: str) -> str:
        texts = [column.at(row) for column in used]
        if not any(character.isdigit() for character in texts[-1]) and not within_year(texts[-1]):
            return texts[-1]
        bare = [prefix + m[1] if (m := SMALL_NUMBER.fullmatch(text)) else text for text in texts]
        return "-".join([_with_century(its_year), *bare])

    if year.isdecimal():
        firsts = np.unique(codes, return_index=True)[1]
        spans = [parse_span(spelt(row, "2020"), Style()) for row in firsts]  # it has a week 53
        days = np.array([span.first.toordinal() if span else 0 for span in spans])[codes]
        years, columns = Column.of("year", (int(year) + _years_on(table, days)).astype(str)), used
    else:
        columns = [table.find(year, "year"), *used]
        years = columns[0].filled_down()
    codes = combined([years.codes, codes])
    cells = [spelt(row, years.at(row)) for row in np.unique(codes, return_index=True)[1]]
    return Column(" and ".join(column.name for column in columns), codes, cells), columns


def _with_century(cell: str) -> str:
    year = SMALL_NUMBER.fullmatch(cell)
    return str(full_year(year[1].zfill(2))) if year else re.sub(r"[.,]0+$|\*$", "", cell)


def _years_on(table: Table, days: np.ndarray) -> np.ndarray:
    """How many New Years each row lies past the first. `days` are all of one year, or 0.

    Rows follow each other in time, throughout the file or within each place's block of rows.
    """
    rows = np.flatnonzero(days)
    steps = (np.diff(days[rows]) + _HALF_YEAR) % _YEAR - _HALF_YEAR
    forward = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    labels = [c for c in table.columns if not (tells_time(c) or is_numeric(c))]
    series = labels_of([c for c in labels if 2 * len(c.cells) <= len(c.codes)], rows)
    last_of = np.zeros(series.max(initial=0) + 1, dtype=int)
    last_of[series] = np.arange(len(rows))
    ends = np.flatnonzero(np.maximum.accumulate(last_of[series]) == np.arange(len(rows)))
    blocks = np.split(forward * days[rows], ends[:-1] + 1)
    turns = [_turns(block) for block in blocks]
    longest = max(range(len(blocks)), key=lambda each: turns[each].max(initial=0))
    whole = blocks[longest] + _YEAR * turns[longest]
    for block, own, end in zip(blocks, turns, ends, strict=False):
        # A shorter block lies where it fits among the longest one's dates.
        moved = block + _YEAR * (own + np.arange(turns[longest].max() - own.max() + 1)[:, None])
        within = ((moved >= whole.min()) & (moved <= whole.max())).sum(axis=1)
        if (within == within.max()).sum() > 1:
            raise InputError(
                f"line {table.lines[rows[end]]}: the dates have no year and cross New Year, and "
                "this place's could be of either year. Add a column of years."
            )
        own += within.argmax()
    years = np.zeros(len(days), dtype=int)
    years[rows] = forward * np.concatenate(turns)
    return years


def _turns(days: np.ndarray) -> np.ndarray:
    turns = np.zeros(len(days), dtype=int)
    steps = np.diff(days)
    for at in np.flatnonzero((steps < -_HALF_YEAR) | (steps > _MOST_OF_YEAR)):
        turns[at + 1 :] = max(turns[at] - np.sign(steps[at]), 0)
    return turns


def day_order(table: Table, column: Column) -> str:
    """Whether 03/04/2024 is `dmy` or `mdy`. It is never guessed."""
    own = _triples(column)
    if not own:
        return "dmy"

    def place(cell: str) -> str:
        row = column.map(lambda text: cell in without_footnote(text)).argmax()
        return f"line {table.lines[row]}: {cell}"

    def refusal(cause: str, orders: tuple[str, ...] = ("dmy", "mdy")) -> InputError:
        options = [Setting("date_format", date_format(column, order) or "") for order in orders]
        return Undecided(cause, options, "Say which, with `date_format` under `columns`.")

    if all(len(year) == 2 for _, _, year in own.values()):
        first, middle, last = (len(set(part)) for part in zip(*own.values(), strict=True))
        if last > max(first, middle, 3) and all(b <= 12 for _, b, _ in own.values()):
            example = place(next(iter(own)))
            raise refusal(f"the year could be first or last ({example})", ("ymd", "dmy"))
    if all(proofs := _proofs(column)):
        raise InputError(
            f"some dates have the day first ({place(proofs[0][0])}) and some the month "
            f"({place(proofs[1][0])}). Write them all one way."
        )
    witnesses = (other for other in table.columns if holds_dates(other))
    if proven := next(filter(None, map(_proven_order, chain([column], witnesses))), None):
        return proven
    if told := re.search(r"(dd|jj)\W?mm|mm\W?dd", column.name.lower()):
        return "dmy" if told[1] else "mdy"
    monthly = len(own) > 12 or column.words & vocabulary.MONTH
    for order, first, month in (("dmy", 0, 1), ("mdy", 1, 0)):
        # First days of the month, and not twelve days of each January.
        if monthly and all(triple[first] == 1 for triple in own.values()):
            return order if len({triple[month] for triple in own.values()}) > 1 else "dmy"
    doubtful = [cell for cell, (a, b, _) in own.items() if a != b]
    if doubtful:
        raise refusal(f"the dates could be day-first or month-first ({place(doubtful[0])})")
    return "dmy"


def date_format(column: Column, order: str) -> str | None:
    """That of its dates, if they are written in numbers whose order is not plain."""
    for cell, (_, _, year) in _triples(column).items():
        mark = next((character for character in cell if character in "-/."), " ")
        return mark.join(f"%{code}" for code in order).replace("y", "Y" if len(year) == 4 else "y")
    return None


def _proven_order(column: Column) -> str | None:
    """By a day over 12."""
    day_first, month_first = _proofs(column)
    return None if bool(day_first) == bool(month_first) else "dmy" if day_first else "mdy"


def _proofs(column: Column) -> tuple[list[str], list[str]]:
    triples = _triples(column).items()
    day_first = [cell for cell, (a, b, _) in triples if b <= 12 < a <= 31]
    return day_first, [cell for cell, (a, b, _) in triples if a <= 12 < b <= 31]


def _triples(column: Column) -> dict[str, tuple[int, int, str]]:
    days = dict.fromkeys(map(without_clock, column.cells))
    doubtful = (without_footnote(cell) for cell in days if not re.search(r"\d{4}-\d\d?-", cell))
    found = [match for cell in doubtful for match in _THREE_NUMBERS.finditer(cell)]
    return {m[0]: (int(m[1]), int(m[2]), m[3]) for m in found}


def _refuse_swapped(table: Table, column: Column, spans: list[Span | None]) -> None:
    """A spreadsheet set to another country converts 10/01/2024 wrongly, and leaves 13/01/2024."""
    days = [span for span in spans if span and span.unit == "day"]
    typed = [span.last for span in days if span.spelling in SPELT_BY_FIRST_PART.values()]
    converted = [span for span in days if span.spelling not in SPELT_BY_FIRST_PART.values()]
    if not typed or min(d.day for d in typed) <= 12 or any(s.last.day > 12 for s in converted):
        return
    as_read = typed + [span.last for span in converted]
    swapped = typed + [s.last.replace(month=s.last.day, day=s.last.month) for s in converted]
    if max(swapped) - min(swapped) < 0.75 * (max(as_read) - min(as_read)):
        code = spans.index(max(converted, key=lambda span: abs(span.last - typed[0])))
        row = (column.codes == code).argmax()
        raise InputError(
            f"line {table.lines[row]}: {quoted(column.at(row))}: a spreadsheet seems to have "
            "swapped day and month wherever the day is 12 or less. Write all dates one way."
        )

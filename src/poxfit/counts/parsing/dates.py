"""One cell's date, week, month, quarter, year or range, as its first and last day."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from dateutil.relativedelta import SA, TH, WE, relativedelta
from epiweeks import Week

from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.numbers import without_footnote
from poxfit.counts.parsing.vocabulary import MONTH_NUMBERS, any_of, fold
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingPhrase, term

_SHORTENED = {(name[:n], month) for name, month in MONTH_NUMBERS.items() for n in (3, 4, len(name))}
_MEANINGS = Counter(name for name, _ in _SHORTENED)
MONTHS = {name: month for name, month in _SHORTENED if _MEANINGS[name] == 1}  # not `jui`
_IDLE = re.compile(rf"\b{any_of(vocabulary.IN_DATE | vocabulary.WEEKDAY)}\b")
_CLOCK = re.compile(
    r"(?:T|,? +)\d{1,2}:\d\d[\d:.,]* ?([AaPp][Mm])? ?(Z|[A-Z]{3,4})? ?([-+][\d:]+)?$"
)
_WEEK_LABEL = any_of(vocabulary.WEEK_LABEL)
_RANGE = re.compile(
    rf"\s+(?:-|à|{any_of(vocabulary.THROUGH)})\s+"
    r"|\s*[–—]\s*|(?<=[/.]\d{4})-"
    r"|^(\d\d?)-(?=\d\d? [^\W\d])"
)
_WEEK_BY_DAY = re.compile(r"(?i)(?:week (ending|ended|of|beginning|starting|commencing)|w/([ec])) ")
_AS_OF = re.compile(
    rf"\b{any_of(vocabulary.AS_OF)} "
    r"(\d{4} \d+ \d+|(?:\w+ ){2,4}?\d{4})\b"
)
_WEEK_STARTS = {"wed": WE, "thu": TH, "sat": SA}  # DHIS2's, besides Monday and Sunday
_YEARS = range(1800, 2101)
SPELT_BY_FIRST_PART = {
    "d": ReadingPhrase.SPELT_DAY_FIRST(),
    "m": ReadingPhrase.SPELT_MONTH_FIRST(),
    "y": ReadingPhrase.SPELT_YEAR_FIRST(),
}


class Span(NamedTuple):
    first: date
    last: date
    unit: str
    spelling: Notice | str


@dataclass(frozen=True)
class Style:
    """What a column must settle before its cells can be read."""

    order: str = "dmy"
    """Of the numbers in 03/04/24."""
    weeks: str = "iso"
    numbered: str = "month"
    """What the 03 of 2024-03 counts."""
    bare_numbers: bool = False
    """Whether a number alone may be a year, a spreadsheet's serial number or Unix time."""
    format: str | None = None
    from_1904: bool = False


def without_clock(cell: str) -> str:
    return _CLOCK.sub("", cell) if ":" in cell else cell


def parse_span(cell: str, style: Style) -> Span | None:
    if len(cell) > 80:
        return None
    cell = without_clock(cell)
    if style.format and (span := _formatted(cell, style.format)):
        return span
    return _cached(cell, style)


def is_written_as(cell: str, pattern: str) -> bool:
    return _formatted(without_clock(cell), pattern) is not None


def _formatted(cell: str, pattern: str) -> Span | None:
    pattern = re.sub(r"[ T,]*%[HIX].*", "", pattern)
    weekly = re.search("%[VUW]", pattern) and not re.search("%[uwaA]", pattern)
    if weekly:  # strptime wants a day of the week, and 0 is Sunday
        cell, pattern = f"{cell} {int('%U' not in pattern)}", f"{pattern} %w"
    try:
        first = datetime.strptime(cell, pattern).date()
    except (ValueError, re.error):
        return None
    if first.year not in _YEARS:
        return None
    if weekly:
        return _week_from(first)
    if re.search("%[djuwaAxc]", pattern):
        return _day(first, ReadingPhrase.SPELT_AS_TOLD(pattern=pattern))
    return _months(first.year, first.month, 1 if re.search("%[mbB]", pattern) else 12)


@lru_cache(maxsize=65536)
def _cached(cell: str, style: Style) -> Span | None:
    text = without_footnote(cell)
    try:
        span = _range(text, style) or _single(text, style) or _described_week(text, style)
    except (ValueError, OverflowError):
        return None
    return span if span and span.first.year in _YEARS else None


def _range(text: str, style: Style) -> Span | None:
    """`2024-01-01 to 2024-01-07`, also after DHIS2's `Week 1`; or `1 Jan - 7 Jan 2024`."""
    # ISO 8601's intervals
    text = re.sub(r"^(\d{4}-\d\d-\d\d)(?:T[\d:.]+Z?)?(?:/|--)", r"\1 - ", text)
    text = re.sub(rf"(?i)^{_WEEK_LABEL} ?\d+:? \(?(?=\d)", "", text)
    text = re.sub(r"^([^\W\d]+)\.? (\d\d?) ?[-–] ?(\d\d?),? (?=\d{4}$)", r"\2-\3 \1 ", text)
    halves = list(filter(None, _RANGE.split(text)))
    closing = _single(halves[1], style) if len(halves) == 2 else None
    if not closing:
        return None
    last, spelling = closing.last, ReadingPhrase.SPELT_AS_RANGES()
    if halves[0].isdecimal() and int(halves[0]) <= last.day:
        return Span(last.replace(day=int(halves[0])), last, "range", spelling)
    for year in ("", last.year, last.year - 1):
        opening = _single(f"{halves[0]} {year}", style)
        if opening and opening.first <= last:
            return Span(opening.first, last, "range", spelling)
    return None


def _described_week(text: str, style: Style) -> Span | None:
    """`Week ending 6 January 2024`, or `2024-W01 (1 to 7 January)`."""
    if said := _WEEK_BY_DAY.match(text):
        span = _single(text[said.end() :], style)
        if not span or span.unit != "day":
            return None
        ends_week = (said[1] or said[2])[0] in "eE"
        return _week_from(span.first - timedelta(6 if ends_week else 0))
    span = _single(text.partition(" (")[0], style) if text.endswith(")") else None
    return span if span and span.unit == "week" else None


def _single(cell: str, style: Style) -> Span | None:
    if number := re.fullmatch(r"(\d+)([.,]\d+)?", cell.strip()):
        whole = not (number[2] or "").strip(".,0")
        if whole or len(number[1]) in (5, 10):
            return _number(number[1], style)
    folded = fold(cell)
    if found := re.fullmatch(r"(\d{4}) (sun|wed|thu|sat) ?w (\d\d?)", folded):
        return week(int(found[1]), int(found[3]), found[2].replace("sun", "mmwr"))
    text = " ".join(_IDLE.sub("", folded).split())
    if found := re.fullmatch(rf"(\d{{4}}) {_WEEK_LABEL} (\d\d?)", text):
        return week(int(found[1]), int(found[2]), style.weeks)
    if found := re.fullmatch(rf"{_WEEK_LABEL} (\d\d?) (\d{{4}})", text):
        return week(int(found[2]), int(found[1]), style.weeks)
    if found := re.fullmatch(r"(\d{4}) [qt] ([1-4])|[qt] ([1-4]) (\d{4})", text):
        return _months(int(found[1] or found[4]), 3 * int(found[2] or found[3]) - 2, 3)
    if found := re.fullmatch(r"(\d{4}) m (\d\d?)", text):
        return _months(int(found[1]), int(found[2]), 1)
    parts = text.split()
    numbers = [part for part in parts if part.isdecimal()]
    named = [MONTHS[part] for part in parts if part in MONTHS]
    if len(named) == 1 and len(numbers) == len(parts) - 1:
        return _named_month(named[0], numbers, month_leads=parts[0] in MONTHS)
    slip = re.search(r"\d[^\W\d_]|[^\W\d_]\d", cell)  # 2O for 20
    return _all_numbers(numbers, style) if numbers == parts and not slip else None


def _named_month(month: int, numbers: list[str], month_leads: bool) -> Span | None:
    if len(numbers) == 1 and (len(numbers[0]) == 4 or (month_leads and len(numbers[0]) == 2)):
        return _months(full_year(numbers[0]), month, 1)
    if len(numbers) != 2:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return _day(date(full_year(year), month, int(day)), ReadingPhrase.SPELT_WITH_MONTH_NAME())


def _all_numbers(numbers: list[str], style: Style) -> Span | None:
    lengths = [len(number) for number in numbers]
    if len(numbers) == 2 and max(lengths) == 4 and min(lengths) <= 2:
        year, count = sorted(numbers, key=len, reverse=True)
        return _numbered(int(year), int(count), style)
    if len(numbers) != 3 or lengths[1] > 2:
        return None
    if lengths[0] == 4:
        return _day(date(*map(int, numbers)), ReadingPhrase.SPELT_ISO())
    part = dict(zip(style.order, numbers, strict=True))
    spelling = SPELT_BY_FIRST_PART[style.order[0]]
    return _day(date(full_year(part["y"]), int(part["m"]), int(part["d"])), spelling)


def _number(digits: str, style: Style) -> Span | None:
    if len(digits) == 8:
        return _all_numbers([digits[:4], digits[4:6], digits[6:]], style)
    if not style.bare_numbers:
        return None
    if len(digits) == 4:
        return _months(int(digits), 1, 12)
    if len(digits) == 5 and 20_000 < int(digits) < 70_000:
        day_zero = date(1904, 1, 1) if style.from_1904 else date(1899, 12, 30)
        return _day(day_zero + timedelta(int(digits)), ReadingPhrase.SPELT_AS_SERIALS())
    if len(digits) == 6:
        return _numbered(int(digits[:4]), int(digits[4:]), style)
    if len(digits) in (10, 13):
        days = int(digits[:10]) // 86400
        return _day(date(1970, 1, 1) + timedelta(days), ReadingPhrase.SPELT_AS_UNIX_TIME())
    return None


def _numbered(year: int, count: int, style: Style) -> Span:
    return week(year, count, style.weeks) if style.numbered == "week" else _months(year, count, 1)


def full_year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 69 else 1900)  # as strptime has it
    return int(digits)


def _day(day: date, spelling: Notice) -> Span:
    return Span(day, day, "day", spelling)


def _week_from(first: date) -> Span:
    return Span(first, first + timedelta(6), "week", term("weeks"))


def _months(year: int, month: int, length: int) -> Span:
    first, unit = date(year, month, 1), {1: "month", 3: "quarter", 12: "year"}[length]
    return Span(first, first + relativedelta(months=length, days=-1), unit, term(f"{unit}s"))


def week(year: int, number: int, system: str) -> Span:
    """ISO weeks start on Monday, and MMWR weeks on Sunday. In all, week 1 holds 4 January."""
    if system in _WEEK_STARTS:
        first = date(year, 1, 4) + relativedelta(weekday=_WEEK_STARTS[system](-1), weeks=number - 1)
        if (first + timedelta(3)).year != year:
            raise ValueError(f"{year} has no week {number}")
        return _week_from(first)
    found = Week(year, number, "iso" if system == "iso" else "cdc")
    spelling = ReadingPhrase[f"SPELT_AS_{system.upper()}_WEEKS"]()
    return Span(found.startdate(), found.enddate(), "week", spelling)


@lru_cache(maxsize=4096)
def is_date(cell: str, bare_numbers: bool = False) -> bool:
    """Whether a cell is a date or a period under any reading."""
    return any(
        parse_span(cell, Style(order, weeks, numbered, bare_numbers))
        for order, weeks, numbered in (("dmy", "iso", "month"), ("mdy", "mmwr", "week"))
    )


def stated_cutoff(text: str) -> date | None:
    """The day in "data as of 12 March 2024", if it can be read in one way only."""
    for found in _AS_OF.finditer(fold(text)):
        spans = {parse_span(found[1], Style(order)) for order in ("dmy", "mdy")}
        days = {span.last for span in spans if span and span.unit == "day"}
        if len(days) == 1:
            return days.pop()
    return None


@lru_cache(maxsize=4096)
def within_year(cell: str) -> str | None:
    """The unit of a label that lacks only its year: `W12`, `March` or `22 Mar`."""
    text = " ".join(_IDLE.sub("", fold(cell)).split())
    if re.fullmatch(rf"{_WEEK_LABEL} \d\d?", text):
        return "week"
    if text in MONTHS:
        return "month"
    found = re.fullmatch(r"\d\d? (\w+)|(\w+) \d\d?", text)
    return "day" if found and (found[1] or found[2]) in MONTHS else None

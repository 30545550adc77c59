"""What a whole column holds: dates, a part of them, delays or counts."""

import re
from collections import Counter
from collections.abc import Callable

from poxfit.counts.files.table import Column
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import (
    is_date,
    within_year,
)
from poxfit.counts.parsing.meaning import meaning
from poxfit.counts.parsing.numbers import is_number, is_numeric
from poxfit.counts.parsing.places import country
from poxfit.counts.parsing.vocabulary import words

SMALL_NUMBER = re.compile(r"(\d\d?)(?:[.,]0+)?\*?")
_COUNTS = vocabulary.CASES | vocabulary.DEATHS | vocabulary.TOTAL | vocabulary.RUNNING
_BOUNDS = vocabulary.START | vocabulary.END
_PLACES = vocabulary.GEOGRAPHIC | vocabulary.CODE
_LABELS = vocabulary.PROSE | vocabulary.CODE | vocabulary.IDENTIFIER | vocabulary.LEVEL
_LABELS -= vocabulary.AMOUNT  # an `observation` is a remark in French, and a count in a hub's file
_DESCRIPTIONS = vocabulary.STRATUM | vocabulary.GEOGRAPHIC


def tells_time(column: Column) -> bool:
    """Whether a column holds dates or parts of dates, and so neither counts nor places."""
    return holds_dates(column) or part_of_date(column) is not None or holds_short_years(column)


def named_as_time(column: Column) -> bool:
    dated = bool(column.words & (vocabulary.DATE - {"data", "time"}) and "to" not in column.words)
    timed = column.words & (vocabulary.TIME | _BOUNDS | vocabulary.ONSET)
    return dated or (bool(timed) and not column.words & (_COUNTS | vocabulary.DERIVED))


def mostly(column: Column, test: Callable[[str], object]) -> bool:
    """Footnotes stand in the first column, and in a short table they may outnumber the dates."""
    numbered = column.share(lambda cell: len(cell) < 30 and re.match(r"\S*\d", cell))
    return column.share(test) >= max(0.5 * numbered, 0.15 if named_as_time(column) else 0.5)


def holds_dates(column: Column) -> bool:
    bare = named_as_time(column)
    return mostly(column, lambda cell: is_date(cell, bare))


def part_of_date(column: Column) -> str | None:
    """week, month or day, for a column that holds these without their year."""
    if column.words & _PLACES and not named_as_time(column):  # AGO is Angola, and MAR Morocco
        return None
    if holds_delays(column):
        return None
    units = Counter(filter(None, map(within_year, column.sample))).most_common(1)
    if units and mostly(column, within_year):
        return units[0][0]
    if named_as_time(column) and mostly(column, SMALL_NUMBER.fullmatch):
        known = {"week": vocabulary.WEEK, "month": vocabulary.MONTH, "day": vocabulary.DAY}
        if column.words <= vocabulary.DATE - {"time", "period", "quarter", "data"}:
            return "day"  # beside `year` and `month`, `date` is the day of the month
        return next((unit for unit, names in known.items() if column.words & names), None)
    return None


def lacks_year(column: Column) -> bool:
    if part_of_date(column) != "day" or not holds_dates(column):
        return part_of_date(column) is not None
    # Jan-24 is a month if the numbers change more slowly than the names.
    names, numbers = ({re.sub(drop, "", cell) for cell in column.sample} for drop in (r"\d", r"\D"))
    return len(numbers) > len(names)


def holds_years(column: Column) -> bool:
    years = mostly(column, re.compile(r"(18|19|20)\d\d([.,]0+)?\*?").fullmatch)
    return years and not column.words & vocabulary.CLERICAL


def holds_short_years(column: Column) -> bool:
    beside = vocabulary.FILLER | vocabulary.REPORT | vocabulary.ONSET
    named = column.words & vocabulary.YEAR and column.words <= vocabulary.YEAR | beside
    ages = column.words == {"years"}
    return bool(named) and not ages and column.share(re.compile(r"\d\d?").fullmatch) == 1


def holds_delays(column: Column) -> bool:
    """`delay`, or `days_to_report`: how long after its date a row was reported."""
    waited = column.words & vocabulary.REPORT and column.words & {"days", "weeks"}
    named = column.words & vocabulary.DELAY or waited
    whole = column.share(re.compile(r"\d{1,3}(\.0)?").fullmatch) == 1
    return bool(named) and whole and not column.words & vocabulary.PROVISIONAL


def holds_counts(column: Column) -> bool:
    """Whether it holds numbers of something, and not dates, codes or ages."""
    counted = column.words & (vocabulary.CASES | vocabulary.DEATHS | vocabulary.CONFIRMED)
    numeric = is_numeric(column) or (column.words <= vocabulary.CASES and column.share(is_number))
    if column.words & _LABELS or not numeric or tells_time(column) or holds_delays(column):
        return False
    if column.words & (vocabulary.RESULT | vocabulary.CLASSIFICATION) and len(column.sample) < 5:
        return bool(counted)  # or else they are codes
    if column.words & {"group", "unit"} or (column.words & _DESCRIPTIONS and not counted):
        group = meaning(column.name).group
        described = _DESCRIPTIONS | vocabulary.AGES | vocabulary.QUALIFIER
        return bool(counted or country(group) or words(group) - described)
    return True

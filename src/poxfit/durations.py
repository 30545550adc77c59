"""Lengths of time and dates, as users write them."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import Annotated

from dateutil import parser
from pydantic import BeforeValidator, PlainSerializer

DAY = timedelta(days=1)
WEEK = 7  # days
DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
LONGEST = 200 * DAYS["year"]
_SHORT = {"d": "day", "w": "week", "wk": "week", "mo": "month", "y": "year", "yr": "year"}
_DURATION = re.compile(rf"(\d+\.?\d*)[\s-]*({'|'.join([*DAYS, *_SHORT])})s?", re.IGNORECASE)
_YEAR = r"(1[89]|2[01])\d\d"
_YEAR_FIRST = re.compile(
    rf"({_YEAR})(?:([-/. ])(\d\d?)\3(\d\d?)|(\d\d)(\d\d))(?:[T ]00:00(:00)?Z?)?"
)


def parse_duration(text: object) -> timedelta:
    if isinstance(text, timedelta):
        return text
    match = _DURATION.fullmatch(str(text).strip())
    if not match:
        raise ValueError(f"{text!r} is no length of time. Write it like `26 weeks` or `10 days`.")
    unit = match[2].lower()
    days = float(match[1]) * DAYS[_SHORT.get(unit, unit)]
    if days > LONGEST:
        raise ValueError(f"{text!r} is too long. Keep it under 200 years.")
    return timedelta(days=round(days))


def parse_date(text: object) -> date:
    """With the year first or the month by name. Numbers in any other order may be misread."""
    if isinstance(text, date):
        return text.date() if isinstance(text, datetime) else text
    written = str(text).strip()
    numbers = sorted(re.findall(r"\d+", written), key=len)
    with suppress(ValueError, OverflowError):
        if found := _YEAR_FIRST.fullmatch(written):
            return date(int(found[1]), int(found[4] or found[6]), int(found[5] or found[7]))
        if len(numbers) == 2 and re.fullmatch(_YEAR, numbers[1]):
            # dateutil takes a missing part from its default, so two defaults must agree.
            one, other = (parser.parse(written, default=datetime(n, n, n)) for n in (1, 3))
            if one == other and one.day == int(numbers[0]):
                return one.date()
    raise ValueError(f"{text!r} is no date. Write it year first, like 2022-06-15.")


def parse_moment(text: object) -> date | timedelta:
    """A date, or a length of time to be counted from some other date."""
    dated = re.search(rf"\d[-/]\d|{_YEAR}", str(text)) and not _DURATION.fullmatch(
        str(text).strip()
    )
    if isinstance(text, date) or (dated and not isinstance(text, timedelta)):
        return parse_date(text)
    return parse_duration(text)


def _written(value: date | timedelta) -> str:
    return f"{value.days} days" if isinstance(value, timedelta) else value.isoformat()


_AS_TEXT = PlainSerializer(_written, when_used="json")
Date = Annotated[date, BeforeValidator(parse_date)]
Duration = Annotated[timedelta, BeforeValidator(parse_duration), _AS_TEXT]
Moment = Annotated[date | timedelta, BeforeValidator(parse_moment), _AS_TEXT]

"""Numbers, dates and names as a reader should see them."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

import pandas as pd

from poxfit.answers import rounding
from poxfit.answers.rounding import Rounded, known
from poxfit.answers.situation import Verdict
from poxfit.answers.trust import Grade
from poxfit.counts.counts import as_written
from poxfit.counts.parsing.places import country, is_subdivision
from poxfit.intervals import Interval
from poxfit.language import (
    ENGLISH,
    dates_in_words,
    language,
    later,
    local_country,
    local_date,
    local_number,
    say,
    spaced,
    term,
)
from poxfit.notices import Notice, sentence

MISSING = "–"
_FOR_A_TERMINAL = re.compile(r"`|config\.yaml| --\w")
# Each with its least and most days, and its words alone, after "the" and after "in".
_PERIODS = {
    (1, 1): (later("day"), later("the day"), later("in a day")),
    (7, 7): (later("week"), later("the week"), later("in a week")),
    (29, 31): (later("month"), later("the month"), later("in a month")),
    (365, 366): (later("year"), later("the year"), later("in a year")),
}
_WEEKS = (later("{n:week|weeks}"), later("the {n:week|weeks}"), later("in {n:week|weeks}"))
_DAYS = (later("{n:day|days}"), later("the {n:day|days}"), later("in {n:day|days}"))
_STATUSES = {
    "fixed": later("fixed"),
    "identified": later("identified"),
    "unidentified": later("unidentified"),
    "at_bound": later("at bound"),
}
_OUTPUTS = {
    "r0": later("R0"),
    "cases": later("Reported cases"),
    "deaths": later("Reported deaths"),
    "infections": later("Infections"),
    "new_cases": later("New cases"),
}
_VERDICTS = {
    Verdict.GROWING: later("Growing"),
    Verdict.PROBABLY_GROWING: later("Probably growing"),
    Verdict.NO_CLEAR_TREND: later("No clear trend"),
    Verdict.PROBABLY_SHRINKING: later("Probably shrinking"),
    Verdict.SHRINKING: later("Shrinking"),
    Verdict.CANNOT_TELL: later("Cannot tell"),
}
_GRADES = {
    Grade.NONE: later("none"),
    Grade.UNTESTED: later("untested"),
    Grade.LOW: later("low"),
    Grade.LIMITED: later("limited"),
    Grade.MODERATE: later("moderate"),
}


def written(rounded: Decimal | None) -> str:
    if rounded is None:
        return MISSING
    plain = not rounded or 1e-5 <= abs(rounded) < rounding.MOST_WHOLE
    text = f"{rounded:,f}" if plain else f"{rounded:e}".replace("+", "")
    return local_number(text.replace("-", "−"))


def number(value: float | None, digits: int = 3) -> str:
    return written(rounding.number(value, digits))


def with_range(rounded: Rounded, unit: str = "") -> str:
    """Like `2.7 (1.7 to 3.7)`."""
    value, low, high = (written(each) + unit for each in rounded)
    if rounded.value is None:
        return MISSING
    if rounded.low is None or rounded.low == rounded.high:
        return value
    if rounded.high is None:
        return say("{value} ({low} or more)", value=value, low=low)
    return say("{value} ({low} to {high})", value=value, low=low, high=high)


def estimate(value: float | None, low: float | None = None, high: float | None = None) -> str:
    return with_range(rounding.quantity(value, low, high))


def people(value: float | None, low: float | None = None, high: float | None = None) -> str:
    rounded = rounding.people(value, low, high)
    if known(value) and value > 0 and not any(rounded):
        return say("under 1")
    return with_range(rounded)


def days(value: float | None, low: float | None, high: float | None) -> str:
    """Like `15 days (10 to 30)`."""
    rounded = (rounding.people if (low or 0) >= 2 else rounding.quantity)(value, low, high)
    figures = dict(zip(("days", "low", "high"), map(written, rounded), strict=True))
    if rounded.high is None:
        return say("{days} days ({low} at the fastest)", **figures)
    return say("{days} days ({low} to {high})", **figures)


def reproduction(value: float | None, low: float | None = None, high: float | None = None) -> str:
    return with_range(rounding.reproduction(value, low, high))


def share(value: float | None, low: float | None = None, high: float | None = None) -> str:
    return with_range(rounding.percent(value, low, high), local_number("%"))


def amount(value: float, unit: str) -> str:
    """A share as a percentage. Any other unit is left to the caller."""
    return number(100 * value) + local_number("%") if unit == "share" else number(value)


def numbers(interval: Interval | None) -> tuple[float | None, float | None, float | None]:
    return (interval.value, interval.low, interval.high) if interval else (None, None, None)


def between(low: str, high: str) -> str:
    return say("{low} to {high}", low=low, high=high)


def r_squared(value: float | None) -> str:
    return written(rounding.r_squared(value))


def percent(share: float | None) -> str:
    """Of simulations or of tries. Never 0% or 100% by rounding alone."""
    if not known(share):
        return MISSING
    if 0 < share < 0.01:
        return say("under 1%")
    return say("over 99%") if 0.99 < share < 1 else local_number(f"{share:.0%}")


def chance(share: float | None) -> str:
    """Simulated runs cannot show that anything is certain."""
    return percent(min(max(share, 0.001), 0.999)) if known(share) else MISSING


def verdict(found: Verdict) -> str:
    return say(_VERDICTS[found])


def grade(found: Grade) -> str:
    return say(_GRADES[found])


def place(name: str) -> str:
    """A country in the reader's language. Any other is as its file has it: Bo is not Bolivia."""
    may_be_country = language() != ENGLISH and len(name) > len("ISO") and not is_subdivision(name)
    code = country(name) if may_be_country else None
    return local_country(code, name) if code else as_written(name)


def plain(notice: Notice) -> str:
    """For a reader who has no config file: without the sentences that say which key to set."""
    with dates_in_words():
        worded = sentence(notice)
    first, *others = re.split(r"(?<=[.?]) (?=[A-ZÀ-Þ`])", worded)
    return " ".join(
        [first.replace("`", ""), *(each for each in others if not _FOR_A_TERMINAL.search(each))]
    )


def day(value: date | str | None, short: bool = False) -> str:
    if value is None or pd.isna(value):
        return MISSING
    return local_date(pd.Timestamp(value).date(), "d MMM y" if short else "d MMMM y")


def _length(days: float, form: int) -> str:
    for (least, most), forms in _PERIODS.items():
        if least <= days <= most:
            return say(forms[form])
    return say(_WEEKS[form], n=days / 7) if days % 7 == 0 else say(_DAYS[form], n=days)


def span(days: float | None) -> str:
    """`week`, `4 weeks`, `10 days`: fits after "per". None stands for periods that differ."""
    return say("period") if days is None else _length(days, 0)


def the_span(days: float | None) -> str:
    """`the week`, `the 10 days`."""
    return say("the period") if days is None else _length(days, 1)


def within(days: float) -> str:
    """`in a week`, `in 10 days`."""
    return _length(days, 2)


def common_length(days: Iterable[float]) -> float | None:
    """In days, if these periods are alike, as all months are."""
    lengths = {each for each in days if known(each)}
    if len(lengths) > 1:
        shortest, longest = min(lengths), max(lengths)
        return longest if (shortest >= 28 and longest <= 31) or lengths == {365, 366} else None
    return lengths.pop() if lengths else None


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def shorten(text: str, most: int = 30) -> str:
    """Cut in the middle, since long names tend to differ at their ends."""
    text = " ".join(text.split())
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - (most + 1) // 2 :]}"


def named(name: str, text: object) -> str:
    return say("{name}: {text}", name=name, text=text)


def per(series: str, days: float) -> str:
    """`Cases per week`."""
    return capital(say("{series} per {span}", series=spaced(series), span=span(days)))


def averted(outcome: str) -> str:
    return capital(say("{outcome} averted", outcome=spaced(outcome)))


def status(code: str) -> str:
    """Of a parameter."""
    return say(_STATUSES[code])


def output_name(output: str) -> str:
    """An outcome of a scenario, or an output of the sensitivity analysis."""
    if output.startswith("averted_"):
        return say("Averted: {scenario}", scenario=spaced(output.removeprefix("averted_")))
    return say(_OUTPUTS[output]) if output in _OUTPUTS else term(output)

"""Numbers, dates and names as a reader should see them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from poxfit.language import (
    ENGLISH,
    language,
    later,
    local_date,
    local_number,
    say,
    spaced,
    term,
)

MISSING = "–"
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


@dataclass(frozen=True)
class Answer:
    """To one of a decision maker's questions: in a few words, then with its numbers."""

    question: str
    short: str
    sentences: list[str]
    warnings: list[str] = field(default_factory=list)


def known(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def _power(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _written(value: float, power: int) -> str:
    """Rounded to a multiple of 10 ** power."""
    rounded = round(value, -power) + 0.0
    if rounded and not 1e-5 <= abs(rounded) < 1e12:
        digits, exponent = f"{rounded:.{max(_power(rounded) - power, 0)}e}".split("e")
        return f"{digits}e{int(exponent)}".replace("-", "−")
    return f"{rounded:,.{max(-power, 0) if value else 0}f}".replace("-", "−")


def number(value: Any, digits: int = 3) -> str:
    """A number that has no interval. Whole numbers are kept whole."""
    if not known(value):
        return MISSING
    if value == round(value) and abs(value) < 1e12:
        return local_number(_written(value, 0))
    mantissa, mark, exponent = _written(value, _power(value) - digits + 1).partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return local_number(mantissa + mark + exponent)


def rounded(
    value: Any, low: Any, high: Any, *, people: bool = False, threshold: float | None = None
) -> tuple[str, str, str]:
    """To a fifth of the interval's width, or the next finer power of ten.

    Each number keeps its first digit, and the value stays within a tenth of itself. People are
    whole. An end is not rounded onto the `threshold`, since its side of that is the finding.
    """
    ends = [end for end in (low, high) if known(end)]
    if len(ends) == 2 and high - low > 1e-9 * abs(high):
        power = _power((high - low) / 5)
    elif people:
        power = _power(value) - 1 if known(value) and value else 0
    else:
        return number(value), number(low), number(high)
    for _ in range(2):
        power -= any(end != threshold == round(end, -power) for end in ends)

    def write(each: Any) -> str:
        if not known(each):
            return MISSING
        own = min(power, _power(each)) if each else power
        if each is value and each and abs(round(each, -own) / each - 1) > 0.1:
            own -= 1
        return local_number(_written(each, max(own, 0) if people else own))

    return write(value), write(low), write(high)


def estimate(value: Any, low: Any, high: Any, **how: Any) -> str:
    """Like `2.7 (1.7 to 3.7)`. The keywords are those of `rounded`."""
    middle, least, most = rounded(value, low, high, **how)
    if how.get("people") and is_under_one(value, low, high):
        return say("under 1")
    return middle if middle == MISSING or least == most else with_ends(middle, least, most)


def is_under_one(value: Any, low: Any, high: Any) -> bool:
    """Whether people are expected, yet even the interval's upper end rounds to none."""
    middle, _, most = rounded(value, low, high, people=True)
    return known(value) and value > 0 and {middle, most} <= {"0", MISSING}


def with_ends(value: str, low: str, high: str) -> str:
    return say("{value} ({low} to {high})", value=value, low=low, high=high)


def between(low: str, high: str) -> str:
    return say("{low} to {high}", low=low, high=high)


def forecast(quantiles: pd.Series) -> str:
    return estimate(quantiles[0.5], quantiles[0.025], quantiles[0.975], people=True)


def r_squared(value: Any) -> str:
    """Never 1 by rounding alone."""
    if not known(value):
        return MISSING
    return local_number(_written(min(value, 0.999) if value < 1 else value, -3))


def percent(share: Any) -> str:
    """Never 0% or 100% by rounding alone."""
    if not known(share):
        return MISSING
    if 0 < share < 0.01:
        return say("under 1%")
    return say("over 99%") if 0.99 < share < 1 else local_number(f"{share:.0%}")


def day(value: Any, short: bool = False) -> str:
    if pd.isna(value):
        return MISSING
    date = pd.Timestamp(value)
    if language() == ENGLISH:
        return f"{date.day} {date.month_name()[: 3 if short else None]} {date.year}"
    return local_date(date.date(), "d MMM y" if short else "long")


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


def status(code: str) -> str:
    """Of a parameter."""
    return say(_STATUSES[code])


def output_name(output: str) -> str:
    """An outcome of a scenario, or an output of the sensitivity analysis."""
    if output.startswith("averted_"):
        return say("Averted: {scenario}", scenario=spaced(output.removeprefix("averted_")))
    return say(_OUTPUTS[output]) if output in _OUTPUTS else term(output)


def chance(share: float) -> str:
    """Simulated runs cannot show that anything is certain."""
    return percent(min(max(share, 0.001), 0.999)) if known(share) else MISSING

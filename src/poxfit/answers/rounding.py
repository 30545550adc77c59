"""Each number's one rounding, for the page, the brief, the workbook and the terminal.

A Decimal keeps the digits that are to be shown: 1.20 is not 1.2. None is unknown.
"""

import math
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple, TypeGuard

MOST_WHOLE = 1e12  # beyond this, a float's last digits are noise


class Rounded(NamedTuple):
    value: Decimal | None
    low: Decimal | None
    high: Decimal | None


def known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


def number(value: float | None, digits: int = 3) -> Decimal | None:
    """One that has no interval. Counts, doses and other whole numbers stay as they are."""
    if not known(value):
        return None
    if value == round(value) and abs(value) < MOST_WHOLE:
        return _to(value, 0)
    return _to(value, _power(value) - digits + 1).normalize()


def quantity(value: float | None, low: float | None = None, high: float | None = None) -> Rounded:
    """An estimate, such as a rate or a cost: two digits, or more if its interval is narrow."""
    finest = _of_interval(low, high)
    if finest is None and (known(low) or known(high)) and low == high:
        return Rounded(number(value), number(low), number(high))
    return _each(lambda it: _to(it, _second_digit(it, finest)), value, low, high)


def people(value: float | None, low: float | None = None, high: float | None = None) -> Rounded:
    """The same, in whole people."""
    finest = 0 if known(low) and low == high else _of_interval(low, high)
    return _each(lambda it: _to(it, max(_second_digit(it, finest), 0)), value, low, high)


def reproduction(value: float | None, low: float | None, high: float | None) -> Rounded:
    """Two decimals. An end is not rounded onto 1, since its side of 1 is the finding."""

    def middle(each: float) -> Decimal:
        return _to(each, 0 if abs(each) >= 10 else -2)

    def end(each: float) -> Decimal:
        return _to(each, -3) if each != 1 == middle(each) else middle(each)

    return _each(end, value, low, high)._replace(value=middle(value) if known(value) else None)


def percent(value: float | None, low: float | None = None, high: float | None = None) -> Rounded:
    """Shares as percentages: whole ones, but for those that are under 10."""

    def rounded(share: float) -> Decimal:
        return _to(100 * share, 0 if abs(share) >= 0.0995 or abs(share) < 0.0005 else -1)

    return _each(rounded, value, low, high)


def r_squared(value: float | None) -> Decimal | None:
    """Never 1 by rounding alone."""
    if not known(value):
        return None
    return _to(min(value, 0.9999), -4) if 0.999 < value < 1 else _to(value, -3)


def _each(rounded: Callable[[float], Decimal], *numbers: float | None) -> Rounded:
    return Rounded(*(rounded(each) if known(each) else None for each in numbers))


def _of_interval(low: float | None, high: float | None) -> int | None:
    """The power of ten at or below a fifth of its width."""
    if known(low) and known(high) and high - low > 1e-9 * abs(high):
        return _power((high - low) / 5)
    return None


def _second_digit(value: float, finest: int | None) -> int:
    if not value:
        return 0
    return _power(value) - 1 if finest is None else min(_power(value) - 1, finest)


def _power(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _to(value: float, power: int) -> Decimal:
    """The nearest multiple of 10 ** power."""
    steps = Decimal(repr(float(value))).scaleb(-power).to_integral_value(ROUND_HALF_UP)
    return Decimal(int(steps)).scaleb(power)

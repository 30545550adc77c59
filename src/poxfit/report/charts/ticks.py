"""Round numbers and dates along an axis. A date's position is its ordinal."""

from collections.abc import Iterable
from datetime import date
from math import ceil, floor, log10

import numpy as np

from poxfit.language import local_date
from poxfit.report import wording

Tick = tuple[float, str]


def days(dates: Iterable[date]) -> np.ndarray:
    return np.array([each.toordinal() for each in dates], float)


def _step(span: float, most: int) -> float:
    unit = 10.0 ** floor(log10(span / most))
    return next(size * unit for size in (1, 2, 5, 10) if span <= most * size * unit)


def number_ticks(low: float, high: float, most: int = 5) -> list[Tick]:
    step = _step(high - low, most)
    steps = range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1)
    return [(step * each, wording.number(float(f"{step * each:.6g}"), 6)) for each in steps]


def count_ticks(top: float) -> list[Tick]:
    """Two to five whole steps from 0, that reach `top`."""
    top = max(top, 2)
    step = ceil(_step(top, 5))
    return [(step * each, wording.number(step * each)) for each in range(ceil(top / step) + 1)]


def _round_dates(first: date, last: date, most: int) -> list[date]:
    """Days, Mondays, or the first days of months or years: the closest that are few enough."""
    ordinals = range(first.toordinal(), last.toordinal() + 1)
    for step in (1, 2, 3, 7, 14):
        if len(ordinals) <= most * step:
            return [date.fromordinal(day) for day in ordinals if (day - 1) % step == 0]
    months = range(12 * first.year + first.month - (first.day == 1), 12 * last.year + last.month)
    steps = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600)
    step = next((each for each in steps if len(months) <= most * each), 1200)
    return [date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]


def date_ticks(first: float, last: float, most: int = 6) -> list[Tick]:
    """With the year after the first, and wherever it changes."""
    dates = _round_dates(date.fromordinal(ceil(first)), date.fromordinal(floor(last)), most)
    if all(day.day == day.month == 1 for day in dates):
        return [(day.toordinal(), str(day.year)) for day in dates]
    pattern = "LLL" if all(day.day == 1 for day in dates) else "d MMM"
    ticks, year = list[Tick](), None
    for day in dates:
        label = local_date(day, pattern)
        ticks.append((day.toordinal(), label if day.year == year else f"{label} {day.year}"))
        year = day.year
    return ticks

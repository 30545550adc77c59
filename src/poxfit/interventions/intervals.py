"""The median and the 95% interval, from an array whose first row is the best fit's."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from poxfit.intervals import BAND, Interval
from poxfit.interventions.settings import CLEARLY_MORE, LITTLE
from poxfit.tables import interval_columns

T = TypeVar("T")
TAIL = BAND[0]
# An upper end is given while this share of a person is averted; beyond it the ratio is unbounded.
NEXT_TO_NOTHING = 0.1


def band(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Median, low and high of the draws. Failed draws are passed over.

    Each is a draw, not a mean of two, so that "never" can be one as an infinity.
    """
    ordered = np.sort(values[1:] if len(values) > 1 else values, axis=0)  # NaN sorts last
    last = np.maximum((~np.isnan(ordered)).sum(axis=0, keepdims=True) - 1, 0)
    tail = np.floor(TAIL * last).astype(int)
    places = (last // 2, tail, last - tail)
    median, low, high = (np.take_along_axis(ordered, at, axis=0)[0] for at in places)
    return median, low, high


def median(values: np.ndarray) -> float:
    return float(band(values)[0])


def estimate(values: np.ndarray) -> Interval:
    value, low, high = map(float, band(values))
    return Interval(value=value, low=low, high=high)


def columns(name: str, figures: Iterable[T]) -> dict[str, T]:
    """`name`, `name_low` and `name_high`."""
    return dict(zip(interval_columns(name), figures, strict=True))


def interval(name: str, values: np.ndarray, value: float | None = None) -> dict[str, float]:
    """The columns of the draws' band. It holds `value`, if that is given."""
    middle, low, high = map(float, band(values))
    if value is not None:
        middle, low, high = value, np.minimum(low, value), np.maximum(high, value)
    return columns(name, map(float, (middle, low, high)))


def share(averted: np.ndarray, of: np.ndarray) -> Interval:
    """Over the runs that have anything to avert, or 0 if none has."""
    with np.errstate(all="ignore"):
        shares = np.where(of > 0, averted / of, np.nan)
    return estimate(shares if np.isfinite(shares[1:]).any() else 0 * averted)


def cost_per_averted(cost: np.ndarray, averted: np.ndarray) -> Interval | None:
    """None where little is averted, and no upper end where that may be so."""
    if not median(averted) >= LITTLE:
        return None
    with np.errstate(all="ignore"):
        return estimate(np.where(averted < NEXT_TO_NOTHING, np.inf, cost / averted))


def chance_clearly_ahead(one: np.ndarray, other: np.ndarray) -> float:
    """The share of draws in which `one` averts more, by a margin that a model can tell."""
    lead = (one - other - (CLEARLY_MORE - 1) * np.abs(other))[1:]
    return float((lead > 0).sum() / max(np.isfinite(lead).sum(), 1))

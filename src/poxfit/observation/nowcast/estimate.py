"""What each period's count will be, once every report is in."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from poxfit.durations import WEEK
from poxfit.observation.delays import Delay
from poxfit.observation.nowcast.hazards import HazardModel
from poxfit.observation.nowcast.latent_gaussian import approximate
from poxfit.observation.nowcast.triangle import Triangle

DRAWS = 1000
# The delay is learnt from the latest periods: enough of them to hold all of these, if it can be.
WINDOW_DAYS, WINDOW_PERIODS, WINDOW_CASES, WINDOW_DELAYS = 70, 16, 200, 2
MOST_PERIODS = 180  # the cost grows with the cube of this
# Days without any report are a pause in reporting if this many reports were due in them.
PAUSE = 3
LARGEST = 1e12  # keeps a wild draw within what the generator takes


@dataclass(frozen=True)
class Estimate:
    """For the latest periods of a triangle. Those before them are taken as final."""

    triangle: Triangle
    final: np.ndarray  # (draws, periods) counts
    expected_so_far: np.ndarray  # (draws, periods) means, whose ratio is the completeness
    expected_final: np.ndarray  # (draws, periods)
    reported_by_age: np.ndarray  # (days,) the share reported 1, 2... days after a period begins


def _window(triangle: Triangle, stated: Delay | None) -> int:
    """How many of the latest periods to use."""
    if stated:
        longest = stated.longest
    else:
        later = triangle.revisited & (triangle.changes != 0)
        ages, sizes = triangle.ages[later], np.abs(triangle.changes[later])
        longest = np.quantile(ages, 0.98, weights=sizes, method="inverted_cdf") if len(ages) else 0
    days = max(WINDOW_DAYS, WINDOW_DELAYS * longest)
    by_days = np.count_nonzero(triangle.end > triangle.versions[-1] - days)
    by_cases = np.searchsorted(triangle.reported[::-1].clip(0).cumsum(), WINDOW_CASES) + 1
    return min(max(int(by_days), int(by_cases), WINDOW_PERIODS), MOST_PERIODS)


def _until(triangle: Triangle, today: int) -> Triangle:
    """Days since the last report are evidence of few cases, unless reporting has paused."""
    last = triangle.versions[-1]
    lately = np.abs(triangle.changes[:, triangle.versions > last - 2 * WEEK]).sum() / (2 * WEEK)
    paused = lately * min(today - last, WEEK) >= PAUSE
    return triangle if today <= last or paused else triangle.unchanged_until(today)


def _removals(
    triangle: Triangle, gross: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """(draws, periods) the cases yet to be taken back: their mean, and a draw around it.

    Each period can expect what the older ones lost after they had reached its age.
    """
    removed = np.maximum(-triangle.changes, 0)
    if not removed.any():
        return np.zeros_like(gross), np.zeros_like(gross)
    ages = triangle.ages
    size = np.median(gross, axis=0)
    lost, watched = np.zeros((2, len(size), ages.max() + 1))  # by period and day of age
    for i, row in enumerate(triangle.counts):
        seen = np.flatnonzero(~np.isnan(row))
        for before, after in pairwise(seen):
            days = slice(ages[i, before], ages[i, after])
            watched[i, days] = size[i]
            lost[i, days] = removed[i, after] / max(days.stop - days.start, 1)
    # A Bayesian bootstrap of the periods gives the uncertainty of the rates.
    weights = rng.exponential(size=gross.shape)
    rates = (weights @ lost) / np.maximum(weights @ watched, 1e-9)
    to_come = rates[:, ::-1].cumsum(axis=1)[:, ::-1][:, ages[:, -1]]
    mean = np.minimum(to_come, 1) * gross
    due = watched @ rates.mean(axis=0)
    spread = np.sum((lost.sum(axis=1) - due) ** 2) / max(due.sum(), 1e-9)
    return mean, _counts(mean, spread, rng)


def _counts(mean: np.ndarray, overdispersion: float, rng: np.random.Generator) -> np.ndarray:
    """Negative binomial, with a variance of `overdispersion` times the mean."""
    mean = np.clip(mean, 0, LARGEST)
    if (extra := overdispersion - 1) > 0:
        mean = rng.gamma(mean / extra) * extra
    return rng.poisson(mean).astype(float)


def estimate(
    triangle: Triangle, today: int, rng: np.random.Generator, stated: Delay | None = None
) -> Estimate:
    """With a `stated` delay the triangle needs only one version, and nothing is learnt of delay."""
    triangle = _until(triangle.last(_window(triangle, stated)), today)
    if not stated and not triangle.is_revised and triangle.versions[-1] >= triangle.end[-1]:
        as_reported = np.tile(triangle.reported, (DRAWS, 1))
        return Estimate(triangle, as_reported, as_reported, as_reported, np.ones(1))
    model = HazardModel(triangle, max(int(triangle.ages.max()), WINDOW_DAYS), stated)
    posterior = approximate(model)
    so_far, to_come = model.expected(posterior.mode, posterior.draw(DRAWS, rng))
    added = _counts(to_come, posterior.overdispersion, rng)
    gross = np.maximum(triangle.changes, 0).sum(axis=1)
    due, removed = _removals(triangle, gross + added, rng)
    # The model is of the cases ever added. Those already taken back are in neither count.
    standing = so_far * (triangle.reported + 0.5) / (gross + 0.5)
    kept = 1 - due / np.maximum(triangle.reported + added, 1)
    return Estimate(
        triangle,
        np.maximum(triangle.reported + added - removed, 0),
        standing,
        (standing + to_come) * np.maximum(kept, 0.01),
        model.delays(posterior.mode),
    )

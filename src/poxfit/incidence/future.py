"""The future: today's growth fades as it did in other outbreaks. Time is in weeks.

    level(t) = level + g (1 - exp(-k t)) / k + surprise(t) + lasting * max(t - 4, 0)

g is today's growth, less if it is very fast, and each path has its own rate of fading k. Surprises
are new changes of growth, as likely up as down. So for four weeks the median moves only in the
direction of today's growth, and the forecast agrees with the verdict.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from poxfit.durations import WEEK
from poxfit.incidence.dynamics import (
    LOG_RANGE,
    Jump,
    Regimes,
    cluster_variance,
    event_chances,
    shift_covariance,
)
from poxfit.incidence.priors import Priors
from poxfit.intervals import RECENT_DAYS

HEADLINED = RECENT_DAYS / WEEK
TRACE = 1e-12  # so that a week's mean can always be shared out among its days


@dataclass(frozen=True)
class Today:
    """Draws of where the outbreak stands, along the last axis."""

    level: np.ndarray
    growth: np.ndarray
    regimes: Regimes


def _limited(surprise: np.ndarray, limit: float) -> np.ndarray:
    """People and authorities respond to a steep rise. A fall is left as it is."""
    return np.where(surprise > 0, limit * np.log1p(np.abs(surprise) / limit), surprise)


def _scatter(
    regimes: Regimes, level: np.ndarray, event: np.ndarray, priors: Priors, rng: np.random.Generator
) -> np.ndarray:
    """A factor on one count. Reporting leaves its median as it is, and clusters its mean."""
    variance = priors["future_scatter"] * regimes.scatter**2 + priors["new_scatter"] ** 2
    variance += (event == Jump.STRAY) * priors["jump_size"] ** 2
    first, second = rng.standard_normal((2, *level.shape))
    reporting = np.exp(_limited(np.sqrt(variance) * first, priors["surprise_limit"]))
    # A gamma that is smooth in its variance (Wilson and Hilferty 1931), and holds up to 9/4.
    ninth = np.minimum(priors["future_scatter"] * cluster_variance(level, priors) / 9, 1 / 4)
    return reporting * (1 - ninth + np.sqrt(ninth) * second).clip(0) ** 3 + TRACE


def _carried_on(
    today: Today, priors: Priors, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The growth that goes on, and the rate at which it fades. Steady growth lasts longest."""
    rising = (today.growth > 0).mean(axis=-1, keepdims=True)
    typical = priors["rise_fading"] ** rising * priors["fall_fading"] ** (1 - rising)
    unsteady = np.minimum(today.regimes.growth_change / priors["growth_change"], 1) ** 2
    own = unsteady * np.exp(priors["fading_spread"] * rng.standard_normal(today.growth.shape))
    goes_on = rng.random(own.shape) < priors["continuing_chance"] * (1 - unsteady)
    own = np.where(goes_on, own / 100, own)  # next to no fading
    # Faster growth never carries less into the future, but ever less of it is carried.
    burst = priors["rise_fading"] * own * (today.growth.clip(0) / priors["growth_limit"]) ** 2
    return today.growth / np.sqrt(1 + burst), typical * own


def coming_steps(
    today: Today, weeks: np.ndarray, priors: Priors, rng: np.random.Generator
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For steps that are `weeks` apart: the level, and the scatter of the count about it."""
    shape = today.level.shape
    growth, fading = _carried_on(today, priors, rng)
    lasting = priors["lasting_growth"] + priors["lasting_growth_sd"] * rng.standard_normal(shape)
    regimes = today.regimes._replace(
        growth_change=priors["surprise_size"] * today.regimes.growth_change
    )
    surprise, its_growth = np.zeros((2, *shape))
    for length, ahead in zip(weeks, weeks.cumsum(), strict=True):
        move = regimes.move(length, priors["surprise_fading"])
        event = np.searchsorted(event_chances(priors).cumsum()[:-1], rng.random(shape))
        noise = move.noise.plus(shift_covariance(event, priors)).draw(rng)
        surprise = surprise + move.carried * its_growth + noise[0]
        its_growth = move.kept * its_growth + noise[1]
        later, longest = max(ahead - HEADLINED, 0), priors["longest_rise"]
        of_rise = -longest * np.expm1(-later / longest)  # no rise goes on for ever
        carried = -np.expm1(-fading * np.where(growth > 0, ahead - later + of_rise, ahead)) / fading
        rise = growth * carried + lasting * np.where(lasting > 0, of_rise, later)
        rise += _limited(surprise, priors["surprise_limit"])
        level = today.level + np.minimum(rise, np.log(priors["greatest_rise"]))
        level = level.clip(-LOG_RANGE, LOG_RANGE)
        yield level, _scatter(regimes, level, event, priors, rng)

"""How log incidence moves, and how a week's count follows from it. Time is in weeks.

    d growth = -past_fading * growth dt + growth_change dW    (Ornstein-Uhlenbeck)
    d level  = growth dt + level_change dW
    count    ~ Poisson(share reported * exp(level + scatter * Z))

Now and then a count strays (a backlog, a slip of the pen), or the level shifts and stays there.
A rise is as likely as a fall.
"""

from enum import IntEnum
from itertools import product
from typing import NamedTuple

import numpy as np

from poxfit.incidence.priors import Priors

GRID = np.linspace(-2.4, 2.4, 7)  # standard deviations of the prior, for each figure of a regime
LOG_RANGE = 25.0  # no log rate leaves this, so that nothing overflows


class Jump(IntEnum):
    NONE = 0
    STRAY = 1  # of the count alone
    SHIFT = 2  # of the level, and in part of its growth


def event_chances(priors: Priors) -> np.ndarray:
    """A jump is as likely to pass as to last, so that one alone decides nothing."""
    chance = priors["jump_chance"]
    return np.array([1 - chance, chance / 2, chance / 2])


def cluster_variance(log_mean: np.ndarray, priors: Priors) -> np.ndarray:
    """Of a factor on a count's mean. Small counts scatter most, since cases come in clusters."""
    return priors["clustering"] / (np.exp(log_mean) + 1)


class Regimes(NamedTuple):
    """Ways in which an outbreak may behave. Arrays have one shape."""

    growth_change: np.ndarray
    scatter: np.ndarray
    level_change: np.ndarray

    @classmethod
    def grid(cls, priors: Priors) -> tuple["Regimes", np.ndarray]:
        """With the log of each one's prior weight. Each figure is log-normal."""
        deviates = np.array(list(product(GRID, GRID))).T
        growth_change, scatter = (
            priors[name] * np.exp(priors[f"{name}_spread"] * deviate)
            for name, deviate in zip(("growth_change", "scatter"), deviates, strict=True)
        )
        regimes = cls(growth_change, scatter, priors["level_change"] * scatter)
        return regimes, -(deviates**2).sum(axis=0) / 2

    def take(self, rows: np.ndarray) -> "Regimes":
        return Regimes(*(each[rows] for each in self))

    def scatter_variance(self, log_mean: np.ndarray, priors: Priors) -> np.ndarray:
        """Of a log count, beyond chance."""
        return self.scatter**2 + np.log1p(cluster_variance(log_mean, priors))

    def move(self, weeks: float, fading: float) -> "Transition":
        """The exact solution over this long (Taylor, Cumberland and Sy 1994)."""
        variance = self.growth_change**2
        carried = -np.expm1(-fading * weeks) / fading
        squared = -np.expm1(-2 * fading * weeks) / (2 * fading)
        integrated = np.maximum(weeks - 2 * carried + squared, 0) / fading**2
        noise = Covariance(
            level=variance * integrated + self.level_change**2 * weeks,
            both=variance * carried**2 / 2,
            growth=variance * squared,
        )
        return Transition(np.exp(-fading * weeks), carried, noise)


class Covariance(NamedTuple):
    """Of the level and its growth."""

    level: np.ndarray
    both: np.ndarray
    growth: np.ndarray

    def plus(self, other: "Covariance") -> "Covariance":
        return Covariance(*(mine + theirs for mine, theirs in zip(self, other, strict=True)))

    def draw(self, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Deviations of the level and of its growth."""
        first, second = rng.standard_normal((2, *self.level.shape))
        sd = np.sqrt(np.maximum(self.level, 1e-12))
        slope = self.both / sd
        return sd * first, slope * first + np.sqrt(np.maximum(self.growth - slope**2, 0)) * second


def shift_covariance(event: np.ndarray, priors: Priors, of_detection: float = 0.0) -> Covariance:
    """What a shift adds. A change of detection, with this variance, leaves growth as it is."""
    variance, part = (event == Jump.SHIFT) * priors["jump_size"] ** 2, priors["shift_growth"]
    return Covariance(variance + of_detection, part * variance, part**2 * variance)


class Transition(NamedTuple):
    kept: float  # the share of the growth rate that is left
    carried: float  # what a unit of growth adds to the level
    noise: Covariance

    def of(self, before: Covariance) -> Covariance:
        both = before.both + self.carried * before.growth
        level = before.level + self.carried * (before.both + both)
        return Covariance(level, self.kept * both, self.kept**2 * before.growth).plus(self.noise)

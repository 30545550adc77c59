"""The ensemble's members that need no model: they carry the counts themselves forward.

Unlike the estimate of growth, they use what other outbreaks did next (docs/forecasts.md).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from poxfit.durations import WEEK
from poxfit.forecasting.growth import LASTING, Incidence, Regime, Trend, TrendDraws, fit_trend
from poxfit.observation.noise import sample_counts

# How weekly growth behaved in 2022 and 2024. A place's own counts then weigh the four.
LEARNT = (
    Regime(0.45, wander=0.14, persistence=0.82, lasting=-0.15, lasting_sd=0.05, first=0.3),
    Regime(0.28, wander=0.08, persistence=0.82, lasting=-0.3, lasting_sd=0.05, first=0.3),
    Regime(0.15, wander=0.14, persistence=0.9, lasting=-0.45, lasting_sd=0.05, first=0.3),
    Regime(0.12, wander=0.17, persistence=0.45, lasting=0.0, lasting_sd=0.05, first=0.3),
)
TEMPERING = 0.6  # outbreaks change regime, so their past is only part of the evidence
FUTURE_WANDER = 0.6  # of the past's, some of which was only reporting
SURGE = 0.2  # added to the weekly growth rate
# Cases come in clusters, so small counts scatter more than large ones do, even beyond Poisson
# noise. Without this, a ragged start would make a later rise look like noise.
CLUSTER_SIZE, CLUSTER_EASING = 4.0, 10.0
LEVEL_DAYS = 21
LEVEL_WANDER = 0.1  # standard deviation of a week's change in the log level
PATTERN_WEEKS = 6
PATTERN_PRIOR = 2.0  # cases, which draw the ratio of two small counts towards 1


def _cluster_variance(mean: np.ndarray) -> np.ndarray:
    """What clusters add to the variance of a count's log."""
    return CLUSTER_SIZE / (mean + CLUSTER_EASING)


@dataclass(frozen=True)
class Extrapolation:
    """Each member gives counts by path and period, for periods from `start` to `end` in days."""

    past: Incidence
    start: np.ndarray
    end: np.ndarray
    most: float  # cases in all, so that growth far ahead stays finite
    detection: np.ndarray | float = 1.0  # (draw, period): over that of an average day now
    regimes: Sequence[Regime] = LEARNT

    @cached_property
    def clustered(self) -> Incidence:
        """The past with the noise of clusters, by the mean of the three weeks about each count."""
        past = self.past
        edges = np.append(past.start[0], past.end)
        so_far = np.append(0, np.nancumsum(past.counts))
        middles = (past.start + past.end) / 2
        first, last = np.clip([middles - 1.5 * WEEK, middles + 1.5 * WEEK], edges[0], edges[-1])
        rate = (np.interp(last, edges, so_far) - np.interp(first, edges, so_far)) / (last - first)
        added = _cluster_variance(rate * np.maximum(past.end - past.start, WEEK))
        return replace(past, completeness_variance=past.completeness_variance + added)

    @cached_property
    def neutral(self) -> Trend:
        return fit_trend(self.clustered)

    @cached_property
    def learnt(self) -> Trend:
        return fit_trend(self.clustered, self.regimes, TEMPERING)

    def fading(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The trend, whose growth fades as it did elsewhere."""
        return self._carried_on(self.learnt.draw(count, rng), rng)

    def surge(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The trend as it has been, and somewhat faster: the risk that a planner must see."""
        draws = self.neutral.draw(count, rng)
        draws.coefficients[:, [LASTING, -1]] += SURGE * draws.steps.weeks
        return self._carried_on(draws, rng)

    def level(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """The last three weeks' level, which wanders and has no direction."""
        past, trend = self.past, self.neutral
        recent = ~np.isnan(past.counts) & (past.end > trend.steps.today - LEVEL_DAYS)
        days = ((past.end - past.start) * past.completeness)[recent].sum()
        dispersion = rng.choice(trend.settings.dispersion, count, p=trend.weights)
        of_sum = dispersion * max(days / trend.steps.days, 1)
        level = rng.gamma(past.counts[recent].sum() + 0.5, size=count) / days
        level *= rng.gamma(of_sum) / of_sum
        weeks = np.diff(self.end, prepend=trend.steps.today) / WEEK
        walk = rng.normal(0, LEVEL_WANDER * np.sqrt(weeks), (count, len(weeks))).cumsum(axis=1)
        mean = level[:, None] * np.exp(walk) * (self.end - self.start)
        return self._reports(mean, dispersion, rng)

    def support_for(self, curve: np.ndarray) -> float:
        """Log Bayes factor of the curve (period,) of the past over the fading trend.

        The curve gets a level and a slope of its own, so it pays for two fitted parameters.
        """
        offset = replace(self.past, completeness=curve / (self.past.end - self.past.start))
        fixed = Regime(1, wander=0.002, persistence=1)
        of_curve = fit_trend(replace(offset, elsewhere=None), [fixed])
        return of_curve.evidence - fit_trend(self.past, self.regimes).evidence

    def _carried_on(self, draws: TrendDraws, rng: np.random.Generator) -> np.ndarray:
        settings = replace(draws.settings, wander=FUTURE_WANDER * draws.settings.wander)
        mean = replace(draws, settings=settings).expected(self.start, self.end, rng)
        return self._reports(mean, settings.dispersion, rng)

    def _reports(
        self, mean: np.ndarray, dispersion: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        so_far = np.minimum(mean.cumsum(axis=1), self.most)
        detection = np.atleast_2d(self.detection)
        mean = np.diff(so_far, prepend=0) * detection[np.arange(len(mean)) % len(detection)]
        if (self.end - self.start).max() < WEEK:
            return rng.poisson(mean * self._weekday_ratios(len(mean), rng)).astype(float)
        return sample_counts(mean, 1 / (1 / dispersion[:, None] + _cluster_variance(mean)), rng)

    def _weekday_ratios(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """(path, period): each coming week is off the trend, day by day, as a recent week was."""
        past, trend = self.past, self.neutral
        steps = trend.steps
        middles = (past.start + past.end) / 2
        fitted = np.exp(steps.design(middles) @ (trend.weights @ trend.mean))
        fitted *= (past.end - past.start) * past.completeness
        ratios = np.nan_to_num((past.counts + PATTERN_PRIOR) / (fitted + PATTERN_PRIOR), nan=1)

        week, day = np.divmod((self.start + self.end) / 2 - steps.today, WEEK)
        weeks = np.clip((steps.today - past.start[0]) // WEEK, 1, PATTERN_WEEKS)
        ago = rng.integers(1, int(weeks) + 1, (count, int(week[-1]) + 1))[:, week.astype(int)]
        return ratios[
            np.searchsorted(past.end, steps.today - WEEK * ago + day).clip(max=len(ratios) - 1)
        ]

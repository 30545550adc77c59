"""Is it growing? The trend of the counts alone, with no model of transmission.

Log incidence has a growth rate that wanders, and may fade towards a lasting rate of its own. By
default that rate is as likely to be above 0 as below, so nothing expects an outbreak to slow.
Counts are negative binomial. How fast the rate wanders and fades, and how noisy the counts are,
are weighed by Laplace's approximation to the evidence.

Times are in days and results are per day. Inside, a step is a week, or a period if that is longer.
The coefficients are today's log incidence, the lasting rate, and the rate in each step.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.special import log_softmax, logsumexp, ndtr, softmax

from poxfit.durations import WEEK
from poxfit.inference.borrowed import Normal
from poxfit.observation.noise import USUAL_DISPERSION, log_likelihood

MOST_STEPS = 40  # older counts say nothing more about today, and the cost is cubic
DISPERSIONS = np.geomspace(0.5, 500, 9)
FIRST_RATE_SD = 0.4  # per week: doubling in a week is unusual, and not ruled out
LEVEL_SD = 10.0  # flat, in effect
LEVEL, LASTING, RATES = 0, 1, slice(2, None)  # where each lies among the coefficients


class Regime(NamedTuple):
    """One way in which the weekly growth rate may behave."""

    weight: float  # before the counts are seen
    wander: float  # standard deviation of a week's change
    persistence: float  # the share of the gap to the lasting rate that is left a week later
    lasting: float = 0.0  # the lasting rate's prior mean
    lasting_sd: float = 0.15
    first: float = 0.0  # the first rate's prior mean


# The same for a rise as for a fall. Few outbreaks change as fast as the last two wanders allow.
NEUTRAL = tuple(
    Regime(weight, wander, persistence)
    for weight, wander in ((1, 0.02), (1, 0.045), (1, 0.1), (0.3, 0.2), (0.03, 0.4))
    for persistence in (0.7, 0.87, 1.0)
)


@dataclass(frozen=True)
class Incidence:
    """Counts in periods of any length, in order, with or without gaps. All are (period,)."""

    start: np.ndarray  # days, on any clock
    end: np.ndarray  # when the period's last day ends
    counts: np.ndarray  # NaN where unknown
    completeness: np.ndarray | float = 1.0  # the share of the final count that is in so far
    completeness_variance: np.ndarray | float = 0.0  # of its log
    # From other places: times, and how log incidence changed from each to the next.
    elsewhere: tuple[np.ndarray, Normal] | None = None


@dataclass(frozen=True)
class Growth:
    """Today's growth rate per day, with its 95% interval."""

    value: float
    low: float
    high: float
    probability_above_0: float

    @property
    def doubling_days(self) -> float | None:
        """Negative when cases fall: it is then the halving time."""
        return float(np.log(2) / self.value) if self.value else None


@dataclass(frozen=True)
class Steps:
    """The stretches in which the growth rate is constant. The last ends today."""

    today: float
    days: float
    count: int

    @classmethod
    def covering(cls, incidence: Incidence) -> "Steps":
        known = ~np.isnan(incidence.counts)
        start, end = incidence.start[known], incidence.end[known]
        days = max(WEEK, float(np.median(end - start)))
        # However long the last two periods are, they are covered.
        days = max(days, (end[-1] - start[-2:][0]) / MOST_STEPS)
        count = min(np.ceil((end[-1] - start[0]) / days - 1e-9), MOST_STEPS)
        return cls(float(end[-1]), days, int(count))

    @property
    def weeks(self) -> float:
        """Weeks in a step, up to a month's: yearly counts do not swing as 52 free weeks would."""
        return min(self.days / WEEK, 4.0)

    @property
    def starts(self) -> np.ndarray:
        return self.today - self.days * np.arange(self.count, 0, -1)

    def design(self, times: np.ndarray) -> np.ndarray:
        """(time, coefficient): gives log incidence per day, at times up to today."""
        still_to_come = np.clip((self.starts - times[:, None]) / self.days + 1, 0, 1)
        return np.column_stack([np.ones(len(times)), np.zeros(len(times)), -still_to_come])


@dataclass(frozen=True)
class Likelihood:
    """The counts, with short periods added up to weeks so that no weekday pattern is left.

    A count's mean is a sum over points in time, each standing for at most one step.
    """

    counts: np.ndarray  # (count,)
    extra_variance: np.ndarray  # (count,): of the log mean, from uncertain completeness
    firsts: np.ndarray  # (count,): the first point of each
    design: np.ndarray  # (point, coefficient)
    exposure: np.ndarray  # (point,): days, times completeness

    @classmethod
    def of(cls, incidence: Incidence, steps: Steps) -> "Likelihood":
        completeness, variance = (
            np.broadcast_to(each, incidence.counts.shape)
            for each in (incidence.completeness, incidence.completeness_variance)
        )
        used = ~np.isnan(incidence.counts) & (incidence.start > steps.starts[0] - 1e-6)
        used &= completeness > 0
        start, end = incidence.start[used], incidence.end[used]
        days = end - start
        weeks_ago = np.floor((steps.today - (start + end) / 2) / WEEK)
        opens = np.flatnonzero(np.append(True, np.diff(weeks_ago) != 0))

        points = np.ceil(days / steps.days - 1e-9).astype(int)
        period, firsts = np.repeat(np.arange(len(days)), points), points.cumsum() - points
        width = (days / points)[period]
        times = start[period] + width * (np.arange(len(period)) - firsts[period] + 0.5)
        exposure = days * completeness[used]
        # Errors in the completeness of neighbouring days go together, so their sizes are averaged.
        error = np.add.reduceat(exposure * np.sqrt(variance[used]), opens)
        return cls(
            counts=np.add.reduceat(incidence.counts[used], opens),
            extra_variance=(error / np.add.reduceat(exposure, opens)) ** 2,
            firsts=firsts[opens],
            design=steps.design(times),
            exposure=width * completeness[used][period],
        )

    def _by_point(self, coefficients: np.ndarray) -> np.ndarray:
        return self.exposure * np.exp(np.clip(coefficients @ self.design.T, -40, 40))

    def _dispersion(self, dispersion: np.ndarray) -> np.ndarray:
        return 1 / (1 / dispersion[:, None] + self.extra_variance)

    def log(self, coefficients: np.ndarray, dispersion: np.ndarray) -> np.ndarray:
        """(setting,), from coefficients (setting, coefficient) and dispersion (setting,)."""
        mean = np.add.reduceat(self._by_point(coefficients), self.firsts, axis=1)
        return log_likelihood(self.counts, mean, self._dispersion(dispersion)).sum(axis=1)

    def derivatives(
        self, coefficients: np.ndarray, dispersion: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The score (setting, coefficient) and information (setting, coefficient, coefficient)."""
        by_point = self._by_point(coefficients)
        mean = np.add.reduceat(by_point, self.firsts, axis=1)
        jacobian = np.add.reduceat(by_point[..., None] * self.design, self.firsts, axis=1)
        jacobian /= mean[..., None]
        k = self._dispersion(dispersion)
        score = (self.counts - mean) * k / (k + mean)
        curvature = (self.counts + k) * k * mean / (k + mean) ** 2
        transposed = jacobian.transpose(0, 2, 1)
        return (transposed @ score[..., None])[..., 0], transposed * curvature[:, None] @ jacobian

    def first_guess(self) -> np.ndarray:
        """(coefficient,): a smooth curve through the log counts."""
        rates = (self.counts + 0.5) / np.add.reduceat(self.exposure, self.firsts)
        points = np.diff(self.firsts, append=len(self.exposure))
        ridge = np.diag(np.append(1e-6, np.ones(self.design.shape[1] - 1)))
        target = np.log(rates).repeat(points)
        return np.linalg.solve(self.design.T @ self.design + ridge, self.design.T @ target)


@dataclass(frozen=True)
class Settings:
    """Each regime with each dispersion. All are (setting,), and per step."""

    log_prior: np.ndarray
    wander: np.ndarray
    persistence: np.ndarray
    lasting: np.ndarray
    lasting_sd: np.ndarray
    first: np.ndarray
    dispersion: np.ndarray

    @classmethod
    def grid(cls, steps: Steps, regimes: Sequence[Regime] = NEUTRAL) -> "Settings":
        rows = [(*regime, k) for regime, k in product(regimes, DISPERSIONS)]
        weight, wander, kept, lasting, lasting_sd, first, dispersion = np.array(rows).T
        weeks = steps.weeks
        # The variance that a step's weeks add up to, in units of one week's.
        added = weeks * (kept[:, None] ** np.linspace(0, 2 * (weeks - 1), 8)).mean(axis=1)
        return cls(
            log_prior=np.log(weight) - 0.5 * (np.log(dispersion / USUAL_DISPERSION) / 2) ** 2,
            wander=weeks * wander * np.sqrt(added),
            persistence=kept**weeks,
            lasting=weeks * lasting,
            lasting_sd=weeks * lasting_sd,
            first=weeks * first,
            dispersion=dispersion,
        )

    def take(self, rows: np.ndarray) -> "Settings":
        return Settings(*(getattr(self, field.name)[rows] for field in fields(self)))

    def centre(self, steps: Steps) -> np.ndarray:
        """(setting, coefficient): the mean of the normal prior."""
        left = self.persistence[:, None] ** np.arange(steps.count)
        rates = self.lasting[:, None] + (self.first - self.lasting)[:, None] * left
        return np.column_stack([np.zeros(len(rates)), self.lasting, rates])

    def precision(self, steps: Steps) -> np.ndarray:
        """(setting, coefficient, coefficient) of the normal prior."""
        size = steps.count + 2
        # Each row turns the coefficients into one standard normal deviate.
        root = np.zeros((len(self.wander), size, size))
        root[:, LEVEL, LEVEL] = 1 / LEVEL_SD
        root[:, LASTING, LASTING] = 1 / self.lasting_sd
        root[:, 2, 2] = 1 / (FIRST_RATE_SD * steps.weeks)
        later, wander, kept = np.arange(3, size), self.wander[:, None], self.persistence[:, None]
        root[:, later, later] = 1 / wander
        root[:, later, later - 1] = -kept / wander
        root[:, later, LASTING] = (kept - 1) / wander
        return root.transpose(0, 2, 1) @ root


@dataclass(frozen=True)
class TrendDraws:
    """Draws of the trend. Rates are per step, and all but `coefficients` are (draw,)."""

    steps: Steps
    coefficients: np.ndarray  # (draw, coefficient)
    settings: Settings

    def expected(self, start: np.ndarray, end: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """(draw, period): mean counts after today, if the rate goes on as it has behaved."""
        steps, settings = self.steps, self.settings
        count = int(np.ceil((end[-1] - steps.today) / steps.days - 1e-9))
        rate, lasting = self.coefficients[:, -1], self.coefficients[:, LASTING]
        rates = np.empty((len(rate), count))
        for step in range(count):
            rate = lasting + settings.persistence * (rate - lasting)
            rates[:, step] = rate = rate + settings.wander * rng.standard_normal(len(rate))
        middles = ((start + end) / 2 - steps.today) / steps.days
        elapsed = np.clip(middles - np.arange(count)[:, None], 0, 1)
        return (end - start) * np.exp(
            np.minimum(self.coefficients[:, [LEVEL]] + rates @ elapsed, 30)
        )


@dataclass(frozen=True)
class Trend:
    """The posterior: a mixture of normal distributions, one for each setting."""

    steps: Steps
    settings: Settings
    weights: np.ndarray  # (setting,)
    mean: np.ndarray  # (setting, coefficient)
    covariance: np.ndarray  # (setting, coefficient, coefficient)
    evidence: float  # log probability of the counts

    @cached_property
    def growth(self) -> Growth:
        return self.growth_in(-1)

    def growth_in(self, step: int) -> Growth:
        mean = self.mean[:, RATES][:, step] / self.steps.days
        sd = np.sqrt(self.covariance[:, RATES, RATES][:, step, step]) / self.steps.days
        rates = np.linspace((mean - 4 * sd).min(), (mean + 4 * sd).max(), 1000)
        below = ndtr((rates[:, None] - mean) / sd) @ self.weights
        value, low, high = np.interp([0.5, 0.025, 0.975], below, rates).tolist()
        return Growth(value, low, high, float(ndtr(mean / sd) @ self.weights))

    def draw(self, count: int, rng: np.random.Generator) -> TrendDraws:
        rows = rng.choice(len(self.weights), count, p=self.weights)
        coefficients = rng.standard_normal((count, self.mean.shape[1]))
        for row in np.unique(rows):
            root = np.linalg.cholesky(self.covariance[row])
            coefficients[rows == row] = self.mean[row] + coefficients[rows == row] @ root.T
        return TrendDraws(self.steps, coefficients, self.settings.take(rows))


def laplace(
    likelihood: Likelihood, dispersion: np.ndarray, precision: np.ndarray, centre: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each setting's mode, covariance and log evidence, under a normal prior about `centre`."""

    def log_posterior(x: np.ndarray, rows: np.ndarray) -> np.ndarray:
        penalty = np.einsum("si,sij,sj->s", x - centre[rows], precision[rows], x - centre[rows])
        return likelihood.log(x, dispersion[rows]) - penalty / 2

    rows = np.arange(len(dispersion))
    mode = np.tile(likelihood.first_guess(), (len(rows), 1))
    height, curvature = log_posterior(mode, rows), precision.copy()
    for _ in range(50):  # Newton's method, with the step halved until it gains
        score, information = likelihood.derivatives(mode[rows], dispersion[rows])
        curvature[rows] = information + precision[rows]
        gradient = score[..., None] - precision[rows] @ (mode - centre)[rows, :, None]
        step = np.linalg.solve(curvature[rows], gradient)[..., 0]
        going = (step * gradient[..., 0]).sum(axis=1) > 1e-4
        if not going.any():
            break
        rows, step = rows[going], step[going]
        for _ in range(20):
            reached = log_posterior(mode[rows] + step, rows)
            if not (worse := reached < height[rows]).any():
                break
            step[worse] /= 2
        mode[rows], height[rows] = mode[rows] + step, reached
    volume = np.linalg.slogdet(precision)[1] - np.linalg.slogdet(curvature)[1]
    return mode, np.linalg.inv(curvature), height + volume / 2


def _with_other_places(
    elsewhere: tuple[np.ndarray, Normal], steps: Steps, precision: np.ndarray, centre: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each setting's prior, updated by what they say, and its log evidence but for a constant."""
    times, changes = elsewhere
    design = changes.whitening @ np.diff(steps.design(times), axis=0)
    miss = changes.whitening @ changes.mean - centre @ design.T
    updated, pull = precision + design.T @ design, miss @ design
    move = np.linalg.solve(updated, pull[..., None])[..., 0]
    volume = np.linalg.slogdet(precision)[1] - np.linalg.slogdet(updated)[1]
    return updated, centre + move, (volume - (miss**2).sum(axis=1) + (pull * move).sum(axis=1)) / 2


def fit_trend(
    incidence: Incidence, regimes: Sequence[Regime] = NEUTRAL, tempering: float = 1.0
) -> Trend:
    """The trend up to the end of the last known count. At least one count must be known.

    The regimes' evidence is raised to the power `tempering`: below 1, the past decides less.
    """
    steps = Steps.covering(incidence)
    settings, likelihood = Settings.grid(steps, regimes), Likelihood.of(incidence, steps)
    precision, centre = settings.precision(steps), settings.centre(steps)
    if incidence.elsewhere:
        precision, centre, told = _with_other_places(incidence.elsewhere, steps, precision, centre)
        settings = replace(settings, log_prior=settings.log_prior + tempering * told)
    mode, covariance, evidence = laplace(likelihood, settings.dispersion, precision, centre)
    evidence = evidence.reshape(len(regimes), -1)  # by regime and dispersion
    log_prior = settings.log_prior.reshape(evidence.shape)
    of_regime = logsumexp(evidence + log_softmax(log_prior, axis=1), axis=1, keepdims=True)
    weights = softmax(evidence + log_prior - (1 - tempering) * of_regime).ravel()
    overall = float(logsumexp(evidence.ravel() + log_softmax(settings.log_prior)))
    return Trend(steps, settings, weights, mode, covariance, overall)

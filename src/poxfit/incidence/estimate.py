"""From counts to draws of the past and paths of the future (docs/forecasts.md)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from poxfit.counts.counts import Counts, Period
from poxfit.errors import InputError
from poxfit.incidence.delays.completeness import Completeness, completeness
from poxfit.incidence.doubts import (
    LATE_STEPS,
    LEAST_RATIO,
    Doubtful,
    ends_in_a_drop,
    last_count_doubt,
    late_log_shares,
)
from poxfit.incidence.dynamics import LOG_RANGE, Jump
from poxfit.incidence.filtering import PARTICLES, Course, Shares, draw_course
from poxfit.incidence.future import Today, coming_steps
from poxfit.incidence.incidence import Incidence, Status
from poxfit.incidence.periods import LATEST, Past, Periods, past_periods, periods_in_week
from poxfit.incidence.priors import Priors, with_defaults
from poxfit.incidence.settings import IncidenceSettings
from poxfit.incidence.steps import TimeGrid, timeline_of

PATHS = 2000
GROWTH_WEEKS = 3
MOST_CLOSING = 8  # steps whose shares are drawn; those of earlier ones count as scatter
KERNEL = 0.3  # the width of one about a draw of the shares, over the spread of all draws
LATE_PARTICLES = 300  # far more than their chance, so that a drop finds a delay that fits it
EVERYONE = 1e13  # caps the paths where no population is known
LEAST_VARIANCE = 1e-6


def stream(seed: int, purpose: str) -> np.random.Generator:
    """Each step has its own, so that neither their order nor a longer forecast changes another."""
    return np.random.default_rng([seed, *purpose.encode()])


def _within(means: np.ndarray, room: float) -> np.ndarray:
    """(period, path): cases slow down as they use up the people who are left."""
    return np.diff(-room * np.expm1(-means.cumsum(axis=0) / room), axis=0, prepend=0).clip(0)


def _interpolated(at: np.ndarray, time: np.ndarray, level: np.ndarray) -> np.ndarray:
    """The level, (step, path), runs straight from each step to the next."""
    position = np.interp(at, time, np.arange(len(time)))
    before = position.astype(int)
    after, part = np.minimum(before + 1, len(time) - 1), (position - before)[:, None]
    return (1 - part) * level[before] + part * level[after]


@dataclass(frozen=True)
class Posterior:
    """The model of one place's counts. Arrays are (period, path) unless they say otherwise."""

    counts: Counts
    settings: IncidenceSettings
    priors: Priors
    seed: int

    @cached_property
    def completeness(self) -> Completeness:
        return completeness(self.counts, self.settings, priors=self.priors)

    @cached_property
    def past(self) -> Past:
        return past_periods(self.counts, self.completeness.unfinished)

    @cached_property
    def _drawn(self) -> np.ndarray:
        """The periods whose shares reported are drawn."""
        age = (self.past.end[-1] - self.past.end).astype(int)
        return self.completeness.unfinished & (age < MOST_CLOSING * max(7, self.past.days[-1]))

    @cached_property
    def timeline(self) -> TimeGrid:
        reporting, sd = self.completeness, self.priors["detection_change"]
        past = replace(self.past, reported=self.past.reported + reporting.awaited)
        share, variance = np.exp(reporting.log_share), np.where(self._drawn, 0, reporting.variance)
        return timeline_of(past, share, variance, self.settings.detection_changes, sd)

    @cached_property
    def _closing(self) -> np.ndarray:
        """(closing step, period): each period's part in the steps that particles filter."""
        timeline = self.timeline
        may_be_late = timeline.last_observed + 1 - LATE_STEPS
        first = timeline.of_period[self._drawn].min(initial=may_be_late)
        return timeline.part[max(first, 0) :]

    @cached_property
    def _deviations(self) -> np.ndarray:
        """(drawn period, particle): the log shares, less the means that the exposures hold."""
        draws = self.completeness.draws[np.arange(PARTICLES) % len(self.completeness.draws)].T
        drawn = self._drawn[len(self._drawn) - len(draws) :]
        return draws[drawn] - self.completeness.log_share[self._drawn, None]

    @cached_property
    def _step_shares(self) -> tuple[np.ndarray, np.ndarray]:
        """The closing steps' log shares: each particle's mean, and the covariance about it.

        Shares are skewed, so one normal would let a count that is nearly final move far. Narrow
        kernels about the draws keep the skew, with the same mean and covariance (West 1993).
        """
        steps = np.log1p(self._closing[:, self._drawn] @ np.expm1(self._deviations))
        mean = steps.mean(axis=1, keepdims=True)
        covariance = KERNEL**2 * (steps - mean) @ (steps - mean).T / PARTICLES
        return mean + np.sqrt(1 - KERNEL**2) * (steps - mean), covariance

    @cached_property
    def _late_particles(self) -> int:
        """Late reports are suspected only after a drop in counts that claim to be final."""
        reports = self.counts.reports
        is_told = self.completeness.unfinished.any() or (reports and not reports.from_history)
        return LATE_PARTICLES if ends_in_a_drop(self.timeline) and not is_told else 0

    @cached_property
    def course(self) -> Course:
        rng, part, late = stream(self.seed, "past"), self._closing, self._late_particles
        mean, covariance = (each.copy() for each in self._step_shares)
        log_weight = np.zeros(PARTICLES)
        if late:
            today = np.datetime64(self.counts.stood_on or self.past.end[-1], "D").astype(int) + 1
            ages = np.maximum(today - self.timeline.time[-len(part) :], 0.5)
            mean[:, :late] = late_log_shares(ages, late, self.priors, rng)
            odds = self.priors["late_chance"] / (1 - self.priors["late_chance"])
            log_weight[:late] = np.log(odds * (PARTICLES - late) / late)
        shares = Shares(mean, covariance, log_weight)
        return draw_course(self.timeline.steps, shares, self.priors, PATHS, rng)

    @cached_property
    def last_doubt(self) -> Doubtful | None:
        late = float(np.mean(self.course.particle < self._late_particles))
        return last_count_doubt(self.past, self.timeline, self.course.last, late)

    @cached_property
    def growth(self) -> np.ndarray:
        """(path,): per week, over the last three weeks or back to the count before the last.

        One moment's growth is never sure, even in clean counts. A shift is no growth.
        """
        steps, course = self.timeline.steps, self.course
        weeks = np.array([step.weeks for step in steps[1:]])
        ago = weeks[::-1].cumsum()[::-1]
        observed = [i for i, step in enumerate(steps) if step.is_observed]
        span = max(GROWTH_WEEKS, ago[observed[-2:][0]])
        within = np.clip(span - (ago - weeks), 0, weeks)
        detection = np.array([[step.detection > 0] for step in steps[1:]])
        slopes = np.where(
            detection | (course.event[1:] == Jump.SHIFT),
            (course.growth[:-1] + course.growth[1:]) / 2,
            np.diff(course.level, axis=0) / weeks[:, None],
        )
        return within @ slopes / within.sum()

    @property
    def _ends_unknown(self) -> bool:
        return not self.timeline.steps[-2].is_observed

    @cached_property
    def today(self) -> Today:
        """In the middle of the last step with a count, and nearer to it if it is beyond doubt."""
        last, course = self.timeline.last_observed, self.course
        step, level = self.timeline.steps[last], course.level[last]
        if not (step.variance or self.completeness.unfinished.any() or self.last_doubt):
            ratio = (step.cases + 0.5) / (step.exposure * np.exp(np.median(level)) + 0.5)
            gap = np.log(np.clip(ratio, 1 / LEAST_RATIO, LEAST_RATIO))
            level = level + self.priors["last_count_weight"] * gap
        growth = course.growth[last] if self._ends_unknown else self.growth
        return Today(level, growth, course.regimes)

    def _forecast(self, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The level and the scatter at times after the last count. Those before begin alike."""
        since = self.timeline.time[self.timeline.last_observed]
        weeks = np.diff(times, prepend=since) / self.timeline.week
        rng = stream(self.seed, "future")
        level, scatter = zip(*coming_steps(self.today, weeks, self.priors, rng), strict=True)
        return np.array(level), np.array(scatter)

    @cached_property
    def trend(self) -> np.ndarray:
        """Expected final counts. After the last count they are forecast, so that growth fades."""
        past, timeline, level = self.past, self.timeline, self.course.level
        if self._ends_unknown:
            seen = timeline.last_observed + 1
            level = np.vstack([level[:seen], self._forecast(timeline.time[seen:])[0]])
        level = _interpolated(past.middle, timeline.time, level)
        weeks = past.weeks(past.weekdays) * (timeline.of_period >= 0)
        return weeks[:, None] * np.exp(np.minimum(level, LOG_RANGE))

    @cached_property
    def _daily_variance(self) -> float:
        """How the periods of one step differ beyond chance, as the variance of a factor."""
        timeline, past = self.timeline, self.past
        final = np.arange(timeline.of_period[past.first_open - 1])[-LATEST:]
        part = timeline.part[final]
        mean = part * np.array([timeline.steps[i].cases for i in final])[:, None]
        excess = (np.nan_to_num(past.reported) - mean) ** 2 - mean * (1 - part)
        variance = excess[part > 0].sum() / max((mean**2 * (1 - part)).sum(), 1)
        return max(float(variance), LEAST_VARIANCE)

    @cached_property
    def log_shares(self) -> np.ndarray:
        """Of every period: its particle's draw, moved to agree with its step's share."""
        log_share = np.repeat(self.completeness.log_share[:, None], PATHS, axis=1)
        if self._drawn.any():
            part, own = self._closing[:, self._drawn], self._deviations[:, self.course.particle]
            moved = self.course.log_share - np.log1p(part @ np.expm1(own))
            sd = self._deviations.std(axis=1)
            gain = (part > 0) * sd / np.maximum(part @ sd, LEAST_VARIANCE)[:, None]
            log_share[self._drawn] += own + gain.T @ moved
        return log_share

    @property
    def reported_share(self) -> tuple[np.ndarray, np.ndarray]:
        """(period,): of the final count, what the file has so far. Also the variance of its log."""
        reporting, reported = self.completeness, np.nan_to_num(self.past.reported)
        with_result = (reported + 0.5) / (reported + reporting.awaited + 0.5)
        share = np.exp(self.log_shares.mean(axis=1)) * with_result
        return share, reporting.variance + reporting.awaited / (reported + 1) ** 2

    def final_counts(self) -> np.ndarray:
        """Of the open periods. A count's own mean is gamma about the trend, given what is in."""
        rng, rows = stream(self.seed, "nowcast"), slice(self.past.first_open, None)
        trend = self.trend[rows] + LEAST_VARIANCE
        share = (np.exp(self.log_shares) * self.past.known[:, None])[rows]
        reported = np.where(self.past.known, self.past.reported, 0)[rows, None]
        awaited = self.completeness.awaited[rows, None]
        so_far = reported + np.floor(awaited + rng.random(trend.shape))
        step = self.timeline.of_period[rows]
        variance = self.course.regimes.scatter_variance(self.course.level[step], self.priors)
        variance += (self.course.event[step] == Jump.STRAY) * self.priors["jump_size"] ** 2
        shape = 1 / (variance + self._daily_variance)
        mean = rng.gamma(shape + so_far) / (shape / trend + share)
        added = rng.poisson(np.minimum(mean * (1 - share).clip(0), EVERYONE))
        final = so_far + added - rng.binomial(so_far.astype(int), 1 - 1 / np.maximum(share, 1))
        return final if self.completeness.can_fall else np.maximum(final, reported)

    def future(self, coming: Periods, room: float) -> tuple[np.ndarray, np.ndarray]:
        """The expected counts of the coming periods, and the counts."""
        timeline, priors = self.timeline, self.priors
        together = periods_in_week(int(coming.days[0]))
        step = np.arange(len(coming.days)) // together
        middles = np.bincount(step, coming.middle) / np.bincount(step)
        known = timeline.time[timeline.last_observed : -1]
        time = np.concatenate([known, middles, [coming.end[-1].astype(int) + 1]])
        level, scatter = self._forecast(time[1:])
        level = _interpolated(coming.middle, time, np.vstack([self.today.level, level]))
        exposure = coming.weeks(self.past.weekdays)[:, None]
        expected = exposure * (np.exp(np.minimum(level, LOG_RANGE)) + priors["background"])
        means = expected * scatter[len(known) - 1 + step]
        if together > 1:  # the days share out their week's reports
            shape = 1 / self._daily_variance
            uneven = means * (stream(self.seed, "days").gamma(shape, size=means.shape) + 1e-12)
            opens = np.arange(0, len(step), together)
            means = uneven * (np.add.reduceat(means, opens) / np.add.reduceat(uneven, opens))[step]
        cases = stream(self.seed, "counts").poisson(_within(means, room))
        cases = np.diff(np.minimum(cases.cumsum(axis=0), int(room)), axis=0, prepend=0)
        return _within(expected, room), cases


def _padded(counts: Counts, whole: Incidence) -> Counts:
    """With the whole's later periods, as unknown."""
    edges = zip(whole.start[: whole.past].tolist(), whole.end.tolist(), strict=False)
    unknown = dict.fromkeys(counts.series)
    later = [Period(start, end, unknown) for start, end in edges if start > counts.periods[-1].end]
    return replace(counts, periods=(*counts.periods, *later))


def has_dated_cases(counts: Counts) -> bool:
    return any(period.start and period.cases is not None for period in counts.periods)


def estimate_incidence(
    counts: Counts,
    settings: IncidenceSettings,
    seed: int,
    *,
    priors: Priors | None = None,
    population: float | None = None,
    days_ahead: int = 182,
    on: Incidence | None = None,
) -> Incidence:
    """Growth, the nowcast and the forecast. With `on`, paths end on that incidence's periods."""
    if not has_dated_cases(counts):
        raise InputError(
            "data: no period has a count of cases, so there is no trend or forecast. A running "
            "total needs two dates or more. Check the columns, the location and the dates kept."
        )
    counts = _padded(counts, on) if on else counts
    posterior = Posterior(counts, settings, with_defaults(priors or {}), seed)
    past, reporting = posterior.past, posterior.completeness
    coming = Periods(on.start[on.past :], on.end[on.past :]) if on else past.coming(days_ahead)
    left = (population or 0) - (counts.total() or 0)
    expected, cases = posterior.future(coming, left if left >= 1 else EVERYONE)

    status, doubts = past.status.copy(), past.doubts | reporting.doubts
    if found := posterior.last_doubt:
        doubts[found.doubt] = found.notice
        status[found.periods & (status == Status.FINAL)] = Status.DOUBTFUL
    share, share_variance = posterior.reported_share
    return Incidence(
        start=np.append(past.start, coming.start),
        end=np.append(past.end, coming.end),
        reported=past.reported,
        status=tuple(map(Status, status)),
        share=share,
        share_variance=share_variance,
        first_open=past.first_open,
        cases=np.vstack([posterior.final_counts().round(), cases]).T,
        expected=np.vstack([posterior.trend[past.first_open :], expected]).T.astype(np.float32),
        growth=posterior.growth / posterior.timeline.week,
        trend=posterior.trend.T.astype(np.float32),
        doubts=doubts,
        notices=tuple(past.notices),
    )

"""Incidence and the reporting delay, fitted together to a reporting triangle.

A case that is still unreported is reported with a hazard that depends on its age and on the date,
so a backlog waits for the next batch. Only cells that could have been seen enter the likelihood,
which allows for right truncation. Each term has a Gaussian prior, whose size the evidence chooses.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import xlogy

from poxfit.durations import WEEK
from poxfit.observation.delays import Delay
from poxfit.observation.nowcast.latent_gaussian import Component, Linearised, Prior
from poxfit.observation.nowcast.triangle import Triangle

AGE_RATIO = 1.3  # between knots of the hazard, which changes fastest at short delays
CELL_RATIO = 1.15  # cells whose ages are closer than this are added up, for speed
EARLY = 1.3  # a delay is short up to about this many times the usual one
RECENT = 6  # weeks
TINY, LARGEST_LOG = 1e-9, 25

# Standard deviations on the log scale, as expected before the data are seen. They were chosen on
# simulations and on England's mpox cases of 2022: see docs/late-reports.md.
LEVEL = 5.0
GROWTH = 0.35  # a week
GROWTH_CHANGE = 0.12  # of the weekly growth rate, in a week
SCATTER = 0.12  # of a period's incidence around the curve
WEEKDAY = 0.15
HAZARD_LEVEL = 0.7  # at the longest delays, around one over the mean delay
HAZARD_SHAPE = 1.5  # as the age changes by a factor of e
DRIFT = 0.12  # of the hazard, in a week
EARLY_DRIFT = 0.4  # of the hazard at short delays alone, in a week
BATCH = 0.25  # of the hazard on one report date
EARLY_BATCH = 0.5  # the same at short delays: a batch may leave out the newest cases
COHORT = 0.2  # of the hazard of one period's cases
SPELL = 0.35  # the same, shared by a week or so of them, as when a laboratory falls behind


def _walk(times: np.ndarray) -> np.ndarray:
    """Covariance of a random walk that is 0 at time 0 and runs both ways."""
    a, b = times[:, None], times
    return np.minimum(np.abs(a), np.abs(b)) * (a * b > 0)


def _integrated_walk(times: np.ndarray) -> np.ndarray:
    shorter = _walk(times)
    longer = np.maximum(np.abs(times[:, None]), np.abs(times))
    return shorter**2 * (3 * longer - shorter) / 6


def _same_weekday(days: np.ndarray) -> np.ndarray:
    return ((days[:, None] - days) % WEEK == 0).astype(float)


def _hats(x: np.ndarray, knots: np.ndarray) -> np.ndarray:
    """(x, knots) weights of linear interpolation."""
    return np.column_stack([np.interp(x, knots, unit) for unit in np.eye(len(knots))])


@dataclass(frozen=True)
class HazardModel:
    """The unknowns, all logs, are in five blocks:

    incidence   (periods,)   the cases that will ever be reported
    cohort      (periods,)   a factor of the hazard, by date of event
    calendar    (versions,)  a factor of the hazard, by date of report
    early       (versions,)  the same for short delays alone
    baseline    (knots,)     the hazard by age
    """

    triangle: Triangle
    horizon: int  # the age in days at which a count is taken as final
    stated: Delay | None = None

    @cached_property
    def _ages(self) -> np.ndarray:
        """(periods, versions + 2) from 0, through each version, to the horizon."""
        ages = np.minimum(self.triangle.ages, self.horizon)
        return np.pad(ages, ((0, 0), (1, 1)), constant_values=((0, 0), (0, self.horizon)))

    @cached_property
    def _added(self) -> np.ndarray:
        return np.maximum(self.triangle.changes, 0)

    @cached_property
    def _usual_age(self) -> float:
        """The mean age at report. It is too short, for truncation, and serves only as a scale."""
        triangle = self.triangle
        if self.stated:
            return self.stated.mean + float(np.median(triangle.days)) / 2
        before, after = self._ages[:, :-2], self._ages[:, 1:-1]
        # A period that was first seen long after it ended says nothing of when its cases came.
        wait = max(np.median(np.diff(triangle.versions)), np.median(triangle.days))
        first_ages = np.where(triangle.revisited | np.isnan(triangle.counts), np.inf, after)
        young = first_ages.min(axis=1) <= first_ages.min() + wait
        middle = np.where(triangle.revisited, (before + after) / 2, after / 2)[young]
        added = self._added[young] + TINY * ~np.isnan(triangle.counts[young])
        return max(float(np.average(middle, weights=added)), 0.5)

    @cached_property
    def _knots(self) -> np.ndarray:
        steps = np.arange(np.log(self.horizon) / np.log(AGE_RATIO) + 1)
        return np.log(np.unique(np.round(AGE_RATIO**steps)))

    @cached_property
    def _age_basis(self) -> np.ndarray:
        """(horizon, knots)"""
        return _hats(np.log(np.arange(1, self.horizon + 1)), self._knots)

    @cached_property
    def _expected_hazard(self) -> np.ndarray:
        """(horizon,) by day of age, before the data are seen."""
        if not self.stated:
            return np.full(self.horizon, 1 / self._usual_age)
        span = float(np.median(self.triangle.days))
        unreported = self.stated.unreported(np.arange(self.horizon + 1) - span, span)
        hazard = -np.diff(np.log(unreported + TINY))
        return np.where(unreported[1:] > TINY, np.maximum(hazard, TINY), 1.0)

    def _earliness_at(self, ages: np.ndarray) -> np.ndarray:
        """1 for a new case, and near 0 well beyond the usual delay."""
        return np.exp(-((ages / (EARLY * self._usual_age)) ** 2))

    @cached_property
    def _earliness(self) -> np.ndarray:
        """(periods, versions)"""
        return self._earliness_at((self._ages[:, :-2] + self._ages[:, 1:-1]) / 2)

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Each cell's period, the versions that it runs from and up to, and its count."""
        seen = ~np.isnan(self.triangle.counts)
        band = np.floor(np.log(np.maximum(self.triangle.ages, 1)) / np.log(CELL_RATIO))
        period, version = np.nonzero(seen)
        last_of_period = np.append(np.diff(period) > 0, True)
        closes = last_of_period | np.append(np.diff(band[seen]) > 0, True)
        period, until = period[closes], version[closes] + 1
        since = np.where(np.append(True, np.diff(period) > 0), 0, np.roll(until, 1))
        so_far = np.pad(self._added.cumsum(axis=1), ((0, 0), (1, 0)))
        return period, since, until, so_far[period, until] - so_far[period, since]

    @cached_property
    def _blocks(self) -> dict[str, slice]:
        periods, versions = self.triangle.counts.shape
        sizes = {"incidence": periods, "cohort": periods, "calendar": versions}
        sizes |= {"early": versions, "baseline": len(self._knots)}
        ends = np.cumsum(list(sizes.values()))
        return {n: slice(end - sizes[n], end) for n, end in zip(sizes, ends, strict=True)}

    @cached_property
    def prior(self) -> Prior:
        triangle, blocks = self.triangle, self._blocks
        periods, versions = triangle.counts.shape
        # Monthly counts do not turn within weeks, so time is counted in periods if they are longer.
        unit = max(WEEK, float(np.median(triangle.days)))
        ago = (triangle.end[-1] - triangle.end) / unit
        report = (triangle.versions - triangle.versions[versions // 2]) / unit
        log_age = self._knots - min(np.log(3 * self._usual_age), self._knots[-1])
        incidence, cohort, calendar, early, baseline = blocks.values()
        learn = not self.stated
        # What differs from day to day averages out over longer periods.
        daily = float(np.median(triangle.days)) ** -0.5 if learn else 1.0
        components = [
            Component(incidence, np.ones((periods, periods)), LEVEL, learn=False),
            Component(incidence, np.outer(ago - RECENT, ago - RECENT), GROWTH, learn=False),
            # Apart, so that a sharp turn long ago does not make today's curve loose.
            Component(incidence, _integrated_walk(np.maximum(RECENT - ago, 0)), GROWTH_CHANGE),
            Component(incidence, _integrated_walk(np.maximum(ago - RECENT, 0)), GROWTH_CHANGE),
            Component(incidence, np.eye(periods), SCATTER),
            Component(cohort, np.eye(periods), COHORT * daily, learn),
            Component(cohort, np.exp(-np.abs(ago[:, None] - ago)), SPELL, learn),
            Component(calendar, _walk(report), DRIFT, learn),
            Component(calendar, np.eye(versions), BATCH * daily, learn),
            Component(early, _walk(report), EARLY_DRIFT, learn),
            Component(early, np.eye(versions), EARLY_BATCH * daily, learn),
            Component(baseline, np.ones((len(log_age),) * 2), HAZARD_LEVEL * learn, learn=False),
            Component(baseline, _walk(log_age), HAZARD_SHAPE * learn, learn),
        ]
        if triangle.days.max() == 1:
            components += [
                Component(incidence, _same_weekday(triangle.end), WEEKDAY),
                Component(cohort, _same_weekday(triangle.end), COHORT, learn),
            ]
        if learn:
            components.append(Component(calendar, _same_weekday(triangle.versions), WEEKDAY))
        mean = np.zeros(blocks["baseline"].stop)
        rate = (self._added.sum() + 0.5) / triangle.days.sum()
        mean[blocks["incidence"]] = np.log(rate * triangle.days)
        if self.stated:  # a short last period is less complete than its end alone suggests
            unreported = self.stated.unreported(triangle.versions[-1] - triangle.end, triangle.days)
            usual = self._hazards(mean)[:, :-1].sum(axis=1)
            ratio = (TINY - np.log(unreported + TINY)) / (usual + TINY)
            mean[cohort] = np.log(np.where(unreported > 1e-3, np.maximum(ratio, TINY), 1))
        return Prior(mean, components)

    @cached_property
    def start(self) -> np.ndarray:
        x = self.prior.mean.copy()
        share = 1 - np.exp(-self._hazards(x)[:, :-1].sum(axis=1))
        rate = np.exp(x[self._blocks["incidence"]])
        x[self._blocks["incidence"]] = np.log((self._added.sum(axis=1) + 1) / (share + 1 / rate))
        return x

    def _baseline(self, x: np.ndarray) -> np.ndarray:
        return self._expected_hazard * np.exp(self._age_basis @ x[self._blocks["baseline"]])

    def _factors(self, x: np.ndarray) -> np.ndarray:
        """(periods, versions + 1) of the baseline hazard. The last is for reports yet to come."""
        blocks = self._blocks
        early = self._earliness * x[blocks["early"]]
        past = x[blocks["calendar"]] + early
        return np.exp(np.pad(past, ((0, 0), (0, 1))) + x[blocks["cohort"], None])

    def _hazards(self, x: np.ndarray) -> np.ndarray:
        """(periods, versions + 1) from each version to the next."""
        cumulative = np.append(0, self._baseline(x).cumsum())
        return np.diff(cumulative[self._ages], axis=1) * self._factors(x)

    def _waiting(self, x: np.ndarray, hazards: np.ndarray) -> np.ndarray:
        """(periods, versions + 2) the cases still unreported."""
        passed = np.pad(hazards.cumsum(axis=1), ((0, 0), (1, 0)))
        return np.exp(x[self._blocks["incidence"], None] - passed)

    def expected(self, mode: np.ndarray, draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(draws, periods) the cases reported so far, and those to come.

        The data pin down sums of hazards, which are curved in the unknowns, so normal draws of
        these would miss the data. The log of each period's cumulative hazard is normal instead.
        """

        def log_passed(x: np.ndarray) -> np.ndarray:
            return np.log(self._hazards(x)[:, :-1].sum(axis=1) + TINY)

        at_mode, step = log_passed(mode), 1e-5
        slopes = [(log_passed(mode + step * unit) - at_mode) / step for unit in np.eye(len(mode))]
        passed = np.exp(np.minimum(at_mode + (draws - mode) @ np.array(slopes), LARGEST_LOG))
        incidence = np.exp(np.minimum(draws[:, self._blocks["incidence"]], LARGEST_LOG))
        by_horizon = -np.expm1(-self._hazards(mode)[:, -1])
        return -incidence * np.expm1(-passed), incidence * np.exp(-passed) * by_horizon

    def delays(self, x: np.ndarray) -> np.ndarray:
        """(horizon,) the share reported by each day of age, at the pace of the latest reports."""
        versions = self.triangle.versions
        recent = versions > versions[-1] - 2 * WEEK
        gaps = np.diff(versions, prepend=versions[0] - 1)
        early = np.outer(
            self._earliness_at(np.arange(self.horizon) + 0.5), x[self._blocks["early"]]
        )
        pace = np.exp(x[self._blocks["calendar"]] + early)
        hazard = self._baseline(x) * np.average(pace, axis=1, weights=gaps * recent)
        share = 1 - np.exp(-hazard.cumsum())
        return share / share[-1]

    def deviance(self, x: np.ndarray) -> float:
        period, since, until, counts = self._cells
        waiting = self._waiting(x, self._hazards(x))
        mean = waiting[period, since] - waiting[period, until] + TINY
        return float(2 * (xlogy(counts, counts / mean) - counts + mean).sum())

    def linearised(self, x: np.ndarray) -> Linearised:
        period, since, until, counts = self._cells
        blocks, hazards = self._blocks, self._hazards(x)
        waiting = self._waiting(x, hazards)
        before, after = waiting[period, since], waiting[period, until]
        mean = before - after + TINY
        version = np.arange(len(self.triangle.versions))
        # (cells, versions) a hazard adds to its own cell, and takes from the later ones.
        by_hazard = after[:, None] * (version < until[:, None])
        by_hazard -= before[:, None] * (version < since[:, None])
        by_log_hazard = by_hazard * hazards[period, :-1]

        jacobian = np.zeros((len(mean), len(x)))
        cell = np.arange(len(mean))
        jacobian[cell, blocks["incidence"].start + period] = mean - TINY
        jacobian[cell, blocks["cohort"].start + period] = by_log_hazard.sum(axis=1)
        jacobian[:, blocks["calendar"]] = by_log_hazard
        jacobian[:, blocks["early"]] = by_log_hazard * self._earliness[period]
        by_knot = np.pad((self._baseline(x)[:, None] * self._age_basis).cumsum(0), ((1, 0), (0, 0)))
        steps = np.diff(by_knot[self._ages[:, :-1]], axis=1) * self._factors(x)[:, :-1, None]
        passed = np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0), (0, 0)))
        jacobian[:, blocks["baseline"]] = (
            after[:, None] * passed[period, until] - before[:, None] * passed[period, since]
        )
        return Linearised(counts, mean, jacobian)

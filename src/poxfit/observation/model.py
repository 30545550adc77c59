"""The observation model: from a solved process to the reports of each named series.

Fits, bands, forecasts, back-tests and scenarios all come here, so whatever bends a count on its
way to a report is written once.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from poxfit.incidence.weekdays import WeekdayPattern
from poxfit.model.draws import Draws
from poxfit.model.model import Model, Solution
from poxfit.model.solvers.ode import TOLERANCE
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.equations import step_times
from poxfit.model.spec.formulas.expressions import NUMERIC
from poxfit.model.spec.schema import Observed
from poxfit.observation import convolution

INSTANT = 1e-6  # of a time unit


@dataclass(frozen=True)
class ObservationModel:
    """Periods run from `t0` to `t1`, two arrays on the model's clock.

    An event is delayed, then detected as things stand on the day of its report, and then counted:
    in its period, by the weekday's factor, or on each day of its stay.
    """

    model: Model
    asked: Collection[str] | None = None  # the series to solve for; by default all but the optional
    weekdays: Mapping[str, WeekdayPattern] = field(default_factory=dict)
    recorded: Mapping[str, float] = field(default_factory=dict)  # the share that the file holds

    @property
    def series(self) -> tuple[str, ...]:
        return tuple(self.model.file.observe)

    @cached_property
    def _asked(self) -> list[Observed]:
        return [
            observed
            for name, observed in self.model.file.observe.items()
            if (not observed.optional if self.asked is None else name in self.asked)
        ]

    def times(self, times: np.ndarray) -> np.ndarray:
        """These rising times, and those in between that a delay or a change of detection needs."""
        if any(observed.delay or observed.stay for observed in self._asked):
            days = self.model.days
            return np.union1d(times, convolution.days_to_solve(*times[[0, -1]] * days) / days)
        return np.union1d(times, [when for when in self._detection_steps if 0 < when < times[-1]])

    @cached_property
    def _detection_steps(self) -> list[float]:
        steps = step_times(tuple(observed.detection for observed in self._asked))
        return [when.evaluate({}) for when in steps if not when.names]

    def solve(
        self,
        draws: Draws,
        t0: np.ndarray,
        t1: np.ndarray,
        tolerance: float = TOLERANCE,
        only: Collection[str] | None = None,
    ) -> Solution:
        """The process, as `expected` needs it for these periods: of any series, or `only` some."""
        times = self.times(np.union1d(t0, t1))
        series = only and [part for name in only for part in self._summed_from(name) or [name]]
        return self.model.solve(times, draws.values, draws.courses, tolerance, series)

    def means(
        self,
        series: Collection[str],
        draws: Draws,
        t0: np.ndarray,
        t1: np.ndarray,
        tolerance: float = TOLERANCE,
    ) -> dict[str, np.ndarray]:
        """What is `expected` of each of these series, from one solution."""
        solution = self.solve(draws, t0, t1, tolerance, series)
        return {name: self.expected(name, solution, draws, t0, t1) for name in series}

    def _summed_from(self, series: str) -> list[str]:
        """Its parts, if reporting differs by level: the total can then be had no other way."""
        observe = self.model.file.observe
        parts = next(iter(self.model.stratification.splits(series)), [])
        alike = all(_reporting(observe[part]) == _reporting(observe[series]) for part in parts)
        return [] if alike else parts

    def expected(
        self, series: str, solution: Solution, draws: Draws, t0: np.ndarray, t1: np.ndarray
    ) -> np.ndarray:
        """Mean reports by draw and period. NaN where the model has no solution."""
        observed, times = self.model.file.observe[series], solution.times
        if parts := self._summed_from(series):
            return np.sum([self.expected(part, solution, draws, t0, t1) for part in parts], axis=0)
        if observed.level:
            path = np.sum([solution.state(name) for name in observed.level], axis=0)
        else:
            path = solution.total(series)
        if times[0] > 0 and not observed.level:
            times, path = np.append(0, times), np.pad(path, ((0, 0), (1, 0)))
        if observed.delay or observed.stay:
            days = convolution.grid(times[-1] * self.model.days)
            times, path = days / self.model.days, _at(times, path, days / self.model.days)
        if observed.delay:
            kernel = convolution.arriving(*observed.delay.mean_and_sd(draws.values), days)
            path = path[:, :1] + _so_far(convolution.convolve(np.diff(path), kernel))

        if observed.level:
            mean = self.detection(series, draws, t1 - INSTANT, t1) * _at(times, path, t1)
            return np.maximum(mean, 0)
        if observed.stay:
            entries = self.detection(series, draws, times[:-1], times[1:]) * np.diff(path)
            kernel = convolution.remaining(*observed.stay.mean_and_sd(draws.values), days)
            return np.maximum(_at(times[1:], convolution.convolve(entries, kernel), t1), 0)
        detection = self.detection(series, draws, times[:-1], times[1:])
        so_far = detection * path if detection.shape[1] == 1 else _so_far(detection * np.diff(path))
        mean = _at(times, so_far, t1) - _at(times, so_far, t0)
        part = self.model.stratification.parts.get(series)
        factor: float | np.ndarray = self.recorded.get(part.series if part else series, 1)
        if pattern := self.weekdays.get(series):
            factor = factor * pattern.of(t0 * self.model.days, (t1 - t0) * self.model.days)
        mean *= factor
        return np.maximum(mean, 0, out=mean)

    def detection(self, series: str, draws: Draws, t0: np.ndarray, t1: np.ndarray) -> np.ndarray:
        """The share reported, by draw and period. An axis along which it is the same has size 1."""
        formula, middle = self.model.file.observe[series].detection, (t0 + t1) / 2
        values: dict[str, Any] = {"t": middle}
        for name in formula.names - {"t"}:
            varies = self.model.quantities[name].varies and name in draws.courses
            at_0 = np.reshape(draws.values[name], (-1, 1))
            values[name] = draws.courses[name].at(middle) if varies else at_0

        def part_after(_: np.ndarray, when: np.ndarray) -> np.ndarray:
            """Smooth in `when`, so that the time of a step can be estimated."""
            return np.clip((t1 - when) / np.maximum(t1 - t0, INSTANT / 2), 0, 1)

        return np.atleast_2d(formula.evaluate(values, {**NUMERIC, "step": part_after}))


def _reporting(observed: Observed) -> tuple[object, ...]:
    return observed.detection, observed.delay, observed.stay


def _at(times: np.ndarray, path: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """(draw, wanted), from a path by draw and time."""
    nearest = np.minimum(np.searchsorted(times, wanted), len(times) - 1)
    if len(wanted) and np.array_equal(times[run := slice(nearest[0], nearest[-1] + 1)], wanted):
        return path[:, run]  # no copy
    if np.array_equal(times[nearest], wanted):
        return path[:, nearest]
    return PiecewiseLinear(times, path).at(wanted)


def _so_far(events: np.ndarray) -> np.ndarray:
    """Running totals at the cells' edges, from 0."""
    return np.pad(events, ((0, 0), (1, 0))).cumsum(axis=1)

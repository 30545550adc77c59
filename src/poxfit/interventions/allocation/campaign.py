"""What given numbers of doses avert in each of a fit's draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.durations import WEEK
from poxfit.errors import InputError
from poxfit.interventions.baseline import Baseline
from poxfit.interventions.changes import greatest_effort, with_changes
from poxfit.interventions.intervention import Intervention, held_names
from poxfit.interventions.outlooks import Future
from poxfit.interventions.projection import Simulation
from poxfit.interventions.result import SOON_DAYS
from poxfit.interventions.settings import Scenario
from poxfit.model.draws import Draws
from poxfit.model.spec.levers import EFFORT

# Efforts at which doses are counted, as multiples of the lever's `most`.
TRIED = np.geomspace(1e-5, 1e3, 8 * 24 + 1)
PROPORTIONAL = 2e-3  # doses within this of a straight line are taken to lie on it


@dataclass(frozen=True)
class Dates:
    """What all the plans share."""

    first: date
    last: date
    horizon: date

    @property
    def edges(self) -> np.ndarray:
        """Of the weeks up to the horizon, in days from `first`."""
        days = (self.horizon - self.first).days + 1
        return np.append(np.arange(0, days, WEEK), days)

    @property
    def soon(self) -> date:
        return min(self.first + timedelta(days=SOON_DAYS - 1), self.horizon)


def totals(weekly: np.ndarray) -> np.ndarray:
    """From (..., draw, week) to (..., 2, draw): up to `Dates.soon`, and up to the horizon."""
    return np.stack([weekly[..., : SOON_DAYS // WEEK].sum(-1), weekly.sum(-1)], axis=-2)


@dataclass(frozen=True)
class Campaign:
    """One fit, with a lever for its whole population or one for each group. Luck is left out."""

    future: Future
    levers: Sequence[str]
    outcomes: Sequence[str]  # each group's, or else only the total
    dates: Dates

    @property
    def to_come(self) -> np.ndarray:
        """`totals` with no doses."""
        return totals(self._usual(self.outcomes).sum(axis=0))

    def weekly(self, plans: np.ndarray) -> np.ndarray:
        """(plan, outcome, draw, week): what is averted, from (plan, lever) doses."""
        distinct, which = np.unique(plans, axis=0, return_inverse=True)
        return np.array([self._averted(doses) for doses in distinct])[which.ravel()]

    def averted(self, doses: np.ndarray) -> np.ndarray:
        """With one lever: `totals` by plan, from each plan's doses."""
        return totals(self.weekly(doses[:, None])[:, 0])

    def per_case(self, doses: np.ndarray) -> np.ndarray:
        """(row, draw, week), for each case to come: the outcome, then what these doses avert."""
        outcome, cases = self._usual([*self.outcomes, CASES])
        rows = np.vstack([outcome[None], self.weekly(doses[:, None])[:, 0]])
        return np.divide(rows, cases, out=np.zeros_like(rows), where=cases > 0).clip(0, 1)

    def given(self, doses: np.ndarray) -> float:
        """How many of these doses, by lever, the best fit finds takers for."""
        return float(self._count(self._giving(doses), self.future.draws.take(np.arange(1)))[0])

    def _usual(self, outcomes: Sequence[str]) -> np.ndarray:
        return _weekly([self._baseline.outcomes[name] for name in outcomes])

    def _averted(self, doses: np.ndarray) -> np.ndarray:
        if not doses.any():
            return 0 * self._usual(self.outcomes)
        averted = self._baseline.effect(self._giving(doses)).averted
        return _weekly([averted[name] for name in self.outcomes])

    @cached_property
    def _baseline(self) -> Baseline:
        future, first = self.future, (self.dates.first - self.future.fit.clock.start).days
        future = replace(future, paths=future.paths and future.paths.without_scatter())
        return Baseline.of(future, np.append(0.0, first + self.dates.edges))

    @cached_property
    def _idle(self) -> Intervention:
        scenario = Scenario.model_validate({"to": self.dates.last})
        return Intervention.of("", scenario, self.dates.first, self.future.fit.clock)

    def _giving(self, doses: np.ndarray) -> Intervention:
        each = zip(self.levers, self._efforts, doses, strict=True)
        return replace(self._idle, efforts={name: effort(n) for name, effort, n in each})

    def _count(self, intervention: Intervention, draws: Draws) -> np.ndarray:
        fit = self.future.fit
        times = np.array([fit.clock.time(self.dates.first), fit.clock.after(self.dates.horizon)])
        baseline = Simulation.of(self.future.model, draws, times)
        return baseline.under(intervention, held_names(fit)).doses_beyond(baseline)

    @cached_property
    def _efforts(self) -> list[Callable[[float], float]]:
        return [self._effort(lever) for lever in self.levers]

    def _effort(self, lever: str) -> Callable[[float], float]:
        """From doses to the lever's effort. Its unit is free text, so the model counts them."""
        model, fit = self.future.model, self.future.fit
        efforts = TRIED * greatest_effort(model.file.levers[lever], fit.best.values)
        if model.file.levers[lever].unit == "share":
            efforts = np.unique(np.minimum(efforts, 1))
        # A campaign that is under way would leave fewer people to count, so it is taken out.
        best = self.future.draws.take(np.zeros(len(efforts), dtype=int))
        formulas = model.file.levers[lever].set
        off = {name: 0 * efforts for name in formulas if EFFORT in formulas[name].names}
        values = best.values | with_changes(model, best.values, off, held_names(fit))
        tried = replace(self._idle, efforts={lever: efforts[:, None]})
        counted = self._count(tried, Draws(values, best.courses))
        doses = np.maximum.accumulate(np.nan_to_num(counted))
        if not doses[-1] > 0:
            raise InputError(
                f"allocate: the lever {lever} of {model.source} gives no dose from "
                f"{self.dates.first}. If `stock` is set, it may be used up: drop it."
            )
        rising = (np.diff(doses, prepend=0) > 0) & (doses < (1 - PROPORTIONAL) * doses[-1])
        rising[np.argmax(doses >= (1 - PROPORTIONAL) * doses[-1])] = True
        efforts, doses = efforts[rising], doses[rising]
        per_dose = (efforts / doses)[doses <= max(doses[-1] / 2, doses[0])]
        usual = float(np.median(per_dose))
        if abs(per_dose[-1] / usual - 1) < PROPORTIONAL:
            return lambda wanted: wanted * usual
        return lambda wanted: float(np.interp(wanted, [0, *doses], [0, *efforts]))


def _weekly(so_far: Sequence[np.ndarray]) -> np.ndarray:
    """From the campaign's first day on. A draw with no solution takes the mean of the others."""
    weekly = np.diff(so_far)[..., 1:]
    known = np.isfinite(weekly)
    total = np.where(known, weekly, 0).sum(axis=1, keepdims=True)
    return np.where(known, weekly, total / np.maximum(known.sum(axis=1, keepdims=True), 1))

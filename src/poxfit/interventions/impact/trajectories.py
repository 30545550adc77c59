"""One scenario over time: its curves, its peak, and the day from which Rt stays below 1."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from poxfit.interventions.impact.effects import Outcomes
from poxfit.interventions.intervals import band, interval
from poxfit.interventions.projection import Simulation
from poxfit.model.analysis.reproduction import effective_reproduction
from poxfit.model.model import Solution
from poxfit.observation.clock import Clock

CURVES = ["scenario", "outcome", "measure", "date", "value", "low", "high"]


@dataclass(frozen=True)
class Trajectories:
    """Arrays by draw or chance run, the best fit's first."""

    clock: Clock
    edges: np.ndarray  # of the periods, in days from time 0
    outcomes: Outcomes  # at the edges
    totals: tuple[str, ...]  # the outcomes that add up over time
    rt: np.ndarray | None  # by period, as its last day begins
    rt_below_one: np.ndarray | None  # the day from which it stays there; infinite if it does not

    @classmethod
    def of(
        cls,
        run: Simulation,
        outcomes: Outcomes,
        clock: Clock,
        edges: np.ndarray,
        rt_days: np.ndarray,
    ) -> "Trajectories":
        solution, model = run.solution, run.solution.model
        rt = below = None
        if model.hosts.infections:
            at = np.searchsorted(solution.times, rt_days / clock.days)
            some = Solution(model, solution.times[at], solution.states[:, at])
            every = effective_reproduction(some, run.draws.values, run.draws.courses)
            rt = every[:, np.searchsorted(rt_days, edges[1:] - 1)]
            below = _falls_below_one(every, rt_days)
        return cls(clock, edges, outcomes, tuple(model.counted), rt, below)

    def per_week(self, outcome: str) -> np.ndarray:
        return np.maximum(np.diff(self.outcomes[outcome]), 0) * 7 / np.diff(self.edges)

    def landmarks(self) -> dict[str, Any]:
        row: dict[str, Any] = {}
        if self.totals:
            weekly = self.per_week(self.totals[0])
            peak = weekly.max(axis=1)
            row |= interval("peak", peak)
            when = np.where(peak > 0, self.edges[1 + weekly.argmax(axis=1)] - 1, np.nan)
            row |= self._dates("peak_date", when)
        if self.rt_below_one is not None:
            row |= self._dates("rt_below_one", self.rt_below_one)
            days = pd.Series(self.rt_below_one[1:]).dropna()
            row["rt_below_one_chance"] = np.isfinite(days).mean()
        return row

    def _dates(self, name: str, days: np.ndarray) -> dict[str, date | None]:
        return {
            key: self.clock.start + timedelta(days=int(day)) if np.isfinite(day) else None
            for key, day in interval(name, days).items()
        }

    def curves(self, name: str, averted: Outcomes) -> list[pd.DataFrame]:
        series = {}
        for outcome, path in self.outcomes.items():
            if outcome in self.totals:
                series[outcome, "per_week"] = self.per_week(outcome)
            series[outcome, "total" if outcome in self.totals else "level"] = path[:, 1:]
            if averted:
                series[outcome, "averted"] = averted[outcome][:, 1:]
        if self.rt is not None:
            series["rt", "level"] = self.rt
        return [self.curve(name, *labels, values) for labels, values in series.items()]

    def curve(self, name: str, outcome: str, measure: str, values: np.ndarray) -> pd.DataFrame:
        dates = [self.clock.start + timedelta(days=edge - 1) for edge in self.edges[1:]]
        columns = (name, outcome, measure, dates, *band(values))
        return pd.DataFrame(dict(zip(CURVES, columns, strict=True)))


def _falls_below_one(rt: np.ndarray, days: np.ndarray) -> np.ndarray:
    above, rows = rt >= 1, np.arange(len(rt))
    last = len(days) - 1 - np.argmax(above[:, ::-1], axis=1)
    following = np.minimum(last + 1, len(days) - 1)
    with np.errstate(all="ignore"):
        share = (rt[rows, last] - 1) / (rt[rows, last] - rt[rows, following])
        day = np.floor(days[last] + share * (days[following] - days[last]) + 1e-9) + 1
    day = np.select([above[:, -1], ~above.any(axis=1)], [np.inf, 0], day)
    return np.where(np.isnan(rt).any(axis=1), np.nan, day)

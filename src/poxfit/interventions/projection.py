"""A model's draws solved over time, and solved again under an intervention."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.interventions.intervention import Intervention, changed_by
from poxfit.model.draws import Draws
from poxfit.model.model import Model, Solution
from poxfit.model.solvers.ode import TOLERANCE
from poxfit.observation.model import ObservationModel

SAME_DOSES = 1e-6  # a smaller share of the doses given is the solver's error
SAME_STATES = 10  # times the solver's tolerance: a smaller change is its error

Outcomes = dict[str, np.ndarray]  # each by draw or run, and time


@dataclass(frozen=True)
class Simulation:
    draws: Draws
    solution: Solution
    tolerance: float = TOLERANCE
    capped: tuple[str, ...] = ()  # what an intervention pushed beyond its limits

    @classmethod
    def of(
        cls, model: Model, draws: Draws, times: np.ndarray, tolerance: float = TOLERANCE
    ) -> Self:
        times = ObservationModel(model).times(times)
        return cls(draws, model.solve(times, draws.values, draws.courses, tolerance), tolerance)

    @property
    def model(self) -> Model:
        return self.solution.model

    def under(self, intervention: Intervention, held: Collection[str]) -> Self:
        """What changes nothing averts exactly 0, and so does anything before its first day."""
        draws, capped = changed_by(intervention, self.model, self.draws, held)
        since = -1 if intervention.scenario.start == "start" else intervention.strength.times[0]
        run = self.continued(self.model, draws, since)
        own, usual = (each.solution.states[:, -1] for each in (run, self))
        error = SAME_STATES * self.tolerance
        if np.allclose(own, usual, rtol=error, atol=error, equal_nan=True):
            run = replace(run, solution=self.solution)
        return replace(run, capped=capped)

    def continued(self, model: Model, draws: Draws, since: float) -> Self:
        """By a model with the same states, and draws that differ only after the time `since`."""
        times, states = self.solution.times, self.solution.states
        usable = (times <= since) & (times % 1 == 0 if model.file.discrete else True)
        kept = np.flatnonzero(usable).max(initial=-1) + 1
        if kept < len(times):
            start, state = (times[kept - 1], states[:, kept - 1]) if kept else (0.0, None)
            later = model.solve(
                times[kept:], draws.values, draws.courses, self.tolerance, None, start, state
            )
            states = np.concatenate([states[:, :kept], later.states], axis=1)
            states[later.failed] = np.nan
        return replace(self, draws=draws, solution=Solution(model, times, states))

    def at(self, times: np.ndarray) -> Solution:
        """The states at any times, by straight lines between those that were solved for."""
        own, states = self.solution.times, self.solution.states
        position = np.interp(times, own, np.arange(len(own)))
        before, part = position.astype(int), (position % 1)[:, None]
        after = np.minimum(before + 1, len(own) - 1)
        return Solution(self.model, times, (1 - part) * states[:, before] + part * states[:, after])

    def point(self, times: np.ndarray) -> dict[str, np.ndarray]:
        """All that rates depend on, by draw and time. States are NaN where there is no solution."""
        solution = self.at(times)
        return (
            {name: value[:, None] for name, value in self.draws.values.items()}
            | {name: course.at(times) for name, course in self.draws.courses.items()}
            | {
                name: np.maximum(solution.state(name), 0)
                for name in self.model.equations.state_index
            }
            | {"t": times[None]}
        )

    def outcomes(self, times: np.ndarray) -> Outcomes:
        """Totals as reported, then the compartments that the model names."""
        solution, model = self.solution, self.model
        at = np.searchsorted(solution.times, times)
        observation, since_0 = ObservationModel(model), np.zeros(len(times))
        totals = {
            name: observation.expected(name, solution, self.draws, since_0, times)
            if name in observation.series
            else solution.total(name)[:, at]
            for name in model.counted
        }
        others = [name for name in model.file.outcomes if name not in totals]
        return totals | {name: solution.state(name)[:, at] for name in others}

    def doses_beyond(self, baseline: "Simulation") -> np.ndarray:
        """By draw: those given by the last time, less the baseline's."""
        counters = sorted({lever.doses for lever in self.model.file.levers.values() if lever.doses})
        given, usual = (
            sum((run.solution.state(name)[:, -1] for name in counters), np.zeros(len(self.draws)))
            for run in (self, baseline)
        )
        return np.where(np.abs(given - usual) <= SAME_DOSES * given, 0, given - usual)


def main_outcome(model: Model) -> str:
    """What measures are judged by: cases, or else the first total that the model counts, if any."""
    return CASES if CASES in model.counted else next(iter(model.counted), "")


def values_at(model: Model, draws: Draws, time: float) -> dict[str, np.ndarray]:
    """`Simulation.point` for one time: each array is by draw alone."""
    times = np.array([time])
    point = Simulation.of(model, draws, times).point(times)
    return {name: np.broadcast_to(value[:, 0], len(draws)) for name, value in point.items()}

"""What comes with no new measure, and what an intervention averts of it."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.inference.fitted_model import FittedModel
from poxfit.intervals import Interval
from poxfit.interventions.intervals import band, cost_per_averted, share
from poxfit.interventions.intervention import Intervention, days_until, held_names
from poxfit.interventions.outlooks import Future
from poxfit.interventions.paths import Paths
from poxfit.interventions.projection import Outcomes, Simulation
from poxfit.interventions.stochastic.branching import carriers, counts_people

FAR_FEWER = 2  # times: more than the equations miss a path by while they can follow it
# With more people infected than this, chance moves a total by less than the fit's uncertainty.
FEW_INFECTED = 100
RUNS = 256  # stochastic ones, at least: one for each of a fit's draws


@dataclass(frozen=True)
class Baseline:
    """A run is a draw with a path of the forecast, or a stochastic simulation, or a plain draw."""

    future: Future
    edges: np.ndarray  # of the periods, in days from time 0
    simulation: Simulation
    mean: Outcomes  # by the equations
    rows: np.ndarray  # each run's draw
    outcomes: Outcomes  # by run
    is_stochastic: bool = False

    @classmethod
    def of(cls, future: Future, edges: np.ndarray, seed: int | None = None) -> Self:
        """The `edges` hold the end of the data. Without a `seed` no run is stochastic."""
        clock = future.fit.clock
        times, now = edges / clock.days, clock.after(future.fit.end)
        simulation = Simulation.of(future.model, future.draws, times)
        mean, rows = simulation.outcomes(times), np.arange(len(future.draws))
        if future.paths:
            return cls(future, edges, simulation, mean, rows, _following(future, edges, mean))
        if seed is not None and few_infected(simulation, now):
            runs, of_runs = stochastic_runs(simulation, now, seed)
            # A rate that has no value once a compartment is empty leaves only the equations.
            if np.array_equal(runs.solution.failed, simulation.solution.failed[of_runs]):
                return cls(future, edges, simulation, mean, of_runs, runs.outcomes(times), True)
        return cls(future, edges, simulation, mean, rows, mean)

    @property
    def fit(self) -> FittedModel:
        return self.future.fit

    @property
    def horizon(self) -> date:
        return self.fit.clock.date((self.edges[-1] - 1) / self.fit.clock.days)

    @cached_property
    def _parts(self) -> Outcomes:
        """(draw, period): the share of a path's cases that a measure can act on.

        It is under 1 where the equations have far fewer: after spread has ended in them, or where
        the path outgrows their susceptibles.
        """
        if not (paths := self.future.paths):
            return {}
        usual = np.diff(self.mean[CASES], prepend=0)
        path = _on_paths(paths.without_scatter(), self.fit, self.edges, usual)
        part = np.minimum(FAR_FEWER * _ratio(usual, path), 1)
        return dict.fromkeys([CASES, *_groups_of_cases(self.future)], part)

    def edge_after(self, days: float) -> int:
        """The number of the last edge that is at most so many days after the data."""
        day = days_until(self.fit, self.fit.end) + days
        return max(int(np.searchsorted(self.edges, day, "right")) - 1, 0)

    def until(self, edge: int) -> Self:
        """Cut short, so that an effect takes less time."""
        run, edges = self.simulation, self.edges[: edge + 1]
        times = run.solution.times[run.solution.times <= edges[-1] / run.model.days]
        mean, outcomes = (
            {name: path[:, : edge + 1] for name, path in each.items()}
            for each in (self.mean, self.outcomes)
        )
        run = replace(run, solution=run.at(times))
        return replace(self, edges=edges, simulation=run, mean=mean, outcomes=outcomes)

    def median(self, outcome: str, path: np.ndarray) -> np.ndarray:
        """By edge. That of a total is the past's plus that of what comes, as medians do not add."""
        middle, now = band(path)[0], self.edge_after(0)
        if outcome in self.future.model.counted:
            middle[now:] = middle[now] + band(path[:, now:] - path[:, now, None])[0]
        return middle

    def to_come(self, total: np.ndarray, until: int = -1) -> np.ndarray:
        """By run: from the end of the data to an edge."""
        return np.maximum(total[:, until] - total[:, self.edge_after(0)], 0)

    def effect(self, intervention: Intervention) -> "Effect":
        fit = self.fit
        run = self.simulation.under(intervention, held_names(fit))
        averted, expected = {}, {}
        for name, path in run.outcomes(self.edges / fit.clock.days).items():
            fewer = self.mean[name] - path
            arrays = self.outcomes[name], self.mean[name][self.rows], fewer[self.rows]
            if name in fit.model.counted:
                averted[name] = _of_total(*arrays, self._parts.get(name, np.ones(1)))
            else:
                averted[name] = _of_prevalence(*arrays)
            expected[name] = fewer[:, -1]
        return Effect(self, intervention, run, averted, expected, run.doses_beyond(self.simulation))


@dataclass(frozen=True)
class Effect:
    baseline: Baseline
    intervention: Intervention
    simulation: Simulation  # by the equations
    averted: Outcomes  # by run
    expected: dict[str, np.ndarray]  # averted by the last time, by draw: without luck
    doses: np.ndarray  # by draw

    def share(self, outcome: str, since: int, until: int = -1) -> Interval:
        """That it averts of what would come between two edges."""
        total = self.baseline.outcomes[outcome]
        return share(self.averted[outcome][:, until], total[:, until] - total[:, since])

    @cached_property
    def cost(self) -> np.ndarray | None:
        """By draw, if the scenario has a price."""
        scenario, horizon = self.intervention.scenario, self.baseline.horizon
        first = max(self.intervention.first, self.baseline.fit.clock.start)
        days = (min(scenario.to or horizon, horizon) - first).days + 1
        return scenario.cost.by_draw(self.doses, max(days, 0) / 7) if scenario.cost else None

    def cost_per(self, outcome: str) -> Interval | None:
        """For each one that is averted."""
        if self.cost is None or outcome not in self.averted:
            return None
        return cost_per_averted(self.cost[self.baseline.rows], self.averted[outcome][:, -1])


def few_infected(baseline: Simulation, now: float) -> bool:
    """Whether so few can pass infection on at the time `now`, in most draws, that luck matters."""
    solution = baseline.solution
    if now >= solution.times[-1] or not counts_people(solution.model, baseline.draws):
        return False
    at = np.searchsorted(solution.times, now)
    people = np.sum([solution.state(name)[:, at] for name in carriers(solution.model)], axis=0)
    return bool((people < FEW_INFECTED).sum() > (people >= FEW_INFECTED).sum())


def stochastic_runs(run: Simulation, now: float, seed: int) -> tuple[Simulation, np.ndarray]:
    """Its past and then outbreaks of whole people, and each one's draw. Row 0 stays as it is."""
    others = np.arange(1, len(run.draws)) if len(run.draws) > 1 else np.zeros(1, dtype=int)
    rows = np.append(0, np.tile(others, max(round(RUNS / len(others)), 1)))
    solution = run.solution
    states, draws = solution.states[rows], run.draws.take(rows)
    at = np.searchsorted(solution.times, now)
    later, start = solution.times[at + 1 :], solution.times[at]
    # What has no course and is 0 costs the runs no time.
    courses = {n: c for n, c in draws.courses.items() if c.values.any() or draws.values[n].any()}
    sampled = solution.model.solve_stochastic(
        later, draws.values, courses, seed, start, states[:, at]
    )
    states[1:, at + 1 :] = sampled.states[1:]
    return replace(run, draws=draws, solution=replace(solution, states=states)), rows


def _on_paths(paths: Paths, fit: FittedModel, edges: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """The cases up to each edge from the one before: the paths', or else the `usual` ones."""
    days = edges - days_until(fit, fit.end)
    covered = np.append(False, (days[:-1] >= 0) & (days[1:] <= paths.days[-1]))
    return np.where(covered, np.pad(paths.between(days), ((0, 0), (1, 0))), usual)


def _following(future: Future, edges: np.ndarray, mean: Outcomes) -> Outcomes:
    """The coming cases are the forecast's own, to the case. Groups keep their shares of them."""
    assert future.paths
    usual = np.diff(mean[CASES], prepend=0)
    cases = _on_paths(future.paths, future.fit, edges, usual)
    outcomes = mean | {CASES: cases.cumsum(axis=1)}
    for name in _groups_of_cases(future):
        outcomes[name] = (np.diff(mean[name], prepend=0) * _ratio(cases, usual)).cumsum(axis=1)
    return outcomes


def _groups_of_cases(future: Future) -> list[str]:
    parts = future.model.stratification.parts.items()
    return [name for name, part in parts if part.series == CASES and name in future.model.counted]


def _of_total(
    run: np.ndarray, mean: np.ndarray, averted: np.ndarray, part: np.ndarray
) -> np.ndarray:
    """This `part` of each period's events in a run is averted in the share that the equations give.

    Two stochastic runs soon part even on the same random numbers, so their difference would credit
    a useless measure with luck. Events that were only put off are given back in proportion.
    """
    new, usual, fewer = (np.diff(each, prepend=0) for each in (run, mean, averted))
    gains = np.maximum(fewer, 0)
    in_run = _ratio((gains * part * _ratio(new, usual)).cumsum(axis=1), gains.cumsum(axis=1))
    return averted * np.where(averted >= 0, in_run, _ratio(run, mean))


def _of_prevalence(run: np.ndarray, mean: np.ndarray, averted: np.ndarray) -> np.ndarray:
    return np.where(averted >= 0, averted * _ratio(run, mean), averted)


def _ratio(run: np.ndarray, mean: np.ndarray) -> np.ndarray:
    return np.divide(run, mean, out=np.ones_like(run), where=mean > 0)

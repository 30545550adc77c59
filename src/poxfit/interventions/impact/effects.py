"""What a plan averts in each draw, and in each chance run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from poxfit.forecasting.settings import Outlook
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.intervals import TAIL
from poxfit.interventions.plans import Plan
from poxfit.interventions.projection import Simulation, project
from poxfit.interventions.stochastic.outbreaks import by_chance, few_infected, rows_of_runs

Outcomes = dict[str, np.ndarray]  # each by draw or run, and time


@dataclass(frozen=True)
class Effects:
    """Of all plans under one outlook. Without chance, a run is a draw."""

    baseline: Simulation  # by the equations
    scenarios: dict[str, Simulation]
    by_chance: bool
    rows: np.ndarray  # each run's draw
    without: Outcomes  # the baseline's, by run
    averted: dict[str, Outcomes]  # by scenario, then by run
    expected: dict[str, dict[str, np.ndarray]]  # averted by the last time, by draw


def effects(
    fit: FittedModel,
    plans: Mapping[str, Plan],
    times: np.ndarray,
    outlook: Outlook,
    seed: int | None,
    also_at: Sequence[float] | np.ndarray = (),
) -> Effects:
    """The `times` hold the end of the data. Without a `seed`, chance is left out."""
    now, totals = fit.clock.after(fit.end), fit.model.counted
    baseline, *others = project(fit, list(plans.values()), np.union1d(times, also_at), outlook)
    scenarios, mean = dict(zip(plans, others, strict=True)), baseline.outcomes(times)
    averted = {
        name: {outcome: mean[outcome] - path for outcome, path in run.outcomes(times).items()}
        for name, run in scenarios.items()
    }
    expected = {name: {o: path[:, -1] for o, path in own.items()} for name, own in averted.items()}
    if seed is not None and few_infected(baseline, now):
        runs, rows = by_chance(baseline, now, seed), rows_of_runs(len(baseline.draws))
        # A rate that has no value once a compartment is empty leaves only the equations.
        if np.array_equal(runs.solution.failed, baseline.solution.failed[rows]):
            without = runs.outcomes(times)
            in_runs = {
                name: {
                    o: (_of_total if o in totals else _of_level)(without[o], mean[o][rows], p[rows])
                    for o, p in own.items()
                }
                for name, own in averted.items()
            }
            return Effects(baseline, scenarios, True, rows, without, in_runs, expected)
    rows = np.arange(len(baseline.draws))
    return Effects(baseline, scenarios, False, rows, mean, averted, expected)


def can_slow(slows: Effects, continues: Effects) -> bool:
    """Whether the outlook makes a difference to the baseline, in more than the odd draw."""
    one, other = (each.baseline.solution.states[:, -1] for each in (slows, continues))
    same = np.isclose(one, other, rtol=1e-4, atol=1e-2, equal_nan=True).all(axis=1)
    return bool(np.mean(~same) > TAIL)


def _of_total(run: np.ndarray, mean: np.ndarray, averted: np.ndarray) -> np.ndarray:
    """Each period's events in a chance run are averted in the share that the equations give.

    Two chance runs soon part even on the same random numbers, so their difference would credit a
    useless measure with luck. Events that a measure only puts off go by the run's size so far.
    """
    new, usual, fewer = (np.diff(each, prepend=0) for each in (run, mean, averted))
    return np.cumsum(fewer * np.where(fewer >= 0, _ratio(new, usual), _ratio(run, mean)), axis=1)


def _of_level(run: np.ndarray, mean: np.ndarray, averted: np.ndarray) -> np.ndarray:
    return np.where(averted >= 0, averted * _ratio(run, mean), averted)


def _ratio(run: np.ndarray, mean: np.ndarray) -> np.ndarray:
    return np.divide(run, mean, out=np.ones_like(run), where=mean > 0)

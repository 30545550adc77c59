"""What given numbers of doses avert in each of a fit's draws."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from poxfit.errors import InputError
from poxfit.forecasting.settings import Outlook
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.changes import greatest_effort, with_changes
from poxfit.interventions.plans import Plan, held_names
from poxfit.interventions.projection import draws_under, paired_runs
from poxfit.interventions.settings import Scenario
from poxfit.model.draws import Draws
from poxfit.model.spec.levers import EFFORT

# Efforts at which doses are counted, as multiples of the lever's `most`.
TRIED = np.geomspace(1e-5, 1e3, 8 * 24 + 1)
PROPORTIONAL = 2e-3  # doses within this of a straight line are taken to lie on it


@dataclass(frozen=True)
class Terms:
    """What all the plans share."""

    first: date
    last: date
    horizon: date
    outlook: Outlook


@dataclass(frozen=True)
class Campaign:
    """One fit, with a lever for its whole population or one for each level."""

    fit: FittedModel
    levers: Sequence[str]
    outcomes: Sequence[str]
    terms: Terms

    def averted(self, doses: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """(plan, outcome, row) from doses by (plan, lever). A draw without a solution is NaN."""
        plans = [self._plan(each) for each in doses]
        runs = paired_runs(self.fit.model, self._draws.take(rows), self._held, plans, self._end)
        baseline, *others = (
            [totals[name][:, 0] for name in self.outcomes]
            for totals in (run.outcomes(self._end) for run in runs)
        )
        return np.array(baseline) - np.array(others)

    def given(self, doses: np.ndarray) -> float:
        """How many of these doses, by lever, the best fit finds takers for."""
        return float(self._count(self._plan(doses), self._draws.take(np.array([0])))[0])

    @cached_property
    def _draws(self) -> Draws:
        return draws_under(self.fit, self.terms.outlook)

    @cached_property
    def _held(self) -> set[str]:
        return held_names(self.fit)

    @cached_property
    def _end(self) -> np.ndarray:
        return np.array([self.fit.clock.after(self.terms.horizon)])

    @cached_property
    def _idle(self) -> Plan:
        scenario = Scenario.model_validate({"to": self.terms.last})
        return Plan.of(scenario, self.terms.first, self.fit.clock)

    def _plan(self, doses: np.ndarray) -> Plan:
        each = zip(self.levers, self._efforts, doses, strict=True)
        return replace(self._idle, efforts={name: effort(n) for name, effort, n in each})

    def _count(self, plan: Plan, draws: Draws) -> np.ndarray:
        baseline, run = paired_runs(self.fit.model, draws, self._held, [plan], self._end)
        return run.doses_beyond(baseline)

    @cached_property
    def _efforts(self) -> list[Callable[[float], float]]:
        return [self._effort(lever) for lever in self.levers]

    def _effort(self, lever: str) -> Callable[[float], float]:
        """From doses to the lever's effort. Its unit is free text, so the model counts them."""
        model = self.fit.model
        efforts = TRIED * greatest_effort(model.file.levers[lever], self.fit.best.values)
        if model.file.levers[lever].unit == "share":
            efforts = np.unique(np.minimum(efforts, 1))
        # A campaign that is under way would leave fewer people to count, so it is taken out.
        best = self._draws.take(np.zeros(len(efforts), dtype=int))
        formulas = model.file.levers[lever].set
        off = {name: 0 * efforts for name in formulas if EFFORT in formulas[name].names}
        best = replace(best, values=best.values | with_changes(model, best.values, off, self._held))
        doses = self._count(replace(self._idle, efforts={lever: efforts[:, None]}), best)
        doses = np.maximum.accumulate(np.nan_to_num(doses))
        if not doses[-1] > 0:
            raise InputError(
                f"allocate: the lever {lever} of {model.source} gives no dose from "
                f"{self.terms.first}. If `stock` is set, it may be used up: drop it."
            )
        rising = (np.diff(doses, prepend=0) > 0) & (doses < (1 - PROPORTIONAL) * doses[-1])
        rising[np.argmax(doses >= (1 - PROPORTIONAL) * doses[-1])] = True
        efforts, doses = efforts[rising], doses[rising]
        per_dose = (efforts / doses)[doses <= max(doses[-1] / 2, doses[0])]
        usual = float(np.median(per_dose))
        if abs(per_dose[-1] / usual - 1) < PROPORTIONAL:
            return lambda wanted: wanted * usual
        return lambda wanted: float(np.interp(wanted, [0, *doses], [0, *efforts]))

"""Carry out the runs that a paper describes."""

from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from poxfit.interventions.control.sweep import Policy, optimise, using
from poxfit.model.analysis.equilibria import (
    Equilibrium,
    System,
    disease_free_equilibrium,
    endemic_equilibria,
)
from poxfit.model.loading import load_model
from poxfit.model.model import Model, Solution, Values
from poxfit.model.values import Known
from poxfit.published.printed import Paper, PaperRun

if TYPE_CHECKING:
    import pandas as pd

DRAWS = 2000

_load = cache(load_model)


@dataclass(frozen=True)
class Trial:
    """One run. What takes time is worked out once, when it is first needed."""

    model: Model
    run: PaperRun

    @cached_property
    def values(self) -> Known:
        return self.model.checked_values(self.run.set)

    @cached_property
    def policy(self) -> Policy:
        assert self.model.file.control
        return optimise(self.model, self.values, using(self.model.file.control, self.run.use))

    @cached_property
    def equilibria(self) -> dict[str, Equilibrium]:
        """The disease-free one, and the most infected endemic one if there is any."""
        system = System.at(self.model, self.values, importation=True)
        found = [disease_free_equilibrium(system), *endemic_equilibria(system)]
        return {each.kind: each for each in found}

    @cached_property
    def hypercube(self) -> "pd.DataFrame":
        """Over the model's own sensitivity ranges."""
        from poxfit.sensitivity.hypercube import hypercube

        spreads = {
            name: each.spread(self.values[name], self.model.limits(name))
            for name, each in self.model.file.sensitivity.items()
        }
        return hypercube(spreads, DRAWS, seed=1)

    def varied(self, changes: Values) -> Known:
        return self.model.values({**self.run.set, **changes})

    def solve(self, times: ArrayLike, changes: Values | None = None) -> Solution:
        times = np.atleast_1d(times).astype(float)
        if not self.run.use:
            return self.model.solve(times, self.varied(changes or {}))
        whole = self.policy.solution
        states = np.array([np.interp(times, whole.times, path) for path in whole.states[0].T])
        return Solution(self.model, times, states.T[None])


@dataclass(frozen=True)
class Study:
    name: str
    paper: Paper
    _trials: dict[str, Trial] = field(default_factory=dict)

    def trial(self, run: str | None = None) -> Trial:
        run = run or next(iter(self.paper.runs))
        if run not in self._trials:
            chosen = self.paper.runs[run]
            self._trials[run] = Trial(_load(self.name, chosen.preset), chosen)
        return self._trials[run]

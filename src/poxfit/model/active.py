"""The part of a model that a batch of draws sets in motion, with its compiled solvers.

A fit solves a model thousands of times, and should not pay for compartments that only a scenario
fills.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from poxfit.model.solvers.batch import Batch
from poxfit.model.solvers.jit.rhs import write_rhs
from poxfit.model.solvers.ode import Integrator
from poxfit.model.solvers.stochastic import Sampler
from poxfit.model.spec.equations import Equations
from poxfit.model.spec.pruning import without_idle


@dataclass(frozen=True)
class ActivePart:
    equations: Equations
    kept: np.ndarray  # the positions of its states among all, rising
    discrete: bool
    groups: Iterable[set[str]]

    @cached_property
    def integrator(self) -> Integrator:
        return Integrator(self.equations, write_rhs)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.equations, self.discrete, self.groups)

    def solved(
        self, batch: Batch, wanted: np.ndarray, solve: Callable[[Batch, np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """By draw and time, the states at these positions among all. `solve` gives this part's."""
        if len(self.kept) == batch.initial.shape[1]:
            return solve(batch, wanted)
        moving = np.isin(wanted, self.kept)
        shown = np.searchsorted(self.kept, wanted[moving])
        # One state at least, to tell which draws have no solution.
        own = solve(
            replace(batch, initial=batch.initial[:, self.kept]),
            shown if len(shown) else np.arange(1),
        )
        if moving.all():
            return own
        states = np.zeros((own.shape[1], len(wanted), len(own))).transpose(2, 0, 1)  # as solvers do
        states[:, :, moving] = own[:, :, : len(shown)]
        states[np.isnan(own[:, -1, 0])] = np.nan
        return states


@dataclass(frozen=True)
class ActiveParts:
    """Only what is 0 in the model file is looked at, so that there are few parts to compile."""

    whole: ActivePart
    switches: np.ndarray  # the positions of such parameters
    empty: np.ndarray  # and of such states
    _by_zeros: dict[tuple[bytes, bytes], ActivePart] = field(default_factory=dict)
    _by_form: dict[object, ActivePart] = field(default_factory=dict)

    def of(self, batch: Batch) -> ActivePart:
        off = np.asarray(~batch.parameters.any(axis=0))
        off[list(batch.courses)] = False
        zero = self.switches[off[self.switches]]
        empty = self.empty[~batch.initial[:, self.empty].any(axis=0)]
        if (key := (zero.tobytes(), empty.tobytes())) not in self._by_zeros:
            equations = self.whole.equations
            names = [equations.parameters[at] for at in zero]
            smaller, kept = without_idle(equations, names, empty.tolist())
            if kept[0] >= len(equations.compartments):  # nobody at all
                smaller, kept = equations, list(range(equations.size))
            form = (*kept, *smaller.lets.items(), *((n, f.rate) for n, f in smaller.flows.items()))
            part = replace(self.whole, equations=smaller, kept=np.array(kept))
            self._by_zeros[key] = self._by_form.setdefault(form, part)
        return self._by_zeros[key]

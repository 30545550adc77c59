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
    kept: np.ndarray  # the positions of its states among all
    discrete: bool
    groups: Iterable[set[str]]

    @cached_property
    def integrator(self) -> Integrator:
        return Integrator(self.equations, write_rhs)

    @cached_property
    def sampler(self) -> Sampler:
        return Sampler(self.equations, self.discrete, self.groups)

    def solved(
        self, batch: Batch, width: int, solve: Callable[[Batch, int], np.ndarray]
    ) -> np.ndarray:
        """The first `width` of all states, by draw and time. `solve` gives this part's."""
        if len(self.kept) == batch.initial.shape[1]:
            return solve(batch, width)
        shown = self.kept[self.kept < width]
        own = solve(replace(batch, initial=batch.initial[:, self.kept]), len(shown))
        states = np.zeros((own.shape[1], width, len(own))).transpose(2, 0, 1)  # as solvers write
        states[:, :, shown] = own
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

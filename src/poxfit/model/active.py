"""The part of a model that a batch of draws sets in motion, with its compiled solvers.

A fit solves a model thousands of times, and should not pay for compartments that only a scenario
fills.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from poxfit.model.solvers.batch import Batch
from poxfit.model.solvers.jit.rhs import write_rhs
from poxfit.model.solvers.ode import Integrator
from poxfit.model.solvers.stochastic import Sampler
from poxfit.model.spec.equations import Equations
from poxfit.model.spec.formulas.expressions import ZERO, Expression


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


def without_idle(
    equations: Equations, zero_parameters: Collection[str], empty: Collection[int]
) -> tuple[Equations, list[int]]:
    """The equations of the states that can be other than zero, and those states' positions.

    The `zero_parameters` are so throughout, and the states at the positions `empty` start so.
    The parameters keep their positions.
    """
    terms, idle = equations.terms(), set(empty)
    while True:
        names = [name for name, at in equations.state_index.items() if at in idle]
        smaller = with_zeros(equations, [*zero_parameters, *names])
        filled = {at for at in idle if any(flow in smaller.flows for _, flow in terms[at])}
        if not filled:
            break
        idle -= filled
    if not idle or not smaller.flows:
        return equations, list(range(equations.size))
    # A counter is known by its flows, so it keeps the names of those that are left out.
    first = len(equations.compartments)
    counters = tuple(each for at, each in enumerate(equations.counters, first) if at not in idle)
    smaller = replace(
        smaller,
        compartments=tuple(n for at, n in enumerate(equations.compartments) if at not in idle),
        totals={name: flows for name, flows in equations.totals.items() if flows in counters},
        counters=counters,
    )
    return smaller, [at for at in range(equations.size) if at not in idle]


def with_zeros(equations: Equations, names: Collection[str]) -> Equations:
    """With 0 for these names, and without the flows and `let` names that then play no part."""
    zeros, lets, flows = set(names), {}, {}
    for name, expression in equations.lets.items():
        if (rest := simplified(expression, zeros)) == ZERO:
            zeros.add(name)
        else:
            lets[name] = rest
    for name, flow in equations.flows.items():
        if (rate := simplified(flow.rate, zeros)) != ZERO:
            flows[name] = flow.model_copy(update={"rate": rate})
    return replace(equations, lets=lets, flows=flows).only(flows)


def simplified(expression: Expression, zeros: Collection[str]) -> Expression:
    def step(node: Expression) -> Expression:
        operation, nil = node.operation, [operand == ZERO for operand in node.operands]
        if operation == "name":
            return ZERO if node.leaf in zeros else node
        if (operation == "*" and any(nil)) or (operation == "/" and nil[0]):
            return ZERO
        if operation in ("+", "-", "negate", "min", "max", "sqrt") and all(nil):
            return ZERO
        if operation in ("+", "-") and nil[1]:
            return node.operands[0]
        return node.operands[1] if operation == "+" and nil[0] else node

    return expression.rewrite(step)

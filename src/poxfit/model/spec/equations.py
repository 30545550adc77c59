"""A model file's equations: its states, and the rates of its flows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from poxfit.model.spec.formulas.expressions import NUMERIC, Expression, Operations, Values, named
from poxfit.model.spec.formulas.rewriting import names_in, nodes_in, rewritten
from poxfit.model.spec.schema import Flow, ModelFile


@dataclass(frozen=True)
class Equations:
    """The states are the compartments, then one counter for each set of flows in `counters`."""

    compartments: tuple[str, ...]
    parameters: tuple[str, ...]
    lets: Mapping[str, Expression]  # each after those that it uses
    flows: Mapping[str, Flow]
    totals: Mapping[str, tuple[str, ...]]
    counters: tuple[tuple[str, ...], ...]

    @property
    def size(self) -> int:
        return len(self.compartments) + len(self.counters)

    def counter(self, flows: tuple[str, ...]) -> int:
        return len(self.compartments) + self.counters.index(flows)

    @cached_property
    def state_index(self) -> dict[str, int]:
        """The states that expressions can name."""
        index = {name: i for i, name in enumerate(self.compartments)}
        return index | {name: self.counter(flows) for name, flows in self.totals.items()}

    @property
    def at_time_0(self) -> dict[str, np.float64]:
        """`t` and the `totals`, before anything has happened."""
        return dict.fromkeys(["t", *self.totals], np.float64(0))

    @cached_property
    def names_in_rates(self) -> frozenset[str]:
        return self.inputs(self.flows)

    def inputs(self, flows: Iterable[str]) -> frozenset[str]:
        """What the rates of these flows depend on, directly or through `let`."""
        return needed([self.flows[name].rate for name in flows], self.lets)

    def only(self, flows: Iterable[str]) -> "Equations":
        """With just these flows and the `let` that they use, for when only their rates matter."""
        kept = {name: self.flows[name] for name in flows}
        used = self.inputs(kept)
        return replace(self, flows=kept, lets={n: e for n, e in self.lets.items() if n in used})

    def uses(self, *operations: str) -> bool:
        expressions = [*self.lets.values(), *(flow.rate for flow in self.flows.values())]
        return any(each.uses(*operations) for each in expressions)

    @cached_property
    def corners(self) -> bool:
        return self.uses("min", "max")

    @cached_property
    def steps(self) -> dict[str, Expression]:
        """When each `step` is taken, by a name that no file can use."""
        times = dict.fromkeys(step_times((dict(self.lets), dict(self.flows))))
        return {f"step {i}": when for i, when in enumerate(times)}

    @cached_property
    def for_solvers(self) -> "Equations":
        """With a parameter in place of each `step`. A solver stops where a parameter jumps."""
        if not self.steps:
            return self
        names = {when: name for name, when in self.steps.items()}

        def lifted(node: Expression) -> Expression:
            return named(names[node.operands[1]]) if node.operation == "step" else node

        lets, flows = rewritten((dict(self.lets), dict(self.flows)), lifted)
        return replace(self, parameters=(*self.parameters, *self.steps), lets=lets, flows=flows)

    def named(self, values: Values, operations: Operations = NUMERIC) -> Values:
        """`values`, and with them everything under `let`."""
        known = dict(values)
        for name, expression in self.lets.items():
            known[name] = expression.evaluate(known, operations)
        return known

    def rates(self, values: Values, operations: Operations = NUMERIC) -> Values:
        """Each flow's rate, from `t`, the parameters and the named states."""
        known = self.named(values, operations)
        return {name: flow.rate.evaluate(known, operations) for name, flow in self.flows.items()}

    def terms(self) -> list[list[tuple[int, str]]]:
        """For each state, the flows that change it, with their signs."""
        moves = [
            [(1, name) for name, flow in self.flows.items() if flow.target == compartment]
            + [(-1, name) for name, flow in self.flows.items() if flow.source == compartment]
            for compartment in self.compartments
        ]
        return moves + [[(1, n) for n in flows if n in self.flows] for flows in self.counters]


def step_times(part: object) -> list[Expression]:
    """The argument of each `step` in a part of a model file."""
    return [node.operands[1] for node in nodes_in(part, "step")]


def in_order(definitions: Mapping[str, Expression]) -> list[str]:
    """Each name after those that it uses. Raises CycleError."""
    uses = {name: sorted(each.names & definitions.keys()) for name, each in definitions.items()}
    return list(TopologicalSorter(uses).static_order())


def needed(part: object, definitions: Mapping[str, Expression]) -> frozenset[str]:
    """The names in a part of a model file, and all that they are defined from."""
    names = fresh = names_in(part)
    while fresh := names_in([definitions[n] for n in fresh if n in definitions]) - names:
        names |= fresh
    return names


def dependents(names: Iterable[str], definitions: Mapping[str, Expression]) -> set[str]:
    """These names, and all that are defined from them. Raises CycleError."""
    found = set(names)
    for name in in_order(definitions):
        if definitions[name].names & found:
            found.add(name)
    return found


def starting_definitions(file: ModelFile) -> dict[str, Expression]:
    """How each name gets its value at time 0."""
    quantities = file.parameters | file.compartments
    return {name: quantity.value for name, quantity in quantities.items()} | file.let


def has_order(file: ModelFile) -> bool:
    """Whether `order` is the derivative's. A file that uses the name for itself keeps it."""
    used = names_in((starting_definitions(file), file.flows))
    taken = {*file.compartments, *file.let, *file.totals, *used}
    return not file.discrete and "order" not in taken


def build_equations(file: ModelFile, counted: Iterable[tuple[str, ...]]) -> Equations:
    counters = dict.fromkeys([*file.totals.values(), *filter(None, counted)])
    return Equations(
        compartments=tuple(file.compartments),
        parameters=tuple(file.parameters),
        lets={name: file.let[name] for name in in_order(file.let)},
        flows=file.flows,
        totals=file.totals,
        counters=tuple(counters),
    )

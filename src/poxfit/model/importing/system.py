"""A system of equations, as it was read from text or SBML."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

import numpy as np

from poxfit.model.spec.equations import dependents, in_order
from poxfit.model.spec.formulas.expressions import RESERVED_FUNCTIONS, Expression, parse

RESERVED = ("t", *RESERVED_FUNCTIONS)
# What a model file has no word for, in terms of what it has.
REWRITTEN = {
    "ln": parse("log(x)"),
    "log10": parse("log(x) / log(10)"),
    "abs": parse("max(x, -x)"),
    "tanh": parse("1 - 2 / (exp(2 * x) + 1)"),
}


class NameHint(Enum):
    """What a name suggests, where the equations cannot decide: the usual letters and word stems."""

    SUSCEPTIBLE = "S", "sus"
    LATENT = "ELP", "expos|latent|incub|presym"
    ILL = "I", "infect|symp|ill"
    ASYMPTOMATIC = "A", "asym"
    ISOLATED = "QJ", "quarant|isol"
    IN_HOSPITAL = "H", "hosp"
    VACCINATED = "V", "vacc"
    RECOVERED = "R", "recov|remov|immun|heal"
    DEAD = "D", "dead|death|deceas|died|extinct|fatal"
    COUNTER = "C", "cum|cases|total|incid"


@dataclass(frozen=True, eq=False)
class Transfer:
    """A flow, before it has its name and its role in infection."""

    source: str | None
    target: str | None
    rate: Expression
    label: str = ""


@dataclass
class WrittenSystem:
    initial: dict[str, Expression]
    parameters: dict[str, Expression]  # in which a compartment stands for its initial value
    lets: dict[str, Expression]
    changes: dict[str, Expression]  # derivatives, or in discrete time the next values
    transfers: list[Transfer] = field(default_factory=list)  # stated as such, as reactions are
    discrete: bool = False
    time_unit: str | None = None
    title: str = ""
    about: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    exported: dict[str, Any] = field(default_factory=dict)  # keys that `poxfit export` stored

    @property
    def definitions(self) -> dict[str, Expression]:
        return self.parameters | self.lets

    @cached_property
    def values(self) -> dict[str, Any]:
        """Every name's value at time 0."""
        return self.evaluated({})

    def evaluated(self, given: Mapping[str, Any]) -> dict[str, Any]:
        definitions, known = self.initial | self.definitions, {"t": np.float64(0), **given}
        with np.errstate(all="ignore"):
            for name in in_order(definitions):
                if name not in given:
                    known[name] = definitions[name].evaluate(known)
        return known

    @cached_property
    def _states(self) -> dict[str, frozenset[str]]:
        states = {name: frozenset([name]) for name in self.initial}
        for name in in_order(self.lets):
            states[name] = frozenset().union(*(states.get(n, ()) for n in self.lets[name].names))
        return states

    def states_in(self, *expressions: Expression) -> frozenset[str]:
        """The compartments that they depend on, directly or through `lets`."""
        return frozenset().union(*(self._states.get(n, ()) for e in expressions for n in e.names))

    def is_named(self, name: str, *roles: NameHint) -> bool:
        """`S`, `Sh`, `S_2` and `susceptible` name the susceptible. A word overrules a letter."""
        if re.fullmatch(r"I_?[aA]", name) and "I" not in self.initial:
            name = "A"
        words = f"{name} {self.about.get(name, '')}".lower().replace("_", " ")
        starts = {role: re.search(rf"\b(?:{role.value[1]})", words) for role in NameHint}
        if found := {role: start.start() for role, start in starts.items() if start}:
            return min(found, key=found.__getitem__) in roles
        is_letter = re.fullmatch(r"[A-Za-z]([A-Za-z]?\d*|_\w+)", name)
        return bool(is_letter) and any(name[0].upper() in role.value[0] for role in roles)


def split_by_time(
    definitions: Mapping[str, Expression], compartments: Collection[str]
) -> tuple[dict[str, Expression], dict[str, Expression]]:
    """Those that are constant, and those that change with time or with the compartments."""
    moving = dependents(["t", *compartments], definitions)
    constant = {name: each for name, each in definitions.items() if name not in moving}
    return constant, {name: each for name, each in definitions.items() if name in moving}


def unused_name(wanted: str, taken: Collection[str]) -> str:
    name, count = wanted, 1
    while name in taken or name in RESERVED:
        count += 1
        name = f"{wanted}_{count}"
    return name

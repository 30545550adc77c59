"""A model's parameters and initial values: how they are derived, and which make sense."""

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np

from poxfit.errors import InputError, suggest
from poxfit.model.spec.equations import (
    has_order,
    in_order,
    needed,
    starting_definitions,
    step_times,
)
from poxfit.model.spec.formulas.expressions import Expression, Values
from poxfit.model.spec.formulas.rewriting import names_in
from poxfit.model.spec.schema import ModelFile, Quantity

Known = dict[str, Any]  # by name: each a number, or an array with one number per draw
_DERIVED = "It follows from the rates, so change those: `poxfit analyse` gives the formula."


@dataclass(frozen=True)
class DelayMoments:
    """A gamma distribution in days: one for all draws, or one for each."""

    mean: np.ndarray
    sd: np.ndarray


@dataclass(frozen=True, eq=False, repr=False)
class ModelValues:
    source: str  # the name or path, as the user gave it
    file: ModelFile  # as it is solved, with its strata written out and times for dates

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        return self.file.parameters | self.file.compartments

    @cached_property
    def _definitions(self) -> dict[str, Expression]:
        definitions = starting_definitions(self.file)
        used = needed([each.value for each in self.quantities.values()], definitions)
        used |= self.quantities.keys()
        return {name: definitions[name] for name in in_order(definitions) if name in used}

    @cached_property
    def _constants(self) -> dict[str, np.float64]:
        """Most definitions are plain numbers, and a fit asks for them a thousand times."""
        plain = {n: each for n, each in self._definitions.items() if each.operation == "number"}
        return {name: np.float64(each.leaf) for name, each in plain.items()}

    def values(self, given: Values | None = None) -> Known:
        """Every parameter and initial value: as given, or else as the file derives it."""
        known: Known = dict.fromkeys(["t", *self.file.totals], np.float64(0))
        known |= self._constants
        given = {} if given is None else given
        with np.errstate(all="ignore"):
            for name, expression in self._definitions.items():
                if name in given:
                    known[name] = np.asarray(given[name], dtype=float)[()]
                elif name not in known:
                    known[name] = expression.evaluate(known)
        return {name: known[name] for name in self.quantities}

    @cached_property
    def has_order(self) -> bool:
        """Whether the parameter `order` exists, and is that of a Caputo-Fabrizio derivative."""
        return has_order(self.file)

    def is_fractional(self, values: Values) -> bool:
        return self.has_order and bool(np.any(values["order"] != 1))

    def check_name(self, name: str, place: str) -> None:
        if name not in self.quantities:
            raise InputError(
                f"{place}: '{name}' is no parameter or compartment of {self.source}. "
                + (_DERIVED if name in ("R0", "Rt") else suggest(name, self.quantities))
            )

    @cached_property
    def _step_times(self) -> frozenset[str]:
        return names_in(step_times(self.file))

    def limits(self, name: str) -> tuple[float, float]:
        """The values that make sense at all, which are wider than its `range`."""
        quantity = self.quantities[name]
        if quantity.unit == "share" or (name == "order" and self.has_order):
            return 0.0, 1.0
        if quantity.range:
            signed = quantity.range[0] < 0
        else:
            parameter, derived = name in self.file.parameters, bool(quantity.value.names)
            signed = parameter and (derived or name in self._step_times or self.values()[name] < 0)
        return (-math.inf if signed else 0.0), math.inf

    def check_value(self, name: str, value: object, place: str) -> None:
        self.check_name(name, place)
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"{place}: {name} is {value}. Give a finite number.")
        if name == "order" and self.has_order and not 0 < float(value) <= 1:
            raise InputError(f"{place}: order is {float(value):g}. Give above 0 and at most 1.")
        low, high = self.limits(name)
        if not low <= float(value) <= high:
            cure = "a share from 0 to 1" if high == 1 else "0 or more, or a `range` that allows it"
            raise InputError(f"{place}: {name} is {float(value):g}. Give {cure}.")

    def checked_values(self, given: Values | None, place: str = "set") -> Known:
        """`values` for one set of numbers from the user."""
        for name, value in (given or {}).items():
            self.check_value(name, value, place)
        values = self.values(given)
        for name, value in values.items():
            if given and not np.isfinite(value):
                listed = ", ".join(f"{each}={number:g}" for each, number in given.items())
                raise InputError(
                    f"{place}: with {listed}, {name} of {self.source} is {value}. "
                    "Look for a 0 that it divides by."
                )
            self.check_value(name, value, self.source)
        return values

    def onset_to_death(self, values: Values) -> DelayMoments | None:
        """For complete `values`. None if the file does not state it."""
        wait = self.file.onset_to_death
        return None if wait is None else DelayMoments(*map(np.asarray, wait.mean_and_sd(values)))

    def days_until_over(self, values: Values) -> float | None:
        """From the last case's date to the first day on which the disease's rule, if it has one,
        lets an outbreak be declared over. With draws, their median.
        """
        if (rule := self.file.declared_over) is None:
            return None
        return float(np.median(rule.days.evaluate(values)))

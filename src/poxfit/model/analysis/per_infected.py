"""Rates as so much per infected person, which is what Rt needs in mid-outbreak.

A plain derivative would count the effect of one more case on all the others: of beta I (N - I) / N
it is beta (N - 2 I) / N. Here it passes only through the factor that counts the infected.
"""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from poxfit.model.active import with_zeros
from poxfit.model.analysis.complex_step import STEP
from poxfit.model.analysis.next_generation import Slopes
from poxfit.model.model import Model, Values
from poxfit.model.spec.equations import Equations
from poxfit.model.spec.formulas.expressions import NUMERIC, Operations

Numbers = np.ndarray | float
ROUNDING = 1e-12  # of a rate, over what it would be with as many infected as there are people


class TermWithSlopes(NamedTuple):
    value: Numbers
    slopes: dict[str, Numbers]  # by the infected compartments that it depends on
    counts: bool = False  # its form makes it zero when nobody is infected


def _scaled(term: TermWithSlopes, factor: Numbers) -> dict[str, Numbers]:
    return {name: slope * factor for name, slope in term.slopes.items()}


def _summed(a: dict[str, Numbers], b: dict[str, Numbers]) -> dict[str, Numbers]:
    return a | {name: a[name] + slope if name in a else slope for name, slope in b.items()}


def _add(a: TermWithSlopes, b: TermWithSlopes) -> TermWithSlopes:
    return TermWithSlopes(a.value + b.value, _summed(a.slopes, b.slopes), a.counts and b.counts)


def _negate(a: TermWithSlopes) -> TermWithSlopes:
    return TermWithSlopes(-a.value, _scaled(a, -1), a.counts)


def _by(term: TermWithSlopes, factor: Numbers) -> TermWithSlopes:
    """Times a factor that is held as it is."""
    return TermWithSlopes(term.value * factor, _scaled(term, factor), term.counts)


def _times(a: TermWithSlopes, b: TermWithSlopes) -> TermWithSlopes:
    if a.counts:
        return _by(a, b.value)
    if b.counts:
        return _by(b, a.value)
    return TermWithSlopes(a.value * b.value, _summed(_scaled(a, b.value), _scaled(b, a.value)))


def _power(base: TermWithSlopes, power: TermWithSlopes) -> TermWithSlopes:
    value, exponent = base.value**power.value, power.value
    if not (base.slopes or power.slopes):
        return TermWithSlopes(value, {})
    each = base.value ** (exponent - 1)
    if base.counts and np.all(exponent > 0):
        return _by(base, each)
    # A negative power divides, so it is held as a denominator is.
    by_base = _scaled(base, np.where(exponent > 0, exponent * each, 0))
    return TermWithSlopes(value, _summed(by_base, _scaled(power, value * np.log(base.value))))


def _function(
    name: str, slope: Callable[[Numbers], Numbers]
) -> Callable[[TermWithSlopes], TermWithSlopes]:
    return lambda a: TermWithSlopes(
        NUMERIC[name](a.value), _scaled(a, slope(a.value)) if a.slopes else {}
    )


def _extreme(pick: np.ufunc, a: TermWithSlopes, b: TermWithSlopes) -> TermWithSlopes:
    """The min or max. Where the two are equal, one more case decides."""
    value = pick(a.value, b.value)
    slopes: dict[str, Numbers] = {}
    for name in a.slopes | b.slopes:
        of_a, of_b = a.slopes.get(name, 0), b.slopes.get(name, 0)
        of_either = np.where(value == a.value, of_a, of_b)
        slopes[name] = np.where(a.value == b.value, pick(of_a, of_b), of_either)
    return TermWithSlopes(value, slopes, a.counts and b.counts)


def _least(a: TermWithSlopes, b: TermWithSlopes) -> TermWithSlopes:
    """A capacity, as in min(I, beds), is shared among all who want it."""
    if a.counts == b.counts:
        return _extreme(np.minimum, a, b)
    wanted, limit = (a, b.value) if a.counts else (b, a.value)
    return _by(wanted, np.where(wanted.value > limit, limit / wanted.value, 1))


_OPERATIONS: Operations = {
    "number": lambda value: TermWithSlopes(np.float64(value), {}),
    "negate": _negate,
    "+": _add,
    "-": lambda a, b: _add(a, _negate(b)),
    "*": _times,
    "/": lambda top, bottom: _by(top, 1 / bottom.value),
    "**": _power,
    "sqrt": lambda term: _power(term, TermWithSlopes(0.5, {})),
    "exp": _function("exp", np.exp),
    "log": _function("log", np.reciprocal),
    "sin": _function("sin", np.cos),
    "cos": _function("cos", lambda x: -np.sin(x)),
    "min": _least,
    "max": lambda a, b: _extreme(np.maximum, a, b),
    "step": lambda t, when: TermWithSlopes(NUMERIC["step"](t.value, when.value), {}),
}


@lru_cache(maxsize=16)
def _switches(model: Model) -> list[str]:
    values = model.values()
    return [name for name in model.file.parameters if values[name] == 0]


@lru_cache(maxsize=64)
def _of_infection(model: Model, off: frozenset[str]) -> Equations:
    infected = set(model.file.infected)
    flows = {n: f for n, f in model.file.flows.items() if {f.source, f.target} & infected}
    return with_zeros(replace(model.equations, flows=flows), off)


def per_infected_slopes(model: Model, point: Values) -> Slopes:
    """Each rate per person in each infected compartment, at a `point`.

    Only of the flows into and out of `infected`, and of those only the ones that are not off.
    """
    off = frozenset(name for name in _switches(model) if not np.any(point[name]))
    terms = {name: TermWithSlopes(value, {}) for name, value in point.items()}
    terms |= {
        n: TermWithSlopes(point[n], {n: 1.0}, counts=True)
        for n in model.file.infected
        if n in point
    }
    equations = _of_infection(model, off)
    with np.errstate(all="ignore"):
        return {
            name: rate.slopes or _through_denominator(equations, name, model.file.infected, point)
            for name, rate in equations.rates(terms, _OPERATIONS).items()
        }


def _through_denominator(
    equations: Equations, flow: str, infected: Collection[str], point: Values
) -> dict[str, Numbers]:
    """Of a rate that counts the infected without naming them, as beta S (1 - (S + R) / N) does.

    It is shared among them by its derivatives. Nothing, for one that goes on without them.
    """
    if not (drivers := sorted(equations.inputs([flow]) & set(infected))):
        return {}
    alone = equations.only([flow])

    def rate(sizes: Values) -> np.ndarray:
        return alone.rates({**point, **sizes})[flow]

    people = sum(point[name] for name in equations.compartments if name in point)
    scale = np.abs(rate(dict.fromkeys(drivers, people)))
    if np.any(np.abs(rate(dict.fromkeys(drivers, np.zeros(1)))) > ROUNDING * scale):
        return {}
    derivatives = {name: np.imag(rate({name: point[name] + 1j * STEP})) / STEP for name in drivers}
    linear = sum(derivatives[name] * point[name] for name in drivers)
    # With next to nobody infected the rate is lost in rounding, and the derivatives are exact.
    factor = np.where(np.abs(linear) > ROUNDING**0.5 * scale, rate({}) / linear, 1)
    return {name: derivative * factor for name, derivative in derivatives.items()}

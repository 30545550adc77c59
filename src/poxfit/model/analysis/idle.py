"""Parameters that play no part: those of series without counts, and of measures that are off."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from poxfit.counts.counts import STANDARD_SERIES
from poxfit.model.active import simplified, without_idle
from poxfit.model.model import Model, Values
from poxfit.model.spec.equations import needed
from poxfit.model.spec.formulas.expressions import named
from poxfit.model.spec.formulas.rewriting import mapped, names_in


def _with_sources(model: Model, start: Iterable[str]) -> set[str]:
    """These names, and all that their values are derived from."""
    values = {name: each.value for name, each in model.quantities.items()}
    return {*needed([named(name) for name in start], values)}


def _needed_by(model: Model, series: Collection[str]) -> frozenset[str]:
    return names_in(tuple(each for name, each in model.file.observe.items() if name in series))


def idle_parameters(model: Model, used: Collection[str]) -> set[str]:
    """Those that serve only series outside `used`. Nothing that is fitted can tell them."""
    process = {*model.equations.names_in_rates, *model.compartments}
    shaping = _with_sources(model, process | _needed_by(model, [*STANDARD_SERIES, *used]))
    observing = _with_sources(model, _needed_by(model, model.file.observe))
    return (observing - shaping) & model.quantities.keys()


def unused_parameters(model: Model, values: Values, used: Collection[str]) -> set[str]:
    """Those that do not shape a solution for these `values`, or its series in `used`.

    A vaccine's stock is one while no dose is given. So is a parameter that `assumes` something,
    at the file's own value, which turns it off.
    """
    equations, own, parameters = model.equations, model.values(), model.file.parameters
    zero = [name for name in parameters if own[name] == 0 and not np.any(values[name])]
    empty = [at for at, name in enumerate(model.compartments) if not np.any(values[name])]
    active, _ = without_idle(
        equations, zero, [*empty, *range(len(model.compartments), equations.size)]
    )
    shaping = {*active.names_in_rates, *active.compartments, *_needed_by(model, used)}
    off = {n for n, each in parameters.items() if each.assumes and np.all(values[n] == own[n])}
    return parameters.keys() - _with_sources(model, shaping) | off | set(zero)


def as_shown(model: Model, values: Values) -> Model:
    """For diagrams and typeset equations: without the stages that these `values` leave out.

    They are those behind a derived parameter that is 0, and that no lever can move.
    """
    file = model.file
    moved = {name for lever in file.levers.values() for name in lever.changed}
    zero = [
        name
        for name, each in file.parameters.items()
        if each.value.names and not np.any(values[name])
        if not _with_sources(model, [name]) & moved
    ]
    if not zero:
        return model
    empty = [at for at, name in enumerate(model.compartments) if not np.any(values[name])]
    active, _ = without_idle(model.equations, zero, empty)
    gone = {*zero, *model.compartments} - {*active.compartments}
    counted = {
        flow for flows in [*file.totals.values(), *model.totalled.values()] for flow in flows
    }
    file = file.model_copy(
        update={
            "compartments": {n: each for n, each in file.compartments.items() if n not in gone},
            "infected": tuple(name for name in file.infected if name not in gone),
            "parameters": {n: each for n, each in file.parameters.items() if n not in gone},
            "flows": {n: f for n, f in file.flows.items() if n in active.flows or n in counted},
        }
    )
    return replace(model, file=mapped(file, lambda expression: simplified(expression, gone)))

"""A model without infection, for many draws at once: its state, and what is still imported."""

from collections.abc import Callable, Collection

import numpy as np

from poxfit.model.analysis.complex_step import STEP
from poxfit.model.model import Model, Values
from poxfit.model.spec.formulas.expressions import NUMERIC, Operations
from poxfit.model.spec.hosts import linked_groups, reachable


def infection_free_flows(model: Model) -> list[str]:
    """The flows that go on without infection.

    Importation is not among them, nor ageing without births, which would leave only the oldest.
    """
    infected, one_way = set(model.file.infected), model.stratification.one_way
    flows = model.file.flows.items()
    return [n for n, f in flows if not {f.source, f.target} & infected and n not in one_way]


def _at_risk(model: Model) -> dict[str, set[str | None]]:
    """The uninfected compartments that lose people to infection, each with where those go."""
    targets: dict[str, set[str | None]] = {}
    for flow in model.file.flows.values():
        if flow.new_infection and flow.source and flow.source not in model.file.infected:
            targets.setdefault(flow.source, set()).add(flow.target)
    return targets


def _hazards(model: Model, values: Values) -> dict[str, float]:
    """How readily each compartment is infected, with one person in every compartment."""
    point = {name: np.ravel(value)[0] for name, value in values.items()}
    point |= model.equations.at_time_0
    with np.errstate(all="ignore"):
        rates = model.equations.rates(point | dict.fromkeys(model.compartments, np.float64(1)))
    hazards = dict.fromkeys(model.compartments, 0.0)
    for name, flow in model.file.flows.items():
        if flow.new_infection and flow.source:
            hazards[flow.source] += rates[name]
    return hazards


def susceptible(model: Model, values: Values) -> list[str]:
    """The compartments of those who were never infected, and are at risk of it at time 0.

    The recovered may be infected again, and the vaccinated too. Both are known by how they are
    entered, and by another compartment that is at least as readily infected.
    """
    file, at_risk = model.file, _at_risk(model)
    groups = [[name for name in at_risk if name in group] for group in linked_groups(file)]
    hazards = _hazards(model, values) if any(len(group) > 1 for group in groups) else {}
    free = [(file.flows[n].source, file.flows[n].target) for n in infection_free_flows(model)]
    recovered = {flow.target for flow in file.flows.values() if flow.source in file.infected}
    recovered -= {target for source, target in free if source is None}

    def protected(name: str, group: list[str]) -> bool:
        others = [other for other in group if other != name]
        alike = [other for other in others if at_risk[other] & at_risk[name]]
        if name in recovered:
            return any(o not in recovered and hazards[o] >= hazards[name] for o in alike or others)
        return any(hazards[o] > hazards[name] and name in reachable([o], free) for o in alike)

    pool = []
    for group in groups:
        naive = [name for name in group if not protected(name, group)] or group
        pool += [name for name in naive if np.any(values[name] > 0)] or naive[:1]
    return [name for name in model.compartments if name in pool]


def before_infection(model: Model, values: Values, pool: list[str]) -> Values:
    """The initial state, with the infected, recovered and dead returned to the `pool`."""
    file = model.file
    free = [file.flows[name] for name in infection_free_flows(model)]
    born = [flow.target for flow in free if flow.source is None and flow.target]
    never_infected = reachable(pool + born, [(flow.source, flow.target) for flow in free])
    moves = [(flow.source, flow.target) for flow in file.flows.values()]
    return _returned(model, values, reachable(file.infected, moves) - never_infected, pool)


def _returned(model: Model, values: Values, emptied: set[str], pool: list[str]) -> Values:
    file = model.file
    state = {
        name: 0 * values[name] if name in emptied else values[name] for name in file.compartments
    }
    for group in linked_groups(file):
        returned = sum(values[name] for name in sorted(group & emptied))
        takers = [name for name in pool if name in group]
        for name in takers:
            share = values[name] / sum(values[each] for each in takers) if len(takers) > 1 else 1
            state[name] = values[name] + share * returned
    return state


def disease_free_state(model: Model, values: Values) -> dict[str, np.ndarray]:
    """Where each compartment settles without infection, at the parameters of time 0.

    A population that never settles, or in which nobody stays susceptible, is taken as it
    stands at time 0.
    """
    draws = max(np.size(value) for value in values.values())
    with np.errstate(all="ignore"):
        pool = susceptible(model, values)
        state = before_infection(model, values, pool)
        state = {name: np.broadcast_to(size, draws) for name, size in state.items()}
        flows = {name: model.file.flows[name] for name in infection_free_flows(model)}
        # A campaign with a stock runs out, so it cannot be what protects everyone in the end.
        limited = model.equations.inputs(flows) & model.file.totals.keys()
        at_risk = pool if limited else list(_at_risk(model))
        ends = {end for flow in flows.values() for end in (flow.source, flow.target)}
        for group in linked_groups(model.file):
            if names := [name for name in model.compartments if name in group & ends]:
                start = np.stack([state[name] for name in names], axis=1)
                end, settled = _settle(model, {**values, **state}, names, start)
                if kept := [i for i, name in enumerate(names) if name in at_risk]:
                    settled &= end[:, kept].sum(axis=1) > 1e-9 * start[:, kept].sum(axis=1)
                state |= dict(zip(names, np.where(settled[:, None], end, start).T, strict=True))
    return state


def disease_free_point(model: Model, values: Values) -> Values:
    """All that a rate can name, at time 0 and without infection."""
    return {**values, **disease_free_state(model, values), **model.equations.at_time_0}


def starting_point(model: Model, values: Values) -> Values:
    """The same in the population of time 0, with only the infected made susceptible again."""
    draws = max(np.size(value) for value in values.values())
    with np.errstate(all="ignore"):
        state = _returned(model, values, set(model.file.infected), susceptible(model, values))
    state = {name: np.broadcast_to(size, draws) for name, size in state.items()}
    return {**values, **state, **model.equations.at_time_0}


def importing_flows(model: Model, disease_free: Values) -> frozenset[str]:
    """The flows that go on infecting at a disease-free point, in any draw."""
    with np.errstate(all="ignore"):
        rates = model.equations.rates(disease_free)
    return frozenset(
        name
        for name, flow in model.file.flows.items()
        if flow.target in model.file.infected and np.any(np.abs(rates[name]) > 0)
    )


def local_rates(
    model: Model, point: Values, importing: Collection[str], operations: Operations = NUMERIC
) -> Values:
    """The rates, less what the `importing` flows would carry with nobody infected.

    Denominators keep their infected, so (beta I + spillover) S / N leaves just beta I S / N.
    """
    rates = model.equations.rates(point, operations)
    if not importing:
        return rates

    def on_both(operation: Callable[..., object]) -> Callable[..., object]:
        return lambda *pairs: tuple(operation(*side) for side in zip(*pairs, strict=True))

    paired = {name: on_both(operation) for name, operation in operations.items()}
    paired["number"] = lambda value: (operations["number"](value),) * 2
    paired["/"] = lambda top, bottom: tuple(operations["/"](side, bottom[0]) for side in top)
    zero = operations["number"](0.0)
    pairs = {n: (value, zero if n in model.file.infected else value) for n, value in point.items()}
    both = model.equations.only(importing).rates(pairs, paired)
    return {**rates, **{name: operations["-"](*both[name]) for name in importing}}


def _settle(
    model: Model, values: Values, names: list[str], start: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Implicit Euler steps that lengthen into Newton's method, and conserve what the flows do."""
    flows, own = model.file.flows, set(names)
    free = model.equations.only(
        n for n in infection_free_flows(model) if {flows[n].source, flows[n].target} & own
    )
    terms = dict(zip(model.compartments, free.terms(), strict=False))
    known = {**values, **model.equations.at_time_0}
    identity = np.eye(len(names))
    state, step, traffic = start.copy(), np.full(len(start), 0.01), np.zeros(len(start))
    for _ in range(100):
        nudged = state.T[:, None, :] + 1j * STEP * identity[:, :, None]
        rates = free.rates(known | dict(zip(names, nudged, strict=True)))
        change = np.zeros(nudged.shape, dtype=complex)  # (changed, nudged, draw)
        for row, name in enumerate(names):
            for sign, flow in terms[name]:
                change[row] += sign * rates[flow]
                traffic = np.maximum(traffic, np.abs(np.atleast_2d(rates[flow])[0]))
        slope, jacobian = change[:, 0].real.T, change.imag.transpose(2, 0, 1) / STEP
        settled = np.abs(slope).max(axis=1) <= 1e-13 * traffic + 1e-20
        going = ~settled & np.isfinite(jacobian).all(axis=(1, 2)) & (step < 1e12)
        if not going.any():
            break
        # While something grows, a long step would jump back to the empty state.
        growth = np.maximum(np.einsum("dii->di", jacobian).max(axis=1), 0)
        step = np.minimum(step * 6, 0.5 / growth)
        system = identity / step[going, None, None] - jacobian[going]
        state[going] += solve_each(system, slope[going, :, None])[:, :, 0]
    emptied = state < 1e-12 * state.max(axis=1, keepdims=True)
    return np.where(emptied, 0, state), settled


def solve_each(matrices: np.ndarray, right: np.ndarray) -> np.ndarray:
    """A stack of linear systems, with NaN for the singular ones."""
    try:
        return np.linalg.solve(matrices, right)
    except np.linalg.LinAlgError:
        singular = (np.linalg.slogdet(matrices)[0] == 0)[..., None, None]
        regular = np.where(singular, np.eye(matrices.shape[-1]), matrices)
        return np.where(singular, np.nan, np.linalg.solve(regular, right))

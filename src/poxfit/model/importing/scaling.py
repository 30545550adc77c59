"""Find the parameters that set transmission, and those that go with the size of the population.

Both by dimensional analysis: the terms of a sum have one degree, and a product adds degrees.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from poxfit.model.importing.roles import Roles
from poxfit.model.importing.system import NameHint, Transfer, WrittenSystem, unused_name
from poxfit.model.spec.equations import in_order, needed
from poxfit.model.spec.formulas.expressions import Expression, named, number, parse

POPULATION = "population"
_SIZE = r"N_?\w?|(?i:.*pop.*)"
_CONTACT = r"(?i:beta.*|b_?\d?|R_?0.*|.*transm.*|.*contact.*)"


def powers(
    system: WrittenSystem, degrees: Mapping[Expression, Any], of_compartments: int, likely: str
) -> dict[str, float] | None:
    """The power of a factor by which to multiply parameters, so that expressions have `degrees`.

    As few as can be, and first those with a `likely` name. None if there is no way.
    """
    used = needed([*degrees], system.definitions)
    free = [name for name, each in system.parameters.items() if name in used and not each.names]
    free.sort(key=lambda name: (not re.fullmatch(likely, name), not system.values[name]))
    unknowns, zeros = [sympy.Dummy() for _ in free], []
    known: dict[str, Any] = dict(zip(free, unknowns, strict=True))
    known |= {"t": 0} | dict.fromkeys(system.initial, of_compartments)

    def degree(expression: Expression) -> Any:
        parts = [degree(operand) for operand in expression.operands]
        match expression.operation:
            case "name":
                return known[expression.leaf]
            case "number":
                return 0 if expression.leaf else sympy.Dummy()  # zero has every degree
            case "*":
                return parts[0] + parts[1]
            case "/":
                return parts[0] - parts[1]
            case "sqrt":
                return parts[0] * sympy.S.Half
            case "**":
                zeros.append(parts[1])
                with np.errstate(all="ignore"):
                    power = np.nan_to_num(expression.operands[1].evaluate(system.values))
                return parts[0] * sympy.Rational(str(power))
            case "+" | "-" | "min" | "max" | "negate":
                zeros.append(parts[0] - parts[-1])
                return parts[0]
        zeros.extend(parts)
        return 0

    for name in in_order(system.definitions):
        if name in used and name not in known:
            known[name] = degree(system.definitions[name])
    wanted = [degree(expression) - each for expression, each in degrees.items()]
    equations = sympy.Tuple(*zeros, *wanted)
    symbols = [*(equations.free_symbols - set(unknowns)), *unknowns, sympy.Dummy()]
    for solution in sympy.linsolve(list(equations), symbols):
        found = solution.xreplace(dict.fromkeys(symbols, sympy.S.Zero))[-len(free) - 1 :]
        return {name: float(power) for name, power in zip(free, found, strict=False) if power}
    return None


def transmission(system: WrittenSystem, flows: list[Transfer], roles: Roles) -> list[str]:
    """Parameters to which infections of the observed host, and no other flows, are proportional."""
    own = [flow for flow in roles.infections if flow.target in roles.host]
    caught = [flow for flow in own if system.states_in(flow.rate) & set(roles.infected)]
    caught = [flow for flow in caught if flow.source] or caught
    # Other flows that need a contact, as tracing does, may change or not.
    may_change = {f for f in flows if len(system.states_in(f.rate)) > 1 or f in roles.infections}
    degrees = {flow.rate: sympy.Dummy() if flow in may_change else 0 for flow in flows}
    degrees |= {named(name): 0 for name in system.parameters if re.fullmatch(_SIZE, name)}
    found = powers(system, degrees | {flow.rate: 1 for flow in caught}, 0, _CONTACT) or {}
    used = needed([flow.rate for flow in caught], system.definitions)
    if set(found.values()) != {1}:  # as in 1 - exp(-beta * I)
        plain = [n for n, each in system.parameters.items() if n in used and not each.names]
        found = {name: 1 for name in plain if re.fullmatch(_CONTACT, name)}
    return [name for name in found if name in used and system.values[name] > 0]


def with_population(
    system: WrittenSystem, flows: Iterable[Transfer], roles: Roles
) -> WrittenSystem:
    """With a parameter `population`. At any value of it, R0 is the source's."""
    taken, values = system.initial | system.definitions, system.values
    sizes = [n for n, e in system.parameters.items() if not e.names and re.fullmatch(_SIZE, n)]
    at_risk = {flow.source for flow in roles.infections}
    pools = [n for n in roles.host if n in at_risk or system.is_named(n, NameHint.SUSCEPTIBLE)]
    # Some papers have no equation for S, and write N - I - R.
    pool = max(pools, key=values.__getitem__, default=None)
    total = float(f"{sum(values[name] for name in (roles.host if pool else sizes[:1])):.15g}")
    wholes = {name for name in sizes if values[name] == total}
    if POPULATION in needed(system.initial, taken) or not roles.infections:
        return system
    degrees = {flow.rate: 1 for flow in flows} | {named(name): 1 for name in wholes}
    found = powers(system, degrees, 1, _SIZE)
    if found is None or not total or POPULATION in taken.keys() - wholes:
        system.remarks.append(
            f"The sizes cannot be scaled to another {POPULATION}. Are they those of your place?"
        )
        return system
    scale = unused_name("scale", taken)

    def scaled(value: float, power: float = 1) -> Expression:
        if value == total and power == 1:
            return named(POPULATION)
        factor = scale if abs(power) == 1 else f"{scale}^{abs(power)}"
        return parse(f"{float(value)!r} {'*' if power > 0 else '/'} {factor}" if value else 0)

    initial = dict(system.initial)
    for name, start in system.initial.items():
        sources, is_seed = needed(start, taken), name in roles.infected and name in roles.host
        if name == pool and (total == 1 or not sources & wholes):
            initial[name] = parse(" - ".join([POPULATION, *(n for n in roles.host if n != pool)]))
        elif is_seed and (sources & wholes or pool in sources):
            initial[name] = number(values[name])
        elif not is_seed and name != pool:
            initial[name] = scaled(values[name])
    added = {POPULATION: number(total), scale: parse(f"{POPULATION} / {total!r}")}
    changed = {name: scaled(values[name], power) for name, power in found.items()}
    about = {POPULATION: "a fit is given that of its place"}
    about[scale] = "sizes follow the population and R0 stays"
    parameters = added | system.parameters | changed | added
    return replace(system, initial=initial, parameters=parameters, about=system.about | about)

"""The keys of a model file for a system, with what a fit, a scenario and PRCC need."""

import re

from poxfit.model.export.text import as_keys
from poxfit.model.importing.pairing import pair
from poxfit.model.importing.roles import Roles, find_roles
from poxfit.model.importing.scaling import POPULATION, transmission, with_population
from poxfit.model.importing.system import NameHint, Transfer, WrittenSystem, unused_name
from poxfit.model.spec.equations import needed
from poxfit.model.spec.formulas.expressions import ONE, Expression
from poxfit.model.spec.formulas.rewriting import nodes_in
from poxfit.model.spec.loading import IMPLIED
from poxfit.model.spec.overlay import Document

SPAN = 100  # a parameter may be fitted so many times higher or lower
FASTEST = 10  # per time unit: a transmission rate may be fitted up to this, however low it starts
LARGEST_POPULATION = 2e9
SEEDS = (0.01, 1e5)  # infected at time 0
_AMONG_INFECTED = {
    NameHint.ILL: "onset",
    NameHint.ISOLATED: "isolation",
    NameHint.IN_HOSPITAL: "admission",
}


def propose(system: WrittenSystem) -> Document:
    """Adds its questions to the system's `remarks`."""
    if system.exported:
        return _as_exported(system)
    flows = pair(system)
    roles = find_roles(system, flows)
    contact, source = transmission(system, flows, roles), system
    system = with_population(system, flows, roles)
    used = needed([*(f.rate for f in flows), system.initial], system.definitions)
    used |= {*IMPLIED, "order"}
    in_source = used | needed([source.initial, source.changes], source.definitions)
    if unused := [name for name in source.definitions if name not in in_source]:
        system.remarks.append(f"No equation uses {', '.join(unused)}, so that is left out.")
    names = _flow_names(system, flows, roles)
    plain = [n for n, each in source.parameters.items() if n in used and not each.names]
    varied = [n for n in plain if system.values[n] > 0 and n not in (*IMPLIED, "order", POPULATION)]
    varied = [name for name in varied if system.parameters[name].leaf != POPULATION]
    keys = _mathematics(system, {names[flow]: flow for flow in flows})
    for section in ("parameters", "let"):
        keys[section] = {name: each for name, each in keys[section].items() if name in used}
    estimated = list(dict.fromkeys([*contact, *_estimated(system, flows, roles, varied)]))
    nodes = nodes_in([*(flow.rate for flow in flows), system.definitions], "-")
    shares = {node.operands[1].leaf for node in nodes if node.operands[0] == ONE}
    for name in [*(n for n in varied if not system.parameters[n].names), *estimated]:
        section = keys["compartments" if name in system.initial else "parameters"]
        bounds = _range(system, name, name in contact, name in shares)
        section[name] = _long_form(section[name]) | {"range": bounds}
    if system is not source:
        keys["parameters"][POPULATION]["example"] = True
    for flow in roles.infections:
        keys["flows"][names[flow]]["new_infection"] = True
    observed = {"cases": roles.cases, "deaths": roles.deaths}
    lever = {"says": "{effort} less transmission", "scale": dict.fromkeys(contact, "1 - effort")}
    if roles.infections and not contact:
        system.remarks.append(
            "Which parameter sets transmission? Add it to `estimate`, and a lever."
        )
    return keys | {
        "infected": roles.infected,
        "hosts": roles.hosts,
        "observe": {key: [names[flow] for flow in each] for key, each in observed.items() if each},
        "estimate": estimated,
        "levers": {"fewer_contacts": lever} if contact else {},
        "sensitivity": dict.fromkeys(varied, "50%"),
    }


def _long_form(entry: object) -> Document:
    return entry if isinstance(entry, dict) else {"value": entry}


def _mathematics(system: WrittenSystem, flows: dict[str, Transfer]) -> Document:
    def quantities(values: dict[str, Expression]) -> Document:
        return {
            name: {"value": value, "about": system.about[name]} if name in system.about else value
            for name, value in as_keys(values).items()
        }

    def flow_keys(flow: Transfer) -> Document:
        ends = {"from": flow.source, "to": flow.target}
        return {key: name for key, name in ends.items() if name} | {"rate": as_keys(flow.rate)}

    return {
        "about": system.title,
        "time_unit": system.time_unit or "day",
        "discrete": system.discrete,
        "compartments": quantities(system.initial),
        "infected": [],
        "hosts": {},
        "parameters": quantities(system.parameters),
        "let": as_keys(system.lets),
        "flows": {name: flow_keys(flow) for name, flow in flows.items()},
    }


def _as_exported(system: WrittenSystem) -> Document:
    """The mathematics is the SBML's own, which may have been edited. The rest is as stored."""
    stored = system.exported
    for name in stored.get("totals", {}):
        system.initial.pop(name, None)
        system.changes.pop(name, None)
    names = {flow.label: flow for flow in system.transfers}
    if system.changes or len(names) < len(system.transfers):
        raise ValueError("it was changed since its export. Remove its annotation `poxfit`.")
    keys = _mathematics(system, names)
    del keys["infected"], keys["hosts"]
    for section in ("compartments", "parameters", "flows"):
        for name, own in keys[section].items():
            rest = {
                k: v
                for k, v in stored.get(section, {}).get(name, {}).items()
                if k not in ("from", "to")
            }
            merged = _long_form(own)
            merged = merged | {key: value for key, value in rest.items() if key not in merged}
            keys[section][name] = merged if len(merged) > 1 else own
    keys["flows"] |= {
        n: f for n, f in stored["flows"].items() if not (f.get("from") or f.get("to"))
    }
    return stored | keys


def _flow_names(system: WrittenSystem, flows: list[Transfer], roles: Roles) -> dict[Transfer, str]:
    def kind(flow: Transfer) -> str:
        if flow in roles.infections:
            return "infection"
        if not flow.source:
            return "birth" if system.is_named(flow.target or "", NameHint.SUSCEPTIBLE) else "entry"
        if not flow.target:
            return "exit"
        if flow in roles.deaths:
            return "death"
        if flow.source in roles.infected:
            words = (
                _AMONG_INFECTED
                if flow.target in roles.infected
                else {NameHint.RECOVERED: "recovery"}
            )
            return next((word for r, word in words.items() if system.is_named(flow.target, r)), "")
        if system.is_named(flow.source, NameHint.RECOVERED, NameHint.VACCINATED):
            return "waning" if system.is_named(flow.target, NameHint.SUSCEPTIBLE) else ""
        return "vaccination" if system.is_named(flow.target, NameHint.VACCINATED) else ""

    kinds, names = [kind(flow) for flow in flows], dict[Transfer, str]()
    for flow, word in zip(flows, kinds, strict=True):
        if re.fullmatch(r"(?!(?i:reaction))[A-Za-z][\w ]{3,30}", flow.label):
            word = flow.label.replace(" ", "_")
        elif not word:
            word = f"{flow.source}_to_{flow.target}"
        elif kinds.count(word) > 1 or word in ("exit", "entry"):
            word = f"{word}_{flow.source or flow.target}"
        if word in names.values():
            word = "_".join([word, *sorted(flow.rate.names & system.parameters.keys())[:1]])
        names[flow] = unused_name(word, names.values())
    return names


def _estimated(
    system: WrittenSystem, flows: list[Transfer], roles: Roles, varied: list[str]
) -> list[str]:
    """Besides transmission: what sets each flow of deaths, and the infected at time 0."""
    uses = {flow: needed(flow.rate, system.definitions) for flow in flows}
    names = []
    for flow in roles.deaths:
        own = [name for name in varied if name in uses[flow]]
        names += sorted(own, key=lambda name: sum(name in each for each in uses.values()))[:1]
    seeds = [name for name in roles.infected if name in roles.host]
    first = next((flow.target for flow in roles.infections if flow.target in seeds), None)
    return names + [name for name in seeds if system.values[name] > 0 or name == first]


def _range(system: WrittenSystem, name: str, is_contact: bool, is_share: bool) -> list[float]:
    """Wide bounds, for when it is estimated."""
    value = system.values[name]
    low, high = value / SPAN, value * SPAN
    if name in system.initial:
        low, high = min(low or SEEDS[0], SEEDS[0]), max(high, SEEDS[1])
    elif is_share and value <= 1:
        low, high = 0, 1
    elif is_contact and system.parameters[name].names:  # it falls as the population grows
        low *= system.values[POPULATION] / LARGEST_POPULATION
    elif is_contact:
        high = max(high, FASTEST)
    return as_keys([float(f"{end:.2g}") for end in (low, high)])

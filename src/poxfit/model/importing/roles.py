"""Propose who is infected, which flows infect and what is reported, and point out slips."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from poxfit.model.export.text import written
from poxfit.model.importing.system import NameHint, Transfer, WrittenSystem
from poxfit.model.spec.hosts import connected, reachable

FEW = 1e-6  # of the population


@dataclass(frozen=True)
class Roles:
    host: list[str]  # the compartments of those whom the reports count
    hosts: dict[str, list[str]]  # only where the flows would tell them otherwise
    infected: list[str]
    infections: list[Transfer]
    cases: list[Transfer]
    deaths: list[Transfer]


def find_roles(system: WrittenSystem, flows: list[Transfer]) -> Roles:
    groups = connected(system.initial, ((flow.source, flow.target) for flow in flows))
    probe = _Probe(system, groups)
    drivers = {flow: probe.drivers(flow) for flow in flows}
    infected = _infected(system, probe, drivers)
    entries = [flow for flow in flows if flow.target and not flow.source and drivers[flow]]
    # Germs that are shed, or people whose term has a slip in it: neither is a new infection.
    onward = [
        flow
        for flow in entries
        if drivers[flow] <= infected and not any({flow.target, *drivers[flow]} <= g for g in groups)
    ]
    alone = {flow.target or "" for flow in onward if {flow.target} in groups}
    germs = {name for name in alone & infected if not system.is_named(name, NameHint.ILL)}
    entering = [f for f in flows if f.target in infected - germs and f.source not in infected]
    infections = [flow for flow in entering if flow not in onward]
    # A slip does not cut a population in two.
    links = [
        (source, flow.target)
        for flow in entries
        if flow.target in infected - germs
        for source in drivers[flow] - infected or drivers[flow]
    ]
    joined = connected(system.initial, [*links, *((f.source, f.target) for f in flows)])
    hosts = [group for group in joined if any(flow.target in group for flow in infections)]
    host = _people(system, hosts or joined)
    if any(not group <= host for group in hosts):
        system.remarks.append(f"Do the reports count {', '.join(sorted(host))}? It was taken so.")
    if not infections:
        system.remarks.append(
            "Which flows infect? Give them `new_infection: true`, and list the `infected`."
        )

    def into_end(role: NameHint) -> list[Transfer]:
        """Into a compartment of this name from which nobody moves on."""
        left = {flow.source for flow in flows if flow.target}
        ends = {n for n in system.initial if n not in left and system.is_named(n, role)}
        return [f for f in flows if f.target in ends and system.states_in(f.rate) & infected & host]

    counted = [flow for flow in into_end(NameHint.COUNTER) if not flow.source]
    counted = [flow for flow in counted if flow.target == counted[0].target]
    ill = _ill(system, infected & host)
    cases = counted or [flow for flow in flows if flow.target in ill and flow.source not in ill]
    deaths = [flow for flow in into_end(NameHint.DEAD) if flow.source in {None, *infected}]
    tallies = {flow.target for flow in (*counted, *deaths)}
    system.remarks += _slips(system, drivers, {*germs, *tallies})

    def listed(names: set[str]) -> list[str]:
        return [name for name in system.initial if name in names]

    stated = {"human": listed(host | germs), "other": listed(set(system.initial) - host - germs)}
    by_name = {} if host in groups else {name: each for name, each in stated.items() if each}
    return Roles(listed(host), by_name, listed(infected), infections, cases, deaths)


def _people(system: WrittenSystem, groups: list[set[str]]) -> set[str]:
    """The groups that are human by a word or a subscript; else all that have susceptibles."""

    def having(pattern: str) -> list[set[str]]:
        words = {n: f"{n} {system.about.get(n, '')}".lower() for n in system.initial}
        return [group for group in groups if any(re.search(pattern, words[n]) for n in group)]

    animals = having(r"^[sei]_?[rv]\b|animal|rodent|vector|mosquito|reservoir|bird")
    others = [group for group in having(r"^s") if group not in animals]
    return set().union(*(having(r"^s(_?h)?\b|human") or others or groups[:1]))


class _Probe:
    """Rates at the start of an outbreak, when nearly everyone is in one compartment."""

    def __init__(self, system: WrittenSystem, groups: list[set[str]]):
        self.system, values = system, system.values
        self.largest = {max(sorted(g), key=values.__getitem__) for g in groups if len(g) > 1}
        self.many = 0.1 * (max(values[name] for name in system.initial) or 1)
        # A parameter of 0 or 1 may switch a route off, which a fit or a scenario switches on.
        plain = [name for name, each in system.parameters.items() if not each.names]
        self.parameters = {name: 0.9 * values[name] or 0.1 for name in plain}

    def rate(self, flow: Transfer, factors: Mapping[str, Any]) -> np.ndarray:
        full = {flow.source, *self.largest}
        sizes = {name: self.many * (1 if name in full else FEW) for name in self.system.initial}
        point = {name: np.float64(size) * factors.get(name, 1) for name, size in sizes.items()}
        with np.errstate(all="ignore"):
            return np.ravel(flow.rate.evaluate(self.system.evaluated(self.parameters | point)))

    def drivers(self, flow: Transfer) -> set[str]:
        """The other compartments with which its rate rises."""
        others = sorted(self.system.states_in(flow.rate) - {flow.source})
        doubled = 1 + np.eye(len(others), len(others) + 1)
        *rates, usual = self.rate(flow, dict(zip(others, doubled, strict=True)))
        return {name for name, rate in zip(others, rates, strict=False) if rate > usual}


def _infected(system: WrittenSystem, probe: _Probe, drivers: dict[Transfer, set[str]]) -> set[str]:
    """Those on the way from an infection to passing it on."""
    at_risk = {flow.source for flow in drivers if flow.source and drivers[flow]}
    # Without a source, the susceptible are among a flow's drivers; and births refill them.
    passing = {f: drivers[f] if f.source else drivers[f] - at_risk for f in drivers}
    contacts = [
        f for f in drivers if f.target and passing[f] and (f.source or f.target not in at_risk)
    ]
    # What takes the susceptible away without a contact is importation, and no stage of infection.
    healthy = {
        name
        for name in at_risk
        if name in probe.largest or system.is_named(name, NameHint.SUSCEPTIBLE, NameHint.VACCINATED)
    }
    onward = [
        (flow.source, flow.target)
        for flow, own in drivers.items()
        if flow.source not in healthy and (not own or probe.rate(flow, dict.fromkeys(own, 0)) > 0)
    ]
    # A running total may raise a rate too, but nobody leaves it.
    left = {f.source for f in drivers} | {
        n for n in system.initial if system.is_named(n, NameHint.ILL)
    }
    while True:
        after = reachable({flow.target for flow in contacts if flow.target}, onward)
        infectious = after & left & set().union(*(passing[flow] for flow in contacts))
        infected = after & reachable(infectious, [(b, a) for a, b in onward])
        kept = [flow for flow in contacts if flow.target in infected and passing[flow] & infected]
        if kept == contacts:
            break
        contacts = kept
    # The isolated pass nothing on, so they do not change R0, and only their name tells.
    sick = (
        NameHint.LATENT,
        NameHint.ILL,
        NameHint.ASYMPTOMATIC,
        NameHint.ISOLATED,
        NameHint.IN_HOSPITAL,
    )
    for name in [*system.initial] * 2:
        sources = {flow.source for flow in drivers if flow.target == name}
        is_left = name in left and name not in at_risk
        if is_left and sources and sources <= infected and system.is_named(name, *sick):
            infected.add(name)
    return infected


def _ill(system: WrittenSystem, infected: set[str]) -> set[str]:
    hidden = {n for n in infected if system.is_named(n, NameHint.LATENT, NameHint.ASYMPTOMATIC)}
    return (
        {n for n in infected if system.is_named(n, NameHint.ILL)} or infected - hidden or infected
    )


def _slips(
    system: WrittenSystem, drivers: dict[Transfer, set[str]], fed: set[str | None]
) -> list[str]:
    """Terms without a pair that look as if they should have one. Those into `fed` need none."""

    def constants(flow: Transfer) -> frozenset[str]:
        return flow.rate.names - system.initial.keys()

    exits = [flow for flow in drivers if not flow.target]
    healthy = [f for f in exits if system.is_named(f.source or "", NameHint.SUSCEPTIBLE)]
    natural = [constants(flow) for flow in healthy if not drivers[flow]]
    found, exits = [], [flow for flow in exits if constants(flow) not in natural]
    for gain in (flow for flow in drivers if not flow.source and flow.target not in fed):
        if not (sources := drivers[gain] - {gain.target}):
            continue
        is_birth = len(drivers[gain]) > 1 and system.is_named(
            gain.target or "", NameHint.SUSCEPTIBLE
        )
        if is_birth:
            continue
        losses = [flow for flow in exits if flow.source in sources]
        losses = [flow for flow in losses if drivers[flow]] or losses
        exits = [flow for flow in exits if flow not in losses or not drivers[flow]]
        lost = " and ".join(f"{flow.source} loses {written(flow.rate)}" for flow in losses)
        found.append(
            f"{gain.target} gains {written(gain.rate)}, but {lost or 'no compartment loses it'}. "
            "Is that a slip? It is kept as written."
        )
    for flow in exits:
        if flow in healthy:
            found.append(
                f"{flow.source} loses {written(flow.rate)}, which arrives nowhere. A slip?"
            )
    entered = {flow.target for flow in drivers}
    empty = [name for name in system.initial if name not in entered and not system.values[name]]
    return found + [f"Nobody enters {name}, and it starts at 0. A slip?" for name in empty]

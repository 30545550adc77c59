"""Flows between groups: ageing and movement."""

from itertools import pairwise

from poxfit.counts.counts import DEATHS
from poxfit.durations import DAYS
from poxfit.model.spec.formulas.expressions import named, number
from poxfit.model.spec.formulas.rewriting import names_in
from poxfit.model.spec.hosts import reachable
from poxfit.model.spec.schema import Flow, ModelFile
from poxfit.model.spec.strata.groups import Stratification
from poxfit.model.spec.strata.splitter import Splitter
from poxfit.model.spec.strata.transmission import main_host


def living(file: ModelFile) -> list[str]:
    """All compartments but those that count the dead, or count events."""
    left = {flow.source for flow in file.flows.values()}
    used = names_in((file.let, file.flows))
    deaths = file.observe[DEATHS].flow if DEATHS in file.observe else ()

    def only_counts(name: str) -> bool:
        entries = {key: flow for key, flow in file.flows.items() if flow.target == name}
        if any(key in deaths for key in entries):
            return True
        events = all(not flow.source or "death" in key.lower() for key, flow in entries.items())
        return name not in used and bool(entries) and events

    return [name for name in file.compartments if name in left or not only_counts(name)]


def births(file: ModelFile) -> list[str]:
    left = {flow.source for flow in file.flows.values()}
    entered = (main_host(file) - set(file.infected)) & left
    return [n for n, flow in file.flows.items() if not flow.source and flow.target in entered]


def flows_between_groups(
    splitter: Splitter, record: Stratification
) -> tuple[list[tuple[str, Flow]], bool]:
    """The flows by name, and whether in the long run they would leave a group empty."""
    file, groups = splitter.file, splitter.groups
    movers = [name for name in living(file) if name in splitter.compartments]
    moves = []  # from which group to which, at what rate per person, and in which compartments
    if groups.stratum.ageing:
        ageing = [name for name in movers if name in main_host(file)]
        for i, (first, following) in enumerate(pairwise(groups.ages or ())):
            stay = (following - first) * DAYS["year"] / DAYS[file.time_unit]
            moves.append((i, i + 1, number(1) / number(stay), ageing))
    for move in groups.stratum.movement:
        source, target = (groups.index(end, "movement") for end in (move.source, move.target))
        if source == target:
            groups.refuse("movement", "it moves nobody. Give a `from` and a `to` that differ.")
        chosen = [each for name in move.compartments for each in record.compartments_of(name)]
        if unknown := [name for name in chosen if name not in splitter.compartments]:
            groups.refuse("movement", f"'{unknown[0]}' is not a compartment with these groups.")
        moves.append((source, target, splitter.shared(move.rate, 0, source), chosen or movers))
    flows, links = [], []
    for source, target, rate, compartments in moves:
        links.append((groups.names[source], groups.names[target]))
        for name in compartments:
            left, entered = groups.at(name, source), groups.at(name, target)
            flow = Flow.model_construct(source=left, target=entered, rate=rate * named(left))
            flows.append((groups.at(f"{left}_to", target), flow))
    one_way = any(source not in reachable([target], links) for source, target in links)
    return flows, one_way and not births(file)

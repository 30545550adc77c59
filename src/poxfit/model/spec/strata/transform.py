"""Apply a model's strata, one after the other (after summer2's `stratify_with`)."""

import math
from collections.abc import Collection, Iterable
from functools import partial
from itertools import product
from typing import TypeVar

from poxfit.counts.groups import Part
from poxfit.errors import InputError, suggest
from poxfit.model.spec.checks import check_names, check_size
from poxfit.model.spec.equations import in_order
from poxfit.model.spec.formulas.expressions import ONE, Expression, named, parse
from poxfit.model.spec.formulas.rewriting import mapped, names_in, rewritten, substituted
from poxfit.model.spec.hosts import linked_groups
from poxfit.model.spec.levers import Lever
from poxfit.model.spec.schema import Flow, ModelFile, Observed, Plausible, Quantity
from poxfit.model.spec.strata import movement, transmission
from poxfit.model.spec.strata.groups import Groups, Stratification
from poxfit.model.spec.strata.sharing import SIZE, SUMMED, VARYING, WHOLE
from poxfit.model.spec.strata.splitter import Splitter
from poxfit.notices.model import ModelCode

Item = TypeVar("Item")

SUSCEPTIBILITY = "susceptibility"
# Counts by group overrule this quickly; without them it is not estimated.
_SUSCEPTIBILITY = {"value": 1, "range": [0.01, 100], "prior": [0.25, 4], "doubt": 0.1}


def stratify(
    file: ModelFile, strata: tuple[Groups, ...], source: str, group_levers: Collection[str] = ()
) -> tuple[ModelFile, Stratification]:
    """The larger file. `group_levers` names the levers for one group that it is to have."""
    record = Stratification(strata, notices=[n for groups in strata for n in groups.notices()])
    if not strata:
        return file, record
    plain = not transmission.uses_mix(file)
    file = _with_hosts(_with_contacts(file, record, plain, source))
    for groups in strata:
        adjustable = (plain or groups.laid_over) and SUSCEPTIBILITY not in file.parameters
        file = _Transform(file, groups, record, group_levers, adjustable).result(source)

    def whole(node: Expression) -> Expression:
        if node.operation in (WHOLE, SUMMED):
            return node.operands[0]
        return ONE if node.leaf == SIZE else node

    file = rewritten(file.model_copy(update={"strata": {}}), whole)
    # An outcome may be a compartment that was split: it is then the sum of its groups.
    check_names(file.model_copy(update={"outcomes": ()}), f"{source}, with its strata")
    return file, record


def _with_contacts(file: ModelFile, record: Stratification, plain: bool, source: str) -> ModelFile:
    """Mixed if it is `plain`, and with a transmission rate that suits the size of the matrix."""
    strata = record.strata
    if plain:
        split = set(file.compartments).intersection(
            *(groups.stratum.compartments for groups in strata if groups.stratum.compartments)
        )
        file = transmission.with_mixing(file, split)
        if transmission.uses_mix(file):
            record.notices.append(ModelCode.MIXING_ADDED())
        elif any(groups.stratum.mixing for groups in strata):
            raise InputError(
                f"{source}: strata: nothing uses the mixing matrix. Write mix() in a rate, like "
                "`beta * S * mix(I / N)`, or mark the infections with `new_infection: true`."
            )
    names = transmission.transmission_rates(file)
    # A prior in terms of other parameters is about R0, whatever the contacts.
    priors = [end for name in names for end in file.parameters[name].prior or ()]
    about_r0 = any(end.names & file.parameters.keys() for end in priors)
    foreign = [each for each in strata if each.laid_over or (plain and about_r0)]
    contacts = math.prod(groups.contacts for groups in foreign)
    if not names or not contacts or math.isclose(contacts, 1):
        return file
    if not (plain or about_r0):
        return transmission.with_lower_bounds(file, names, contacts)
    record.notices.append(ModelCode.RATE_PER_CONTACT(names=names, contacts=contacts))
    return transmission.per_contact(file, names, contacts)


def _with_hosts(file: ModelFile) -> ModelFile:
    """No flow may link the groups, so where no series tells that they are one host, say so."""
    if file.hosts or any(series.flow for series in file.observe.values()) or not file.infected:
        return file
    main, hosts = transmission.main_host(file), {}
    for group in linked_groups(file):
        if infected := [name for name in file.infected if name in group]:
            members = tuple(name for name in file.compartments if name in group)
            hosts["human" if group & main else "+".join(infected)] = members
    return file.model_copy(update={"hosts": hosts})


def _with_courses(file: ModelFile, by_group: list[str]) -> ModelFile:
    """Where a fit lets a parameter change over time, all groups change in proportion."""
    taken = {*file.parameters, *file.let, *file.compartments}
    parameters, over_time = dict(file.parameters), {}
    for name in by_group:
        if file.parameters[name].varies:
            start = transmission.unused(f"{name}_at_0", taken)
            parameters[start] = Quantity.model_validate({"value": name})
            over_time[name] = Expression(VARYING, (named(name), parse(f"max({start}, 1e-300)")))
    keys = {key: substituted(getattr(file, key), over_time) for key in ("let", "flows", "observe")}
    return file.model_copy(update=keys | {"parameters": parameters})


class _Transform:
    """By one stratum. What it does is added to `record`."""

    def __init__(
        self,
        file: ModelFile,
        groups: Groups,
        record: Stratification,
        group_levers: Collection[str],
        adjustable: bool,
    ) -> None:
        self.groups, self.record = groups, record
        self.given = {
            name: groups.in_order(values, f"parameters.{name}")
            for name, values in groups.stratum.parameters.items()
        }
        self.group_levers = [
            (name, i)
            for name, i in product(file.levers, groups.every)
            if any(f"{each}_".startswith(f"{groups.at(name, i)}_") for each in group_levers)
            and groups.at(name, i) not in file.levers
        ]
        file = self._checked(file)
        stated = [name for name in self.given if name in file.parameters]
        following = self._derived(file, stated)
        targets = [n for lever, _ in self.group_levers for n in file.levers[lever].changed]
        by_group = dict.fromkeys([*stated, *targets])
        parameters = [n for n in by_group if n in file.parameters and n not in following]
        derived = self._derived(file, parameters)
        self.file = file = _with_courses(file, [*parameters, *derived])
        self.added: list[tuple[str, Quantity]] = []
        factors = self._susceptibility() if adjustable and transmission.uses_mix(file) else {}
        last = groups is record.strata[-1]
        subset = [n for name in groups.stratum.compartments for n in record.compartments_of(name)]
        split = [name for name in file.compartments if name in subset or not subset]
        self.splitter = Splitter(file, groups, split, parameters, derived, factors, last)

    def _checked(self, file: ModelFile) -> ModelFile:
        """With a parameter for each name that only the stratum defines."""
        groups, known = self.groups, file.parameters | file.compartments
        used = names_in(file)
        for name in groups.stratum.compartments:
            if name not in file.compartments and name not in self.record.compartments:
                cure = suggest(name, file.compartments)
                groups.refuse("compartments", f"'{name}' is not a compartment. {cure}")
        for name in groups.stratum.let:
            if name in known or name not in used:
                groups.refuse(f"let.{name}", "it is a parameter, or nothing uses it. Rename it.")
        own = names_in((groups.stratum.let, groups.stratum.movement, groups.mixing))
        for name in sorted(own & self.record.compartments.keys()):
            groups.refuse("levels", f"an earlier stratum splits '{name}'. Put this one first.")
        new = {}
        for name in self.given:
            key = f"parameters.{name}"
            if name in ("population", "order"):
                groups.refuse(key, "it is one for all groups, whose shares give their sizes.")
            if name in self.record.stated:
                groups.refuse(key, "another stratum gives it too. Multiply it by a second one.")
            if name in file.let:
                groups.refuse(key, "it is a `let` name. Give it under the stratum's `let`.")
            if name not in known and name not in used:
                groups.refuse(key, f"the model has no such parameter. {suggest(name, known)}")
            if name not in known:
                new[name] = Quantity.model_validate({"value": 0})
        return file.model_copy(update={"parameters": file.parameters | new})

    def _derived(self, file: ModelFile, parameters: Collection[str]) -> dict[str, Expression]:
        """The parameters that follow from these. One that is estimated has only a first guess."""
        values = {name: quantity.value for name, quantity in file.parameters.items()}
        wholes = self.record.compartments  # of an earlier stratum: they stay whole
        derived: dict[str, Expression] = {}
        for name in in_order(values):
            guess = file.parameters[name].prior and name not in self.record.group_parameters
            if name in parameters or name in wholes or guess or name in file.estimate:
                continue
            if values[name].names & {*parameters, *derived}:
                derived[name] = values[name]
        return derived

    def _susceptibility(self) -> dict[int, Expression]:
        """Parameters that let counts by group overrule the matrix. The largest group's is 1."""
        groups, factors = self.groups, {}
        for i, name in enumerate(groups.each(SUSCEPTIBILITY)):
            if i != groups.largest and name not in self.file.parameters:
                about = f"infections per contact in {groups.names[i]}, over those in "
                keys = _SUSCEPTIBILITY | {"about": about + groups.names[groups.largest]}
                self.added.append((name, Quantity.model_validate(keys)))
                self.record.susceptibility[name], factors[i] = groups.name, named(name)
        return factors

    def result(self, source: str) -> ModelFile:
        file, splitter, count = self.file, self.splitter, len(self.groups.every)
        check_size(
            f"{source}, with its strata",
            len(file.compartments) + len(splitter.compartments) * (count - 1),
            len(file.flows) + len(splitter.flows) * (count - 1),
        )
        between, one_way = movement.flows_between_groups(splitter, self.record)
        self.record.one_way = set(self._each(sorted(self.record.one_way), splitter.flows))
        self.record.one_way |= {name for name, _ in between if one_way}
        compartments, wholes = self._compartments()
        update: dict[str, object] = {
            "compartments": self._unique(compartments),
            "parameters": self._unique([*self._parameters(), *wholes, *self.added]),
            "flows": self._unique([*self._flows(), *between]),
            "infected": self._each(file.infected, splitter.compartments),
            "hosts": {k: self._each(v, splitter.compartments) for k, v in file.hosts.items()},
            "observe": self._series(),
            "levers": self._levers(),
            "plausible": self._plausible(),
            "control": splitter.whole(file.control),
            "outcomes": (*file.outcomes, *self._each(file.outcomes, splitter.compartments, False)),
        }
        update["let"] = self._unique(splitter.all_lets(update))
        totals = [(name, self._each(flows, splitter.flows)) for name, flows in file.totals.items()]
        for name, i in product(sorted(splitter.own_totals), self.groups.every):
            totals.append((self.groups.at(name, i), self._at(file.totals[name], splitter.flows, i)))
        return file.model_copy(update=update | {"totals": self._unique(totals)})

    def _unique(self, pairs: Iterable[tuple[str, Item]]) -> dict[str, Item]:
        found: dict[str, Item] = {}
        for name, item in pairs:
            if name in found:
                self.groups.refuse("levels", f"they make a second '{name}'. Rename one of the two.")
            found[name] = item
        return found

    def _at(self, names: Iterable[str], split: Collection[str], group: int) -> tuple[str, ...]:
        return tuple(self.groups.at(name, group) for name in names if name in split)

    def _each(
        self, names: Collection[str], split: Collection[str], others: bool = True
    ) -> tuple[str, ...]:
        """The names in each group in turn, and then those that are not split."""
        by_group = [name for i in self.groups.every for name in self._at(names, split, i)]
        return (*by_group, *(name for name in names if others and name not in split))

    def _compartments(self) -> tuple[list[tuple[str, Quantity]], list[tuple[str, Quantity]]]:
        """Those of the groups; and the whole population's initial values, as parameters."""
        file, splitter, groups = self.file, self.splitter, self.groups
        given = {name: each for name, each in self.given.items() if name in file.compartments}
        has_wholes = all(q.value.constant is not None for each in given.values() for q in each)
        parts, wholes = {}, []
        for name in splitter.compartments:
            base = file.compartments[name]
            whole = splitter.whole(base)
            if name not in given:
                parts[name] = splitter.following(name, base, 1, has_wholes)
            elif has_wholes:
                whole, parts[name] = splitter.stated(name, whole, given[name])
            else:
                parts[name] = [
                    splitter.quantity(base, i, splitter.at(each.value, i), each)
                    for i, each in enumerate(given[name])
                ]
            if has_wholes:
                wholes.append((name, whole))
            self.record.compartments[name] = groups.each(name)
        split = [(groups.at(n, i), parts[n][i]) for i, n in product(groups.every, parts)]
        others = [(n, q) for n, q in file.compartments.items() if n not in parts]
        return split + [(name, splitter.whole(each)) for name, each in others], wholes

    def _parameters(self) -> list[tuple[str, Quantity]]:
        splitter, found = self.splitter, []
        for name, base in self.file.parameters.items():
            whole = splitter.whole(base)
            parts: list[Quantity] = []
            if name in self.given:
                whole, parts = splitter.stated(name, whole, self.given[name])
                self.record.stated[name] = self.groups.name
            elif name in splitter.split:
                degree = splitter.sharing.term(named(name)).degree
                parts = splitter.following(name, base, degree)
            found += [(name, whole), *zip(self.groups.each(name), parts, strict=False)]
            if parts:
                self.record.group_parameters |= dict.fromkeys(self.groups.each(name), name)
        return found

    def _flows(self) -> list[tuple[str, Flow]]:
        file, splitter, groups = self.file, self.splitter, self.groups
        newborn = movement.births(file) if groups.stratum.ageing else []

        def end(compartment: str | None, group: int) -> str | None:
            is_split = compartment and compartment in splitter.compartments
            return groups.at(str(compartment), group) if is_split else compartment

        flows = []
        for i, name in product(groups.every, splitter.flows):
            flow = file.flows[name]
            update = {
                "source": end(flow.source, i),
                "target": end(flow.target, 0 if name in newborn else i),
                "rate": splitter.shared(flow.rate, 1, i),
            }
            flows.append((groups.at(name, i), flow.model_copy(update=update)))
        return flows + [
            (name, splitter.whole(flow))
            for name, flow in file.flows.items()
            if name not in splitter.flows
        ]

    def _series(self) -> dict[str, Observed]:
        """Each series for all groups together, and then its parts."""
        splitter, groups, record = self.splitter, self.groups, self.record
        wholes, parts = {}, {}
        for name, series in self.file.observe.items():
            counted = {"flow": splitter.flows, "level": splitter.compartments}
            update = {key: self._each(getattr(series, key), counted[key]) for key in counted}
            wholes[name] = splitter.whole(series).model_copy(update=update)
            if any(n not in counted[key] for key in counted for n in getattr(series, key)):
                continue
            if any(part in record.parts for part in groups.each(name)):
                continue  # an earlier stratum has a group of the same name, and keeps it
            whole = record.parts.get(name, Part(name, name))
            for i, part in enumerate(groups.each(name)):
                if part in self.file.observe:
                    groups.refuse("levels", f"they make the series '{part}'. Drop the file's own.")
                own = {key: self._at(getattr(series, key), counted[key], i) for key in counted}
                parts[part] = mapped(series, partial(splitter.at, group=i)).model_copy(update=own)
                group = (groups.division, groups.names[i])
                record.parts[part] = Part(part, whole.series, (*whole.levels, group))
        return wholes | parts

    def _levers(self) -> dict[str, Lever]:
        splitter, groups, levers = self.splitter, self.groups, {}
        for name, lever in self.file.levers.items():
            at_once = (*lever.at_once, *self._each(lever.at_once, splitter.split, False))
            levers[name] = lever.model_copy(update={"at_once": at_once})
        for name, i in self.group_levers:
            lever, group = levers[name], groups.names[i]
            # An effort in people, such as doses a week, all goes to the group.
            counts = any(splitter.sharing.term(named(n)).degree for n in lever.changed)
            share = groups.shares[i] if counts and lever.unit != "share" else ONE
            update: dict[str, object] = {
                key: {groups.at(n, i): splitter.at(e, i) for n, e in getattr(lever, key).items()}
                for key in ("set", "scale")
            }
            update |= {
                "about": f"{lever.about or name} ({groups.name}: {group})",
                "says": lever.says and f"{lever.says} ({groups.name}: {group})",
                "most": share * lever.most,
                "default": lever.default and share * lever.default,
                # What the file says of who gets the doses is about the whole population.
                "assumes": "" if lever.doses else lever.assumes,
            }
            levers[groups.at(name, i)] = lever.model_copy(update=update)
        return levers

    def _plausible(self) -> dict[str, Plausible]:
        splitter, checks = self.splitter, {}
        by_group = splitter.split & self.file.parameters.keys()
        for name, check in self.file.plausible.items():
            if not check.value.names & by_group:
                checks[name] = splitter.whole(check)
                continue
            for i, group in enumerate(self.groups.names):
                value = splitter.at(check.value, i)
                checks[f"{name} ({group})"] = check.model_copy(update={"value": value})
        return checks

"""Write a model's expressions and values for one group of a stratum, or for all of them together.

A value's name for the whole population stays, and each group's value is derived from it. So
whatever sets, estimates or scales `fatality` or `I` moves all the groups, and keeps their ratios.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import product

from poxfit.model.spec.equations import dependents, in_order, needed
from poxfit.model.spec.formulas.expressions import ONE, ZERO, Expression, named, number
from poxfit.model.spec.formulas.rewriting import Part, rewritten
from poxfit.model.spec.schema import ModelFile, Quantity
from poxfit.model.spec.strata.groups import Groups
from poxfit.model.spec.strata.sharing import OWN_TOTAL, SHARE, SIZE, SUMMED, VARYING, WHOLE, Sharing
from poxfit.model.spec.strata.transmission import unused


@dataclass
class Splitter:
    file: ModelFile
    groups: Groups
    compartments: list[str]  # those that are split
    parameters: Collection[str]  # they have a value in each group
    derived: Mapping[str, Expression]  # the parameters that follow from those
    susceptibility: Mapping[int, Expression]  # by group: what its mix() is multiplied by
    last: bool  # no stratum comes after this one

    def __post_init__(self) -> None:
        file, groups = self.file, self.groups
        self.flows = [
            name
            for name, flow in file.flows.items()
            if flow.is_tally or flow.source in self.compartments or flow.target in self.compartments
        ]
        self.written = {n: groups.in_order(by, f"let.{n}") for n, by in groups.stratum.let.items()}
        self.counts, self.sharing = self._least_sharing()
        self.lets = {n: each for n, each in self.sharing.definitions.items() if n in file.let}
        own = [name for name, each in self.lets.items() if each.uses("mix", OWN_TOTAL)]
        own += [*self.compartments, *self.parameters, *self.derived, *self.written, SHARE, SIZE]
        self.split = dependents(own, self.lets)
        self.mixed: dict[Expression, str] = {}  # each argument of mix(), with its `let` name
        self.own_totals: set[str] = set()

    def _least_sharing(self) -> tuple[list[str], Sharing]:
        """The parameters that count people, such as births: as such, less has to be shared out."""
        file = self.file
        lets = {name: file.let[name] for name in in_order(file.let) if name not in self.written}
        people = [file.flows[name].rate for name in self.flows]
        people += [file.compartments[name].value for name in self.compartments]

        def tried(counts: list[str], mixing_keeps_degree: bool) -> Sharing:
            definitions, sized = {**self.derived, **lets}, self.compartments + counts
            sharing = Sharing(file, definitions, sized, mixing_keeps_degree)
            for expression in people:
                sharing.shared(expression, 1)
            return sharing

        counts: list[str] = []
        best = min(tried([], True), tried([], False), key=lambda sharing: sharing.mismatch)
        for name in self.parameters:
            if file.parameters[name].unit != "share":
                trial = tried([*counts, name], best.mixing_keeps_degree)
                if trial.mismatch < best.mismatch:
                    counts, best = [*counts, name], trial
        return counts, best

    def shared(self, expression: Expression, degree: float, group: int) -> Expression:
        """At a group, as people (degree 1) or as a rate or a share (degree 0)."""
        return self.at(self.sharing.shared(expression, degree), group)

    def at(self, node: Expression, group: int) -> Expression:
        """With each name that differs by group replaced by that group's."""
        groups, operation, operands = self.groups, node.operation, node.operands
        if operation == "name":
            if node.leaf in (SHARE, SIZE):
                further = node.leaf == SIZE and not self.last
                return groups.shares[group] * node if further else groups.shares[group]
            return named(groups.at(node.leaf, group)) if node.leaf in self.split else node
        if operation == WHOLE:
            return self.whole(node)
        if operation == VARYING:
            return self.at(operands[0], group) * (operands[0] / operands[1])
        if operation == OWN_TOTAL:
            self.own_totals.add(operands[0].leaf)
            return named(groups.at(operands[0].leaf, group))
        if operation == SUMMED:
            summed = sum((self.shared(operands[0], 1, other) for other in groups.every), ZERO)
            return Expression(SUMMED, (summed,))  # further strata sum it over their groups too
        if operation == "mix":
            taken = {*self.file.let, *self.file.parameters, *self.mixed.values()}
            taken |= {name.partition("_")[0] for name in taken}
            name = self.mixed.setdefault(operands[0], unused("mixed", taken))
            met = (groups.mixing[group][j] * named(groups.at(name, j)) for j in groups.every)
            return self.susceptibility.get(group, ONE) * sum(met, ZERO)
        return Expression(operation, tuple(self.at(each, group) for each in operands), node.leaf)

    def whole(self, part: Part) -> Part:
        """Any part of the file, for the whole population: a compartment sums its groups."""

        def summed(node: Expression) -> Expression:
            if node.operation == "name" and node.leaf in self.compartments:
                return sum(map(named, self.groups.each(node.leaf)), ZERO)
            return node.operands[0] if node.operation in ("mix", VARYING) else node

        return rewritten(part, summed)

    def all_lets(self, users: object) -> list[tuple[str, Expression]]:
        """Each group's, and the whole population's where `users` need them. Call this last."""
        groups = self.groups
        lets = [
            (groups.at(name, i), self.at(self.lets[name], i))
            for i, name in product(groups.every, self.file.let)
            if name in self.lets and name in self.split
        ]
        for (name, given), i in product(self.written.items(), groups.every):
            lets.append((groups.at(name, i), self.at(given[i], i)))
        done = 0
        while done < len(self.mixed):  # a mix() within a mix() adds to them
            argument, name = list(self.mixed.items())[done]
            for i in groups.every:
                inner = self.at(argument, i)
                inner = inner if self.last else Expression("mix", (inner,))
                lets.append((groups.at(name, i), inner))
            done += 1
        used = needed(users, self.file.let)
        wholes = [name for name in self.file.let if name not in self.split or name in used]
        return lets + [(name, self.whole(self.file.let[name])) for name in wholes]

    def stated(
        self, name: str, base: Quantity, given: Sequence[Quantity]
    ) -> tuple[Quantity, list[Quantity]]:
        """The whole and each group's. The whole is their sum if they count people, else a mean."""
        groups = self.groups
        values = [self.whole(each.value) for each in given]
        counts = name in self.counts or name in self.compartments
        whole, factors = base, [ONE] * len(values)
        if not any(name in value.names for value in values):
            weights = [ONE] * len(values) if counts else groups.shares
            mean = sum((weights[i] * values[i] for i in groups.every), ZERO)
            if mean.constant is not None:
                mean = number(mean.constant)
            whole = base.model_copy(update={"value": mean, "required": False})
            if mean == ZERO:
                values = [(share if counts else ONE) * named(name) for share in groups.shares]
            else:
                factors = [value / mean for value in values]
                values = [value * (named(name) / mean) for value in values]
            highest = max(factor.constant or 1 for factor in factors)
            if base.unit == "share" and base.range and base.range[1] * highest > 1:
                whole = whole.model_copy(update={"range": (base.range[0], (1 - 1e-12) / highest)})
        parts = []
        for i, factor in enumerate(factors):
            part = self.quantity(base, i, values[i], given[i])
            has_prior = "prior" in given[i].model_fields_set
            if base.prior and name in self.file.parameters and factor.constant and not has_prior:
                prior = tuple(factor * self.whole(end) for end in base.prior)
                part = part.model_copy(update={"prior": prior})
            parts.append(part)
        return whole, parts

    def following(
        self, name: str, base: Quantity, degree: float, has_whole: bool = True
    ) -> list[Quantity]:
        """By the file's own formula in each group. A change to the whole is shared among them."""
        by_group = name in self.derived or name in self.compartments
        parts = []
        for i in self.groups.every:
            share = self.shared(ONE, degree, i)
            if not has_whole:
                value = self.shared(base.value, degree, i)
            elif by_group and base.value.names & self.split:
                change = Expression(WHOLE, (named(name) - self.whole(base.value),))
                value = self.shared(base.value, degree, i) + share * change
            else:
                value = share * named(name)
            parts.append(self.quantity(base, i, value))
        return parts

    def quantity(
        self, base: Quantity, group: int, value: Expression, given: Quantity | None = None
    ) -> Quantity:
        """A group's, with any keys that the stratum has `given` it."""
        about = f"{base.about} ({self.groups.names[group]})" if base.about else ""
        keys = {"about": about, "prior": None, "varies": False, "required": False}
        if given:
            keys |= {key: getattr(given, key) for key in given.model_fields_set}
        return base.model_copy(update=keys | {"value": value})

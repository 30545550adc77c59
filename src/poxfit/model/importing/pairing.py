"""Pair what leaves one compartment with what enters another. The equations stay exactly as given.

Terms are compared as they are written, and brackets and definitions are opened only where that
finds no pair. So a flow's rate reads as it does in the paper.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain, combinations, islice

import numpy as np

from poxfit.model.export.text import written
from poxfit.model.importing.system import NameHint, Transfer, WrittenSystem
from poxfit.model.importing.terms import (
    PRIME,
    Fingerprints,
    Term,
    added,
    complement,
    factored,
    is_sum,
    rejoined,
    terms_of,
    without,
)
from poxfit.model.spec.formulas.expressions import Expression, named

MOST_OPENINGS = 12
MOST_TERMS = 500  # of one equation, with its brackets opened
MOST_SUMS = 2000  # of terms, tried for one compartment
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class EquationTerm:
    """A term in the equation of a compartment."""

    compartment: str
    term: Term


def pair(system: WrittenSystem) -> list[Transfer]:
    pairing = _Pairing(system)
    # A running total of cases repeats a term, and must not take it from the people that it counts.
    used = system.states_in(*system.changes.values(), *(flow.rate for flow in system.transfers))
    people = {n for n in system.initial if n in used or not system.is_named(n, NameHint.COUNTER)}
    pairing.match(used)
    for _ in range(MOST_OPENINGS):
        if not pairing.open_all():
            break
        pairing.match(used)
    pairing.match(people)
    pairing.match_shares(people, used)
    pairing.match(system.initial)
    return pairing.result()


class _Pairing:
    def __init__(self, system: WrittenSystem):
        self.system, self.fingerprint = system, Fingerprints(system)
        self.moves: list[tuple[str, EquationTerm]] = []  # each gain with its source
        self.left: list[EquationTerm] = []
        for name, change in system.changes.items():
            terms = self._with_one_sign(terms_of(change), name)
            if system.discrete:
                terms = self._less_those_who_stay(terms, named(name))
            self.left += [EquationTerm(name, term) for term in self._with_net_gains(terms, name)]

    def _with_one_sign(self, terms: list[Term], own: str, depth: int = 0) -> list[Term]:
        """`(beta * S - gamma) * I` is a gain and a loss, and is never one flow."""
        found = []
        for term in terms:
            for position, factor in enumerate(term.above):
                inside = self.system.lets.get(factor.leaf, factor)
                parts = terms_of(inside)
                has_loss = self.system.states_in(inside) and any(p.sign < 0 for p in parts)
                if has_loss and depth < MOST_OPENINGS and not self._stays_shut(term, position, own):
                    found += self._with_one_sign(term.opened(position, inside), own, depth + 1)
                    break
            else:
                found.append(term)
            if len(found) > MOST_TERMS:
                raise ValueError(f"the equation of {own} has over {MOST_TERMS} terms. Shorten it.")
        return found

    def _stays_shut(self, term: Term, position: int, own: str) -> bool:
        """Whether a bracket is one quantity: a share that is left, or a population."""
        factor, states_in = term.above[position], self.system.states_in
        parts = terms_of(self.fingerprint.derived.get(factor.leaf, factor))
        others = without(term.above, [factor])
        factor_names = {part.size.leaf for part in parts}
        plus = [part for part in parts if part.sign > 0]
        are_bare = all(part.size.operation in ("name", "number") for part in parts)
        if len(plus) == len(parts):  # births in proportion to everyone are no transfers
            return term.sign > 0 and are_bare and len(parts) > 1 and own in factor_names
        is_rest = len(plus) == 1 and not plus[0].above and not plus[0].below  # 1 - p
        if not states_in(factor):
            return is_rest or (bool(plus) and own not in states_in(*others))
        is_stock = len(plus) == 1 and plus[0].size.leaf not in self.system.initial  # N - I - R
        return bool(states_in(*others)) and (is_rest or (is_stock and are_bare))

    def _less_those_who_stay(self, terms: list[Term], own: Expression) -> list[Term]:
        """From the next value of a compartment to its change."""
        staying = [term for term in terms if term.sign > 0 and own in term.above and not term.below]
        if not staying:
            return [*terms, Term(-1, (own,))]
        stay = min(staying, key=lambda t: (len(self.system.states_in(t.size)), len(t.above)))
        shares = without(stay.above, [own])
        # 1 - a b = (1 - a) + a (1 - b)
        leaving = [
            Term(-part.sign, (*shares[:i], *part.above, own), part.below)
            for i, share in enumerate(shares)
            for part in complement(share)
        ]
        return [term for term in terms if term is not stay] + leaving

    def _with_net_gains(self, terms: list[Term], own: str) -> list[Term]:
        """In `sigma * E - p * sigma * E`, nobody leaves: fewer arrive."""
        states_in, terms = self.system.states_in, list(terms)
        for loss in [term for term in terms if term.sign < 0]:
            states = states_in(loss.size)
            varying = sorted(map(repr, filter(states_in, loss.above)))
            for gain in terms:
                alike = sorted(map(repr, filter(states_in, gain.above))) == varying
                if states and own not in states and gain.sign > 0 and alike:
                    terms[terms.index(gain)] = factored([gain, loss])
                    terms.remove(loss)
                    break
        return terms

    def open_all(self) -> bool:
        """Open one bracket or definition in each term that has no pair. False if there is none."""
        opened = [replace(e, term=term) for e in self.left for term in self._opened(e)]
        changed = [e.term for e in opened] != [e.term for e in self.left]
        if changed and max(Counter(e.compartment for e in opened).values(), default=0) < MOST_TERMS:
            self.left = opened
            return True
        return False

    def _opened(self, entry: EquationTerm) -> list[Term]:
        term, derived = entry.term, self.fingerprint.derived
        for is_bracket in (True, False):
            for position, factor in enumerate(term.above):
                can_open = is_sum(factor) if is_bracket else factor.leaf in derived
                if can_open and not self._stays_shut(term, position, entry.compartment):
                    return term.opened(position, derived.get(factor.leaf, factor))
        return [term]

    def _sides(self, takers: Collection[str]) -> tuple[list[EquationTerm], list[EquationTerm]]:
        gains = [e for e in self.left if e.term.sign > 0 and e.compartment in takers]
        return gains, [e for e in self.left if e.term.sign < 0]

    def _move(self, losses: Collection[EquationTerm], gains: Collection[EquationTerm]) -> None:
        source = next(iter(losses)).compartment
        self.moves += [(source, gain) for gain in gains if gain.compartment != source]
        gone = {*losses, *gains}
        self.left = [entry for entry in self.left if entry not in gone]

    def match(self, takers: Collection[str]) -> None:
        """Pair equal terms, and then equal sums of terms."""
        gains, losses = self._sides(takers)
        sizes = {entry: self.fingerprint(entry.term.size) for entry in (*gains, *losses)}
        states = {entry: self.system.states_in(entry.term.size) for entry in sizes}
        waiting = defaultdict(list)
        for gain in gains:
            waiting[sizes[gain]].append(gain)
        for loss in sorted(losses, key=lambda loss: loss.compartment not in states[loss]):
            if equal := waiting[sizes[loss]]:
                self._move([loss], [equal.pop(0)])

        def sums(entries: list[EquationTerm]) -> Iterator[tuple[int, tuple[EquationTerm, ...]]]:
            groups = chain(*(combinations(entries, n) for n in range(1, min(len(entries), 8) + 1)))
            for group in chain(islice(groups, MOST_SUMS), [tuple(entries)] if entries else []):
                yield sum(sizes[entry] for entry in group) % PRIME, group

        for source in self.system.initial:
            while True:
                gains, losses = self._sides(takers)
                own = [loss for loss in losses if loss.compartment == source]
                leaving = dict(reversed(list(sums(own))))
                near = [
                    gain
                    for gain in gains
                    if gain.compartment != source
                    and (source in states[gain] or any(states[gain] == states[o] for o in own))
                ]
                found = next((each for each in sums(near) if each[0] in leaving), None)
                if found is None:
                    break
                self._move(leaving[found[0]], found[1])

    def match_shares(self, takers: Collection[str], first: Collection[str]) -> None:
        """`p * gamma * I` is a share of `gamma * I`, if p is at most 1. The rest is an exit."""
        for loss in self._sides(takers)[1]:
            taken, total = [], 0.0
            for gain in sorted(self._sides(takers)[0], key=lambda g: g.compartment not in first):
                share = self._share(gain, loss)
                if share is not None and total + share <= 1 + ROUNDING:
                    taken.append(gain)
                    total += share
            if taken:
                rest = factored([-loss.term, *(-gain.term for gain in taken)])
                self._move([loss], taken)
                self.left.append(EquationTerm(loss.compartment, -rest))
                if total < 1 - ROUNDING:
                    self.system.remarks.append(
                        f"{loss.compartment} loses {written(loss.term.size)}, of which "
                        f"{written(rest.size)} arrives nowhere. Do they die, or is it a slip?"
                    )

    def _share(self, gain: EquationTerm, loss: EquationTerm) -> float | None:
        ours, theirs = gain.term, loss.term
        if gain.compartment == loss.compartment or not self.system.states_in(theirs.size):
            return None
        lacking = Term(1, without(theirs.above, ours.above), without(theirs.below, ours.below))
        extra = Term(1, without(ours.above, theirs.above), without(ours.below, theirs.below))
        if lacking.size.names or self.system.states_in(extra.size):
            return None
        with np.errstate(all="ignore"):
            share = float(extra.size.evaluate(self.system.values) / lacking.size.evaluate({}))
        return share if share >= 0 else None

    def result(self) -> list[Transfer]:
        moved: dict[tuple[str | None, str | None, bool], list[Term]] = defaultdict(list)
        for source, gain in self.moves:
            moved[source, gain.compartment, False].append(gain.term)
        background = self._background()
        for entry in self.left:
            # Importation is kept apart from what depends on the compartments.
            if entry.term.sign > 0:
                varies = bool(self.system.states_in(entry.term.size))
                moved[None, entry.compartment, varies].append(entry.term)
            else:
                is_other = self._per_person(entry) not in background
                moved[entry.compartment, None, is_other].append(entry.term)
        flows = list(self.system.transfers)
        for (origin, target, _), terms in moved.items():
            total = factored([term if target else -term for term in rejoined(terms)])
            flows.append(Transfer(origin, target, added([total])))
        return sorted(flows, key=lambda flow: (flow.target is None, flow.source is None))

    def _per_person(self, entry: EquationTerm) -> int:
        return self.fingerprint(Expression("/", (entry.term.size, named(entry.compartment))))

    def _background(self) -> set[int]:
        """Rates at which people leave the uninfected too. Deaths from the disease are not these."""
        infectable = [
            n for n in self.system.initial if self.system.is_named(n, NameHint.SUSCEPTIBLE)
        ]
        sources = infectable or list(self.system.initial)[:1]
        own = [e for e in self.left if len(self.system.states_in(e.term.size)) == 1]
        return {self._per_person(entry) for entry in own if entry.compartment in sources}

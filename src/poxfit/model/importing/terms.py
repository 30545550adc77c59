"""The terms of an equation: how to take them apart, compare them and put them together."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, reduce
from typing import Any

from poxfit.model.importing.system import WrittenSystem
from poxfit.model.spec.equations import in_order
from poxfit.model.spec.formulas.expressions import NUMERIC, ONE, ZERO, Expression

PRIME = 2**127 - 1
Factors = tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Term:
    """Plus or minus a product over a product."""

    sign: int
    above: Factors
    below: Factors = ()
    whole: "Term | None" = None  # the term that it is a part of
    siblings: int = 1  # the number of that term's parts

    @cached_property
    def size(self) -> Expression:
        """Without its sign."""
        top = reduce(lambda a, b: Expression("*", (a, b)), self.above or (ONE,))
        return reduce(lambda a, b: Expression("/", (a, b)), self.below, top)

    def __neg__(self) -> "Term":
        return Term(-self.sign, self.above, self.below)

    def opened(self, position: int, inside: Expression) -> list["Term"]:
        """With one factor replaced by `inside`, and multiplied out."""
        before, after, parts = self.above[:position], self.above[position + 1 :], terms_of(inside)
        return [
            Term(
                self.sign * part.sign,
                (*before, *part.above, *after),
                (*part.below, *self.below),
                whole=self,
                siblings=len(parts),
            )
            for part in parts
        ]


def is_sum(expression: Expression) -> bool:
    return expression.operation in ("+", "-")


def terms_of(expression: Expression) -> list[Term]:
    """As they are written: brackets within a product stay shut."""
    if is_sum(expression):
        left, right = map(terms_of, expression.operands)
        return left + (right if expression.operation == "+" else [-term for term in right])
    term = _product(expression)
    if ZERO in term.above:
        return []
    if len(term.above) == 1 and is_sum(term.above[0]) and not term.below:
        return [each if term.sign > 0 else -each for each in terms_of(term.above[0])]
    return [term]


def _product(expression: Expression) -> Term:
    if expression.operation == "negate":
        return -_product(expression.operands[0])
    if expression.operation not in ("*", "/"):
        return Term(1, () if expression == ONE else (expression,))
    left, right = map(_product, expression.operands)
    if expression.operation == "/":
        right = Term(right.sign, right.below, right.above)
    return Term(left.sign * right.sign, left.above + right.above, left.below + right.below)


def added(terms: Iterable[Term]) -> Expression:
    first, *rest = sorted(terms, key=lambda term: -term.sign) or [Term(1, (ZERO,))]
    total = first.size if first.sign > 0 else Expression("negate", (first.size,))
    for term in rest:
        total = Expression("+" if term.sign > 0 else "-", (total, term.size))
    return total


def rejoined(terms: Sequence[Term]) -> list[Term]:
    """Where all the parts of a term are there, that term as it was written."""
    counts = Counter(term.whole for term in terms)
    joined = [
        term.whole if term.whole and counts[term.whole] == term.siblings else term for term in terms
    ]
    return list(terms) if joined == list(terms) else rejoined(list(dict.fromkeys(joined)))


def without(factors: Factors, taken: Iterable[Expression]) -> Factors:
    left = list(factors)
    for factor in taken:
        if factor in left:
            left.remove(factor)
    return tuple(left)


def factored(terms: Sequence[Term]) -> Term:
    """Their sum as one term, with what they have in common outside a bracket."""
    if len(terms) == 1:
        return terms[0]
    above, below = terms[0].above, terms[0].below
    for term in terms:
        above = without(above, without(above, term.above))
        below = without(below, without(below, term.below))
    rests = [Term(t.sign, without(t.above, above), without(t.below, below)) for t in terms]
    inside = _product(added(_cancelled(terms_of(added(rests)))))
    place = next((i for i, factor in enumerate(terms[0].above) if factor not in above), 0)
    return Term(inside.sign, (*above[:place], *inside.above, *above[place:]), inside.below + below)


def _cancelled(terms: list[Term]) -> list[Term]:
    kept: list[Term] = []
    for term in terms:
        if opposite := [k for k in kept if k.size == term.size and k.sign != term.sign]:
            kept.remove(opposite[0])
        else:
            kept.append(term)
    return kept


def complement(share: Expression) -> list[Term]:
    """The terms of 1 minus it."""
    if not is_sum(share):
        return [Term(1, (Expression("-", (ONE, share)),))]
    return _cancelled([Term(1, ()), *(-term for term in terms_of(share))])


def _hashed(*parts: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()) % PRIME


def _number(value: float) -> int:
    fraction = Fraction(repr(float(value)))
    return fraction.numerator * pow(fraction.denominator, -1, PRIME) % PRIME


def _power(base: int, exponent: int) -> int:
    return pow(base, exponent, PRIME) if exponent < 100 else _hashed("**", base, exponent)


def _opaque(function: str) -> Callable[..., int]:
    return lambda *values: _hashed(function, sorted(values))


_MODULAR: dict[str, Callable[..., Any]] = {name: _opaque(name) for name in NUMERIC} | {
    "number": _number,
    "negate": lambda a: -a % PRIME,
    "+": lambda a, b: (a + b) % PRIME,
    "-": lambda a, b: (a - b) % PRIME,
    "*": lambda a, b: a * b % PRIME,
    "/": lambda a, b: a * pow(b, -1, PRIME) % PRIME if b else _hashed("/", a),
    "**": _power,
}


class Fingerprints:
    """Tells equal expressions, however they are written (Schwartz 1980; Zippel 1979).

    Each is worked out exactly, modulo a large prime, at one arbitrary point. So parameters that
    happen to have the same value stay apart, and no small term is lost to rounding.
    """

    def __init__(self, system: WrittenSystem):
        self._point = {name: _hashed(name) for name in ("t", *system.initial, *system.parameters)}
        derived = {
            name: value
            for name, value in system.parameters.items()
            if value.names and value.names <= system.parameters.keys()
        }
        for name in in_order(derived | system.lets):
            self._point[name] = self((derived | system.lets)[name])
        self.derived = derived | system.lets  # the names that stand for their definitions

    def __call__(self, expression: Expression) -> int:
        return int(expression.evaluate(self._point, _MODULAR))

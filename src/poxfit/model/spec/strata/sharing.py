"""Share out, among the groups, what a model file states for the whole population.

`gamma * I` holds for a group as it stands, but 100 doses a day do not, and neither does the
`beta * S * I` of mass action. This is dimensional analysis. Each term has a degree, the power of
the group's size with which it grows: 1 for `gamma * I`, 0 for the doses, 2 for mass action. Where
a degree is not the one that is needed, the group's share makes up the difference. So groups that
are alike add up to the plain model, whatever its rates.
"""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from poxfit.model.spec.equations import dependents
from poxfit.model.spec.formulas.expressions import ONE, ZERO, Expression, named, number
from poxfit.model.spec.schema import ModelFile

# Names and nodes that no file can hold. `Splitter.at` replaces them.
SHARE = "share of the group"
SIZE = "share of the whole"  # through all strata
SUMMED = "summed"  # over the groups
OWN_TOTAL = "own total"  # a group's part of one of the `totals`
VARYING = "varying"  # a parameter by group, and the value at time 0 of the whole that it follows
WHOLE = "whole"  # stays that of the whole population through further strata
_SUMS = ("+", "-")


class HomogeneousTerm(NamedTuple):
    expression: Expression
    degree: float
    as_written: bool = False  # it names a group, or mixes people: its author has done the sharing


class Sharing:
    """`people` have degree 1. The `definitions` come each after those that it uses."""

    def __init__(
        self,
        file: ModelFile,
        definitions: Mapping[str, Expression],
        people: Collection[str],
        mixing_keeps_degree: bool,
    ) -> None:
        self.file, self.mixing_keeps_degree = file, mixing_keeps_degree
        self.mismatch = 0.0  # how much had to be made up so far
        lets = {name: each for name, each in definitions.items() if name in file.let}
        self.from_totals = dependents(file.totals, lets)
        plain = ["t", SHARE, *file.compartments, *file.parameters, *file.totals]
        self.terms = {name: HomogeneousTerm(named(name), 0) for name in plain}
        self.terms |= {name: HomogeneousTerm(named(name), 1) for name in (*people, SIZE)}
        for name, flows in file.totals.items():
            if all(file.flows[flow].is_tally for flow in flows):  # each group counts its own doses
                self.terms[name] = HomogeneousTerm(Expression(OWN_TOTAL, (named(name),)), 1)
        self.definitions: dict[str, Expression] = {}  # shared out
        for name, expression in definitions.items():
            term = self.term(expression)
            self.definitions[name] = term.expression
            self.terms[name] = term._replace(expression=named(name))

    def shared(self, expression: Expression, degree: float) -> Expression:
        return self._raised(self.term(expression), degree)

    def term(self, node: Expression) -> HomogeneousTerm:
        operation = node.operation
        if operation == "name":
            return self.terms.get(node.leaf, HomogeneousTerm(node, 0, as_written=True))
        if not node.operands or operation in (WHOLE, SUMMED, "step"):
            return HomogeneousTerm(node, 0)
        if operation == VARYING:
            return self.term(node.operands[0])._replace(expression=node)
        if operation in (*_SUMS, "min", "max"):
            return self._alike(node)
        parts = [self.term(operand) for operand in node.operands]
        operands = [part.expression for part in parts]
        degree, as_written = parts[0].degree, any(part.as_written for part in parts)
        if operation in ("*", "/"):
            degree += parts[1].degree if operation == "*" else -parts[1].degree
        elif operation == "mix":
            as_written |= degree != 0
            degree *= self.mixing_keeps_degree
        elif operation == "**" and (power := node.operands[1].constant) is not None:
            degree *= power
        elif operation != "negate":
            operands, degree = [self._raised(part, 0) for part in parts], 0
        return HomogeneousTerm(Expression(operation, tuple(operands)), degree, as_written)

    def _raised(self, term: HomogeneousTerm, degree: float) -> Expression:
        missing = degree - term.degree
        if term.expression == ZERO or not missing:
            return term.expression
        self.mismatch += abs(missing)
        if term.as_written:
            return term.expression
        factor = named(SHARE)
        if abs(missing) != 1:
            factor = Expression("**", (factor, number(abs(missing))))
        return factor * term.expression if missing > 0 else term.expression / factor

    def _alike(self, node: Expression) -> HomogeneousTerm:
        """A sum, or a min or max, whose terms need one degree."""
        kinds = _SUMS if node.operation in _SUMS else (node.operation,)
        parts = [self.term(each) for each in _terms(node, kinds)]
        if kinds == _SUMS and parts[0].degree == 0 and self._is_parameters(parts[0].expression):
            # A common stock is drawn on by all groups together.
            parts = [
                HomogeneousTerm(p.expression.operands[0], 0)
                if p.expression.operation == OWN_TOTAL
                else p
                for p in parts
            ]
        # The group's own number of people, such as its doses or its stock.
        own = [p.expression for p in parts if p.degree == 1 and self._is_parameters(p.expression)]
        if kinds == ("min",) and len(parts) == 2:  # or what the group asks of a stock
            own = own or [part.expression for part in parts if part.degree == 1]
        if own:
            parts = [self._beside(part, own[0], node.operation) for part in parts]
        degree = max((part.degree for part in parts if part.expression != ZERO), default=0)
        if kinds == _SUMS and parts[0].expression == ONE:  # 1 + I / K has no unit
            degree = 0
        raised = iter([self._raised(part, degree) for part in parts])

        def rebuilt(each: Expression) -> Expression:
            if each.operation not in kinds:
                return next(raised)
            return Expression(each.operation, tuple(map(rebuilt, each.operands)))

        return HomogeneousTerm(rebuilt(node), degree, any(part.as_written for part in parts))

    def _is_parameters(self, expression: Expression) -> bool:
        return expression.names <= self.file.parameters.keys()

    def _beside(self, part: HomogeneousTerm, own: Expression, operation: str) -> HomogeneousTerm:
        """A term from the `totals`, where it meets a group's own number of people."""
        expression = part.expression
        if part.degree or not expression.names & self.from_totals:
            return part
        if expression.leaf in self.file.totals:
            return HomogeneousTerm(Expression(OWN_TOTAL, (expression,)), 1)
        if operation != "min":
            return part
        # What is left of a common stock goes to those who ask for it.
        self.mismatch += 1
        asked = Expression("max", (Expression(SUMMED, (own,)), number(1e-300)))
        return HomogeneousTerm(own / asked * expression, 1)


def _terms(node: Expression, kinds: tuple[str, ...]) -> Iterator[Expression]:
    for operand in node.operands:
        yield from _terms(operand, kinds) if operand.operation in kinds else [operand]

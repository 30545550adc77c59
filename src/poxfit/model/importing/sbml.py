"""Read a system from SBML. libsbml parses it; its mathematics is copied node by node, never run."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from typing import Any

import libsbml

from poxfit.documents import validate
from poxfit.durations import DAYS
from poxfit.model.export.sbml import ANNOTATION, NODES
from poxfit.model.export.text import as_keys
from poxfit.model.importing.system import (
    REWRITTEN,
    Transfer,
    WrittenSystem,
    split_by_time,
    unused_name,
)
from poxfit.model.importing.terms import Term, added, terms_of, without
from poxfit.model.spec.formulas.expressions import NAME, ONE, ZERO, Expression, named, number, parse
from poxfit.model.spec.formulas.rewriting import substituted
from poxfit.model.spec.overlay import Document
from poxfit.model.spec.schema import ModelFile

MOST_NODES = 200_000  # functions that call functions can unfold without end
_OPERATIONS = {node: name for name, node in NODES.items()} | {libsbml.AST_POWER: "**"}
_CONSTANTS = {libsbml.AST_CONSTANT_PI: math.pi, libsbml.AST_CONSTANT_E: math.e}
_OF_TWO = {
    "root": parse("y^(1 / x)"),
    "log": parse("log(y) / log(x)"),
    "or": parse("x + y - x * y"),
}
Scope = Mapping[str, Callable[[], Expression]]


def read_sbml(text: str) -> WrittenSystem:
    """Raises ValueError with a sentence for the user."""
    if "<!ENTITY" in text:
        raise ValueError("XML entities cannot be imported. Save the file without them.")
    document = libsbml.readSBMLFromString(text)
    model, log = document.getModel(), document.getErrorLog()
    faults = [log.getError(i) for i in range(log.getNumErrors())]
    if fault := next((e for e in faults if e.isFatal() or e.isXML() or model is None), None):
        raise ValueError(f"line {fault.getLine()}: this is not SBML ({fault.getShortMessage()}).")
    if model is None:
        raise ValueError("it holds no model. Export it again.")
    if unsupported := list(dict.fromkeys(_unsupported(document))):
        raise ValueError(
            f"it has {', '.join(unsupported[:8])}, which cannot be imported. Take that out. "
            "Write a change at a time as a rule, with piecewise on time."
        )
    try:
        return _Reader(model).system()
    except KeyError as name:
        raise ValueError(f"{name} is used, but not defined. Define it.") from None


def _unsupported(document: Any) -> Iterator[str]:
    model = document.getModel()
    yield from (f"the event '{each.getName() or each.getId()}'" for each in model.events)
    yield from ("an algebraic rule" for rule in model.rules if rule.isAlgebraic())
    for package in ("comp", "multi", "qual", "spatial", "distrib", "arrays", "fbc"):
        if document.isPackageEnabled(package) and document.getPackageRequired(package):
            yield f"the package '{package}'"
    if any(each.isSetConversionFactor() for each in (model, *model.species)):
        yield "a conversion factor"
    for space in model.compartments:
        if model.getRuleByVariable(space.getId()):
            yield f"a changing volume ('{space.getId()}')"
    for reaction in model.reactions:
        if reaction.getFast():
            yield f"the fast reaction '{reaction.getId()}'"
        if not (reaction.isSetKineticLaw() and reaction.getKineticLaw().isSetMath()):
            yield f"a reaction without a rate ('{reaction.getId()}')"
        for part in (*reaction.reactants, *reaction.products):
            rule = model.getRuleByVariable(part.getId()) or model.getInitialAssignment(part.getId())
            if part.isSetStoichiometryMath() or rule:
                yield f"a formula for a stoichiometry ('{reaction.getId()}')"


class _Reader:
    def __init__(self, model: Any):
        self.model, self.nodes = model, 0
        self.names: dict[str, str] = {}  # by identifier
        self.about: dict[str, str] = {}
        self.starts: dict[str, Expression] = {}
        self.scope: dict[str, Callable[[], Expression]] = {}
        for space in model.compartments:
            size = space.getSize() if space.isSetSize() else 1
            self.scope[space.getId()] = partial(number, size)
            if size != 1 or model.getInitialAssignment(space.getId()):
                self.scope[space.getId()] = self._declared(space, number(size))
        self.species: set[str] = set()  # those that reactions change
        self.volumes: dict[str, Expression] = {}  # of those among them that are concentrations
        for each in model.species:
            self._declare_species(each)
        for each in model.parameters:
            value = each.getValue() if each.isSetValue() else math.nan
            self.scope[each.getId()] = self._declared(each, number(value))
        for reaction in model.reactions:
            law = reaction.getKineticLaw()
            own = law.getListOfLocalParameters() if model.getLevel() > 2 else law.parameters
            local = {
                each.getId(): self._declared(each, number(each.getValue()), True) for each in own
            }
            self.scope[reaction.getId()] = partial(self._rate, law, local)

    def _declare_species(self, species: Any) -> None:
        """Reactions move amounts, so a compartment holds the amount: its people."""
        identifier, volume = species.getId(), self.scope[species.getCompartment()]()
        is_given = species.getBoundaryCondition() or species.getConstant()
        if not (is_given or self.model.getRuleByVariable(identifier)):
            self.species.add(identifier)
        in_amounts = species.getHasOnlySubstanceUnits()
        is_concentration = species.isSetInitialConcentration()
        start = number(
            species.getInitialConcentration() if is_concentration else species.getInitialAmount()
        )
        if volume != ONE and is_concentration == (in_amounts or identifier in self.species):
            start = Expression("*" if is_concentration else "/", (start, volume))
        self.scope[identifier] = name = self._declared(species, start)
        if volume != ONE and identifier in self.species and not in_amounts:
            self.volumes[identifier] = volume
            self.scope[identifier] = partial(Expression, "/", (name(), volume))

    def _declared(self, element: Any, start: Expression, local: bool = False) -> Any:
        """Its name is kept where it can stand in a formula. Editors make up the identifiers."""
        identifier, title = element.getId(), element.getName().strip()
        is_made_up = "_" in identifier or identifier.startswith("mw")
        wanted = title if is_made_up and re.fullmatch(NAME, title) else identifier
        name = unused_name(wanted, self.starts)
        self.starts[name] = start
        if not local:
            self.names[identifier] = name
        if title not in ("", name):
            self.about[name] = title
        return partial(named, name)

    def _rate(self, law: Any, local: Scope) -> Expression:
        return self.formula(law.getMath(), {**self.scope, **local})

    def formula(self, node: Any, scope: Scope) -> Expression:
        self.nodes += 1
        if node is None or self.nodes > MOST_NODES:
            raise ValueError("a formula is missing, or too long. Check the file in its editor.")
        kind, children = node.getType(), [node.getChild(i) for i in range(node.getNumChildren())]
        if kind == libsbml.AST_NAME_TIME:
            return named("t")
        if kind == libsbml.AST_NAME:
            return scope[node.getName()]()
        if node.isNumber() or kind in _CONSTANTS:
            return number(_CONSTANTS.get(kind, node.getValue()))
        if kind == libsbml.AST_FUNCTION and (
            own := self.model.getFunctionDefinition(node.getName())
        ):
            arguments = [own.getArgument(i).getName() for i in range(own.getNumArguments())]
            values = [partial(self.formula, child, scope) for child in children]
            return self.formula(own.getBody(), dict(zip(arguments, values, strict=False)))
        return _applied(node, [self.formula(child, scope) for child in children])

    def system(self) -> WrittenSystem:
        model, names, definitions = self.model, self.names, dict(self.starts)
        changes: dict[str, Expression] = {}
        for each in model.initial_assignments:
            start = (
                self.formula(each.getMath(), self.scope),
                self.volumes.get(each.getSymbol(), ONE),
            )
            definitions[names[each.getSymbol()]] = _without_ones(Expression("*", start))
        rules: dict[str, Expression] = {}
        for rule in model.rules:
            kept = changes if rule.isRate() else rules
            kept[names[rule.getVariable()]] = self.formula(rule.getMath(), self.scope)
        exported = _exported(model)
        transfers = []
        for reaction in model.reactions:
            net, rate = self._net(reaction), self.scope[reaction.getId()]()
            ends = {count: name for name, count in net.items()}
            rate = rate if exported else added(map(_reduced, terms_of(rate)))
            # Others write a transfer as an exit and a birth too, so theirs are paired.
            is_flow = ends.keys() == {-1, 1} or (exported and ends.keys() <= {-1, 1})
            if is_flow and len(ends) == len(net):
                title = reaction.getName() or reaction.getId()
                transfers.append(Transfer(ends.get(-1), ends.get(1), rate, title))
                continue
            for name, count in net.items():
                change = changes.get(name, ZERO), Expression("*", (number(abs(count)), rate))
                changes[name] = Expression("+" if count > 0 else "-", change)
        states = {*(names[each] for each in self.species), *changes}
        initial = {name: definitions.pop(name) for name in self.starts if name in states}
        constant, lets = ({}, rules) if exported else split_by_time(rules, initial)
        parameters = {n: each for n, each in (definitions | constant).items() if n not in lets}
        return WrittenSystem(
            initial,
            parameters,
            lets,
            changes,
            transfers,
            time_unit=_time_unit(model),
            title=model.getName(),
            about=self.about,
            remarks=["The sizes are amounts: concentration times volume."] if self.volumes else [],
            exported=exported,
        )

    def _net(self, reaction: Any) -> dict[str, float]:
        """What each compartment gains each time that the reaction takes place."""
        net: dict[str, float] = defaultdict(float)
        for sign, parts in ((-1, reaction.reactants), (1, reaction.products)):
            for part in (part for part in parts if part.getSpecies() in self.species):
                count = part.getStoichiometry()
                net[self.names[part.getSpecies()]] += sign * (1 if math.isnan(count) else count)
        return {name: count for name, count in net.items() if count}


def _exported(model: Any) -> Document:
    annotation = model.getAnnotation()
    if annotation is None or not annotation.hasChild(ANNOTATION):
        return {}
    stored = json.loads(annotation.getChild(ANNOTATION).getChild(0).getCharacters())
    keys: Document = as_keys(validate(ModelFile, stored, "its annotation"))
    return keys | {"extends": None}


def _reduced(term: Term) -> Term:
    """Editors multiply a rate by the volume, and divide by it again."""
    return Term(term.sign, without(term.above, term.below), without(term.below, term.above))


def _applied(node: Any, parts: list[Expression]) -> Expression:
    """A condition becomes 1 where it holds, and else 0."""
    kind, word = node.getType(), node.getName() or ""
    if kind == libsbml.AST_FUNCTION_DELAY:
        word = "delay"
    known = dict(zip("xy", parts, strict=False))
    if node.isRelational():
        if named("t") not in parts or word in ("eq", "neq") or len(parts) != 2:
            raise ValueError(
                f"the condition `{libsbml.formulaToL3String(node)}` cannot be imported. "
                "Use before or after a time, min or max."
            )
        is_later = word.startswith("g") == (parts[0] == named("t"))
        when = parts[1] if parts[0] == named("t") else parts[0]
        return substituted(parse("step(x)" if is_later else "1 - step(x)"), {"x": when})
    if kind == libsbml.AST_FUNCTION_PIECEWISE:
        result = parts.pop() if len(parts) % 2 else ZERO
        for value, holds in zip(parts[-2::-2], parts[::-2], strict=True):
            choice = parse("x * y" if result == ZERO else "x * y + z * (1 - y)")
            result = _without_ones(substituted(choice, {"x": value, "y": holds, "z": result}))
        return result
    if kind == libsbml.AST_MINUS and len(parts) == 1:
        return Expression("negate", tuple(parts))
    if kind == libsbml.AST_FUNCTION_ROOT and parts[:-1] in ([], [number(2)]):
        return Expression("sqrt", (parts[-1],))
    if len(parts) == 2 and word in _OF_TWO:
        return substituted(_OF_TWO[word], known)
    if len(parts) == 1 and word in REWRITTEN:
        return substituted(REWRITTEN[word], known)
    operation = "*" if word == "and" else _OPERATIONS.get(kind)
    if operation in ("exp", "sin", "cos") and len(parts) == 1:
        return Expression(operation, tuple(parts))
    if operation in ("+", "-", "*", "/", "**", "min", "max") and parts:
        return reduce(lambda a, b: _without_ones(Expression(operation, (a, b))), parts)
    raise ValueError(f"SBML's `{word}` cannot be imported. Write it with + - * / ^, exp or log.")


def _without_ones(product: Expression) -> Expression:
    if product.operation == "*" and ONE in product.operands:
        return product.operands[product.operands[0] == ONE]
    return product


def _time_unit(model: Any) -> str | None:
    """None for seconds too: editors write them where the author has chosen nothing."""
    definition = model.getUnitDefinition(model.getTimeUnits() or "time")
    if definition is None or definition.getNumUnits() != 1:
        return None
    unit = definition.getUnit(0)
    days = unit.getMultiplier() * 10.0 ** unit.getScale() / 86400
    return next((name for name in DAYS if math.isclose(DAYS[name], days, rel_tol=0.02)), None)

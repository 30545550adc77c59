"""A model as SBML level 3, for other simulators."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any
from xml.sax.saxutils import escape

import libsbml

from poxfit.errors import InputError
from poxfit.model.export.text import as_keys
from poxfit.model.model import Model, Values
from poxfit.model.spec.formulas.expressions import Expression, number

ANNOTATION = "poxfit"  # holds what SBML has no place for, such as what is observed
NODES = {
    "negate": libsbml.AST_MINUS,
    "+": libsbml.AST_PLUS,
    "-": libsbml.AST_MINUS,
    "*": libsbml.AST_TIMES,
    "/": libsbml.AST_DIVIDE,
    "**": libsbml.AST_FUNCTION_POWER,
    "exp": libsbml.AST_FUNCTION_EXP,
    "log": libsbml.AST_FUNCTION_LN,
    "sqrt": libsbml.AST_FUNCTION_ROOT,
    "sin": libsbml.AST_FUNCTION_SIN,
    "cos": libsbml.AST_FUNCTION_COS,
    "min": libsbml.AST_FUNCTION_MIN,
    "max": libsbml.AST_FUNCTION_MAX,
    "step": libsbml.AST_RELATIONAL_GEQ,
}


def _identifiers(names: Iterable[str], taken: set[str]) -> dict[str, str]:
    """SBML's are ASCII, and flows share them with everything else."""
    chosen = {}
    for name in sorted(names, key=lambda name: not name.isascii()):
        identifier = re.sub(r"[^A-Za-z0-9_]|^(?=[0-9]|$)", "_", name)
        while identifier in taken:
            identifier += "_"
        taken.add(identifier)
        chosen[name] = identifier
    return chosen


def _math(expression: Expression, ids: Mapping[str, str]) -> Any:
    if expression.operation == "number":
        node = libsbml.ASTNode(libsbml.AST_REAL)
        node.setValue(float(expression.leaf))
    elif expression.operation == "name":
        is_time = expression.leaf == "t"
        node = libsbml.ASTNode(libsbml.AST_NAME_TIME if is_time else libsbml.AST_NAME)
        node.setName("t" if is_time else ids[expression.leaf])
    elif expression.operation == "step":
        node, reached = map(libsbml.ASTNode, (libsbml.AST_FUNCTION_PIECEWISE, NODES["step"]))
        for operand in expression.operands:
            reached.addChild(_math(operand, ids))
        for child in (_math(number(1), ids), reached, _math(number(0), ids)):
            node.addChild(child)
    else:
        node = libsbml.ASTNode(NODES[expression.operation])
        degree = [number(2)] if expression.operation == "sqrt" else []
        for operand in [*degree, *expression.operands]:
            node.addChild(_math(operand, ids))
    return node


def _printable(text: str) -> str:
    return "".join(character for character in text if character.isprintable())


def _filled(element: Any, **attributes: object) -> Any:
    """`Id="S"` calls `setId("S")`."""
    for key, value in attributes.items():
        getattr(element, f"set{key}")(value)
    return element


def sbml_text(model: Model, given: Values) -> str:
    """Compartments become species and flows reactions. Derived values stay derived."""
    model.require_start()
    values, file = model.checked_values(given), model.file
    if file.discrete or model.is_fractional(values):
        raise InputError(f"{model.source}: SBML has neither discrete time nor fractional orders.")
    taken = {"time"}
    ids = _identifiers([*model.quantities, *file.totals, *file.let], taken)
    reactions = _identifiers(file.flows, taken)
    (place,) = _identifiers(["everywhere"], taken).values()
    document = libsbml.SBMLDocument(3, 2)
    out = _filled(document.createModel(), Name=_printable(file.about))
    keys = escape(json.dumps(as_keys(file.model_copy(update={"strata": {}, "presets": {}}))))
    out.setAnnotation(f'<{ANNOTATION} xmlns="urn:poxfit:model">{keys}</{ANNOTATION}>')
    seconds = _filled(out.createUnitDefinition(), Id=file.time_unit).createUnit()
    seconds.initDefaults()
    _filled(seconds, Kind=libsbml.UNIT_KIND_SECOND, Multiplier=86400 * model.days)
    _filled(out, TimeUnits=file.time_unit, SubstanceUnits="item", ExtentUnits="item")
    _filled(out.createCompartment(), Id=place, Size=1, Constant=True)

    for name, identifier in ids.items():
        if name in file.compartments:
            element = _filled(out.createSpecies(), InitialAmount=float(values[name]))
            _filled(element, Compartment=place, HasOnlySubstanceUnits=True, BoundaryCondition=False)
        elif name in file.let:
            element = out.createParameter()
        else:
            element = _filled(out.createParameter(), Value=float(values.get(name, 0)))
        _filled(element, Id=identifier, Name=name, Constant=name in file.parameters)
    for name, each in model.quantities.items():
        if each.value.names and name not in given:
            _filled(out.createInitialAssignment(), Symbol=ids[name], Math=_math(each.value, ids))
    for name, expression in model.equations.lets.items():
        _filled(out.createAssignmentRule(), Variable=ids[name], Math=_math(expression, ids))
    for name, flows in file.totals.items():
        rate = Expression("+", tuple(file.flows[flow].rate for flow in flows))
        _filled(out.createRateRule(), Variable=ids[name], Math=_math(rate, ids))
    for name, flow in file.flows.items():
        if flow.is_tally:  # the rules of the totals hold its rate
            continue
        reaction = out.createReaction()
        _filled(reaction, Id=reactions[name], Name=_printable(name), Reversible=False)
        ends = ((flow.source, reaction.createReactant), (flow.target, reaction.createProduct))
        for compartment, create in ends:
            if compartment:
                _filled(create(), Species=ids[compartment], Stoichiometry=1, Constant=True)
        for other in file.compartments:
            if other in flow.rate.names - {flow.source, flow.target}:
                reaction.createModifier().setSpecies(ids[other])
        reaction.createKineticLaw().setMath(_math(flow.rate, ids))
    return str(libsbml.writeSBMLToString(document))

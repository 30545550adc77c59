"""Expressions and equations as plain text that poxfit reads again."""

from typing import Any

from pydantic import BaseModel

from poxfit.model.model import Model, Values
from poxfit.model.spec.formulas.expressions import Expression, named
from poxfit.model.spec.formulas.rewriting import substituted

_SUM, _PRODUCT, _POWER, _ATOM = range(4)  # how tightly each binds


def written(expression: Expression, least: int = _SUM) -> str:
    """In a model file's notation, with no more brackets than it needs."""
    text, binding = _written(expression)
    return text if binding >= least else f"({text})"


def _written(expression: Expression) -> tuple[str, int]:
    operation, parts = expression.operation, expression.operands
    match operation:
        case "name" | "date":
            return str(expression.leaf), _ATOM
        case "number":
            text = repr(float(expression.leaf)).removesuffix(".0").replace("e-0", "e-")
            return text, _SUM if text.startswith("-") else _ATOM
        case "negate":
            return f"-{written(parts[0], _PRODUCT)}", _PRODUCT
        case "+" | "-":
            return f"{written(parts[0])} {operation} {written(parts[1], _PRODUCT)}", _SUM
        case "*" | "/":
            right = written(parts[1], _PRODUCT if operation == "*" else _POWER)
            return f"{written(parts[0], _PRODUCT)} {operation} {right}", _PRODUCT
        case "**":
            return f"{written(parts[0], _ATOM)}^{written(parts[1], _ATOM)}", _POWER
        case "step":
            return f"step({written(parts[1])})", _ATOM
    return f"{operation}({', '.join(map(written, parts))})", _ATOM


def as_keys(part: object) -> Any:
    """A model file, or a part of one, as the plain values that YAML and JSON hold."""
    if isinstance(part, Expression):
        if part.operation != "number":
            return written(part)
        part = float(part.leaf)
    if isinstance(part, BaseModel):
        return {
            field.alias or name: as_keys(getattr(part, name))
            for name, field in type(part).model_fields.items()
            if name in part.model_fields_set
        }
    if isinstance(part, dict):
        return {key: as_keys(value) for key, value in part.items()}
    if isinstance(part, tuple | list):
        return [as_keys(value) for value in part]
    return int(part) if isinstance(part, float) and part % 1 == 0 and abs(part) < 1e15 else part


def equations_text(model: Model, given: Values) -> str:
    """The equations and their values, as `poxfit import` takes them."""
    file, equations = model.file, model.equations
    lines, terms = [f"time_unit = {file.time_unit}", ""], equations.terms()
    for name, row in equations.state_index.items():
        change = " ".join(
            f"{'+' if sign > 0 else '-'} {written(file.flows[flow].rate, _PRODUCT)}"
            for sign, flow in terms[row]
        )
        if file.discrete:
            lines.append(f"{name}(t + 1) = {name} {change}".strip())
        else:
            lines.append(f"d{name}/dt = {change.removeprefix('+ ') or 0}")
    lines += [f"{name} = {written(value)}" for name, value in equations.lets.items()]
    at_time_0 = {name: named(f"{name}(0)") for name in (*equations.state_index, *file.let)}
    lines.append("")
    for name, quantity in model.quantities.items():
        value = given.get(name, written(substituted(quantity.value, at_time_0)))
        lines.append(f"{name}{'(0)' if name in file.compartments else ''} = {value}")
    lines += [f"{name}(0) = 0" for name in file.totals]
    return "\n".join(lines) + "\n"

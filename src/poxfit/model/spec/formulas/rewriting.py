"""Change every expression of a model file at once."""

from collections.abc import Callable, Iterator, Mapping
from typing import TypeVar, cast

from pydantic import BaseModel

from poxfit.model.spec.formulas.expressions import Expression

Part = TypeVar("Part")


def rewritten(part: Part, change: Callable[[Expression], Expression]) -> Part:
    """A model file, or any part of one, with `change` applied to each node of its expressions."""
    return mapped(part, lambda expression: expression.rewrite(change))


def substituted(part: Part, values: Mapping[str, Expression]) -> Part:
    """The same, with these expressions in place of their names."""
    return rewritten(part, lambda node: values.get(node.leaf, node))


def mapped(part: Part, change: Callable[[Expression], Expression]) -> Part:
    """The same, with `change` applied to each expression as a whole."""
    result: object = part
    if isinstance(part, Expression):
        result = change(part)
    elif isinstance(part, BaseModel):
        fields = {key: mapped(getattr(part, key), change) for key in part.model_fields_set}
        result = part.model_copy(update=fields)
    elif isinstance(part, dict):
        result = {key: mapped(value, change) for key, value in part.items()}
    elif isinstance(part, tuple):
        result = tuple(mapped(value, change) for value in part)
    return cast(Part, result)


def expressions_in(part: object) -> Iterator[Expression]:
    """The expressions of a model file, or of any part of one."""
    if isinstance(part, Expression):
        yield part
    elif isinstance(part, BaseModel):
        yield from expressions_in(dict(part))
    elif isinstance(part, dict | tuple | list):
        for value in part.values() if isinstance(part, dict) else part:
            yield from expressions_in(value)


def nodes_in(part: object, operation: str) -> list[Expression]:
    nodes = (node for expression in expressions_in(part) for node in expression.nodes())
    return [node for node in nodes if node.operation == operation]


def names_in(part: object) -> frozenset[str]:
    return frozenset().union(*(expression.names for expression in expressions_in(part)))

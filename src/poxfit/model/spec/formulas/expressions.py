"""Arithmetic from a model file, parsed into a tree. The user's text is never run."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, reduce
from typing import Any

import numpy as np

from poxfit.errors import suggest

# No name may be one of these. A file may have its own `step` or `mix`.
RESERVED_FUNCTIONS = ("exp", "log", "sqrt", "sin", "cos", "min", "max")
FUNCTIONS = (*RESERVED_FUNCTIONS, "step", "mix")
MAX_LENGTH = 5000
MAX_DEPTH = 150
NAME = r"[^\W\d]\w*"
NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_YEAR = r"(?:1[89]|2[01])[0-9]{2}"
# Whatever a person would read as a date, so that none is taken for arithmetic in silence.
DATE_LIKE = (
    rf"(?:{_YEAR}(?:-[0-3]?[0-9]-[0-3]?[0-9]|-0[1-9]|/[01][0-9]/[0-3][0-9])"
    rf"|[0-3]?[0-9]-[0-3]?[0-9]-{_YEAR}|[0-3][0-9]/[0-3]?[0-9]/{_YEAR}"
    rf"|[1-9]/(?:[0-2]?[0-9]|3[01])/20[1-4][0-9])(?![\w.])"
)
_TOKEN = re.compile(
    rf"\s*(?:(?P<date>{DATE_LIKE})|(?P<number>{NUMBER})"
    rf"|(?P<name>{NAME})|(?P<sign>\*\*|[-+*/^(),])|(?P<other>\S))"
)
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_ALLOWED = f"Use only numbers, names, + - * / ^ and {', '.join(FUNCTIONS)}."
_TOO_LARGE = "a number is too large. Keep it under 1e308."

# An expression evaluates to numbers, arrays, symbols or code, as its `Operations` have it.
Values = Mapping[str, Any]
Operations = Mapping[str, Callable[..., Any]]

# What each node does to numbers or arrays. Other uses (code, symbols) swap entries.
NUMERIC: Operations = {
    "number": np.float64,
    "negate": operator.neg,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": operator.pow,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "min": np.minimum,
    "max": np.maximum,
    "step": lambda t, when: np.heaviside(np.real(t - when), 1.0),
}


@dataclass(frozen=True)
class Expression:
    operation: str  # "name", or a key of NUMERIC; until the file is loaded, also "date" or "mix"
    operands: tuple["Expression", ...] = ()
    leaf: Any = None

    @cached_property
    def names(self) -> frozenset[str]:
        if self.operation == "name":
            return frozenset([self.leaf])
        return frozenset().union(*(operand.names for operand in self.operands))

    @property
    def constant(self) -> float | None:
        """Its value, if it has only numbers."""
        return None if self.names or self.uses("date", "mix") else float(self.evaluate({}))

    # Arithmetic leaves out the factors of 1 and terms of 0 that would clutter an export.
    def __add__(self, other: "Expression") -> "Expression":
        if self == ZERO:
            return other
        return self if other == ZERO else Expression("+", (self, other))

    def __sub__(self, other: "Expression") -> "Expression":
        return self if other == ZERO else Expression("-", (self, other))

    def __mul__(self, other: "Expression") -> "Expression":
        if self == ONE or other == ZERO:
            return other
        return self if other == ONE or self == ZERO else Expression("*", (self, other))

    def __truediv__(self, other: "Expression") -> "Expression":
        return self if other == ONE else Expression("/", (self, other))

    def uses(self, *operations: str) -> bool:
        return self.operation in operations or any(o.uses(*operations) for o in self.operands)

    def nodes(self) -> Iterator["Expression"]:
        yield self
        for operand in self.operands:
            yield from operand.nodes()

    def rewrite(self, change: Callable[["Expression"], "Expression"]) -> "Expression":
        """With `change` applied to each node, from the leaves up."""
        operands = tuple(operand.rewrite(change) for operand in self.operands)
        return change(Expression(self.operation, operands, self.leaf))

    def evaluate(self, values: Values, operations: Operations = NUMERIC) -> Any:
        if self.operation == "name":
            return values[self.leaf]
        if self.operation == "number":
            return operations["number"](self.leaf)
        operands = [operand.evaluate(values, operations) for operand in self.operands]
        return operations[self.operation](*operands)


def number(value: float) -> Expression:
    return Expression("number", leaf=float(value))


def named(name: str) -> Expression:
    return Expression("name", leaf=name)


ZERO, ONE = number(0), number(1)


def parse(text: str | float) -> Expression:
    """Raises ValueError with a sentence for the user."""
    if not isinstance(text, str):
        if math.isinf(text):
            raise ValueError(_TOO_LARGE)
        return number(text)
    if len(text) > MAX_LENGTH:
        raise ValueError("the expression is too long. Name its parts under `let`.")
    # Numbers and names become placeholders first, so that `lambda` is a name like any other.
    leaves: list[str | float | date] = []
    words = []
    for token in _TOKEN.finditer(text):
        if token["other"]:
            raise ValueError(f"`{token['other']}` is not allowed in `{text:.80}`. {_ALLOWED}")
        if token["sign"]:
            words.append(token["sign"].replace("^", "**"))
        else:
            words.append(f"x{len(leaves)}")
            leaves.append(_leaf(token))
    try:
        return _convert(ast.parse(" ".join(words), mode="eval").body, leaves, 0)
    except (SyntaxError, RecursionError, MemoryError):
        raise ValueError(
            f"cannot read `{text:.80}`. Check its brackets and write every `*`. {_ALLOWED}"
        ) from None


def _leaf(token: re.Match[str]) -> str | float | date:
    if not token["date"]:
        return token["name"] or float(token["number"])
    with suppress(ValueError):
        return datetime.strptime(token["date"], "%Y-%m-%d").date()
    raise ValueError(
        f"`{token['date']}` is no date. Write it year first, like 2022-06-15. "
        "If it is arithmetic, put spaces around its signs."
    )


def _convert(node: ast.expr, leaves: list[str | float | date], depth: int) -> Expression:
    if depth > MAX_DEPTH:
        raise ValueError("the expression has too many terms. Name its parts under `let`.")

    def convert(*nodes: ast.expr) -> tuple[Expression, ...]:
        return tuple(_convert(each, leaves, depth + 1) for each in nodes)

    match node:
        case ast.Name(id=placeholder):
            leaf = leaves[int(placeholder[1:])]
            if isinstance(leaf, float) and not math.isfinite(leaf):
                raise ValueError(_TOO_LARGE)
            if isinstance(leaf, date):
                return Expression("date", leaf=leaf)
            return Expression("name" if isinstance(leaf, str) else "number", leaf=leaf)
        case ast.UnaryOp(op=ast.UAdd(), operand=operand):
            return convert(operand)[0]
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return Expression("negate", convert(operand))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _SIGNS:
            return Expression(_SIGNS[type(sign)], convert(left, right))
        case ast.Call(func=ast.Name(id=placeholder), args=arguments, keywords=[]):
            return _call(str(leaves[int(placeholder[1:])]), convert(*arguments))
    raise SyntaxError


def _call(function: str, arguments: tuple[Expression, ...]) -> Expression:
    if function not in FUNCTIONS:
        raise ValueError(
            f"`{function}` is not a function, or a `*` is missing. {suggest(function, FUNCTIONS)}"
        )
    if function in ("min", "max"):
        if not 2 <= len(arguments) <= MAX_DEPTH:
            raise ValueError(f"`{function}` takes two values or more, like {function}(a, b).")
        return reduce(lambda a, b: Expression(function, (a, b)), arguments)
    if function == "step":
        if len(arguments) != 1 or "t" in arguments[0].names:
            raise ValueError(
                "`step` takes the date or the time at which it goes from 0 to 1, like "
                "step(2022-07-01) or step(30). From a to b is a + (b - a) * step(30)."
            )
        return Expression(function, (named("t"), *arguments))
    if len(arguments) != 1:
        raise ValueError(f"`{function}` takes one value, like {function}(a).")
    return Expression(function, arguments)

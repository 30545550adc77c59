"""A model's equations as the function `rhs(p, y, dy)`.

Each argument is rows of lanes. Row 0 of p is the time, and then come the parameters. No name from
the model file enters the code.
"""

from collections.abc import Callable, Mapping

from llvmlite import ir

from poxfit.model.solvers.jit.simd import NUMBERS, Code, Rows, Vector
from poxfit.model.spec.equations import Equations
from poxfit.model.spec.formulas.derivatives import differentiating

RhsWriter = Callable[[Code, Equations, Rows, Rows, Rows], None]
RHS = ir.FunctionType(ir.VoidType(), [NUMBERS] * 3)


def rhs_function(module: ir.Module, equations: Equations, write: RhsWriter) -> ir.Function:
    code = Code(module, "rhs", *RHS.args)
    write(code, equations, *code.arguments())
    code.ir.ret_void()
    return code.function


def net_change(code: Code, terms: list[tuple[int, str]], rates: Mapping[str, Vector]) -> Vector:
    """A state's flows in, less its flows out. A rate of None is zero."""
    moves = [rates[flow] * sign for sign, flow in terms if rates[flow] is not None]
    return sum(moves[1:], moves[0]) if moves else code.lanes(0)


def by_name(equations: Equations, p: Rows, y: Rows) -> dict[str, Vector]:
    """All that a rate can use."""
    parameters = {name: p[row] for row, name in enumerate(("t", *equations.parameters))}
    return parameters | {name: y[row] for name, row in equations.state_index.items()}


def write_rhs(code: Code, equations: Equations, p: Rows, y: Rows, dy: Rows) -> None:
    rates = equations.rates(by_name(equations, p, y), code.operations)
    for row, terms in enumerate(equations.terms()):
        dy[row] = net_change(code, terms, rates)


def used_states(equations: Equations) -> dict[str, int]:
    """The rows of the states that rates depend on."""
    return {n: row for n, row in equations.state_index.items() if n in equations.names_in_rates}


def rhs_derivatives(
    code: Code, equations: Equations, p: Rows, y: Rows, direction: Mapping[str, Vector]
) -> list[tuple[Vector, Vector]]:
    """Each state's change, and its exact derivative as `t` and the named states move this way."""
    plain = dict(code.operations)
    if equations.uses("**", "sqrt"):  # an infinite slope is nothing in a direction that is 0
        plain["*"] = lambda a, b: a.equals(0).pick(0, a * b)
    operations = differentiating(plain, lambda u, v, *two: (u <= v).pick(*two))
    duals = {name: (value, direction.get(name)) for name, value in by_name(equations, p, y).items()}
    rates = equations.rates(duals, operations)
    parts = [{flow: dual[part] for flow, dual in rates.items()} for part in (0, 1)]
    return [
        (net_change(code, terms, parts[0]), net_change(code, terms, parts[1]))
        for terms in equations.terms()
    ]

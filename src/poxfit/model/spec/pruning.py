"""Leave out of a model what provably stays zero, such as its vaccination while no dose is given."""

from collections.abc import Collection
from dataclasses import replace

from poxfit.model.spec.equations import Equations
from poxfit.model.spec.formulas.expressions import ZERO, Expression


def without_idle(
    equations: Equations, zero_parameters: Collection[str], empty: Collection[int]
) -> tuple[Equations, list[int]]:
    """The equations of the states that can be other than zero, and those states' positions.

    The `zero_parameters` are so throughout, and the states at the positions `empty` start so.
    The parameters keep their positions.
    """
    terms, idle = equations.terms(), set(empty)
    while True:
        names = [name for name, at in equations.state_index.items() if at in idle]
        smaller = with_zeros(equations, [*zero_parameters, *names])
        filled = {at for at in idle if any(flow in smaller.flows for _, flow in terms[at])}
        if not filled:
            break
        idle -= filled
    if not idle or not smaller.flows:
        return equations, list(range(equations.size))
    # A counter is known by its flows, so it keeps the names of those that are left out.
    first = len(equations.compartments)
    counters = tuple(each for at, each in enumerate(equations.counters, first) if at not in idle)
    smaller = replace(
        smaller,
        compartments=tuple(n for at, n in enumerate(equations.compartments) if at not in idle),
        totals={name: flows for name, flows in equations.totals.items() if flows in counters},
        counters=counters,
    )
    return smaller, [at for at in range(equations.size) if at not in idle]


def with_zeros(equations: Equations, names: Collection[str]) -> Equations:
    """With 0 for these names, and without the flows and `let` names that then play no part."""
    zeros, lets, flows = set(names), {}, {}
    for name, expression in equations.lets.items():
        if (rest := simplified(expression, zeros)) == ZERO:
            zeros.add(name)
        else:
            lets[name] = rest
    for name, flow in equations.flows.items():
        if (rate := simplified(flow.rate, zeros)) != ZERO:
            flows[name] = flow.model_copy(update={"rate": rate})
    return replace(equations, lets=lets, flows=flows).only(flows)


def simplified(expression: Expression, zeros: Collection[str]) -> Expression:
    def step(node: Expression) -> Expression:
        operation, nil = node.operation, [operand == ZERO for operand in node.operands]
        if operation == "name":
            return ZERO if node.leaf in zeros else node
        if (operation == "*" and any(nil)) or (operation == "/" and nil[0]):
            return ZERO
        if operation in ("+", "-", "negate", "min", "max", "sqrt") and all(nil):
            return ZERO
        if operation in ("+", "-") and nil[1]:
            return node.operands[0]
        return node.operands[1] if operation == "+" and nil[0] else node

    return expression.rewrite(step)

"""Derive the formula of R0 with sympy. `summary.r0_formula` runs this under a time limit."""

import pickle
import sys
from collections.abc import Callable

import numpy as np
import sympy
from sympy import Expr
from sympy.printing.str import StrPrinter

from poxfit.model.analysis.disease_free import (
    before_infection,
    disease_free_point,
    importing_flows,
    infection_free_flows,
    local_rates,
    susceptible,
)
from poxfit.model.analysis.next_generation import new_and_moves
from poxfit.model.analysis.reproduction import basic_reproduction
from poxfit.model.model import Model, Values
from poxfit.model.spec.equations import in_order, starting_definitions
from poxfit.model.spec.formulas.expressions import NUMERIC, Operations, parse
from poxfit.model.spec.hosts import linked_groups, reachable


class _Printer(StrPrinter):
    """Writes what a model file can read, where `E` is a compartment."""

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"

    def _print_Max(self, expression: Expr) -> str:
        return f"max({self.stringify(expression.args, ', ')})"

    def _print_Min(self, expression: Expr) -> str:
        return f"min({self.stringify(expression.args, ', ')})"


class _Algebra:
    """Symbols for one model. Its numbers choose among roots, and the branch of a min or max."""

    def __init__(self, model: Model, values: Values) -> None:
        self.model, self.values = model, values
        self.point = {
            n: float(np.ravel(v)[0]) for n, v in disease_free_point(model, values).items()
        }
        self.symbols: dict[str, Expr] = {
            name: sympy.Symbol(name, positive=self.point[name] >= 0 or None, real=True)
            for name in model.quantities
        } | dict.fromkeys(["t", *model.file.totals], sympy.Integer(0))
        self.states = {self.symbols[name] for name in model.compartments}
        self.numbers = {
            self.symbols[name]: sympy.Float(self.point[name] or 1e-30) for name in model.quantities
        }
        # A campaign that is not running would only lengthen the formula.
        campaigns = [
            n for lever in model.file.levers.values() if lever.doses for n in lever.changed
        ]
        self.symbols |= {name: sympy.Integer(0) for name in campaigns if self.point[name] == 0}
        self.operations: Operations = {
            **NUMERIC,
            "number": lambda value: sympy.Rational(repr(value)),
            **{name: getattr(sympy, name) for name in ("exp", "log", "sqrt", "sin", "cos")},
            "min": self._extreme(min, sympy.Min),
            "max": self._extreme(max, sympy.Max),
            "step": lambda t, when: sympy.Integer(int(bool(t >= when.xreplace(self.numbers)))),
        }
        importing = importing_flows(model, {n: np.float64(v) for n, v in self.point.items()})
        self.rates = local_rates(model, self.symbols, importing, self.operations)
        self.uninfected = {self.symbols[name]: sympy.Integer(0) for name in model.file.infected}

    def _branch(self, choose: Callable[..., Expr]) -> Callable[[Expr, Expr], Expr]:
        return lambda a, b: choose(a, b, key=lambda side: side.xreplace(self.numbers))

    def _extreme(
        self, choose: Callable[..., Expr], symbolic: type[Expr]
    ) -> Callable[[Expr, Expr], Expr]:
        def extreme(a: Expr, b: Expr) -> Expr:
            if (a.free_symbols | b.free_symbols) & self.states:
                return self._branch(choose)(a, b)
            return symbolic(a, b)

        return extreme

    def _is_disease_free(self, state: dict[Expr, Expr]) -> bool:
        found = [complex(size.xreplace(self.numbers)) for size in state.values()]
        wanted = np.array([self.point[symbol.name] for symbol in state])
        return np.allclose(found, wanted, rtol=1e-7, atol=1e-10 * wanted.sum())

    def disease_free_state(self) -> dict[Expr, Expr]:
        model, known = self.model, dict(self.symbols)
        definitions = starting_definitions(model.file)
        branching = {**self.operations, "min": self._branch(min), "max": self._branch(max)}
        for name in in_order(definitions):
            if name not in model.file.parameters:
                known[name] = definitions[name].evaluate(known, branching)
        filed = {name: float(known[name].xreplace(self.numbers)) for name in model.compartments}
        if not np.allclose(list(filed.values()), [self.values[name] for name in filed]):
            known |= {name: self.operations["number"](float(self.values[name])) for name in filed}
        start = before_infection(model, known, susceptible(model, self.values))
        state = {self.symbols[name]: sympy.cancel(size) for name, size in start.items()}
        free = infection_free_flows(model)
        changes = {
            self.symbols[name]: sympy.Add(
                *(sign * self.rates[flow] for sign, flow in terms if flow in free)
            ).xreplace(self.uninfected)
            for name, terms in zip(model.compartments, model.equations.terms(), strict=False)
        }
        moves = [(model.file.flows[name].source, model.file.flows[name].target) for name in free]
        refilled = {b for a, b in moves if b and (a is None or a in reachable([b], moves))}
        for group in linked_groups(model.file):
            unknown = [s for s in state if s.name in group and changes[s] != 0]
            if not unknown:
                continue
            # Flows that only drain have no resting state to solve for.
            if not group & refilled and self._is_disease_free({s: state[s] for s in unknown}):
                continue
            others = {symbol: size for symbol, size in state.items() if symbol not in unknown}
            equations = [changes[symbol].xreplace(others) for symbol in unknown]
            if sympy.cancel(sum(equations)) == 0:
                equations.append(sum(symbol - state[symbol] for symbol in unknown))
            # Without the assumption of being positive, so that a compartment can be empty.
            plain = {symbol: sympy.Dummy() for symbol in unknown}
            system = [equation.xreplace(plain) for equation in equations]
            for root in sympy.solve(system, list(plain.values()), dict=True):
                unsettled = {dummy: state[symbol] for symbol, dummy in plain.items()}
                sizes = {
                    s: root.get(dummy, dummy).xreplace(unsettled) for s, dummy in plain.items()
                }
                if self._is_disease_free(sizes):
                    state |= sizes
                    break
        return state

    def next_generation(self) -> sympy.Matrix:
        cycle, state = self.model.hosts.cycle, self.disease_free_state()

        def slope(rate: Expr, compartment: str) -> Expr:
            derivative = rate.diff(self.symbols[compartment])
            return sympy.factor(derivative.xreplace(self.uninfected).xreplace(state))

        slopes = {flow: {n: slope(rate, n) for n in cycle} for flow, rate in self.rates.items()}
        new, moves = (
            sympy.Matrix([[entries[row, column] for column in cycle] for row in cycle])
            for entries in new_and_moves(self.model.file.flows, slopes, cycle)
        )
        for column in range(len(cycle)):
            if not any(new[:, column]) and not any(moves[:, column]):
                moves[column, column] = 1
        rows = [row for row in range(len(cycle)) if any(new[row, :])]
        times = moves.applyfunc(sympy.factor).LUsolve(sympy.eye(len(cycle))[:, rows])
        return (new[rows, :] * times).applyfunc(sympy.factor)


def _spectral_radius(matrix: sympy.Matrix) -> Expr | None:
    """Of a matrix without negative entries, or None if it has no short closed form."""
    radii = []
    for indices in matrix.strongly_connected_components():
        block = matrix[indices, indices]
        trace = sympy.factor(block.trace())
        pairs = sympy.factor((trace**2 - (block * block).trace()) / 2)
        if len(indices) > 2 and any(
            sympy.cancel(c) != 0 for c in block.charpoly().all_coeffs()[3:]
        ):
            return None
        # At most two eigenvalues are not zero: the roots of x² - trace x + pairs.
        if pairs == 0:
            radii.append(trace)
        elif trace == 0:
            radii.append(sympy.Pow(-pairs, sympy.S.Half, evaluate=False))
        else:
            radii.append((trace + sympy.sqrt(trace**2 - 4 * pairs)) / 2)
    return sympy.Max(*radii, evaluate=False) if len(radii) > 1 else radii[0]


def _without_sign(product: Expr) -> Expr:
    """beta (1 - u), where sympy writes -beta (u - 1)."""
    number, factors = product.as_coeff_mul()
    differences = [f for f in factors if f.is_Add and any(a.is_negative for a in f.args)]
    if number > 0 or not differences:
        return product
    return sympy.Mul(-number, *(-f if f == differences[0] else f for f in factors))


def _agrees(formula: str, model: Model, values: Values) -> bool:
    """At the given values and at others nearby, so that no coincidence passes."""
    shifts = 1 - 1e-3 * np.random.default_rng(0).uniform(size=(len(model.file.parameters), 4))
    shifts[:, 0] = 1
    given = {n: values[n] * shift for n, shift in zip(model.file.parameters, shifts, strict=True)}
    filed = model.values({name: values[name] for name in model.file.parameters})
    given |= {name: values[name] for name in model.compartments if values[name] != filed[name]}
    nearby = model.values(given)
    expression = parse(formula)
    if not expression.names <= given.keys():
        return False
    wanted = basic_reproduction(model, nearby).observed
    return np.allclose(expression.evaluate(nearby), wanted, rtol=1e-7, atol=1e-25)


def derive_formula(model: Model, values: Values) -> str | None:
    try:
        matrix = _Algebra(model, values).next_generation()
        radius = _spectral_radius(matrix) if matrix.rows else sympy.Integer(0)
        if radius is None:
            return None
        formula = _Printer().doprint(_without_sign(radius))
        return formula if _agrees(formula, model, values) else None
    except (NotImplementedError, TypeError, ValueError):  # sympy's ways of giving up
        return None


if __name__ == "__main__":
    sys.stdout.buffer.write((derive_formula(*pickle.load(sys.stdin.buffer)) or "").encode())

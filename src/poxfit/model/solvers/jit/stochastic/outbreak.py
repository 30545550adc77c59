"""What the stochastic methods share: whole people, their rates, the loop over runs."""

import math
from collections.abc import Callable

from llvmlite import ir

from poxfit.model.solvers.jit.rhs import by_name
from poxfit.model.solvers.jit.simd import INDEX, INDICES, NUMBERS, Mask, Rows, ScalarCode, Vector
from poxfit.model.solvers.jit.solver import Solver
from poxfit.model.solvers.jit.stochastic.poisson import ROWS, Poisson, mix
from poxfit.model.spec.equations import Equations

FINE, UNDEFINED, ENDLESS = range(3)


def _write_rates(module: ir.Module, equations: Equations) -> ir.Function:
    """`rates(p, y, out)`. A negative rate runs the other way, and nobody leaves an empty place."""
    code = ScalarCode(module, "rates", NUMBERS, NUMBERS, NUMBERS)
    p, y, out = code.arguments()
    names = by_name(equations, p, y)
    # A host can die out, and then the infected share I / N is 0 / 0.
    operations = {**code.operations, "/": lambda a, b: a.equals(0).pick(0, a / b)}
    rates = equations.rates(names, operations)
    for row, (name, flow) in enumerate(equations.flows.items()):
        rate = rates[name]
        backward = rate < 0
        for place, leaving in ((flow.source, ~backward), (flow.target, backward)):
            if place is not None:
                rate = (leaving & (names[place] <= 0)).pick(0, rate)
        out[row] = rate
    code.ir.ret_void()
    return code.function


class StochasticSolver(Solver):
    """For a method that supplies `step`. The states end with one for the outside, never empty."""

    ARGUMENTS = Solver.ARGUMENTS | {"keys": INDICES, "status": NUMBERS}  # keys seed each run
    code: ScalarCode

    def __init__(self, module: ir.Module, equations: Equations) -> None:
        super().__init__(module, ScalarCode)
        self.equations = equations
        self.flows, self._rates = len(equations.flows), _write_rates(module, equations)
        self.poisson, self._processes = Poisson(self.code), self.code.rows(self.flows * ROWS)

        flows, outside = equations.flows, equations.size
        rows = {None: outside} | {name: row for row, name in enumerate(equations.compartments)}
        self.source = self.table([rows[flow.source] for flow in flows.values()])
        self.target = self.table([rows[flow.target] for flow in flows.values()])
        counters, firsts = [], [0]
        for name in flows:
            counters += [equations.counter(each) for each in equations.counters if name in each]
            firsts.append(len(counters))
        self._counter, self._first_counter = self.table(counters), self.table(firsts)

    def states(self) -> Rows:
        return self.code.rows(self.equations.size + 1)

    def table(self, numbers: list[int]) -> Callable[[ir.Value], ir.Value]:
        """Whole numbers that the compiled code can look up."""
        module, kind = self.code.ir.module, ir.ArrayType(INDEX, len(numbers))
        stored = ir.GlobalVariable(module, kind, module.get_unique_name("table"))
        stored.initializer, stored.global_constant, stored.linkage = kind(numbers), True, "private"
        return lambda row: self.code.ir.load(self.code.ir.gep(stored, [INDEX(0), row]))

    def process(self, flow: ir.Value) -> Rows:
        return self._processes.shifted(self.code.index(flow, ROWS))

    def key(self, flow: ir.Value) -> ir.Value:
        return mix(self.code, self._key, flow)

    def rates(self, time: Vector, state: Rows, into: Rows) -> None:
        self.code.ir.call(self._rates, [self.p_at(time).pointer, state.pointer, into.pointer])

    def move(self, state: Rows, flow: ir.Value, people: Vector) -> None:
        """Against the flow if negative, and never more than are there."""
        code, source, target = self.code, self.source(flow), self.target(flow)
        people = people.at_most(state[source]).at_least(-state[target])
        state[source] -= people
        state[target] += people
        first, last = (self._first_counter(code.index(flow, plus=n)) for n in (0, 1))
        with code.loop(last, start=first) as entry:
            state[self._counter(entry)] += people

    def stop_if(self, failed: Mask, status: int) -> None:
        self.now.status = failed.pick(status, self.now.status)

    def begin(self) -> None:
        """Before a run's first step."""

    def step(self) -> None:
        """Move `now.t` on, towards `now.until`."""
        raise NotImplementedError

    def write(self) -> None:
        code, given, now = self.code, self.given, self.now
        with self.each_draw():
            self.y[self.equations.size] = math.inf
            self._key = code.item(given.keys, self.first_draw)
            now.status = self.own(given.status)[0]
            self.begin()
            with self.each_stop(), code.while_any(self._is_under_way):
                self.step()
            self.own(given.status)[0] = now.status

    def _is_under_way(self) -> Mask:
        return (self.now.t < self.now.until) & self.now.status.equals(FINE)

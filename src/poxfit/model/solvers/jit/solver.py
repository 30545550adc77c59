"""How compiled code goes through a batch: its draws, its stops, and the parameters' courses."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import SimpleNamespace

from llvmlite import ir

from poxfit.model.solvers.jit.compiling import Kernel
from poxfit.model.solvers.jit.simd import INDEX, INDICES, NUMBERS, Code, Rows, Variables, Vector


class Solver:
    """Writes the function `solve`. Row 0 of p is the time; then come the parameters."""

    # See `Schedule`. The draws are the last axis of every array that has them.
    ARGUMENTS = {
        "draws": INDEX,  # a multiple of the lanes
        "parameter_count": INDEX,
        "parameters": NUMBERS,
        "size": INDEX,  # states
        "initial": NUMBERS,
        "stop_count": INDEX,
        "stops": NUMBERS,
        "slots": INDICES,
        "knots": NUMBERS,
        "legs": INDICES,
        "varying_count": INDEX,
        "varying": INDICES,  # the rows of p that change over time
        "ends": NUMBERS,  # their values by leg, parameter, and start or end
        "out": NUMBERS,  # by slot and state
        "width": INDEX,  # states in `out`,
        "wanted": INDICES,  # and their positions
        "out_draws": INDEX,  # `out` may be part of a larger batch
    }

    def __init__(self, module: ir.Module, kind: type[Code]) -> None:
        self.code = code = kind(module, "solve", *self.ARGUMENTS.values())
        self.now = Variables(code)
        self.given = SimpleNamespace(**dict(zip(self.ARGUMENTS, code.function.args, strict=True)))
        self.p = code.rows(code.index(self.given.parameter_count, plus=1))
        # A stochastic method adds a state for the outside.
        self.y = code.rows(code.index(self.given.size, plus=1))

    @classmethod
    def compiled(cls, *given: object) -> Kernel:
        """From what the class takes after its module."""
        return Kernel("solve", cls.ARGUMENTS, _write, cls, *given)

    def write(self) -> None:
        raise NotImplementedError

    def own(self, pointer: ir.Value, stride: ir.Value | None = None) -> Rows:
        """The present draws' part of an array."""
        stride = self.given.draws if stride is None else stride
        return Rows(self.code, pointer, stride).shifted(numbers=self.first_draw)

    @contextmanager
    def each_draw(self) -> Iterator[None]:
        """For as many draws as there are lanes, with their parameters in p and their start in y."""
        code, given = self.code, self.given
        with code.loop(given.draws, step=code.width) as self.first_draw:
            with code.loop(given.parameter_count) as row:
                self.p[code.index(row, plus=1)] = self.own(given.parameters)[row]
            with code.loop(given.size) as row:
                self.y[row] = self.own(given.initial)[row]
            self.now.t = code.item(given.stops, INDEX(0))
            yield

    @contextmanager
    def each_stop(self) -> Iterator[None]:
        """What is written within brings y to the time `now.until`. It then goes to `out`."""
        code, given = self.code, self.given
        with code.loop(given.stop_count) as stop:
            self._leg, self.now.until = code.item(given.legs, stop), code.item(given.stops, stop)
            yield
            slot, out = code.item(given.slots, stop), self.own(given.out, given.out_draws)
            is_asked_for = code.ir.icmp_signed(">=", slot, INDEX(0))
            with code.ir.if_then(is_asked_for), code.loop(given.width) as row:
                place = code.index(slot, given.width, row)
                out[place] = self.y[code.item(given.wanted, row)]
                out.shifted(numbers=code.width).prefetch(place)  # for the next draws

    def leg_start(self) -> Vector:
        return self.code.lanes(self.code.item(self.given.knots, self._leg))

    def p_at(self, time: Vector) -> Rows:
        """At a time on the way to the present stop."""
        code, given = self.code, self.given
        self.p[0] = time
        since, until = (code.item(given.knots, code.index(self._leg, plus=n)) for n in (0, 1))
        share = (time - since) * code.ir.fdiv(since.type(1), code.ir.fsub(until, since))
        first_row = code.index(self._leg, code.index(given.varying_count, 2))
        ends = self.own(given.ends).shifted(first_row)
        with code.loop(given.varying_count) as v:
            before, after = (ends[code.index(v, 2, side)] for side in (0, 1))
            self.p[code.item(given.varying, v)] = before + (after - before) * share
        return self.p


def _write(module: ir.Module, method: Callable[..., Solver], *given: object) -> None:
    solver = method(module, *given)
    solver.write()
    solver.code.ir.ret_void()

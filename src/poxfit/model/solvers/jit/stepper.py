"""Adaptive steps for a batch of draws, written as vector code.

Each draw has its own step size, so its result does not depend on the rest of the batch.
"""

import math
from collections.abc import Callable, Sequence

from llvmlite import ir

from poxfit.model.solvers.jit.rhs import RHS
from poxfit.model.solvers.jit.simd import NUMBER, NUMBERS, Code, Rows, Vector
from poxfit.model.solvers.jit.solver import Solver

FIRST_STEP, LEAST_STEP = 0.1, 1e-13


def blend(weights: Sequence[float], stages: Sequence[Rows], row: ir.Value) -> Vector:
    first, *others = (weight * stages[i][row] for i, weight in enumerate(weights) if weight)
    return sum(others, first)


class Stepper(Solver):
    """For a method of order 5 that supplies `attempt`.

    It takes the equations by their address. So it is compiled once, and each scenario then costs
    only its own `rhs`.
    """

    ARGUMENTS = Solver.ARGUMENTS | {
        "rhs": RHS.as_pointer(),
        "rtol": NUMBER,
        "atol": NUMBER,
        "patience": NUMBER,  # steps that a draw may take,
        "allowance": NUMBER,  # and how many more for each time unit that it has covered
        "tries": NUMBERS,  # steps taken; infinite if the draw was given up
    }

    def __init__(self, module: ir.Module) -> None:
        super().__init__(module, Code)
        by_state = (self.code.rows(self.given.size) for _ in range(3))
        self.slope, self.trial, self.trial_slope = by_state

    def attempt(self, h: Vector) -> None:
        """From `y` and its `slope`, fill `trial` and `trial_slope`, and `measure` the error."""
        raise NotImplementedError

    def evaluate(self, time: Vector, state: Rows, into: Rows) -> None:
        self.code.ir.call(self.given.rhs, [self.p_at(time).pointer, state.pointer, into.pointer])

    def measure(self, error: Callable[[ir.Value], Vector]) -> None:
        """Sum the squares of each state's error, over what it is allowed."""
        code, now, y, trial = self.code, self.now, self.y, self.trial
        rtol, atol = code.lanes(self.given.rtol), code.lanes(self.given.atol)
        now.error = 0
        with code.loop(self.given.size) as row:
            allowed = atol + rtol / 2 * (abs(y[row]) + abs(trial[row]))
            # The last term turns an infinite trial into NaN, which rejects the step.
            ratio = error(row) / allowed + 0 * trial[row]
            now.error += ratio * ratio

    def step(self, until: Vector) -> None:
        code, given, now = self.code, self.given, self.now
        left = until - now.t
        h = now.wanted.at_most(left)
        self.attempt(h)
        moving = h > 0
        accepted = moving & (now.error <= 1)
        with code.loop(given.size) as row:
            self.y[row] = accepted.pick(self.trial[row], self.y[row])
            self.slope[row] = accepted.pick(self.trial_slope[row], self.slope[row])

        root = now.error
        for _ in range(4):  # for the power -3/16, near the usual -1/5 and far cheaper
            root = code.call("sqrt", root)
        growth = 0.9 / (root * code.call("sqrt", root))
        proposal = h * growth.at_least(0.2).at_most(6)
        arrived = accepted & (h >= left)
        # A step that was cut short by a stop says nothing against the longer one.
        proposal = (arrived & (proposal < now.wanted)).pick(now.wanted, proposal)
        now.wanted = moving.pick(proposal, now.wanted)
        reached = arrived.pick(until, now.t + accepted.pick(h, 0))
        allowed = reached * given.allowance + given.patience
        hopeful = (now.wanted > LEAST_STEP) & (now.tries < allowed)
        now.tries = moving.pick(hopeful.pick(now.tries + 1, math.inf), now.tries)
        now.t = (now.tries < math.inf).pick(reached, until)

    def write(self) -> None:
        code, now = self.code, self.now
        with self.each_draw():
            now.wanted, now.tries = FIRST_STEP, 0
            with self.each_stop():
                since, until = now.t, now.until
                # The slope after one step is that before the next, unless a parameter has jumped.
                with code.if_any(since.equals(self.leg_start()) & (since < until)):
                    self.evaluate(since, self.y, self.slope)
                now.t = (now.tries < math.inf).pick(since, until)
                with code.while_any(lambda: now.t < until):
                    self.step(until)
                now.t = until
            self.own(self.given.tries)[0] = now.tries

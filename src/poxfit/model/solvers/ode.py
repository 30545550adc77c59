"""Solve a batch of draws: explicit steps first, and a stiff method for those that take too many."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from poxfit.model.solvers.batch import Batch, Schedule
from poxfit.model.solvers.jit.compiling import Kernel
from poxfit.model.solvers.jit.rhs import RhsWriter, rhs_function
from poxfit.model.solvers.jit.rosenbrock import Rosenbrock
from poxfit.model.solvers.jit.runge_kutta import RungeKutta
from poxfit.model.solvers.jit.simd import LANES, NUMBERS
from poxfit.model.spec.equations import Equations

TOLERANCE = 1e-8
# Absolute tolerance over relative: the last thousandth of a person can still seed an outbreak.
FLOOR = 1e-3
USUAL_STEPS = 400  # ample for an outbreak at a tolerance of 1e-6, beside one for each stop
EXPLICIT_TIMES_USUAL = 3  # before a draw can count as stiff
STIFF_TIMES_USUAL = 20  # before it can count as having no solution
MOST_TIMES_USUAL = 1000  # if it gets on steadily
LONG_RUN = 1e5  # time units, up to which a longer run is allowed more steps, as seasons need
CHUNK = 1024


@dataclass(frozen=True)
class Integrator:
    """Each function is compiled when it is first needed."""

    equations: Equations
    write_rhs: RhsWriter

    @cached_property
    def rhs(self) -> Kernel:
        kinds = dict.fromkeys(("p", "y", "dy"), NUMBERS)
        return Kernel("rhs", kinds, rhs_function, self.equations, self.write_rhs)

    @cached_property
    def _explicit(self) -> Kernel:
        return RungeKutta.compiled()

    @cached_property
    def _stiff(self) -> Kernel:
        return Rosenbrock.compiled(self.equations, self.write_rhs)

    def solve(
        self, batch: Batch, times: np.ndarray, wanted: np.ndarray, tolerance: float, start: float
    ) -> np.ndarray:
        """The `wanted` states by draw and rising time. A failed draw is all NaN."""
        schedule = Schedule.of(batch, times, start)
        usual = max(USUAL_STEPS, min(times[-1], LONG_RUN) / 4) * (1e-6 / tolerance) ** 0.2
        usual += len(schedule.stops)

        def run(
            kernel: Kernel, draws: Batch, patience: float, allowance: float
        ) -> tuple[np.ndarray, np.ndarray]:
            """The states, and which draws were given up. The `allowance` is for the whole time."""
            tries = np.empty(len(draws) + -len(draws) % LANES)
            given = {"rhs": self.rhs.address, "rtol": tolerance, "atol": tolerance * FLOOR}
            given |= {"patience": patience, "allowance": allowance / (times[-1] or 1)}
            states = schedule.run(kernel, draws, wanted, CHUNK, {"tries": tries}, **given)
            given_up = np.isinf(tries[: len(draws)])
            states[given_up] = np.nan
            return states, given_up

        # Explicit steps go on while they are on course to cost less than the stiff method would.
        stiff_cost = usual * (5 + self.equations.size**2 / 150)
        states, stiff = run(self._explicit, batch, EXPLICIT_TIMES_USUAL * usual, stiff_cost)
        if stiff.any():
            stiff &= np.isfinite(np.hstack([batch.parameters, batch.initial])).all(axis=1)
        if stiff.any():
            steps = STIFF_TIMES_USUAL * usual, MOST_TIMES_USUAL * usual
            states[stiff] = run(self._stiff, batch.take(stiff), *steps)[0]
        return states

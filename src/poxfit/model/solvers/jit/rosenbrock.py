"""RODAS5, a Rosenbrock pair of orders 5 and 4 that is stable however stiff the equations are.

Each stage solves (I / (γ h) - J) k = f + h d ∂f/∂t + Σ c k / h. The coefficients are those in
OrdinaryDiffEq.jl.
"""

import math

from llvmlite import ir

from poxfit.model.solvers.jit.rhs import RhsWriter, rhs_derivatives, used_states, write_rhs
from poxfit.model.solvers.jit.simd import Rows, Vector
from poxfit.model.solvers.jit.stepper import Stepper, blend
from poxfit.model.spec.equations import Equations

# fmt: off
GAMMA = 0.19
NODES = (0, 0.38, 0.3878509998321533, 0.4839718937873840, 0.4570477008819580, 1, 1, 1)
TIME_WEIGHTS = (GAMMA, -0.1823079225333714636, -0.319231832186874912, 0.3449828624725343,
                -0.377417564392089818, 0, 0, 0)
_SIXTH = (-14.09640773051259, 6.925207756232704, -41.47510893210728, 2.343771018586405,
          24.13215229196062)
WEIGHTS = (  # for the state after each stage
    (2.0,),
    (3.040894194418781, 1.041747909077569),
    (2.576417536461461, 1.622083060776640, -0.9089668560264532),
    (2.760842080225597, 1.446624659844071, -0.3036980084553738, 0.2877498600325443),
    _SIXTH, (*_SIXTH, 1), (*_SIXTH, 1, 1), (*_SIXTH, 1, 1, 1),
)
COUPLING = (
    (),
    (-10.31323885133993,),
    (-21.04823117650003, -7.234992135176716),
    (32.22751541853323, -4.943732386540191, 19.44922031041879),
    (-20.69865579590063, -8.816374604402768, 1.260436877740897, -0.7495647613787146),
    (-46.22004352711257, -17.49534862857472, -289.6389582892057, 93.60855400400906,
     318.3822534212147),
    (34.20013733472935, -14.15535402717690, 57.82335640988400, 25.83362985412365,
     1.408950972071624, -6.551835421242162),
    (42.57076742291101, -13.80770672017997, 93.98938432427124, 18.77919633714503,
     -31.58359187223370, -6.685968952921985, -5.810979938412932),
)
# fmt: on
NUDGE = 1e-5  # of a central difference: the cube root of the machine's precision


class Rosenbrock(Stepper):
    def __init__(self, module: ir.Module, equations: Equations, write_rhs: RhsWriter) -> None:
        """The equations give the Jacobian."""
        super().__init__(module)
        self.equations, self.write_rhs = equations, write_rhs

    def write(self) -> None:
        with self.code.many_rows(self.equations.size**2) as self.matrix:
            super().write()

    def column(self, number: ir.Value) -> Rows:
        return self.matrix.shifted(self.code.index(number, self.equations.size))

    def attempt(self, h: Vector) -> None:
        code, size, t = self.code, self.equations.size, self.now.t
        in_time = self.time_derivative(h)
        self.fill_matrix(1 / (GAMMA * h))
        self.factorise()
        k, slope, pace = [code.rows(size) for _ in NODES], self.slope, 1 / h
        for stage, node in enumerate([*NODES[1:], 1]):
            with code.loop(size) as row:
                right = slope[row] + TIME_WEIGHTS[stage] * h * in_time[row]
                k[stage][row] = right + pace * blend(COUPLING[stage], k, row) if stage else right
            self.substitute(k[stage])
            with code.loop(size) as row:
                self.trial[row] = self.y[row] + blend(WEIGHTS[stage], k, row)
            self.evaluate(t + node * h, self.trial, slope := self.trial_slope)
        self.measure(lambda row: k[-1][row] + 0 * self.trial_slope[row])

    def time_derivative(self, h: Vector) -> Rows:
        """By a difference of second order, forward since a course may have a corner here."""
        code, size, t = self.code, self.equations.size, self.now.t
        near, far = code.rows(size), code.rows(size)
        nudge = (t + (1e-4 * h).at_least(1e-14 * t)) - t
        self.evaluate(t + nudge, self.y, near)
        self.evaluate(t + 2 * nudge, self.y, far)
        with code.loop(size) as row:
            to_near, to_far = near[row] - self.slope[row], far[row] - self.slope[row]
            near[row] = (2 * to_near - to_far / 2) / nudge
        return near

    def fill_matrix(self, diagonal: Vector) -> None:
        """The diagonal less the Jacobian."""
        code, size, p = self.code, self.equations.size, self.p_at(self.now.t)
        seed = code.rows(size)
        with code.loop(size) as row:
            seed[row] = 0
        with code.loop(size) as j:
            column = self.column(j)
            seed[j] = 1
            if self.write_rhs is write_rhs:
                slopes = {name: seed[row] for name, row in used_states(self.equations).items()}
                derivatives = rhs_derivatives(code, self.equations, p, self.y, slopes)
                for row, (_, slope) in enumerate(derivatives):
                    column[row] = slope
            else:  # a fractional rhs holds a Jacobian already
                self.central_difference(seed, abs(self.y[j]).at_least(1e-3) * NUDGE, column)
            seed[j] = 0
            with code.loop(size) as row:  # a root has no finite slope at 0
                column[row] = (abs(column[row]) < math.inf).pick(-column[row], 0)
            column[j] += diagonal

    def central_difference(self, direction: Rows, nudge: Vector, into: Rows) -> None:
        code, size = self.code, self.equations.size
        for sign, slope in ((1, into), (-1, self.trial_slope)):
            with code.loop(size) as row:
                self.trial[row] = self.y[row] + sign * nudge * direction[row]
            self.evaluate(self.now.t, self.trial, slope)
        with code.loop(size) as row:
            into[row] = (into[row] - self.trial_slope[row]) / (2 * nudge)

    def factorise(self) -> None:
        """L U in place, with the pivots inverted.

        Flows make the columns' diagonals dominant, so no rows are swapped. Where growth spoils
        that, the step fails its error test, and a shorter one restores it.
        """
        code, size = self.code, self.equations.size
        with code.loop(size) as j:
            own, below = self.column(j), code.index(j, plus=1)
            own[j] = inverse = 1 / own[j]
            with code.loop(size, start=below) as row:
                own[row] *= inverse
            with code.loop(size, start=below) as later:
                other = self.column(later)
                factor = other[j]
                with code.if_any(abs(factor) > 0), code.loop(size, start=below) as row:
                    other[row] -= factor * own[row]

    def substitute(self, x: Rows) -> None:
        code, size = self.code, self.equations.size
        with code.loop(size) as j:
            known = x[j]
            with code.loop(size, start=code.index(j, plus=1)) as row:
                x[row] -= known * self.column(j)[row]
        with code.loop(size) as from_last:
            j = code.index(from_last, -1, size - 1)
            x[j] = known = x[j] * self.column(j)[j]
            with code.loop(j) as row:
                x[row] -= known * self.column(j)[row]

"""The right-hand side of a model whose derivative is Caputo and Fabrizio's, of order a in (0, 1].

With normalisation 1, D^a y = f(t, y) is the ordinary equation

    (I - (1 - a) J) y' = a f + (1 - a) ∂f/∂t,

J being the Jacobian of f. It is the limit of the Adams-Bashforth scheme in Ngungu et al. 2023,
and unlike that scheme it stays stable when rates are fast.
"""

import math

from poxfit.model.solvers.jit.rhs import rhs_derivatives, used_states
from poxfit.model.solvers.jit.simd import Code, Rows
from poxfit.model.spec.equations import Equations


def write_fractional_rhs(code: Code, equations: Equations, p: Rows, y: Rows, dy: Rows) -> None:
    with code.many_rows(equations.size * (equations.size + 1)) as system:
        _solve_for_change(code, equations, p, y, dy, system)


def _solve_for_change(
    code: Code, equations: Equations, p: Rows, y: Rows, dy: Rows, system: Rows
) -> None:
    """`system` is to hold [-(1 - a) J | right side]."""
    # Only the states that rates use have a column in J. They come first, and the time last.
    used = used_states(equations)
    columns = list(dict.fromkeys(used.values()))
    rows = columns + [row for row in range(equations.size) if row not in columns]
    width = len(columns) + 1
    seed = code.rows(width)
    a = p[1 + equations.parameters.index("order")]

    with code.loop(width) as column:
        seed[column] = 0
    with code.loop(width) as column:
        seed[column] = 1
        is_time = seed[width - 1]
        direction = {"t": is_time} | {name: seed[columns.index(row)] for name, row in used.items()}
        derivatives = rhs_derivatives(code, equations, p, y, direction)
        for position, row in enumerate(rows):
            value, slope = derivatives[row]
            entry = (1 - a) * (2 * is_time - 1) * slope + a * is_time * value
            system[code.index(position, width, column)] = entry
        seed[column] = 0

    # Gaussian elimination. A pivot reaches zero when something grows as fast as 1 / (1 - a).
    # There is no solution beyond that, so the draw becomes NaN.
    with code.loop(len(columns)) as j:
        own = system.shifted(code.index(j, width))
        pivot = own[j] + 1
        posed = (pivot > 0) & (a > 0) & (a <= 1)
        inverse = posed.pick(1 / pivot, math.nan)
        with code.loop(width, start=code.index(j, plus=1)) as column:
            scaled = own[column] * inverse
            with code.loop(len(rows)) as position:
                other = system.shifted(code.index(position, width))
                other[column] -= other[j] * scaled
            own[column] = scaled
    for position, row in enumerate(rows):
        dy[row] = system[position * width + width - 1]

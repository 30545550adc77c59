"""The spectral radius of F V⁻¹ (van den Driessche and Watmough 2002), for many points at once.

With strata the matrices are large and mostly zero, and Rt needs them for each day and draw. So V
is inverted in its separate blocks, and only as often as it changes. F keeps only the compartments
that new infections enter or come from, as no others add eigenvalues (Diekmann et al. 2010).
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from poxfit.model.analysis.disease_free import solve_each
from poxfit.model.spec.hosts import connected
from poxfit.model.spec.schema import Flow

# By flow and infected compartment: the rate's derivative, where it may be other than 0.
Slopes = Mapping[str, Mapping[str, np.ndarray | float]]
# A stack of matrices, by the names of row and column. The entries broadcast.
Entries = dict[tuple[str, str], np.ndarray | float]

ROUNDING = 1e-9  # of the longest stay: one that is further below 0 is no rounding error
BOUNDS_AGREE = 1e-12
MOST_SQUARINGS = 10  # enough unless the second eigenvalue is within 3% of the first


def next_generation_radius(
    flows: Mapping[str, Flow], slopes: Slopes, infected: Sequence[str]
) -> np.ndarray:
    """Among the compartments `infected`. It broadcasts as the slopes do; NaN where undefined."""
    entered = {flows[name].target for name in slopes if flows[name].new_infection}
    if not entered.intersection(infected):
        return np.zeros(())
    new, moves = new_and_moves(flows, slopes, infected)
    stays: Entries = {}
    undefined = np.zeros((), dtype=bool)
    with np.errstate(all="ignore"):
        for group in connected(infected, moves):
            block = [name for name in infected if name in group]
            inverse, never_left = _inverse(dense(moves, block, block))
            own = inverse[..., [name in entered for name in block]]
            # A negative stay means that infection grows by flows that are not marked as new.
            negative = own < -ROUNDING * np.abs(own).max(axis=-2, keepdims=True)
            undefined = undefined | negative.any(axis=(-2, -1)) | np.isnan(inverse[..., 0, 0])
            for i, name in enumerate(block):
                stays |= {(name, first): inverse[..., i, j] for j, first in enumerate(block)}
                if never_left[..., i].any():  # which has no bearing if it infects nobody
                    for slope in (new[key] for key in new if key[1] == name):
                        undefined = undefined | (never_left[..., i] & (slope != 0))
        rows, columns = (list(dict.fromkeys(key[side] for key in new)) for side in (0, 1))
        generation = dense(new, rows, columns) @ dense(stays, columns, rows)
        return np.where(undefined, np.nan, spectral_radius(generation) if new else 0)


def new_and_moves(
    flows: Mapping[str, Flow], slopes: Slopes, infected: Sequence[str]
) -> tuple[Entries, Entries]:
    """F and V."""
    new: Entries = defaultdict(int)
    moves: Entries = defaultdict(int)
    for name, by_compartment in slopes.items():
        source, target = flows[name].source or "", flows[name].target or ""
        for column, slope in by_compartment.items():
            if column not in infected:
                continue
            if source in infected:
                moves[source, column] = moves[source, column] + slope
            if target in infected and flows[name].new_infection:
                new[target, column] = new[target, column] + slope
            elif target in infected:
                moves[target, column] = moves[target, column] - slope
    return new, moves


def dense(entries: Entries, rows: Sequence[str], columns: Sequence[str]) -> np.ndarray:
    """(..., row, column)."""
    found = {
        (i, j): entries[row, column]
        for i, row in enumerate(rows)
        for j, column in enumerate(columns)
        if (row, column) in entries
    }
    shape = np.broadcast_shapes(*{np.shape(entry) for entry in found.values()})
    matrices = np.zeros((len(rows), len(columns), *shape))
    for place, entry in found.items():
        matrices[place] = entry
    return np.ascontiguousarray(np.moveaxis(matrices, (0, 1), (-2, -1)))


def _inverse(moves: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """V⁻¹, with a stay of 1 in each compartment that nobody leaves; and which those are."""
    never_left, identity = np.asarray(~moves.any(axis=-2)), np.eye(moves.shape[-1])
    inverse = solve_each(
        moves + never_left[..., None] * identity, np.broadcast_to(identity, moves.shape)
    )
    finite = np.isfinite(inverse).all(axis=(-2, -1), keepdims=True)
    return np.where(finite, inverse, np.nan), never_left


def spectral_radius(matrices: np.ndarray) -> np.ndarray:
    """Of each in a stack of square matrices; NaN for one that is not finite."""
    size = matrices.shape[-1]
    stack = matrices.reshape(-1, size, size)
    finite = np.isfinite(stack).all(axis=(1, 2))
    radius = np.abs(stack[:, 0, 0]) if size == 1 else _by_powers(stack)
    if (unproven := finite & np.isnan(radius)).any():
        radius[unproven] = np.abs(np.linalg.eigvals(stack[unproven])).max(axis=1)
    return np.where(finite, radius, np.nan).reshape(matrices.shape[:-2])


def _by_powers(stack: np.ndarray) -> np.ndarray:
    """The radius where the power method proves it, which is far quicker than eigenvalues; or NaN.

    For K and x without negative entries, it lies between the least and the greatest of Kx / x
    (Collatz and Wielandt). K² is taken for K, since spread by a vector alternates between hosts.
    """
    radius = np.full(len(stack), np.nan)
    left = np.flatnonzero(stack.min(axis=(1, 2)) >= 0)
    with np.errstate(all="ignore"):
        square = power = (stack @ stack)[left]
        x = np.ones((len(left), stack.shape[1], 1))
        for _ in range(MOST_SQUARINGS):
            x = power @ x
            growth = x.max(axis=1, keepdims=True)
            x /= growth
            ratios = (square @ x) / x  # 0 / 0 for a type that no long chain of infection reaches
            low, high = np.fmin.reduce(ratios, axis=(1, 2)), np.fmax.reduce(ratios, axis=(1, 2))
            proven = (low > 0) & (high <= low * (1 + BOUNDS_AGREE))
            radius[left[proven]] = np.sqrt(low[proven])
            going = ~proven & np.isfinite(low)
            if not going.any():
                break
            if not going.all():
                left, square, power, x, growth = (
                    a[going] for a in (left, square, power, x, growth)
                )
            power = power / growth
            power = power @ power
    return radius

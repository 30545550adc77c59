"""Where R0 is 1, and which way the endemic equilibria branch off there."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from poxfit.errors import InputError, suggest
from poxfit.model.analysis.complex_step import nudged, slope
from poxfit.model.analysis.disease_free import local_rates
from poxfit.model.analysis.equilibria import (
    System,
    at_rest,
    disease_free_equilibrium,
    endemic_equilibria,
)
from poxfit.model.analysis.reproduction import basic_reproduction
from poxfit.model.model import Model, Values
from poxfit.model.spec.formulas.derivatives import Dual, differentiating
from poxfit.model.spec.formulas.expressions import NUMERIC
from poxfit.notices import Notice
from poxfit.notices.model import ModelCode

_DUAL = differentiating(NUMERIC, lambda a, b, x, y: np.where(a <= b, x, y))


@dataclass(frozen=True)
class Bifurcation:
    """What does not exist is None, and `remark` says why."""

    parameter: str
    at: float | None = None
    direction: Literal["forward", "backward"] | None = None
    a: float | None = None
    b: float | None = None
    remark: Notice | None = None


@dataclass(frozen=True)
class Branches:
    """Equilibria along a parameter: an entry for each that was found."""

    values: np.ndarray
    infected: np.ndarray  # in the observed host's cycle
    stable: np.ndarray


def threshold(model: Model, given: Values, parameter: str) -> float | None:
    """The value, nearest to the present one, at which the observed host's R0 is 1."""
    if parameter not in model.file.parameters:
        raise InputError(
            f"--vary: '{parameter}' is no parameter of {model.source}. "
            + suggest(parameter, model.file.parameters)
        )

    def excess(trials: np.ndarray) -> np.ndarray:
        return basic_reproduction(model, model.values({**given, parameter: trials})).observed - 1

    now = float(model.values(given)[parameter])
    low, high = model.limits(parameter)
    sizes = (abs(now) or 1) * np.logspace(-12, 12, 385)
    grid = np.unique(np.clip([*-sizes, 0, *sizes], low, high))
    signs = np.sign(excess(grid))
    changes = (signs[:-1] * signs[1:] <= 0) & (signs[:-1] != signs[1:])
    for left in sorted(np.flatnonzero(changes), key=lambda i: np.abs(grid[i : i + 2] - now).min()):
        ends = grid[left : left + 2]
        for _ in range(7):
            trials = np.linspace(ends[0], ends[1], 129)
            found = excess(trials)
            first = max(int(np.argmax(np.sign(found) != signs[left])), 1)
            ends = trials[first - 1 : first + 1]
        if abs(found[first]) < 1e-6:  # and so no jump or pole
            return float(f"{ends[1]:.12g}")
    return None


def _own_cycle(model: Model, given: Values) -> System:
    """The system whose threshold is the observed host's R0: nothing infects it from outside."""
    others = set(model.file.infected) - set(model.hosts.cycle)
    return System.at(model, model.values(given), importation=False, absent=others)


def find_bifurcation(model: Model, given: Values, parameter: str) -> Bifurcation:
    """By theorem 4.1 of Castillo-Chavez and Song (2004).

    The right null vector w is scaled so that its infected sum to 1, and the left so that v·w = 1.
    """
    at = threshold(model, given, parameter)
    if at is None:
        return Bifurcation(parameter, remark=ModelCode.NO_THRESHOLD_VALUE(parameter=parameter))
    system = _own_cycle(model, {**given, parameter: at})
    vectors = _null_vectors(system) if at_rest(system, system.disease_free) else None
    if vectors is None:
        return Bifurcation(parameter, at, remark=ModelCode.NO_ENDEMIC_BRANCH())
    v, w = vectors
    # The derivative along w, twice: once by a complex step and once in forward mode.
    point: dict[str, Dual] = {name: (value, None) for name, value in system.point.items()}
    for name, size, along in zip(system.names, system.disease_free, w, strict=True):
        point[name] = nudged(size, along), along
    with np.errstate(all="ignore"):
        rates = local_rates(model, point, system.without, _DUAL).values()
    terms = v @ system.moves * [0 if d is None else slope(d) for _, d in rates]
    a = float(terms.sum())
    # The disease-free state moves with the parameter, and b takes that in.
    nudge = 1e-5 * (abs(at) or 1)
    nearby = (_own_cycle(model, {**given, parameter: value}) for value in (at + nudge, at - nudge))
    above, below = (each.jacobian(each.disease_free) for each in nearby)
    b = float(v @ (above - below) @ w / (2 * nudge))
    if not abs(a) > 1e-10 * np.abs(terms).sum():
        return Bifurcation(parameter, at, None, 0.0, b, ModelCode.BIFURCATION_UNDECIDED())
    return Bifurcation(parameter, at, "backward" if a > 0 else "forward", a, b)


def _null_vectors(system: System) -> tuple[np.ndarray, np.ndarray] | None:
    """Left and right, or None if no change of state keeps the uninfected at rest too."""
    jacobian, infected = system.jacobian(system.disease_free), system.infected
    if not np.isfinite(jacobian).all():
        return None
    v, w = np.zeros((2, len(infected)))
    left, _, right = np.linalg.svd(jacobian[np.ix_(infected, infected)])
    v[infected], w[infected] = np.abs(left[:, -1]), np.abs(right[-1]) / np.abs(right[-1]).sum()
    # Each row is measured against its flows before they cancel, as they can at the threshold.
    gross = np.abs(system.moves) @ np.abs(system.rate_derivatives(system.disease_free))
    sizes = np.maximum(gross.max(axis=1, keepdims=True), 1e-300)
    rest = np.vstack([(jacobian / sizes)[~infected], system.conserved])
    w[~infected] = np.linalg.lstsq(rest[:, ~infected], -rest @ w)[0]
    if np.abs(rest @ w).max(initial=0) > 1e-9 + 1e-13 * np.abs(w).max() or v @ w < 1e-12:
        return None
    return v / (v @ w), w


def trace_branches(model: Model, given: Values, parameter: str, at: float, points: int) -> Branches:
    """The equilibria from near 0 to twice the threshold `at`, closer together around it."""
    even = np.linspace(-0.98, 0.98, points)
    values = at + (abs(at) or 1) * (even + even**3) / 2
    low, high = model.limits(parameter)
    rows = []
    for value in values[(values >= low) & (values <= high)]:
        system = _own_cycle(model, {**given, parameter: value})
        for each in [disease_free_equilibrium(system), *endemic_equilibria(system, starts=24)]:
            infected = sum(each.state[name] for name in model.hosts.cycle)
            rows.append((value, infected, bool(each.stable)))
    return Branches(*(np.array(column) for column in zip(*rows, strict=True)))

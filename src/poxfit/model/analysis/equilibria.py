"""The states at which a model rests, and whether it returns to them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, islice
from typing import Literal

import numpy as np

from poxfit.counts.counts import DEATHS
from poxfit.model.analysis.complex_step import STEP, nudged, slope
from poxfit.model.analysis.disease_free import disease_free_point, importing_flows, local_rates
from poxfit.model.model import Model, Values
from poxfit.model.spec.hosts import linked_groups

Kind = Literal["disease_free", "endemic"]

STARTS = 96  # for each pattern of occupied compartments
PATTERNS = 64  # combinations of hosts or strains that are tried
NOBODY = 1e-13  # a share of the population that rounding cannot tell from none


def counters(model: Model) -> list[str]:
    """Compartments that nobody leaves, and that either hold the dead or drive no flow."""
    flows = model.file.flows
    left = {flow.source for flow in flows.values()} | set(model.file.infected)
    dead = {flows[name].target for name in model.counted.get(DEATHS, ())}
    return [
        name
        for name in model.compartments
        if name not in left and (name in dead or name not in model.equations.names_in_rates)
    ]


@dataclass(frozen=True)
class System:
    """Arrays of states have a row for each of `names`. All else stays as in `point`."""

    model: Model
    names: tuple[str, ...]
    point: Values  # time 0, the parameters and the disease-free state
    without: frozenset[str]  # the flows whose importation is taken out

    @classmethod
    def at(
        cls, model: Model, values: Values, importation: bool, absent: Collection[str] = ()
    ) -> "System":
        """Counters and the `absent` compartments are left out."""
        point = {n: np.ravel(value)[0] for n, value in disease_free_point(model, values).items()}
        dropped = {*counters(model), *absent}
        names = tuple(name for name in model.compartments if name not in dropped)
        without = frozenset() if importation else importing_flows(model, point)
        return cls(model, names, point, without)

    @cached_property
    def disease_free(self) -> np.ndarray:
        return np.array([self.point[name] for name in self.names])

    @cached_property
    def infected(self) -> np.ndarray:
        return np.isin(self.names, self.model.file.infected)

    @cached_property
    def moves(self) -> np.ndarray:
        """By compartment and flow: 1 where the flow enters, -1 where it leaves."""
        flows = self.model.file.flows.values()
        return np.array([[(f.target == n) - (f.source == n) for f in flows] for n in self.names])

    @cached_property
    def _groups(self) -> list[np.ndarray]:
        groups = [np.isin(self.names, list(group)) for group in linked_groups(self.model.file)]
        return [group for group in groups if group.any()]

    @cached_property
    def scale(self) -> np.ndarray:
        """The size of each compartment's population."""
        sizes = np.abs(self.disease_free)
        totals = [sizes[group].sum() or sizes.sum() or 1.0 for group in self._groups]
        return np.array(totals) @ np.array(self._groups)

    def rates(self, states: np.ndarray) -> np.ndarray:
        point = {**self.point, **dict(zip(self.names, states, strict=True))}
        rates = np.empty((len(self.model.file.flows), *states.shape[1:]), dtype=states.dtype)
        with np.errstate(all="ignore"):
            for row, rate in enumerate(local_rates(self.model, point, self.without).values()):
                rates[row] = rate
        return rates

    def gains_and_losses(self, states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rates = self.rates(states)
        forward = np.where(rates.real >= 0, rates, 0)
        backward = forward - rates  # a negative rate, such as logistic births, runs the other way
        enters, leaves = (self.moves > 0).astype(float), (self.moves < 0).astype(float)
        return (
            np.tensordot(enters, forward, 1) + np.tensordot(leaves, backward, 1),
            np.tensordot(leaves, forward, 1) + np.tensordot(enters, backward, 1),
        )

    def rate_derivatives(self, state: np.ndarray) -> np.ndarray:
        """By flow and compartment."""
        return slope(self.rates(nudged(state[:, None], np.eye(len(state)))))

    def jacobian(self, state: np.ndarray) -> np.ndarray:
        return self.moves @ self.rate_derivatives(state)

    @cached_property
    def conserved(self) -> np.ndarray:
        """Orthonormal rows: weighted sums of compartments that no state changes."""
        shares = np.random.default_rng(0).uniform(0.01, 1, (len(self.names), 4 * len(self.names)))
        gains, losses = self.gains_and_losses(self.scale[:, None] * shares**3)
        rows = []
        for group in self._groups:
            traffic = (gains + losses)[group].max(axis=0)
            usable = np.isfinite(traffic)
            changes = (gains - losses)[group][:, usable] / np.maximum(traffic[usable], 1e-300)
            directions, sizes, _ = np.linalg.svd(changes)
            for direction in directions.T[: len(sizes)][sizes < 1e-13]:
                rows.append(np.zeros(len(self.names)))
                rows[-1][group] = direction
        return np.reshape(rows, (len(rows), len(self.names)))


@dataclass(frozen=True)
class Equilibrium:
    kind: Kind
    state: dict[str, float]
    stable: bool | None  # None where the rates have no derivative
    eigenvalues: np.ndarray  # of the Jacobian, fastest growth first, without conserved totals


def disease_free_equilibrium(system: System) -> Equilibrium:
    """It is stable if infection dies out and nothing else runs away."""
    found = _equilibrium("disease_free", system, system.disease_free)
    if not found.stable:
        return found
    block = system.jacobian(system.disease_free)[np.ix_(system.infected, system.infected)]
    moving = block.any(axis=0)  # not those in which people merely stay, infecting nobody
    growth = _growth(system, np.linalg.eigvals(block[np.ix_(moving, moving)]))
    return replace(found, stable=bool((growth < -1e-12 * np.abs(block).max(initial=0)).all()))


def at_rest(system: System, state: np.ndarray) -> bool:
    gains, losses = system.gains_and_losses(state)
    # Births that stop at a carrying capacity have nothing to be balanced against.
    turnover = np.abs(np.nan_to_num(system.jacobian(state).diagonal()) * state)
    return bool((np.abs(gains - losses) <= 1e-8 * (gains + losses + turnover)).all())


def endemic_equilibria(system: System, starts: int = STARTS) -> list[Equilibrium]:
    """Those found from many starts, stable or not, the least infected first."""
    states: list[np.ndarray] = []
    with np.errstate(all="ignore"):
        for occupied in _patterns(system):
            for root in _roots(system, occupied, starts):
                state = np.where(root < NOBODY * system.scale, 0, root)
                known = any(np.allclose(state, other, rtol=1e-5, atol=0) for other in states)
                infected = (state > 100 * NOBODY * system.scale)[system.infected].any()
                if infected and not known and at_rest(system, state):
                    states.append(state)
    states.sort(key=lambda state: state[system.infected].sum())
    return [_equilibrium("endemic", system, state) for state in states]


def _growth(system: System, eigenvalues: np.ndarray) -> np.ndarray:
    """Positive for each mode that grows."""
    if system.model.file.discrete:
        return np.abs(1 + eigenvalues) - 1
    if system.model.is_fractional(system.point):
        order = system.point["order"]
        # Beyond the pole of a λ / (1 - (1 - a) λ) there is no solution to be stable.
        ill_posed = (eigenvalues.imag == 0) & ((1 - order) * eigenvalues.real >= 1)
        with np.errstate(all="ignore"):
            slowed = order * eigenvalues / (1 - (1 - order) * eigenvalues)
        return np.where(ill_posed, np.inf, slowed.real)
    return eigenvalues.real


def _equilibrium(kind: Kind, system: System, state: np.ndarray) -> Equilibrium:
    sizes = dict(zip(system.names, state.tolist(), strict=True))
    jacobian, conserved = system.jacobian(state), system.conserved
    if not np.isfinite(jacobian).all():
        return Equilibrium(kind, sizes, None, np.array([]))
    free = np.linalg.svd(conserved)[2][len(conserved) :] if len(conserved) else np.eye(len(state))
    eigenvalues = np.linalg.eigvals(free @ jacobian @ free.T).astype(complex)
    noise = 1e-12 * np.abs(eigenvalues).max(initial=0)
    eigenvalues[np.abs(eigenvalues) <= noise] = 0
    growth = _growth(system, eigenvalues)
    fastest_first = eigenvalues[np.argsort(-growth, kind="stable")]
    return Equilibrium(kind, sizes, bool((growth <= noise).all()), fastest_first)


def _patterns(system: System) -> list[np.ndarray]:
    """Which compartments can be occupied at rest: infection may live in only some hosts."""
    shares = np.array([1e-6, 1e-3, 0.1, 1.0])
    typical = np.where(system.disease_free > 0, system.disease_free / 2, system.scale)[:, None]
    typical = typical * np.where(system.disease_free[:, None] > 0, 1, shares)

    def flows(occupied: np.ndarray) -> list[np.ndarray]:
        both = system.gains_and_losses(typical * occupied[:, None])
        return [np.max(side, axis=1) > 0 for side in both]

    def spread(occupied: np.ndarray) -> np.ndarray:
        while (more := flows(occupied)[0] & ~occupied).any():
            occupied = occupied | more
        return occupied

    def lasting(occupied: np.ndarray) -> np.ndarray:
        while True:
            gains, losses = flows(occupied)
            if not (drained := occupied & losses & ~gains).any():
                return occupied
            occupied = occupied & ~drained

    seeds = np.eye(len(system.names), dtype=bool)[system.infected]
    singles = list({tuple(spread((system.disease_free > 0) | seed)): 0 for seed in seeds})
    sizes = range(1, len(singles) + 1)
    unions = islice((union for size in sizes for union in combinations(singles, size)), PATTERNS)
    patterns = {
        tuple(lasting(spread(np.any(union, axis=0)))): 0 for union in [*unions, singles] if union
    }
    return [np.array(each) for each in patterns if np.array(each)[system.infected].any()]


def _roots(system: System, occupied: np.ndarray, starts: int) -> list[np.ndarray]:
    """Newton's method on log(gains / losses), in the logs of the occupied compartments.

    Rates are mostly products, so this is nearly linear, and the disease-free state is no root.
    """
    scale, infected = system.scale[occupied], system.infected[occupied]
    size = len(scale)
    random = np.random.default_rng(0)
    prevalence = np.geomspace(1e-8, 1, starts)[:, None]
    logs = np.log(scale * np.where(infected, prevalence, 1)) - random.uniform(0, 3, (starts, size))
    # The same flow on both sides moves no root, and keeps the log finite where births stop.
    turnover = np.abs(np.nan_to_num(system.jacobian(system.disease_free).diagonal()))
    turnover = np.where(system.infected, 0, turnover)[occupied, None, None]
    floor = 1e-300 + 1e-6 * NOBODY * turnover * scale[:, None, None]
    weights = system.conserved / (np.abs(system.conserved) * system.scale).max(1, keepdims=True)
    totals = (weights @ system.disease_free)[:, None, None]
    roots: list[np.ndarray] = []
    for _ in range(50):
        states = np.zeros((len(occupied), size, len(logs)), dtype=complex)
        states[occupied] = np.exp(logs.T[:, None, :] + 1j * STEP * np.eye(size)[:, :, None])
        gains, losses = (side[occupied] for side in system.gains_and_losses(states))
        both = turnover * states[occupied]
        balance = np.log((gains + both + floor) / (losses + both + 1e-300))
        errors = np.concatenate([balance, np.tensordot(weights, states, 1) - totals])
        error, slopes = errors[:, 0].real.T, errors.imag.transpose(2, 0, 1) / STEP
        finite = np.isfinite(errors).all(axis=(0, 1))
        done = finite & (np.abs(error).max(axis=1) < 1e-12)
        for start in np.flatnonzero(done):
            # Of a whole line of equilibria, one stands for all.
            if not roots or np.linalg.matrix_rank(slopes[start], 1e-10) == size:
                roots.append(states[:, 0, start].real)
        if not (going := finite & ~done).any():
            break
        step = -(np.linalg.pinv(slopes[going], 1e-13) @ error[going, :, None])[:, :, 0]
        logs = logs[going] + step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / 3, 1)
        logs = logs[np.abs(logs - np.log(scale)).max(axis=1) < 50]
    return roots

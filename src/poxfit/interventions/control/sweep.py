"""Optimal control by Pontryagin's principle and the forward-backward sweep."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from poxfit.errors import InputError
from poxfit.model.analysis.complex_step import STEP
from poxfit.model.model import Model, Solution, Values
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.formulas.expressions import Expression, parse
from poxfit.model.spec.schema import ControlProblem

STEPS = 400  # the fewest on which a continuous model's controls are held constant
SWEEPS = 500
AIM = 1e-9  # the sweep stops when the Hamiltonian promises a saving below this share of the cost
GOOD_ENOUGH = 1e-4  # and has converged if it ends below this share


@dataclass(frozen=True)
class Grid:
    """A problem on a grid of times, with its cost and adjoints.

    Controls are arrays by plan, control and step.
    """

    model: Model
    values: Values
    problem: ControlProblem

    def __post_init__(self) -> None:
        model, problem = self.model, self.problem
        if model.is_fractional(self.values):
            raise InputError(f"{model.source}: optimal control needs order 1. Set order=1.")
        if model.file.discrete and problem.until % 1:
            raise InputError(f"{model.source}: control.until: give a whole number of steps.")
        if problem.burden is None and not model.hosts.cycle:
            raise InputError(f"{model.source}: control.burden: say what to keep low, such as I.")
        for name, control in problem.use.items():
            if name not in model.equations.names_in_rates:
                raise InputError(
                    f"{model.source}: control.use: no flow depends on {name}, so it controls "
                    "nothing. Use it in a rate or under `let`: parameters are derived only once."
                )
            for end in control.range:
                model.check_value(name, end, f"{model.source}: control.use.{name}.range")

    @cached_property
    def times(self) -> np.ndarray:
        """Where each step starts, and where the last one ends."""
        until = self.problem.until
        each = 1 if self.model.file.discrete else math.ceil(STEPS / until)
        return np.linspace(0, until, math.ceil(until * each) + 1)

    @cached_property
    def resting(self) -> np.ndarray:
        """Each control's own value, which costs nothing."""
        return np.array([[self.values[name]] for name in self.problem.use])

    @cached_property
    def weights(self) -> np.ndarray:
        """For one step."""
        return self.times[1] * np.array([[each.weight] for each in self.problem.use.values()])

    @cached_property
    def bounds(self) -> np.ndarray:
        return np.array([each.range for each in self.problem.use.values()]).T[:, :, None]

    @cached_property
    def _burden(self) -> Expression:
        observed = self.model.hosts.infected.values()
        entered = {self.model.file.flows[name].target for name in self.model.hosts.infections}
        names = next((each for each in observed if entered & set(each)), self.model.hosts.cycle)
        return self.problem.burden or parse(" + ".join(names))

    def solve(self, controls: np.ndarray) -> Solution:
        """At the grid's times, and for a continuous model also halfway between them."""
        jumps = np.repeat(self.times, 2)[1:-1]
        courses = {
            name: PiecewiseLinear(jumps, np.repeat(controls[:, row], 2, axis=1))
            for row, name in enumerate(self.problem.use)
        }
        halves = np.append(self.times, (self.times[:-1] + self.times[1:]) / 2)
        times = self.times if self.model.file.discrete else np.sort(halves)
        return self.model.solve(times, self.values, courses, tolerance=1e-10)

    def _named(self, times: np.ndarray, states: np.ndarray, controls: np.ndarray) -> Values:
        """All that expressions can name, for states and controls that have a row each."""
        equations = self.model.equations
        point = {**self.values, "t": times} | dict(zip(self.problem.use, controls, strict=True))
        return equations.named(point | {n: states[row] for n, row in equations.state_index.items()})

    def _final(self, states: np.ndarray, controls: np.ndarray) -> np.ndarray:
        final = self.problem.final_burden or parse(0)
        return final.evaluate(self._named(self.times[-1], states, controls))

    def cost(self, controls: np.ndarray, solution: Solution) -> np.ndarray:
        """By plan; infinite for one without a solution."""
        states, by_control = solution.states.transpose(2, 0, 1), controls.transpose(1, 0, 2)
        simpson = [(slice(0, -1, 2), 1 / 6), (slice(1, -1, 2), 4 / 6), (slice(2, None, 2), 1 / 6)]
        total = self.weights * (controls - self.resting) ** 2 / 2
        total = total.sum(axis=1)
        with np.errstate(all="ignore"):
            for part, share in [(slice(0, -1), 1.0)] if self.model.file.discrete else simpson:
                named = self._named(solution.times[part], states[:, :, part], by_control)
                total = total + self.times[1] * share * self._burden.evaluate(named)
            cost = total.sum(axis=1) + self._final(states[:, :, -1], by_control[:, :, -1])
        return np.where(np.isfinite(cost) & ~solution.failed, cost, np.inf)

    def switching(self, controls: np.ndarray, states: np.ndarray) -> np.ndarray:
        """By control and step: what one more unit adds to the burden, then and later.

        This is the backward pass for one plan. The adjoints come from the model's own Jacobian.
        """
        size, steps = states.shape[1], controls.shape[1]
        changes = self._step_derivatives(controls, states)
        ends = np.append(states[-1], controls[:, -1])
        nudged = ends[:, None] + 1j * STEP * np.eye(len(ends))
        final = np.imag(self._final(nudged[:size], nudged[size:])) / STEP + np.zeros(len(ends))
        adjoint, switching = np.append(final[:size], 1.0), np.empty_like(controls)
        for step in reversed(range(steps)):
            before = adjoint @ changes[step]
            adjoint[:size], switching[:, step] = before[:size], before[size + 1 :]
        switching[:, -1] += final[size:]
        return switching

    def _step_derivatives(self, controls: np.ndarray, states: np.ndarray) -> np.ndarray:
        """Of the states and burden at each step's end, by those and the controls at its start."""
        discrete, equations, size = self.model.file.discrete, self.model.equations, states.shape[1]
        within = states[:-1] if discrete else states[1::2]
        times = self.times[:-1] + (0 if discrete else self.times[1] / 2)
        point = np.vstack([within.T, np.zeros(len(times)), controls])
        nudged = point[:, None, :] + 1j * STEP * np.eye(len(point))[:, :, None]
        jacobian = np.zeros(nudged.shape)
        with np.errstate(all="ignore"):
            named = self._named(times, nudged[:size], nudged[size + 1 :])
            rates = {name: flow.rate.evaluate(named) for name, flow in equations.flows.items()}
            for row, terms in enumerate(equations.terms()):
                jacobian[row] = sum(sign * np.imag(rates[flow]) for sign, flow in terms) / STEP
            jacobian[size] = np.imag(self._burden.evaluate(named)) / STEP
        by_step = jacobian.transpose(2, 0, 1)
        if discrete:
            return (np.eye(len(point)) + by_step)[:, : size + 1]
        from scipy.linalg import expm  # exact for a frozen Jacobian, however stiff

        return expm(self.times[1] * by_step)[:, : size + 1]


@dataclass(frozen=True)
class Policy:
    """The best controls that the sweep found. Each value holds from its time to the next."""

    times: np.ndarray
    controls: dict[str, np.ndarray]
    cost: float
    cost_without: float  # with every control at the parameter's own value
    converged: bool
    sweeps: int
    solution: Solution

    @property
    def remarks(self) -> list[str]:
        if self.converged:
            return []
        return [
            f"The sweep for {', '.join(self.controls)} did not converge in {self.sweeps} rounds, "
            "so cheaper controls may exist. Larger weights or a shorter time usually help."
        ]


def optimise(model: Model, values: Values, problem: ControlProblem) -> Policy:
    """Solve forward, take the adjoints backward, and move towards the Hamiltonian's minimum.

    A fixed relaxation can swing for ever, so each round tries several in one batch, with and
    without the last round's momentum, and keeps the cheapest.
    """
    grid = Grid(model, values, problem)
    low, high = grid.bounds
    ones = np.ones((len(problem.use), len(grid.times) - 1))

    def cheapest(plans: np.ndarray) -> tuple[int, float, np.ndarray]:
        solution = grid.solve(plans)
        costs = grid.cost(plans, solution)
        best = int(costs.argmin())
        return best, float(costs[best]), solution.states[best]

    cost_without = cheapest((grid.resting * ones)[None])[1]
    starts = [np.clip(grid.resting, low, high), *np.linspace(low, high, 15)]
    best, cost, states = cheapest(plans := np.array(starts) * ones)
    if not np.isfinite(cost):
        raise InputError(
            f"{model.source}: control: no solution or no finite cost with these values. Look for "
            "a division by zero, or the log or root of a negative number."
        )
    controls, momentum, relaxation, sweeps = plans[best], 0 * ones, 1.0, 0
    while True:
        switching = grid.switching(controls, states)
        gradient = switching + grid.weights * (controls - grid.resting)
        wanted = grid.resting - switching / grid.weights
        move = np.clip(wanted, low, high) - controls
        promised = -float((gradient * move + grid.weights * move**2 / 2).sum())
        if not promised > AIM * abs(cost) or sweeps == SWEEPS:
            break
        sweeps += 1
        shares = np.tile(min(4 * relaxation, 1) / 2.0 ** np.arange(8), 4)
        carried = np.repeat([0, 0.5, 0.8, 0.95], 8)
        plans = controls + shares[:, None, None] * (wanted - controls)
        plans = np.clip(plans + carried[:, None, None] * momentum, low, high)
        best, new_cost, new_states = cheapest(plans)
        if new_cost < cost:
            momentum, relaxation = plans[best] - controls, shares[best]
            controls, cost, states = plans[best], new_cost, new_states
        elif np.abs(plans[7] - controls).max() > 1e-9 * (high - low).max():
            momentum, relaxation = 0 * ones, shares[-1] / 8
        else:
            break
    return Policy(
        times=grid.times[:-1],
        controls=dict(zip(problem.use, controls, strict=True)),
        cost=cost,
        cost_without=cost_without,
        converged=promised <= GOOD_ENOUGH * abs(cost),
        sweeps=sweeps,
        solution=grid.solve(controls[None]),
    )


def using(problem: ControlProblem, names: Iterable[str]) -> ControlProblem:
    return problem.model_copy(update={"use": {name: problem.use[name] for name in names}})


def rank_controls(model: Model, values: Values, problem: ControlProblem) -> list[Policy]:
    """The best policy for each set of the controls, cheapest first."""
    sizes = range(1, len(problem.use) + 1)
    sets = [names for size in sizes for names in combinations(problem.use, size)]
    policies = [optimise(model, values, using(problem, names)) for names in sets]
    return sorted(policies, key=lambda policy: policy.cost)

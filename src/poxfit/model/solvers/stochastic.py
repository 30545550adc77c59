"""Stochastic simulations of whole people, for a batch of runs."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from poxfit.model.solvers.batch import Batch, Schedule
from poxfit.model.solvers.jit.compiling import Kernel
from poxfit.model.solvers.jit.stochastic.chain_binomial import ChainBinomial
from poxfit.model.solvers.jit.stochastic.gillespie import Gillespie
from poxfit.model.solvers.jit.stochastic.outbreak import ENDLESS, FINE, UNDEFINED
from poxfit.model.solvers.jit.stochastic.poisson import LATEST
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.equations import Equations

CHUNK = 128
FAILURES = {
    UNDEFINED: "a rate is not a number in some runs. Look for a division by zero, or the log or "
    "root of a negative number, when a compartment is empty.",
    ENDLESS: "too many people move to be counted one by one. Look for growth without limit, or a "
    "very fast rate, or take an earlier last time.",
}


@dataclass(frozen=True)
class Sampler:
    equations: Equations
    discrete: bool
    groups: Iterable[set[str]]  # compartments between which people move

    @cached_property
    def _kernel(self) -> Kernel:
        method = ChainBinomial if self.discrete else Gillespie
        return method.compiled(self.equations)

    def sample(
        self, batch: Batch, times: np.ndarray, wanted: np.ndarray, seed: int, start: float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """The `wanted` states by run and time, and each run's status. A failed run is NaN.

        A run's random numbers depend only on the seed and on its place in the batch.
        """
        keys = np.random.SeedSequence(seed).generate_state(len(batch), np.uint64)
        people = batch.initial[:, : len(self.equations.compartments)]
        status = np.where((people > LATEST).any(axis=1), ENDLESS, FINE).astype(float)
        status[~np.isfinite(batch.initial).all(axis=1)] = UNDEFINED
        slots = np.arange(len(times))
        if self.discrete:
            times, slots = np.unique(np.maximum(np.floor(times), start), return_inverse=True)
            steps = np.arange(math.floor(start), math.floor(times[-1]) + 1, dtype=float)
            batch = _held_over(steps, batch)
        batch = replace(batch, initial=self._whole_people(batch.initial, keys))
        by_run = {"keys": keys, "status": status}
        out = Schedule.of(batch, times, start).run(self._kernel, batch, wanted, CHUNK, by_run)
        out[status != FINE] = np.nan
        return (out[:, slots] if len(slots) > len(times) else out), status

    @cached_property
    def _by_group(self) -> list[int]:
        names = self.equations.compartments
        return [row for group in self.groups for row, name in enumerate(names) if name in group]

    def _whole_people(self, initial: np.ndarray, keys: np.ndarray) -> np.ndarray:
        """Round by systematic sampling, which keeps each mean, and each host's total if whole."""
        people = np.maximum(np.nan_to_num(initial[:, self._by_group]), 0)
        whole = np.floor(people)
        offset = keys[:, None] / 2.0**64
        running = np.floor(np.cumsum(people - whole, axis=1).round(6) + offset)
        rounded = initial.copy()
        rounded[:, self._by_group] = whole + np.diff(running, axis=1, prepend=0)
        return rounded


def _held_over(steps: np.ndarray, batch: Batch) -> Batch:
    """With courses that keep the value that they have as each step begins."""
    knots = np.repeat(steps, 2)[1:]
    held = {
        position: PiecewiseLinear(knots, np.repeat(course.at(steps), 2, axis=1)[:, :-1])
        for position, course in batch.courses.items()
    }
    return replace(batch, courses=held)

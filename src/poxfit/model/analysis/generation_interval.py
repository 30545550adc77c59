"""The time from an infection to those that it causes, as a model's flows imply it.

With F and V as for R0, growth at the rate r needs R = ρ(F V⁻¹) / ρ(F (V + r)⁻¹). That is the
Euler-Lotka relation (Wallinga and Lipsitch 2007), for any number of groups.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from poxfit.model.analysis.disease_free import solve_each, starting_point
from poxfit.model.analysis.next_generation import dense, new_and_moves, spectral_radius
from poxfit.model.analysis.reproduction import require_infection, slopes_at
from poxfit.model.model import Model, Values
from poxfit.model.spec.hosts import reachable


@dataclass(frozen=True)
class GenerationInterval:
    """By draw, in days. NaN for a draw in which nobody infects, or an infection never ends."""

    new: np.ndarray  # F: (draw, compartment that infection enters, compartment)
    moves: np.ndarray  # V: (draw, compartment, compartment); those that are entered come first
    days: float  # in the time unit of F and V
    discrete: bool

    @cached_property
    def _slowest_exit(self) -> np.ndarray:
        return np.linalg.eigvals(np.nan_to_num(self.moves, posinf=0, neginf=0)).real.min(axis=1)

    def _discounted(self, rate: np.ndarray) -> np.ndarray:
        """ρ(F (V + rate)⁻¹), for a rate by draw. Infinite where the infections cannot be summed."""
        identity = np.eye(self.moves.shape[-1])
        system = self.moves + rate[:, None, None] * identity
        stays = solve_each(system, np.broadcast_to(identity, system.shape))
        radius = spectral_radius(self.new @ stays[:, :, : self.new.shape[1]])
        return np.where(rate <= -self._slowest_exit, np.inf, radius)

    def reproduction(self, growth: ArrayLike) -> np.ndarray:
        """The R that gives steady growth at this rate per day: 0 if no fall can be so fast.

        `growth` is a number, or by draw. One draw of either serves for all.
        """
        rate = np.atleast_1d(growth) * self.days
        with np.errstate(all="ignore"):
            at_rest = self._discounted(np.zeros(1))
            found = at_rest / self._discounted(np.expm1(rate) if self.discrete else rate)
        return np.where(np.isfinite(at_rest), found, np.nan)

    @cached_property
    def mean(self) -> np.ndarray:
        """From log R = mean r - variance r² / 2 + ..."""
        step = 1e-3 * np.maximum(self._slowest_exit, 1e-9) / self.days
        with np.errstate(all="ignore"):
            up, down = np.log(self.reproduction(step)), np.log(self.reproduction(-step))
        return (up - down) / (2 * step)


def generation_interval(model: Model, values: Values) -> GenerationInterval:
    """Of the observed host's cycle, for complete `values`, in the population of time 0."""
    require_infection(model)
    point = starting_point(model, values)
    new, moves = new_and_moves(model.file.flows, slopes_at(model, point), model.hosts.cycle)
    # The isolated may stay ill for long, but do not slow the fall of infections.
    steps = [(source, target) for target, source in moves]
    infecting = reachable([source for _, source in new], [(b, a) for a, b in steps])
    entered = [name for name in dict.fromkeys(target for target, _ in new) if name in infecting]
    passed = reachable(entered, steps) & infecting
    names = entered + [n for n in model.hosts.cycle if n in passed and n not in entered]
    draws = max(map(np.size, point.values()))
    if not names:
        nothing = np.full((draws, 1, 1), np.nan)
        return GenerationInterval(nothing, nothing, model.days, model.file.discrete)
    return GenerationInterval(
        np.broadcast_to(dense(new, entered, names), (draws, len(entered), len(names))),
        np.broadcast_to(dense(moves, names, names), (draws, len(names), len(names))),
        model.days,
        model.file.discrete,
    )

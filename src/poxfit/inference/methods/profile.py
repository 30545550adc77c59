"""Profile likelihoods, and what they say of each parameter (Raue et al. 2009)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from poxfit.inference.intervals import PROFILE_LIMIT
from poxfit.inference.methods.laplace import likelihood_by_dispersion
from poxfit.inference.methods.levenberg_marquardt import levenberg_marquardt, sum_of_squares
from poxfit.inference.methods.multistart import Optimum
from poxfit.observation.noise import DISPERSIONS

POINTS = 9  # on each side, at most


@dataclass(frozen=True)
class Profile:
    """The deviance holds no prior, so that it shows what the counts alone can tell."""

    values: np.ndarray  # rising
    deviance: np.ndarray  # above its least
    bounds: tuple[float, float]
    on_bound: bool  # whether the best value is

    @property
    def open_ends(self) -> tuple[bool, bool]:
        return bool(self.deviance[0] < PROFILE_LIMIT), bool(self.deviance[-1] < PROFILE_LIMIT)

    @property
    def status(self) -> str:
        if all(self.open_ends):
            return "unidentified"
        likely, bounds = self.values[self.deviance < PROFILE_LIMIT], self.bounds
        least, most = np.abs(likely).min(), np.abs(likely).max()
        if self.on_bound:  # held there by the counts, or only at rest at the end of a flat ridge?
            loose = most > 3 * least if bounds[0] > 0 else np.ptp(likely) > np.ptp(bounds) / 2
            return "unidentified" if loose else "at_bound"
        # An interval like 0.8 to 1 touches its bound, and still pins the value down.
        return "unidentified" if any(self.open_ends) and most > 1.5 * least else "identified"


def trace_profiles(optimum: Optimum) -> dict[str, Profile]:
    """Step each parameter outwards on both sides, fitting all else anew at every point."""
    # Without priors: one that held another parameter still would make this one look identified.
    problem = replace(optimum.problem, least_squares=False, use_priors=False)
    laplace, given = optimum.laplace, optimum.conditions
    names, box = list(problem.choices.estimated), problem.unknowns.bounds
    if not names:
        return {}
    centre = levenberg_marquardt(problem.under(given), optimum.x[None], box).x

    def deviances(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """With the dispersion that suits each row best."""
        support = np.array([likelihood_by_dispersion(problem, m) for m in problem.expected_at(x)])
        support = np.nan_to_num(support + laplace.adjustment, nan=-1e300)
        wander = sum_of_squares(problem.unknowns.steps(x) / given.walk[0])
        return wander - 2 * support.max(axis=2).sum(axis=1), DISPERSIONS[support.argmax(axis=2)]

    which, side = np.repeat(np.arange(len(names)), 2), np.tile([-1, 1], len(names))
    origin, least = centre[0, which], deviances(centre)[0][0]
    room = np.abs(np.where(side < 0, box[0][which], box[1][which]) - origin)
    variance = np.maximum(laplace.covariance.diagonal()[which], 1e-12)
    first = np.minimum(0.7 * np.sqrt(variance), room / 5)
    x, given = centre[[0] * len(which)], given.take(np.zeros(len(which), dtype=int))
    direction = laplace.covariance[which] / variance[:, None]
    held = np.eye(x.shape[1], dtype=bool)[which]
    traced: list[list[tuple[float, float]]] = [[(centre[0, i], least)] for i in range(len(names))]
    going = room > 1e-4
    for point in range(1, POINTS + 1):
        if not len(rows := np.flatnonzero(going)):
            break
        # Even steps across the likely values, then ever longer ones up to the bound.
        longer = (room[rows] / (4 * first[rows])) ** (max(point - 4, 0) / (POINTS - 4))
        target = origin[rows] + side[rows] * first[rows] * min(point, 4) * longer
        move = (target - x[rows, which[rows]])[:, None]
        function = problem.under(given.take(rows))
        guesses = [np.clip(x[rows] + move * along, *box) for along in (direction[rows], held[rows])]
        for guess in guesses:
            guess[held[rows]] = target
        costs = [sum_of_squares(function(guess, np.arange(len(rows)))) for guess in guesses]
        start = np.where((costs[0] < costs[1])[:, None], *guesses)
        end = levenberg_marquardt(function, start, box, rounds=20, held=held[rows]).x
        direction[rows], x[rows] = (end - x[rows]) / move, end
        deviance, given.dispersion[rows] = deviances(end)
        for row, position, value in zip(rows, target, deviance, strict=True):
            traced[which[row]].append((position, value))
        going[rows] = deviance - least < 2 * PROFILE_LIMIT

    profiles = {}
    for i, name in enumerate(names):
        positions, deviance = np.array(sorted(traced[i])).T
        values = problem.unknowns.scales[name].value(positions)
        deviance = np.minimum(deviance - deviance.min(), 1e3)
        on_bound = min(optimum.x[i] - box[0][i], box[1][i] - optimum.x[i]) < 1e-3
        profiles[name] = Profile(values, deviance, problem.choices.estimated[name], on_bound)
    return profiles


def profile_table(profiles: dict[str, Profile]) -> pd.DataFrame:
    rows = [
        (name, value, deviance)
        for name, profile in profiles.items()
        for value, deviance in zip(profile.values, profile.deviance, strict=True)
    ]
    return pd.DataFrame(rows, columns=["parameter", "value", "deviance"])

"""Chains of infection as a branching process, with the model's rates per infected person.

Kolmogorov's backward equations give the chance that one person's chain has ended by a later time.
They hold while the infected are too few to compete for the susceptible, which is when chains end.
"""

from dataclasses import dataclass, fields
from functools import lru_cache
from math import ceil, floor

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.interventions.projection import Simulation
from poxfit.model.analysis.per_infected import per_infected_slopes
from poxfit.model.draws import Draws
from poxfit.model.model import Model, Values
from poxfit.model.spec.hosts import reachable

EVENTS_PER_STEP = 1.2  # of one person; the Runge-Kutta steps are then good to three digits
MOST_STEPS = 400  # in one span; a draw that needs more gets no answer
MOST_RATES = 2_000_000  # held at once, which bounds the memory of a model with many strata
LEAST_POPULATION = 50  # a smaller model counts shares or thousands, not people


@dataclass(frozen=True)
class Branching:
    """Rates per person in each of `model.hosts.cycle`. The first axes are those of the point."""

    discrete: bool
    infects: np.ndarray  # (..., infector, infected), without a report
    moves: np.ndarray  # (..., from, to), without a report
    exits: np.ndarray  # (..., from), without a report
    all_infections: np.ndarray  # (..., infector)
    all_departures: np.ndarray  # (..., from)
    imports: np.ndarray  # (..., infected): with nobody to infect them

    @classmethod
    def at(cls, model: Model, point: Values, detection: float | np.ndarray = 0.0) -> "Branching":
        """With `detection`, the chances are those of ending without a case being reported."""
        cycle, flows = model.hosts.cycle, model.file.flows
        shape = (*np.broadcast_shapes(*map(np.shape, point.values())), len(cycle))
        infects, moves = np.zeros((2, *shape, len(cycle)))
        exits, infections, departures, imports = np.zeros((4, *shape))
        reported = model.counted.get(CASES, ())
        entering = [
            n for n, flow in flows.items() if flow.target in cycle and flow.source not in cycle
        ]
        slopes = per_infected_slopes(model, point)
        with np.errstate(all="ignore"):
            for row, name in enumerate(cycle):
                for label, flow in flows.items():
                    if flow.source != name and label not in entering:
                        continue
                    rate = np.maximum(slopes.get(label, {}).get(name, 0), 0)
                    unseen = rate * (1 - detection) if label in reported else rate
                    (departures if flow.source == name else infections)[..., row] += rate
                    if flow.target not in cycle:
                        exits[..., row] += unseen
                    else:
                        gains = moves if flow.source == name else infects
                        gains[..., row, cycle.index(flow.target)] += unseen
            rates = model.equations.rates({**point, **dict.fromkeys(cycle, np.float64(0))})
        for label in entering:
            imports[..., cycle.index(str(flows[label].target))] += np.nan_to_num(rates[label])
        return cls(model.file.discrete, infects, moves, exits, infections, departures, imports)

    def __getitem__(self, index: tuple[slice, int]) -> "Branching":
        # With the draws side by side in memory, the small products are three times as quick.
        parts = (getattr(self, field.name)[index].copy("F") for field in fields(self)[1:])
        return Branching(self.discrete, *parts)

    def back(self, chances: np.ndarray, start: float, end: float) -> tuple[np.ndarray, np.ndarray]:
        """From each person's chances at `end`, (draw, compartment), to those at `start`.

        Also by draw: the expected number of imports in between whose chains fail the condition.
        """
        if self.discrete:
            steps, width = floor(end + 1e-9) - floor(start + 1e-9), 1.0
        else:
            pace = np.nan_to_num(self.all_infections + self.all_departures).max(axis=-1)
            needed = pace * (end - start) / EVENTS_PER_STEP
            chances = np.where((needed > MOST_STEPS)[:, None], np.nan, chances)
            steps = max(ceil(needed.max(initial=0, where=needed <= MOST_STEPS)), 1)
            width = (end - start) / steps
        chances, lasting = np.asfortranarray(chances), np.zeros(len(chances))
        for _ in range(steps):
            if self.discrete:
                chances, during = self._generation(chances), chances
            else:
                chances, during = self._runge_kutta(chances, width)
            lasting += width * (self.imports * (1 - during)).sum(axis=-1)
        return chances, lasting

    def _change(self, chances: np.ndarray) -> np.ndarray:
        offspring = _times(self.infects, chances) - self.all_infections - self.all_departures
        return _times(self.moves, chances) + self.exits + chances * offspring

    def _runge_kutta(self, chances: np.ndarray, width: float) -> tuple[np.ndarray, np.ndarray]:
        """The chances after one classical step, and their mean during it."""
        k1 = self._change(chances)
        k2 = self._change(chances + width / 2 * k1)
        k3 = self._change(chances + width / 2 * k2)
        k4 = self._change(chances + width * k3)
        after = chances + width / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
        return np.clip(after, 0, 1), np.clip(chances + width / 6 * (k1 + k2 + k3), 0, 1)

    def _generation(self, chances: np.ndarray) -> np.ndarray:
        """One step of a discrete model, in which a person infects a Poisson number."""
        own = _times(self.moves, chances) + self.exits + (1 - self.all_departures) * chances
        return np.clip(own * np.exp(_times(self.infects, chances) - self.all_infections), 0, 1)


def _times(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    return np.einsum("dij,dj->di", matrices, vectors)


@lru_cache(maxsize=16)
def carriers(model: Model) -> tuple[str, ...]:
    """The compartments that can still pass infection on: latent and infectious, not isolated."""
    cycle = model.hosts.cycle
    point = model.values() | dict.fromkeys(model.file.totals, np.float64(0))
    point |= dict.fromkeys(model.compartments, np.float64(1))
    # A rate that is off in the file may be on in a fit.
    point |= {name: np.float64(0.5) for name in model.file.parameters if point[name] == 0}
    rates = Branching.at(model, point | {"t": np.geomspace(0.1, 1e5, 25)})  # or off for a time
    infectious = [cycle[at] for at in np.flatnonzero((rates.all_infections > 0).any(axis=0))]
    backward = [
        (cycle[to], cycle[origin]) for origin, to in np.argwhere((rates.moves > 0).any(axis=0))
    ]
    return tuple(name for name in cycle if name in reachable(infectious, backward))


def ended_already(model: Model, draws: int) -> np.ndarray:
    """(draw, compartment): 1 where a person's chain is over, as they can infect nobody."""
    return np.tile([float(name not in carriers(model)) for name in model.hosts.cycle], (draws, 1))


def counts_people(model: Model, draws: Draws) -> bool:
    """Whether the model has a form with whole people."""
    people = sum(draws.values[name][0] for name in model.compartments)
    whole = people >= LEAST_POPULATION and not model.is_fractional(draws.values)
    return bool(whole and model.hosts.infections and carriers(model))


def chance_ended(run: Simulation, now: float, edges: np.ndarray) -> float:
    """The chance that nobody can pass infection on at the last of the `edges`, over all draws.

    The chains are those of the people infected at the time `now`, and those of later imports.
    """
    model = run.model
    if not counts_people(model, run.draws):
        return np.nan
    edges = edges[edges >= min(now, edges[-1])]
    states = np.maximum(run.at(edges[:1]).states[:, 0], 0)
    chances, lasting = ended_already(model, len(states)), np.zeros(len(states))
    periods = np.arange(len(edges) - 1)[::-1]
    blocks = max(ceil(len(periods) * chances.size * chances.shape[1] / MOST_RATES), 1)
    for block in filter(len, np.array_split(periods, blocks)):
        rates = Branching.at(model, run.point((edges[block] + edges[block + 1]) / 2))
        for column, period in enumerate(block):
            chances, imported = rates[:, column].back(chances, edges[period], edges[period + 1])
            lasting += imported
    # A part of a person is the chance of a whole one, as in the runs.
    columns = [model.equations.state_index[name] for name in model.hosts.cycle]
    part, whole = np.modf(states[:, columns])
    ended = np.exp(-lasting) * (chances**whole * (1 - part * (1 - chances))).prod(axis=1)
    ended = ended[1:] if len(ended) > 1 else ended
    return round(ended[np.isfinite(ended)].mean(), 3) if np.isfinite(ended).any() else np.nan

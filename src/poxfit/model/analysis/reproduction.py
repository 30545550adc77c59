"""Reproduction numbers by the next-generation matrix (van den Driessche and Watmough 2002)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from poxfit.errors import InputError
from poxfit.model.analysis.complex_step import STEP, nudged, slope
from poxfit.model.analysis.disease_free import (
    disease_free_point,
    importing_flows,
    local_rates,
    starting_point,
)
from poxfit.model.analysis.next_generation import Slopes, next_generation_radius
from poxfit.model.analysis.per_infected import per_infected_slopes
from poxfit.model.model import Courses, Model, Solution, Values
from poxfit.model.spec.hosts import reachable

AT_ONCE = 5_000_000  # numbers in the matrices and rates, which then take some 200 MB
# Cases change spillover a little, by way of N. This many times that is spread among people.
BEYOND_SPILLOVER = 100


@dataclass(frozen=True)
class Reproduction:
    """Each is an array by draw, NaN where it is undefined."""

    overall: np.ndarray
    observed: np.ndarray  # the observed host's: the one that is reported
    by_host: dict[str, np.ndarray]


@lru_cache(maxsize=16)
def require_infection(model: Model) -> None:
    """Refuse a file whose marks would give no R0, or one that misses part of the spread."""
    if not any(flow.new_infection for flow in model.file.flows.values()):
        raise InputError(
            f"{model.source}: flows: none has `new_infection: true`, so there is no R0. "
            "Mark the flows that infect, and list their compartments under `infected`."
        )
    point = disease_free_point(model, model.values())
    if unlisted := next(_unlisted_infected(model, point), None):
        flow, name = unlisted
        raise InputError(
            f"{model.source}: infected: '{name}' keeps infection going, through the flow "
            f"'{flow}', so R0 must count it. Add it to the list."
        )
    if hidden := next(_hidden_infected(model, point), None):
        flow, name = hidden
        raise InputError(
            f"{model.source}: flows.{flow}: part of its rate rises with {name} only by way of a "
            f"denominator, so R0 or Rt would miss it. Write that part with {name} as a factor, "
            f"like {name} / N, or make it a flow of its own."
        )


def _unlisted_infected(model: Model, point: Values) -> Iterator[tuple[str, str]]:
    """Flows into `infected`, each with an unlisted compartment that infection fills to drive it."""
    flows, infected = model.file.flows, set(model.file.infected)
    moves = [(flow.source, flow.target) for flow in flows.values()]
    shed = [
        (driver, flow.target)
        for name, flow in flows.items()
        if flow.source is None
        for driver in model.equations.inputs([name]) & infected
    ]
    suspects = reachable(infected, moves + shed) - infected
    suspects -= {flow.source for flow in flows.values() if flow.new_infection}
    for name in model.compartments:
        if name in suspects and not point[name].any():
            with np.errstate(all="ignore"):
                rates = model.equations.rates({**point, name: point[name] + 1j * STEP})
            for flow, rate in rates.items():
                # The rate is nil without that compartment, and rises with it.
                if flows[flow].target in infected and np.imag(rate) > np.abs(np.real(rate)):
                    yield flow, name


def _hidden_infected(model: Model, point: Values) -> Iterator[tuple[str, str]]:
    """Infections, each with a compartment that drives it more than its rate per person shows."""
    flows, shown = model.file.flows, per_infected_slopes(model, point)
    # A power, such as I^1.1, has no slope at 0 to compare with.
    smooth = (name for name in shown if not model.equations.only([name]).uses("**", "sqrt"))
    infections = model.equations.only(name for name in smooth if flows[name].new_infection)
    people = sum(point[name] for name in model.compartments)
    for name in model.file.infected:
        with np.errstate(all="ignore"):
            rates = infections.rates({**point, name: nudged(point[name], np.ones(1))})
            for flow, rate in rates.items():
                whole, counted = slope(rate), shown[flow].get(name, 0)
                matters = (whole - counted) * people > BEYOND_SPILLOVER * np.abs(np.real(rate))
                if np.any(matters & ~np.isclose(whole, counted, rtol=1e-6, atol=1e-15)):
                    yield flow, name


def slopes_at(model: Model, point: Values, step: float = STEP) -> Slopes:
    """Of each flow's rate, by draw, at a `point` without infection. Importation is left out."""
    importing, draws = importing_flows(model, point), max(map(np.size, point.values()))
    slopes: dict[str, dict[str, np.ndarray]] = {name: {} for name in model.file.flows}
    infected = model.file.infected
    together = max(AT_ONCE // (draws * (len(model.file.flows) + len(model.file.let))), 1)
    for first in range(0, len(infected), together):
        # A first axis holds the complex step in each of these compartments.
        directions = np.eye(len(infected))[:, first : first + together, None]
        sizes = {n: nudged(point[n], d, step) for n, d in zip(infected, directions, strict=True)}
        with np.errstate(all="ignore"):
            rates = local_rates(model, {**point, **sizes}, importing)
            found = {flow: slope(r, step) for flow, r in rates.items() if np.iscomplexobj(r)}
        for flow, own in found.items():
            slopes[flow] |= {infected[first + i]: own[i] for i in np.flatnonzero(own.any(axis=1))}
    return slopes


def basic_reproduction(model: Model, values: Values) -> Reproduction:
    """R0, for complete `values`: with none recovered, once births and vaccination settle."""
    require_infection(model)
    return _reproduction(model, disease_free_point(model, values))


def reproduction_at_start(model: Model, values: Values) -> Reproduction:
    """The same in the population of time 0, with the immune and vaccinated that it has then."""
    require_infection(model)
    return _reproduction(model, starting_point(model, values))


def _reproduction(model: Model, point: Values) -> Reproduction:
    zeros = np.zeros(max(map(np.size, point.values())))
    blocks = {model.file.infected, model.hosts.cycle, *model.hosts.infected.values()}

    def by_block(step: float) -> dict[tuple[str, ...], np.ndarray]:
        slopes = slopes_at(model, point, step)
        return {b: zeros + next_generation_radius(model.file.flows, slopes, b) for b in blocks}

    radius = by_block(STEP)
    if model.equations.uses("**", "sqrt"):
        # A power of the infected, such as I^0.9, has a slope at 0 that is infinite or nil.
        for block, fine in by_block(STEP**2).items():
            coarse = radius[block]
            limit = np.where(fine < coarse, 0, np.nan)
            radius[block] = np.where(np.isclose(fine, coarse, rtol=1e-6, atol=0), coarse, limit)
    by_host = {host: radius[block] for host, block in model.hosts.infected.items()}
    return Reproduction(radius[model.file.infected], radius[model.hosts.cycle], by_host)


def elasticity(
    model: Model, given: Values, name: str, function: Callable[[Values], np.ndarray] | None = None
) -> float:
    """Percent change in the observed host's R0, or in `function`, for one percent more `name`."""
    step = 5e-5
    trials = model.values(given)[name] * (1 + step * np.arange(-2, 3))
    nearby = model.values({**given, name: trials})
    found = function(nearby) if function else basic_reproduction(model, nearby).observed
    with np.errstate(all="ignore"):
        slope = (8 * (found[3] - found[1]) - (found[4] - found[0])) / (12 * step)
        return round(float(slope / found[2]), 9) + 0.0


def effective_reproduction(solution: Solution, values: Values, courses: Courses) -> np.ndarray:
    """The observed host's Rt by draw and time: R if all stayed as it is at that moment."""
    model = solution.model
    require_infection(model)
    point = {name: np.reshape(values[name], (-1, 1)) for name in model.equations.parameters}
    point |= {name: course.at(solution.times) for name, course in courses.items()}
    rt = np.empty(solution.states.shape[:2])
    numbers = len(model.hosts.cycle) ** 2 + len(model.file.flows) + len(model.file.let)
    together = max(AT_ONCE // (numbers * len(solution.times)), 1)
    for draws in (slice(first, first + together) for first in range(0, len(rt), together)):
        part = {name: value if len(value) == 1 else value[draws] for name, value in point.items()}
        for name in model.equations.names_in_rates & model.equations.state_index.keys():
            part[name] = np.maximum(solution.state(name)[draws], 0)
        slopes = per_infected_slopes(model, part | {"t": solution.times})
        rt[draws] = next_generation_radius(model.file.flows, slopes, model.hosts.cycle)
    rt[np.isnan(solution.states[:, :, 0])] = np.nan
    return rt

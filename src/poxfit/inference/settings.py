"""What the user asks of a fit, and what that leaves fixed, estimated or uncertain."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from poxfit.errors import InputError
from poxfit.model.analysis.idle import idle_parameters
from poxfit.model.model import Model
from poxfit.model.spec.detection_changes import ratio_name
from poxfit.model.spec.fields import NamedBounds
from poxfit.observation.settings import ObservationSettings

STRETCH = 8.0  # a prior that is far off gives way to one this many times as wide
Ranges = dict[str, tuple[float, float]]


class FitSettings(ObservationSettings):
    """The keys of an analysis that a fit reads."""

    estimate: NamedBounds | None = None
    """Names with bounds, or a list of names. By default the model's own list."""
    uncertain: NamedBounds = {}
    """Not fitted, but drawn evenly from these bounds for intervals and sensitivity."""
    loss: Literal["counts", "cumulative"] = "counts"
    """Negative binomial counts per period, or least squares on running totals."""
    intervals: Literal["quick", "mcmc"] = "quick"
    """Refits to perturbed counts, in a second or two; or Markov chains, in up to a few minutes."""


class FitRequest(FitSettings):
    """The settings with the two that a config gives elsewhere."""

    population: float | None = Field(None, gt=0)
    seed: int = Field(1, ge=0)


@dataclass(frozen=True)
class Choices:
    fixed: dict[str, float]  # with a central value for each uncertain parameter
    estimated: Ranges
    uncertain: Ranges


def has_noise(model: Model) -> bool:
    """Whether a series states its noise, which asks for least squares."""
    return any(series.noise for series in model.file.observe.values())


def choose(model: Model, request: FitRequest, place: str, series: Collection[str] = ()) -> Choices:
    """The user's choices over the model's own. `place` ends with its separator.

    `series` are those with counts. What serves only the others is not estimated unasked.
    """
    if not model.file.observe:
        raise InputError(
            f"{model.source}: observe: a fit needs to know what the data count. Add, for "
            "instance, `observe: {cases: onset}`, or `observe: {ill: {level: I}}`."
        )
    model = model.changing_detection(request.detection_changes)
    if request.intervals == "mcmc" and request.loss == "cumulative":
        raise InputError(
            f"{place}intervals: mcmc needs a likelihood, which `loss: cumulative` lacks. Drop one."
        )
    if request.intervals == "mcmc" and has_noise(model):
        raise InputError(
            f"{place}intervals: mcmc is for negative binomial counts, but {model.source} gives a "
            "series a `noise` for least squares. Drop one."
        )
    fixed = dict(request.set)
    population = request.population if "population" in model.quantities else None
    if population and fixed.setdefault("population", population) != population:
        raise InputError(f"{place}set: population is given twice, differently. Keep one.")
    values = model.checked_values(fixed, f"{place}set")
    for name in request.estimate or {}:
        for key, other in (("set", fixed), ("uncertain", request.uncertain)):
            if name in other:
                raise InputError(f"{place}estimate: {name} is also given as `{key}`. Keep one.")

    def ranges(key: str, names: dict[str, tuple[float, float] | None]) -> Ranges:
        found = {}
        for name, bounds in names.items():
            model.check_name(name, place + key)
            bounds = bounds or getattr(model.file, key).get(name) or model.quantities[name].range
            if bounds is None:
                raise InputError(
                    f"{place}{key}: {name} has no `range` in {model.source}. "
                    f"Give its bounds: `{key}: {{{name}: [low, high]}}`."
                )
            if model.quantities[name].unit == "share" or name in model.compartments:
                for end in bounds:
                    model.check_value(name, end, place + key)
            found[name] = bounds
        return found

    taken, idle = {*fixed, *request.uncertain}, idle_parameters(model, series)
    own = {n: bounds for n, bounds in model.file.estimate.items() if n not in taken | idle}
    if request.estimate is not None:
        # The user's list cannot have reckoned with what a column or a date brings in.
        regular = [name for name, each in model.file.observe.items() if not each.optional]
        added = idle_parameters(model, regular) | set(map(ratio_name, model.detection_changes))
        own = request.estimate | {n: own[n] for n in own if n in added - request.estimate.keys()}
    estimated = ranges("estimate", own)
    taken |= set(estimated)
    own = {name: bounds for name, bounds in model.file.uncertain.items() if name not in taken}
    uncertain = ranges("uncertain", own | request.uncertain)
    for name, quantity in model.quantities.items():
        if quantity.required and name not in taken:
            cure = "population: NUMBER" if name == "population" else f"set: {{{name}: NUMBER}}"
            flag = "--population NUMBER" if name == "population" else f"--set {name}=NUMBER"
            raise InputError(
                f"{place}{name}: the model {model.source} needs it, and it is not known here. "
                f"Give `{cure}`, or on the command line {flag}."
            )
    for name, (low, high) in uncertain.items():
        fixed.setdefault(
            name, float(values[name]) if low <= values[name] <= high else (low + high) / 2
        )
    return Choices(fixed, estimated, uncertain)

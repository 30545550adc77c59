"""The keys of config.yaml, and the checks that run before any job starts."""

import re
from collections.abc import Collection, Mapping
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    field_validator,
    model_validator,
)

from poxfit.counts.options import Columns, Every
from poxfit.counts.request import ALL
from poxfit.counts.result import PlaceCounts
from poxfit.documents import Section, parse_number
from poxfit.durations import Date, Duration, Moment
from poxfit.errors import InputError, suggest
from poxfit.fetch.address import Address, is_url
from poxfit.files import WINDOWS
from poxfit.inference.settings import FitRequest, FitSettings, choose
from poxfit.interventions.allocation.settings import Allocate, check_allocate, stratum_to_split
from poxfit.interventions.checks import check_scenarios, check_sensitivity
from poxfit.interventions.settings import Outlook, Scenario
from poxfit.language import ENGLISH, languages
from poxfit.model.analysis.reproduction import require_infection
from poxfit.model.loading import load_model
from poxfit.model.model import Model
from poxfit.model.spec.schema import Strata
from poxfit.sensitivity.settings import Sensitivity

TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
RESERVED = ("published",)
# No folder can have these names on Windows.
DEVICES = ("con", "prn", "aux", "nul", *(f"{p}{n}" for p in ("com", "lpt") for n in range(10)))


def _texts(value: object) -> object:
    """A district may be called 12, and a status true."""
    if isinstance(value, list):
        return [_texts(item) for item in value]
    return str(value) if isinstance(value, int | float) else value


def _people(value: object) -> object:
    if isinstance(value, str) and (value[:1].isalpha() or Path(value).suffix.lower() in TABLES):
        return value
    if isinstance(value, dict):
        return {place: parse_number(people) for place, people in value.items()}
    return parse_number(value)


def _translated_into(code: str) -> str:
    if code not in languages():
        raise ValueError(
            f"there is no language {code!r:.40}. Use one of: {', '.join(languages())}."
        )
    return code


Texts = Annotated[str | list[str], BeforeValidator(_texts)]
Language = Annotated[str, AfterValidator(_translated_into)]


class AnalysisSettings(FitSettings):
    """One entry under `analyses`."""

    data: str
    """A path or an http(s) URL. The only key that is always required."""
    location: Texts | None = None
    """The place, in a file of many. A list, or `all`, makes an analysis of each."""
    pool: bool = False
    """Answer for the locations' whole too, with [forecasts that add up](districts.md)."""
    shared: list[str] = []
    """With `pool`: estimated parameters that have one value in all the locations."""
    columns: Columns = Columns()
    """Only to overrule what is detected."""
    where: dict[str, Texts] = {}
    """Keep the rows whose column has this value, or one of these."""
    population: Annotated[
        PositiveFloat | dict[str, PositiveFloat] | str | None, BeforeValidator(_people)
    ] = None
    """A number, one for each location, a column of the data, or a CSV file of names and numbers.
    By default it is looked up for a known country, or else taken from a column `population`."""
    map: str | None = None
    """A GeoJSON file with the locations' borders, for a [map](districts.md#the-map) on the page."""
    first: Date | None = Field(None, alias="from")
    """Drop the periods that begin before this date."""
    last: Date | None = Field(None, alias="to")
    """Drop the periods that end after this date."""
    as_of: Date | None = None
    """Use only what had been reported by the end of this day."""
    every: Every | None = None
    """Add the counts up into longer periods."""
    model: str = "mpox"
    """A bundled model's name, or a model file."""
    preset: str | None = None
    """One of the model's presets."""
    strata: Strata | None = None
    """Ages or other [levels](strata.md), laid over the model's own."""
    horizon: Moment = timedelta(weeks=26)
    """How far scenarios run: a length of time past the end of the data, or a date."""
    outlook: Outlook = "mix"
    """What scenarios assume after the data: the forecast (`mix`), or that spread `continues` as
    today or `slows`."""
    scenarios: dict[str, Scenario] = {}
    """Measures to weigh, by name. By default, each of the model's levers at a modest effort."""
    capacity: dict[str, NonNegativeFloat] = {}
    """The most that there is room for, like `{in_hospital: 500}`: gives the [need](series.md#beds)
    against it under each scenario."""
    allocate: Allocate | None = None
    """A stock of vaccine to [split](allocation.md) among the pooled places, or among levels."""
    sensitivity: Sensitivity = Sensitivity.model_validate({})
    """What the sensitivity analysis varies."""
    stages: list[str] | None = None
    """What runs after the answer and the fit: backtest, scenarios, sensitivity, figures. By
    default all, but none for the places of `location: all`."""
    stale_after: Duration | None = None
    """How long without a count makes a source stale. By default 4 weeks, or 3 longer periods."""

    @field_validator("data")
    @classmethod
    def _fetchable(cls, data: str) -> str:
        return Address(data.strip()).url if is_url(data) else data

    @property
    def address(self) -> Address | None:
        return Address(self.data) if is_url(self.data) else None

    @property
    def source(self) -> str:
        """`data` as it may be shown or written down."""
        return self.address.label if self.address else self.data

    @property
    def has_places(self) -> bool:
        return self.location == ALL or isinstance(self.location, list)

    @property
    def population_file(self) -> Path | None:
        named = self.population
        is_file = isinstance(named, str) and Path(named).suffix.lower() in TABLES
        return Path(str(named)) if is_file else None

    @property
    def sets_population(self) -> bool:
        """Whether it is given as a parameter, so that the key `population` is not needed."""
        return "population" in {*self.set, *(self.estimate or ()), *self.uncertain}

    @model_validator(mode="after")
    def _dates_in_order(self) -> Self:
        if self.first and self.last and self.last < self.first:
            raise ValueError(f"`to` ({self.last}) is before `from` ({self.first}). Swap them.")
        if self.first and self.as_of and self.as_of < self.first:
            raise ValueError(f"`as_of` ({self.as_of}) is before `from`. Give a later date.")
        if isinstance(self.horizon, date) and self.last and self.horizon < self.last:
            raise ValueError(f"`horizon` ({self.horizon}) is before `to`. Give a later date.")
        if self.location == []:
            raise ValueError("`location` is an empty list. Name a place, or drop the key.")
        return self

    def fit_request(self, population: float | None, seed: int) -> FitRequest:
        own = {key: getattr(self, key) for key in FitSettings.model_fields}
        return FitRequest(**own, population=population, seed=seed)

    def fit_request_for(self, reading: PlaceCounts, model: Model, seed: int) -> FitRequest:
        unused = reading.population_looked_up and "population" not in model.quantities
        return self.fit_request(None if unused else reading.population, seed)

    def load_model(self, own: Mapping[str, Any] | Model | None = None) -> Model:
        """From Python, a model of one's `own` stands in for the key `model`."""
        if not isinstance(own, Model):
            return load_model(self.model if own is None else own, self.preset, strata=self.strata)
        if self.strata or self.preset not in (None, own.preset):
            key = "strata" if self.strata else "preset"
            raise InputError(f"it is loaded already. Give `{key}` to `load_model` instead.")
        return own


class Config(Section):
    """config.yaml."""

    seed: int = Field(1, ge=0)
    """The same seed gives the same tables."""
    analyses: dict[str, AnalysisSettings] = Field(min_length=1)
    """Each analysis by its name, which is also its folder under `results/`."""
    published: bool = False
    """Also check the five published models, into `results/published/`."""
    language: Language = ENGLISH
    """Of the brief, the page, figures and alerts: `en` or [`fr`](languages.md)."""
    custom: Any = None
    """Your own keys, which your rules see in `config["custom"]`. They are not checked."""

    @field_validator("analyses")
    @classmethod
    def _names_are_folders(
        cls, analyses: dict[str, AnalysisSettings]
    ) -> dict[str, AnalysisSettings]:
        taken = [*RESERVED, *(DEVICES if WINDOWS else ())]
        for name in analyses:
            if not re.fullmatch(r"\w[\w-]{0,79}", name):
                raise ValueError(
                    f"{name!r:.90} names a folder, so use up to 80 letters, digits, _ and -."
                )
            if name.lower() in taken:
                raise ValueError(f"the folder of '{name}' is already taken. Rename it.")
            taken.append(name.lower())
        return analyses


def check_analysis(
    analysis: AnalysisSettings, place: str, own_model: Mapping[str, Any] | Model | None = None
) -> Model:
    """All that can be known to be wrong without reading the data."""
    try:
        model = analysis.load_model(own_model)
    except InputError as error:
        # The fault may lie in the analysis's own strata, which the message then names.
        key = "" if analysis.strata else ".model"
        raise InputError(f"{place}{key}: {error}") from None
    # The population may yet be looked up, so any will do here.
    population = None if analysis.sets_population else 1e9
    choices = choose(model, analysis.fit_request(population, seed=1), f"{place}.")
    _check_pool(analysis, model, choices.estimated, place)
    require_infection(model)
    check_scenarios(model, analysis.scenarios, place, [*analysis.set, *analysis.uncertain])
    _check_capacity(model, analysis.capacity, f"{place}.capacity")
    _check_allocate(analysis, model, f"{place}.allocate")
    check_sensitivity(model, analysis.sensitivity, place)
    return model


def _check_pool(
    analysis: AnalysisSettings, model: Model, estimated: Collection[str], place: str
) -> None:
    for key in ("pool", "map"):
        if getattr(analysis, key) and not analysis.has_places:
            raise InputError(
                f"{place}.{key}: it needs several places. Give `location: all`, or a list."
            )
    if analysis.map and not Path(analysis.map).is_file():
        raise InputError(
            f"{place}.map: there is no file {analysis.map}. Give a GeoJSON file's path."
        )
    if analysis.shared and not analysis.pool:
        raise InputError(f"{place}.shared: only pooled places share a value. Add `pool: true`.")
    for name in analysis.shared:
        if name not in estimated:
            model.check_name(name, f"{place}.shared")
            raise InputError(
                f"{place}.shared: {name} is not estimated, so it is the same everywhere already. "
                f"Add it to `estimate`, or choose among {', '.join(estimated)}."
            )


def _check_allocate(analysis: AnalysisSettings, model: Model, place: str) -> None:
    if not analysis.allocate:
        return
    groups = None if analysis.has_places else stratum_to_split(model, analysis.strata or ())
    check_allocate(model, analysis.allocate, groups, [*analysis.set, *analysis.uncertain], place)
    if analysis.has_places and not analysis.pool:
        raise InputError(f"{place}: doses are split only among pooled places. Add `pool: true`.")
    one_place = isinstance(analysis.location, list) and len(set(analysis.location)) == 1
    if one_place or not (analysis.pool or groups):
        raise InputError(
            f"{place}: there is nothing to split among. Give several places under `location`, "
            "with `pool: true`, or one place with `strata`."
        )
    if isinstance(analysis.horizon, timedelta) and analysis.allocate.over > analysis.horizon:
        raise InputError(
            f"{place}.over: {analysis.allocate.over.days} days go beyond the horizon. Give a "
            "shorter `over`, or a later `horizon`."
        )


def _check_capacity(model: Model, capacity: Mapping[str, float], place: str) -> None:
    levels = [name for name, kind in model.series_kinds.items() if kind == "level"]
    for name in capacity:
        if name not in levels:
            cure = suggest(name, levels) if levels else ""
            raise InputError(
                f"{place}: {model.source} observes no level called '{name}', that is, no number of "
                f"people on a day. {cure or 'Add one, like `observe: {in_hospital: {level: H}}`.'}"
            )

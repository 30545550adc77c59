"""From a file to the counts of each location that an analysis asks for."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from poxfit.config import AnalysisSettings
from poxfit.counts.counts import Counts
from poxfit.counts.options import as_texts
from poxfit.counts.reading import KeptReading
from poxfit.counts.request import ALL, Request
from poxfit.counts.result import PlaceCounts
from poxfit.errors import InputError
from poxfit.files import digest, read_json
from poxfit.model.model import Model

if TYPE_CHECKING:
    from poxfit.counts.counting.regrouping import Counted
    from poxfit.counts.source import DataFile, Source

People = Callable[[str | None], float | None]  # by location
READ_KEYS = {"location", "columns", "where", "first", "last", "as_of", "every"}


def request_of(settings: AnalysisSettings, model: Model) -> Request:
    """With every series that the model observes."""
    return Request(
        settings.columns,
        as_texts(settings.where),
        settings.location,
        settings.pool,
        settings.every,
        settings.as_of,
        model.series_kinds,
        tuple(model.stratification.parts.values()),
        about=model.file.disease or Path(settings.model).stem,
        has_population=settings.population is not None or settings.sets_population,
    )


def open_for(
    file: "DataFile", settings: AnalysisSettings, model: Model, kept: KeptReading | None = None
) -> "Source":
    """Raises a `Refusal`, which may hold a question. A reading that is `kept` goes before a new."""
    from poxfit.counts.keeping import detect_or_keep
    from poxfit.counts.source import Source

    request = request_of(settings, model)
    return Source(file, request, detect_or_keep(file, request, kept), settings.last)


def as_stored(error: InputError, settings: AnalysisSettings) -> str:
    """Without a patient's cells, or a secret of the URL that a reply has echoed."""
    text = getattr(error, "stored", str(error))
    return settings.address.scrub(text) if settings.address else text


def failure(
    name: str, settings: AnalysisSettings, error: InputError, location: str | None = None
) -> PlaceCounts:
    unread = Counts(location=location)
    return PlaceCounts(
        name=name, data=settings.source, counts=unread, error=as_stored(error, settings)
    )


def read_locations(name: str, settings: AnalysisSettings, source: "Source") -> list[PlaceCounts]:
    """A location that cannot be read holds its error, and does not stop the others.

    With `pool` the whole comes first, under the analysis's own name.
    """
    from poxfit.counts.parsing.places import same_place, slug

    try:
        wanted = source.locations if settings.location == ALL else settings.location
        if wanted == []:
            raise InputError(f"{settings.source}: the file has no locations. Drop `location: all`.")
        people = _populations(settings, source, wanted if isinstance(wanted, list) else [])
    except InputError as error:
        return [failure(name, settings, error)]
    kept = KeptReading.of(source.reading, source.request)

    def one(name: str, location: str | None, count: Callable[[], "Counted"]) -> PlaceCounts:
        try:
            counted = count()
            counts = counted.by(settings.every).between(settings.first, settings.last)
            ungrouped = counted.by(None) if settings.every else None
            found = reading_of(name, settings, counts, ungrouped, people(location))
        except InputError as error:
            return failure(name, settings, error, location)
        found.read_as = kept
        return found

    def is_whole(location: str) -> bool:
        return source.whole is not None and same_place(location, source.whole)

    if not isinstance(wanted, list):
        return [one(name, wanted, lambda: source.counted(wanted))]
    places: dict[str, PlaceCounts] = {}
    for location in dict.fromkeys(wanted):
        if not (settings.pool and is_whole(location)):
            short = f"{name}-{slug(location)}"
            short = f"{short}-{digest(location)[:6]}" if short in places else short
            places[short] = one(short, location, partial(source.counted, location))
            places[short].is_whole = is_whole(location)
    parts = [each for each in places.values() if not each.error]
    if not (settings.pool and parts):
        return list(places.values())
    everywhere = settings.location == ALL or any(map(is_whole, wanted))
    named = None if everywhere else [str(each.location) for each in parts]
    whole = one(name, None, lambda: source.together(named))
    whole.is_whole = True
    if (sizes := [each.population for each in parts]) and all(sizes):
        whole.population, whole.population_looked_up = sum(filter(None, sizes)), False
    return [whole, *places.values()]


def _populations(settings: AnalysisSettings, source: "Source", places: list[str]) -> People:
    """Those that a file or a column gives. A fault of the whole file is raised here, once."""
    from poxfit.counts.populations import from_column, from_file, population_column

    if path := settings.population_file:
        found = from_file(path, places) if places else {}
        return lambda place: found.get(place or "") if places else _in_file(path, place)
    if not isinstance(settings.population, str | None) or settings.sets_population:
        return lambda place: None
    column = population_column(source.layout.table, settings.population)

    def people(place: str | None) -> float | None:
        try:
            return (
                from_column(column, source.layout, place)
                if column and (place or not places)
                else None
            )
        except InputError:
            if settings.population:
                raise
            return None  # nobody asked for this column

    return people


def _in_file(path: Path, place: str | None) -> float | None:
    from poxfit.counts.populations import from_file

    if not place:
        raise InputError(f"population: to find it in {path}, give the place's name as `location`.")
    return from_file(path, [place])[place]


def read_again(name: str, settings: AnalysisSettings, counts: Counts) -> PlaceCounts:
    """Counts that were read before: by `read_counts`, or for a record in the history."""
    if not counts.location and isinstance(settings.location, str):
        counts = replace(counts, location=settings.location)
    counts = counts.as_of(settings.as_of) if settings.as_of else counts
    people = _in_file(path, counts.location) if (path := settings.population_file) else None
    return reading_of(name, settings, counts.between(settings.first, settings.last), people=people)


def read_recorded(name: str, settings: AnalysisSettings, path: Path) -> PlaceCounts:
    try:
        return read_again(name, settings, Counts.from_json(read_json(path)))
    except InputError as error:
        return PlaceCounts(name=name, data=settings.source, error=str(error))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        error_text = f"{path}: it is missing or damaged. Give the counts.csv beside it as `data`."
        return PlaceCounts(name=name, data=settings.source, error=error_text)


def reading_of(
    name: str,
    settings: AnalysisSettings,
    counts: Counts,
    ungrouped: Counts | None = None,
    people: float | None = None,
) -> PlaceCounts:
    """With the population as it is given, or else looked up. `people` is from a file or column."""
    from poxfit.counts.parsing.places import population, same_place

    given, location = settings.population, counts.location
    if isinstance(given, dict):
        given = next((n for place, n in given.items() if same_place(place, location or "")), None)
    elif isinstance(given, str):
        given = people
    unknown = given is None and not settings.sets_population
    known = population(location) if location else None
    found = (known or people) if unknown else None
    return PlaceCounts(
        name=name,
        data=settings.source,
        counts=counts,
        ungrouped=ungrouped,
        population=given or found,
        population_looked_up=found is not None,
    )

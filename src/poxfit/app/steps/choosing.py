"""Step 3: the disease, the place, its people and its map."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from poxfit.app.project import Keys, Preview, Project
from poxfit.config import TABLES
from poxfit.counts.populations import from_file
from poxfit.counts.request import ALL
from poxfit.documents import parse_number, read_yaml
from poxfit.errors import InputError
from poxfit.interventions.allocation.settings import dosing_lever
from poxfit.language import say, term
from poxfit.model.spec.loading import bundled_names, find_model
from poxfit.notices import Notice
from poxfit.report import wording
from poxfit.report.charts.geojson import outlines

FOR_MODELLERS = ("mpox_groups",)  # its group must be described in config.yaml
MAPS = (".geojson", ".json")
SEVERAL = "*"  # as a place: whichever the config names
# Sensitivity and figures would double the wait for the brief, which shows neither.
STAGES_OF_THE_BRIEF = ["backtest", "scenarios"]
POOLED: Keys = {"location": ALL, "pool": True}


def _bundled() -> Iterator[tuple[str, str]]:
    """The models of outbreaks, and not the papers'. Each `model:preset`, with its words."""
    for name in sorted(bundled_names(), key=lambda name: name == "generic"):
        file = read_yaml(find_model(name))
        if "extends" not in file or name in FOR_MODELLERS:
            continue
        disease = wording.capital(term(file.get("disease", "")))
        for preset, each in (file.get("presets") or {"": file}).items():
            words = term(each["about"])
            if not words.startswith(disease):
                words = wording.named(disease, words)
            yield f"{name}:{preset}", words


def diseases(project: Project) -> tuple[dict[str, str], str]:
    """And the one that is chosen. A new file has none, or all would pass for mpox."""
    options = dict(_bundled())
    if project.is_new and not project.keys.keys() & {"model", "preset"}:
        return {"": wording.MISSING} | options, ""
    chosen = f"{project.draft.settings.model}:{project.draft.model.preset or ''}"
    return options | {chosen: options.get(chosen, chosen.rstrip(":"))}, chosen


def places(project: Project) -> tuple[dict[str, str], str]:
    """And the one that is chosen. A file of one place has none, and its user names it."""
    settings = project.draft.settings
    names: list[str] = []
    with suppress(InputError):
        source = project.draft_with(POOLED).source
        names = sorted(name for name in source.locations if name != source.whole)
    chosen = ALL if settings.pool and settings.location == ALL else settings.location or ""
    options = {}
    if len(names) > 1:
        options = {ALL: say("All {n:place|places}, and their total", n=len(names))}
        options |= {name: wording.place(name) for name in names}
    if settings.has_places and not (chosen == ALL and settings.pool):
        return {SEVERAL: say("As the project has them")} | options, SEVERAL
    if options and chosen not in options:
        options = {str(chosen): str(chosen) or say("The total alone")} | options
    return options, str(chosen)


def populations(draft: Preview) -> dict[str, int | None]:
    """Of each place that needs one, as far as they are known."""
    settings = draft.settings
    if settings.sets_population or "population" not in draft.model.quantities:
        return {}
    if draft.refusal:  # as a file with no places is, under a name that has no population yet
        given = round(settings.population) if isinstance(settings.population, float) else None
        return {} if settings.has_places else {str(settings.location or ""): given}
    parts = (each for each in draft.readings if each.name != draft.name or not settings.has_places)
    return {each.location or "": round(each.population or 0) or None for each in parts}


def required(draft: Preview) -> list[str]:
    """The parameters that the model has no value for, each with its spread."""
    quantities = draft.model.quantities
    names = [name for name, each in quantities.items() if each.required and name != "population"]
    return [it for name in names for it in (name, f"{name}_sd") if it in quantities]


def grouped(count: int) -> str:
    """So that a zero too many is seen. `number` reads it back in any language."""
    return f"{count:,}".replace(",", " ")


def number(text: str) -> float:
    try:
        value = float(str(parse_number(text)))
    except ValueError:
        raise InputError(
            say("{text:quoted} is not a number. Type digits alone.", text=text)
        ) from None
    return int(value) if value.is_integer() else value


def chosen(project: Project, fields: Mapping[str, str]) -> Keys:
    """The keys in which the form differs from the project."""
    draft, keys = project.draft, Keys()
    settings = draft.settings
    values = {name: fields.get(f"set:{name}", "") for name in required(draft)}
    given = settings.set | {name: number(text) for name, text in values.items() if text}
    if (disease := fields["disease"]) != diseases(project)[1] and disease:
        model, _, preset = disease.rpartition(":")
        keys |= {"model": model, "preset": preset or None}
        if model != settings.model:  # they were the other disease's
            given = {name: value for name, value in given.items() if name not in values}
    if given != settings.set:
        keys["set"] = given or None
    for key, day in (("from", settings.first), ("to", settings.last)):
        if fields[key] != str(day or ""):
            keys[key] = fields[key] or None
    stock = number(fields["doses"]) or None if fields.get("doses") else None
    if "doses" in fields and stock != (settings.allocate and settings.allocate.doses):
        written = project.keys.get("allocate")
        keys["allocate"] = stock and {
            **(written if isinstance(written, dict) else {}),
            "doses": stock,
        }
    keys |= _typed_populations(draft, fields)
    if (place := fields["place"].strip()) != places(project)[1]:
        keys |= at(draft, place, keeps_people=not places(project)[0])
    return keys


def at(draft: Preview, place: str, keeps_people: bool = False) -> Keys:
    """Without the keys that held only for the place before."""
    keys: Keys = {"location": place or None, "pool": place == ALL or None}
    if place != ALL:
        keys |= dict.fromkeys(("map", "shared", "allocate") if draft.settings.has_places else ())
    if isinstance(draft.settings.population, float) and not keeps_people:
        keys["population"] = None
    if place == ALL and draft.settings.stages == STAGES_OF_THE_BRIEF:
        keys["stages"] = None  # or each district would get scenarios of its own
    return keys


def _typed_populations(draft: Preview, fields: Mapping[str, str]) -> Keys:
    """A field bears its place's name, so that one place's people never pass to the next."""
    shown = populations(draft)
    texts = {place: fields.get(f"people:{place}", "").strip() for place in shown}
    typed = {place: number(text) for place, text in texts.items() if text}
    if typed.items() <= shown.items():
        return {}
    return {"population": typed if draft.settings.has_places else typed.popitem()[1]}


def attached(draft: Preview, file: Path) -> Keys:
    """A map, or a table of populations. One that fits none of the places is refused."""
    if file.suffix.lower() in MAPS:
        unmatched(draft, file)
        return {"map": file}
    if file.suffix.lower() not in TABLES:
        raise InputError(say("Give populations as CSV or Excel, and a map as GeoJSON."))
    from_file(file, [each.location or "" for each in draft.readings])
    return {"population": file}


def unmatched(draft: Preview, map_file: Path | str) -> list[Notice]:
    names = {each.name: place for place, each in draft.run.places.items()}
    return outlines(Path(map_file), names).notices


def can_split(draft: Preview) -> bool:
    return dosing_lever(draft.model, draft.settings.set) is not None

"""The column that holds the places that are asked for. A location is found, or it is an error."""

import numpy as np

from poxfit.counts.counting.places import PlaceColumn, holds_countries
from poxfit.counts.counts import CASES
from poxfit.counts.detection.draft import Draft
from poxfit.counts.files.shapes import PLACE, WHOLE, places_in_header
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import MOST_OFFERED, Setting, Undecided
from poxfit.counts.options import NONE, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.meaning import meaning, subject
from poxfit.counts.parsing.numbers import is_numeric
from poxfit.counts.parsing.places import as_part, country, is_subdivision, same_place
from poxfit.counts.parsing.vocabulary import is_total, words
from poxfit.counts.request import ALL, Request
from poxfit.errors import InputError
from poxfit.phrases import quoted

_OUTLIERS = vocabulary.ELSEWHERE | vocabulary.LEVEL | {"type", "status", "population"}
_NOWHERE = (
    "there is no location {}: no column holds it. If the whole file is of that place, say so with "
    "`location: none` under `columns`, or --column location=none."
)
_OF_PEOPLE = vocabulary.STRATUM | vocabulary.IDENTIFIER | vocabulary.CLASSIFICATION


def has_places_across(table: Table, request: Request) -> bool:
    """Whether some columns are places' own, and those places matter to the request."""
    spread = places_in_header(table)
    places = {place for place, _ in spread.values()} - {WHOLE}
    observed = {subject(name) for name in request.series or ()} - {frozenset()}
    if not places or any(subject(c.name) in observed for c in spread if spread[c][0] != WHOLE):
        return False
    has_whole = any(place == WHOLE and "cases" in holds for place, holds in spread.values())
    asked = [*request.places, *map(as_part, request.places)]
    if any(same_place(place, name) for place in places for name in asked):
        return True
    countries = sum(bool(country(place)) for place in places)
    if len(places) == 1:
        return bool(countries) and not has_whole
    if request.location == ALL or 2 * countries > len(places):
        return True
    known = all(map(_is_part, places)) or countries or len(places) > MOST_OFFERED
    return not has_whole and bool(request.location or known)


def _is_part(name: str) -> bool:
    parts = vocabulary.DIVISION | vocabulary.COMPASS
    return is_total(name) or bool(words(name) & parts) or is_subdivision(name)


def find_places(draft: Draft, labels: list[Column]) -> None:
    apart, parts = _place_columns(draft.table, labels)
    draft.places = apart + parts
    draft.location = _location(draft, labels, apart, parts)
    if draft.location:
        draft.set("location", draft.location.name)


def _place_columns(table: Table, labels: list[Column]) -> tuple[list[Column], list[Column]]:
    """Those whose places are never added up unasked, as countries are; and those of districts."""
    usable = [
        column
        for column in labels
        if any(column.cells)
        and (not column.words & _OUTLIERS or column.words >= {"who", "country"})
    ]
    named = [column for column in usable if column.words & vocabulary.GEOGRAPHIC]
    apart = list(filter(holds_countries, usable))
    for column in [] if apart else [c for c in named if not c.words & vocabulary.DIVISION]:
        across = table.reshaped and column.name == PLACE
        is_part = _is_part if across else lambda c: is_total(c) or words(c) & vocabulary.DIVISION
        apart += [column] if column.share(is_part) <= 0.5 else []
    # Names come before codes.
    apart.sort(
        key=lambda c: (c.share(lambda cell: len(cell) > 3) < 0.5, c not in named, _is_coded(c))
    )
    parts = sorted(
        (column for column in named if column not in apart),
        key=lambda c: (bool(c.words & vocabulary.CODE), c.map(bool).mean() < 0.9, len(c.cells)),
    )
    return apart, parts


def _is_coded(column: Column) -> bool:
    return column.share(lambda cell: cell.isupper() or cell.isdecimal()) > 0.5


def _location(
    draft: Draft, labels: list[Column], apart: list[Column], parts: list[Column]
) -> Column | None:
    table, request, columns = draft.table, draft.request, draft.columns
    if columns.location == NONE:
        return None
    unknown = [c for c in labels if c not in draft.places and not c.words & _OF_PEOPLE]
    given = table.find(columns.location, "location") if columns.location else None
    if wanted := request.places:
        candidates = [c for c in [*draft.places, *unknown, *labels] if not c.identifies_rows]
        candidates = [given, *candidates] if given else candidates
        held = {c: sum(map(bool, map(_places_in(draft, c).get, wanted))) for c in candidates}
        if given and held[given]:
            return given
        if any(held.values()):
            best = max(held, key=held.__getitem__)
            if not given and not (best in unknown and best.words & _OUTLIERS):
                return best
            cause = f"{quoted(wanted[0])} is only in {quoted(best.name)}"
            options = [Setting("location", best.name)]
            raise Undecided(f"{cause}, which may mean another thing", options, "Check `location`.")
        if _is_just_a_name(table, request, bool(given or apart), bool(parts or unknown)):
            return None
        if given or draft.places:
            raise _places_in(draft, given or draft.places[0]).lacking(wanted[0])
        raise InputError(_NOWHERE.format(quoted(wanted[0])))
    if given:
        return given
    if request.location == ALL:
        return _of_every_place(draft, unknown)
    summed = table.find_all(columns.strata, "strata")
    apart, parts = ([c for c in each if not any(map(c.is_twin, summed))] for each in (apart, parts))
    if apart and columns.strata != [NONE]:
        return apart[0]
    return parts[0] if parts and len(parts[0].cells) == 1 else None


def _places_in(draft: Draft, column: Column) -> PlaceColumn:
    return PlaceColumn(column, np.ones(len(column.codes), dtype=bool), draft.columns)


def in_places_asked(draft: Draft, dated: np.ndarray) -> np.ndarray:
    """Which of the `dated` rows are of a place that is asked for."""
    if not (draft.location and draft.request.places):
        return dated
    asked = np.zeros(len(dated), dtype=bool)
    places = PlaceColumn(draft.location, dated, draft.columns)
    for place in filter(None, map(places.get, draft.request.places)):
        asked[place.rows] = True
    return asked & dated


def _is_just_a_name(table: Table, request: Request, has_others: bool, has_parts: bool) -> bool:
    """A location may name the one place of a file, where that gives its population."""
    name, *more = request.places
    groups = [meaning(each).group for each in as_list(request.columns.cases)]
    if more or has_others:
        return False
    if any(same_place(name, group) for group in groups):
        return True
    in_header = any(same_place(name, meaning(column.name).group) for column in table.columns)
    if in_header or any(map(country, groups)):
        return False  # another place's column was named as the cases
    is_ours = [column.name for column in table.columns[:3]] == ["start", "end", CASES]
    return bool(country(name)) or (not has_parts and (request.has_population or is_ours))


def _of_every_place(draft: Draft, unknown: list[Column]) -> Column:
    """That of the locations; or, if there is only one, of its districts."""
    if not draft.places:
        names = [column.name for column in unknown if column.sample and not is_numeric(column)]
        options = [Setting("location", name) for name in names[:MOST_OFFERED]]
        raise Undecided("the file has no column of locations", options, "Drop `location: all`.")
    for column in draft.places if len(_places_in(draft, draft.places[0]).names) == 1 else []:
        if len(_places_in(draft, column).names) > 1 and column.map(bool).mean() > 0.5:
            return column
    return draft.places[0]


def countries_of(columns: list[Column], request: Request) -> set[str]:
    """The codes of the countries that a file is of, as far as it or the request says."""
    names = next((column.sample for column in columns if holds_countries(column)), None)
    if names is None:
        names = [*request.places, *(cell for column in columns for cell in column.sample)]
        names = [name for name in names if name in request.places or len(name) > 3]
        names = [name for name in names if not is_subdivision(name) or not columns]
    return set(filter(None, map(country, names)))

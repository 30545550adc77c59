"""The places in a table's rows, and the rows of the one that is asked for."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from poxfit.counts.checks.renaming import bare_name, check_spelling
from poxfit.counts.columns.layout import Layout, Measures
from poxfit.counts.columns.measures import undecided
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import Notes, Setting, Undecided, choices
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.places import (
    as_part,
    country,
    identity,
    is_aggregate,
    is_subdivision,
    same_place,
)
from poxfit.counts.parsing.vocabulary import fold, is_total
from poxfit.errors import InputError, suggest
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some

_OUTLIERS = vocabulary.ELSEWHERE | vocabulary.LEVEL | {"type", "status", "population"}
_CHOOSE = "Choose one with `location` in config.yaml, or with --location"


def _names_countries(column: Column) -> bool:
    """By its cells. Two letters do not show it: CA and GA are states, too."""
    names = [cell for cell in column.sample if not is_aggregate(cell)]
    found = [name for name in names if len(name) > 2 and country(name)]
    if column.words & vocabulary.DIVISION:
        found = [name for name in found if len(name) > 3 and not is_subdivision(name)]
        return len(found) > max(1, len(names) / 2) or 0 < len(found) == len(names)
    return len(found) > len(names) / 2


def is_prefix(cell: str, column: Column) -> bool:
    """Whether a country's code stands beside those of its regions: DE and DE-BY, or SL and SL01."""
    if not (cell.isupper() and len(cell) in (2, 3) and country(cell)):
        return False
    return any(re.match(rf"{re.escape(cell)}([-_.]\w|\d)", other) for other in column.cells[:5000])


@dataclass(frozen=True)
class Geography:
    columns: list[Column]
    """The one that says most about a row's country comes first."""
    national: list[Column]
    """Those of them that name countries, or places that are never added up."""
    dated: np.ndarray
    dates: np.ndarray | None = None
    """Each row's, unless they are too sparse to show where a place's name changes."""
    _index: dict[Column, dict[str, tuple[str, list[np.ndarray]]]] = field(default_factory=dict)

    def _places(self, column: Column) -> dict[str, tuple[str, list[np.ndarray]]]:
        """Each place's name and rows, under what its spellings have in common."""
        if column not in self._index:
            order = np.argsort(column.codes, kind="stable")
            cuts = np.cumsum(np.bincount(column.codes, minlength=len(column.cells)))[:-1]
            places: dict[str, tuple[str, list[np.ndarray]]] = {}
            for cell, rows in zip(column.cells, np.split(order, cuts), strict=True):
                if cell and self.dated[rows].any():
                    name = self._name(column, cell)
                    places.setdefault(self._key(column, name), (name, []))[1].append(rows)
            self._index[column] = places
        return self._index[column]

    def _key(self, column: Column, name: str) -> str:
        return identity(name) if column in self.national else fold(name).replace(" ", "") or name

    @cached_property
    def _of_countries(self) -> list[Column]:
        named = vocabulary.COUNTRY | {"code"}
        return [c for c in self.national if c.words & named or _names_countries(c)]

    def _name(self, column: Column, cell: str) -> str:
        return cell if column in self._of_countries or is_prefix(cell, column) else as_part(cell)

    def _names(self, column: Column) -> list[str]:
        return [name for name, _ in self._places(column).values()]

    def locations(self) -> list[str]:
        return [name for name in self._names(self.columns[0]) if not is_aggregate(name)]

    def every_place(self) -> list[str]:
        """The locations; or, if there is only one, its districts."""
        names = self.locations()
        for column in self.columns[1:] if len(names) == 1 else []:
            parts = [name for name in self._names(column) if not is_aggregate(name)]
            parts = [name for name in parts if not same_place(name, names[0])]
            if len(parts) > 1 and column.map(bool)[self.dated].mean() > 0.5:
                return parts
        return names

    def rows_of(self, location: str | None, notes: Notes) -> tuple[np.ndarray, str | None]:
        main = self.columns[0]
        if location is None:
            return self._only_place(notes)
        for column in self.columns:
            places = self._places(column)
            keys = (self._key(column, name) for name in (location, self._name(column, location)))
            if key := next((key for key in keys if key in places), None):
                name, parts = places[key]
                rows = np.sort(np.concatenate(parts))
                if column is not main:
                    name = self._within_one(column, name, rows)
                notes.append(ReadingCode.LOCATION_IN_ROWS(location=name, column=column.name))
                if column not in self._of_countries and self.dates is not None:
                    check_spelling(column, rows, self.dates, notes)
                return rows, name
        alike = [name for name in self.every_place() if bare_name(name) == bare_name(location)]
        if len(alike) == 1 and alike != [location] and not country(location):
            return self.rows_of(alike[0], notes)
        coded = [cell for cell in main.cells[:5000] if len(cell) == 2 and country(cell)]
        all_coded = len(coded) == len(main.sample) and not main.words & vocabulary.DIVISION
        if all_coded and len(location) > 3:
            for cell in coded:  # DE, FR and IT are countries, once one is asked for by name
                if same_place(cell, location):
                    return self.rows_of(cell, notes)[0], location
        if not self.national and country(location):
            return np.arange(len(main.codes)), location
        names = self.locations()
        if len(names) == 1 and len(self.columns) > 1:
            names += self._names(self.columns[-1])
        cure = _instead_of(location, names)
        raise InputError(f"there is no location {quoted(location)} in {quoted(main.name)}. {cure}")

    def _within_one(self, column: Column, name: str, rows: np.ndarray) -> str:
        main = self.columns[0]
        around = {identity(cell): cell for cell in main.distinct(rows) if cell}
        if column in self.national:
            return next(iter(around.values())) if list(around) == [identity(name)] else name
        if len(around) > 1:
            raise Undecided(
                f"{quoted(name)} is in {some(around.values())}",
                choices(main.name, around.values()),
                "Choose one with `where`.",
            )
        return name

    def _only_place(self, notes: Notes) -> tuple[np.ndarray, str | None]:
        main, names = self.columns[0], self.locations()
        everything = np.arange(len(main.codes))
        if main not in self.national:
            alone = len(names) == 1 == len(main.distinct(everything[self.dated]))
            return everything, names[0] if alone else None
        names = names or self._names(main)
        if len(names) > 1:
            cause = f"{quoted(main.name)} holds {len(names):,} locations: {some(names, 8)}"
            if any(map(country, names)):
                raise InputError(f"{cause}. {_CHOOSE}.")
            adding = [Setting("strata", main.name)]
            raise Undecided(f"{cause}. {_CHOOSE}, or add them up", adding, "Choose one.")
        if len(main.cells) > 1 and names and not any(map(is_aggregate, main.cells)):
            notes.append(ReadingCode.LOCATION_IN_ROWS(location=names[0], column=main.name))
            return everything, names[0]
        return self.rows_of(names[0], notes) if names else (everything, None)


def _instead_of(location: str, names: list[str]) -> str:
    # A near spelling is another country, not a slip: Niger is no cure for Nigeria.
    return f"It has {some(names, 25)}." if country(location) else suggest(location, names)


def find_geography(
    table: Table, labels: list[Column], dated: np.ndarray, columns: Columns
) -> Geography | None:
    if columns.location == "none":
        return None
    if columns.location:
        given = table.find(columns.location, "location")
        return Geography([given], [given], dated)
    strata = [table.find(name, "strata") for name in columns.strata or []]
    usable = [
        column
        for column in labels
        # A place's name and its code are one column.
        if any(column.cells) and not any(map(column.is_twin, strata))
        if not column.words & _OUTLIERS or column.words >= {"who", "country"}
    ]
    named = [column for column in usable if column.words & vocabulary.GEOGRAPHIC]
    # A province has an ISO code, too.
    national = [c for c in named if c.words & vocabulary.COUNTRY - {"iso"}]
    national += [c for c in named if c.words & vocabulary.GEOGRAPHIC == {"iso"}]
    national += [c for c in usable if c.words == {"code"} and all(map(country, c.cells))]
    unnamed = [c for c in usable if c not in national and not c.words & vocabulary.STRATUM]
    national += [c for c in unnamed if len(c.cells) < 1000 and _names_countries(c)]
    national.sort(key=lambda c: (c.share(lambda cell: len(cell) > 3) < 0.5, c not in named))
    if not national:
        national = [c for c in named if not c.words & vocabulary.DIVISION][:1]
        if national and national[0].share(_is_part) > 0.5:
            national = []
    others = sorted(
        (column for column in named if column not in national),
        key=lambda c: (bool(c.words & vocabulary.CODE), c.map(bool).mean() < 0.9, len(c.cells)),
    )
    return Geography(national + others, national, dated) if national or others else None


def _is_part(name: str) -> bool:
    return is_total(name) or bool(vocabulary.words(name) & vocabulary.DIVISION)


def measures_of_place(
    layout: Layout, location: str | None, other_places: bool, notes: Notes
) -> tuple[Measures, str | None]:
    """The columns of the place asked for, and its name if they are its own."""
    names = layout.locations
    asked = location or (names[0] if len(names) == 1 else "")
    for name, measures in layout.places.items():
        if same_place(name, asked) or same_place(name, as_part(asked)):
            notes.append(ReadingCode.LOCATION_IN_COLUMNS(location=name))
            return measures, name
    if layout.whole and (not location or not names or other_places):
        return layout.whole, None
    if layout.whole and country(asked) and not any(map(country, names)):
        return layout.whole, None
    if location:
        cure = _instead_of(location, names)
        raise InputError(f"no column is for the location {quoted(location)}. {cure}")
    if not any(map(country, names)):
        cases = [measures.cases[0] for measures in layout.places.values()]
        also = "List several to add them up, or choose a place with --location."
        raise undecided("could each be the cases", cases, also=also)
    raise InputError(
        f"there are columns for {len(names):,} locations: {some(names, 8)}. {_CHOOSE}."
    )

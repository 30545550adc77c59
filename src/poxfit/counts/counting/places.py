"""The places in a column, and the rows of each."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from poxfit.counts.files.table import MOST_NAMES, Column
from poxfit.counts.notes import Notes
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.places import (
    as_part,
    bare_name,
    country,
    identity,
    is_aggregate,
    is_subdivision,
    same_place,
)
from poxfit.errors import InputError, suggest
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some


class PlaceRows(NamedTuple):
    name: str
    rows: np.ndarray


def holds_countries(column: Column) -> bool:
    """By its header, or else its cells. Two letters do not show it: CA and GA are states, too."""
    about = column.words & vocabulary.GEOGRAPHIC
    if about & vocabulary.COUNTRY - {"iso"} or about == {"iso"}:  # a province has an ISO code, too
        return True
    if column.words == {"code"} and all(map(country, column.cells)):
        return True
    if len(column.cells) >= 1000 or column.words & vocabulary.STRATUM:
        return False
    names = [cell for cell in column.sample if not is_aggregate(cell)]
    found = [name for name in names if len(name) > 2 and country(name)]
    if column.words & vocabulary.DIVISION:
        found = [name for name in found if len(name) > 3 and not is_subdivision(name)]
        return len(found) > max(1, len(names) / 2) or 0 < len(found) == len(names)
    return len(found) > len(names) / 2


def is_national_code(cell: str, column: Column) -> bool:
    """Whether a country's code stands beside those of its regions: DE and DE-BY, or US and 06."""
    if not (cell.isupper() and len(cell) in (2, 3) and country(cell)):
        return False
    others = [other for other in column.cells[:MOST_NAMES] if other and other != cell]
    numbered = bool(others) and all(map(str.isdecimal, others))
    return numbered or any(re.match(rf"{re.escape(cell)}([-_.]\w|\d)", other) for other in others)


@dataclass(frozen=True)
class PlaceColumn:
    column: Column
    dated: np.ndarray
    columns: Columns

    @cached_property
    def are_countries(self) -> bool:
        return holds_countries(self.column)

    @cached_property
    def whole(self) -> str | None:
        """The country, where it stands among its own provinces."""
        labels = self.columns.totals_of(self.column.name)
        found = (c for c in self.column.cells if c in labels or is_national_code(c, self.column))
        return next(filter(None, found), None)

    @cached_property
    def _index(self) -> dict[str, PlaceRows]:
        """Under what a place's spellings have in common."""
        column, found = self.column, dict[str, PlaceRows]()
        blocks = np.split(np.argsort(column.codes, kind="stable"), np.cumsum(column.sizes)[:-1])
        for cell, rows in zip(column.cells, blocks, strict=True):
            if cell and self.dated[rows].any():
                name = cell if self.are_countries or cell == self.whole else as_part(cell)
                if earlier := found.get(identity(name)):
                    name, rows = earlier.name, np.union1d(earlier.rows, rows)
                found[identity(name)] = PlaceRows(name, rows)
        return found

    @property
    def names(self) -> list[str]:
        """Without continents and sums."""
        sums = (self.columns.subtotals or {}).get(self.column.name, [])
        names = [place.name for place in self._index.values()]
        return [name for name in names if not is_aggregate(name) and name not in sums]

    @property
    def only(self) -> PlaceRows | None:
        """The one place that there is, or that holds the rest."""
        names = [self.whole] if self.whole else self.names or [p.name for p in self._index.values()]
        return self.get(names[0]) if len(names) == 1 else None

    def get(self, location: str) -> PlaceRows | None:
        spellings = [location] if self.are_countries else [location, as_part(location)]
        if found := next(filter(None, map(self._index.get, map(identity, spellings))), None):
            return found
        places = self._index.values()
        if not country(location):
            alike = [place for place in places if bare_name(place.name) == bare_name(location)]
            return alike[0] if len(alike) == 1 else None
        # DE, FR and IT are countries, once one is asked for by name.
        coded = self.column.share(lambda cell: len(cell) == 2 and country(cell)) == 1
        if coded and len(location) > 3 and not self.column.words & vocabulary.DIVISION:
            own = (p for p in places if same_place(self.column.at(p.rows[0]), location))
            return next((PlaceRows(location, place.rows) for place in own), None)
        return None

    def find(self, location: str) -> PlaceRows:
        if found := self.get(location):
            return found
        raise self.lacking(location)

    def lacking(self, location: str) -> InputError:
        # A near spelling is another country, not a slip: Niger is no cure for Nigeria.
        names = self.names
        cure = f"It has {some(names, 25)}." if country(location) else suggest(location, names)
        return InputError(
            f"there is no location {quoted(location)} in {quoted(self.column.name)}. {cure}"
        )


def one_spelling(column: Column, dates: np.ndarray, notes: Notes) -> Column:
    """`Lakeside`, `Lake-side` and `Lakeside District` as one place, if no date has two of them."""
    spellings: dict[str, list[int]] = {}
    for code, cell in enumerate(column.cells[:MOST_NAMES]):
        spellings.setdefault(bare_name(cell), []).append(code)
    renamed: dict[str, str] = {}
    for codes in [codes for codes in spellings.values() if len(codes) > 1]:
        own_dates = np.concatenate([np.unique(dates[column.codes == code]) for code in codes])
        if pd.Index(own_dates).is_unique:
            names = [column.cells[code] for code in codes]
            notes.append(ReadingCode.RESPELT(column=column.name, names=names))
            renamed |= dict.fromkeys(names, names[0])
    return column.rewritten(lambda cell: renamed.get(cell, cell)) if renamed else column

"""Each place's population, from a file of its own or from a column beside the counts."""

from pathlib import Path

import numpy as np

from poxfit.counts.counting.layout import Layout
from poxfit.counts.counts import as_written
from poxfit.counts.files.cells import read_table
from poxfit.counts.files.table import Column, Table
from poxfit.counts.options import Columns
from poxfit.counts.parsing.numbers import is_numeric, numbers_in
from poxfit.counts.parsing.places import identity
from poxfit.counts.parsing.vocabulary import POPULATION, fold
from poxfit.errors import InputError
from poxfit.phrases import quoted


def _says_population(column: Column) -> bool:
    return any(
        word.rstrip("0123456789") in POPULATION | {"people"} for word in fold(column.name).split()
    )


def _numbers(column: Column, decimal: str | None = None) -> np.ndarray:
    """By row. NaN unless it is a number above 0."""
    people = numbers_in(column, np.arange(len(column.codes)), decimal)
    return np.where(people > 0, people, np.nan)


def from_file(path: Path, places: list[str]) -> dict[str, float]:
    """By each of `places` that it has. The names are in the column that has most of them."""
    try:
        table = read_table(path, Columns(), [])
        wanted = {identity(as_written(place)): place for place in places}
        names = max(table.columns, key=lambda c: len(wanted.keys() & set(map(identity, c.cells))))
        numeric = [column for column in table.columns if column is not names and is_numeric(column)]
        likely = [column for column in numeric if _says_population(column)] or numeric
        if len(likely) != 1:
            raise InputError(
                "it needs a column of names and one of numbers called population, and has "
                f"{table.listed()}."
            )
        found: dict[str, float] = {}
        for row, people in enumerate(_numbers(likely[0])):
            place = wanted.get(identity(names.at(row)))
            if place and people > 0 and found.setdefault(place, float(people)) != people:
                raise InputError(f"line {table.lines[row]}: {place} has two populations. Keep one.")
        if not found:
            raise InputError(f"it has none of the places, such as {quoted(places[0])}.")
    except InputError as error:
        raise InputError(f"population: {path}: {error}") from None
    return found


def population_column(table: Table, name: str | None) -> Column | None:
    """The one of that name. Without a name, one that is called just that, if there is one."""
    if name:
        return table.find(name, "population")
    return next((c for c in table.columns if fold(c.name) in POPULATION and is_numeric(c)), None)


def from_column(column: Column, layout: Layout, location: str | None) -> float | None:
    """That of the place's latest date which has one."""
    people, dates = _numbers(column, layout.columns.decimal), layout.timeline.last
    rows = layout.table.everything
    if layout.places and location:
        rows = layout.places.find(location).rows
    rows = rows[people[rows] > 0]
    if layout.series:
        rows = rows[dates[rows] == dates[rows].max(initial=0)]
    if len(found := np.unique(people[rows])) > 1:
        raise InputError(
            f"population: the column {quoted(column.name)} has {len(found)} different numbers for "
            f"{location or 'this place'}. Give a file with one row for each place instead."
        )
    return float(found[0]) if len(found) else None

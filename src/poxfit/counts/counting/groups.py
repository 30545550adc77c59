"""The rows of each level of a stratum: by a column of levels, of ages, or of age bands."""

import math
from bisect import bisect_right
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from poxfit.counts.files.table import Column, Table, is_blank
from poxfit.counts.groups import Division, Part
from poxfit.counts.notes import Notes
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.ages import AgeBand, age_band
from poxfit.counts.parsing.numbers import is_numeric
from poxfit.counts.parsing.vocabulary import fold, fold_label, words
from poxfit.errors import InputError
from poxfit.notices.model import ModelCode
from poxfit.phrases import quoted, some

NO_LEVEL = -1


class PartRows(NamedTuple):
    """Those that count towards a part of a series."""

    series: str
    within: np.ndarray
    told_by: tuple[Column, ...]  # the file's own columns


def rows_of_parts(table: Table, parts: Collection[Part], notes: Notes) -> dict[str, PartRows]:
    """By each part's name, if the table tells its levels. A row of none is only in the total."""
    found: dict[Division, tuple[Column, np.ndarray]] = {}
    for division in dict.fromkeys(division for part in parts for division, _ in part.levels):
        if levels := _find(table, division):
            found[division] = levels
            notes.append(ModelCode.LEVELS_FROM(stratum=division.name, column=levels[0].name))
    rows = {}
    for part in parts:
        if all(division in found for division, _ in part.levels):
            within = [found[each][1] == each.levels.index(level) for each, level in part.levels]
            told_by = tuple(found[division][0] for division, _ in part.levels)
            rows[part.name] = PartRows(part.series, np.all(within, axis=0), told_by)
    return rows


def _find(table: Table, division: Division) -> tuple[Column, np.ndarray] | None:
    """The first column that tells the levels. If one that should does not, it is refused."""
    if division.column is False:
        return None
    key = f"strata.{division.name}"
    if division.column:
        named = [table.find(division.column, f"{key}.column")]
    else:
        by_age = bool(division.ages or words(division.name) & vocabulary.AGE)
        wanted = vocabulary.AGE if by_age else frozenset()
        named = [
            column
            for column in table.columns
            if words(division.name) <= column.words or column.words & wanted
            if _divides(column)
        ]
        # Under another name, a column must hold the levels' names and little else.
        names = {fold(level) for level in division.levels if not level.isdecimal()}
        named += [c for c in table.columns if c.share(lambda cell: fold(cell) in names) > 0.5]
    faults = []
    for column in named:
        try:
            return column, _levels(_with_units(column, table), division)
        except ValueError as fault:
            faults.append(f"{key}: in the column {quoted(column.name)}, {fault}")
    if faults:
        raise InputError(f"{faults[0]} To fit the totals alone, give the stratum `column: false`.")
    return None


def _is_unit(column: Column) -> bool:
    return bool(column.words & vocabulary.AGE and column.words & vocabulary.AGE_UNIT)


def _divides(column: Column) -> bool:
    """Not the counts under `age 0-4`, nor a `median age`, nor a column that only says `all`."""
    counts = is_numeric(column) and any(character.isdigit() for character in column.name)
    average = column.words & vocabulary.DERIVED
    no_level = vocabulary.TOTAL | vocabulary.UNKNOWN | {"all"}
    whole = column.share(lambda cell: words(cell) & no_level) == 1
    return bool(column.sample) and not (counts or average or whole or _is_unit(column))


def _with_units(column: Column, table: Table) -> Column:
    """Line lists give infants' ages in months, and say so in the header or in another column."""
    stated = next((each for each in table.columns if _is_unit(each)), None)
    in_header = column.words & (vocabulary.MONTH | vocabulary.WEEK | vocabulary.DAY)
    if not (stated or in_header):
        return column
    units = stated.texts if stated else min(in_header)
    bare = column.map(lambda cell: cell.replace(".", "", 1).isdecimal())
    return Column.of(column.name, np.where(bare, column.texts + " " + units, column.texts))


def _levels(column: Column, division: Division) -> np.ndarray:
    """Each row's level. Raises ValueError with a sentence for the user."""
    by_name = {fold_label(level): i for i, level in enumerate(division.levels)}

    def level(cell: str) -> int:
        if fold_label(cell) in by_name:
            return by_name[fold_label(cell)]
        band = None if is_blank(cell) or not division.ages else age_band(cell)
        return NO_LEVEL if band is None else _level_of(band, cell, division)

    levels = column.map(level, int)
    if (levels == NO_LEVEL).all():
        cure = "Name the levels as the file does."
        if not division.ages and column.share(age_band) > 0.5:
            cure = "Give the age at which each level starts, like `ages: [0, 15]`."
        raise ValueError(
            f"none of {some(map(quoted, column.sample))} is one of the levels "
            f"({some(division.levels)}). {cure}"
        )
    return levels


def _level_of(band: AgeBand, cell: str, division: Division) -> int:
    ages = division.ages or ()
    if band.low == 0 and band.high == math.inf:  # all ages
        return NO_LEVEL
    low = band.low + 1 if band.or_next and band.low + 1 in ages else band.low
    level = bisect_right(ages, low) - 1
    following = ages[level + 1] if level + 1 < len(ages) else math.inf
    if level < 0 or band.high > following + 1e-6:
        raise ValueError(
            f"the age {quoted(cell)} does not lie within one level: they start at "
            f"{some((f'{age:g}' for age in ages), 20)} years. Let each level start where one of "
            "the file's age bands does."
        )
    return level

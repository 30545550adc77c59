"""The columns across which rows are added up."""

import re

import numpy as np

from poxfit.counts.counting.strata import age_bands
from poxfit.counts.detection.draft import Draft
from poxfit.counts.files.table import Column, combined, labels_of
from poxfit.counts.notes import Setting, Undecided, choices
from poxfit.counts.options import NONE
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.places import is_subdivision
from poxfit.counts.parsing.vocabulary import fold, words
from poxfit.phrases import quoted, some

_PLACES = vocabulary.DIVISION | vocabulary.PLACE
_TIERS = _PLACES - vocabulary.FACILITY | vocabulary.COUNTRY | vocabulary.TIER
_BREAKDOWNS = vocabulary.SEX | _PLACES | vocabulary.ETHNICITY
_AGE_BAND = re.compile(r"[<>≤≥]=? ?\d+.*|\d+ ?(\+|[-–_] ?\d+|(to|a|à) \d+).*")
_OF_WHICH = re.compile(rf"{vocabulary.any_of(vocabulary.OF_WHICH)}\b")


def find_strata(draft: Draft, also: list[Column]) -> None:
    """Rows are added up only across what is known to split people, or what the user named."""
    draft.summed = draft.table.find_all(draft.columns.strata, "strata")
    if draft.columns.strata == [NONE]:
        return
    known = [c for c in draft.labels if c in draft.places or _splits_people(c)]
    known = [column for column in known if not _names_tiers(column)]
    known += [column for column in draft.labels if column in draft.filters]
    known += [*(draft.classes.columns if draft.classes else []), *also]
    location = draft.location
    known = [c for c in known if len(c.cells) > 1 and not (location and c.is_twin(location))]
    draft.summed = list(dict.fromkeys(draft.summed + known))
    draft.set("strata", [column.name for column in draft.summed] or None)


def _splits_people(column: Column) -> bool:
    """By its header or its labels: places, ages, sexes."""
    if column.identifies_rows:
        return False
    if column.words & (_PLACES | vocabulary.STRATUM | vocabulary.IDENTIFIER):
        return True
    if len(column.cells) >= 1000:
        return False
    known = vocabulary.SUBGROUP | vocabulary.COMPASS | vocabulary.DIVISION
    share = column.share(lambda c: words(c) & known or _AGE_BAND.fullmatch(c) or is_subdivision(c))
    return share > 0.5


def _names_tiers(column: Column) -> bool:
    """Whether cells name tiers that lie within each other. `Level 2` holds places, not tiers."""
    if not 1 < len(column.sample) < 10 or any(word.isdecimal() for word in column.words):
        return False
    # Each of several breakdowns, such as by age and by sex, holds every case.
    named = frozenset().union(*map(words, column.sample))
    if named & vocabulary.AGE and named & _BREAKDOWNS and not any(map(str.isdecimal, named)):
        return True
    of_tiers = column.words & (vocabulary.LEVEL | vocabulary.TYPE)
    if of_tiers and not column.words & vocabulary.FACILITY:
        numbered = column.words & vocabulary.LEVEL and column.share(str.isdecimal) == 1
        return bool(numbered) or column.share(lambda cell: words(cell) & _TIERS) >= 0.5
    return column.share(lambda cell: words(cell) and words(cell) <= _TIERS) == 1


def refuse_several_tiers(draft: Draft, rows: np.ndarray) -> None:
    """Among the rows that would be added up: each place's, or all if they are pooled."""
    place = labels_of([draft.location] if draft.location and not draft.request.pool else [], rows)
    for column in [c for c in draft.labels if c not in draft.summed and _names_tiers(c)]:
        if len(rows) and combined([place, column.codes[rows]]).max() > place.max():
            tiers = column.distinct(rows)
            cause = f"{quoted(column.name)} has tiers that hold the same cases: "
            options = choices(column.name, tiers)
            raise Undecided(cause + some(map(quoted, tiers)), options, "Use `where`.")


def refuse_overlaps(column: Column, among: np.ndarray, period: np.ndarray) -> None:
    """Ages 0-4 beside 0-14, or a row "of which ...", would be counted twice."""
    if len(column.cells) > 100:
        return
    # Bands may change over the years, so only those of one period are compared.
    cells = column.distinct(among & (period == np.bincount(period[among]).argmax()))
    inside = [cell for cell in cells if _OF_WHICH.match(fold(cell))]
    bands, reached, nested = age_bands(cells) if column.words & vocabulary.AGE else {}, 0.0, True
    for cell, band in sorted(bands.items(), key=lambda each: (each[1].low, -each[1].high)):
        if band.low + 1 < reached:  # 0-5 and 5-15 do not overlap
            inside.append(cell)
            nested &= band.high <= reached
        reached = max(reached, band.high)
    if inside:
        widest = [cell for cell in column.cells if cell not in inside]
        raise Undecided(
            f"{quoted(inside[0])} in {quoted(column.name)} overlaps other rows",
            [Setting(column.name, widest, "where")] if nested else [],
            "Keep only rows that do not overlap, in the file or with `where`.",
        )

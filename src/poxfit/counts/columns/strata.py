"""The columns that tell apart the rows of one period: districts, ages, sexes and tiers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from poxfit.counts.columns.filters import Classes
from poxfit.counts.columns.layout import Layout
from poxfit.counts.columns.measures import is_flag
from poxfit.counts.dates.timeline import Timeline
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import Setting
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.places import is_subdivision
from poxfit.counts.parsing.vocabulary import words

_PLACES = vocabulary.DIVISION | vocabulary.PLACE
_TIERS = _PLACES - vocabulary.FACILITY | vocabulary.COUNTRY | vocabulary.TIER
_BREAKDOWNS = vocabulary.SEX | _PLACES | vocabulary.ETHNICITY
_AGE_BAND = re.compile(r"[<>≤≥]=? ?\d+.*|\d+ ?(\+|[-–_] ?\d+|(to|a|à) \d+).*")


@dataclass(frozen=True)
class Strata:
    columns: list[Column]
    stated: list[Column]
    """Those that the user named: their rows are added up without a search for hidden sums."""
    tiers: list[Column]
    """Columns that say whether a row is a country's, a province's or a district's."""
    others: list[Column]
    lines: np.ndarray
    duplicates: str | None


def find_strata(
    table: Table,
    layout: Layout,
    timeline: Timeline,
    labels: list[Column],
    places: list[Column],
    chosen: list[Column],
    classes: Classes | None,
    columns: Columns,
) -> Strata:
    """`chosen` are the columns of `where` and of a model's strata; `places`, the geography's."""
    described = [c for c in table.columns if c not in layout.used + timeline.used]
    stated = [table.find(name, "strata") for name in columns.strata or []]
    stated += [column for column in chosen if column in described]
    if classes and classes.surest != "confirmed":
        stated.append(classes.column)
    stated += [column for column in described if _says_who_died(column, layout)]
    tiers = [column for column in labels if column not in stated and _names_tiers(column)]
    found = [c for c in labels if c not in tiers and (c in places[1:] or _is_stratum(c))]
    summed = list(dict.fromkeys(stated + found))
    counted = [column for measures in layout.everywhere for column in measures.columns]
    others = [c for c in described if c not in summed + tiers + places]
    others += [c for c in layout.used if c not in counted and _could_be_labels(c)]
    return Strata(summed, stated, tiers, others, table.lines, columns.duplicates)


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


def _is_stratum(column: Column) -> bool:
    if column.identifies_rows:
        return False
    if column.words & (_PLACES | vocabulary.STRATUM | vocabulary.IDENTIFIER):
        return True
    if len(column.cells) >= 1000:
        return False
    known = vocabulary.SUBGROUP | vocabulary.COMPASS | vocabulary.DIVISION
    share = column.share(lambda c: words(c) & known or _AGE_BAND.fullmatch(c) or is_subdivision(c))
    return share > 0.5


def _could_be_labels(column: Column) -> bool:
    """Numbers that stand for groups are a yes or no, or each have as many rows as the others."""
    sizes = np.bincount(column.codes)
    return is_flag(column) or bool(len(sizes) > 1 and sizes.min() == sizes.max() > 2)


def _says_who_died(column: Column, layout: Layout) -> bool:
    deaths = layout.whole.deaths if layout.whole else []
    return any(measure.indicator and measure.indicator[0] is column for measure in deaths)


def adding_up(column: Column, stated: Sequence[Column] = ()) -> Setting:
    """The setting under which a column's rows are added up, with those already `stated`."""
    names = [each.name for each in (*stated, column)]
    return Setting("strata", names if stated else column.name)

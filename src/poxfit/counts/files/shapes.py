"""Tables that spread dates, delays or places over their columns, as tables with a row for each."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from poxfit.counts.files.header import COUNTS, delay_headings, is_year, split_heading, time_headings
from poxfit.counts.files.table import Column, Table, is_blank, within_limit
from poxfit.counts.notes import Notes
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import holds_counts
from poxfit.counts.parsing.dates import is_date, within_year
from poxfit.counts.parsing.meaning import is_subgroup, meaning
from poxfit.counts.parsing.numbers import is_number
from poxfit.counts.parsing.vocabulary import pieces, words
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode

ANY_PLACE = "*"  # stands for the place in the name of a column: `* cases`
PLACE, WHOLE = "place", "Total"
_MOST_WEEKS = 53
_COUNTED = vocabulary.CASES | vocabulary.DEATHS | vocabulary.ADMISSIONS

# For each column that is spread out: the label that it stands for, and the name of what it holds.
Spread = Mapping[Column, tuple[str, str]]


def _into_rows(table: Table, spread: Spread, name: str, kept: list[Column]) -> Table:
    """With a row for each row and label, and the labels in a column of this name."""
    labels = list(dict.fromkeys(label for label, _ in spread.values()))
    blocks: dict[str, dict[str, Column]] = {}
    for column, (label, holds) in spread.items():
        if blocks.setdefault(holds, {}).setdefault(label, column) is not column:
            raise InputError(f"two columns are headed {label}. Remove or rename one.")
    height = len(table.lines)
    within_limit(height * len(labels) * (len(kept) + len(blocks)))
    rows = np.tile(table.everything, len(labels))
    columns = [column.take(rows) for column in kept]
    columns.append(Column.of(name, np.repeat([label.strip() for label in labels], height)))
    empty = np.full(height, "", dtype=object)
    for holds, block in blocks.items():
        cells = [block[label].texts if label in block else empty for label in labels]
        columns.append(Column.of(holds, np.concatenate(cells)))
    return replace(table, columns=columns, lines=table.lines[rows], reshaped=True)


def _not_sums(table: Table, spread: Spread) -> list[Column]:
    """The other columns, without those that add up a row."""

    def sums_across(column: Column) -> bool:
        counted = column.words & (COUNTS | vocabulary.TOTAL | vocabulary.RUNNING)
        numeric = all(is_number(cell) or is_blank(cell) for cell in column.sample)
        return bool(counted) and numeric and not column.words & vocabulary.TIME

    return [c for c in table.columns if c not in spread and not sums_across(c)]


def times_into_rows(table: Table, notes: Notes) -> Table:
    """A table with a column per date or per delay. Any other is left as it is."""
    names = [column.name for column in table.columns]
    if delays := delay_headings(names):
        spread = {table.columns[place]: (str(delay), "value") for place, delay in delays.items()}
        said = words(names[min(delays)])
        unit = " weeks" if said & vocabulary.WEEKS_OLD else ""
        unit = " days" if said & vocabulary.DAYS and names[min(delays)][0] != "d" else unit
        notes.append(ReadingCode.DELAYS_ACROSS(first=names[min(delays)], last=names[max(delays)]))
        return _into_rows(table, spread, f"delay{unit}", _not_sums(table, spread))
    if not (dates := time_headings(names)):
        return table
    spread, seen = {}, dict[tuple[str, str], int]()
    for place, label in dates.items():
        holds = (split_heading(names[place]) or ("", ""))[1] or "value"
        if within_year(label) and place - seen.setdefault((label, holds), place) > 11:
            label += " " * (place // _MOST_WEEKS + 1)  # the same week or month of a later year
        spread[table.columns[place]] = label, holds
    labels = list(dates.values())
    unit = "year" if all(map(is_year, labels)) else within_year(labels[0]) or "date"
    name = unit if unit != "day" and not is_date(labels[0]) else "date"
    notes.append(ReadingCode.DATES_ACROSS(first=labels[0], last=labels[-1]))
    return _into_rows(table, spread, name, _not_sums(table, spread))


def places_in_header(table: Table) -> Spread:
    """Among columns of counts, those of a place: `Guinea_Cases`, `Mpox cases Bo`, or just `Bo`."""
    counts = list(filter(holds_counts, table.columns))
    after = _after_the_count(counts)
    said = {c: meaning(after[c][1] if c in after else c.name) for c in counts}
    groups = {c: after[c][0] if c in after else said[c].group for c in counts}
    named = [c for c in counts if said[c].counts == "cases" and groups[c]]
    named = named or [c for c in counts if said[c].counts is None and groups[c]]
    places = {_key(groups[c]): groups[c] for c in named if not is_subgroup(groups[c])}
    kinds = {said[c].kind for c in named}
    spread = {}
    for column in counts if places else []:
        own, place = said[column], places.get(_key(groups[column]))
        if column in after and place:
            spread[column] = place, f"{after[column][1]} {ANY_PLACE}"
        elif own.counts == "other":
            found = next((p for p in places.values() if words(p) < column.words), "")
            rest = [piece for piece in pieces(column.name) if not words(piece) <= words(found)]
            spread[column] = found or WHOLE, " ".join([ANY_PLACE, *rest])
        elif place or not groups[column]:
            # Beside `Guinea cases`, `Total cases` is their sum, and no running total.
            is_sum = not place and own.kind == "total" and len(kinds) == 1
            kind = next(iter(kinds)) if is_sum else own.kind
            of_class = own.case_class.name.lower().replace("unstated", "")
            parts = ANY_PLACE, kind, of_class, own.disease, own.counts or "cases"
            spread[column] = place or WHOLE, " ".join(filter(None, parts))
    # Where every column is a pivot's, the whole has a name among the places.
    return {c: each for c, each in spread.items() if c in after or not after}


def _key(place: str) -> str:
    return vocabulary.fold(place).replace(" ", "")


def _after_the_count(counts: list[Column]) -> dict[Column, tuple[str, str]]:
    """DHIS2 heads a pivot's column with what it counts, and then the unit: `Mpox cases Bo CHC`."""
    found = {}
    for column in counts:
        parts = column.name.split()
        ends = [at + 1 for at, part in enumerate(parts) if words(part) & _COUNTED]
        end = ends[-1] if ends else len(parts)
        while end < len(parts) and re.fullmatch(r"\(.*\)|[-:]", parts[end]):
            end += 1
        if end < len(parts):
            found[column] = " ".join(parts[end:]), " ".join(parts[:end])
    idle = vocabulary.KNOWN - vocabulary.GEOGRAPHIC | vocabulary.SUBGROUP
    named = [holds for place, holds in found.values() if place[0].isupper() and words(place) - idle]
    shared = Counter(named)
    return {column: each for column, each in found.items() if shared[each[1]] > 1}


def places_into_rows(table: Table, notes: Notes) -> Table:
    if not (spread := places_in_header(table)):
        return table
    notes.append(ReadingCode.PLACES_ACROSS())
    return _into_rows(table, spread, PLACE, [c for c in table.columns if not holds_counts(c)])

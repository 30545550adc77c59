"""What each column of a table is for: found once, and used for every location."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

import numpy as np

from poxfit.counts.aggregate.linelist import LineList
from poxfit.counts.aggregate.tally import Tally
from poxfit.counts.aggregate.undated import unmerged
from poxfit.counts.checks.dates import far_off
from poxfit.counts.checks.renaming import one_case, one_spelling
from poxfit.counts.columns import filters
from poxfit.counts.columns.events import find_events, last_edited
from poxfit.counts.columns.geography import Geography, find_geography
from poxfit.counts.columns.layout import find_layout
from poxfit.counts.columns.levels import rows_of_parts
from poxfit.counts.columns.series import further_series
from poxfit.counts.columns.strata import find_strata
from poxfit.counts.dates.recognition import tells_time
from poxfit.counts.dates.reported import find_dates
from poxfit.counts.files.table import Column, Table
from poxfit.counts.levels import Part
from poxfit.counts.notes import Notes
from poxfit.counts.options import Columns, Observed, Where
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import stated_cutoff
from poxfit.counts.parsing.vocabulary import words
from poxfit.notices.reading import ReadingCode


@dataclass(frozen=True)
class Structure:
    columns: Columns
    counter: Tally | LineList
    geography: Geography | None
    diseases: list[Column]
    classes: filters.Classes | None
    definitions: list[Column]
    """Columns that say which cases a row counts."""
    made_on: date | None
    rows_in_file: int
    notes: Notes


def find_structure(
    table: Table,
    columns: Columns,
    where: Where,
    label: str,
    series: Observed | None,
    parts: Collection[Part],
    notes: Notes,
) -> Structure:
    rows_in_file = len(table.lines)
    table = filters.keep_where(unmerged(table.changing(one_case)), where, notes)
    observed = further_series(table, columns, series)
    of_parts = rows_of_parts(table, parts, notes)
    of_levels = list(dict.fromkeys(column for each in of_parts.values() for column in each.told_by))
    layout = find_layout(table, columns, observed, of_parts)
    if _named_as_deaths(label, table):
        notes.append(ReadingCode.NAMED_AS_DEATHS())
    labels = [
        column
        for column in table.columns
        if not (layout and column in layout.used)
        and column not in of_levels
        and not (column.words & vocabulary.PROSE or tells_time(column))
    ]
    # What the user chose with `where` is theirs to add up.
    chosen = [table.find(name, "where") for name in where]
    not_chosen = [column for column in labels if column not in chosen]
    classes = filters.find_classes(labels)
    by_class = [classes.column] if classes else []
    classes = classes if classes and classes.column in not_chosen else None
    counted = classes.kept if classes else np.ones(len(table.lines), dtype=bool)
    timeline, reported = find_dates(table, counted, layout is None, columns, notes)
    labels = [column for column in labels if column not in timeline.used]
    if layout:
        places = [c for c in labels if c.words & vocabulary.GEOGRAPHIC and c not in by_class]
        respelt = {column: one_spelling(column, timeline.last, notes) for column in places}
        table = table.changing(lambda column: respelt.get(column, column))
        labels, chosen = ([respelt.get(c, c) for c in each] for each in (labels, chosen))
    if reported and columns.far_dates != "keep":
        days = reported.days.copy()
        days[days > 0] *= ~far_off(days[days > 0])
        reported = replace(reported, days=days)
    geography = find_geography(table, labels, timeline.last > 0, columns)
    if geography and layout:
        geography = replace(geography, dates=timeline.last)
    diseases = filters.disease_columns([c for c in labels if c not in by_class], layout is None)
    counter: Tally | LineList
    if layout is None:
        events = find_events(table, timeline, columns, observed, of_parts, notes)
        counter = LineList(
            table, timeline, events, reported, last_edited(table, timeline, reported, columns)
        )
        if not by_class:
            read = [column for event in events.values() for column in event.columns]
            unread = [column for column in not_chosen if column not in read]
            filters.remark_on_unknown_classes(unread, notes)
    else:
        places = geography.columns if geography else []
        strata = find_strata(
            table, layout, timeline, labels, places, [*chosen, *of_levels], classes, columns
        )
        series_by = list(
            dict.fromkeys(places + strata.columns + strata.tiers + diseases + by_class)
        )
        counter = Tally(table, timeline, layout, series_by, columns, reported, strata, observed)
    diseases = [column for column in diseases if column not in chosen]
    defining = [
        c for c in labels if c in by_class or c.words & vocabulary.CLASSIFICATION - {"status"}
    ]
    made_on = _made_on(table)
    return Structure(
        columns, counter, geography, diseases, classes, defining, made_on, rows_in_file, notes
    )


def _named_as_deaths(label: str, table: Table) -> bool:
    """Whether only the file's name says what it counts, and says deaths."""
    named = words(Path(label).name)
    in_header = any(
        column.words & (vocabulary.CASES | vocabulary.DEATHS) for column in table.columns
    )
    return bool(named & vocabulary.DEATHS) and not named & vocabulary.CASES and not in_header


def _made_on(table: Table) -> date | None:
    """The day on which the file was made, if its title, its last row or a column says."""
    last_row = [
        f"{column.name} {column.at(-1)}" for column in table.columns if len(column.sample) == 1
    ]
    texts = [table.title, table.columns[0].at(-1), *last_row]
    return next(filter(None, map(stated_cutoff, texts)), None)

"""A table with the columns that a reading names: laid out once, and counted for every place."""

from collections.abc import Collection
from datetime import date
from functools import cached_property

import numpy as np

from poxfit.counts.counting.groups import rows_of_parts
from poxfit.counts.counting.measures import Series
from poxfit.counts.counting.places import PlaceColumn, one_spelling
from poxfit.counts.counting.rows import classes_of, conditions, keep_where
from poxfit.counts.counting.unfinished import marked_rows
from poxfit.counts.counts import CASES
from poxfit.counts.dates.strays import far_off
from poxfit.counts.dates.timeline import Timeline, report_dates, timeline_of
from poxfit.counts.files.shapes import ANY_PLACE, places_into_rows
from poxfit.counts.files.table import Column, Table
from poxfit.counts.groups import Part
from poxfit.counts.notes import Notes
from poxfit.counts.options import ROWS, Columns, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import stated_cutoff
from poxfit.counts.parsing.numbers import is_numeric
from poxfit.counts.reading import Reading


class Layout:
    """What a table of counts (`Tally`) and a `LineList` have in common."""

    def __init__(self, table: Table, reading: Reading, parts: Collection[Part], notes: Notes):
        self.columns = columns = reading.columns
        self.notes = notes
        table = shaped(table, columns, notes)
        self.rows_in_file = len(table.lines)
        of_rows, of_classes = conditions(table, columns, reading.where)
        table = keep_where(table, of_rows, notes)
        self.timeline = timeline = timeline_of(table, columns, notes)
        self.table = table = respelt(table, columns, timeline, notes)
        self.reported = reported = report_dates(table, timeline, columns)
        if reported and columns.far_dates != "keep":
            reported.days[reported.days > 0] *= ~far_off(reported.days[reported.days > 0])
        location = table.find_any(columns.location, "location")
        self.places = PlaceColumn(location, timeline.last > 0, columns) if location else None
        self.classes = classes_of(table, columns, of_classes, notes)
        self.parts = rows_of_parts(table, parts, notes)
        self.flag = table.find_any(columns.unfinished, "unfinished")
        self.series: dict[str, Series] = {}  # none in a line list

    @cached_property
    def marks(self) -> np.ndarray:
        """Of the rows that may be unfinished."""
        cases = self.series[CASES].measure.columns if CASES in self.series else ()
        return marked_rows(self.table, self.flag, [*self.timeline.used, *cases])

    @cached_property
    def made_on(self) -> date | None:
        """The day on which the file was made, if its title, its last row or a column says."""
        constant = [f"{c.name} {c.at(-1)}" for c in self.table.columns if len(c.sample) == 1]
        texts = [self.table.title, self.table.columns[0].at(-1), *constant]
        return next(filter(None, map(stated_cutoff, texts)), None)


def shaped(table: Table, columns: Columns, notes: Notes) -> Table:
    """With a row for each place, if the reading speaks of a column for each."""
    names = [name for each in columns.of_series().values() for name in as_list(each)]
    headings = {column.name for column in table.columns}
    if any(ANY_PLACE in name.split() and name not in headings for name in names):
        return places_into_rows(table, notes)
    return table


def respelt(table: Table, columns: Columns, timeline: Timeline, notes: Notes) -> Table:
    def mended(column: Column) -> Column:
        is_place = column.words & vocabulary.GEOGRAPHIC and column not in timeline.used
        if columns.cases == ROWS or not is_place or is_numeric(column):
            return column
        return one_spelling(column, timeline.last, notes)

    return table.changing(mended)

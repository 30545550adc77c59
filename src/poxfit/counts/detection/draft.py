"""A reading as far as it has been found. Each step of detection adds to it."""

from functools import cached_property

import numpy as np

from poxfit.counts.counting.measures import SeriesColumns
from poxfit.counts.counting.rows import Classes
from poxfit.counts.dates.timeline import ReportDates, Timeline, report_dates
from poxfit.counts.files.table import Column, Table, labels_of
from poxfit.counts.notes import Notes
from poxfit.counts.options import ROWS
from poxfit.counts.request import Request


class Draft:
    classes: Classes | None
    timeline: Timeline
    location: Column | None
    places: list[Column]  # every column of places
    groups: list[Column]  # that tell a model's strata
    labels: list[Column]  # all that hold no dates, counts or classes
    summed: list[Column]  # across which rows are added up
    is_asked: np.ndarray  # for each row: whether it has a date, and is of a place that is wanted

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request, self.columns = table, request, request.columns
        self.notes: Notes = []
        self.private: Notes = []

    def set(self, key: str, value: object) -> None:
        self.columns = self.columns.set(key, value)

    def assume(self, key: str, value: object) -> None:
        """Set a key unless it has a value: what the user has said stands."""
        self.set(key, getattr(self.columns, key) or value)

    @property
    def line_list(self) -> bool:
        return self.columns.cases == ROWS

    @property
    def filters(self) -> list[Column | None]:
        """The columns that `where` names."""
        return [self.table.get(name) for name in self.request.where]

    @property
    def is_case(self) -> np.ndarray:
        """For each row, whether its class counts."""
        return self.classes.counted if self.classes else np.ones(len(self.table.lines), dtype=bool)

    @cached_property
    def reported(self) -> ReportDates | None:
        return report_dates(self.table, self.timeline, self.columns)

    @cached_property
    def counted(self) -> np.ndarray:
        """The dated rows of the classes that count, in order of date and report."""
        first, last = self.timeline.first, self.timeline.last
        order = np.lexsort((self.reported.days if self.reported else first, last))
        return order[((last > 0) & self.is_case)[order]]

    @cached_property
    def asked(self) -> np.ndarray:
        """Those of them that are of the places asked for."""
        return self.counted[self.is_asked[self.counted]]

    @cached_property
    def series(self) -> np.ndarray:
        """Each row's series through time. Labels that nearly all differ split nothing."""
        labels = [self.location, *self.summed, *self.groups, *self.places]
        return labels_of([c for c in labels if c and not c.identifies_rows], self.table.everything)

    def known(self, measure: SeriesColumns, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Those of the rows that have a number, and their numbers."""
        rows = measure.among(rows)
        counts = measure.numbers(rows, self.columns.decimal)
        return rows[~np.isnan(counts)], counts[~np.isnan(counts)]

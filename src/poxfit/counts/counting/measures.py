"""A series of numbers in a table: a column, some of its rows, or the sum of several columns."""

from dataclasses import dataclass, replace

import numpy as np

from poxfit.counts.files.table import Column, Table
from poxfit.counts.options import as_list
from poxfit.counts.parsing.meaning import CaseClass, Meaning, meaning
from poxfit.counts.parsing.numbers import numbers_in
from poxfit.counts.parsing.vocabulary import fold
from poxfit.counts.reading import Role
from poxfit.errors import InputError
from poxfit.phrases import quoted, some


@dataclass(frozen=True, eq=False)
class SeriesColumns:
    name: str
    meaning: Meaning
    columns: tuple[Column, ...]
    only: tuple[Column, int] | None = None
    """The column that says what each row counts, and the code of this measure's rows."""

    @classmethod
    def of(cls, column: Column) -> "SeriesColumns":
        return cls(column.name, meaning(column.name), (column,))

    @classmethod
    def of_rows(cls, column: Column, indicator: Column, label: str) -> "SeriesColumns":
        only = indicator, indicator.cells.index(label)
        return cls(label, meaning(f"{label} {column.name}"), (column,), only)

    @property
    def written(self) -> str | list[str]:
        """As `columns` names it."""
        names = [column.name for column in self.columns]
        if self.only:
            return f"{names[0]} where {self.only[0].name}={self.only[0].cells[self.only[1]]}"
        return names if len(names) > 1 else names[0]

    def within(self, is_kept: np.ndarray) -> "SeriesColumns":
        """In only some of its rows."""
        if self.only:
            is_kept = is_kept & (self.only[0].codes == self.only[1])
        return replace(self, only=(Column("", is_kept.astype(np.int32), ["no", "yes"]), 1))

    def among(self, rows: np.ndarray) -> np.ndarray:
        return rows if self.only is None else rows[self.only[0].codes[rows] == self.only[1]]

    def numbers(self, rows: np.ndarray, decimal: str | None) -> np.ndarray:
        return np.sum([numbers_in(column, rows, decimal) for column in self.columns], axis=0)


@dataclass(frozen=True)
class Series:
    measure: SeriesColumns
    form: Role  # new counts, running totals or prevalence
    new: SeriesColumns | None = None  # new counts beside running totals
    of_class: CaseClass | None = None  # rows of this class, and not those that count as cases
    is_extra: bool = False  # nothing is fitted to it, so its faults stop nothing

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.measure.columns + (self.new.columns if self.new else ())


def find_measure(table: Table, written: str | list[str], key: str) -> SeriesColumns:
    return added([_one(table, name, key) for name in as_list(written)])


def _one(table: Table, name: str, key: str) -> SeriesColumns:
    value, is_filtered, condition = name.partition(" where ")
    if table.get(name) or not is_filtered:
        return SeriesColumns.of(table.find(name, key))
    heading, _, wanted = condition.partition("=")
    indicator = table.find(heading, key)
    for label in indicator.cells:
        if fold(label) == fold(wanted):
            return SeriesColumns.of_rows(table.find(value, key), indicator, label)
    raise InputError(f"{key}: no row has {quoted(wanted)} in {quoted(indicator.name)}.")


def added(parts: list[SeriesColumns]) -> SeriesColumns:
    if len(parts) == 1:
        return parts[0]
    if any(part.only for part in parts):
        raise InputError(
            f"{some(quoted(part.name) for part in parts)} are in rows of their own. Name their "
            "column of numbers, and choose the rows with `where`."
        )
    return SeriesColumns(
        " + ".join(part.name for part in parts),
        replace(parts[0].meaning, group=""),
        tuple(column for part in parts for column in part.columns),
    )

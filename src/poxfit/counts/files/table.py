"""A table of text. Each column keeps its distinct cells once, so each is parsed only once."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from poxfit.counts.options import NONE, as_list
from poxfit.counts.parsing.vocabulary import DIVISION, IDENTIFIER, TIME, fold, words
from poxfit.errors import InputError, suggest
from poxfit.files import digest
from poxfit.phrases import quoted, some

MAX_CELLS = 50_000_000
_SAMPLE = 300
_ADDED = re.compile(r" (#\S+|\(cumulative\))$")  # to a name, by header.py and cells.py
_NOTHING = {"", "na", "n/a", "nan", "null", "none", "nat", "-", "--", ".", "..", "–", "—", "nd"}
MOST_NAMES = 5000  # that are compared with each other


def within_limit(cells: int, also: str = "") -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"too large: over {MAX_CELLS // 1_000_000} million cells. "
            f"Keep only the rows and columns that you need.{also}"
        )


def as_text(cell: object) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float):
        # With an exponent, 1.234 cannot be mistaken for a thousand and more.
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.5f}" if cell > 999 else f"{cell:e}"
    return cell.isoformat()[:10] if isinstance(cell, date) else str(cell)


def is_blank(cell: str) -> bool:
    return cell.lower() in _NOTHING


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    codes: np.ndarray
    """For each row, its place in `cells`."""
    cells: list[str]
    numbers: dict[str | None, np.ndarray] = field(default_factory=dict, init=False, repr=False)
    """Those of its cells, once they are parsed, by decimal mark."""

    @classmethod
    def of(cls, name: str, cells: Sequence[str] | np.ndarray) -> "Column":
        codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
        stripped = [cell.strip() for cell in distinct]
        if stripped != distinct.tolist():
            merged, distinct = pd.factorize(np.array(stripped, dtype=object))
            codes, stripped = merged[codes], distinct.tolist()
        return cls(name, codes.astype(np.int32), stripped)

    @property
    def words(self) -> frozenset[str]:
        return words(self.name)

    @property
    def identifies_rows(self) -> bool:
        named = self.words & IDENTIFIER and not self.words & (DIVISION | TIME)
        return bool(named) and len(self.cells) > 0.9 * len(self.codes)

    @cached_property
    def sample(self) -> list[str]:
        """Distinct filled cells, spread over the column: enough to tell what it holds."""
        spread = self.cells[:: len(self.cells) // _SAMPLE + 1]
        return [cell for cell in spread if not is_blank(cell)]

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the distinct filled cells that pass a test."""
        return sum(bool(test(cell)) for cell in self.sample) / max(len(self.sample), 1)

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many rows hold each of `cells`."""
        return np.bincount(self.codes, minlength=len(self.cells))

    def map(self, function: Callable[[str], object], dtype: type = bool) -> np.ndarray:
        return np.array([function(cell) for cell in self.cells], dtype=dtype)[self.codes]

    @property
    def texts(self) -> np.ndarray:
        """Each row's cell."""
        return self.map(str, object)

    def rewritten(self, function: Callable[[str], str]) -> "Column":
        """Cells that come out alike become one."""
        cells = Column.of(self.name, [function(cell) for cell in self.cells])
        return cells.take(self.codes)

    def at(self, row: int) -> str:
        return self.cells[self.codes[row]]

    def distinct(self, rows: np.ndarray) -> list[str]:
        return [self.cells[code] for code in pd.unique(self.codes[rows])]

    def take(self, rows: np.ndarray) -> "Column":
        codes, kept = pd.factorize(self.codes[rows])
        return Column(self.name, codes.astype(np.int32), [self.cells[code] for code in kept])

    def is_twin(self, other: "Column") -> bool:
        """Whether both divide the rows alike, as a place's name and its code do."""
        alike = len(self.cells) == len(other.cells) > 1
        return self is other or (
            alike and combined([self.codes, other.codes]).max() < len(self.cells)
        )

    def filled_down(self) -> "Column":
        """Empty cells take the value above them, as merged cells mean."""
        filled = np.where(self.map(bool), np.arange(len(self.codes)), 0)
        return self.take(np.maximum.accumulate(filled))

    def heads_blocks(self) -> bool:
        """Whether each value is written only once, at the top of its run of rows."""
        filled = self.map(bool)
        return bool(filled[0]) and filled.sum() == len(self.cells) - 1 <= len(filled) / 2


@dataclass(frozen=True)
class Table:
    columns: list[Column]
    lines: np.ndarray
    """Each row's line in the file."""
    title: str = ""
    """The text above the header."""
    kind: Literal["text", "workbook", "json"] = "text"
    reshaped: bool = False
    """Whether each row is a cell of the file, which had a column per date, delay or place."""
    from_1904: bool = False
    """Whether its serial numbers count days from 1904, as old Macs do."""

    def get(self, name: str) -> Column | None:
        for spelling in (str, fold, lambda text: fold(_ADDED.sub("", text)).replace(" ", "")):
            for column in self.columns:
                if spelling(column.name) == spelling(name) != "":
                    return column
        return None

    def find(self, name: str, key: str) -> Column:
        """The column that is named under `key`."""
        if column := self.get(name):
            return column
        cure = suggest(name, [column.name for column in self.columns])
        raise InputError(f"{key}: there is no column {quoted(name)}. {cure}")

    def find_all(self, names: str | list[str] | None, key: str) -> list[Column]:
        """Those that a key of `columns` names: none if it is left out, or is `none`."""
        return [self.find(name, key) for name in as_list(names)]

    def find_any(self, name: str | None, key: str) -> Column | None:
        """The same for a key that names one."""
        return None if name is None or name == NONE else self.find(name, key)

    @property
    def header(self) -> str:
        """A digest of the columns' names, in any order."""
        return digest(sorted(column.name for column in self.columns))

    @cached_property
    def everything(self) -> np.ndarray:
        return np.arange(len(self.lines))

    def listed(self) -> str:
        return some((quoted(column.name) for column in self.columns), 8)

    def take(self, rows: np.ndarray) -> "Table":
        if rows.dtype == bool and rows.all():
            return self
        return replace(self.changing(lambda column: column.take(rows)), lines=self.lines[rows])

    def changing(self, change: Callable[[Column], Column]) -> "Table":
        return replace(self, columns=[change(column) for column in self.columns])


def labels_of(columns: Sequence[Column], rows: np.ndarray) -> np.ndarray:
    """One code for each combination of these columns' cells."""
    return combined([np.zeros(len(rows), dtype=int), *(column.codes[rows] for column in columns)])


def combined(codes: Sequence[np.ndarray]) -> np.ndarray:
    """One code for each distinct combination, numbered in order of appearance."""
    together = np.zeros(len(codes[0]), dtype=np.int64)
    for part in codes:
        if part.dtype.kind == "f":
            part = pd.factorize(part)[0]
        if together.max(initial=0) > 2**31:  # renumber before the product can overflow
            together = pd.factorize(together)[0]
        together = together * (int(part.max(initial=0)) + 1) + part
    return pd.factorize(together)[0]

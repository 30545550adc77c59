"""A file, parsed once, from which each location's counts are drawn."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar, get_args

from poxfit.counts.aggregate.tally import Tally
from poxfit.counts.checks.hints import with_tried_hints
from poxfit.counts.columns.series import further_series, subject
from poxfit.counts.counting import count
from poxfit.counts.counts import Counts
from poxfit.counts.files.cells import read_table
from poxfit.counts.files.header import dates_into_rows
from poxfit.counts.files.table import Table
from poxfit.counts.levels import Part
from poxfit.counts.notes import Notes, Setting, Undecided, cure
from poxfit.counts.options import Columns, ColumnsLike, Every, Observed, Where, as_list
from poxfit.counts.parsing.vocabulary import fold
from poxfit.counts.structure import Structure, find_structure
from poxfit.documents import validate
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import printable, quoted

T = TypeVar("T")
_MOST_SINGLY = 4
_OF_THE_FILE = {"sheet", "header", "separator", "encoding"}


@dataclass
class _File:
    """A file and what the user said of it. Other settings can be tried without parsing it again."""

    path: Path
    label: str
    columns: Columns
    where: Where
    series: Observed | None
    parts: Collection[Part]
    _tables: dict[str, tuple[Table, Notes]] = field(default_factory=dict)
    _tried: dict[str, Structure] = field(default_factory=dict)

    def structure(self, settings: list[Setting]) -> Structure:
        if (key := repr(settings)) not in self._tried:
            columns, where = self._with(settings)
            table, notes = self._table(columns, where)
            self._tried[key] = find_structure(
                table, columns, where, self.label, self.series, self.parts, list(notes)
            )
        return self._tried[key]

    def _with(self, settings: list[Setting]) -> tuple[Columns, Where]:
        given: dict[str, Any] = self.columns.model_dump(exclude_none=True)
        where = dict(self.where)
        for key, value, section in settings:
            outer, _, inner = key.partition(".")
            if section == "where":
                where[key] = value
            else:
                given[outer] = {**given.get(outer, {}), inner: value} if inner else value
        return validate(Columns, given, "columns") if settings else self.columns, where

    def _table(self, columns: Columns, where: Where) -> tuple[Table, Notes]:
        if (key := columns.model_dump_json(include=_OF_THE_FILE)) not in self._tables:
            named = [columns.cases, columns.deaths, *(columns.series or {}).values()]
            spoken = [*where, *(name for names in named for name in as_list(names))]
            notes: Notes = []
            table = read_table(self.path, columns, set(map(fold, spoken)), notes)
            self._tables[key] = dates_into_rows(table, notes), notes
        return self._tables[key]

    def _unasked(self, settings: list[Setting]) -> list[str]:
        """The series that some column or label may have been taken for."""
        columns, where = self._with(settings)
        table = self._table(columns, where)[0]
        texts = [text for column in table.columns for text in (column.name, *column.cells[:30])]
        found = frozenset().union(*map(subject, texts))
        sought = further_series(table, columns, self.series)
        return [n for n in sought if n not in (columns.series or {}) and subject(n) <= found]

    def attempt(self, settings: list[Setting], step: Callable[[Structure], T]) -> T:
        """A series that nobody named is left out, rather than stop the others being read."""
        try:
            return step(self.structure(settings))
        except InputError:
            unasked = self._unasked(settings) if self._tables else []
            singly = [[name] for name in unasked] if len(unasked) <= _MOST_SINGLY else []
            for names in [*singly, unasked] if len(unasked) > 1 else singly:
                with suppress(InputError):
                    off = [Setting(f"series.{name}", "none") for name in names]
                    found = self.structure(settings + off)
                    code = ReadingCode.SERIES_UNREADABLE
                    said = [code(series=n, cure=cure(f"series.{n}", "NAME")) for n in names]
                    return step(replace(found, notes=found.notes + said))
            raise

    @contextmanager
    def explaining(self, step: Callable[[Structure], Counts]) -> Iterator[None]:
        """Name the file in a refusal, and offer the settings under which `step` succeeds."""
        try:
            yield
        except InputError as error:
            text = str(error)
            if isinstance(error, Undecided):
                text = with_tried_hints(error, lambda each: self.attempt(each, step))
            joint = ", " if text.startswith("line ") else ": "
            raise InputError(f"{self.label}{joint}{printable(text)}") from None


@dataclass(frozen=True)
class Source:
    file: _File
    structure: Structure

    def locations(self) -> list[str]:
        """The places in the file, without continents and totals; of one country, its districts."""
        return _locations(self.structure)

    def counts(
        self, location: str | None = None, every: str | None = None, as_of: date | None = None
    ) -> Counts:
        """`as_of` keeps to what had been reported by the end of that day."""
        if every is not None and every not in get_args(Every):
            raise InputError(f"every: {quoted(str(every))} is no period. Use week, month or year.")
        with self.file.explaining(lambda other: count(other, location, None, as_of)):
            return self.file.attempt([], lambda found: count(found, location, every, as_of))


def open_source(
    path: str | Path,
    columns: ColumnsLike = None,
    where: Where | None = None,
    label: str | None = None,
    series: Observed | None = None,
    parts: Collection[Part] = (),
) -> Source:
    """Parse a file. `label` stands for the path in messages.

    `series` are those that a model observes. Each is read if the file has a column of its name.
    Those that are `parts` of others are also read from a column of levels or of ages.
    """
    label = label or str(path)
    if not isinstance(columns, Columns):
        columns = validate(Columns, dict(columns or {}), "columns")
    file = _File(Path(path), label, columns, where or {}, series, parts)
    with file.explaining(_of_any_place):
        return Source(file, file.attempt([], lambda found: found))


def _locations(structure: Structure) -> list[str]:
    if isinstance(structure.counter, Tally) and structure.counter.layout.places:
        return structure.counter.layout.locations
    return structure.geography.every_place() if structure.geography else []


def _of_any_place(structure: Structure) -> Counts:
    """To try a setting before a location has been asked for."""
    try:
        return count(structure, None, None, None)
    except InputError:
        if len(places := _locations(structure)) < 2:
            raise
        return count(structure, places[0], None, None)

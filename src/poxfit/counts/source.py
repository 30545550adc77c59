"""A file, parsed once: `detect` finds how to read it, and a `Source` reads it so."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import get_args

from poxfit.counts.counting.count import Counter, lay_out
from poxfit.counts.counting.linelist import LineList
from poxfit.counts.counting.regrouping import Counted
from poxfit.counts.counting.tally import Tally
from poxfit.counts.counts import Counts
from poxfit.counts.detection.detect import find_reading
from poxfit.counts.detection.linelist import is_line_list
from poxfit.counts.files.cells import read_table, tidied
from poxfit.counts.files.table import Table
from poxfit.counts.notes import Notes, Undecided, WhichPlace
from poxfit.counts.options import Columns, Every
from poxfit.counts.parsing.dates import is_date
from poxfit.counts.parsing.places import country
from poxfit.counts.parsing.vocabulary import GEOGRAPHIC
from poxfit.counts.questions import Refusal, ask
from poxfit.counts.reading import Reading
from poxfit.counts.request import Request
from poxfit.errors import InputError
from poxfit.phrases import printable, quoted

_SEE = "`poxfit read` shows the cells, and the settings that would settle it."
_OF_THE_FILE = {"sheet", "header", "separator", "encoding"}
_QUOTED = 60  # characters of a cell, at most
_FEWEST_PEOPLE = 5  # who must share a line list's cell, for it to be stored


@dataclass
class DataFile:
    path: Path
    label: str = ""  # stands for the path in messages
    _tables: dict[str, tuple[Table, Notes]] = field(default_factory=dict, init=False, repr=False)

    def table(self, columns: Columns) -> tuple[Table, Notes]:
        if (key := columns.model_dump_json(include=_OF_THE_FILE)) not in self._tables:
            notes: Notes = []
            self._tables[key] = tidied(read_table(self.path, columns, notes), notes), notes
        table, notes = self._tables[key]
        return table, list(notes)

    def moved_to(self, path: Path) -> "DataFile":
        """A copy of the file, which need not be parsed again."""
        copy = DataFile(path, path.as_posix())
        copy._tables = self._tables
        return copy

    def header(self, request: Request) -> str:
        with self.refusing(request):
            return self.table(request.columns)[0].header

    @property
    def name(self) -> str:
        return self.label or str(self.path)

    @contextmanager
    def refusing(self, request: Request) -> Iterator[None]:
        """Name the file in an error, and offer the settings under which it can be read."""
        try:
            yield
        except Refusal:
            raise
        except InputError as error:
            question = ask(error, request, self._try) if isinstance(error, Undecided) else None
            text = printable(str(question or error))
            name = self.name + (", " if text.startswith("line ") else ": ")
            stored = self._anonymous(text, request)
            if stored != text and question:  # a cure spells a cell in ways that could slip through
                stored = f"{self._anonymous(printable(question.cause), request)}. {_SEE}"
            raise Refusal(name + text, name + stored, question) from None

    def _try(self, request: Request) -> Counts:
        """The counts of the place asked for or, among many, of the first."""
        table, notes = self.table(request.columns)
        reading = find_reading(table, request, self.name)
        layout = lay_out(table, reading, request.parts, notes)
        counter = Counter(layout, request.as_of)
        try:
            return counter.place(next(iter(request.places), None)).by(None)
        except WhichPlace as doubt:
            if not doubt.places:
                raise InputError("the only locations are continents, totals or blanks") from None
            return counter.place(doubt.places[0]).by(None)

    def _anonymous(self, text: str, request: Request) -> str:
        """Without the cells of a line list that few people share, or that could be a note."""
        for table, _ in self._tables.values():
            with suppress(InputError):
                if not is_line_list(table, request.columns):
                    continue
            private = {
                printable(cell)[:_QUOTED]
                for column in table.columns
                for cell, size in zip(column.cells, column.sizes.tolist(), strict=True)
                if size < _FEWEST_PEOPLE or (" " in cell and not column.words & GEOGRAPHIC)
            }
            for cell in sorted((cell for cell in private if cell in text), key=len, reverse=True):
                is_number = cell.isdecimal() and len(cell) < 6
                if len(cell) > 2 and not is_number and not is_date(cell):
                    # A long cell is cut short where it is quoted, and whole in a list or a cure.
                    rest = "[^'\"]*" if len(cell) == _QUOTED else r"(?!\w)"
                    text = re.sub(rf"(?<!\w){re.escape(cell)}{rest}", "...", text)
        return text


def detect(file: DataFile, request: Request) -> Reading:
    """Raises a `Refusal`, with its question if some setting would settle it."""
    if request.every is not None and request.every not in get_args(Every):
        raise InputError(
            f"every: {quoted(str(request.every))} is no period. Use week, month or year."
        )
    with file.refusing(request):
        return find_reading(file.table(request.columns)[0], request, file.name)


@dataclass(frozen=True)
class Source:
    """A file with its reading, from which each place's counts are drawn."""

    file: DataFile
    request: Request
    reading: Reading
    to: date | None = None  # later periods are left out, as if the file had none

    @classmethod
    def open(cls, file: DataFile, request: Request, to: date | None = None) -> "Source":
        return cls(file, request, detect(file, request), to)

    @cached_property
    def layout(self) -> Tally | LineList:
        with self.file.refusing(self.request):
            table, notes = self.file.table(self.reading.columns)
            return lay_out(table, self.reading, self.request.parts, [*notes, *self.reading.notices])

    @cached_property
    def _counter(self) -> Counter:
        return Counter(self.layout, self.request.as_of, self.to)

    @property
    def locations(self) -> list[str]:
        """Without continents and totals."""
        return self.layout.places.names if self.layout.places else []

    @property
    def whole(self) -> str | None:
        """The location that is the country, among its own provinces."""
        return self.layout.places.whole if self.layout.places else None

    def counted(self, location: str | None = None) -> Counted:
        places = self.layout.places
        request = replace(self.request, location=location or self.request.location)
        is_listed = isinstance(self.request.location, list)
        if location and is_listed and not (places and places.get(location)):
            # A list may name a country and a district, which stand in different columns.
            return self.open(self.file, request, self.to).counted(location)
        with self.file.refusing(request):
            return self._counter.place(location, among_others=self.request.pool)

    def together(self, locations: Sequence[str] | None) -> Counted:
        """Of these places, or of all."""
        with self.file.refusing(self.request):
            return self._counter.whole(locations, None if locations else self._country)

    @property
    def _country(self) -> str | None:
        """The one that all the rows are of."""
        cells = (c.sample[0] for c in self.layout.table.columns if len(c.sample) == 1)
        return self.whole or next((cell for cell in cells if len(cell) > 3 and country(cell)), None)

"""A user's file, as it comes, turned into counts per period. Start at `source.py`.

1. `files/` turns the bytes into a table of text, whose cells `parsing/` and `dates/` read.
2. `detection/` finds what each column is for, or asks. Its result is a `Reading`.
3. `counting/` applies a reading, and gives each place's `Counts`.
"""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from poxfit.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from poxfit.counts.options import ColumnsLike, Where
    from poxfit.counts.source import Source

__all__ = ["read_counts"]


def read_counts(
    path: str | Path,
    location: str | None = None,
    every: str | None = None,
    *,
    columns: "ColumnsLike" = None,
    where: "Where | None" = None,
    as_of: date | str | None = None,
) -> "pd.DataFrame":
    """Read cases and deaths per period from a CSV, TSV, Excel, JSON or gzipped file.

    The columns are `start`, `end` (both days included), `cases` and `deaths`. NaN is unknown, and
    a first running total has no `start`. `every` is week, month or year; without it the file's
    own periods are kept. `columns` overrules what is detected, and `where` keeps some rows.
    Further series follow the deaths. `as_of` keeps to what had been reported by the end of that
    day.

    `attrs` holds `understood` (what was detected), `remarks` (faults in the data, and what was
    done about them) and `location`.
    """
    source = open_file(path, location, every, columns, where, as_of)
    return source.counted(location).by(every).to_frame()


def open_file(
    path: str | Path,
    location: str | None = None,
    every: str | None = None,
    columns: "ColumnsLike" = None,
    where: "Where | None" = None,
    as_of: date | str | None = None,
) -> "Source":
    """From options as a user gives them. pandas loads only now."""
    from poxfit.counts.options import Columns, as_texts
    from poxfit.counts.request import Request
    from poxfit.counts.source import DataFile, Source
    from poxfit.documents import validate
    from poxfit.durations import parse_date

    try:
        day = None if as_of is None else parse_date(as_of)
    except ValueError as error:
        raise InputError(f"as_of: {error}") from None
    if not isinstance(columns, Columns):
        columns = validate(Columns, dict(columns or {}), "columns")
    request = Request(columns, as_texts(where or {}), location, every=every, as_of=day)
    return Source.open(DataFile(Path(path)), request)

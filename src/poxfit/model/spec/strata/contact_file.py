"""A contact matrix in a CSV file: bare numbers, or with names for its rows and columns."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from poxfit.counts.parsing.ages import age_band, first_ages
from poxfit.documents import MAX_BYTES
from poxfit.errors import InputError, suggest
from poxfit.phrases import printable, quoted, some

Rows = list[list[str]]


@dataclass(frozen=True)
class ContactFile:
    contacts: list[list[float]]  # in the order of the groups
    shares: list[float] | None = None
    ages: tuple[float, ...] | None = None  # if the file names its rows or columns by age


def read_contacts(
    path: Path,
    where: Mapping[str, str],
    groups: Sequence[str],
    ages: tuple[float, ...] | None,
    place: str,
) -> ContactFile:
    rows = _rows(path, place)
    has_header = not all(_is_number(cell) for cell in rows[0][1:] or rows[0])
    header = rows.pop(0) if has_header or not rows[0][0] else [""] * len(rows[0])
    rows = _chosen(header, rows, where, place)
    if not rows:
        raise InputError(f"{place}: it has no rows of numbers. Give a row for each group.")
    columns = list(zip(header, zip(*rows, strict=True), strict=True))
    columns = [(title, cells) for title, cells in columns if title not in where]
    shares = [cells for title, cells in columns if title.lower() == "share"]
    columns = [(title, cells) for title, cells in columns if title.lower() != "share"]
    labels: list[str] = []
    # Names stand before the numbers. R and pandas write row numbers there, under no title.
    while columns and (not _is_number(columns[0][1][0]) or (any(header) and not columns[0][0])):
        title, cells = columns.pop(0)
        if len(set(cells)) == len(cells) and not all(map(_is_number, cells)):
            labels = list(cells)
        elif len(rows) > len(groups) and 1 < len(set(cells)) < len(cells):
            raise InputError(
                f"{place}: it holds a matrix for each {quoted(title)}. Beside `mixing`, choose one "
                f"with `where: {{{printable(title)}: {printable(cells[0])}}}`."
            )
    if not len(rows) == len(columns) == len(groups):
        raise InputError(
            f"{place}: the matrix is {len(rows)} by {len(columns)}, but there are {len(groups)} "
            f"groups ({', '.join(groups)}). Give a row and a column for each."
        )
    titles = [re.sub(r"^(with|contacts?)[_. ]", "", title) for title, _ in columns]
    down, row_ages = _order(labels, groups, ages, place)
    across, column_ages = _order(titles, groups, ages or row_ages, place)
    down, across = down or across or range(len(groups)), across or down or range(len(groups))
    return ContactFile(
        [[_number(columns[j][1][i], place) for j in across] for i in down],
        [_number(shares[0][i], place) for i in down] if shares else None,
        row_ages or column_ages,
    )


def _rows(path: Path, place: str) -> Rows:
    try:
        if not path.is_file() or path.stat().st_size > MAX_BYTES:
            raise InputError(f"{place}: no such file of up to 1 MB. Check the path.")
        lines = path.read_bytes().decode("utf-8-sig", "replace").splitlines()
        lines = [line for line in lines if line.strip() and not line.startswith("#")]
        delimiter = next((each for each in ";\t" if lines and each in lines[0]), ",")
        rows = [[cell.strip() for cell in row] for row in csv.reader(lines, delimiter=delimiter)]
    except (OSError, csv.Error) as error:
        raise InputError(f"{place}: cannot be read ({error}). Save it as CSV.") from None
    if len(rows) > 1 and len(rows[0]) == len(rows[1]) - 1 and not _is_number(rows[1][0]):
        rows[0].insert(0, "")
    if not rows or len({len(row) for row in rows}) > 1:
        raise InputError(f"{place}: it is empty, or its rows differ in length. Save it as CSV.")
    return rows


def _chosen(header: list[str], rows: Rows, where: Mapping[str, str], place: str) -> Rows:
    for title, wanted in where.items():
        if title not in header:
            raise InputError(f"{place}: it has no column '{title}'. {suggest(title, header)}")
        values = [row[header.index(title)] for row in rows]
        if wanted not in values:
            cure = printable(suggest(wanted, dict.fromkeys(values)))
            raise InputError(f"{place}: no row has '{wanted}' under '{title}'. {cure}")
        rows = [row for row, value in zip(rows, values, strict=True) if value == wanted]
    return rows


def _order(
    labels: list[str], groups: Sequence[str], ages: tuple[float, ...] | None, place: str
) -> tuple[list[int] | range | None, tuple[float, ...] | None]:
    """Where each group stands among the labels, if they tell; and their ages, if they are bands."""
    lowered = [label.lower() for label in labels]
    if sorted(lowered) == sorted(group.lower() for group in groups):
        return [lowered.index(group.lower()) for group in groups], None
    if all(re.fullmatch(r"[vx]?\d*", label) for label in lowered):
        return None, None
    order = sorted(range(len(labels)), key=lambda i: age_band(labels[i]) or (0,))
    own = first_ages([labels[i] for i in order])
    if own is None or (ages and own != ages):
        starts = f", which start at {some(f'{age:g}' for age in ages)} years" if ages else ""
        raise InputError(
            f"{place}: its {'age bands' if own else 'names'} ({printable(some(labels))}) do not "
            f"match the groups ({some(groups)}){starts}. Use the same in both."
        )
    return order, own


def _is_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?", cell))


def _number(cell: str, place: str) -> float:
    if not _is_number(cell):
        raise InputError(f"{place}: {printable(quoted(cell))} is no number. Write 0 for none.")
    return float(cell.replace(",", "."))

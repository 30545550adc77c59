"""A workbook's one table: a sheet, or a sheet for each year."""

import io
import re
import zipfile
import zlib
from dataclasses import replace

import numpy as np

from poxfit.counts.files.header import TOP_ROWS, find_header, names_time, under_header
from poxfit.counts.files.table import Column, Table, as_text, within_limit
from poxfit.counts.notes import Notes, Setting, Undecided, not_used, setting
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import is_date, within_year
from poxfit.counts.parsing.numbers import is_number
from poxfit.errors import InputError, suggest
from poxfit.notices.formats import FormatCode
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import plural, quoted, some

_YEAR_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_FROM_1904 = re.compile(rb'date1904="(1|true)"|date-value="1904-01-01"/>')
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00"  # the record Date1904, set


def read_workbook(content: bytes, columns: Columns, notes: Notes) -> Table:
    if zipfile.is_zipfile(io.BytesIO(content)):
        from_1904 = _inspected(content)
    else:
        from_1904 = _XLS_FROM_1904 in content[:8192]
    sheets = _sheets(content, columns.sheet)
    fitness = {name: _fitness(rows[:TOP_ROWS]) for name, rows in sheets.items()}
    best = max(1, *fitness.values())
    dated = [name for name in sheets if fitness[name] == best] or list(sheets)[:1]

    def table_of(name: str) -> Table:
        header = find_header(sheets[name][:TOP_ROWS], columns.header)
        body = np.array(sheets[name][header.rows :], dtype=object)
        return replace(under_header(dict(enumerate(body.T)), header), from_1904=from_1904)

    stems = {_YEAR_IN_NAME.sub("", name) for name in dated}
    if len(dated) > 1 and len(stems) == 1 and all(map(_YEAR_IN_NAME.search, dated)):
        return _joined({name: table_of(name) for name in sorted(dated)}, list(sheets), notes)
    if any(sheets[name] != sheets[dated[0]] for name in dated):
        raise _which_sheet(dated, "hold tables")
    table, others = table_of(dated[0]), not_used([name for name in sheets if name != dated[0]])
    notes.append(ReadingCode.SHEET(sheet=dated[0], row=table.lines[0], unused=others))
    return table


def _which_sheet(names: list[str], cause: str) -> InputError:
    return Undecided(
        f"{plural(len(names), 'sheet')} {cause}: {some(map(quoted, names))}",
        [Setting("sheet", name) for name in names],
        f"Say which, as in {setting('sheet', names[0])}",
    )


def _joined(tables: dict[str, Table], every_sheet: list[str], notes: Notes) -> Table:
    """One under another. A sheet's name gives the year of dates that have none."""
    named = [{vocabulary.fold(c.name): c for c in table.columns} for table in tables.values()]
    if any(columns.keys() != named[0].keys() for columns in named):
        raise _which_sheet(list(tables), "cannot be joined, since their columns differ")
    columns = [
        Column.of(column.name, np.concatenate([each[key].texts for each in named]))
        for key, column in named[0].items()
    ]
    if not any(c.words & vocabulary.YEAR or c.share(is_date) > 0.5 for c in columns):
        years = [
            _YEAR_IN_NAME.findall(name)[0] for name, table in tables.items() for _ in table.lines
        ]
        columns.append(Column.of("year", years))
    starts = np.cumsum([0, *(table.lines[-1] for table in tables.values())])[:-1]
    lines = [table.lines + start for table, start in zip(tables.values(), starts, strict=True)]
    unused = not_used([name for name in every_sheet if name not in tables])
    notes.append(FormatCode.SHEETS_JOINED(sheets=list(tables), lines=starts + 1, unused=unused))
    return replace(tables[max(tables)], columns=columns, lines=np.concatenate(lines))


def _fitness(top: list[list[str]]) -> int:
    """2 for a table with dates; 1 for dated notes; 0 for a cover, a legend or populations."""
    header = find_header(top, None)
    timed = [place for place, name in enumerate(header.names) if names_time(name)]
    body = top[header.rows :]
    cells = [cell for row in body for cell in row if cell]
    dated = any(is_number(row[p]) or is_date(row[p]) for row in body for p in timed)
    if not dated and sum(is_date(cell) or bool(within_year(cell)) for cell in cells) <= 2:
        return 0
    return 2 if sum(map(bool, header.names)) > 3 or any(map(is_number, cells)) else 1


def _sheets(content: bytes, wanted: str | None) -> dict[str, list[list[str]]]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [n for n in book.sheet_names if vocabulary.fold(n) == vocabulary.fold(wanted)]
            if not names:
                cure = suggest(wanted, book.sheet_names)
                raise InputError(f"sheet: there is no sheet {quoted(wanted)}. {cure}")
        sheets = {}
        for sheet in map(book.get_sheet_by_name, names):
            if sheet.end is None:
                continue
            within_limit((sheet.end[0] + 1) * (sheet.end[1] + 1))
            rows = [list(map(as_text, row)) for row in sheet.to_python(skip_empty_area=False)]
            for (top, left), (bottom, _) in sheet.merged_cell_ranges or []:
                # A merged label holds for each of its rows; a merged count must not be repeated.
                for row in rows[top + 1 : bottom + 1]:
                    if left < len(row) and not is_number(rows[top][left]):
                        row[left] = rows[top][left]
            sheets[sheet.name] = rows
    except CalamineError:
        raise InputError(
            "not a workbook that can be read: it is damaged, or has a password. Save it again."
        ) from None
    if not sheets:
        raise InputError("the workbook is empty. Export or download it again.")
    return sheets


def _inspected(content: bytes) -> bool:
    """Whether it counts days from 1904. One cell in a far corner would fill the memory."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            parts = {name: book.read(name) for name in book.namelist() if name.endswith(".xml")}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
        raise InputError("the workbook is damaged or locked. Fetch or save it again.") from None
    for sheet in (part for name, part in parts.items() if name.startswith("xl/worksheets/")):
        if cells := _FILLED_CELL.findall(sheet):
            letters = max({column for column, _ in cells}, key=lambda name: (len(name), name))
            width = sum(26**power * (letter - 64) for power, letter in enumerate(letters[::-1]))
            corner = (letters + cells[-1][1]).decode()
            within_limit(width * int(cells[-1][1]), f" It reaches {corner}: delete any stray cell.")
    return any(
        _FROM_1904.search(parts.get(name, b"")) for name in ("xl/workbook.xml", "content.xml")
    )

"""From a file, and delimited text in particular, to a table of cells under their names."""

import csv
import io
import re
import warnings
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from poxfit.counts.files.header import TOP_ROWS, Header, find_header, names_time, under_header
from poxfit.counts.files.json_records import flat, is_json, read_reply
from poxfit.counts.files.shapes import times_into_rows
from poxfit.counts.files.table import MOST_NAMES, Column, Table, as_text, within_limit
from poxfit.counts.files.unpack import as_utf8, is_workbook, read_content
from poxfit.counts.files.workbook import read_workbook
from poxfit.counts.notes import Notes
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import tells_time
from poxfit.counts.parsing.numbers import is_number, is_numeric, numbers_in
from poxfit.counts.parsing.vocabulary import is_total
from poxfit.errors import InputError
from poxfit.notices.formats import FormatCode
from poxfit.notices.reading import ReadingCode, term
from poxfit.phrases import quoted

_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_BOTH = re.compile(r"(\d[\d.,'’\s]*?)\s*\(([-+−]\s?\d[\d.,'’\s]*|0|=)\)")
_MOSTLY = 0.8  # revisions and missing reports break a few of the sums
_COUNTED = vocabulary.CASES | vocabulary.CONFIRMED | vocabulary.AMOUNT


def read_table(path: Path, columns: Columns, notes: Notes) -> Table:
    content = read_content(path)
    if is_workbook(content):
        table = replace(read_workbook(content, columns, notes), kind="workbook")
    elif is_json(content := as_utf8(content, columns.encoding, notes)):
        table = replace(_from_json(content, notes), kind="json")
    elif is_json(content[:65536].partition(b"\n")[2]):
        raise InputError("line 1: text that is no part of the JSON below it. Remove it.")
    else:
        table = _from_text(content, columns, notes)
    return table.changing(lambda column: _without_increase(column, table, notes))


def _from_text(content: bytes, columns: Columns, notes: Notes) -> Table:
    head = content[:1_000_000].decode(errors="ignore")
    separator = columns.separator or _separator(head)
    header = find_header(_top(head, separator), columns.header)
    mark = term(_SEPARATORS.get(separator, quoted(separator)))
    notes.append(ReadingCode.CELLS(separator=mark, line=header.rows + 1))
    width = len(header.names) + 1  # one more, to catch a row that spills over
    within_limit(content.count(b"\n") * width)
    body = _body(content, separator, header, width)
    table = under_header(body, header)
    _refuse_spills(table, header)
    return table


def _top(head: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
    try:
        return list(islice(reader, TOP_ROWS))
    except csv.Error:
        raise InputError(
            f"line {reader.line_num}: a cell without end. Look for an unclosed quotation mark."
        ) from None


def _separator(head: str) -> str:
    from clevercsv import Sniffer

    if told := re.match(r'"?sep=([^\n"])', head):  # as Excel writes it
        return told[1]
    lines = [line[:2000] for line in head.splitlines()[:TOP_ROWS] if not line.startswith("# ")]
    dialect = Sniffer().detect("\n".join(lines), delimiters=list(_SEPARATORS))
    return (dialect and dialect.delimiter) or ","


def _body(content: bytes, separator: str, header: Header, width: int) -> dict[int, np.ndarray]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.ParserWarning)
            body = pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                header=None,
                names=range(width),
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except pd.errors.ParserError as error:
        if found := re.search(r"in line (\d+), saw", str(error)):
            raise _spill(int(found[1])) from None
        raise InputError("a quotation mark is never closed. Close or remove it.") from None
    return {place: body[place].to_numpy()[header.rows :] for place in range(width)}


def _spill(line: int) -> InputError:
    return InputError(
        f"line {line}: more cells than the header has. Put quotation marks around a number or a "
        "name that holds the separator."
    )


def _refuse_spills(table: Table, header: Header) -> None:
    """An unquoted 1,234 makes two cells, and moves every later one."""
    last = max((place for place, name in enumerate(header.names) if name), default=None)
    beyond = last is not None and f"column {last + 2}"
    for before, column in zip(table.columns, table.columns[1:], strict=False):
        if column.name == beyond and before.share(is_number) > 0.5:
            spilt = column.map(is_number)
            if spilt.any() and (not spilt.all() or before.words):
                raise _spill(table.lines[spilt.argmax()])


def _from_json(content: bytes, notes: Notes) -> Table:
    reply = read_reply(content)
    if reply.goes_on(len(reply.records)):
        raise InputError(
            "only one page of a longer reply. Give its URL as `data`, so that all pages are "
            "fetched, or export the whole table."
        )
    records = [flat(record) for record in reply.records]
    names = list(dict.fromkeys(name for record in records for name in record))
    within_limit(len(records) * len(names))
    body = {
        place: np.array([as_text(record.get(name)) for record in records], dtype=object)
        for place, name in enumerate(names)
    }
    notes.append(FormatCode.JSON_RECORDS(records=len(records)))
    return under_header(body, Header(names, 0, ""))


def _without_increase(column: Column, table: Table, notes: Notes) -> Column:
    """Cells like `12 (+3)` hold a count, and by how much it has risen since the last report."""
    if not column.share(_BOTH.fullmatch) or names_time(column.name):
        return column
    found = [_BOTH.fullmatch(cell) for cell in column.cells]
    counts = [m[1] if m else cell for m, cell in zip(found, column.cells, strict=True)]
    rises = [re.sub(r"^\+ ?", "", m[2]).replace("=", "0") if m else "" for m in found]
    count, rise = (Column(column.name, column.codes, cells) for cells in (counts, rises))
    level, change = (pd.Series(numbers_in(c, table.everything)) for c in (count, rise))
    # The report before may be the row above or below, or the nearest of the same place.
    series = [np.zeros(len(level)), *(c.codes for c in table.columns if not is_numeric(c))]
    misses = ((level.groupby(s).diff(step) - change).dropna() for s in series for step in (1, -1))
    if not any(len(miss) > 1 and (miss == 0).mean() >= _MOSTLY for miss in misses):
        notes.append(FormatCode.INCREASES_DO_NOT_ADD_UP(column=column.name))
        return column
    notes.append(FormatCode.COUNTS_WITH_INCREASES(column=column.name))
    name = column.name
    if not column.words & vocabulary.NEW and (change.dropna() >= 0).mean() > _MOSTLY:
        name += " (cumulative)"
    return Column.of(name, count.texts)


def tidied(table: Table, notes: Notes) -> Table:
    """With a row for each date, and each label written out in one way."""
    return _unmerged(times_into_rows(table, notes).changing(_in_one_case))


def _unmerged(table: Table) -> Table:
    """Spreadsheets saved as text write a merged date or place only in its first row."""
    counted = any(column.words & _COUNTED and is_numeric(column) for column in table.columns)
    if not counted or len(table.columns) < 3:
        return table
    has_country = any(column.words & vocabulary.COUNTRY for column in table.columns)
    grand_total = any(
        is_total(column.at(-1)) and column.sizes[column.codes[-1]] == 1 for column in table.columns
    )

    def filled(column: Column) -> Column:
        if column not in table.columns[:2] or not column.heads_blocks():
            return column
        if has_country and column.words & vocabulary.DIVISION:  # blank for the whole country
            return column
        if not (column.words & vocabulary.GEOGRAPHIC or tells_time(column)):
            return column
        cells = column.filled_down().texts
        if grand_total:
            cells[-1] = column.at(-1)
        return Column.of(column.name, cells)

    return table.changing(filled)


def _in_one_case(column: Column) -> Column:
    """One stratum for `North` and `NORTH`."""
    if len(column.cells) > MOST_NAMES:
        return column
    first = {cell.casefold(): cell for cell in reversed(column.cells)}
    if len(first) == len(column.cells):
        return column
    return column.rewritten(lambda cell: first[cell.casefold()])

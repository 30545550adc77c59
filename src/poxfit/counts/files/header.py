"""Find a table's header under its title lines."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from poxfit.counts.files.table import Column, Table
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import is_date, within_year, without_clock
from poxfit.counts.parsing.numbers import is_number
from poxfit.counts.parsing.vocabulary import words
from poxfit.errors import InputError

TOP_ROWS = 100
_WHEN = vocabulary.TIME | vocabulary.START | vocabulary.END | vocabulary.ONSET
COUNTS = vocabulary.CASES | vocabulary.DEATHS | vocabulary.CONFIRMED | vocabulary.AMOUNT
_DELAY = re.compile(r"(?P<before>\D*)(?P<delay>\d{1,3})(?P<after>\D*)")
_TAG = re.compile(r"#[a-z]\w+( *\+ *\w+)*")
_TAGGED = (
    vocabulary.TIME, vocabulary.START | vocabulary.END, vocabulary.GEOGRAPHIC, vocabulary.DEATHS,
    vocabulary.CASES | vocabulary.DEATHS, vocabulary.RUNNING, vocabulary.NEW, vocabulary.SUSPECTED,
    vocabulary.OTHER_COUNT,
)  # fmt: skip


@dataclass(frozen=True)
class Header:
    names: list[str]
    rows: int
    """How many rows precede the data."""
    title: str


def find_header(top: list[list[str]], line: int | None) -> Header:
    width = max(map(len, top), default=0)
    top = [[cell.strip() for cell in row] + [""] * (width - len(row)) for row in top]
    if line and line > len(top):
        raise InputError(f"header: line {line} is not among the first {len(top)} lines.")
    for index, row in enumerate(top):
        if sum(map(bool, row)) > 1 and all(_TAG.fullmatch(cell) for cell in row if cell):
            above = find_header([*top[:index], ["0"] * width], line if line != index + 1 else None)
            return Header(_tagged(above.names, row), index + 1, above.title)
    at = line - 1 if line else _header_row(top)
    if at is None:
        first = next((index for index, row in enumerate(top) if _is_data(row)), 0)
        return Header([""] * width, first, "")
    names, first, last = top[at], at, at
    below = top[at + 1] if at + 1 < len(top) else []
    if below and not _is_data(below) and _completes(names, below):
        names, last = _stacked(names, below), at + 1
    elif at and not line and _completes(names, top[at - 1]):
        names, first = _stacked(top[at - 1], names), at - 1
    title = " ".join(cell for row in top[:first] for cell in row if cell)
    return Header([" ".join(name.split()) for name in names], last + 1, title)


def under_header(body: dict[int, np.ndarray], header: Header) -> Table:
    columns: list[Column] = []
    seen: Counter[str] = Counter()
    height = len(next(iter(body.values()), []))
    filled = np.zeros(height, dtype=bool)
    for place in list(body):
        given = header.names[place] if place < len(header.names) else ""
        seen[given] += 1
        name = given if seen[given] == 1 else f"{given} ({seen[given]})"
        column = Column.of(name if given else f"column {place + 1}", body.pop(place))
        if len(column.cells) > 5000 and column.share(lambda cell: ":" in cell) > 0.9:
            # Without their times of day, a million dates are a few hundred.
            column = column.rewritten(without_clock)
        if given or any(column.cells):
            columns.append(column)
            filled |= column.map(bool)
    if not filled.any():
        raise InputError("there are no rows under the header. Export the table again.")
    return Table(columns, np.arange(height) + header.rows + 1, header.title).take(filled)


def _tagged(names: list[str], tags: list[str]) -> list[str]:
    """A tag (hxlstandard.org) joins a name if it tells more of the column, and of no other."""
    joined = []
    for name, tag in zip(names, tags, strict=True):
        tells = any(words(tag) & kind and not words(name) & kind for kind in _TAGGED)
        own = not name or (tells and tags.count(tag) == 1)
        joined.append(" ".join([*name.split(), tag.replace(" ", "") if own else ""]).strip())
    return joined


def _is_data(row: list[str]) -> bool:
    return any(is_number(cell) or is_date(cell) for cell in row if cell)


def _header_row(top: list[list[str]]) -> int | None:
    """The row with the most kinds of known names; failing that, the last before the data."""
    filled = [sum(map(bool, row)) for row in top]
    data = [_is_data(row) for row in top]
    usual = Counter(n for n, is_data in zip(filled, data, strict=True) if is_data).most_common(1)
    least = 2 if usual and usual[0][0] > 1 else 1
    best, best_score = None, (0, 0)
    for index, row in enumerate(top):
        if filled[index] < least or not any(data[index + 1 :]):
            continue
        across = time_headings(row) if len(row) > 2 else {}
        if (across and not _repeats_below(top, index, across)) or delay_headings(row):
            score = (2, filled[index])
        elif data[index]:
            # Past a few full rows of data, the header is behind us.
            if best is not None and sum(data[best:index]) > 5 and filled[index] >= best_score[1]:
                break
            continue
        else:
            found = frozenset().union(*(words(cell) for cell in row if len(cell) < 80))
            kinds = bool(found & _WHEN) + bool(found & (COUNTS | vocabulary.GEOGRAPHIC))
            score = (kinds, filled[index])
        follows_data = best is not None and any(data[best + 1 : index])
        if score > best_score and (not follows_data or score[1] >= best_score[1]):
            best, best_score = index, score
    if best is None and not any(data):
        return next((index for index, count in enumerate(filled) if count == max(filled)), None)
    return best


def _repeats_below(top: list[list[str]], index: int, across: dict[int, str]) -> bool:
    """Whether the dates in a row are data: a line list has several to a row."""
    near = top[max(index - 3, 0) : index] + top[index + 1 : index + 4]
    return any(is_date(row[place]) for row in near for place in list(across)[:10])


def _completes(names: list[str], other: list[str]) -> bool:
    """Whether a neighbouring row is the other half of a header in two rows."""
    repeated = max(Counter(filter(None, names)).values(), default=0) > 1
    fills = any(cell and not name for name, cell in zip(names, other, strict=True))
    return sum(map(bool, other)) > 1 and (repeated or fills)


def _stacked(groups: list[str], names: list[str]) -> list[str]:
    spread = list(groups)
    for place in range(1, len(spread)):
        spread[place] = spread[place] or spread[place - 1]
    return [
        (f"{group} {name}".strip() if name != group else name) if name else own
        for own, group, name in zip(groups, spread, names, strict=True)
    ]


def split_heading(name: str) -> tuple[str, str] | None:
    """A heading's date, and the count that it names: `2024-W01 cases`, `Deaths 2023`."""
    if _is_period(name := re.sub(r" \(\d\)$", "", name)):  # a week's number comes back each year
        return name, ""
    parts = name.replace("_", " ").split()
    said = [part for part in parts if words(part) and words(part) <= COUNTS | vocabulary.NEW]
    rest = " ".join(part for part in parts if part not in said)
    return (rest, " ".join(said)) if said and _is_period(rest) else None


def names_time(name: str) -> bool:
    return bool(words(name) & _WHEN or split_heading(name))


def _is_period(text: str) -> bool:
    return bool(is_date(text) or within_year(text) or is_year(text))


def is_year(text: str) -> bool:
    return len(text) == 4 and text.isdecimal() and 1900 < int(text) < 2100


def delay_headings(names: list[str]) -> dict[int, int]:
    """The delays that head a reporting triangle's columns, by position: `d0`, `d1`, `d2+`."""
    found = {place: m for place, name in enumerate(names) if (m := _DELAY.fullmatch(name))}
    delays = {place: int(m["delay"]) + (">" in m[0]) for place, m in found.items()}
    said = frozenset().union(*(words(m["before"] + " " + m["after"]) for m in found.values()))
    first = min(delays.values(), default=0)
    steps = list(delays.values()) == list(range(first, first + len(delays)))
    named = bool(said & vocabulary.DELAY) and first <= 1
    plain = first == 0 and said <= vocabulary.DAYS | vocabulary.WEEKS_OLD | vocabulary.AMOUNT
    dated = any(words(name) & _WHEN for place, name in enumerate(names) if place not in found)
    return delays if len(delays) > 1 and steps and dated and (named or plain) else {}


def time_headings(names: list[str]) -> dict[int, str]:
    """The headings that are dates, by position; none unless there are several."""
    numbers = {place: name for place, name in enumerate(names) if name.isdecimal()}
    from_one = list(numbers.values()) == [str(n + 1) for n in range(len(numbers))]
    if from_one and 31 < len(numbers) < 54:
        return {place: f"W{name}" for place, name in numbers.items()}  # too many to be days
    found = {place: split[0] for place, name in enumerate(names) if (split := split_heading(name))}
    labels = list(dict.fromkeys(found.values()))
    years = [int(label) for label in labels if is_year(label)]
    if len(years) == len(labels) and any(abs(a - b) != 1 for a, b in pairwise(years)):
        return {}
    return found if len(labels) > 1 else {}

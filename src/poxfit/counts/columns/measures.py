"""The series of numbers that a table offers, and what each of them counts."""

from dataclasses import dataclass, replace

import numpy as np

from poxfit.counts.columns.meaning import Meaning, meaning
from poxfit.counts.counts import STANDARD_SERIES
from poxfit.counts.dates.recognition import tells_time
from poxfit.counts.files.table import Column, Table, combined
from poxfit.counts.notes import MOST_OFFERED, Setting, Undecided
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.numbers import is_fractional, is_number, is_numeric
from poxfit.counts.parsing.places import country
from poxfit.counts.parsing.vocabulary import case_class, words
from poxfit.phrases import quoted, some

_LABELS = vocabulary.PROSE | vocabulary.CODE | vocabulary.IDENTIFIER | vocabulary.LEVEL
_LABELS -= vocabulary.AMOUNT  # an `observation` is a remark in French, and a count in a hub's file
_DESCRIPTIONS = vocabulary.STRATUM | vocabulary.GEOGRAPHIC
_QUALIFIERS = vocabulary.AGES | vocabulary.QUALIFIER


@dataclass(frozen=True, eq=False)
class Measure:
    """One series of counts: a column, the sum of several, or one indicator's rows of a column."""

    name: str
    meaning: Meaning
    columns: tuple[Column, ...]
    indicator: tuple[Column, int] | None = None

    @classmethod
    def of(cls, column: Column) -> "Measure":
        return cls(column.name, meaning(column.name), (column,))

    def is_same(self, other: "Measure") -> bool:
        return (self.columns, self.indicator) == (other.columns, other.indicator)

    def among(self, rows: np.ndarray) -> np.ndarray:
        if self.indicator is None:
            return rows
        column, code = self.indicator
        return rows[column.codes[rows] == code]


def undecided(
    cause: str, measures: list[Measure], series: str = "cases", also: str = ""
) -> Undecided:
    key = series if series in STANDARD_SERIES else f"series.{series}"
    names = [measure.name for measure in measures]
    return Undecided(
        f"{some(map(quoted, names))} {cause}",
        [Setting(key, name) for name in names[:MOST_OFFERED]],
        f"Keep one column of {series}. {also}".strip(),
        also,
    )


def offered_measures(table: Table, columns: Columns) -> tuple[list[Measure], list[Column]]:
    """Every series of numbers in the table, and the columns that they come from."""
    labels = [columns.date, columns.start, columns.year, columns.location, *(columns.strata or [])]
    taken = {vocabulary.fold(label) for label in labels if label}
    numeric = [
        column
        for column in table.columns
        if vocabulary.fold(column.name) not in taken and _holds_counts(column)
    ]
    # Alone beside distinct dates, 1, 2, 3 are counts.
    repeats = any(tells_time(c) and len(c.cells) < len(table.lines) for c in table.columns)
    if repeats or len(table.columns) > 2:
        numeric = [column for column in numeric if not _numbers_rows(column)]
    indicator = next((c for c in table.columns if c not in numeric and _is_indicator(c)), None)
    values = [column for column in numeric if not meaning(column.name).group]
    if indicator is None or not values:
        offered = [Measure.of(column) for column in numeric]
        offered = [_unless_fractional(measure, offered) for measure in offered]
        return _by_flag_of_deaths(table, offered, columns) or (_with_mortality(offered), numeric)
    offered = []
    for code, cell in enumerate(indicator.cells):
        for column in values:
            name = cell if len(values) == 1 else f"{cell} {column.name}"
            said = meaning(f"{cell} {column.name}")
            offered.append(Measure(name, said, (column,), (indicator, code)))
    return offered, [indicator, *numeric]


def is_flag(column: Column) -> bool:
    return len(column.sample) == 2 and all(map(vocabulary.is_yes_or_no, column.sample))


def _by_flag_of_deaths(
    table: Table, offered: list[Measure], columns: Columns
) -> tuple[list[Measure], list[Column]] | None:
    """Where a date has two rows, and a yes or no says whether its number is of deaths."""
    flags = [c for c in table.columns if meaning(c.name).counts == "deaths" and is_flag(c)]
    counts = [
        m
        for m in offered
        if (is_bare(m) or m.meaning.counts == "cases") and m.columns[0] not in flags
    ]
    if len(flags) != 1 or len(counts) != 1:
        return None
    flag, value = flags[0], counts[0]
    numeric = [measure.columns[0] for measure in offered]
    labels = [column.codes for column in table.columns if column not in (flag, *numeric)]
    if not labels or combined([*labels, flag.codes]).max() < 1.2 * combined(labels).max() + 1:
        return None
    yes, no = sorted(flag.sample, key=lambda cell: vocabulary.fold(cell) in vocabulary.NO)
    cases = replace(value, meaning=replace(value.meaning, counts="cases"))
    of_deaths = replace(value.meaning, counts="deaths")
    deaths = Measure(flag.name, of_deaths, value.columns, (flag, flag.cells.index(yes)))
    # `Died` says something of the cases. `Fatalities` names what the row counts.
    of_cases = not flag.name.casefold().endswith("s") or flag.name in (columns.strata or [])
    if not of_cases:
        cases = replace(cases, indicator=(flag, flag.cells.index(no)))
    return [cases, deaths], [*value.columns, *([] if of_cases else [flag])]


def _with_mortality(offered: list[Measure]) -> list[Measure]:
    """Whole numbers headed `Mortality` are the deaths, if nothing else is."""
    if any(measure.meaning.counts == "deaths" for measure in offered):
        return offered
    return [
        replace(m, meaning=replace(m.meaning, counts="deaths", group=""))
        if m.meaning.counts != "other" and words(m.name) & vocabulary.MORTALITY
        else m
        for m in offered
    ]


def _holds_counts(column: Column) -> bool:
    counted = column.words & (vocabulary.CASES | vocabulary.DEATHS | vocabulary.CONFIRMED)
    numeric = is_numeric(column) or (column.words <= vocabulary.CASES and column.share(is_number))
    if column.words & _LABELS or not numeric or tells_time(column):
        return False
    if column.words & {"group", "unit"} or (column.words & _DESCRIPTIONS and not counted):
        group = meaning(column.name).group
        return bool(counted or country(group) or words(group) - _DESCRIPTIONS - _QUALIFIERS)
    return True


def _numbers_rows(column: Column) -> bool:
    """`Case` 1, 2, 3, ... or `Case number` 101, 107, 230: labels, and not counts."""
    named = {word for word in column.words if word.isalpha()}
    top = [int(cell) for cell in column.cells[:50] if cell.isdecimal()]
    if not named <= vocabulary.SERIAL or len(top) < 3 or len(column.cells) < len(column.codes) - 1:
        return False
    steps = set(np.diff(top).tolist())
    return steps == {1} or (min(steps) > 0 and "case" in named)


def _unless_fractional(measure: Measure, offered: list[Measure]) -> Measure:
    alone = len(offered) == 1 and measure.meaning.counts == "cases"
    if is_fractional(measure.columns[0]) and not alone:
        return replace(measure, meaning=replace(measure.meaning, counts="other"))
    return measure


def _is_indicator(column: Column) -> bool:
    """Whether a column says what each row's number counts: cases, deaths, tests."""
    if not 0 < len(column.sample) <= 200 or column.words & vocabulary.PROSE or tells_time(column):
        return False
    if column.words & vocabulary.INDICATOR and not column.words & _LABELS:
        return not column.words & vocabulary.TIME - {"data"}
    if column.share(lambda cell: len(cell) < 50) < 1 or column.words & vocabulary.OUTCOME:
        return False
    quantities = (
        vocabulary.CASES | vocabulary.CONFIRMED | vocabulary.DEATHS | vocabulary.OTHER_COUNT
    )
    counts = [found for found in map(words, column.sample) if found & quantities]
    if len(counts) < 2 or len(counts) < len(column.sample) / 3:
        return False
    kinds = vocabulary.DEATHS | vocabulary.RUNNING | vocabulary.TOTAL | vocabulary.OTHER_COUNT
    pure = [cell for cell in column.sample if words(cell) & vocabulary.CASES or case_class(cell)]
    return any(found & kinds for found in counts) and any(not meaning(c).group for c in pure)


def is_bare(measure: Measure) -> bool:
    """`count`, `value`, `total`: a number of something unnamed."""
    return measure.meaning.counts is None and not measure.meaning.group


def with_implied(offered: list[Measure]) -> list[Measure]:
    """Say what unnamed numbers count: cases, if nothing else does; `Cumulative`, its neighbour."""
    named = any(m.meaning.counts == "cases" for m in offered)
    implied: list[Measure] = []
    for measure in offered:
        said = measure.meaning
        left = implied[-1].meaning if implied else None
        if is_bare(measure) and said.kind and left and left.counts in STANDARD_SERIES:
            if said.kind == "running" or left.kind == "new" or not named:
                group = left.group if said.kind == "running" and named else ""
                said = replace(said, counts=left.counts, rank=left.rank, group=group)
        elif said.counts is None and (not named or (is_bare(measure) and said.kind == "new")):
            said = replace(said, counts="cases")
        implied.append(replace(measure, meaning=said))
    return implied

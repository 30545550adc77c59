"""The series of numbers that a table offers, and what each of them counts."""

from dataclasses import replace

import numpy as np

from poxfit.counts.counting.measures import SeriesColumns
from poxfit.counts.counting.unfinished import is_a_mark, says_provisional
from poxfit.counts.counts import STANDARD_SERIES
from poxfit.counts.detection.draft import Draft
from poxfit.counts.files.table import Column, Table, combined
from poxfit.counts.notes import MOST_OFFERED, Setting, Undecided, choices, cure
from poxfit.counts.options import Columns, as_list, key_of
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import holds_counts, tells_time
from poxfit.counts.parsing.meaning import PER_PEOPLE, meaning, says_rate
from poxfit.counts.parsing.numbers import is_fractional, is_numeric
from poxfit.counts.parsing.vocabulary import fold, words
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some

_OF_UNITS = vocabulary.UNIT | vocabulary.FILLER | vocabulary.AMOUNT
_QUANTITIES = vocabulary.CASES | vocabulary.CONFIRMED | vocabulary.DEATHS | vocabulary.OTHER_COUNT
_NOT_RATES = "A fit needs counts, not rates: multiply by the population, and remove the unit."


def which_of(cause: str, measures: list[SeriesColumns], series: str, also: str = "") -> Undecided:
    names = [measure.name for measure in measures]
    return Undecided(
        f"{some(map(quoted, names))} {cause}",
        [Setting(key_of(series), name) for name in names[:MOST_OFFERED]],
        f"Keep one column of {series}. {also}".strip(),
        also,
    )


def flag_columns(table: Table) -> list[Column]:
    """Those that mark counts as incomplete."""

    def is_flag(column: Column) -> bool:
        if says_provisional(column.name) or column.words & vocabulary.COMPLETE:
            answers = set(column.sample) <= {"0", "1", "0.0", "1.0"}
            return not is_numeric(column) or answers or is_a_mark(column)
        return len(column.cells) < 20 and column.share(says_provisional) > 0

    return [column for column in table.columns if is_flag(column) and not tells_time(column)]


def offered_measures(table: Table, columns: Columns) -> list[SeriesColumns]:
    """Every series of numbers in the table."""
    labels = [columns.date, columns.start, columns.year, columns.location, *as_list(columns.strata)]
    apart = [*flag_columns(table), *filter(None, (table.get(label) for label in labels if label))]
    numeric = [c for c in table.columns if c not in apart and holds_counts(c)]
    # Alone beside distinct dates, 1, 2, 3 are counts.
    repeats = any(tells_time(c) and len(c.cells) < len(table.lines) for c in table.columns)
    if repeats or len(table.columns) > 2:
        numeric = [column for column in numeric if not numbers_rows(column)]
    counted = {*numeric, *apart}
    indicator = next((c for c in table.columns if c not in counted and _is_indicator(c)), None)
    values = [column for column in numeric if indicator and not meaning(column.name).group]
    if indicator is None or not values:
        offered = [SeriesColumns.of(column) for column in numeric]
        return [_unless_fractional(each, len(offered)) for each in offered]
    offered = [
        SeriesColumns.of_rows(c, indicator, cell) for cell in indicator.cells for c in values
    ]
    if len(values) > 1:
        return [replace(m, name=f"{m.name} {m.columns[0].name}") for m in offered]
    return offered


def by_flag_of_deaths(draft: Draft, offered: list[SeriesColumns]) -> list[SeriesColumns] | None:
    """Where a date has two rows, and a yes or no says whether its number is of deaths."""
    table, columns, notes = draft.table, draft.columns, draft.notes
    flags = [
        column
        for column in table.columns
        if len(column.sample) == 2 and all(map(vocabulary.is_yes_or_no, column.sample))
        if meaning(column.name).counts == "deaths"
    ]
    counts = [m for m in offered if is_bare(m) or m.meaning.counts == "cases"]
    if len(flags) != 1 or len(counts) != 1 or counts[0].only:
        return None
    flag, value = flags[0], counts[0]
    numeric = [measure.columns[0] for measure in offered]
    labels = [column.codes for column in table.columns if column not in (flag, *numeric)]
    if not labels or combined([*labels, flag.codes]).max() < 1.2 * combined(labels).max() + 1:
        return None
    yes, no = sorted(flag.sample, key=lambda cell: fold(cell) in vocabulary.NO)
    cases = replace(value, meaning=replace(value.meaning, counts="cases"))
    of_deaths = replace(value.meaning, counts="deaths")
    deaths = SeriesColumns(flag.name, of_deaths, value.columns, (flag, flag.cells.index(yes)))
    # `Died` says something of the cases. `Fatalities` names what the row counts.
    if flag.name.casefold().endswith("s") and flag.name not in as_list(columns.strata):
        cases = replace(cases, only=(flag, flag.cells.index(no)))
        notes.append(ReadingCode.FLAG_OF_DEATHS(column=flag.name, cure=cure("strata", flag.name)))
    return [cases, deaths]


def could_number_rows(column: Column) -> bool:
    """`No.` or `Case number`, with another number in each row."""
    named = set(filter(str.isalpha, column.words)) <= vocabulary.SERIAL | vocabulary.REPORT
    return named and len(column.cells) >= max(3, len(column.codes) - 1)


def steps_of(column: Column) -> np.ndarray:
    return np.diff([int(cell) for cell in column.cells[:50] if cell.isdecimal()])


def numbers_rows(column: Column) -> bool:
    """`No.` 1, 2, 3, ... or `Case number` 101, 107, 230: labels, and not counts."""
    if not could_number_rows(column) or len(steps := steps_of(column)) < 2:
        return False
    return bool((steps == 1).all() or (steps.min() > 0 and "case" in column.words))


def _unless_fractional(measure: SeriesColumns, offered: int) -> SeriesColumns:
    alone = offered == 1 and measure.meaning.counts == "cases"
    if is_fractional(measure.columns[0]) and not alone:
        return replace(measure, meaning=replace(measure.meaning, counts="other"))
    return measure


def _is_indicator(column: Column) -> bool:
    """Whether a column says what each row's number counts: cases, deaths, tests."""
    if not 0 < len(column.sample) <= 200 or column.words & vocabulary.PROSE or tells_time(column):
        return False
    if column.words & vocabulary.INDICATOR and not column.words & vocabulary.CODE:
        return not column.words & vocabulary.TIME - {"data"}
    if column.share(lambda cell: len(cell) < 50) < 1 or column.words & vocabulary.OUTCOME:
        return False
    counts = [found for found in map(words, column.sample) if found & _QUANTITIES]
    if len(counts) < 2 or len(counts) < len(column.sample) / 3:
        return False
    kinds = vocabulary.DEATHS | vocabulary.RUNNING | vocabulary.TOTAL | vocabulary.OTHER_COUNT
    pure = any(said.counts == "cases" and not said.group for said in map(meaning, column.sample))
    return pure and any(found & kinds for found in counts)


def is_bare(measure: SeriesColumns) -> bool:
    """`count`, `value`, `total`: a number of something unnamed."""
    return measure.meaning.counts is None and not measure.meaning.group


def with_implied(offered: list[SeriesColumns]) -> list[SeriesColumns]:
    """Say what unnamed numbers count: cases, if nothing else does; `Cumulative`, its neighbour."""
    named = any(m.meaning.counts == "cases" for m in offered)
    implied: list[SeriesColumns] = []
    for measure in offered:
        said = measure.meaning
        left = implied[-1].meaning if implied else None
        if is_bare(measure) and said.kind and left and left.counts in STANDARD_SERIES:
            if said.kind == "running" or left.kind == "new" or not named:
                group = left.group if said.kind == "running" and named else ""
                said = replace(said, counts=left.counts, case_class=left.case_class, group=group)
        elif said.counts is None and (not named or (is_bare(measure) and said.kind == "new")):
            said = replace(said, counts="cases")
        implied.append(replace(measure, meaning=said))
    return implied


def refuse_rates(
    table: Table, measure: SeriesColumns, rows: np.ndarray, others: list[SeriesColumns]
) -> None:
    """By its name, its fractions, the title or a column of units, whoever chose the column."""
    column, rows = measure.columns[0], measure.among(rows)
    unnamed = meaning(measure.name).counts is None
    if says_rate(measure.name) or (unnamed and is_fractional(column.take(rows))):
        raise InputError(f"{quoted(measure.name)} holds rates or shares. {_NOT_RATES}")
    beside = [m.columns[0] for m in others if m.columns[0] not in measure.columns]
    if not unnamed and any(is_fractional(c) or c.words & vocabulary.DERIVED for c in beside):
        return  # the unit is that column's
    if unnamed and not beside and PER_PEOPLE.search(fold(table.title)):
        raise InputError(f"the title says {quoted(table.title)}. {_NOT_RATES}")
    for unit in table.columns:
        if len(unit.cells) > 30 or unit.words & vocabulary.PROSE or is_numeric(unit):
            continue
        of_units = bool(unit.words) and unit.words <= _OF_UNITS | vocabulary.INDICATOR
        rates = [cell for cell in unit.cells if _is_rate(cell, of_units)]
        if rates and len(found := rows[unit.take(rows).map(rates.__contains__)]):
            row = found[0]
            cause = f"line {table.lines[row]}: {quoted(unit.name)} says {quoted(unit.at(row))}"
            counts = choices(unit.name, (cell for cell in unit.distinct(rows) if cell not in rates))
            raise Undecided(f"{cause}, so {quoted(measure.name)} holds rates", counts, _NOT_RATES)


def _is_rate(cell: str, is_unit: bool) -> bool:
    if is_unit and (says_rate(cell) or "100 000" in fold(cell)):
        return True
    return len(cell) < 60 and bool(PER_PEOPLE.search(" / ".join(map(fold, cell.split("/")))))

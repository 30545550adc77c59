"""Which of the rows of a period to add up, so that each case counts once."""

import numpy as np
import pandas as pd

from poxfit.counts.aggregate.strata.subtotals import rows_of_subtotals, subtotals_in
from poxfit.counts.aggregate.strata.totals import refuse_overlaps, total_rows, uncovered
from poxfit.counts.columns.strata import Strata, adding_up
from poxfit.counts.dates.recognition import tells_time
from poxfit.counts.files.table import Column, combined
from poxfit.counts.notes import Notes, Setting, Undecided
from poxfit.counts.parsing.places import is_aggregate
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some


def _repeats(*codes: np.ndarray) -> np.ndarray:
    return pd.Index(combined(codes)).duplicated(keep="last")


def counted_once(
    strata: Strata,
    rows: np.ndarray,
    period: np.ndarray,
    counts: np.ndarray,
    running: bool,
    notes: Notes,
) -> tuple[np.ndarray, np.ndarray]:
    """Which of the rows to add up, as positions in `rows`, and each one's stratum."""
    kept = np.arange(len(rows))
    for column in strata.tiers:
        kept = kept[_coarsest(column, rows[kept], counts[kept], notes)]
    varied = [c.take(rows[kept]) for c in strata.columns if len(c.distinct(rows[kept])) > 1]
    columns = _without_twins(varied)
    stratum = combined([np.zeros(len(kept), dtype=int), *(column.codes for column in columns)])
    repeated = _repeats(period[kept], stratum)
    if repeated.any() and strata.duplicates != "sum":
        if strata.duplicates is None:
            raise _indistinct(strata, rows[kept], combined([period[kept], stratum]), counts[kept])
        kept, stratum = kept[~repeated], stratum[~repeated]
        columns = [column.take(np.flatnonzero(~repeated)) for column in columns]
    if not columns:
        return kept, stratum
    stated = {column.name for column in strata.stated}
    period, counts = period[kept], counts[kept]
    totals = np.array([total_rows(c, columns, period, counts, c.name in stated) for c in columns])
    once = uncovered(columns, totals, period, ~np.isnan(counts))
    if (overall := once & totals.any(axis=0)).any():
        names = [c.name for c, own in zip(columns, totals, strict=True) if own.any()]
        notes.append(ReadingCode.STRATA_TOTALS(columns=names))
        blank = ~once & np.isnan(counts) & np.isin(period, period[overall & ~np.isnan(counts)])
        if blank.any():
            notes.append(ReadingCode.BLANK_PART(lines=strata.lines[rows[kept][blank]]))
    for column in columns:
        subtotals = subtotals_in(column, once & ~overall, period, counts, running)
        if column.name not in stated:
            once &= ~rows_of_subtotals(column, subtotals, once & ~overall, notes)
            refuse_overlaps(column, once & ~overall, period)
        elif sums := [column.cells[each.whole] for each in subtotals if each.sure]:
            notes.append(ReadingCode.COUNTED_TWICE(column=column.name, value=sums[0]))
    if _repeats(period[once]).any():
        notes.append(ReadingCode.STRATA_ADDED(columns=[column.name for column in columns]))
    # A series of totals is one stratum, however its rows are labelled.
    return kept[once], np.where(totals.all(axis=0), -1, stratum)[once]


def _coarsest(column: Column, rows: np.ndarray, counts: np.ndarray, notes: Notes) -> np.ndarray:
    """The rows of the tier that holds most cases; of equals, the one with fewest rows."""
    codes = column.codes[rows]
    sizes, sums = np.bincount(codes), np.bincount(codes, np.nan_to_num(counts))
    tiers = np.flatnonzero(sizes)
    tier = min(tiers, key=lambda code: (sums[code] < 0.9 * sums.max(), sizes[code]))
    if len(tiers) > 1:
        notes.append(ReadingCode.STRATA_TIER(column=column.name, value=column.cells[tier]))
    return codes == tier


def _without_twins(columns: list[Column]) -> list[Column]:
    """Of a district's name and its code, the name."""
    kept: list[Column] = []
    for column in sorted(columns, key=lambda c: not any(map(is_aggregate, c.sample))):
        if not any(map(column.is_twin, kept)):
            kept.append(column)
    return kept


def _indistinct(
    strata: Strata, rows: np.ndarray, key: np.ndarray, counts: np.ndarray
) -> InputError:
    alike = key == key[pd.Index(key).duplicated().argmax()]
    twins = rows[alike]
    place = f"lines {strata.lines[twins[0]]} and {strata.lines[twins[1]]} are for the same period"
    reshape = "Keep one row for each date and stratum."
    differing = [column for column in strata.others if len(column.distinct(twins)) > 1]
    if not differing:
        options = [Setting("duplicates", "sum"), Setting("duplicates", "last")]
        return Undecided(
            f"{place}, and nothing tells them apart", options, reshape, "Or remove one."
        )
    column = min(differing, key=lambda column: len(column.cells))
    values = column.distinct(twins)
    if tells_time(column):  # one of the two dates is that of the report
        options = [Setting("reported", column.name), Setting("date", column.name)]
    else:
        # If one of them holds the others, it is the largest.
        largest = column.distinct(twins[np.argsort(-counts[alike], kind="stable")])
        kinds = largest[:5] if len(column.cells) <= len(rows) / 2 else []
        options = [Setting(column.name, value, "where") for value in kinds]
        options.append(adding_up(column, strata.stated))
    cause = f"{place}, and differ in {quoted(column.name)}: {some(map(quoted, values))}"
    return Undecided(cause, options, reshape)

"""One place's reports as counts per period, with their faults mended and named."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
import pandas as pd

from poxfit.counts.counting.revisions import mended_totals, without_negatives
from poxfit.counts.counts import CASES, DEATHS, IMPORTED, STANDARD_SERIES
from poxfit.counts.dates.spacing import Spacing, gaps, in_sequence, space
from poxfit.counts.dates.timeline import Timeline
from poxfit.counts.notes import Notes, cure, day, days
from poxfit.counts.options import Columns
from poxfit.counts.reading import Role
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode, ReadingPhrase, term

# So many were to be expected during a series' first zeros, that it cannot have been collected yet.
_MISSED = 20
_DAYS = 2**20  # more than any date's ordinal


def period_keys(last: np.ndarray, first: np.ndarray) -> np.ndarray:
    """One number for each period, which sorts by its last day."""
    return last.astype(np.int64) * _DAYS + first


def last_and_first(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.divmod(keys, _DAYS)


@dataclass(frozen=True)
class Tallied:
    """One series, by `period_keys`."""

    periods: np.ndarray = field(default_factory=lambda: np.arange(0))
    counts: np.ndarray = field(default_factory=lambda: np.zeros(0))
    form: Role = Role.NEW_COUNTS
    rows: np.ndarray = field(default_factory=lambda: np.arange(0))
    """Those that were counted."""
    changes: pd.Series | None = None
    """By (last day, report day), where the file has report dates."""
    new: "Tallied | None" = None
    is_extra: bool = False

    def over(self, periods: np.ndarray, missing: float) -> "Tallied":
        """With just these periods."""
        counts = np.full(len(periods), missing)
        counts[np.isin(periods, self.periods)] = self.counts[np.isin(self.periods, periods)]
        return replace(self, periods=periods, counts=counts)


Tallies = dict[str, Tallied]  # by series


@dataclass(frozen=True)
class PeriodTable:
    first: np.ndarray  # ordinals; 0 is unknown
    last: np.ndarray
    counts: dict[str, np.ndarray]
    totals: dict[str, np.ndarray] = field(default_factory=dict)  # where the file gives them


def per_period(
    tallied: Tallies, timeline: Timeline, columns: Columns, later: np.ndarray, notes: Notes
) -> PeriodTable:
    """`later` has the periods of the file's other rows, through which this place was silent."""
    tallied = _side_by_side(tallied, columns, notes)
    main = next(name for name, each in tallied.items() if not np.isnan(each.counts).all())
    keys, running = tallied[main].periods, tallied[main].form == Role.RUNNING_TOTALS
    spacing = _spacing(keys, running, timeline, columns, notes)
    said = {name: [] if each.is_extra else notes for name, each in tallied.items()}
    counts = {name: _mended(name, each, spacing, said[name]) for name, each in tallied.items()}
    table = PeriodTable(spacing.first, spacing.last, counts)
    if running:
        table = _from_total_to_total(table, tallied, main)
        table.first[0] = _first_start(table, main, tallied[main].new, spacing, notes)
    missing = {name: _missing(each.form, counts[name], columns) for name, each in tallied.items()}
    ends = _last_days(later, keys, running, timeline, columns)
    table = _with_gaps(table, spacing.unit, ends[ends > table.last[-1]], missing)
    for name, each in tallied.items():
        if each.form == Role.RUNNING_TOTALS:
            table.totals[name] = table.counts[name]
            table.counts[name] = _differences(table, name, said[name])
        if name not in (*STANDARD_SERIES, IMPORTED):
            table.counts[name] = _once_collected(table, name, said[name])
        _remark_on_unknowns(table, name, main, said[name])
    return table


def _missing(form: Role, counts: np.ndarray, columns: Columns) -> float:
    """The count of a period that has no row."""
    is_zero = columns.missing_is_zero and form == Role.NEW_COUNTS and (counts >= 0).any()
    return 0.0 if is_zero else np.nan


def _spacing(
    keys: np.ndarray, running: bool, timeline: Timeline, columns: Columns, notes: Notes
) -> Spacing:
    last, first = last_and_first(keys)
    if timeline.unit == "day":
        spacing = space(last, running, columns, notes)
    elif running and timeline.unit == "range" and len(set(first)) == 1:
        spacing = Spacing(np.where(last == last[0], first, 0), last, None)  # all "since 1 May"
    else:
        spacing = Spacing(first, last, timeline.unit if timeline.unit != "range" else None)
    return in_sequence(spacing, timeline, notes)


def _last_days(
    later: np.ndarray, own: np.ndarray, running: bool, timeline: Timeline, columns: Columns
) -> np.ndarray:
    """Of the place's periods and the `later` ones. Weeks that end on another day are not its."""
    ends, last = last_and_first(later)[0], last_and_first(own)[0][-1]
    later = later[(ends >= last) & (((ends - last) % 7 == 0) | (columns.period != "week"))]
    if len(later):
        with suppress(InputError):  # the others' periods may overlap
            return _spacing(np.union1d(own, later), running, timeline, columns, []).last
    return np.arange(0)


def _side_by_side(tallied: Tallies, columns: Columns, notes: Notes) -> Tallies:
    """With the same periods in every series, and in the new counts beside running totals."""
    beside = [each.new for each in tallied.values() if each.new]
    every = [each for each in (*tallied.values(), *beside) if (each.counts >= 0).any()]
    if all(each.is_extra for each in every):
        raise InputError("no row has a count. Check the location, or `columns`.")
    keys = np.unique(np.concatenate([each.periods for each in every]))
    last, first = last_and_first(keys)
    # A year's row among its months holds the two periods sorted before it.
    wider = np.zeros(len(keys), dtype=bool)
    if len(set(first)) > 1:
        wider[1:] = (first[1:] > 0) & (first[1:] <= first[:-1]) & (first[:-1] > 0)
        wider &= last - first > 2 * np.median(last - first)
    if wider.any():
        notes.append(ReadingCode.SPANNING_ROWS(rows=wider.sum()))
    # Forms are often ruled to the year's end.
    filled = max(each.periods[~np.isnan(each.counts)][-1] for each in every)
    keys = keys[~wider & ((keys <= filled) | (last <= date.today().toordinal()))]

    def aligned(each: Tallied) -> Tallied:
        each = replace(each, new=aligned(each.new)) if each.new else each
        return each.over(keys, _missing(each.form, each.counts, columns))

    return {name: aligned(each) for name, each in tallied.items()}


def _mended(name: str, tallied: Tallied, spacing: Spacing, notes: Notes) -> np.ndarray:
    counts, new = tallied.counts, tallied.new.counts if tallied.new else None
    if tallied.form == Role.PREVALENCE:
        return np.where(counts >= 0, counts, np.nan)
    if tallied.form == Role.NEW_COUNTS:
        return without_negatives(counts, spacing.last, name, notes)
    if spacing.unit and new is not None:
        # New counts fill blank totals, forwards and then backwards.
        steps = np.where(spacing.first[1:] == spacing.last[:-1] + 1, new[1:], np.nan)
        for i in np.flatnonzero(np.isnan(counts[1:])):
            counts[i + 1] = counts[i] + steps[i]
        for i in np.flatnonzero(np.isnan(counts[:-1]))[::-1]:
            counts[i] = counts[i + 1] - steps[i]
    totals = mended_totals(counts, spacing.last, name, notes)
    known = np.flatnonzero(~np.isnan(totals))
    if len(known) and new is not None and not np.isnan(new).all():
        added, risen = np.nansum(new[known[0] + 1 :]), totals[known[-1]] - totals[known[0]]
        if added != risen:
            notes.append(ReadingCode.TOTALS_DISAGREE(series=term(name), added=added, risen=risen))
    return totals


def _filled_forward(counts: np.ndarray) -> np.ndarray:
    return counts[np.maximum.accumulate(np.where(np.isnan(counts), 0, np.arange(len(counts))))]


def _from_total_to_total(table: PeriodTable, tallied: Tallies, main: str) -> PeriodTable:
    """A report without a total joins the next: a gap is one longer period."""
    known = {name: ~np.isnan(counts) for name, counts in table.counts.items()}
    closes = known[main].copy()
    # Before the first total and after the last, other series keep their own periods.
    before, after = np.cumsum(closes) == 0, np.cumsum(closes[::-1])[::-1] == 0
    for name in known.keys() - {DEATHS}:
        closes |= (before | after) & known[name] & (not tallied[name].is_extra)
    closes[np.flatnonzero(known[DEATHS] & after)[-1:]] = True
    if not closes.any():
        raise InputError(f"the running totals of {main} are all negative. Check the column.")
    period, size = np.cumsum(closes) - closes, closes.sum()
    merged = {}
    for name, counts in table.counts.items():
        heard = np.bincount(period, known[name])[:size] > 0
        if tallied[name].form == Role.NEW_COUNTS:
            sums = np.bincount(period, np.nan_to_num(counts))[:size]
            merged[name] = np.where(heard, sums, np.nan)
        elif name == DEATHS:
            merged[name] = np.where(heard, _filled_forward(counts)[closes], np.nan)
        else:
            merged[name] = counts[closes]
    last = table.last[closes]
    return PeriodTable(np.append(0, last[:-1] + 1), last, merged)


def _first_start(
    table: PeriodTable, main: str, new: Tallied | None, spacing: Spacing, notes: Notes
) -> int:
    """A first total holds all earlier history, unless the new counts show that there is none."""
    if np.isnan(table.counts[main][0]):
        return 0
    totals = table.counts[main][~np.isnan(table.counts[main])]
    large = totals[0] >= 10 and totals[0] > 2 * np.diff(totals[:8]).max(initial=0)
    if new and not large and spacing.unit and new.counts[0] == totals[0]:
        steady = (spacing.first[1:] == spacing.last[:-1] + 1).all()
        if steady and len(table.last) == len(spacing.last):
            return int(spacing.first[0])
    code = ReadingCode.LARGE_FIRST_TOTAL if large else ReadingCode.FIRST_TOTAL
    notes.append(code(total=totals[0], day=day(table.last[0])))
    return 0


def _differences(table: PeriodTable, name: str, notes: Notes) -> np.ndarray:
    totals = table.counts[name]
    before, after = np.nan_to_num(_filled_forward(totals)), _filled_forward(totals[::-1])[::-1]
    # Between two equal totals, and before a total of 0, nothing happened.
    totals = np.where(before == after, before, totals)
    new = totals - np.append(0, before[:-1])
    late = (new > 0) & np.append(False, np.isnan(totals[:-1]))
    if name not in STANDARD_SERIES and table.first[0] > 0:
        late[0] = new[0] > 2 * np.nan_to_num(new[1:8]).max(initial=0)  # it holds earlier history
    if late.any():
        code = ReadingCode.TOTAL_AFTER_GAP if name == DEATHS else ReadingCode.TOTAL_SPANS_GAP
        notes.append(code(series=term(name), days=days(table.last[late])))
    return new if name == DEATHS else np.where(late, np.nan, new)


def _once_collected(table: PeriodTable, name: str, notes: Notes) -> np.ndarray:
    """Files that gain a column fill its past with zeros."""
    counts, cases = table.counts[name], np.nan_to_num(table.counts[CASES])
    begun = np.cumsum(counts > 0) > 0
    zeros, opening = ~begun & (counts == 0), np.flatnonzero(begun)[:4]
    missed = np.nansum(counts[opening]) * cases[zeros].sum() / max(cases[opening].sum(), 1)
    if zeros.sum() < 3 or missed <= _MISSED:
        return counts
    if counts[opening[0]] < max(5, np.nanmean(counts[opening]) / 2):  # it rose from nothing
        return counts
    last = day(table.last[zeros][-1])
    notes.append(ReadingCode.NOT_YET_COLLECTED(series=name, day=last, cases=cases[zeros].sum()))
    return np.where(begun, counts, np.nan)


def _with_gaps(
    table: PeriodTable, unit: str | None, later: np.ndarray, missing: dict[str, float]
) -> PeriodTable:
    """With the periods that have no row, and in them each series' `missing` count."""
    stops = later[-1:] + 1 if unit else later[:0]
    first, last = gaps(Spacing(np.append(table.first, stops), np.append(table.last, stops), unit))
    if not unit and len(later):
        first = np.concatenate([first, table.last[-1:] + 1, later[:-1] + 1])
        last = np.append(last, later)
    order = np.argsort(ends := np.append(table.last, last))
    counts = {
        name: np.append(each, np.full(len(last), missing[name]))[order]
        for name, each in table.counts.items()
    }
    return PeriodTable(np.append(table.first, first)[order], ends[order], counts)


def _remark_on_unknowns(table: PeriodTable, name: str, main: str, notes: Notes) -> None:
    unknown = np.isnan(table.counts[name])
    if name not in STANDARD_SERIES:  # it may start late
        unknown &= np.cumsum(~unknown) > 0
    if name != main:
        unknown &= ~np.isnan(table.counts[main]) & (not unknown.all())
    if unknown.any():
        could_be_zero = name == CASES and name not in table.totals
        zero = ReadingPhrase.IF_BLANK_IS_ZERO(cure=cure("blank", "zero")) if could_be_zero else None
        when = {"count": unknown.sum(), "days": days(table.last[unknown])}
        notes.append(ReadingCode.UNKNOWN_COUNTS(series=term(name), cure=zero, **when))


def cut_off(table: PeriodTable, made_on: date | None, notes: Notes) -> PeriodTable:
    """End a last period that was not over when the file was made, or is not over yet."""
    for cutoff in filter(None, (made_on, date.today())):
        if 0 < table.first[-1] <= cutoff.toordinal() < table.last[-1]:
            notes.append(ReadingCode.CUT_OFF(start=day(table.first[-1]), day=cutoff))
            return replace(table, last=np.minimum(table.last, cutoff.toordinal()))
    return table


def check_parts(table: PeriodTable, notes: Notes) -> None:
    """Deaths and imported cases are among the cases."""
    cases, deaths = (np.nancumsum(table.counts[name]) for name in (CASES, DEATHS))
    excess = np.flatnonzero((deaths > cases) & ~np.isnan(np.cumsum(table.counts[CASES])))
    for at in excess[:1]:
        when = day(table.last[at])
        notes.append(ReadingCode.DEATHS_EXCEED_CASES(deaths=deaths[at], cases=cases[at], day=when))
    if (table.counts.get(IMPORTED, 0) > table.counts[CASES]).any():
        notes.append(ReadingCode.IMPORTED_EXCEED_CASES())
        del table.counts[IMPORTED]

"""One place's reports as counts per period, with their faults mended and named."""

from datetime import date

import numpy as np
import pandas as pd

from poxfit.counts.aggregate.cumulative.revisions import mended_totals, without_negatives
from poxfit.counts.aggregate.periods import Totals
from poxfit.counts.aggregate.tally import Tallied
from poxfit.counts.counts import CASES, DEATHS, STANDARD_SERIES
from poxfit.counts.dates.spacing import Spacing, as_days, gaps, in_sequence, space
from poxfit.counts.dates.timeline import Timeline
from poxfit.counts.notes import Notes, cure, day, days
from poxfit.counts.options import Columns
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode, ReadingPhrase, term

# So many were to be expected during a series' first zeros, that it cannot have been collected yet.
_MISSED = 20


def per_period(
    tallied: dict[str, Tallied], timeline: Timeline, columns: Columns, notes: Notes
) -> tuple[pd.DataFrame, Totals]:
    """Columns `start` and `end` (ordinals; 0 is unknown) and one per series; and any totals."""
    reports = _side_by_side(tallied, notes)
    forms = {
        name: next((f for f in ("total", "new", "level") if f"{f} {name}" in reports), None)
        for name in tallied
    }
    last, first = (reports.index.get_level_values(level).to_numpy() for level in (0, 1))
    running = forms[CASES] == "total"
    if timeline.unit == "day":
        new = None if running else reports["new cases"].to_numpy()
        spacing = space(last, new, timeline, columns, notes)
    else:
        spacing = Spacing(first, last, timeline.unit if timeline.unit != "range" else None)
    if running and timeline.unit == "range" and len(set(first)) == 1:
        spacing = Spacing(np.where(last == last[0], first, 0), last, None)  # all "since 1 May"
    spacing = in_sequence(spacing, timeline, notes)
    counts = pd.DataFrame({"start": spacing.first, "end": spacing.last})
    for name in tallied:
        counts[name] = _mended(reports, name, spacing, notes)
    if running:
        counts = _from_total_to_total(counts, forms)
        counts.loc[0, "start"] = _first_start(reports, counts, spacing, notes)
    else:
        counts = _with_gaps(counts, spacing, columns, forms)
    totals = {}
    for name, form in forms.items():
        if form == "total":
            known = counts[counts[name].notna()]
            totals[name] = dict(
                zip(as_days(known["end"].to_numpy()).tolist(), known[name], strict=True)
            )
            counts[name] = _differences(counts, name, notes)
        if name not in STANDARD_SERIES:
            counts[name] = _once_collected(counts, name, notes)
    _remark_on_unknowns(counts, list(tallied), notes)
    return counts, totals


def _side_by_side(tallied: dict[str, Tallied], notes: Notes) -> pd.DataFrame:
    offered = {
        f"{form} {name}": counts
        for name, each in tallied.items()
        for form, counts in (("new", each.new), ("total", each.total), ("level", each.level))
    }
    known = {name: s for name, s in offered.items() if s is not None and s.notna().any()}
    if not known.keys() & {"new cases", "total cases"}:
        raise InputError("no row has a count of cases. Check the location, or `columns`.")
    reports = pd.DataFrame(known).sort_index()
    last, first = (reports.index.get_level_values(level).to_numpy() for level in (0, 1))
    # A year's row among its months holds the two periods sorted before it.
    wider = np.zeros(len(reports), dtype=bool)
    if len(set(first)) > 1:
        wider[1:] = (first[1:] > 0) & (first[1:] <= first[:-1]) & (first[:-1] > 0)
        wider &= last - first > 2 * np.median(last - first)
    if wider.any():
        notes.append(ReadingCode.SPANNING_ROWS(rows=wider.sum()))
    # Forms are often ruled to the year's end.
    filled = np.flatnonzero(reports.notna().any(axis=1))
    wider[filled[-1] + 1 :] = last[filled[-1] + 1 :] > date.today().toordinal()
    return reports[~wider]


def _mended(reports: pd.DataFrame, name: str, spacing: Spacing, notes: Notes) -> np.ndarray:
    """A level; or running totals if there are any, else new counts."""
    if (level := reports.get(f"level {name}")) is not None:
        return level.where(level >= 0).to_numpy()
    unknown = pd.Series(np.nan, index=reports.index)
    new = reports.get(f"new {name}", unknown).to_numpy()
    if f"total {name}" not in reports:
        return without_negatives(new, spacing.last, name, notes)
    totals = reports[f"total {name}"].to_numpy(copy=True)
    if spacing.unit:
        # New counts fill blank totals, forwards and then backwards.
        steps = np.where(spacing.first[1:] == spacing.last[:-1] + 1, new[1:], np.nan)
        for i in np.flatnonzero(np.isnan(totals[1:])):
            totals[i + 1] = totals[i] + steps[i]
        for i in np.flatnonzero(np.isnan(totals[:-1]))[::-1]:
            totals[i] = totals[i + 1] - steps[i]
    totals = mended_totals(totals, spacing.last, name, notes)
    known = np.flatnonzero(~np.isnan(totals))
    if not len(known):
        raise InputError(f"the running totals of {name} are all negative. Check the column.")
    if not np.isnan(new).all():
        added, risen = np.nansum(new[known[0] + 1 :]), totals[known[-1]] - totals[known[0]]
        if added != risen:
            notes.append(ReadingCode.TOTALS_DISAGREE(series=term(name), added=added, risen=risen))
    return totals


def _from_total_to_total(counts: pd.DataFrame, forms: dict[str, str | None]) -> pd.DataFrame:
    """A report without a total of cases joins the next: a gap is one longer period."""
    closes = counts[CASES].notna()
    # Before the first total of cases and after the last, other series keep their own periods.
    before, after = ~closes.cummax(), ~closes[::-1].cummax()[::-1]
    closes |= (before | after) & counts[list(forms)[2:]].notna().any(axis=1)
    latest = counts[DEATHS].last_valid_index()
    if latest is not None and after[latest]:
        closes[latest] = True
    period = closes.shift(fill_value=False).cumsum()
    merged = counts[closes].reset_index(drop=True)
    for name, form in forms.items():
        if form == "new":
            merged[name] = counts[name].groupby(period).sum(min_count=1)
        elif name == DEATHS:
            merged[name] = counts[name].groupby(period).last()
    return merged.assign(start=merged["end"].shift(fill_value=-1) + 1)


def _first_start(
    reports: pd.DataFrame, counts: pd.DataFrame, spacing: Spacing, notes: Notes
) -> int:
    """A first total holds all earlier history, unless the new counts show that there is none."""
    if np.isnan(counts[CASES].iloc[0]):
        return 0
    totals = counts[CASES].dropna().to_numpy()
    following = np.diff(totals[:8]).max(initial=0)
    large = totals[0] >= 10 and totals[0] > 2 * following
    if "new cases" in reports and not large:
        steady = len(counts) == len(reports) and (spacing.first[1:] == spacing.last[:-1] + 1).all()
        if spacing.unit and steady and reports["new cases"].iloc[0] == totals[0]:
            return int(spacing.first[0])
    code = ReadingCode.LARGE_FIRST_TOTAL if large else ReadingCode.FIRST_TOTAL
    notes.append(code(total=totals[0], day=day(counts["end"].iloc[0])))
    return 0


def _differences(counts: pd.DataFrame, name: str, notes: Notes) -> pd.Series:
    totals = counts[name]
    # Between two equal totals, and before a total of 0, nothing happened.
    totals = totals.fillna(totals.bfill().where(totals.bfill() == totals.ffill().fillna(0)))
    new = totals - totals.ffill().shift().fillna(0)
    late = (new > 0) & totals.isna().shift(fill_value=False)
    if name not in STANDARD_SERIES and counts["start"].iloc[0] > 0:
        late.iloc[0] = new.iloc[0] > 2 * new.iloc[1:8].max()  # it holds earlier history
    if late.any():
        code = ReadingCode.TOTAL_AFTER_GAP if name == DEATHS else ReadingCode.TOTAL_SPANS_GAP
        notes.append(code(series=term(name), days=days(counts["end"][late])))
    return new if name == DEATHS else new.mask(late)


def _once_collected(counts: pd.DataFrame, name: str, notes: Notes) -> pd.Series:
    """Files that gain a column fill its past with zeros."""
    begun = (counts[name] > 0).cummax()
    zeros = ~begun & (counts[name] == 0)
    opening, cases = counts[begun].head(4), counts[CASES][zeros].sum()
    if zeros.sum() < 3 or opening[name].sum() * cases <= _MISSED * max(opening[CASES].sum(), 1):
        return counts[name]
    if opening[name].iloc[0] < max(5, opening[name].mean() / 2):  # it rose from nothing
        return counts[name]
    last = day(counts["end"][zeros].iloc[-1])
    notes.append(ReadingCode.NOT_YET_COLLECTED(series=name, day=last, cases=cases))
    return counts[name].where(begun)


def _with_gaps(
    counts: pd.DataFrame, spacing: Spacing, columns: Columns, forms: dict[str, str | None]
) -> pd.DataFrame:
    first, last = gaps(spacing)
    zero = columns.blank == "zero"
    values = {name: 0.0 if zero and form == "new" else np.nan for name, form in forms.items()}
    missing = pd.DataFrame({"start": first, "end": last, **values})
    return pd.concat([counts, missing]).sort_values("end", ignore_index=True)


def _remark_on_unknowns(counts: pd.DataFrame, series: list[str], notes: Notes) -> None:
    for name in series:
        unknown = counts[name].isna()
        if name != CASES:
            unknown &= counts[CASES].notna() & (not unknown.all())
        if name not in STANDARD_SERIES:  # it may start late
            unknown &= counts[name].notna().cummax()
        if unknown.any():
            zero = ReadingPhrase.IF_BLANK_IS_ZERO(cure=cure("blank", "zero"))
            notes.append(
                ReadingCode.UNKNOWN_COUNTS(
                    series=term(name),
                    count=unknown.sum(),
                    days=days(counts["end"][unknown]),
                    cure=zero if name == "cases" else None,
                )
            )


def cut_off(counts: pd.DataFrame, as_of: date | None, notes: Notes) -> pd.DataFrame:
    """End a last period that was not over when the file was made, or is not over yet."""
    first, last = counts[["start", "end"]].iloc[-1]
    for cutoff in filter(None, (as_of, date.today())):
        if 0 < first <= cutoff.toordinal() < last:
            notes.append(ReadingCode.CUT_OFF(start=day(first), day=cutoff))
            return counts.assign(end=np.minimum(counts["end"], cutoff.toordinal()))
    return counts

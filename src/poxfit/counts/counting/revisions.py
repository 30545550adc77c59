"""Undo the slips, restarts and revisions of running totals."""

import numpy as np

from poxfit.counts.notes import Notes, day, days
from poxfit.notices.reading import ReadingCode, ReadingPhrase, term


def mended_totals(totals: np.ndarray, ends: np.ndarray, name: str, notes: Notes) -> np.ndarray:
    """Totals that never fall and end as reported. NaN stays, and replaces a total that slipped."""
    known = np.flatnonzero(totals >= 0)
    values, dates = totals[known], ends[known]
    restarts = _restarts(values, dates)
    for restart in restarts[::-1]:
        values[restart:] += values[restart - 1]
    if restarts:
        notes.append(ReadingCode.TOTAL_RESTARTS(series=term(name), days=days(dates[restarts])))
    dips = _dips(values)
    if dips.any():
        notes.append(ReadingCode.TOTAL_COLLAPSES(series=term(name), days=days(dates[dips])))
    known, values, dates = known[~dips], values[~dips], dates[~dips]
    values = _checked(values, dates, name, notes)
    if len(falls := np.flatnonzero(np.diff(values) < 0)):
        listed = [
            ReadingPhrase.FALL_OF_TOTAL(
                before=values[i], first=day(dates[i]), after=values[i + 1], last=day(dates[i + 1])
            )
            for i in falls
        ]
        notes.append(ReadingCode.TOTAL_FALLS(series=term(name), falls=listed, total=values[-1]))
    mended = np.full(len(totals), np.nan)
    mended[known] = _never_falling(values)
    return mended


def _checked(totals: np.ndarray, dates: np.ndarray, name: str, notes: Notes) -> np.ndarray:
    """Name a total that often falls or leaps, and carry on one that begins anew."""
    steps = np.diff(totals)
    rises, falls = steps[steps > 0], -steps[steps < -0.05 * totals[:-1]]
    fewest = 2 if totals[-1:].sum() < 0.6 * totals.max(initial=0) else 3
    if len(falls) >= max(fewest, len(rises) / 3) and falls.sum() >= max(5, 0.15 * rises.sum()):
        notes.append(
            ReadingCode.TOTAL_WAVERS(series=term(name), falls=len(falls), reports=len(totals))
        )
        return totals
    carried = totals.copy()
    for i in np.flatnonzero((totals[:-1] >= 20) & ((steps >= 0.8 * totals[:-1]) | (steps < 0))):
        before, after = totals[i : i + 2]
        others = np.delete(steps, i)
        figures = {"series": term(name), "before": before, "after": after, "day": day(dates[i + 1])}
        # After a revision the total is still far more than one report's worth.
        anew = after <= min(before / 4, 2 * others.max(initial=0)) and totals[-1] > after
        if anew and (i == 0 or before < 5 * totals[i - 1]):
            notes.append(ReadingCode.TOTAL_STARTS_ANEW(**figures))
            carried[i + 1 :] += before
        pace = steps / np.diff(dates).clip(1)
        if len(others) >= 3 and pace[i] > 3 * np.abs(np.delete(pace, i)).max() and before >= 50:
            notes.append(ReadingCode.TOTAL_DOUBLES(**figures))
    return carried


def _never_falling(totals: np.ndarray) -> np.ndarray:
    return np.minimum.accumulate(totals[::-1])[::-1]


def _restarts(totals: np.ndarray, dates: np.ndarray) -> list[int]:
    """Where totals "this year" begin anew: a deep fall at a year's first report, which lasts."""
    # A week belongs to the year of its middle, so either neighbour of New Year may be the first.
    return [
        int(i)
        for i in np.flatnonzero(totals[1:] < 0.5 * totals[:-1]) + 1
        if any(day(dates[i] - back)[:4] != day(dates[i - 1] - back)[:4] for back in (0, 3))
        and (i < 2 or totals[i] < totals[i - 2])
        and (i + 1 == len(totals) or totals[i + 1] < totals[i - 1])
    ]


def _dips(totals: np.ndarray) -> np.ndarray:
    """Totals far below the reports around them: a lost digit, or 0 for no report."""
    dips = np.zeros(len(totals), dtype=bool)
    for i in np.flatnonzero(totals[1:] < 0.5 * totals[:-1]) + 1:
        back = np.flatnonzero(totals[i : i + 4] >= totals[i - 1])
        if len(back) and (i < 2 or totals[i] < totals[i - 2]):
            dips[i : i + back[0]] = True
        elif totals[i - 1] >= 10 and not totals[i:].any():  # a form's rows, not yet filled in
            dips[i:] = True
    return dips


def without_negatives(counts: np.ndarray, ends: np.ndarray, name: str, notes: Notes) -> np.ndarray:
    """A negative count takes back the latest cases before it. One too large for that is a code."""
    if not (counts < 0).any():
        return counts
    counts, so_far = counts.copy(), 0.0
    for i in np.flatnonzero(~np.isnan(counts)):
        if so_far + counts[i] < 0:
            counts[i] = np.nan
        else:
            so_far += counts[i]
    if when := days(ends[counts < 0]):
        notes.append(ReadingCode.NEGATIVE_COUNTS(series=term(name), count=len(when), days=when))
    known = ~np.isnan(counts)
    counts[known] = np.diff(_never_falling(np.cumsum(counts[known])), prepend=0)
    return counts

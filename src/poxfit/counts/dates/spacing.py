"""From the dates of reports to periods that follow one another."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from poxfit.counts.dates.timeline import Timeline
from poxfit.counts.notes import Notes, Setting, Undecided, day
from poxfit.counts.options import Columns
from poxfit.counts.parsing import vocabulary
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode, ReadingPhrase, term
from poxfit.phrases import quoted

_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_DAYS_IN = {"day": 1, "week": 7}
_WEEK_OF = [set(phrase.split("_")) for phrase in vocabulary.WEEK_OF]


@dataclass(frozen=True)
class Spacing:
    """Periods as ordinals. A first day of 0 is unknown."""

    first: np.ndarray
    last: np.ndarray
    unit: str | None
    """None if the periods are uneven."""


def as_days(ordinals: np.ndarray) -> np.ndarray:
    return (ordinals - _EPOCH).astype("datetime64[D]")


def _month_start(days: np.ndarray, shift: int = 0) -> np.ndarray:
    months = as_days(days).astype("datetime64[M]") + np.timedelta64(shift, "M")
    return months.astype("datetime64[D]").astype(int) + _EPOCH


def _ends_month(days: np.ndarray) -> np.ndarray:
    return days == _month_start(days, 1) - 1


def space(
    dates: np.ndarray, new: np.ndarray | None, timeline: Timeline, columns: Columns, notes: Notes
) -> Spacing:
    """The period that each date stands for. `new` is None for running totals."""
    names, steps = timeline.column.words, np.diff(dates)
    unit = columns.period or _unit(dates, new, names)
    if not unit and new is not None and columns.blank == "zero":
        # Days without a row had no cases, unless the rows come in a longer rhythm.
        unit = "day" if steps.min() <= 2 or np.ptp(np.percentile(steps, [25, 75])) > 4 else None
    side = columns.date_is or _side(dates, unit, new is None, names)
    if unit == "day":
        notes.append(ReadingCode.DAILY())
        return Spacing(dates, dates, unit)
    code = ReadingCode.DATE_IS_FIRST_DAY if side == "start" else ReadingCode.DATE_IS_LAST_DAY
    notes.append(code(periods=term(f"{unit}s") if unit else ReadingPhrase.UNEVEN_PERIODS()))
    closing = _ends_month(dates)
    if unit in _MONTHS_IN and (new is not None or side == "start" or closing.all()):
        months = as_days(dates).astype("datetime64[M]").astype(int)
        length = _MONTHS_IN[unit]
        calendar = columns.period == "year" and not columns.date_is
        back = months % 12 if calendar else 0 if side == "start" else length - 1
        return Spacing(_month_start(dates, -back), _month_start(dates, length - back) - 1, unit)
    usual = _DAYS_IN.get(unit or "") or (int(np.median(steps)) if len(dates) > 1 else 1)
    if unit is None and new is not None and usual == 7 and (steps > 12).any():
        notes.append(ReadingCode.WEEKS_MISSING(day=day(dates[steps.argmax()]), days=steps.max()))
    if side == "start":
        following = np.append(dates[1:], dates[-1] + usual)
        return Spacing(dates, dates + usual - 1 if unit else following - 1, unit)
    monthly = len(dates) > 2 and closing[:-1].all()
    previous = np.insert(dates[:-1], 0, _month_start(dates)[0] - 1 if monthly else dates[0] - usual)
    return Spacing(dates - usual + 1 if unit == "week" else previous + 1, dates, unit)


def _unit(dates: np.ndarray, new: np.ndarray | None, names: frozenset[str]) -> str | None:
    steps = np.diff(dates)
    on_bounds = (dates == _month_start(dates)).all() or _ends_month(dates).all()
    # A spreadsheet shows any day of a month as that month.
    on_bounds |= bool(names & vocabulary.MONTH) and len(set(dates - _month_start(dates))) == 1
    if on_bounds and (len(dates) > 1 or names & (vocabulary.MONTH | vocabulary.YEAR)):
        months = np.diff(as_days(dates).astype("datetime64[M]").astype(int))
        step = np.gcd.reduce(months) or (12 if names & vocabulary.YEAR else 1)
        return {3: "quarter", 12: "year"}.get(int(step), "month")
    if (steps % 7 == 0).all():
        mostly_weekly = 0 < len(steps) <= 2 * (steps == 7).sum()
        if mostly_weekly or names & vocabulary.WEEK:
            return "week"
    if (steps == 1).all():
        return "day"
    # A few days missing from a daily series are unknown. Where reports are sparse, or days
    # without cases have no row, each report covers the days since the last.
    rare = len(dates) >= 0.8 * (dates[-1] - dates[0] + 1)
    after_weekends = (dates[1:][steps > 1] % 7 == 1).all() and (steps > 1).sum() > 1
    if new is not None and rare and not after_weekends:
        known = new[~np.isnan(new)]
        return "day" if len(known) and (known.min() == 0 or np.median(known) >= 5) else None
    return None


def _side(dates: np.ndarray, unit: str | None, running: bool, names: frozenset[str]) -> str:
    if names & vocabulary.END or names == {"w", "e"}:
        return "end"
    if (names & vocabulary.START and not names & vocabulary.ONSET) or names in _WEEK_OF:
        return "start"
    labels_period = bool(names & (vocabulary.WEEK | vocabulary.MONTH | vocabulary.YEAR))
    if running and not labels_period:
        return "end"  # a total stands as of its date
    if unit in _MONTHS_IN:
        return "end" if _ends_month(dates).all() else "start"
    weekday = date.fromordinal(int(dates[0])).weekday()
    opens = weekday == 0 or (weekday == 6 and bool(names & vocabulary.SUNDAY_WEEK))
    reported = names & vocabulary.REPORT and not labels_period
    return "start" if unit == "week" and opens and not reported else "end"


def in_sequence(spacing: Spacing, timeline: Timeline, notes: Notes) -> Spacing:
    """Periods that do not overlap, or a refusal."""
    first, last = spacing.first.copy(), spacing.last
    unknown = np.flatnonzero(first[1:] == 0) + 1
    first[unknown] = last[unknown - 1] + 1
    if len(first) > 1 and (first[1:] == last[:-1]).all() and (first < last).all():
        notes.append(ReadingCode.ENDS_EXCLUDED())
        last = last - 1
    if len(backward := np.flatnonzero(first > last)):
        i = backward[0]
        raise InputError(
            f"a period starts on {day(first[i])} but ends on {day(last[i])}. Correct it."
        )
    if len(overlap := np.flatnonzero(first[1:] <= last[:-1])):
        i = overlap[0]
        raise Undecided(
            f"the periods {day(first[i] or last[i])} to {day(last[i])} and {day(first[i + 1])} to "
            f"{day(last[i + 1])} overlap",
            [Setting("start", "none")],
            f"Correct {quoted(timeline.column.name)}.",
            f"Or correct {quoted(timeline.column.name)}.",
        )
    return Spacing(first, last, spacing.unit)


def gaps(spacing: Spacing) -> tuple[np.ndarray, np.ndarray]:
    """The first and last days of the periods that have no row."""
    firsts, lasts = [np.array([], dtype=int)], [np.array([], dtype=int)]
    for i in np.flatnonzero(spacing.first[1:] > spacing.last[:-1] + 1):
        begin, stop = spacing.last[i] + 1, spacing.first[i + 1]
        days = np.arange(begin, stop)
        if spacing.unit in _DAYS_IN:
            starts = days[:: _DAYS_IN[spacing.unit or ""]]
        elif spacing.unit in _MONTHS_IN:
            starts = days[(days == _month_start(days)) | (days == begin)]
            starts = starts[:: _MONTHS_IN[spacing.unit or ""]]
        else:
            starts = days[:1]
        firsts.append(starts)
        lasts.append(np.append(starts[1:], stop) - 1)
    return np.concatenate(firsts), np.concatenate(lasts)


def period_of(periods: pd.DataFrame, days: np.ndarray) -> np.ndarray:
    """The row of `periods` that holds each day."""
    return np.searchsorted(periods["end"].to_numpy(), days).clip(max=len(periods) - 1)

"""What had been reported when: the reports behind the counts, and the counts as of a day."""

from datetime import date

import numpy as np
import pandas as pd

from poxfit.counts.aggregate.linelist import LineList
from poxfit.counts.aggregate.tally import Tallied, Tally
from poxfit.counts.aggregate.triangle import remark_on_report_dates, reports_of
from poxfit.counts.counts import LONGEST_SILENCE, Counts, Reports
from poxfit.counts.dates.spacing import period_of
from poxfit.counts.notes import Notes
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode, term


def rows_known_by(counter: Tally | LineList, day: date, rows: np.ndarray) -> np.ndarray:
    """Later rows go before anything is mended or remarked on, so that nothing of them shows."""
    timeline, reported = counter.timeline, counter.reported
    if reported is None:
        known = timeline.last[rows] <= day.toordinal()
    else:
        days = reported.days[rows]
        known = np.where(days > 0, days, reported.days.max()) <= day.toordinal()
    if not (known & (timeline.last[rows] > 0)).any():
        raise InputError(f"nothing had been reported by {day}. Choose a later `as_of`.")
    return rows[known]


def find_reports(
    counter: Tally | LineList,
    tallied: dict[str, Tallied],
    table: pd.DataFrame,
    rows: np.ndarray,
    as_of: date | None,
    notes: Notes,
) -> Reports | None:
    reported = counter.reported
    if reported is None:
        return None
    code, until = ReadingCode.REPORT_DATES, int(reported.days.max())
    if isinstance(counter, Tally):
        versions = ReadingCode.REPORTS_ARE_VERSIONS, ReadingCode.REPORTS_ARE_INCREMENTS
        code = versions[0] if counter.versions else versions[1]
        until = min(until, (as_of or date.max).toordinal())
    notes.append(code(column=reported.column.name))
    starts = table["start"].to_numpy()[period_of(table, counter.timeline.last[rows])]
    remark_on_report_dates(reported, rows, starts, counter.table.lines, notes)
    changes = {name: each.changes for name, each in tallied.items() if each.changes is not None}
    return reports_of(changes, table, until, counter.versions)


def counts_as_of(counts: Counts, day: date, notes: Notes) -> Counts:
    known = counts.as_of(day)
    code = ReadingCode.AS_REPORTED_BY if counts.reports else ReadingCode.PERIODS_UNTIL
    notes.append(code(day=day))
    if counts.reports and day > counts.reports.until + LONGEST_SILENCE:
        notes.append(ReadingCode.REPORTS_END_EARLY(last=counts.reports.until, day=day))
    for name in counts.series:
        if counts.reports and counts.total(name) is not None and known.total(name) is None:
            notes.append(ReadingCode.SERIES_NOT_DATED(series=term(name), day=day))
    return known

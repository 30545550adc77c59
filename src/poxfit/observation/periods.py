"""From a table of counts to the periods that a fit sees, on the model's clock."""

from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, DEATHS, Counts
from poxfit.durations import DAY
from poxfit.errors import InputError
from poxfit.model.model import Model
from poxfit.notices import Notice
from poxfit.notices.observation import ObservationCode
from poxfit.notices.reading import ReadingCode
from poxfit.notices.series import SeriesCode
from poxfit.observation.clock import Clock
from poxfit.observation.incomplete import late_report_notices
from poxfit.observation.levels import Among, fill_totals, split_by_level
from poxfit.observation.nowcast.by_period import Nowcast, nowcasts
from poxfit.observation.nowcast.completeness import Completeness
from poxfit.observation.reporting_anomalies import batches, closing_zeros, shifts
from poxfit.observation.roles import FITTED, FITTED_ROLES, HISTORY, POOLED, PROVISIONAL, SILENT
from poxfit.observation.series.under_way import from_before_time_0
from poxfit.observation.series.weekdays import WeekdayPattern, weekday_patterns
from poxfit.observation.settings import ObservationSettings
from poxfit.tables import days_in

REGULAR = 4  # periods of one length, after which a shorter one is unfinished


@dataclass(frozen=True)
class Observations:
    clock: Clock
    table: pd.DataFrame  # every period given, with its `role`, and `t0` and `t1` on the clock
    t0: np.ndarray  # the periods as fitted: pooled ones are one
    t1: np.ndarray
    series: dict[str, np.ndarray]  # those with counts that the model observes; NaN if unknown
    notices: list[Notice]
    nowcasts: dict[str, Nowcast]  # by series, for each row of `table`; empty if there is none
    completeness: dict[str, Completeness]  # of each count in `series`
    among: Among = field(default_factory=dict)  # for the series that are parts of another
    weekdays: dict[str, WeekdayPattern] = field(default_factory=dict)  # where one shows
    recorded: dict[str, float] = field(default_factory=dict)  # where the file holds only a share

    @property
    def final_cases(self) -> np.ndarray:
        """For each row of `table`, the nowcast if there is one, and else the count."""
        nowcast = self.nowcasts.get(CASES)
        return nowcast.values if nowcast else self.table[CASES].to_numpy()

    @property
    def cases(self) -> np.ndarray:
        return self.series[CASES]

    @property
    def fitted_until(self) -> date:
        return self.clock.date(self.t1[-1]) - timedelta(days=1)

    @property
    def end(self) -> date:
        return self.table["end"].iloc[-1].date()

    @property
    def typical_days(self) -> float:
        dated = self.table.dropna(subset="start")
        return float(days_in(dated).median()) if len(dated) else 7.0


def observe(
    counts: Counts, model: Model, settings: ObservationSettings, place: str
) -> Observations:
    table, notices = counts.to_frame(), counts.remarks
    table.attrs = {}
    fill_totals(table, model)
    first = table.iloc[0]
    default = first["end"] + DAY if pd.isna(first["start"]) else first["start"]
    start = pd.Timestamp(settings.start or default)
    clock = Clock(start.date(), model.days)
    table["t0"] = ((table["start"].fillna(start) - start) / DAY / model.days).clip(lower=0)
    table["t1"] = ((table["end"] + DAY - start) / DAY / model.days).clip(lower=0)
    table["role"], table["joins_next"] = FITTED, False
    table.loc[table["end"] > table["end"].iloc[-1] - settings.provisional, "role"] = PROVISIONAL
    table.loc[table["end"] < start, "role"] = HISTORY
    if len(cut := table[(table["start"] < start) & (table["end"] >= start)]):
        notices.append(ObservationCode.START_CUTS_PERIOD(end=cut["end"].iloc[0].date()))
    late, of_nowcast = nowcasts(counts, settings.reporting_delay)
    incomplete = late[CASES].incomplete if late else np.zeros(len(table), dtype=bool)
    notices += _withhold_unfinished(table, incomplete)
    weekdays = weekday_patterns(table[(table["role"] == FITTED) & ~incomplete], model)
    notices += _mark_anomalies(table, incomplete, model.days, weekdays.get(CASES))
    notices += of_nowcast + late_report_notices(counts, table, late.get(CASES), of_nowcast)

    used = table[table["role"].isin(FITTED_ROLES)]
    if used[CASES].count() < 2:
        raise InputError(
            f"{place}data: a fit needs counts for two periods or more, and "
            f"{used['cases'].count()} are left. Add data, or check `from`, `to`, `start` and "
            "`provisional`."
        )
    if not used[CASES].sum():
        raise InputError(
            f"{place}data: no case was reported from {start:%Y-%m-%d} to "
            f"{used['end'].iloc[-1]:%Y-%m-%d}, so there is nothing to fit. Check the location "
            "and the dates kept."
        )
    closes = ~used["joins_next"].to_numpy()
    opens = np.flatnonzero(np.append(True, closes[:-1]))
    t0, t1 = used["t0"].to_numpy()[opens], used["t1"].to_numpy()[closes]
    series = {}
    for name in dict.fromkeys([*model.file.observe, *counts.series]):
        if name not in table:
            continue
        values = used[name].to_numpy()
        if name not in model.file.observe:
            if np.nansum(values):
                notices.append(ObservationCode.SERIES_NOT_OBSERVED(series=name))
            continue
        is_level = model.file.observe[name].is_level
        pooled = values[closes] if is_level else np.add.reduceat(values, opens)
        if (early := from_before_time_0(model, name, pooled, t0, t1)).any():
            pooled[early] = np.nan
            end = clock.date(t1[early][-1]) - timedelta(days=1)
            notices.append(SeriesCode.SERIES_UNDER_WAY(series=name, end=end))
        if not np.isnan(pooled).all():
            series[name] = pooled
    split = split_by_level(series, model)
    # Incomplete periods are never pooled, so a pool is as complete as its first period.
    completeness = {
        name: Completeness.of(None if name in split.among else late.get(name), used.index[opens])
        for name in split.series
    }
    notices += split.notices
    recorded = {}
    for remark in counts.remarks if DEATHS in split.series else []:
        if remark.code == ReadingCode.OUTCOMES_UNKNOWN and remark.figures["recorded"] < 1:
            recorded[DEATHS] = remark.figures["recorded"]
            notices.append(ReadingCode.DEATHS_PARTLY_RECORDED(share=recorded[DEATHS]))
    return Observations(
        clock,
        table,
        t0,
        t1,
        split.series,
        notices,
        late,
        completeness,
        split.among,
        weekdays,
        recorded=recorded,
    )


def _withhold_unfinished(table: pd.DataFrame, incomplete: np.ndarray) -> list[Notice]:
    """A short last period may hold none of its week's report, or all of it."""
    rows = table[table["role"] != HISTORY]
    days = days_in(rows).to_numpy()
    before, notices = days[-REGULAR - 1 : -1], []
    regular = len(before) == REGULAR and np.ptp(before) <= before.max() / 10  # months differ a bit
    if regular and days[-1] < 0.9 * before.min() and rows["role"].iloc[-1] == FITTED:
        table.loc[rows.index[-1], "role"] = PROVISIONAL
        so_far = np.nan_to_num(rows[CASES].iloc[-1])
        notices.append(ObservationCode.UNFINISHED_PERIOD(cases=so_far, days=days[-1]))
    withheld = (table.loc[rows.index, "role"] == PROVISIONAL).to_numpy()
    for batch in batches(rows[CASES].to_numpy(), days):
        # The gap before a batch is no more final than the batch is.
        if withheld[batch[-1]] and not incomplete.any():
            table.loc[rows.index[batch], "role"] = PROVISIONAL
    return notices


def _mark_anomalies(
    table: pd.DataFrame,
    incomplete: np.ndarray,
    days_in_unit: float,
    weekdays: WeekdayPattern | None,
) -> list[Notice]:
    """Among the periods whose low counts no nowcast explains."""
    rows = table[(table["role"] == FITTED) & ~incomplete]
    cases = rows[CASES].to_numpy()
    days = np.round((rows["t1"] - rows["t0"]).to_numpy() * days_in_unit)
    if weekdays:
        days = weekdays.working_days(rows["t0"].to_numpy() * days_in_unit, days, cases)
    ends, notices = list(rows["end"].dt.date), []
    if found := batches(cases, days):
        largest = max((batch[-1] for batch in found), key=lambda i: cases[i])
        code = ObservationCode.BATCH_REPORT if len(found) == 1 else ObservationCode.BATCH_REPORTS
        notices.append(code(times=len(found), cases=cases[largest], end=ends[largest]))
    if pairs := shifts(cases, days):
        notices.append(ObservationCode.SHIFTED_REPORTS(ends=[ends[pair[-1]] for pair in pairs]))
    for pool in (found := [*found, *pairs]):
        table.loc[rows.index[pool], "role"] = POOLED
        table.loc[rows.index[pool[:-1]], "joins_next"] = True
    if not incomplete.any() and (silent := closing_zeros(cases, days)):
        left = np.count_nonzero(~np.isnan(cases[:-silent])) - sum(len(batch) - 1 for batch in found)
        if left >= 2:
            table.loc[rows.index[-silent:], "role"] = SILENT
            notices.append(ObservationCode.REPORTING_STOPPED(last=ends[-silent - 1]))
        else:
            notices.append(ObservationCode.REPORTING_STOPPED_EARLY(last=ends[-silent - 1]))
    return notices

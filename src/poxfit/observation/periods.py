"""From a table of counts to the periods that a fit sees, on the model's clock."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, DEATHS, IMPORTED, SUSPECTED, SUSPECTED_DEATHS, Counts
from poxfit.durations import DAY, WEEK
from poxfit.errors import InputError
from poxfit.incidence.incidence import Incidence, Status
from poxfit.incidence.weekdays import WeekdayPattern, weekday_pattern
from poxfit.model.model import Model, Values
from poxfit.notices import Notice
from poxfit.notices.observation import ObservationCode
from poxfit.notices.reading import ReadingCode
from poxfit.notices.series import SeriesCode
from poxfit.observation.clock import Clock
from poxfit.observation.groups import Among, fill_totals, split_by_group
from poxfit.observation.reported_share import ReportedShare, reported_share
from poxfit.observation.roles import FITTED, FITTED_ROLES, HISTORY, POOLED, PROVISIONAL, SILENT
from poxfit.observation.settings import ObservationSettings
from poxfit.tables import days_in

FOR_EVERY_MODEL = (IMPORTED, SUSPECTED, SUSPECTED_DEATHS)  # these serve without being observed
FEWEST_COUNTS = 2
SINGLE_DAYS = 371  # older days are fitted by the week, which is all that the knots there can see
FEWEST_LEFT = 4  # counts, after those from before time 0 are left out
UNDER_WAY = 5  # a first count below this may well come from after time 0


@dataclass(frozen=True)
class Observations:
    clock: Clock
    table: pd.DataFrame  # every period given, with its `role`, and `t0` and `t1` on the clock
    t0: np.ndarray  # the periods as fitted: pooled ones are one
    t1: np.ndarray
    series: dict[str, np.ndarray]  # those with counts that the model observes; NaN if unknown
    notices: list[Notice]
    shares: dict[str, ReportedShare]  # of all but the parts, for each row of `table`
    rows: np.ndarray  # for each period as fitted, its first row of `table`
    summed: np.ndarray  # and how many independent reports it adds up
    among: Among  # for the series that are parts of another
    weekdays: dict[str, WeekdayPattern]  # where one shows
    recorded: dict[str, float]  # where the file holds only a share

    @property
    def main(self) -> str:
        """The cases, or without them the model's first series that has counts."""
        return next(iter(self.series))

    @property
    def main_counts(self) -> np.ndarray:
        return self.series[self.main]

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
    counts: Counts,
    model: Model,
    settings: ObservationSettings,
    place: str,
    incidence: Incidence | None = None,
    as_given: bool = False,
    lead_in: int = 0,
) -> Observations:
    """The `incidence` tells what each count of cases is worth. Without it, all are final.

    Least squares takes the counts `as_given`: doubtful ones too, and old days one by one.
    Time 0 is `lead_in` days before the start.
    """
    table, notices = counts.to_frame(), counts.remarks
    table.attrs = {}
    fill_totals(table, model)
    main = _main_series(table, model, place)
    first = table.iloc[0]
    default = first["end"] + DAY if pd.isna(first["start"]) else first["start"]
    start = pd.Timestamp(settings.start or default)
    origin = start - lead_in * DAY
    clock = Clock(origin.date(), model.days)
    table["t0"] = ((table["start"].fillna(origin) - origin) / DAY / model.days).clip(lower=0)
    table["t1"] = ((table["end"] + DAY - origin) / DAY / model.days).clip(lower=0)
    if len(cut := table[(table["start"] < start) & (table["end"] >= start)]):
        notices.append(ObservationCode.START_CUTS_PERIOD(end=cut["end"].iloc[0].date()))
    status = _status(table, incidence)
    table["role"] = FITTED
    table.loc[table["end"] > table["end"].iloc[-1] - settings.provisional, "role"] = PROVISIONAL
    table.loc[table["end"] < start, "role"] = HISTORY
    _withhold(table, (status == Status.UNKNOWN) & table[main].notna(), SILENT, main)
    _withhold(table, _doubtful(status, incidence, as_given), PROVISIONAL, main)
    is_final = (table["role"] == FITTED) & (status != Status.UNFINISHED)
    weekdays = _weekday_patterns(table[is_final], model)
    in_batch = _pool(table, status == Status.BATCHED)
    in_week = np.zeros_like(in_batch) if as_given else _old_weeks(table, model, status)

    used = table[table["role"].isin(FITTED_ROLES)]
    _require_counts(used, main, start.date(), place)
    closes = ~(in_batch | in_week)[used.index]
    opens = np.flatnonzero(np.append(True, closes[:-1]))
    t0, t1 = used["t0"].to_numpy()[opens], used["t1"].to_numpy()[closes]
    series = {}
    for name in dict.fromkeys([main, *model.file.observe, *counts.series]):
        if name not in table:
            continue
        values = used[name].to_numpy()
        if name not in model.file.observe:
            if np.nansum(values) and name not in FOR_EVERY_MODEL:
                notices.append(ObservationCode.SERIES_NOT_OBSERVED(series=name))
            continue
        is_level = model.file.observe[name].is_level
        pooled = values[closes] if is_level else np.add.reduceat(values, opens)
        early = _from_before_time_0(model, settings.set, name, pooled, t0, t1)
        if early.any() and not (lead_in and name == main):
            pooled[early] = np.nan
            end = clock.date(t1[early][-1]) - timedelta(days=1)
            notices.append(SeriesCode.SERIES_UNDER_WAY(series=name, end=end))
        if not np.isnan(pooled).all():
            series[name] = pooled
    split = split_by_group(series, model)
    notices += split.notices
    wholes = split.series.keys() - split.among.keys()
    shares = {name: reported_share(counts, model, settings, incidence, name) for name in wholes}
    recorded = {}
    for remark in counts.remarks if DEATHS in split.series else []:
        if remark.code == ReadingCode.OUTCOMES_UNKNOWN and remark.figures["recorded"] < 1:
            recorded[DEATHS] = remark.figures["recorded"]
            notices.append(ReadingCode.DEATHS_PARTLY_RECORDED(share=recorded[DEATHS]))
    rows = used.index.to_numpy()[opens]
    summed = np.where(in_week[rows], WEEK, 1)
    return Observations(
        clock,
        table,
        t0,
        t1,
        split.series,
        notices,
        shares,
        rows,
        summed,
        split.among,
        weekdays,
        recorded,
    )


def _main_series(table: pd.DataFrame, model: Model, place: str) -> str:
    observed = list(model.file.observe)
    if with_counts := [name for name in observed if name in table and table[name].notna().any()]:
        return with_counts[0]
    raise InputError(
        f"{place}data: there are no counts of what {model.source} observes "
        f"({', '.join(observed)}). Name their columns under `columns`."
    )


def _require_counts(used: pd.DataFrame, main: str, start: date, place: str) -> None:
    if used[main].count() < FEWEST_COUNTS:
        raise InputError(
            f"{place}data: a fit needs counts for two periods or more, and "
            f"{used[main].count()} are left. Add data, or check `from`, `to`, `start` and "
            "`provisional`."
        )
    if not used[main].sum():
        nothing = "no case was" if main == CASES else f"no {main} were"
        raise InputError(
            f"{place}data: {nothing} reported from {start} to "
            f"{used['end'].iloc[-1]:%Y-%m-%d}, so there is nothing to fit. Check the location "
            "and the dates kept."
        )


def _status(table: pd.DataFrame, incidence: Incidence | None) -> np.ndarray:
    """Of each row."""
    by_end = dict(zip(incidence.end.tolist(), incidence.status, strict=False)) if incidence else {}
    return np.array([by_end.get(end, Status.FINAL) for end in table["end"].dt.date], object)


def _doubtful(status: np.ndarray, incidence: Incidence | None, only_cut_short: bool) -> np.ndarray:
    """A jump, a drop, or a last period that is shorter than the others."""
    if not (only_cut_short and incidence):
        return status == Status.DOUBTFUL
    last = np.arange(len(status)) == len(status) - 1
    return last & any(each.code is ObservationCode.UNFINISHED_PERIOD for each in incidence.notices)


def _withhold(table: pd.DataFrame, rows: np.ndarray, role: str, main: str) -> None:
    """Unless too few counts would be left to fit."""
    fitted = table["role"] == FITTED
    left = table.loc[fitted & ~rows, main]
    if left.count() >= FEWEST_COUNTS and left.sum():
        table.loc[fitted & rows, "role"] = role


def _pool(table: pd.DataFrame, batched: np.ndarray) -> np.ndarray:
    """Mark the periods that were reported together, and tell whether each joins the next."""
    role, joins_next = table["role"].to_numpy(copy=True), np.zeros(len(table), bool)
    for row in np.flatnonzero(batched[:-1] & (role[:-1] == FITTED))[::-1]:
        if role[row + 1] in FITTED_ROLES:
            role[row : row + 2], joins_next[row] = POOLED, True
        else:  # the gap before a batch is no more final than the batch is
            role[row] = role[row + 1]
    table["role"] = role
    return joins_next


def _old_weeks(table: pd.DataFrame, model: Model, status: np.ndarray) -> np.ndarray:
    """Whether each row joins the next, in whole weeks of final daily counts without a gap."""
    is_plain = (table["role"] == FITTED) & (days_in(table) == 1) & (status == Status.FINAL)
    plain = is_plain.to_numpy()
    known = table.reindex(columns=list(model.file.observe)).notna().to_numpy()
    joins_next = np.zeros(len(table), bool)
    for end in range(len(table) - SINGLE_DAYS, WEEK - 1, -WEEK):
        week = slice(end - WEEK, end)
        if plain[week].all() and (known[week] == known[end - 1]).all():
            joins_next[end - WEEK : end - 1] = True
    return joins_next


def _weekday_patterns(rows: pd.DataFrame, model: Model) -> dict[str, WeekdayPattern]:
    """Of each flow that shows one in these complete periods. The groups of a stratum share it."""
    first, end = (np.round(rows[edge].to_numpy() * model.days).astype(int) for edge in ("t0", "t1"))
    daily = end - first == 1
    found: dict[str, WeekdayPattern] = {}
    for name, observed in model.file.observe.items():
        part = model.stratification.parts.get(name)
        if part and part.series in rows and rows[part.series].count():
            pattern = found.get(part.series)
        elif name in rows and not observed.is_level:
            pattern = weekday_pattern(first[daily], rows[name].to_numpy()[daily])
        else:
            continue
        if pattern:
            found[name] = pattern
    return found


def _from_before_time_0(
    model: Model, given: Values, series: str, counts: np.ndarray, t0: np.ndarray, t1: np.ndarray
) -> np.ndarray:
    """(period,): the first counts of a series with a delay or a stay, if it is already under way.

    They are of people who fell ill before time 0, of whom the model knows nothing.
    """
    observed, values, days = model.file.observe[series], model.values(given), 0.0
    for wait in filter(None, (observed.delay, observed.stay)):
        days += float(sum(wait.mean_and_sd(values)))
    known = ~np.isnan(counts)
    early = known & ((t1 if observed.is_level else t0) * model.days < days)
    rates = counts if observed.is_level else counts / (t1 - t0)
    later = rates[known & ~early][:FEWEST_LEFT]
    if not early.any() or len(later) < FEWEST_LEFT or observed.level:
        return np.zeros_like(early)
    first = np.flatnonzero(early)[: max(early.sum() // 3, 1)]
    under_way = counts[first].sum() >= UNDER_WAY and rates[first].mean() >= later.mean() / 3
    return early & under_way

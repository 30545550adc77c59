"""The figures and tables that are read from the paths."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from poxfit.durations import DAY, WEEK
from poxfit.incidence.incidence import Incidence, Status
from poxfit.incidence.scoring import QUANTILES
from poxfit.intervals import BAND, RECENT_DAYS, CurrentGrowth, StillReported, Total

CENTRE_AND_BAND = (0.5, *BAND)
FORECAST_PERIODS = 4
SETTLED = 0.1  # a count that is expected to change by less is near enough to final to be scored
COMING = "forecast"  # the status of a coming period, in a table


def current_growth(incidence: Incidence) -> CurrentGrowth:
    value, low, high = np.quantile(incidence.growth, CENTRE_AND_BAND)
    return CurrentGrowth(
        value=value,
        low=low,
        high=high,
        probability_above_0=float(np.mean(incidence.growth > 0)),
        doubling_days=np.log(2) / value if value else None,
    )


def periods_in_four_weeks(incidence: Incidence) -> int:
    """How many of the coming periods make up the total. 0 for periods too long to tell."""
    ahead = (incidence.end[incidence.past :] - incidence.end[incidence.past - 1]).astype(int)
    count = int((ahead <= RECENT_DAYS).sum())
    return count if count > 1 else 0


def periods_shown(incidence: Incidence) -> int:
    """The coming periods of the next four weeks, or four if that is more."""
    return max(periods_in_four_weeks(incidence), FORECAST_PERIODS)


def next_four_weeks(incidence: Incidence) -> Total | None:
    """From the paths, since quantiles do not add up."""
    if not (periods := periods_in_four_weeks(incidence)):
        return None
    value, low, high = np.quantile(incidence.coming[:, :periods].sum(axis=1), CENTRE_AND_BAND)
    end = incidence.end[incidence.past + periods - 1].item()
    return Total(end=end, value=value, low=low, high=high)


def _unfinished(incidence: Incidence) -> np.ndarray:
    """The open periods of which a part has been reported."""
    rows = range(incidence.first_open, incidence.past)
    return np.array([i for i in rows if incidence.status[i] is Status.UNFINISHED], int)


def settled_periods(incidence: Incidence) -> int:
    """How many periods there are before the first whose count may still change much."""
    rows = _unfinished(incidence)
    error = np.abs(incidence.share[rows] - 1) + np.sqrt(incidence.share_variance[rows]) / 2
    return int(rows[error > SETTLED].min(initial=incidence.past))


def still_reported(incidence: Incidence) -> StillReported | None:
    if not len(rows := _unfinished(incidence)):
        return None
    final = incidence.cases[:, rows - incidence.first_open].sum(axis=1)
    value, low, high = np.quantile(final, CENTRE_AND_BAND).round()
    return StillReported(
        start=incidence.start[rows[0]].item(),
        reported=incidence.reported[rows].sum(),
        value=value,
        low=low,
        high=high,
        settled=incidence.start[settled_periods(incidence)].item() - DAY,
    )


def _highest_week(expected: np.ndarray, days: np.ndarray) -> np.ndarray:
    """(path,): the highest daily rate of any week, or of any period if they are longer."""
    weeks_ago = (days[::-1].cumsum()[::-1] - days) // WEEK
    opens = np.flatnonzero(np.diff(weeks_ago, prepend=-1))
    lengths = np.maximum(np.add.reduceat(days, opens), WEEK)
    return (np.add.reduceat(expected, opens, axis=1) / lengths).max(axis=1)


def probability_past_peak(incidence: Incidence) -> float | None:
    """That no week of the paths, by default half a year long, tops the highest so far."""
    if not np.nansum(incidence.reported):
        return None
    past, days = incidence.past, incidence.days
    ahead = _highest_week(incidence.expected[:, past - incidence.first_open :], days[past:])
    return float(np.mean(ahead < _highest_week(incidence.trend, days[:past])))


def _dates(incidence: Incidence, rows: slice | np.ndarray) -> pd.DataFrame:
    edges = {"start": incidence.start[rows], "end": incidence.end[rows]}
    return pd.DataFrame({name: pd.to_datetime(days.tolist()) for name, days in edges.items()})


def forecast(
    incidence: Incidence,
    periods: int = FORECAST_PERIODS,
    quantiles: Sequence[float] | np.ndarray = QUANTILES,
) -> pd.DataFrame:
    """A row for each coming period, by its last day, and a column for each quantile."""
    ends = _dates(incidence, slice(incidence.past, incidence.past + periods))["end"]
    paths = incidence.coming[:, :periods]
    return pd.DataFrame(np.quantile(paths, quantiles, axis=0).T, ends, np.asarray(quantiles))


def forecast_table(incidence: Incidence, location: str) -> pd.DataFrame:
    """forecast.csv, in the hubs' long layout."""
    wide = forecast(incidence)
    return pd.DataFrame(
        {
            "reference_date": pd.Timestamp(incidence.last_day),
            "target": "inc case",
            "horizon": np.repeat(np.arange(1, len(wide) + 1), len(QUANTILES)),
            "location": location,
            "target_end_date": wide.index.repeat(len(QUANTILES)),
            "output_type": "quantile",
            "output_type_id": np.tile(QUANTILES, len(wide)),
            "value": wide.to_numpy().ravel(),
        }
    )


def paths_table(incidence: Incidence) -> pd.DataFrame:
    """paths.csv: each path's final counts, in the open periods and those of the forecast."""
    rows = np.arange(incidence.first_open, incidence.past + periods_shown(incidence))
    paths = len(incidence.cases)
    table = _dates(incidence, rows).iloc[np.tile(np.arange(len(rows)), paths)]
    table.insert(0, "path", np.repeat(np.arange(1, paths + 1), len(rows)))
    cases = incidence.cases[:, : len(rows)].ravel().astype(np.int64)
    return table.assign(cases=cases).reset_index(drop=True)


def incidence_table(incidence: Incidence) -> pd.DataFrame:
    """incidence.csv: each period's final count and its trend, with 95% intervals."""
    ahead, first = periods_shown(incidence), incidence.first_open
    table = _dates(incidence, slice(incidence.past + ahead))
    opened = len(table) - first
    table["status"] = [*map(str, incidence.status), *[COMING] * ahead]
    table["reported"] = np.append(incidence.reported, np.full(ahead, np.nan))
    value, low, high = np.quantile(incidence.cases[:, :opened], CENTRE_AND_BAND, axis=0)
    for name, final in (("value", value.round()), ("low", np.floor(low)), ("high", np.ceil(high))):
        table[name] = np.append(incidence.reported[:first], final)
    trend = np.hstack([incidence.trend[:, :first], incidence.expected[:, :opened]])
    table[["trend", "trend_low", "trend_high"]] = np.quantile(trend, CENTRE_AND_BAND, axis=0).T
    return table


def nowcast_table(incidence: Incidence) -> pd.DataFrame:
    """nowcast.csv. It has no rows if no count is unfinished."""
    table = incidence_table(incidence)[["start", "end", "reported", "value", "low", "high"]]
    rows = table.dropna(subset="reported", ignore_index=True)
    return rows if len(_unfinished(incidence)) else rows[:0]

"""How well the forecast would have done: made anew at earlier dates, on the counts up to each."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd

from poxfit.counts.counts import Counts
from poxfit.errors import InputError
from poxfit.incidence.estimate import estimate_incidence
from poxfit.incidence.incidence import Incidence, Status
from poxfit.incidence.periods import Periods, periods_in_week
from poxfit.incidence.priors import Priors
from poxfit.incidence.scoring import QUANTILES, flat_baseline, weighted_interval_score
from poxfit.incidence.settings import IncidenceSettings
from poxfit.incidence.skill import Backtest
from poxfit.incidence.summaries import FORECAST_PERIODS, periods_in_four_weeks, settled_periods
from poxfit.intervals import RECENT_DAYS
from poxfit.notices.forecast import ForecastCode

MOST_ORIGINS = 8
FEWEST_WEEKS = 5  # or longer periods, before the first forecast
COLUMNS = ["origin", "horizon", "target_end_date", "observed", "median", "low", "high"]
COLUMNS += ["wis", "baseline_wis"]


def known_on(
    counts: Counts, settings: IncidenceSettings, day: date
) -> tuple[Counts, IncidenceSettings]:
    """The counts as they stood then, if that is known; otherwise today's, up to that day."""
    reports = counts.reports
    if reports and (day in reports.days if reports.from_history else day >= min(reports.days)):
        return counts.as_of(day), settings
    completed = settings.model_copy(update={"reporting_delay": None, "provisional": timedelta(0)})
    return replace(counts.between(None, day), reports=None, onsets=False), completed


def _week(incidence: Incidence) -> int:
    """The periods that are scored as one: days are added up to weeks."""
    return periods_in_week(int(incidence.days[incidence.past]))


def _scorable(incidence: Incidence) -> int:
    """How many periods there are before those that are not final."""
    count = settled_periods(incidence)
    while count and incidence.status[count - 1] in (Status.UNKNOWN, Status.DOUBTFUL):
        count -= 1
    return count


def origins(incidence: Incidence) -> list[date]:
    """The days on which forecasts are tried: a week or more apart, from the fifth with cases."""
    week, count = _week(incidence), _scorable(incidence)
    begun = np.flatnonzero(np.nancumsum(incidence.reported[:count]) > 0)
    rows = begun[FEWEST_WEEKS * week - 1 : -week][::-week][::-1]
    rows = rows[[incidence.status[row] is not Status.UNKNOWN for row in rows]]
    if len(rows) > MOST_ORIGINS:
        rows = rows[np.linspace(0, len(rows) - 1, MOST_ORIGINS).round().astype(int)]
    return list(incidence.end[rows].tolist())


def _came(final: Incidence, edges: np.ndarray) -> np.ndarray:
    """Between the edges; NaN where it is not known. Uneven periods are spread over their days."""
    count = _scorable(final)
    reported = final.reported[:count]
    parts = Periods(final.start[:count], final.end[:count]).parts(edges)
    days = (final.days[:count] * ~np.isnan(reported)) @ parts
    is_known = np.isclose(days, np.diff(edges).astype(int))
    return np.where(is_known, (np.nan_to_num(reported) @ parts).round(), np.nan)


def baseline_paths(then: Incidence, edges: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """(path, stretch): the hubs' flat baseline, on the weeks whose counts were settled."""
    count, week = max(settled_periods(then), 1), _week(then)
    opens = np.unique(np.arange(count - week, -week, -week).clip(0))
    known = ~np.isnan(then.reported[:count])
    cases = np.add.reduceat(np.nan_to_num(then.reported[:count]), opens)
    days = np.add.reduceat(then.days[:count] * known, opens)
    rates = cases[days > 0] / days[days > 0] if days.any() else np.zeros(1)
    skipped = (then.past - count) // week
    paths = flat_baseline(rates, skipped + len(edges) - 1, len(then.cases), rng)[:, skipped:]
    return paths * np.diff(edges).astype(int)


def _scores(
    origin: date, ends: np.ndarray, observed: np.ndarray, paths: np.ndarray, baseline: np.ndarray
) -> pd.DataFrame:
    ours, flat = (np.quantile(each, QUANTILES, axis=0).T for each in (paths, baseline))
    columns = (
        pd.Timestamp(origin),
        np.arange(1, len(ends) + 1),
        pd.to_datetime(ends.tolist()),
        observed,
        *(ours[:, QUANTILES.index(level)] for level in (0.5, 0.05, 0.95)),
        weighted_interval_score(observed, ours),
        weighted_interval_score(observed, flat),
    )
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))


def _skill(scores: pd.DataFrame) -> tuple[float | None, float | None]:
    """The summed score over the baseline's, and how often 90% intervals held."""
    if scores.empty or not scores["baseline_wis"].sum():
        return None, None
    held = scores["observed"].between(scores["low"], scores["high"]).mean()
    return scores["wis"].sum() / scores["baseline_wis"].sum(), held


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(parts, ignore_index=True).dropna(subset="observed", ignore_index=True)


def backtest(
    counts: Counts,
    settings: IncidenceSettings,
    seed: int,
    *,
    priors: Priors | None = None,
    population: float | None = None,
) -> Backtest:
    """By origin and horizon, in weeks or longer periods. `low` and `high` bound 90%."""
    estimated = partial(
        estimate_incidence, seed=seed, priors=priors, population=population, days_ahead=RECENT_DAYS
    )
    final, parts, totals, made = estimated(counts, settings), [], [], set()
    for day in origins(final):
        try:
            then = estimated(*known_on(counts, settings, day))
        except InputError:  # nothing had been reported by then
            continue
        # Where the latest periods had not been published yet, the forecast begins before them.
        if (origin := then.last_day) in made:
            continue
        made.add(origin)
        week, summed = _week(then), periods_in_four_weeks(then)
        opens = np.arange(0, summed if week > 1 else max(summed, FORECAST_PERIODS), week)
        shown = summed if week > 1 else len(opens)
        edges = np.append(then.start[then.past + opens], then.end[then.past + shown - 1] + 1)
        paths = np.add.reduceat(then.coming[:, :shown], opens, axis=1)
        flat = baseline_paths(then, edges, np.random.default_rng([seed, origin.toordinal()]))
        came = _came(final, edges)
        parts.append(_scores(origin, edges[1:] - 1, came, paths, flat)[:FORECAST_PERIODS])
        if weeks := int((opens < summed).sum()):
            sums = (each[..., :weeks].sum(axis=-1, keepdims=True) for each in (came, paths, flat))
            totals.append(_scores(origin, edges[[weeks]] - 1, *sums).assign(horizon=weeks))
    scores, of_totals = _joined(parts), _joined(totals)
    (relative, coverage), (total_relative, total_coverage) = _skill(scores), _skill(of_totals)
    notices = [ForecastCode.NO_BACKTEST()] if relative is None else []
    if relative and relative > 1:
        notices.append(ForecastCode.LOST_BACKTEST(relative=relative))
    return Backtest(
        tables={"backtest": scores, "backtest_total": of_totals},
        notices=notices,
        relative_wis=relative,
        coverage_90=coverage,
        total_relative_wis=total_relative,
        total_coverage_90=total_coverage,
    )

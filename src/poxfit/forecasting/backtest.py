"""How well the forecast would have done: re-fit at earlier dates, on the counts up to each."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, Counts
from poxfit.errors import InputError
from poxfit.forecasting.ensemble import (
    TOTAL_DAYS,
    Ensemble,
    baseline_paths,
    next_periods,
    within_four_weeks,
)
from poxfit.forecasting.scoring import QUANTILES, weighted_interval_score
from poxfit.forecasting.skill import Backtest
from poxfit.inference.borrowed import Borrowed
from poxfit.inference.estimation import estimate, stream
from poxfit.inference.settings import FitRequest
from poxfit.model.model import Model
from poxfit.notices.forecast import ForecastCode
from poxfit.notices.pooling import PoolCode
from poxfit.observation.periods import Observations, observe
from poxfit.observation.roles import HISTORY, PROVISIONAL, SILENT

AHEAD = 4
MOST_ORIGINS = 8
FEWEST_PERIODS = 5
DRAWS = 32
CLEARLY_WORSE = 1.1  # a ratio of scores
NO_STATED_DELAY = {"reporting_delay": None}  # for counts that have since been completed
COLUMNS = [
    "origin",
    "horizon",
    "target_end_date",
    "observed",
    "median",
    "low",
    "high",
    "wis",
    "baseline_wis",
]


def known_on(counts: Counts, day: date) -> Counts:
    """The counts as they stood then, if that is known; otherwise today's, up to that day."""
    reports = counts.reports
    if reports and (day in reports.days if reports.from_history else day >= min(reports.days)):
        return counts.as_of(day)
    return replace(counts.between(None, day), reports=None)


def request_on(known: Counts, request: FitRequest) -> FitRequest:
    quick = {"intervals": "quick"}  # chains would take an hour
    return request.model_copy(update=quick if known.reports else quick | NO_STATED_DELAY)


def _scorable(counts: Counts, model: Model, request: FitRequest) -> tuple[pd.DataFrame, np.ndarray]:
    """The periods, and the rows of those since the first case whose counts are final."""
    seen = observe(counts, model, request, "")
    table, nowcast = seen.table, seen.nowcasts.get(CASES)
    if still := nowcast and nowcast.outstanding:  # forecasts are of final counts
        table = table[table["end"] <= pd.Timestamp(still.settled)]
    begun = table[CASES].where(table["role"] != HISTORY).fillna(0).cumsum() > 0
    return table, np.flatnonzero(begun & ~table["role"].isin([PROVISIONAL, SILENT]))


def _origins(table: pd.DataFrame, scored: np.ndarray) -> list[date]:
    rows = scored[FEWEST_PERIODS - 1 : -1]
    if len(rows) > MOST_ORIGINS:
        rows = rows[np.linspace(0, len(rows) - 1, MOST_ORIGINS).round().astype(int)]
    return [end.date() for end in table["end"].iloc[rows]]


def origins(counts: Counts, model: Model, request: FitRequest) -> list[date]:
    """The days on which forecasts are tried."""
    return _origins(*_scorable(counts, model, request))


def backtest(
    counts: Counts, model: Model, request: FitRequest, pools: Mapping[date, Borrowed] | None = None
) -> Backtest:
    """Scores by origin and horizon. `low` and `high` bound the 90% interval.

    For a pooled place, `pools` are the origins with what it could borrow at each. It is then also
    fitted alone, for the column `separate_wis`.
    """
    table, scored = _scorable(counts, model, request)
    parts, totals = [], []
    row_of = {end.date(): row for row, end in enumerate(table["end"][: max(scored, default=0)])}
    made = set()
    for day in _origins(table, scored) if pools is None else pools:
        try:
            known = known_on(counts, day)
            # Where the latest periods had not been published yet, the forecast begins before them.
            if (origin := row_of.get(known.periods[-1].end)) in made or origin is None:
                continue
            made.add(origin)
            asked, borrowed = request_on(known, request), pools[day] if pools else None
            fit = estimate(known, model, asked, draws=DRAWS, rough=True, borrowed=borrowed)
        except InputError:  # too little data at that date for any forecast to have been made
            continue
        seen, rng = fit.optimum.problem.observations, stream(request.seed, f"backtest {origin}")
        later = table.iloc[origin + 1 : scored[-1] + 1]
        summed = within_four_weeks(later)
        coming = later.iloc[: max(AHEAD, summed)].assign(origin=table["end"].iloc[origin])
        coming["horizon"] = np.arange(1, len(coming) + 1)
        paths = [Ensemble(fit, coming).cases(rng), baseline_paths(seen, coming, rng)]
        if pools:
            with suppress(InputError):  # alone, its counts may be too few to fit
                alone = estimate(known, model, asked, draws=DRAWS, rough=True)
                paths.append(Ensemble(alone, coming).cases(rng))
        parts.append(_scores(coming[:AHEAD], *(each[:, :AHEAD] for each in paths)))
        if summed and _four_weeks_are_over(seen, later):
            totals.append(_scores_of_total(coming[:summed], *paths))
    scores, of_totals = _joined(parts), _joined(totals)
    (relative, coverage), (total_relative, total_coverage) = _skill(scores), _skill(of_totals)
    notices = [ForecastCode.NO_BACKTEST()] if relative is None else []
    if relative and relative > 1:
        notices.append(ForecastCode.LOST_BACKTEST(relative=relative))
    if (against_separate := _against_separate(scores)) and against_separate > CLEARLY_WORSE:
        notices.append(PoolCode.POOLING_LOST_BACKTEST(excess=against_separate - 1))
    return Backtest(
        tables={"backtest": scores, "backtest_total": of_totals},
        notices=notices,
        relative_wis=relative,
        coverage_90=coverage,
        total_relative_wis=total_relative,
        total_coverage_90=total_coverage,
        pooled_over_separate=against_separate,
    )


def _scores(
    targets: pd.DataFrame,
    paths: np.ndarray,
    baseline: np.ndarray,
    separate: np.ndarray | None = None,
) -> pd.DataFrame:
    """A row for each target, from our paths and the baseline's (path, target)."""
    ours, flat = (np.quantile(each, QUANTILES, axis=0).T for each in (paths, baseline))
    observed = targets[CASES].to_numpy()
    columns = (
        *(targets[name] for name in ("origin", "horizon", "end")),
        observed,
        *(ours[:, QUANTILES.index(level)] for level in (0.5, 0.05, 0.95)),
        weighted_interval_score(observed, ours),
        weighted_interval_score(observed, flat),
    )
    scores = pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
    if separate is not None:
        alone = np.quantile(separate, QUANTILES, axis=0).T
        scores["separate_wis"] = weighted_interval_score(observed, alone)
    return scores


def _against_separate(scores: pd.DataFrame) -> float | None:
    if "separate_wis" not in scores or not (separate := scores["separate_wis"]).sum():
        return None
    return scores["wis"][separate.notna()].sum() / separate.sum()


def _scores_of_total(targets: pd.DataFrame, *paths: np.ndarray) -> pd.DataFrame:
    total = targets.tail(1).assign(**{CASES: targets[CASES].sum(skipna=False)})
    return _scores(total, *(each[:, : len(targets)].sum(axis=1)[:, None] for each in paths))


def _four_weeks_are_over(seen: Observations, later: pd.DataFrame) -> bool:
    usual = within_four_weeks(next_periods(seen, TOTAL_DAYS))
    return len(later) > within_four_weeks(later) or len(later) >= usual


def _joined(parts: list[pd.DataFrame]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame(columns=COLUMNS)
    return pd.concat(parts, ignore_index=True).dropna(subset="observed")


def _skill(scores: pd.DataFrame) -> tuple[float | None, float | None]:
    """The summed score over the baseline's, and how often 90% intervals held."""
    if scores.empty or not scores["baseline_wis"].sum():
        return None, None
    held = scores["observed"].between(scores["low"], scores["high"]).mean()
    return scores["wis"].sum() / scores["baseline_wis"].sum(), held

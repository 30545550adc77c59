"""Figures of the counts: with the fit, with earlier forecasts, and with the coming ones. And Rt."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES
from poxfit.language import later, say, spaced, term
from poxfit.notices import sentences
from poxfit.observation.roles import FITTED, POOLED
from poxfit.report import wording
from poxfit.report.charts import curve
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import BLUE, GREY, INK, ORANGE, PALE_BLUE, RED, pale
from poxfit.report.charts.ticks import days
from poxfit.report.figures.sheets import sheet
from poxfit.report.results import Results
from poxfit.tables import days_in

FAINT = pale(BLUE, 0.1)
RECENT_PERIODS = 16
_REPORTS = {
    INK: later("reported"),
    GREY: later("fitted as one with its neighbour"),
    RED: later("not fitted"),
}


def _drawn_per(results: Results) -> tuple[float, bool]:
    """The first and the last period may be cut short without making the rest unalike."""
    lengths = [each.days for each in results.reading.counts.periods if each.start]
    return curve.drawn_per(lengths[1:-1] if len(lengths) > 4 else lengths or [7])


def _placed(
    results: Results, series: str, rows: pd.DataFrame, counts: Sequence[str]
) -> list[np.ndarray]:
    """Where each period stands, and then its `counts` as they are drawn."""
    ends, numbers = days(rows["end"]), rows[counts].to_numpy(float).T
    if curve.is_prevalence(results, series):
        return [ends, *numbers]
    (per, alike), lengths = _drawn_per(results), days_in(rows).to_numpy()
    return [ends - (lengths - 1) / 2, *(numbers if alike else numbers * per / lengths)]


def _title(results: Results, series: str) -> str:
    return curve.counts_title(results, series, _drawn_per(results)[0])


def _colours(rows: pd.DataFrame) -> np.ndarray:
    return rows["role"].map({FITTED: INK, POOLED: GREY}).fillna(RED).to_numpy()


def _fitted(title: str, r2: float | None, colours: np.ndarray, columns: list[np.ndarray]) -> Chart:
    """`columns` are the days, reports and fit, the curves' band, and any band of reports."""
    chart = Chart(title if r2 is None else f"{title} (R² {wording.r_squared(r2)})")
    x, observed, fitted, low, high, *of_reports = columns
    if of_reports:
        chart.band(x, of_reports[0], of_reports[1], FAINT)
    chart.band(x, low, high)
    chart.line(x, fitted, BLUE)
    for colour in _REPORTS:
        chart.dots(x, np.where(colours == colour, observed, np.nan), colour)
    return chart.frame_days()


def fit(results: Results) -> Sheet | None:
    table, panels = results.table("fitted"), []
    totals = table.groupby("series", sort=False)["observed"].sum()
    # A row of zeros says nothing. A level has no running total beside it, so levels come last.
    shown = [series for series, total in totals.items() if total] or totals.index[:1]
    for series in sorted(shown, key=results.is_level):
        rows, r2 = results.series(series), results.fit.r2[series]
        counts = ["observed", "fitted", "low", "high", "count_low", "count_high"]
        columns = _placed(results, series, rows, counts)
        panels.append(_fitted(_title(results, series), r2.per_period, _colours(rows), columns))
        if not results.is_level(series):
            so_far = wording.capital(say("{series} so far", series=spaced(series)))
            sums = rows[["observed_total", "fitted_total", "total_low", "total_high"]]
            columns = [days(rows["end"]), *sums.to_numpy(float).T]
            panels.append(_fitted(so_far, r2.cumulative, _colours(rows), columns))
    keys = {say(words): it for it, words in _REPORTS.items() if it in _colours(table)}
    keys |= {say("fit"): BLUE, say("95% of curves"): PALE_BLUE, say("95% of reports"): FAINT}
    note = say("Each count stands in the middle of its period.")
    if empty := [term(series) for series in totals.index if series not in shown]:
        note += " " + say("No {series:or} were reported.", series=empty)
    return sheet(results, say("reported counts and the fit"), panels, keys, note)


def rt(results: Results) -> Sheet | None:
    table = results.table("rt")
    if table["rt"].isna().all():
        return None
    chart, x = Chart(height=140), days(table["date"])
    chart.band(x, table["low"], table["high"])
    chart.line(x[[0, -1]], 1, INK, 0.8)
    chart.line(x, table["rt"], BLUE)
    chart.frame_days(most_dates=8)
    keys = {"Rt": BLUE, say("95% interval"): PALE_BLUE}
    if fell := results.fit.rt.fell_below_1:
        chart.mark_day(fell, RED)
        keys[say("best fit falls below 1, {day}", day=wording.day(fell, short=True))] = RED
    note = say(
        "Above 1, each case infects more than one other. Rt is dated by the day of infection, "
        "so a change in it shows in the counts only later."
    )
    note = " ".join([note, *sentences(results.warnings("rt"))])
    return sheet(results, say("the reproduction number, by date of infection"), [chart], keys, note)


def forecast_series(results: Results) -> Sheet | None:
    """Of the series other than cases."""
    panels = []
    for series, rows in results.other_forecasts().items():
        chart = Chart(_title(results, series))
        x, median, low, high = _placed(results, series, rows, ["value", "low", "high"])
        chart.band(x, low, high)
        chart.line(x, median, BLUE)
        past = results.series(series).dropna(subset="start").tail(RECENT_PERIODS)
        x, observed = _placed(results, series, past, ["observed"])
        chart.dots(x, observed)
        panels.append(chart.frame_days())
    keys = {say("reported"): INK, say("median"): BLUE, say("95% range"): PALE_BLUE}
    note = say(
        "Each follows from the model, in runs whose cases are like those of the forecast. "
        "The back-test scores only the cases."
    )
    return sheet(results, say("forecast of the other series"), panels, keys, note)


def backtest(results: Results) -> Sheet | None:
    if (scores := results.table("backtest")).empty:
        return None
    cases = results.table("incidence").dropna(subset="reported")[["start", "end", "reported"]]
    tried = scores.merge(cases, left_on="target_end_date", right_on="end")
    x, median, low, high = _placed(results, CASES, tried, ["median", "low", "high"])
    # As steps, so that one period alone shows too.
    sides = x[:, None] + np.outer(days_in(tried), [-0.5, 0.5])
    chart, origins = Chart(_title(results, CASES)), tried.groupby("origin").indices.values()
    for own in origins:
        chart.band(sides[own].ravel(), low[own].repeat(2), high[own].repeat(2))
    for own in origins:
        chart.line(sides[own].ravel(), median[own].repeat(2), BLUE)
    x, reported = _placed(results, CASES, cases, ["reported"])
    chart.dots(x, reported)

    errors = Chart(say("Error"), x_label=say("periods ahead"))
    means = scores.groupby("horizon")[["wis", "baseline_wis"]].mean()
    for column, colour in (("baseline_wis", ORANGE), ("wis", BLUE)):
        errors.line(means.index, means[column], colour)
        errors.dots(means.index, means[column], colour)
    errors.frame((0.6, means.index.max() + 0.4), (0, 1.05 * means.max(axis=None) or 1))
    keys = {say("reported"): INK, say("past forecast"): BLUE, say("its 90% interval"): PALE_BLUE}
    keys[say("repeating the last count")] = ORANGE
    note = say(
        "Each forecast was fitted only to the counts before it. The error is the mean weighted "
        "interval score: lower is better."
    )
    return sheet(results, say("how past forecasts did"), [chart.frame_days(), errors], keys, note)

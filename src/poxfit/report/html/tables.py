"""The page's tables of the fit and the forecast, as text that is rounded for reading."""

import pandas as pd

from poxfit.counts.counts import STANDARD_SERIES
from poxfit.incidence.skill import Backtest
from poxfit.incidence.summaries import COMING
from poxfit.language import local_number, say, spaced, term, translated
from poxfit.report import wording
from poxfit.report.blocks import Cell, TableBlock
from poxfit.report.results import Results
from poxfit.report.wording import day, estimate, number, people, percent, share

MOST_PAST = 8  # rows; the downloads hold the rest


def goodness(results: Results) -> TableBlock:
    rows = [
        [term(series), wording.r_squared(r2.per_period), wording.r_squared(r2.cumulative)]
        for series, r2 in results.fit.r2.items()
        if r2.per_period is not None or r2.cumulative is not None
    ]
    return TableBlock([say("Series"), say("R² per period"), say("R² on running totals")], rows)


def rivals(summary: pd.DataFrame) -> list[TableBlock]:
    """For each set of fits to the same counts, the lowest AIC first."""
    compared = summary.dropna(subset="delta_aic").sort_values("delta_aic", kind="stable")
    groups: dict[str, list[dict[str, str]]] = {}
    for row in compared.itertuples():
        fits = " ".join(sorted([row.analysis, *row.compared_with.split()]))
        groups.setdefault(fits, []).append(
            {
                say("Analysis"): row.analysis,
                say("Model"): row.model,
                say("Loss"): row.loss,
                say("AIC above the best"): local_number(f"{row.delta_aic:,.1f}"),
                say("Back-test error"): number(row.relative_wis, 2),
                say("Counts in its 90% ranges"): percent(row.coverage_90),
                say("Not for decisions"): translated(row.disqualified),
            }
        )
    return [TableBlock.of(groups[fits]) for fits in sorted(groups)]


def meanings(results: Results) -> TableBlock:
    """What each series counts, if there is more than cases and deaths to tell apart."""
    parts, rows = results.model.stratification.parts, []
    fitted = [name for name in results.table("fitted")["series"].unique() if name not in parts]
    for name in fitted if set(fitted) - set(STANDARD_SERIES) else ():
        ends = results.series(name).dropna(subset="observed")["end"]
        span = say("{start} to {end}", start=day(ends.min(), True), end=day(ends.max(), True))
        is_level = results.is_level(name)
        how = say("there on a period's last day") if is_level else say("new in each period")
        rows.append([f"`{name}`", results.counted_by(name), how, span])
    return TableBlock([say("Series"), say("What it counts"), say("How"), say("Counts from")], rows)


def levels(results: Results) -> TableBlock:
    return TableBlock.of(
        {
            say("Series"): spaced(row.series),
            say("Group"): row.level if row.stratum else say("all"),
            say("Reported"): number(row.reported),
            say("Fitted (95% interval)"): people(row.fitted, row.low, row.high),
            say("Share reported"): row.stratum and share(row.reported_share),
            say("Share fitted"): row.stratum and share(row.share, row.share_low, row.share_high),
            say("Fitted per 100,000"): number(row.per_100000, 2),
        }
        for row in results.table("levels").itertuples()
    )


def forecast(results: Results) -> TableBlock:
    if not (results.situation and results.situation.coming):
        return TableBlock()
    ahead = results.rows("incidence", status=COMING)
    rows = [[day(row.end), people(row.value, row.low, row.high)] for row in ahead.itertuples()]
    return TableBlock([say("Period ending"), say("Reported cases (95% range)")], rows)


def forecast_series(results: Results) -> TableBlock:
    ends, rows = [], []
    for name, own in results.other_forecasts().items():
        ends = [day(end, short=True) for end in own["end"]]
        counts = (people(row.value, row.low, row.high) for row in own.itertuples())
        rows.append([wording.capital(results.counted_by(name)), *counts])
    return TableBlock([say("Period ending"), *ends], rows)


def skill(results: Results) -> TableBlock:
    if not results.done("backtest"):
        return TableBlock()
    found = results.of("backtest", Backtest)
    rows = [
        [name, number(error, 2), percent(coverage)]
        for name, error, coverage in (
            (say("Each period"), found.relative_wis, found.coverage_90),
            (say("The total of four weeks"), found.total_relative_wis, found.total_coverage_90),
        )
        if error is not None
    ]
    return TableBlock(
        [say("Forecast"), say("Back-test error"), say("Counts in its 90% ranges")], rows
    )


def turning_day(results: Results) -> str:
    """When Rt fell below 1, with the days between which its band did."""
    rt = results.fit.rt
    best = day(rt.fell_below_1)
    first, last = day(rt.fell_below_1_earliest), day(rt.fell_below_1_latest)
    if first == last:
        return best
    return say("{day} (between {first} and {last})", day=best, first=first, last=last)


def parameters(results: Results) -> TableBlock:
    """What was estimated comes first."""
    entries = sorted(results.fit.parameters.items(), key=lambda e: e[1].status == "fixed")
    return TableBlock.of(
        {
            say("Parameter"): name,
            say("Value (95% interval)"): estimate(entry.value, entry.low, entry.high),
            say("Unit"): term(entry.unit),
            say("Status"): Cell(
                say("not fitted, uncertain") if entry.uncertain else wording.status(entry.status),
                doubtful=entry.status in ("unidentified", "at_bound"),
            ),
            say("Meaning"): term(entry.about),
        }
        for name, entry in entries
        if entry.used
    )


def _fitted_on(stamp: str) -> str:
    return day(stamp[:10], short=True) if stamp else say("now")


def earlier_fits(results: Results) -> TableBlock:
    table = results.table("estimate_history")
    if table.empty or table["record"].nunique() < 2:
        return TableBlock()
    rows = []
    for record in table["record"].unique()[::-1][:MOST_PAST]:
        own = table[table["record"] == record]
        first, numbers = own.iloc[0], own.drop_duplicates("quantity").set_index("quantity")
        both = numbers.reindex(["r0", "rt"])[["value", "low", "high"]].to_numpy()
        cells = [_fitted_on(first["fitted_at"]), day(first["end"], True), number(first["cases"])]
        rows.append(cells + [wording.reproduction(*each) for each in both])
    return TableBlock([say("Fitted"), say("Data to"), say("Cases"), "R0", "Rt"], rows)


def earlier_forecasts(results: Results) -> TableBlock:
    outside = Cell(say("outside"), doubtful=True)
    return TableBlock.of(
        {
            say("Fitted"): _fitted_on(row.fitted_at),
            say("Period ending"): day(row.end, short=True),
            say("Forecast"): people(row.median, row.low, row.high),
            say("Reported"): number(row.observed),
            say("Its range"): say("inside") if row.covered_95 else outside,
        }
        for row in results.table("forecast_scores").tail(MOST_PAST).itertuples()
    )


def published(checks: pd.DataFrame) -> TableBlock:
    rows, differs = [], Cell(say("differs"), doubtful=True)
    for row in checks.fillna({"reason": ""}).itertuples():
        within, printed = row.test == "within", number(row.printed, 5)
        rows.append(
            {
                say("Claim"): row.what,
                say("Printed"): printed if within else f"{term(row.test)} {printed}",
                say("Computed"): number(row.computed, 5),
                say("Tolerance"): wording.amount(row.tolerance, "share") if within else "",
                say("Verdict"): say("agrees") if row.verdict == "agrees" else differs,
                say("Why it differs"): row.reason,
            }
        )
    return TableBlock.of(rows)

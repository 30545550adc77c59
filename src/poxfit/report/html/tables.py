"""The page's tables, as text that is rounded for reading."""

from dataclasses import dataclass

import pandas as pd

from poxfit.language import local_number, say, spaced, term, translated
from poxfit.report.results import Results
from poxfit.report.text import wording
from poxfit.report.text.wording import MISSING, day, estimate, number
from poxfit.tables import interval_columns

MOST_PAST = 8  # rows; the downloads hold the rest


class Doubtful(str):
    """A cell that should catch the eye."""


@dataclass(frozen=True)
class Table:
    head: list[str]
    rows: list[list[str]]

    def __bool__(self) -> bool:
        return bool(self.rows)

    def without_blank_columns(self) -> "Table":
        kept = [
            i for i in range(len(self.head)) if any(r[i] not in ("", MISSING) for r in self.rows)
        ]
        return Table([self.head[i] for i in kept], [[row[i] for i in kept] for row in self.rows])


def goodness(results: Results) -> Table:
    rows = [
        [term(series), wording.r_squared(r2.per_period), wording.r_squared(r2.cumulative)]
        for series, r2 in results.fit.r2.items()
        if r2.per_period is not None or r2.cumulative is not None
    ]
    return Table([say("Series"), say("R² per period"), say("R² on running totals")], rows)


def rivals(summary: pd.DataFrame) -> list[Table]:
    """For each set of fits to the same counts, the lowest AIC first."""
    head = [
        say("Analysis"),
        say("Model"),
        say("Loss"),
        say("AIC above the best"),
        say("Back-test error"),
        say("Counts in its 90% ranges"),
        say("Not for decisions"),
    ]
    compared = summary.dropna(subset="delta_aic").sort_values("delta_aic", kind="stable")
    groups = [
        " ".join(sorted([str(name), *others.split()]))
        for name, others in compared["compared_with"].items()
    ]
    tables = []
    for _, group in compared.groupby(pd.Series(groups, compared.index, dtype=str)):
        rows = [
            [
                *(str(name), row["model"], row["loss"], local_number(f"{row['delta_aic']:,.1f}")),
                *(number(row["relative_wis"], 2), wording.percent(row["coverage_90"])),
                translated(row["disqualified"]),
            ]
            for name, row in group.iterrows()
        ]
        tables.append(Table(head, rows).without_blank_columns())
    return tables


def levels(results: Results) -> Table:
    def share(row: pd.Series) -> str:
        value, low, high = map(wording.percent, row[interval_columns("share")])
        return (
            value
            if low == high or pd.isna(row["share_low"])
            else wording.with_ends(value, low, high)
        )

    rows = [
        [
            *(spaced(row["series"]), row["level"], number(row["reported"])),
            estimate(row["fitted"], row["low"], row["high"], people=True),
            *((wording.percent(row["reported_share"]), share(row)) if row["stratum"] else ("", "")),
            number(row["per_100000"], 2),
        ]
        for _, row in results.table("levels").iterrows()
    ]
    head = [
        say("Series"),
        say("Level"),
        say("Reported"),
        say("Fitted (95% interval)"),
        say("Share reported"),
    ]
    return Table(
        [*head, say("Share fitted"), say("Fitted per 100,000")], rows
    ).without_blank_columns()


def forecast(results: Results) -> Table:
    rows = [
        [
            day(end),
            wording.forecast(row),
            wording.between(*wording.rounded(*row[[0.5, 0.25, 0.75]], people=True)[1:]),
        ]
        for end, row in results.forecast.iterrows()
    ]
    return Table([say("Period ending"), say("Reported cases (95% range)"), say("50% range")], rows)


def _effort(row: pd.Series) -> str:
    is_share = row["unit"] == "share"
    scale, unit = (100, local_number("%")) if is_share else (1, f" {term(row['unit'])}")
    if row["verdict"] == "not enough":
        return say("not enough, even at {effort}", effort=number(scale * row["most"]) + unit)
    if row["verdict"] != "enough":
        return say("already below 1")
    value, low, high = wording.rounded(*(scale * row[interval_columns("effort")]))
    if high == MISSING:
        share = wording.percent(1 - row["chance"])
        return say(
            "{effort}; no effort is enough in {share} of draws", effort=value + unit, share=share
        )
    return wording.with_ends(value + unit, low, high + unit * is_share)


def least_effort(results: Results) -> Table:
    table = results.table("least_effort")
    if table.empty:
        return Table([], [])
    moments = table.drop_duplicates("when")
    head = [
        say("On {day} (R {r:.2f})", day=day(row.date, short=True), r=row.r)
        for row in moments.itertuples()
    ]
    rows = [
        [spaced(str(lever)), *(_effort(row) for _, row in own.iterrows())]
        for lever, own in table.groupby("lever", sort=False)
    ]
    return Table([say("Lever"), *head], rows)


def parameters(results: Results) -> Table:
    """What was estimated comes first."""
    entries = sorted(results.fit.parameters.items(), key=lambda e: e[1].status == "fixed")
    rows = []
    for name, entry in entries:
        status = say("not fitted, uncertain") if entry.uncertain else wording.status(entry.status)
        if entry.status in ("unidentified", "at_bound"):
            status = Doubtful(status)
        value = estimate(entry.value, entry.low, entry.high)
        rows.append([name, value, term(entry.unit), status, term(entry.about)])
    head = [
        say("Parameter"),
        say("Value (95% interval)"),
        say("Unit"),
        say("Status"),
        say("Meaning"),
    ]
    return Table(head, rows).without_blank_columns()


def _fitted_on(stamp: str) -> str:
    return day(stamp[:10], short=True) if stamp else say("now")


def earlier_fits(results: Results) -> Table:
    head = [say("Fitted"), say("Data to"), say("Cases"), "R0", "Rt"]
    table = results.table("estimate_history")
    if table.empty or table["record"].nunique() < 2:
        return Table(head, [])
    rows = []
    for record in table["record"].unique()[::-1][:MOST_PAST]:
        own = table[table["record"] == record]
        first, numbers = own.iloc[0], own.drop_duplicates("quantity").set_index("quantity")
        both = numbers.reindex(["r0", "rt"])[["value", "low", "high"]].to_numpy()
        cells = [_fitted_on(first["fitted_at"]), day(first["end"], True), number(first["cases"])]
        rows.append(cells + [estimate(*each, threshold=1) for each in both])
    return Table(head, rows)


def earlier_forecasts(results: Results) -> Table:
    rows = [
        [
            _fitted_on(row.fitted_at),
            day(row.end, short=True),
            estimate(row.median, row.low, row.high, people=True),
            number(row.observed),
            say("inside") if row.covered_95 else Doubtful(say("outside")),
        ]
        for row in results.table("forecast_scores").tail(MOST_PAST).itertuples()
    ]
    return Table(
        [say("Fitted"), say("Period ending"), say("Forecast"), say("Reported"), say("Its range")],
        rows,
    )


def published(checks: pd.DataFrame) -> Table:
    rows = []
    for row in checks.fillna({"reason": ""}).itertuples():
        within = row.test == "within"
        printed = number(row.printed, 5) if within else f"{term(row.test)} {number(row.printed, 5)}"
        tolerance = number(100 * row.tolerance) + local_number("%") if within else ""
        verdict = say("agrees") if row.verdict == "agrees" else Doubtful(say("differs"))
        rows.append([row.what, printed, number(row.computed, 5), tolerance, verdict, row.reason])
    head = [
        say("Claim"),
        say("Printed"),
        say("Computed"),
        say("Tolerance"),
        say("Verdict"),
        say("Why it differs"),
    ]
    return Table(head, rows).without_blank_columns()

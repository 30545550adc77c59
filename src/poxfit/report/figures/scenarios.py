"""Figures of scenarios: their curves, what they avert and cost, effort by date, and beds."""

from itertools import pairwise

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, DEATHS, STANDARD_SERIES
from poxfit.interventions.settings import BASELINE
from poxfit.language import local_number, say, spaced, term, translated
from poxfit.report import wording
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import BLUE, GREY, ORANGE, PALE_GREY, PALETTE, RED, pale
from poxfit.report.charts.measures import coloured, courses
from poxfit.report.charts.ticks import days
from poxfit.report.figures.sheets import sheet
from poxfit.report.results import Results
from poxfit.report.sections import beds
from poxfit.report.sections.measures import outlook
from poxfit.tables import interval_columns

WIDE = 10  # times the largest median: a longer interval calls for a log scale


def _ranked(results: Results) -> list[str]:
    """The scenarios, by what they avert."""
    if (rows := results.rows("scenarios", outcome=results.scenarios.outcome)).empty:
        return []
    names = rows.sort_values("averted", ascending=False, kind="stable")["scenario"]
    return [name for name in names if name != BASELINE]


def _note(results: Results, *sentences: str) -> str:
    return " ".join([*sentences, outlook(results.scenarios)])


def _keys(colours: dict[str, str]) -> dict[str, str]:
    return {wording.shorten(spaced(name), 50): colour for name, colour in colours.items()}


def curves(results: Results) -> Sheet | None:
    if not (ranked := _ranked(results)) or (table := results.table("scenario_curves")).empty:
        return None
    # The long past before any scenario starts would squeeze the part that differs.
    begins = min(results.table("scenario_summary")["from"].min(), results.end)
    first = begins - max(results.horizon - begins, pd.Timedelta(weeks=4)) / 2
    series = dict(list(table[table["date"] >= first].groupby(["outcome", "measure"], sort=False)))
    colours, judged = coloured(ranked), results.scenarios.outcome or CASES
    titles = {
        (judged, "per_week"): wording.per(judged, 7),
        (judged, "averted"): wording.averted(judged),
        (DEATHS, "total"): say("Reported deaths so far"),
        **{key: "Rt" if key[0] == "rt" else term(key[0]) for key in series if key[1] == "level"},
    }
    panels = []
    for key in filter(series.__contains__, titles):
        banded = ranked[0] if key[1] == "averted" else BASELINE
        chart = courses(wording.capital(titles[key]), series[key], colours, banded)
        panels.append(chart.frame_days())
        chart.mark_day(results.end)
    note = say(
        "Lines are medians, also for the past; the baseline hides those close to it. Bands "
        "are 95% intervals: grey for the baseline, blue for the scenario that averts most."
    )
    if len(ranked) > len(PALETTE):
        note += " " + say("The {n} that avert most are shown.", n=len(PALETTE))
    keys = _keys(colours) | {say("end of the data"): GREY}
    title = say("the outbreak under each scenario")
    return sheet(results, title, panels, keys, _note(results, note))


def _along(results: Results, outcome: str, names: list[str]) -> tuple[np.ndarray, Chart]:
    """Where on an axis the medians, lows and highs of what is averted lie, and a chart with it.

    Where the intervals are so long that all medians would touch 0, it is a log scale from there.
    """
    rows = results.rows("scenarios", outcome=outcome).set_index("scenario").reindex(names)
    numbers = rows[interval_columns("averted")].to_numpy(float).T
    largest, reach = np.nanmax([1, *numbers[0]]), np.nanmax([1, *np.abs(numbers).flat])
    is_wide, unit = reach > WIDE * largest, 10.0 ** (int(np.log10(largest)) - 1)
    at = np.arcsinh(numbers / unit) if is_wide else numbers
    ends = 1.05 * np.nanmin([0, *at.flat]), 1.05 * np.nanmax([1, *at.flat])
    if not is_wide:
        return at, Chart(x_range=ends)
    marked = [0, *unit * 10.0 ** np.arange(1, np.log10(reach / unit) + 1)]
    ticks = [(np.arcsinh(each / unit), wording.number(each)) for each in marked]
    ticks = [each for each in ticks if each[0] <= ends[1]]
    return at, Chart(x_label=say("log scale"), x_range=ends, x_ticks=ticks)


def averted(results: Results) -> Sheet | None:
    if not (names := _ranked(results)):
        return None
    table, y = results.table("scenarios"), np.arange(len(names))
    starts = results.table("scenario_summary").set_index("scenario")["from"].reindex(names)
    colours = np.where(starts <= results.end, ORANGE, BLUE)
    panels: list[Chart] = []
    for outcome in filter(set(table["outcome"]).__contains__, (*STANDARD_SERIES, "infections")):
        at, chart = _along(results, outcome, names)
        chart.title = wording.output_name(outcome)
        chart.line(0, (-0.6, len(names) - 0.4), GREY, 0.8)
        for colour in (BLUE, ORANGE):
            median, low, high = np.where(colours == colour, at, np.nan)
            chart.segments(low, y, high, y, colour, 0.9)
            chart.dots(median, y, colour)
        panels.append(chart.frame_rows(chart.x_range, list(map(spaced, names)), not panels))
    keys = {say("starts after the data"): BLUE, say("looking back"): ORANGE}
    cautions = (
        say("On {series}: {remark}", series=term(row.outcome), remark=translated(row.note))
        for row in table[table["note"] != ""].drop_duplicates(["outcome", "note"]).itertuples()
    )
    note = _note(results, say("Median and 95% interval."), *cautions)
    title = say("what is averted by {end}", end=wording.day(results.horizon))
    keys = {words: colour for words, colour in keys.items() if colour in colours}
    return sheet(results, title, panels, keys, note, 3)


def cost_effect(results: Results) -> Sheet | None:
    summary = results.table("scenario_summary")
    if summary.empty or (priced := summary.dropna(subset="cost").set_index("scenario")).empty:
        return None
    colours, panels = dict(zip(priced.index, PALETTE, strict=False)), []
    for outcome in STANDARD_SERIES:
        if results.rows("scenarios", outcome=outcome).empty:
            continue
        at, chart = _along(results, outcome, list(colours))
        chart.title = say("Cost, against {outcome} averted", outcome=spaced(outcome))
        for (median, low, high), (name, colour) in zip(at.T, colours.items(), strict=True):
            cost, *ends = priced.loc[name, interval_columns("cost")]
            chart.line((low, high), cost, colour, 0.9)
            chart.line(median, ends, colour, 0.9)
            chart.dots(median, cost, colour)
        chart.height, most = 140, 1.08 * priced["cost_high"].max() or 1
        panels.append(chart.frame(chart.x_range, (0, most)))
    note = _note(results, say("Medians and 95% intervals; lower and further right is better."))
    title = say("cost against effect by {end}", end=wording.day(results.horizon))
    return sheet(results, title, panels, _keys(colours), note)


def _cell_edges(centres: np.ndarray) -> np.ndarray:
    half = np.ptp(centres) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return np.linspace(centres[0] - half, centres[-1] + half, len(centres) + 1)


def effort_by_start(results: Results) -> Sheet | None:
    if (table := results.table("effort_by_start")).empty:
        return None
    limits = (-1, 1, 5, 10, 25, 50, 75)  # percent
    bands = [local_number(f"{low}–{high}%") for low, high in pairwise(limits[1:])]
    labels = [say("more"), say("under 1%"), *bands, say("over 75%")]
    colours = [RED, "#F2F2F2", *(pale(BLUE, strength) for strength in np.linspace(0.15, 1, 6))]
    panels = []
    for lever, rows in table.groupby("lever", sort=False):
        # A lever that leaves cases within the palest shade, as care does, is judged by deaths.
        moved = rows["outcome"][rows["averted_percent"].abs() > 1]
        outcome = DEATHS if set(moved) == {DEATHS} else rows["outcome"].iloc[0]
        cells = rows[rows["outcome"] == outcome].drop_duplicates(["effort", "start"])
        shares = cells.pivot(index="effort", columns="start", values="averted_percent")
        unit = rows["unit"].iloc[0]
        scale, up = (100, "%") if unit == "share" else (1, term(unit))
        title = f"{spaced(str(lever))}, {up}" + (f" ({term(outcome)})" if outcome == DEATHS else "")
        chart = Chart(title, 80, say("first day"))
        x, y = _cell_edges(days(shares.columns)), _cell_edges(scale * shares.index.to_numpy())
        chart.cells(x, y, np.where(shares.isna(), -1, np.digitize(shares, limits)), colours)
        panels.append(chart.frame_days((y[0], y[-1]), most_dates=3))
        chart.mark_day(results.end, ORANGE)
    note = say(
        "Share of all reported cases or deaths, from time 0 to the horizon, that one lever averts "
        "if it starts on that date and stays on. Best fit only. Red: over 1% more, as when a "
        "lever only puts a wave off."
    )
    keys = dict(zip(labels, colours, strict=True)) | {say("end of the data"): ORANGE}
    return sheet(results, say("how much effort, and how early"), panels, keys, note, 3)


def capacity(results: Results) -> Sheet | None:
    ranked = results.table("capacity").sort_values("peak", kind="stable")["scenario"].unique()
    colours, panels = coloured([name for name in ranked if name != BASELINE]), []
    for row in results.rows("capacity", scenario=BASELINE).itertuples():
        rows, past = results.rows("capacity_curves", series=row.series), results.series(row.series)
        first, last = rows["date"].min(), rows["date"].max()
        past = past[past["end"] >= first - (last - first) / 3]
        need = courses(wording.capital(results.counted_by(row.series)), rows, colours, BASELINE)
        need.line(days([first, last]), row.capacity, GREY)
        need.dots(days(past["end"]), past["observed"])
        title = say("Chance of being over capacity that day (%)")
        risk = courses(title, rows.assign(value=100 * rows["chance_over"]), colours, None)
        panels += [need.frame_days(), risk.frame_days((0, 100))]
    keys = _keys(colours) | {say("95% for the baseline"): PALE_GREY, say("capacity"): GREY}
    note = say(
        "Lines are each day's median, and dots are reports. Runs peak on different days, so the "
        "peak need in the table is higher than these lines. Nobody is taken to be turned away."
    )
    finding = " ".join(beds.need_and_capacity(results))
    return sheet(results, say("need against capacity"), panels, keys, note, finding=finding)

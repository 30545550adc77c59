"""Figures of what drives the results: PRCC, its course over time, Sobol indices, R0 contours."""

from itertools import pairwise

import numpy as np
import pandas as pd
from contourpy import contour_generator

from poxfit.language import say, term
from poxfit.report import wording
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import BLUE, GREY, INK, ORANGE, PALE_GREY, PALETTE, RED, SKY, pale
from poxfit.report.charts.drawing import Mark, closed
from poxfit.report.charts.ticks import days, number_ticks
from poxfit.report.figures.sheets import sheet
from poxfit.report.results import Results
from poxfit.sensitivity.settings import DUMMY

MOST_OUTPUTS = 6
NOISE, UNSURE = pale(ORANGE, 0.45), "#B8B8B8"


def _outputs(table: pd.DataFrame) -> list[str]:
    """Infections rank much as cases do, so they give way to the other outputs."""
    return [name for name in table["output"].unique() if name != "infections"] or ["infections"]


def _by_size(table: pd.DataFrame, column: str, outputs: list[str]) -> list[str]:
    rows = table[table["output"].isin(outputs) & (table["parameter"] != DUMMY)]
    sizes = rows[column].abs().groupby(rows["parameter"], sort=False).max()
    return list(sizes.sort_values(ascending=False, kind="stable").index)


def _leaders(table: pd.DataFrame, column: str, outputs: list[str]) -> str:
    leaders = []
    for each in outputs:
        output, names = wording.output_name(each), _by_size(table, column, [each])[:2]
        leaders.append(say("{output}: {names:and}", output=output, names=names))
    return say("The strongest are, for {leaders:;}.", leaders=leaders)


def prcc(results: Results) -> Sheet | None:
    if (table := results.table("prcc")).empty:
        return None
    # Of the scenarios, those that avert most get the room that is left.
    gains = results.rows("scenarios", outcome="cases").to_dict("records")
    averts = {f"averted_{row['scenario']}": row["averted"] for row in gains}
    every = sorted(_outputs(table), key=lambda it: (it.startswith("averted_"), -averts.get(it, 0)))
    outputs = every[:MOST_OUTPUTS]
    names, columns = [*_by_size(table, "prcc", outputs), DUMMY], 2 if len(outputs) == 4 else 3
    panels, y = list[Chart](), np.arange(len(names))
    for output in outputs:
        rows = results.rows("prcc", output=output).set_index("parameter").reindex(names)
        colours = np.where(rows["prcc"] > 0, RED, BLUE)
        colours[~rows["above_noise"].eq(True)] = UNSURE
        colours[rows["monotone"].eq(False)] = PALE_GREY
        floor = np.nan_to_num(rows.loc[DUMMY, ["low", "high"]].abs().max())
        chart = Chart(wording.output_name(output))
        chart.boxes((-floor, floor), (-1, len(names)), NOISE)
        for colour in (RED, BLUE, UNSURE, PALE_GREY):
            chart.bars(rows["prcc"].where(colours == colour), y, 0.66, colour)
        chart.segments(rows["low"], y, rows["high"], y, INK, 0.9)
        panels.append(chart.frame_rows((-1, 1), names, named=len(panels) % columns == 0))
    keys = {say("raises"): RED, say("lowers"): BLUE, say("may be chance"): UNSURE}
    keys |= {say("not monotone: misleads"): PALE_GREY, say("noise floor"): NOISE}
    note = say(
        "Partial rank correlation, with 95% intervals. The noise floor spans the interval of "
        "dummy, a parameter that the model never sees."
    )
    if len(every) > len(outputs):
        note += " " + say("The other outputs are in prcc.csv.")
    title = say("what drives the results (PRCC)")
    return sheet(results, title, panels, keys, note, columns, _leaders(table, "prcc", outputs))


def prcc_over_time(results: Results) -> Sheet | None:
    if (table := results.table("prcc_over_time")).empty:
        return None
    there = list(table["output"].unique())
    outputs = [name for name in ("cases", "new_cases", "deaths") if name in there] or there[:3]
    colours = dict(zip(_by_size(table, "prcc", outputs), PALETTE, strict=False)) | {DUMMY: GREY}
    panels = []
    for output in outputs:
        title = wording.output_name(output)
        title = say("{series} so far", series=title) if output in ("cases", "deaths") else title
        chart = Chart(title)
        for name, colour in colours.items():
            rows = results.rows("prcc_over_time", output=output, parameter=name)
            chart.band(days(rows["date"]), rows["low"], rows["high"], pale(colour))
            chart.line(days(rows["date"]), rows["prcc"], colour)
        chart.marks.sort(key=lambda mark: mark.kind == "line")  # so that no band hides one
        panels.append(chart.frame_days((-1, 1), most_dates=3))
    note = say("The PRCC of the strongest parameters and the dummy, with 95% intervals.")
    title = say("what drives the results, over time")
    return sheet(results, title, panels, colours, note, 3, _leaders(table, "prcc", outputs))


def sobol(results: Results) -> Sheet | None:
    if (table := results.table("sobol")).empty:
        return None
    outputs = _outputs(table)[:3]
    names, panels = _by_size(table, "total", outputs), list[Chart]()
    for output in outputs:
        rows = results.rows("sobol", output=output).set_index("parameter").reindex(names)
        chart = Chart(wording.output_name(output))
        for kind, shift, colour in (("first", -0.2, BLUE), ("total", 0.2, SKY)):
            y = np.arange(len(names)) + shift
            chart.bars(rows[kind], y, 0.38, colour)
            chart.segments(rows[f"{kind}_low"], y, rows[f"{kind}_high"], y, INK, 0.9)
        panels.append(chart.frame_rows((-0.1, 1.2), names, named=not panels))
    keys = {say("alone (first order)"): BLUE, say("with interactions (total)"): SKY}
    note = say(
        "Share of each output's variance, with 95% intervals. Estimates can stray outside 0 to 1."
    )
    title = say("shares of the variance (Sobol)")
    return sheet(results, title, panels, keys, note, 3, _leaders(table, "total", outputs))


def draw_contours(chart: Chart, x: np.ndarray, y: np.ndarray, r0: np.ndarray) -> dict[str, str]:
    """Gives their key. `r0` is (y, x), and not the same throughout."""
    contours = contour_generator(x, y, np.ma.masked_invalid(r0), fill_type="OuterOffset")
    # A corner where R0 soars would leave one colour for all the rest.
    least, most, top = np.quantile(r0[np.isfinite(r0)], [0, 0.97, 1])
    ticks = number_ticks(least, most if most > least else top, 8)
    inner, keys = [at for at, _ in ticks if least < at < top], {}
    for index, (low, high) in enumerate(pairwise([least, *inner, top])):
        colour = pale(BLUE, (index + 0.5) / (len(inner) + 1))
        parts = zip(*contours.filled(low, high), strict=True)
        rings = (ring for points, cuts in parts for ring in np.split(points, cuts[1:-1]))
        chart.add(Mark("area", closed(rings), colour))
        keys[wording.between(wording.number(low), wording.number(high))] = colour
    for each in contours.lines(1):
        chart.add(Mark("line", np.asarray(each), RED, 2))
        keys["R0 = 1"] = RED
    return keys


def r0_contour(results: Results) -> Sheet | None:
    if (table := results.table("r0_contour")).empty:
        return None
    surface = table.drop_duplicates(["x", "y"]).pivot(index="y", columns="x", values="r0")
    if min(surface.shape) < 2 or table["r0"].nunique() < 2:
        return None
    x, y = surface.columns.to_numpy(), surface.index.to_numpy()
    chart = Chart(height=190)
    keys = draw_contours(chart, x, y, surface.to_numpy())
    names = [table[f"{axis}_parameter"].iloc[0] for axis in "xy"]
    across, up = (results.fit.parameters.get(name) for name in names)
    if across and up:
        chart.dots(across.value or 0, up.value or 0, ORANGE, 8)
        keys[say("fitted values")] = ORANGE
    chart.x_label, chart.y_label = (
        wording.shorten(f"{name} ({term(entry.unit)})" if entry and entry.unit else name, 50)
        for name, entry in zip(names, (across, up), strict=True)
    )
    note = say("All other parameters are as fitted.")
    return sheet(results, say("R0 over two parameters"), [chart.frame_tightly()], keys, note)

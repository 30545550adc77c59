"""The course of the outbreak under each measure."""

from collections.abc import Mapping, Sequence
from datetime import timedelta

import pandas as pd

from poxfit.interventions.result import ScenarioResult
from poxfit.interventions.settings import BASELINE
from poxfit.language import say, spaced
from poxfit.report import wording
from poxfit.report.charts.chart import HEADROOM, Chart
from poxfit.report.charts.colours import INK, PALE_BLUE, PALE_GREY, PALETTE
from poxfit.report.charts.curve import range_key
from poxfit.report.charts.ticks import days
from poxfit.tables import typed

MOST_IN_THE_BRIEF = 5
MARGIN = timedelta(weeks=4)  # before the measures, and after the weeks that their figures are of


def coloured(names: Sequence[str]) -> dict[str, str]:
    """The baseline, and as many of these as there are colours."""
    return {BASELINE: INK} | dict(zip(names, PALETTE, strict=False))


def courses(
    title: str, rows: pd.DataFrame, colours: Mapping[str, str], banded: str | None
) -> Chart:
    """A line for each scenario, with the baseline's on top, and the 95% range of one."""
    chart, of = Chart(title), dict(list(rows.groupby("scenario")))
    if banded in of:
        own, colour = of[banded], PALE_GREY if banded == BASELINE else PALE_BLUE
        chart.band(days(own["date"]), own["low"], own["high"], colour)
    for name in reversed([name for name in colours if name in of]):
        chart.line(days(of[name]["date"]), of[name]["value"], colours[name])
    return chart


def scenario_curves(result: ScenarioResult, names: Sequence[str], height: float) -> Chart | None:
    """With no new measure, and under the first few of these. The band is the first one's."""
    table, names = typed(result.tables["scenario_curves"]), names[:MOST_IN_THE_BRIEF]
    shown = [each for each in result.weighed if each.measure.name in names]
    if table.empty or not shown or not result.outcome:
        return None
    first = min(each.measure.first for each in shown) - MARGIN
    last = result.soon + MARGIN if result.soon and shown[0].share_soon else result.horizon
    rows = table[table["date"].between(pd.Timestamp(first), pd.Timestamp(last))]
    rows = rows[(rows["outcome"] == result.outcome) & (rows["measure"] == "per_week")]
    rows = rows.dropna(subset=["value", "low", "high"])
    if rows["date"].nunique() < 2:
        return None
    colours, weekly = coloured(names), wording.per(result.outcome, 7)
    rows = rows[rows["scenario"].isin(colours)]
    title = say("{title}, with and without each measure", title=weekly)
    chart = courses(title, rows, colours, names[0])
    likely, reach = rows["value"].max(), rows["high"][rows["scenario"] == names[0]].max()
    start, end = days(rows["date"].agg(["min", "max"]))
    chart.frame_counts((start, end), end, max(likely, min(HEADROOM * likely, reach)))
    best, *others = ((wording.shorten(spaced(name), 24), colours[name]) for name in names)
    chart.keys = [(say("no new measure"), INK), best, range_key(chart, reach), *others]
    chart.height = height
    chart.alt = say(
        "{title} up to {end}, with no new measure and under {measures:and}.",
        title=weekly,
        end=wording.day(rows["date"].max()),
        measures=list(map(spaced, names)),
    )
    return chart

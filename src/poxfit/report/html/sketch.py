"""A thumbnail of counts and forecast, small enough to repeat for every country."""

import numpy as np
import pandas as pd
from markupsafe import Markup

from poxfit.language import say
from poxfit.report.results import Results
from poxfit.report.text import wording
from poxfit.report.text.trust import can_forecast

PERIODS = 26
WIDTH, HEIGHT = 300, 80


def sketch(results: Results) -> tuple[Markup, str]:
    """Inline SVG, and a caption with its scale."""
    rows = results.cases.dropna(subset=["start", "observed"]).tail(PERIODS)
    if rows.empty:
        return Markup(), ""
    ahead = results.forecast if can_forecast(results) else results.forecast.iloc[:0]
    first, last = rows["start"].iloc[0], max([results.end, *ahead.index])
    largest = rows.loc[rows["observed"].idxmax()]  # as it was reported, before any scaling
    if days := results.common_days:
        rows = rows.assign(observed=rows["observed"] * days / rows["days"])
        ahead = ahead.div(ahead["days"] / days, axis=0)
    most = rows["observed"].max()
    top = max([most, 1, *ahead[0.5], *np.minimum(ahead[0.975], 2 * max(most, 2))])

    def x(day: pd.Timestamp, after: int = 0) -> str:
        return f"{WIDTH * ((day - first).days + after) / ((last - first).days + 1):.0f}"

    def y(count: float) -> str:
        return f"{(HEIGHT - 1) * (1 - min(count / top, 1)):.0f}"

    bars = "".join(
        f"M{x(start)} {HEIGHT}V{y(count)}H{x(end, 1)}V{HEIGHT}"
        for start, end, count in zip(rows["start"], rows["end"], rows["observed"], strict=True)
    )
    band = median = ""
    for before, (end, row) in zip([results.end, *ahead.index], ahead.iterrows(), strict=False):
        band += f"M{x(before, 1)} {y(row[0.025])}V{y(row[0.975])}H{x(end, 1)}V{y(row[0.025])}"
        median += f"M{x(before, 1)} {y(row[0.5])}H{x(end, 1)}"
    figures = {"span": results.drawn_per, "start": wording.day(first, short=True)}
    if results.common_days:
        caption = say(
            "Cases from {start}, drawn per {span} since periods differ. The largest report was "
            "{cases:,.0f} {within}.",
            cases=largest["observed"],
            within=wording.within(largest["days"]),
            **figures,
        )
    else:
        caption = say("Cases per {span} from {start}, at most {cases:,.0f}.", cases=most, **figures)
    if len(ahead):
        caption += " " + say("The forecast is in blue.")
    drawing = Markup(
        '<svg class="sketch" viewBox="0 0 {} {}" preserveAspectRatio="none" role="img" '
        'aria-label="{}"><path class="bars" d="{}"/><path class="band" d="{}"/>'
        '<path class="median" d="{}"/></svg>'
    )
    return drawing.format(WIDTH, HEIGHT, caption, bars, band, median), caption

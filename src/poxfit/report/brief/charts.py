"""The brief's two charts, as vector drawings. Lengths are in points."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from reportlab.graphics.charts.utils import find_good_grid
from reportlab.graphics.shapes import Circle, Drawing, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import Color

from poxfit.language import say
from poxfit.observation.roles import FITTED_ROLES
from poxfit.report.brief.layout import BLUE, FONT, GREY, INK, LIGHT, WIDTH
from poxfit.report.results import Results
from poxfit.report.text import wording
from poxfit.report.text.trust import can_forecast

DRAWN_DAYS, FEWEST_PERIODS = 182, 8
MOST_BARS, LONGEST_LABEL = 10, 34
BAND = Color(BLUE.red, BLUE.green, BLUE.blue, 0.2)


def _text(x: float, y: float, text: str, anchor: str = "start", colour: Color = INK) -> String:
    return String(x, y, text, fontName=FONT, fontSize=8.5, textAnchor=anchor, fillColor=colour)


def _round_ticks(top: float) -> list[float]:
    """Whole numbers from 0 to `top` or just over."""
    _, last, step = find_good_grid(0, max(top, 6))
    return np.arange(0, last + step / 2, step).round().tolist()


def counts_and_forecast(results: Results) -> Drawing:
    """Bars whose area is the count, so that a short period does not look like a fall."""
    rows = results.cases.dropna(subset=["start", "observed"])
    recent = int((rows["end"] > results.end - pd.Timedelta(days=DRAWN_DAYS)).sum())
    rows = rows.tail(max(recent, FEWEST_PERIODS))
    ahead = results.forecast if can_forecast(results) else results.forecast.iloc[:0]
    heights = rows["observed"] * _scale(results, rows["days"])
    quantiles = ahead[[0.025, 0.5, 0.975]].mul(_scale(results, ahead["days"]), axis=0)
    likely = max([heights.max(), *quantiles[0.5]])
    levels = _round_ticks(max([likely, *quantiles[0.975].clip(upper=3 * likely)]))
    first, last = rows["start"].iloc[0], max([results.end, *ahead.index])
    left, bottom, height = 46.0, 18.0, 175.0

    def x(day: pd.Timestamp, later: float = 0) -> float:
        return left + (WIDTH - left) * ((day - first).days + later) / ((last - first).days + 1)

    def y(count: float) -> float:
        return bottom + height * min(count / levels[-1], 1)

    chart = Drawing(WIDTH, bottom + height + 22)
    title = say("Reported cases per {period}", period=results.drawn_per)
    chart.add(_text(0, bottom + height + 12, title))
    for level in levels:
        chart.add(Line(left, y(level), WIDTH, y(level), strokeColor=LIGHT, strokeWidth=0.5))
        chart.add(_text(left - 4, y(level) - 3, wording.number(level), "end"))
    for row, count in zip(rows.itertuples(), heights, strict=True):
        width = 0.85 * (x(row.end, 1) - x(row.start))
        colour = GREY if row.role in FITTED_ROLES else LIGHT
        bar = Rect(x(row.start), bottom, width, y(count) - bottom, strokeColor=None)
        bar.fillColor = colour
        chart.add(bar)
    chart.add(_text(left, 4, wording.day(first, short=True)))
    chart.add(_text(WIDTH, 4, wording.day(last, short=True), "end"))
    if len(ahead):
        at = [x(end, 1 - days / 2) for end, days in ahead["days"].items()]
        low, median, high = (np.column_stack([at, list(map(y, quantiles[q]))]) for q in quantiles)
        band = np.vstack([low, high[::-1]]).ravel().tolist()
        chart.add(Polygon(band, fillColor=BAND, strokeColor=None))
        chart.add(PolyLine(median.ravel().tolist(), strokeColor=BLUE, strokeWidth=1.6))
        for point in median:
            chart.add(Circle(*point, 2, fillColor=BLUE, strokeColor=None))
        chart.add(_text(WIDTH, bottom + height + 12, say("Forecast, with its range"), "end", BLUE))
    return chart


def _scale(results: Results, days: pd.Series) -> pd.Series | float:
    return results.common_days / days if results.common_days else 1.0


def bars(title: str, rows: Sequence[tuple[str, tuple[float, float, float]]]) -> Drawing:
    """A bar for each named value, with a line for its range. A far end runs off the chart."""
    rows, left, step = rows[:MOST_BARS], 170.0, 15.0
    largest = max(value for _, (value, _, _) in rows)
    levels = _round_ticks(max(min(high, 3 * largest) for _, (_, _, high) in rows))

    def x(count: float) -> float:
        return left + (WIDTH - left - 24) * float(np.clip(count / levels[-1], 0, 1))

    top = 14 + step * len(rows)
    chart = Drawing(WIDTH, top + 16)
    chart.add(_text(0, top + 6, title))
    for level in levels:
        chart.add(Line(x(level), 12, x(level), top, strokeColor=LIGHT, strokeWidth=0.5))
        chart.add(_text(x(level), 2, wording.number(level), "middle"))
    for index, (name, (value, low, high)) in enumerate(rows):
        middle = top - step * (index + 0.5)
        label = name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…"
        chart.add(_text(left - 6, middle - 3, label, "end"))
        chart.add(Rect(left, middle - 4.5, x(value) - left, 9, fillColor=BLUE, strokeColor=None))
        chart.add(Line(x(low), middle, x(high), middle, strokeColor=INK, strokeWidth=0.8))
        if high > levels[-1]:
            chart.add(_text(x(high) + 2, middle - 3, "→"))
    return chart

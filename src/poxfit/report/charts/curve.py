"""The epidemic curve, with what is still to be reported and the forecast."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.incidence.incidence import Status
from poxfit.language import later, say
from poxfit.report import wording
from poxfit.report.charts.chart import HEADROOM, Chart
from poxfit.report.charts.colours import BLUE, GREY, INK, ORANGE, PALE_BLUE, RED
from poxfit.report.results import Results

LONGEST, FEWEST_PERIODS, MOST_PERIODS = 366, 12, 120  # the first in days
GAP = 0.07  # of a bar, on each side
COUNTS = ("reported", "value", "low", "high")  # `value` is the final count
# A period, between two ordinals.
BAR = np.dtype([("left", int), ("right", int), ("status", "O"), *((it, float) for it in COUNTS)])
_KEYS = {
    GREY: later("reported"),
    RED: later("in doubt"),
    ORANGE: later("not yet reported"),
    BLUE: later("forecast"),
}


def epidemic_curve(
    results: Results, height: float, periods: int = MOST_PERIODS, longest: int = LONGEST
) -> Chart | None:
    """Of the last year. Without counts of cases, it is of the first series that has any."""
    series, bars, ended = _bars(results)
    if not ended:
        return None
    within = np.sum(bars["left"][:ended] >= bars["right"][ended - 1] - longest)
    shown = min(max(within, FEWEST_PERIODS), periods, ended)
    bars = bars[ended - shown :]
    lengths = bars["right"] - bars["left"]
    days, alike = drawn_per(lengths.tolist())
    if not (alike or is_prevalence(results, series)):
        for name in COUNTS:
            bars[name] = bars[name] * days / lengths
    past, ahead = bars[:shown], bars[shown:]

    chart = Chart(counts_title(results, series, days), height)
    first, last = bars["left"][0], bars["right"][-1]
    likely = np.nanmax([1, *bars["reported"], *bars["value"]])
    reach = np.nanmax([likely, *bars["high"]])
    _draw(chart, past, ahead)
    chart.frame_counts((first, last), last - 1, min(reach, HEADROOM * likely))
    used = {mark.colour for mark in chart.marks}
    chart.keys = [(say(words), colour) for colour, words in _KEYS.items() if colour in used]
    if len(ahead):
        chart.keys.append(range_key(chart, ahead["high"].max()))
    chart.alt = say(
        "{title} in {place}, from {start} to {end}. The highest is {most}.",
        title=chart.title,
        place=results.title,
        start=wording.day(date.fromordinal(first)),
        end=wording.day(date.fromordinal(past["right"][-1] - 1)),
        most=wording.number(round(np.nanmax([0, *past["reported"]]))),
    )
    return chart


def _bars(results: Results) -> tuple[str, np.ndarray, int]:
    """The series, its periods, and how many of them are past."""
    if situation := results.situation:
        series, table = CASES, results.table("incidence")
        rows = list(zip(*(table[it] for it in ("start", "end", "status", *COUNTS)), strict=True))
        ended = sum(start.date() <= situation.end for start, *_ in rows)
        rows = rows if situation.coming else rows[:ended]
    else:
        counts = results.reading.counts
        series = next((name for name in counts.series if counts.total(name)), CASES)
        rows = [
            (period.start, period.end, Status.FINAL, *[count] * len(COUNTS))
            for period in counts.periods
            if period.start and (count := period.counts.get(series)) is not None
        ]
        ended = len(rows)
    bars = [(start.toordinal(), end.toordinal() + 1, *rest) for start, end, *rest in rows]
    return series, np.array(bars, BAR), ended


def _draw(chart: Chart, past: np.ndarray, ahead: np.ndarray) -> None:
    left, right, reported = past["left"], past["right"], np.nan_to_num(past["reported"])
    doubtful = past["status"] == Status.DOUBTFUL
    unfinished = ~doubtful & (past["value"] > reported)
    sides = left + GAP * (right - left), right - GAP * (right - left)
    for colour, own in ((GREY, ~doubtful), (RED, doubtful)):
        chart.boxes(sides, (0, np.where(own & (reported > 0), reported, np.nan)), colour)
    chart.boxes(sides, (reported, np.where(unfinished, past["value"], np.nan)), ORANGE)
    middle = np.where(unfinished, (left + right) / 2, np.nan)
    chart.segments(middle, past["low"], middle, past["high"], INK, 0.5)

    x, steps = np.column_stack([ahead["left"], ahead["right"]]).ravel(), ahead.repeat(2)
    chart.band(x, steps["low"], steps["high"])
    chart.line(x, steps["value"], BLUE)


def range_key(chart: Chart, reach: float) -> tuple[str, str]:
    is_cut = reach > chart.y_range[1]
    return say("95% range, which goes higher") if is_cut else say("95% range"), PALE_BLUE


def drawn_per(days: Sequence[int]) -> tuple[float, bool]:
    """And whether periods are alike. If not they are scaled, or a short one would look a fall."""
    if length := wording.common_length(days):
        return length, True
    usual = sorted(days)[len(days) // 2]
    return next((size for size in (365, 30, 7) if size <= 1.5 * usual), 1), False


def is_prevalence(results: Results, series: str) -> bool:
    return series != CASES and results.is_level(series)


def counts_title(results: Results, series: str, days: float) -> str:
    if is_prevalence(results, series):
        return wording.capital(results.counted_by(series))
    return wording.per(series, days)

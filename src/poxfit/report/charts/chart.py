"""A drawing in the coordinates of its data. Draw on it, and then frame it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from poxfit.language import say
from poxfit.report.charts.colours import GREY, PALE_GREY, QUIET
from poxfit.report.charts.drawing import Drawing, Label, Mark, Point, width_of
from poxfit.report.charts.ticks import Tick, count_ticks, date_ticks, number_ticks
from poxfit.report.wording import shorten

WIDTH = 518  # points: a journal's full page
HEADROOM = 1.7  # times the highest count: a range that goes further would flatten the curve
Keys = Sequence[tuple[str, str]]  # the meaning of each colour


@dataclass
class Chart(Drawing):
    title: str = ""
    height: float = 110  # of the plot alone
    x_label: str = ""
    y_label: str = ""  # it stands above the plot
    alt: str = ""
    keys: Keys = ()
    x_range: Point = (0, 1)  # left and right
    y_range: Point = (0, 1)  # bottom and top
    x_ticks: Sequence[Tick] = ()
    y_ticks: Sequence[Tick] = ()
    is_map: bool = False  # it keeps its proportions, where any other fills the width

    def frame(self, x: Point, y: Point) -> Self:
        """What lies beyond these ranges is cut off. An axis with no ticks yet gets numbers."""
        self.x_range, self.y_range = x, y
        self.x_ticks = self.x_ticks or number_ticks(*x)
        self.y_ticks = self.y_ticks or number_ticks(min(y), max(y))
        self.marks = [it._replace(points=_within(it, x, y)) for it in self.marks]
        return self

    def frame_tightly(self) -> Self:
        """With just the room for its marks."""
        low, high = self.extent()
        if 0 < low[1] < high[1] / 20:  # so near 0 that it would be read as 0
            low[1] = 0
        x, y = zip(low, np.where(high > low, high, low + 1), strict=True)
        return self.frame(x, y)

    def frame_rows(self, x: Point, names: Sequence[str], named: bool = True) -> Self:
        """A row for each name, the first on top."""
        self.y_ticks = list(enumerate(shorten(name, 26) if named else "" for name in names))
        self.height = 12 * len(names) + 6
        return self.frame(x, (len(names) - 0.4, -0.6))

    def frame_days(self, y: Point | None = None, most_dates: int = 5) -> Self:
        """From 0, with room for the lines, and for the bands unless they would flatten those."""
        (first, least), (last, reach) = self.extent() if self.marks else ((1, 0), (1, 0))
        last = max(last, first + 1)
        likely = max([0, *(np.nanmax(it.points[:, 1]) for it in self.marks if it.kind != "area")])
        top = 1.05 * max(likely, min(reach, HEADROOM * max(likely, 2))) or 1
        if not y and reach > top:
            self.labels.append(Label((first, top), say("the band goes higher"), 0, 6.5, QUIET))
        self.x_ticks = date_ticks(first, last, most_dates)
        return self.frame((first, last), y or (min(0, least), top))

    def frame_counts(self, x: Point, last_day: float, top: float) -> None:
        """By day, and in whole people up to a round number that reaches `top`."""
        self.x_ticks, self.y_ticks = date_ticks(x[0], last_day), count_ticks(top)
        self.frame(x, (0, self.y_ticks[-1][0]))

    def extent(self) -> tuple[np.ndarray, np.ndarray]:
        """The least x and y of its marks, and the greatest."""
        points = np.vstack([mark.points for mark in self.marks])
        return np.nanmin(points, axis=0), np.nanmax(points, axis=0)

    def mark_day(self, day: date, colour: str = GREY) -> None:
        """With an upright line, if it lies within the frame."""
        if self.x_range[0] <= day.toordinal() <= self.x_range[1]:
            self.line(day.toordinal(), self.y_range, colour, 0.8)

    @property
    def aspect(self) -> float:
        """Of a map: its width over its height."""
        return abs((self.x_range[1] - self.x_range[0]) / (self.y_range[1] - self.y_range[0]))

    @property
    def margin(self) -> float:
        """Room for the labels on the left."""
        return max((6 + width_of(words) for _, words in self.y_ticks), default=0)

    def across(self, x: float) -> float:
        """From 0 on the left to 1 on the right."""
        return (x - self.x_range[0]) / (self.x_range[1] - self.x_range[0])

    def down(self, y: float) -> float:
        """From 0 at the top to 1 at the bottom."""
        return (y - self.y_range[1]) / (self.y_range[0] - self.y_range[1])

    def placed(self, corner: Point, size: Point) -> list[Mark]:
        """Its rules and marks, in a box of that size and with that top left corner."""
        (left, right), (bottom, top) = self.x_range, self.y_range
        rules, heights = Drawing(), [at for at, _ in self.y_ticks]
        rules.segments(left, heights, right, heights, PALE_GREY, 0.4)
        scale = np.divide(size, (right - left, bottom - top))
        marks = rules.marks + self.marks
        return [it._replace(points=corner + scale * (it.points - (left, top))) for it in marks]

    def sheet(self, title: str | None = None, width: float = WIDTH) -> "Sheet":
        panels = [replace(self, title="", keys=())]
        return Sheet(title or self.title, self.alt, panels, self.keys, width=width, title_size=9)


def _within(mark: Mark, x: Point, y: Point) -> np.ndarray:
    if mark.kind != "line":
        return mark.points.clip((min(x), min(y)), (max(x), max(y)))
    # It ends where it leaves the frame, and begins again where it comes back.
    steps, up = np.arange(len(mark.points)), mark.points[:, 1]
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.subtract.outer(y, up[:-1]) / np.diff(up)  # of each step, to the bottom and top
    at = np.union1d(steps, (steps[:-1] + shares)[(shares > 0) & (shares < 1)])
    across, up = (np.interp(at, steps, each) for each in mark.points.T)
    inside = up.clip(min(y), max(y))
    return np.column_stack([across, np.where(np.isclose(up, inside), inside, np.nan)])


@dataclass(frozen=True)
class Sheet:
    """Charts in rows, under one title and with one key."""

    title: str
    alt: str
    panels: Sequence[Chart | None]
    keys: Keys = ()
    columns: int = 1
    note: str = ""
    warning: str = ""
    width: float = WIDTH
    title_size: float = 10

"""Where everything on a sheet stands, in points from its top left corner. Painters add nothing."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from poxfit.report.charts.chart import Chart, Keys, Sheet
from poxfit.report.charts.colours import GREY, INK, QUIET, RED
from poxfit.report.charts.drawing import OUTLINE, Drawing, Label, Point, width_of
from poxfit.report.charts.ticks import Tick
from poxfit.report.wording import shorten

EDGE, LINE, BETWEEN = 4, 12, 14
SMALL = 7  # the size of a note's letters


@dataclass
class SheetLayout(Drawing):
    width: float
    height: float = EDGE
    plots: list[tuple[Chart, Point, Point]] = field(default_factory=list)  # with corner and size

    def write(self, words: str, size: float, colour: str = INK, bold: bool = False) -> None:
        for line in textwrap.wrap(words, int(self.width / (size * (0.63 if bold else 0.55)))):
            self.labels.append(Label((EDGE, self.height + size / 2), line, 0, size, colour, bold))
            self.height += 1.4 * size

    def add_keys(self, keys: Keys, left: float, top: float, room: float) -> float:
        """Gives where they end."""
        x, bottom = left + room, top
        for words, colour in keys:
            width = 22 + width_of(words)
            if x + width > left + room:
                x, bottom = left, bottom + LINE
            y = bottom - LINE / 2
            self.boxes((x, x + 9), (y - 3, y + 3), colour, OUTLINE)
            self.labels.append(Label((x + 12, y), words, 0))
            x += width
        return bottom

    def add_row(self, row: Sequence[Chart | None], margins: Sequence[float]) -> None:
        """`margins` are the columns' room for labels. None leaves a place empty."""
        width = (self.width - 3 * EDGE - sum(margins)) / len(margins) - BETWEEN
        above = max(bool(each.title) + bool(each.y_label) for each in row if each)
        top = self.height + 8 + above * LINE
        for column, chart in enumerate(row):
            if not chart:
                continue
            left = EDGE + sum(margins[: column + 1]) + column * (width + BETWEEN)
            size = chart.height * chart.aspect if chart.is_map else width, chart.height
            self.plots.append((chart, (left, top), size))
            title = shorten(chart.title, int((width + BETWEEN) / 4.3))
            bottom = top + chart.height + 4 + LINE * (bool(chart.x_ticks) + bool(chart.x_label))
            self.labels += [
                Label((left, top + 2 - above * LINE), title, 0, 8),
                Label((left, top - 10), chart.y_label, 0, SMALL, QUIET),
                Label((left + width / 2, bottom - 8), chart.x_label, 0.5, SMALL, QUIET),
            ]
            self.height = max(self.height, self.add_keys(chart.keys, left, bottom, width + BETWEEN))

    def draw_plot(self, chart: Chart, corner: Point, size: Point) -> None:
        def place(x: float, y: float) -> Point:
            return corner[0] + size[0] * chart.across(x), corner[1] + size[1] * chart.down(y)

        for at, words in chart.y_ticks:
            x, y = place(chart.x_range[0], at)
            self.labels.append(Label((x - 4, y), words, 1))
        for at, words in spaced_out(chart, size[0]):
            x, y = place(at, chart.y_range[0])
            self.line(x, (y, y + 2), GREY, 0.4)
            self.labels.append(Label((x, y + 0.7 * LINE), words))
        self.marks += chart.placed(corner, size)
        self.labels += (label._replace(at=place(*label.at)) for label in chart.labels)


def laid_out(sheet: Sheet, draws_plots: bool = True) -> SheetLayout:
    layout = SheetLayout(sheet.width)
    layout.write(sheet.title, sheet.title_size, bold=True)
    layout.write(sheet.warning, 8, RED)
    columns = min(sheet.columns, len(sheet.panels))
    margins = [
        max((each.margin for each in sheet.panels[column::columns] if each), default=0)
        for column in range(columns)
    ]
    for first in range(0, len(sheet.panels), columns):
        layout.add_row(sheet.panels[first : first + columns], margins)
    layout.height = EDGE + layout.add_keys(sheet.keys, EDGE, layout.height, sheet.width)
    layout.write(sheet.note, SMALL, QUIET)
    if draws_plots:
        for plot in layout.plots:
            layout.draw_plot(*plot)
    layout.labels = [label for label in layout.labels if label.words]
    return layout


def spaced_out(chart: Chart, width: float) -> Sequence[Tick]:
    """Its ticks along the bottom, or every second or third if they would meet."""
    for step in range(1, len(chart.x_ticks)):
        ticks = chart.x_ticks[::step]
        if all(
            width * (chart.across(b) - chart.across(a)) > width_of(one + other) / 2 + 2
            for (a, one), (b, other) in pairwise(ticks)
        ):
            return ticks
    return chart.x_ticks[:1]

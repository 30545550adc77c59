"""A sheet as a matplotlib Figure that a notebook can alter, with axes for each panel."""

import io

from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from poxfit.report import fonts
from poxfit.report.blocks import readable
from poxfit.report.charts.chart import Sheet
from poxfit.report.charts.colours import PALE_GREY
from poxfit.report.charts.drawing import Drawing
from poxfit.report.charts.layout import laid_out, spaced_out
from poxfit.report.charts.png import DPI, POINTS, artist, default_style, lettering

_ANCHORS = {0: "left", 0.5: "center", 1: "right"}


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """Jupyter shows a figure by itself only once pyplot is in use."""
        self.savefig(content := io.BytesIO(), format="png", dpi=100)
        return content.getvalue()


@default_style()
def figure(sheet: Sheet) -> Figure:
    layout = laid_out(sheet, draws_plots=False)
    drawn = _Figure(figsize=(layout.width / POINTS, layout.height / POINTS), dpi=DPI)
    shares = Affine2D().scale(1 / layout.width, -1 / layout.height).translate(0, 1)
    for each in _artists(layout):
        drawn.add_artist(each).set_transform(shares + drawn.transFigure)
    for chart, (left, top), (width, height) in layout.plots:
        x, y = shares.transform((left, top + height))
        box = x, y, width / layout.width, height / layout.height
        axes = drawn.add_axes(box, xlim=chart.x_range, ylim=chart.y_range, axisbelow=True)
        for each in _artists(chart):
            axes.add_artist(each)
        for axis, ticks in ((axes.xaxis, spaced_out(chart, width)), (axes.yaxis, chart.y_ticks)):
            words = [readable(each) for _, each in ticks]
            axis.set_ticks([at for at, _ in ticks], words, size=7.5, parse_math=False)
            axis.set_tick_params(length=0, labelfontfamily=fonts.fallback(words).families())
        axes.grid(axis="y", color=PALE_GREY, linewidth=0.4)
        axes.spines[:].set_visible(False)
    return drawn


def _artists(drawing: Drawing) -> list[Artist]:
    artists = list(map(artist, drawing.marks))
    for label in drawing.labels:
        words, is_bold = lettering(label)
        text = Text(*label.at, words, color=label.colour, size=label.size, parse_math=False)
        text.set(ha=_ANCHORS[label.anchor], va="center_baseline", clip_on=False)
        text.set(family=fonts.fallback([words]).families(), weight="bold" if is_bold else "normal")
        artists.append(text)
    return artists

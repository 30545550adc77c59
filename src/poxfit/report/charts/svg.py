"""Drawings as SVG. Text stays text, so any script is right wherever it is opened."""

from itertools import pairwise

from markupsafe import Markup, escape

from poxfit.report.blocks import readable
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import QUIET
from poxfit.report.charts.drawing import Label, Mark, Point
from poxfit.report.charts.layout import laid_out

_ANCHORS = {0: "start", 0.5: "middle", 1: "end"}


def svg(sheet: Sheet) -> bytes:
    """A file of its own, exact to a tenth of a point."""
    layout = laid_out(sheet)
    width, height = round(layout.width), round(layout.height)
    marks = (_mark(it._replace(points=10 * it.points), 10 * it.width) for it in layout.marks)
    return (
        f"<svg xmlns='http://www.w3.org/2000/svg' width='{width}pt' height='{height}pt' "
        f"viewBox='0 0 {width} {height}' font-family='DejaVu Sans,Verdana,sans-serif' fill='none'>"
        f"<title>{escape(readable(sheet.alt))}</title>"
        f"<rect width='{width}' height='{height}' fill='white'/>"
        f"<g transform='scale(.1)'>{''.join(marks)}</g>{''.join(map(_label, layout.labels))}</svg>"
    ).encode()


def stretching(chart: Chart) -> Markup:
    """For the page, which sets the words around it. It fills any box, and its lines are in px."""
    marks = (_mark(it, 1.3 * it.width) for it in chart.placed((0, 0), (1000, 1000)))
    return Markup(
        '<svg viewBox="0 0 1000 1000" preserveAspectRatio="none" role="img" '
        f'aria-label="{escape(chart.alt)}">{"".join(marks)}</svg>'
    )


def _label(label: Label) -> str:
    (x, y), bold = label.at, " font-weight='bold'" if label.bold else ""
    return (
        f"<text x='{x:.1f}' y='{y + 0.35 * label.size:.1f}' font-size='{label.size:g}' "
        f"text-anchor='{_ANCHORS[label.anchor]}' fill='{label.colour}'{bold}>"
        f"{escape(readable(label.words))}</text>"
    )


def _mark(mark: Mark, width: float) -> str:
    pieces, paint = mark.pieces(), f"stroke='{mark.colour}' stroke-width='{width:.3g}'"
    if mark.kind == "dots":
        pieces, paint = [[each, each] for each in pieces[0]], f"{paint} stroke-linecap='round'"
    elif mark.kind == "area":
        outline = f" stroke='{QUIET}' stroke-width='{width:.3g}'" if width else ""
        paint = f"fill='{mark.colour}'{outline}"
    element = f"<path {paint} d='{''.join(map(_path, pieces))}'"
    element += f"><title>{escape(mark.name)}</title></path>" if mark.name else "/>"
    if mark.link:  # the table has the same links, for those who use a keyboard
        return f'<a href="#place-{escape(mark.link)}" tabindex="-1">{element}</a>'
    return element


def _path(piece: list[Point]) -> str:
    """In whole steps, written tightly, since a page may hold a curve for each of 500 districts."""
    points = [(round(x), round(y)) for x, y in piece]
    steps = ["M{} {}".format(*points[0])]
    for (x0, y0), (x, y) in pairwise(points):
        if x == x0:
            steps.append(f"v{y - y0}")
        else:
            steps.append(f"h{x - x0}" if y == y0 else f"l{x - x0} {y - y0}")
    return "".join(steps)

"""A model's flow diagram."""

import numpy as np

from poxfit.language import say, spaced, term
from poxfit.model.model import Model
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import BLUE, INK, RED, WHITE, pale
from poxfit.report.charts.drawing import OUTLINE, Label, Mark, closed
from poxfit.report.figures.drawing.flow_layout import LETTER, box_size, place_boxes, route_arrows

POINTS = 72  # the layout is in inches


def flows(model: Model) -> Sheet:
    places = place_boxes(model.file)
    arrows, chart = route_arrows(model.file, places), Chart(is_map=True)
    for arrow in arrows:
        colour, tip = RED if arrow.infects else INK, arrow.points[-1]
        along = 0.09 * (tip - arrow.points[-2]) / np.hypot(*(tip - arrow.points[-2]))
        across = 0.35 * np.array([-along[1], along[0]])
        chart.add(Mark("line", np.vstack([arrow.points[:-1], tip - along / 3]), colour, 0.9))
        chart.add(Mark("area", closed([[tip, tip - along + across, tip - along - across]]), colour))
    for arrow in arrows:
        (x, y), half = arrow.label_at, LETTER * len(arrow.label) / 2
        chart.boxes((x - half, x + half), (y - 0.06, y + 0.06), WHITE)
        chart.labels.append(Label((x, y), arrow.label))
    for name, (x, y) in places.items():
        (a, b), colour = box_size(name), RED if name in model.file.infected else BLUE
        chart.boxes((x - a, x + a), (y - b, y + b), pale(colour, 0.2), OUTLINE)
        chart.labels.append(Label((x, y), name, size=10))
    (left, bottom), (right, top) = chart.extent()
    chart.x_range, chart.y_range = (left, right), (bottom, top)
    chart.height = POINTS * (top - bottom)
    outside = term("outside")
    moves = [
        say(
            "{flow} from {source} to {target}",
            flow=spaced(name),
            source=flow.source or outside,
            target=flow.target or outside,
        )
        for name, flow in model.file.flows.items()
        if not flow.is_tally
    ]
    note = say("Red: infection and the infected. A formula is a rate per person, or births in all.")
    width = max(POINTS * (right - left) + 30, 330)
    return Sheet("", say("Flow diagram: {flows:;}.", flows=moves), [chart], note=note, width=width)

"""A model's equilibria along a parameter."""

from poxfit.model.analysis.bifurcation import trace_branches
from poxfit.model.export.typeset import plain_text
from poxfit.model.model import Model, Values
from poxfit.model.spec.formulas.expressions import parse
from poxfit.report.charts.chart import Chart
from poxfit.report.charts.colours import BLUE, GREY, RED


def branches(model: Model, given: Values, parameter: str, at: float, points: int = 101) -> Chart:
    """On both sides of the threshold `at`."""
    found = trace_branches(model, given, parameter, at, points)
    chart = Chart("Equilibria, without infection from outside", height=130)
    chart.x_label, chart.y_label = plain_text(parse(parameter)), " + ".join(model.hosts.cycle)
    chart.alt = f"Stable and unstable equilibria along {parameter}. R0 is 1 at {at:.4g}."
    chart.keys = [("stable", BLUE), ("unstable", RED), (f"R0 = 1 at {at:.4g}", GREY)]
    chart.line(at, (0, found.infected.max()), GREY, 0.8)
    for own, colour in ((found.stable == 1, BLUE), (found.stable != 1, RED)):
        chart.dots(found.values[own], found.infected[own], colour)
    return chart.frame_tightly()

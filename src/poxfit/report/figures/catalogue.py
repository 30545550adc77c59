"""Every figure of one analysis."""

from collections.abc import Callable
from typing import NamedTuple

from poxfit.report.figures import (
    allocation,
    capacity,
    fit,
    forecasts,
    model,
    parameters,
    scenarios,
    sensitivity,
)
from poxfit.report.figures.drawing.images import Figures
from poxfit.report.figures.drawing.panels import Drawing
from poxfit.report.figures.drawing.style import finish, house_style, render
from poxfit.report.results import Results


class Entry(NamedTuple):
    stage: str  # whose result it shows
    draw: Callable[[Results], Drawing | None]  # None if its table has nothing to say


# By file name.
FIGURES = {
    "fit": Entry("fit", fit.fit),
    "nowcast": Entry("fit", fit.nowcast),
    "rt": Entry("fit", fit.rt),
    "forecast": Entry("fit", forecasts.forecast),
    "forecast_series": Entry("fit", forecasts.forecast_series),
    "backtest": Entry("backtest", forecasts.backtest),
    "profiles": Entry("fit", parameters.profiles),
    "priors": Entry("fit", parameters.priors),
    "pairs": Entry("fit", parameters.pairs),
    "scenarios": Entry("scenarios", scenarios.curves),
    "averted": Entry("scenarios", scenarios.averted),
    "cost_effect": Entry("scenarios", scenarios.cost_effect),
    "effort_by_start": Entry("scenarios", scenarios.effort_by_start),
    "capacity": Entry("capacity", capacity.capacity),
    "allocation": Entry("allocate", allocation.allocation),
    "prcc": Entry("sensitivity", sensitivity.prcc),
    "prcc_over_time": Entry("sensitivity", sensitivity.prcc_over_time),
    "sobol": Entry("sensitivity", sensitivity.sobol),
    "r0_contour": Entry("sensitivity", sensitivity.r0_contour),
    "flows": Entry("fit", lambda results: model.flows(results.model)),
}
ACROSS_PLACES = ("allocation",)  # the page draws these itself


@house_style()
def draw(name: str, results: Results) -> Drawing | None:
    entry = FIGURES[name]
    if drawing := entry.draw(results) if results.done(entry.stage) else None:
        finish(drawing.figure)
    return drawing


def draw_all(results: Results) -> Figures:
    drawings = ((name, draw(name, results)) for name in FIGURES if name not in ACROSS_PLACES)
    return Figures(images={name: render(it.figure, it.alt) for name, it in drawings if it})

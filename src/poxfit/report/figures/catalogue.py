"""Every figure of one analysis."""

from collections.abc import Callable
from typing import NamedTuple

from poxfit.model.analysis.idle import as_shown
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.curve import FEWEST_PERIODS, epidemic_curve
from poxfit.report.charts.png import png
from poxfit.report.charts.svg import svg
from poxfit.report.figures import fit, parameters, scenarios, sensitivity
from poxfit.report.figures.drawing.images import Figures, Image
from poxfit.report.figures.flows import flows
from poxfit.report.figures.sheets import titled
from poxfit.report.results import Results
from poxfit.report.sections import doses

HEIGHT = 150  # points, of a chart of the brief


class FigureEntry(NamedTuple):
    stage: str  # whose result it shows
    draw: Callable[[Results], Sheet | None]  # None if its table has nothing to say


def _alone(chart: Chart | None, results: Results) -> Sheet | None:
    return chart.sheet(titled(results, chart.title)) if chart else None


def _forecast(results: Results) -> Sheet | None:
    return _alone(epidemic_curve(results, HEIGHT), results) if results.situation else None


def _nowcast(results: Results) -> Sheet | None:
    """The same curve, from close up."""
    if not (still := results.situation and results.situation.nowcast):
        return None
    unfinished = sum(each.end >= still.start for each in results.reading.counts.periods)
    return _alone(epidemic_curve(results, HEIGHT, max(2 * unfinished, FEWEST_PERIODS)), results)


def _allocation(results: Results) -> Sheet | None:
    return _alone(doses.chart(results.allocation), results) if results.allocation else None


# By file name.
FIGURES = {
    "fit": FigureEntry("fit", fit.fit),
    "nowcast": FigureEntry("incidence", _nowcast),
    "rt": FigureEntry("fit", fit.rt),
    "forecast": FigureEntry("incidence", _forecast),
    "forecast_series": FigureEntry("fit", fit.forecast_series),
    "backtest": FigureEntry("backtest", fit.backtest),
    "profiles": FigureEntry("fit", parameters.profiles),
    "priors": FigureEntry("fit", parameters.priors),
    "pairs": FigureEntry("fit", parameters.pairs),
    "scenarios": FigureEntry("scenarios", scenarios.curves),
    "averted": FigureEntry("scenarios", scenarios.averted),
    "cost_effect": FigureEntry("scenarios", scenarios.cost_effect),
    "effort_by_start": FigureEntry("scenarios", scenarios.effort_by_start),
    "capacity": FigureEntry("capacity", scenarios.capacity),
    "allocation": FigureEntry("allocate", _allocation),
    "prcc": FigureEntry("sensitivity", sensitivity.prcc),
    "prcc_over_time": FigureEntry("sensitivity", sensitivity.prcc_over_time),
    "sobol": FigureEntry("sensitivity", sensitivity.sobol),
    "r0_contour": FigureEntry("sensitivity", sensitivity.r0_contour),
    "flows": FigureEntry("fit", lambda it: flows(as_shown(it.model, it.fitted_values))),
}
ACROSS_PLACES = ("allocation",)  # the page draws these itself


def draw(name: str, results: Results) -> Sheet | None:
    entry = FIGURES[name]
    return entry.draw(results) if results.done(entry.stage) else None


def image(sheet: Sheet) -> Image:
    return Image(svg(sheet), png(sheet))


def draw_all(results: Results) -> Figures:
    sheets = ((name, draw(name, results)) for name in FIGURES if name not in ACROSS_PLACES)
    return Figures(images={name: image(sheet) for name, sheet in sheets if sheet})

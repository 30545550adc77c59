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


class Entry(NamedTuple):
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
    "fit": Entry("fit", fit.fit),
    "nowcast": Entry("incidence", _nowcast),
    "rt": Entry("fit", fit.rt),
    "forecast": Entry("incidence", _forecast),
    "forecast_series": Entry("fit", fit.forecast_series),
    "backtest": Entry("backtest", fit.backtest),
    "profiles": Entry("fit", parameters.profiles),
    "priors": Entry("fit", parameters.priors),
    "pairs": Entry("fit", parameters.pairs),
    "scenarios": Entry("scenarios", scenarios.curves),
    "averted": Entry("scenarios", scenarios.averted),
    "cost_effect": Entry("scenarios", scenarios.cost_effect),
    "effort_by_start": Entry("scenarios", scenarios.effort_by_start),
    "capacity": Entry("capacity", scenarios.capacity),
    "allocation": Entry("allocate", _allocation),
    "prcc": Entry("sensitivity", sensitivity.prcc),
    "prcc_over_time": Entry("sensitivity", sensitivity.prcc_over_time),
    "sobol": Entry("sensitivity", sensitivity.sobol),
    "r0_contour": Entry("sensitivity", sensitivity.r0_contour),
    "flows": Entry("fit", lambda it: flows(as_shown(it.model, it.fitted_values))),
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

"""The figures of an analysis."""

import re
from itertools import combinations
from urllib.request import urlopen
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.path import Path
from matplotlib.text import Text

from poxfit.inference.parameters import Scale
from poxfit.language import languages, speaking
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import BLUE, ORANGE, RED
from poxfit.report.charts.ticks import days
from poxfit.report.figures.catalogue import FIGURES, draw, draw_all, image
from poxfit.report.figures.drawing.painting import figure
from poxfit.report.html.embedding import picture
from poxfit.result import Result

# The town's counts are final, and it has no doses to split, no beds and no priors.
DRAWN = [name for name in FIGURES if name not in ("nowcast", "allocation", "capacity", "priors")]
AWKWARD = r"""US$ 5 \frac{ <b>& 'US$' "6" 50% #1 日本"""


def faults(sheet):
    """Labels that overlap or leave the figure, as matplotlib measures them."""
    drawn = figure(sheet)
    renderer = FigureCanvasAgg(drawn).get_renderer()
    texts = [each for each in drawn.findobj(Text) if each.get_visible() and each.get_text()]
    boxes = {each: each.get_window_extent(renderer).padded(-1.5) for each in texts}
    inside = drawn.bbox.contains
    found = [t.get_text() for t, box in boxes.items() if not (inside(*box.p0) and inside(*box.p1))]
    pairs = combinations(boxes, 2)
    return found + [(a.get_text(), b.get_text()) for a, b in pairs if boxes[a].overlaps(boxes[b])]


def points(panel, kind, colour=None):
    marks = (each for each in panel.marks if each.kind == kind)
    return np.array([it for each in marks if colour in (None, each.colour) for it in each.points])


def test_users_text_stays_text_in_the_files_and_on_the_page_and_the_bytes_are_the_same():
    sheet = Sheet(AWKWARD + "\x07", AWKWARD, [Chart().frame((0, 1), (0, 25_000))])
    drawn = image(sheet)
    assert drawn == image(sheet) and drawn.png.startswith(b"\x89PNG") and drawn.alt == AWKWARD
    address = picture(drawn).address
    assert not set(address) & set('"<>&#')
    assert {AWKWARD, "25,000"} <= set(ElementTree.parse(urlopen(address)).getroot().itertext())


def test_a_line_is_cut_where_it_leaves_the_plot_and_has_a_gap_where_it_is_unknown():
    chart = Chart()
    chart.line([0, 1, 2, 3, 4, 5], [40, 0, 40, np.nan, 1, 2], BLUE)
    first, second = chart.frame((0, 5), (0, 10)).marks[0].pieces()
    assert first == [[0.75, 10], [1, 0], [1.25, 10]]
    assert second == [[4, 1], [5, 2]]


def test_a_band_and_bars_leave_out_what_is_unknown():
    chart = Chart()
    chart.band([0, 1, 2, 3, 4], 0, [1, 2, np.nan, 3, 4])
    chart.bars([5, np.nan], np.arange(2), 1, BLUE)
    band, bars = (mark.pieces() for mark in chart.marks)
    assert [{x for x, _ in ring} for ring in band] == [{0, 1}, {3, 4}]
    assert bars == [[[0, -0.5], [0, 0.5], [5, 0.5], [5, -0.5], [0, -0.5]]]


@pytest.mark.slow
def test_each_figure_is_drawn_with_alt_text(town):
    assert list(town.images) == DRAWN
    assert all(len(each.alt) > 40 for each in town.images.values())


@pytest.mark.slow
@pytest.mark.parametrize("language", languages())
def test_no_label_overlaps_another_or_leaves_the_figure(town, language):
    with speaking(language):
        found = {name: faults(draw(name, town)) for name in DRAWN}
    assert {name: each for name, each in found.items() if each} == {}


@pytest.mark.slow
def test_the_fit_figure_shows_the_reported_counts_in_their_weeks(town):
    counts = town.table("counts")
    cases, totals, deaths, _ = draw("fit", town).panels
    ends = days(counts["end"])
    for panel, x, y in (
        (cases, ends - 3, counts.cases),
        (totals, ends, counts.cases.cumsum()),
        (deaths, ends - 3, counts.deaths),
    ):
        np.testing.assert_array_equal(sorted(points(panel, "dots").tolist()), np.c_[x, y])


@pytest.mark.slow
def test_counts_of_uneven_periods_are_drawn_per_day(small):
    lengths = np.array([1, 4, 7] * 4)
    ends = pd.Timestamp("2024-02-05") + pd.to_timedelta([0, *lengths.cumsum()], "D")
    data = pd.DataFrame({"start": ends[:-1].shift(1, "D"), "end": ends[1:], "cases": 9 * lengths})
    panel = draw("fit", small(data).run.results).panels[0]
    assert panel.title.startswith("Cases per day")
    np.testing.assert_allclose(points(panel, "dots")[:, 1], 9)


@pytest.mark.slow
def test_a_prior_is_drawn_as_the_model_file_states_it(small, small_model):
    small_model["parameters"]["beta"]["prior"] = [0.1, "4 * gamma"]
    (axes,) = small(model=small_model).figure("priors").axes
    x, density = axes.patches[-1].get_path().vertices.T
    # A log-normal peaks, on a log scale, at the geometric mean of its interval.
    assert Scale(0.001, 2).value(x[density.argmax()]) == pytest.approx(0.056**0.5, rel=0.04)


@pytest.mark.slow
def test_each_prcc_bar_stands_beside_its_own_parameter(town):
    panel = draw("prcc", town).panels[0]
    names = dict(panel.y_ticks)
    rings = [ring for each in panel.marks[1:] if each.kind == "area" for ring in each.pieces()]
    bars = {names[round(np.mean(ring, axis=0)[1])]: ring[2][0] for ring in rings}
    assert bars == dict(town.rows("prcc", output="r0")[["parameter", "prcc"]].to_numpy())


@pytest.mark.slow
def test_contours_of_r0_follow_its_formula(town, altered):
    x, y = (each.ravel() for each in np.meshgrid(*[np.linspace(0.1, 0.5, 21)] * 2))
    names = {"x_parameter": "beta", "y_parameter": "gamma"}
    tables = {"r0_contour": pd.DataFrame(names | {"x": x, "y": y, "r0": x / y})}
    sheet = draw("r0_contour", altered(town, sensitivity={"tables": tables}))
    (panel,), meaning = sheet.panels, {colour: words for words, colour in sheet.keys}
    np.testing.assert_allclose(*points(panel, "line", RED).T)
    assert points(panel, "dots", ORANGE)[0, 1] == 0.14
    shapes = (each for each in panel.marks if each.kind == "area")
    (under,) = (each for each in shapes if Path(each.pieces()[0]).contains_point((0.44, 0.2)))
    assert meaning[under.colour] == "2 to 2.5"


@pytest.mark.slow
def test_a_figure_of_an_implausible_fit_carries_the_warning(town, refit):
    assert "it needs rates that are not plausible" in draw("rt", refit).warning
    assert not draw("rt", town).warning


def test_the_nowcast_and_the_forecast_are_drawn_even_if_the_fit_fails(unfitted, altered):
    results = altered(unfitted(reporting_delay="8 days"), fit=Result(error="It failed."))
    assert list(draw_all(results).images) == ["nowcast", "forecast"]


@pytest.mark.slow
def test_scenarios_without_a_solution_leave_blanks_in_figures_and_page(town, altered, written):
    blanks = {
        "scenarios": "value|averted.*",
        "scenario_curves": "value|low|high",
        "scenario_summary": "rt_.*|peak.*|doses.*",
        "effort_by_start": "averted.*",
    }
    tables = dict(town.stages["scenarios"].tables)
    for name, columns in blanks.items():
        emptied = tables[name].filter(regex=f"^({columns})$")
        tables[name] = tables[name].assign(**dict.fromkeys(emptied, np.nan))
    results = altered(town, scenarios={"tables": tables})
    for name in ("scenarios", "averted", "cost_effect", "effort_by_start"):
        assert b"nan" not in image(draw(name, results)).svg
    assert not re.search(r"\b(nan|NaT|None)\b", written("html", results)[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("values", "labels"),
    [([1e-3, 1, 10], ["0.001", "0.01", "0.1", "1", "10"]), ([400, 600, 800], ["400", "500"])],
)
def test_a_profile_over_many_powers_of_ten_has_a_log_axis(town, altered, values, labels):
    table = pd.DataFrame({"parameter": "beta", "value": values, "deviance": [5, 0, 5]})
    (panel,) = draw("profiles", altered(town, fit={"tables": {"profiles": table}})).panels
    assert [words for _, words in panel.x_ticks][: len(labels)] == labels

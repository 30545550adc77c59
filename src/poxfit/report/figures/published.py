"""The papers' figures, redrawn from our own runs: one figure of several panels for each paper."""

from collections.abc import Callable
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np

from poxfit.model.analysis.bifurcation import threshold
from poxfit.model.analysis.reproduction import basic_reproduction
from poxfit.model.export.typeset import plain_text
from poxfit.model.model import Model
from poxfit.model.spec.formulas.expressions import parse
from poxfit.published.printed import Panel, read_papers
from poxfit.published.trials import Study
from poxfit.report.charts.chart import Chart, Sheet
from poxfit.report.charts.colours import BLUE, GREY, INK, PALETTE
from poxfit.report.figures.bifurcation import branches
from poxfit.report.figures.catalogue import image
from poxfit.report.figures.sensitivity import draw_contours
from poxfit.report.wording import shorten

COLUMNS, WIDTH, HEIGHT = 3, 760, 130


def _label(model: Model, name: str) -> str:
    symbol, about = plain_text(parse(name)), model.quantities[name].about
    return shorten(f"{symbol}: {about}", 44) if about else symbol


def _lines(x: np.ndarray, courses: dict[str, np.ndarray], x_label: str, y_label: str) -> Chart:
    chart = Chart("", HEIGHT, x_label, y_label, keys=list(zip(courses, cycle(PALETTE))))
    for name, colour in chart.keys:
        chart.line(x, courses[name], colour)
    return chart.frame_tightly()


def _curves(study: Study, panel: Panel) -> Chart:
    times, courses = np.linspace(0, panel.until, 201), dict[str, np.ndarray]()
    swept = [f"{plain_text(parse(name))} = {v:g}" for name, own in panel.sweep.items() for v in own]
    for run in panel.runs or [next(iter(study.paper.runs))]:
        solution = study.trial(run).solve(times, panel.sweep)
        for name in panel.of:
            labels = swept or [name if len(panel.of) > 1 else run]
            courses |= dict(zip(labels, solution.state(name), strict=True))
    counted = f"number in {panel.of[0]}" if len(panel.of) == 1 else "number"
    return _lines(times, courses, f"{study.trial(run).model.file.time_unit}s", counted)


def _paths(study: Study, panel: Panel) -> Chart:
    keys, (across, up) = {}, panel.of
    chart = Chart("", HEIGHT, f"number in {across}", f"number in {up}")
    for run, colour in zip(panel.runs, cycle(PALETTE)):
        solution = study.trial(run).solve(np.linspace(0, panel.until, 401))
        x, y = solution.state(across)[0], solution.state(up)[0]
        chart.line(x, y, colour)
        chart.dots(x[0], y[0], colour)
    for each in study.trial(panel.runs[0]).equilibria.values():
        colour, words = (INK, "stable") if each.stable else (GREY, "unstable")
        keys[f"{each.kind.replace('_', '-')}, {words}"] = colour
        chart.dots(each.state[across], each.state[up], colour, 7)
    chart.keys = list(keys.items())
    return chart.frame_tightly()


def _surface(study: Study, panel: Panel) -> Chart:
    trial, (across, up) = study.trial(next(iter(panel.runs), None)), panel.over
    x, y = (np.linspace(*ends, 50) for ends in panel.over.values())
    values = trial.varied({across: np.tile(x, len(y)), up: y.repeat(len(x))})
    r0 = basic_reproduction(trial.model, values).observed.reshape(len(y), len(x))
    chart = Chart("", HEIGHT, _label(trial.model, across), _label(trial.model, up))
    chart.keys = list(draw_contours(chart, x, y, r0).items())
    chart.dots(trial.values[across], trial.values[up], INK, 6)
    return chart.frame_tightly()


def _bifurcation(study: Study, panel: Panel) -> Chart:
    trial, (parameter,) = study.trial(next(iter(panel.runs), None)), panel.of
    at = threshold(trial.model, trial.run.set, parameter)
    assert at is not None
    return branches(trial.model, trial.run.set, parameter, at, 24)


def _controls(study: Study, panel: Panel) -> Chart:
    trial = study.trial(panel.runs[0])
    model, policy = trial.model, trial.policy
    # Each effort holds until the next time.
    steps = {_label(model, name): each.repeat(2)[:-1] for name, each in policy.controls.items()}
    return _lines(policy.times.repeat(2)[1:], steps, f"{model.file.time_unit}s", "effort")


def _costs(study: Study, panel: Panel) -> Chart:
    costs = {run: study.trial(run).policy.cost for run in panel.runs}
    costs["none"] = study.trial(panel.runs[0]).policy.cost_without
    ranked = dict(sorted(costs.items(), key=lambda each: each[1]))
    chart = Chart(x_label="cost")
    chart.bars(list(ranked.values()), np.arange(len(ranked)), 0.7, BLUE)
    names = [f"{run}: {cost:,.0f}" for run, cost in ranked.items()]
    return chart.frame_rows((0, max(costs.values())), names)


_KINDS: dict[str, Callable[[Study, Panel], Chart]] = {
    "curves": _curves,
    "paths": _paths,
    "surface": _surface,
    "bifurcation": _bifurcation,
    "controls": _controls,
    "costs": _costs,
}


def draw_published(folder: Path) -> None:
    """Write NAME.png and NAME.svg for each paper's model."""
    for name, paper in read_papers().items():
        study = Study(name, paper)
        panels = [replace(_KINDS[it.kind](study, it), title=it.title) for it in paper.panels]
        alt = f"The figures of {name}, redrawn. {'; '.join(it.title for it in panels)}."
        title = f"{name}: {study.trial().model.file.about}"
        image(Sheet(title, alt, panels, columns=COLUMNS, width=WIDTH)).save(folder / name)

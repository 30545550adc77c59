"""results/report.html: one file that needs no other, and no network."""

import platform
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from poxfit import __version__
from poxfit.counts.parsing.places import other_names
from poxfit.files import csv_text
from poxfit.language import ENGLISH, language, spaced, term
from poxfit.model.export.typeset import derived_mathml, equations_mathml, reports_mathml
from poxfit.model.model import Model
from poxfit.report.allocations import splits
from poxfit.report.figures.drawing.images import Image
from poxfit.report.html import allocation, scenario_tables, series_tables, tables
from poxfit.report.html.embedding import Allowance, Picture, picture
from poxfit.report.html.latex import longtable
from poxfit.report.html.markup import prose, say_in_html
from poxfit.report.html.places import place_tables
from poxfit.report.html.rt_chart import rt_chart
from poxfit.report.html.sketch import sketch
from poxfit.report.results import Results, by_place, diseases
from poxfit.report.text import headline, trend, trust, wording
from poxfit.report.text.methods import methods
from poxfit.tables import typed

MOST_BYTES = 4_700_000
MOST_CARDS = 6  # with more places than this, the page opens on a table
MOST_ROWS = 20
OF_WHOLE = ("places", "whole_forecast")  # downloads
LIBRARIES = ("numpy", "scipy", "pandas", "lmfit", "SALib", "llvmlite", "matplotlib", "snakemake")
# The other tables are large, and stay in the folder.
DOWNLOADS = (
    *("counts", "fitted", "nowcast", "rt", "forecast", "backtest", "scenarios", "scenario_summary"),
    *("scenario_outlooks", "least_effort", "ranges", "prcc", "sobol"),
    *("forecast_series", "capacity", "estimate_history", "revisions", "forecast_scores"),
)


@dataclass(frozen=True)
class Shown:
    """A model as the page shows it: once, however many analyses use it."""

    model: Model
    diagram: Picture
    equations: Markup
    derived: Markup
    reports: Markup


def page(
    every: Sequence[Results],
    summary: pd.DataFrame,
    seed: int,
    checks: pd.DataFrame | None = None,
    in_project: bool = False,
) -> str:
    """`checks` are those of the published models. Only a project has files to point to."""
    whole = {"summary": summary} | ({} if checks is None else {"checks": checks})
    for entry in dict.fromkeys(each.whole for each in every):
        if entry and entry.done("whole"):
            whole |= {f"{entry.name}-{name}": entry.table(name) for name in OF_WHOLE}
    summary = typed(summary).set_index("analysis")
    skipped = [each for each in every if each.reading.skipped]
    fits = [each for each in every if each.done("fit")]
    today = date.today()
    models = _models(fits)
    headlines = [headline.headline(group, today) for group in by_place(fits)]
    ranks = summary["rank"].dropna().to_dict()
    if many := len(headlines) > MOST_CARDS:
        headlines.sort(key=lambda each: ranks.get(each.lead.name, len(summary) + 1))
    groups = place_tables(every, [each.lead for each in headlines] if many else [], ranks)
    context = {
        "today": today,
        "language": language().replace("_", "-"),
        "is_translated": language() != ENGLISH,
        "diseases": list(map(term, diseases(fits))),
        "seed": seed,
        "headlines": headlines,
        "many": many,
        "ranks": ranks,
        "place_tables": groups,
        "allocations": [allocation.section(each) for each in splits(every)],
        "summary": summary,
        "rivals": tables.rivals(summary),
        "every": every,
        "skipped": skipped,
        "failed": [each for each in every if each.errors and each not in skipped],
        "in_project": in_project,
        "models": models,
        "papers": {} if checks is None else dict(list(checks.groupby("paper", sort=False))),
        "versions": {"poxfit": __version__, "Python": platform.python_version()}
        | {name: version(name) for name in LIBRARIES},
    }
    template = _environment().get_template("report.html")
    context["details"] = {each.name: _details(each, models, seed) for each in fits}
    context["sketches"] = {each.name: sketch(each) for each in fits}
    text_alone = template.render(context, pictures={}, downloads={})
    order = [each.lead for each in headlines] + [o for each in headlines for o in each.others]
    allowance = Allowance(MOST_BYTES - len(text_alone.encode()))
    return template.render(context | _attachments(whole, order, allowance))


def short_summary(every: Sequence[Results]) -> str:
    """A few lines for a notebook."""
    return _environment().get_template("notebook.html").render(every=every, MOST_ROWS=MOST_ROWS)


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("poxfit.report.html"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(wording=wording, trust=trust, trend=trend, tables=tables)
    environment.globals.update(say=say_in_html, term=term, spaced=spaced)
    environment.globals.update(rt_chart=rt_chart, other_names=other_names)
    environment.tests["doubtful"] = lambda cell: isinstance(cell, tables.Doubtful)
    environment.filters["prose"] = prose
    return environment


def _model_key(results: Results) -> tuple[Model, float | None, tuple[date, ...]]:
    order = results.fit.parameters.get("order")
    fractional = order.value if order and results.model.has_order else None
    return results.model, fractional, tuple(results.fit.detection_changes)


def _models(fits: list[Results]) -> dict[Any, Shown]:
    shown = {}
    for key in dict.fromkeys(map(_model_key, fits)):
        model, order, changes = key
        own = [each for each in fits if each.model is model]
        drawn = [each.images["flows"] for each in own if each.images]
        diagram = picture(drawn[0] if drawn else _diagram(model))
        fitted = {series for each in own for series in each.fit.r2}
        detecting = model.changing_detection(changes)
        equations = (
            equations_mathml(model, order),
            derived_mathml(model),
            reports_mathml(detecting, fitted),
        )
        shown[key] = Shown(model, diagram, *map(Markup, equations))
    return shown


def _diagram(model: Model) -> Image:
    from poxfit.report.figures.drawing.style import render
    from poxfit.report.figures.model import flows

    drawing = flows(model)
    return render(drawing.figure, drawing.alt)


def _details(results: Results, models: dict[Any, Shown], seed: int) -> dict[str, Any]:
    key = _model_key(results)
    return {
        "model_number": list(models).index(key) + 1,
        "methods": methods(results, seed),
        "levers": models[key].model.file.levers,
        # Made once, since the page is rendered twice.
        "parameters": tables.parameters(results),
        "levels": tables.levels(results),
        "averted_by_level": scenario_tables.by_level(results),
        "forecast": tables.forecast(results),
        "scenarios": scenario_tables.scenarios(results),
        "outlooks": scenario_tables.outlooks(results),
        "costs": scenario_tables.costs(results),
        "series": series_tables.meanings(results),
        "forecast_series": series_tables.forecast(results),
        "capacity": series_tables.capacity(results),
        "least_effort": tables.least_effort(results),
        "earlier_fits": tables.earlier_fits(results),
        "earlier_forecasts": tables.earlier_forecasts(results),
    }


def _attachments(
    whole: Mapping[str, pd.DataFrame], order: list[Results], allowance: Allowance
) -> dict[str, Any]:
    """Figures and downloads by analysis, the leading ones first. The whole run's are under ""."""
    pictures: dict[str, dict[str, Picture]] = {}
    downloads: dict[str, dict[str, str]] = {}

    def offer(group: str, name: str, table: pd.DataFrame) -> None:
        if len(table) and (address := allowance.download(csv_text(table))):
            downloads.setdefault(group, {})[f"{name}.csv"] = address

    for name, table in whole.items():
        offer("", name, table)
    for each in order:
        images = {name: image for name, image in each.images.items() if name != "flows"}
        pictures[each.name] = allowance.pictures(images)
        # A hundred analyses without figures offer only what a reader acts on.
        full = each.done("figures") or len(order) <= MOST_CARDS
        for name in DOWNLOADS if full else ("counts", "forecast"):
            offer(each.name, name, each.table(name))
        if full:
            rows = [
                {"parameter": name} | it.model_dump(exclude={"prior"})
                for name, it in each.fit.parameters.items()
            ]
            offer(each.name, "parameters", pd.DataFrame(rows))
            latex = longtable(tables.parameters(each))
            if address := allowance.download(latex, "text/x-tex"):
                downloads.setdefault(each.name, {})["parameters.tex"] = address
    return {"pictures": pictures, "downloads": downloads}

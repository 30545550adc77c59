"""results/report.html: the brief's sections, then each analysis in full. It needs no other file."""

import platform
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from importlib.metadata import version

import pandas as pd
from markupsafe import Markup

from poxfit import __version__
from poxfit.files import csv_text
from poxfit.language import language, say
from poxfit.model.analysis.idle import as_shown
from poxfit.model.export.typeset import derived_mathml, equations_mathml, reports_mathml
from poxfit.model.model import Model
from poxfit.report import wording
from poxfit.report.blocks import Block, TableBlock, Text, Tone
from poxfit.report.charts.svg import svg
from poxfit.report.figures.drawing.images import Image
from poxfit.report.figures.flows import flows
from poxfit.report.html import scenario_tables, tables
from poxfit.report.html.embedding import Allowance, Picture, picture
from poxfit.report.html.latex import longtable
from poxfit.report.html.markup import SCRIPT, STYLE, blocks_html, environment, sections_html
from poxfit.report.html.methods import Methods
from poxfit.report.results import Results, with_wholes
from poxfit.report.sections import situation
from poxfit.report.sections.catalogue import brief, story
from poxfit.report.sections.subject import Subject, subjects
from poxfit.tables import typed

MOST_BYTES = 4_700_000
MOST_IN_FULL = 24  # analyses; the others have their story, and their folder
TEXT_OF_ONE = 25_000  # bytes, of an analysis in full without its figures
MOST_ROWS = 20
LIBRARIES = ("numpy", "scipy", "pandas", "lmfit", "SALib", "llvmlite", "matplotlib", "snakemake")
# The other tables are large, and stay in the folder.
DOWNLOADS = (
    *("counts", "incidence", "nowcast", "forecast", "backtest", "fitted", "rt", "parameters"),
    *("scenarios", "scenario_summary", "scenario_outlooks", "least_effort", "ranges", "prcc"),
    *("sobol", "forecast_series", "capacity", "estimate_history", "revisions", "forecast_scores"),
)
OF_ENTRY = ("places", "whole_forecast", "allocation")
DRAWN_ABOVE = ("forecast", "nowcast", "flows")  # figures that the page has already, or has once


@dataclass(frozen=True)
class Shown:
    """A model as the page shows it: once, however many analyses use it."""

    model: Model
    analyses: list[str]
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
    today = date.today()
    told, about = brief(every, today, on_paper=False), subjects(every, today)
    parts = {it.name: sections_html(story(it).sections) for each in about for it in each.parts}
    fits = [each for each in _in_order(about) if each.done("fit")]
    in_full = fits[:MOST_IN_FULL]
    taken = sum(map(len, parts.values())) + TEXT_OF_ONE * (len(in_full) + 8)
    allowance = Allowance(MOST_BYTES - taken - 600 * len(parts))
    files = {"summary": summary} | ({} if checks is None else {"checks": checks})
    for entry in dict.fromkeys(each.whole or each for each in every):
        files |= {f"{entry.name}-{name}": entry.table(name) for name in OF_ENTRY}
    template = environment().get_template("report.html")
    return template.render(
        brief=told,
        subjects=about,
        parts=parts,
        language=language().replace("_", "-"),
        every=with_wholes(every),
        failed=[it for it in with_wholes(every) if it.errors and not it.reading.skipped],
        in_full={each.name: each for each in in_full},
        left_out=len(fits) - len(in_full),
        in_project=in_project,
        seed=seed,
        style=Markup(STYLE),
        script=Markup(SCRIPT),
        models=_models(in_full),
        rivals=tables.rivals(typed(summary)),
        papers={} if checks is None else dict(list(checks.groupby("paper", sort=False))),
        versions={"poxfit": __version__, "Python": platform.python_version()}
        | {name: version(name) for name in LIBRARIES},
        files=_downloads(files, allowance),
        attached={each.name: _attachments(each, allowance) for each in in_full},
        tables=tables,
        scenario_tables=scenario_tables,
        methods=Methods,
    )


def short_summary(every: Sequence[Results]) -> str:
    """A few lines for a notebook."""
    blocks: list[Block] = []
    if len(every) == 1:
        (results,) = every
        for section in (situation.answer, situation.curve, situation.figures):
            blocks += section(Subject(results))
        blocks += (Text(wording.plain(each), Tone.POINT) for each in results.notices("fit"))
        blocks += (Text(each, Tone.CAUTION) for each in results.errors)
    else:
        rows = []
        for each in every[:MOST_ROWS]:
            counts, skipped = each.reading.counts, each.reading.skipped
            note = wording.plain(skipped) if skipped else " ".join(each.errors)
            cases, last = wording.number(counts.total()), wording.day(counts.last_report)
            rows.append([each.place, cases, last, note])
        blocks.append(
            TableBlock([say("Place"), say("Cases"), say("Counts up to"), say("Note")], rows)
        )
        blocks.append(Text(say("There are {n:,} in `places`.", n=len(every)), Tone.NOTE))
    return f'<style>{STYLE}</style><div class="poxfit">{blocks_html(blocks)}</div>'


def _in_order(about: Sequence[Subject]) -> Iterator[Results]:
    """Those that speak for a story come first, and then its places by where to look."""
    yield from (each.results for each in about if each.results)
    for subject in about:
        parts = {each.name: each for each in subject.parts}
        yield from subject.others
        for part in (parts[place.analysis] for place in subject.places):
            yield from filter(None, [part.results, *part.others])


def _models(fits: Sequence[Results]) -> list[Shown]:
    alike: dict[tuple[Model, float | None, tuple[date, ...]], list[Results]] = {}
    for each in fits:
        order = each.fit.parameters.get("order")
        fractional = order.value if order and each.model.has_order else None
        key = each.model, fractional, tuple(each.fit.detection_changes)
        alike.setdefault(key, []).append(each)
    found = []
    for (model, fractional, changes), own in alike.items():
        drawn = [each.images["flows"] for each in own if "flows" in each.images]
        shown = as_shown(model, own[0].fitted_values)
        fitted = {series for each in own for series in each.fit.r2}
        equations = (
            equations_mathml(shown, fractional),
            derived_mathml(shown),
            reports_mathml(shown.changing_detection(changes), fitted),
        )
        diagram = picture(drawn[0] if drawn else Image(svg(flows(shown))))
        found.append(Shown(shown, [each.name for each in own], diagram, *map(Markup, equations)))
    return found


def _downloads(named: Mapping[str, pd.DataFrame], allowance: Allowance) -> dict[str, str]:
    texts = {f"{name}.csv": csv_text(table) for name, table in named.items() if len(table)}
    return {name: address for name, text in texts.items() if (address := allowance.download(text))}


def _attachments(
    results: Results, allowance: Allowance
) -> tuple[dict[str, Picture], dict[str, str]]:
    """Its figures and its downloads, as far as they fit."""
    images = {name: results.images[name] for name in results.images if name not in DRAWN_ABOVE}
    pictures = allowance.pictures(images)
    files = _downloads({name: results.table(name) for name in DOWNLOADS}, allowance)
    if address := allowance.download(longtable(tables.parameters(results)), "text/x-tex"):
        files["parameters.tex"] = address
    return pictures, files

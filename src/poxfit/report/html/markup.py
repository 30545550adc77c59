"""Sections and sentences as HTML. Whatever comes from a user, or from a catalogue, stays text.

A page of another's making, such as the app's, needs `sections_html`, `STYLE` and `SCRIPT`.
"""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from poxfit.language import fill, spaced, term, translated
from poxfit.notices import Notice, sentence
from poxfit.report import wording
from poxfit.report.blocks import INTERVAL, Block, BriefSection, left_to_right
from poxfit.report.charts.svg import stretching

TEMPLATES = Path(__file__).parent / "templates"
STYLE = (TEMPLATES / "sections.css").read_text(encoding="utf-8")  # for all within class="poxfit"
SCRIPT = (TEMPLATES / "sections.js").read_text(encoding="utf-8")


def sections_html(sections: Sequence[BriefSection]) -> Markup:
    return Markup("").join(map(_macro("section"), sections))


def blocks_html(blocks: Sequence[Block]) -> Markup:
    return Markup("").join(map(_macro("block"), blocks))


def _macro(name: str) -> Any:
    return getattr(environment().get_template("blocks.html").module, name)


@cache
def environment() -> Environment:
    found = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    found.globals.update(say=say_in_html, term=term, spaced=spaced, wording=wording)
    found.globals.update(stretching=stretching, kind_of=lambda it: type(it).__name__)
    found.filters["prose"] = prose
    return found


def say_in_html(template: str, /, link: str = "", **figures: Any) -> Markup:
    """The templates' `say`. A sentence may hold <b>, and an <a> that leads to `link`."""
    text = str(escape(translated(template)))
    text = re.sub(r"&lt;(/?[ab])&gt;", r"<\1>", text)
    text = fill(text, **{name: _escaped(figure) for name, figure in figures.items()})
    return Markup(text.replace("<a>", f'<a href="{escape(link)}">'))


def _escaped(figure: Any) -> Any:
    if isinstance(figure, list | tuple):
        return [_escaped(each) for each in figure]
    return str(escape(figure)) if isinstance(figure, str) else figure


def prose(text: str | Notice) -> Markup:
    """Escaped text, with `keys` set as code and intervals kept on one line."""
    text = left_to_right(sentence(text) if isinstance(text, Notice) else text)
    safe = re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text)))
    return Markup(INTERVAL.sub(r'<span class="range">\g<0></span>', safe))

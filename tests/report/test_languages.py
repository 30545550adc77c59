"""Whole pages in other languages."""

import re
import runpy
from html import unescape
from pathlib import Path

import openpyxl
import pytest
from babel.messages.pofile import write_po
from matplotlib.text import Text

import poxfit
from poxfit import language
from poxfit.errors import InputError
from poxfit.report.charts.layout import laid_out
from poxfit.report.figures.catalogue import FIGURES, draw
from poxfit.report.html.page import LIBRARIES, short_summary

# Names of files, keys and statistics, which are the same in any language.
UNIVERSAL = {*LIBRARIES, "poxfit", "Python", "PRCC", "SHA", "dummy"}
UNIVERSAL |= {"detection", "death_detection", "order"}  # parameters that every model has
# Quoted columns, cut names, outputs as prcc.csv names them, and phrases of the project's own files.
OWN_PHRASES = r"'\w+'|\S*…\S*|averted_\w+|stay at home[\w ]*|fewer contacts|mpox"
NOT_PROSE = (
    r'<(style|script|math|code)\b.*?</\1>|<(\w+) class="(?:reference|download|long)".*?</\2>'
)


@pytest.fixture
def cyrillic(tmp_path, monkeypatch):
    """A pseudo-language, with Russian dates: any Latin word left has bypassed the catalogue."""

    def disguised(found):
        if found[1]:
            return found[1] + re.sub("[A-Za-z]", "ж", found[2])
        return chr(ord("ж") + ord(found[0]) % 16) if len(found[0]) == 1 else found[0]

    catalogue = runpy.run_path(Path(__file__).parents[2] / "docs/update_languages.py")["english"]()
    pattern = r"(\{\w+:)([^{}]*\|[^{}]*\})|\{[^{}]*(?:\{\w+\}\w)?\}|</?\w>|[A-Za-z]"
    for each in catalogue:
        each.string = each.id and re.sub(pattern, disguised, each.id)
    with (tmp_path / "ru.po").open("wb") as stream:
        write_po(stream, catalogue)
    monkeypatch.setattr(language, "CATALOGUES", tmp_path)
    with language.speaking("ru"):
        yield


def latin_words(text):
    return set(re.findall(r"[A-Za-z][A-Za-z_]{2,}", text))


def visible(html):
    html = re.sub(NOT_PROSE, " ", html, flags=re.DOTALL)
    labels = re.findall(r'(?:alt|aria-label|data-other)="([^"]*)"', html)
    return unescape(" ".join([re.sub(r"<[^>]*>", " ", html), *labels]))


@pytest.mark.slow
def test_no_english_bypasses_the_catalogue(
    town, districts, small_model, altered, written, cyrillic
):
    texts = []
    for sheet in filter(None, (draw(name, town) for name in FIGURES)):
        texts += [sheet.alt, *(each.words for each in laid_out(sheet).labels)]
    results = altered(town, figures=None)  # they were drawn in English
    texts += [visible(written("html", results)[0].read_text()), visible(short_summary([results]))]
    for every in ([results], districts):
        texts.append(written("docx", *every)[1])
        for sheet in openpyxl.load_workbook(written("xlsx", *every)[0]):
            texts += [sheet.title, *next(sheet.values)]

    own = f"{small_model} main Kono script alert earlier stay ministry DataFrame the model"
    own = latin_words(f"{own} {own.replace('_', ' ')}")
    own -= {"cases", "deaths", "from", "share", "per", "day", "days", "value", "range"}
    text = re.sub(OWN_PHRASES, " ", " ".join(texts), flags=re.IGNORECASE)
    assert len(re.findall("[ж-ц]", text)) > 15_000
    left = {word for word in latin_words(text) - UNIVERSAL if not {word, word.lower()} & own}
    assert left == set()


@pytest.mark.slow
def test_an_analysis_speaks_french_in_what_is_read_and_english_in_its_tables(small, tmp_path):
    analysis = small(language="fr", location="Uganda", population=1000)
    assert any(
        "Cas par semaine" in each.get_text() for each in analysis.figure("fit").findobj(Text)
    )
    page = analysis.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert '<html lang="fr">' in page and "traduit par un modèle de langage" in page
    assert "Ouganda" in page and "24 mars 2024" in page
    assert analysis.table("summary")["location"][0] == "Uganda"


def test_an_unknown_language_gets_the_list():
    with pytest.raises(InputError, match=r"language: there is no language 'french'.* en, fr"):
        poxfit.Analysis("counts.csv", language="french")

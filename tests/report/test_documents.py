"""The PDF, Word and the workbook."""

import io
from dataclasses import replace
from datetime import date, datetime

import docx
import openpyxl
import pytest
from fontTools.ttLib import TTFont
from pypdf import PdfReader

from poxfit.notices.report import ReportCode
from poxfit.report import fonts, wording
from poxfit.report.blocks import Facts, TableBlock, Text
from poxfit.report.charts.chart import Chart
from poxfit.report.sections.catalogue import brief
from poxfit.report.terminal import last_lines
from poxfit.report.writing import write

pytestmark = pytest.mark.slow


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("kind", ["html", "pdf", "docx"])
def test_each_format_has_the_same_sentences_and_numbers(town, written, kind):
    (story,), words = brief([town], date.today()).stories, squeezed(written(kind, town)[1])
    said = []
    for block in (block for section in story.sections for block in section.blocks):
        match block:
            case Text():
                said.append(block.words)
            case Facts():
                said += (fact.value for fact in block.facts)
            case TableBlock():
                said += (cell for row in block.rows for cell in row)
    assert len(said) > 30
    assert [each for each in said if squeezed(each) not in words] == []


def test_the_brief_keeps_to_two_pages_with_the_answer_first(town, districts, written):
    three = [
        replace(town, name=name, stages={**town.stages, "ingest": _named(town, name)})
        for name in "ABC"
    ]
    for every in ([town], districts, three):
        first, second = (page.extract_text() for page in PdfReader(written("pdf", *every)[0]).pages)
        assert "Trust:" in first and "What could make this wrong" in second


def _named(results, name):
    return results.reading.with_counts(replace(results.reading.counts, location=name))


@pytest.mark.parametrize("kind", ["pdf", "docx", "xlsx"])
def test_the_same_results_give_the_same_bytes(town, written, kind):
    assert written(kind, town)[0].read_bytes() == written(kind, town)[0].read_bytes()


def test_word_has_real_headings_and_tables_and_describes_its_pictures(districts, written):
    document = docx.Document(written("docx", *districts)[0])
    headings = [each.text for each in document.paragraphs if each.style.name == "Heading 1"]
    assert headings[:2] == ["Where to look first", "Where the doses go"]
    assert document.tables[0].cell(1, 0).text == "Kono"
    (story,) = brief(districts, date.today()).stories
    charts = [it.alt for each in story.sections for it in each.blocks if isinstance(it, Chart)]
    assert len(charts) == len(document.inline_shapes) == 2
    assert document.inline_shapes[0]._inline.docPr.get("descr") == charts[0]


def sheets(path):
    found = {}
    for sheet in openpyxl.load_workbook(path):
        head, *rows = sheet.values
        found[sheet.title] = [dict(zip(head, row, strict=True)) for row in rows]
    return found


def test_the_workbook_has_numbers_as_numbers_rounded_as_the_brief_has_them(town, written):
    book = sheets(written("xlsx", town)[0])
    assert list(book) == ["Answers", "Counts", "Forecast", "Measures", "Parameters"]
    assert (book["Counts"][7]["To"], book["Counts"][7]["Cases"]) == (datetime(2024, 2, 25), 124)
    (answer,) = book["Answers"]
    value, low, high = (answer[f"Forecast{end}"] for end in ("", ", low", ", high"))
    assert f"{value:,} ({low:,} to {high:,})" == wording.people(
        *wording.numbers(town.situation.coming)
    )
    values = {row["Parameter"]: row["Value"] for row in book["Parameters"]}
    assert values["gamma"] == 0.14 and "spare" not in values


def test_a_name_in_the_workbook_is_never_a_formula(districts, written):
    path = written("xlsx", *districts)[0]
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert sum(row["The plan"] for row in sheets(path)["Doses"]) == 59_700


def test_arabic_is_drawn_with_joined_letters(unfitted, written):
    (font,) = (
        each
        for each in embedded(written("pdf", unfitted(location="الخرطوم"))[0])
        if "Bold" in each["/BaseFont"]
    )
    file = font["/DescendantFonts"][0]["/FontDescriptor"]["/FontFile2"].get_data()

    def outline(source, name):
        return tuple(source["glyf"][name].getCoordinates(source["glyf"])[0])

    subset, whole = TTFont(io.BytesIO(file)), TTFont(fonts.BOLD)
    drawn = {outline(subset, name) for name in subset.getGlyphOrder()}
    forms = "\N{ARABIC LETTER LAM INITIAL FORM}\N{ARABIC LETTER KHAH MEDIAL FORM}"
    assert {outline(whole, whole.getBestCmap()[ord(each)]) for each in forms} <= drawn


def embedded(path):
    return [each.get_object() for each in PdfReader(path).pages[0]["/Resources"]["/Font"].values()]


def test_a_script_that_no_font_has_is_named_with_the_font_to_install(
    unfitted, tmp_path, monkeypatch
):
    monkeypatch.setattr(fonts, "_installed", lambda: [])
    (notice,) = write(tmp_path / "brief.pdf", [unfitted(location="አዲስ 北京")], 1)
    assert notice.code is ReportCode.FONT_MISSING
    assert notice.figures["fonts"] == ["Noto Sans CJK", "Noto Sans Ethiopic"]


def test_a_font_of_the_system_supplies_the_letters_that_ours_lacks(unfitted, written, monkeypatch):
    stix = fonts.REGULAR.with_name("STIXGeneral.ttf")  # it comes with matplotlib, and has this one
    monkeypatch.setattr(fonts, "_installed", lambda: [stix])
    path, _ = written("pdf", unfitted(location="Aの"))
    assert any("STIX" in each["/BaseFont"] for each in embedded(path))
    assert fonts.fallback(["Aの"]).families() == ["DejaVu Sans", "STIXGeneral"]


def test_a_model_with_no_cases_has_every_document_and_figure(small, small_model, weekly, written):
    small_model["observe"] = {"ill": {"level": "I", "about": "people in bed"}}
    small_model["estimate"] = ["beta", "I"]
    data = weekly(ill=[6, 12, 25, 48, 80, 112, 130, 120, 98, 70])
    keys = {"capacity": {"ill": 100}, "stages": ["scenarios", "figures"]}
    results = small(data, model=small_model, **keys).run.results
    assert results.errors == [] and {"fit", "capacity", "scenarios"} <= results.images.keys()
    for kind in ("html", "pdf", "docx"):
        words = written(kind, results)[1]
        assert "There are no counts of cases" in words and "people in bed peak at" in words
    assert sheets(written("xlsx", results)[0])["Counts"][6]["Ill"] == 130
    assert any("per period; R0" in line for line in last_lines([results], date.today()))

"""The brief in Word's own styles, so that what is pasted takes on those of a situation report."""

import io
import zipfile
from datetime import datetime, time

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from poxfit.language import language
from poxfit.report.blocks import Block, Brief, Facts, TableBlock, Text, Tone, readable, unbroken
from poxfit.report.charts.chart import Chart
from poxfit.report.charts.png import png
from poxfit.report.wording import named

PAGE, MARGIN = (Mm(210), Mm(297)), Mm(16)
WIDTH = PAGE[0] - 2 * MARGIN
# Styles of our own: size, boldness and colour.
_OWN = {
    "Answer": (12.5, True, "222222"),
    "Caution": (10, False, "A84400"),
    "Note": (8, False, "59636E"),
    "Cell": (8, False, "222222"),
}
_STYLES = {
    Tone.PLAIN: "Normal",
    Tone.ANSWER: "Answer",
    Tone.CAUTION: "Caution",
    Tone.POINT: "List Bullet",
    Tone.NOTE: "Note",
    Tone.STORY: "Heading 1",
    Tone.SECTION: "Heading 1",
}


def word(brief: Brief) -> bytes:
    document = _blank(brief)
    document.add_heading(readable(brief.title), 0)
    for index, page in enumerate(brief.pages()):
        for part in page:
            _add(document, part, nested=len(brief.stories) > 1 and not index)
    document.save(content := io.BytesIO())
    return _undated(content)


def _blank(brief: Brief) -> Document:
    document = docx.Document()
    about, (sheet,) = document.core_properties, document.sections
    about.title, about.author, about.comments = readable(brief.title)[:255], "", ""
    about.created = about.modified = datetime.combine(brief.written, time())
    sheet.page_width, sheet.page_height = PAGE
    sheet.left_margin = sheet.right_margin = sheet.top_margin = sheet.bottom_margin = MARGIN
    for tag in document.styles.element.iter(qn("w:lang")):
        tag.set(qn("w:val"), language().replace("_", "-"))
    normal = document.styles["Normal"]
    normal.font.name, normal.font.size = "Calibri", Pt(10)
    normal.paragraph_format.space_after, normal.paragraph_format.line_spacing = Pt(4), 1
    for name, (size, bold, colour) in _OWN.items():
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size, style.font.bold = normal, Pt(size), bold
        style.font.color.rgb = RGBColor.from_string(colour)
    return document


def _add(document: Document, part: Block, nested: bool) -> None:
    match part:
        case Text(tone=Tone.SECTION) if nested:
            document.add_heading(readable(part.words), 2)
        case Text():
            document.add_paragraph(readable(part.words), _STYLES[part.tone])
        case Facts():
            for fact in part.facts:
                line = document.add_paragraph(style="List Bullet")
                words = named(fact.label, fact.value)
                words = f"{fact.label} {fact.value}" if fact.label.endswith("?") else words
                line.add_run(readable(words)).bold = True
                line.add_run(readable(f" – {fact.detail}" if fact.detail else ""))
        case TableBlock():
            _table(document, part)
        case Chart():
            picture = document.add_picture(io.BytesIO(png(part.sheet())), width=WIDTH)
            picture._inline.docPr.set("descr", readable(part.alt))  # python-docx has no other way


def _table(document: Document, block: TableBlock) -> None:
    table = document.add_table(0, len(block.head), "Table Grid")
    table.autofit = False
    for column, share in zip(table.columns, block.shares(), strict=True):
        column.width = int(WIDTH * share)
    for row in (block.head, *block.rows):
        for cell, words in zip(table.add_row().cells, row, strict=True):
            cell.paragraphs[0].style = "Cell"
            cell.paragraphs[0].add_run(unbroken(words)).bold = row is block.head
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))  # on every sheet
    document.add_paragraph(style="Note")


def _undated(archive: io.BytesIO) -> bytes:
    """Without the time of writing, so that the same content gives the same bytes."""
    content = io.BytesIO()
    with zipfile.ZipFile(archive) as dated, zipfile.ZipFile(content, "w") as undated:
        for name in dated.namelist():
            undated.writestr(zipfile.ZipInfo(name), dated.read(name), zipfile.ZIP_DEFLATED)
    return content.getvalue()

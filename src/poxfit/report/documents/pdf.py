"""The brief on A4, with fpdf2. The same content gives the same bytes."""

import logging
from collections.abc import Sequence
from datetime import UTC, datetime, time

from fpdf import FPDF, FontFace

from poxfit.language import language
from poxfit.report import fonts
from poxfit.report.blocks import (
    Block,
    Brief,
    Fact,
    Facts,
    TableBlock,
    Text,
    Tone,
    readable,
    unbroken,
)
from poxfit.report.charts.chart import Chart
from poxfit.report.charts.colours import BLUE, GREY, INK, PALE_GREY, QUIET, WHITE
from poxfit.report.charts.layout import laid_out

MARGIN = 38.0
# Type shrinks this far to keep to two pages. Then they run on.
SCALES = (1.1, 1.0, 0.9, 0.8, 0.73)
RUNNING_ON = 0.9
CAUTION = "#A84400"
# Size, boldness and colour.
_TONES = {
    Tone.PLAIN: (9.5, "", INK),
    Tone.ANSWER: (12, "B", INK),
    Tone.CAUTION: (9.5, "", CAUTION),
    Tone.POINT: (9, "", INK),
    Tone.NOTE: (7.5, "", QUIET),
    Tone.STORY: (13.5, "B", INK),
    Tone.SECTION: (11, "B", BLUE),
}
LEADING = 1.32
SIMPLE_SCRIPTS_END = "\u058f"  # Latin, Greek and Cyrillic need no shaping, which is slow
PUNCTUATION = ("\u2010", "\u2bff")
logging.getLogger("fpdf").setLevel(logging.ERROR)  # a missing letter gets a notice of our own


def pdf(brief: Brief, fallback: fonts.Fallback) -> bytes:
    pages = brief.pages()
    for scale in SCALES:
        if (sheets := _Sheets(scale, fallback)).lay_out(brief.title, pages, may_run_on=False):
            break
    else:
        (sheets := _Sheets(RUNNING_ON, fallback)).lay_out(brief.title, pages, may_run_on=True)
    sheets.set_title(brief.title)
    sheets.set_lang(language())
    sheets.set_creation_date(datetime.combine(brief.written, time(), UTC))
    return bytes(sheets.output())


def _needs_shaping(words: str) -> bool:
    first, last = PUNCTUATION
    return any(each > SIMPLE_SCRIPTS_END and not first <= each <= last for each in words)


class _Sheets(FPDF):
    def __init__(self, scale: float, fallback: fonts.Fallback) -> None:
        super().__init__(unit="pt", format="A4")
        self.scale, self.c_margin = scale, 0
        self.set_margin(MARGIN)
        self.add_font("text", "", fonts.REGULAR)
        self.add_font("text", "B", fonts.BOLD)
        names = [f"fallback{index}" for index in range(len(fallback.paths))]
        for name, path in zip(names, fallback.paths, strict=True):
            self.add_font(name, "", path)
        self.set_fallback_fonts(names, exact_match=False)

    def lay_out(self, title: str, pages: list[list[Block]], may_run_on: bool) -> bool:
        """Whether each page kept to one sheet."""
        for number, page in enumerate(pages, start=1):
            self.add_page()
            if number == 1:
                self._paragraph(title, 18, "B", INK)
            for part in page:
                self._part(part)
                if self.page > number and not may_run_on:
                    return False
        return True

    def _part(self, part: Block) -> None:
        match part:
            case Text(tone=Tone.STORY | Tone.SECTION):
                self._room(40 * self.scale)
                if self.y > MARGIN:
                    self.ln(0.6 * _TONES[part.tone][0] * self.scale)
                self._paragraph(part.words, *_TONES[part.tone], after=2)
            case Text(tone=Tone.POINT):
                self._pen("", *_TONES[part.tone])
                self.cell(10, LEADING * self.font_size, "•")
                self._paragraph(part.words, *_TONES[part.tone], after=1.5)
            case Text():
                self._paragraph(part.words, *_TONES[part.tone])
            case Facts():
                abreast = 4 if len(part.facts) in (4, 7, 8) else 3  # so that none is left alone
                for first in range(0, len(part.facts), abreast):
                    self._facts(part.facts[first : first + abreast], self.epw / abreast)
            case TableBlock():
                self._table(part)
            case Chart():
                self._chart(part)

    def _pen(self, words: str, size: float, style: str = "", colour: str = INK) -> str:
        """Get ready to write these words, and give them as they are to be written."""
        self.set_font("text", style, size * self.scale)
        self.set_text_color(colour)
        self.set_text_shaping(_needs_shaping(words), direction="ltr")
        return readable(words)

    def _paragraph(
        self, words: str, size: float, style: str, colour: str, width: float = 0, after: float = 3
    ) -> None:
        words = self._pen(words, size, style, colour)
        self.multi_cell(width, LEADING * self.font_size, words, align="L", new_y="NEXT")
        self.set_y(self.y + after * self.scale)

    def _room(self, height: float) -> None:
        if self.will_page_break(height):
            self.add_page()

    def _facts(self, facts: Sequence[Fact], width: float) -> None:
        """One row of them."""
        self._room(40 * self.scale)
        top, bottom = self.y + 3 * self.scale, self.y
        for index, fact in enumerate(facts):
            self.set_y(top)
            for words, size, style, colour in (
                (fact.label, 7.5, "", QUIET),
                (unbroken(fact.value), min(11, width / 12 / self.scale), "B", INK),
                (fact.detail, 7.5, "", INK),
            ):
                self.set_x(MARGIN + index * width + 7)
                if words:
                    self._paragraph(words, size, style, colour, width - 10, after=0)
            bottom = max(bottom, self.y)
        self.set_draw_color(PALE_GREY)
        self.set_line_width(2)
        for index in range(len(facts)):
            self.line(MARGIN + index * width, top, MARGIN + index * width, bottom)
        self.set_y(bottom + 4 * self.scale)

    def _table(self, block: TableBlock) -> None:
        rows = [block.head, *block.rows]
        self._pen("".join(cell for row in rows for cell in row), 8 / max(self.scale, 1))
        self.set_draw_color(PALE_GREY)
        self.set_line_width(0.5)
        with self.table(
            [[unbroken(cell) for cell in row] for row in rows],
            col_widths=block.shares(min(self.scale, 1)),
            borders_layout="HORIZONTAL_LINES",
            headings_style=FontFace(emphasis="BOLD"),
            line_height=1.25 * self.font_size,
            padding=(2, 6, 2, 0),
            text_align="LEFT",
            v_align="TOP",
        ):
            pass
        self.ln(6 * self.scale)

    def _chart(self, chart: Chart) -> None:
        layout = laid_out(chart.sheet(width=self.epw / self.scale))
        self._room(layout.height * self.scale)
        top = self.y
        for mark in layout.marks:
            assert mark.kind != "dots"  # no chart of the brief has any
            self.set_fill_color(mark.colour)
            self.set_draw_color(GREY if mark.kind == "area" else mark.colour)
            self.set_line_width(mark.width)
            style = ("D" if mark.width else "") + ("F" if mark.kind == "area" else "")
            for piece in mark.pieces():
                points = [(MARGIN + x * self.scale, top + y * self.scale) for x, y in piece]
                self.polyline(points, style=style)
        for label in layout.labels:
            words = self._pen(label.words, label.size, "B" if label.bold else "", label.colour)
            (x, y), width = label.at, self.get_string_width(words)
            left = MARGIN + x * self.scale - label.anchor * width
            self.set_xy(left, top + y * self.scale - self.font_size / 2)
            self.cell(width, self.font_size, words)
        self.set_fill_color(WHITE)
        self.set_y(top + layout.height * self.scale)

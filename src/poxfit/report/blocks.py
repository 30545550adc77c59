"""What a section is made of. The page, the PDF and Word each lay these out, and add no words."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import Self

from poxfit.language import NO_BREAK
from poxfit.phrases import printable
from poxfit.report.charts.chart import Chart
from poxfit.report.wording import MISSING, named

LETTERS_ABREAST, LONGEST_WORD = 100, 20  # in a table on A4
_NUMBER = r"[−\d.,e%\xa0]+"
INTERVAL = re.compile(rf"\({_NUMBER} [^\W\d]+ {_NUMBER}\)")
_RIGHT_TO_LEFT_NAME_ENDS = re.compile("(?<=[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc])(?= ?[:,;(])")


class Tone(StrEnum):
    PLAIN = "plain"
    ANSWER = "answer"
    CAUTION = "caution"
    POINT = "point"  # in a list
    NOTE = "note"  # small print
    STORY = "story"  # on paper, the heading of one
    SECTION = "section"  # likewise


@dataclass(frozen=True)
class Text:
    words: str
    tone: Tone = Tone.PLAIN


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    detail: str = ""
    is_doubtful: bool = False  # the detail says why, so it is never left out


@dataclass(frozen=True)
class Facts:
    """A few figures side by side."""

    facts: Sequence[Fact]


class Cell(str):
    """A table's text, with what the page can do with it."""

    rank: float | None  # to sort by
    link: str  # the analysis whose story it opens
    doubtful: bool  # it should catch the eye
    names: Sequence[str]  # by which else a search finds its row

    def __new__(
        cls,
        words: str,
        rank: float | None = None,
        link: str = "",
        doubtful: bool = False,
        names: Sequence[str] = (),
    ) -> Self:
        cell = super().__new__(cls, words)
        cell.rank, cell.link, cell.doubtful, cell.names = rank, link, doubtful, names
        return cell


@dataclass(frozen=True)
class TableBlock:
    head: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    searchable: bool = False

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, str]], searchable: bool = False) -> Self:
        """Each row has its cells by heading. A column that is blank throughout is left out."""
        rows = list(rows)
        filled = {name for row in rows for name, cell in row.items() if cell not in ("", MISSING)}
        head = [name for name in rows[0] if name in filled] if rows else []
        return cls(head, [[row[name] for name in head] for row in rows], searchable)

    def __bool__(self) -> bool:
        return bool(self.rows)

    def shares(self, scale: float = 1) -> list[float]:
        """Of the width of paper, for each column: its longest word, and then by its text."""
        least, wanted = [], []
        for head, *cells in zip(self.head, *self.rows, strict=True):
            words = " ".join(map(unbroken, [head, *cells])).split(" ")
            least.append(3 + min(max(map(len, words)), LONGEST_WORD))
            wanted.append(max(least[-1] + 0.1, len(head) / 2, 2 + min(max(map(len, cells)), 40)))
        spare = max(LETTERS_ABREAST / scale - sum(least), 0) / (sum(wanted) - sum(least))
        widths = [low + spare * (high - low) for low, high in zip(least, wanted, strict=True)]
        widths = wanted if spare > 1 else widths
        return [width / sum(widths) for width in widths]


Block = Text | Facts | TableBlock | Chart


@dataclass(frozen=True)
class BriefSection:
    name: str
    title: str
    blocks: Sequence[Block]
    page: int  # of the brief


@dataclass(frozen=True)
class Story:
    """All that is told of one place, or of a country with its districts."""

    name: str  # of its analysis
    title: str
    sections: Sequence[BriefSection]


@dataclass(frozen=True)
class Brief:
    title: str
    written: date
    opening: Sequence[Text]
    stories: Sequence[Story]

    def pages(self) -> list[list[Block]]:
        """In reading order, with their headings."""
        pages: dict[int, list[Block]] = {1: list(self.opening), 2: []}
        several = len(self.stories) > 1
        for story in self.stories:
            if several and story.sections[0].page == 1:
                pages[1].append(Text(story.title, Tone.STORY))
            for section in story.sections:
                is_apart = several and section.page > 1  # from its story's heading
                title = named(story.title, section.title) if is_apart else section.title
                if title:
                    pages[section.page].append(Text(title, Tone.SECTION))
                pages[section.page] += section.blocks
        return [page for page in pages.values() if page]

    def texts(self) -> Iterator[str]:
        """All that is written in it, to choose fonts by."""
        yield self.title
        for part in (part for page in self.pages() for part in page):
            match part:
                case Text():
                    yield part.words
                case Facts():
                    yield from (f"{it.label}\n{it.value}\n{it.detail}" for it in part.facts)
                case TableBlock():
                    yield from (cell for row in (part.head, *part.rows) for cell in row)
                case Chart():
                    yield part.title
                    yield from (each.words for each in part.labels)


def readable(text: str) -> str:
    """For paper: without control characters, or the marks that set a key as code."""
    return left_to_right(NO_BREAK.join(map(printable, text.replace("`", "").split(NO_BREAK))))


def unbroken(cell: str) -> str:
    """Readable, and so that a narrow column breaks before a range and not within it."""
    return INTERVAL.sub(lambda found: found[0].replace(" ", NO_BREAK), readable(cell))


def left_to_right(text: str) -> str:
    """So that a name in Arabic does not draw what comes after it leftwards."""
    return _RIGHT_TO_LEFT_NAME_ENDS.sub("\N{LEFT-TO-RIGHT MARK}", text)

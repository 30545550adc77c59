"""The one list of sections, for the page, the PDF, Word and the app. To add one, add a line."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from typing import NamedTuple

from poxfit.language import ENGLISH, language, later, say, term
from poxfit.report import wording
from poxfit.report.blocks import Block, Brief, BriefSection, Story, Text, Tone
from poxfit.report.results import Results, diseases
from poxfit.report.sections import beds, caveats, changes, doses, measures, places, situation
from poxfit.report.sections.subject import Room, Subject, subjects

UNNAMED = "main"  # the analysis of a file that names no place


class SectionEntry(NamedTuple):
    page: int  # of the brief
    title: str
    write: Callable[[Subject], Iterable[Block]]  # if it gives nothing, the section is left out


SECTIONS = {
    "answer": SectionEntry(1, "", situation.answer),
    "curve": SectionEntry(1, "", situation.curve),
    "figures": SectionEntry(1, "", situation.figures),
    "places": SectionEntry(1, later("Where to look first"), places.places),
    "measures": SectionEntry(2, later("What measures would do"), measures.measures),
    "beds": SectionEntry(2, later("Is there room for everyone?"), beds.beds),
    "doses": SectionEntry(2, later("Where the doses go"), doses.doses),
    "changes": SectionEntry(2, later("What changed since last time"), changes.changes),
    "caveats": SectionEntry(2, later("What could make this wrong"), caveats.caveats),
}


def story(subject: Subject) -> Story:
    """Each section tells what the stages that are done can tell."""
    sections = [
        BriefSection(name, entry.title and say(entry.title), blocks, entry.page)
        for name, entry in SECTIONS.items()
        if (blocks := list(entry.write(subject)))
    ]
    return Story(subject.name, subject.title, sections)


def brief(every: Sequence[Results], today: date, on_paper: bool = True) -> Brief:
    told = subjects(every, today, on_paper)
    notes = [
        say("Written on {today}.", today=wording.day(today)),
        say("Brackets hold 95% ranges, which are meant to hold the truth 19 times in 20."),
    ]
    if language() != ENGLISH:
        notes.append(say("This text was translated by a language model."))
    stories = [story(each) for each in told]
    if told[0].room is Room.SHARED:
        always = BriefSection("caveats", say(SECTIONS["caveats"].title), caveats.always(), 2)
        stories.append(Story("", say("Everywhere"), [always]))
    return Brief(
        title=_title(every, told),
        written=today,
        opening=[Text(" ".join(notes), Tone.NOTE)],
        stories=stories,
    )


def _title(every: Sequence[Results], told: Sequence[Subject]) -> str:
    # The places of an entry share their model.
    one_of_each = {(each.whole or each).name: each for each in every if each.done("ingest")}
    what = list(map(term, diseases(list(one_of_each.values())))) or [say("Outbreak")]
    if not (where := [each.title for each in told if each.title != UNNAMED or len(told) > 1]):
        return wording.capital(say("{names:and}", names=what))
    return wording.capital(say("{diseases:and}: {places:and}", diseases=what, places=where))

"""What one story is about: a place, or many places with their whole."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from functools import cached_property
from typing import TypeVar

from poxfit.answers.places import Place, look_first
from poxfit.answers.situation import Situation
from poxfit.interventions.allocation.result import Allocation
from poxfit.language import say
from poxfit.report.results import Results, by_place, leading

FEW = 3  # more places than this get a row each in a table
T = TypeVar("T")


class Room(IntEnum):
    PAGE = 0
    BRIEF = 1
    SHARED = 2  # a brief that tells other stories too
    FOLDED = 3  # on the page, as one of many places


@dataclass(frozen=True, eq=False)
class Subject:
    results: Results | None  # the analysis that speaks for it. Separate places have none.
    others: Sequence[Results] = ()  # of the same place
    parts: Sequence["Subject"] = ()
    room: Room = Room.PAGE
    today: date = field(default_factory=date.today)

    def fitting(self, page: T, brief: T, shared: T, folded: T | None = None) -> T:
        """The one of these that suits the room."""
        return (page, brief, shared, page if folded is None else folded)[self.room]

    @property
    def name(self) -> str:
        return self.results.name if self.results else ""

    @property
    def title(self) -> str:
        if self.results and (self.results.reading.location or not self.parts):
            return self.results.title
        return say("{n:place|places}", n=len(self.parts))

    @property
    def situation(self) -> Situation | None:
        return self.results.situation if self.results else None

    @property
    def has_counts(self) -> bool:
        """Of its own, or should have had."""
        return self.results is not None and "ingest" in self.results.stages

    @cached_property
    def places(self) -> list[Place]:
        """In the order in which to look at them."""
        if self.results and self.results.places:
            return self.results.places
        return look_first([_place(each.results) for each in self.parts if each.results])

    @cached_property
    def analyses(self) -> dict[str, Results]:
        """Of its places, in that order, by name."""
        found = {each.name: each.results for each in self.parts if each.results}
        return {place.analysis: found[place.analysis] for place in self.places}

    @property
    def allocation(self) -> Allocation | None:
        return self.results.allocation if self.results else None


def _place(results: Results) -> Place:
    usable = results.answer and not results.answer.no_rt
    return Place(
        analysis=results.name,
        location=results.place,
        population=results.reading.population,
        situation=results.situation,
        rt=results.fit.rt if usable and results.done("fit") else None,
        note=results.reading.skipped,
    )


def subjects(every: Sequence[Results], today: date, on_paper: bool = False) -> list[Subject]:
    """A pooled, mapped or large entry is one subject. So are separate places, if they are many."""
    entries: dict[str, list[Results]] = {}
    for each in every:
        entries.setdefault(each.whole.name if each.whole else each.name, []).append(each)
    wholes, separate = [], list[Results]()
    for places in entries.values():
        whole = places[0].whole
        if whole and (len(places) > FEW or {"pool", "outlines"} & whole.stages.keys()):
            # Without `pool`, a country that is listed among its provinces has its own story.
            wholes.append((whole, [each for each in places if not each.reading.is_whole]))
            separate += (each for each in places if each.reading.is_whole)
        else:
            separate += places
    alone = [leading(analyses) for analyses in by_place(separate)]
    stories = len(wholes) + (len(alone) if len(alone) <= FEW else 1)
    room = (Room.BRIEF if stories == 1 else Room.SHARED) if on_paper else Room.PAGE

    def each_of(groups: Sequence[Sequence[Results]], room: Room) -> list[Subject]:
        return [Subject(lead, others, (), room, today) for lead, *others in groups]

    found = [
        Subject(whole, (), each_of([[each] for each in places], Room.FOLDED), room, today)
        for whole, places in wholes
    ]
    if len(alone) <= FEW:
        return [*each_of(alone, room), *found]
    return [*found, Subject(None, (), each_of(alone, Room.FOLDED), room, today)]

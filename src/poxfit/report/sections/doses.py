"""Where the doses go."""

from collections.abc import Iterator, Sequence

import numpy as np

from poxfit.interventions.allocation.result import (
    BEST,
    BY_CASES,
    BY_POPULATION,
    HALF,
    TWICE,
    Allocation,
    Firmness,
)
from poxfit.language import later, say, spaced
from poxfit.report import wording
from poxfit.report.blocks import Block, Cell, TableBlock, Text, Tone
from poxfit.report.charts.chart import Chart
from poxfit.report.charts.colours import BLUE, GREY, ORANGE
from poxfit.report.charts.ticks import count_ticks
from poxfit.report.results import LONGEST_TITLE
from poxfit.report.sections.subject import Room, Subject
from poxfit.report.wording import day, estimate, number, numbers, people, plain, shorten

MOST_DRAWN = 12
PLANS = {
    BEST: later("The plan"),
    BY_POPULATION: later("By population"),
    BY_CASES: later("By recent cases"),
}
STOCKS = {HALF: later("With half the stock"), TWICE: later("With twice the stock")}
_FIRMNESS = {
    Firmness.FIRM: later("The choice is firm."),
    Firmness.FAIRLY_FIRM: later("The choice is fairly firm."),
    Firmness.NOT_FIRM: later("The choice is not firm."),
}
_TIES = {
    BY_POPULATION: later(
        "It is a tie: no plan clearly beats a split by population, so this is it."
    ),
    BY_CASES: later("It is a tie: no plan clearly beats a split by recent cases, so this is it."),
}


def doses(subject: Subject) -> Iterator[Block]:
    if plan := subject.allocation:
        yield from _plan(plan, subject)
    elif subject.room is not Room.PAGE:  # the page has these in each place's own story
        for part in subject.parts:
            if part.allocation:
                yield Text(wording.named(part.title, _sends(part.allocation, 4)))


def _plan(plan: Allocation, subject: Subject) -> Iterator[Block]:
    if plan.averts_little:
        yield Text(say("These doses would change almost nothing, wherever they went."))
        return
    firmness = say(_TIES[plan.rule] if plan.rule else _FIRMNESS[plan.firmness])
    yield Text(f"{_sends(plan, subject.fitting(3, 5, 3))} {firmness}")
    yield from (Text(plain(each), Tone.CAUTION) for each in plan.doubts)
    yield _plans(plan)
    if subject.room in (Room.PAGE, Room.FOLDED):
        yield chart(plan)
        yield _parts(plan)
    rest = [each for each in plan.notices if each not in plan.doubts]
    if rest:
        yield Text(" ".join(wording.capital(plain(each)) for each in rest), Tone.NOTE)


def _names(plan: Allocation) -> list[str]:
    if plan.stratum:  # "5-14" alone would say little
        return [f"{spaced(plan.stratum)} {group}" for group in plan.where]
    return [shorten(wording.place(name), LONGEST_TITLE) for name in plan.where]


def _order(plan: Allocation) -> list[int]:
    """By their doses, those of the chosen plan first."""
    doses = [plan.scores[each].doses for each in (BEST, BY_CASES, BY_POPULATION)]
    return sorted(range(len(plan.where)), key=lambda i: [-each[i] for each in doses])


def _sends(plan: Allocation, most: int) -> str:
    names, doses = _names(plan), plan.scores[BEST].doses
    served = [i for i in _order(plan) if doses[i]]
    listed = [say("{n:,} to {name}", n=doses[i], name=names[i]) for i in served[:most]]
    if rest := served[most:]:
        left = sum(doses[i] for i in rest)
        listed.append(say("{doses:,} to {n:other|others}", doses=left, n=len(rest)))
    return say(
        "Of {stock:dose|doses}, given from {first} to {last}, the plan sends {served:and}.",
        stock=plan.stock,
        first=day(plan.first),
        last=day(plan.last),
        served=listed,
    )


def _plans(plan: Allocation) -> TableBlock:
    outcome = spaced(plan.avert)
    averted = say("{outcome} averted by {day}", outcome=outcome, day=day(plan.horizon, True))
    soon = say("Share of {outcome} averted by {day}", outcome=outcome, day=day(plan.soon, True))
    return TableBlock.of(
        {
            say("Plan"): say(words),
            soon: wording.share(*numbers(score.share_soon)),
            wording.capital(averted): people(score.averted, score.low, score.high),
            say("Cost"): estimate(*numbers(score.cost)),
            say("Cost for each one averted"): estimate(*numbers(score.cost_per_averted)),
        }
        for name, words in (PLANS | STOCKS).items()
        if name != plan.rule and (score := plan.scores[name])
    )


def _parts(plan: Allocation) -> TableBlock:
    names = _names(plan)
    head = [say("Group") if plan.stratum else say("Place"), *map(say, PLANS.values())]
    head += [say("People"), say("Recent cases")]
    columns: list[Sequence[float]] = [plan.scores[each].doses for each in PLANS]
    columns += [plan.people, plan.recent]
    rows = [
        [names[i], *(Cell(number(round(each[i])), each[i]) for each in columns)]
        for i in _order(plan)
    ]
    return TableBlock(head, rows, searchable=len(rows) > MOST_DRAWN)


def chart(plan: Allocation) -> Chart:
    """A row for each place or group, with a bar for each plan."""
    shown, every = _order(plan)[:MOST_DRAWN], _names(plan)
    names, thickness = [every[i] for i in shown], 0.8 / len(PLANS)
    drawn = Chart(say("Doses"), height=18 * len(names))
    drawn.alt = say("The doses for {places:some} under each plan.", places=names)
    drawn.keys = list(zip(map(say, PLANS.values()), (BLUE, GREY, ORANGE), strict=True))
    doses = np.array([plan.scores[each].doses for each in PLANS])[:, shown]
    for index, (_, colour) in enumerate(drawn.keys):
        drawn.bars(doses[index], np.arange(len(names)) + (index - 1) * thickness, thickness, colour)
    drawn.x_ticks = count_ticks(doses.max())
    drawn.y_ticks = list(enumerate(shorten(name, 20) for name in names))
    return drawn.frame((0, drawn.x_ticks[-1][0]), (len(names) - 0.5, -0.5))

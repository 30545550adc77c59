"""Many places: where to look first, on a map and in a table."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from poxfit.answers.places import Place
from poxfit.answers.trust import Grade
from poxfit.answers.verdict import Verdict
from poxfit.counts.parsing.places import other_names
from poxfit.intervals import RECENT_DAYS
from poxfit.language import later, say, spaced
from poxfit.report import wording
from poxfit.report.blocks import Block, Cell, TableBlock, Text, Tone
from poxfit.report.charts.map import shaded_map
from poxfit.report.charts.outlines import Outlines
from poxfit.report.results import Results
from poxfit.report.sections.subject import Room, Subject
from poxfit.report.wording import MISSING, numbers

FIRST = 3  # places that are named in the sentence


def places(subject: Subject) -> Iterator[Block]:
    if not (every := subject.places):
        return
    yield Text(where_to_look(subject), Tone.PLAIN if subject.situation else Tone.ANSWER)
    yield from (Text(each, Tone.CAUTION) for each in cautions(subject))
    analyses, rows_on_paper = subject.analyses, 14
    if subject.results and subject.results.done("outlines"):
        outlines, rows_on_paper = subject.results.of("outlines", Outlines), 6
        names = {name: each.title for name, each in analyses.items()}
        yield shaded_map(outlines, every, names, subject.fitting(330, 190, 130))

    alone = rows_on_paper if subject.situation else 2 * rows_on_paper + 6
    most = subject.fitting(len(every), alone, rows_on_paper // 2)
    tested = any(each.done("backtest") for each in analyses.values())
    spans = {it.situation.recent.days for it in every if it.situation and it.situation.recent}
    days = spans.pop() if len(spans) == 1 else RECENT_DAYS
    dated = len(_last_days(subject)) > 1
    rows = (_row(each, analyses[each.analysis], days, dated, tested) for each in every[:most])
    yield TableBlock.of(rows, searchable=subject.room is Room.PAGE)
    notes = [say("Places are in order of the cases expected, per head if populations are known.")]
    if subject.situation:
        notes.append(say("Their forecasts add up to the whole's, though their middles need not."))
    if not tested:
        notes.append(say("They were not tried on earlier dates."))
    if (more := len(every) - most) > 0:
        notes.append(say("The full report has {n:more place|more places}.", n=more))
    yield Text(" ".join(notes), Tone.NOTE)


def where_to_look(subject: Subject) -> str:
    every, ends = subject.places, _last_days(subject)
    found = Counter(it.lower() for it in sorted(map(_trend, every), key=lambda it: it.rank or 0))
    trends = [say("{trend} in {n:,}", trend=trend, n=n) for trend, n in found.items()]
    if len(ends) == 1 and not subject.situation:
        template = later("The trend in {n:place|places}, up to {day}: {trends}.")
    else:
        template = later("The trend in {n:place|places}: {trends}.")
    tally = say(template, n=len(every), day=wording.day(max(ends, default=None)), trends=trends)
    first = [subject.analyses[each.analysis].title for each in every if _has_recent_cases(each)]
    if not first:
        return tally
    return say("Look first at {places:and}.", places=first[:FIRST]) + f" {tally}"


def cautions(subject: Subject) -> Iterator[str]:
    """Of separate places. A pooled whole says these with its own answer."""
    if subject.has_counts:
        return
    stale = Counter(each.results.stale for each in subject.parts if each.results)
    if shared := [each for each, n in stale.items() if each and n > len(subject.parts) / 2]:
        yield wording.plain(shared[0])
    elif any((subject.today - end).days > RECENT_DAYS for end in _last_days(subject)):
        yield say("Counts that are over four weeks old describe their own time, not today.")


def _last_days(subject: Subject) -> set[date]:
    return {each.situation.end for each in subject.places if each.situation}


def _has_recent_cases(place: Place) -> bool:
    return bool(place.situation and place.situation.recent and place.situation.recent.cases)


def _trend(place: Place) -> Cell:
    if not place.situation:
        return Cell(say("Not estimated"), len(Verdict) + 1)
    verdict = place.situation.verdict
    if not place.situation.last_case:
        return Cell(say("No cases"), len(Verdict))
    rank = list(Verdict).index(verdict)
    return Cell(wording.verdict(verdict), rank, doubtful=verdict.direction > 0)


def _row(place: Place, results: Results, days: int, dated: bool, tested: bool) -> dict[str, str]:
    rate, rt, best = place.recent_per_100000, numbers(place.rt), results.best_measure
    trust = end = MISSING
    if results.trust and tested:
        trust = Cell(wording.grade(results.trust.grade), list(Grade).index(results.trust.grade))
    if place.situation and dated:
        end = Cell(wording.day(place.situation.end, True), place.situation.end.toordinal())
    names = other_names(results.reading.location or "")
    return {
        say("Place"): Cell(results.title, link=place.analysis, names=names),
        say("Trend"): _trend(place),
        say("Cases {within}", within=wording.within(days)): _recent(place, results, days),
        say("Next 4 weeks"): _coming(place),
        say("Doses"): Cell(wording.number(results.doses), results.doses),
        say("Recent, per 100,000"): Cell(wording.number(rate, 2), rate),
        "Rt": Cell(wording.reproduction(*rt), rt[0]),
        say("Trust"): trust,
        say("Counts up to"): end,
        say("Best measure"): spaced(best.best.measure.name) if best else MISSING,
    }


def _recent(place: Place, results: Results, days: int) -> str:
    if place.situation and results.recently_reported is None:
        return say("No reports")
    if not (recent := place.situation and place.situation.recent):
        return MISSING
    words = wording.number(recent.reported)
    if recent.cases > recent.reported:
        words = say("{cases} so far", cases=words)
    if recent.days != days:
        words += f" {wording.within(recent.days)}"
    return Cell(words, recent.cases)


def _coming(place: Place) -> str:
    if place.importation_risk is not None:
        risk = say("{chance} chance of a first case", chance=wording.chance(place.importation_risk))
        return Cell(risk, place.importation_risk - 1)  # below any place with cases
    if not (place.situation and (total := place.situation.coming)):
        return MISSING
    words, days = wording.people(*numbers(total)), (total.end - place.situation.end).days
    return Cell(words if days == RECENT_DAYS else f"{words} {wording.within(days)}", total.value)

"""Where the outbreak stands: the answer, the curve, and the few figures that go with them."""

from collections.abc import Iterator
from dataclasses import replace
from math import log

from poxfit.answers.situation import FatalityRatio, Recent, Situation
from poxfit.answers.verdict import LIKELY, SURE, Verdict
from poxfit.counts.counts import DEATHS
from poxfit.intervals import FEWEST_CASES, RECENT_DAYS
from poxfit.language import later, say
from poxfit.notices.fit import FitCode
from poxfit.report import wording
from poxfit.report.blocks import Block, Fact, Facts, Text, Tone
from poxfit.report.charts.curve import MOST_PERIODS, epidemic_curve
from poxfit.report.results import Results
from poxfit.report.sections.subject import Room, Subject
from poxfit.report.wording import day, numbers, people, plain

PERIODS_OF_A_PART = 35  # a page may have 500 such curves
# By the least chance that each stands for.
_PEAKED = (
    (SURE, later("Almost certainly")),
    (LIKELY, later("Probably")),
    (0.5, later("More likely than not")),
    (1 - LIKELY, later("Perhaps not")),
    (0, later("Probably not")),
)


def answer(subject: Subject) -> Iterator[Block]:
    if not (results := subject.results) or not subject.has_counts:
        return
    yield Text(in_a_sentence(results), Tone.ANSWER)
    if trust := how_far_to_trust(results):
        yield Text(trust)
    yield from (Text(each, Tone.CAUTION) for each in cautions(subject))


def in_a_sentence(results: Results) -> str:
    reading, situation = results.reading, results.situation
    if not situation:
        reason = reading.skipped or next(iter(results.notices("incidence")), None)
        if reason and (reading.skipped or results.done("fit") or not results.errors):
            return plain(reason)
        return say("There is no answer. {error}", error=next(iter(results.errors), ""))
    if not situation.last_case:
        return say("No case has been reported, up to {day}.", day=day(situation.end))
    figures = {"verdict": wording.verdict(situation.verdict), "end": day(situation.end)}
    rate, direction = situation.growth.value or 0, situation.verdict.direction
    if situation.has_gone_quiet:
        last = day(situation.last_case)
        return say("No case has been reported after {last}, up to {end}.", last=last, **figures)
    if situation.verdict is Verdict.CANNOT_TELL:
        return say("Cannot tell whether it is growing, from the counts up to {end}.", **figures)
    if rate * direction <= 0:
        return say("{verdict} in the counts up to {end}.", **figures)
    # The slowest end of the range may be no change at all, which has no such time.
    slowest, fastest = sorted(direction * (end or 0) for end in numbers(situation.growth)[1:])
    days, least, most = (log(2) / it if it > 0 else None for it in (abs(rate), fastest, slowest))
    if direction > 0:
        template = later("{verdict}: up to {end}, cases were doubling about every {days}.")
    else:
        template = later("{verdict}: up to {end}, cases were halving about every {days}.")
    return say(template, days=wording.days(days, least, most), **figures)


def how_far_to_trust(results: Results) -> str:
    if not (trust := results.trust):
        return ""
    reason = plain(trust.reason)
    if reason == in_a_sentence(results):
        return ""
    return say("Trust: {grade}. {reason}", grade=wording.grade(trust.grade), reason=reason)


def cautions(subject: Subject) -> Iterator[str]:
    """What nobody should read the answer without."""
    results, situation = subject.results, subject.situation
    assert results
    said = results.trust and results.trust.reason
    yield from (plain(each) for each in (situation.doubts if situation else ()) if each != said)
    for other in subject.others:
        theirs = other.situation
        if not (situation and theirs and theirs.end == situation.end):
            continue
        if theirs.verdict.direction * situation.verdict.direction < 0:
            trend = wording.verdict(theirs.verdict).lower()
            yield say(
                "The analysis {name} finds the opposite: {trend}.", name=other.name, trend=trend
            )
    periods = results.reading.counts.periods
    if results.stale:
        yield plain(results.stale)
    elif periods and (subject.today - periods[-1].end).days > RECENT_DAYS:
        yield say("These counts are over four weeks old: this describes that time, not today.")


def curve(subject: Subject) -> Iterator[Block]:
    if subject.results and subject.results.done("ingest"):
        height = subject.fitting(150, 105 if subject.parts else 200, 62, 90)
        periods = PERIODS_OF_A_PART if subject.room is Room.FOLDED else MOST_PERIODS
        if chart := epidemic_curve(subject.results, height, periods):
            yield chart


def figures(subject: Subject) -> Iterator[Block]:
    results, situation = subject.results, subject.situation
    if not (results and situation):
        if results and (rt := _rt(results)):
            yield Facts([rt])
        return
    facts = [
        situation.recent and _recent(situation.recent, results.recently_reported),
        _coming(situation),
        results.doses is not None and Fact(say("Doses in the plan"), wording.number(results.doses)),
        _deaths(results, situation),
        situation.fatality_ratio and _fatality(situation.fatality_ratio),
        _peaked(situation),
        _rt(results),
    ]
    shown = [each for each in facts if each]
    if subject.room is Room.SHARED:
        shown = [each if each.is_doubtful else replace(each, detail="") for each in shown]
    yield Facts(shown)
    if words := " ".join(ending(results)):
        yield Text(words)


def _recent(recent: Recent, reported: float | None) -> Fact:
    span, details = wording.the_span(recent.days), []
    cases = say("No reports") if reported is None else wording.number(reported)
    if recent.cases > recent.reported:
        details.append(say("about {cases} once all reports are in", cases=people(recent.cases)))
    if recent.before is not None:
        details.append(say("{cases:,.0f} in {span} before", cases=recent.before, span=span))
    label = say("Cases in {span} to {end}", span=span, end=day(recent.end, short=True))
    return Fact(label, cases, say("{details:;}", details=details))


def _coming(situation: Situation) -> Fact | None:
    if not (total := situation.coming):
        return None
    label = say(
        "Forecast for {span} to {end}",
        span=wording.the_span((total.end - situation.end).days),
        end=day(total.end, short=True),
    )
    return Fact(label, people(*numbers(total)), say("reported cases"))


def _deaths(results: Results, situation: Situation) -> Fact | None:
    if not (recent := situation.recent) or recent.deaths is None:
        return None
    span, end = wording.the_span(recent.days), day(recent.end, short=True)
    label = say("Deaths in {span} to {end}", span=span, end=end)
    counts = results.reading.counts
    in_all = say(
        "{deaths:,.0f} in all, of {cases:case|cases}",
        deaths=counts.total(DEATHS),
        cases=counts.total(),
    )
    return Fact(label, wording.number(recent.deaths), in_all)


def _fatality(ratio: FatalityRatio) -> Fact:
    label, crude = say("Fatality ratio"), wording.share(ratio.crude)
    note = plain(ratio.note) if ratio.note else ""
    if ratio.value is None:
        return Fact(label, say("{share} so far", share=crude), note, True)
    detail = note or say("with the deaths still to come; {share} so far", share=crude)
    return Fact(label, wording.share(*numbers(ratio)), detail, bool(note))


def _peaked(situation: Situation) -> Fact | None:
    label = say("Has it peaked?")
    if (chance := situation.probability_past_peak) is None or situation.trend_is_in_doubt:
        return Fact(label, wording.verdict(Verdict.CANNOT_TELL)) if situation.peak else None
    detail = say(
        "{chance} chance that cases stay below their high of {day}",
        chance=wording.chance(chance),
        day=day(situation.peak, short=True),
    )
    return Fact(label, say(next(words for least, words in _PEAKED if chance >= least)), detail)


def _rt(results: Results) -> Fact | None:
    if not results.answer or results.answer.no_rt or (rt := results.fit.rt).value is None:
        return None
    if results.situation and not results.situation.coming:  # reports have stopped
        return None
    label = say("Rt on {day}", day=day(rt.date, short=True))
    doubts = [plain(it) for it in results.fit.notices if it.code is FitCode.RT_LEAVES_OUT_OUTSIDE]
    if results.situation and results.situation.verdict is Verdict.CANNOT_TELL:
        doubts.append(say("Only if the counts mean what they seem to."))
    detail = " ".join(doubts) or say("people infected by each case; above 1 it grows")
    return Fact(label, wording.reproduction(*numbers(rt)), detail, bool(doubts))


def ending(results: Results) -> Iterator[str]:
    """When it can be declared over, and the chance that it is."""
    if not (situation := results.situation) or situation.last_case in (None, situation.end):
        return
    if situation.earliest_end and situation.recent and situation.recent.cases < FEWEST_CASES:
        template = later(
            "If no case comes after {last}, the earliest day on which the outbreak can be "
            "declared over is {day}."
        )
        if situation.earliest_end <= situation.end:
            template = later(
                "If no case was missed after {last}, the wait before the outbreak can be "
                "declared over ended on {day}."
            )
        yield say(template, last=day(situation.last_case), day=day(situation.earliest_end))
    if results.weighs_measures and (over := results.scenarios.chance_over):
        yield say(
            "The chance that no chain of infection was left by {day} is {chance}, if "
            "{detection} of cases are reported, and {less} if only {fewer} are.",
            day=day(over.until),
            chance=wording.chance(over.chance),
            detection=wording.share(over.detection),
            less=wording.chance(over.chance_if_fewer),
            fewer=wording.share(over.fewer),
        )
        if over.chance_at_earliest_end is not None:
            yield say(
                "With no case by {day}, the first of these chances rises to {chance}.",
                day=day(situation.earliest_end),
                chance=wording.chance(over.chance_at_earliest_end),
            )
        yield say("An infection from outside can start it again.")

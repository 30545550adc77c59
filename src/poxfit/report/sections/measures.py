"""What each measure is, and what it would avert."""

from collections.abc import Iterator, Sequence
from datetime import date

from poxfit.answers.measures import BestMeasure
from poxfit.counts.counts import DEATHS
from poxfit.interventions.result import GivenValue, Measure, ScenarioResult, Variant, Weighed
from poxfit.language import later, say, spaced, term
from poxfit.notices.scenarios import ScenarioCode
from poxfit.report import wording
from poxfit.report.blocks import Block, TableBlock, Text, Tone
from poxfit.report.charts.measures import scenario_curves
from poxfit.report.sections.subject import Subject
from poxfit.report.wording import MISSING, day, estimate, numbers, people, plain, share

_OUTLOOKS = {
    "continues": later("Spread is assumed to continue as it is today."),
    "slows": later("Spread is assumed to slow by itself."),
    "mix": later("Spread may continue or slow by itself, and the ranges allow for both."),
}


def measures(subject: Subject) -> Iterator[Block]:
    results = subject.results
    if not (results and results.weighs_measures):
        return
    result, best = results.scenarios, results.best_measure
    ranked = best.ranked if best else []
    every = [*ranked, *(each for each in result.weighed if each not in ranked)]
    if not (shown := every[: subject.fitting(len(every), 8, min(len(ranked) or 3, 4))]):
        return
    if best:
        yield Text(" ".join(_best(result, best, results.end.date())))
        yield from (Text(each, Tone.CAUTION) for each in _doubts(best, result.horizon))
    elif result.outcome:
        yield Text(
            say("Most likely, no measure averts a whole case by {end}.", end=day(result.horizon))
        )
    ahead = TableBlock.of(_ahead(result, each) for each in shown if each.share_soon)
    back = TableBlock.of(_looking_back(result, each) for each in shown if not each.share_soon)
    yield from filter(None, [ahead, back])
    yield from (Text(described(each, result.horizon), Tone.POINT) for each in shown)
    names = [each.measure.name for each in shown]
    height = subject.fitting(130, 0 if subject.allocation else 90, 0)
    if height and (chart := scenario_curves(result, names, height)):
        yield chart
    notes = list(_assumed(result, shown))
    if (more := len(every) - len(shown)) > 0:
        notes.append(say("The full report has {n:more measure|more measures}.", n=more))
    yield Text(" ".join(notes), Tone.NOTE)


def _ahead(result: ScenarioResult, found: Weighed) -> dict[str, str]:
    soon = {"outcome": spaced(result.outcome or ""), "day": day(result.soon, short=True)}
    return {
        say("Measure"): name(found.measure),
        say("Share of {outcome} averted by {day}", **soon): share(*numbers(found.share_soon)),
        say("Number averted"): people(*numbers(found.averted_soon)),
        say("With half the effort"): _variant(found.half),
        say("With twice the effort"): _variant(found.twice, found.measure),
        say("If it starts 4 weeks later"): _variant(found.later),
        say("Deaths averted"): people(*numbers(found.deaths_soon)),
    }


def _looking_back(result: ScenarioResult, found: Weighed) -> dict[str, str]:
    outcome, horizon = spaced(result.outcome or ""), day(result.horizon, short=True)
    averted = say("{outcome} averted by {day}", outcome=outcome, day=horizon)
    row = {
        say("Measure"): name(found.measure),
        say("Share averted from its start"): share(*numbers(found.share)),
        wording.capital(averted): people(*numbers(found.averted)),
    }
    if result.outcome != DEATHS:
        row[say("Deaths averted by {day}", day=horizon)] = people(*numbers(found.deaths))
    return row


def name(measure: Measure) -> str:
    return wording.capital(spaced(measure.name))


def _variant(variant: Variant | None, doubled: Measure | None = None) -> str:
    if not variant:
        return MISSING
    words = share(*numbers(variant.share_soon))
    pairs = zip(variant.measure.efforts, doubled.efforts, strict=False) if doubled else ()
    if capped := [most for most, own in pairs if most.effort < 1.99 * own.effort]:
        efforts = [wording.amount(each.effort, each.unit) for each in capped]
        return say("{share}, at the limit of {efforts:and}", share=words, efforts=efforts)
    return words


def _best(result: ScenarioResult, found: BestMeasure, end: date) -> Iterator[str]:
    best, outcome = found.best, spaced(result.outcome or "")
    own, count = {"name": name(best.measure)}, len(found.ranked)
    if best.share_soon and result.soon:
        yield say(
            "“{name}” would avert {share} of the reported {outcome} in {span} to {end}.",
            share=share(*numbers(best.share_soon)),
            outcome=outcome,
            span=wording.the_span((result.soon - end).days),
            end=day(result.soon),
            **own,
        )
    else:
        yield say(
            "Looking back, “{name}” would have averted {share} of the reported {outcome} from "
            "its start, on top of what was done.",
            share=share(*numbers(best.share)),
            outcome=outcome,
            **own,
        )
    if found.tied_with:
        tied = [say("“{name}”", name=wording.capital(spaced(each))) for each in found.tied_with]
        yield say("It is a tie: {others:and} would do about as well.", others=tied)
    elif count > 1 and found.firm:
        yield say("Of the {n} measures compared, it clearly averts most.", n=count)
    elif count > 1:
        yield say("Of the {n} measures compared, it probably averts most.", n=count)
    for template, other in (
        (later("In the first weeks, “{name}” averts more."), found.most_soon),
        (later("“{name}” averts most deaths."), found.most_deaths),
        (later("“{name}” costs least for each case averted."), found.cheapest_per_case),
    ):
        if other:
            yield say(template, name=wording.capital(spaced(other)))


def _doubts(found: BestMeasure, horizon: date) -> Iterator[str]:
    if found.may_do_harm:
        yield say("By {day}, it may only have put cases off, or added to them.", day=day(horizon))
    elif found.may_avert_nothing:
        yield say("By {day}, it may have averted nothing.", day=day(horizon))
    yield from map(plain, found.doubts)


def described(found: Weighed, horizon: date) -> str:
    """What it is, from when, on which of the user's assumptions, and at what cost."""
    measure = found.measure
    parts = [each.in_words() for each in measure.efforts]
    parts += map(_setting, measure.changes)
    start, end = day(measure.first, short=True), day(measure.last, short=True)
    template = later("from {start} to {end}") if measure.last else later("from {start}")
    when = [say(template, start=start, end=end)]
    if measure.ramp_days:
        when.append(say("in full after {span}", span=wording.span(measure.ramp_days)))
    sentences = [say("{name}: {parts:and}, {when}.", name=name(measure), parts=parts, when=when)]
    if measure.assumptions:
        given = list(map(_setting, measure.assumptions))
        sentences.append(say("Assumed, as given for this run: {settings:;}.", settings=given))
    if found.doses:
        doses, end = people(*numbers(found.doses)), day(horizon, short=True)
        sentences.append(say("By {day} it uses {doses} doses.", doses=doses, day=end))
    cost, each = estimate(*numbers(found.cost)), estimate(*numbers(found.cost_per_case))
    if found.cost and found.cost_per_case:
        words = say("It costs {cost}, or {each} for each case averted.", cost=cost, each=each)
        sentences.append(words)
    elif found.cost:
        sentences.append(say("It costs {cost}.", cost=cost))
    return " ".join(sentences)


def _setting(setting: GivenValue) -> str:
    what = term(setting.about) or setting.parameter
    if setting.scaled:
        return say("{what} × {factor}", what=what, factor=wording.number(setting.value))
    value = wording.amount(setting.value, setting.unit)
    if setting.unit and setting.unit != "share" and term(setting.unit) not in what:
        value += f" {term(setting.unit)}"
    return say("{what} ({value})", what=what, value=value)


def outlook(result: ScenarioResult) -> str:
    if result.follows_forecast:
        return say("The course with no new measure is that of the forecast.")
    return "" if result.has(ScenarioCode.OUTLOOKS_AGREE) else say(_OUTLOOKS[result.outlook])


def _assumed(result: ScenarioResult, shown: Sequence[Weighed]) -> Iterator[str]:
    other = (ScenarioCode.JUDGED_BY_OTHER, ScenarioCode.NOTHING_COUNTED)
    yield from (plain(each) for each in result.notices if each.code in other)
    yield say("Each measure is taken to work as planned.")
    if any(each.share_soon for each in shown):
        expected, outcome = people(*numbers(result.to_come_soon)), spaced(result.outcome or "")
        figures = {"expected": expected, "outcome": outcome, "day": day(result.soon)}
        yield say("Without any, {expected} {outcome} are expected by {day}.", **figures)
        yield from filter(None, [outlook(result)])
    if any(each.measure.looks_back for each in shown):
        yield say("One that starts in the past comes on top of what was really done.")
    if result.has(ScenarioCode.EXAMPLE_EFFORTS):
        yield say("The size of each measure is an example, not a plan.")
    if any(each.deaths for each in shown) and result.has(ScenarioCode.NO_DEATH_SEEN):
        yield say("The counts include no deaths, so the risk of dying is assumed.")
    if any(each.cost for each in shown):
        yield say(
            "Costs are in the currency in which they were given, and run to {day}.",
            day=day(result.horizon),
        )

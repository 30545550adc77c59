"""What could make it wrong, the gravest first. Each caveat names its cause."""

from collections.abc import Iterator

from poxfit.language import later, say, spaced
from poxfit.notices import Notice, NoticeCode, Severity
from poxfit.notices.fit import FitCode
from poxfit.report.blocks import Block, Text, Tone
from poxfit.report.results import Results
from poxfit.report.sections.subject import Room, Subject
from poxfit.report.wording import plain

MOST_OF_PLACES = 12  # each place has the rest in its own story
# For notices whose own sentence is written for a modeller.
_IN_PLAIN_WORDS: dict[NoticeCode, str] = {
    FitCode.PRESET_ASSUMED: later(
        "The kind of disease was not given, so Rt and the measures assume “{preset}”."
    ),
    FitCode.EXAMPLE_VALUES: later(
        "The disease's timing was not given. Rt and the measures rest on example values."
    ),
    FitCode.AUTOCORRELATED_RESIDUALS: later(
        "The model misses part of the pattern in the counts, so the ranges of Rt and of the "
        "measures may be too narrow."
    ),
    FitCode.OVERDISPERSED: later("The counts jump about so much that the model explains little."),
    FitCode.TOO_LITTLE_DATA: later("There are few cases, so every number is only a rough guide."),
}
_STAGES = {
    "backtest": later("The forecast could not be tried on earlier dates. {error}"),
    "scenarios": later("The measures could not be weighed. {error}"),
    "capacity": later("The need for beds could not be estimated. {error}"),
    "allocate": later("No plan for the doses could be made. {error}"),
    "outlines": later("The map could not be drawn. {error}"),
}


def caveats(subject: Subject) -> Iterator[Block]:
    own = list(dict.fromkeys(_of(subject.results))) if subject.results else []
    found = [*own, *_of_parts(subject, own)]
    most = subject.fitting(len(found), 7, 3)
    yield from (Text(each, Tone.POINT) for each in found[:most])
    if (more := len(found) - most) > 0:
        yield Text(say("The full report has {n:more caveat|more caveats}.", n=more), Tone.NOTE)
    if subject.room in (Room.PAGE, Room.BRIEF):
        yield from always()


def always() -> list[Text]:
    sentences = (
        say("Only reported cases are counted. A change in testing looks like a change in spread."),
        say("New behaviour, or spread to new people, can change the course within weeks."),
    )
    return [Text(each, Tone.POINT) for each in sentences]


def _of(results: Results) -> Iterator[str]:
    """Without what the answer has said already."""
    situation, answer = results.situation, results.answer
    said = [*(situation.doubts if situation else ()), answer and answer.trust.reason]
    notices = [*results.notices("ingest"), *results.notices("incidence")]
    if answer and answer.no_rt:
        notices.insert(0, answer.no_rt)
    elif results.done("fit"):
        notices += [each for each in results.fit.notices if _bears_on_answer(each)]
    notices += [*results.notices("places"), *results.notices("outlines")]
    for stage, template in _STAGES.items():
        error = results.stages[stage].error if stage in results.stages else None
        if error and not any(error == results.stages[it].error for it in _before(results)):
            yield say(template, error=error)
    for notice in notices:
        if notice not in said and notice.severity > Severity.INFO:
            words = _IN_PLAIN_WORDS.get(notice.code)
            preset = spaced(notice.figures.get("preset", ""))
            yield say(words, preset=preset) if words else plain(notice)


def _before(results: Results) -> set[str]:
    """The stages whose failure is handed on to the others."""
    return {"ingest", "incidence", "fit"} & results.stages.keys()


def _bears_on_answer(notice: Notice) -> bool:
    return notice.code in _IN_PLAIN_WORDS or notice.topic in ("data", "fit")


def _of_parts(subject: Subject, own: list[str]) -> Iterator[str]:
    """The doubt that weighs most in each place, in the order of the places."""
    places: dict[str, list[str]] = {}
    for results in subject.analyses.values():
        doubts = results.situation.doubts if results.situation else ()
        if not results.done("ingest"):
            places.setdefault(say("Its counts could not be read."), []).append(results.title)
        # A place with few cases says so in its own row.
        elif doubt := next((each for each in doubts if each.topic), None):
            places.setdefault(plain(doubt), []).append(results.title)
    for words, names in list(places.items())[:MOST_OF_PLACES]:
        if words not in own:
            yield say("{places:few}: {sentence}", places=names, sentence=words)

"""What changed since last time, and why."""

from collections.abc import Iterator

from poxfit.language import say
from poxfit.notices.history import HistoryCode
from poxfit.report.blocks import Block, Text, Tone
from poxfit.report.results import Results
from poxfit.report.sections.subject import Subject
from poxfit.report.wording import named, plain

# The page gives these with the model's estimates.
_TECHNICAL = (
    *(HistoryCode.FIRST_FIT, HistoryCode.RECORD_LEFT_OUT, HistoryCode.NOT_TO_RELY_ON),
    *(HistoryCode.ESTIMATE_CHANGED, HistoryCode.ESTIMATE_UNCHANGED),
)


def changes(subject: Subject) -> Iterator[Block]:
    if results := subject.results:
        alerts = _alerts(results)
        yield from (Text(each, Tone.CAUTION) for each in alerts)
        said = (plain(each) for each in results.changes if each.code not in _TECHNICAL)
        if words := " ".join(each for each in said if each not in alerts):
            yield Text(words)
    news = [
        named(part.title, " ".join(alerts))
        for part in subject.parts
        if part.results and (alerts := _alerts(part.results))
    ]
    most = subject.fitting(20, 4, 2)
    yield from (Text(each, Tone.POINT) for each in news[:most])
    if (more := len(news) - most) > 0:
        yield Text(say("There is news of {n:more place|more places}.", n=more), Tone.NOTE)


def _alerts(results: Results) -> list[str]:
    """That the results are old stands with the answer."""
    return [plain(each.notice) for each in results.alerts if each.notice != results.stale]

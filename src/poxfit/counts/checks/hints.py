"""Try the settings that might settle a refusal, and offer those that give sound counts."""

from collections.abc import Callable, Iterator
from itertools import islice

from poxfit.counts.counts import DEATHS, Counts
from poxfit.counts.notes import MOST_OFFERED, Setting, Undecided, cure_by
from poxfit.errors import InputError
from poxfit.notices import sentence
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import plural

Attempt = Callable[[list[Setting]], Counts]
_MOST_TRIED = 16  # each is a reading of the table
_MOST_COMBINED = 3
_UNSOUND = (ReadingCode.COUNTED_TWICE, ReadingCode.TOTAL_WAVERS)


def with_tried_hints(refusal: Undecided, attempt: Attempt) -> str:
    results, faults = [], []
    for settings, result in islice(_outcomes(refusal, attempt, []), _MOST_TRIED):
        fault = str(result) if isinstance(result, InputError) else _fault(result)
        if fault:
            faults.append(fault)
        elif isinstance(result, Counts):
            results.append((settings, result))
    # A total that no reading reaches tells none of them apart.
    results = [each for each in results if not _misses_total(each[1])] or results
    if not results:
        why = f" ({faults[0].rstrip('.')})" if faults else ""
        return f"{refusal.cause}. No setting gives sound counts{why}. {refusal.reshape}"
    hints = [f"{sentence(cure_by(s))} ({_gives(counts)})" for s, counts in results]
    if len(hints) > MOST_OFFERED:  # the last is often of another kind: to add all up
        hints = [*hints[: MOST_OFFERED - 1], hints[-1]]
    return f"{refusal.cause}. Use {'; or '.join(hints)}. {refusal.also}".strip()


def _outcomes(
    refusal: Undecided, attempt: Attempt, before: list[Setting]
) -> Iterator[tuple[list[Setting], Counts | InputError]]:
    for option in refusal.options:
        settings = [*before, option]
        if any(earlier.key == option.key for earlier in before):
            continue
        try:
            yield settings, attempt(settings)
        except InputError as error:
            if isinstance(error, Undecided) and error.options and len(settings) < _MOST_COMBINED:
                yield from _outcomes(error, attempt, settings)
            else:
                yield settings, error


def _fault(counts: Counts) -> str | None:
    unsound = [notice for notice in counts.notices if notice.code in _UNSOUND]
    if (counts.total(DEATHS) or 0) > (counts.total() or 0):
        return "there would be more deaths than cases"
    return sentence(unsound[0]) if unsound else None


def _misses_total(counts: Counts) -> bool:
    return any(notice.code == ReadingCode.STATED_TOTAL_DIFFERS for notice in counts.notices)


def _gives(counts: Counts) -> str:
    first, last, deaths = counts.periods[0], counts.periods[-1], counts.total(DEATHS)
    died = "" if deaths is None else f" and {plural(int(deaths), 'death')}"
    place = f" in {counts.location}" if counts.location else ""
    cases = plural(int(counts.total() or 0), "case")
    return f"gives {cases}{died}{place}, {first.start or first.end} to {last.end}"

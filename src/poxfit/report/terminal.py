"""The last lines of a run: each place's answer, and then a line for each other fit."""

from collections.abc import Iterator, Sequence
from datetime import date

from poxfit.counts.counts import CASES
from poxfit.notices import Severity, sentence
from poxfit.published.printed import read_papers
from poxfit.report import wording
from poxfit.report.results import Results
from poxfit.report.sections import places, situation
from poxfit.report.sections.subject import Subject, subjects
from poxfit.report.wording import day, numbers, people, r_squared, reproduction

MOST_PLACES = 12


def last_lines(every: Sequence[Results], today: date) -> list[str]:
    """In English, as the rest of the terminal is."""
    told = subjects(every, today)
    lines = [line for each in told for line in _answer(each)]
    if len(every) == 1:
        found = (each for each in every[0].notices("fit") if each.severity > Severity.INFO)
        lines += (f"  - {sentence(each)}" for each in found)
    others = [it for each in told for part in (each, *each.parts) for it in part.others]
    others.sort(key=lambda each: each.done("fit") and each.fit.loss == "cumulative")
    return lines + [f"{it.name}: {_fit(it) if it.done('fit') else 'failed'}" for it in others]


def _answer(subject: Subject) -> Iterator[str]:
    results = subject.results
    if not (results and subject.has_counts):
        yield places.where_to_look(subject)
        yield from (f"  {each}" for each in places.cautions(subject))
        for each in list(subject.analyses.values())[:MOST_PLACES]:
            yield f"  {each.title}: {situation.in_a_sentence(each)}"
        if (more := len(subject.places) - MOST_PLACES) > 0:
            yield f"  ... and {more} more in summary.csv"
        return
    yield f"{subject.title}: {situation.in_a_sentence(results)}"
    if (found := results.situation) and (total := found.coming):
        yield f"  Forecast: {people(*numbers(total))} more cases by {day(total.end)}."
    said = [situation.how_far_to_trust(results), *situation.cautions(subject)]
    said.append(" ".join(situation.ending(results)))
    yield from (f"  {each}" for each in said if each)
    if subject.places:
        yield f"  {places.where_to_look(subject)}"
    if results.done("fit"):
        yield f"  {_fit(results)}"
    if results.done("incidence") and results.errors:
        yield "  A later stage failed: summary.csv says why."


def _fit(results: Results) -> str:
    fit = results.fit
    r2 = fit.r2[results.leading_series["series"].iloc[0]]
    if fit.loss == "cumulative" and r2.cumulative is not None:
        quality = f"R2 {r_squared(r2.cumulative)} on running totals{_printed(results)}"
    else:
        quality = f"R2 {r_squared(r2.per_period)} per period"
    if fit.disqualified:
        return f"Model {fit.model}, {quality}. Not for decisions: {sentence(fit.disqualified)}."
    r0 = reproduction(*numbers(fit.r0.at_start or fit.r0))
    if fit.r0.at_start:
        r0 += f" at the start and {reproduction(fit.r0.value)} in the long run"
    rt = f"unknown ({fit.rt.note})" if fit.rt.value is None else reproduction(*numbers(fit.rt))
    if results.situation and results.situation.trend_is_in_doubt and fit.rt.value is not None:
        rt += ", if the counts mean what they seem to"
    return f"Model {fit.model}, {quality}; R0 {r0}; Rt {rt}."


def _printed(results: Results) -> str:
    """The R² of cases that a paper prints for this model and preset, if one does."""
    if paper := read_papers().get(results.fit.model):
        for check in paper.checks:
            run = paper.runs[check.run or next(iter(paper.runs))]
            if (check.measure, check.of, run.preset) == ("r2", CASES, results.fit.preset):
                return f" (the paper prints {wording.number(check.printed)})"
    return ""

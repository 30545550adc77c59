"""results.xlsx: the few tables that people use, with numbers rounded as the brief has them."""

import io
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time
from decimal import Decimal

import xlsxwriter

from poxfit.answers import rounding
from poxfit.counts.counts import DEATHS
from poxfit.incidence.incidence import Status
from poxfit.language import later, say, spaced, term
from poxfit.report import wording
from poxfit.report.results import Results, with_wholes
from poxfit.report.sections import doses, measures
from poxfit.report.wording import numbers

Value = str | float | Decimal | date | None
Row = dict[str, Value]  # by heading
NARROWEST, WIDEST = 13, 60  # letters


def workbook(every: Sequence[Results], today: date) -> bytes:
    entries = {it.name: it for each in every for it in (each.whole, each) if it}
    book = xlsxwriter.Workbook(content := io.BytesIO(), {"in_memory": True})
    book.set_properties({"created": datetime.combine(today, time())})
    for title, rows_of in SHEETS.items():
        analyses = entries.values() if rows_of is _doses else with_wholes(every)
        rows = [_where(each) | row for each in analyses for row in rows_of(each)]
        if rows:
            _sheet(book, say(title), rows)
    book.close()
    return content.getvalue()


def _sheet(book: xlsxwriter.Workbook, title: str, rows: list[Row]) -> None:
    sheet = book.add_worksheet(title)
    bold = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bottom": 1})
    dated = book.add_format({"num_format": "yyyy-mm-dd"})
    columns = {head: [row.get(head) for row in rows] for head in {h: 0 for r in rows for h in r}}
    columns = {head: it for head, it in columns.items() if any(v not in (None, "") for v in it)}
    for column, (head, values) in enumerate(columns.items()):
        sheet.write_string(0, column, head, bold)
        for row, value in enumerate(values, start=1):
            if isinstance(value, str):  # never a formula or a link, whatever it begins with
                sheet.write_string(row, column, value)
            elif isinstance(value, date):
                sheet.write_datetime(row, column, value, dated)
            elif value is not None and rounding.known(float(value)):
                sheet.write_number(row, column, float(value))
        longest = max((len(each) for each in values if isinstance(each, str)), default=0)
        sheet.set_column(column, column, min(max(longest + 2, NARROWEST), WIDEST))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(columns) - 1)


def _where(results: Results) -> Row:
    return {
        say("Place"): wording.place(results.reading.location or results.name),
        say("Analysis"): results.name,
    }


def _ranged(head: str, rounded: rounding.Rounded) -> Row:
    heads = head, say("{heading}, low", heading=head), say("{heading}, high", heading=head)
    return dict(zip(heads, rounded, strict=True))


def _answers(results: Results) -> Iterator[Row]:
    situation, trust, skipped = results.situation, results.trust, results.reading.skipped
    row: Row = {}
    if situation:
        recent, coming, fatality = situation.recent, situation.coming, situation.fatality_ratio
        row = {say("Counts up to"): situation.end, say("Trend"): wording.verdict(situation.verdict)}
        row[say("Recent cases")] = results.recently_reported
        row[say("Recent deaths")] = recent.deaths if recent else None
        row[say("Counted from")] = recent.start if recent else None
        row |= _ranged(say("Forecast"), rounding.people(*numbers(coming)))
        row[say("Forecast up to")] = coming.end if coming else None
        row |= _ranged(say("Fatality ratio (%)"), rounding.percent(*numbers(fatality)))
    row[say("Doses in the plan")] = results.doses
    if results.answer and not results.answer.no_rt:
        row |= _ranged("Rt", rounding.reproduction(*numbers(results.fit.rt)))
        row |= _ranged("R0", rounding.reproduction(*numbers(results.fit.r0)))
    if trust:
        row |= {say("Trust"): wording.grade(trust.grade), say("Why"): wording.plain(trust.reason)}
    notes = [wording.plain(each) for each in (results.stale, skipped) if each]
    yield row | {say("Note"): " ".join(notes or results.errors)}


def _counts(results: Results) -> Iterator[Row]:
    counts, start, end = results.reading.counts, say("From"), say("To")
    heads = {name: wording.capital(spaced(name)) for name in counts.series}
    for period in counts.periods:
        row: Row = {start: period.start, end: period.end}
        yield row | {head: period.counts.get(name) for name, head in heads.items()}


def _forecast(results: Results) -> Iterator[Row]:
    """With the periods that are still being reported."""
    if not (situation := results.situation) or not situation.coming:
        return
    for each in results.table("incidence").itertuples():
        if each.end.date() > situation.end or each.status == Status.UNFINISHED:
            row = {say("From"): each.start.date(), say("To"): each.end.date()}
            row[say("Reported so far")] = each.reported
            yield row | _ranged(say("Cases"), rounding.people(each.value, each.low, each.high))


def _measures(results: Results) -> Iterator[Row]:
    if not results.weighs_measures:
        return
    result = results.scenarios
    for each in result.weighed:
        row: Row = {say("Measure"): measures.name(each.measure), say("From"): each.measure.first}
        row[say("First weeks, to")] = result.soon if each.share_soon else None
        row |= _ranged(say("Averted in them (%)"), rounding.percent(*numbers(each.share_soon)))
        for head, variant in (
            (say("With half the effort (%)"), each.half),
            (say("With twice the effort (%)"), each.twice),
            (say("Four weeks later (%)"), each.later),
        ):
            row[head] = rounding.percent(variant.share_soon.value).value if variant else None
        row[say("In all, to")] = result.horizon
        for outcome, averted in ((result.outcome, each.averted), (DEATHS, each.deaths)):
            if averted:
                row |= _ranged(wording.averted(outcome or ""), rounding.people(*numbers(averted)))
        row |= _ranged(say("Cost"), rounding.quantity(*numbers(each.cost)))
        yield row | {say("What it is"): measures.described(each, result.horizon)}


def _doses(results: Results) -> Iterator[Row]:
    if not (plan := results.allocation):
        return
    for index, name in enumerate(plan.where):
        row: Row = {say("Group") if plan.stratum else say("Place"): name}
        plans = (doses.PLANS | doses.STOCKS).items()
        yield row | {say(words): plan.scores[each].doses[index] for each, words in plans}


def _parameters(results: Results) -> Iterator[Row]:
    for name, entry in results.fit.parameters.items() if results.done("fit") else ():
        if entry.used:
            row: Row = {say("Parameter"): name}
            row |= _ranged(say("Value"), rounding.quantity(*numbers(entry)))
            row |= {say("Unit"): term(entry.unit), say("Status"): wording.status(entry.status)}
            yield row | {say("Meaning"): term(entry.about)}


SHEETS = {
    later("Answers"): _answers,
    later("Counts"): _counts,
    later("Forecast"): _forecast,
    later("Measures"): _measures,
    later("Doses"): _doses,
    later("Parameters"): _parameters,
}

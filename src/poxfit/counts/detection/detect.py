"""From a table to its reading. What the user has said stands; the rest is found, or asked."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np

from poxfit.counts.counting.groups import rows_of_parts
from poxfit.counts.counting.layout import respelt, shaped
from poxfit.counts.counting.linelist import source_of
from poxfit.counts.counting.measures import find_measure
from poxfit.counts.counting.rows import classes_of, conditions, keep_where
from poxfit.counts.counts import CASES, DEATHS
from poxfit.counts.dates.timeline import date_format, timeline_of
from poxfit.counts.detection.classes import find_classes, refuse_several_diseases, with_disease
from poxfit.counts.detection.dates import (
    find_dates,
    find_period,
    find_report_dates,
    find_weeks,
    numbers_weeks,
)
from poxfit.counts.detection.draft import Draft
from poxfit.counts.detection.forms import find_forms, kind_of_reports, meaning_of_blank
from poxfit.counts.detection.linelist import find_events, find_identifier, is_line_list
from poxfit.counts.detection.measures import (
    by_flag_of_deaths,
    flag_columns,
    offered_measures,
    refuse_rates,
)
from poxfit.counts.detection.places import (
    countries_of,
    find_places,
    has_places_across,
    in_places_asked,
)
from poxfit.counts.detection.series import EXTRAS, find_labelled, find_series, sought_series
from poxfit.counts.detection.strata import find_strata, refuse_several_tiers
from poxfit.counts.detection.sums import find_sums
from poxfit.counts.files.shapes import places_into_rows
from poxfit.counts.files.table import Column, Table
from poxfit.counts.options import NONE, ROWS, Observed, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import holds_delays, lacks_year, tells_time
from poxfit.counts.parsing.dates import is_written_as
from poxfit.counts.parsing.vocabulary import words
from poxfit.counts.reading import ColumnUse, Reading, Role
from poxfit.counts.request import Request
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted

_OF_TABLES = (
    "reports", "strata", "totals", "subtotals", "duplicates", "blank", "cumulative",
    "cumulative_deaths", "cumulative_series", "new_counts", "decimal",
)  # fmt: skip


def find_reading(table: Table, request: Request, label: str) -> Reading:
    """`label` is the file's name, which may name the disease."""
    could_spread = not request.columns.cases and has_places_across(table, request)
    if could_spread and not is_line_list(table, request.columns):
        spread = places_into_rows(table, [])
    else:
        spread = shaped(table, request.columns, [])
    request = with_disease(request, f"{Path(label).name} {table.title}")
    chosen = keep_where(spread, request.where, [])
    sought = sought_series(chosen, request)
    if is_line_list(chosen, request.columns):
        draft = Draft(spread, request)
        _read_line_list(draft, sought)
    else:
        draft = Draft(chosen, request)
        _read_table(draft, sought)
    _refuse_idle(draft)
    columns, notes, named = draft.columns, draft.notes, words(Path(label).name)
    in_header = any(c.words & (vocabulary.CASES | vocabulary.DEATHS) for c in table.columns)
    if named & vocabulary.DEATHS and not named & vocabulary.CASES and not in_header:
        notes.append(ReadingCode.NAMED_AS_DEATHS())
    levels = tuple(name for name in columns.of_series() if sought.get(name) == "level")
    extras = tuple(name for name in EXTRAS if name not in (request.series or ()))
    reading = Reading(columns, request.where, table.header, levels, extras)
    uses = _uses(spread, reading, draft)
    if unused := [use.name for use in uses if use.role == Role.UNUSED]:
        notes.append(ReadingCode.COLUMNS_UNUSED(columns=unused))
    return replace(reading, uses=uses, notices=tuple(notes), private=tuple(draft.private))


def _read_line_list(draft: Draft, sought: Observed) -> None:
    draft.set(CASES, ROWS)
    _find_labels(draft, [])
    find_events(draft, sought)
    find_identifier(draft)
    if draft.timeline.unit == "day":
        draft.assume("period", "week" if draft.timeline.column.words & vocabulary.WEEK else "day")
        rows = np.flatnonzero(draft.timeline.last)
        find_period(draft, rows, None, new=np.ones(len(rows)))


def _read_table(draft: Draft, sought: Observed) -> None:
    offered = offered_measures(draft.table, draft.columns)
    offered = by_flag_of_deaths(draft, offered) or offered
    offers = find_series(draft, offered, sought)
    measures, flags = [m for each in offers.values() for m in each], flag_columns(draft.table)
    if flags:
        draft.assume("unfinished", flags[0].name)
    main = measures[0]
    indicators = [m.only[0] for m in measures if m.only and main.only]
    _find_labels(draft, [*(c for m in offered + measures for c in m.columns), *indicators, *flags])
    if words(f"{main.name} {draft.table.title}") & vocabulary.ONSET:
        draft.assume("dated_by", "onset")

    find_strata(draft, [m.only[0] for m in offers.get(DEATHS, []) if m.only and not main.only])
    refuse_several_tiers(draft, main.among(draft.asked))
    if draft.reported and not draft.columns.reports:
        draft.set("reports", kind_of_reports(draft, draft.reported, main))
    forms = find_forms(draft, offers, sought)
    for form in forms.values():
        refuse_rates(draft.table, form.measure, draft.asked, offered)
    if CASES in forms:
        find_labelled(draft, forms[CASES].measure)
    if draft.columns.totals != NONE:
        find_sums(draft, forms)

    name, first = next(iter(forms.items()))
    if not first.running and sought.get(name) != "level":
        draft.set("blank", draft.columns.blank or meaning_of_blank(draft, first.measure))
    if draft.timeline.unit == "day":
        several_dates = len(np.unique(draft.timeline.last[draft.asked])) > 2
        rows = draft.asked if several_dates else draft.counted
        new = None if first.running else draft.known(first.measure, rows)[1]
        find_period(draft, rows, draft.location, new)


def _find_labels(draft: Draft, counts: list[Column]) -> None:
    """What any file's rows are labelled with: their class, date, place and disease."""
    labels = [c for c in draft.table.columns if not (tells_time(c) or holds_delays(c))]
    labels = [c for c in labels if c not in counts and not c.words & vocabulary.PROSE]
    find_classes(draft, labels)
    of_rows, of_classes = conditions(draft.table, draft.columns, draft.request.where)
    draft.table = keep_where(draft.table, of_rows if draft.line_list else {}, [])
    draft.classes = classes_of(draft.table, draft.columns, of_classes, [])
    find_dates(draft)
    apart = [draft.columns.date, draft.columns.start, *as_list(draft.columns.classes)]
    names = [column.name for column in labels if column.name not in apart]
    find_places(draft, [column for column in draft.table.columns if column.name in names])
    find_weeks(draft, countries_of(draft.places, draft.request))
    draft.timeline = timeline = timeline_of(draft.table, draft.columns, [])
    find_report_dates(draft)
    for dated_by, said in (("onset", vocabulary.ONSET), ("report", vocabulary.REPORT)):
        if timeline.column.words & said:
            draft.assume("dated_by", dated_by)

    # From here on, a place has one spelling.
    draft.table = table = respelt(draft.table, draft.columns, timeline, [])
    draft.labels = [column for column in table.columns if column.name in names]
    draft.places = [table.find(column.name, "location") for column in draft.places]
    draft.location = draft.location and table.find(draft.location.name, "location")
    parts = rows_of_parts(table, draft.request.parts, []).values()
    draft.groups = list(dict.fromkeys(column for part in parts for column in part.told_by))
    draft.is_asked = in_places_asked(draft, timeline.last > 0)
    refuse_several_diseases(draft)


def _refuse_idle(draft: Draft) -> None:
    """An option that has nothing to act on is an error: whoever gave it believes that it did."""
    table, timeline, columns, request = draft.table, draft.timeline, draft.columns, draft.request
    given, series = request.columns, columns.of_series()
    dates = table.find(columns.date or "", "date")
    idle = {
        "sheet": table.kind != "workbook" and "the file is no workbook",
        "header": table.kind == "json" and "JSON has no header",
        "separator": table.kind != "text" and "the file is no delimited text",
        "encoding": table.kind == "workbook" and "a workbook has its own",
        "year": not lacks_year(dates) and "the dates have their year",
        "weeks": not (request.every == "week" or numbers_weeks(dates, columns))
        and "no weeks are numbered, or made with `every`",
        "date_is": (timeline.unit != "day" or columns.period == "day")
        and "the dates say themselves where each period starts and ends",
        "period": timeline.unit not in ("day", columns.period)
        and "the dates say themselves how long each period is",
        "date_format": not _is_used(table, given.date_format) and "no date is written so",
        "reports": columns.reported in (None, NONE) and "there are no report dates",
        "definition": not as_list(columns.classes) and "no column holds classes",
        "identifier": not draft.line_list and "the file is no line list",
        "cumulative_deaths": DEATHS not in series and "no deaths are read",
    }
    for key in ("cumulative_series", "new_counts"):
        for name in (getattr(given, key) or {}).keys() - series.keys():
            idle[key] = f"no series {quoted(name)} is read"
    for key in ("totals", "subtotals"):
        labelled = getattr(given, key)
        for name, labels in labelled.items() if isinstance(labelled, dict) else ():
            for label in set(labels) - set(table.find(name, key).cells):
                idle[key] = f"no row has {quoted(label)} in {quoted(name)}"
    if draft.line_list:
        idle |= dict.fromkeys(_OF_TABLES, "each row is one case")
    for key, cause in idle.items():
        if cause and getattr(given, key) not in (None, NONE, [NONE]):
            raise InputError(f"`{key}`, under `columns`, would change nothing: {cause}. Drop it.")


def _is_used(table: Table, pattern: str | None) -> bool:
    """The order of day and month holds whatever marks stand between them."""
    if pattern is None:
        return True
    is_order = all(code in pattern.lower() for code in ("d", "%m", "%y"))
    return any(
        column.share(lambda cell: is_written_as(cell, pattern))
        or (is_order and tells_time(column) and date_format(column, "dmy"))
        for column in table.columns
    )


def _uses(table: Table, reading: Reading, draft: Draft) -> tuple[ColumnUse, ...]:
    """What each column was taken for. A later role replaces an earlier one."""
    columns, found = reading.columns, dict[str, ColumnUse]()

    def take(names: Iterable[str | None], role: Role, series: str | None = None) -> None:
        for column in filter(None, (table.get(name) for name in names if name)):
            found[column.name] = ColumnUse(column.name, role, series)

    take(reading.where, Role.FILTER)
    take([*as_list(columns.strata), *(column.name for column in draft.groups)], Role.STRATUM)
    take(as_list(columns.classes), Role.CLASS)
    take([column.name for column in draft.timeline.used], Role.DATE)
    take([columns.reported], Role.REPORT_DATE)
    take([columns.location], Role.LOCATION)
    take([columns.identifier], Role.IDENTIFIER)
    take([columns.unfinished], Role.UNFINISHED)
    series = [(name, each, Role.NEW_COUNTS) for name, each in (columns.new_counts or {}).items()]
    series += [(name, each, reading.role_of(name)) for name, each in columns.of_series().items()]
    for name, written, role in reversed(series):
        if not draft.line_list:
            measure = find_measure(table, written, name)
            take([column.name for column in measure.columns], role, name)
            if measure.only and measure.only[0].name not in found:
                take([measure.only[0].name], Role.FILTER)
        elif written != ROWS:
            take([source_of(table, each, name).name for each in as_list(written)], Role.EVENT, name)
    return tuple(found.get(c.name, ColumnUse(c.name, Role.UNUSED)) for c in table.columns)

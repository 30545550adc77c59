"""Step 2: what each column was taken for, the reader's question, and corrections."""

import json
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from poxfit.app.project import Keys, Preview, Project
from poxfit.counts.counts import CASES, DEATHS, Counts
from poxfit.counts.options import NONE, ROWS, Columns, as_list
from poxfit.counts.parsing.numbers import is_numeric
from poxfit.counts.questions import Choice
from poxfit.counts.reading import ColumnUse, Role
from poxfit.counts.result import PlaceCounts
from poxfit.errors import InputError
from poxfit.fetch.screening import lost_history
from poxfit.language import later, say, spaced
from poxfit.pipeline.inputs.readings import Reader
from poxfit.report import wording

WHERE = "where"
YEARS_BACK = 30
MOST_VALUES = 12  # in a column that may choose rows
ROLES = {
    Role.DATE: later("the date"),
    Role.REPORT_DATE: later("the date of report"),
    Role.LOCATION: later("the place"),
    Role.STRATUM: later("groups, which are added up"),
    Role.FILTER: later("choosing the rows"),
    Role.CLASS: later("the classification or test result"),
    Role.IDENTIFIER: later("telling one case from another"),
    Role.UNFINISHED: later("marking incomplete counts"),
    Role.NEW_COUNTS: later("{series}: new counts"),
    Role.RUNNING_TOTALS: later("{series}: running totals"),
    Role.PREVALENCE: later("{series}: the number on the day"),
    Role.EVENT: later("{series}: one row for each person"),
    Role.UNUSED: later("left out"),
}
# The keys under `columns` that name a column, beyond those of series.
NAMING = {
    "date": later("Date"),
    "year": later("Year, if the dates have none"),
    "reported": later("Date of report"),
    "location": later("Place"),
    "strata": later("Groups to add up"),
    "classes": later("Classification or test result"),
    "identifier": later("Case identifier"),
    "unfinished": later("Mark of incomplete counts"),
}
_FORMS = {"False": later("new counts"), "True": later("running totals")}
# Those that take one of a few values.
CHOOSING = {
    "cumulative": (later("The cases are"), _FORMS),
    "cumulative_deaths": (later("The deaths are"), _FORMS),
    "dated_by": (
        later("The dates are those of"),
        {"onset": later("the first symptoms"), "report": later("the report")},
    ),
    "definition": (
        later("Count the cases that are"),
        {"confirmed": later("confirmed"), "suspected": later("confirmed or suspected")},
    ),
    "blank": (later("An empty cell is"), {"unknown": later("unknown"), "zero": later("zero")}),
}


class Correction(NamedTuple):
    key: str
    label: str
    options: dict[str, str]  # their words, by value
    value: str


def lead(draft: Preview) -> PlaceCounts:
    """The whole, or else the first place that has counts."""
    return next((each for each in draft.readings if each.counts.periods), draft.readings[0])


def has_lost_history(project: Project) -> bool:
    """As when a file of this week alone is dropped in, and not the whole series."""
    if not (project.folder and "data" in project.changes):
        return False
    before = Reader().remembered(project.name, project.config.analyses[project.name])
    return bool(
        before and lost_history(before.readings[0].counts, project.draft.readings[0].counts)
    )


def taken_for(use: ColumnUse) -> str:
    return say(ROLES[use.role], series=spaced(use.series or ""))


def corrections(draft: Preview) -> Iterator[Correction]:
    """Also of a file that is refused, as long as it is a table."""
    columns = draft.settings.columns
    try:
        table = draft.file.table(columns)[0]
    except InputError:
        return
    with suppress(InputError):
        columns = draft.source.reading.columns
    further = dict.fromkeys([*draft.model.series_kinds, *(columns.series or ())])
    series = {CASES: CASES, DEATHS: DEATHS}
    series |= {f"series.{name}": name for name in further if name not in series}
    labels = {key: say(label) for key, label in NAMING.items()}
    labels |= {key: wording.capital(spaced(name)) for key, name in series.items()}
    for key in dict.fromkeys(["date", CASES, DEATHS, *labels]):
        options = {column.name: column.name for column in table.columns}
        options |= {ROWS: say("each row is one case")} if key == CASES else {}
        if key == "year":
            options |= {str(year := date.today().year - n): str(year) for n in range(YEARS_BACK)}
        elif key != "date":
            options[NONE] = say("no column")
        yield _correction(columns, key, labels[key], options)
    for key, (label, values) in CHOOSING.items():
        yield _correction(columns, key, say(label), {it: say(w) for it, w in values.items()})
    rows = {
        json.dumps({column.name: cell}): f"{column.name} = {cell}"
        for column in table.columns
        if 1 < len(column.cells) <= MOST_VALUES and not is_numeric(column)
        for cell in sorted(filter(None, column.cells))
    }
    kept = "; ".join(
        f"{name} = {', '.join(as_list(it))}" for name, it in draft.settings.where.items()
    )
    yield Correction(
        WHERE, say("Keep only the rows where"), {"": kept or wording.MISSING} | rows, ""
    )


def _correction(columns: Columns, key: str, label: str, options: dict[str, str]) -> Correction:
    outer, _, inner = key.partition(".")
    value = (columns.series or {}).get(inner) if inner else getattr(columns, outer)
    written = " + ".join(value) if isinstance(value, list) else "" if value is None else str(value)
    return Correction(key, label, {written: written or wording.MISSING} | options, written)


def corrected(draft: Preview, key: str, value: str) -> Keys:
    if key == WHERE:
        return {WHERE: draft.settings.where | json.loads(value)}
    return {"columns": draft.settings.columns.set(key, value).model_dump(exclude_none=True)}


def answered(choice: Choice) -> Keys:
    columns, where = choice.request.columns.model_dump(exclude_none=True), choice.request.where
    return {"columns": columns or None, "where": where or None}


def totals(counted: Choice | Counts) -> str:
    if isinstance(counted, Counts):
        cases, deaths, periods = counted.total(), counted.total(DEATHS), counted.periods
        first, last = periods[0].start or periods[0].end, periods[-1].end
    else:
        cases, deaths, first, last = counted.cases, counted.deaths, counted.first, counted.last
    found = [] if cases is None else [say("{n:case|cases}", n=cases)]
    found += [] if deaths is None else [say("{n:death|deaths}", n=deaths)]
    words = say(
        "{totals:and}, from {start} to {end}",
        totals=found or [say("Counts")],
        start=wording.day(first),
        end=wording.day(last),
    )
    return wording.named(wording.place(counted.location), words) if counted.location else words


def in_words(choice: Choice) -> str:
    parts = []
    for key, value, section in choice.settings:
        label, values = CHOOSING.get(key, (NAMING.get(key, ""), {}))
        name = key if section == WHERE else say(label) if label else wording.capital(spaced(key))
        words = [
            say(values.get(it.capitalize(), values.get(it, ""))) or it for it in as_list(value)
        ]
        parts.append(wording.named(name, words or say("no column")))
    return say("{details:;}", details=parts)

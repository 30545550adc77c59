"""Which of a table's measures are the cases, the deaths and each further series."""

from dataclasses import replace
from itertools import product

from poxfit.counts.counting.linelist import says
from poxfit.counts.counting.measures import SeriesColumns, added, find_measure
from poxfit.counts.counts import (
    CASES,
    DEATHS,
    IMPORTED,
    STANDARD_SERIES,
    SUSPECTED,
    SUSPECTED_DEATHS,
)
from poxfit.counts.detection.draft import Draft
from poxfit.counts.detection.measures import which_of, with_implied
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import Notes, cure, setting
from poxfit.counts.options import NONE, Observed, as_list, key_of
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.columns import tells_time
from poxfit.counts.parsing.meaning import CaseClass, is_subgroup, meaning, subject
from poxfit.counts.parsing.numbers import is_fractional, is_numeric
from poxfit.counts.parsing.places import country, identity, is_subdivision
from poxfit.counts.parsing.vocabulary import fold, words
from poxfit.counts.reading import NEGATIVE, PENDING
from poxfit.counts.request import Request
from poxfit.errors import InputError
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted

Offers = dict[str, list[SeriesColumns]]  # by series: often its new counts and its running totals

# These are read whatever a model observes.
EXTRAS = (IMPORTED, SUSPECTED, SUSPECTED_DEATHS, PENDING, NEGATIVE)
_USUAL = ("admissions", "in_hospital")
_OF_LEVELS = vocabulary.IN_HOSPITAL | vocabulary.ICU | vocabulary.PRESENT
_OF_FLOWS = vocabulary.ADMISSIONS | vocabulary.NEW | vocabulary.DEATHS


def sought_series(table: Table, request: Request) -> Observed:
    """Beside cases and deaths: the user's, and the model's or else a counts.csv's and the usual."""
    stated, observed = request.columns.series or {}, request.series
    names = [*([*_of_counts_csv(table), *_USUAL] if observed is None else observed), *stated]
    names += [name for name in EXTRAS if subject(name) not in map(subject, names)]

    def is_level(name: str) -> bool:
        return bool(words(name) & _OF_LEVELS) and not words(name) & _OF_FLOWS

    return {
        name: (observed or {}).get(name) or ("level" if is_level(name) else "flow")
        for name in names
        if name not in STANDARD_SERIES and stated.get(name) != NONE
    }


def _of_counts_csv(table: Table) -> list[str]:
    if [column.name for column in table.columns[:4]] != ["start", "end", *STANDARD_SERIES]:
        return []
    further = [column for column in table.columns[4:] if not tells_time(column)]
    plain = all(c.name.isidentifier() and all(map(str.isdecimal, c.sample)) for c in further)
    others = vocabulary.CODE | vocabulary.DERIVED | vocabulary.RUNNING | {"population", "total"}
    once = len(table.columns[1].cells) == len(table.lines)
    return [column.name for column in further if plain and once and not column.words & others]


def find_series(draft: Draft, offered: list[SeriesColumns], sought: Observed) -> Offers:
    table, columns, request, notes = draft.table, draft.columns, draft.request, draft.notes
    stated = {name: [_named(draft, offered, name)] for name in columns.of_series()}
    further = {
        name: stated.get(name) or _bearing_name(name, kind == "level", table, offered)
        for name, kind in sought.items()
    }
    further = {name: found for name, found in further.items() if found}
    rest = with_implied(_apart_from(offered, further))
    if request.series is not None and CASES not in request.series and further:
        rest = [m for m in rest if meaning(m.name).counts]  # an unknown name is not the cases
    deaths = [m for m in rest if m.meaning.counts == DEATHS and columns.deaths is None]
    if columns.cases:
        cases = stated.get(CASES, [])
        deaths = [m for m in deaths if not any(_is_same(m, each) for each in cases)]
        deaths = _deaths_of(cases[0], deaths) if cases else _surest(deaths)
    else:
        cases, deaths = _cases_and_deaths([m for m in rest if m.meaning.counts == CASES], deaths)
    found = {CASES: cases, DEATHS: stated.get(DEATHS, deaths), **further}
    for name in further.keys() - stated.keys():
        same = [m for m in further[name] for other in cases + deaths if _is_same(m, other)]
        is_apart = name == IMPORTED and cases and words(cases[0].meaning.group) & vocabulary.ORIGINS
        if same or is_apart:
            del found[name]
        if same and name in (request.series or ()):
            notes.append(ReadingCode.SERIES_IS_CASES(column=same[0].name, series=name))
    found = {name: each for name, each in found.items() if each}
    if not cases and not columns.cases:
        _refuse_garbled_cases(table)
    if found.keys() <= set(EXTRAS) - set(request.series or ()):
        raise InputError(
            f"no column holds counts of cases (there are {table.listed()}). Name it with "
            f"{setting('cases', 'NAME')}; if each row is one case, use the name rows."
        )
    _remark(found, offered, request, notes)
    return found


def _is_same(one: SeriesColumns, other: SeriesColumns) -> bool:
    return (one.columns, one.only) == (other.columns, other.only)


def _named(draft: Draft, offered: list[SeriesColumns], series: str) -> SeriesColumns:
    """A column, or the label of some rows. A column of values means its rows of that series."""
    parts = []
    for name in as_list(draft.columns.of_series()[series]):
        found = [m for m in offered if m.name == name]
        found = found or [m for m in offered if m.only and fold(m.name) == fold(name)]
        if not found:
            named = find_measure(draft.table, name, series)
            own = [m for m in offered if m.columns == named.columns and not named.only]
            own = [m for m in own if m.meaning.counts == series]
            found = _surest([m for m in own if m.only and m.only[0] not in draft.filters])
            found = found if len(found) == 1 else [named]
        parts.append(found[0])
    return added(parts)


def _bearing_name(
    name: str, level: bool, table: Table, offered: list[SeriesColumns]
) -> list[SeriesColumns]:
    """The columns, or an indicator's rows, that bear a series' name: new counts, totals or both."""
    if not (wanted := subject(name)):
        return [m for m in offered if m.name == name]
    # A column may not be filled in yet, or be named like a place, as `in hospital` is.
    taken = {column for measure in offered for column in measure.columns}
    others = [c for c in table.columns if c not in taken and subject(c.name) == wanted]
    others = [c for c in others if (is_numeric(c) or not c.sample) and not tells_time(c)]
    found = [m for m in [*offered, *map(SeriesColumns.of, others)] if subject(m.name) == wanted]
    exact = [m for m in found if words(m.name) == words(name)]
    found = [m for m in found if m in exact or m.only or not is_fractional(m.columns[0])]
    if level:
        standing = [m for m in found if m.meaning.kind != "running" and "new" not in words(m.name)]
        return exact or standing
    return exact + [m for m in found if m not in exact and (m.meaning.kind or not exact)]


def _apart_from(offered: list[SeriesColumns], further: Offers) -> list[SeriesColumns]:
    """What could be the cases and the deaths, once the further series have their columns."""
    theirs = [m for name, found in further.items() for m in found if name != IMPORTED]
    taken = [m for m in offered if any(_is_same(m, other) for other in theirs)]
    rest = [m for m in offered if m not in taken or m.meaning.counts in STANDARD_SERIES]
    for series in STANDARD_SERIES:
        own = [m for m in rest if m.meaning.counts == series]
        parts = [found[0] for name, found in further.items() if name.startswith(f"{series}_")]
        added_anyway = all(is_subgroup(m.meaning.group) for m in own)
        if any(not m.meaning.group for m in own):
            rest = [m for m in rest if not (m in own and m in taken and m.meaning.group)]
        elif len(parts) > 1 and all(m in taken for m in own) and not added_anyway:
            rest = [m for m in rest if m not in own] + [added(parts)]  # a model's strata
    return rest


def _cases_and_deaths(
    cases: list[SeriesColumns], deaths: list[SeriesColumns]
) -> tuple[list[SeriesColumns], list[SeriesColumns]]:
    if len({m.meaning.disease for m in cases} - {None}) > 1:
        raise which_of("count several diseases", cases, CASES, "Or name another column.")
    of_all = _surest([m for m in deaths if not m.meaning.group])
    if not cases:
        return [], of_all
    names = dict.fromkeys(m.meaning.group for m in cases)
    groups = {name: _surest([m for m in cases if m.meaning.group == name]) for name in names}
    whole = groups.pop("", None)
    others = [found for name, found in groups.items() if not is_subgroup(name)]
    # `confirmed_national` still comes before `suspected`.
    surer = [found for found in others if found[0].meaning.case_class <= CaseClass.UNSTATED]
    if whole and whole[0].meaning.case_class > CaseClass.UNSTATED and len(surer) == 1:
        whole = surer[0]
    if whole and len(groups) > 1:
        parts = [m for found in groups.values() for m in found]
        return _like(whole, parts), _like(_deaths_of(whole[0], deaths), parts)
    if only := whole or (len(groups) == 1 and next(iter(groups.values()))):
        return only, _deaths_of(only[0], deaths)
    for family in (vocabulary.SEXES, vocabulary.ORIGINS, vocabulary.AGES):
        digits = family is vocabulary.AGES
        own = [
            found
            for name, found in groups.items()
            if all(word in family or (digits and word.isdecimal()) for word in words(name))
        ]
        alike = len({tuple(m.meaning.kind for m in found) for found in own}) == 1
        if len(own) > 1 and alike and not others:
            return _summed(own), of_all or _summed([_deaths_of(each[0], deaths) for each in own])
    firsts = [found[0] for found in groups.values()]
    also = "List several to add them up, or choose a place with --location."
    raise which_of("could each be the cases", firsts, CASES, also)


def _summed(parts: list[list[SeriesColumns]]) -> list[SeriesColumns]:
    return [added(list(same)) for same in zip(*parts, strict=False)]


def _like(whole: list[SeriesColumns], parts: list[SeriesColumns]) -> list[SeriesColumns]:
    """Beside `Male` and `Female`, `Total` is their sum, and runs through time only if they do."""
    kinds = {m.meaning.kind for m in parts}
    if len(kinds) > 1 or [m.meaning.kind for m in whole] != ["total"]:
        return whole
    return [replace(whole[0], meaning=replace(whole[0].meaning, kind=kinds.pop()))]


def _surest(measures: list[SeriesColumns]) -> list[SeriesColumns]:
    """The surest class; with totals that name no class, unless they could hold suspected cases."""
    surest = min((m.meaning.case_class for m in measures), default=None)
    best = [m for m in measures if m.meaning.case_class == surest]
    kinds = {m.meaning.kind for m in best}
    unstated = [m for m in measures if m.meaning.case_class == CaseClass.UNSTATED]
    alone = surest == CaseClass.CONFIRMED and len(best) + len(unstated) == len(measures)
    if alone and not kinds & {"running", "total"}:
        wanted = {"running", "total"} if kinds == {"new"} else {"running"}
        best += [m for m in unstated if m.meaning.kind in wanted]
    return best


def _deaths_of(cases: SeriesColumns, deaths: list[SeriesColumns]) -> list[SeriesColumns]:
    said = cases.meaning
    alike = [m for m in deaths if m.meaning.disease in (None, said.disease) or not said.disease]
    own = [m for m in alike if identity(m.meaning.group) == identity(said.group)]
    if not own and len({m.meaning.group for m in alike}) == 1:
        groups = (alike[0].meaning.group, said.group)
        if not any(country(g) or is_subdivision(g) or is_subgroup(g) for g in groups):
            own = alike if not all(groups) else []
    unsure = said.case_class > CaseClass.UNSTATED
    return _surest([m for m in own if unsure and m.meaning.case_class == said.case_class] or own)


def lacks_its_counts(column: Column) -> bool:
    """Whether a column is named as counts, but is empty or holds more than a number: `12 (+3)`."""
    said = meaning(column.name)
    named = said.counts == CASES and not said.group and not tells_time(column)
    return named and not is_numeric(column) and all(cell[0].isdigit() for cell in column.sample)


def _refuse_garbled_cases(table: Table) -> None:
    """Cases that cannot be read must not pass for a file without any."""
    for column in table.columns:
        if column.sample and lacks_its_counts(column):
            row = int(column.map(column.sample[0].__eq__).argmax())
            raise InputError(
                f"line {table.lines[row]}: {quoted(column.at(row))} in {quoted(column.name)} "
                "is not a count. Keep one number to a cell."
            )


def _remark(found: Offers, offered: list[SeriesColumns], request: Request, notes: Notes) -> None:
    classes = [m.meaning.case_class for m in offered if m.meaning.counts == CASES]
    for cases in found.get(CASES, [])[:1]:
        said = meaning(cases.name)
        if min(classes, default=CaseClass.UNSTATED) > CaseClass.UNSTATED:
            notes.append(ReadingCode.NO_CONFIRMED_COLUMN(column=cases.name))
        if not (said.counts or request.columns.cases) and said.group and len(cases.columns) == 1:
            notes.append(ReadingCode.CASES_GUESSED(column=cases.name, cure=cure(CASES, cases.name)))
    used = {column for each in found.values() for m in each for column in m.columns}
    lethal = [m for m in offered if words(m.name) & (vocabulary.DEATHS | vocabulary.MORTALITY)]
    unused = [m.name for m in lethal if m.meaning.counts != "other" and m.columns[0] not in used]
    if unused and DEATHS not in found and not request.columns.deaths:
        notes.append(ReadingCode.DEATHS_UNUSED(columns=unused, cure=cure(DEATHS, unused[0])))


def find_labelled(draft: Draft, cases: SeriesColumns) -> None:
    """The rows labelled as dead or as imported, among those that are added up."""
    if cases.only or len(cases.columns) > 1:
        return
    given = {DEATHS: draft.columns.deaths, **(draft.columns.series or {})}
    for series, column in product((DEATHS, IMPORTED), draft.summed):
        labels = [cell for cell in column.sample if says(cell, series) and len(words(cell)) < 3]
        labels += filter(vocabulary.is_yes, column.sample if says(column.name, series) else [])
        if len(labels) == 1 and not given.get(series) and not column.words & vocabulary.GEOGRAPHIC:
            draft.set(
                key_of(series), SeriesColumns.of_rows(cases.columns[0], column, labels[0]).written
            )

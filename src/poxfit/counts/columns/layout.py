"""Which columns hold each series, for the whole file or for each place."""

from dataclasses import dataclass, field, replace

import numpy as np

from poxfit.counts.columns.levels import PartRows
from poxfit.counts.columns.meaning import meaning
from poxfit.counts.columns.measures import (
    Measure,
    is_bare,
    offered_measures,
    undecided,
    with_implied,
)
from poxfit.counts.columns.series import measures_named
from poxfit.counts.counts import CASES, DEATHS, STANDARD_SERIES
from poxfit.counts.dates.recognition import tells_time
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import setting
from poxfit.counts.options import Columns, Observed, as_list
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.numbers import is_numeric, parse_numbers
from poxfit.counts.parsing.places import as_part, country, identity, is_aggregate, is_subdivision
from poxfit.counts.parsing.vocabulary import words
from poxfit.errors import InputError
from poxfit.phrases import quoted

_PARTS = vocabulary.COMPASS | vocabulary.DIVISION


@dataclass(frozen=True)
class Measures:
    """The series of one place: often new counts and running totals of the same thing."""

    cases: list[Measure]
    deaths: list[Measure]
    further: dict[str, list[Measure]] = field(default_factory=dict)

    @property
    def series(self) -> dict[str, list[Measure]]:
        return {CASES: self.cases, DEATHS: self.deaths, **self.further}

    @property
    def columns(self) -> list[Column]:
        return [c for measures in self.series.values() for m in measures for c in m.columns]


@dataclass(frozen=True)
class Layout:
    whole: Measures | None
    """None if a place must be chosen."""
    places: dict[str, Measures]
    """Places that have columns of their own."""
    used: list[Column]

    @property
    def locations(self) -> list[str]:
        return [name for name in self.places if not is_aggregate(name)]

    @property
    def everywhere(self) -> list[Measures]:
        return [measures for measures in (self.whole, *self.places.values()) if measures]


def find_layout(table: Table, columns: Columns, wanted: Observed, parts: PartRows) -> Layout | None:
    """None for a line list, which has no column of counts."""
    if columns.cases == "rows":
        return None
    offered, used = offered_measures(table, columns)
    if not columns.cases and _lists_cases(table, offered):
        return None
    stated = {
        name: [_named(table, offered, names, f"series.{name}")]
        for name, names in (columns.series or {}).items()
        if name in wanted
    }

    def further(place: str) -> dict[str, list[Measure]]:
        named = {
            name: measures_named(name, kind == "level", table, offered, place)
            for name, kind in wanted.items()
        }
        return {
            name: found for name, found in (named if place else named | stated).items() if found
        }

    of_whole = further("")
    layout = _cases_and_deaths(table, _apart_from(offered, of_whole), used, columns)
    places = {
        place: replace(own, further=further(place) | (of_whole if own is layout.whole else {}))
        for place, own in layout.places.items()
    }
    layout = Layout(layout.whole and replace(layout.whole, further=of_whole), places, used)
    for found in layout.everywhere:
        layout.used.extend(c for each in found.further.values() for m in each for c in m.columns)
        for name, part in parts.items():
            if name not in found.further and (own := found.series.get(part.series)):
                found.further[name] = [replace(m, indicator=part.within(m.indicator)) for m in own]
    return layout


def _apart_from(offered: list[Measure], further: dict[str, list[Measure]]) -> list[Measure]:
    """What could be the cases and the deaths, once the further series have their columns."""
    taken = [measure for found in further.values() for measure in found]
    rest = [m for m in offered if m not in taken or m.meaning.counts in STANDARD_SERIES]
    for series in STANDARD_SERIES:
        own = [m for m in rest if m.meaning.counts == series]
        parts = [found[0] for name, found in further.items() if name.startswith(f"{series}_")]
        added_anyway = all(_is_subgroup(m.meaning.group) for m in own)
        if any(not m.meaning.group for m in own):
            rest = [m for m in rest if not (m in own and m in taken and m.meaning.group)]
        elif len(parts) > 1 and all(m in taken for m in own) and not added_anyway:
            rest = [m for m in rest if m not in own] + [_added(parts)]  # a model's strata
    return rest


def _cases_and_deaths(
    table: Table, offered: list[Measure], used: list[Column], columns: Columns
) -> Layout:
    offered = with_implied(offered)
    cases = [m for m in offered if m.meaning.counts == "cases"]
    deaths = [m for m in offered if m.meaning.counts == "deaths" and columns.deaths != "none"]
    given_deaths = []
    if columns.deaths and columns.deaths != "none":
        given_deaths = [_named(table, offered, columns.deaths, "deaths")]
    if columns.cases:
        chosen = _named(table, offered, columns.cases, "cases")
        used += [column for m in (chosen, *given_deaths) for column in m.columns]
        alike = [m for m in deaths if m.columns != chosen.columns or m.indicator]
        return Layout(Measures([chosen], given_deaths or _deaths_of(chosen, alike)), {}, used)
    if not cases:
        for column in filter(_lacks_its_counts, table.columns):
            if column.sample:
                row = int(column.map(column.sample[0].__eq__).argmax())
                raise InputError(
                    f"line {table.lines[row]}: {quoted(column.at(row))} in {quoted(column.name)} "
                    "is not a count. Keep one number to a cell."
                )
        raise InputError(
            f"no column holds counts of cases (there are {table.listed()}). Name it with "
            f"{setting('cases', 'NAME')}; if each row is one case, use the name rows."
        )
    if len({m.meaning.disease for m in cases} - {None}) > 1:
        raise undecided("count several diseases", cases)
    groups: dict[str, list[Measure]] = {}
    for measure in cases:
        groups.setdefault(measure.meaning.group, []).append(measure)
    each = {
        group: Measures(_best(found), given_deaths or _deaths_of(_best(found)[0], deaths))
        for group, found in groups.items()
    }
    used += [column for measure in given_deaths for column in measure.columns]
    return _arranged(each, given_deaths or _best([m for m in deaths if not m.meaning.group]), used)


def _lists_cases(table: Table, offered: list[Measure]) -> bool:
    """Whether each row is a person: nothing is counted, or only with flags beside an identifier."""
    counted = [m for m in offered if m.meaning.counts == "cases" or is_bare(m)]
    height = len(table.lines)
    identified = any(column.identifies_rows for column in table.columns)
    aged = any(c.words & vocabulary.AGE and is_numeric(c) for c in table.columns)
    if counted:
        if identified and aged and all(m.meaning.group for m in counted):  # `Cases in household`
            return True
        flags = all(set(m.columns[0].sample) <= {"0", "1"} for m in counted)
        ones = all(m.meaning.rank != 1 or m.columns[0].sample == ["1"] for m in counted)
        return identified and flags and ones
    fates = any(c.words & (vocabulary.OUTCOME - {"issue"}) for c in table.columns)
    dates = [column for column in table.columns if tells_time(column)]
    repeats = any(len(column.cells) < height for column in dates)
    if aged or fates or (identified and (repeats or not offered)):
        return True
    # Otherwise there must be no numbers at all, and no column of cases that merely lacks them.
    if offered or any(c.words & {"cases", "casos"} or _lacks_its_counts(c) for c in table.columns):
        return False
    described = any(c.words & (vocabulary.SEX | vocabulary.ONSET) for c in table.columns)
    return described or repeats or not dates


def _lacks_its_counts(column: Column) -> bool:
    """Whether a column is named as counts, but is empty or holds more than a number: `12 (+3)`."""
    said = meaning(column.name)
    named = said.counts == "cases" and not said.group and not tells_time(column)
    return named and not is_numeric(column) and all(cell[0].isdigit() for cell in column.sample)


def _named(table: Table, offered: list[Measure], names: str | list[str], key: str) -> Measure:
    parts = []
    for name in as_list(names):
        found = [m for m in offered if m.name == name] or [
            m for m in offered if m.indicator and vocabulary.fold(m.name) == vocabulary.fold(name)
        ]
        if not found:
            column = table.find(name, key)
            found = [m for m in offered if m.columns == (column,) and m.meaning.counts == key]
            found = _best(found) or [Measure.of(column)]
        parts.append(found[0])
    return _added(parts)


def _added(parts: list[Measure]) -> Measure:
    if len(parts) == 1:
        return parts[0]
    if any(part.indicator for part in parts):
        raise undecided("are in rows of their own, and cannot be added up", parts)
    return Measure(
        " + ".join(part.name for part in parts),
        replace(parts[0].meaning, group=""),
        tuple(column for part in parts for column in part.columns),
    )


def _best(measures: list[Measure]) -> list[Measure]:
    """The surest class; with totals that name no class, unless they could hold suspected cases."""
    if not measures:
        return []
    rank = min(m.meaning.rank for m in measures)
    best = [m for m in measures if m.meaning.rank == rank]
    if rank == 0 and all(m.meaning.rank <= 1 for m in measures):
        kinds = {m.meaning.kind for m in best}
        wanted = {"running", "total"} if kinds == {"new"} else {"running"}
        if not kinds & {"running", "total"}:
            best += [m for m in measures if m.meaning.rank == 1 and m.meaning.kind in wanted]
    return best


def _deaths_of(cases: Measure, deaths: list[Measure]) -> list[Measure]:
    said = cases.meaning
    alike = [m for m in deaths if m.meaning.disease in (None, said.disease) or not said.disease]
    own = [m for m in alike if identity(m.meaning.group) == identity(said.group)]
    if not own and len({m.meaning.group for m in alike}) == 1:
        groups = (alike[0].meaning.group, said.group)
        if not any(country(g) or is_subdivision(g) or _is_subgroup(g) for g in groups):
            own = alike if not alike[0].meaning.group or not said.group else []
    return _best([m for m in own if m.meaning.rank == said.rank > 1] or own)


def _is_subgroup(group: str) -> bool:
    return bool(group) and all(w in vocabulary.SUBGROUP or w.isdecimal() for w in words(group))


def _arranged(each: dict[str, Measures], deaths: list[Measure], used: list[Column]) -> Layout:
    """Decide whether groups of columns are countries, parts of one whole, or unknown."""
    whole = each.pop("", None)
    if whole and len(each) > 1:
        whole = _total_of_parts(whole, list(each.values()))
    places = {
        group: found if len(each) == 1 or found.deaths != deaths else replace(found, deaths=[])
        for group, found in each.items()
        if not _is_subgroup(group)
    }
    countries = [group for group in places if country(group)]
    among_provinces = len(countries) == 1 and len(places) > 2
    if not whole and among_provinces and _holds_the_rest(countries[0], places):
        whole = places.pop(countries[0])
        return Layout(whole, {countries[0]: whole} | _as_parts(places), used)
    if len(countries) > max(1, len(places) / 2) or (places and len(countries) == len(places) > 1):
        return Layout(None, places | ({"Total": whole} if whole else {}), used)
    if len(places) > 1:
        places = _as_parts(places)
    if whole:
        # `confirmed_national` still comes before `suspected`.
        surer = [f for f in places.values() if f.cases[0].meaning.rank < 2]
        if whole.cases[0].meaning.rank >= 2 and len(surer) == 1:
            return Layout(surer[0], {}, used)
        return Layout(whole, places if len(places) > 1 else {}, used)
    if len(each) == 1:
        only = next(iter(each.values()))
        return Layout(only, dict.fromkeys(countries, only), used)
    for family in (vocabulary.SEXES, vocabulary.ORIGINS, vocabulary.AGES):
        digits = family is vocabulary.AGES
        parts = [
            found
            for group, found in each.items()
            if all(w in family or (digits and w.isdecimal()) for w in words(group))
        ]
        if len(parts) > 1 and not places and (whole := _sum_of(parts, deaths)):
            return Layout(whole, {}, used)
    if places and all(is_subdivision(g) or words(g) <= _PARTS for g in each if not _is_subgroup(g)):
        return Layout(_sum_of(list(places.values()), deaths), places, used)
    if not places:
        raise undecided("each count only some cases", [found.cases[0] for found in each.values()])
    return Layout(None, places, used)


def _as_parts(places: dict[str, Measures]) -> dict[str, Measures]:
    return {as_part(name): found for name, found in places.items()}


def _holds_the_rest(name: str, places: dict[str, Measures]) -> bool:
    """Whether a country's column, among those of its provinces, is their sum."""
    columns = {place: found.cases[0].columns[0] for place, found in places.items()}
    sums = {place: np.nansum(parse_numbers(c, None)[c.codes]) for place, c in columns.items()}
    own = sums.pop(name)
    return not is_subdivision(name) and bool(own >= sum(sums.values()))


def _total_of_parts(whole: Measures, parts: list[Measures]) -> Measures:
    """Beside `Male` and `Female`, `Total` is their sum, and runs through time only if they do."""
    kinds = {m.meaning.kind for part in parts for m in part.cases}
    if len(kinds) > 1 or len(whole.cases) > 1:
        return whole

    def like_parts(measures: list[Measure]) -> list[Measure]:
        if [m.meaning.kind for m in measures] != ["total"]:
            return measures
        return [replace(measures[0], meaning=replace(measures[0].meaning, kind=next(iter(kinds))))]

    return Measures(like_parts(whole.cases), like_parts(whole.deaths))


def _sum_of(parts: list[Measures], deaths: list[Measure]) -> Measures | None:
    kinds = [[m.meaning.kind for m in part.cases] for part in parts]
    if any(kind != kinds[0] for kind in kinds):
        return None
    cases = [_added(list(same)) for same in zip(*(part.cases for part in parts), strict=True)]
    if not deaths:
        deaths = [_added(list(same)) for same in zip(*(p.deaths for p in parts), strict=False)]
    return Measures(cases, deaths)

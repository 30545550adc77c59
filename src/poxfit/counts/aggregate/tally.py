"""One measure's cells, added up to a number for each period."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from poxfit.counts.aggregate.count_table import CountTable
from poxfit.counts.aggregate.cumulative.forms import (
    Forms,
    forms_beside,
    forms_of,
    only_one,
    without_sums,
)
from poxfit.counts.aggregate.strata.selection import counted_once
from poxfit.counts.aggregate.triangle import latest
from poxfit.counts.checks.renaming import check_entries
from poxfit.counts.columns.layout import Measures
from poxfit.counts.columns.meaning import meaning
from poxfit.counts.columns.measures import Measure
from poxfit.counts.columns.strata import Strata
from poxfit.counts.counts import CASES, DEATHS
from poxfit.counts.files.table import Column, combined, is_blank
from poxfit.counts.notes import Notes, cure, day
from poxfit.counts.options import Observed
from poxfit.counts.parsing.vocabulary import GEOGRAPHIC, MORTALITY, words
from poxfit.errors import InputError
from poxfit.notices import Notice
from poxfit.notices.reading import ReadingCode, ReadingPhrase
from poxfit.phrases import quoted


@dataclass(frozen=True)
class Tallied:
    """One series by (last day, first day): as new counts, running totals or both; or as a level."""

    new: pd.Series | None = None
    total: pd.Series | None = None
    level: pd.Series | None = None
    changes: pd.Series | None = None
    """By (last day, report day), where the file has report dates."""
    rows: np.ndarray = field(default_factory=lambda: np.array([], dtype=int))
    """Those that were counted."""
    measure: Measure | None = None


@dataclass(frozen=True)
class Tally(CountTable):
    strata: Strata
    observed: Observed

    def count(self, measures: Measures, rows: np.ndarray, notes: Notes) -> dict[str, Tallied]:
        series = {name: without_sums(self, each, rows) for name, each in measures.series.items()}
        cases = forms_of(self, CASES, series[CASES], self.columns.cumulative, None, notes)
        if not self.columns.cases:
            _remark_on_choice(next(iter(cases.values())), bool(self.layout.places), notes)
        if not measures.deaths and not self.columns.deaths and not self.layout.places:
            further = [c for each in measures.further.values() for m in each for c in m.columns]
            _remark_on_unused_deaths([c for c in self.layout.used if c not in further], notes)
        if not self.columns.deaths:
            _remark_on_deaths(measures, notes)
        tallied = {}
        for name, offered in series.items():
            unasked = name not in (CASES, DEATHS, *(self.columns.series or {}))
            if unasked and any(m.is_same(other) for m in offered for other in measures.cases):
                notes.append(ReadingCode.SERIES_IS_CASES(column=offered[0].name, series=name))
            elif self.observed.get(name) == "level":
                measure = only_one(self, offered, name)
                said = [ReadingPhrase.AS_LEVEL(column=measure.name)]
                notes.append(ReadingCode.SERIES_FROM(series=name, columns=said))
                tallied[name] = self._sum(measure, "level", rows, notes)
            else:
                forms = cases if name == CASES else forms_beside(self, name, offered, cases, notes)
                notes.append(_described(name, forms))
                new, total = (
                    self._sum(forms[running], form, rows, notes) if running in forms else Tallied()
                    for running, form in ((False, "new"), (True, "total"))
                )
                tallied[name] = new if total.total is None else replace(total, new=new.new)
        return tallied

    def _sum(self, measure: Measure, form: str, rows: np.ndarray, notes: Notes) -> Tallied:
        """`form` is new, total or level."""
        rows = measure.among(rows)
        counts = np.sum([self._cells(c, form, rows, notes) for c in measure.columns], axis=0)
        last, first = self.timeline.last[rows], self.timeline.first[rows]
        days = self.reported.days[rows] if self.reported else np.zeros(len(rows), dtype=int)
        cells = pd.DataFrame(
            {"last": last, "first": first, "day": days, "count": counts, "row": rows, "stratum": 0}
        )
        period = combined([last, first])
        # Places may take turns to report their totals, so that no date has two rows.
        places = [column for column in self.strata.columns if column.words & GEOGRAPHIC]
        in_turns = form == "total" and any(len(c.distinct(rows)) > 2 for c in places)
        if in_turns or pd.Index(period).has_duplicates:
            if self.reported and self.versions and not days.all():
                raise InputError(
                    f"line {self.table.lines[rows[days.argmin()]]}: this version has no date in "
                    f"{quoted(self.reported.column.name)}. Fill it in, or remove the row."
                )
            cells = self._counted_once(cells, combined([period, days]), form, notes)
        rows, changes = cells["row"].to_numpy(), None
        counted = cells

        def label(stratum: int) -> str:
            varied = [column for column in self.strata.columns if len(column.distinct(rows)) > 1]
            row = counted["row"][counted["stratum"] == stratum].iloc[0]
            return " ".join(column.at(row) for column in varied)

        if self.reported:
            if self.versions:
                rows = (
                    cells.sort_values("day").groupby(["last", "stratum"])["row"].last().to_numpy()
                )
            cells, changes = latest(cells, self.versions, form == "total")
        summed = self._over_strata(cells, form, measure.name, label, notes)
        return Tallied(**{form: summed}, changes=changes, rows=rows, measure=measure)

    def _counted_once(
        self, cells: pd.DataFrame, report: np.ndarray, form: str, notes: Notes
    ) -> pd.DataFrame:
        strata, rows, counts = self.strata, cells["row"].to_numpy(), cells["count"].to_numpy()
        once = np.arange(len(rows))
        if form != "new" and not strata.duplicates:  # a total that is given twice says nothing new
            labels = [c.codes[rows] for c in strata.columns + strata.tiers + strata.others]
            whole = combined([report, np.nan_to_num(counts, nan=-1), *labels])
            once = once[~pd.Index(whole).duplicated()]
        kept, stratum = counted_once(
            strata, rows[once], report[once], counts[once], form == "total", notes
        )
        return (cells if len(kept) == len(cells) else cells.iloc[once[kept]]).assign(
            stratum=stratum
        )

    def _over_strata(
        self, cells: pd.DataFrame, form: str, name: str, label: Callable[[int], str], notes: Notes
    ) -> pd.Series:
        by_period = cells.groupby(["last", "first"])["count"]
        in_turns = form == "total" and cells["stratum"].nunique() > 2
        if (by_period.size() <= 1).all() and not in_turns:
            return by_period.sum(min_count=1)
        if form == "total":
            return _carried_forward(cells, name, label, notes)
        sizes = by_period.size()
        short = sizes < sizes.max()
        if 0 < short.mean() <= 0.34 and self.columns.blank != "zero" and self.versions:
            notes.append(
                ReadingCode.STRATA_MISSING(count=short.sum(), days=_days(sizes.index[short]))
            )
        return by_period.sum().where(by_period.count() == sizes)

    def _cells(self, column: Column, form: str, rows: np.ndarray, notes: Notes) -> np.ndarray:
        counts = self.numbers(column, rows)
        missing = np.flatnonzero(np.isnan(counts))
        blank = np.array([is_blank(column.at(row)) for row in rows[missing]], dtype=bool)
        if self.columns.blank == "zero" and form == "new":
            counts[missing[blank]] = 0
        if len(masked := rows[missing[~blank]]):
            listed = [self.table.cite(column, row) for row in masked[:3]]
            notes.append(
                ReadingCode.MASKED_CELLS(count=len(masked), column=column.name, cells=listed)
            )
        if len(broken := rows[counts % 1 > 0]):
            cell = self.table.cite(column, broken[0])
            notes.append(
                ReadingCode.ROUNDED_CELLS(count=len(broken), column=column.name, cell=cell)
            )
        return np.round(counts)


def _described(name: str, forms: Forms) -> Notice:
    phrases = {False: ReadingPhrase.AS_NEW_COUNTS, True: ReadingPhrase.AS_RUNNING_TOTALS}
    said = [phrases[running](column=measure.name) for running, measure in forms.items()]
    if name == CASES:
        return ReadingCode.CASES_FROM(columns=said)
    if name == DEATHS:
        return ReadingCode.DEATHS_FROM(columns=said) if said else ReadingCode.NO_DEATHS_FOUND()
    return ReadingCode.SERIES_FROM(series=name, columns=said)


def _remark_on_choice(cases: Measure, places_in_columns: bool, notes: Notes) -> None:
    if cases.meaning.rank > 1:
        notes.append(ReadingCode.NO_CONFIRMED_COLUMN(column=cases.name))
    said = meaning(cases.name)
    if said.counts is None and said.group and len(cases.columns) == 1 and not places_in_columns:
        notes.append(ReadingCode.CASES_GUESSED(column=cases.name, cure=cure("cases", cases.name)))


def _remark_on_deaths(measures: Measures, notes: Notes) -> None:
    for measure in measures.deaths:
        if words(measure.name) & MORTALITY:
            none = cure("deaths", "none")
            notes.append(ReadingCode.MORTALITY_AS_DEATHS(column=measure.name, cure=none))
        elif measure.indicator and meaning(measure.indicator[0].name).counts == DEATHS:
            flag = measure.indicator[0].name
            if measures.cases[0].indicator:
                notes.append(ReadingCode.FLAG_OF_DEATHS(column=flag, cure=cure("strata", flag)))


def _remark_on_unused_deaths(numeric: list[Column], notes: Notes) -> None:
    if names := [column.name for column in numeric if meaning(column.name).counts == "deaths"]:
        notes.append(ReadingCode.DEATHS_UNUSED(columns=names, cure=cure("deaths", names[0])))


def _days(periods: pd.Index) -> list[str]:
    return [day(last) for last, _ in periods]


def _carried_forward(
    cells: pd.DataFrame, name: str, label: Callable[[int], str], notes: Notes
) -> pd.Series:
    """The sum of each stratum's latest total."""
    periods = cells.groupby(["last", "first"]).size().index
    known = cells.dropna().groupby(["stratum", "last", "first"])["count"].sum()
    check_entries(known, label, notes)
    steps = known.groupby(level="stratum").diff().fillna(known)
    by_period = steps.groupby(level=["last", "first"])
    begun = (known.groupby(level="stratum").cumcount() == 0).groupby(level=["last", "first"]).sum()
    silent = by_period.size() < begun.cumsum()
    if silent.any():
        notes.append(
            ReadingCode.CARRIED_FORWARD(
                count=silent.sum(), days=_days(silent.index[silent]), column=name
            )
        )
    return by_period.sum().cumsum().reindex(periods)

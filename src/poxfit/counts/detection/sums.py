"""Rows that hold others, though their labels do not say so. A sum is never added to its parts."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import product
from math import exp, lgamma, log

import numpy as np
import pandas as pd

from poxfit.counts.counting.measures import SeriesColumns
from poxfit.counts.counting.places import holds_countries, is_national_code
from poxfit.counts.counting.strata import Strata, uncovered
from poxfit.counts.counts import CASES, DEATHS
from poxfit.counts.detection.draft import Draft
from poxfit.counts.detection.forms import Form
from poxfit.counts.detection.strata import refuse_overlaps
from poxfit.counts.files.table import Column, combined, is_blank, labels_of
from poxfit.counts.notes import Setting, Undecided
from poxfit.counts.options import NONE, Columns
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.places import country, is_subdivision
from poxfit.counts.parsing.vocabulary import words
from poxfit.notices.reading import ReadingCode
from poxfit.phrases import quoted, some

_NO_SUM = "If every row counts people of its own, set `totals` to none."
_MOST_CELLS = 5e6  # labels times periods, to look among for sums
_EVERY_SUBSET_UP_TO = 12
_FEWEST_CASES = 10
# How many agreements chance would bring about in a table like this one. Among a dozen districts
# with a few cases a week, some set often adds up to another district in every week.
_SURE, _DOUBTFUL = 0.05, 2


@dataclass(frozen=True)
class Subtotal:
    whole: int
    parts: list[int]
    of_all: bool
    sure: bool
    """False if chance could have made the numbers agree."""


def find_sums(draft: Draft, forms: dict[str, Form]) -> None:
    first, summed = next(iter(forms.values())), draft.summed
    parts = [draft.location] if draft.location and not holds_countries(draft.location) else []
    for column in [*parts, *(c for c in summed if c in draft.places or c.share(country))]:
        _find_national(draft, first.measure, column)
    pooled = parts if draft.request.pool else []
    if together := list(dict.fromkeys([*pooled, *summed, *draft.groups])):
        sums = _Sums(draft, together, first.measure, draft.asked)
        sums.find_blank_totals()
        sums.find_hidden_sums(first.running)
    for name, key in ((CASES, "strata"), (DEATHS, DEATHS)):
        if name in forms:
            measure, across, rows = forms[name].measure, summed, draft.asked
            if words(measure.name) & (vocabulary.TIER | vocabulary.COUNTRY):  # `national_cases`
                across, rows = parts + summed, draft.counted
            _Sums(draft, across, measure, rows).refuse_repeats(Setting(key, NONE))


def _find_national(draft: Draft, cases: SeriesColumns, column: Column) -> None:
    """A country among its provinces: by its name, with about their sum or more; or by its code."""
    rows, counts = draft.known(cases, draft.counted if column is draft.location else draft.asked)
    sums = np.bincount(column.codes[rows], counts, len(column.cells))
    everywhere = sums[[not vocabulary.is_total(cell) for cell in column.cells]].sum()
    places = (other for other in draft.table.columns if other.words & vocabulary.GEOGRAPHIC)
    twins = [other for other in places if other is not column and other.is_twin(column)]
    for code, cell in enumerate(column.cells[:1000]):
        if vocabulary.fold(cell) in vocabulary.WORLD or country(cell):
            ratio = sums[code] / max(everywhere - sums[code], 1)
            if len(cell) > 3:
                is_whole = ratio >= 0.8 and len(column.cells) > 1 and not is_subdivision(cell)
            else:  # NOR and EST may be a country's code, or the north and the east
                is_whole = 0.8 <= ratio <= 1.25 and len(column.cells) > 2 and cell.isupper()
            row = int((column.codes == code).argmax())
            if is_whole or any(is_national_code(twin.at(row), twin) for twin in twins):
                draft.set(*_listing(draft.columns, "totals", column, cell)[:2])


def _listing(columns: Columns, key: str, column: Column, label: str) -> Setting:
    earlier = [each for each in (getattr(columns, key) or {}).get(column.name, []) if each != label]
    return Setting(f"{key}.{column.name}", [*earlier, label] if earlier else label)


class _Sums:
    """One measure's rows, of those that would be added up across the columns `summed`."""

    def __init__(
        self, draft: Draft, summed: list[Column], measure: SeriesColumns, rows: np.ndarray
    ):
        self.draft, self.summed, self.measure = draft, summed, measure
        self.rows, self.counts = draft.known(measure, rows)
        apart = [column for column in [draft.location] if column and column not in summed]
        self.place = labels_of(apart, self.rows)
        times = [draft.timeline.last, draft.timeline.first]
        times += [draft.reported.days] if draft.reported else []
        self.report = combined([*(each[self.rows] for each in times), self.place])

    def _split(self) -> tuple[list[Column], np.ndarray, np.ndarray]:
        """The columns that divide the rows, which rows are totals of each, and the plain rows."""
        strata = Strata(self.draft.table, self.draft.columns, self.summed, [])
        varied, totals = strata.split(self.rows)
        once = uncovered(varied, totals, self.report, np.ones(len(self.rows), dtype=bool))
        return varied, totals, once & ~totals.any(axis=0) & ~strata.is_subtotal[self.rows]

    def _around(self, column: Column, varied: list[Column]) -> np.ndarray:
        """One code for the rows that differ in this column alone."""
        return combined([self.report, *(other.codes for other in varied if other is not column)])

    def find_blank_totals(self) -> None:
        varied, totals, _ = self._split()
        blanks = [column.map(is_blank) for column in varied]
        for column, total, blank in zip(varied, totals, blanks, strict=True):
            around, label = self._around(column, varied), column.at(int(blank.argmax()))
            own, parts = (np.bincount(around, self.counts * (m & ~total)) for m in (blank, ~blank))
            both = (np.bincount(around, blank & ~total) > 0) & (parts > 0)
            as_total = _listing(self.draft.columns, "totals", column, label)
            if not both.any():
                # A national row is blank in every column, so no province's rows share its labels.
                if column is varied[0] and len(varied) > 1 and np.all(blanks, axis=0).any():
                    self.draft.set(as_total.key, as_total.value)
            elif (own == parts)[both].mean() > 0.5:
                self.draft.set(as_total.key, as_total.value)
            elif (own >= parts)[both].all() and column.share(country) <= 0.5:
                cause = f"rows with a blank {quoted(column.name)} could be the total, or a part"
                raise Undecided(cause, [as_total, Setting("totals", NONE)], "Name those rows.")

    def find_hidden_sums(self, running: bool) -> None:
        """Labels whose numbers are the sum of others' in every period."""
        varied, _, plain = self._split()
        for column in varied if plain.any() else []:
            refuse_overlaps(column, plain, self.report)
            width, height = self.report.max() + 1, len(column.cells)
            if not 2 < height <= 5000 or height * width > _MOST_CELLS:
                continue
            cell = column.codes[plain].astype(np.int64) * width + self.report[plain]
            present = np.bincount(cell, minlength=height * width).reshape(height, -1) > 0
            counts = np.bincount(cell, self.counts[plain], height * width).reshape(height, -1)
            if running and not self.draft.reported and not self.place.any():
                counts = pd.DataFrame(counts).where(present).ffill(axis=1).fillna(0).to_numpy()
            for found in find_subtotals(counts, present, running):
                self._take_as_sum(column, found)

    def _take_as_sum(self, column: Column, found: Subtotal) -> None:
        draft, label = self.draft, column.cells[found.whole]
        setting = _listing(draft.columns, "totals" if found.of_all else "subtotals", column, label)
        if not found.sure:
            parts = some(quoted(column.cells[part]) for part in found.parts)
            cause = f"{quoted(label)} in {quoted(column.name)} looks like the sum of {parts}"
            raise Undecided(cause, [setting], _NO_SUM, _NO_SUM)
        draft.set(setting.key, setting.value)
        draft.notes.append(ReadingCode.SUBTOTALS(column=column.name, values=[label]))

    def refuse_repeats(self, cure: Setting) -> None:
        """A national total that stands in every district's row is no district's."""
        varied, _, plain = self._split()
        for column in varied:
            groups = pd.Series(self.counts[plain]).groupby(self._around(column, varied)[plain])
            shared = groups.agg(["min", "max"])[groups.size() > 1]
            repeated = shared["max"][shared["max"] > 0]
            telling = repeated.nunique() > 1 and repeated.sum() >= _FEWEST_CASES
            if telling and shared["min"].equals(shared["max"]):
                raise Undecided(
                    f"{quoted(self.measure.name)} is the same in every {quoted(column.name)}, as a "
                    "total that is repeated would be",
                    [] if column.name == self.draft.columns.location else [cure],
                    f"Name a column with each one's own counts. {_NO_SUM}",
                    _NO_SUM,
                )


def find_subtotals(every: np.ndarray, present: np.ndarray, running: bool) -> list[Subtotal]:
    """`every` has a row per stratum, in the file's order, and a column per period.

    A sum is compared with its parts in the periods in which it is `present`.
    """
    found, sums = [], every.sum(axis=1)
    half = (2 * sums == sums.sum()) & ((every > 0).sum(axis=1) > 1) & (sums > 3)
    for whole in np.flatnonzero((sums >= _FEWEST_CASES) | half).tolist():
        is_complete = present[whole].all()
        counts = every if is_complete else every[:, present[whole]]
        totals = sums if is_complete else counts.sum(axis=1)
        # A running total repeats itself, so only its rises are evidence.
        new = np.diff(np.sort(counts[whole]), prepend=0) if running else counts[whole]
        for parts, tried in _candidates(totals, whole):
            within = counts[parts]
            shared = ((within > 0).sum(axis=0) > 1).sum()
            of_all = not totals.sum() - totals[whole] - within.sum()
            fewest = 1 if of_all and is_complete else 2
            if shared < fewest or (within.sum(axis=0) != counts[whole]).any():
                continue
            by_chance = len(totals) * tried * _chance_of(new)
            if of_all or by_chance < _DOUBTFUL:
                sure = by_chance < _SURE and shared > 2 and _independent(within)
                found.append(Subtotal(whole, parts, bool(of_all), bool(sure)))
                break
    return found or _nearly_all(every, sums)


def _chance_of(counts: np.ndarray) -> float:
    """At most how likely as many cases are to fall into just these periods (a multinomial)."""
    counts = counts[counts > 0]
    total = counts.sum()
    return exp(lgamma(total + 1) + sum(n * log(n / total) - lgamma(n + 1) for n in counts))


def _candidates(totals: np.ndarray, whole: int) -> Iterator[tuple[list[int], int]]:
    """Sets of strata whose totals add up, each with how many such sets there are of its kind.

    They are all the rest, the neighbours below or above, and among few strata any set.
    """
    others = np.delete(np.arange(len(totals)), whole)
    for run in (others, others[whole:], others[:whole][::-1]):
        for length in np.flatnonzero(np.cumsum(totals[run]) == totals[whole])[-1:]:
            yield run[: length + 1].tolist(), 1
    if len(totals) <= _EVERY_SUBSET_UP_TO:
        subsets = _subsets(len(others))
        subsets = subsets[subsets @ totals[others] == totals[whole]]
        for subset in subsets:
            yield others[subset].tolist(), len(subsets)


@cache
def _subsets(size: int) -> np.ndarray:
    return np.array(list(product([True, False], repeat=size)))


def _independent(parts: np.ndarray) -> bool:
    """Fixed shares of one series, such as 1 : 2 : 3, add up to each other by chance."""
    return bool(np.linalg.matrix_rank(parts) > 1)


def _nearly_all(counts: np.ndarray, totals: np.ndarray) -> list[Subtotal]:
    """A national row also holds the few cases that no province claims."""
    whole = int(totals.argmax())
    rest = counts.sum(axis=0) - counts[whole]
    near = 3 * _FEWEST_CASES <= totals[whole] <= 1.15 * rest.sum()
    if near and len(totals) > 2 and (rest > 0).sum() > 2 and (counts[whole] >= rest).all():
        return [Subtotal(whole, [i for i in range(len(totals)) if i != whole], True, False)]
    return []

"""Rows whose labels show that they hold others: `Total`, the country, all ages."""

import re

import numpy as np

from poxfit.counts.columns.geography import is_prefix
from poxfit.counts.columns.strata import adding_up
from poxfit.counts.files.table import Column, combined, is_blank
from poxfit.counts.notes import Setting, Undecided
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.ages import AgeBand, age_band
from poxfit.counts.parsing.places import country, is_aggregate, is_subdivision
from poxfit.phrases import quoted

_OF_WHICH = re.compile(rf"{vocabulary.any_of(vocabulary.OF_WHICH)}\b")


def total_rows(
    column: Column, columns: list[Column], period: np.ndarray, counts: np.ndarray, stated: bool
) -> np.ndarray:
    """Rows that stand for all values of a column: `Total`, the country, or a blank that adds up."""
    total = column.map(vocabulary.is_total)
    known = np.nan_to_num(counts)
    if column.words & vocabulary.AGE or len(_bands(column.sample)) > len(column.sample) / 2:
        total |= column.map(_of_all_ages(column.cells).__contains__)
    if column.words & vocabulary.GEOGRAPHIC:
        for code, cell in enumerate(column.cells[:1000]):
            if is_prefix(cell, column):
                total |= column.codes == code
            elif not stated and _names_the_whole(cell):
                own = column.codes == code
                ratio = known[own].sum() / max(known[~own & ~total].sum(), 1)
                # NOR and EST may be a country's code, or the north and the east.
                total |= own & (0.8 <= ratio <= (np.inf if len(cell) > 3 else 1.25))
    if stated:
        return total
    siblings = [other for other in columns if other is not column]

    def beside_the_rest(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Their counts, and the sum of their siblings', wherever there are both."""
        around = combined([period, *(other.codes for other in siblings)])
        parts = np.bincount(around, known * (~rows & ~total))
        both = (np.bincount(around, rows) > 0) & (parts > 0)
        return np.bincount(around, known * rows)[both], parts[both]

    for other in siblings:
        # A province's own row may repeat its name; so may the district of its capital.
        if len(other.cells) < len(column.cells) and set(other.cells) & set(column.cells) - {""}:
            echo = column.map(str, object) == other.map(str, object)
            own, parts = beside_the_rest(echo)
            total |= echo & bool(len(own) and (own == parts).mean() > 0.8)
    blank = column.map(is_blank)
    if not blank.any():
        return total
    own, parts = beside_the_rest(blank)
    if not len(own):
        # A national row is blank in every column, so no province's rows share its labels.
        everywhere = np.all([c.map(lambda x: is_blank(x) or is_aggregate(x)) for c in columns], 0)
        return total | (blank & everywhere & (len(columns) > 1))
    if (own == parts).mean() > 0.5:
        return total | blank
    territories = column.share(country) > 0.5  # beside a blank for the mainland
    if (own >= parts).all() and not territories:
        raise Undecided(
            f"rows with a blank {quoted(column.name)} could be the total of the others, or one "
            "more part",
            [Setting(column.name, "", "where"), adding_up(column)],
            "Give those rows a name, such as Total.",
        )
    return total


def _names_the_whole(cell: str) -> bool:
    if vocabulary.fold(cell) in vocabulary.WORLD:
        return True
    return len(cell) > 2 and bool(country(cell)) and not is_subdivision(cell)


def uncovered(
    columns: list[Column], totals: np.ndarray, period: np.ndarray, known: np.ndarray
) -> np.ndarray:
    """Rows that overlap no wider row of their period. A total without a number covers nothing."""
    pattern = combined(list(totals))
    shapes = [totals[:, row] for row in np.unique(pattern, return_index=True)[1]]
    order = sorted(range(len(shapes)), key=lambda shape: -shapes[shape].sum())
    counted = np.bincount(period, known)[period] > 0
    kept = known | ~totals.any(axis=0) | ~counted
    for position, wide in enumerate(order):
        for narrow in order[position + 1 :]:
            shared = ~(shapes[wide] | shapes[narrow])
            key = combined([period, *(c.codes for c, s in zip(columns, shared, strict=True) if s)])
            kept &= ~((pattern == narrow) & np.isin(key, key[kept & (pattern == wide)]))
    return kept


def _bands(cells: list[str]) -> dict[str, AgeBand]:
    bands = {cell: age_band(cell) for cell in cells[:200]}
    return {cell: band for cell, band in bands.items() if band and not band.is_one_age}


def _of_all_ages(cells: list[str]) -> set[str]:
    """A band such as `00+` or `0-99`, which holds all the others."""
    bands = _bands(cells)
    whole = {cell for cell, band in bands.items() if band.low == 0 and band.high >= 99}
    return whole if len(bands) > 1 else set()


def refuse_overlaps(column: Column, among: np.ndarray, period: np.ndarray) -> None:
    """Ages 0-4 beside 0-14, or a row "of which ...", would be counted twice."""
    if len(column.cells) > 100 or not among.any():
        return
    # Bands may change over the years, so only those of one period are compared.
    cells = column.distinct(among & (period == np.bincount(period[among]).argmax()))
    inside = [cell for cell in cells if _OF_WHICH.match(vocabulary.fold(cell))]
    nested = True
    if column.words & vocabulary.AGE:
        bands, reached = _bands(cells), 0.0
        for cell, band in sorted(bands.items(), key=lambda each: (each[1].low, -each[1].high)):
            if band.low + 1 < reached:  # 0-5 and 5-15 do not overlap
                inside.append(cell)
                nested &= band.high <= reached
            reached = max(reached, band.high)
    if inside:
        widest = [cell for cell in column.cells if cell not in inside]
        raise Undecided(
            f"{quoted(inside[0])} in {quoted(column.name)} overlaps other rows",
            [Setting(column.name, widest, "where")] if nested else [],
            "Keep only rows that do not overlap, in the file or with `where`.",
        )

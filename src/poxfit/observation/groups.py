"""Counts by group, such as an age band, fitted so that no case is counted twice.

A period's total is fitted as in any model. Its parts are then fitted given their own sum: they tell
only how the reports divide among the groups. So a case of unknown age counts in the total alone,
and a late or missing report, which hits all groups at once, is not taken for several.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES
from poxfit.model.model import Model
from poxfit.notices import Notice
from poxfit.notices.model import ModelCode

MOSTLY_KNOWN = 0.9  # with fewer of its cases in a group, the rest could change a series' split

# By part: the series that it is a part of, and by period the reports among which it is counted.
Among = dict[str, tuple[str, np.ndarray]]


@dataclass(frozen=True)
class Split:
    """How the fitted parts of a series are compared with the model."""

    series: dict[str, np.ndarray]  # as they are fitted; NaN where a count tells nothing new
    among: Among = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def fill_totals(table: pd.DataFrame, model: Model) -> None:
    """Where a total is missing and all its parts are known, it is their sum."""
    record = model.stratification
    for whole in model.file.observe.keys() - record.parts.keys():
        for parts in record.splits(whole):
            if set(parts) <= set(table):
                summed = table[parts].sum(axis=1, skipna=False)
                table[whole] = table[whole].fillna(summed) if whole in table else summed


def split_by_group(series: dict[str, np.ndarray], model: Model) -> Split:
    record = model.stratification
    # A part whose total is never given is a series like any other.
    wholes = {n: v for n, v in series.items() if n not in record.parts}
    alone = {
        n: v for n, v in series.items() if n not in wholes and record.parts[n].series not in wholes
    }
    split = Split(wholes | alone)
    for whole, totals in wholes.items():
        covered: set[str] = set()
        for parts in record.splits(whole):
            strata = set(record.parts[parts[0]].strata)
            if series.keys() & set(parts) and not strata & covered:
                covered |= strata
                unknown = np.full(len(totals), np.nan)
                _add(split, whole, parts, np.array([series.get(n, unknown) for n in parts]))
        if whole == CASES:
            assumed = [each for each in record.strata if each.name not in covered]
            if names := [each.name for each in assumed if each.stratum.column is not False]:
                split.notices.append(ModelCode.SPLIT_IS_ASSUMED(strata=names))
    return split


def _add(split: Split, whole: str, parts: list[str], counts: np.ndarray) -> None:
    """`counts` are by part and period."""
    totals, summed = split.series[whole], np.nansum(counts, axis=0)
    counts = np.where(summed == totals, np.nan_to_num(counts), counts)  # no row, no case
    complete = ~np.isnan(counts).any(axis=0)
    among = np.where(complete, summed, totals)
    both = complete & ~np.isnan(totals)
    if (summed > totals).any():
        split.notices.append(
            ModelCode.PARTS_OVER_TOTAL(series=whole, periods=(summed > totals).sum())
        )
    elif summed[both].sum() < MOSTLY_KNOWN * totals[both].sum():
        share = 1 - summed[both].sum() / totals[both].sum()
        split.notices.append(ModelCode.LEVEL_OFTEN_UNKNOWN(series=whole, share=share))
    # Given their sum, the last part follows from the others. Leaving out the largest loses least.
    counts[np.nansum(counts, axis=1).argmax(), complete] = np.nan
    counts[:, ~(among > 0) | (summed > among)] = np.nan
    for name, own in zip(parts, counts, strict=True):
        if not np.isnan(own).all():
            split.series[name], split.among[name] = own, (whole, among)

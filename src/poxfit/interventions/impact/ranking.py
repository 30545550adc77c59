"""Which scenario averts most, how surely, and whether that depends on the outlook."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from poxfit.interventions.impact.effects import Effects
from poxfit.interventions.intervals import interval, median
from poxfit.interventions.plans import Plan
from poxfit.interventions.settings import BASELINE, LITTLE
from poxfit.notices import Notice
from poxfit.notices.scenarios import ScenarioCode
from poxfit.tables import interval_columns

BY_OUTLOOK = [
    "outlook",
    "scenario",
    "outcome",
    *interval_columns("to_come", "averted"),
    "chance_best",
]
TIE = 1e-6  # of the baseline: a smaller difference is the solver's error


def rivals(plans: Mapping[str, Plan], end: date) -> list[str]:
    """The scenarios that can still be chosen; or, if all look back, those."""
    names = [name for name in plans if name != BASELINE]
    return [name for name in names if plans[name].first > end] or names


def chance_best(found: Effects, names: Sequence[str], outcome: str) -> dict[str, float]:
    """The share of draws in which each is expected to avert most. A tie is shared out."""
    averted = np.array([found.expected[name][outcome] for name in names])
    if not (solved := np.isfinite(averted).any(axis=-1)).any():
        return {}
    averted = averted[solved, 1:] if averted.shape[1] > 1 else averted[solved]
    averted = averted[:, np.isfinite(averted).all(axis=0)]
    best = averted >= averted.max(axis=0) - TIE * np.abs(averted).max(axis=0) - TIE
    shares = pd.DataFrame(best / best.sum(axis=0)).mean(axis=1)
    return dict(zip(np.array(names)[solved].tolist(), shares, strict=True))


def to_come(total: np.ndarray, seen: int) -> np.ndarray:
    """By run: from the time number `seen`, at which the data end, to the horizon."""
    return np.maximum(total[:, -1] - total[:, seen], 0)


def by_outlook(outlooks: Mapping[str, Effects], names: Sequence[str], seen: int) -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for outlook, found in outlooks.items():
        for outcome in found.baseline.solution.model.counted:
            labels, without = {"outlook": outlook, "outcome": outcome}, found.without[outcome]
            rows.append(
                labels | {"scenario": BASELINE} | interval("to_come", to_come(without, seen))
            )
            chances = chance_best(found, names, outcome)
            for name, own in found.averted.items():
                if name != BASELINE:
                    rows.append(
                        labels
                        | {"scenario": name, "chance_best": chances.get(name)}
                        | interval("to_come", to_come(without - own[outcome], seen))
                        | interval("averted", own[outcome][:, -1])
                    )
    return pd.DataFrame(rows, columns=BY_OUTLOOK)


def dependence(
    continues: Effects, slows: Effects, names: Sequence[str], outcome: str
) -> list[Notice]:
    """Whether the order of the scenarios that avert something is the same under both outlooks."""
    first, second = (
        pd.Series({name: median(each.averted[name][outcome][:, -1]) for name in names}).dropna()
        for each in (continues, slows)
    )
    useful = [
        name
        for name in first.index.intersection(second.index)
        if max(first[name], second[name]) >= LITTLE
    ]
    if len(names) < 2 or not useful:
        return []
    one, other = (
        list(each[useful].sort_values(ascending=False, kind="stable").index)
        for each in (first, second)
    )
    if one[0] != other[0]:
        return [ScenarioCode.LEADER_DEPENDS_ON_OUTLOOK(continues=one[0], slows=other[0])]
    if one != other:
        return [ScenarioCode.ORDER_DEPENDS_ON_OUTLOOK(name=one[0])]
    return [ScenarioCode.ORDER_HOLDS()]

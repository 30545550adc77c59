"""What each scenario costs, for each case and death averted, and which ones another beats."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from poxfit.counts.counts import CASES, DEATHS
from poxfit.interventions.impact.effects import Effects
from poxfit.interventions.intervals import interval, median
from poxfit.interventions.plans import Plan
from poxfit.interventions.settings import BASELINE, LITTLE, Cost
from poxfit.notices import Notice
from poxfit.notices.scenarios import ScenarioCode
from poxfit.tables import interval_columns

RATIOS = {CASES: "cost_per_case_averted", DEATHS: "cost_per_death_averted"}
COLUMNS = [*interval_columns("cost", *RATIOS.values()), "dominated_by", "chance_dominated"]
ALIKE = 1e-3  # costs or effects that differ by a smaller share are the same
# An upper end is given while this share of a person is averted; beyond it the ratio is unbounded.
NEXT_TO_NOTHING = 0.1


def cost_by_draw(cost: Cost, doses: np.ndarray, weeks: float) -> np.ndarray:
    """A range is drawn evenly, and a draw has the same place in it in every scenario."""
    places = (0.5 + np.arange(len(doses))[:, None] * np.sqrt([7, 11, 13])) % 1
    low, high = np.array(cost.ranges).T
    per_dose, per_week, once = (low + places * (high - low)).T
    return per_dose * np.maximum(doses, 0) + per_week * weeks + once


def weeks_in_force(plan: Plan, start: date, horizon: date) -> float:
    last = min(plan.scenario.to or horizon, horizon)
    return max((last - max(plan.first, start)).days + 1, 0) / 7


def cost_columns(
    plans: Mapping[str, Plan], found: Effects, start: date, end: date, horizon: date
) -> tuple[dict[str, dict[str, Any]], list[Notice]]:
    """By scenario, for those that have a cost. The data run from `start` to `end`."""
    costs, notices = {}, []
    for name, plan in plans.items():
        if (cost := plan.scenario.cost) and name != BASELINE:
            doses = found.scenarios[name].doses_beyond(found.baseline)
            costs[name] = cost_by_draw(cost, doses, weeks_in_force(plan, start, horizon))
            if np.any(cost.per_dose) and not median(doses) > 0:
                notices.append(ScenarioCode.NO_DOSES_TO_PRICE(name=name))
            if median(doses) > 0 and "per_dose" not in cost.model_fields_set:
                notices.append(ScenarioCode.DOSES_NOT_PRICED(name=name))
    if not costs:
        return {}, []
    outcomes = [outcome for outcome in RATIOS if outcome in found.without]
    rows: dict[str, dict[str, Any]] = {}
    for name, spent in costs.items():
        rows[name] = interval("cost", spent)
        for outcome in outcomes:
            averted = found.averted[name][outcome][:, -1]
            rows[name] |= _ratio(RATIOS[outcome], spent[found.rows], averted)
    for outcome, code in (
        (CASES, ScenarioCode.NO_COST_PER_CASE),
        (DEATHS, ScenarioCode.NO_COST_PER_DEATH),
    ):
        if outcome in outcomes and (little := [n for n in rows if RATIOS[outcome] not in rows[n]]):
            notices.append(code(names=little))

    # Each is by measure and draw, and more is better.
    merits = {
        name: np.array([-spent, *(found.expected[name][outcome] for outcome in outcomes)])
        for name, spent in costs.items()
    }
    for name, own in merits.items():
        alike = [
            other for other in merits if (plans[other].first > end) == (plans[name].first > end)
        ]
        others = {other: merits[other] for other in alike if other != name}
        if beaten := _beaten_by(own, others | {BASELINE: np.zeros_like(own)}):
            other, share = beaten
            rows[name] |= {"dominated_by": other, "chance_dominated": share}
            code = (
                ScenarioCode.NO_BETTER_THAN_NOTHING if other == BASELINE else ScenarioCode.DOMINATED
            )
            notices.append(code(name=name, other=other, share=share))
    if unpriced := [name for name in plans if name not in (*costs, BASELINE)]:
        notices.append(ScenarioCode.NOT_PRICED(names=unpriced))
    return rows, [ScenarioCode.COSTS_ARE_GIVEN(), *notices]


def _ratio(column: str, cost: np.ndarray, averted: np.ndarray) -> dict[str, float]:
    """Nothing where little is averted, and a blank upper end where that may be so."""
    if not median(averted) >= LITTLE:
        return {}
    with np.errstate(all="ignore"):
        ends = interval(column, np.where(averted < NEXT_TO_NOTHING, np.inf, cost / averted))
    return {key: value if np.isfinite(value) else np.nan for key, value in ends.items()}


def _beaten_by(own: np.ndarray, others: Mapping[str, np.ndarray]) -> tuple[str, float] | None:
    """The one that in most draws is no worse in any way and better in one; and their share."""
    shares = {}
    for name, theirs in others.items():
        margin = ALIKE * (np.abs(own) + NEXT_TO_NOTHING)
        beats = (theirs >= own - margin).all(axis=0) & (theirs > own + margin).any(axis=0)
        solved = np.isfinite(own + theirs).all(axis=0)
        solved[0] &= len(solved) == 1  # the best fit is no draw
        shares[name] = float(beats[solved].mean()) if solved.any() else 0.0
    surest = max(shares, key=lambda name: shares[name])
    return (surest, shares[surest]) if shares[surest] > 0.5 else None

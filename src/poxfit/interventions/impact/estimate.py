"""What each scenario averts, from the same draws with and without it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from poxfit.counts.counts import DEATHS
from poxfit.forecasting.settings import Outlook
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.impact import costs, ranking
from poxfit.interventions.impact.critical_effort import effort_by_start, least_effort
from poxfit.interventions.impact.effects import Effects, Outcomes, can_slow, effects
from poxfit.interventions.impact.notices import assumptions, measures_of, on_scenario
from poxfit.interventions.impact.trajectories import CURVES, Trajectories
from poxfit.interventions.intervals import interval, median
from poxfit.interventions.plans import Plan, horizon_time, make_plans, weekly_days
from poxfit.interventions.projection import Simulation, with_outlook
from poxfit.interventions.result import ScenarioResult
from poxfit.interventions.settings import BASELINE, IF_CONTINUES, Scenario, levers_of
from poxfit.interventions.stochastic.end_of_outbreak import case_free_time, chance_over
from poxfit.interventions.stochastic.extinction import chance_ended
from poxfit.notices import Notice, sentence, sentences
from poxfit.notices.scenarios import ScenarioCode
from poxfit.tables import interval_columns

FAR = 10  # a baseline that grows this many times over after the data draws a warning
MOST_PERIODS = 160  # points on a curve; a longer span takes several weeks to a point
PURE_OUTLOOKS: tuple[Outlook, ...] = ("continues", "slows")
AVERTED = [
    *(
        "scenario",
        "outcome",
        "baseline",
        "value",
        *interval_columns("averted", "averted_percent"),
        "note",
    ),
    *("baseline_low", "baseline_high", "baseline_at_best_fit", "averted_at_best_fit", "outlook"),
]
SUMMARY = [
    *("scenario", "measures", "from", "to", "rt_below_one_chance"),
    *interval_columns("rt_below_one", "peak", "peak_date", "doses", "doses_per_case_averted"),
    *("chance_best", "chance_ended", *costs.COLUMNS),
]


def estimate_impact(
    fit: FittedModel,
    scenarios: Mapping[str, Scenario],
    horizon: date,
    outlook: Outlook = "continues",
    seed: int | None = None,
    periods: pd.DataFrame | None = None,
) -> ScenarioResult:
    """The tables of docs/scenarios.md. With no scenarios, each lever at a modest effort.

    Without a `seed`, chance is left out. `periods` are the rows of cases in fitted.csv.
    """
    fit = fit.aiming(levers_of(scenarios))
    model, clock = fit.model, fit.clock
    horizon_time(fit, horizon)
    plans, weeks = make_plans(fit, scenarios), weekly_days(fit, horizon, MOST_PERIODS)
    edges = np.unique([0, *weeks, weeks.stop]).astype(float)
    times, now = edges / clock.days, clock.after(fit.end)
    seen = min(int(np.searchsorted(times, now)), len(times) - 1)
    # With each switch and its eve, a jump in Rt is dated to the day.
    switches = np.round([time * clock.days for p in plans.values() for time in p.strength.times])
    rt_days = np.unique(np.clip([*edges - 1, *switches, *switches - 1], 0, edges[-1] - 1))
    switches_inside = switches[(switches > 0) & (switches < edges[-1])] / clock.days
    outlooks: dict[str, Effects] = {
        each: effects(
            fit, plans, times, each, seed, rt_days / clock.days if each == outlook else ()
        )
        for each in dict.fromkeys([*PURE_OUTLOOKS, outlook])
    }
    found, rivals = outlooks[outlook], ranking.rivals(plans, fit.end)
    main = next(iter(model.counted), None)

    def followed(run: Simulation, fewer: Outcomes) -> tuple[Trajectories, dict[str, Any]]:
        outcomes = {name: path - fewer.get(name, 0) for name, path in found.without.items()}
        paths = Trajectories.of(run, outcomes, clock, edges, rt_days)
        ended = chance_ended(run, now, np.union1d(times, switches_inside))
        return paths, paths.landmarks() | {"chance_ended": ended}

    baseline, landmarks = followed(found.baseline, {})
    measures = {name: measures_of(plan.scenario, model) for name, plan in plans.items()}
    summary = [{"scenario": BASELINE, "measures": sentence(ScenarioCode.NO_CHANGE())} | landmarks]
    curves, averted = baseline.curves(BASELINE, {}), []
    outlook_matters = can_slow(outlooks["slows"], outlooks["continues"])
    if outlook_matters and outlook != "continues" and main:
        growing = replace(baseline, outcomes=outlooks["continues"].without)
        curves.append(growing.curve(BASELINE, main, IF_CONTINUES, growing.per_week(main)))
    notices = assumptions(fit, plans, bool(scenarios), outlook, found, horizon)
    priced, on_costs = costs.cost_columns(plans, found, clock.start, fit.end, horizon)
    best = ranking.chance_best(found, rivals, main) if main else {}
    for name, plan in plans.items():
        averted += _averted(name, found, DEATHS in fit.series_seen)
        notices += on_scenario(name, plan, fit, found, horizon)
        if name != BASELINE:
            paths, landmarks = followed(found.scenarios[name], found.averted[name])
            row = _described(name, plan, measures[name]) | landmarks | _doses(name, found, main)
            summary.append(row | {"chance_best": best.get(name)} | priced.get(name, {}))
            curves += paths.curves(name, found.averted[name])
    if outlook_matters and outlook != "continues":
        summary = [row | _assumed_days(row, summary[0], fit.end) for row in summary]
    if plans and main:
        notices += _beyond_the_data(baseline, seen)
        if outlook_matters:
            notices += ranking.dependence(outlooks["continues"], outlooks["slows"], rivals, main)
        elif horizon > fit.end:
            notices.append(ScenarioCode.OUTLOOKS_AGREE())
    if periods is not None and (gap := case_free_time(periods)):
        notices += chance_over(fit, *gap)
    tables = {
        "scenarios": pd.DataFrame(averted, columns=AVERTED).assign(outlook=outlook),
        "scenario_summary": pd.DataFrame(summary, columns=SUMMARY),
        "scenario_curves": pd.concat(curves or [pd.DataFrame(columns=CURVES)], ignore_index=True),
        "scenario_outlooks": ranking.by_outlook(outlooks, rivals, seen),
        "least_effort": least_effort(fit),
        "effort_by_start": effort_by_start(with_outlook(fit, outlook), horizon),
    }
    return ScenarioResult(
        tables=tables,
        notices=notices + on_costs,
        horizon=horizon,
        outlook=outlook,
        measures=measures,
        by_chance=found.by_chance,
    )


def _assumed_days(
    row: Mapping[str, Any], baseline: Mapping[str, Any], end: date
) -> dict[str, None]:
    """A turn that only the outlook brings about has a range, but no day."""
    days = {name: row.get(name) for name in ("rt_below_one", "peak_date")}
    return {name: None for name, day in days.items() if day and end < day == baseline[name]}


def _beyond_the_data(baseline: Trajectories, seen: int) -> list[Notice]:
    outcome, notices = baseline.totals[0], []
    fitted, total = (median(baseline.outcomes[outcome][:, at]) for at in (seen, -1))
    if total > FAR * fitted > 0:
        notices.append(ScenarioCode.EXTRAPOLATION(total=total, outcome=outcome, fitted=fitted))
    weekly = baseline.per_week(outcome)
    if median(weekly[:, -1] - weekly[:, :-1].max(axis=1, initial=0)) > 0:
        notices.append(ScenarioCode.STILL_RISING())
    return notices


def _averted(name: str, found: Effects, deaths_seen: bool) -> list[dict[str, Any]]:
    rows, on_prior = [], sentence(ScenarioCode.RESTS_ON_PRIOR())
    for outcome, path in found.averted[name].items():
        without, averted = found.without[outcome][:, -1], path[:, -1]
        # Medians do not add up by themselves, so the value and the percentage follow from them.
        usual, fewer = median(without), median(averted)
        rows.append(
            {"scenario": name, "outcome": outcome, "value": usual - fewer}
            | interval("baseline", without)
            | interval("averted", averted)
            | interval("averted_percent", _percent(averted, without), float(_percent(fewer, usual)))
            | {"baseline_at_best_fit": without[0], "averted_at_best_fit": averted[0]}
            | {"note": on_prior if outcome == DEATHS and not deaths_seen else ""}
        )
    return rows


def _percent(averted: Any, without: Any) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.where(averted == 0, 0, 100 * averted / np.where(without, without, np.nan))


def _described(name: str, plan: Plan, measures: list[Notice]) -> dict[str, Any]:
    words = "; ".join(sentences(measures))
    return {"scenario": name, "measures": words, "from": plan.first, "to": plan.scenario.to}


def _doses(name: str, found: Effects, outcome: str | None) -> dict[str, float]:
    doses = found.scenarios[name].doses_beyond(found.baseline)
    if not (outcome and median(doses) > 0):
        return {}
    averted = found.averted[name][outcome][:, -1]
    with np.errstate(all="ignore"):
        each = np.where(averted <= 0, np.inf, doses[found.rows] / averted)
    return interval("doses", doses) | interval("doses_per_case_averted", each)

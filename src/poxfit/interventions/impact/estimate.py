"""What each scenario averts, from the same draws with and without it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from poxfit.incidence.incidence import Incidence
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.baseline import Baseline
from poxfit.interventions.impact import tables
from poxfit.interventions.impact.comparison import Comparison, weighed
from poxfit.interventions.impact.critical_effort import effort_by_start, least_effort
from poxfit.interventions.impact.notices import on_scenarios
from poxfit.interventions.impact.tables import Trajectories
from poxfit.interventions.intervals import TAIL, estimate
from poxfit.interventions.intervention import days_until, interventions_of, weekly_days
from poxfit.interventions.outlooks import Future
from poxfit.interventions.result import SOON_DAYS, ScenarioResult
from poxfit.interventions.settings import BASELINE, Outlook, Scenario
from poxfit.notices.scenarios import ScenarioCode

MOST_PERIODS = 160  # points on a curve; a longer span takes several weeks to a point


@dataclass(frozen=True)
class Impact:
    """Of any scenarios on one fit, whose model must have their levers for groups.

    The baseline does not depend on the scenarios, and none of them on another. With no scenarios,
    each lever is weighed at a modest effort. Without a `seed`, no run is stochastic.
    """

    fit: FittedModel
    horizon: date
    outlook: Outlook = "continues"
    seed: int | None = None
    incidence: Incidence | None = None

    @cached_property
    def _baseline(self) -> Baseline:
        return self._baseline_if(self.outlook)

    def _baseline_if(self, outlook: Outlook) -> Baseline:
        weeks = weekly_days(self.fit, self.horizon, MOST_PERIODS)
        soon = min(days_until(self.fit, self.fit.end) + SOON_DAYS, weeks.stop)
        edges = np.unique([0, *weeks, soon, weeks.stop]).astype(float)
        return Baseline.of(Future.of(self.fit, outlook, self.incidence), edges, self.seed)

    def quick(self, scenarios: Mapping[str, Scenario]) -> ScenarioResult:
        """What `whole` gives, but of its tables only scenarios.csv and the curves other than Rt."""
        return _result(Comparison(self._baseline, interventions_of(self.fit, scenarios)))[0]

    def whole(self, scenarios: Mapping[str, Scenario]) -> ScenarioResult:
        """With the tables of docs/scenarios.md."""
        fit, interventions = self.fit, interventions_of(self.fit, scenarios)
        needed: list[Outlook] = ["continues", "slows", self.outlook]
        outlooks = {
            each: Comparison(self._baseline_if(each), interventions)
            for each in dict.fromkeys(needed)
        }
        continues, slows, found = (outlooks[each] for each in needed)
        (result, courses), outcome = _result(found), found.outcome
        summary = tables.summary_table(found, courses, result.weighed)
        curves = [result.tables["scenario_curves"]]
        if fit.model.hosts.infections:
            curves += [each.rt_curve() for each in courses.values()]
        if outcome and _differ(found, continues):
            growing = Trajectories(continues.baseline)
            curves += [growing.curve(outcome, "per_week_if_continues", growing.per_week(outcome))]
            for name in ("rt_below_one", "peak_date"):  # a turn that is only assumed has no day
                if pd.notna(day := summary[name][0]) and day > fit.end:
                    summary.loc[summary[name] == day, name] = None
        if interventions and outcome and _differ(continues, slows):
            leaders = {"continues": continues.leader(outcome), "slows": slows.leader(outcome)}
            if all(leaders.values()) and leaders["continues"] != leaders["slows"]:
                result.notices.append(ScenarioCode.LEADER_DEPENDS_ON_OUTLOOK(**leaders))
        elif interventions and self.horizon > fit.end:
            result.notices.append(ScenarioCode.OUTLOOKS_AGREE())
        if interventions and not scenarios:
            result.notices.insert(0, ScenarioCode.EXAMPLE_EFFORTS())
        result.tables = {
            "scenarios": result.tables["scenarios"],
            "scenario_summary": summary,
            "scenario_curves": pd.concat(curves, ignore_index=True),
            "scenario_outlooks": tables.outlooks_table(outlooks),
            "least_effort": least_effort(fit),
            "effort_by_start": effort_by_start(found.baseline.future.at_best(), self.horizon),
        }
        return result


def _result(found: Comparison) -> tuple[ScenarioResult, dict[str, Trajectories]]:
    baseline, outcome = found.baseline, found.outcome
    effects = {BASELINE: None, **found.measures}
    courses = {name: Trajectories(baseline, effect) for name, effect in effects.items()}
    curves = [curve for each in courses.values() for curve in each.curves()]
    curves = curves or [pd.DataFrame(columns=tables.CURVES)]
    result = ScenarioResult(
        tables={
            "scenarios": tables.averted_table(found),
            "scenario_curves": pd.concat(curves, ignore_index=True),
        },
        notices=list(on_scenarios(found)),
        horizon=baseline.horizon,
        outlook=baseline.future.outlook,
        follows_forecast=baseline.future.paths is not None,
        outcome=outcome,
    )
    if outcome:
        chances = found.chance_best(outcome)
        result.weighed = [weighed(found, name, outcome, chances) for name in found.measures]
        result.peak_ahead = found.peak_is_ahead(outcome)
    if outcome and baseline.horizon > baseline.fit.end:
        total = baseline.outcomes[outcome]
        result.soon = min(baseline.fit.end + timedelta(days=SOON_DAYS), baseline.horizon)
        result.to_come_soon = estimate(baseline.to_come(total, baseline.edge_after(SOON_DAYS)))
    return result, courses


def _differ(one: Comparison, other: Comparison) -> bool:
    """Whether their baselines do, in more than the odd draw."""
    first, second = (each.baseline.simulation.solution.states[:, -1] for each in (one, other))
    same = np.isclose(first, second, rtol=1e-4, atol=1e-2, equal_nan=True).all(axis=1)
    return bool(np.mean(~same) > TAIL)

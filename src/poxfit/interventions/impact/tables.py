"""The tables of docs/scenarios.md on what each scenario averts, and on its course."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, DEATHS
from poxfit.intervals import Interval
from poxfit.interventions.baseline import Baseline, Effect
from poxfit.interventions.impact.comparison import Comparison, measure_of
from poxfit.interventions.intervals import band, columns, interval, median
from poxfit.interventions.projection import Outcomes, Simulation
from poxfit.interventions.result import Measure, Weighed
from poxfit.interventions.settings import BASELINE, Outlook
from poxfit.interventions.stochastic.branching import chance_ended
from poxfit.model.analysis.reproduction import effective_reproduction
from poxfit.notices import sentence
from poxfit.notices.scenarios import ScenarioCode
from poxfit.tables import interval_columns

AVERTED = [
    *("scenario", "outcome", "baseline", "value"),
    *interval_columns("averted", "averted_percent"),
    *("note", "baseline_low", "baseline_high"),
    *("baseline_at_best_fit", "averted_at_best_fit", "outlook"),
]
SUMMARY = [
    *("scenario", "measures", "from", "to", "rt_below_one_chance"),
    *interval_columns("rt_below_one", "peak", "peak_date", "doses", "doses_per_case_averted"),
    *("chance_best", "chance_ended"),
    *interval_columns("cost", "cost_per_case_averted", "cost_per_death_averted"),
    *("dominated_by", "chance_dominated", *interval_columns("percent_in_8_weeks")),
]
CURVES = ["scenario", "outcome", "measure", "date", "value", "low", "high"]
OUTLOOKS = [
    "outlook",
    "scenario",
    "outcome",
    *interval_columns("to_come", "averted"),
    "chance_best",
]
NO_CHANGE = "no change"


@dataclass(frozen=True)
class Trajectories:
    """Of the baseline itself, without an `effect`. Days are counted from time 0."""

    baseline: Baseline
    effect: Effect | None = None

    @property
    def _simulation(self) -> Simulation:
        return (self.effect or self.baseline).simulation

    @cached_property
    def _outcomes(self) -> Outcomes:
        averted = self.effect.averted if self.effect else {}
        return {name: path - averted.get(name, 0) for name, path in self.baseline.outcomes.items()}

    @cached_property
    def _switches(self) -> np.ndarray:
        times = self.effect.intervention.strength.times if self.effect else np.zeros(1)
        return np.round(times * self._simulation.model.days)

    @cached_property
    def _rt_days(self) -> np.ndarray:
        """Each period's last. With each switch and its eve, a jump in Rt is dated to the day."""
        edges, switches = self.baseline.edges, self._switches
        return np.unique(np.clip([*edges - 1, *switches, *switches - 1], 0, edges[-1] - 1))

    @cached_property
    def _rt(self) -> np.ndarray:
        run = self._simulation
        states = run.at(self._rt_days / run.model.days)
        return effective_reproduction(states, run.draws.values, run.draws.courses)

    @cached_property
    def _last_days(self) -> pd.Series:
        return pd.Series(self._dates(self.baseline.edges[1:] - 1))

    def per_week(self, outcome: str) -> np.ndarray:
        return np.maximum(np.diff(self._outcomes[outcome]), 0) * 7 / np.diff(self.baseline.edges)

    def landmarks(self, outcome: str | None) -> dict[str, object]:
        """Columns of scenario_summary.csv."""
        fit, edges = self.baseline.fit, self.baseline.edges
        times = np.union1d(edges, self._switches.clip(0, edges[-1])) / fit.clock.days
        ended = chance_ended(self._simulation, fit.clock.after(fit.end), times)
        row: dict[str, object] = {"chance_ended": ended}
        if outcome:
            weekly = self.per_week(outcome)
            peak = weekly.max(axis=1)
            when = np.where(peak > 0, edges[1 + weekly.argmax(axis=1)] - 1, np.nan)
            row |= interval("peak", peak) | columns("peak_date", self._dates(band(when)))
        if fit.model.hosts.infections:
            # Of the band, since single paths of the forecast cross 1 often.
            days = _falls_below_one(np.array(band(self._rt)), self._rt_days)
            row |= columns("rt_below_one", self._dates(days))
            row["rt_below_one_chance"] = (pd.Series(self._rt[1:, -1]).dropna() < 1).mean()
        return row

    def _dates(self, days: Iterable[float | np.ndarray]) -> list[date | None]:
        start = self.baseline.fit.clock.start
        return [start + timedelta(days=int(day)) if np.isfinite(day) else None for day in days]

    def curves(self) -> list[pd.DataFrame]:
        curves, totals = [], self._simulation.model.counted
        for outcome, path in self._outcomes.items():
            if outcome in totals:
                curves.append(self.curve(outcome, "per_week", self.per_week(outcome)))
            so_far = self.curve(outcome, "total" if outcome in totals else "level", path[:, 1:])
            middle = self.baseline.median(outcome, path)[1:]
            curves.append(so_far.assign(value=np.clip(middle, so_far["low"], so_far["high"])))
            if self.effect:
                curves.append(self.curve(outcome, "averted", self.effect.averted[outcome][:, 1:]))
        return curves

    def rt_curve(self) -> pd.DataFrame:
        """As each period's last day begins."""
        at = np.searchsorted(self._rt_days, self.baseline.edges[1:] - 1)
        return self.curve("rt", "level", self._rt[:, at])

    def curve(self, outcome: str, measure: str, values: np.ndarray) -> pd.DataFrame:
        name = self.effect.intervention.name if self.effect else BASELINE
        columns = (name, outcome, measure, self._last_days, *band(values))
        return pd.DataFrame(dict(zip(CURVES, columns, strict=True)))


def _falls_below_one(rt: np.ndarray, days: np.ndarray) -> np.ndarray:
    """By row: the day from which it stays there. Infinite if it does not."""
    above, rows = rt >= 1, np.arange(len(rt))
    last = len(days) - 1 - np.argmax(above[:, ::-1], axis=1)
    following = np.minimum(last + 1, len(days) - 1)
    with np.errstate(all="ignore"):
        share = (rt[rows, last] - 1) / (rt[rows, last] - rt[rows, following])
        day = np.floor(days[last] + share * (days[following] - days[last]) + 1e-9) + 1
    day = np.select([above[:, -1], ~above.any(axis=1)], [np.inf, 0], day)
    return np.where(np.isnan(rt).any(axis=1), np.nan, day)


def averted_table(found: Comparison) -> pd.DataFrame:
    """scenarios.csv."""
    baseline, rows = found.baseline, []
    unseen = {DEATHS} - set(baseline.fit.series_seen)
    for name, effect in found.effects.items():
        for outcome, path in baseline.outcomes.items():
            without, averted = path[:, -1], effect.averted[outcome][:, -1]
            # Medians do not add up by themselves, so the value and the percentage follow from them.
            usual, fewer = baseline.median(outcome, path)[-1], median(averted)
            percent = float(_percent(fewer, usual))
            rows.append(
                {"scenario": name, "outcome": outcome, "value": usual - fewer}
                | interval("baseline", without, usual)
                | interval("averted", averted)
                | interval("averted_percent", _percent(averted, without), percent)
                | {"baseline_at_best_fit": without[0], "averted_at_best_fit": averted[0]}
                | {"note": sentence(ScenarioCode.RESTS_ON_PRIOR()) if outcome in unseen else ""}
            )
    return pd.DataFrame(rows, columns=AVERTED).assign(outlook=baseline.future.outlook)


def _percent(averted: np.ndarray | float, without: np.ndarray | float) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.where(averted == 0, 0, 100 * averted / np.where(without, without, np.nan))


def summary_table(
    found: Comparison, courses: Mapping[str, Trajectories], weighed: Iterable[Weighed]
) -> pd.DataFrame:
    """scenario_summary.csv."""
    outcome, baseline = found.outcome, found.baseline
    rows = {name: {"scenario": name} | each.landmarks(outcome) for name, each in courses.items()}
    rows[BASELINE]["measures"] = NO_CHANGE
    for name, effect in found.measures.items():
        measure, row = measure_of(effect.intervention, baseline.fit), rows[name]
        row |= {"measures": _in_words(measure), "from": measure.first, "to": measure.last}
        if effect.cost is not None:
            row |= interval("cost", effect.cost)
            row |= columns("cost_per_case_averted", _figures(effect.cost_per(CASES)))
            row |= columns("cost_per_death_averted", _figures(effect.cost_per(DEATHS)))
            row["dominated_by"], row["chance_dominated"] = found.dominated_by(name)
        if outcome and median(effect.doses) > 0:
            averted = effect.averted[outcome][:, -1]
            with np.errstate(all="ignore"):
                each = np.where(averted <= 0, np.inf, effect.doses[baseline.rows] / averted)
            row |= interval("doses", effect.doses) | interval("doses_per_case_averted", each)
    for own in weighed:
        rows[own.measure.name] |= {"chance_best": own.chance_best}
        rows[own.measure.name] |= columns("percent_in_8_weeks", 100 * _figures(own.share_soon))
    return pd.DataFrame(rows.values(), columns=SUMMARY)


def _figures(found: Interval | None) -> np.ndarray:
    """Blank where they are unknown."""
    return np.array((found.value, found.low, found.high) if found else [None] * 3, float)


def _in_words(measure: Measure) -> str:
    parts = [each.in_words() for each in measure.efforts]
    for each in (*measure.changes, *measure.assumptions):
        parts.append(f"{each.parameter} {'×' if each.scaled else '='} {each.value:,.10g}")
    if parts and measure.ramp_days:
        parts.append(f"reached over {measure.ramp_days} days")
    return "; ".join(parts) or NO_CHANGE


def outlooks_table(outlooks: Mapping[Outlook, Comparison]) -> pd.DataFrame:
    """scenario_outlooks.csv."""
    rows: list[Mapping[str, object]] = []
    for outlook, found in outlooks.items():
        baseline = found.baseline
        for outcome in baseline.fit.model.counted:
            labels = {"outlook": outlook, "outcome": outcome, "scenario": BASELINE}
            without, chances = baseline.outcomes[outcome], found.chance_best(outcome)
            rows.append(labels | interval("to_come", baseline.to_come(without)))
            for name, effect in found.measures.items():
                averted = effect.averted[outcome]
                rows.append(
                    labels
                    | {"scenario": name, "chance_best": chances.get(name, np.nan)}
                    | interval("to_come", baseline.to_come(without - averted))
                    | interval("averted", averted[:, -1])
                )
    return pd.DataFrame(rows, columns=OUTLOOKS)

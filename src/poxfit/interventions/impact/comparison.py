"""Scenarios against one baseline, as a minister would weigh them: which averts most, how surely,
at what cost, and what half the effort, twice the effort or a later start would do."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, DEATHS
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.baseline import Baseline, Effect
from poxfit.interventions.changes import greatest_effort, stocks
from poxfit.interventions.intervals import NEXT_TO_NOTHING, chance_clearly_ahead, estimate, median
from poxfit.interventions.intervention import Intervention
from poxfit.interventions.projection import main_outcome
from poxfit.interventions.result import SOON_DAYS, Effort, GivenValue, Measure, Variant, Weighed
from poxfit.interventions.settings import BASELINE, LITTLE

LATER = timedelta(weeks=4)  # the wait whose price is given
TIE = 1e-6  # of what is averted: a smaller difference is the solver's error
ALIKE = 1e-3  # costs or effects that differ by a smaller share are the same
PRICED = (CASES, DEATHS)  # the outcomes that a cost is set against


@dataclass(frozen=True)
class Comparison:
    baseline: Baseline
    interventions: Mapping[str, Intervention]

    @cached_property
    def effects(self) -> dict[str, Effect]:
        return {name: self.baseline.effect(each) for name, each in self.interventions.items()}

    @property
    def measures(self) -> dict[str, Effect]:
        """A config may name the baseline among its scenarios."""
        return {name: each for name, each in self.effects.items() if name != BASELINE}

    @property
    def outcome(self) -> str | None:
        return main_outcome(self.baseline.fit.model) or None

    def looks_back(self, name: str) -> bool:
        return self.interventions[name].first <= self.baseline.fit.end

    @property
    def rivals(self) -> list[str]:
        """The scenarios that can still be chosen; or, if all look back, those."""
        return [name for name in self.measures if not self.looks_back(name)] or [*self.measures]

    def leader(self, outcome: str) -> str | None:
        """The rival that averts most, unless even that is little."""
        averted = {name: median(self.effects[name].averted[outcome][:, -1]) for name in self.rivals}
        useful = [name for name in averted if averted[name] >= LITTLE]
        return max(useful, key=lambda name: averted[name], default=None)

    def chance_best(self, outcome: str) -> dict[str, float]:
        """The share of draws in which each rival is expected to avert most. A tie is shared out."""
        averted = pd.DataFrame({n: self.effects[n].expected[outcome][1:] for n in self.rivals})
        averted = averted.dropna(axis=1, how="all").dropna()
        best = averted.ge(averted.max(axis=1) - TIE * (averted.abs().max(axis=1) + 1), axis=0)
        return best.div(best.sum(axis=1), axis=0).mean().to_dict()

    def dominated_by(self, name: str) -> tuple[str | None, float | None]:
        """The one that in most draws is no worse in any way and better in one; and their share."""
        merits = {  # by cost and outcome, and then by draw: more is better
            other: np.array([-it.cost, *(it.expected[o] for o in PRICED if o in it.expected)])
            for other, it in self.measures.items()
            if it.cost is not None and self.looks_back(other) == self.looks_back(name)
        }
        own, shares = merits[name], {}
        margin = ALIKE * (np.abs(own) + NEXT_TO_NOTHING)
        for other, theirs in (merits | {BASELINE: np.zeros_like(own)}).items():
            beats = (theirs >= own - margin).all(axis=0) & (theirs > own + margin).any(axis=0)
            solved = np.isfinite(own + theirs).all(axis=0)
            solved[0] = False  # the best fit is no draw
            shares[other] = float(beats[solved].mean()) if solved.any() else 0.0
        surest = max(shares, key=lambda other: shares[other])
        return (surest, shares[surest]) if shares[surest] > 0.5 else (None, None)

    def peak_is_ahead(self, outcome: str) -> bool:
        """Whether, in most draws, the highest period with no measure comes after one has begun."""
        baseline = self.baseline
        rates = np.diff(baseline.mean[outcome]) / np.diff(baseline.edges)
        starts = [each.intervention.first for each in self.measures.values()]
        first = min(starts, default=baseline.horizon) - baseline.fit.clock.start
        return median(baseline.edges[rates.argmax(axis=1)]) > first.days


def weighed(found: Comparison, name: str, outcome: str, chances: Mapping[str, float]) -> Weighed:
    """`chances` are those of each rival to be the best."""
    baseline, fit, effect = found.baseline, found.baseline.fit, found.effects[name]
    averted, intervention = effect.averted[outcome], effect.intervention
    since = baseline.edge_after(min((intervention.first - fit.end).days - 1, 0))
    own = Weighed(
        measure=measure_of(intervention, fit),
        share=effect.share(outcome, since),
        averted=estimate(averted[:, -1]),
        deaths=estimate(effect.averted[DEATHS][:, -1]) if DEATHS in effect.averted else None,
        doses=estimate(effect.doses) if median(effect.doses) > 0 else None,
        cost=None if effect.cost is None else estimate(effect.cost),
        cost_per_case=effect.cost_per(outcome) if outcome in PRICED else None,
        chance_best=chances.get(name),
        chance_clearly_ahead={
            rival: chance_clearly_ahead(effect.expected[outcome], other.expected[outcome])
            for rival, other in found.effects.items()
            if name in chances and rival in chances and rival != name
        },
    )
    if found.looks_back(name):
        return own
    soon = baseline.edge_after(SOON_DAYS)
    short = baseline.until(soon)

    def variant(changed: Intervention | None) -> Variant | None:
        if changed is None:
            return None
        share = short.effect(changed).share(outcome, since, soon)
        return Variant(measure=measure_of(changed, fit), share_soon=share)

    own.share_soon = effect.share(outcome, since, soon)
    own.averted_soon = estimate(averted[:, soon])
    own.deaths_soon = own.deaths and estimate(effect.averted[DEATHS][:, soon])
    own.half = variant(_resized(intervention, fit, 0.5))
    own.twice = variant(_resized(intervention, fit, 2))
    own.later = variant(_later(intervention, fit))
    return own


def measure_of(intervention: Intervention, fit: FittedModel) -> Measure:
    scenario, model = intervention.scenario, fit.model
    levers = {name: model.file.levers[name] for name in scenario.levers}
    assumed = {name for lever in levers.values() for name in (*lever.needs, *lever.at_once)}
    stated = assumed - fit.estimated.keys() - fit.uncertain.keys()
    of_analysis = {name: value for name, value in fit.given.items() if name in stated}
    settings = [
        GivenValue(
            parameter=name,
            about=model.quantities[name].about,
            unit=model.quantities[name].unit,
            value=value,
            scaled=name in scenario.scale,
        )
        for name, value in (of_analysis | scenario.set | scenario.scale).items()
    ]
    return Measure(
        name=intervention.name,
        first=intervention.first,
        last=scenario.to,
        ramp_days=scenario.ramp.days,
        looks_back=intervention.first <= fit.end,
        efforts=[
            Effort(lever=n, about=it.about, says=it.says, unit=it.unit, effort=scenario.levers[n])
            for n, it in levers.items()
        ],
        changes=[each for each in settings if each.parameter not in assumed],
        assumptions=[each for each in settings if each.parameter in assumed],
    )


def _resized(intervention: Intervention, fit: FittedModel, times: float) -> Intervention | None:
    """Its efforts, its stock, and how far each `scale` is from 1. None if no effort can change."""
    scenario, levers = intervention.scenario, fit.model.file.levers
    efforts = {name: times * effort for name, effort in scenario.levers.items()}
    for name, effort in scenario.levers.items():
        if levers[name].unit == "share":
            most = max(greatest_effort(levers[name], fit.best.values), effort)
            efforts[name] = min(efforts[name], most)
    scale = {name: max(1 + times * (factor - 1), 0) for name, factor in scenario.scale.items()}
    if efforts == scenario.levers and scale == scenario.scale:
        return None
    stated = fit.given | scenario.set
    limited = stocks(fit.model, scenario.levers) & stated.keys() - scale.keys()
    values = scenario.set | {name: times * stated[name] for name in sorted(limited)}
    changed = scenario.model_copy(update={"levers": efforts, "scale": scale, "set": values})
    return Intervention.of(intervention.name, changed, intervention.first, fit.clock)


def _later(intervention: Intervention, fit: FittedModel) -> Intervention:
    last = intervention.scenario.to
    changed = intervention.scenario.model_copy(update={"to": last and last + LATER})
    return Intervention.of(intervention.name, changed, intervention.first + LATER, fit.clock)

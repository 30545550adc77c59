"""What the scenarios' results rest on."""

from collections.abc import Iterator

import numpy as np

from poxfit.counts.counts import CASES, DEATHS
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.baseline import FEW_INFECTED, Effect
from poxfit.interventions.changes import direct_changes, followers
from poxfit.interventions.impact.comparison import Comparison
from poxfit.interventions.intervals import TAIL, median
from poxfit.interventions.intervention import Intervention, held_names
from poxfit.interventions.projection import Simulation
from poxfit.interventions.settings import BASELINE
from poxfit.notices import Notice
from poxfit.notices.scenarios import ScenarioCode

FAR = 10  # an assumed baseline that grows this many times over after the data draws a warning
NO_RATIO = {CASES: ScenarioCode.NO_COST_PER_CASE, DEATHS: ScenarioCode.NO_COST_PER_DEATH}


def on_scenarios(found: Comparison) -> Iterator[Notice]:
    baseline, fit = found.baseline, found.baseline.fit
    if not found.effects:
        yield ScenarioCode.NO_MEASURES()
    if baseline.horizon > fit.end:
        yield baseline.future.notice
    if baseline.is_stochastic:
        yield ScenarioCode.CHANCE_INCLUDED(limit=FEW_INFECTED, runs=len(baseline.rows) - 1)
    if found.effects:
        yield from _on_all(found)
    for name, effect in found.effects.items():
        yield from _on_settings(effect.intervention, fit)
        yield from _on_solution(name, effect.simulation, baseline.simulation)
        yield from _beyond_the_group(name, effect, fit)
    yield from _on_costs(found)


def _on_all(found: Comparison) -> Iterator[Notice]:
    baseline, fit, outcome = found.baseline, found.baseline.fit, found.outcome
    if outcome != CASES:
        code = ScenarioCode.JUDGED_BY_OTHER if outcome else ScenarioCode.NOTHING_COUNTED
        yield code(outcome=outcome)
    if looking_back := list(filter(found.looks_back, found.effects)):
        yield ScenarioCode.LOOKING_BACK(names=looking_back)
    for name in dict.fromkeys(n for each in found.interventions.values() for n in each.efforts):
        if text := fit.model.file.levers[name].assumes:
            yield ScenarioCode.LEVER_ASSUMES(lever=name, text=text)
    if DEATHS in fit.model.counted and DEATHS not in fit.series_seen:
        yield ScenarioCode.NO_DEATH_SEEN()
    if outcome:
        path = baseline.mean[outcome]
        fitted, total = median(path[:, baseline.edge_after(0)]), median(path[:, -1])
        if total > FAR * fitted > 0 and not baseline.future.paths:
            yield ScenarioCode.EXTRAPOLATION(total=total, outcome=outcome, fitted=fitted)
        rates = np.diff(path) / np.diff(baseline.edges)
        if median(rates[:, -1] - rates[:, :-1].max(axis=1, initial=0)) > 0:
            yield ScenarioCode.STILL_RISING()


def _on_settings(intervention: Intervention, fit: FittedModel) -> Iterator[Notice]:
    name, scenario, model = intervention.name, intervention.scenario, fit.model
    if intervention.first < fit.clock.start:
        yield ScenarioCode.STARTS_BEFORE_TIME_0(name=name, start=fit.clock.start)
    levers = {lever: model.file.levers[lever] for lever in scenario.levers}
    changed = {*scenario.set, *scenario.scale}.union(*(each.changed for each in levers.values()))
    dosing = {lever: each for lever, each in levers.items() if each.doses}
    own = {n for each in dosing.values() for n in (*each.changed, *each.at_once)}
    if dosing and changed - own:
        yield ScenarioCode.MORE_THAN_VACCINE(name=name)
    for lever, each in dosing.items():
        if 0 < scenario.levers[lever] < 1 and each.unit != "share":
            yield ScenarioCode.NOT_A_SHARE(name=name, lever=lever, unit=each.unit)
    for lever, each in model.file.levers.items():
        unused = [n for n in each.needs if n in scenario.set and n not in own]
        if unused and lever not in scenario.levers:
            yield ScenarioCode.SET_FOR_ANOTHER_LEVER(name=name, parameters=unused, lever=lever)
    # What a lever lists as its own goes without saying, and so do the parts of a whole.
    plain = {*model.stratification.group_parameters, *own}
    plain |= {n for each in model.file.levers.values() for n in each.later}
    held, in_rates = {*held_names(fit), *model.compartments}, model.equations.names_in_rates - plain
    if moved := [n for n in followers(model, changed, held) if n in in_rates]:
        yield ScenarioCode.ALSO_CHANGES(name=name, parameters=moved)


def _beyond_the_group(name: str, effect: Effect, fit: FittedModel) -> Iterator[Notice]:
    """The baseline does not know that the people whom a lever is for can run out."""
    scenario, model, values = effect.intervention.scenario, fit.model, fit.best.values
    needed = [n for lever in scenario.levers for n in model.file.levers[lever].needs]
    for group in dict.fromkeys(needed):
        if model.quantities[group].unit != "people" or "infections" not in effect.expected:
            continue
        size = (values | direct_changes(scenario, values))[group][0]
        share = np.mean(effect.expected["infections"][1:] > size)
        if "population" in values and size > values["population"][0]:
            yield ScenarioCode.GROUP_TOO_LARGE(name=name, group=group, size=size)
        elif share > TAIL:
            yield ScenarioCode.BEYOND_THE_GROUP(name=name, group=group, size=size, share=share)


def _on_solution(name: str, run: Simulation, baseline: Simulation) -> Iterator[Notice]:
    yield from (ScenarioCode.CAPPED(name=name, parameter=each) for each in run.capped)
    failed = run.solution.failed | baseline.solution.failed
    if failed[0]:
        yield ScenarioCode.NO_SOLUTION(name=name)
    elif count := failed.sum():
        yield ScenarioCode.SCENARIO_DRAWS_FAILED(name=name, failed=count, draws=len(failed) - 1)
    elif np.array_equal(run.solution.states, baseline.solution.states):
        yield ScenarioCode.CHANGES_NOTHING(name=name)
    width = len(run.model.compartments)
    now, before = (each.solution.states[0, 0, :width].sum() for each in (run, baseline))
    if abs(now - before) >= 0.5:
        yield ScenarioCode.CHANGES_POPULATION(name=name, people=now - before)


def _on_costs(found: Comparison) -> Iterator[Notice]:
    priced = {name: each for name, each in found.measures.items() if each.cost is not None}
    if not priced:
        return
    yield ScenarioCode.COSTS_ARE_GIVEN()
    for name, effect in priced.items():
        cost, has_doses = effect.intervention.scenario.cost, median(effect.doses) > 0
        assert cost
        if np.any(cost.per_dose) and not has_doses:
            yield ScenarioCode.NO_DOSES_TO_PRICE(name=name)
        if has_doses and "per_dose" not in cost.model_fields_set:
            yield ScenarioCode.DOSES_NOT_PRICED(name=name)
        other, share = found.dominated_by(name)
        if other:
            useless = other == BASELINE
            code = ScenarioCode.NO_BETTER_THAN_NOTHING if useless else ScenarioCode.DOMINATED
            yield code(name=name, other=other, share=share)
    for outcome, code in NO_RATIO.items():
        little = [name for name, effect in priced.items() if not effect.cost_per(outcome)]
        if little and outcome in found.baseline.outcomes:
            yield code(names=little)
    if unpriced := [name for name in found.measures if name not in priced]:
        yield ScenarioCode.NOT_PRICED(names=unpriced)

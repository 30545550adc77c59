"""From counts and settings to the problem that a fit solves."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from poxfit.counts.counts import CASES, IMPORTED, Counts
from poxfit.durations import WEEK
from poxfit.errors import InputError
from poxfit.incidence.anomalies import batches
from poxfit.incidence.delays.gamma import Delay
from poxfit.incidence.incidence import Incidence
from poxfit.inference.problem import Problem
from poxfit.inference.settings import Choices, FitRequest, choose, has_noise
from poxfit.model.analysis.reproduction import require_infection
from poxfit.model.model import Model
from poxfit.model.spec.formulas.rewriting import expressions_in
from poxfit.notices.observation import ObservationCode
from poxfit.observation.imported import with_imported_cases
from poxfit.observation.periods import Observations, observe

# Time 0 comes before the first report by a delay that these shares of reports exceed. The first
# suits an outbreak that was under way, and the last one that had only just been seeded.
LEAD_INS = (0.02, 0.5, 0.95)

# Fewer zeros than this may well be chance at the start of an outbreak, and are fitted.
SHORTEST, FEWEST_PERIODS = timedelta(weeks=2), 2


def pose(
    counts: Counts,
    model: Model,
    request: FitRequest,
    place: str = "",
    incidence: Incidence | None = None,
    shared: Collection[str] = (),
    lead_in: int = 0,
) -> Problem:
    """What a fit has to solve. The `shared` parameters are estimated whatever series there are."""
    estimated = choose(model, request, place).estimated
    require_infection(model)
    model = model.changing_detection(request.detection_changes)
    if counts.total(IMPORTED) and model.file.observe.keys() & {CASES, IMPORTED} == {CASES}:
        model = with_imported_cases(model)
    least_squares = request.loss == "cumulative" or has_noise(model)

    def observed_from(start: date | None) -> Observations:
        settings = request.model_copy(update={"start": start})
        return observe(counts, model, settings, place, incidence, least_squares, lead_in)

    seen = None
    if _start_is_free(model, request, estimated) and (start := outbreak_start(counts)):
        with suppress(InputError):  # the first cases have only just come, so the zeros are needed
            seen = observed_from(start)
            seen.notices.append(ObservationCode.LEADING_ZEROS(start=start))
    seen = seen or observed_from(request.start)
    model = model.starting(seen.clock.start)
    choices = freed_by_group(model, choose(model, request, place, seen.series), request, seen.among)
    choices = replace(choices, estimated=choices.estimated | {n: estimated[n] for n in shared})
    problem = Problem(model, seen, choices, request.loss, least_squares)
    if (people := choices.fixed.get("population", np.inf)) < problem.people_needed:
        raise InputError(
            f"{place}population: {people:,.0f} is fewer than the {problem.people_needed:,.0f} "
            "cases. Give it in people, not in thousands or millions."
        )
    return problem


def _start_is_free(model: Model, request: FitRequest, estimated: Collection[str]) -> bool:
    """Not if it is given, or something else is tied to time 0."""
    tied = request.start or "t" in model.equations.names_in_rates
    return any(name in estimated for name in model.file.infected) and not tied


def lead_ins(counts: Counts, model: Model, request: FitRequest, place: str) -> list[int]:
    """Days from time 0 to the first period, longest first. Its reports are of earlier events."""
    main = next((each for name, each in model.file.observe.items() if counts.total(name)), None)
    if not (main and _start_is_free(model, request, choose(model, request, place).estimated)):
        return [0]
    values = model.values(request.set)
    waits = [Delay(*wait.mean_and_sd(values)) for wait in (main.delay, main.stay) if wait]
    days = {round(sum(float(wait.exceeded_by(share)) for wait in waits)) for share in LEAD_INS}
    return sorted(days, reverse=True)


def outbreak_start(counts: Counts) -> date | None:
    """Where the first period with a report begins, if a long run of zeros comes before it.

    Such zeros say when a file begins, not how the outbreak did.
    """
    periods = counts.periods
    first = next((i for i, period in enumerate(periods) if any(period.counts.values())), 0)
    start = periods[first].start
    begins = periods[0].start or periods[0].end
    if first < FEWEST_PERIODS or not start or start - begins < SHORTEST:
        return None
    # In a daily file of weekly reports, the first holds the six days before it too.
    week = [
        p for p in periods[: first + 1] if p.start and (periods[first].end - p.start).days < WEEK
    ]
    week_on = [*week, *periods[first + 1 : first + 2]]
    cases, days = np.array([(p.cases or 0, p.days) for p in week_on], float).reshape(-1, 2).T
    return week[0].start if range(len(week)) in batches(cases, days) else start


def freed_by_group(
    model: Model, choices: Choices, request: FitRequest, parts: Collection[str]
) -> Choices:
    """Where these `parts` of series have counts, they may overrule the stated ratios of groups."""
    record, estimated = model.stratification, dict(choices.estimated)
    for groups in record.strata:
        seen = [name for name in parts if groups.name in record.parts[name].strata]
        wholes = {record.parts[name].series for name in seen}
        infections = model.hosts.infections if CASES in wholes else ()
        in_infections = _inputs(model, infections)
        informed = in_infections | _inputs(
            model, [f for n in seen for f in model.totalled.get(n, ())]
        )
        reporting = expressions_in(tuple(model.file.observe[name] for name in seen))
        informed = informed.union(*(expression.names for expression in reporting))
        stated = {n: groups.each(n) for n, of in record.stated.items() if of == groups.name}
        for name, own in stated.items():
            chosen = {*choices.fixed, *estimated} & set(own)
            if name in estimated and informed & set(own) and not chosen:
                bounds = (request.estimate or {}).get(name) or model.quantities[own[0]].range
                estimated |= dict.fromkeys(own, bounds or estimated[name])
                # A whole that carries a change over time stays, in place of one of the groups.
                del estimated[own[groups.largest] if model.quantities[name].varies else name]
        free = in_infections & {name for own in stated.values() for name in own} & set(estimated)
        if infections and request.estimate is None and not free:
            for name, of in record.susceptibility.items():
                bounds = model.quantities[name].range
                if of == groups.name and name not in choices.fixed and bounds:
                    estimated[name] = bounds
    return replace(choices, estimated=estimated)


def _inputs(model: Model, flows: Collection[str]) -> set[str]:
    """What their rates use; and with a second stratum, what those are derived from."""
    names, wholes = set(model.equations.inputs(flows)), model.stratification.group_parameters
    return names | {wholes[name] for name in names if name in wholes}

"""The best split of a stock, beside the two rules of thumb."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cache

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES, DEATHS
from poxfit.errors import InputError
from poxfit.incidence.incidence import Doubt
from poxfit.inference.fitted_model import FittedModel
from poxfit.intervals import RECENT_DAYS
from poxfit.interventions.allocation import choosing
from poxfit.interventions.allocation.campaign import Campaign, Dates
from poxfit.interventions.allocation.recipients import Recipient, people_in
from poxfit.interventions.allocation.result import BEST, HALF, RULES, TWICE, Allocation, Score
from poxfit.interventions.allocation.settings import Allocate, dosing_lever
from poxfit.interventions.intervals import band, cost_per_averted, estimate, interval, median, share
from poxfit.interventions.intervention import held_names, with_group_levers
from poxfit.interventions.outlooks import Future
from poxfit.interventions.paths import Paths, typical_paths
from poxfit.interventions.projection import Simulation
from poxfit.interventions.settings import Outlook
from poxfit.model.spec.strata.groups import Groups
from poxfit.notices import Notice
from poxfit.notices.allocation import AllocationCode
from poxfit.notices.scenarios import ScenarioCode

COLUMNS = ["plan", "where", "doses", "averted", "averted_low", "averted_high", "cost"]
MOST_SOLVED = 12  # places whose own fits are used when all follow the forecast: the largest
TAKEN_UP = 0.97  # of the doses: a few always miss people who have died
FEW_CASES = 10  # in four weeks: so small an outbreak may well die out by chance
LARGE_PART = 0.2  # of the stock
REAL_PART = 0.05  # of the stock or of the recent cases: a smaller place does not sway the plan
DOUBTS = {
    AllocationCode.PLAN_AFTER_JUMP: {Doubt.LAST_JUMP},
    AllocationCode.PLAN_AFTER_DROP: {Doubt.LAST_DROP},
    AllocationCode.PLAN_WITHOUT_REPORTS: {Doubt.MISSING_REPORTS, Doubt.REPORTING_STOPPED},
}


def among_places(
    places: Sequence[Recipient],
    whole: Recipient | None,
    settings: Allocate,
    horizon: date | timedelta,
    outlook: Outlook,
) -> Allocation:
    served = [each for each in places if each.limit and (each.fit or each.incidence)]
    if len(served) < 2:
        raise InputError(
            "allocate: there is nothing to split among: fewer than two places have counts and a "
            "population. Give more places under `location`, each with its `population`."
        )
    fitted = sorted((each for each in served if each.fit), key=lambda each: -each.recent)
    # The whole's fit, or else the largest place's, speaks for the places without one.
    first = whole if whole and whole.fit else next(iter(fitted), None)
    if not (first and first.fit):
        raise InputError(
            "allocate: neither the whole nor any place has a fit that may be used for decisions, "
            "so nothing says what doses would avert. See their warnings."
        )
    fits = [each.fit for each in (first, *fitted) if each.fit]
    ends = [fit.end for fit in fits] + [it.incidence.last_day for it in served if it.incidence]
    dates, lever = _dates(max(ends), settings, horizon), _lever(first.fit)
    joint = whole.incidence if whole else first.incidence
    count = min(len(fit.draws) for fit in fits)
    chosen = typical_paths(joint, count) if joint else np.arange(count)

    def solved(place: Recipient, outlook: Outlook) -> Campaign:
        assert place.fit
        future = Future.of(place.fit, outlook, place.incidence, chosen)
        return Campaign(future, [lever], [settings.avert], dates)

    reference, coverages = solved(first, "mix"), people_in(first.fit) * choosing.CURVE
    per_case = cache(lambda: reference.per_case(coverages))
    fitted = fitted[:MOST_SOLVED] if outlook == "mix" and joint else fitted
    own = {each.name: solved(each, outlook) for each in fitted}

    def by_forecast(place: Recipient) -> choosing.ForecastPlace:
        assert place.incidence
        paths = Paths.of(place.incidence, max(ends), chosen).without_scatter()
        return choosing.ForecastPlace(paths.between(dates.edges), place.limit, per_case())

    parts = [own.get(each.name) or by_forecast(each) for each in served]
    people = np.array([each.limit for each in served])
    choice = choosing.AmongPlaces(parts, people, 2 * settings.doses)
    found = _allocation(choice, served, places, settings, dates)
    found.doubt(list(_doubts_on_places(found, places)))
    if names := [each.name for each in places if not each.limit]:
        found.notices.append(AllocationCode.PLACES_WITHOUT_PEOPLE(places=names))
    if names := [each.name for each in places if each.limit and not (each.fit or each.incidence)]:
        found.notices.append(AllocationCode.PLACES_WITHOUT_COUNTS(places=names))
    found.notices.append(AllocationCode.PLACES_APART())
    if names := [each.name for each in served if each.name not in own]:
        found.notices.append(AllocationCode.PLACES_BY_FORECAST(places=names))
    future = next(iter(own.values()), reference).future
    found.notices += _assumptions(future, lever, settings.avert, fits)
    return found


def among_groups(
    place: Recipient,
    groups: Groups,
    reported: Mapping[str, float],
    settings: Allocate,
    horizon: date | timedelta,
    outlook: Outlook,
) -> Allocation:
    """`reported` holds the recent counts of those series that have any, such as `cases_child`."""
    assert place.fit
    lever = _lever(place.fit)
    fit = with_group_levers(place.fit, groups.each(lever))
    future, dates = Future.of(fit, outlook, place.incidence), _dates(fit.end, settings, horizon)
    shares = [float(np.ravel(share.evaluate(fit.best.values))[0]) for share in groups.shares]
    counted = any(reported.get(series) for series in groups.each(CASES))
    cases = reported if counted else _recent_by_model(fit)
    recipients = [
        Recipient(name, share * people_in(fit), cases.get(series, 0))
        for name, share, series in zip(groups.names, shares, groups.each(CASES), strict=True)
    ]
    people = np.array([each.limit for each in recipients])
    if not people.all():
        raise InputError(
            f"allocate: a group of {groups.name} has less than one person. Doses need a model that "
            "counts people: give `population`."
        )
    by_group = set(parts := groups.each(settings.avert)) <= set(fit.model.counted)
    campaign = Campaign(future, groups.each(lever), parts if by_group else [settings.avert], dates)
    choice = choosing.AmongGroups(campaign, people)
    found = _allocation(choice, recipients, recipients, settings, dates)
    found.stratum = groups.name
    if not counted:
        found.doubt([AllocationCode.LEVELS_NOT_COUNTED(stratum=groups.name)])
    found.notices += [
        AllocationCode.AVERTED_IN_LEVEL() if by_group else AllocationCode.AVERTED_BY_DOSES(),
        *_assumptions(future, lever, settings.avert, [fit]),
    ]
    return found


def _lever(fit: FittedModel) -> str:
    lever = dosing_lever(fit.model, held_names(fit))
    assert lever, "`check_allocate` refuses a model without one"
    return lever


def _dates(end: date, settings: Allocate, ahead: date | timedelta) -> Dates:
    """The doses go out everywhere at once, after the latest counts."""
    horizon, last = end + ahead if isinstance(ahead, timedelta) else ahead, end + settings.over
    if last > horizon:
        raise InputError(
            f"allocate.over: the last dose would be given on {last}, after the horizon "
            f"({horizon}). Give a shorter `over`, or a later `horizon`."
        )
    return Dates(end + timedelta(days=1), last, horizon)


def _recent_by_model(fit: FittedModel) -> dict[str, float]:
    now = fit.clock.after(fit.end)
    times = np.array([max(now - RECENT_DAYS / fit.model.days, 0), now])
    totals = Simulation.of(fit.model, fit.best, times).outcomes(times)
    return {name: float(total[0, 1] - total[0, 0]) for name, total in totals.items()}


def _allocation(
    choice: choosing.Choice,
    served: Sequence[Recipient],
    listed: Sequence[Recipient],
    settings: Allocate,
    dates: Dates,
) -> Allocation:
    """The `choice` is among those of the `listed` that can be `served`."""
    stock, names = settings.doses, [each.name for each in listed]
    recent = np.array([each.recent for each in served], dtype=float)
    plans, rule, chance_ahead = choosing.decide(choice, recent, stock)
    for name, other_stock in {HALF: max(stock // 2, 1), TWICE: 2 * stock}.items():
        plans[name] = choosing.decide(choice, recent, other_stock).plans[BEST]
    at = [names.index(each.name) for each in served]
    scores = {name: _score(plan, at, len(names), settings) for name, plan in plans.items()}
    rows = []
    for name in (BEST, *RULES):
        score, averted = scores[name], dict(zip(at, _parts(plans[name]), strict=True))
        price = (score.cost.value or 0) / sum(score.doses) if score.cost else np.nan
        rows += [
            {"plan": name, "where": where, "doses": n, "cost": price * n} | averted.get(i, {})
            for i, (where, n) in enumerate(zip(names, score.doses, strict=True))
        ]
    found = Allocation(
        tables={"allocation": pd.DataFrame(rows, columns=COLUMNS)},
        stock=stock,
        avert=settings.avert,
        first=dates.first,
        last=dates.last,
        soon=dates.soon,
        horizon=dates.horizon,
        where=names,
        people=[each.limit for each in listed],
        recent=[each.recent for each in listed],
        scores=scores,
        rule=rule,
        chance_ahead=chance_ahead,
    )
    found.notices = list(_on_stock(found, choice.given(plans[BEST].doses)))
    return found


def _parts(plan: choosing.Candidate) -> list[dict[str, float]]:
    """What it averts in each. The medians are scaled to add up to that of the total.

    Their plain sum falls short of it, and more so for a plan that spreads its doses.
    """
    averted = plan.averted[:, -1]
    medians = band(averted.T)[0]
    sizes = np.abs(medians) if medians.any() else np.abs(averted).mean(axis=1)
    medians += (median(plan.total) - medians.sum()) * sizes / (sizes.sum() or 1)
    return [interval("averted", own, value) for own, value in zip(averted, medians, strict=True)]


def _score(plan: choosing.Candidate, at: list[int], listed: int, settings: Allocate) -> Score:
    """The plan's parts are `at` these positions, among so many that are `listed`."""
    doses = np.zeros(listed, dtype=np.int64)
    doses[at] = plan.doses
    middle, low, high = map(float, band(plan.total))
    soon = share(plan.averted[:, 0].sum(axis=0), plan.to_come[0])
    score = Score(doses=doses.tolist(), averted=middle, low=low, high=high, share_soon=soon)
    if settings.cost:
        spent = settings.cost.by_draw(np.full(len(plan.total), doses.sum()), settings.over.days / 7)
        score.cost, score.cost_per_averted = estimate(spent), cost_per_averted(spent, plan.total)
    return score


def _on_stock(found: Allocation, given: float) -> Iterator[Notice]:
    """The model has `given` so many of the plan's doses."""
    planned = sum(found.scores[BEST].doses)
    if found.averts_little:
        yield AllocationCode.PLAN_AVERTS_LITTLE()
    if planned < found.stock:
        yield AllocationCode.STOCK_LEFT_OVER(people=planned, left=found.stock - planned)
    if given < TAKEN_UP * planned:
        yield AllocationCode.DOSES_NOT_TAKEN(given=given, planned=planned)
    if not any(found.recent):
        yield AllocationCode.NO_CASES_TO_GO_BY()


def _doubts_on_places(found: Allocation, places: Sequence[Recipient]) -> Iterator[Notice]:
    doses = dict(zip(found.where, found.scores[BEST].doses, strict=True))
    # A jump from next to nothing matters as soon as it would, were it real.
    weighty = [
        each
        for each in places
        if doses[each.name] >= REAL_PART * found.stock
        or max(each.recent, each.reported) > REAL_PART * sum(found.recent)
    ]
    for code, doubts in DOUBTS.items():
        if names := [each.name for each in weighty if each.doubts & doubts]:
            yield code(places=names, doses=sum(doses[name] for name in names))
    few = [each.name for each in places if doses[each.name] and each.recent < FEW_CASES]
    if (part := sum(doses[name] for name in few) / found.stock) >= LARGE_PART:
        yield AllocationCode.DOSES_ON_FEW_CASES(share=part, few=FEW_CASES, places=few)


def _assumptions(
    future: Future, lever: str, avert: str, fits: Sequence[FittedModel]
) -> Iterator[Notice]:
    if avert == DEATHS and not any(DEATHS in fit.series_seen for fit in fits):
        yield AllocationCode.DEATHS_NOT_COUNTED()
    yield future.notice
    yield AllocationCode.DOSES_ALL_ALIKE()
    if text := future.model.written.levers[lever].assumes:
        yield ScenarioCode.LEVER_ASSUMES(lever=lever, text=text)

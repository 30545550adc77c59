"""What a reader must know before acting on a plan."""

from collections.abc import Sequence

from poxfit.interventions.allocation.result import BEST, BY_CASES, RULES, Allocation
from poxfit.interventions.settings import LITTLE
from poxfit.notices import Notice
from poxfit.notices.allocation import AllocationCode

TAKEN_UP = 0.97  # of the doses: a few always miss people who have died
CLEARLY_MORE = 1.05
FEW_CASES = 10  # in four weeks: so small an outbreak may well die out by chance
LARGE_PART = 0.2  # of the stock


def on_plans(found: Allocation, planned: int, given: float) -> list[Notice]:
    """Of the doses that are `planned` for places with a fit, the model has `given` so many."""
    best, notices = found.scores[BEST], []
    if (people := sum(found.people)) < found.stock:
        notices.append(AllocationCode.STOCK_LEFT_OVER(people=people, left=found.stock - people))
    if given < TAKEN_UP * planned:
        notices.append(AllocationCode.DOSES_NOT_TAKEN(given=given, planned=planned))
    if not any(found.recent):
        notices.append(AllocationCode.NO_CASES_TO_GO_BY())
    if found.averts_little:
        return [AllocationCode.PLAN_AVERTS_LITTLE(), *notices]
    for rule in RULES:
        score = found.scores[rule]
        name = AllocationCode.RULE_CASES() if rule == BY_CASES else AllocationCode.RULE_PEOPLE()
        if score.averted > best.averted and score.mean > best.mean:
            notices.append(AllocationCode.RULE_DOES_AS_WELL(rule=name))
            continue
        if score.averted > best.averted:
            notices.append(AllocationCode.RULE_WINS_MOSTLY(rule=name))
        for outlook, averted in score.by_outlook.items():
            if averted >= LITTLE and averted > CLEARLY_MORE * best.by_outlook[outlook]:
                code = AllocationCode.RULE_WINS_IF_SLOWS
                code = code if outlook == "slows" else AllocationCode.RULE_WINS_IF_CONTINUES
                notices.append(code(rule=name))
    return notices


def on_few_cases(found: Allocation) -> list[Notice]:
    places = zip(found.where, found.scores[BEST].doses, found.recent, found.assessed, strict=True)
    few = {name: n for name, n, cases, known in places if n and known and cases < FEW_CASES}
    share = sum(few.values()) / found.stock
    if share < LARGE_PART:
        return []
    return [AllocationCode.DOSES_ON_FEW_CASES(share=share, few=FEW_CASES, places=list(few))]


def on_places_left_out(found: Allocation, without_cases: Sequence[str]) -> list[Notice]:
    """The places for which no fit speaks."""
    places = list(zip(found.where, found.people, found.recent, found.assessed, strict=True))
    unknown = {name: cases for name, people, cases, known in places if people and not known}
    notices = []
    if unknown:
        names = sorted(unknown, key=lambda name: -unknown[name])
        share = sum(unknown.values()) / (sum(found.recent) or 1)
        notices.append(AllocationCode.PLACES_NOT_ASSESSED(places=names, share=share))
    if unsized := [name for name, people, _, _ in places if not people]:
        notices.append(AllocationCode.PLACES_WITHOUT_PEOPLE(places=unsized))
    if without_cases:
        notices.append(AllocationCode.PLACES_STAY_FREE(places=list(without_cases)))
    return notices

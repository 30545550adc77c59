"""Notices on the split of a stock of doses."""

from poxfit.notices.notice import NoticeCode, info, warning


class AllocationCode(NoticeCode):
    PLAN_AVERTS_LITTLE = warning(
        "The doses avert next to nothing wherever they go, so the model gives no reason to prefer "
        "one plan."
    )
    STOCK_LEFT_OVER = warning(
        "There are more doses than the {people:,} people. Each gets one, and {left:,} are left."
    )
    DOSES_NOT_TAKEN = warning(
        "Of the plan's {planned:,} doses, only {given:,.0f} reach people who would not be "
        "vaccinated by the horizon anyway. The model runs out of people, or of its own `stock`."
    )
    NO_CASES_TO_GO_BY = info("There are no recent cases, so that split goes by population too.")
    DOSES_ON_FEW_CASES = warning(
        "The plan sends {share:.0%} of the doses to places with under {few} recent cases: "
        "{places:some}. Their outbreaks may die out by chance. Consider holding those doses back "
        "until more is known."
    )
    PLAN_AFTER_JUMP = warning(
        "The last count jumped in {places:some}, which may be a backlog. The plan goes by the "
        "counts before it, and sends {doses:dose|doses} there. Check that count: a real surge "
        "would need more."
    )
    PLAN_AFTER_DROP = warning(
        "The last count dropped in {places:some}, which may be late reports. The plan goes by the "
        "counts before it, and sends {doses:dose|doses} there. Check that count: a real fall "
        "would need fewer."
    )
    PLAN_WITHOUT_REPORTS = warning(
        "The latest reports are missing for {places:some}. The plan goes by the last known cases, "
        "and sends {doses:dose|doses} there. Ask for those reports before the doses go out."
    )
    PLACES_WITHOUT_COUNTS = warning(
        "No plan gives doses to these places, since they have no usable counts: {places:some}. "
        "They may need doses all the same."
    )
    PLACES_BY_FORECAST = info(
        "What doses avert in {places:some} comes from the forecast there, and from what the same "
        "coverage averts in the whole."
    )
    PLACES_WITHOUT_PEOPLE = warning(
        "No plan gives doses to these places, since their `population` is not known: {places:some}."
    )
    PLACES_APART = info("Doses in one place are taken to do nothing for the others.")
    LEVELS_NOT_COUNTED = warning(
        "There are no recent counts by {stratum}, so nothing shows which group has the cases. The "
        "plan rests on the contacts that the model assumes."
    )
    AVERTED_IN_LEVEL = info(
        "What is averted in a group includes the protection that it gets from doses in the others. "
        "Every dose is taken to find a member of its group, at random."
    )
    AVERTED_BY_DOSES = info(
        "The model counts no group on its own, so what a plan averts is shared out by the doses. "
        "Every dose is taken to find a member of its group, at random."
    )
    DEATHS_NOT_COUNTED = warning(
        "No deaths were fitted, so the deaths averted rest on the assumed fatality ratio."
    )
    DOSES_ALL_ALIKE = info(
        "Doses are taken to be as easy to give everywhere, and no value is put on fairness."
    )

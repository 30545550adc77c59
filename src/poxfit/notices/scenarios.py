"""Notices on what a scenario assumes, and what its results rest on."""

from poxfit.notices.notice import NoticeCode, info, warning


class ScenarioCode(NoticeCode):
    NO_MEASURES = info(
        "No measure was weighed: the analysis has no `scenarios`, the model no `levers`."
    )
    LAST_VALUE_HOLDS = info(
        "After the data end on {end:date}, {parameters} stays at its last fitted value, and "
        "nothing changes but what the model and the scenario say. The intervals carry the "
        "uncertainty of the fit, not that of a change in behaviour or of a measure's real effect."
    )
    RATES_HOLD = info(
        "After the data end on {end:date}, the fitted rates hold, and nothing changes but what "
        "the model and the scenario say. The intervals carry the uncertainty of the fit, not that "
        "of a change in behaviour or of a measure's real effect."
    )
    OUTLOOK_SLOWS = info(
        "After the data end on {end:date}, spread is assumed to slow with no new measure, until Rt "
        "is between {low:g} and {high:g}. That is an assumption, not a finding."
    )
    FOLLOWS_FORECAST = info(
        "With no new measure, cases after {end:date} are taken to follow the forecast, in which "
        "growth fades as it did in other outbreaks, most of which met a response. A measure comes "
        "on top of that."
    )
    OUTLOOK_MIX = info(
        "There is no forecast of cases to follow after {end:date}. Spread is given a {share:.0%} "
        "chance to continue as today, and otherwise slows until Rt is between {low:g} and {high:g}."
    )
    JUDGED_BY_OTHER = info(
        "The model counts no cases, so each measure is judged by the {outcome} that it averts."
    )
    NOTHING_COUNTED = warning(
        "The model counts no cases, infections or other events, so no measure is called the best."
    )
    OUTLOOKS_AGREE = info(
        "It makes no difference here whether spread continues or slows: it has slowed already, or "
        "the model has no parameter for transmission alone."
    )
    LEADER_DEPENDS_ON_OUTLOOK = warning(
        "The best measure depends on the outlook: “{continues}” if spread continues, and "
        "“{slows}” if it slows."
    )
    CHANCE_INCLUDED = info(
        "Fewer than {limit} people are infected when the data end, so the results include chance. "
        "They rest on {runs:,} simulated outbreaks of whole people."
    )
    COSTS_ARE_GIVEN = info(
        "Costs are those given in the analysis, in its currency. They are not discounted, and "
        "leave out what is saved on care."
    )
    NO_COST_PER_CASE = info("No cost per case is given for {names:and}: under one case is averted.")
    NO_COST_PER_DEATH = info(
        "No cost per death is given for {names:and}: under one death is averted."
    )
    DOMINATED = info(
        "“{other}” beats “{name}”, with a chance of {share:.0%}: it costs no more, and averts "
        "at least as many cases and deaths."
    )
    NO_BETTER_THAN_NOTHING = warning(
        "There is a {share:.0%} chance that “{name}” averts nothing for its cost."
    )
    NOT_PRICED = info("No `cost` is given for {names:and}, so the costs are compared without them.")
    NO_DOSES_TO_PRICE = warning(
        "“{name}” gives no doses, so its `per_dose` adds nothing to its cost."
    )
    DOSES_NOT_PRICED = warning("“{name}” has no `per_dose`, so its cost leaves out the vaccine.")
    EXAMPLE_EFFORTS = info(
        "No scenario was given, so each lever is weighed at a modest effort from the end of the "
        "data. These efforts are examples, and do not cost the same."
    )
    LOOKING_BACK = info(
        "The fit already holds whatever was really done, so what starts inside the data "
        "({names}) comes on top of that, not in its place."
    )
    LEVER_ASSUMES = info("{lever}: {text}")
    NO_DEATH_SEEN = warning(
        "No death was observed, so the deaths averted rest on the prior (the fatality that the "
        "model assumes), not on the data."
    )
    RESTS_ON_PRIOR = warning("No death was observed, so this rests on the prior, not on the data.")
    EXTRAPOLATION = warning(
        "By the horizon the baseline has {total:,.0f} {outcome}, against {fitted:,.0f} when the "
        "data end. Nearly all that is averted is extrapolation: do not read it as a forecast."
    )
    STILL_RISING = info(
        "The baseline is still rising at the horizon, so its true peak comes later."
    )
    STARTS_BEFORE_TIME_0 = warning("“{name}” can only act from time 0, which is {start:date}.")
    MORE_THAN_VACCINE = warning(
        "“{name}” does more than vaccinate, so its doses per case averted credit the vaccine with "
        "what the rest averts. Weigh the vaccine alone for that figure."
    )
    NOT_A_SHARE = warning("“{name}”: {lever} is in {unit}, not a share of the population.")
    SET_FOR_ANOTHER_LEVER = warning(
        "“{name}” sets {parameters:and} to no effect. Did you mean the lever `{lever}`?"
    )
    BEYOND_THE_GROUP = warning(
        "There is a {share:.0%} chance that the outbreak outgrows the {size:,.0f} people whom "
        "“{name}” is for. It could not stay among them, so the upper figures are too high."
    )
    GROUP_TOO_LARGE = warning("“{name}”: {group} is {size:,.0f}, more than the whole population.")
    ALSO_CHANGES = info("“{name}” also changes {parameters}, by the model file's formulas.")
    CAPPED = warning("“{name}” could take {parameter} beyond its limits, so it stops there.")
    NO_SOLUTION = warning(
        "“{name}” has no solution at the fitted values, so its results are blank. Look for a value "
        "that leads to a division by zero or to a compartment below zero."
    )
    SCENARIO_DRAWS_FAILED = warning(
        "“{name}”: {failed} of {draws} draws have no solution, and are left out of the intervals."
    )
    CHANGES_NOTHING = warning("“{name}” changes nothing before the horizon.")
    CHANGES_POPULATION = warning(
        "“{name}” changes the number of people at time 0 by {people:+,.0f}. To move people, also "
        "change the compartment that they come from."
    )

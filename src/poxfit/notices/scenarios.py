"""Notices on what a scenario assumes, and what its results rest on."""

from poxfit.notices.notice import Code, info, warning


class ScenarioCode(Code):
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
    OUTLOOK_MIX = info(
        "Nobody knows how spread will go on after {end:date}. It is assumed to continue as today "
        "in {share:.0%} of the draws, and in the others to slow until Rt is between {low:g} and "
        "{high:g}. To assume one of the two, set `outlook`."
    )
    OUTLOOKS_AGREE = info(
        "The outlook makes no difference here: spread has slowed already, or the model has no "
        "parameter for transmission alone."
    )
    ORDER_HOLDS = info("The order of the measures is the same whether spread continues or slows.")
    ORDER_DEPENDS_ON_OUTLOOK = info(
        "{name} averts most whether spread continues or slows, but the order of the others changes."
    )
    LEADER_DEPENDS_ON_OUTLOOK = warning(
        "The best measure depends on the outlook: {continues} if spread continues, and {slows} if "
        "it slows."
    )
    CHANCE_INCLUDED = info(
        "Fewer than {limit} people are infected when the data end, so the results include chance. "
        "They rest on {runs:,} simulated outbreaks of whole people."
    )
    CHANCE_OVER = info(
        "No case was reported in the {days:day|days} from {last:date} to {until:date}. The chance "
        "that no chain of infection was left by then is {chance}."
    )
    OVER_ASSUMES = info(
        "This assumes that {detection:.0%} of cases are still reported, and that spread stayed as "
        "it was at the last case. If only {fewer:.0%} are reported, the chance is {chance}."
    )
    OVER_BUT_IMPORTS = info(
        "It leaves out new infections from animals or abroad, which can start the outbreak again. "
        "The fit expects {imports:.2g} of them in {days:day|days}."
    )
    OVER_WITHOUT_IMPORTS = info(
        "It assumes no new infection from animals or abroad. One can start the outbreak again."
    )
    PERCENT = info("{share:.0%}")
    NEARLY_CERTAIN = info("over 99%")
    NEARLY_NIL = info("under 1%")
    COSTS_ARE_GIVEN = info(
        "Costs are those given in the analysis, in its currency. They are not discounted, and "
        "leave out what is saved on care."
    )
    NO_COST_PER_CASE = info("No cost per case is given for {names:and}: under one case is averted.")
    NO_COST_PER_DEATH = info(
        "No cost per death is given for {names:and}: under one death is averted."
    )
    DOMINATED = info(
        "{other} beats {name} in {share:.0%} of the draws: it costs no more, and averts at least "
        "as many cases and deaths."
    )
    NO_BETTER_THAN_NOTHING = warning(
        "In {share:.0%} of the draws, {name} averts nothing for its cost."
    )
    NOT_PRICED = info("No `cost` is given for {names:and}, so the costs are compared without them.")
    NO_DOSES_TO_PRICE = warning(
        "{name} gives no doses, so its `per_dose` adds nothing to its cost."
    )
    DOSES_NOT_PRICED = warning("{name} has no `per_dose`, so its cost leaves out the vaccine.")
    # The parts of what a scenario does.
    NO_CHANGE = info("no change")
    LEVER_AT_SHARE = info("{label}: {percent:g}%")
    LEVER_AT = info("{label}: {effort:,.10g} {unit}")
    VALUE_SET = info("{parameter} = {value:,.10g}")
    VALUE_SCALED = info("{parameter} × {factor:.3g}")
    RAMPED = info("reached over {days:day|days}")
    EXAMPLE_EFFORTS = info(
        "No scenario was given, so each lever is weighed at a modest effort from the end of the "
        "data. These efforts are examples, and do not cost the same."
    )
    LOOKING_BACK = info(
        "The fit already holds whatever was really done, so what starts inside the data "
        "({names}) comes on top of that, not in its place."
    )
    MAY_POSTPONE = info(
        "In this model transmission depends on the {totals:and} so far. A measure that lowers "
        "them also puts off that response, so one that ends early, or leaves R above 1, may "
        "postpone cases rather than avert them."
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
    STARTS_AFTER_HORIZON = warning(
        "{name} starts on {first:date}, after the horizon ({horizon:date})."
    )
    STARTS_BEFORE_TIME_0 = warning("{name} can only act from time 0, which is {start:date}.")
    MORE_THAN_VACCINE = warning(
        "{name} does more than vaccinate, so its doses per case averted credit the vaccine with "
        "what the rest averts. Weigh the vaccine alone for that figure."
    )
    NOT_A_SHARE = warning("{name}: {lever} is in {unit}, not a share of the population.")
    SET_FOR_ANOTHER_LEVER = warning(
        "{name} sets {parameters:and} to no effect. Did you mean the lever `{lever}`?"
    )
    BEYOND_THE_GROUP = warning(
        "In {share:.0%} of the draws, {name} averts more infections than there are people in "
        "{group} ({size:,.0f}). An outbreak so large cannot stay within that group, so the upper "
        "figures are too high."
    )
    GROUP_TOO_LARGE = warning("{name}: {group} is {size:,.0f}, more than the whole population.")
    ALSO_CHANGES = info("{name} also changes {parameters}, by the model file's formulas.")
    CAPPED = warning(
        "{name} would take {parameter} beyond its limits in some draws, so it stops there."
    )
    NO_SOLUTION = warning(
        "{name} has no solution at the fitted values, so its results are blank. Look for a value "
        "that leads to a division by zero or to a compartment below zero."
    )
    SCENARIO_DRAWS_FAILED = warning(
        "{name}: {failed} of {draws} draws have no solution, and are left out of the intervals."
    )
    CHANGES_NOTHING = warning("{name} changes nothing before the horizon.")
    CHANGES_POPULATION = warning(
        "{name} changes the number of people at time 0 by {people:+,.0f}. To move people, also "
        "change the compartment that they come from."
    )

"""Notices about a model: its solution, its R0 and equilibria, and its strata."""

from poxfit.notices.notice import NoticeCode, info, warning


class ModelCode(NoticeCode):
    STEP_OVERDRAWS = warning(
        "One step takes {share:.0%} of {name} out of it, so {name} can swing or go below zero. "
        "Lower the rates that leave it, or use a shorter time unit.",
        "fit",
    )
    BELOW_ZERO = warning("{name} falls below zero, to {least:.3g}. Check what leaves it.", "fit")
    SHARES_NOT_PEOPLE = warning(
        "The initial values add up to {total:.3g}, so they look like shares of a population. "
        "Stochastic simulations count whole people: write the model in numbers of people.",
        "fit",
    )
    DRAWS_UNSOLVED = warning("{failed} of {draws} draws have no solution, and are NaN.", "fit")

    MIXING_NOT_RECIPROCAL = warning(
        "The contacts of {stratum} are not reciprocal. For each person in the population, {first} "
        "has {one_way:.3g} with {second}, but {second} has {other_way:.3g} with {first}. Check the "
        "matrix and the shares, unless the matrix also holds who is more easily infected.",
        "r0",
    )
    MIXING_TRANSPOSED = warning(
        "The contacts of {stratum} are not reciprocal, but would be with rows and columns swapped. "
        "For each person in the population, {first} has {one_way:.3g} with {second}, but {second} "
        "has {other_way:.3g} with {first}. A row should hold one person's contacts.",
        "r0",
    )
    MIXING_ADDED = info(
        "The model has no mix(), so each group meets the infectious of all groups by the mixing "
        "matrix, or at random if there is none."
    )
    RATE_PER_CONTACT = info(
        "The mixing matrix multiplies transmission by {contacts:.3g}, so {names:and} is per "
        "contact: the model's own value, range and prior were divided by that.",
        "parameters",
    )

    LEVELS_FROM = info("The groups of {stratum} are told by the column {column:quoted}.", "data")
    SPLIT_IS_ASSUMED = warning(
        "The counts are not by {strata:or}, so results by group rest on the mixing matrix and the "
        "stated values alone. Only the totals were fitted.",
        "levels",
    )
    SPLIT_NOT_FOLLOWED = warning(
        "The group {level} has {reported:.0%} of the reported {series}, but the model gives it "
        "{fitted:.0%}. Do not rely on results by group. Give what differs between the groups under "
        "the stratum's `parameters`, such as the fatality ratio, and estimate it.",
        "levels",
    )
    LEVEL_OFTEN_UNKNOWN = warning(
        "Of the counts of {series}, {share:.0%} have no known group. They count in the total, and "
        "are taken to divide among the groups as the others do.",
        "data",
    )
    PARTS_OVER_TOTAL = warning(
        "In {periods:period|periods}, the groups of {series} add up to more than the total. The "
        "total was fitted, and the groups only for their ratios. Check the file.",
        "data",
    )

    NO_R0 = warning(
        "R0 is undefined: an infection never ends, grows by a flow that lacks "
        "`new_infection: true`, spreads as a power below 1, or meets an empty population.",
        "r0",
    )
    R0_OF_ANOTHER_HOST = info(
        "r0 ({overall:.4g}) is another host's. The formula, the elasticities and the "
        "bifurcation are those of the observed host, whose R0 is {observed:.4g}.",
        "r0",
    )
    NO_R0_FORMULA = info("No formula for R0 was found. The numbers do not depend on one.", "r0")
    DERIVED_PARAMETERS_FOLLOW = info(
        "Derived parameters ({names}) follow those that define them, in the elasticities too. "
        "Give one with --set to hold it still."
    )
    COUNTERS_LEFT_OUT = info("Equilibria leave out what only counts: {names}.")
    HELD_AT_ZERO = info("R0 and the equilibria hold {names} at 0, as at the start.", "r0")
    BEFORE_THE_DATES = info(
        "Time 0 is taken to be the day before {day:date}, the first date in the model. "
        "For another day, give --start."
    )
    IMPORTATION_SET_ASIDE = info(
        "Infection is imported, so the model never stays free of it. R0, the disease-free "
        "equilibrium and the bifurcation are those without importation.",
        "r0",
    )
    NEVER_AT_REST = info(
        "Without infection the population does not settle with anyone susceptible. The "
        "disease-free state is therefore that of time 0, and is not at rest.",
        "r0",
    )
    NO_THRESHOLD_VALUE = info("No value of {parameter} takes R0 through 1.")
    NO_ENDEMIC_BRANCH = info(
        "No endemic equilibria branch off at R0 = 1, as when an outbreak burns out."
    )
    BIFURCATION_UNDECIDED = info(
        "The coefficient a is zero, so it does not tell the bifurcation's direction."
    )

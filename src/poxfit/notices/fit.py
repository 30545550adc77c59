"""Notices on what a fit cannot tell, or gets wrong."""

from poxfit.notices.notice import NoticeCode, disqualifying, info, warning


class FitCode(NoticeCode):
    PRESET_ASSUMED = warning(
        "No `preset` is set, so this assumes {preset}{about}. The model also has {others:and}.",
        "r0",
    )
    POPULATION_UNUSED = warning(
        "The population is not used: the model has no such parameter.", "parameters"
    )
    POPULATION_ASSUMED = warning(
        "No population is given, so the model's own {people:,.0f} is used.", "parameters"
    )
    FULL_DETECTION_ASSUMED = warning(
        "The detection probability is taken as 1: every case is reported. If cases are missed, "
        "there are more infections than shown. Set `detection` if you know it.",
        "parameters",
    )
    DETECTION_UNIDENTIFIED = warning(
        "Cases alone cannot tell the detection probability unless susceptibles run out, and here "
        "they do not. It is unidentified, even where it looks identified because the initial "
        "infections or importation are fixed. Numbers of infections rest on it.",
        "parameters",
    )
    DETECTION_FROM_DEPLETION = warning(
        "The detection probability rests on susceptibles running out: the fit infects "
        "{attack_rate:.0%} of those at risk. If the outbreak slowed for another reason, that "
        "estimate is wrong.",
        "parameters",
    )
    UNIDENTIFIED = warning(
        "The data cannot tell {names:and} (unidentified): the values shown come from priors or "
        "bounds as much as from the counts.",
        "parameters",
    )
    AT_BOUND = warning(
        "The fit pushed {names:and} to a bound. Widen the bounds if a value beyond makes sense; "
        "if not, the model may not suit these counts.",
        "parameters",
    )
    SETTING_ASSUMES = warning(
        "Setting or estimating {name} adds an assumption that the counts may not bear out. {text}",
        "rt",
    )
    TOO_FEW_RECENT_CASES = warning(
        "There are too few cases lately (under {fewest}) to tell the current Rt.", "rt"
    )
    TREND_DISAGREES = warning(
        "The model misses the latest counts, and its own Rt would be {rt:.2f}. Where a current Rt "
        "is given, it follows the counts instead.",
        "rt",
    )
    RT_ALLOWS_FOR_DETECTION = warning(
        "Rt and the trend of the cases point different ways, since in this model the share of "
        "cases that is reported changes over time. Rt allows for that, and the trend does not.",
        "rt",
    )
    RT_LEAVES_OUT_OUTSIDE = info(
        "About {share:.0%} of recent cases were infected elsewhere, or by animals. Rt counts only "
        "spread between people here, so cases can grow while it is below 1.",
        "rt",
    )
    R0_UNIDENTIFIED = warning(
        "R0 depends on {names:and}, which the counts cannot tell. Quote its interval, not its "
        "value.",
        "r0",
    )
    SEVERAL_WAVES = warning(
        "The counts show more than one wave. R0 describes only the start of the first: to study "
        "a later one, begin there with `from`.",
        "r0",
    )
    IMPLAUSIBLE = disqualifying(
        "The {name} comes to {value}, outside the plausible range of {low} to {high}. However "
        "well the curve fits, do not rely on these rates.",
        "r0",
    )
    NOT_CONVERGED = disqualifying(
        "The fit did not converge, so better values may exist. Estimate fewer parameters, or "
        "narrow their bounds.",
        "fit",
    )
    WORSE_THAN_LEVEL = disqualifying(
        "The curve is further from the counts than a level line is: it misses them by about "
        "{miss:,.0f} cases a period, where their mean is {mean:,.0f}. Check `set`, `estimate`, "
        "`start` and the population, or take another model.",
        "fit",
    )
    SPREAD_EXPLAINED_AWAY = disqualifying(
        "The fit puts steady counts down to infections from outside, with an Rt of {rt:.2g}. "
        "Steady spread between people gives the same counts, and needs other measures. If you "
        "know which it is, say so with `set`, or with a prior in the model file.",
        "fit",
    )
    CHAINS_NOT_CONVERGED = warning(
        "The Markov chains did not converge in {steps:,} steps: R-hat is {r_hat:.2f}, and the "
        "effective sample size {ess:,.0f}, where at most {most} and at least {least} are needed. "
        "The intervals may be off. Estimate fewer parameters, or narrow their bounds.",
        "fit",
    )
    EXAMPLE_VALUES = warning(
        "The model's values for {names:and} are only examples, and its results rest on them. "
        "Give your own with `set`.",
        "r0",
    )
    TOO_FEW_SUSCEPTIBLE = warning(
        "There are {cases:,.0f} cases, but the model starts with only {people:,.0f} susceptible "
        "people. Check `population`, and the values under `set`.",
        "fit",
    )
    TOO_LITTLE_DATA = warning(
        "Too little data: {cases:case|cases} in {periods:period|periods}, for "
        "{estimated:estimated parameter|estimated parameters}. Treat every number as a rough "
        "guide, R² included.",
        "fit",
    )
    FAILED_DRAWS = warning("{count} draws have no solution, and the intervals omit them.", "fit")
    AUTOCORRELATED_RESIDUALS = warning(
        "The residuals show a pattern: the curve runs above the counts for a stretch, then below "
        "(autocorrelation {correlation:.2f}). The model misses something, such as a second wave "
        "or the number infected at time 0, and the intervals are too narrow.",
        "fit",
    )
    OVERDISPERSED = warning(
        "The counts scatter around the curve by more than their own size, so the fit explains "
        "little of them.",
        "fit",
    )
    SPIKE = warning(
        "The {cases:,.0f} cases of the period to {end:date} are a spike, over ten times any other "
        "period. If that is a slip or a backlog, mend it: it distorts the fit.",
        "data",
    )


class QuantityCode(NoticeCode):
    """A value with its unit, as a figure of another notice."""

    AS_NUMBER = info("{value:.3g}")
    AS_PERCENT = info("{value:.3g}%")
    AS_ONE_DAY = info("1 day")
    AS_DAYS = info("{value:.3g} days")
    AS_YEARS = info("{value:,.3g} years")


class ReasonCode(NoticeCode):
    """Why a fit is not for decisions, as the end of a sentence."""

    BECAUSE_IMPLAUSIBLE = info("it needs rates that are not plausible for this disease")
    BECAUSE_WORSE_THAN_LEVEL = info("its curve does not follow the counts")
    BECAUSE_SPREAD_EXPLAINED_AWAY = info("it cannot tell infections from outside from spread")
    BECAUSE_NOT_CONVERGED = info("it did not converge")


# Every disqualifying code, the gravest first.
REASONS: dict[NoticeCode, ReasonCode] = {
    FitCode.IMPLAUSIBLE: ReasonCode.BECAUSE_IMPLAUSIBLE,
    FitCode.NOT_CONVERGED: ReasonCode.BECAUSE_NOT_CONVERGED,
    FitCode.WORSE_THAN_LEVEL: ReasonCode.BECAUSE_WORSE_THAN_LEVEL,
    FitCode.SPREAD_EXPLAINED_AWAY: ReasonCode.BECAUSE_SPREAD_EXPLAINED_AWAY,
}

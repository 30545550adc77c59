"""Notices on what a sensitivity analysis shows, and where it misleads."""

from poxfit.notices.notice import NoticeCode, info, warning


class SensitivityCode(NoticeCode):
    SENSITIVITY_SCOPE = info(
        "The parameters are drawn independently over their ranges and run from time 0, without "
        "regard to the data. The ranking shows what the model responds to, and depends on those "
        "ranges; it is not the uncertainty of the fit."
    )
    ZERO_NOT_VARIED = warning(
        "{name} is 0, so a percentage of it is no range, and it is not varied. Give [low, high]."
    )
    NOTHING_TO_VARY = warning("No parameter has a range to vary over. Give `sensitivity.ranges`.")
    NOT_MONOTONE = warning(
        "PRCC misleads where a relation is not monotone. These outputs both rise and fall: "
        "{pairs:;}. Read the scatter of the samples, or the total Sobol index."
    )
    OUTPUT_WITH = info("{output} with {parameters}")
    UNSETTLED_RANKING = warning(
        "Doubling the draws from {draws:,} changed the ranking for {outputs}. Raise "
        "`sensitivity.draws`."
    )
    DRAWS_WITHOUT_VALUE = warning(
        "{count:,} of {draws:,} draws gave no value for {outputs}, and are left out of the PRCC."
    )
    NO_PRCC_CONSTANT = info("There is no PRCC for {output}: it does not vary over these ranges.")
    NO_PRCC_FEW_DRAWS = warning("There is no PRCC for {output}: too few draws have a value.")
    NO_PRCC_AVERTS_NOTHING = info("There is no PRCC for {output}: it averts next to no cases.")
    NO_SOBOL_FAILED_RUNS = warning(
        "There are no Sobol indices for {output}: {failed} of {runs} runs gave no value, and the "
        "method needs them all. Narrow the ranges."
    )
    NO_SOBOL_CONSTANT = info("There are no Sobol indices for {output}: it does not vary.")
    IMPRECISE_SOBOL = warning(
        "The Sobol indices of {outputs} are imprecise, as when a few extreme runs hold most of "
        "the variance. Raise `sensitivity.draws`, narrow the ranges, or read the PRCC."
    )

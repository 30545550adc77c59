"""The reasons that are given with an answer."""

from poxfit.notices.notice import NoticeCode, info, warning


class AnswerCode(NoticeCode):
    FEW_RECENT_CASES = warning(
        "With {cases:case|cases} in the last {days:day|days}, there are too few to show a trend."
    )
    ONE_COUNT = warning("One count cannot show a trend.")
    ONLY_CONFIRMED_FELL = warning(
        "Only confirmed cases fell. Suspected cases did not, with {suspected:,.0f} in the last "
        "{days:day|days} against {confirmed:,.0f} confirmed, so the fall may be one of testing."
    )
    ONLY_CONFIRMED_ROSE = warning(
        "Only confirmed cases rose. Suspected cases did not, with {suspected:,.0f} in the last "
        "{days:day|days} against {confirmed:,.0f} confirmed, so the rise may be one of testing."
    )
    ONLY_SUSPECTED_ROSE = warning(
        "Suspected cases rose while confirmed ones did not, with {suspected:,.0f} in the last "
        "{days:day|days} against {confirmed:,.0f} confirmed. Testing may not be keeping up."
    )
    MANY_IMPORTED = warning(
        "Of the recent cases, {share:.0%} came from elsewhere. The trend is that of all cases, "
        "while Rt says whether spread here could go on by itself."
    )
    NO_COUNTS_OF_CASES = info("There are no counts of cases, so there is no trend or forecast.")

    FEW_DEATHS = info("With {deaths:death|deaths} recorded, there are too few to tell.")
    DEATHS_MAY_BE_MISSED = warning(
        "Among suspected cases there were {deaths:death|deaths}, or {share:.1%}, so many deaths "
        "may go untested. The range allows for that."
    )
    NO_DELAY_TO_DEATH = info(
        "The model file gives no time from onset to death, so deaths still to come are not "
        "allowed for."
    )
    MORE_DEATHS_THAN_CASES = warning(
        "There are more deaths than the reported cases can explain, so cases are being missed."
    )

    NOT_BACKTESTED = info("The forecast has not been tried on enough earlier dates.")
    RANGES_TOO_NARROW = warning(
        "Tried on {dates:earlier date|earlier dates}, the forecast's 90% ranges held only "
        "{share:.0%} of what came."
    )
    MORE_ERROR_THAN_BASELINE = warning(
        "Tried on {dates:earlier date|earlier dates}, the forecast had {share:.0%} more error "
        "than repeating the last count."
    )
    AS_GOOD_AS_BASELINE = info(
        "Tried on {dates:earlier date|earlier dates}, the forecast did about as well as "
        "repeating the last count."
    )
    LESS_ERROR_THAN_BASELINE = info(
        "Tried on {dates:earlier date|earlier dates}, the forecast had {share:.0%} less error "
        "than repeating the last count."
    )
    MODEL_IS_NO_GUIDE = warning("Rt and the effects of measures are no guide, because {reason}.")
    MODEL_NOT_FITTED = warning(
        "The model could not be fitted, so there is no Rt, and measures are not weighed."
    )
    TOO_FEW_FOR_RT = info("Recent cases are too few for an Rt of its own.")


class VerdictCode(NoticeCode):
    """Each verdict, as a part of a sentence."""

    GROWING = info("growing")
    PROBABLY_GROWING = info("probably growing")
    NO_CLEAR_TREND = info("no clear trend")
    PROBABLY_SHRINKING = info("probably shrinking")
    SHRINKING = info("shrinking")
    CANNOT_TELL = info("cannot tell")

"""Notices on what changed between fits, and on sources that are stale or too thin to fit."""

from poxfit.notices.notice import NoticeCode, info, warning


class HistoryCode(NoticeCode):
    FIRST_FIT = info("First fit: {cases:case|cases} up to {end:date}. The answer: {verdict}.")
    SAME_COUNTS = info("Since the fit of {since:date}, the counts are the same.")
    COUNTS_CHANGED = info(
        "Since the fit of {since:date}, the counts still end on {end:date}, and the total went "
        "from {before:,.0f} to {cases:,.0f} cases."
    )
    COUNTS_EXTENDED = info(
        "Since the fit of {since:date}, the counts end on {end:date} instead of {reached:date}, "
        "and the total went from {before:,.0f} to {cases:,.0f} cases."
    )
    SAME_TOTAL = info(
        "Since the fit of {since:date}, the total is still {cases:case|cases}, up to {end:date}."
    )
    PERIODS_REVISED = info(
        "{periods:earlier period was|earlier periods were} revised, most of all that ending "
        "{end:date}: from {before:,.0f} to {after:,.0f} {series}."
    )
    ALSO_CHANGED = info("Changed as well: {causes}.")
    ESTIMATE_UNCHANGED = info("{name} is still {new}.")
    ESTIMATE_CHANGED = info("{name} went from {old} to {new}.")
    NOT_TO_RELY_ON = warning("Do not rely on this fit's R0 or Rt: {reason}.")
    RECORD_LEFT_OUT = warning(
        "{record} is left out: it is damaged, or from a later version of poxfit."
    )

    VERDICT_UNCHANGED = info("The answer is the same as last time: {verdict}.")
    VERDICT_CHANGED = warning(
        "The answer went from “{old}” on {since:date} to “{new}” on {day:date}, with {causes:and}."
    )
    ABOVE_FORECAST = warning(
        "New counts fell outside the last forecast's 95% range in {outside} of {periods} periods: "
        "{observed:,.0f} cases in that ending {end:date}, above the forecast of {low:,.0f} to "
        "{high:,.0f}."
    )
    BELOW_FORECAST = warning(
        "New counts fell outside the last forecast's 95% range in {outside} of {periods} periods: "
        "{observed:,.0f} cases in that ending {end:date}, below the forecast of {low:,.0f} to "
        "{high:,.0f}."
    )

    # Figures of the notices above.
    NEW_COUNTS = info("newer counts")
    REVISED_COUNTS = info("revised counts")
    OTHER_SETTINGS = info("other settings")
    OTHER_VERSION = info("another version of poxfit")
    CHANGED_KEY = info("`{key}`")
    CHANGED_MODEL = info("the model file")
    CHANGED_VERSION = info("poxfit's version")
    ESTIMATE_UNKNOWN = info("unknown ({note})")
    ESTIMATE_ALONE = info("{value:.{digits}f}")
    ESTIMATE_WITH_INTERVAL = info("{value:.{digits}f} ({low:.2f} to {high:.2f})")


class SourceCode(NoticeCode):
    ONLY_ZEROS = warning("The source may be stale: it has shown only zeros since {day:date}.")
    STALE_SOURCE = warning(
        "The source is stale: {source} has no counts after {last:date}. The estimates describe "
        "that time, not today."
    )
    STALE_PLACE = warning("Stale: its counts end on {last:date}, and the file's on {newest:date}.")
    NO_LONGER_FITTED = warning("{reason} It is no longer fitted.")
    NO_USABLE_COUNTS = warning("No usable counts. {error}")
    TOO_LITTLE_TO_FIT = warning(
        "Too little data: cases to fit, {cases:,.0f}; periods with cases, {periods}. A fit needs "
        "{fewest_cases} and {fewest_periods}."
    )
    NO_POPULATION = warning(
        "No population is known for it. Give one as `population: {{NAME: NUMBER}}`."
    )

"""Counts that are still being reported."""

from poxfit.notices.notice import NoticeCode, info, warning


class LateReportCode(NoticeCode):
    DELAY_FROM_REPORT_DATES = info(
        "By the report dates, half of the cases are now in after {median:day|days}, and nine in "
        "ten after {most:day|days}."
    )
    DELAY_FROM_HISTORY = info(
        "The delay is learnt from how {versions} downloads in the history were revised."
    )
    DELAY_AS_STATED = info(
        "This assumes the stated `reporting_delay` of {mean:g} days, and that the file holds the "
        "reports up to {day:date}. If it is of a later day, give that as `as_of`."
    )
    COUNTS_FROM_RECORD = warning(
        "The counts are those recorded in the history on {day:date}, the last download by `as_of`.",
        "data",
    )
    TOO_FEW_REPORT_DATES = warning(
        "The last counts will rise, but there are too few reports yet to learn by how much. So a "
        "wide range of delays is allowed for. If you know the delay, state a `reporting_delay`.",
        "data",
    )
    HISTORY_TOO_SHORT = warning(
        "In the history, the last counts of a download changed later, and there are too few "
        "downloads yet to learn by how much. So a wide range of delays is allowed for.",
        "data",
    )
    DELAY_NOT_LEARNT = warning(
        "Even the first cases may still be coming in, so the report dates do not show the whole "
        "delay yet. A wide range of delays is allowed for.",
        "data",
    )
    ONSETS_INCOMPLETE = warning(
        "Cases are dated by onset, so the last counts will rise. A wide range of delays is allowed "
        "for. To narrow it, give report dates or a `reporting_delay`. If the file was made later "
        "than its last date, give that day as `as_of`.",
        "data",
    )
    FLAGGED_INCOMPLETE = warning(
        "The source marks the counts from {start:date} on as incomplete. A wide range of delays is "
        "allowed for. If you know the delay, state a `reporting_delay`.",
        "data",
    )
    PROVISIONAL_COUNTS = info(
        "The counts from {start:date} on are `provisional`, so they are estimated from the trend "
        "before them."
    )
    AWAITING_RESULTS = warning(
        "Results are awaited for {rows:row|rows}. If they are positive as often as the others, "
        "they add about {cases:case|cases}. This is allowed for.",
        "data",
    )
    SURGE_NOT_FITTED = warning(
        "Cases have surged: {cases:,.0f} so far in the last {days:day|days}, against about "
        "{expected:,.0f} at the pace before. These counts are unfinished, but late reports cannot "
        "explain a rise.",
        "data",
    )

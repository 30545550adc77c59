"""Notices on which periods a fit takes, and how."""

from poxfit.notices.notice import NoticeCode, warning


class ObservationCode(NoticeCode):
    START_CUTS_PERIOD = warning(
        "`start` cuts the period that ends on {end:date}, yet all its cases are taken to come "
        "after it. Move `start` to the first day of a period.",
        "data",
    )
    SERIES_NOT_OBSERVED = warning("The {series} are not fitted: the model observes none.", "data")
    LEADING_ZEROS = warning(
        "Nothing was reported before {start:date}, so the model starts then. To fit the zeros "
        "before it too, set `start`.",
        "data",
    )
    UNFINISHED_PERIOD = warning(
        "The last period is shorter than the others, so it counts for little. It has "
        "{cases:case|cases} in {days:day|days} so far.",
        "data",
    )
    BATCH_REPORT = warning(
        "After a time without reports, {cases:case was|cases were} reported at once, by "
        "{end:date}. The fit takes that whole stretch as one period.",
        "data",
    )
    BATCH_REPORTS = warning(
        "{times} times, cases were reported at once after a time without reports (the most: "
        "{cases:case|cases}, by {end:date}). The fit takes each such stretch as one period.",
        "data",
    )
    SHIFTED_REPORTS = warning(
        "Cases seem to have been reported early or late in the two periods to {ends:some date}: "
        "one lies far above the trend and the other far below. The fit takes the two as one.",
        "data",
    )
    REPORTING_STOPPED = warning(
        "The counts drop abruptly to zero after {last:date}: reporting may have stopped or be "
        "late. These zeros say nothing of whether the outbreak goes on.",
        "data",
    )

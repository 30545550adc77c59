"""Notices on further series, on what bends their counts, and on capacity."""

from poxfit.notices.notice import NoticeCode, info, warning


class SeriesCode(NoticeCode):
    SERIES_WITHOUT_COUNTS = info(
        "The model observes {series:and}, but the data have no such counts. If a column holds "
        "them, name it under `columns: {{series: ...}}`.",
        "data",
    )
    SERIES_FITTED_TOGETHER = info(
        "The series {series:and} are fitted together, and Rt rests on them all. Wherever a "
        "number says cases, it means the series `cases`{about} alone.",
        "fit",
    )
    FITTED_WITHOUT_CASES = info(
        "The model is fitted to {series:and}, with no counts of cases. Its Rt and its forecast are "
        "its own, and hold only if transmission stays as it is.",
        "fit",
    )
    SERIES_UNDER_WAY = warning(
        "The first counts of {series}, up to {end:date}, are not fitted: they hold people who "
        "fell ill before the model starts. To use them, give an earlier `start`.",
        "data",
    )
    SERIES_MISFIT = warning(
        "The fit runs above `{series}` for long stretches, then below: that series does not keep "
        "step with the others. Its detection or delay may have changed, so its forecast and "
        "scenarios are less sure than they look.",
        "fit",
    )
    WEEKDAY_PATTERN = info(
        "The {series} follow a weekday pattern, from {least:.0%} of an average day on {quietest} "
        "to {most:.0%} on {busiest}. The fit, growth and the forecast allow for it.",
        "data",
    )
    DETECTION_CHANGED = info(
        "From {day:date}, cases are {value:.2f} times as likely to be reported as before (95% "
        "interval {low:.2f} to {high:.2f}). Rt and growth allow for this. A true jump in cases "
        "on that day would be taken for it too.",
        "rt",
    )
    DETECTION_CHANGE_UNSEEN = warning(
        "Detection changes on {day:date}, but the fitted counts lie on one side of that day, so "
        "they cannot tell by how much. If you know, `set` {name}.",
        "parameters",
    )
    CAPACITY_ASSUMED = warning(
        "No counts of {series} were fitted, so the need rests on the model's own ranges for "
        "{names:and}, which may not hold here. Add such counts to the data, or `set` local values."
    )
    CAPACITY_STILL_RISING = warning(
        "Without further measures, the need for {series} is still rising at the horizon in "
        "{chance:.0%} of the runs, so its peak may be later and higher."
    )


class Weekday(NoticeCode):
    MONDAYS = info("Mondays")
    TUESDAYS = info("Tuesdays")
    WEDNESDAYS = info("Wednesdays")
    THURSDAYS = info("Thursdays")
    FRIDAYS = info("Fridays")
    SATURDAYS = info("Saturdays")
    SUNDAYS = info("Sundays")

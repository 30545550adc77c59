"""Notices on what the counts are worth."""

from poxfit.notices.notice import NoticeCode, warning


class IncidenceCode(NoticeCode):
    LAST_JUMP = warning(
        "The last count jumps: {cases:case|cases} from {start:date} to {end:date}, where the trend "
        "gives about {expected:,.0f}. It may be a surge, a backlog or a typing error, and the "
        "ranges allow for each. Check that count.",
        "data",
    )
    LOOKS_INCOMPLETE = warning(
        "The last count drops abruptly: {cases:case|cases} from {start:date} to {end:date}, where "
        "the trend gives about {expected:,.0f}. It may be a real fall or late reports, and the "
        "ranges allow for both. Ask whether more reports are to come.",
        "data",
    )
    NO_RECENT_COUNT = warning(
        "There is no count after {last:date}. The trend up to then is carried forward, with a "
        "wider range.",
        "data",
    )

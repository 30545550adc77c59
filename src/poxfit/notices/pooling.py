"""Places that are fitted together, their sum, and their map."""

from poxfit.notices.notice import NoticeCode, info, warning


class PoolCode(NoticeCode):
    # Only history records of 0.2.0 hold this.
    RESTS_ON_OTHER_PLACES = warning(
        "With {cases:recent case|recent cases} here, {share:.0%} of what is known of today's "
        "growth comes from the other places. If this place differs from them, its counts may be "
        "too few to show it.",
        "rt",
    )
    SHARED_PARAMETERS = info(
        "These were estimated from all the pooled places, with one value for all: {names:and}.",
        "parameters",
    )
    SHARED_UNSETTLED = warning(
        "The places did not settle on one value of {names:and}. They may truly differ in it, so "
        "try without `shared`.",
        "parameters",
    )
    NO_CASES_YET = info("No case has been reported here, so there is no Rt.")
    # Only history records of 0.2.0 hold the next two.
    TOO_LITTLE_TO_POOL = warning(
        "Too little data: a pooled fit needs counts for two dated periods, and a case in them."
    )
    POOLING_LOST_BACKTEST = warning(
        "At earlier dates this place's forecasts had {excess:.0%} more error when pooled than when "
        "it was fitted alone."
    )
    LEFT_OUT_OF_WHOLE = warning(
        "The forecast for all places leaves out these, which have no current forecast of their "
        "own: {places:some}."
    )
    PLACES_NOT_ON_MAP = warning("The map has no shape with these names: {places:some}.")
    SHAPES_WITHOUT_COUNTS = warning(
        "These names on the map are not among the places: {names:some}."
    )

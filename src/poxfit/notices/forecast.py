"""Notices on forecasts and their skill."""

from poxfit.notices.notice import NoticeCode, warning


class ForecastCode(NoticeCode):
    NO_BACKTEST = warning(
        "There are too few periods for a back-test, so the forecast's skill is unknown."
    )
    LOST_BACKTEST = warning(
        "In the back-test the forecast did worse than repeating the last count: its error was "
        "{relative:.2f} times as large."
    )

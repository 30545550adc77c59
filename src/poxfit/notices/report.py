"""Notices on the making of the page, the brief and the figures."""

from poxfit.notices.notice import NoticeCode, warning


class ReportCode(NoticeCode):
    FONT_MISSING = warning(
        "No font on this computer has the letters {letters}, so the PDF and the pictures show "
        "boxes for them. Install {fonts:and} (free, at fonts.google.com/noto), then make them "
        "again: `poxfit run --forceall`."
    )

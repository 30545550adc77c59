"""What the reader made of a file's form: JSON, workbooks, and cells with two numbers."""

from poxfit.notices.notice import NoticeCode, info, warning


class FormatCode(NoticeCode):
    JSON_RECORDS = info("JSON: {records:record|records}, each counted as a line.")
    SHEETS_JOINED = info("Sheets: {sheets:and quoted}, joined from lines {lines:and}.{unused}")
    COUNTS_WITH_INCREASES = info(
        "In {column:quoted}, the number in brackets is the change since the report before."
    )
    INCREASES_DO_NOT_ADD_UP = warning(
        "In {column:quoted}, cells with a number in brackets were not read: it is not the change "
        "since the report before. Keep one number to a cell.",
        "data",
    )

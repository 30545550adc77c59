"""Write the page, the brief or the workbook. Each loads its own libraries, which are slow."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

import pandas as pd

from poxfit.files import write_bytes, write_text
from poxfit.notices import Notice
from poxfit.report.results import Results
from poxfit.report.sections.catalogue import brief


def write(
    path: Path,
    every: Sequence[Results],
    seed: int,
    checks: pd.DataFrame | None = None,
    in_project: bool = False,
) -> list[Notice]:
    """By the path's ending: .pdf, .docx, .xlsx, or else the page. Gives what the user must do."""
    today = date.today()
    match path.suffix.lower():
        case ".pdf":
            from poxfit.report.documents.pdf import pdf
            from poxfit.report.fonts import fallback

            told = brief(every, today)
            fonts = fallback(told.texts())
            write_bytes(path, pdf(told, fonts))
            return fonts.notices
        case ".docx":
            from poxfit.report.documents.word import word

            write_bytes(path, word(brief(every, today)))
        case ".xlsx":
            from poxfit.report.documents.workbook import workbook

            write_bytes(path, workbook(every, today))
        case _:
            from poxfit.report.html.page import page
            from poxfit.report.summary import summary_table

            write_text(path, page(every, summary_table(every), seed, checks, in_project))
    return []

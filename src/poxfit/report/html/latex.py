"""One of the page's tables, to paste into a paper."""

from collections.abc import Sequence

from poxfit.phrases import printable
from poxfit.report.blocks import TableBlock

WIDEST = 40  # letters: a longer cell wraps, and gains its column no more room
_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
    | {"−": "$-$", "–": "--", "≤": r"$\leq$", "≥": r"$\geq$", "\N{NO-BREAK SPACE}": "~"}
)


def longtable(table: TableBlock) -> str:
    widths = [max(map(len, column)) for column in zip(table.head, *table.rows, strict=True)]
    shares = [min(width, WIDEST) for width in widths]
    columns = "".join(
        rf"p{{\dimexpr {share / sum(shares):.3f}\linewidth - 2\tabcolsep\relax}}"
        for share in shares
    )
    lines = [r"% Needs \usepackage{longtable}.", rf"\begin{{longtable}}{{{columns}}}", r"\hline"]
    lines += [_row(table.head), r"\hline", r"\endhead", *map(_row, table.rows)]
    return "\n".join([*lines, r"\hline", r"\end{longtable}", ""])


def _row(cells: Sequence[str]) -> str:
    return " & ".join(printable(cell.translate(_ESCAPES)) for cell in cells) + r" \\"

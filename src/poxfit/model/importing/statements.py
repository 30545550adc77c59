"""Cut pasted text into statements, and tell what the left side of each one defines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto

from poxfit.model.importing.notation import plain, spelt, with_one_shape
from poxfit.model.spec.formulas.expressions import NAME, NUMBER


class StatementKind(Enum):
    DERIVATIVE = auto()
    NEXT = auto()  # of a discrete model
    INITIAL = auto()
    DEFINITION = auto()
    PROSE = auto()  # anything without an equals sign


@dataclass(frozen=True)
class Statement:
    line: int
    kind: StatementKind
    name: str
    right: str
    arguments: tuple[str, ...] = ()
    comment: str = ""


class LineError(ValueError):
    def __init__(self, line: int, problem: object):
        super().__init__(f"line {line}: {problem}")


_X = rf"(?P<name>{NAME})"
_OF_T = r"(?:\(t\))?"
# Left sides, without their spaces. The first that matches holds.
_FORMS = (
    (StatementKind.DERIVATIVE, rf"\(*d\(?{_X}{_OF_T}\)*/\(?dt\)*"),
    (StatementKind.DERIVATIVE, rf"\(*d\)?/\(?dt\)*\(?{_X}{_OF_T}\)?"),
    (StatementKind.DERIVATIVE, rf"{_X}(?:'{_OF_T}|\(t\)')"),
    (StatementKind.DERIVATIVE, rf"d(?P<name>{NAME}?)_?dt"),
    (StatementKind.DERIVATIVE, rf"(?:deriv|diff)\({_X}(?:,t)?\)"),
    (StatementKind.NEXT, rf"{_X}(?:\^?\(?\+\)?|[(\[](?P<arguments>[a-z])\+1[)\]])"),
    (StatementKind.INITIAL, rf"{_X}[(\[](?:0|t_?0)[)\]]"),
    (StatementKind.INITIAL, rf"init(?:ial)?\({_X}\)"),
    (StatementKind.DEFINITION, rf"{_X}(?:\((?P<arguments>{NAME}(?:,{NAME})*)\))?"),
)
_REFUSED = {
    "a second derivative cannot be imported. Write it as two equations": r"''|^\(*d\^\(?2",
    "a fractional derivative cannot be imported. Write d/dt, and then set `order`": (
        r"D(_\w+)?\^|^\(*d\^"
    ),
}
_EQUALS = r"(?<![<>=!])=(?!=)"
_LEAD = r"^(?:[-*]\s+(?=\S+\s*=)|\(\d+[a-z]?\)\s+|(?:where|with|and|Here|Where|With)\s+)+"
_EQUATION_NUMBER = r"(?<=[\w),.;])\s+\(\d+(?:\.\d+)?[a-z]?\)\s*$"
_TABLE_ROW = rf"({NAME}(?:\s*\(0\))?)(?:\s*[:|]\s*|\s+)({NUMBER}(?:[\s*/^(].*)?)"
_GROUPED = r"(?<![\w.,])[1-9]\d{0,2}(?:[, ]\d{3})+(?!\d|,\d)"
_DECIMAL_COMMA = r"(?<![\w.,])(\d+),(\d+)(?![.,]?\d)"
_LISTS = r"\b(min|max|pow)\s*\("
_TIMES_TEN = (
    r"(?<![\w./^])(?<![/^] )(\d+\.?\d*)\s*[*xX]\s*10"  # after `/` or `^` the two are not one
    r"(?:\s*\^\s*\(\s*([-+]?\d+)\s*\)|\s*\^\s*([-+]?\d+)|(-\d+))(?![\d.])"
)


def statements(text: str) -> list[Statement]:
    pieces = [
        (number, piece, comment)
        for number, line, comment in _lines(text)
        for piece in _pieces(line)
    ]
    found = [each for piece in pieces for each in _statements(*piece)]
    return _with_plain_numbers(found)


def _lines(text: str) -> list[tuple[int, str, str]]:
    """Each line's number, mathematics and comment. A line that runs on is joined to the last."""
    code, comments = [], []
    for line in text.splitlines() or [""]:
        first, *rest = re.split(r"#|//|(?<![\d\\])(?<!\d )%|^\s*```", line, maxsplit=1)
        code.append(first)
        comments.append("".join(rest).strip())
    lines: list[tuple[int, str, str]] = []
    for index, line in enumerate(with_one_shape("\n".join(map(plain, code))).split("\n")):
        line = re.sub(_EQUATION_NUMBER, "", re.sub(r"<-|:=", "=", line)).strip()
        if line.startswith("(") and line.count("(") > line.count(")") and "=" in line:
            line = line[1:]  # the brace before a system
        if lines and line and _runs_on(lines[-1][1], line):
            number, before, comment = lines.pop()
            joint = "/" if line.startswith("dt") else " "
            before = before.removesuffix("...").rstrip("; \\")
            lines.append((number, before + joint + line, comment))
        elif line or comments[index]:
            lines.append((index + 1, line, comments[index]))
    return lines


def _runs_on(before: str, line: str) -> bool:
    if re.fullmatch(rf"d\s*{NAME}\s*{_OF_T}", before) and line.startswith("dt"):
        return True  # a fraction, as it is copied from a PDF
    if line.startswith("="):
        return True
    if "=" not in before or "=" in line or not re.search(r"\w", line):
        return False
    is_open = before.count("(") > before.count(")")
    return is_open or before.endswith((*"+-*/=\\", "...")) or line.startswith(tuple("+-*/"))


def _pieces(line: str) -> Iterator[str]:
    """Several statements may share a line."""
    depth, start = 0, 0
    for mark in re.finditer(r"[(\[)\];]|,(?!\d)|\sand\s|(?<=[\w)])\s{2,}(?=[^\s=]+ ?=)", line):
        depth += (mark[0] in "([") - (mark[0] in ")]")
        if depth <= 0 and mark[0] not in "([)]":
            yield line[start : mark.start()]
            start = mark.end()
    yield line[start:]


def _statements(line: int, piece: str, comment: str) -> Iterator[Statement]:
    piece = re.sub(_LEAD, "", piece.strip()).strip(" .|")
    piece = re.sub(r"\s*>=?\s*0$", "", piece) if re.search(_EQUALS, piece) else piece
    *lefts, right = re.split(_EQUALS, piece)
    if not lefts and (row := re.fullmatch(_TABLE_ROW, piece)) and _is_symbol(row[1]):
        lefts, right = [row[1]], row[2]
    if not lefts and (piece or comment):
        yield Statement(line, StatementKind.PROSE, "", piece, comment=comment)
    for left in lefts:
        # A heading may come first, as in `Initial values: S(0) = 990`.
        packed = re.sub(r"\s", "", left.rpartition(":")[2])
        forms = ((kind, re.fullmatch(form, packed)) for kind, form in _FORMS)
        kind, found = next((each for each in forms if each[1]), (StatementKind.PROSE, None))
        if found is None or re.search(r"\w{2}\s+\w{2}", left.rpartition(":")[2].replace("dt", "")):
            cure = "Write dS/dt, S', S(0) or a name there"
            problem = next((why for why, sign in _REFUSED.items() if re.search(sign, packed)), "")
            problem = problem or f"cannot read `{left.strip():.60}` before the `=`. {cure}"
            raise LineError(line, f"{problem}.")
        arguments = spelt(found.groupdict().get("arguments") or "").split(",")
        name = spelt(found["name"])
        yield Statement(line, kind, name, right.strip(), tuple(filter(None, arguments)), comment)


def _is_symbol(word: str) -> bool:
    """`beta 0.5` is a row of a table, and `Table 2` is not."""
    return not re.fullmatch(r"(?i)table|model|system|equations?|eq|figure|fig|section|step", word)


def _with_plain_numbers(found: list[Statement]) -> list[Statement]:
    """Without separators of thousands, decimal commas, `× 10-4` or percentages."""
    # In min(1,200) a comma is no part of a number.
    sides = [
        e for e in found if e.kind is not StatementKind.PROSE and not re.search(_LISTS, e.right)
    ]
    has_commas = any(re.search(_DECIMAL_COMMA, re.sub(_GROUPED, "", e.right)) for e in sides)
    has_points = any(re.search(r"\d\.\d|\d,\d{3},\d{3}", each.right) for each in sides)

    def cleaned(each: Statement) -> Statement:
        right = each.right
        if each in sides:
            for number in re.findall(_GROUPED, right):
                are_thousands = not has_commas and (has_points or number.endswith(",000"))
                if number.count(",") == 1 and not are_thousands:
                    raise LineError(
                        each.line, f"is the comma in {number} decimal? Write . or none."
                    )
            right = re.sub(_GROUPED, lambda number: re.sub("[, ]", "", number[0]), right)
            right = re.sub(_DECIMAL_COMMA, r"\1.\2", right)
        right = re.sub(_TIMES_TEN, r"\1e\2\3\4", right)
        right = re.sub(r"^10(-\d\d?)$", r"1e\1", right)  # a PDF loses the raised power
        return replace(each, right=re.sub(rf"({NUMBER}) ?%", r"(\1/100)", right))

    return [each if each.kind is StatementKind.PROSE else cleaned(each) for each in found]

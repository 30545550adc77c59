"""Whether 03/04/2024 has the day or the month first."""

import re

from poxfit.counts.dates.recognition import part_of_date
from poxfit.counts.files.table import Column, Table
from poxfit.counts.notes import Setting, Undecided, setting
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.dates import SPELT_BY_FIRST_PART, Span, Style, parse_span, without_clock
from poxfit.counts.parsing.numbers import without_footnote
from poxfit.errors import InputError
from poxfit.phrases import quoted

_THREE_NUMBERS = re.compile(r"(?<!\d)(\d\d?)[-/. ]+(\d\d?)[-/. ]+(\d{4}|\d\d)(?!\d)")


def day_order(table: Table, column: Column, witnesses: list[Column]) -> str:
    """`dmy` or `mdy`. It is never guessed."""
    own = _triples(column)
    if not own:
        return "dmy"

    def place(cell: str) -> str:
        row = column.map(lambda text: cell in without_footnote(text)).argmax()
        return f"line {table.lines[row]}: {cell}"

    def refusal(cause: str, orders: tuple[str, ...] = ("dmy", "mdy")) -> InputError:
        cell, (_, _, year) = next(iter(own.items()))
        mark = next((character for character in cell if character in "-/."), " ")
        patterns = [
            mark.join(f"%{code}" for code in each).replace("y", "yY"[len(year) == 4])
            for each in orders
        ]
        options = [Setting("date_format", pattern) for pattern in patterns]
        return Undecided(cause, options, f"Say which, as in {setting('date_format', patterns[0])}")

    if all(len(year) == 2 for _, _, year in own.values()):
        first, middle, last = (len(set(part)) for part in zip(*own.values(), strict=True))
        if last > max(first, middle, 3) and all(b <= 12 for _, b, _ in own.values()):
            raise refusal(
                f"the year could be first or last ({place(next(iter(own)))})", ("ymd", "dmy")
            )
    for triples in (own, *(_triples(other) for other in witnesses if other is not column)):
        day_first = [cell for cell, (a, b, _) in triples.items() if b <= 12 < a <= 31]
        month_first = [cell for cell, (a, b, _) in triples.items() if a <= 12 < b <= 31]
        if day_first and month_first and triples is own:
            raise InputError(
                f"some dates have the day first ({place(day_first[0])}) and some the month "
                f"({place(month_first[0])}). Write them all one way."
            )
        if bool(day_first) != bool(month_first):
            return "dmy" if day_first else "mdy"
    if told := re.search(r"(dd|jj)\W?mm|mm\W?dd", column.name.lower()):
        return "dmy" if told[1] else "mdy"
    if agreed := _order_by_parts(table, column):
        return agreed
    monthly = len(own) > 12 or column.words & vocabulary.MONTH
    for order, first, month in (("dmy", 0, 1), ("mdy", 1, 0)):
        # First days of the month, and not twelve days of each January.
        if monthly and all(triple[first] == 1 for triple in own.values()):
            return order if len({triple[month] for triple in own.values()}) > 1 else "dmy"
    doubtful = [cell for cell, (a, b, _) in own.items() if a != b]
    if doubtful:
        raise refusal(f"the dates could be day-first or month-first ({place(doubtful[0])})")
    return "dmy"


def _triples(column: Column) -> dict[str, tuple[int, int, str]]:
    days = dict.fromkeys(map(without_clock, column.cells))
    doubtful = (without_footnote(cell) for cell in days if not re.search(r"\d{4}-\d\d?-", cell))
    found = [match for cell in doubtful for match in _THREE_NUMBERS.finditer(cell)]
    return {m[0]: (int(m[1]), int(m[2]), m[3]) for m in found}


def _order_by_parts(table: Table, column: Column) -> str | None:
    """The one order under which the dates agree with a column of month or week numbers."""
    for other in table.columns:
        if (unit := part_of_date(other)) not in ("month", "week"):
            continue
        pairs = [(column.at(row), other.at(row)) for row in range(min(len(table.lines), 1000))]
        orders = []
        for order in ("dmy", "mdy"):
            days = [(parse_span(a, Style(order)), int(b)) for a, b in pairs if a and b.isdecimal()]
            # Systems of weeks differ by one, also across New Year.
            if all(
                span.last.month == number
                if unit == "month"
                else (span.last.isocalendar().week - number) % 52 in (0, 1, 2, 50, 51)
                for span, number in days
                if span
            ):
                orders.append(order)
        if len(orders) == 1:
            return orders[0]
    return None


def refuse_swapped(table: Table, column: Column, spans: list[Span | None]) -> None:
    """A spreadsheet set to another country converts 10/01/2024 wrongly, and leaves 13/01/2024."""
    days = [span for span in spans if span and span.unit == "day"]
    typed = [span.last for span in days if span.spelling in SPELT_BY_FIRST_PART.values()]
    converted = [span for span in days if span.spelling not in SPELT_BY_FIRST_PART.values()]
    if not typed or min(d.day for d in typed) <= 12 or any(s.last.day > 12 for s in converted):
        return
    as_read = typed + [span.last for span in converted]
    swapped = typed + [s.last.replace(month=s.last.day, day=s.last.month) for s in converted]
    if max(swapped) - min(swapped) < 0.75 * (max(as_read) - min(as_read)):
        code = spans.index(max(converted, key=lambda span: abs(span.last - typed[0])))
        row = (column.codes == code).argmax()
        raise InputError(
            f"line {table.lines[row]}: {quoted(column.at(row))}: a spreadsheet seems to have "
            "swapped day and month wherever the day is 12 or less. Write all dates one way."
        )

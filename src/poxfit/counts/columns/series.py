"""The columns of series other than cases and deaths: admissions, beds, suspected cases."""

from poxfit.counts.columns.measures import Measure
from poxfit.counts.counts import STANDARD_SERIES
from poxfit.counts.dates.recognition import tells_time
from poxfit.counts.files.table import Table
from poxfit.counts.options import Columns, Observed
from poxfit.counts.parsing import vocabulary
from poxfit.counts.parsing.numbers import is_fractional, is_numeric
from poxfit.counts.parsing.vocabulary import words

_SYNONYMS = (
    vocabulary.DEATHS,
    vocabulary.CONFIRMED,
    vocabulary.PROBABLE,
    vocabulary.SUSPECTED,
    vocabulary.ADMISSIONS,
    vocabulary.ICU,
)
_IDLE = (
    vocabulary.CASES | vocabulary.NEW | vocabulary.RUNNING | vocabulary.TOTAL | vocabulary.AMOUNT
    | vocabulary.FILLER | vocabulary.REPORT | vocabulary.DISEASES.keys() | {"patients", "currently"}
)  # fmt: skip
_USUAL = ("admissions", "in_hospital")
_OF_LEVELS = vocabulary.IN_HOSPITAL | vocabulary.ICU | vocabulary.PRESENT
_OF_FLOWS = vocabulary.ADMISSIONS | vocabulary.NEW | vocabulary.DEATHS


def further_series(table: Table, columns: Columns, observed: Observed | None) -> Observed:
    """Those to look for: the user's, and the model's or else the usual ones and a counts.csv's."""
    stated = columns.series or {}
    names = [*([*_of_counts_csv(table), *_USUAL] if observed is None else observed), *stated]
    return {
        name: (observed or {}).get(name) or ("level" if _names_level(name) else "flow")
        for name in names
        if name not in STANDARD_SERIES and stated.get(name) != "none"
    }


def _of_counts_csv(table: Table) -> list[str]:
    if [column.name for column in table.columns[:4]] != ["start", "end", *STANDARD_SERIES]:
        return []
    further = [column for column in table.columns[4:] if not tells_time(column)]
    plain = all(
        column.name.isidentifier() and all(cell.isdecimal() for cell in column.sample)
        for column in further
    )
    others = vocabulary.CODE | vocabulary.DERIVED | vocabulary.RUNNING | {"population", "total"}
    once = len(table.columns[1].cells) == len(table.lines)
    return [column.name for column in further if plain and once and not column.words & others]


def _names_level(name: str) -> bool:
    return bool(words(name) & _OF_LEVELS) and not words(name) & _OF_FLOWS


def subject(name: str) -> frozenset[str]:
    """What a name counts, whatever its form or language: `Total casos sospechosos` is suspected."""
    found = words(name) - _IDLE
    if found & vocabulary.ADMISSIONS:
        found -= {"hospital", "to"}
    return frozenset(next((min(same) for same in _SYNONYMS if w in same), w) for w in found)


def measures_named(
    name: str, level: bool, table: Table, offered: list[Measure], place: str = ""
) -> list[Measure]:
    """The columns, or an indicator's rows, that bear a series' name: new counts, totals or both."""
    wanted = subject(name) | subject(place)
    if not subject(name):
        return [m for m in offered if m.name == name and not place]
    taken = {column for measure in offered for column in measure.columns}
    candidates = offered + [
        Measure.of(column)
        for column in table.columns
        if column not in taken and subject(column.name) == wanted and not tells_time(column)
        if is_numeric(column) or not column.sample
    ]
    found = [m for m in candidates if subject(m.name) == wanted]
    exact = [m for m in found if words(m.name) == words(f"{name} {place}")]
    found = [m for m in found if m in exact or m.indicator or not is_fractional(m.columns[0])]
    if level:
        return exact or [
            m for m in found if m.meaning.kind != "running" and "new" not in words(m.name)
        ]
    return exact + [m for m in found if m not in exact and (m.meaning.kind or not exact)]

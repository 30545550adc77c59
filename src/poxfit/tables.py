"""Result tables: their columns, and how they are read back from a file or from memory."""

import re
from pathlib import Path

import pandas as pd
from pandas.api.types import is_numeric_dtype

_NAMES = {
    *("analysis", "location", "scenario", "measures", "outcome", "output", "lever", "unit"),
    *("parameter", "x_parameter", "y_parameter", "note", "error", "alerts"),
    *("stratum", "level", "about"),
    *("record", "fitted_at", "quantity", "compared_with", "disqualified", "dominated_by"),
}
_QUOTED = re.compile("'[-=+@]")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d( 00:00:00)?$")
# Dates even when blank throughout. Any other column is one if it holds dates.
_DATES = {"start", "end", "date", "from", "to", "origin", "target_end_date", "reference_date"}


def read_table(path: Path) -> pd.DataFrame:
    """Names stay text, be they `NA` or `1`, and lose the quote that kept them from a formula."""
    text = dict.fromkeys(_NAMES, str)
    table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""])
    for column in _NAMES.intersection(table):
        if quoted := [it for it in table[column].unique() if _QUOTED.match(str(it))]:
            table[column] = table[column].replace({name: name[1:] for name in quoted})
    return typed(table)


def typed(table: pd.DataFrame) -> pd.DataFrame:
    """A copy with timestamps for dates, empty text for a missing name, NaN for other blanks."""
    table = table.reset_index(drop=True).infer_objects()
    for column, kind, known in zip(table, table.dtypes, table.count(), strict=True):
        if column in _NAMES:
            table[column] = table[column].fillna("") if known else ""
        elif not known and column not in _DATES:
            table[column] = float("nan")
        elif not known or (not is_numeric_dtype(kind) and _begins_with_date(table[column])):
            table[column] = pd.to_datetime(table[column], format="ISO8601").dt.as_unit("us")
    return table


def _begins_with_date(column: pd.Series) -> bool:
    return bool(_ISO_DATE.match(str(column[column.first_valid_index()])))


def interval_columns(*names: str) -> list[str]:
    """Each name, with those of its lower and upper ends."""
    return [f"{name}{end}" for name in names for end in ("", "_low", "_high")]


def days_in(periods: pd.DataFrame) -> pd.Series:
    """Each period's length, with both its `start` and its `end`."""
    return (periods["end"] - periods["start"]).dt.days + 1

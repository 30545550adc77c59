"""The periods in a DataFrame that a user hands in."""

from collections.abc import Iterable
from datetime import date

import numpy as np
import pandas as pd

from poxfit.errors import InputError


def periods_in(
    frame: pd.DataFrame, always: Iterable[str], further: Iterable[str]
) -> list[tuple[date | None, date, dict[str, float | None]]]:
    """Checked and in order of date, with the `further` series that the frame has."""
    if not isinstance(frame, pd.DataFrame) or not {"start", "end", "cases"} <= set(frame):
        raise InputError("counts: expected columns start, end and cases. Use poxfit.read_counts.")
    series = list(dict.fromkeys([*always, *(name for name in further if name in frame)]))
    try:
        table = frame.reindex(columns=["start", "end", *series])
        table.attrs = {}
        for column in ("start", "end"):
            table[column] = pd.to_datetime(table[column], format="ISO8601").dt.normalize()
        table = table.astype(dict.fromkeys(series, float))
    except (ValueError, TypeError) as error:
        raise InputError(f"counts: {error!s:.100}. Use poxfit.read_counts.") from None
    table = table.sort_values("end", ignore_index=True)
    numbers = table[series]
    faults = {
        "has no dates": table["end"].isna() | (table["start"].isna() & (table.index > 0)),
        "ends before it starts": table["end"] < table["start"],
        "overlaps the one before": table["start"] <= table["end"].shift(),
        "has a negative or infinite count": ((numbers < 0) | np.isinf(numbers)).any(axis=1),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(
                f"counts: period {rows.argmax() + 1} {fault}. Mend it, or use poxfit.read_counts."
            )
    if table.empty:
        raise InputError("counts: there are no periods. Check the file and the dates kept.")
    return [
        (
            None if pd.isna(start) else start.date(),
            end.date(),
            {n: None if pd.isna(v) else v for n, v in zip(series, numbers, strict=True)},
        )
        for start, end, *numbers in table.itertuples(index=False)
    ]

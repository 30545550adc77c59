from dataclasses import replace
from datetime import date

from poxfit.counts.counts import Counts, Period
from poxfit.history.changes import history_tables


def test_beds_are_not_revised_by_coming_for_each_day(snapshot):
    """As records hold them, counts do not say which series are levels."""
    first, second = date(2024, 1, 1), date(2024, 1, 2)
    whole = Counts((Period(first, second, {"cases": 7, "beds": 12}),))
    days = (
        Period(first, first, {"cases": 3, "beds": 11}),
        Period(second, second, {"cases": 3, "beds": 12}),
    )
    every = (whole, Counts(days), Counts(days, levels=("beds",)))
    fits = [replace(snapshot([1]), counts=counts) for counts in every]
    assert list(history_tables(fits)["revisions"]["series"]) == ["cases"]

"""The epidemic curve, and the axes of any chart."""

from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from poxfit.report.charts import colours
from poxfit.report.charts.curve import epidemic_curve
from poxfit.report.charts.ticks import date_ticks

RISING = [10, 14, 19, 27, 38, 52, 73, 101]


def bars(curve, colour):
    """The bottom and the top of each."""
    rings = [ring for mark in curve.marks if mark.colour == colour for ring in mark.pieces()]
    return [(min(y for _, y in ring), max(y for _, y in ring)) for ring in rings]


def test_bars_are_the_counts_and_the_forecast_follows_them(unfitted, weekly):
    results = unfitted(weekly(cases=RISING))
    curve = epidemic_curve(results, 100)
    assert bars(curve, colours.GREY) == [(0, count) for count in RISING]
    (line,) = (mark for mark in curve.marks if mark.colour == colours.BLUE)
    ends = [date.fromordinal(int(line.points[each][0])) for each in (0, -1)]
    assert ends == [date(2024, 2, 26), date(2024, 3, 25)]
    medians = results.rows("forecast", output_type_id=0.5)["value"]
    assert [y for _, y in line.points[::2]] == pytest.approx(list(medians), abs=0.5)


def test_what_is_still_to_be_reported_stands_on_its_count(unfitted, weekly):
    curve = epidemic_curve(unfitted(weekly(cases=[*RISING, 50]), reporting_delay="6 days"), 100)
    bottom, top = bars(curve, colours.ORANGE)[-1]
    assert bottom == 50 and top > 90
    assert ("not yet reported", colours.ORANGE) in curve.keys


def test_a_count_in_doubt_has_its_own_colour(unfitted, weekly):
    curve = epidemic_curve(unfitted(weekly(cases=[20, 22, 19, 21, 18, 20, 21, 1900])), 100)
    assert bars(curve, colours.RED) == [(0, 1900)]


def test_a_short_period_is_not_drawn_as_a_fall(unfitted, weekly):
    data = weekly(cases=[70] * 7 + [20])
    data.loc[7, "end"] -= pd.Timedelta(days=5)
    curve = epidemic_curve(unfitted(data), 100)
    assert curve.title == "Cases per week"
    assert {top for _, top in bars(curve, colours.GREY)} == {70}


@given(st.dates(date(1900, 1, 1), date(2100, 1, 1)), st.integers(1, 40_000))
def test_an_axis_has_a_few_dates_within_it_and_the_first_has_its_year(first, days):
    ticks = date_ticks(first.toordinal(), first.toordinal() + days)
    assert 2 <= len(ticks) <= 6
    assert all(0 <= at - first.toordinal() <= days for at, _ in ticks)
    assert ticks[0][1].endswith(str(date.fromordinal(ticks[0][0]).year))

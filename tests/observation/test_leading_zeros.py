from datetime import date

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import poxfit
from poxfit.counts.counts import Counts
from poxfit.inference.posing import outbreak_start

RISING = [6, 9, 15, 28, 50, 90, 140, 190]


def ending(cases, days=7):
    ends = pd.date_range(end="2024-06-30", periods=len(cases), freq=f"{days}D")
    return pd.DataFrame({"start": ends - pd.Timedelta(days=days - 1), "end": ends, "cases": cases})


@pytest.mark.slow
@pytest.mark.parametrize("model", ["mpox", "seir"])
def test_thirty_leading_zeros_do_not_move_r0(model):
    plain, padded = (poxfit.fit(ending([0] * n + RISING), model, 1e7).summary() for n in (0, 30))
    assert padded["r0"]["value"] == pytest.approx(plain["r0"]["value"], rel=1e-6)
    assert padded["start"] == plain["start"] == "2024-05-06"
    assert "leading_zeros" in padded["warning_codes"]


@pytest.mark.parametrize("keys", [{"start": "2024-04-08"}, {"estimate": ["beta"]}])
def test_time_0_stays_where_it_is_given_or_the_initial_state_is(keys):
    fit = poxfit.fit(ending([0] * 4 + RISING), "seir", 1e7, **keys)
    assert fit.summary()["start"] == "2024-04-08"


@given(st.integers(14, 200))
def test_the_first_weekly_report_in_a_daily_file_keeps_its_week(zeros):
    by_week = [0] * zeros + [40, *[0] * 6, 60]
    assert outbreak_start(Counts.from_frame(ending(by_week, 1))) == date(2024, 6, 17)
    by_day = [0] * zeros + [1, 0, 2, 3]
    assert outbreak_start(Counts.from_frame(ending(by_day, 1))) == date(2024, 6, 27)

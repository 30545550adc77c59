import numpy as np
import pandas as pd
import pytest

import poxfit
from poxfit.incidence.weekdays import weekday_pattern

DAYS = np.arange(70)
TREND = 40 * np.exp(0.02 * DAYS)
OPEN_ALL_WEEK = np.array([1.4, 1.2, 1.1, 1.1, 1.0, 0.7, 0.5])
CLOSED_AT_WEEKENDS = np.array([3.0, 1, 1, 1, 1, 0, 0])


def counts(factors, seed=1, k=50):
    mean = TREND * np.resize(factors, len(DAYS))
    return np.random.default_rng(seed).negative_binomial(k, k / (k + mean)).astype(float)


@pytest.mark.parametrize("factors", [OPEN_ALL_WEEK, CLOSED_AT_WEEKENDS])
def test_the_factors_are_found_whatever_day_the_counts_begin(factors):
    found = weekday_pattern(DAYS[3:], counts(factors)[3:])
    np.testing.assert_allclose(found.factors, factors, rtol=0.15, atol=0.01)


@pytest.mark.parametrize("k", [2, 50])
def test_noise_and_growth_are_seldom_taken_for_a_pattern(k):
    assert sum(bool(weekday_pattern(DAYS, counts([1], seed, k))) for seed in range(200)) <= 3


def test_weekends_without_rows_leave_the_other_days_their_pattern():
    kept = DAYS % 7 < 5
    found = weekday_pattern(DAYS[kept], counts(CLOSED_AT_WEEKENDS)[kept]).factors
    assert found[0] / found[1:5].mean() == pytest.approx(3, rel=0.15)


@pytest.mark.parametrize("days", [0, 6, 15])
def test_too_few_days_show_nothing(days):
    assert weekday_pattern(DAYS[:days], counts(OPEN_ALL_WEEK)[:days]) is None


@pytest.mark.slow
def test_closed_days_reach_the_bands_the_forecast_and_growth():
    """The counts end on a Saturday, at zero, in an outbreak that grows by 2% a day."""
    data = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=70)})
    data = data.assign(cases=counts(CLOSED_AT_WEEKENDS).astype(int))[:-1]
    analysis = poxfit.Analysis(data, model="seir", population=1e7)
    summary, fitted = analysis.summary(), analysis.table("fitted")
    assert "weekday_pattern" in summary["warning_codes"]
    assert any("% on Mondays" in each for each in summary["warnings"])
    assert set(fitted["role"]) == {"fitted"}
    assert summary["growth"]["low"] < 0.02 < summary["growth"]["high"]
    assert summary["growth"]["probability_above_0"] > 0.9
    assert fitted["count_high"][fitted["end"].dt.day_of_week >= 5].max() <= 2
    sunday, monday, tuesday, _ = analysis.table("forecast_series")["value"]
    assert sunday == 0
    assert monday / tuesday == pytest.approx(3, rel=0.1)
    assert tuesday == pytest.approx(data["cases"][-7:].mean(), rel=0.15)

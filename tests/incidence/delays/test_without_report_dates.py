"""Counts by onset, flagged, provisional or awaiting results, and a stated delay."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from poxfit.incidence.delays.completeness import completeness
from poxfit.incidence.incidence import Doubt
from poxfit.incidence.settings import IncidenceSettings

GROWING = np.round(20 * 1.2 ** np.arange(14))
LATE = np.round(GROWING * ([1] * 11 + [0.85, 0.55, 0.2])).tolist()


def by_end(counts, values):
    """For the last periods."""
    return dict(zip((p.end for p in counts.periods[-len(values) :]), values, strict=True))


@pytest.mark.parametrize("why", ["onsets", "flagged"])
def test_growth_is_seen_through_a_delay_that_nobody_gave(weeks, incidence_of, last_total, why):
    counts = weeks(LATE)
    flagged = tuple(period.end for period in counts.periods[-3:])
    marks = {"onsets": True} if why == "onsets" else {"unfinished": flagged}
    found = incidence_of(replace(counts, **marks))
    assert list(found.doubts) == [Doubt.DELAY_UNKNOWN]
    assert 7 * np.median(found.growth) == pytest.approx(np.log(1.2), abs=0.08)
    (low, value, high), final = last_total(found, 3), GROWING[-3:].sum()
    assert low < final < high
    assert abs(value - final) < (final - sum(LATE[-3:])) / 2
    assert why == "onsets" or found.first_open == 11


@pytest.mark.parametrize("last", [[1], [0.9, 0.7, 0.3]])
def test_the_allowance_for_a_delay_makes_no_rise_and_hides_no_steep_fall(weeks, incidence_of, last):
    def chance_of_growth(cases):
        cases[-len(last) :] *= last
        return np.mean(incidence_of(replace(weeks(cases.round()), onsets=True)).growth > 0)

    assert 0.2 < chance_of_growth(np.full(14, 100.0)) < 0.8
    assert chance_of_growth(4000 * 0.7 ** np.arange(14)) < 0.025


def test_onsets_cut_from_a_longer_file_are_final(weeks):
    counts = replace(weeks([50] * 30), onsets=True)
    cut = counts.between(None, counts.periods[10].end)
    assert not completeness(cut, IncidenceSettings()).unfinished.any()


@pytest.mark.parametrize("waited", [0, 5])
def test_a_stated_delay_gives_its_own_shares(weeks, waited):
    counts = weeks([50] * 12)
    counts = replace(counts, stood_on=counts.periods[-1].end + timedelta(waited))
    found = completeness(counts, IncidenceSettings(reporting_delay={"mean": 9, "sd": 6}))
    ages = waited + 7 * np.arange(3)[::-1, None] + np.linspace(0, 7, 200)
    true = stats.gamma(2.25, scale=4).cdf(ages).mean(axis=1)
    assert np.exp(found.log_share[-3:]) == pytest.approx(true, abs=0.03)


def test_provisional_counts_tell_nothing_and_never_fall(weeks, incidence_of, last_total):
    low, high = (
        incidence_of(weeks([100] * 12 + last), provisional="2 weeks")
        for last in ([20, 5], [110, 120])
    )
    assert np.median(low.growth) == pytest.approx(np.median(high.growth), abs=0.003)
    assert last_total(low)[1] == pytest.approx(100, rel=0.15)
    assert high.cases[:, :2].min(axis=0).tolist() == [110, 120]


def test_provisional_counts_that_have_surged_are_used(weeks, incidence_of):
    falling = np.round(400 * 0.8 ** np.arange(10)).tolist()
    found = incidence_of(weeks([*falling, 120, 200]), provisional="2 weeks")
    assert found.doubts[Doubt.DELAY_UNKNOWN].code.id == "surge_not_fitted"
    assert np.mean(found.growth > 0) > 0.5


def test_growth_that_goes_on_is_no_surge(weeks):
    found = completeness(weeks(GROWING), IncidenceSettings(provisional="3 weeks"))
    assert list(found.doubts) == [Doubt.UNFINISHED]


@pytest.mark.parametrize("negatives_per_case", [0, 3])
def test_rows_that_await_a_result_are_positive_as_often_as_the_others(
    weeks, incidence_of, last_total, negatives_per_case
):
    confirmed = np.round(GROWING * ([1] * 11 + [0.7, 0.3, 0]))
    counts = weeks(confirmed)
    pending = by_end(counts, (1 + negatives_per_case) * (GROWING - confirmed)[-3:])
    negative = by_end(counts, negatives_per_case * confirmed)
    found = incidence_of(replace(counts, pending=pending, negative=negative))
    assert list(found.doubts) == [Doubt.AWAITING_RESULTS]
    assert last_total(found)[1] == pytest.approx(GROWING[-1], rel=0.1)
    assert 7 * np.median(found.growth) == pytest.approx(np.log(1.2), abs=0.05)
    assert found.share[-3:] == pytest.approx([0.7, 0.3, 0], abs=0.06)


def test_rows_that_never_get_a_result_are_not_awaited(weeks):
    counts = weeks([70] * 14 + [35, 0])
    counts = replace(counts, pending=by_end(counts, [30] * 14 + [65, 100]))
    assert completeness(counts, IncidenceSettings()).awaited == pytest.approx([0] * 14 + [35, 70])


def test_a_backlog_of_tests_can_be_longer_than_a_month(weeks):
    counts = weeks([100] * 10 + [50] * 6)
    counts = replace(counts, pending=by_end(counts, [50] * 6))
    assert completeness(counts, IncidenceSettings()).awaited == pytest.approx([0] * 10 + [50] * 6)

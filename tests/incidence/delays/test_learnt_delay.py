"""Shares and nowcasts from report dates, against simulated cases whose delay is known."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from poxfit.counts.counts import Reports
from poxfit.incidence.delays.completeness import completeness
from poxfit.incidence.delays.gamma import Delay
from poxfit.incidence.delays.hazards import Hazards
from poxfit.incidence.delays.triangle import Triangle
from poxfit.incidence.incidence import Doubt
from poxfit.incidence.priors import with_defaults
from poxfit.incidence.settings import IncidenceSettings

DAYS = 56


def outbreak(seed, growth=0.03, level=40, delay=lambda event: 7.0, days=DAYS):
    rng = np.random.default_rng(seed)
    event = np.repeat(np.arange(days), rng.poisson(level * np.exp(growth * np.arange(-days, 0))))
    return event, (event + rng.random(len(event)) + rng.gamma(3, delay(event) / 3, len(event))) // 1


def shares(counts):
    return np.exp(completeness(counts, IncidenceSettings()).log_share)


def in_versions(weeks, final, versions, developed):
    """Weekly releases, in which a week's count is `developed[weeks since]` of its final one."""
    counts, entries = weeks(final), []
    ends, so_far = [period.end for period in counts.periods], np.zeros(len(final))
    for version in range(len(final) - versions, len(final)):
        for week in range(version + 1):
            count = round(final[week] * [*developed, 1][min(version - week, len(developed))])
            entries.append((ends[week], ends[version], count - so_far[week]))
            so_far[week] = count
    of_week, days, changes = zip(*entries, strict=True)
    reports = Reports(of_week, days, {"cases": changes}, ends[-1], versions=True)
    return replace(weeks(so_far.tolist()), reports=reports)


def test_the_jacobian_is_that_of_finite_differences(reported_by):
    triangle = Triangle.of(reported_by(*outbreak(1, days=15), 15), "cases")
    model = Hazards(triangle, Delay(7, 4), 1.0, with_defaults({}))
    x, step = np.random.default_rng(1).normal(size=(2, model.design.shape[1])) * [[0.2], [1e-6]]
    change = model.mean(x + step) - model.mean(x - step)
    assert model.jacobian(x) @ (2 * step) == pytest.approx(change, rel=1e-4, abs=1e-11)


@pytest.mark.parametrize("growth", [0.06, -0.03])
def test_truncation_does_not_shorten_the_delay(reported_by, growth):
    counts = reported_by(*outbreak(2, growth, 300, lambda event: 11.0), DAYS)
    found, ages = completeness(counts, IncidenceSettings()), np.array([3, 7, 14, 21])
    true = stats.gamma(3, scale=11 / 3)
    assert np.exp(found.log_share[-ages]) == pytest.approx(true.cdf(ages - 0.5), abs=0.06)
    said = found.doubts[Doubt.UNFINISHED].figures
    assert [said["median"], said["most"]] == pytest.approx(true.ppf([0.5, 0.9]), rel=0.15)


@pytest.mark.slow
def test_the_last_week_is_recovered_though_a_fifth_of_it_is_in(
    reported_by, incidence_of, last_total
):
    misses = []
    for event, report in map(outbreak, range(6)):
        low, value, high = last_total(incidence_of(reported_by(event, report, DAYS)), 7)
        final = (event >= DAYS - 7).sum()
        assert low < final < high < 4 * low
        misses.append(np.log(value / final))
    assert np.mean(np.abs(misses)) < 0.15


@pytest.mark.parametrize("factor", [0.5, 2])
def test_a_delay_that_changed_three_weeks_ago_is_followed(
    reported_by, incidence_of, last_total, factor
):
    event, report = outbreak(3, level=100, delay=lambda day: 6 * np.where(day > 34, factor, 1))
    found = incidence_of(reported_by(event, report, DAYS))
    low, value, high = last_total(found, 7)
    final = (event >= DAYS - 7).sum()
    assert low < final < high
    assert abs(np.log(value / final)) < np.log(final / found.reported[-7:].sum()) / 4


def test_a_week_cut_short_is_nowcast_for_the_days_that_it_has(
    reported_by, incidence_of, last_total
):
    event, report = outbreak(8, growth=0, level=200, delay=lambda event: 3.0, days=DAYS + 4)
    found = incidence_of(reported_by(event, report, DAYS + 4, length=7))
    assert last_total(found)[1] == pytest.approx(4 * 200, rel=0.12)


def test_a_delay_longer_than_the_outbreak_so_far_is_not_known(reported_by):
    counts = reported_by(*outbreak(7, delay=lambda event: 14.0, days=12), 12)
    assert list(completeness(counts, IncidenceSettings()).doubts) == [Doubt.DELAY_UNKNOWN]


def test_a_pause_in_reporting_is_no_fall_in_cases(reported_by, incidence_of, last_total):
    event, report = outbreak(4, growth=0)
    report[report >= DAYS - 5] = DAYS
    found = incidence_of(reported_by(event, report, DAYS))
    assert last_total(found, 7)[1] == pytest.approx(280, rel=0.2)


@pytest.mark.parametrize("every", [1, 2, 3])
@pytest.mark.parametrize("silence", [9, 14])
def test_nothing_is_outstanding_after_a_silence_longer_than_any_delay(reported_by, every, silence):
    event = np.arange(0, 42, every)
    report = event + np.arange(len(event)) % 6
    counts = reported_by(event, report, report.max() + 1 + silence)
    assert (shares(counts) == 1).all()


def test_cases_that_will_be_taken_back_lower_the_nowcast(reported_by, incidence_of, last_total):
    event, _ = outbreak(5, growth=0)
    false = event[np.random.default_rng(5).random(len(event)) < 0.3]
    change = np.append(np.ones(len(event)), -np.ones(len(false)))
    counts = reported_by(np.append(event, false), np.append(event, false + 10), DAYS, change)
    found = incidence_of(counts)
    low, _, high = last_total(found, 7)
    final = (event >= DAYS - 7).sum() - (false >= DAYS - 7).sum()
    assert low < final < high < found.reported[-7:].sum()


def test_counts_that_are_never_revised_are_final(reported_by, weeks):
    event, _ = outbreak(6)
    for counts in (reported_by(event, event, DAYS), in_versions(weeks, [100] * 12, 4, [])):
        found = completeness(counts, IncidenceSettings())
        assert not found.unfinished.any() and not found.doubts


@pytest.mark.parametrize("level", [60, 6000])
def test_a_few_weekly_versions_give_the_development_factors(weeks, incidence_of, level):
    final = np.round(level * 1.2 ** np.arange(12))
    found = incidence_of(in_versions(weeks, final, 4, [0.4, 0.8]))
    nowcast = np.median(found.cases[:, : found.past - found.first_open], axis=0)
    assert nowcast[-2:] == pytest.approx(final[-2:], rel=0.08)


@pytest.mark.parametrize("versions", [1, 2])
def test_the_first_releases_of_a_level_outbreak_are_nowcast_as_level(
    weeks, incidence_of, last_total, versions
):
    found = incidence_of(in_versions(weeks, [500] * 14, versions, [0.2, 0.65, 0.9]))
    assert list(found.doubts) == [Doubt.DELAY_UNKNOWN]
    assert last_total(found, 3)[1] == pytest.approx(1500, rel=0.2)
    assert 0.2 < np.mean(found.growth > 0) < 0.8


def test_a_release_that_clears_old_cases_has_not_caught_up_with_new_ones(weeks):
    counts = in_versions(weeks, [500] * 12, 4, [0.2, 0.7, 0.9, 0.95])
    reports = counts.reports
    cleared = [
        change + 80 * (day == reports.until and 21 <= (day - end).days <= 35)
        for end, day, change in zip(
            reports.ends, reports.days, reports.changes["cases"], strict=True
        )
    ]
    counts = replace(counts, reports=replace(reports, changes={"cases": tuple(cleared)}))
    assert shares(counts)[-1] == pytest.approx(0.2, abs=0.06)


def test_the_days_since_the_last_version_do_not_complete_it(weeks):
    counts = in_versions(weeks, [4] * 12, 6, [0.5])
    later = counts.as_of(counts.reports.until + timedelta(days=13))
    assert shares(later) == pytest.approx(shares(counts))
    assert shares(counts)[-1] < 0.7


@pytest.mark.slow
@given(
    st.lists(st.tuples(st.integers(0, 39), st.integers(0, 50), st.integers(-2, 300)), max_size=40),
    st.sampled_from([1, 7, 30]),
)
def test_any_reports_give_finite_shares(reported_by, rows, length):
    event, delay, change = np.array([(0, 0, 1), *rows]).T
    counts = reported_by(event, event + delay, 40, change.astype(float), length)
    found = completeness(counts, IncidenceSettings())
    assert np.isfinite(found.draws).all()
    assert found.can_fall or (found.draws <= 0).all()

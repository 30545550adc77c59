from dataclasses import replace

import numpy as np
import pytest
import scoringrules

from poxfit.counts.counts import Counts, Period
from poxfit.durations import DAY
from poxfit.history.changes import alerts, describe, forecast_scores, revisions
from poxfit.notices import sentence, sentences
from poxfit.notices.history import HistoryCode


def kinds(*fits):
    return {alert.kind: sentence(alert.notice) for alert in alerts(fits[:-1], fits[-1])}


@pytest.mark.parametrize(
    ("course", "kind"),
    [
        ("shrinking growing", "rt_crossed_1"),
        ("probably_growing no_clear_trend probably_shrinking", "rt_crossed_1"),
        ("shrinking cannot_tell growing", "rt_crossed_1"),
        ("growing no_clear_trend", "verdict_changed"),
        ("no_clear_trend probably_growing", "verdict_changed"),
        ("probably_growing growing", None),
        ("growing cannot_tell", None),
        ("growing cannot_tell growing", None),
        ("cannot_tell shrinking", None),
        ("growing", None),
    ],
)
def test_an_alert_fires_when_the_direction_that_is_called_changes(snapshot, course, kind):
    fits = (snapshot([5, 9], verdict=verdict) for verdict in course.split())
    assert list(kinds(*fits)) == ([kind] if kind else [])


def test_rt_that_crosses_one_under_the_same_verdict_is_no_alert(snapshot):
    assert not kinds(*(snapshot([5, 9], rt, "no_clear_trend") for rt in (1.03, 0.97)))


@pytest.mark.parametrize(
    ("cases", "settings", "causes"),
    [
        ([5, 9, 100], {}, [HistoryCode.NEW_COUNTS]),
        ([5, 12], {}, [HistoryCode.REVISED_COUNTS]),
        ([5, 9], {"preset": "b"}, [HistoryCode.OTHER_SETTINGS]),
        ([5, 12, 100], {}, [HistoryCode.NEW_COUNTS, HistoryCode.REVISED_COUNTS]),
    ],
)
def test_a_change_of_verdict_says_what_else_changed(snapshot, cases, settings, causes):
    (alert,) = alerts([snapshot([5, 9], verdict="shrinking")], snapshot(cases, **settings))
    assert [each.code for each in alert.notice.figures["causes"]] == causes


@pytest.mark.parametrize(("count", "outside"), [(80, True), (81, False), (119, False), (120, True)])
def test_a_count_alerts_outside_the_95_percent_range(snapshot, count, outside):
    assert ("outside_forecast" in kinds(snapshot([5, 9]), snapshot([5, 9, count]))) == outside


def test_a_surprise_alerts_once(snapshot):
    fits = [snapshot([5, 9]), snapshot([5, 9, 300], expects=300), snapshot([5, 9, 300, 305])]
    assert not kinds(*fits)


def test_a_provisional_count_is_judged_only_once_it_has_settled(snapshot):
    series = ([5, 9], [5, 9, 3], [5, 9, 200, 3])
    fits = [snapshot(cases, provisional_days=7) for cases in series]
    assert not kinds(*fits[:2])
    assert "200 cases in that ending 2022-05-22, above" in kinds(*fits)["outside_forecast"]


def test_past_forecasts_score_as_scoringrules_does(snapshot):
    before = snapshot([5, 9])
    first, second = forecast_scores([before], snapshot([5, 9, 104, None, 150]))
    assert (first["horizon"], first["covered_50"], second["horizon"]) == (1, True, 3)
    levels, values = np.array(list(before.forecasts[0].quantiles.items())).T
    pinball = [
        scoringrules.quantile_score(150.0, v, q) for q, v in zip(levels, values, strict=True)
    ]
    assert second["wis"] == pytest.approx(2 * np.mean(pinball))


def test_periods_of_another_length_are_compared_only_where_they_fit_exactly(snapshot):
    before = snapshot([7, 9])
    monday = before.counts.periods[0].start
    days = [Period(monday + i * DAY, monday + i * DAY, {"cases": 2}) for i in range(24)]
    daily = replace(before, counts=Counts(tuple(days)))
    assert [(row["before"], row["after"]) for row in revisions(before, daily)] == [(7, 14), (9, 14)]
    assert [row["observed"] for row in forecast_scores([before], daily)] == [14]


def test_the_changes_name_new_counts_revisions_and_rt(snapshot):
    assert sentences(describe([snapshot([5, 9], 0.8)], snapshot([5, 12, 20], None))) == [
        "The answer is the same as last time: growing.",
        "Since the fit of 2022-07-01, the counts end on 2022-05-22 instead of 2022-05-15, and the "
        "total went from 14 to 37 cases.",
        "1 earlier period was revised, most of all that ending 2022-05-15: from 9 to 12 cases.",
        "R0 is still 2.00 (1.00 to 3.00).",
        "Rt went from 0.80 (0.70 to 0.90) to unknown (too few cases).",
    ]


def test_a_week_without_cases_does_not_say_that_the_total_changed(snapshot):
    said = " ".join(sentences(describe([snapshot([5, 9])], snapshot([5, 9, 0]))))
    assert "the total is still 14 cases" in said and "went from 14" not in said

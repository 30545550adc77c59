from dataclasses import replace

import numpy as np
import pytest
import scoringrules

from poxfit.counts.counts import Counts, Period
from poxfit.durations import DAY
from poxfit.history.changes import alerts, describe
from poxfit.history.tables import forecast_scores, revisions
from poxfit.notices import sentence, sentences


def kinds(*fits):
    return {alert.kind: sentence(alert.notice) for alert in alerts(fits[:-1], fits[-1])}


@pytest.mark.parametrize(
    ("course", "words"),
    [
        ([0.8, 1.3], "rose above 1: 1.30 (1.20 to 1.40)"),
        ([1.3, 0.95], "Its interval still includes 1."),
        ([1.3, 0.999], "fell below 1: 0.9990"),
        ([0.8, None, 1.3], "rose above"),
        ([0.8, 1.3, 1.4], None),
        ([1.3, None], None),
        ([None, 1.3], None),
        ([1.3], None),
    ],
)
def test_rt_alerts_only_when_a_known_value_crosses_one(snapshot, course, words):
    message = kinds(*(snapshot([5, 9], rt) for rt in course)).get("rt_crossed_1")
    assert words in message if words else message is None


def test_a_crossing_says_when_the_settings_changed_too(snapshot):
    found = kinds(snapshot([5, 9], 0.8, preset="a"), snapshot([5, 9], 1.3, preset="b"))
    assert "change of `preset`" in found["rt_crossed_1"]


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
        "Since the fit of 2022-07-01, the counts end on 2022-05-22 instead of 2022-05-15, and the "
        "total went from 14 to 37 cases.",
        "1 earlier period was revised, most of all that ending 2022-05-15: from 9 to 12 cases.",
        "R0 is still 2.00 (1.00 to 3.00).",
        "Rt went from 0.80 (0.70 to 0.90) to unknown (too few cases).",
    ]

from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, signal, stats

import poxfit
from poxfit.errors import InputError
from poxfit.model.draws import Draws
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.observation import convolution
from poxfit.observation.model import ObservationModel

RATE, FINE = 0.08, 0.005
T0, T1 = np.array([0.0, 7, 14, 30, 119]), np.array([7.0, 14, 15, 37, 126])


def growing(series, unit="day", start=None):
    """Events come at 10 exp(RATE t) a day."""
    days = {"day": 1, "week": 7}[unit]
    keys = {
        "time_unit": unit,
        "compartments": {"X": 10 / RATE},
        "parameters": {"wait": 3, "share": {"value": 0.2, "varies": True}},
        "flows": {"event": {"to": "X", "rate": f"{RATE * days} * X"}},
        "observe": {"cases": "event", "other": series},
    }
    return poxfit.load_model(keys, start=start)


def expected(model, courses=None, **values):
    count = max(map(np.size, values.values()), default=1)
    values = {name: np.broadcast_to(v, count) for name, v in model.values(values).items()}
    observation, draws = ObservationModel(model), Draws(values, courses or {})
    t0, t1 = T0 / model.days, T1 / model.days
    return observation.expected("other", observation.solve(draws, t0, t1), draws, t0, t1)


def gamma(mean, sd):
    return stats.gamma((mean / sd) ** 2, scale=sd**2 / mean)


def so_far(weights):
    """The events convolved with a function of their age, at each fine step."""
    middles = np.arange(FINE / 2, 130, FINE)
    total = signal.fftconvolve(10 * np.exp(RATE * middles) * FINE, weights(middles))
    return lambda t: np.interp(t, middles + FINE / 2, total[: len(middles)], left=0)


@pytest.mark.parametrize("unit", ["day", "week"])
@pytest.mark.parametrize(("mean", "sd"), [(3, 2), (14, 10), (0.5, 0.5), (6, 0.1)])
def test_a_delay_is_a_convolution_with_a_gamma_in_days(unit, mean, sd):
    model = growing({"flow": "event", "detection": 0.4, "delay": {"mean": mean, "sd": sd}}, unit)
    reported = so_far(gamma(mean, sd).cdf)
    np.testing.assert_allclose(expected(model)[0], 0.4 * (reported(T1) - reported(T0)), rtol=0.02)
    assert expected(model)[0, -1] == pytest.approx(0.4 * (reported(126) - reported(119)), 0.002)


def test_each_draw_has_its_own_delay():
    found = expected(growing({"flow": "event", "delay": "wait"}), wait=np.array([9.0, 2, 9]))
    for row, mean in zip(found, (9, 2, 9), strict=True):
        reported = so_far(gamma(mean, mean / 2).cdf)
        np.testing.assert_allclose(row, reported(T1) - reported(T0), rtol=0.01)


def test_a_stay_counts_those_who_have_come_and_not_left():
    found = expected(growing({"flow": "event", "stay": {"mean": 7, "sd": 5}}))[0]
    np.testing.assert_allclose(found, so_far(gamma(7, 5).sf)(T1), rtol=0.003)


def test_a_stay_follows_its_delay():
    # Gammas of one scale add up to a gamma.
    series = {"flow": "event", "delay": {"mean": 4, "sd": 2}, "stay": {"mean": 9, "sd": 3}}
    there = so_far(lambda age: stats.gamma(4).cdf(age) - stats.gamma(13).cdf(age))
    np.testing.assert_allclose(expected(growing(series))[0], there(T1), rtol=0.01)


def test_a_level_with_a_delay_is_an_earlier_level():
    found = expected(growing({"level": "X", "delay": {"mean": 10, "sd": 0}}))[0]
    np.testing.assert_allclose(found, 10 / RATE * np.exp(RATE * (T1 - 10).clip(0)), rtol=0.002)


@pytest.mark.parametrize("when", ["10", "2024-01-11"])
def test_detection_steps_inside_a_period(when):
    series = {"flow": "event", "detection": f"0.2 + 0.6 * step({when})"}
    wanted = [
        integrate.quad(lambda t: (0.2 + 0.6 * (t > 10)) * 10 * np.exp(RATE * t), *ends, points=[10])
        for ends in zip(T0, T1, strict=True)
    ]
    found = expected(growing(series, start=date(2024, 1, 1)))[0]
    np.testing.assert_allclose(found, [each[0] for each in wanted], rtol=1e-5)


def test_detection_follows_a_parameter_that_varies():
    course = {"share": PiecewiseLinear(np.array([20.0, 25]), np.array([[0.2, 0.9]]))}
    found = expected(growing({"flow": "event", "detection": "share"}), course)[0]
    events = 10 / RATE * (np.exp(RATE * T1) - np.exp(RATE * T0))
    np.testing.assert_allclose(found, events * [0.2, 0.2, 0.2, 0.9, 0.9], rtol=1e-5)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(0, 30), st.floats(0, 1.5), st.sampled_from([1500, 5000]))
def test_a_delay_loses_nobody_and_a_stay_keeps_its_mean(mean, spread, last_day):
    days, wait = convolution.grid(last_day), (np.array(mean), np.array(mean * spread))
    assert convolution.arriving(*wait, days).sum() == pytest.approx(1)
    assert convolution.remaining(*wait, days).sum() * days[1] == pytest.approx(mean, abs=0.002)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"flow": "event", "delay": -1}, "observe.other.delay: give a number of days"),
        ({"flow": "event", "delay": "wiat"}, "'wiat' is not a parameter.*wait"),
        ({"flow": "event", "delay": {"sd": 2}}, "mean"),
        ({"level": "X", "stay": 3}, "observe.other.stay: it follows a `flow`"),
    ],
)
def test_a_faulty_delay_is_refused_by_its_place(series, message):
    with pytest.raises(InputError, match=message):
        growing(series)

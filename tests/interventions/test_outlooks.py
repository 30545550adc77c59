"""Each outlook against closed forms, for models of several kinds."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import poxfit
from poxfit.interventions.baseline import Baseline
from poxfit.interventions.capacity import need_against_capacity
from poxfit.interventions.intervention import interventions_of
from poxfit.interventions.outlooks import Future
from poxfit.interventions.projection import Simulation
from poxfit.model.analysis.reproduction import effective_reproduction
from poxfit.notices.scenarios import ScenarioCode
from poxfit.observation.imported import IMPORTED_RATE, with_imported_cases

END, WEEKS = date(2024, 1, 28), np.arange(26)
SEIR = poxfit.load_model("seir")
EDGES = np.arange(0, 28 + 26 * 7 + 1, 7.0)


def sir(infection="beta * I", **keys):
    """Rt is 2 today, about 100 fall ill in a week, and nobody runs short of susceptibles."""
    model = {
        "compartments": {"S": 1e12, "I": 4, "R": 0},
        "infected": ["I"],
        "parameters": {"beta": 0.2, "gamma": 0.1, "masks": 0.5, "k": 2},
        "flows": {
            "infection": {"from": "S", "to": "I", "rate": infection, "new_infection": True},
            "recovery": {"from": "I", "to": "R", "rate": "gamma * I"},
        },
        "observe": {"cases": "infection"},
    }
    return poxfit.load_model(model | keys)


def rt(future, days):
    run = Simulation.of(future.model, future.draws, np.array(days, float))
    return effective_reproduction(run.solution, run.draws.values, run.draws.courses)


@pytest.mark.parametrize("infection", ["beta * I", "(beta / 2 + k * (1 - masks) / 10) * I"])
def test_if_spread_slows_rt_goes_half_way_in_ten_days_and_settles(fit_of, infection):
    fit = fit_of(sir(infection), draws={"I": np.full(40, 4)})
    found = rt(Future.of(fit, "slows"), [20, 28, 38, 328])
    assert found[0] == pytest.approx([2, 2, np.sqrt(2 * 0.8), 0.8], rel=1e-3)
    assert (found[:, -1].min(), found[:, -1].max()) == pytest.approx((0.6, 1), abs=0.02)


def test_slowing_never_raises_transmission(fit_of):
    assert rt(Future.of(fit_of(sir(), {"beta": 0.05}), "slows"), [128]) == pytest.approx(0.5)


@pytest.mark.parametrize("growth", [-0.1, 0, 0.15])
def test_following_steady_growth_takes_the_rt_that_gives_it(fit_of, forecast_of, growth):
    future = Future.of(fit_of(sir()), "mix", forecast_of(100 * np.exp(growth * WEEKS)))
    expected = [2, 1 + growth / 0.7, 1 + growth / 0.7]
    assert rt(future, [27, 90, 400])[1] == pytest.approx(expected, rel=0.02)


KINDS = {
    "no parameter for transmission alone": (sir("k * gamma * I"), {}),
    "only spillover": (sir("beta * 60"), {}),
    "in steps": (sir(discrete=True), {}),
    "in months": (sir(time_unit="month"), {"beta": 6, "gamma": 3}),
    "reported late": (sir(observe={"cases": {"flow": "infection", "delay": 5}}), {"I": 7}),
    "by age": (
        poxfit.load_model("seir", strata={"age": {"levels": {"young": 0.4, "old": 0.6}}}),
        {"I": 30, "population": 1e8},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_any_models_equations_follow_each_path(fit_of, forecast_of, kind):
    model, values = KINDS[kind]
    turns = 100 * np.exp(np.outer([0.05, 0.15, 0.3], WEEKS) - WEEKS**2 / 100)
    fit = fit_of(model, values, {"I": model.values(values)["I"] * np.array([1.1, 0.9, 1])})
    baseline = Baseline.of(Future.of(fit, "mix", forecast_of(turns)), EDGES)
    assert np.diff(baseline.outcomes["cases"])[1:, 4:] == pytest.approx(turns)
    equations = np.diff(baseline.mean["cases"])[1:, 4:]
    assert equations[:, :4].sum(axis=1) == pytest.approx(turns[:, :4].sum(axis=1), rel=0.15)
    assert equations[:, 2:] == pytest.approx(turns[:, 2:], rel=0.15)
    parts = [path for name, path in baseline.outcomes.items() if name.startswith("cases_")]
    assert not parts or sum(parts) == pytest.approx(baseline.outcomes["cases"])


@pytest.mark.parametrize("days", [1, 7, 28])
def test_the_baseline_is_the_forecast_whatever_the_fit_says(fit_of, forecast_of, impact, days):
    rng = np.random.default_rng(1)
    paths = rng.poisson(rng.lognormal(np.log(5 * days), 0.8, (2000, 1)), (2000, 196 // days))
    fit = fit_of(sir(), draws={"I": np.linspace(1, 900, 101)})
    result = impact(fit, {}, END + timedelta(weeks=4), "mix", 1, forecast_of(paths, days=days))
    expected = np.quantile(paths[:, : 28 // days].sum(axis=1), [0.5, 0.025, 0.975])
    assert [*result.to_come_soon.model_dump().values()] == pytest.approx(expected, rel=0.03)
    curves = result.tables["scenario_curves"].query("outcome == 'cases' and measure == 'total'")
    assert curves["value"].iloc[-1] - curves["value"].iloc[-5] == pytest.approx(expected[0], 0.03)
    assert result.follows_forecast and result.has(ScenarioCode.FOLLOWS_FORECAST)


def test_a_cut_averts_of_a_level_forecast_what_the_closed_form_gives(
    fit_of, forecast_of, scenarios_of, impact
):
    """At Rt = 1, a cut by c leaves (1 - c) exp(-c gamma t) of the infections."""
    fit, level = fit_of(sir(), {"I": 100 / 0.7 / np.exp(2.8)}), forecast_of(np.full(26, 100))
    cut = scenarios_of(cut={"scale": {"beta": 0.7}})
    (found,) = impact(fit, cut, END + timedelta(weeks=26), "mix", 1, level).weighed

    def share(c, since=0):
        return (56 - since - (1 - c) * -np.expm1(-0.1 * c * (56 - since)) / (0.1 * c)) / 56

    shares = [each.share_soon.value for each in (found, found.half, found.twice, found.later)]
    assert shares == pytest.approx([share(0.3), share(0.15), share(0.6), share(0.3, 28)], abs=2e-3)
    assert found.averted_soon.value == pytest.approx(800 * share(0.3), rel=3e-3)


def test_beds_follow_the_forecast(fit_of, forecast_of):
    ward = {"flow": "infection", "stay": {"mean": 7, "sd": 3}}
    fit = fit_of(sir(observe={"cases": "infection", "beds": ward}), draws={"I": np.full(50, 40)})
    level = forecast_of(np.full(26, 900))
    result = need_against_capacity(fit, {"beds": 1}, {}, END + timedelta(weeks=8), "mix", 1, level)
    assert result.tables["capacity_curves"]["value"][21:].mean() == pytest.approx(900, rel=0.03)


def test_stray_cases_do_not_bring_an_ended_outbreak_back(fit_of, forecast_of):
    future = Future.of(fit_of(sir(), {"beta": 0.02}), "mix", forecast_of(np.full(26, 0.05)))
    assert rt(future, [30, 60, 200]) == pytest.approx(0.2)


@given(st.floats(1, 1e4), st.floats(-0.4, 0.4), st.floats(0, 1), st.integers(0, 99))
def test_a_cut_averts_some_of_any_path_and_never_more_than_it_has(
    fit_of, forecast_of, scenarios_of, size, growth, cut, seed
):
    """Also of paths that die out, or that outgrow the model's million people."""
    rng = np.random.default_rng(seed)
    path = rng.poisson(size * np.exp(growth * WEEKS + rng.normal(0, 0.2, 26).cumsum()))
    fit = fit_of(SEIR, {"I": size})
    baseline = Baseline.of(Future.of(fit, "mix", forecast_of(path)), EDGES)
    (measure,) = interventions_of(fit, scenarios_of(x={"levers": {"fewer_contacts": cut}})).values()
    averted = baseline.effect(measure).averted["cases"][1, 5:]
    assert (averted <= path.cumsum() * (1 + 1e-6)).all() and (averted[:8] >= -1e-3).all()


def test_imported_cases_keep_their_share_and_do_not_raise_local_spread(fit_of, forecast_of):
    """At Rt = 0.4 and 5% growth a week, imports are 1 - 0.04 / (0.1 + 0.05 / 7) of the cases."""
    growth, rate = 0.05 / 7, 100 / 7 * (1 - 0.04 / (0.1 + 0.05 / 7))
    values = {"beta": 0.04, "I": rate / 0.06, IMPORTED_RATE: rate}
    fit = fit_of(with_imported_cases(sir()), values, shapes={IMPORTED_RATE: ([0, 28], [1, 1])})
    future = Future.of(fit, "mix", forecast_of(100 * np.exp(7 * growth * WEEKS)))
    assert rt(future, [60, 150]) == pytest.approx(0.4, abs=0.04)

"""Against the linear birth-and-death process (Kendall 1948), and against stochastic runs."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import poxfit
from poxfit.interventions import baseline
from poxfit.interventions.stochastic.branching import carriers, chance_ended
from poxfit.interventions.stochastic.end_of_outbreak import (
    case_free_time,
    chance_over,
    no_chain_left,
)
from poxfit.notices.scenarios import ScenarioCode

END = date(2024, 1, 28)
MPOX = poxfit.load_model("mpox")


def sir(**keys):
    """Nothing happens until the data end, so `I` is then as it was given."""
    flows = {
        "infection": {"from": "S", "to": "I", "rate": "step(28) * (b * I + imports) * S / 1e9"},
        "recovery": {"from": "I", "to": "R", "rate": "step(28) * d * I"},
    }
    flows["infection"]["new_infection"] = True
    model = {"compartments": {"S": 1e9, "I": 3, "R": 0}, "infected": ["I"], "flows": flows}
    model |= {"parameters": {"b": 0.15, "d": 0.1, "imports": 0}, "observe": {"cases": "infection"}}
    return poxfit.load_model(model | keys)


def extinct(b, d, t):
    growth = np.exp((b - d) * t)
    return d * (growth - 1) / (b * growth - d)


def ended(result):
    return result.tables["scenario_summary"].set_index("scenario")["chance_ended"]


def test_the_chance_of_ending_is_kendalls_with_and_without_a_measure(fit_of, scenarios_of, impact):
    scenarios, horizon = scenarios_of(x={"scale": {"b": 0.4}}), END + timedelta(days=60)
    found = ended(impact(fit_of(sir()), scenarios, horizon))
    expected = [extinct(b, 0.1, 60) ** 3 for b in (0.15, 0.06)]
    assert list(found) == pytest.approx(expected, abs=1e-3)


def test_imports_keep_chains_going_as_with_immigration(fit_of, impact):
    fit = fit_of(sir(), {"b": 0.05, "imports": 0.08})
    found = ended(impact(fit, {}, END + timedelta(days=400)))
    assert found["baseline"] == pytest.approx((1 - 0.05 / 0.1) ** (0.08 / 0.05), abs=1e-3)


def test_a_discrete_model_ends_as_a_galton_watson_process(fit_of, impact):
    fit = fit_of(sir(discrete=True), {"b": 1.05, "d": 1, "I": 2})
    found = ended(impact(fit, {}, END + timedelta(days=150)))
    assert found["baseline"] == pytest.approx(
        brentq(lambda q: np.exp(1.05 * (q - 1)) - q, 0, 0.999) ** 2, abs=2e-3
    )


@pytest.mark.slow
def test_the_chance_of_ending_in_mpox_is_that_of_its_stochastic_runs(fit_of, runs, monkeypatch):
    monkeypatch.setattr(baseline, "RUNS", 4000)
    fit, edges = fit_of(MPOX, {"beta": 0.32, "I": 3, "spillover": 0.3}), np.arange(0, 85.0, 7)
    run = runs(fit, {}, 84)[0]
    sampled = baseline.stochastic_runs(run, 28, seed=1)[0].solution
    assert carriers(MPOX) == ("E", "P", "I")
    simulated = np.mean((sampled.state("E") + sampled.state("P") + sampled.state("I"))[1:, -1] == 0)
    assert 0.2 < simulated < 0.8
    assert chance_ended(run, 28, edges) == pytest.approx(simulated, abs=0.025)


@pytest.mark.slow
def test_with_few_infected_the_intervals_include_chance(fit_of, scenarios_of, monkeypatch, impact):
    monkeypatch.setattr(baseline, "RUNS", 4000)
    scenarios = scenarios_of(stop={"scale": {"b": 0}}, idle={})
    result = impact(fit_of(sir(), {"b": 0.05}), scenarios, END + timedelta(300), seed=1)
    # The total progeny of three people, each with a geometric number of offspring.
    rng, totals, active = np.random.default_rng(1), 0, np.full(200_000, 3)
    while active.any():
        active = np.where(active > 0, rng.negative_binomial(np.maximum(active, 1), 2 / 3), 0)
        totals = totals + active
    rows = result.tables["scenarios"].query("outcome == 'cases'").set_index("scenario")
    expected = np.quantile(totals, [0.5, 0.025, 0.975])
    for column in ("baseline", "averted"):
        found = rows.loc["stop", [column, f"{column}_low", f"{column}_high"]]
        assert list(found) == pytest.approx(expected, rel=0.12, abs=1e-6)
    assert not rows.loc["idle"].filter(like="averted").any()
    assert result.has(ScenarioCode.CHANCE_INCLUDED)


def test_with_many_infected_chance_is_left_out(fit_of, scenarios_of, impact):
    fit, scenarios = fit_of(sir(), {"I": 500}), scenarios_of(x={"scale": {"b": 0}})
    result = impact(fit, scenarios, END + timedelta(30), seed=1)
    row = result.tables["scenarios"].iloc[0]
    assert row["baseline_low"] == row["baseline_high"] == pytest.approx(1500 * np.expm1(1.5), 1e-4)


@pytest.mark.parametrize("detection", [1, 0.5, 0.1])
def test_the_chance_that_it_is_over_solves_the_riccati_equation(detection):
    b, d, days, others = 0.12, 0.1, 21, 1.5
    # q' = b (1 - detection) q² - (b + d) q + d: from 0 for "ended unseen", from 1 for "unseen".
    a = max(b * (1 - detection), 1e-9)
    high, low = sorted(np.roots([a, -(b + d), d]), reverse=True)

    def q(start):
        ratio = (start - low) / (start - high) * np.exp(-a * (high - low) * days)
        return (low - ratio * high) / (1 - ratio)

    model = sir()
    point = model.values({"b": b, "I": others}) | {"t": 30.0}
    point = {name: np.array([value]) for name, value in point.items()}
    expected = q(0) / q(1) * np.exp(-others * (q(1) - q(0)))
    assert no_chain_left(model, point, np.array([detection]), days) == pytest.approx(expected, 2e-3)


def test_the_chance_that_it_is_over_rises_up_to_the_earliest_end(fit_of, forecast_of):
    """With nobody else ill and no spread, the last case must only have recovered."""
    flows = {
        "infection": {"from": "S", "to": "I", "rate": "b * I * S / 1e9", "new_infection": True},
        "recovery": {"from": "I", "to": "R", "rate": "d * I"},
    }
    fit, silent = fit_of(sir(flows=flows), {"b": 0, "I": 0}), forecast_of([0], [3, 1, 0, 0])
    found = chance_over(fit, silent, END + timedelta(days=28))
    assert (found.last_case, found.until) == (END - timedelta(days=14), END)
    expected = 1 - np.exp(-0.1 * np.array([14, 42]))
    assert [found.chance, found.chance_at_earliest_end] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("closing", "status", "weeks"),
    [
        ([0, 0, 0], ["final"] * 3, 3),
        ([0, 0, 0], ["final", "final", "unfinished"], 2),
        ([0, 0, 0], ["unknown"] * 3, None),
        ([0, 0, 1], ["final", "final", "unfinished"], None),
        ([0, 0, np.nan], ["final", "final", "unknown"], None),
        ([1, 1, 0], ["final"] * 3, None),
    ],
)
def test_only_weeks_known_to_have_no_case_are_case_free(forecast_of, closing, status, weeks):
    found = case_free_time(forecast_of([0], [2, *closing], ["final", *status]))
    last_case = END - timedelta(weeks=3)
    assert found == (weeks and (last_case, last_case + timedelta(weeks=weeks)))


@pytest.mark.slow
def test_three_weeks_without_a_case_give_a_chance_beside_the_earliest_end():
    weeks = pd.date_range("2026-01-04", periods=12, freq="7D")
    counts = pd.DataFrame({"date": weeks, "cases": [2, 6, 11, 14, 9, 7, 4, 2, 1, 0, 0, 0]})
    keys = {"model": "marburg", "population": 2e6, "scenarios": {"baseline": {}}}
    found = poxfit.Analysis(counts, **keys).run.result("scenarios").chance_over
    assert (found.last_case, found.until) == (date(2026, 3, 1), date(2026, 3, 22))
    assert 0.3 < found.chance_if_fewer < found.chance < found.chance_at_earliest_end < 1

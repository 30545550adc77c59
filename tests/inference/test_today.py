"""Today's Rt, against the Euler-Lotka relation and against renewal processes."""

import numpy as np
import pytest
from scipy.stats import gamma

import poxfit
from poxfit.inference.transmission import rt_in

pytestmark = pytest.mark.slow

MEAN, SD = 8.0, 4.0
GENERIC = {"set": {"serial_interval": MEAN, "serial_interval_sd": SD}, "population": 1e9}
TURN = [10, 15, 22, 33, 50, 75, 110, 165, 250, 370, 400, 330, 260, 200, 160, 125]


def by_day(mean, sd):
    return np.diff(gamma.cdf(np.arange(60) - 0.5, (mean / sd) ** 2, scale=sd**2 / mean))


def renewal(rt, imported):
    """Each day's local cases."""
    local, spread = np.zeros(len(imported)), by_day(MEAN, SD)
    for day in range(len(local)):
        local[day] = rt * np.convolve(local + imported, spread)[day]
    return local


@pytest.mark.parametrize("weekly", [1.4, 0.8])
def test_rt_is_the_growth_of_the_counts_through_the_serial_interval(periods, noisy, weekly):
    cases = noisy(300 * weekly ** np.arange(-6, 6), 100, seed=1)
    summary = poxfit.fit(periods(cases), "generic", **GENERIC).summary()
    rt, growth = summary["rt"], summary["growth"]
    assert rt["value"] == pytest.approx((1 + growth["value"] * SD**2 / MEAN) ** 4, rel=0.01)
    assert rt["probability_above_1"] == pytest.approx(growth["probability_above_0"], abs=0.01)
    assert rt["low"] < (1 + np.log(weekly) / 7 * SD**2 / MEAN) ** 4 < rt["high"]


@pytest.mark.parametrize("seed", range(4))
def test_rt_and_growth_agree_even_on_level_counts(periods, noisy, seed):
    summary = poxfit.fit(periods(noisy(np.full(10, 60), 10, seed)), "mpox", 1e8).summary()
    assert (summary["rt"]["value"] > 1) == (summary["growth"]["value"] > 0)


def test_the_draws_that_scenarios_start_from_end_at_todays_rt_and_cases(periods):
    fit = poxfit.fit(periods([8, 14, 30, 60, 130, 260, 480, 654, 567, 389, 330]), "mpox", 8e6)
    model, best = fit.estimation.fitted_model.model, fit.estimation.fitted_model.best
    rt = rt_in(model.solve(np.array([77.0]), best.values, best.courses), best)[0]
    assert rt == pytest.approx(fit.result.rt.value, abs=0.01)
    assert fit.result.tables["fitted"]["fitted"].iloc[10] == pytest.approx(330, rel=0.3)


def test_constant_rates_that_miss_a_turn_give_way_to_the_counts_but_keep_their_r2(periods):
    summary = poxfit.fit(periods(TURN), "seir", 1e9).summary()
    assert summary["rt"]["value"] < 1 < summary["r0"]["value"]
    assert summary["r2"]["cases"]["per_period"] < 0.6
    assert "trend_disagrees" in summary["warning_codes"]


def test_least_squares_that_misses_a_turn_gives_no_rt(periods):
    summary = poxfit.fit(periods(TURN), "seir", 1e9, loss="cumulative").summary()
    assert summary["rt"]["value"] is None
    assert "trend_disagrees" in summary["warning_codes"]


def test_a_last_jump_does_not_bend_the_curve_before_it(periods):
    fit = poxfit.fit(periods([40, 44, 39, 42, 38, 41, 43, 40, 900]), "mpox", 1e7)
    assert fit.result.tables["fitted"]["fitted"][:7].to_numpy() == pytest.approx(41, rel=0.15)


@pytest.mark.parametrize("rt", [0.5, 1.2])
def test_imported_cases_do_not_raise_rt(periods, rt, tmp_path):
    imported = 3 * np.exp(0.04 * np.arange(84))
    weekly = [each.reshape(-1, 7).sum(axis=1).round() for each in (renewal(rt, imported), imported)]
    counts = periods(sum(weekly)).assign(imported=weekly[1])
    result = poxfit.fit(counts, "generic", **GENERIC).result
    assert result.rt.value == pytest.approx(rt, rel=0.12)
    assert result.tables["rt"]["rt"].iloc[40] == pytest.approx(rt, rel=0.12)
    stored = type(result).load(tmp_path, result.save(tmp_path), result.tables)
    model = stored.fitted_model(poxfit.load_model("generic"))
    solution = model.model.solve(np.array([84.0]), model.best.values, model.best.courses)
    reported = solution.total("cases")[0, 0] * model.best.values["detection"][0]
    assert reported == pytest.approx(counts["cases"].sum(), rel=0.05)


@pytest.mark.parametrize("first_day", [0, 40])
def test_delayed_reports_give_r0_whether_or_not_spread_was_under_way(periods, first_day):
    seeds = np.append(np.full(8, 20.0), np.zeros(92))
    reports = np.convolve(renewal(1.5, seeds) + seeds, by_day(10, 4))[first_day:100].round()
    delayed = {"flow": "onset", "delay": {"mean": 10, "sd": 4}}
    model = poxfit.load_model({"extends": "generic", "observe": {"cases": delayed}})
    fit = poxfit.fit(periods(reports[reports.cumsum() > 0], days=1), model, **GENERIC)
    assert fit.result.r0.value == pytest.approx(1.5, rel=0.1)


def test_imported_cases_are_counted_once_in_a_model_with_groups(periods):
    counts = periods([100] * 8).assign(imported=90)
    result = poxfit.fit(counts, "mpox_groups", 1e7).result
    assert result.rt.value == pytest.approx(0.1, abs=0.03)
    assert result.tables["fitted"]["fitted"][2:8].mean() == pytest.approx(100, rel=0.05)

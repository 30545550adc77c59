from dataclasses import replace
from datetime import date, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import poxfit
from poxfit.interventions.intervention import checked_horizon
from poxfit.interventions.settings import SCENARIO_TABLES
from poxfit.notices import sentences

SEIR, MPOX = poxfit.load_model("seir"), poxfit.load_model("mpox")
GROUPS = poxfit.load_model("mpox_groups")
BETAS = np.linspace(0.27, 0.33, 41)


def day(number):
    return date(2024, 1, 1) + timedelta(days=number)


def rows(result, scenario):
    table = result.tables["scenarios"]
    return table[table["scenario"] == scenario].set_index("outcome")


def summary(result, scenario):
    return result.tables["scenario_summary"].set_index("scenario").loc[scenario]


def seir_by_scipy(beta, breaks, f=lambda t: 0.01):
    """By day: S, E, I, R, deaths and onsets."""

    def slope(t, y):
        S, E, I, R, *_ = y
        new, out = beta(t) * S * I / (S + E + I + R), 0.18 * I
        return [-new, new - 0.19 * E, 0.19 * E - out, (1 - f(t)) * out, f(t) * out, 0.19 * E]

    path = [[1e6 - 1, 0, 1, 0, 0, 0]]
    for a, b in pairwise(breaks):
        inside = lambda t, y, a=a, b=b: slope(np.clip(t, a + 1e-9, b - 1e-9), y)  # noqa: E731
        days = np.arange(a + 1, b + 1)
        path += list(
            solve_ivp(inside, (a, b), path[-1], "DOP853", days, rtol=1e-11, atol=1e-12).y.T
        )
    return np.array(path)


def test_a_scenario_with_dates_matches_scipy_with_piecewise_parameters(
    fit_of, scenarios_of, impact
):
    keys = {"from": day(50), "to": day(119), "scale": {"beta": 0.5}, "set": {"f": 0.004}}
    fit = fit_of(SEIR, {"detection": 0.4, "death_detection": 0.8})
    found = rows(impact(fit, scenarios_of(x=keys), day(199)), "x")
    without = seir_by_scipy(lambda t: 0.3, [0, 200])[-1]
    under = seir_by_scipy(
        lambda t: 0.15 if 50 <= t < 120 else 0.3,
        [0, 50, 120, 200],
        lambda t: 0.004 if 50 <= t < 120 else 0.01,
    )[-1]
    for column, end in (("baseline", without), ("value", under)):
        expected = [0.4 * end[5], 0.8 * end[4], 1e6 - 1 - end[0]]
        assert list(found[column][["cases", "deaths", "infections"]]) == pytest.approx(
            expected, 1e-6
        )
    assert found["averted_percent"]["cases"] == pytest.approx(100 * (1 - under[5] / without[5]))


@pytest.mark.parametrize("last", [59, 149])
def test_a_ramp_on_a_fitted_course_matches_scipy(fit_of, scenarios_of, last, impact):
    keys = {"from": day(40), "to": day(last), "ramp": "4 weeks", "levers": {"fewer_contacts": 0.6}}
    fit = fit_of(SEIR, shapes={"beta": ([0, 45, 90], [1, 1.5, 1.1])})

    def beta(t):
        effort = 0.6 * np.clip((t - 40) / 28, 0, 1) * (t < last + 1)
        return 0.3 * np.interp(t, [0, 45, 90], [1, 1.5, 1.1]) * (1 - effort)

    expected = seir_by_scipy(beta, sorted([0, 40, 45, 68, 90, last + 1, 200]))[-1, 5]
    found = rows(impact(fit, scenarios_of(x=keys), day(199)), "x")
    assert found["value"]["cases"] == pytest.approx(expected, rel=5e-4)


def test_infections_averted_match_the_final_size_equation(fit_of, scenarios_of, impact):
    def final_size(beta):
        r0, pool = beta / 0.18, 1e6 - 1
        return brentq(lambda z: z - pool * (1 - np.exp(-r0 * (z + 1) / 1e6)), 1e-3, 1e6)

    fit = fit_of(SEIR, {"f": 0}, {"beta": BETAS})
    scenarios = scenarios_of(x={"from": "start", "levers": {"fewer_contacts": 0.2}})
    found = rows(impact(fit, scenarios, day(3000)), "x").loc["infections"]
    each = sorted(final_size(beta) - final_size(0.8 * beta) for beta in BETAS)
    assert found["averted"] == pytest.approx(final_size(0.3) - final_size(0.24), rel=1e-6)
    # Paired draws: the interval is that of the differences, not the difference of two intervals.
    assert [found["averted_low"], found["averted_high"]] == pytest.approx([each[1], each[-2]], 1e-6)


def test_the_papers_scenario_a_gives_the_independent_solvers_values(fit_of, scenarios_of, impact):
    fit = fit_of(poxfit.load_model("peter2024", "nigeria"))
    keys = {"from": "start", "set": {"alpha_h": 0.3, "alpha_r": 0.5, "tau": 0.003}}
    found = rows(impact(fit, scenarios_of(A=keys), day(7304)), "A").loc[["I_h", "D_h"]]
    assert list(found["baseline"]) == pytest.approx([18_595, 15_004], abs=0.5)
    assert list(found["value"]) == pytest.approx([3_768, 2_776], abs=0.5)


@pytest.mark.parametrize("shapes", [None, {"beta": ([0, 10.3, 28], [1, 1.3, 0.9])}])
def test_no_change_averts_exactly_nothing(fit_of, scenarios_of, shapes, impact):
    scenarios = scenarios_of(
        empty={},
        ones={"from": day(9), "ramp": "10 days", "scale": {"beta": 1, "incubation": 1}},
        idle={
            "from": "start",
            "to": day(40),
            "levers": dict.fromkeys(MPOX.file.levers, 0),
            "set": {"at_risk": 1e4},
        },
        late={"from": day(500), "scale": {"beta": 0}},
    )
    result = impact(fit_of(MPOX, {}, {"beta": BETAS}, shapes), scenarios, day(99))
    assert (result.tables["scenarios"].filter(like="averted") == 0).all(axis=None)
    assert "“idle” changes nothing before the horizon." in sentences(result.notices)


def test_no_curve_differs_before_the_first_day_and_all_do_after_it(fit_of, scenarios_of, impact):
    fit = fit_of(MPOX, {}, {"beta": BETAS}, {"beta": ([0, 10.3, 28], [1, 1.3, 0.9])})
    scenarios = scenarios_of(x={"levers": {"fewer_contacts": 0.3, "vaccination": 1e4}})
    curves = impact(fit, scenarios, day(99)).tables["scenario_curves"]
    curves = curves.set_index(["scenario", "date", "outcome", "measure"])
    gap = (curves.loc["x"] - curves.loc["baseline"]).dropna()
    before = gap.index.get_level_values("date") < day(28)
    assert before.any() and (gap[before] == 0).all(axis=None)
    assert (gap[~before] < 0).all(axis=None)


@pytest.mark.slow
@given(st.floats(0, 5e6), st.floats(0, 2e6), st.integers(0, 60), st.integers(0, 30), st.booleans())
def test_people_are_conserved_and_doses_stop_with_the_stock_or_the_susceptible(
    fit_of, runs, scenarios_of, doses, stock, first, ramp, targeted
):
    model, lever = (GROUPS, "targeted_vaccination") if targeted else (MPOX, "vaccination")
    keys = {"from": day(first), "ramp": f"{ramp} days", "to": day(90)}
    keys |= {"levers": {lever: doses}, "set": {"stock": stock}}
    solution = runs(fit_of(model), scenarios_of(x=keys), 150)[1].solution
    people = solution.states[0, :, : len(model.compartments)]
    assert people.sum(axis=1) == pytest.approx(1e6, rel=1e-9)
    assert people.min() > -1e-6
    assert solution.state("doses_given").max() <= min(stock, 1e6) * (1 + 1e-7) + 1e-6


def test_a_dose_protects_by_its_efficacy_after_its_delay(fit_of, runs, scenarios_of):
    keys = {"from": "start", "levers": {"vaccination": 700}, "set": {"efficacy": 0.8, "delay": 10}}
    fit = fit_of(MPOX, {"I": 0, "spillover": 0})
    protected = runs(fit, scenarios_of(x=keys), 30)[1].solution.state("V")[0, -1]
    assert protected == pytest.approx(0.8 * 100 * (30 - 10 * (1 - np.exp(-3))), rel=1e-7)


@pytest.mark.slow
def test_targeted_doses_avert_more_than_as_many_untargeted_ones(fit_of, scenarios_of, impact):
    # The stock is thrice the group, so most targeted doses must pass to the rest.
    scenarios = scenarios_of(
        **{
            lever: {"from": "start", "levers": {lever: 700}, "set": {"stock": 3000}}
            for lever in ("vaccination", "targeted_vaccination")
        }
    )
    result = impact(fit_of(GROUPS), scenarios, day(300))
    averted = {name: rows(result, name)["averted"]["cases"] for name in scenarios}
    assert averted["targeted_vaccination"] > 50 * averted["vaccination"] > 0
    for name in scenarios:
        assert summary(result, name)["doses"] == pytest.approx(3000)
        assert summary(result, name)["doses_per_case_averted"] == pytest.approx(
            3000 / averted[name]
        )


def test_the_peak_and_the_day_that_rt_falls_below_one_match_scipy(fit_of, scenarios_of, impact):
    scenarios = scenarios_of(
        halt={"from": day(101), "scale": {"beta": 0.5}},
        pause={"from": day(101), "to": day(380), "scale": {"beta": 0.5}},
    )
    result = impact(fit_of(SEIR), scenarios, day(398))
    path = seir_by_scipy(lambda t: 0.3, [0, 399])
    rt, weekly = 0.3 / 0.18 * path[:, 0] / path[:, :4].sum(axis=1), np.diff(path[::7, 5])
    baseline = summary(result, "baseline")
    assert baseline["rt_below_one"] == day(int(np.argmax(rt < 1)))
    assert baseline["peak"] == pytest.approx(weekly.max(), rel=1e-6)
    assert baseline["peak_date"] == day(7 * int(weekly.argmax()) + 6)
    assert summary(result, "halt")["rt_below_one"] == day(101)
    assert pd.isna(summary(result, "pause")["rt_below_one"])
    assert list(result.tables["scenario_summary"]["rt_below_one_chance"]) == [1, 1, 0]


def test_a_derived_parameter_follows_unless_it_has_a_value_of_its_own(
    fit_of, runs, scenarios_of, impact
):
    scenarios = scenarios_of(x={"set": {"serial_interval": 7}})
    courses = runs(fit_of(MPOX), scenarios, 40)[1].draws.courses
    assert courses["isolation"].values[0, -1] == pytest.approx(1 / (7 / 3) - 1 / 21)
    assert "beta" not in courses  # its formula is only a first guess
    result = impact(fit_of(MPOX, {"isolation": 0.2, "sigma": 0.2}), scenarios, day(60))
    assert "“x” changes nothing before the horizon." in sentences(result.notices)


def test_a_changed_initial_value_moves_people_and_a_changed_rate_does_not(
    fit_of, runs, scenarios_of
):
    scenarios = scenarios_of(
        seeds={"from": "start", "scale": {"I": 10}},
        rate={"from": "start", "levers": {"faster_isolation": 0.5}},
    )
    baseline, seeds, rate = (run.solution for run in runs(fit_of(MPOX), scenarios, 5))
    assert seeds.state("I")[0, 0] == 10 and seeds.states[0, 0].sum() == pytest.approx(1e6, 1e-12)
    assert np.array_equal(rate.states[:, 0], baseline.states[:, 0])


@pytest.mark.parametrize(
    ("keys", "remark"),
    [
        ({"scale": {"f": 500}}, "“x” could take f beyond its limits"),
        ({"from": "start", "set": {"R": 5000}}, "number of people at time 0 by +5,000"),
        ({"from": "start", "set": {"I": 2e6}}, "“x” has no solution at the fitted values"),
        ({"from": day(-5), "scale": {"beta": 0.5}}, "can only act from time 0"),
        ({"from": day(5), "scale": {"beta": 0.5}}, "comes on top of that"),
        ({"scale": {"beta": 0.5}}, "After the data end on 2024-01-28, the fitted rates hold"),
        ({"scale": {"beta": 0.5}}, "is extrapolation"),
        ({"scale": {"beta": 0.5}}, "still rising at the horizon"),
    ],
)
def test_what_a_result_rests_on_is_said(fit_of, scenarios_of, keys, remark, impact):
    assert remark in " ".join(
        sentences(impact(fit_of(SEIR), scenarios_of(x=keys), day(99)).notices)
    )


def test_deaths_averted_say_that_they_rest_on_the_prior_if_none_was_seen(fit_of, impact):
    for seen in (True, False):
        result = impact(fit_of(SEIR, series_seen=("cases", "deaths")[: 1 + seen]), {}, day(99))
        notes = rows(result, "better_care")["note"]
        assert list(notes.index[notes.str.contains("prior")]) == ([] if seen else ["deaths"])
        assert any("prior" in remark for remark in sentences(result.notices)) != seen


def test_a_failed_draw_is_counted_and_spoils_no_interval(fit_of, scenarios_of, impact):
    fit = fit_of(SEIR, {}, {"beta": np.append(BETAS, np.nan)})
    scenarios = scenarios_of(x={"scale": {"beta": 0.5}})
    result = impact(fit, scenarios, day(99))
    assert any("1 of 42 draws have no solution" in remark for remark in sentences(result.notices))
    sound = impact(replace(fit, draws=fit.draws.take(np.arange(41))), scenarios, day(99))
    for stem in SCENARIO_TABLES:
        assert result.tables[stem].equals(sound.tables[stem])


@pytest.mark.slow
def test_without_scenarios_each_lever_is_weighed_from_the_end_of_the_data(fit_of, impact):
    table = impact(fit_of(MPOX), {}, day(99)).tables["scenario_summary"][1:]
    assert list(table["scenario"]) == [n for n in MPOX.file.levers if n != "targeted_vaccination"]
    assert set(table["from"]) == {day(28)}
    assert "1,000 first doses a week, for anyone" in list(table["measures"])


def test_a_model_without_levers_gives_every_table_with_its_columns(fit_of, impact):
    bare = impact(fit_of(poxfit.load_model("peter2024", "drc")), {}, day(99)).tables
    full = impact(fit_of(SEIR), {}, day(99)).tables
    assert tuple(bare) == tuple(full) == SCENARIO_TABLES
    assert bare["scenarios"].empty
    assert all(list(bare[stem]) == list(full[stem]) for stem in SCENARIO_TABLES)


def test_an_end_before_the_default_start_or_a_horizon_before_time_zero_is_refused(
    fit_of, scenarios_of, impact
):
    with pytest.raises(poxfit.InputError, match=r"scenarios\.x: it ends"):
        impact(fit_of(SEIR), scenarios_of(x={"to": day(10)}), day(99))
    with pytest.raises(poxfit.InputError, match="before time 0"):
        checked_horizon(fit_of(SEIR), day(-1), {})


def test_dates_are_converted_for_a_model_in_months(fit_of, scenarios_of, model_from, impact):
    model = model_from("""
        time_unit: month
        compartments: {I: 1000, D: 0}
        parameters: {k: 0.2}
        flows: {death: {from: I, to: D, rate: k * I}}
        observe: {deaths: death}
    """)
    scenarios = scenarios_of(x={"from": day(10), "to": day(39), "scale": {"k": 0}})
    found = rows(impact(fit_of(model), scenarios, day(99)), "x").loc["deaths"]
    expected = 1000 * (1 - np.exp(-0.2 * np.array([100, 70]) / 30.4375))
    assert [found["baseline"], found["value"]] == pytest.approx(expected, rel=1e-7)


def test_a_discrete_model_changes_at_the_step_of_the_first_day(
    fit_of, scenarios_of, model_from, impact
):
    model = model_from("""
        discrete: true
        compartments: {I: 1000, D: 0}
        parameters: {k: 0.2}
        flows: {death: {from: I, to: D, rate: k * I}}
        observe: {deaths: death}
    """)
    scenarios = scenarios_of(x={"from": day(3), "to": day(4), "scale": {"k": 0.5}})
    found = rows(impact(fit_of(model), scenarios, day(9)), "x").loc["deaths"]
    assert found["value"] == pytest.approx(1000 * (1 - 0.8**8 * 0.9**2))


def test_doses_that_would_be_misread_are_named(fit_of, scenarios_of, impact):
    scenarios = scenarios_of(
        alone={"levers": {"vaccination": 700}, "set": {"stock": 3000}},
        mixed={"levers": {"vaccination": 700, "fewer_contacts": 0.5}},
        share={"levers": {"vaccination": 0.3}},
    )
    remarks = " ".join(sentences(impact(fit_of(MPOX), scenarios, day(60)).notices))
    assert "“mixed” does more than vaccinate" in remarks
    assert "“alone” does more" not in remarks
    assert "“share”: vaccination is in doses per week" in remarks

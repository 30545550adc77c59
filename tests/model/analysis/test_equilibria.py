import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import poxfit
from poxfit.model.analysis.bifurcation import find_bifurcation, threshold, trace_branches
from poxfit.model.analysis.equilibria import System, disease_free_equilibrium, endemic_equilibria


def equilibria(model, **given):
    system = System.at(model, model.values(given), importation=True)
    return [disease_free_equilibrium(system), *endemic_equilibria(system)]


def sizes(low, high):
    return st.floats(np.log(low), np.log(high)).map(np.exp)


def test_smouni2023_has_the_reference_equilibria():
    free, endemic = equilibria(poxfit.load_model("smouni2023", "endemic"))
    wanted = {"S": 14444.444, "E": 18444.444, "I": 376.41723, "Q": 209.12069, "R": 261.40086}
    assert endemic.state == pytest.approx(wanted, rel=1e-7)
    assert (free.stable, endemic.stable) == (False, True)
    (free,) = equilibria(poxfit.load_model("smouni2023", "disease_free"))
    assert (free.state["S"], free.stable) == (pytest.approx(37500), True)


@pytest.mark.slow
@given(sizes(0.2, 50), sizes(1e-3, 10), sizes(1e-5, 1), sizes(1e2, 1e9))
def test_a_conserved_population_has_the_closed_form_equilibrium(textbook, r0, gamma, omega, size):
    assume(abs(r0 - 1) > 1e-3)
    free, *endemic = equilibria(
        textbook("sirs"), beta=r0 * gamma, gamma=gamma, omega=omega, S=size - 10
    )
    assert (free.stable, len(endemic)) == (r0 < 1, r0 > 1)
    for each in endemic:
        infected = size * (1 - 1 / r0) / (1 + gamma / omega)
        assert [each.state["S"], each.state["I"]] == pytest.approx([size / r0, infected])
        assert each.stable
        assert len(each.eigenvalues) == 2


@pytest.mark.slow
@given(sizes(0.21, 20))
def test_births_that_balance_deaths_conserve_the_population(textbook, beta):
    _, endemic = equilibria(textbook("balanced_births"), beta=beta)
    r0 = beta * 0.125 / 0.12504 / 0.20004
    assert endemic.state["I"] == pytest.approx(1e8 * 4e-5 * (r0 - 1) / beta)
    assert endemic.stable


@pytest.mark.slow
@given(sizes(0.05, 3), sizes(0.01, 0.5), sizes(1e-3, 1))
def test_every_endemic_root_of_the_leaky_vaccine_quadratic_is_found(textbook, beta, leak, phi):
    # In the share infected i, with S / N = 1 - i - v and v from its own balance.
    i = np.polynomial.Polynomial([0, 1])
    leaving_v = leak * beta * i + 0.002 + phi
    quadratic = (beta * (1 - i) - 0.101) * leaving_v - beta * (1 - leak) * phi * (1 - i)
    roots = sorted(1000 * x.real for x in quadratic.roots() if x.imag == 0 and 0 < x.real < 1)
    _, *endemic = equilibria(textbook("leaky_vaccine"), beta=beta, leak=leak, phi=phi)
    assert [each.state["I"] for each in endemic] == pytest.approx(roots)


@pytest.mark.slow
def test_below_a_backward_bifurcation_two_endemic_points_exist(textbook):
    model = textbook("leaky_vaccine")
    assert [each.stable for each in equilibria(model)] == [True, False, True]
    found = find_bifurcation(model, {}, "beta")
    assert (found.at, found.direction) == (pytest.approx(0.101 * 52 / 7), "backward")
    # Near the threshold the small branch is I = -2 b (beta - at) / a.
    _, small, _ = equilibria(model, beta=found.at - 1e-5)
    assert small.state["I"] == pytest.approx(2 * found.b * 1e-5 / found.a, rel=1e-3)
    branches = trace_branches(model, {}, "beta", found.at, 21)
    assert (branches.values[(branches.infected > 0) & ~branches.stable] < found.at).sum() > 3


def test_saturated_treatment_turns_backward_where_theory_says(textbook):
    # a = 2 (cure * crowding - beta / N), with beta = gamma + cure at the threshold.
    for crowding, direction in ((0.0014, "forward"), (0.0016, "backward")):
        treated = f"gamma * I + 0.2 * I / (1 + {crowding} * I)"
        model = textbook("sirs", ("to: R, rate: gamma * I", f"to: S, rate: {treated}"))
        found = find_bifurcation(model, {}, "beta")
        assert (found.direction, found.b) == (direction, pytest.approx(1))
        assert found.a == pytest.approx(2 * (0.2 * crowding - 0.3 / 1000))


@given(sizes(0.01, 1), sizes(0.01, 1))
def test_sis_bifurcates_forward_however_its_flows_round(textbook, gamma, omega):
    model = textbook("sirs", ("to: R, rate: gamma * I", "to: S, rate: gamma * I + omega * I"))
    found = find_bifurcation(model, {"gamma": gamma, "omega": omega}, "beta")
    assert (found.direction, found.a) == ("forward", pytest.approx(-2 * (gamma + omega) / 1000))


def test_a_treatment_capacity_makes_two_endemic_points_beyond_its_kink(textbook):
    limited = '"gamma * I + min(0.2 * I, 10)"'
    model = textbook("sirs", ("to: R, rate: gamma * I", f"to: S, rate: {limited}"))
    _, *endemic = equilibria(model, beta=0.25)
    roots = sorted(np.roots([-0.25 / 1000, 0.15, -10]))
    assert [each.state["I"] for each in endemic] == pytest.approx(roots)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.lists(sizes(0.01, 100), min_size=4, max_size=4))
def test_peter2022_bifurcates_forward_at_any_rates(rates):
    given = dict(zip(["alpha_2", "phi", "delta_h", "mu_h"], rates, strict=True))
    assert find_bifurcation(poxfit.load_model("peter2022"), given, "beta_2").direction == "forward"


@pytest.mark.parametrize(
    ("name", "preset", "parameter", "at"),
    [
        ("peter2024", "nigeria", "alpha_h", 0.4801772),
        ("peter2024", "drc", "alpha_h", 0.092086213),
        ("peter2022", None, "beta_2", 46.805),
        ("elmansouri2023", None, "u", 1 - 0.115 / 0.25),
    ],
)
def test_thresholds_match_the_reference(name, preset, parameter, at):
    assert threshold(poxfit.load_model(name, preset), {}, parameter) == pytest.approx(at, rel=1e-7)


def test_an_outbreak_that_burns_out_has_a_threshold_but_no_endemic_branch(textbook):
    model = textbook("sir")
    assert [each.stable for each in equilibria(model)] == [False]
    assert [each.stable for each in equilibria(model, beta=0.05)] == [True]
    found = find_bifurcation(model, {}, "gamma")
    assert (found.at, found.direction) == (pytest.approx(0.3), None)


def test_a_parameter_that_r0_ignores_has_no_threshold(textbook):
    assert find_bifurcation(textbook("sirs"), {}, "omega").at is None
    assert find_bifurcation(textbook("sirs"), {"beta": 0.1}, "omega").at is None


def test_the_dead_are_left_out_and_infection_may_live_in_one_host_only():
    free, people_only, both = equilibria(poxfit.load_model("peter2024", "nigeria"))
    assert "D_h" not in free.state
    assert (people_only.state["I_r"], people_only.stable) == (0, False)
    assert (both.state["I_r"], both.stable) == (pytest.approx(100 * (1 - 1 / 424.45)), True)


def test_each_strain_has_its_equilibrium_and_the_fitter_one_is_stable(textbook):
    _, weak, fit = equilibria(textbook("two_strains"))
    assert (weak.state, weak.stable) == (pytest.approx({"S": 500, "I": 500, "J": 0}), False)
    assert (fit.state, fit.stable) == (pytest.approx({"S": 250, "I": 0, "J": 750}), True)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["vector", "reservoir", "logistic", "imported", "environment"])
def test_the_stable_equilibrium_is_where_a_long_run_ends(textbook, name):
    model = textbook(name)
    _, endemic = equilibria(model)
    assert endemic.stable
    assert endemic.state == pytest.approx(dict(model.simulate([5000]).iloc[0]), rel=1e-5)


def test_stability_in_discrete_time_needs_eigenvalues_inside_the_unit_circle():
    model = poxfit.load_model("elmansouri2023")
    _, endemic = equilibria(model)
    assert endemic.stable
    assert list(endemic.state.values()) == pytest.approx(
        model.solve([2000], model.values()).states[0, 0, :5]
    )
    assert not equilibria(model, theta=1.9)[1].stable

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import poxfit
from poxfit import InputError
from poxfit.model.analysis.equilibria import System, endemic_equilibria
from poxfit.model.analysis.reproduction import (
    basic_reproduction,
    effective_reproduction,
    elasticity,
)
from poxfit.model.analysis.summary import r0_formula
from poxfit.model.analysis.symbolic import derive_formula
from poxfit.model.spec.formulas.expressions import parse

CLOSED_FORMS = {
    "sir": "beta / gamma",
    "balanced_births": "beta * sigma / (sigma + mu) / (gamma + mu)",
    "vector": "sqrt(a^2 * b * c * (emergence / g / 1000) / (r * g))",
    "reservoir": "beta / gamma",
    "leaky_vaccine": "beta / (gamma + mu) * (mu + theta + leak * phi) / (mu + theta + phi)",
    "logistic": "beta * K / alpha",
    "imported": "beta / gamma",
    "two_strains": "max(b1, b2) / gamma",
    "environment": "1000 * (direct + water * shed / decay) / lambda",
}


def r0(model, **given):
    return basic_reproduction(model, model.values(given))


def scattered(model, names, seed, draws=200):
    """Each of `names` up to twenty times larger or smaller."""
    random, values = np.random.default_rng(seed), model.values()
    return model.values(
        {n: values[n] * np.exp(random.uniform(-3, 3, draws)) for n in sorted(names)}
    )


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_the_number_and_the_formula_match_the_closed_form_at_any_values(textbook, name):
    model, closed_form = textbook(name), parse(CLOSED_FORMS[name])
    values = scattered(model, closed_form.names, seed=1)
    wanted = closed_form.evaluate(values)
    assert basic_reproduction(model, values).observed == pytest.approx(wanted, rel=1e-8)
    assert parse(derive_formula(model, model.values())).evaluate(values) == pytest.approx(wanted)


def test_closed_sir_written_through_let_has_r0_3(textbook):
    assert r0(textbook("sir")).overall == pytest.approx([3])


@given(st.floats(0, 5e5), st.floats(0, 4e5))
def test_r0_does_not_depend_on_how_far_the_outbreak_has_gone(textbook, infected, recovered):
    model = textbook("sir", ("beta * I / N", "beta * I / 1e6"))
    state = {"S": 1e6 - infected - recovered, "I": infected, "R": recovered}
    assert r0(model, **state).overall == pytest.approx([3])


@pytest.mark.parametrize(
    ("name", "preset", "given", "by_host"),
    [
        ("peter2024", "nigeria", {}, {"human": 1.1895609, "animal": 424.45}),
        ("peter2024", "drc", {}, {"human": 1.0913686, "animal": 64.2}),
        ("ngungu2023", "uk", {}, {"human": 8.1091163e-05, "animal": 2.1111111}),
        ("ngungu2023", "uk", {"mu_h": 3.9e-5}, {"human": 0.00065914493, "animal": 2.1111111}),
        ("peter2022", "published", {}, {"human": 1.2819143e-06, "animal": 0.054 / 2.002 / 0.502}),
        ("smouni2023", "endemic", {}, {"human": 2.5961538}),
        ("smouni2023", "disease_free", {}, {"human": 0.55473373}),
        ("elmansouri2023", "published", {"v": 0.02}, {"human": 0.25 / 2 / 0.115}),
    ],
)
def test_the_papers_numbers_match_the_reference(name, preset, given, by_host):
    model = poxfit.load_model(name, preset)
    found = r0(model, **given)
    assert {host: n[0] for host, n in found.by_host.items()} == pytest.approx(by_host, rel=1e-6)
    assert found.overall[0] == pytest.approx(max(by_host.values()), rel=1e-6)
    values = model.values(given)
    assert parse(derive_formula(model, values)).evaluate(values) == pytest.approx(by_host["human"])


def test_a_reservoir_is_told_from_the_observed_host_without_hosts(textbook):
    found = r0(textbook("reservoir"))
    assert (found.overall[0], found.observed[0]) == pytest.approx((4, 0.5))
    assert found.by_host["human"] == pytest.approx([0.5])


def test_a_mosquito_is_part_of_the_human_cycle_even_when_hosts_are_named(textbook):
    model = textbook("vector", ("let:", "hosts: {human: [S, I], mosquito: [M, Z]}\nlet:"))
    assert r0(model).observed == pytest.approx([np.sqrt(18)])


@pytest.mark.parametrize(
    ("force", "wanted"),
    [
        ("beta * (1 - (S + R) / N)", 3),
        ("1 - exp(-beta * I / N)", 3),
        ("beta * I * N^-1", 3),
        ("beta * I / N / (1 + I)", 3),
        ("beta * (1 + cos(t)) * I / N", 6),
        ("beta * I / N + 1e-3", 3),
        ('"min(beta * I, 50) / N"', 3),
        ("beta * I^2 / N", 0),
    ],
)
def test_r0_does_not_depend_on_how_infection_is_written(textbook, force, wanted):
    model = textbook("sir", ("beta * I / N", force))
    assert r0(model).observed == pytest.approx([wanted])
    formula = derive_formula(model, model.values())
    assert parse(formula).evaluate(model.values()) == pytest.approx(wanted)


def test_a_host_whose_births_balance_its_deaths_has_a_formula(textbook):
    model = textbook("vector", ("rate: emergence", "rate: g * (M + Z)"))
    formula = parse(derive_formula(model, model.values()))
    assert formula.evaluate(model.values()) == pytest.approx(np.sqrt(10.8))


def test_a_power_of_the_infected_gives_r0_its_limit(textbook):
    model = textbook("sir", ("beta * I / N", "beta * I^p / N"), ("beta:", "p: 1, beta:"))
    found = r0(model, p=np.array([0.5, 0.99, 1, 1.01, 2])).observed
    assert found == pytest.approx([np.nan, np.nan, 3, 0, 0], nan_ok=True, abs=0, rel=1e-9)
    saturating = textbook("sir", ("beta * I / N", "beta * I / (1 + sqrt(I)) / N"))
    assert r0(saturating).observed == pytest.approx([3])


@pytest.mark.parametrize(
    ("name", "old", "new", "missing"),
    [
        ("balanced_births", "infected: [E, I]", "infected: [E]", "I"),
        ("environment", "infected: [I, W]", "infected: [I]", "W"),
        ("sir", "flows:", "flows:\n  relapse: {from: R, to: I, rate: 0.01 * R}", "R"),
    ],
)
def test_a_compartment_that_r0_would_miss_is_refused(textbook, name, old, new, missing):
    with pytest.raises(InputError, match=f"infected: '{missing}' keeps infection going"):
        r0(textbook(name, (old, new)))


def test_an_infected_compartment_that_nobody_leaves_does_not_spoil_r0(textbook):
    assert r0(textbook("sir", ("infected: [I]", "infected: [I, R]"))).overall == pytest.approx([3])


def test_r0_is_undefined_when_infection_never_ends_or_grows_unmarked(textbook):
    assert np.isnan(r0(textbook("sir"), gamma=0).overall).all()
    unmarked = textbook("sir", ("flows:", "flows:\n  vertical: {to: I, rate: 0.2 * I}"))
    assert np.isnan(r0(unmarked).overall).all()
    assert derive_formula(unmarked, unmarked.values()) is None


def test_a_model_without_new_infections_is_refused(textbook):
    with pytest.raises(InputError, match="new_infection: true"):
        r0(textbook("sir", (", new_infection: true", "")))


def test_rt_of_sir_is_r0_times_the_susceptible_share(textbook):
    model = textbook("sir")
    solution = model.solve(np.arange(0, 200, 20), model.values())
    rt = effective_reproduction(solution, model.values(), {})
    assert rt == pytest.approx(3 * solution.state("S") / 1e6)


@pytest.mark.parametrize("share", ["(1 - (S + R) / N)", "(1 - S / N - R / N)", "(N - S - R) / N"])
def test_rt_is_the_same_when_the_infected_are_written_as_the_rest(textbook, share):
    model = textbook("sir", ("beta * I / N", f"beta * {share}"))
    solution = model.solve(np.arange(0, 600, 20), model.values())
    rt = effective_reproduction(solution, model.values(), {})
    assert rt == pytest.approx(3 * solution.state("S") / 1e6, rel=1e-5)


def test_rt_of_a_saturating_rate_is_the_same_with_the_infected_under_the_line(textbook):
    model = textbook("sir", ("beta * I / N", "beta / (1 + population / I)"))
    solution = model.solve(np.arange(0, 200, 20), model.values())
    wanted = 3 * solution.state("S") / (1e6 + solution.state("I"))
    assert effective_reproduction(solution, model.values(), {}) == pytest.approx(wanted, rel=1e-5)


@pytest.mark.parametrize("other", ["1e-6", "beta * I / N"])
def test_a_rate_that_r0_or_rt_would_count_only_in_part_is_refused(textbook, other):
    model = textbook("sir", ("beta * I / N", f"beta * (1 - (S + R) / N) + {other}"))
    with pytest.raises(InputError, match=r"flows\.infection: .* with I as a factor"):
        r0(model)


@pytest.mark.parametrize(
    "infected", ["I^1.1", "log(1 + I)", "(1 - exp(-I))", "I * I", "I / (1 + I)", "max(I - 5, 0)"]
)
def test_a_rate_that_names_its_infected_is_not_refused(textbook, infected):
    model = textbook("sir", ("beta * I / N", f'"beta * {infected} / N"'))
    slope_at_0 = 0 if infected in ("I^1.1", "I * I", "max(I - 5, 0)") else 1
    assert r0(model).observed == pytest.approx([3 * slope_at_0])


@pytest.mark.parametrize("spillover", ["0.01 * S / N", "1e-6 * S * (1 - R / N)"])
def test_spillover_that_the_infected_dilute_is_no_part_of_rt(textbook, spillover):
    flow = f"flows:\n  spill: {{from: S, to: I, rate: {spillover}, new_infection: true}}"
    model = textbook("sir", ("flows:", flow))
    solution = model.solve(np.arange(0, 200, 20), model.values())
    rt = effective_reproduction(solution, model.values(), {})
    assert rt == pytest.approx(3 * solution.state("S") / 1e6, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("beta * S * I / (S + I + R)", "beta * I * (1000 - I - R) / 1000"),
        ("beta * S * I", "beta * exp(-0.01 * I) * S * I"),
        ("beta * S * I", "beta * S * I^0.9"),
        ("beta * S * I", "beta * S * sqrt(I)"),
        ("gamma * I", '"gamma * I + 0.1 * min(I, 5)"'),
        ("gamma * I", "gamma * I + 0.1 * I / (1 + I)"),
    ],
)
def test_rt_is_one_at_an_endemic_equilibrium(textbook, old, new):
    model = textbook("sirs", (old, new))
    (rest,) = endemic_equilibria(System.at(model, model.values(), importation=True))
    values = model.values(rest.state)
    solution = model.solve(np.zeros(1), values)
    assert effective_reproduction(solution, values, {})[0] == pytest.approx([1])


@pytest.mark.parametrize(
    ("name", "given", "wanted"),
    [
        ("smouni2023", {}, {"beta": 1, "alpha": -0.2, "mu": -1.8, "Lambda": 1}),
        ("peter2022", {}, {"alpha_1": 0.94594595, "alpha_2": -0.54054054, "mu_h": -0.99829078}),
        ("ngungu2023", {"mu_h": 3.9e-5}, {"Lambda_h": 0, "phi_h": 0.53761807, "mu_h": -0.00327108}),
    ],
)
def test_elasticities_match_the_reference(name, given, wanted):
    model = poxfit.load_model(name)
    assert {n: elasticity(model, given, n) for n in wanted} == pytest.approx(wanted, abs=1e-8)


def test_three_groups_have_a_number_but_no_formula(model_from):
    contacts = np.array([[3, 1, 0.5], [1, 2, 0.2], [0.4, 0.7, 1]])
    rates = [" + ".join(f"c{i}{j} * I{j}" for j in range(3)) for i in range(3)]
    lines = [
        "compartments: {S0: 1, S1: 1, S2: 1, I0: 0, I1: 0, I2: 0}",
        "infected: [I0, I1, I2]",
        f"parameters: { ({f'c{i}{j}': float(c) for (i, j), c in np.ndenumerate(contacts)}) }",
        "flows:",
    ]
    for i, rate in enumerate(rates):
        lines.append(
            f"  in{i}: {{from: S{i}, to: I{i}, rate: S{i} * ({rate}), new_infection: true}}"
        )
        lines.append(f"  out{i}: {{from: I{i}, rate: I{i}}}")
    model = model_from("\n".join(lines))
    assert r0(model).observed == pytest.approx([np.linalg.eigvals(contacts).real.max()])
    assert derive_formula(model, model.values()) is None


@pytest.mark.slow
def test_algebra_that_drags_on_gives_way(textbook):
    model = textbook("sir", ("beta * I / N", '"min(beta, 9^9^9) * I / N"'))
    assert r0(model).observed == pytest.approx([3])
    assert r0_formula(model, model.values(), patience=2) is None


def test_rt_of_many_draws_is_found_in_parts(textbook, monkeypatch):
    monkeypatch.setattr("poxfit.model.analysis.reproduction.AT_ONCE", 40)
    model, beta = textbook("sir"), np.linspace(0.1, 0.5, 7)
    values = model.values({"beta": beta})
    solution = model.solve([0, 40, 80], values)
    wanted = beta[:, None] / 0.1 * solution.state("S") / 1e6
    assert effective_reproduction(solution, values, {}) == pytest.approx(wanted)

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import poxfit
from poxfit.interventions.control import sweep
from poxfit.interventions.control.sweep import Grid, optimise, rank_controls

# From direct minimisation, cheapest first.
REFERENCE = {
    "uvw": 9205.5398,
    "vw": 9499.7446,
    "uv": 13176.265,
    "v": 14032.18,
    "uw": 17705.235,
    "w": 20379.702,
    "u": 22503.088,
}
VACCINATION = """
    discrete: %s
    compartments: {S: 990, I: 10, R: 0}
    infected: [I]
    parameters: {beta: 0.4, gamma: 0.1, u: 0}
    totals: {doses: vaccination}
    flows:
      infection: {from: S, to: I, rate: beta * S * I / (S + I + R), new_infection: true}
      recovery: {from: I, to: R, rate: gamma * I}
      vaccination: {from: S, to: R, rate: u * S / (1 + doses / 900)}
    control:
      until: 30
      burden: I * exp(-t / 50) + u * S
      final_burden: I^2 / 100
      use: {u: {range: [0, 0.3], weight: 5000}}
"""


def test_all_seven_sets_reach_the_reference_cost_in_its_order():
    model = poxfit.load_model("elmansouri2023")
    ranked = rank_controls(model, model.values(), model.file.control)
    assert ["".join(each.controls) for each in ranked] == list(REFERENCE)
    assert [each.cost for each in ranked] == pytest.approx(list(REFERENCE.values()), rel=1e-6)
    assert all(each.converged and not each.remarks for each in ranked)
    assert ranked[0].cost_without == pytest.approx(34504.716)
    first = [course[0] for course in ranked[0].controls.values()]
    assert first == pytest.approx([0.61513256, 0.5, 0.5], abs=1e-3)


@pytest.mark.parametrize("fast", [1, 1e4])
def test_a_continuous_problem_matches_the_riccati_solution_even_when_stiff(model_from, fast):
    model = model_from(f"""
        compartments: {{X: 1, Y: 1}}
        parameters: {{u: 0, fast: {fast}}}
        flows: {{removal: {{from: X, rate: u}}, aside: {{from: Y, rate: fast * (Y - 0.5)}}}}
        control: {{until: 2, burden: X^2 / 2, use: {{u: {{range: [0, 9], weight: 1}}}}}}
    """)
    policy = optimise(model, model.values(), model.file.control)
    middles = policy.times + policy.times[1] / 2
    assert policy.converged
    assert policy.cost == pytest.approx(np.tanh(2) / 2, rel=1e-5)
    assert policy.controls["u"] == pytest.approx(np.sinh(2 - middles) / np.cosh(2), abs=1e-3)


@pytest.mark.parametrize("discrete", ["true", "false"])
def test_the_adjoints_give_the_gradient_of_the_cost(model_from, discrete):
    model = model_from(VACCINATION % discrete)
    grid = Grid(model, model.values(), model.file.control)
    controls, direction = np.random.default_rng(1).uniform(0, 0.1, (2, 1, len(grid.times) - 1))
    plans = np.array([controls + 1e-4 * direction, controls - 1e-4 * direction])
    above, below = grid.cost(plans, grid.solve(plans))
    switching = grid.switching(controls, grid.solve(controls[None]).states[0])
    slope = ((switching + grid.weights * controls) * direction).sum()
    assert slope == pytest.approx((above - below) / 2e-4, rel=1e-3)


def test_the_cost_is_what_scipy_makes_of_the_controls(model_from):
    model = model_from(VACCINATION % "false")
    policy = optimise(model, model.values(), model.file.control)

    def slope(t, y, u):
        s, i, doses, _ = y
        infection, vaccination = 0.4 * s * i / 1000, u * s / (1 + doses / 900)
        cost = i * np.exp(-t / 50) + u * s + 2500 * u**2
        return [-infection - vaccination, infection - 0.1 * i, vaccination, cost]

    y = [990, 10, 0, 0]
    for start, u in zip(policy.times, policy.controls["u"], strict=True):
        y = solve_ivp(slope, (start, start + policy.times[1]), y, args=(u,), rtol=1e-9).y[:, -1]
    assert policy.converged
    assert policy.cost == pytest.approx(y[3] + y[1] ** 2 / 100, rel=1e-6)
    assert 0 <= policy.controls["u"].min() < policy.controls["u"].max() <= 0.3


def test_a_sweep_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(sweep, "SWEEPS", 1)
    model = poxfit.load_model("elmansouri2023")
    policy = optimise(model, model.values(), model.file.control)
    assert not policy.converged
    assert "did not converge" in policy.remarks[0]

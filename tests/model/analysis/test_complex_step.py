"""A capacity that nobody has reached leaves the analysis as it is, however it is written."""

import numpy as np
import pytest

from poxfit import load_model
from poxfit.model.analysis import reproduction
from poxfit.model.analysis.bifurcation import find_bifurcation
from poxfit.model.analysis.equilibria import System, disease_free_equilibrium


def seirs(recovery):
    return load_model(
        {
            "compartments": {"S": 990, "E": 0, "I": 10, "R": 0},
            "infected": ["E", "I"],
            "parameters": {"beta": 0.3, "sigma": 0.2, "gamma": 0.1, "beds": 50},
            "let": {"new": "beta * S * I / (S + E + I + R)"},
            "flows": {
                "infection": {"from": "S", "to": "E", "rate": "new", "new_infection": True},
                "onset": {"from": "E", "to": "I", "rate": "sigma * E"},
                "recovery": {"from": "I", "to": "R", "rate": recovery},
                "waning": {"from": "R", "to": "S", "rate": "0.01 * R"},
            },
        }
    )


def r0(model):
    return reproduction.basic_reproduction(model, model.values()).observed.item()


@pytest.mark.parametrize(
    "recovery",
    [
        "gamma * min(I, beds)",
        "gamma * I * min(1, beds / I)",
        "gamma * I * min(1, beds / (E + I))",
        "gamma * I * (1 - max(0, 1 - beds / I) / 2)",
        "gamma * I * (1 - exp(-beds / I))",
    ],
)
@pytest.mark.parametrize("at_once", [1, reproduction.AT_ONCE])
def test_r0_growth_and_the_threshold_are_those_of_the_plain_model(recovery, at_once, monkeypatch):
    monkeypatch.setattr(reproduction, "AT_ONCE", at_once)
    model = seirs(recovery)
    assert r0(model) == pytest.approx(3)
    rest = disease_free_equilibrium(System.at(model, model.values(), importation=False))
    growth = np.linalg.eigvals([[-0.2, 0.3], [0.2, -0.1]]).max()
    assert (rest.stable, rest.eigenvalues[0]) == (False, pytest.approx(growth))
    found, plain = (find_bifurcation(each, {}, "beta") for each in (model, seirs("gamma * I")))
    assert (found.at, found.a, found.b) == pytest.approx((0.1, plain.a, plain.b))


def test_a_capacity_that_is_shared_out_by_a_ratio_has_an_r0():
    assert r0(seirs("gamma * min(E + I, beds) * I / (E + I)")) == pytest.approx(3)


def test_recovery_that_takes_two_infected_people_never_ends_the_first_infection():
    assert np.isnan(r0(seirs("gamma * I * I")))

"""The bundled diseases against their published values, and against closed forms."""

import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import poxfit
from benchmarks import diseases
from poxfit.model.analysis.generation_interval import generation_interval
from poxfit.model.analysis.idle import as_shown, unused_parameters
from poxfit.model.analysis.reproduction import basic_reproduction, reproduction_at_start

GENERIC = poxfit.load_model("generic")


def r0(model, given):
    return basic_reproduction(model, model.values(given)).observed.item()


def sd_of(interval):
    """From log R = mean r - variance r² / 2 + ..."""
    r = 1e-3 / interval.mean
    return np.sqrt(-np.log(interval.reproduction(r) * interval.reproduction(-r))) / r


def left_by(model, lever, effort, **given):
    """The share of R0 that a lever leaves."""
    before, lever = model.values(given), model.file.levers[lever]
    known = before | {"effort": effort}
    after = {name: before[name] for name in ("beta", "isolation")} | given
    after |= {name: formula.evaluate(known) for name, formula in lever.set.items()}
    after |= {name: before[name] * by.evaluate(known) for name, by in lever.scale.items()}
    return r0(model, after) / r0(model, given)


@pytest.mark.slow
@pytest.mark.parametrize(("mean", "sd"), [(12, 3), (12, 6), (12, 12), (3, 1.4), (20, 15)])
@pytest.mark.parametrize("r", [0.8, 1.3, 2.5])
def test_generic_grows_as_euler_lotka_has_it_for_a_gamma_interval(mean, sd, r):
    given = {"serial_interval": mean, "serial_interval_sd": sd, "population": 1e30, "I": 1e3}
    given["beta"] = r / r0(GENERIC, given | {"beta": 1})
    early, late = GENERIC.simulate([15 * mean, 16 * mean], given)["I"]
    growth = np.log(late / early) / mean
    assert (1 + growth * sd**2 / mean) ** (mean / sd) ** 2 == pytest.approx(r, rel=0.05)


@given(st.floats(1.5, 40), st.floats(0.3, 1.6))
def test_generic_has_the_mean_and_the_spread_that_it_is_given(mean, spread):
    values = GENERIC.checked_values({"serial_interval": mean, "serial_interval_sd": spread * mean})
    interval = generation_interval(GENERIC, values)
    assert interval.mean == pytest.approx(mean, rel=1e-3)
    assert sd_of(interval) == pytest.approx(spread * mean, rel=0.04)


def test_the_generation_interval_of_seir_is_the_sum_of_two_exponentials():
    model = poxfit.load_model("seir")
    interval = generation_interval(model, model.values({"sigma": 1 / 3, "gamma": 1 / 4}))
    assert (interval.mean, sd_of(interval)) == (pytest.approx(7, 1e-5), pytest.approx(5, 1e-5))
    assert interval.reproduction(0.1) == pytest.approx(1.3 * 1.4)


@pytest.mark.parametrize(
    ("name", "preset", "mean", "sd"),
    [("mpox", "clade_ii", 8.7, 5.0), ("ebola", "zaire", 15.4, 9.6), ("ebola", "sudan", 11.7, 6.7)],
)
def test_the_flows_give_the_published_serial_interval(name, preset, mean, sd):
    model = poxfit.load_model(name, preset)
    interval = generation_interval(model, model.values())
    assert (interval.mean, sd_of(interval)) == (pytest.approx(mean, 1e-3), pytest.approx(sd, 0.02))


@pytest.mark.parametrize(
    ("name", "preset", "floor"),
    [("mpox", "clade_ii", 0.53), ("mpox", "clade_ib", 0.53), ("measles", None, 0.5)],
)
def test_isolation_at_the_first_symptom_leaves_the_spread_before_it(name, preset, floor):
    model = poxfit.load_model(name, preset)
    assert left_by(model, "faster_isolation", 1) == pytest.approx(floor)
    assert left_by(model, "quarantine", 1, detection=0.9) == pytest.approx(0.1)


def test_safe_burial_prevents_only_what_the_dead_cause():
    model = poxfit.load_model("ebola")
    assert left_by(model, "safe_burial", 0.5, at_funerals=0.3) == pytest.approx(0.85)


@pytest.mark.parametrize(
    ("name", "preset", "vaccine"),
    [("ebola", "zaire", True), ("ebola", "bundibugyo", False), ("marburg", None, False)],
)
def test_a_disease_without_a_vaccine_offers_none(name, preset, vaccine):
    levers = poxfit.load_model(name, preset).file.levers.values()
    assert any(lever.doses for lever in levers) == vaccine


@pytest.mark.slow
def test_measles_reaches_the_final_size_of_those_who_are_not_immune():
    model = poxfit.load_model("measles")
    given = {"immune": 0.88, "I": 1e-3}
    given["beta"] = 15 / r0(model, given | {"beta": 1})
    assert reproduction_at_start(model, model.values(given)).observed == pytest.approx(1.8)
    share = brentq(lambda z: z - 1 + np.exp(-1.8 * z), 0.01, 1)
    escaped = model.simulate([3000], given | {"fatality": 0})["S"].item()
    assert escaped == pytest.approx(120_000 * (1 - share), rel=1e-4)


def test_stages_that_nobody_enters_are_not_shown_and_an_unused_stock_is_not_listed():
    model = poxfit.load_model("ebola")
    assert set(as_shown(model, model.values()).compartments) == set("SWUVEPIQRD")
    unused = unused_parameters(model, model.values(), ["cases"])
    assert {"stock", "at_risk", "hospital_stay"} <= unused
    assert not {"beta", "serial_interval", "detection"} & unused


def test_no_python_names_a_disease_but_as_the_default_model():
    source = Path(poxfit.__file__).parent
    diseases = re.compile(r"\"[^\"\n]*\b(ebola|marburg|cholera|measles|clade)", re.IGNORECASE)
    assert not [path for path in source.rglob("*.py") if diseases.search(path.read_text("utf-8"))]


def test_the_manuals_recipe_makes_a_disease_with_its_own_measures(model_from):
    page = (Path(__file__).parents[2] / "docs/diseases.md").read_text("utf-8")
    model = model_from(re.search(r"```yaml\n(.*?)```", page, re.DOTALL)[1])
    assert sd_of(generation_interval(model, model.values())) == pytest.approx(6, rel=1e-3)
    assert model.days_until_over(model.values()) == 42
    assert not any(lever.doses for lever in model.file.levers.values())
    assert left_by(model, "protective_clothing", 0.5) == pytest.approx(0.85)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ebola", "measles"])
def test_a_fit_finds_the_truth_of_an_outbreak_simulated_case_by_case(name):
    disease = diseases.DISEASES[name]
    outbreaks = (
        diseases.simulate(disease, diseases.R0, np.random.default_rng(i)) for i in range(6)
    )
    summaries = [diseases.fitted(disease, counts[:-4]).summary() for counts in outbreaks]
    assert not any(each["disqualified"] for each in summaries)
    rt = [each["rt"] for each in summaries]
    # One outbreak's estimate has an sd of about 0.2, so the mean of six has one of 0.09.
    assert np.mean([each["value"] for each in rt]) == pytest.approx(diseases.R0, abs=0.2)
    assert sum(each["low"] < diseases.R0 < each["high"] for each in rt) >= 5
    fatality = [each["fatality_ratio"]["value"] for each in summaries]
    assert np.mean(fatality) == pytest.approx(disease.fatality, rel=0.1)

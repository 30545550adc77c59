"""Stochastic simulations beside libroadrunner's Gillespie: the same model, runs and times."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import roadrunner
from scipy.stats import ks_2samp
from timing import timed, verdict

import poxfit
from poxfit.model.export.sbml import sbml_text

SIR = """
compartments: {S: population - I, I: 5, R: 0}
parameters: {population: 1000, beta: 0.3, gamma: 0.1}
flows:
  infection: {from: S, to: I, rate: beta * S * I / population}
  recovery: {from: I, to: R, rate: gamma * I}
"""
# In the first three, counts stay too small for any leap, so both fire every event.
CASES = [
    ("sir", {"population": 100}, 5000),
    ("sir", {"population": 500}, 2000),
    ("seir", {"population": 1000, "I": 5, "E": 5}, 1000),
    ("sir", {"population": 1e4}, 300),
    ("sir", {"population": 1e6}, 20),
]
DAYS = np.arange(0, 201.0, 2)


def libroadrunner(model, given, runs):
    runner = roadrunner.RoadRunner(sbml_text(model, model.values(given)))
    runner.setIntegrator("gillespie")
    runner.integrator.variable_step_size, runner.integrator.seed = False, 1
    runner.timeCourseSelections = list(model.compartments)

    def one():
        runner.reset()
        return np.array(runner.simulate(0, DAYS[-1], len(DAYS)))

    return timed(lambda: np.array([one() for _ in range(runs)]), 2)


def compare(name, model, given, runs):
    first, _ = timed(lambda: model.sample(DAYS, 1, given))
    seconds, ours = timed(lambda: model.sample(DAYS, runs, given), 3)
    peer_seconds, theirs = libroadrunner(model, given, runs)
    recovered = model.compartments.index("R")
    alike = ks_2samp(ours[:, 25, recovered], theirs[:, 25, recovered], method="asymp").pvalue
    print(
        f"{name}, {given['population']:,.0f} people, {runs} runs: {seconds:.3f} s (first call "
        f"{first:.2f} s), libroadrunner {peer_seconds:.3f} s; p = {alike:.2f} that R on day 50 "
        "differs by chance alone"
    )
    return verdict("  times as fast", peer_seconds / seconds, least=2)


with tempfile.TemporaryDirectory() as folder:
    Path(folder, "sir.yaml").write_text(SIR)
    models = {"sir": poxfit.load_model(Path(folder, "sir.yaml")), "seir": poxfit.load_model("seir")}
met = [compare(name, models[name], given, runs) for name, given, runs in CASES]
sys.exit(not all(met))

"""All that `poxfit analyse` says of a model."""

import os
import pickle
import subprocess
import sys
from dataclasses import asdict
from typing import Any

import numpy as np

from poxfit.model.analysis.bifurcation import find_bifurcation
from poxfit.model.analysis.equilibria import (
    System,
    at_rest,
    counters,
    disease_free_equilibrium,
    endemic_equilibria,
)
from poxfit.model.analysis.reproduction import basic_reproduction, elasticity
from poxfit.model.model import Model, Values
from poxfit.model.spec.loading import IMPLIED
from poxfit.notices import Notice, sentences
from poxfit.notices.model import ModelCode

PATIENCE = 20.0  # seconds


def r0_formula(model: Model, values: Values, patience: float = PATIENCE) -> str | None:
    """The observed host's R0 in a model file's notation, checked against the number; or None.

    Algebra can take for ever and cannot be interrupted, so it runs in a process of its own.
    """
    try:
        finished = subprocess.run(
            [sys.executable, "-P", "-m", "poxfit.model.analysis.symbolic"],
            input=pickle.dumps((model, dict(values))),
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            capture_output=True,
            timeout=patience,
        )
    except subprocess.TimeoutExpired:
        return None
    return finished.stdout.decode() or None


def analyse_model(model: Model, given: Values, vary: str | None = None) -> dict[str, Any]:
    """R0, its formula and elasticities, the equilibria, and the bifurcation along `vary`."""
    values = model.checked_values(given, "--set")
    r0 = basic_reproduction(model, values)
    bifurcation = None if vary is None else dict(vars(find_bifurcation(model, given, vary)))
    closed = System.at(model, values, importation=False)
    equilibria = [
        disease_free_equilibrium(closed),
        *endemic_equilibria(System.at(model, values, importation=True)),
    ]
    unused = {*IMPLIED, *["order"] * model.has_order} - model.equations.names_in_rates
    unused |= model.stratification.compartments.keys()  # initial values
    result = {
        "r0": float(r0.overall[0]),
        "r0_observed": float(r0.observed[0]),
        "r0_formula": r0_formula(model, values),
        "r0_by_host": {host: float(number[0]) for host, number in r0.by_host.items()},
        "elasticities": {
            name: elasticity(model, given, name)
            for name in model.file.parameters
            if name not in unused
        },
        "equilibria": [
            asdict(each) | {"eigenvalues": [[z.real, z.imag] for z in each.eigenvalues]}
            for each in equilibria
        ],
    }
    remarks = model.remarks(values) + _on_r0(model, given, result) + _on_equilibria(closed)
    if bifurcation:
        remarks += filter(None, [bifurcation.pop("remark")])
        result["bifurcation"] = bifurcation
    return result | {"remarks": sentences(remarks)}


def _on_r0(model: Model, given: Values, result: dict[str, Any]) -> list[Notice]:
    overall, observed = result["r0"], result["r0_observed"]
    if not np.isfinite(observed):
        return [ModelCode.NO_R0()]
    remarks = []
    if not np.isclose(overall, observed):
        remarks.append(ModelCode.R0_OF_ANOTHER_HOST(overall=overall, observed=observed))
    if result["r0_formula"] is None:
        remarks.append(ModelCode.NO_R0_FORMULA())
    following = [
        name
        for name, quantity in model.file.parameters.items()
        if quantity.value.names and name not in given and result["elasticities"].get(name)
    ]
    if following:
        remarks.append(ModelCode.DERIVED_PARAMETERS_FOLLOW(names=following))
    return remarks


def _on_equilibria(system: System) -> list[Notice]:
    model, remarks = system.model, []
    if left_out := counters(model):
        remarks.append(ModelCode.COUNTERS_LEFT_OUT(names=left_out))
    if held := [n for n in ["t", *model.file.totals] if n in model.equations.names_in_rates]:
        remarks.append(ModelCode.HELD_AT_ZERO(names=held))
    if model.dates and model.start is None:
        remarks.append(ModelCode.BEFORE_THE_DATES(day=model.dates[0]))
    if system.without:
        remarks.append(ModelCode.IMPORTATION_SET_ASIDE())
    if not at_rest(system, system.disease_free):
        remarks.append(ModelCode.NEVER_AT_REST())
    return remarks

"""How each kind of printed value or claim is computed, and the two side by side."""

import math
from collections.abc import Callable

import numpy as np
import pandas as pd

from poxfit.model.analysis.bifurcation import find_bifurcation, threshold
from poxfit.model.analysis.reproduction import basic_reproduction, elasticity
from poxfit.model.spec.formulas.expressions import parse
from poxfit.published.printed import Check, read_papers
from poxfit.published.trials import Study, Trial
from poxfit.sensitivity.prcc import prcc


def _state(trial: Trial, check: Check) -> float:
    """An expression in the parameters, and in the compartments at the time `at`."""
    known = dict(trial.values)
    if check.at:
        solution = trial.solve(check.at)
        known |= {name: solution.state(name)[0, 0] for name in trial.model.compartments}
    return parse(check.of).evaluate(known)


def _r0(trial: Trial, check: Check) -> float:
    """A host's, or else the largest."""
    r0 = basic_reproduction(trial.model, trial.values)
    return (r0.by_host[check.of] if check.of else r0.overall)[0]


def _elasticity(trial: Trial, check: Check) -> float:
    """To the parameter `of`."""
    function = check.formula.evaluate if check.formula else None
    return elasticity(trial.model, trial.run.set, check.of, function)


def _correlations(trial: Trial, check: Check) -> pd.Series:
    draws = {name: column.to_numpy() for name, column in trial.hypercube.items()}
    if check.output == "R0":
        output = basic_reproduction(trial.model, trial.varied(draws)).observed
    else:
        output = trial.solve(check.at, draws).state(check.output)[:, 0]
    return prcc(trial.hypercube, output)["prcc"]


def _r2(trial: Trial, check: Check) -> float:
    """Of the first total plus the reported `cases` or `deaths` since."""
    observed = np.array(check.observed)
    detection = trial.values["detection" if check.of == "cases" else "death_detection"]
    fitted = observed[0] + detection * trial.solve(np.arange(len(observed))).total(check.of)[0]
    return 1 - ((observed - fitted) ** 2).sum() / ((observed - observed.mean()) ** 2).sum()


# None stands for a value that does not exist.
MEASURES: dict[str, Callable[[Trial, Check], float | None]] = {
    "state": _state,
    "r0": _r0,
    "elasticity": _elasticity,
    "r2": _r2,
    "cost": lambda trial, _: trial.policy.cost,
    # Of a parameter:
    "threshold": lambda trial, check: threshold(trial.model, trial.run.set, check.of),
    "a": lambda trial, check: find_bifurcation(trial.model, trial.run.set, check.of).a,
    "b": lambda trial, check: find_bifurcation(trial.model, trial.run.set, check.of).b,
    "prcc": lambda trial, check: _correlations(trial, check)[check.of],
    "prcc_rank": lambda trial, check: _correlations(trial, check).rank(ascending=False)[check.of],
    # Of a compartment:
    "disease_free": lambda trial, check: trial.equilibria["disease_free"].state[check.of],
    "endemic": lambda trial, check: trial.equilibria["endemic"].state[check.of],
    # Of a kind of equilibrium: the largest real part of its eigenvalues.
    "growth": lambda trial, check: trial.equilibria[check.of].eigenvalues.real.max(),
}


def agrees(check: Check, computed: float) -> bool:
    if check.test == "within":
        return abs(computed - check.printed) <= check.tolerance * abs(check.printed)
    return computed > check.printed if check.test == "above" else computed < check.printed


def _compute(study: Study, check: Check) -> float:
    def measure(run: str | None) -> float:
        value = MEASURES[check.measure](study.trial(run), check)
        return math.nan if value is None else float(value)

    return measure(check.run) / min(map(measure, check.against), default=1)


def run_checks() -> pd.DataFrame:
    """A row for each: paper, what, printed, computed, test, tolerance, verdict and reason."""
    rows = []
    for name, paper in read_papers().items():
        study = Study(name, paper)
        for check in paper.checks:
            computed = _compute(study, check)
            agreed = agrees(check, computed)
            rows.append(
                {
                    "paper": name,
                    "what": check.what,
                    "printed": check.printed,
                    "computed": float(f"{computed:.7g}"),
                    "test": check.test,
                    "tolerance": check.tolerance if check.test == "within" else 0.0,
                    "verdict": "agrees" if agreed else "differs",
                    "reason": "" if agreed else check.reason,
                }
            )
    return pd.DataFrame(rows)

"""The share of an output's variance that each parameter accounts for, through SALib."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from SALib.analyze.sobol import analyze
from SALib.sample.sobol import sample

from poxfit.model.spec.ranges import Spread
from poxfit.notices import Notice
from poxfit.notices.sensitivity import SensitivityCode
from poxfit.sensitivity.hypercube import Function, is_constant, shaped, unit_problem
from poxfit.tables import interval_columns

COLUMNS = ["output", "parameter", *interval_columns("first", "total")]
VAGUE = 0.25  # half the width of an interval that says little about a share


def sobol(
    function: Function, spreads: Mapping[str, Spread], runs: int, seed: int
) -> tuple[pd.DataFrame, list[Notice]]:
    """First-order and total indices with 95% intervals from about `runs` runs, and notices."""
    problem = unit_problem(spreads)
    base = 2 ** max(round(np.log2(runs / (len(spreads) + 2))), 6)
    seed = int(np.random.default_rng(seed).integers(1, 2**31))  # SALib takes 0 for no seed
    outputs = function(shaped(spreads, sample(problem, base, calc_second_order=False, seed=seed)))
    tables, notices, vague = [], [], []
    for name in outputs:
        values = outputs[name].to_numpy(dtype=float)
        # In both cases SALib would return zeros, which look like an answer.
        if failed := int((~np.isfinite(values)).sum()):
            notices.append(
                SensitivityCode.NO_SOBOL_FAILED_RUNS(output=name, failed=failed, runs=len(values))
            )
        elif is_constant(values):
            notices.append(SensitivityCode.NO_SOBOL_CONSTANT(output=name))
        else:
            found = analyze(problem, values, calc_second_order=False, seed=seed)
            table = {"output": name, "parameter": list(spreads)}
            for index, key in (("first", "S1"), ("total", "ST")):
                value, reach = found[key], found[f"{key}_conf"]
                table |= {index: value, f"{index}_low": value - reach}
                table[f"{index}_high"] = value + reach
            tables.append(pd.DataFrame(table))
            if max(*found["S1_conf"], *found["ST_conf"]) > VAGUE:
                vague.append(str(name))
    if vague:
        notices.append(SensitivityCode.IMPRECISE_SOBOL(outputs=vague))
    return pd.concat(tables or [pd.DataFrame(columns=COLUMNS)], ignore_index=True), notices

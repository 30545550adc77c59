"""Each bundled disease, in simulated outbreaks of known truth and in real ones.

    python -m benchmarks.diseases simulated [--each 10] [--only cholera]
    python -m benchmarks.diseases real outbreaks.csv [--only cholera]

The simulator follows each case, and has no compartments. A case infects a negative binomial number
of others, after log-normal intervals with the published mean and spread. Half are reported.
The file of real series has the columns series, disease, period_end and cases.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import poxfit
from benchmarks.branching import DETECTION, FIRST_DAY, OFFSPRING_DISPERSION, REPORT_DISPERSION
from benchmarks.scorecard.outbreaks import origins

SEED = 1976
POPULATION = 2e7  # so large that few become immune; the real series come without theirs
GENERATIONS = 11  # of counts that a fit is given
FIRST_CASES = 40  # in the generation before them
R0 = 1.6
LAST_RT = {"growing": R0, "level": 1.0, "falling": 0.75}  # from the seventh generation on


class Disease(NamedTuple):
    model: str
    preset: str | None
    interval: tuple[float, float]  # mean and standard deviation, in days
    to_death: tuple[float, float]
    fatality: float  # not the model's own value, so that the counts must tell it


DISEASES = {
    "ebola": Disease("ebola", "zaire", (15.4, 9.6), (9.3, 6.4), 0.7),
    "bundibugyo": Disease("ebola", "bundibugyo", (12, 7), (11.4, 5.4), 0.3),
    "marburg": Disease("marburg", None, (9, 5.4), (8, 4), 0.8),
    "cholera": Disease("cholera", None, (4, 4), (1.5, 1), 0.025),
    "measles": Disease("measles", None, (11.7, 2.5), (12, 6), 0.04),
    "generic": Disease("generic", None, (6, 4.5), (14, 7), 0.1),
}


def log_normal(rng, mean, sd, size):
    variance = np.log1p((sd / mean) ** 2)
    return rng.lognormal(np.log(mean) - variance / 2, np.sqrt(variance), size)


def weekly_table(**series):
    starts = FIRST_DAY + pd.to_timedelta(7 * np.arange(len(series["cases"])), "D")
    return pd.DataFrame({"start": starts, "end": starts + pd.Timedelta(days=6), **series})


def simulate(disease, last_rt, rng):
    """Weekly reports, of which the last four are still to come."""
    mean = disease.interval[0]
    weeks = round(GENERATIONS * mean / 7) + 4
    # Started three generations early, so that growth is steady from the first report.
    parents, onsets = rng.uniform(-4 * mean, -3 * mean, round(FIRST_CASES / R0**3) + 1), []
    while len(parents):
        onsets.append(parents)
        # Candidates at R0 are thinned by the Rt of the day on which each would fall ill.
        spread = rng.gamma(OFFSPRING_DISPERSION, R0 / OFFSPRING_DISPERSION, len(parents))
        times = np.repeat(parents, rng.poisson(spread))
        times += log_normal(rng, *disease.interval, len(times))
        rt = np.interp(times / mean, (5, 7), (R0, last_rt))
        parents = times[(rng.random(len(times)) < rt / R0) & (times < 7 * weeks)]
    onsets = np.concatenate(onsets)
    effort = rng.gamma(REPORT_DISPERSION, DETECTION / REPORT_DISPERSION, weeks)
    found = onsets[rng.random(len(onsets)) < effort[np.maximum(onsets // 7, 0).astype(int)]]
    dying = found[rng.random(len(found)) < disease.fatality]
    deaths = dying + log_normal(rng, *disease.to_death, len(dying))
    edges = 7 * np.arange(weeks + 1)
    return weekly_table(cases=np.histogram(found, edges)[0], deaths=np.histogram(deaths, edges)[0])


def fitted(disease, counts):
    given = dict(zip(("serial_interval", "serial_interval_sd"), disease.interval, strict=True))
    model = poxfit.load_model(disease.model, disease.preset)
    return poxfit.fit(counts, model, POPULATION, set=given if disease.model == "generic" else None)


def against(name, estimate, truth):
    if not estimate or estimate["value"] is None:
        return {f"{name} given": 0}
    held = estimate["low"] <= truth <= estimate["high"]
    return {f"{name} given": 1, f"{name} bias": estimate["value"] - truth, f"{name} held": held * 1}


def simulated(names, each):
    for name in names:
        disease, rng = DISEASES[name], np.random.default_rng(SEED)
        for shape, last_rt in [*LAST_RT.items()] * each:
            table = simulate(disease, last_rt, rng)
            while table["cases"][-8:-4].sum() < 20:  # it died out
                table = simulate(disease, last_rt, rng)
            summary = fitted(disease, table[:-4]).summary()
            r0 = summary["r0"]["at_start"] or summary["r0"]
            coming, forecast = table["cases"][-4:].sum(), summary["next_four_weeks"]
            yield {
                "disease": name,
                "shape": shape,
                "disqualified": bool(summary["disqualified"]),
                **against("R0", r0, R0),
                **against("Rt", summary["rt"], last_rt),
                **against("fatality", summary["fatality_ratio"], disease.fatality),
                "forecast held": forecast["low"] <= coming <= forecast["high"],
            }


def real(names, file):
    for origin in origins(file, after=(10, 20)):
        if origin.disease in names:
            summary = fitted(DISEASES[origin.disease], weekly_table(cases=origin.past)).summary()
            coming, forecast = origin.later[:4].sum(), summary["next_four_weeks"]
            yield {
                "disease": origin.disease,
                "series": origin.series,
                "weeks": len(origin.past),
                "disqualified": bool(summary["disqualified"]),
                "R2": summary["r2"]["cases"]["per_period"],
                "R0": summary["r0"]["value"],
                "Rt": summary["rt"]["value"],
                "forecast held": forecast["low"] <= coming <= forecast["high"],
                "warnings": " ".join(summary["warning_codes"]),
            }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["simulated", "real"])
    parser.add_argument("file", nargs="?", type=Path, help="of real series")
    parser.add_argument("--each", type=int, default=10, help="outbreaks of each shape")
    parser.add_argument("--only", nargs="+", choices=DISEASES, default=list(DISEASES))
    given = parser.parse_args()
    if given.kind == "simulated":
        table = pd.DataFrame(simulated(given.only, given.each))
        for by in ("disease", "shape"):
            print(table.groupby(by, sort=False).mean(numeric_only=True).round(3).T.to_string())
    else:
        table = pd.DataFrame(real(given.only, given.file))
        print(table.round(2).to_string())
        how = {"series": "size", "disqualified": "sum", "forecast held": "mean"}
        how |= dict.fromkeys(["R2", "R0"], "median")
        print(table.groupby("disease").agg(how).round(2).to_string())


if __name__ == "__main__":
    main()

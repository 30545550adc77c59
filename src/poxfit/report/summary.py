"""One row per analysis."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import pandas as pd

from poxfit.counts.counts import STANDARD_SERIES
from poxfit.incidence.skill import Backtest
from poxfit.language import ENGLISH, speaking
from poxfit.notices import sentence
from poxfit.report.results import Results, with_wholes

COLUMNS = [
    *("analysis", "location", "status", "verdict", "trust", "disqualified"),
    *("model", "loss", "start", "end", "cases", "deaths"),
    *("r0", "r0_low", "r0_high"),
    *("rt", "rt_low", "rt_high", "rt_date", "rt_note", "rt_fell_below_1", "rank"),
    *("r2_cases_cumulative", "r2_cases_per_period"),
    *("r2_deaths_cumulative", "r2_deaths_per_period"),
    *("aic", "delta_aic", "compared_with", "relative_wis", "coverage_90"),
    *("best_scenario", "cases_averted", "deaths_averted", "warnings", "alerts", "error"),
    *("outlook", "chance_best", "cases_averted_low", "cases_averted_high"),
]


@speaking(ENGLISH)
def summary_table(every: Sequence[Results]) -> pd.DataFrame:
    """The places of one entry are put in order of Rt, after their whole."""
    rows = []
    for whole, group in groupby(with_wholes(every), lambda each: each.whole and each.whole.name):
        own = [_row(each) for each in group]
        rows += _ranked(own) if whole else own
    _compare(rows)
    return pd.DataFrame(rows, columns=COLUMNS)


def _ranked(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Highest Rt first; then fits whose Rt is unknown or means nothing; then the unfitted."""
    known = [row for row in rows if row.get("rt") is not None and not row["disqualified"]]
    known.sort(key=lambda row: -row["rt"])
    others = sorted((row for row in rows if row not in known), key=lambda row: "model" not in row)
    return [row | {"rank": rank} for rank, row in enumerate(known, start=1)] + others


def _compare(rows: list[dict[str, Any]]) -> None:
    """AIC compares only fits to the same counts of one place."""
    alike = defaultdict(list)
    for row in rows:
        if row.get("aic") is not None:
            alike[row["location"], row["counts_hash"]].append(row)
    for same in alike.values():
        for row in same if len(same) > 1 else ():
            row["delta_aic"] = row["aic"] - min(other["aic"] for other in same)
            row["compared_with"] = " ".join(other["analysis"] for other in same if other is not row)


def _row(results: Results) -> dict[str, Any]:
    reading, error = results.reading, next(iter(results.errors), None)
    row: dict[str, Any] = {
        "analysis": results.name,
        "location": reading.location,
        "status": "failed" if error else "skipped" if reading.skipped else "ok",
        "error": error or (reading.skipped and sentence(reading.skipped)),
        "alerts": " ".join(sentence(alert.notice) for alert in results.alerts),
    }
    if periods := reading.counts.periods:
        row |= {series: reading.counts.total(series) for series in STANDARD_SERIES}
        row["end"] = periods[-1].end
    if results.done("fit"):
        fit = results.fit
        row |= fit.model_dump(include={"model", "loss", "start", "end", "aic", "counts_hash"})
        for name, estimate in (("r0", fit.r0), ("rt", fit.rt)):
            row |= {f"{name}_{key}".removesuffix("_value"): item for key, item in estimate}
        for series, kinds in fit.r2.items():
            row |= {f"r2_{series}_{kind}": value for kind, value in kinds}
        row["disqualified"] = fit.disqualified and sentence(fit.disqualified)
    if answer := results.answer:
        row |= {"verdict": answer.written["verdict"], "trust": answer.trust.grade.value}
        row["warnings"] = len(answer.written["warnings"])
    if results.done("backtest"):
        row |= results.of("backtest", Backtest).model_dump(include={"relative_wis", "coverage_90"})
    if results.best_measure:
        best = results.best_measure.best
        row |= {f"cases_averted_{key}".removesuffix("_value"): n for key, n in best.averted}
        row |= {
            "best_scenario": best.measure.name,
            "chance_best": best.chance_best,
            "deaths_averted": best.deaths and best.deaths.value,
            "outlook": results.scenarios.outlook,
        }
    return row

"""The need for beds, or for anything else that is counted on a day, against what there is."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from poxfit.errors import InputError
from poxfit.incidence.incidence import Incidence
from poxfit.inference.estimation import stream
from poxfit.inference.fitted_model import FittedModel
from poxfit.inference.methods.rml import even_deviates
from poxfit.inference.parameters import Scale
from poxfit.intervals import BAND
from poxfit.interventions.intervals import columns
from poxfit.interventions.intervention import held_names, interventions_of
from poxfit.interventions.outlooks import Future
from poxfit.interventions.projection import Simulation
from poxfit.interventions.result import ScenarioResult
from poxfit.interventions.settings import BASELINE, Outlook, Scenario
from poxfit.model.analysis.idle import idle_parameters
from poxfit.model.draws import Draws
from poxfit.notices import Notice
from poxfit.notices.series import SeriesCode
from poxfit.observation.model import ObservationModel

REPEATS = 8  # stochastic runs for each draw of the fit
USUAL_STAY = 7.0  # days for which chance persists, where a series does not state its stay
SMALL = 10  # below this mean, a Poisson quantile is summed and not approximated
OFTEN = 0.1  # the share of runs still rising at the horizon that deserves a warning
QUANTILES = (0.5, *BAND)


def need_against_capacity(
    fit: FittedModel,
    capacity: Mapping[str, float],
    scenarios: Mapping[str, Scenario],
    horizon: date,
    outlook: Outlook,
    seed: int,
    incidence: Incidence | None = None,
) -> ScenarioResult:
    """The tables of docs/series.md, from the end of the data to the horizon."""
    interventions, clock = interventions_of(fit, scenarios), fit.clock
    first = fit.end + timedelta(days=1) if horizon > fit.end else clock.start
    dates = pd.date_range(first, horizon)
    t1 = np.array([clock.after(day.date()) for day in dates])
    fit, notices = _with_priors(fit, capacity, stream(seed, "capacity priors"))
    future = Future.of(fit, outlook, incidence)
    if horizon > fit.end:
        notices.append(future.notice)
    observation = ObservationModel(fit.model, tuple(capacity))
    rows: list[dict[str, object]] = []
    curves = []
    times = observation.times(np.union1d(clock.time(first), t1))
    baseline = Simulation.of(future.model, future.draws, times)
    for scenario, intervention in {BASELINE: None, **interventions}.items():
        run = baseline.under(intervention, held_names(fit)) if intervention else baseline
        for series, most in capacity.items():
            mean = observation.expected(series, run.solution, run.draws, t1, t1)
            mean = np.repeat(mean[np.isfinite(mean).all(axis=1)], REPEATS, axis=0)
            if not len(mean):
                continue
            # One stream for all scenarios, so that they differ by their measures alone.
            need = _in_whole_people(mean, _stay(fit, series), stream(seed, f"capacity {series}"))
            labels = {"series": series, "scenario": scenario}
            rows.append(labels | {"capacity": most} | _landmarks(need, most, dates))
            value, low, high = _quantiles(need)
            curve = {"date": dates, "value": value, "low": low, "high": high}
            curves.append(pd.DataFrame(labels | curve | {"chance_over": (need > most).mean(0)}))
            rising = np.mean(mean[:, -1] > mean[:, :-1].max(axis=1, initial=0))
            if scenario == BASELINE and rising > OFTEN:
                notices.append(SeriesCode.CAPACITY_STILL_RISING(series=series, chance=rising))
    if not rows:
        raise InputError(
            "capacity: the model has no solution up to the horizon. Give a nearer one."
        )
    tables = {
        "capacity": pd.DataFrame(rows),
        "capacity_curves": pd.concat(curves, ignore_index=True),
    }
    follows = future.paths is not None
    return ScenarioResult(
        tables=tables, notices=notices, horizon=horizon, outlook=outlook, follows_forecast=follows
    )


def _with_priors(
    fit: FittedModel, capacity: Mapping[str, float], rng: np.random.Generator
) -> tuple[FittedModel, list[Notice]]:
    """What no count has told, and the user has not set, is drawn from its prior."""
    model, notices = fit.model, []
    drawn: dict[str, np.ndarray] = {}
    unknown = idle_parameters(model, fit.series_seen) - fit.given.keys()
    for series in capacity:
        names = []
        for name in sorted(unknown - idle_parameters(model, [*fit.series_seen, series])):
            quantity = model.quantities[name]
            if not (quantity.prior and quantity.range) or any(e.names for e in quantity.prior):
                continue
            scale, count = Scale(*quantity.range), len(fit.draws)
            low, high = (scale.position(end.evaluate({})) for end in quantity.prior)
            deviates = even_deviates(count, rng) / ndtri(BAND[1])
            sample = scale.value((low + high) / 2 + (high - low) / 2 * deviates)
            drawn.setdefault(name, np.clip(sample, *quantity.range))
            names.append(name)
        if names:
            notices.append(SeriesCode.CAPACITY_ASSUMED(series=series, names=names))
    kept = {name: each for name, each in fit.draws.values.items() if name not in unknown}
    values = {n: np.broadcast_to(v, len(fit.draws)) for n, v in model.values(kept | drawn).items()}
    return replace(fit, draws=Draws(values, fit.draws.courses)), notices


def _stay(fit: FittedModel, series: str) -> float:
    stay = fit.model.file.observe[series].stay
    return float(np.ravel(stay.mean.evaluate(fit.best.values))[0]) if stay else USUAL_STAY


def _in_whole_people(mean: np.ndarray, stay: float, rng: np.random.Generator) -> np.ndarray:
    """Whole people by run and day. Each day's number is Poisson, as in a queue that turns nobody
    away, and neighbouring days go together for about a stay."""
    kept = np.exp(-1 / max(stay, 1e-3))
    z = rng.standard_normal(mean.shape)
    for day in range(1, z.shape[1]):
        z[:, day] = kept * z[:, day - 1] + np.sqrt(1 - kept**2) * z[:, day]
    need = np.round(mean + z * np.sqrt(mean) + (z**2 - 1) / 6)  # Cornish and Fisher's expansion
    small = mean < SMALL
    few, left = mean[small], ndtr(z[small])
    count, chance = np.zeros(len(few)), np.exp(-few)
    for people in range(1, 4 * SMALL):
        left -= chance
        count += left > 0
        chance *= few / people
    need[small] = count
    return np.maximum(need, 0)


def _quantiles(values: np.ndarray) -> np.ndarray:
    return np.quantile(values, QUANTILES, axis=0, method="nearest")


def _landmarks(need: np.ndarray, most: float, dates: pd.DatetimeIndex) -> dict[str, object]:
    """When and for how long are among the runs that pass capacity."""
    over = need > most
    passes = over.any(axis=1)
    row: dict[str, object] = columns("peak", _quantiles(need.max(axis=1)))
    row |= columns("peak_date", dates[_quantiles(need.argmax(axis=1))].date)
    row["chance_over"] = passes.mean()
    if not passes.any():
        return row | columns("first_over", [None] * 3) | columns("days_over", [np.nan] * 3)
    row |= columns("first_over", dates[_quantiles(over[passes].argmax(axis=1))].date)
    return row | columns("days_over", _quantiles(over[passes].sum(axis=1)))

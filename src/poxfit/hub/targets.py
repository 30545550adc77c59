"""Which of a hub's targets poxfit can give, for which periods, and the draws of each."""

import re
from enum import Enum, auto
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

from poxfit.answers.result import Outbreak
from poxfit.hub.rules import NA, Target, Task, dates_among
from poxfit.incidence.incidence import Incidence
from poxfit.intervals import BAND
from poxfit.report.results import Results

STEPS = {"day": 1, "week": 7, "biweek": 14}
RT_DRAWS = 4000
LEAST_RT = 1e-3  # its interval is taken on the log scale
OTHER_SERIES = {"death": "death|mort", "admi": "hosp|admi", "suspected": "suspect|probable"}


class TargetKind(Enum):
    NEW = auto()
    CUMULATIVE = auto()
    RT = auto()


class CannotSupply(Exception):
    """With the reason, for the user."""


def says(target: Target, pattern: str) -> bool:
    return bool(re.search(pattern, f"{target.target_id} {target.target_name}", re.IGNORECASE))


def kind_of(target: Target) -> TargetKind:
    if target.target_type not in ("continuous", "discrete"):
        raise CannotSupply(f"it is of the type {target.target_type}")
    if says(target, r"(\b|_)r_?\(?t\b|reproduct"):
        return TargetKind.RT
    if target.time_unit not in STEPS or says(target, r"peak|\bmax"):
        raise CannotSupply("it is no count for each day or week")
    not_new = r"prop|percent|%|share|positivity|probability|prevalence|occupan|\bbeds?\b|growth"
    if says(target, not_new) or re.search(not_new, target.target_units, re.IGNORECASE):
        raise CannotSupply("it is no count of new events")
    return TargetKind.CUMULATIVE if says(target, r"(\b|_)cum") else TargetKind.NEW


def period_ends(
    task: Task, column: str, day: pd.Timestamp, step: int, outputs: Path
) -> dict[pd.Timestamp, str]:
    """The last day of each period that the round on `day` takes, with its horizon."""
    listed, rounds = dates_among(task.values(task.end_column)), dates_among(task.values(column))
    horizons = sorted(int(h) for h in task.values("horizon") if re.fullmatch(r"-?\d+", h))
    if not horizons:
        if listed.empty:
            return {day: NA}
        # The list serves all rounds, and the last round shows how far ahead one may go.
        ahead = max(listed[-1] - rounds[-1], pd.Timedelta(0))
        return dict.fromkeys(listed[listed <= day + ahead], NA)
    shift = 0
    if not listed.empty and (listed[0] - day).days % step:
        first = (listed[0] - rounds[0]).days - step * horizons[0]
        last = (listed[-1] - rounds[-1]).days - step * horizons[-1]
        shift = first if first == last else _shift_in_use(task, column, step, outputs)
    ends = {day + pd.Timedelta(days=shift + step * each): str(each) for each in horizons}
    return {end: horizon for end, horizon in ends.items() if listed.empty or end in listed}


def _shift_in_use(task: Task, column: str, step: int, outputs: Path) -> int:
    """Days from a round's date to the end of horizon 0, where tasks.json does not tell."""
    for path in sorted(outputs.glob("*/*.csv"), key=lambda path: path.name, reverse=True):
        rows = pd.read_csv(path, nrows=50).reindex(columns=[column, task.end_column, "horizon"])
        for day, end, horizon in rows.dropna().itertuples(index=False):
            return (pd.Timestamp(end) - pd.Timestamp(day)).days - step * int(horizon)
    raise CannotSupply(
        f"the rules do not tell which week a horizon is. Put a team's accepted file in {outputs}"
    )


def rt_draws(results: Results) -> np.ndarray:
    """Today's Rt: log-normal on each side of its value, through the ends of its interval."""
    if not results.done("fit") or results.answer is None or results.answer.no_rt:
        raise CannotSupply("the model has no fit that may be used")
    rt = results.fit.rt
    if rt.value is None or rt.low is None or rt.high is None:
        raise CannotSupply(str(rt.note or "Rt has no interval"))
    low, middle, high = np.log(np.maximum([rt.low, rt.value, rt.high], LEAST_RT))
    z = ndtri((np.arange(RT_DRAWS) + 0.5) / RT_DRAWS) / ndtri(BAND[1])
    draws = np.exp(middle + z * np.where(z < 0, middle - low, high - middle))
    return np.random.default_rng(0).permutation(draws)


def count_draws(results: Results, target: Target, ends: pd.DatetimeIndex) -> pd.DataFrame:
    """A row for each path, and a column for each of these periods that the paths cover."""
    counts, incidence = results.reading.counts, results.of("incidence", Outbreak).incidence()
    if incidence is None or results.situation is None or not results.situation.next_four_weeks:
        raise CannotSupply("its counts give no forecast by day or week")
    for start, words in OTHER_SERIES.items():
        for name in counts.series:
            if name.startswith(start) and counts.total(name) and says(target, words):
                raise CannotSupply(f"only `cases` are submitted. Read your {name} as the cases")
    step = STEPS[target.time_unit or ""]
    first = np.datetime64(ends.min(), "D") - step + 1
    is_cumulative = kind_of(target) is TargetKind.CUMULATIVE
    daily = _by_day(incidence, incidence.start[0] if is_cumulative else first)
    found = {}
    for end in ends[ends <= daily.columns.max()]:
        if is_cumulative and end >= daily.columns[0]:
            before = (counts.total() or 0) - np.nansum(incidence.reported)
            found[end] = before + daily.loc[:, :end].sum(axis=1)
        elif not is_cumulative:
            days = daily.reindex(columns=pd.date_range(end=end, periods=step))
            found[end] = days.sum(axis=1, skipna=False)
    draws = pd.DataFrame(found).dropna(axis=1)
    if rate := re.search(r"(?:per|/) ?(\d[\d, ]*|million)(k?)", target.target_units, re.IGNORECASE):
        if not results.reading.population:
            raise CannotSupply("it is a rate, and needs the `population`")
        people = float(re.sub("[, ]", "", rate[1].lower().replace("million", "1e6")))
        return draws * people * (1000 if rate[2] else 1) / results.reading.population
    return draws


def _by_day(incidence: Incidence, first: np.datetime64) -> pd.DataFrame:
    """Each period's cases fall on its days at random, so any week is a sum of whole numbers."""
    rng, opens, parts = np.random.default_rng(0), incidence.first_open, []
    for period in np.flatnonzero(incidence.end >= min(first, incidence.end[-1])):
        days = pd.date_range(incidence.start[period], incidence.end[period])
        if period >= opens:
            cases = incidence.cases[:, period - opens]
        elif np.isnan(incidence.reported[period]):
            continue
        else:
            cases = np.full(len(incidence.cases), incidence.reported[period])
        spread = rng.multinomial(cases.clip(0).round().astype(int), np.ones(len(days)) / len(days))
        parts.append(pd.DataFrame(spread, columns=days))
    return pd.concat(parts, axis=1)

"""Fitted counts beside the observed ones, by period and by group, and R²."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from poxfit.counts.counts import STANDARD_SERIES
from poxfit.counts.groups import Part
from poxfit.inference.fitted_model import FittedModel, band, stacked
from poxfit.inference.intervals import RSquared
from poxfit.inference.methods.rml import PosteriorDraws
from poxfit.inference.problem import Problem
from poxfit.intervals import BAND
from poxfit.model.draws import Draws
from poxfit.notices import Notice
from poxfit.notices.model import ModelCode
from poxfit.observation.model import ObservationModel
from poxfit.observation.noise import sample_counts
from poxfit.observation.periods import Observations
from poxfit.observation.roles import FITTED_ROLES, HISTORY

SHARE_MISSED = 0.05  # a smaller gap in a level's share would change no decision
GROUP_COLUMNS = [
    *("stratum", "level", "series", "population", "reported", "reported_share"),
    *("fitted", "low", "high", "share", "share_low", "share_high", "per_100000"),
]


def fitted_table(
    problem: Problem, best: Draws, posterior: PosteriorDraws, rng: np.random.Generator
) -> pd.DataFrame:
    """A row for each period and series. `low` and `high` bound the curve, `count_*` a report.

    A level has no running totals.
    """
    table = problem.observations.table
    t0, t1 = table["t0"].to_numpy(), table["t1"].to_numpy()
    history = (table["role"] == HISTORY).to_numpy()
    parts = []
    position = {name: i for i, name in enumerate(problem.known)}
    for name, each in problem.model.stratification.parts.items():
        if each.series in position and name in table and table[name].notna().any():
            position[name] = position[each.series]  # its own noise is only that of the split
    means = problem.observation.means(position, stacked(best, posterior.draws), t0, t1)
    for series, i in position.items():
        mean = means[series]
        observed = table[series].to_numpy()
        # Running totals start from the history's sum, and skip periods whose count is unknown.
        running = np.where(np.isnan(observed), 0, np.where(history, observed, mean)).cumsum(axis=1)
        dispersion = np.tile(posterior.given.dispersion[:, [i]], (8, 1))
        counts = sample_counts(np.tile(np.nan_to_num(mean[1:]), (8, 1)), dispersion, rng)
        part = table[["start", "end", "role"]].assign(series=series, observed=observed)
        part["fitted"] = mean[0]
        part["low"], part["high"] = band(mean)
        part["count_low"], part["count_high"] = np.quantile(counts, BAND, axis=0)
        part.loc[history, "fitted":] = np.nan
        part["observed_total"], part["fitted_total"] = table[series].cumsum(), running[0]
        part["total_low"], part["total_high"] = band(running)
        if problem.model.file.observe[series].is_level:
            part.loc[:, "observed_total":"total_high"] = np.nan
        reported = problem.observations.shares.get(series)
        part["completeness"] = reported.share if reported else 1.0
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def r_squared(observed: pd.Series, fitted: pd.Series) -> float | None:
    spread = ((observed - observed.mean()) ** 2).sum()
    return float(1 - ((observed - fitted) ** 2).sum() / spread) if spread > 0 else None


def goodness(fitted: pd.DataFrame) -> dict[str, RSquared]:
    """R² on the periods as reported. As in the papers, the total at time 0 is one of the totals."""
    result = {}
    for series in dict.fromkeys([*STANDARD_SERIES, *fitted["series"]]):
        rows = fitted[fitted["series"] == series].dropna(subset="observed")
        used = rows[rows["role"].isin(FITTED_ROLES)]
        # The curve is of final counts, so those still being reported are held against their share.
        unreported = used["fitted"] * (1 - used["completeness"])
        used = used.assign(
            fitted=used["fitted"] - unreported,
            fitted_total=used["fitted_total"] - unreported.cumsum(),
        )
        totals = pd.concat([rows[rows["role"] == HISTORY].tail(1), used])
        result[series] = RSquared(
            cumulative=r_squared(totals["observed_total"], totals["fitted_total"]),
            per_period=r_squared(used["observed"], used["fitted"]),
        )
    return result


def split_misfit(table: pd.DataFrame) -> Iterator[Notice]:
    """For each series in a `group_table`, the level whose share the model misses most, if any."""
    for series, rows in table.dropna(subset="reported_share").groupby("series", sort=False):
        counts = rows.groupby("stratum")["reported"].transform("sum")
        gap = (rows["reported_share"] - rows["share"]).abs()
        by_chance = 3 * np.sqrt(rows["share"] * (1 - rows["share"]) / counts)
        if (missed := gap[(gap > SHARE_MISSED) & (gap > by_chance)]).size:
            row = rows.loc[missed.round(9).idxmax()]
            yield ModelCode.SPLIT_NOT_FOLLOWED(
                series=series,
                level=row["level"],
                reported=row["reported_share"],
                fitted=row["share"],
            )


def group_table(fit: FittedModel, seen: Observations) -> pd.DataFrame:
    """Reports over the fitted periods: for each series of events, in all and at each level."""
    model, record = fit.model, fit.model.stratification
    observation, rows = ObservationModel(model, weekdays=seen.weekdays, recorded=seen.recorded), []
    wholes = [name for name in model.counted if name not in record.parts and record.splits(name)]
    if not wholes:
        return pd.DataFrame(columns=GROUP_COLUMNS)
    table = seen.table[seen.table["role"].isin(FITTED_ROLES)]
    series = [*wholes, *(name for name, part in record.parts.items() if part.series in wholes)]
    means = observation.means(series, stacked(fit.best, fit.draws), seen.t0, seen.t1)
    fitted = {name: mean.sum(axis=1) for name, mean in means.items()}

    def figures(values: np.ndarray) -> list[float]:
        """The best fit's, which comes first, and its interval."""
        low, high = np.nanquantile(values, BAND)
        return [values[0], min(low, values[0]), max(high, values[0])]

    best = {name: value[0] for name, value in fit.best.values.items()}
    shares = {
        (groups.name, group): float(share.evaluate(best))
        for groups in record.strata
        for group, share in zip(groups.names, groups.shares, strict=True)
    }
    for whole in wholes:
        for names in [*sorted(record.splits(whole), key=len), [whole]]:
            reported = table.reindex(columns=names).sum(min_count=1)
            is_complete = reported.notna().all() or whole not in table
            known = reported.sum() if is_complete else table[whole].sum()
            for name in names:
                part, mean = record.parts.get(name, Part(name, whole)), fitted[name]
                own = [shares[division.name, level] for division, level in part.levels]
                people = best.get("population", np.nan) * np.prod(own)
                with np.errstate(all="ignore"):
                    share = figures(np.nan_to_num(mean / fitted[whole]))
                    per_100000 = 1e5 * mean[0] / people
                if reported.isna().all():  # the split is assumed, and its interval is not known
                    share[1:] = np.nan, np.nan
                where = [", ".join(part.strata), part.label or "all", whole, people]
                counted = [reported[name], reported[name] / known if known else np.nan]
                rows.append([*where, *counted, *figures(mean), *share, per_100000])
    return pd.DataFrame(rows, columns=GROUP_COLUMNS)

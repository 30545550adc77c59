"""Partial rank correlation coefficients (Marino et al. 2008, doi:10.1016/j.jtbi.2008.04.011)."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtr

from poxfit.errors import InputError

EXACT = 1e-20  # a share of the variance that is only rounding
SAME_RANK = 0.05  # two coefficients this near may swap places without misleading anyone


def _centred_ranks(values: np.ndarray) -> np.ndarray:
    """Ties share their mean rank. This is several times as quick as pandas' `rank`."""
    _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
    return (ties.cumsum() - (ties + len(values)) / 2)[position]


@dataclass(frozen=True)
class RankedInputs:
    """Inputs that are ranked once, to be set against many outputs.

    Sums go through einsum, whose rounding does not depend on the number of cores.
    """

    names: pd.Index
    ranks: np.ndarray  # (draw, input)
    precision: np.ndarray  # the inverse of the ranks' cross products

    @classmethod
    def of(cls, inputs: pd.DataFrame) -> "RankedInputs":
        draws, count = inputs.shape
        if draws < count + 3:
            raise InputError(
                f"inputs: {draws} draws are too few for {count} parameters. "
                f"Give at least {count + 3}, and better a few hundred."
            )
        ranks = np.array([_centred_ranks(column) for column in inputs.to_numpy().T]).T
        products = np.einsum("di,dj->ij", ranks, ranks)
        if np.linalg.matrix_rank(products, rtol=1e-12) < count:
            raise InputError(
                "inputs: the order of one parameter follows from the others, so their effects "
                "cannot be told apart. Draw each on its own."
            )
        return cls(pd.Index(inputs.columns, name="parameter"), ranks, np.linalg.inv(products))

    def against(self, output: np.ndarray) -> pd.DataFrame:
        """One regression of ranks gives every partial correlation, by way of its t statistic."""
        target = _centred_ranks(output)
        slopes = np.einsum("ij,j->i", self.precision, np.einsum("dj,d->j", self.ranks, target))
        unexplained = np.sum((target - np.einsum("dj,j->d", self.ranks, slopes)) ** 2)
        own = slopes**2 / np.diag(self.precision)
        # Where one input decides the output, the others explain nothing of nothing.
        rounding = EXACT * np.sum(target**2)
        own, unexplained = np.where(own > rounding, own, 0), max(unexplained, rounding)
        r = np.sign(slopes) * np.sqrt(own / (own + unexplained))
        freedom = len(target) - len(slopes) - 1
        with np.errstate(divide="ignore"):
            z, reach = np.arctanh(r), ndtri(0.975) / np.sqrt(freedom - 1)  # Fisher's interval
        p_value = 2 * stdtr(freedom, -np.sqrt(freedom * own / unexplained))
        columns = {"prcc": r, "low": np.tanh(z - reach), "high": np.tanh(z + reach)}
        return pd.DataFrame(columns | {"p_value": p_value}, index=self.names)


def prcc(inputs: pd.DataFrame, output: ArrayLike) -> pd.DataFrame:
    """A row per parameter: `prcc`, its 95% interval from `low` to `high`, and `p_value`.

    `inputs` has a column per parameter and `output` a number for each of its rows, in the same
    order. Draws with a missing value, and parameters that do not vary, are left out with a warning.
    """
    try:
        table, values = pd.DataFrame(inputs).astype(float), np.asarray(output, dtype=float)
    except (TypeError, ValueError):
        raise InputError("inputs, output: these must hold numbers only.") from None
    if values.shape not in ((len(table),), (len(table), 1)):
        raise InputError(
            f"output: its shape is {values.shape}. Give one number for each of the "
            f"{len(table)} rows of the inputs."
        )
    values = values.ravel()
    complete = table.notna().all(axis=1).to_numpy() & ~np.isnan(values)
    if missing := int((~complete).sum()):
        message = f"{missing} of {len(table)} draws have a missing value, and are left out."
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    table, values = table[complete], values[complete]
    if len(np.unique(values)) < 2:
        raise InputError("output: it does not vary, so it has no PRCC. Vary what it depends on.")
    varies = (table.nunique() > 1).to_numpy()
    if not varies.any():
        raise InputError("inputs: no parameter varies. Give a column for each that does.")
    if not varies.all():
        message = (
            f"Left out, since they do not vary: {', '.join(map(str, table.columns[~varies]))}."
        )
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return RankedInputs.of(table.loc[:, varies]).against(values)


def swapped(first: pd.Series, second: pd.Series) -> pd.Series:
    """Which parameters change places between two sets of coefficients, near ties apart."""
    gaps = [np.subtract.outer(*[each.abs().to_numpy()] * 2) for each in (first, second)]
    clear = np.maximum(np.abs(gaps[0]), np.abs(gaps[1])) > SAME_RANK
    return pd.Series(((gaps[0] * gaps[1] < 0) & clear).any(axis=1), index=first.index)

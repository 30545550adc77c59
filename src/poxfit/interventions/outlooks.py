"""What is assumed after the data end. The past is never touched.

`mix` is the forecast's own future. `continues` holds transmission where it is today, and `slows`
lets Rt fade. Susceptibles run out under all three.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.incidence.incidence import Incidence
from poxfit.inference.fitted_model import FittedModel, stacked
from poxfit.inference.transmission import rt_elasticity, rt_in, scaled, transmission_parameters
from poxfit.interventions.paths import Paths, steered, typical_paths
from poxfit.interventions.settings import Outlook
from poxfit.model.draws import Draws
from poxfit.model.model import Model
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.notices import Notice
from poxfit.notices.scenarios import ScenarioCode

# Chosen on the next 12 weeks' cases in 33 series of mpox, from 2022 and 2024.
SETTLED_RT = (0.6, 1.0)
HALF_LIFE_DAYS = (5.0, 20.0)  # of the gap between log Rt and its settled value
CONTINUING_SHARE = 0.25  # of the draws, in a mix that has no forecast to follow
KNOT_DAYS = np.array([0, 2, 4, 7, 10, 14, 21, 28, 42, 63, 98, 182])  # after the data


@dataclass(frozen=True)
class Future:
    """A fit carried past the data under an outlook."""

    fit: FittedModel
    outlook: Outlook
    model: Model  # the fit's, with a factor on transmission if it follows the forecast
    draws: Draws  # the best fit is row 0
    paths: Paths | None = None  # of the forecast, row by row

    @classmethod
    def of(
        cls,
        fit: FittedModel,
        outlook: Outlook,
        incidence: Incidence | None = None,
        chosen: np.ndarray | None = None,
    ) -> Self:
        """Places of one whole are given the same `chosen` paths, so that they add up."""
        model, draws, now = fit.model, stacked(fit.best, fit.draws), fit.clock.after(fit.end)
        if chosen is not None:
            draws = draws.take(np.arange(len(chosen) + 1))
        if outlook == "mix" and incidence and CASES in model.counted and model.hosts.infections:
            chosen = typical_paths(incidence, len(fit.draws)) if chosen is None else chosen
            paths = Paths.of(incidence, fit.end, chosen)
            return cls(fit, outlook, *steered(model, draws, now, paths), paths)
        if outlook != "continues" and model.hosts.infections:
            draws = _slowed(model, draws, now, CONTINUING_SHARE if outlook == "mix" else 0)
        return cls(fit, outlook, model, draws)

    def take(self, rows: np.ndarray) -> Self:
        return replace(
            self, draws=self.draws.take(rows), paths=self.paths and self.paths.take(rows)
        )

    def at_best(self) -> FittedModel:
        """For what uses the best fit alone. That has the median path, or the middle pace."""
        best = self.draws.take(np.arange(1))
        return replace(self.fit, model=self.model, best=best, draws=best)

    @property
    def notice(self) -> Notice:
        end, varying, (low, high) = self.fit.end, list(self.fit.best.courses), SETTLED_RT
        if self.paths:
            return ScenarioCode.FOLLOWS_FORECAST(end=end)
        if self.outlook == "continues":
            code = ScenarioCode.LAST_VALUE_HOLDS if varying else ScenarioCode.RATES_HOLD
            return code(end=end, parameters=varying)
        if self.outlook == "slows":
            return ScenarioCode.OUTLOOK_SLOWS(end=end, low=low, high=high)
        return ScenarioCode.OUTLOOK_MIX(end=end, low=low, high=high, share=CONTINUING_SHARE)


def _slowed(model: Model, draws: Draws, now: float, continuing: float) -> Draws:
    """All but the share that is `continuing`. A row's pace depends only on its position.

    A draw whose Rt is already below its settled value is left as it is, and so is a model in which
    no parameter acts on transmission alone.
    """
    state = model.solve(np.array([now]), draws.values, draws.courses)
    if not (names := transmission_parameters(state, draws)):
        return draws
    # A Kronecker sequence, which fills the unit cube evenly from its centre.
    kind, height, pace = (0.5 + np.sqrt([[2], [3], [5]]) * np.arange(len(draws))) % 1
    settled = np.interp(height, (0, 1), SETTLED_RT)
    half_life = np.exp(np.interp(pace, (0, 1), np.log(HALF_LIFE_DAYS)))
    with np.errstate(all="ignore"):
        gap = np.log(rt_in(state, draws) / settled) / rt_elasticity(state, draws, names)
    gap = np.where(np.isfinite(gap) & (gap > 0) & (kind >= continuing), gap, 0)
    factors = np.exp(-gap[:, None] * (1 - 0.5 ** (KNOT_DAYS / half_life[:, None])))
    return scaled(model, draws, names, PiecewiseLinear(now + KNOT_DAYS / model.days, factors))

"""Which split is the plan, and how it scores. A rule of thumb stands unless it is clearly beaten.

Half of the draws choose a split and the others score it, since a split that is scored where it
was chosen looks too good.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.interpolate import PchipInterpolator

from poxfit.interventions.allocation.campaign import Campaign, totals
from poxfit.interventions.allocation.result import BEST, BY_CASES, BY_POPULATION
from poxfit.interventions.allocation.splits import climb, in_proportion, knapsack, lattice
from poxfit.interventions.intervals import chance_clearly_ahead, median
from poxfit.interventions.settings import LITTLE, NO_TIE

CURVE = np.linspace(0, 1, 13) ** 2  # of the most that a place may get: it bends most near 0
LOTS = 600  # into which the stock is cut
# A draw with a larger outbreak than this share of the draws counts as if it were no larger. A plain
# mean would be decided by a few runaway draws, and a median would ignore a 40% risk.
LARGEST = 0.75


class ForecastPlace:
    """It needs no fit: the same coverage averts the same share of each week's cases."""

    def __init__(self, cases: np.ndarray, people: int, per_case: np.ndarray) -> None:
        """`cases` are its forecast's, by draw and week. `per_case` is a fit's, over CURVE."""
        self.to_come, *by_coverage = totals(per_case * cases)
        self._people, self._curve = people, PchipInterpolator(CURVE, by_coverage)

    def averted(self, doses: np.ndarray) -> np.ndarray:
        return self._curve(doses / self._people)


@dataclass(frozen=True)
class AmongPlaces:
    """They do not interact: each has a curve of what doses avert there."""

    places: Sequence[Campaign | ForecastPlace]
    people: np.ndarray
    largest_stock: int

    @property
    def to_come(self) -> np.ndarray:
        return np.sum([each.to_come for each in self.places], axis=0)

    def optimum(self, stock: int, weights: np.ndarray, rules: np.ndarray) -> np.ndarray:
        """The doses that avert most, with weights by draw. It needs no `rules` to start."""
        stock = min(stock, self.people.sum())
        offered = np.linspace(0, stock, min(max(LOTS, 2 * len(self.people)), stock) + 1)
        doses = np.minimum(offered, self.people[:, None])
        each = zip(self._grids, self._curves @ weights, doses, strict=True)
        gains = np.array([PchipInterpolator(grid, curve)(own) for grid, curve, own in each])
        # The lot that fills a place may be a part of one. There is none after it.
        gains[:, 1:][offered[:-1] >= self.people[:, None]] = -np.inf
        return in_proportion(stock, doses[np.arange(len(doses)), knapsack(gains)], self.people)

    def averted(self, plans: np.ndarray) -> np.ndarray:
        """(plan, place, 2, draw), from (plan, place) doses."""
        each = zip(self.places, plans.T, strict=True)
        return np.stack([place.averted(doses) for place, doses in each], axis=1)

    def given(self, plan: np.ndarray) -> float:
        """How many of the doses find a taker."""
        return sum(
            place.given(n) if isinstance(place, Campaign) and n else n[0]
            for place, n in zip(self.places, plan[:, None], strict=True)
        )

    @cached_property
    def _grids(self) -> np.ndarray:
        return np.minimum(self.people, self.largest_stock)[:, None] * CURVE

    @cached_property
    def _curves(self) -> np.ndarray:
        """(place, doses, draw): averted by the horizon."""
        return self.averted(self._grids.T)[:, :, -1].swapaxes(0, 1)


@dataclass(frozen=True)
class AmongGroups:
    """Doses for one protect the others, so each split that is tried is solved whole."""

    campaign: Campaign
    people: np.ndarray

    @property
    def to_come(self) -> np.ndarray:
        return self.campaign.to_come

    def optimum(self, stock: int, weights: np.ndarray, rules: np.ndarray) -> np.ndarray:
        """The doses that avert most, with weights by draw. The `rules` are among the starts."""
        rows = np.union1d(0, np.flatnonzero(weights))
        campaign = replace(self.campaign, future=self.campaign.future.take(rows))

        def gain(plans: np.ndarray) -> np.ndarray:
            return campaign.weekly(plans).sum(axis=(1, 3)) @ weights[rows]

        starts = np.vstack([rules, lattice(stock, self.people)])
        return climb(gain, starts[gain(starts).argmax()], self.people)

    def averted(self, plans: np.ndarray) -> np.ndarray:
        """(plan, group, 2, draw), from (plan, group) doses."""
        weekly = self.campaign.weekly(plans)
        if len(self.campaign.outcomes) < len(self.people):
            weekly = weekly * (plans / plans.sum(axis=1, keepdims=True))[:, :, None, None]
        return totals(weekly)

    def given(self, plan: np.ndarray) -> float:
        return self.campaign.given(plan)


Choice = AmongPlaces | AmongGroups


class Candidate(NamedTuple):
    doses: np.ndarray  # (part,)
    averted: np.ndarray  # (part, 2, scoring draw): see `totals`
    to_come: np.ndarray  # (2, scoring draw), with no doses

    @property
    def total(self) -> np.ndarray:
        """By the horizon."""
        return self.averted[:, -1].sum(axis=0)


class Decision(NamedTuple):
    plans: dict[str, Candidate]  # the best, and the rules of thumb
    rule: str | None  # that the best is, after a tie
    chance_ahead: float  # that the optimum clearly beats the nearer of the rules


def draw_weights(sizes: np.ndarray) -> np.ndarray:
    """From the size of each draw's outbreak."""
    largest = np.quantile(sizes, LARGEST, method="higher")
    return largest / np.maximum(sizes, largest) if largest > 0 else np.ones(len(sizes))


def decide(choice: Choice, recent: np.ndarray, stock: int) -> Decision:
    """`recent` holds each part's cases."""
    people, to_come = choice.people, choice.to_come
    count = to_come.shape[1]
    choosing = np.arange(1, max(count // 2, 1) + 1)  # row 0 is the best fit
    scoring = np.append(0, np.arange(min(len(choosing) + 1, count - 1), count))
    weights = np.zeros(count)
    weights[choosing] = draw_weights(to_come[-1, choosing])
    splits = np.array([in_proportion(stock, each, people) for each in (recent, people)])
    splits = np.vstack([choice.optimum(stock, weights, splits), splits])
    optimum, by_cases, by_population = (
        Candidate(doses, averted[..., scoring], to_come[:, scoring])
        for doses, averted in zip(splits, choice.averted(splits), strict=True)
    )
    rules = {BY_CASES: by_cases, BY_POPULATION: by_population}
    chance = min(chance_clearly_ahead(optimum.total, each.total) for each in rules.values())
    rule = max(rules, key=lambda name: median(rules[name].total))
    if chance >= NO_TIE and median(optimum.total) >= max(median(rules[rule].total), LITTLE):
        return Decision({BEST: optimum} | rules, None, chance)
    return Decision({BEST: rules[rule]} | rules, rule, chance)

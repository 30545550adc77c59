"""The reporting delay: a prior, updated by whatever a reporting triangle shows.

A case that is still unreported is reported with a hazard, so a backlog waits for the next batch:

    log hazard = log of the prior delay's hazard + curve(age) + period's effect
                 + report date's effect on old cases * (1 - newness(age))
                 + its effect on new ones * newness(age)

The last two are apart because a report that clears old cases need not have caught up with new ones.
A period's reports are multinomial, given their sum so far. That allows for right truncation, and
needs no model of incidence. Each term has a Gaussian prior, whose size the evidence chooses.
"""

from itertools import pairwise

import numpy as np
from scipy import sparse

from poxfit.durations import WEEK
from poxfit.incidence.delays.gamma import Delay
from poxfit.incidence.delays.laplace import CovarianceTerm, approximate
from poxfit.incidence.delays.triangle import Triangle
from poxfit.incidence.priors import Priors

HORIZON = 84  # days after a period's end at which its count is final, unless the delay is longer
KNOT_RATIO = 1.4  # between the ages at which the curve bends
CELL_RATIO = 1.2  # reports at ages closer than this are added up, for speed
DEGREES_OF_FREEDOM = 4  # of Student's t: a delay may change as it has not yet been seen to
TINY = 1e-9


def _alike(times: np.ndarray, scale: float) -> np.ndarray:
    return np.exp(-np.abs(times[:, None] - times) / scale)


def _same_weekday(days: np.ndarray) -> np.ndarray:
    return ((days[:, None] - days) % WEEK == 0).astype(float)


class Hazards:
    """A step is one day of one period's wait. A cell adds up steps, to a report date.

    Arrays by cell are (period, cell), padded with empty cells. The last runs to the horizon.
    `doubt` multiplies every standard deviation of the prior.
    """

    def __init__(self, triangle: Triangle, delay: Delay, doubt: float, priors: Priors) -> None:
        self.triangle, self.delay, self.doubt, self.priors = triangle, delay, doubt, priors
        periods, versions = triangle.counts.shape
        lengths = triangle.days + max(HORIZON, int(delay.exceeded_by(1e-3)))
        period = np.repeat(np.arange(periods), lengths)
        waited = np.concatenate([np.arange(length) for length in lengths])
        span = triangle.days[period]
        version = np.searchsorted(triangle.versions, triangle.start[period] + waited)

        before, after = (delay.unreported(waited + day - span, span) for day in (0, 1))
        self.prior_hazard = np.where(after > TINY, np.log((before + TINY) / (after + TINY)), 1.0)
        # The mean age of the cases that have occurred.
        self.age = np.maximum(waited + 1 - span / 2, (waited + 1) / 2)
        place = np.log(2 * self.age) / np.log(KNOT_RATIO)
        knot = place.astype(int)
        self.knots = KNOT_RATIO ** np.arange(knot.max() + 2) / 2
        newness = np.exp(-self.age / priors["delay_mean"])
        edges = np.cumsum([0, len(self.knots), periods, versions, versions])
        self.blocks = [slice(*pair) for pair in pairwise(edges)]
        past, last = version < versions, np.minimum(version, versions - 1)
        columns = [knot, knot + 1, edges[1] + period, edges[2] + last, edges[3] + last]
        weights = [knot + 1 - place, place - knot, np.ones(len(knot))]
        weights += [past * (1 - newness), past * newness]
        steps = np.arange(len(period))
        self.design = sparse.csr_array(
            (np.concatenate(weights), (np.tile(steps, len(columns)), np.concatenate(columns)))
        )

        ages = np.maximum(triangle.versions - triangle.start[:, None] + 1, 1)
        band = np.floor(np.log(ages) / np.log(CELL_RATIO))
        closes = ~np.isnan(triangle.counts) & (np.diff(band, append=np.inf) > 0)
        closes[:, :-1] &= ages[:, :-1] < lengths[:, None]
        cell = closes.cumsum(axis=1) - closes
        width = cell.max() + 2
        of_step = period * width + np.where(past, cell[period, last], width - 1)
        self.adds_up = sparse.csr_array(
            (np.ones(len(steps)), (of_step, steps)), shape=(periods * width, len(steps))
        )
        counts = np.zeros((periods, width - 1))
        np.add.at(counts, (np.arange(periods)[:, None], cell), np.maximum(triangle.changes, 0))
        self.totals = counts.sum(axis=1, keepdims=True)
        cells = closes.sum(axis=1, keepdims=True)
        self.seen = (np.arange(width - 1) < cells) & (cells > 1) & (self.totals > 0)
        self.counts = counts[self.seen]

    def _terms(self) -> list[CovarianceTerm]:
        curve, period, report, new = self.blocks
        triangle, priors = self.triangle, self.priors
        ends, versions = triangle.end, triangle.versions
        ages = np.log(self.knots / self.delay.mean)
        walk = (np.abs(ages[:, None]) + np.abs(ages) - np.abs(ages[:, None] - ages)) / 2
        drift, batch = priors["delay_drift"], priors["delay_batch"]
        terms = [
            CovarianceTerm(curve, np.ones_like(walk), priors["delay_spread"]),
            CovarianceTerm(curve, walk, priors["delay_shape"]),
            CovarianceTerm(period, _alike(ends, priors["delay_memory"]), drift),
            CovarianceTerm(period, np.diag(1 / triangle.days), batch),
            CovarianceTerm(period, _same_weekday(ends) * (triangle.days.max() == 1), batch),
        ]
        # A report that covers several days evens out their luck.
        covered = np.diff(versions, prepend=versions[0] - np.median(triangle.days)).clip(1, WEEK)
        for block, size in ((report, 1), (new, priors["delay_new_cases"])):
            terms += [
                CovarianceTerm(block, _alike(versions, priors["delay_memory"]), size * drift),
                CovarianceTerm(block, np.diag(1 / covered), size * batch),
                CovarianceTerm(block, _same_weekday(versions), size * batch),
            ]
        return [term._replace(sd=term.sd * self.doubt) for term in terms]

    def _hazards(self, x: np.ndarray) -> np.ndarray:
        return self.prior_hazard * np.exp(self.design @ x)

    def _passed(self, x: np.ndarray) -> np.ndarray:
        """(period, cell) the cumulative hazard."""
        by_cell = (self.adds_up @ self._hazards(x)).reshape(len(self.totals), -1)
        return by_cell.cumsum(axis=1) + TINY

    def _slopes(self, x: np.ndarray) -> np.ndarray:
        """(period, cell, unknown) of the share that has been reported."""
        by_cell = (self.adds_up * self._hazards(x) @ self.design).toarray()
        passed = by_cell.reshape(len(self.totals), -1, len(x)).cumsum(axis=1)
        return np.exp(-self._passed(x))[..., None] * passed

    def mean(self, x: np.ndarray) -> np.ndarray:
        """Of each cell that was seen."""
        shares = -np.expm1(-self._passed(x)[:, :-1])
        return (self.totals * np.diff(shares, prepend=0) / shares[:, -1:] + TINY)[self.seen]

    def jacobian(self, x: np.ndarray) -> np.ndarray:
        shares, slopes = -np.expm1(-self._passed(x)[:, -2]), self._slopes(x)[:, :-1]
        period = np.nonzero(self.seen)[0]
        own = self.totals[period] * np.diff(slopes, axis=1, prepend=0)[self.seen]
        return (own - self.mean(x)[:, None] * slopes[period, -1]) / shares[period, None]

    def log_shares(self, draws: int, rng: np.random.Generator) -> np.ndarray:
        """(draw, period) of the cases that will be reported by the horizon."""
        rows = int(self.seen.any(axis=1).sum())
        found = approximate(self.counts, self.mean, self.jacobian, self._terms(), rows)
        now, final = -np.expm1(-self._passed(found.mode)[:, -2:].T)
        slope_now, slope_final = self._slopes(found.mode)[:, -2:].transpose(1, 0, 2)
        share = np.clip(now / final, TINY, 1 - TINY)
        # The data pin down sums of hazards, which are curved in the unknowns. So it is the log of
        # a share's cumulative hazard that is taken to be normal.
        passed = -np.log1p(-share)
        slopes = slope_now - share[:, None] * slope_final
        slopes /= (final * (1 - share) * passed)[:, None]
        covariance = slopes @ found.covariance @ slopes.T
        spread = rng.multivariate_normal(
            np.zeros(len(share)), covariance, draws // 2, method="eigh", check_valid="ignore"
        )
        spread /= np.sqrt(rng.chisquare(DEGREES_OF_FREEDOM, (len(spread), 1)) / DEGREES_OF_FREEDOM)
        log_passed = np.log(passed) + np.vstack([spread, -spread])
        # Reports that come in clumps make a count so far less sure than Poisson's.
        excess = found.overdispersion - 1
        clumps = excess * (1 - share) / (self.totals[:, 0] + found.overdispersion)
        log_shares = np.log(-np.expm1(-np.exp(log_passed.clip(np.log(TINY), -np.log(TINY)))))
        return log_shares + rng.normal(0, np.sqrt(clumps), log_shares.shape)

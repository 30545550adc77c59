"""How a nowcast enters the likelihood: a count so far is a share of the final one."""

from typing import NamedTuple

import numpy as np

from poxfit.counts.counts import CASES, Counts
from poxfit.incidence.delays.completeness import completeness
from poxfit.incidence.incidence import Incidence, Status
from poxfit.incidence.settings import IncidenceSettings
from poxfit.model.model import Model

LARGEST_VARIANCE = 100.0  # such a count tells nothing already


class ReportedShare(NamedTuple):
    share: np.ndarray  # multiplies the mean; above 1 where cases will be taken back
    variance: np.ndarray  # of its log, which adds to that of the noise

    @classmethod
    def whole(cls, counts: int) -> "ReportedShare":
        return cls(np.ones(counts), np.zeros(counts))

    def taken_singly(self, rows: np.ndarray) -> "ReportedShare":
        """Errors of neighbouring shares go together, but a likelihood takes each count alone.

        So each variance takes in its covariances, as if they were perfectly correlated.
        """
        share, sd = self.share[rows], np.sqrt(self.variance[rows])
        return ReportedShare(share, np.minimum(sd * (sd @ share) / share, LARGEST_VARIANCE))


def reported_share(
    counts: Counts,
    model: Model,
    settings: IncidenceSettings,
    incidence: Incidence | None,
    series: str,
) -> ReportedShare:
    """Of each of the counts' periods."""
    share, variance = ReportedShare.whole(len(counts.periods))
    dated = np.flatnonzero([period.start is not None for period in counts.periods])
    if incidence and Status.UNFINISHED not in incidence.status:
        return ReportedShare(share, variance)
    if incidence and (series == CASES or series not in counts.series):
        share[dated] = incidence.share[: len(dated)]
        variance[dated] = incidence.share_variance[: len(dated)]
    elif series in counts.series:
        found = completeness(counts, settings, series, model.file.incidence)
        share[dated], variance[dated] = np.exp(found.log_share), found.variance
    return ReportedShare(share, variance)

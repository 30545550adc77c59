"""How deadly? Deaths over the cases that have had the time to die (Nishiura et al. 2009)."""

import numpy as np
from scipy import stats

from poxfit.answers.situation import FatalityRatio
from poxfit.counts.counts import CASES, DEATHS, SUSPECTED, Counts
from poxfit.intervals import BAND
from poxfit.notices.answers import AnswerCode

SUSPECTED_DEATHS = f"{SUSPECTED}_{DEATHS}"
FEWEST_DEATHS = 5  # with fewer, the interval's ends are over seven times apart
DELAY_ERROR = 0.15  # the sd of the log of the mean delay: published means differ by about this
DRAWS = 2000
DELAYS = 21  # values of the mean delay among which the draws are shared


def fatality_ratio(counts: Counts, delay: tuple[float, float] | None) -> FatalityRatio | None:
    """`delay` is the mean and sd of the days from onset to death. None without deaths."""
    cases, deaths = _in_periods_with_both(counts, CASES, DEATHS)
    if cases <= 0:
        return None
    unknown = FatalityRatio(value=None, low=None, high=None, crude=deaths / cases)
    if deaths < FEWEST_DEATHS:
        return unknown.model_copy(update={"note": AnswerCode.FEW_DEATHS(deaths=deaths)})
    if delay is None:
        return unknown.model_copy(update={"note": AnswerCode.NO_DELAY_TO_DEATH()})

    mean, sd = delay
    scales = np.exp(DELAY_ERROR * stats.norm.ppf((np.arange(DELAYS) + 0.5) / DELAYS))
    due = np.array([_with_known_outcome(counts, mean * scale, sd * scale) for scale in scales])
    if deaths > due[DELAYS // 2]:
        return unknown.model_copy(update={"note": AnswerCode.MORE_DEATHS_THAN_CASES()})
    probabilities = (np.arange(DRAWS) + 0.5) / DRAWS
    survivors = np.resize(np.maximum(due - deaths, 0), DRAWS)
    low, high = np.quantile(stats.beta.ppf(probabilities, deaths + 0.5, survivors + 0.5), BAND)
    value = deaths / due[DELAYS // 2]
    found = FatalityRatio(value=value, low=low, high=max(high, value), crude=unknown.crude)
    return _allowing_for_unconfirmed(found, counts)


def _allowing_for_unconfirmed(found: FatalityRatio, counts: Counts) -> FatalityRatio:
    """Suspected cases include milder diseases. If they die more often, deaths go untested."""
    cases, deaths = _in_periods_with_both(counts, SUSPECTED, SUSPECTED_DEATHS)
    if not FEWEST_DEATHS <= deaths <= cases:
        return found
    low, high = stats.beta.ppf(BAND, deaths + 0.5, cases - deaths + 0.5)
    if low <= found.high:
        return found
    note = AnswerCode.DEATHS_MAY_BE_MISSED(deaths=deaths, share=deaths / cases)
    return found.model_copy(update={"high": float(high), "note": note})


def _in_periods_with_both(counts: Counts, *series: str) -> list[float]:
    rows = [[period.counts.get(name) for name in series] for period in counts.periods]
    table = np.array(rows, dtype=float)
    return table[~np.isnan(table).any(axis=1)].sum(axis=0).tolist()


def _with_known_outcome(counts: Counts, mean: float, sd: float) -> float:
    """The deaths that would be in the counts if every case were fatal."""
    first = (counts.periods[0].start or counts.periods[0].end).toordinal()
    days = counts.periods[-1].end.toordinal() - first + 1
    onsets, recorded = np.full(days, np.nan), np.zeros(days, dtype=bool)
    earlier = 0.0  # the cases of a first running total, whose deaths are taken to be in it
    for period in counts.periods:
        known = period.cases is not None and period.counts.get(DEATHS) is not None
        if not period.start:
            earlier = (period.cases or 0) if known else 0
        elif period.cases is not None:
            span = slice(period.start.toordinal() - first, period.end.toordinal() - first + 1)
            onsets[span], recorded[span] = period.cases / period.days, known
    if not (counted := np.flatnonzero(~np.isnan(onsets))).size:
        return earlier
    onsets = np.interp(np.arange(days), counted, onsets[counted], left=0)
    within = stats.gamma.cdf(np.arange(days) + 0.5, (mean / sd) ** 2, scale=sd**2 / mean)
    dying = np.convolve(onsets, np.diff(within, prepend=0))[:days]
    return earlier + float(dying[recorded].sum())

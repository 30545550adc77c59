"""Last counts that may not mean what they seem to: a backlog, a slip, or reports that are late.

The model holds each reading with its probability. A doubt is raised only where that matters.
"""

from typing import NamedTuple

import numpy as np

from poxfit.incidence.filtering import Prediction
from poxfit.incidence.incidence import Doubt
from poxfit.incidence.periods import Past
from poxfit.incidence.priors import Priors
from poxfit.incidence.steps import TimeGrid
from poxfit.notices import Notice
from poxfit.notices.incidence import IncidenceCode

LATE_STEPS = 3  # the last ones, which late reports may still change
RARE = 0.05  # a count that lies this far out in the tail of its forecast is doubted
ABRUPT = 0.2  # and so is one with this probability of being incomplete
CLEAR = 0.9  # the probability from which a direction stands without the doubtful count
LEAST_RATIO = 1.5  # a count nearer than this to the trend decides nothing alone
GROSS_RATIO = 5.0  # one further than this is doubtful, whichever way the trend runs
FEWEST_CASES = 10  # a smaller difference may be one household


def ends_in_a_drop(timeline: TimeGrid) -> bool:
    """Whether the last rate is well below one of those just before it."""
    rates = [step.cases / step.exposure for step in timeline.steps if step.is_observed]
    return LEAST_RATIO * rates[-1] < max(rates[-LATE_STEPS:])


def late_log_shares(
    ages: np.ndarray, count: int, priors: Priors, rng: np.random.Generator
) -> np.ndarray:
    """(age, draw): the log share of cases this many days old that an exponential delay lets in."""
    delay = priors["delay_mean"] * np.exp(priors["delay_spread"] * rng.standard_normal(count))
    return np.log(-np.expm1(-ages[:, None] / delay))


class Doubtful(NamedTuple):
    doubt: Doubt
    notice: Notice
    periods: np.ndarray  # a mask


def last_count_doubt(
    past: Past, timeline: TimeGrid, predicted: Prediction, late: float
) -> Doubtful | None:
    """`late` is the probability that the last counts are incomplete."""
    last, expected = timeline.last_observed, predicted.cases
    step = timeline.steps[last]
    if last == 0 or (predicted.tail > RARE and late < ABRUPT):
        return None
    ratio = (step.cases + 0.5) / (expected + 0.5)
    size = max(ratio, 1 / ratio)
    agrees = predicted.rising if ratio > 1 else 1 - predicted.rising
    if size < LEAST_RATIO or abs(step.cases - expected) < FEWEST_CASES:
        return None
    if agrees >= CLEAR and size < GROSS_RATIO:
        return None
    periods = (timeline.of_period == last) & past.known
    start, end = past.start[periods][0].item(), past.end[periods][-1].item()
    figures = {"cases": step.cases, "expected": expected, "start": start, "end": end}
    if ratio > 1:
        return Doubtful(Doubt.LAST_JUMP, IncidenceCode.LAST_JUMP(**figures), periods)
    return Doubtful(Doubt.LAST_DROP, IncidenceCode.LOOKS_INCOMPLETE(**figures), periods)

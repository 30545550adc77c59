"""The past: a Kalman filter for counts under each regime, and draws of the whole course.

Each count is taken in by Laplace's approximation. A regime keeps one normal belief for each event
that its last step may have had, so that the next count can tell a backlog from a surge (Kim 1994).
The closing steps, whose shares reported are uncertain and go together, are filtered by particles.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, ndtr, softmax, wrightomega

from poxfit.incidence.dynamics import (
    LOG_RANGE,
    Covariance,
    Jump,
    Regimes,
    Transition,
    event_chances,
    shift_covariance,
)
from poxfit.incidence.priors import Priors
from poxfit.incidence.steps import TimeStep

ZEROS, MOST_DUE = 4, 4.0  # steps without a case, and the most cases that can have been due in them
PARTICLES = 1000
FIRST_LEVEL_SD = 2.0  # about the first count: flat, in effect
EVENTS = np.array(list(Jump))[:, None, None]


class Belief(NamedTuple):
    """A mixture of normal distributions. Arrays are (last event, row)."""

    weight: np.ndarray
    level: np.ndarray
    growth: np.ndarray
    covariance: Covariance

    def take(self, *index: np.ndarray | slice) -> "Belief":
        covariance = Covariance(*(each[index] for each in self.covariance))
        return Belief(self.weight[index], self.level[index], self.growth[index], covariance)


class Update(NamedTuple):
    """One step of the filter. Its own arrays are (event, event before, row)."""

    before: Belief
    after: Belief
    weight: np.ndarray
    evidence: np.ndarray  # (row,): the log probability of the count
    # The first derivative of that by the log mean, and minus the second.
    score: np.ndarray
    information: np.ndarray


def _first_belief(steps: list[TimeStep], regimes: Regimes, priors: Priors) -> Belief:
    first = next(step for step in steps if step.is_observed)
    ones = np.ones((len(Jump), len(regimes.scatter)))
    level = np.log((first.cases + 0.5) / first.exposure)
    covariance = Covariance(FIRST_LEVEL_SD**2 * ones, 0 * ones, priors["first_growth"] ** 2 * ones)
    return Belief(ones / len(Jump), level * ones, 0 * ones, covariance)


def poisson_lognormal(
    count: float, mean: np.ndarray, variance: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The log probability of a count whose log mean is normal, with its score and information."""
    omega = wrightomega(np.log(variance) + mean + variance * count)
    rate = omega / variance
    mode = np.log(rate)
    log_probability = count * mode - rate - gammaln(count + 1)
    log_probability -= ((mode - mean) ** 2 / variance + np.log1p(omega)) / 2
    skew = rate / (1 + omega) ** 2 * variance / 2  # the posterior's mean lies below its mode
    return log_probability, (mode - mean) / variance - skew, rate / (1 + omega)


def _update(
    belief: Belief,
    regimes: Regimes,
    step: TimeStep,
    priors: Priors,
    log_share: np.ndarray | float = 0.0,
    share_variance: float = 0.0,
) -> Update:
    move = regimes.move(step.weeks, priors["past_fading"])
    level = np.clip(belief.level + move.carried * belief.growth, -LOG_RANGE, LOG_RANGE)
    growth = move.kept * belief.growth
    spread = move.of(belief.covariance).plus(shift_covariance(EVENTS, priors, step.detection))
    weight = event_chances(priors)[:, None, None] * belief.weight
    log_probability, score, information = np.zeros((3, *weight.shape))
    if step.is_observed:
        mean = level + np.log(step.exposure) + log_share
        scatter = regimes.scatter_variance(mean, priors)
        variance = spread.level + scatter + step.variance + share_variance
        variance += (EVENTS == Jump.STRAY) * priors["jump_size"] ** 2
        log_probability, score, information = poisson_lognormal(
            step.cases, mean - scatter / 2, variance
        )
    best = log_probability.max(axis=(0, 1))
    weight = weight * np.exp(log_probability - best) + 1e-300
    total = weight.sum(axis=(0, 1))
    weight /= total

    # Merge over the event before, keeping the mean and the covariance.
    within = weight / weight.sum(axis=1, keepdims=True)
    level, growth = level + spread.level * score, growth + spread.both * score
    mean_level, mean_growth = (within * level).sum(axis=1), (within * growth).sum(axis=1)
    level, growth = level - mean_level[:, None], growth - mean_growth[:, None]
    parts = (
        spread.level - spread.level**2 * information + level**2,
        spread.both - spread.level * spread.both * information + level * growth,
        spread.growth - spread.both**2 * information + growth**2,
    )
    covariance = Covariance(*((within * part).sum(axis=1) for part in parts))
    after = Belief(weight.sum(axis=1), mean_level, mean_growth, covariance)
    return Update(belief, after, weight, best + np.log(total), score, information)


def _choose(weight: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One index along the first axis, for each column."""
    summed = weight.cumsum(axis=0)
    return (summed[:-1] < summed[-1] * rng.random(weight.shape[1])).sum(axis=0)


def _resample(weight: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Systematically, in random order."""
    chosen = np.searchsorted(weight.cumsum(), (np.arange(count) + rng.random()) / count)
    return rng.permutation(chosen.clip(max=len(weight) - 1))


def filter_regimes(
    steps: list[TimeStep], priors: Priors, count: int
) -> tuple[list[Update], np.ndarray]:
    """The first `count` steps. Also the regimes' log weights before each step and after the last.

    Evidence counts for less as it ages, since reporting and outbreaks change their ways.
    """
    regimes, log_prior = Regimes.grid(priors)
    belief, updates = _first_belief(steps, regimes, priors), []
    evidence = np.zeros((count + 1, len(log_prior)))
    for i, step in enumerate(steps[:count]):
        updates.append(update := _update(belief, regimes, step, priors))
        belief, evidence[i + 1] = update.after, priors["memory"] * (evidence[i] + update.evidence)
    return updates, log_prior + evidence


@dataclass(frozen=True)
class Shares:
    """The prior of the closing steps' log shares reported, beyond what their exposures hold."""

    mean: np.ndarray  # (closing step, particle)
    covariance: np.ndarray  # (closing step, closing step)
    log_weight: np.ndarray  # (particle,)


class Prediction(NamedTuple):
    """What the counts before a step said of it, had nothing jumped."""

    cases: float
    rising: float  # the probability of growth
    tail: float  # that of a count as far to its side as the one that came


@dataclass(frozen=True)
class Course:
    """Draws of the past. Arrays are (step, draw)."""

    level: np.ndarray
    growth: np.ndarray
    event: np.ndarray
    log_share: np.ndarray  # of the closing steps alone
    particle: np.ndarray  # (draw,)
    regimes: Regimes  # (draw,)
    last: Prediction  # of the last count


def _filter_closing(
    belief: Belief,
    regimes: Regimes,
    steps: list[TimeStep],
    shares: Shares,
    priors: Priors,
    rng: np.random.Generator,
) -> tuple[list[Update], np.ndarray, np.ndarray]:
    """The updates, and the evidence and the log shares by step and particle.

    A share is drawn given its step's count, so that even a very wide prior wastes no particles.
    """
    root = np.linalg.cholesky(shares.covariance + 1e-12 * np.eye(len(steps)))
    log_share, evidence, updates = shares.mean.copy(), np.zeros_like(shares.mean), []
    for i, step in enumerate(steps):
        variance = root[i, i] ** 2
        update = _update(belief, regimes, step, priors, log_share[i], variance)
        evidence[i] = update.evidence
        if shares.covariance[i, i]:
            chosen = _choose(update.weight.reshape(-1, PARTICLES), rng), np.arange(PARTICLES)
            score = update.score.reshape(-1, PARTICLES)[chosen]
            left = 1 - variance * update.information.reshape(-1, PARTICLES)[chosen]
            deviate = root[i, i] * score + np.sqrt(left.clip(0)) * rng.standard_normal(PARTICLES)
            log_share += root[:, [i]] * deviate
            update = _update(belief, regimes, step, priors, log_share[i])
        updates.append(update)
        belief = update.after
    return updates, evidence, log_share


def _step_back(
    before: Belief,
    level: np.ndarray,
    growth: np.ndarray,
    move: Transition,
    shift: Covariance,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Draw the state before a step, given the one after it (Carter and Kohn 1994)."""
    own = before.covariance
    ahead = move.of(own).plus(shift)
    # Take a free draw of both states, and correct it by how far it misses (Matheron's rule).
    free, noise = own.draw(rng), move.noise.plus(shift).draw(rng)
    free_level, free_growth = before.level + free[0], before.growth + free[1]
    level_miss = level - free_level - move.carried * free_growth - noise[0]
    growth_miss = growth - move.kept * free_growth - noise[1]
    determinant = ahead.level * ahead.growth - ahead.both**2
    by_level = (ahead.growth * level_miss - ahead.both * growth_miss) / determinant
    by_growth = (ahead.level * growth_miss - ahead.both * level_miss) / determinant
    by_growth = move.carried * by_level + move.kept * by_growth
    return (
        free_level + own.level * by_level + own.both * by_growth,
        free_growth + own.both * by_level + own.growth * by_growth,
    )


def _prediction(update: Update, step: TimeStep, move: Transition, rows: np.ndarray) -> Prediction:
    """`rows` has the weight of each before the count."""
    before, weight = update.before, update.before.weight * rows
    level = (weight * (before.level + move.carried * before.growth)).sum()
    rising = (weight * ndtr(before.growth / np.sqrt(before.covariance.growth))).sum()
    deviate = update.score[Jump.NONE] / np.sqrt(update.information[Jump.NONE])
    below = (weight * ndtr(deviate)).sum()
    return Prediction(step.exposure * np.exp(level), rising, min(below, 1 - below))


def draw_course(
    steps: list[TimeStep], shares: Shares, priors: Priors, draws: int, rng: np.random.Generator
) -> Course:
    settled = len(steps) - len(shares.mean)
    grid, _ = Regimes.grid(priors)
    updates, log_weights = filter_regimes(steps, priors, settled)
    belief = updates[-1].after if updates else _first_belief(steps, grid, priors)
    # Unlikely regimes get more than their due of particles, since the last counts may need them.
    half = log_weights[-1] / 2
    regime = _resample(softmax(half), PARTICLES, rng)
    closing, evidence, log_share = _filter_closing(
        belief.take(slice(None), regime), grid.take(regime), steps[settled:], shares, priors, rng
    )
    updates += closing
    log_weight = half[regime] + shares.log_weight
    particle = _resample(softmax(log_weight + evidence.sum(axis=0)), draws, rng)
    last = max(i for i, step in enumerate(steps[settled:]) if step.is_observed)
    step, weight = steps[settled + last], softmax(log_weight + evidence[:last].sum(axis=0))
    move = grid.move(step.weeks, priors["past_fading"])
    prediction = _prediction(closing[last], step, move, weight)
    regimes = grid.take(regime[particle])

    level, growth = np.empty((2, len(steps), draws))
    event = np.empty((len(steps), draws), int)
    event[-1] = _choose(updates[-1].after.weight[:, particle], rng)
    today = updates[-1].after.take(event[-1], particle)
    level[-1], growth[-1] = np.add((today.level, today.growth), today.covariance.draw(rng))
    for i in range(len(steps) - 1, 0, -1):
        rows = particle if i >= settled else regime[particle]
        event[i - 1] = _choose(updates[i].weight[event[i], :, rows].T, rng)
        before = updates[i].before.take(event[i - 1], rows)
        shift = shift_covariance(event[i], priors, steps[i].detection)
        move = regimes.move(steps[i].weeks, priors["past_fading"])
        level[i - 1], growth[i - 1] = _step_back(before, level[i], growth[i], move, shift, rng)
    kept = _fitting_the_zeros(steps, level, rng)
    level, growth, event, particle = level[:, kept], growth[:, kept], event[:, kept], particle[kept]
    return Course(
        level, growth, event, log_share[:, particle], particle, regimes.take(kept), prediction
    )


def _fitting_the_zeros(
    steps: list[TimeStep], level: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The draws, with others in the place of those that closing zeros rule out.

    Zeros bound the level from above alone, so its normal approximation has a false upper tail.
    """
    kept = np.arange(level.shape[1])
    last = [i for i, step in enumerate(steps) if step.is_observed][-ZEROS:]
    if len(last) == ZEROS and not any(steps[i].cases for i in last):
        due = sum(steps[i].exposure * np.exp(level[i].clip(max=LOG_RANGE)) for i in last)
        ruled_out = due > max(MOST_DUE, np.median(due))
        kept[ruled_out] = rng.choice(kept[~ruled_out], np.count_nonzero(ruled_out))
    return kept

"""The chance that an outbreak is over, once no case has been reported for a while.

For one infected person, branching gives the chance that nothing is reported in that time, and
the chance of that with nobody left to pass infection on. Their ratio is the chance that the chain
has ended.
"""

from datetime import date
from itertools import pairwise, takewhile

import numpy as np

from poxfit.counts.counts import CASES
from poxfit.incidence.incidence import Incidence, Status
from poxfit.inference.fitted_model import FittedModel, stacked
from poxfit.interventions.intervals import median
from poxfit.interventions.projection import values_at
from poxfit.interventions.result import ChanceOver
from poxfit.interventions.stochastic.branching import Branching, counts_people, ended_already
from poxfit.model.model import Model, Values
from poxfit.observation.model import ObservationModel

LEAST_DAYS = 14  # a shorter gap is ordinary in any small outbreak
FEWER_REPORTED = 0.2  # a second answer is given for this share of the fitted detection
PIECES = 20  # of the case-free time: a ratio of small chances needs short steps


def case_free_time(incidence: Incidence) -> tuple[date, date] | None:
    """The last day with a case, and the last one known to have none.

    Zeros that are still being reported, or are taken for missing reports, prove nothing.
    """
    if not len(with_cases := np.flatnonzero(incidence.reported > 0)):
        return None
    last = with_cases[-1]
    since = incidence.status[last + 1 :]
    final = len(list(takewhile(lambda status: status == Status.FINAL, since)))
    last_case, until = incidence.end[[last, last + final]].tolist()
    if Status.UNKNOWN in since or (until - last_case).days < LEAST_DAYS:
        return None
    return last_case, until


def chance_over(
    fit: FittedModel, incidence: Incidence, earliest_end: date | None
) -> ChanceOver | None:
    model, draws, gap = fit.model, stacked(fit.best, fit.draws), case_free_time(incidence)
    if not (gap and CASES in model.counted and counts_people(model, draws)):
        return None
    last_case, until = gap
    begins, ends = np.array([[fit.clock.after(day)] for day in gap])
    point = values_at(model, draws, begins[0])
    solved = ~np.isnan(point[model.compartments[0]])
    point = {name: value[solved] for name, value in point.items()}
    detection = ObservationModel(model).detection(CASES, draws, begins, ends)
    detection = np.minimum(np.broadcast_to(detection[:, 0], len(draws))[solved], 1)

    def by(day: date, share: float = 1) -> float:
        span = (day - last_case).days / model.days
        return float(no_chain_left(model, point, share * detection, span).mean())

    found = ChanceOver(
        last_case=last_case,
        until=until,
        chance=by(until),
        chance_at_earliest_end=by(earliest_end) if earliest_end and earliest_end > until else None,
        detection=median(detection),
        fewer=FEWER_REPORTED * median(detection),
        chance_if_fewer=by(until, FEWER_REPORTED),
    )
    return found if np.isfinite(found.chance + found.chance_if_fewer) else None


def no_chain_left(model: Model, point: Values, detection: np.ndarray, span: float) -> np.ndarray:
    """By draw: the chance that no carrier is left after `span`, given that nothing was reported.

    Rates stay as at the `point`. The infected there are Poisson numbers about their state, and
    with them is the last case, who has just fallen ill.
    """
    cycle, rates = model.hosts.cycle, Branching.at(model, point, detection)
    ended = ended_already(model, len(detection))
    unseen = np.ones_like(ended)
    for start, end in pairwise(np.linspace(0, span, PIECES + 1)):
        ended, unseen = (rates.back(each, start, end)[0] for each in (ended, unseen))
    people = np.column_stack([point[name] for name in cycle])
    others = np.exp(-(people * (unseen - ended)).sum(axis=1))
    # Where a case may be of several kinds, the one that is slowest to end.
    targets = [model.file.flows[name].target for name in model.counted[CASES]]
    entered = [cycle.index(target) for target in targets if target in cycle]
    ratio = np.divide(ended, unseen, out=np.ones_like(ended), where=unseen != 0)
    return np.clip(others * ratio[:, entered].min(axis=1, initial=1), 0, 1)

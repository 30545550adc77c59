"""The chance that an outbreak is over, once no case has been reported for a while.

For one infected person, branching gives the chance that nothing is reported in that time, and
the chance of that with nobody left to pass infection on. Their ratio is the chance that the chain
has ended.
"""

from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from poxfit.counts.counts import CASES
from poxfit.inference.fitted_model import FittedModel
from poxfit.interventions.intervals import median
from poxfit.interventions.projection import best_and_draws, values_at
from poxfit.interventions.stochastic.branching import Branching, ended_already
from poxfit.interventions.stochastic.outbreaks import counts_people
from poxfit.model.model import Model, Values
from poxfit.notices import Notice
from poxfit.notices.scenarios import ScenarioCode
from poxfit.observation.model import ObservationModel
from poxfit.observation.roles import FITTED_ROLES, PROVISIONAL
from poxfit.tables import days_in

LEAST_DAYS = 14  # a shorter gap is ordinary in any small outbreak
FEWER_REPORTED = 0.2  # a second answer is given for this share of the fitted detection
IMPORT_DAYS = 28
PIECES = 20  # of the case-free time: a ratio of small chances needs short steps


def case_free_time(periods: pd.DataFrame) -> tuple[date, date] | None:
    """From the rows of cases in fitted.csv: the last day with a case, and the last one known.

    Zeros that are still being reported, or are taken for missing reports, prove nothing.
    """
    with_cases = periods.index[periods["observed"] > 0]
    if with_cases.empty:
        return None
    last, since = periods.loc[with_cases[-1]], periods.loc[with_cases[-1] :].iloc[1:]
    since = since[since["role"] != PROVISIONAL]
    days = days_in(since).sum()
    trusted = since["role"].isin(FITTED_ROLES).all() and (since["observed"] == 0).all()
    if days < LEAST_DAYS or not trusted or (since["end"].iloc[-1] - last["end"]).days != days:
        return None
    return last["end"].date(), since["end"].iloc[-1].date()


def chance_over(fit: FittedModel, last_case: date, until: date) -> list[Notice]:
    model, draws = fit.model, best_and_draws(fit)
    if not counts_people(model, draws):
        return []
    time, days = fit.clock.after(last_case), (until - last_case).days
    point = values_at(model, draws, time) | {"t": np.full(len(draws), time)}
    solved = ~np.isnan(point[model.compartments[0]])
    point = {name: value[solved] for name, value in point.items()}
    begins, ends = np.array([[time], [time + days / model.days]])
    detection = ObservationModel(model).detection(CASES, draws, begins, ends)
    detection = np.minimum(np.broadcast_to(detection[:, 0], len(draws))[solved], 1)
    chance, if_fewer = (
        float(no_chain_left(model, point, share * detection, days / model.days).mean())
        for share in (1, FEWER_REPORTED)
    )
    if not np.isfinite(chance + if_fewer):
        return []
    rates = model.equations.rates(point | dict.fromkeys(model.hosts.cycle, 0 * detection))
    importing = sum((rates[flow] for flow in model.hosts.infections), 0 * detection)
    imports, reported = median(importing * IMPORT_DAYS / model.days), median(detection)
    return [
        ScenarioCode.CHANCE_OVER(days=days, last=last_case, until=until, chance=_shown(chance)),
        ScenarioCode.OVER_ASSUMES(
            detection=reported, fewer=FEWER_REPORTED * reported, chance=_shown(if_fewer)
        ),
        ScenarioCode.OVER_BUT_IMPORTS(imports=imports, days=IMPORT_DAYS)
        if imports > 0
        else ScenarioCode.OVER_WITHOUT_IMPORTS(),
    ]


def _shown(chance: float) -> Notice:
    """No model knows a chance nearer to certainty than this."""
    if chance > 0.99:
        return ScenarioCode.NEARLY_CERTAIN()
    return ScenarioCode.PERCENT(share=chance) if chance >= 0.01 else ScenarioCode.NEARLY_NIL()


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

from datetime import date

import numpy as np
import pytest

from poxfit.documents import validate
from poxfit.incidence.incidence import Incidence, Status
from poxfit.inference.fitted_model import FittedModel, stacked
from poxfit.interventions.impact.estimate import Impact
from poxfit.interventions.intervention import held_names, interventions_of, with_group_levers
from poxfit.interventions.projection import Simulation
from poxfit.interventions.settings import Scenario, levers_of
from poxfit.model.draws import Draws
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.observation.clock import Clock


@pytest.fixture(scope="session")
def fit_of():
    """A fit made by hand: time 0 is Monday 1 January 2024, and the data end four weeks later."""

    def build(model, given=None, draws=None, shapes=None, **facts):
        given, draws = given or {}, draws or {}

        def rows(changes):
            count = max((len(column) for column in changes.values()), default=1)
            values = model.values(given | changes)
            values = {name: np.broadcast_to(v, count).copy() for name, v in values.items()}
            courses = {
                name: PiecewiseLinear(
                    np.array(times, float), values[name][:, None] * np.array(factors)
                )
                for name, (times, factors) in (shapes or {}).items()
            }
            return Draws(values, courses)

        clock = Clock(date(2024, 1, 1), model.days)
        facts = {"end": date(2024, 1, 28), "estimated": {}, "uncertain": {}} | facts
        facts.setdefault("series_seen", ("cases", "deaths"))
        return FittedModel(model, clock, best=rows({}), draws=rows(draws), given=given, **facts)

    return build


@pytest.fixture(scope="session")
def scenarios_of():
    def build(**written):
        return {name: validate(Scenario, keys, "config.yaml") for name, keys in written.items()}

    return build


@pytest.fixture(scope="session")
def impact():
    def estimate(fit, scenarios, horizon, outlook="continues", seed=None, incidence=None):
        return Impact(fit, horizon, outlook, seed, incidence).whole(scenarios)

    return estimate


@pytest.fixture(scope="session")
def runs():
    """The baseline and then each scenario, by day."""

    def solve(fit, scenarios, days):
        fit = with_group_levers(fit, levers_of(scenarios))
        baseline = Simulation.of(fit.model, stacked(fit.best, fit.draws), np.arange(days + 1.0))
        interventions = interventions_of(fit, scenarios).values()
        return [baseline, *(baseline.under(each, held_names(fit)) for each in interventions)]

    return solve


@pytest.fixture(scope="session")
def forecast_of():
    """An incidence made by hand, whose past ends with the data of `fit_of`."""

    def build(coming, past=(10, 10, 10, 10), status=None, days=7):
        coming, count = np.atleast_2d(coming).astype(float), len(past)
        edges = np.datetime64("2024-01-29") + days * np.arange(-count, coming.shape[1] + 1)
        return Incidence(
            start=edges[:-1],
            end=edges[1:] - 1,
            reported=np.array(past, float),
            status=tuple(map(Status, status or ["final"] * count)),
            share=np.ones(count),
            share_variance=np.zeros(count),
            first_open=count,
            cases=coming,
            expected=coming,
            growth=np.zeros(len(coming)),
            trend=np.tile(past, (len(coming), 1)),
            doubts={},
        )

    return build

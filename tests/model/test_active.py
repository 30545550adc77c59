import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import poxfit
from poxfit.model.active import without_idle
from poxfit.model.solvers.piecewise_linear import PiecewiseLinear
from poxfit.model.spec.loading import BUNDLED

MPOX = poxfit.load_model("mpox")
SWITCHES = ("doses", "targeted_doses", "ring", "second_dose", "doses_due")


def test_mpox_without_doses_keeps_only_what_infection_fills():
    equations = MPOX.equations
    empty = [at for at in range(equations.size) if at != MPOX.compartments.index("S")]
    smaller, kept = without_idle(equations, SWITCHES, empty)
    assert smaller.compartments == ("S", "E", "P", "I", "Q", "R", "D")
    assert list(smaller.totals) == ["cases"] and len(kept) == smaller.size
    assert not {"supply", "stock", "efficacy"} & smaller.names_in_rates


@given(st.sets(st.sampled_from(["doses", "ring", "W", "U"])))
@pytest.mark.slow
def test_the_solution_is_that_of_the_whole_model(on):
    values = MPOX.values({"I": 20} | {name: 0.5 if name == "ring" else 3000 for name in on})
    # A parameter that has a course is never left out.
    level = {name: PiecewiseLinear(np.zeros(1), np.array([[values[name]]])) for name in SWITCHES}
    part, whole = (MPOX.solve([30, 90], values, courses).states for courses in (None, level))
    assert part == pytest.approx(whole, rel=1e-5, abs=1e-6)


def test_one_draw_with_doses_is_enough_and_a_failed_draw_is_blank_throughout():
    for doses, protected in ((0, False), (700, True)):
        given = {"doses": np.array([0, doses, 0]), "beta": np.array([0.3, 0.3, np.nan])}
        solution = MPOX.solve([30], MPOX.values(given))
        assert (solution.state("V")[1, 0] > 0) == protected and solution.state("V")[0, 0] == 0
        assert np.isnan(solution.states[2]).all()


@pytest.mark.parametrize("series", [["cases"], ["deaths"], ["deaths", "cases"]])
def test_some_series_are_solved_as_among_all_even_if_one_stays_empty(series, model_from):
    model = model_from(
        (BUNDLED / "seir.yaml").read_text().replace("f: {value: 0.01", "f: {value: 0")
    )
    values = model.values({"beta": np.array([0.3, np.nan])})
    assert len(model.active_parts.of(model.batch(values, {})).kept) == model.equations.size - 2
    some, whole = (model.solve([30, 90], values, series=each) for each in (series, None))
    assert some.states.shape == (2, 2, len(series)) and list(some.failed) == [False, True]
    for name in series:
        np.testing.assert_array_equal(some.total(name), whole.total(name))

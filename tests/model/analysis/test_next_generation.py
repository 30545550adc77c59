"""The blockwise next-generation matrix and the power method, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from poxfit import load_model
from poxfit.model.analysis.next_generation import spectral_radius
from poxfit.model.analysis.reproduction import effective_reproduction

ENTRIES = st.just(0.0) | st.floats(0.01, 100)
SQUARE = st.integers(1, 6).flatmap(lambda size: arrays(float, (size, size), elements=ENTRIES))


def by_eigenvalues(matrices):
    return np.abs(np.linalg.eigvals(matrices)).max(axis=-1)


@given(SQUARE, st.sampled_from([1e-30, 1, 1e30]))
@example(np.array([[0, 8.0], [0.5, 0]]), 1)  # a vector and its host
@example(np.array([[0, 2.0, 0], [0, 0, 3], [4, 0, 0]]), 1)  # a cycle of three
@example(np.array([[1.0, 0], [0, 1.001]]), 1)  # two groups that never meet
@example(np.array([[0.5, 0], [7, 2]]), 1)  # spread one way only
@example(np.array([[0, 1.0], [0, 0]]), 1)  # a dead end
@example(np.array([[1.0, -2], [3, 1]]), 1)
def test_the_radius_is_that_of_the_largest_eigenvalue(matrix, scale):
    wanted = scale * by_eigenvalues(matrix)
    assert spectral_radius(scale * matrix) == pytest.approx(wanted, rel=1e-6, abs=1e-9 * scale)


def test_each_matrix_of_a_stack_keeps_its_own_radius():
    rng = np.random.default_rng(1)
    stack = rng.exponential(size=(20, 30, 4, 4)) * (rng.random((20, 30, 4, 4)) < 0.5)
    wanted = by_eigenvalues(stack)
    stack[3, 5, 0, 1], wanted[3, 5] = np.inf, np.nan
    assert spectral_radius(stack) == pytest.approx(wanted, rel=1e-9, nan_ok=True)


@pytest.mark.parametrize("moving", [0, 0.03])
def test_rt_by_levels_is_that_of_the_whole_matrices(moving):
    contacts = np.array([[1.6, 0.3, 0.1], [0.2, 1.1, 0.4], [0.04, 0.24, 0.7]])
    gamma, sigma, levels = np.array([0.25, 0.2, 0.1]), 0.19, {"a": 0.2, "b": 0.3, "c": 0.5}
    stratum = {"levels": levels, "mixing": contacts, "parameters": {"gamma": list(gamma)}}
    stratum["movement"] = [{"from": "a", "to": "b", "rate": moving}] * bool(moving)
    model = load_model("seir", strata={"group": stratum})
    values = model.values({"beta": np.array([0.3, 0.5]), "I": 1000})
    solution = model.solve(np.arange(0, 120, 15), values)
    S, E, I, R = (np.stack([solution.state(f"{c}_{g}") for g in levels], -1) for c in "SEIR")

    new = np.zeros((*S.shape[:2], 6, 6))
    new[..., :3, 3:] = S[..., None] * contacts / (S + E + I + R)[..., None, :]
    new *= values["beta"][:, None, None, None]
    leaving = np.diag([moving, 0, 0]) - np.diag([moving, 0], -1)
    onset = sigma * np.eye(3)
    moves = np.block([[onset + leaving, 0 * onset], [-onset, np.diag(gamma) + leaving]])
    wanted = by_eigenvalues(new @ np.linalg.inv(moves))
    assert wanted.min() < 1 < wanted.max()
    assert effective_reproduction(solution, values, {}) == pytest.approx(wanted, rel=1e-8)

"""Equisel through the real qpsolvers, against Clarabel."""

import numpy as np
import pytest
import qpsolvers
import scipy.sparse
from numpy.testing import assert_allclose

import equisel

equisel.qpsolvers.register()
TIGHT = {"tol_gap_abs": 1e-11, "tol_gap_rel": 1e-11, "tol_feas": 1e-10}
EYE, ZERO = np.eye(2), np.zeros(2)


def program(seed, without=(), convert=np.asarray, curvature=1.0):
    random = np.random.default_rng(seed)
    factor, g, a = (random.normal(size=(rows, 8)) for rows in (9, 5, 2))
    parts = {
        "P": convert(curvature * factor.T @ factor),
        "q": 8 * random.normal(size=8),
        "G": convert(g),
        "h": random.uniform(0.1, 1, 5),
        "A": convert(a),
        "b": a @ random.uniform(-0.01, 0.01, 8),
        "lb": -random.uniform(0.1, 1, 8),
        "ub": random.uniform(0.1, 1, 8),
    }
    return qpsolvers.Problem(**{key: part for key, part in parts.items() if key not in without})


@pytest.mark.parametrize("convert", [np.asarray, scipy.sparse.csc_matrix])
@pytest.mark.parametrize(
    ("without", "curvature"),
    [
        ((), 1),
        ((), 0),
        (("A", "b"), 1),
        (("G", "h", "lb"), 1),
        (("lb", "ub"), 1),
        (tuple("GhAb"), 1),
    ],
)
def test_duals_match_another_solver(without, curvature, convert):
    for seed in range(5):
        found = qpsolvers.solve_problem(program(seed, without, convert, curvature), "equisel")
        sparse = program(seed, without, scipy.sparse.csc_matrix, curvature)
        expected = qpsolvers.solve_problem(sparse, "clarabel", **TIGHT)
        assert found.is_optimal(1e-9)
        assert found.obj == pytest.approx(expected.obj)
        for name in "x", "y", "z", "z_box":
            assert_allclose(getattr(found, name), getattr(expected, name), atol=1e-6, err_msg=name)


def test_is_listed_once():
    equisel.qpsolvers.register()
    for names in qpsolvers.available_solvers, qpsolvers.dense_solvers, qpsolvers.sparse_solvers:
        assert names.count("equisel") == 1


def test_initial_values_are_where_a_solve_begins():
    seen = []
    start = np.array([0.25, 0.5])
    x = qpsolvers.solve_qp(0 * EYE, ZERO, lb=ZERO, solver="equisel", initvals=start, method="a-irg")
    assert_allclose(x, start)  # every point is optimal
    problem = program(0)
    x = qpsolvers.solve_problem(problem, "equisel").x
    again = qpsolvers.solve_problem(problem, "equisel", initvals=x, observer=seen.append)
    assert_allclose(again.x, x, atol=1e-12)
    assert seen


def test_least_squares_with_least_norm():
    x = qpsolvers.solve_ls(np.ones((1, 2)), np.array([2.0]), solver="equisel", select="least-norm")
    assert_allclose(x, [1, 1])


@pytest.mark.parametrize(
    ("status", "parts"),
    [
        ("infeasible", {"P": EYE, "G": np.array([[1.0, 0], [-1, 0]]), "h": -np.ones(2)}),
        ("infeasible", {"P": EYE, "lb": np.ones(2), "ub": ZERO}),
        ("unbounded", {"P": 0 * EYE, "ub": ZERO}),
    ],
)
def test_no_answer_is_not_found(status, parts):
    solution = qpsolvers.solve_problem(qpsolvers.Problem(q=np.ones(2), **parts), "equisel")
    assert (solution.found, solution.x, solution.extras["status"]) == (False, None, status)
    assert solution.extras["reason"]


def test_a_cost_that_is_not_convex_is_refused():
    with pytest.raises(qpsolvers.ProblemError, match="objective: matrix"):
        qpsolvers.solve_qp(np.array([[1.0, 2], [2, 1]]), ZERO, solver="equisel")


def test_verbose(capsys):
    qpsolvers.solve_problem(program(0), "equisel", verbose=True)
    assert "solved: certified" in capsys.readouterr().out

"""Equisel through the real CVXPY, against Clarabel."""

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose

from equisel.cvxpy import Equisel

TIGHT = {"tol_gap_abs": 1e-12, "tol_gap_rel": 1e-12, "tol_feas": 1e-12}
GOALS = {
    "linear": lambda x, c, m: cp.Minimize(c @ x + 3),
    "maximum": lambda x, c, m: cp.Maximize(c @ x - cp.sum_squares(x)),
    "lasso": lambda x, c, m: cp.Minimize(cp.sum_squares(m @ x - 1) + cp.norm1(x)),
    "form": lambda x, c, m: cp.Minimize(cp.quad_form(x, m.T @ m) + c @ x),
}


@pytest.mark.parametrize("attributes", [{}, {"nonneg": True}, {"bounds": [-0.3, 0.6]}])
@pytest.mark.parametrize("goal", GOALS)
def test_duals_match_another_solver(goal, attributes):
    for seed in range(3):
        random = np.random.default_rng(seed)
        x, g = cp.Variable(6, **attributes), random.normal(size=(4, 6))
        rows = [g @ x <= g.mean(axis=1) + 0.3, cp.sum(x) == 1, x >= -1, x <= 0.7]
        problem = cp.Problem(
            GOALS[goal](x, random.normal(size=6), random.normal(size=(8, 6))), rows
        )
        value = problem.solve(solver=cp.CLARABEL, **TIGHT)
        expected = [x.value, *(row.dual_value for row in rows)]
        assert problem.solve(solver=Equisel()) == pytest.approx(value)
        assert (problem.status, problem.solution.opt_val) == (cp.OPTIMAL, pytest.approx(value))
        for found, wanted in zip(
            [x.value, *(row.dual_value for row in rows)], expected, strict=True
        ):
            assert_allclose(found, wanted, atol=1e-6)


def test_statuses():
    x = cp.Variable(2)
    rows = [cp.sum(x) >= 2, x <= 0.5]
    infeasible = cp.Problem(cp.Minimize(x[0]), rows)
    assert (infeasible.solve(solver=Equisel()), infeasible.status) == (np.inf, cp.INFEASIBLE)
    assert rows[0].dual_value > 0  # the Farkas ray adds all three rows up
    assert_allclose(rows[1].dual_value, [rows[0].dual_value] * 2)

    unbounded = cp.Problem(cp.Minimize(x[0]), rows[:1])
    assert (unbounded.solve(solver=Equisel()), unbounded.status) == (-np.inf, cp.UNBOUNDED)

    limited = cp.Problem(cp.Minimize(cp.norm1(x - 3)), rows[:1])
    with pytest.warns(UserWarning, match="inaccurate"):
        limited.solve(solver=Equisel(), max_iterations=1)
    assert limited.status == cp.USER_LIMIT
    assert "limit" in limited.solver_stats.extra_stats.reason


def test_without_constraints():
    x = cp.Variable(2)
    cp.Problem(cp.Minimize(cp.sum_squares(x) - 2 * x[0])).solve(solver=Equisel())
    assert_allclose(x.value, [1, 0], atol=1e-12)


@pytest.mark.parametrize("attributes", [{}, {"nonneg": True}])
def test_least_norm_is_that_of_the_users_variables(attributes):
    # Every x with 1 ≤ x₀ ≤ 5 and x₀ + x₁ = 4 is optimal. CVXPY adds a variable for each |·|.
    x = cp.Variable(2, **attributes)
    problem = cp.Problem(cp.Minimize(cp.abs(x[0] - 1) + cp.abs(x[0] - 5)), [cp.sum(x) == 4])
    for solver, options in [(Equisel(least_norm=True), {}), (Equisel(), {"select": "least-norm"})]:
        assert problem.solve(solver=solver, **options) == pytest.approx(4)
        assert problem.solution.opt_val == pytest.approx(4)
        assert_allclose(x.value, [2, 2])


@pytest.mark.parametrize("least_norm", [False, True])
def test_a_parameter_is_solved_again_warm(least_norm):
    random = np.random.default_rng(0)
    x, target, a = cp.Variable(20), cp.Parameter(20), random.normal(size=(30, 20))
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x) - 2 * target @ x), [a @ x <= 1])
    target.value = 3 * random.normal(size=20)
    problem.solve(solver=Equisel(), least_norm=least_norm)
    target.value = target.value + 0.01
    iterations, points = [], []
    for warm in True, False:
        problem.solve(solver=Equisel(), warm_start=warm, least_norm=least_norm)
        iterations.append(problem.solver_stats.num_iters)
        points.append(x.value)
    assert iterations[0] < iterations[1] / 2
    problem.solve(solver=cp.CLARABEL, **TIGHT)
    assert_allclose(points, [x.value] * 2, atol=1e-6)


def test_a_matrix_may_change_its_pattern():
    x, row = cp.Variable(2), cp.Parameter(2)
    problem = cp.Problem(cp.Minimize(cp.sum_squares(x)), [row @ x == 2])
    for row.value, expected in ([1, 0], [2, 0]), ([1, 1], [1, 1]), ([0, 4], [0, 0.5]):
        problem.solve(solver=Equisel())
        assert_allclose(x.value, expected, atol=1e-12)


def test_refusals():
    x = cp.Variable(2)
    with pytest.raises(cp.SolverError, match="cannot solve"):
        cp.Problem(cp.Minimize(cp.norm2(x))).solve(solver=Equisel())
    with pytest.raises(cp.SolverError, match="MIP"):
        cp.Problem(cp.Minimize(cp.Variable(boolean=True))).solve(solver=Equisel())
    with pytest.raises(TypeError, match="'eps_abs' is none of the options"):
        cp.Problem(cp.Minimize(cp.sum_squares(x))).solve(solver=Equisel(), eps_abs=1)

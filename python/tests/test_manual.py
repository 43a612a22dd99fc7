"""The code shown in docs/python.md."""

from pathlib import Path

import autograd
import autograd.numpy as anp
import cvxpy as cp
import numpy as np
import qpsolvers
from numpy.testing import assert_allclose

import equisel

ROOT = Path(__file__).parents[2]


def test_first_program(monkeypatch):
    monkeypatch.chdir(ROOT)
    result = equisel.solve(equisel.load("examples/cournot.json"))
    assert result.status == "solved"
    print(result.x, result.objective, result.lower_bound)


def test_updates():
    # Three actuators make one torque: meet the demand as nearly as possible, with least effort.
    problem = equisel.Problem(
        blocks=[equisel.Box(lower=-1, upper=[1, 1, 1])],
        mapping=equisel.Constraints([[1, 2, 2]], lower=0, upper=0),
        objective=equisel.Quadratic(diagonal=[1, 1, 1]),
    )
    solver = equisel.Solver(problem, time_limit=0.5)
    for demand in (0.9, 1.8, 4.5):
        solver.update_mapping(lower=demand, upper=demand)
        result = solver.solve()  # warm, from the last result
    assert_allclose(result.x, [0.5, 1, 1], atol=1e-5)


def test_callbacks():
    problem = equisel.Problem(
        blocks=[equisel.Nonnegative(2)],
        mapping=lambda x: np.full(2, np.exp(x.sum()) - np.e),
        objective=equisel.CallbackObjective(value=lambda x: x @ x, gradient=lambda x: 2 * x),
    )
    assert_allclose(equisel.solve(problem).x, [0.5, 0.5], atol=1e-5)


def test_automatic_derivatives():
    def mapping(x):
        return (anp.exp(anp.sum(x)) - anp.e) * anp.ones(2)

    def cost(x):
        return anp.sum(anp.cosh(x))

    field = equisel.CallbackMapping(mapping, jacobian=autograd.jacobian(mapping))
    f = equisel.CallbackObjective(cost, autograd.grad(cost), hessian=autograd.hessian(cost))
    problem = equisel.Problem([equisel.Nonnegative(2)], field, f)
    result = equisel.solve(problem)
    assert result.certified
    assert_allclose(result.x, [0.5, 0.5], atol=1e-6)


def test_chain():
    # Two joints with a hard wall: first a position, then an orientation, then least motion.
    problem = equisel.Problem(
        blocks=[equisel.Box(lower=-2, upper=[2, 2])],
        objective=equisel.Quadratic(diagonal=[1, 1]),
        shared=equisel.Rows([[1, 0]], upper=1),
        priorities=[equisel.Violation([[1, 1]], 2, 2), equisel.Violation([[0, 1]], 0, 0)],
    )
    solver = equisel.Solver(problem)
    solver.update_shared(upper=0.5)
    solver.update_priority(0, lower=3, upper=3)
    result = solver.solve()
    assert_allclose(result.x, [0.5, 2], atol=1e-6)
    assert_allclose(result.priorities, [0.125, 2], atol=1e-6)  # half the squared miss of each
    assert_allclose(result.multipliers, [0.5], atol=1e-6)  # what the wall costs the first


def test_readme():
    problem = equisel.Problem(
        blocks=equisel.Nonnegative(2),
        mapping=equisel.Affine([[1, 1], [1, 1]], offset=-1),
        objective=equisel.Quadratic(diagonal=[1, 3]),
    )
    result = equisel.solve(problem)  # solved and certified, at x = [0.75, 0.25]
    assert (result.status, result.certified) == ("solved", True)
    assert_allclose(result.x, [0.75, 0.25])


def test_other_packages():
    p, q, g, h = np.eye(2), np.zeros(2), -np.ones((1, 2)), -np.ones(1)
    equisel.qpsolvers.register()
    x = qpsolvers.solve_qp(p, q, g, h, solver="equisel")
    assert_allclose(x, [0.5, 0.5])

    x = cp.Variable(2, nonneg=True)
    problem = cp.Problem(cp.Minimize(cp.sum(x)), [cp.sum(x) >= 1])
    problem.solve(solver=equisel.cvxpy.Equisel(), least_norm=True)  # x.value is [0.5, 0.5]
    assert_allclose(x.value, [0.5, 0.5])

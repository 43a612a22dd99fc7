"""Callbacks with and without a Jacobian, a Hessian or a prox."""

import pickle

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from scipy.special import wrightomega, xlogy

from equisel import (
    Box,
    CallbackMapping,
    CallbackObjective,
    Free,
    Problem,
    Quadratic,
    Simplex,
    Solver,
    Sparse,
    Sum,
    solve,
)


def excess(x):
    """The equilibria are x₁ + x₂ = 1."""
    return np.full(2, np.exp(x.sum()) - np.e)


def slopes(x):
    return np.full((2, 2), np.exp(x.sum()))


def curved_segment(**derivative):
    mapping = CallbackMapping(excess, **derivative)
    return Problem(Box([0, 0], 1), mapping, Quadratic(diagonal=[1, 3]))


def assert_answer(result, x, certified):
    assert (result.status, result.certified) == ("solved", certified)
    assert_allclose(result.x, x, atol=2e-6 * np.abs(x).max())


SHUFFLED = Sparse((2, 2), [1, 0, 1, 0, 0], [1, 1, 0, 0, 0], np.ones(5))


@pytest.mark.parametrize(
    ("jacobian", "sparsity"),
    [
        (slopes, None),
        (lambda x: scipy.sparse.csr_array(slopes(x)), None),
        (slopes, scipy.sparse.csc_matrix(np.ones((2, 2)))),
        (lambda x: scipy.sparse.coo_array(slopes(x)), np.ones((2, 2), dtype=bool)),
        (lambda x: np.exp(x.sum()) * np.array([1, 1, 1, 3, -2]), SHUFFLED),
    ],
)
def test_a_jacobian_in_any_form_gives_a_certificate(jacobian, sparsity):
    result = solve(curved_segment(jacobian=jacobian, sparsity=sparsity))
    assert_answer(result, [0.75, 0.25], certified=True)


def test_a_large_sparse_unsymmetric_jacobian():
    n = 20_000
    skew = scipy.sparse.diags_array([1.0, -1.0], offsets=[1, -1], shape=(n, n), format="csr")
    answer = np.sin(np.arange(n))
    offset = skew @ answer + np.sinh(answer)
    mapping = CallbackMapping(
        lambda x: skew @ x + np.sinh(x) - offset,
        jacobian=lambda x: skew + scipy.sparse.diags_array(np.cosh(x)),
        sparsity=skew + scipy.sparse.eye_array(n),
    )
    result = solve(Problem(Box(-2, np.full(n, 2)), mapping))
    assert_answer(result, answer, certified=True)
    assert result.engine == "interior_point"


def test_a_hessian_gives_a_certificate_in_a_sum_too():
    # At the answer both gradients are 3: 2·e^ln 1.5 and 3·e⁰.
    weights, answer = np.array([2, 3]), np.array([np.log(1.5), 0])
    f = CallbackObjective(
        lambda x: weights @ np.exp(x),
        lambda x: weights * np.exp(x),
        hessian=lambda x: weights * np.exp(x),
        sparsity=np.eye(2),
    )
    line = CallbackMapping(
        lambda x: np.full(2, x.sum() - answer[0]), jacobian=lambda _: [[1, 1]] * 2
    )
    for objective in f, Sum([f, Quadratic(linear=[1, 1])]):
        assert_answer(solve(Problem(Box([-1, -1], 1), line, objective)), answer, certified=True)


def test_a_prox_copes_with_an_infinite_gradient():
    cost, calls = np.array([0, 1, 2, 50]), []

    def prox(i, z, step):
        calls.append(i)
        x = step * wrightomega(z / step - 1 - cost[i] - np.log(step))
        return x, x / (x + step)

    f = CallbackObjective(
        lambda x: xlogy(x, x).sum() + cost @ x,
        lambda x: np.log(np.maximum(x, 1e-300)) + 1 + cost,
        prox=prox,
    )
    result = solve(Problem(Simplex(4), objective=f, start=[1, 0, 0, 0]))
    assert result.status == "solved"
    assert_allclose(result.x, np.exp(-cost) / np.exp(-cost).sum(), atol=1e-6)
    assert set(calls) == {0, 1, 2, 3}


def test_a_wrong_derivative_is_named():
    with pytest.warns(RuntimeWarning, match="mapping: the Jacobian disagrees with F"):
        result = solve(curved_segment(jacobian=lambda x: slopes(x) + np.eye(2)))
    assert_answer(result, [0.75, 0.25], certified=False)


@pytest.mark.parametrize(
    ("derivative", "error", "text"),
    [
        ({"jacobian": np.eye(2)}, TypeError, "jacobian: expected a function"),
        ({"sparsity": np.eye(2)}, ValueError, "that of the jacobian, which is missing"),
        ({"jacobian": slopes, "sparsity": np.eye(3)}, ValueError, "sparsity: expected shape"),
        ({"jacobian": slopes, "sparsity": np.eye(2)}, ValueError, r"\(0, 1\) is outside"),
        ({"jacobian": lambda x: x, "sparsity": SHUFFLED}, ValueError, "expected 5 entries"),
        ({"jacobian": lambda _: np.eye(3)}, ValueError, "result of jacobian: .* expected shape"),
        ({"jacobian": lambda _: None}, TypeError, "jacobian returned None"),
        ({"jacobian": lambda _: 1 / 0}, ZeroDivisionError, "division"),
    ],
)
def test_a_bad_derivative_is_refused(derivative, error, text):
    with pytest.raises(error, match=text):
        solve(curved_segment(**derivative))


def test_a_derivative_is_pickled():
    solver = Solver(curved_segment(jacobian=slopes, sparsity=np.ones((2, 2))))
    assert_answer(pickle.loads(pickle.dumps(solver)).solve(), [0.75, 0.25], certified=True)


def planted(seed, span, l1):
    """Returns a problem in 24 free variables with a nonlinear F of rank 8, and its answer."""
    random = np.random.default_rng(seed)
    a, scales = random.standard_normal((8, 24)) / 5, np.geomspace(1, span, 8)
    answer = random.standard_normal(24) * (random.random(24) < 0.6)
    subgradient = np.where(answer != 0, np.sign(answer), random.uniform(-0.9, 0.9, 24))
    # The equilibria are A(x − answer) = 0, and there 0 ∈ ∂f(answer) + range(Aᵀ).
    center = answer + l1 * subgradient + a.T @ random.standard_normal(8)

    def mapping(x):
        miss = a @ (x - answer)
        return a.T @ (scales * (miss + np.tanh(miss)))

    f = CallbackObjective(
        lambda x: (x - center) @ (x - center) / 2 + l1 * np.abs(x).sum(),
        lambda x: x - center + l1 * np.sign(x),
    )
    return Problem(Free(24), mapping, f), answer


@pytest.mark.parametrize("seed", range(8))
def test_plain_functions_whose_slopes_span_a_million(seed):
    problem, answer = planted(seed, span=1e6, l1=0)
    assert_answer(solve(problem), answer, certified=False)


@pytest.mark.parametrize("seed", range(4))
def test_kinks_with_a_declared_modulus_give_the_point(seed):
    problem, answer = planted(seed, span=1, l1=1)
    problem.objective.strong_convexity = 1
    assert_answer(solve(problem), answer, certified=False)


def test_kinks_without_one_give_the_value():
    problem, answer = planted(0, span=1, l1=1)
    result = solve(problem)
    assert result.status == "solved"
    assert result.objective == pytest.approx(problem.objective.value(answer), rel=1e-6)
    assert_allclose(problem.mapping.evaluate(result.x), 0, atol=1e-8)

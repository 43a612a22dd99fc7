"""Faults that users of other solvers report. Each gets the right answer or a clear error."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import equisel
from equisel import Affine, Box, Constraints, Free, Problem, Quadratic, Solver, solve

NORM = Quadratic(diagonal=[1, 1])
PULL = Quadratic(diagonal=[1, 1], linear=[-1, 2])  # towards (1, −2)


def assert_solves(problem, x):
    result = solve(problem)
    assert result.status == "solved"
    assert_allclose(result.x, x, atol=1e-5)
    return result


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize(
    ("field", "build"),
    [
        ("matrix", lambda v: Problem(Free(1), Affine([[v]]))),
        ("matrix", lambda v: Problem(Free(1), Constraints(sparse.csr_array([[v]]), 0, 1))),
        ("offset", lambda v: Problem(Free(1), Affine([[1]], v))),
        ("linear", lambda v: Problem(Free(1), None, Quadratic(linear=[v]))),
        ("constant", lambda v: Problem(Free(1), None, Quadratic(constant=v))),
        ("weights", lambda v: Problem(Free(1), None, equisel.L1([v]))),
        ("center", lambda v: Problem(equisel.Ball([v], 1))),
        ("total", lambda v: Problem(equisel.Simplex(2, v))),
        ("start", lambda v: Problem(Free(1), start=[v])),
    ],
)
def test_data_that_is_not_finite(field, build, bad):
    with pytest.raises(ValueError, match=field):
        solve(build(bad))


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (Problem(Box([0, 2], [1, 1])), r"blocks\[0\].*lower\[1\]"),
        (Problem([Free(1), Box(np.inf, np.inf)]), r"blocks\[1\].*lower\[0\]"),
        (Problem(Box(np.nan, 1)), r"lower\[0\]"),
        (Problem(Free(1), Constraints([[1]], 2, 1)), r"mapping.*lower\[0\]"),
        (Problem(Free(2), None, Quadratic(diagonal=[1, -1])), r"objective.*diagonal\[1\]"),
        (Problem(Free(2), None, Quadratic([[1e-5, 2e-5], [2e-5, 1e-5]])), "convex|semidefinite"),
        (Problem(Free(2), None, Quadratic([[2, 1], [0, 2]])), "symmetric"),
        (Problem(Free(2), None, Quadratic(sparse.tril([[2, 1], [1, 2]]))), "symmetric"),
        (Problem(Free(2), Affine([[1, 4], [0, 1]])), "monotone"),
    ],
)
def test_wrong_data(problem, message):
    with pytest.raises(ValueError, match=message):
        solve(problem)


def test_a_concave_callback_is_not_solved():
    concave = equisel.CallbackObjective(lambda x: -x @ x, lambda x: -2 * x)
    assert solve(Problem(Box(-1, 2), None, concave, start=[-0.1])).status != "solved"


@pytest.mark.parametrize(("f_scale", "mapping_scale"), [(1e-5, 1), (1, 1e-5), (1e-5, 1e-5)])
def test_small_units(segment, f_scale, mapping_scale):
    segment.objective.diagonal *= f_scale
    segment.mapping.matrix *= mapping_scale
    segment.mapping.offset *= mapping_scale
    assert_solves(segment, [0.75, 0.25])


@pytest.mark.parametrize(("low", "high"), [(None, None), (-np.inf, np.inf), (-1e30, 1e30)])
def test_infinite_bounds(low, high):
    box = Box([low, low], [high, high])
    assert_solves(Problem(box, Constraints([[1, 1]], low, high), PULL), [1, -2])
    assert solve(Problem(box, None, Quadratic(linear=[1, 0]))).status == "unbounded"


def test_equal_bounds():
    assert_solves(Problem(Box([3, 0], [3, 9]), Constraints([[1, 1]], 4, 4), NORM), [3, 1])


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
def test_a_matrix_with_no_rows(store):
    assert_solves(Problem(Free(2), Constraints(store(np.zeros((0, 2))), [], []), PULL), [1, -2])


@pytest.mark.parametrize(("lower", "conflict"), [(-1, False), (1e-17, False), (0.5, True)])
def test_a_row_of_zeros(lower, conflict):
    rows = Constraints([[0, 0], [1, 1]], [lower, 2], [1, 2])
    result = assert_solves(Problem(Free(2), rows, NORM), [1, 1])
    assert result.conflict == conflict
    assert result.violation == pytest.approx(max(lower, 0), abs=1e-5)


def test_one_variable():
    assert_solves(Problem(Box(0, 5), Affine([[2]], -3), Quadratic(linear=[1])), [1.5])


@pytest.mark.parametrize(
    "refused",
    [
        lambda s: s.update_mapping(offset=[-5, np.nan]),
        lambda s: s.update_mapping(offset=[-5, -5], matrix=[[1, 4], [0, 1]]),
        lambda s: s.update_mapping(matrix=np.eye(2), offset=[np.inf, 0]),
        lambda s: s.update_mapping(offset=[-5, -5], matrix=np.eye(3)),
        lambda s: s.update_objective(constant=5, diagonal=[9, -1]),
        lambda s: s.update_block(0, lower=[0.9, 2], upper=[1, 1]),
        lambda s: s.warm_start([0.5, np.nan]),
        lambda s: s.set_limits(7, -1),
    ],
)
def test_a_refused_update_changes_nothing(segment, refused):
    options = {"method": "arb-irg", "tolerance": 0, "max_iterations": 100}
    solver, untouched = Solver(segment, **options), Solver(segment, **options)
    solver.solve(), untouched.solve()
    with pytest.raises(ValueError, match=r"^\S"):
        refused(solver)
    after, expected = solver.resume(), untouched.resume()
    assert (after.iterations, after.objective) == (200, expected.objective)
    assert_array_equal(after.x, expected.x)
    assert repr(solver.problem) == repr(segment)


def test_nan_from_a_callback_does_not_outlive_its_solve(segment):
    factor = np.nan
    segment.mapping = lambda x: factor * np.full(2, x.sum() - 1)
    solver = Solver(segment)
    failed = solver.solve()
    assert failed.status == "failed"
    assert np.isfinite(failed.x).all()
    factor = 1
    assert_allclose(solver.solve().x, [0.75, 0.25], atol=1e-5)


@pytest.mark.parametrize("start", [[-5, -5], [1e12, 1e12]])
def test_a_start_outside_or_far_away(segment, start):
    segment.start = start
    assert_solves(segment, [0.75, 0.25])


@pytest.mark.parametrize("seconds", [1e-12, 0.12])
def test_the_time_limit_ends_an_endless_solve(segment, endless, seconds):
    assert solve(segment, **endless, time_limit=seconds).status == "time_limit"


@pytest.mark.parametrize("method", ["auto", "arb-irg", "a-irg", "sr"])
def test_two_runs_give_the_same_bits(equations, method):
    matrix, offset, _ = equations
    problem = Problem([Box(-9, [9, 9])] * 3, Affine(matrix, offset), Quadratic(np.eye(6)))
    first, second = (solve(problem, method=method, max_iterations=5000) for _ in range(2))
    assert_array_equal(first.x, second.x)


def test_a_covariance_in_single_precision_is_accepted_with_a_warning():
    returns = np.random.default_rng(0).normal(size=(4, 10))
    covariance = np.cov(returns, rowvar=False)
    problem = equisel.Problem(
        equisel.Simplex(10, 1), objective=equisel.Quadratic(covariance.astype(np.float32))
    )
    with pytest.warns(UserWarning, match="rounding"):
        solver = equisel.Solver(problem)
    solver.update_objective(matrix=covariance)  # any warning here would fail the test
    with pytest.warns(UserWarning, match="rounding"):
        solver.update_objective(matrix=covariance.astype(np.float32))
    with pytest.raises(ValueError, match="not convex"):
        solver.update_objective(matrix=covariance - 1e-4 * np.eye(10))

"""Shared rows, priorities, sums and least-norm selection."""

import ctypes
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import equisel
from equisel import L1, Box, Free, Problem, Quadratic, Rows, Solver, Sum, Violation, _library, solve

NORM = Quadratic(diagonal=[1, 1])


def assert_solved(result, x, **vectors):
    assert result.status == "solved"
    for name, expected in {"x": x, **vectors}.items():
        assert getattr(result, name).shape == np.shape(expected), name
        assert_allclose(getattr(result, name), expected, atol=1e-5, err_msg=name)


def nested(depth):
    f = NORM
    for _ in range(depth):
        f = Sum([f])
    return f


def distance(target, **keywords):
    """½‖x − target‖², as a callback."""
    return equisel.CallbackObjective(
        lambda x: (x - target) @ (x - target) / 2, lambda x: x - target, **keywords
    )


@pytest.fixture
def tasks():
    """x₁ ≤ 1 is hard. Then x₁ + x₂ = 3, then x₂ = 0, then x₃ is shrunk from 2 to 1.5."""
    return Problem(
        Free(3),
        objective=Sum([Violation([[0, 0, 1]], 2, 2), Sum([L1([0, 0, 0.5])])]),
        shared=Rows([[1, 0, 0]], upper=1),
        priorities=[Violation([[1, 1, 0]], 3, 3), Violation(sparse.csr_array([[0, 1, 0]]), 0, 0)],
    )


@pytest.mark.parametrize("store", [np.array, sparse.csr_array])
@pytest.mark.parametrize(
    "mapping", [equisel.Affine(np.eye(2), [-3, -2]), lambda x: x - [3, 2]], ids=["affine", "own"]
)
def test_players_face_one_price(store, mapping):
    # x − (3, 2) + λ(1, 1) = 0 on the bound.
    players = [equisel.Nonnegative(1)] * 2
    solver = Solver(Problem(players, mapping, shared=Rows(store([[1, 1]]), None, 3)))
    first = solver.solve()
    solver.update_shared(lower=7, upper=None)
    assert_solved(solver.solve(), [4, 3], multipliers=[-1])
    solver.update_shared(matrix=store([[1, 2]]), lower=None, upper=2)
    assert_solved(solver.solve(), [2, 0], multipliers=[1])
    assert_solved(first, [2, 1], multipliers=[1], priorities=[], farkas_ray=[])
    assert_allclose(equisel.row_violations(solver.problem, [3, 2]), [5])


def test_a_program_of_rows_alone_has_multipliers():
    program = equisel.Program([], [[1, 1]], lower=2)
    assert_solved(solve(Problem(Free(2), program, NORM)), [1, 1], multipliers=[-1])


def test_a_program_prices_its_rows_and_then_its_inequalities():
    # At (0.8, 0.6), (3, 4) − x = 1.75·(0, 1) + 1.375·2x, and the wider disc is slack.
    discs = [equisel.CallbackObjective(lambda x, r=r: x @ x - r, lambda x: 2 * x) for r in (4, 1)]
    f = Quadratic(diagonal=[1, 1], linear=[-3, -4])
    problem = Problem(Free(2), equisel.Program(discs, [[0, 1]], upper=0.6), f)
    for result in solve(problem), equisel.price_of_stability(problem).equilibrium:
        assert_solved(result, [0.8, 0.6], multipliers=[1.75, 0, 1.375])
    # Without the row, (3, 4) − x = 2·2x.
    problem.mapping = equisel.Program(discs)
    assert_solved(solve(problem), [0.6, 0.8], multipliers=[0, 2])


def test_a_program_reports_its_conflict():
    # (x² − 1)² + (x − 14)² is least at x = 2, where 4x(x² − 1) = 24 = 2(14 − x).
    inside = equisel.CallbackObjective(lambda x: x @ x - 1, lambda x: 2 * x)
    result = solve(Problem(Free(1), equisel.Program([inside], [[1]], lower=14)))
    assert_solved(result, [2], multipliers=[0, 0])
    assert (result.conflict, result.violation) == (True, pytest.approx(12, abs=1e-4))


def test_rows_that_conflict_are_named():
    rows = Rows([[1, 1], [1, -1], [2, 2]], [3, -9, None], [None, 9, 2])
    result = solve(Problem(Free(2), None, NORM, shared=rows, row_names=["low", "gap", "high"]))
    assert (result.status, result.certified) == ("infeasible", True)
    assert [result.row_names[i] for i in result.conflicting_rows] == ["low", "high"]
    assert result.farkas_ray[2] > 0
    assert_allclose(result.farkas_ray / result.farkas_ray[2], [-2, 0, 1])


def test_updates_reach_every_level_and_term(tasks):
    solver = Solver(tasks)
    assert_solved(solver.solve(), [1, 2, 1.5], priorities=[0, 2])
    for update, x, values in [
        (lambda: solver.update_priority(0, lower=5, upper=5), [1, 4, 1.5], [0, 8]),
        (lambda: solver.update_priority(0, matrix=[[1, 2, 0]]), [1, 2, 1.5], [0, 2]),
        (lambda: solver.update_priority(-1, matrix=[[0, 3, 0]]), [1, 2, 1.5], [0, 18]),
        (lambda: solver.update_objective(term=0, lower=4, upper=4), [1, 2, 3.5], [0, 18]),
        (lambda: solver.update_objective(term=(1, 0), weights=[0, 0, 5]), [1, 2, 0], [0, 18]),
    ]:
        update()
        assert_solved(solver.resume(), x, priorities=values)
        assert_solved(pickle.loads(pickle.dumps(solver)).solve(), x, priorities=values)
    assert solver.solve().x[2] == 0
    assert_solved(solve(tasks), [1, 2, 1.5])


def test_a_term_of_a_priority_is_updated():
    level = Sum(Violation([[1, 1]], 2, 2), Quadratic(linear=[1, 1]))
    solver = Solver(Problem(Free(2), None, NORM, priorities=[level]))
    solver.update_priority(0, term=1, linear=-2)
    assert_solved(solver.solve(), [2, 2], priorities=[-6])


def test_an_update_keeps_the_warm_start():
    # Both rows stay active, so the last working set is the right one.
    far = Quadratic(diagonal=[1, 1], linear=-9)
    solver = Solver(Problem(Free(2), None, far, shared=Rows([[2, 1], [1, 2]], upper=3)))
    solver.solve()
    solver.update_shared(matrix=[[3, 1], [1, 3]], upper=8)
    warm = solver.solve()
    assert_solved(warm, [2, 2], multipliers=[1.75, 1.75])
    assert warm.iterations < solve(solver.problem).iterations


def test_updates_and_solves_allocate_nothing_in_the_library(tasks):
    def allocations():
        count = ctypes.c_int64()
        _library.library().equisel_allocation_count(ctypes.byref(count))
        return count.value

    solver, rounds = Solver(tasks), 200
    before = allocations()
    for i in range(rounds):
        solver.update_shared(matrix=[[1 + i, 0, 0]], upper=2)
        solver.update_priority(0, matrix=[[1, 1 + i, 0]], lower=4, upper=4)
        solver.update_objective(term=(1, 0), weights=i)
        solver.solve()
    assert allocations() - before < rounds  # the Go runtime makes a few of its own


@pytest.mark.parametrize(
    ("refused", "error", "message"),
    [
        (lambda s: s.update_shared(matrix=[[2, 0, 0]], lower=2), ValueError, "lower"),
        (lambda s: s.update_shared(upper=0, matrix=[[np.nan, 0, 0]]), ValueError, "matrix"),
        (lambda s: s.update_shared(upper=0, matrix=[[1, 0]]), ValueError, "matrix"),
        (lambda s: s.update_priority(0, lower=0, upper=np.nan), ValueError, "upper"),
        (lambda s: s.update_priority(1, lower=-1, matrix=[[1, 1, 0]]), ValueError, "pattern"),
        (lambda s: s.update_priority(2, lower=0), IndexError, "no priority 2"),
        (lambda s: s.update_priority(0, term=0, lower=0), ValueError, "not a Sum"),
        (lambda s: s.update_objective(lower=0), ValueError, "which term"),
        (lambda s: s.update_objective(term=2, lower=0), IndexError, "no term 2"),
        (lambda s: s.update_objective(term=(1, 0), weights=-1), ValueError, r"\[0\]: weights"),
    ],
)
def test_a_refused_update_changes_nothing(tasks, refused, error, message):
    solver = Solver(tasks)
    before = solver.solve()
    with pytest.raises(error, match=message):
        refused(solver)
    assert repr(solver.resume()) == repr(before)
    assert repr(solver.problem) == repr(tasks)


@pytest.mark.parametrize(
    ("fields", "error", "message"),
    [
        ({"shared": Rows([[1, 1, 1]], 0, 1)}, ValueError, "shared: matrix"),
        ({"shared": Rows([[1, 1]], 2, 1)}, ValueError, r"shared: lower\[0\]"),
        ({"shared": Rows([[1, np.nan]], 0)}, ValueError, "shared: matrix"),
        ({"shared": equisel.Constraints([[1, 1]])}, TypeError, "shared: expected an equisel.Rows"),
        ({"priorities": [NORM, L1([1])]}, ValueError, r"priorities\[1\]: weights"),
        ({"priorities": [Violation([[1, 1]], 0, np.nan)]}, ValueError, r"priorities\[0\]: upper"),
        ({"priorities": [None]}, TypeError, r"priorities\[0\]: expected an equisel.Objective"),
        ({"objective": Sum([])}, ValueError, "objective: terms"),
        ({"objective": Sum(NORM, Violation([[1]]))}, ValueError, r"objective: terms\[1\]: matrix"),
        ({"objective": nested(9)}, ValueError, "objective: terms.*nested 8 deep"),
        ({"objective": nested(5000)}, ValueError, "objective: terms.*nested 8 deep"),
    ],
)
def test_bad_input_names_its_field(fields, error, message):
    with pytest.raises(error, match=message):
        solve(Problem(Free(2), **fields))


def test_the_deepest_sum():
    problem = Problem(Free(2), None, nested(8), shared=Rows([[1, 1]], 2))
    assert_solved(solve(problem), [1, 1], multipliers=[-1])


def test_a_solver_shares_no_array_with_a_term(tasks):
    solver = Solver(tasks)
    tasks.objective.terms[1].terms[0].weights[:] = 9
    assert_array_equal(solver.problem.objective.terms[1].terms[0].weights, [0, 0, 0.5])


def test_a_callback_is_the_last_link_unless_strongly_convex():
    line = Violation([[1, 1]], 2, 2)
    assert_solved(solve(Problem(Free(2), None, distance([4, 0]), priorities=[line])), [3, -1])
    with pytest.raises(ValueError, match=r"priorities\[0\].*[sS]trongly"):
        solve(Problem(Free(2), None, line, priorities=[distance([4, 0])]))
    with pytest.raises(ValueError, match=r"^objective.*[sS]trongly"):
        solve(Problem(Free(2), None, distance([4, 0])), select="least-norm")
    declared = distance([4, 0], strong_convexity=1)
    assert_solved(solve(Problem(Free(2), None, line, priorities=[declared])), [4, 0])


def test_a_callback_may_be_a_term_and_its_exception_gets_out():
    assert_solved(solve(Problem(Free(2), None, Sum(distance([4, 0]), NORM))), [2, 0])
    broken = equisel.CallbackObjective(lambda x: 1 // 0, lambda x: x)
    with pytest.raises(ZeroDivisionError):
        solve(Problem(Free(2), None, Sum(NORM, broken)))


def test_least_norm_reports_the_problems_own_values():
    # x₁ + x₂ = 4 with x₃ = 1 leaves a segment, whose middle is nearest the origin.
    problem = Problem(
        Box([0, 0, 1], 9),
        objective=Quadratic(linear=[0, 0, 1], constant=-8),
        start=[4, 0, 5],
        priorities=[Sum(Violation([[1, 1, 0]], 4, 4), Quadratic(constant=3))],
    )
    seen = []
    result = solve(problem, select="least-norm", observer=seen.append)
    assert_solved(result, [2, 2, 1], priorities=[3])
    assert (result.objective, result.lower_bound) == (pytest.approx(-7), -np.inf)
    assert seen
    for so_far in seen:
        assert so_far.objective == pytest.approx(so_far.x[2] - 8)
        assert_allclose(so_far.priorities, [(so_far.x[:2].sum() - 4) ** 2 / 2 + 3])
    result = solve(replace(problem, objective=None), select="least-norm")
    assert_solved(result, [2, 2, 1], priorities=[3])
    assert result.objective == 0
    with pytest.raises(ValueError, match="least_norm"):
        equisel.price_of_stability(problem, select="least-norm")


def test_the_price_of_stability_has_both_prices():
    # On x₁ + x₂ = 3 the players choose (2, 1), and a planner who minimizes the norm (1.5, 1.5).
    game = equisel.Affine(np.eye(2), [-3, -2])
    price = equisel.price_of_stability(Problem(Free(2), game, NORM, shared=Rows([[1, 1]], 3, 3)))
    assert_solved(price.equilibrium, [2, 1], multipliers=[1])
    assert_solved(price.optimum, [1.5, 1.5], multipliers=[-1.5])
    assert price.ratio == pytest.approx(2.5 / 2.25)


def test_a_rounded_matrix_is_named_in_its_warning():
    rounded = Quadratic([[1, 0.66666667], [0.66666667, 0.44444444]])
    with pytest.warns(UserWarning, match=r"^priorities\[0\]\.terms\[1\]: .*rounding"):
        solver = Solver(Problem(Free(2), priorities=[Sum(NORM, rounded)]))
    solver.update_priority(0, term=1, matrix=np.eye(2))  # any warning here would fail the test
    with pytest.warns(UserWarning, match="rounding"):
        solver.update_priority(0, term=1, matrix=rounded.matrix)


def test_a_problem_pickled_without_the_chain_still_solves(segment):
    del vars(segment)["shared"], vars(segment)["priorities"]
    assert_solved(solve(pickle.loads(pickle.dumps(segment))), [0.75, 0.25])

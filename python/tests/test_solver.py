"""Updating, resuming and closing a solver."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import equisel
from equisel import Problem, Quadratic, Solver, _solver, solve


def test_updates_of_each_part(segment):
    solver = Solver(segment)
    for update, best in [
        (lambda: solver.update_mapping(offset=[-0.5, -0.5]), [0.375, 0.125]),
        (lambda: solver.update_objective(diagonal=[3, 1], constant=2), [0.125, 0.375]),
        (lambda: solver.update_mapping(matrix=np.full((2, 2), 0.25), offset=-1), [1, 3]),
        (lambda: solver.update_block(0, upper=[None, 2.5]), [1.5, 2.5]),
        (lambda: solver.update_block(-1, lower=[0, 3.5], upper=[9, 9]), [0.5, 3.5]),
        (lambda: solver.update_objective(linear=[2.4, 0]), [0.4, 3.6]),
    ]:
        update()
        assert_allclose(solver.resume().x, best, atol=1e-5)
        assert_allclose(solve(solver.problem).x, best, atol=1e-5)
    assert_array_equal(segment.mapping.offset, [-1, -1])


@pytest.mark.parametrize(
    ("block", "fields", "nearest"),
    [
        (equisel.Simplex(2), {"total": 6}, [3, 3]),
        (equisel.Ball([0, 0], 1), {"center": [6, 8], "radius": 5}, [3, 4]),
        (equisel.L1Ball([0, 0], 1), {"center": [6, 1], "radius": 2}, [4, 1]),
        (equisel.Halfspace([1, 1], 0), {"offset": -2}, [-1, -1]),
        (equisel.Halfspace([1, 1], -5), {"normal": [1, 2]}, [-1, -2]),
        (equisel.BoxHyperplane(0, 1, [1, 1], 1), {"normal": [-1, -2], "offset": -1}, [0.2, 0.4]),
        (
            equisel.BoxHyperplane(0, 1, [1, 1], 1),
            {"lower": [5, 7], "upper": 9, "offset": 13},
            [6, 7],
        ),
    ],
)
def test_updates_of_sets(block, fields, nearest):
    solver = Solver(Problem(block, None, Quadratic(diagonal=[1, 1])))
    solver.update_block(0, **fields)
    assert_allclose(solver.solve().x, nearest, atol=1e-5)


def test_update_of_a_market():
    monopolist = equisel.BoxHyperplane(0, [100, None], [1, -1], 0)
    solver = Solver(Problem(monopolist, equisel.Cournot([[1]], 10, 1)))
    solver.update_mapping(cost=[[2]], alpha=14, beta=3)
    assert_allclose(solver.solve().x, [2, 2], atol=1e-5)


@pytest.mark.parametrize("store", [np.array, sparse.csc_array])
def test_a_sparse_matrix_is_updated_within_its_pattern(store):
    matrix = equisel.Sparse((2, 2), [1, 0, 0, 1], [1, 1, 0, 1], [1, 1, 1, 1])
    solver = Solver(Problem(equisel.Free(2), equisel.Affine(matrix, [-4, -4])))
    solver.update_mapping(matrix=store([[2, 0], [0, 4]]))
    assert_allclose(solver.solve().x, [2, 1], atol=1e-5)
    solver.update_mapping(matrix=store([[2, 2], [0, 4]]))
    assert_allclose(solver.solve().x, [1, 1], atol=1e-5)
    with pytest.raises(ValueError, match=r"entry \(1, 0\) is outside the pattern"):
        solver.update_mapping(matrix=store([[2, 0], [1, 4]]))


def test_what_cannot_be_updated_is_explained(segment):
    solver = Solver(segment)
    with pytest.raises(ValueError, match="matrix: this Quadratic can update diagonal, constant"):
        solver.update_objective(matrix=np.eye(2))
    with pytest.raises(ValueError, match="ofset: this Affine can update matrix, offset"):
        solver.update_mapping(ofset=[1, 1])
    with pytest.raises(IndexError, match="no block 1"):
        solver.update_block(1, lower=0)
    with pytest.raises(ValueError, match="no objective"):
        Solver(Problem(equisel.Free(1))).update_objective(constant=1)


def test_steps_and_resumes_equal_one_solve(segment):
    options = {"method": "arb-irg", "tolerance": 0}
    whole = solve(segment, **options, max_iterations=1000)
    solver = Solver(segment, **options, max_iterations=300)
    assert solver.solve().iterations == 300
    assert solver.step(99).iterations == 399
    solver.set_limits(max_iterations=601)
    assert_array_equal(solver.resume().x, whole.x)
    solver.reset()
    assert_array_equal(solver.step(1000).x, whole.x)


@pytest.mark.parametrize("method", ["auto", "arb-irg"])
@pytest.mark.parametrize("max_iterations", [None, 2])
def test_slicing_changes_nothing(segment, monkeypatch, method, max_iterations):
    def answer(seconds):
        monkeypatch.setattr(_solver, "_SLICE_SECONDS", seconds)
        result = solve(segment, method=method, max_iterations=max_iterations)
        return result.status, result.iterations, result.x.tobytes()

    assert answer(1e-9) == answer(1e3)


def test_warm_start_chooses_among_equal_equilibria(segment):
    segment.objective = None
    solver = Solver(segment, method="a-irg", max_iterations=10)
    solver.warm_start([0.125, 0.875])
    assert_allclose(solver.solve().x, [0.125, 0.875])


def test_an_early_cancel_stops_one_solve(segment):
    solver = Solver(segment)
    solver.cancel()
    assert solver.solve().status == "cancelled"
    assert solver.resume().status == "solved"


def test_a_closed_solver_refuses(segment):
    with Solver(segment) as solver:
        pass
    solver.close()
    with pytest.raises(ValueError, match="closed"):
        solver.solve()

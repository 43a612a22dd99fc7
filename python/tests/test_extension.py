"""The compiled calls behave as Python ones would. A part's first update is never direct."""

import array
import copy
import dataclasses
import gc
import inspect
import pickle
import sys
import tracemalloc
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import equisel
from equisel import L1, Box, Problem, Quadratic, Result, Rows, Solver, Sum, Violation, solve


@pytest.fixture
def chain():
    return Problem(
        [Box(-9, [9]), Box(-9, [9, 9])],
        equisel.Affine(np.zeros((3, 3))),
        Sum(Quadratic(diagonal=[1, 1, 1]), L1([0, 0, 0])),
        shared=Rows([[1, 1, 1]], upper=5),
        priorities=[Violation([[1, 0, 0]], 1, 1), Violation([[0, 1, 1]], 2, 2)],
    )


def forbid_conversion(monkeypatch):
    monkeypatch.setattr(equisel._update, "_convert", lambda *_: pytest.fail("was converted"))


@pytest.mark.parametrize(
    ("method", "index", "fields", "best"),
    [
        ("block", [0], {"lower": [3], "upper": [4]}, [3, 1, 1]),
        ("block", [-1], {"upper": [0.5, 9]}, [1, 0.5, 1.5]),
        ("shared", [], {"matrix": [[1, 2, 2]], "upper": [3]}, [1, 0.5, 0.5]),
        ("mapping", [], {"matrix": np.diag([0, 0, 1]), "offset": [0, 0, 2]}, [1, 4, -2]),
        ("priority", [0], {"lower": [2], "upper": [2]}, [2, 1, 1]),
        ("priority", [1], {"matrix": [[0, 1, 0]]}, [1, 2, 0]),
        ("objective", [], {"term": 0, "linear": [0, 1, 0]}, [1, 0.5, 1.5]),
        ("objective", [], {"term": 1, "weights": [0, 0, 1]}, [1, 1.5, 0.5]),
    ],
)
def test_arrays_reach_their_own_part_unconverted(chain, monkeypatch, method, index, fields, best):
    solver = Solver(chain)
    solver.update_shared(), solver.update_mapping()
    for k in 0, 1, -1:
        solver.update_block(k), solver.update_priority(k), solver.update_objective(term=k)
    solver.update_objective(term=0, linear=0)
    solver.solve()

    forbid_conversion(monkeypatch)
    given = {k: v if k == "term" else np.array(v, dtype=float) for k, v in fields.items()}
    getattr(solver, f"update_{method}")(*index, **given)
    for name in given.keys() - {"term"}:
        given[name].fill(np.nan)  # it was copied
    assert_allclose(solver.resume().x, best, atol=1e-6)
    assert_allclose(pickle.loads(pickle.dumps(solver)).solve().x, best, atol=1e-6)


@pytest.fixture
def nearest():
    """A solver whose answer is minus its linear term."""
    solver = Solver(Problem(Box(-9, [9, 9]), None, Quadratic(np.eye(2))))
    solver.update_objective(linear=[5, 5])
    solver.update_block(0)
    return solver


@pytest.mark.parametrize(
    "linear",
    [
        array.array("d", [1, 2]),
        np.array([1, 2]),
        np.array([1, 2], dtype=np.float32),
        np.array([1, 2], dtype=">f8"),
        np.array([1.0, 7, 2])[::2],
        np.array([2.0, 1])[::-1],
        np.array([[1.0], [2]]),
        np.frombuffer(np.array([1.0, 2]).tobytes()),
        memoryview(b"\0" + np.array([1.0, 2]).tobytes())[1:].cast("d"),
        np.ma.array([1.0, 2]),
    ],
)
def test_every_layout_means_the_same(nearest, linear):
    nearest.update_objective(linear=linear)
    assert_allclose(nearest.solve().x, [-1, -2])
    assert_array_equal(nearest.problem.objective.linear, [1, 2])


def test_a_matrix_keeps_its_orientation_and_shape():
    solver = Solver(Problem(equisel.Free(2), equisel.Affine(np.eye(2), -2)))
    solver.update_mapping()
    solver.update_mapping(matrix=np.asfortranarray([[1.0, 1], [0, 1]]))
    assert_allclose(solver.solve().x, [0, 2], atol=1e-6)
    with pytest.raises(ValueError, match="shape"):
        solver.update_mapping(matrix=np.array([[1.0, 0, 0, 1]]))


def test_a_keyword_that_was_computed_is_direct_too(nearest, monkeypatch):
    forbid_conversion(monkeypatch)
    nearest.update_objective(**{"LINEAR".lower(): np.ones(2)})
    assert_allclose(nearest.solve().x, [-1, -1])


def test_the_part_with_most_fields_can_change_them_all():
    solver = Solver(Problem(equisel.BoxHyperplane(0, 1, [1, 1], 1)))
    solver.update_block(0, lower=2, upper=3, normal=[1, 2], offset=9)
    assert_allclose(solver.solve().x, [3, 3])


def test_a_large_update_is_direct_too(monkeypatch):
    solver = Solver(Problem(Box(np.zeros(2000), 1)))
    solver.update_block(0)
    forbid_conversion(monkeypatch)
    solver.update_block(0, lower=np.ones(2000))
    assert_array_equal(solver.solve().x, 1)


@pytest.mark.parametrize(
    ("index", "fields", "error", "message"),
    [
        (0, {"lower": np.array([1.0, 3]), "upper": np.array([2.0, 2])}, ValueError, "lower"),
        (0, {"upper": np.zeros(2), "lower": np.zeros(3)}, ValueError, "expected 2 entries"),
        (0, {"lower": np.ma.array([1.0, 2], mask=[0, 1])}, ValueError, "masked"),
        (0, {"lower": np.zeros(2), "term": 0}, ValueError, "term: this Box can update"),
        (0.0, {"lower": np.zeros(2)}, TypeError, "float"),
        (1, {"lower": np.zeros(2)}, IndexError, "no block 1"),
        (2**64, {"lower": np.zeros(2)}, IndexError, "no block"),
    ],
)
def test_a_refused_update_changes_nothing(nearest, index, fields, error, message):
    with pytest.raises(error, match=message):
        nearest.update_block(index, **fields)
    assert_allclose(nearest.solve().x, [-5, -5])
    assert_allclose(solve(nearest.problem).x, [-5, -5])


def test_direct_and_converted_updates_share_the_problem(nearest):
    nearest.update_block(-1, lower=-1)
    nearest.update_block(index=0, upper=3)
    nearest.update_block(0, lower=np.array([1.0, 2]))
    (box,) = nearest.problem.blocks
    assert_array_equal([box.lower, box.upper], [[1, 2], [3, 3]])


def test_a_doubtful_matrix_is_warned_of_each_time(nearest):
    for _ in range(2):
        with pytest.warns(UserWarning, match="convex only") as caught:
            nearest.update_objective(matrix=np.array([[1, 1], [1, 1 - 1e-8]]))
        assert caught[0].filename == __file__


def test_direct_updates_are_refused_during_a_solve_and_after_closing(segment):
    offset = np.ones(2)
    solver = Solver(segment, observer=lambda _: solver.update_mapping(offset=offset))
    solver.update_mapping()
    with pytest.raises(RuntimeError, match="in use"):
        solver.solve()
    solver.close()
    with pytest.raises(ValueError, match="closed"):
        solver.update_mapping(offset=offset)


def test_a_result_is_first_read_after_its_solver_has_moved_on(chain):
    with Solver(chain) as solver:
        solver.update_shared(upper=-10)
        solver.update_block(1, lower=0)
        infeasible = solver.solve()
        solver.update_shared(upper=2)
        solved = solver.solve()
        solver.update_shared(upper=9)
        solver.solve()
    assert (infeasible.status, infeasible.conflicting_rows) == ("infeasible", (0,))
    assert (solved.status, solved.farkas_ray.size) == ("solved", 0)
    assert_allclose(solved.x, [1, 0.5, 0.5], atol=1e-6)
    assert_allclose(solved.priorities, [0, 0.5], atol=1e-6)
    assert solved.priorities is solved.priorities
    assert solved.x.flags.owndata


def test_a_result_is_a_frozen_dataclass(chain):
    result = solve(chain)
    assert list(vars(result)) == list(dataclasses.asdict(result))
    for other in copy.copy(result), dataclasses.replace(result), pickle.loads(pickle.dumps(result)):
        assert type(other) is Result
        assert repr(other) == repr(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.x = None
    with pytest.raises(TypeError, match="missing 8"):
        Result()


def test_the_pickle_of_an_older_result_loads():
    pickled = (
        b"cequisel._result\nResult\n)\x81(Vstatus\nVsolved\nVx\n(F1.0\nlVobjective\nF2.0\n"
        b"Vlower_bound\nF1.0\nVresidual\nF0.0\nVviolation\nF0.0\nVconflict\nI00\nViterations\nI3\ndb."
    )
    result = pickle.loads(pickled)
    assert (result.objective, result.iterations, result.multipliers.size) == (2, 3, 0)


def test_ticks_leak_nothing(chain):
    solver, upper, bad = Solver(chain), np.array([3.0]), np.array([np.nan])

    def ticks():
        for _ in range(1000):
            solver.update_priority(0, upper=upper)
            solver.update_shared(upper=upper, lower=None)
            with pytest.raises(ValueError, match="lower"):
                solver.update_shared(upper=upper, lower=bad)
            vars(solver.solve())
        gc.collect()
        # Python's cache of attributes holds on to some thousands of the names that were looked up.
        (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
        return tracemalloc.get_traced_memory()[0], sys.getrefcount(upper), sys.getrefcount(bad)

    tracemalloc.start()
    try:
        before, after = ticks(), ticks()
    finally:
        tracemalloc.stop()
    assert after[0] - before[0] < 8000  # less than the smallest object a tick
    assert after[1:] == before[1:]


def test_a_solver_that_its_observer_refers_to_is_collected(segment):
    def make():
        solver = Solver(segment, observer=lambda _: solver.cancel())
        solver.solve()
        return weakref.ref(solver)

    reference = make()
    gc.collect()
    assert reference() is None


def test_the_methods_have_signatures():
    assert list(inspect.signature(Solver.update_priority).parameters)[1:] == ["k", "term", "fields"]

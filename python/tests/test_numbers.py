"""One number stands for a vector wherever the problem fixes the length."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from equisel import (
    L1,
    Ball,
    Box,
    BoxHyperplane,
    Entropy,
    Free,
    Halfspace,
    Problem,
    Quadratic,
    Rows,
    Simplex,
    Solver,
    Sum,
    solve,
)

PULL = Quadratic(diagonal=1, linear=[-3, -3, -3])  # ½‖x − 3‖²


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (Problem(Free(3), objective=Quadratic(diagonal=2, linear=-1), start=7), [0.5] * 3),
        (Problem(Free(3), objective=Sum(PULL, L1(1))), [2] * 3),
        (Problem(Simplex(4), objective=Entropy(1)), [0.25] * 4),
        (Problem(Simplex(2), priorities=L1(2), objective=Quadratic(diagonal=1)), [0.5] * 2),
        (Problem(Box(0, 1), objective=PULL), [1] * 3),
        (Problem([Free(1), Box(None, 1)], objective=PULL), [3, 1, 1]),
        (Problem(Ball(0, 3**0.5), objective=PULL), [1] * 3),
        (Problem(Halfspace(1, 6), objective=PULL), [2] * 3),
        (Problem(BoxHyperplane(0, [1, 5, 5], 1, 5), objective=PULL), [1, 2, 2]),
        (Problem(BoxHyperplane(0, 9, 1, 3), objective=PULL), [1] * 3),
        (Problem(Box(0, 9), None, Quadratic(diagonal=1), shared=Rows([[1, 1]], 4)), [2, 2]),
        (Problem([Box(1, 2), Box(3, 4)], objective=L1(1)), [1, 3]),
        (Problem(Box(1, 2), objective=L1(1)), [1]),
    ],
)
def test_a_number_is_stretched(problem, expected):
    for variant in problem, replace(problem), pickle.loads(pickle.dumps(problem)):
        assert_allclose(solve(variant).x, expected, atol=1e-6)


def test_a_stretched_vector_is_updated_like_any_other():
    solver = Solver(Problem(Free(2), objective=Quadratic(diagonal=1, linear=0)), block_weights=1)
    solver.update_objective(linear=np.array([-1.0, -2]))
    assert_allclose(solver.solve().x, [1, 2])
    assert type(solver.problem.objective.diagonal) is np.ndarray


@pytest.mark.parametrize(
    "problem",
    [
        Problem(Free(3), objective=L1([1])),
        Problem(Box([0], [1]), objective=PULL),
        Problem([Box(0, 1), Box(0, 1)], objective=PULL),
    ],
)
def test_a_list_of_one_and_a_doubtful_length_are_refused(problem):
    with pytest.raises(ValueError, match="variables, but the blocks have"):
        solve(problem)

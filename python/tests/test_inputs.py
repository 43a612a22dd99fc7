"""However the numbers are stored, the answer is the same; what is not numbers is refused."""

import array

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import equisel
from equisel import Affine, Box, Free, Problem, Quadratic, solve


def strided(values):
    larger = np.full([2 * length for length in values.shape], np.nan)
    view = larger[(slice(None, None, -2),) * values.ndim]
    view[...] = values
    return view


def read_only(values):
    values = values.astype(float)
    values.flags.writeable = False
    return values


STORAGE = {
    "list": lambda values: values.tolist(),
    "int8": lambda values: values.astype(np.int8 if abs(values).max() < 128 else np.int16),
    "float32": lambda values: values.astype(np.float32),
    "big-endian": lambda values: values.astype(">f8"),
    "object": lambda values: values.astype(object),
    "Fortran": lambda values: np.asfortranarray(values, dtype=float),
    "strided": strided,
    "read-only": read_only,
    "column": lambda values: values.reshape(len(values), -1),
    "buffer": lambda values: [array.array("d", row) for row in np.atleast_2d(values)],
}


@pytest.mark.parametrize("store", STORAGE.values(), ids=STORAGE)
def test_storage_does_not_change_a_bit(equations, store):
    matrix, offset, least_norm = equations
    ones = np.ones(6, dtype=int)

    def answer(convert):
        box, objective = (
            Box(convert(-9 * ones), convert(9 * ones)),
            Quadratic(diagonal=convert(ones)),
        )
        mapping = Affine(convert(matrix), convert(offset))
        return solve(Problem(box, mapping, objective, convert(np.arange(6)))).x

    assert_array_equal(answer(store), answer(lambda values: values.astype(float)))
    assert_allclose(answer(store), least_norm, atol=1e-5)


def repeats_in_any_order(matrix):
    row, column = np.nonzero(matrix)
    halves = np.tile(matrix[row, column] / 2, 2)[::-1]
    return equisel.Sparse(matrix.shape, np.tile(row, 2)[::-1], np.tile(column, 2)[::-1], halves)


@pytest.mark.parametrize(
    "store",
    [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_array, repeats_in_any_order],
)
def test_sparse_matrices(equations, store):
    matrix, offset, least_norm = equations
    problem = Problem(Free(6), Affine(store(matrix), offset), Quadratic(sparse.eye(6)))
    assert_allclose(solve(problem).x, least_norm, atol=1e-5)


def test_inputs_are_copied_and_results_owned(segment):
    offset = np.array([-1.0, -1.0])
    segment.mapping = Affine(np.ones((2, 2)), offset)
    offset[:] = np.nan
    solver = equisel.Solver(segment)
    segment.mapping.offset[:] = np.nan
    first = solver.solve()
    solver.update_mapping(offset=0)
    solver.solve()
    solver.close()
    assert_allclose(first.x, [0.75, 0.25], atol=1e-5)


def test_assigned_fields_are_converted_and_checked(segment):
    segment.mapping.offset = np.float32([-0.5, -0.5])
    assert_allclose(solve(segment).x, [0.375, 0.125], atol=1e-5)
    segment.mapping.offset = [1]
    with pytest.raises(ValueError, match="offset: expected 2 entries, not 1"):
        solve(segment)


@pytest.mark.parametrize(
    ("build", "error", "message"),
    [
        (lambda: Affine([[1j]]), TypeError, "matrix: expected real numbers"),
        (lambda: Affine([["1"]]), TypeError, "matrix: expected real numbers"),
        (lambda: Affine([[1, 2], [3]]), ValueError, "matrix: not an array"),
        (lambda: Affine([1, 2]), ValueError, "matrix: expected two dimensions"),
        (lambda: Affine(np.eye(4), np.eye(2)), ValueError, "offset: expected a vector"),
        (lambda: Box([0, 0], [1, 1, 1]), ValueError, "upper: expected 2 entries"),
        (lambda: Box(np.ma.masked_equal([0, 1], 1), 2), ValueError, "lower: masked"),
        (lambda: Free(2.5), TypeError, "size: expected an integer"),
        (lambda: Free(2**64 + 1), ValueError, "size: "),
        (lambda: solve(Problem(Free(10**11))), ValueError, "size"),
        (lambda: equisel.Sparse((2, 2), [2**32], [0], [1]), ValueError, "row: indices"),
        (lambda: Problem([np.zeros(2)]), TypeError, r"blocks\[0\]: expected an equisel.Set"),
        (
            lambda: Problem(Free(1), None, abs),
            TypeError,
            "objective: expected an equisel.Objective",
        ),
        (lambda: solve("p.json"), TypeError, "equisel.load reads a file"),
        (lambda: solve(Problem([])), ValueError, "blocks"),
        (lambda: solve(Problem(Free(3), Affine(np.eye(2)))), ValueError, "mapping"),
    ],
)
def test_bad_input_names_its_field(build, error, message):
    with pytest.raises(error, match=message):
        build()


@pytest.mark.parametrize(
    "option",
    [
        {"method": "newton"},
        {"select": "least_squares"},
        {"tolerance": -1},
        {"tolerance": np.nan},
        {"max_iterations": 0},
        {"max_iterations": -1},
        {"time_limit": 0},
        {"seed": -1},
        {"gamma0": 0},
    ],
    ids=str,
)
def test_bad_options(segment, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        solve(segment, **option)


def test_a_misspelt_option_is_not_ignored(segment):
    with pytest.raises(TypeError, match="'tol' is none of the options: method, tolerance"):
        solve(segment, tol=1e-3)

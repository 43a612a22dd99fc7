"""Conversion of whatever users pass into the arrays that the library reads."""

from __future__ import annotations

import ctypes
import operator
from dataclasses import dataclass
from typing import Any, Protocol, SupportsIndex, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._library import CMatrix

Array: TypeAlias = NDArray[np.float64]
# A bound may also be None, or a list with None in it, for infinity.
BoundLike: TypeAlias = ArrayLike | list[float | None] | None


def floats(name: str, value: object, absent: float = np.nan) -> Array:
    """Returns a contiguous copy in double precision, with `absent` for each None."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name}: masked entries have no value")
    try:
        array = np.asarray(value)
        if array.dtype == object:
            entries = [absent if entry is None else entry for entry in array.flat]
            return np.array(entries, dtype=np.float64).reshape(array.shape)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: not an array of real numbers ({error})") from None
    if array.dtype.kind not in "biuf":
        raise TypeError(f"{name}: expected real numbers, not {array.dtype}")
    return np.array(array, dtype=np.float64, order="C")


class _Number(np.ndarray[tuple[int], np.dtype[np.float64]]):
    """A vector of one entry that was written as a number. It stands for any length."""

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def is_number(value: object) -> TypeGuard[Array]:
    return isinstance(value, _Number) and value.shape == (1,)


def vector(name: str, value: object, size: int | None = None, absent: float = np.nan) -> Array:
    """Returns a vector. One number stands for all the entries, now or once their count is known."""
    array = floats(name, value, absent)
    if array.ndim == 0 or is_number(value):
        return array.reshape(1).view(_Number) if size is None else np.full(size, array.flat[0])
    if array.ndim > 1 and array.size not in array.shape:
        raise ValueError(f"{name}: expected a vector, not shape {array.shape}")
    if size is not None and array.size != size:
        raise ValueError(f"{name}: expected {size} entries, not {array.size}")
    return array.reshape(-1)


def common_size(*vectors: Array | None) -> int | None:
    """Returns the size of the first that is given as more than a number."""
    return next((v.size for v in vectors if v is not None and not is_number(v)), None)


def bounds(lower: object, upper: object, size: int | None = None) -> tuple[Array, Array]:
    """Returns both bounds, of the given size or else that of whichever is a vector."""
    low, high = vector("lower", lower, absent=-np.inf), vector("upper", upper, absent=np.inf)
    size = common_size(low, high) if size is None else size
    return vector("lower", low, size), vector("upper", high, size)


def scalar(name: str, value: object) -> float:
    return float(vector(name, value, 1)[0])


def count(name: str, value: SupportsIndex, bits: int = 63) -> int:
    """Returns a nonnegative integer that fits its C type, which ctypes would not check."""
    try:
        number = operator.index(value)
    except TypeError:
        raise TypeError(f"{name}: expected an integer, not {value!r}") from None
    if not 0 <= number < 2**bits:
        raise ValueError(f"{name}: {number} is not between 0 and 2**{bits} - 1")
    return number


def pointer(array: NDArray[Any] | None) -> object:
    """Returns the address of a contiguous array, as an argument that keeps it alive."""
    return None if array is None else array.ctypes


def view(address: int, size: int) -> Array:
    """Returns the library's memory as an array, which must not outlive the callback."""
    return np.frombuffer(memoryview((ctypes.c_double * size).from_address(address)))


@dataclass(init=False, eq=False)
class Sparse:
    """A matrix with value[k] at (row[k], column[k]), in any order, with repeats summed.

    SciPy's sparse matrices are accepted wherever this is, and are stored as this.
    """

    shape: tuple[int, int]
    row: NDArray[np.int32]
    column: NDArray[np.int32]
    value: Array

    def __init__(
        self, shape: tuple[int, int], row: ArrayLike, column: ArrayLike, value: ArrayLike
    ) -> None:
        rows, columns = (count("shape", length, bits=31) for length in shape)
        self.shape = rows, columns
        self.value = np.asarray(vector("value", value))
        self.row = self._indices("row", row, rows)
        self.column = self._indices("column", column, columns)

    def _indices(self, name: str, value: ArrayLike, limit: int) -> NDArray[np.int32]:
        indices = np.asarray(value)
        if indices.shape != self.value.shape:
            raise ValueError(f"{name}: expected {self.value.size} entries, not {indices.shape}")
        if indices.size and (
            indices.dtype.kind not in "iu" or indices.min() < 0 or indices.max() >= limit
        ):
            raise ValueError(f"{name}: indices must be integers from 0 to {limit - 1}")
        return np.array(indices, dtype=np.int32)

    def toarray(self) -> Array:
        """Returns the matrix in dense form."""
        dense = np.zeros(self.shape)
        np.add.at(dense, (self.row, self.column), self.value)
        return dense


class SciPySparse(Protocol):
    def tocoo(self) -> Any: ...


Matrix: TypeAlias = Array | Sparse
MatrixLike: TypeAlias = ArrayLike | Sparse | SciPySparse


def dense(name: str, value: object) -> Array:
    array = floats(name, value)
    if array.ndim != 2:
        raise ValueError(f"{name}: expected two dimensions, not shape {array.shape}")
    return array


def to_matrix(value: MatrixLike) -> Matrix:
    if isinstance(value, Sparse):
        return Sparse(value.shape, value.row, value.column, value.value)
    if hasattr(value, "tocoo"):
        entries = value.tocoo()
        if len(entries.shape) != 2:
            raise ValueError(f"matrix: expected two dimensions, not shape {entries.shape}")
        return Sparse(entries.shape, entries.row, entries.col, entries.data)
    return dense("matrix", value)


def matrix_pointer(matrix: Matrix | None) -> object:
    """Returns an equisel_matrix argument, valid for as long as the matrix lives."""
    if matrix is None:
        return None
    arrays = (matrix.value, matrix.row, matrix.column) if isinstance(matrix, Sparse) else (matrix,)
    addresses = (array.ctypes.data for array in arrays)
    return ctypes.byref(CMatrix(*matrix.shape, arrays[0].size, *addresses))


def in_pattern(new: Matrix, old: Matrix) -> Matrix:
    """Returns the new matrix stored like the old one, whose entries are all that can change."""
    if new.shape != old.shape:
        raise ValueError(f"matrix: expected shape {old.shape}, not {new.shape}")
    if not isinstance(old, Sparse):
        return new.toarray() if isinstance(new, Sparse) else new
    if not isinstance(new, Sparse):
        row, column = np.nonzero(new)
        new = Sparse(old.shape, row, column, new[row, column])
    if np.array_equal(new.row, old.row) and np.array_equal(new.column, old.column):
        return new
    places, first = np.unique(np.ravel_multi_index((old.row, old.column), old.shape), True)
    nonzero = new.value != 0
    wanted = np.ravel_multi_index((new.row[nonzero], new.column[nonzero]), old.shape)
    outside = wanted[~np.isin(wanted, places)]
    if outside.size:
        i, j = divmod(int(outside[0]), old.shape[1])
        raise ValueError(f"matrix: entry ({i}, {j}) is outside the pattern given at set-up")
    value = np.zeros_like(old.value)
    np.add.at(value, first[np.searchsorted(places, wanted)], new.value[nonzero])
    return Sparse(old.shape, old.row, old.column, value)

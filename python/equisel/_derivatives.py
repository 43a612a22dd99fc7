"""What a callback may offer besides its values: a Jacobian or a Hessian, and a proximal map."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ._arrays import (
    Array,
    Matrix,
    MatrixLike,
    Sparse,
    in_pattern,
    pointer,
    to_matrix,
    vector,
    view,
)
from ._callbacks import require_callable
from ._handle import Handle, naming
from ._library import DerivativeFn, ProxFn

MatrixFunction: TypeAlias = Callable[[Array], MatrixLike]
ProxFunction: TypeAlias = Callable[[int, float, float], tuple[float, float]]


def to_pattern(
    name: str, derivative: MatrixFunction | None, sparsity: MatrixLike | None
) -> Sparse | None:
    """Returns the entries that a sparse matrix stores, or a dense one's nonzeros row by row."""
    require_callable(name, derivative, optional=True)
    if sparsity is None:
        return None
    if derivative is None:
        raise ValueError(f"sparsity: is that of the {name}, which is missing")
    with naming("sparsity"):
        pattern = to_matrix(sparsity)
    if isinstance(pattern, Sparse):
        return pattern
    row, column = np.nonzero(pattern)
    return Sparse((pattern.shape[0], pattern.shape[1]), row, column, pattern[row, column])


def _entries(given: MatrixLike, like: Matrix) -> Array:
    """Returns the values of a matrix in the order in which another stores its own."""
    if isinstance(like, Sparse) and not isinstance(given, Sparse) and np.ndim(given) == 1:  # type: ignore[arg-type]
        return vector("values", given, like.value.size)
    stored = in_pattern(to_matrix(given), like)
    return stored.value if isinstance(stored, Sparse) else stored.reshape(-1)


def install_derivative(
    handle: Handle, name: str, derivative: MatrixFunction | None, pattern: Sparse | None
) -> None:
    """Gives the callback that was set last its "jacobian" or "hessian"."""
    if derivative is None:
        return
    shape = (handle.shape()[0],) * 2
    if pattern is not None and pattern.shape != shape:
        raise ValueError(f"sparsity: expected shape {shape}, not {pattern.shape}")
    like = np.broadcast_to(0.0, shape) if pattern is None else pattern

    def body(values: int, entries: int, x: int, size: int) -> None:
        given = derivative(view(x, size).copy())
        if given is None:
            raise TypeError(f"{name} returned None")
        with naming(f"the result of {name}"):
            stored = _entries(given, like)
        if entries:
            view(values, entries)[:] = stored

    places: tuple[object, ...] = None, None, 0
    if pattern is not None:
        places = pointer(pattern.row), pointer(pattern.column), pattern.value.size
    handle.call(f"set_{name}", *places, handle.callbacks.wrap(DerivativeFn, body), None)


def install_prox(handle: Handle, prox: ProxFunction | None) -> None:
    if prox is None:
        return

    def body(index: int, z: float, step: float, x: int, slope: int) -> None:
        pair = prox(index, z, step)
        if np.shape(pair) != (2,):
            raise ValueError("the result of prox: expected two numbers, x and dx/dz")
        view(x, 1)[0], view(slope, 1)[0] = vector("the result of prox", pair)

    handle.call("set_prox", handle.callbacks.wrap(ProxFn, body), None)

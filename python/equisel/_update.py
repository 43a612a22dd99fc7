"""Updates of several fields at once, which are applied whole or not at all."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any, TypeAlias

import numpy as np

from ._arrays import Array, Sparse, in_pattern, to_matrix, vector
from ._handle import Handle, Part, naming
from ._library import FIELDS
from ._objectives import Objective, Quadratic, Sum

# A part's index in the library and, by name, each field's code and the array that mirrors it.
Target: TypeAlias = tuple[int, dict[str, tuple[int, memoryview]]]
Replace: TypeAlias = Callable[..., None]

_FIXED = ("size", "sigma", "strong_convexity")
_ABSENT = {"lower": -np.inf, "upper": np.inf}


def update(
    replace: Replace, handle: Handle, index: int, part: Part, changes: dict[str, Any]
) -> Target:
    """Changes fields of the part at an index of a problem, in the library and in the part itself.

    Returns the target through which the extension can change its dense arrays unaided.
    Those arrays are therefore only ever written to, and never exchanged for others.
    """
    whole = _with_every_term(part, handle, changes) if isinstance(part, Quadratic) else part
    values = {name: _entries(_convert(whole, name, value)) for name, value in changes.items()}
    stores = {name: _entries(getattr(whole, name)) for name in values}
    replace(_target(index, stores), **values)
    for name, store in stores.items():
        old = getattr(whole, name)
        setattr(part, name, float(store[0]) if isinstance(old, float) else old)
    arrays = {k: v for k, v in vars(part).items() if isinstance(v, np.ndarray) and k in FIELDS}
    return _target(index, arrays)


def update_term(
    replace: Replace,
    handle: Handle,
    index: int,
    f: Objective,
    path: Sequence[int],
    changes: dict[str, Any],
) -> Target:
    """Is update for the objective that a path leads to, through sums."""
    if not path:
        if isinstance(f, Sum) and changes:
            raise ValueError("term: a Sum has no data of its own, so say which term to update")
        return update(replace, handle, index, f, changes)
    if not isinstance(f, Sum):
        raise ValueError(f"term: this {type(f).__name__} is not a Sum")
    i = position("term", path[0], len(f.terms))
    with naming(f"terms[{i}]"):
        return update_term(replace, handle, handle.parts(index)[i], f.terms[i], path[1:], changes)


def _target(index: int, arrays: dict[str, Array]) -> Target:
    return index, {name: (FIELDS.index(name), array.data) for name, array in arrays.items()}


def _entries(value: float | Array | Sparse) -> Array:
    return value.value if isinstance(value, Sparse) else np.atleast_1d(value)


def position(name: str, index: int, length: int) -> int:
    """Returns an index that may count from the end as one that does not."""
    if not -length <= index < length:
        raise IndexError(f"there is no {name} {index} among {length}")
    return index % length


def _with_every_term(f: Any, handle: Handle, changes: dict[str, Any]) -> Any:
    """Returns a quadratic with zeros for the absent vectors that are about to be updated."""
    terms = {"linear"} if f.matrix is not None else {"linear", "diagonal"}
    absent = [name for name in terms & changes.keys() if getattr(f, name) is None]
    whole = copy.copy(f)
    vars(whole).update({name: np.zeros(handle.shape()[0]) for name in absent})
    return whole


def _convert(part: Part, name: str, value: Any) -> Any:
    """Returns a field's new value in the shape and storage of its old one."""
    old = getattr(part, name, None)
    if name in _FIXED or not isinstance(old, float | np.ndarray | Sparse):
        allowed = [
            field.name
            for field in fields(part)
            if field.name not in _FIXED
            and isinstance(getattr(part, field.name), float | np.ndarray | Sparse)
        ]
        raise ValueError(
            f"{name}: this {type(part).__name__} can update {', '.join(allowed) or 'nothing'}"
        )
    if isinstance(old, float):
        return float(vector(name, value, 1)[0])
    if isinstance(old, Sparse) or old.ndim == 2:
        return in_pattern(to_matrix(value), old)
    return vector(name, value, old.size, _ABSENT.get(name, np.nan))

"""Updates of several fields at once, which are applied whole or not at all."""

from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from ._arrays import Sparse, in_pattern, pointer, to_matrix, vector
from ._handle import Handle, Part
from ._library import FIELDS
from ._objectives import Quadratic

P = TypeVar("P", bound=Part)

_FIXED = ("size", "normal", "sigma", "strong_convexity")
_ABSENT = {"lower": -np.inf, "upper": np.inf}


def update(handle: Handle, index: int, part: P, changes: dict[str, Any]) -> P:
    """Changes fields of the part at an index of a problem, and returns what it has become."""
    if isinstance(part, Quadratic):
        part = _with_every_term(part, handle, changes)
    values = {name: _convert(part, name, value) for name, value in changes.items()}
    bounds = values.keys() & _ABSENT.keys()
    others = [name for name in values if name not in bounds]
    new = object.__new__(type(part))
    vars(new).update(vars(part), **values)
    if len(others) + bool(bounds) > 1:
        # Each call below stands alone, so have the library judge the outcome before the first.
        trial = Handle()
        if index < 0:
            trial.call("add_free", handle.shape()[0])
        replace(new)._install(trial)
    if bounds:
        lower, upper = vars(new)["lower"], vars(new)["upper"]
        if "offset" in values:
            # A box and its hyperplane move together by way of a box that meets both planes.
            wide = np.minimum(lower, vars(part)["lower"]), np.maximum(upper, vars(part)["upper"])
            handle.call("update_bounds", index, *map(pointer, wide), lower.size)
    for name in others:
        value = values[name]
        array = value.value if isinstance(value, Sparse) else np.asarray(value)
        handle.call("update", index, FIELDS.index(name), pointer(array), array.size)
    if bounds:
        handle.call("update_bounds", index, pointer(lower), pointer(upper), lower.size)
    return new


def _with_every_term(f: Any, handle: Handle, changes: dict[str, Any]) -> Any:
    """Returns a quadratic with zeros for the absent vectors that are about to be updated."""
    terms = {"linear"} if f.matrix is not None else {"linear", "diagonal"}
    absent = [name for name in terms & changes.keys() if getattr(f, name) is None]
    return replace(f, **dict.fromkeys(absent, np.zeros(handle.shape()[0]))) if absent else f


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

"""Updates of several fields at once, which are applied whole or not at all."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any, TypeVar

import numpy as np

from ._arrays import Sparse, in_pattern, to_matrix, vector
from ._handle import Handle, Part, naming
from ._library import FIELDS, CChange
from ._objectives import Objective, Quadratic, Sum

P = TypeVar("P", bound=Part)

_FIXED = ("size", "sigma", "strong_convexity")
_ABSENT = {"lower": -np.inf, "upper": np.inf}


def update(handle: Handle, index: int, part: P, changes: dict[str, Any]) -> P:
    """Changes fields of the part at an index of a problem, and returns what it has become."""
    if isinstance(part, Quadratic):
        part = _with_every_term(part, handle, changes)
    values = {name: _convert(part, name, value) for name, value in changes.items()}
    arrays = [new.value if isinstance(new, Sparse) else np.asarray(new) for new in values.values()]
    raw = (CChange * len(arrays))()
    for i, (name, array) in enumerate(zip(values, arrays, strict=True)):
        raw[i] = CChange(FIELDS.index(name), array.ctypes.data, array.size)
    handle.call("update_fields", index, raw, len(raw))
    new = object.__new__(type(part))
    vars(new).update(vars(part), **values)
    return new


def update_term(
    handle: Handle, index: int, f: Objective, path: Sequence[int], changes: dict[str, Any]
) -> Objective:
    """Is update for the objective that a path leads to, through sums."""
    if not path:
        if isinstance(f, Sum) and changes:
            raise ValueError("term: a Sum has no data of its own, so say which term to update")
        return update(handle, index, f, changes)
    if not isinstance(f, Sum):
        raise ValueError(f"term: this {type(f).__name__} is not a Sum")
    terms, i = list(f.terms), position("term", path[0], len(f.terms))
    with naming(f"terms[{i}]"):
        terms[i] = update_term(handle, handle.parts(index)[i], terms[i], path[1:], changes)
    return Sum(terms)


def position(name: str, index: int, length: int) -> int:
    """Returns an index that may count from the end as one that does not."""
    if not -length <= index < length:
        raise IndexError(f"there is no {name} {index} among {length}")
    return index % length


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

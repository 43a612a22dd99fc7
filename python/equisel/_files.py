"""Problem files, which the library reads and writes."""

from __future__ import annotations

import os
import warnings
from ctypes import byref, c_char_p, c_int32, c_int64
from dataclasses import fields
from typing import Any

import numpy as np

from ._arrays import Array, Matrix, Sparse, pointer
from ._handle import Handle, Part
from ._library import (
    FIELDS,
    MAPPING,
    OBJECTIVE,
    PROBLEM,
    ROW_NAMES,
    SHARED,
    VARIABLE_NAMES,
    WARNINGS,
)
from ._mappings import Affine, Constraints, Cournot
from ._objectives import L1, Entropy, MaxAffine, Quadratic, Sum, TotalCost, Violation
from ._problem import Problem, install, snapshot
from ._rows import Rows
from ._sets import Ball, Box, BoxHyperplane, Halfspace, L1Ball, SecondOrderCone, Simplex

_KINDS: dict[bytes | None, type[Part]] = {
    b"box": Box,
    b"simplex": Simplex,
    b"ball": Ball,
    b"l1_ball": L1Ball,
    b"halfspace": Halfspace,
    b"box_hyperplane": BoxHyperplane,
    b"second_order_cone": SecondOrderCone,
    b"shared": Rows,
    b"affine": Affine,
    b"constraints": Constraints,
    b"cournot": Cournot,
    b"quadratic": Quadratic,
    b"l1": L1,
    b"max_affine": MaxAffine,
    b"entropy": Entropy,
    b"violation": Violation,
    b"sum": Sum,
    b"total_cost": TotalCost,
}


def load(path: str | os.PathLike[str]) -> Problem:
    """Reads a JSON, QPS or MPS problem file, as the command line does.

    Raises OSError if the file cannot be read and ValueError if its content is wrong.
    """
    os.stat(path)  # for FileNotFoundError, which the library's error code does not tell apart
    handle = Handle(os.fsencode(path))
    negated, rows_must_hold = c_int32(), c_int32()
    handle.call("read_sense", byref(negated), byref(rows_must_hold))
    for warning in handle.strings(WARNINGS):
        warnings.warn(warning, stacklevel=2)
    start = _field(handle, PROBLEM, "start")
    return Problem(
        [_part(handle, block) for block in range(handle.shape()[1])],
        _part(handle, MAPPING),
        _part(handle, OBJECTIVE),
        start if start.size else None,
        shared=_part(handle, SHARED),
        priorities=_parts(handle, PROBLEM),
        variable_names=handle.strings(VARIABLE_NAMES),
        row_names=handle.strings(ROW_NAMES),
        rows_must_hold=bool(rows_must_hold),
        negated=bool(negated),
    )


def save(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Writes a JSON problem file, whole or not at all, from which load gives the same bits back.

    A solver's present data are in solver.problem. Raises ValueError if the problem is wrong
    or has a callback, and OSError if the file cannot be written.
    """
    problem = snapshot(problem)
    target = os.fsencode(path)
    if b"\0" in target:
        raise ValueError("path: has a NUL in it")
    handle = install(problem)
    for which, names in (VARIABLE_NAMES, problem.variable_names), (ROW_NAMES, problem.row_names):
        joined = "".join(f"{name}\0" for name in names).encode()
        handle.call("set_text", which, joined, len(joined))
    handle.call("set_sense", bool(problem.negated), bool(problem.rows_must_hold))
    handle.call("problem_save", target)


def _parts(handle: Handle, part: int) -> list[Any]:
    return [_part(handle, inner) for inner in handle.parts(part)]


def _part(handle: Handle, part: int) -> Any:
    name, size = c_char_p(), c_int64()
    handle.call("read_part", part, byref(name), byref(size))
    if name.value == b"zero":
        return None
    kind = _KINDS[name.value]
    values: dict[str, Any] = {}
    for field in fields(kind):
        if field.name == "size":
            values["size"] = size.value
        elif field.name == "terms":
            values["terms"] = _parts(handle, part)
        elif field.name == "matrix":
            values["matrix"] = _matrix(handle, part)
        else:
            values[field.name] = _field(handle, part, field.name)
    if kind is Quadratic:
        values = {key: value for key, value in values.items() if value.shape[0]}
    if kind is Cournot:
        values["cost"] = values["cost"].reshape(-1, values["alpha"].size)
    return kind(**values)


def _field(handle: Handle, part: int, name: str) -> Array:
    field, size = FIELDS.index(name), c_int64()
    handle.call("read_field", part, field, None, 0, byref(size))
    values = np.empty(size.value)
    handle.call("read_field", part, field, pointer(values), size, byref(size))
    return values


def _matrix(handle: Handle, part: int) -> Matrix:
    rows, columns, size = c_int64(), c_int64(), c_int64()
    shape = byref(rows), byref(columns)
    handle.call("read_matrix", part, *shape, None, None, None, 0, byref(size))
    values = np.empty(size.value)
    if size.value == rows.value * columns.value:
        handle.call("read_matrix", part, *shape, pointer(values), None, None, size, byref(size))
        return values.reshape(rows.value, columns.value)
    row, column = np.empty((2, size.value), dtype=np.int32)
    arrays = pointer(values), pointer(row), pointer(column)
    handle.call("read_matrix", part, *shape, *arrays, size, byref(size))
    return Sparse((rows.value, columns.value), row, column, values)

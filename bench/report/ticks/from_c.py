"""Runners that call Equisel and DAQP from C. The structs mirror those of bench/ticks."""

import ctypes
from ctypes import Structure, addressof, byref, c_char_p, c_double, c_int64, c_void_p
from functools import cache
from typing import Any

from scipy import sparse

from .installed import DAQP_FOLDER, compile_c
from .routes import Route
from .sequence import Sequence, row_parts
from .timing import Record, Runner

_PARTS = {"mapping": -1, "shared": -4}


def _members(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class _Series(Structure):
    _fields_ = (("values", c_void_p), ("stride", c_int64))


class _Record(Structure):
    _fields_ = (("ticks", c_int64), *_members(c_void_p, "x preparing solving iterations"))


class _Matrix(Structure):
    _fields_ = (*_members(c_int64, "rows columns count"), *_members(c_void_p, "values row column"))


class _Rows(Structure):
    _fields_ = (("part", c_int64), ("matrix", _Matrix), *_members(_Series, "lower upper"))


class _Sequence(Structure):
    _fields_ = (
        ("size", c_int64),
        *_members(_Series, "lower upper"),
        ("rows", c_void_p),
        ("row_count", c_int64),
        ("quadratic", c_void_p),
        *_members(_Series, "diagonal linear"),
    )


class _Program(Structure):
    _fields_ = (
        *_members(c_int64, "size constraints simple_bounds levels"),
        *_members(_Series, "hessian linear rows upper lower"),
        *_members(c_void_p, "sense break_points row_weights"),
        *_members(c_double, "tolerance softness"),
    )


@cache
def _library() -> ctypes.CDLL:
    sources = "bench/ticks/equisel.c", "bench/ticks/daqp.c", DAQP_FOLDER / "libdaqp.a"
    headers = "-isystem", DAQP_FOLDER / "csrc" / "include"
    library = ctypes.CDLL(str(compile_c("replay.so", "-shared", "-fPIC", *headers, *sources)))
    library.equisel_last_error.restype = c_char_p
    return library


def _series(array: Any, changing: bool) -> _Series:
    if array is None or not array.size:
        return _Series()
    return _Series(array.ctypes.data, array[0].size if changing else 0)


def _matrix(m: Any) -> _Matrix:
    arrays = (m.data, m.row, m.col) if sparse.issparse(m) else (m,)
    assert all(indices.dtype == "int32" for indices in arrays[1:])
    return _Matrix(*m.shape, arrays[0].size, *(array.ctypes.data for array in arrays))


def _record(r: Record) -> Any:
    arrays = r.x, r.preparing, r.solving, r.iterations
    return byref(_Record(len(r.x), *(array.ctypes.data for array in arrays)))


def equisel_from_c(s: Sequence, warm: bool) -> Runner:
    """The sequence's matrices must stay the same."""

    def series(part: str, *fields: str) -> list[_Series]:
        changing = s.changing.get(part, {})
        given = s.fixed.get(part, {}) | changing
        return [_series(given.get(field), field in changing) for field in fields]

    def replay(record: Record) -> None:
        parts = [
            _Rows(_PARTS.get(name, 0), _matrix(part["matrix"]), *series(name, "lower", "upper"))
            for name, part in row_parts(s.fixed)
        ]
        rows, cost = (_Rows * len(parts))(*parts), s.fixed.get("objective", {})
        quadratic = _matrix(cost["matrix"]) if "matrix" in cost else None
        described = _Sequence(
            s.size,
            *series("box", "lower", "upper"),
            addressof(rows),
            len(rows),
            None if quadratic is None else addressof(quadratic),
            *series("objective", "diagonal", "linear"),
        )
        function = _library().warm_equisel if warm else _library().cold_equisel
        if function(byref(described), _record(record)):
            raise RuntimeError(_library().equisel_last_error().decode())

    return Runner("defaults", replay, warm)


def daqp_from_c(route: Route, warm: bool) -> Runner:
    def replay(record: Record) -> None:
        (rows, size), constraints = route.at(0)["A"].shape, len(route.sense)
        names = "H", "f", "A", "bupper", "blower"
        program = _Program(
            size,
            constraints,
            constraints - rows,
            len(route.break_points),
            *(_series(route.arrays.get(name), name in route.changing) for name in names),
            route.sense.ctypes.data,
            route.break_points.ctypes.data,
            None if route.row_weights is None else route.row_weights.ctypes.data,
            route.tolerance,
            route.softness,
        )
        (_library().warm_daqp if warm else _library().cold_daqp)(byref(program), _record(record))

    return Runner(str(route), replay, warm)

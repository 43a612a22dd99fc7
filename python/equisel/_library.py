"""Declarations that mirror equisel.h, and the loading of the library."""

import ctypes
import functools
import os
import sys
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_int32, c_int64, c_uint64, c_void_p
from pathlib import Path
from typing import Any

MAPPING, OBJECTIVE, PROBLEM, SHARED = -1, -2, -3, -4
MAX_SUM_DEPTH = 8
# In the order of the header's enumerations.
METHODS = ("auto", "arb-irg", "a-irg", "sr")
FIELDS = (
    "lower", "upper", "total", "center", "radius", "normal", "offset", "matrix", "cost",
    "alpha", "beta", "sigma", "diagonal", "linear", "constant", "weights", "reference", "start",
)  # fmt: skip
VARIABLE_NAMES, ROW_NAMES, WARNINGS = range(3)
NEVER_STOP = -1.0

_EXCEPTIONS: dict[int, type[Exception]] = {1: ValueError, 2: ValueError, 3: ValueError, 6: OSError}
_FORKED = 7


class CMatrix(ctypes.Structure):
    _fields_ = (
        ("rows", c_int64),
        ("columns", c_int64),
        ("count", c_int64),
        ("values", c_void_p),
        ("row", c_void_p),
        ("column", c_void_p),
    )


class COutput(ctypes.Structure):
    _fields_ = (("values", POINTER(c_double)), ("capacity", c_int64), ("count", c_int64))


class CResult(ctypes.Structure):
    _fields_ = (
        ("struct_size", c_int64),
        ("status", c_int32),
        ("conflict", c_int32),
        ("iterations", c_int64),
        ("objective", c_double),
        ("lower_bound", c_double),
        ("residual", c_double),
        ("violation", c_double),
        ("certified", c_int32),
        ("engine", c_int32),
        ("multipliers", COutput),
        ("farkas_ray", COutput),
        ("priorities", COutput),
        ("wrong_derivative", c_int64),
        ("reason", ctypes.c_char * 256),
    )

    def __init__(self, rows: int = 0, priorities: int = 0) -> None:
        super().__init__(ctypes.sizeof(self))
        # A structure keeps alive the arrays that are assigned to its pointers.
        self.multipliers, self.farkas_ray, self.priorities = (
            COutput((c_double * size)(), size) for size in (rows, rows, priorities)
        )


class COptions(ctypes.Structure):
    _fields_ = (
        ("struct_size", c_int64),
        ("method", c_int32),
        ("reserved", c_int32),
        ("tolerance", c_double),
        ("max_iterations", c_int64),
        ("time_limit", c_double),
        ("gamma0", c_double),
        ("eta0", c_double),
        ("a", c_double),
        ("b", c_double),
        ("r", c_double),
        ("seed", c_uint64),
        ("block_weights", c_void_p),
        ("block_weight_count", c_int64),
        ("observer", c_void_p),
        ("observer_context", c_void_p),
        ("observe_every", c_int64),
        ("workspace_floats", c_void_p),
        ("workspace_float_count", c_int64),
        ("workspace_ints", c_void_p),
        ("workspace_int_count", c_int64),
        ("least_norm", c_int64),
    )


VectorFn = CFUNCTYPE(c_int32, c_void_p, c_void_p, c_void_p, c_int64)
BlockFn = CFUNCTYPE(c_int32, c_void_p, c_void_p, c_int64, c_int64, c_void_p, c_int64)
ValueFn = CFUNCTYPE(c_int32, c_void_p, c_void_p, c_void_p, c_void_p, c_int64)
CostFn = ValueFn
IndexedFn = CFUNCTYPE(c_int32, c_void_p, c_int64, c_void_p, c_void_p, c_void_p, c_int64)
DerivativeFn = CFUNCTYPE(c_int32, c_void_p, c_void_p, c_int64, c_void_p, c_int64)
ProxFn = CFUNCTYPE(c_int32, c_void_p, c_int64, c_double, c_double, c_void_p, c_void_p)
ObserverFn = CFUNCTYPE(None, c_void_p, POINTER(CResult), c_void_p, c_int64)

# A letter for each parameter of the calls that return an equisel_error.
_TYPES: dict[str, Any] = {"p": c_void_p, "n": c_int64, "i": c_int32, "d": c_double}
SIGNATURES = {
    "problem_new": "p",
    "problem_load": "pp",
    "problem_save": "pp",
    "problem_free": "p",
    "set_start": "ppn",
    "add_free": "pn",
    "add_nonnegative": "pn",
    "add_box": "pnpp",
    "add_simplex": "pnd",
    "add_ball": "pnpd",
    "add_l1_ball": "pnpd",
    "add_halfspace": "pnpd",
    "add_box_hyperplane": "pnpppd",
    "add_second_order_cone": "pn",
    "add_callback_set": "pnppp",
    "set_shared": "ppppn",
    "set_affine": "pppn",
    "set_constraints": "ppppn",
    "set_cournot": "pnnpppd",
    "set_congestion": "pppp",
    "set_callback_mapping": "pppp",
    "set_game": "pppp",
    "set_program": "ppppnnpp",
    "set_quadratic": "ppppnd",
    "set_l1": "ppn",
    "set_max_affine": "pppn",
    "set_entropy": "ppn",
    "set_violation": "ppppn",
    "add_priority": "pp",
    "add_term": "pp",
    "set_sum": "pn",
    "set_total_cost": "p",
    "set_worst_cost": "p",
    "set_callback_objective": "pppdp",
    "set_jacobian": "pppnpp",
    "set_hessian": "pppnpp",
    "set_prox": "ppp",
    "solver_new": "ppp",
    "solver_free": "p",
    "warm_start": "ppn",
    "reset": "p",
    "update_limits": "pnd",
    "read_limits": "ppp",
    "cancel": "p",
    "primal_gap": "ppnp",
    "dual_gap": "ppnp",
    "row_violations": "ppnpn",
    "price_of_stability": "ppppnppp",
    "read_shape": "pppp",
    "read_part": "pnpp",
    "read_parts": "pnpnp",
    "read_field": "pnipnp",
    "read_matrix": "pnpppppnp",
    "read_text": "pipnp",
    "set_text": "pipn",
    "set_sense": "pii",
    "read_sense": "ppp",
}


@functools.cache
def library() -> ctypes.CDLL:
    """Loads the library on first use, since a process cannot usefully fork afterwards."""
    suffix = {"darwin": "dylib", "win32": "dll"}.get(sys.platform, "so")
    path = os.environ.get("EQUISEL_LIBRARY") or Path(__file__).with_name(f"libequisel.{suffix}")
    try:
        return ctypes.CDLL(os.fspath(path))  # CDLL releases the GIL for every call
    except OSError as error:
        raise ImportError(
            f"cannot load Equisel's C library ({error}): install the package with "
            "`pip install .` at the root of a clone, or set EQUISEL_LIBRARY to the library's path"
        ) from error


@functools.cache
def function(name: str) -> Any:
    """Returns equisel_<name>, which leaves its error code to the caller."""
    declared = library()[f"equisel_{name}"]
    declared.argtypes = [_TYPES[letter] for letter in SIGNATURES[name]]
    declared.restype = c_int32
    return declared


def text(name: str) -> str:
    """Returns the string that equisel_<name>(void) gives."""
    declared = library()[f"equisel_{name}"]
    declared.restype = c_char_p
    return str(declared().decode(errors="replace"))


def call(name: str, *arguments: object) -> None:
    """Calls equisel_<name> and raises its error."""
    check(function(name)(*arguments))


@functools.cache
def address(name: str) -> int:
    """Returns where equisel_<name> is, for the extension to call."""
    return ctypes.cast(library()[f"equisel_{name}"], c_void_p).value or 0


def check(code: int) -> None:
    """Raises the error of this thread's latest call."""
    if code == _FORKED:
        raise RuntimeError(
            "Equisel cannot run in a fork of a process that has used it: start workers with "
            'multiprocessing.get_context("spawn")'
        )
    if code:
        raise _EXCEPTIONS.get(code, RuntimeError)(text("last_error"))

"""Minimize a convex function over the solutions of a monotone variational inequality.

Build a Problem from sets, shared rows, a mapping, priorities and an objective, or load one
from a file. Then call solve, or keep a Solver to update and solve again.
The modules qpsolvers and cvxpy make Equisel a solver of those packages.
"""

import importlib as _importlib
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ._arrays import Sparse
from ._families import Game, Program
from ._files import load, save
from ._library import text as _text
from ._mappings import Affine, CallbackMapping, Congestion, Constraints, Cournot, Mapping
from ._measures import Stability, dual_gap, price_of_stability, primal_gap, row_violations
from ._objectives import (
    L1,
    CallbackObjective,
    Entropy,
    MaxAffine,
    Objective,
    Quadratic,
    Sum,
    TotalCost,
    Violation,
    WorstCost,
)
from ._options import Options
from ._problem import Problem
from ._result import Result, Status
from ._rows import Rows
from ._sets import (
    Ball,
    Box,
    BoxHyperplane,
    CallbackSet,
    Free,
    Halfspace,
    L1Ball,
    Nonnegative,
    SecondOrderCone,
    Set,
    Simplex,
)
from ._solver import Solver, solve

__version__ = "0.1.0"

__all__ = [
    "L1",
    "Affine",
    "Ball",
    "Box",
    "BoxHyperplane",
    "CallbackMapping",
    "CallbackObjective",
    "CallbackSet",
    "Congestion",
    "Constraints",
    "Cournot",
    "Entropy",
    "Free",
    "Game",
    "Halfspace",
    "L1Ball",
    "Mapping",
    "MaxAffine",
    "Nonnegative",
    "Objective",
    "Options",
    "Problem",
    "Program",
    "Quadratic",
    "Result",
    "Rows",
    "SecondOrderCone",
    "Set",
    "Simplex",
    "Solver",
    "Sparse",
    "Stability",
    "Status",
    "Sum",
    "TotalCost",
    "Violation",
    "WorstCost",
    "dual_gap",
    "kernels",
    "load",
    "price_of_stability",
    "primal_gap",
    "row_violations",
    "save",
    "solve",
]


def kernels() -> str:
    """Returns the vector kernels in use: "generic", "avx2", "avx512" or "neon"."""
    return _text("kernels")


if _TYPE_CHECKING:
    from . import cvxpy as cvxpy
    from . import qpsolvers as qpsolvers
else:

    def __getattr__(name: str) -> object:
        """Imports the modules that need an optional package only when they are used."""
        if name not in ("cvxpy", "qpsolvers"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return _importlib.import_module(f".{name}", __name__)

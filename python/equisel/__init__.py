"""Minimize a convex function over the solutions of a monotone variational inequality.

Build a Problem from sets, a mapping and an objective, or load one from a file.
Then call solve, or keep a Solver to update and solve again.
"""

from ._arrays import Sparse
from ._families import Game, Program
from ._library import text as _text
from ._load import load
from ._mappings import Affine, CallbackMapping, Congestion, Constraints, Cournot, Mapping
from ._measures import Stability, dual_gap, price_of_stability, primal_gap, row_violations
from ._objectives import (
    L1,
    CallbackObjective,
    Entropy,
    MaxAffine,
    Objective,
    Quadratic,
    TotalCost,
    WorstCost,
)
from ._options import Options
from ._problem import Problem
from ._result import Result, Status
from ._sets import (
    Ball,
    Box,
    BoxHyperplane,
    CallbackSet,
    Free,
    Halfspace,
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
    "Mapping",
    "MaxAffine",
    "Nonnegative",
    "Objective",
    "Options",
    "Problem",
    "Program",
    "Quadratic",
    "Result",
    "SecondOrderCone",
    "Set",
    "Simplex",
    "Solver",
    "Sparse",
    "Stability",
    "Status",
    "TotalCost",
    "WorstCost",
    "dual_gap",
    "kernels",
    "load",
    "price_of_stability",
    "primal_gap",
    "row_violations",
    "solve",
]


def kernels() -> str:
    """Returns the vector kernels in use: "generic", "avx2", "avx512" or "neon"."""
    return _text("kernels")

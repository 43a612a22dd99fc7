"""Equisel as a solver of qpsolvers, and so of Pink and the other libraries that use it.

After register(), solver="equisel" works there. Further keywords are those of equisel.Options.
"""

import time
from typing import Any, Unpack

import numpy as np

try:
    import qpsolvers
    import qpsolvers.solvers
except ImportError as error:
    raise ImportError('equisel.qpsolvers needs pip install "equisel[qpsolvers]"') from error

from ._arrays import Array, bounds
from ._options import Options
from ._qp import pose
from ._solver import Solver

__all__ = ["register"]

_NAME = "equisel"
_TOUCHING = 1e-9  # the share of x within which it is at a bound


def register() -> None:
    """Adds "equisel" to the dense and the sparse solvers of qpsolvers. It may be called again."""
    known = qpsolvers.solvers
    known.solve_function[_NAME] = _solve
    for names in known.available_solvers, known.dense_solvers, known.sparse_solvers:
        if _NAME not in names:
            names.append(_NAME)


def _solve(
    problem: qpsolvers.Problem, initvals: Array | None = None, **options: Unpack[Options]
) -> qpsolvers.Solution:
    """Returns duals with Px + q + Aᵀy + Gᵀz + z_box = 0, and Equisel's result among the extras."""
    began = time.perf_counter()
    p, q, g, h, a, b, lower, upper = problem.unpack()
    solution = qpsolvers.Solution(problem, found=False)
    if lower is not None and upper is not None and np.any(lower > upper):
        solution.extras = {"status": "infeasible", "reason": "a lower bound is above its upper"}
        return solution
    try:
        posed = pose(p, q, a, b, g, h, lower, upper)
        posed.start = initvals
        solver = Solver(posed, **options)
    except ValueError as error:
        raise qpsolvers.ProblemError(str(error)) from error
    with solver:
        built = time.perf_counter()
        result = solver.solve()
    solution.build_time, solution.solve_time = built - began, time.perf_counter() - built
    solution.extras = {"status": result.status, "reason": result.reason, "result": result}
    if result.status != "solved":
        return solution
    solution.found, solution.x, solution.obj = True, result.x, result.objective
    solution.y, solution.z = np.split(result.multipliers, [0 if b is None else b.size])
    force = -(_product(p, result.x) + q)
    for matrix, dual in (a, solution.y), (g, solution.z):
        if matrix is not None:
            force -= _product(matrix.T, dual)
    solution.z_box = _held(force, result.x, lower, upper)
    return solution


def _product(matrix: Any, x: Array) -> Array:
    return np.ravel(matrix @ x)


def _held(force: Array, x: Array, lower: Array | None, upper: Array | None) -> Array:
    """Returns the part of a force that presses x against a bound. The rest is rounding."""
    if lower is None and upper is None:
        return np.empty(0)
    lower, upper = bounds(lower, upper, x.size)
    gap = np.where(force < 0, x - lower, upper - x)
    return np.where(gap <= _TOUCHING * np.abs(x).max(), force, 0.0)

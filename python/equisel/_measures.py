"""Measures of a point or a problem, beyond those in a result."""

from __future__ import annotations

from ctypes import byref, c_double
from dataclasses import dataclass
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, pointer, vector
from ._options import Options, Settings
from ._problem import Problem, install, priced_rows, snapshot
from ._result import Result, empty_result, to_result


def _measure(name: str, problem: Problem, x: ArrayLike, *outputs: object) -> None:
    handle = install(snapshot(problem))
    point = vector("x", x, handle.shape()[0])
    with handle.callbacks.running():
        handle.call(name, pointer(point), point.size, *outputs)


def primal_gap(problem: Problem, x: ArrayLike) -> float:
    """Returns the largest F(x)ᵀ(x − y) over y in X. It bounds the dual gap above."""
    gap = c_double()
    _measure("primal_gap", problem, x, byref(gap))
    return gap.value


def dual_gap(problem: Problem, x: ArrayLike) -> float:
    """Returns the largest F(y)ᵀ(x − y) over y in X."""
    gap = c_double()
    _measure("dual_gap", problem, x, byref(gap))
    return gap.value


def row_violations(problem: Problem, x: ArrayLike) -> Array:
    """Returns by how much x misses each shared row or, without those, each row of Constraints.

    Above is positive, and below negative.
    """
    rows = priced_rows(snapshot(problem))
    if rows is None:
        raise ValueError("mapping: has no rows, and there are no shared ones")
    violations = np.empty_like(rows.lower)
    _measure("row_violations", problem, x, pointer(violations), violations.size)
    return violations


@dataclass(frozen=True, eq=False)
class Stability:
    """The best equilibrium, the best point without the mapping, and the ratio of their values."""

    equilibrium: Result
    optimum: Result
    ratio: float
    """NaN where it has no meaning."""


def price_of_stability(problem: Problem, **options: Unpack[Options]) -> Stability:
    """Measures what being in equilibrium costs. See Options for the keywords."""
    problem = snapshot(problem)
    handle = install(problem)
    settings = Settings(options, problem, handle)
    size = handle.shape()[0]
    points, ratio = (np.empty(size), np.empty(size)), c_double()
    raw = empty_result(problem), empty_result(problem)
    outputs = (*map(pointer, points), size, *map(byref, raw), byref(ratio))
    if settings.log:
        settings.log(None)
    with handle.callbacks.running():
        handle.call("price_of_stability", byref(settings.raw), *outputs)
    equilibrium, optimum = to_result(raw[0], points[0], problem), to_result(raw[1], points[1])
    if settings.log:
        settings.log(optimum)
    return Stability(equilibrium, optimum, ratio.value)

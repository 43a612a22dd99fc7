"""A quadratic program as a problem, for the modules qpsolvers and cvxpy."""

from typing import Any

import numpy as np
import scipy.sparse

from ._arrays import Array, bounds, vector
from ._objectives import Quadratic
from ._problem import Problem
from ._rows import Rows
from ._sets import Box


def pose(p: Any, q: Any, a: Any, b: Any, g: Any, h: Any, lower: Any, upper: Any) -> Problem:
    """Returns: minimize ½xᵀPx + qᵀx with Ax = b, Gx ≤ h and lower ≤ x ≤ upper. The rows of A
    come first. All but P and q may be None, and each matrix may be dense or sparse."""
    q = vector("q", q)
    b, h = (np.empty(0) if v is None else vector(name, v) for name, v in (("b", b), ("h", h)))
    shared = None
    if b.size + h.size:
        matrices = [m for m, side in ((a, b), (g, h)) if side.size]
        if any(map(scipy.sparse.issparse, matrices)):
            matrix = scipy.sparse.vstack([scipy.sparse.coo_array(m) for m in matrices])
        else:
            matrix = np.vstack(matrices)
        shared = Rows(matrix, np.concatenate([b, np.full(h.size, -np.inf)]), np.concatenate([b, h]))
    return Problem(Box(*bounds(lower, upper, q.size)), objective=_quadratic(p, q), shared=shared)


def _quadratic(p: Any, q: Array) -> Quadratic:
    """A diagonal P, as an LP's is, needs no test of convexity and no factors."""
    if p.shape == (q.size, q.size):
        count = p.count_nonzero() if scipy.sparse.issparse(p) else np.count_nonzero(p)
        if count == np.count_nonzero(diagonal := np.ravel(p.diagonal())):
            return Quadratic(diagonal=diagonal, linear=q)
    return Quadratic(p, linear=q)

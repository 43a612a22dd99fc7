"""A plain and slow solver of small hierarchies, for answers that owe nothing to those timed."""

import numpy as np
from scipy import linalg, optimize

from ..cases import Array

ROUNDING = 1e-12  # the data are of size one
MOST_STEPS = 100


def minimize(levels: list[tuple[Array, Array]], rows: Array, upper: Array) -> Array:
    """Minimizes each ‖Ax − b‖ in turn, subject to rows·x ≤ upper."""
    # The feasible point of least norm, by Lawson and Hanson's reduction.
    system, last = -np.vstack([rows.T, upper]), np.eye(rows.shape[1] + 1)[-1]
    residual = system @ optimize.nnls(system, last)[0] - last
    x, free = -residual[:-1] / residual[-1], np.eye(rows.shape[1])
    for a, b in levels:
        x = x + free @ _least_squares(a @ free, b - a @ x, rows @ free, upper - rows @ x)
        free = free @ _null_space(a @ free)
    return np.asarray(x)


def _null_space(a: Array) -> Array:
    _, values, directions = np.linalg.svd(a)
    return np.asarray(directions[np.sum(values > ROUNDING) :].T)


def _least_squares(a: Array, b: Array, rows: Array, upper: Array) -> Array:
    """A primal active-set method, from the origin."""
    z: Array = np.zeros(a.shape[1])
    working: list[int] = []
    for _ in range(MOST_STEPS):
        face = _null_space(rows[working])
        step = face @ linalg.pinv(a @ face, atol=ROUNDING, rtol=0) @ (b - a @ z)
        rates, slack = rows @ step, np.maximum(upper - rows @ z, 0)
        blocking = np.flatnonzero(rates > slack + ROUNDING * (1 + np.abs(step).sum()))
        if blocking.size:
            working.append(first := int(blocking[np.argmin(slack[blocking] / rates[blocking])]))
            z = z + slack[first] / rates[first] * step
            continue
        z = z + step
        multipliers = np.linalg.lstsq(rows[working].T, a.T @ (b - a @ z))[0]
        if multipliers.min(initial=0) >= -ROUNDING:
            return z
        del working[np.argmin(multipliers)]
    raise RuntimeError("the reference solver cycles")

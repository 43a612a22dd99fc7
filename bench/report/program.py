"""The quadratic program that every peer is given."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from .cases import Array


def _pad(array: Array, *extra: int) -> Array:
    padded = np.zeros(np.add(array.shape, extra))
    padded[tuple(map(slice, array.shape))] = array
    return padded


@dataclass
class Program:
    """Minimize ½zᵀ·hessian·z + linearᵀz with lower ≤ z ≤ upper and low ≤ rows·z ≤ high.

    The problem's own variables come first in z. Arrays that are given for the
    leading variables only are extended with zeros. The matrices of a program
    that is not to be extended may be sparse.
    """

    hessian: Array
    linear: Array
    lower: Array
    upper: Array
    rows: Array
    low: Array
    high: Array
    # Each (G, h) puts Gz + h in the second-order cone. Only Clarabel takes these.
    cones: list[tuple[Array, Array]] = field(default_factory=list)
    # The rest is DAQP's alone. A variational inequality has an unsymmetric "hessian".
    variational: bool = False
    # The last soft_rows rows may be violated: at the price violation²/(2·softness)
    # or, if softness is zero, as a level of a hierarchy.
    soft_rows: int = 0
    softness: float = 0.0

    @property
    def size(self) -> int:
        return len(self.linear)

    def with_variables(self, count: int, lower: float = -np.inf) -> "Program":
        return replace(
            self,
            hessian=_pad(self.hessian, count, count),
            linear=_pad(self.linear, count),
            lower=np.r_[self.lower, np.full(count, lower)],
            upper=np.r_[self.upper, np.full(count, np.inf)],
            rows=_pad(self.rows, 0, count),
            cones=[(_pad(g, 0, count), h) for g, h in self.cones],
        )

    def with_rows(self, rows: Array, low: Array | float, high: Array | float) -> "Program":
        return replace(
            self,
            rows=np.vstack([self.rows, _pad(rows, 0, self.size - rows.shape[1])]),
            low=np.r_[self.low, np.broadcast_to(low, len(rows))],
            high=np.r_[self.high, np.broadcast_to(high, len(rows))],
        )

    def with_cone(self, g: Array, h: Array) -> "Program":
        return replace(self, cones=[*self.cones, (_pad(g, 0, self.size - g.shape[1]), h)])

    def with_cost(self, hessian: Array, linear: Array, weight: float = 1.0) -> "Program":
        """Adds weight times a quadratic to the cost."""
        extra = self.size - len(linear)
        return replace(
            self,
            hessian=self.hessian + weight * _pad(hessian, extra, extra),
            linear=self.linear + weight * _pad(linear, extra),
        )

    @cached_property
    def sparse_hessian(self) -> sparse.csc_matrix:
        """The upper triangle."""
        return sparse.triu(sparse.csc_matrix(self.hessian), format="csc")

    @cached_property
    def bounds_as_rows(self) -> tuple[sparse.csr_matrix, Array, Array]:
        """The rows followed by the finite bounds, for peers without bounds of their own."""
        bounded = np.isfinite(self.lower) | np.isfinite(self.upper)
        identity = sparse.identity(self.size, format="csr")
        return (
            sparse.vstack([sparse.csr_matrix(self.rows), identity[bounded]], format="csr"),
            np.r_[self.low, self.lower[bounded]],
            np.r_[self.high, self.upper[bounded]],
        )

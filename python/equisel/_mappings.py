"""The monotone mappings F."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from ._arrays import (
    Array,
    Matrix,
    MatrixLike,
    Sparse,
    dense,
    matrix_pointer,
    pointer,
    scalar,
    to_matrix,
    vector,
    view,
)
from ._callbacks import BlockFunction, VectorFunction, require_callable, store
from ._derivatives import MatrixFunction, install_derivative, to_pattern
from ._handle import Handle, Part
from ._library import CostFn
from ._rows import RowData


class Mapping(Part):
    """The base of all mappings."""


@dataclass(init=False, eq=False)
class Affine(Mapping):
    """F(x) = matrix·x + offset. The matrix must be monotone and need not be symmetric.

    On Nonnegative blocks this is a complementarity problem, and on Free ones a
    system of equations.
    """

    matrix: Matrix
    offset: Array

    def __init__(self, matrix: MatrixLike, offset: ArrayLike = 0.0) -> None:
        self.matrix = to_matrix(matrix)
        self.offset = vector("offset", offset, self.matrix.shape[0])

    def _install(self, handle: Handle) -> None:
        matrix = matrix_pointer(self.matrix)
        handle.call("set_affine", matrix, pointer(self.offset), self.offset.size)


class Constraints(RowData, Mapping):
    """The equilibria are the points with lower ≤ matrix·x ≤ upper.

    If X has none, they are those of least squared violation, so that
    lower = upper gives least squares.
    """

    def _install(self, handle: Handle) -> None:
        handle.call("set_constraints", *self._arguments())


@dataclass(init=False, eq=False)
class Cournot(Mapping):
    """A networked Cournot game with prices alpha − beta·sales^sigma; cost is firms × nodes.

    A firm's block is its generation and then its sales, with its capacities in the block's set.
    """

    cost: Array
    alpha: Array
    beta: Array
    sigma: float

    def __init__(
        self, cost: ArrayLike, alpha: ArrayLike, beta: ArrayLike, sigma: float = 1.0
    ) -> None:
        self.cost, self.sigma = dense("cost", cost), scalar("sigma", sigma)
        nodes = self.cost.shape[1]
        self.alpha, self.beta = vector("alpha", alpha, nodes), vector("beta", beta, nodes)

    def _install(self, handle: Handle) -> None:
        arrays = map(pointer, (self.cost, self.alpha, self.beta))
        handle.call("set_cournot", *self.cost.shape, *arrays, self.sigma)


@dataclass(init=False, eq=False)
class Congestion(Mapping):
    """F(x) = matrixᵀ·cost(matrix·x), where each cost is nondecreasing in its own load.

    slope(loads) returns the derivatives of cost(loads).
    """

    matrix: Matrix
    cost: VectorFunction
    slope: VectorFunction

    def __init__(self, matrix: MatrixLike, cost: VectorFunction, slope: VectorFunction) -> None:
        require_callable("cost", cost)
        require_callable("slope", slope)
        self.matrix, self.cost, self.slope = to_matrix(matrix), cost, slope

    def _install(self, handle: Handle) -> None:
        def body(costs: int, slopes: int | None, loads: int, size: int) -> None:
            if slopes:
                store("slope", self.slope(view(loads, size).copy()), slopes, size)
            store("cost", self.cost(view(loads, size).copy()), costs, size)

        cost = handle.callbacks.wrap(CostFn, body)
        handle.call("set_congestion", matrix_pointer(self.matrix), cost, None)


@dataclass(init=False, eq=False)
class CallbackMapping(Mapping):
    """F(x) = evaluate(x), which is only called on X. A plain function stands for this.

    evaluate_block(x, span), if given, returns F(x)[span], so that an iteration of
    "arb-irg" costs one block. Its x is read-only and must not be kept.

    jacobian(x), if given, returns the matrix of ∂Fᵢ/∂xⱼ, and lets a result be certified.
    It is held densely unless sparsity, a matrix, has an entry wherever it may have one.
    It may then also return a vector: the values of those entries, in their order.
    """

    evaluate: VectorFunction
    evaluate_block: BlockFunction | None
    jacobian: MatrixFunction | None = None
    sparsity: Sparse | None = None

    def __init__(
        self,
        evaluate: VectorFunction,
        evaluate_block: BlockFunction | None = None,
        *,
        jacobian: MatrixFunction | None = None,
        sparsity: MatrixLike | None = None,
    ) -> None:
        require_callable("evaluate", evaluate)
        require_callable("evaluate_block", evaluate_block, optional=True)
        self.evaluate, self.evaluate_block = evaluate, evaluate_block
        self.jacobian, self.sparsity = jacobian, to_pattern("jacobian", jacobian, sparsity)

    def _install(self, handle: Handle) -> None:
        whole = handle.callbacks.vector("the mapping", self.evaluate)
        block = handle.callbacks.block("evaluate_block", self.evaluate_block)
        handle.call("set_callback_mapping", whole, block, None)
        install_derivative(handle, "jacobian", self.jacobian, self.sparsity)

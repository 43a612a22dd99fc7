"""The convex objectives f."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from numpy.typing import ArrayLike

from ._arrays import (
    Array,
    Matrix,
    MatrixLike,
    Sparse,
    common_size,
    matrix_pointer,
    pointer,
    scalar,
    to_matrix,
    vector,
    view,
)
from ._callbacks import BlockFunction, VectorFunction, require_callable, store
from ._derivatives import MatrixFunction, ProxFunction, install_derivative, install_prox, to_pattern
from ._handle import Handle, Part, naming, require
from ._library import ValueFn
from ._rows import RowData


class Objective(Part):
    """The base of all objectives."""


def to_objectives(name: str, given: Objective | Iterable[Objective]) -> tuple[Objective, ...]:
    objectives = tuple(given) if isinstance(given, Iterable) else (given,)
    for i, objective in enumerate(objectives):
        require(f"{name}[{i}]", objective, Objective)
    return objectives


def install_each(handle: Handle, name: str, objectives: Iterable[Objective], move: str) -> None:
    """Installs objectives, moving each out of f's place with the call of that name."""
    for i, objective in enumerate(objectives):
        with naming(f"{name}[{i}]"):
            objective._install(handle)
            handle.call(move, None)


@dataclass(init=False, eq=False)
class Quadratic(Objective):
    """f(x) = ½xᵀPx + linearᵀx + constant, with P as a whole symmetric matrix or as a diagonal."""

    matrix: Matrix | None
    diagonal: Array | None
    linear: Array | None
    constant: float

    def __init__(
        self,
        matrix: MatrixLike | None = None,
        *,
        diagonal: ArrayLike | None = None,
        linear: ArrayLike | None = None,
        constant: float = 0.0,
    ) -> None:
        self.matrix = None if matrix is None else to_matrix(matrix)
        terms = {"diagonal": diagonal, "linear": linear}
        given = {name: vector(name, value) for name, value in terms.items() if value is not None}
        size = common_size(*given.values()) if self.matrix is None else self.matrix.shape[0]
        self.diagonal, self.linear = (
            vector(name, given[name], size) if name in given else None for name in terms
        )
        self.constant = scalar("constant", constant)

    def _install(self, handle: Handle) -> None:
        terms = (self.matrix, self.diagonal, self.linear)
        size = next((term.shape[0] for term in terms if term is not None), handle.shape()[0])
        matrix, diagonal = matrix_pointer(self.matrix), pointer(self.diagonal)
        handle.call("set_quadratic", matrix, diagonal, pointer(self.linear), size, self.constant)


@dataclass(init=False, eq=False)
class L1(Objective):
    """f(x) = Σ weights·|x|."""

    weights: Array

    def __init__(self, weights: ArrayLike = 1.0) -> None:
        self.weights = vector("weights", weights)

    def _install(self, handle: Handle) -> None:
        handle.call("set_l1", pointer(self.weights), self.weights.size)


@dataclass(init=False, eq=False)
class MaxAffine(Objective):
    """f(x) = the largest entry of matrix·x + offset."""

    matrix: Matrix
    offset: Array

    def __init__(self, matrix: MatrixLike, offset: ArrayLike = 0.0) -> None:
        self.matrix = to_matrix(matrix)
        self.offset = vector("offset", offset, self.matrix.shape[0])

    def _install(self, handle: Handle) -> None:
        matrix = matrix_pointer(self.matrix)
        handle.call("set_max_affine", matrix, pointer(self.offset), self.offset.size)


@dataclass(init=False, eq=False)
class Entropy(Objective):
    """f(x) = Σ x·ln(x / reference)."""

    reference: Array

    def __init__(self, reference: ArrayLike = 1.0) -> None:
        self.reference = vector("reference", reference)

    def _install(self, handle: Handle) -> None:
        handle.call("set_entropy", pointer(self.reference), self.reference.size)


class Violation(RowData, Objective):
    """f(x) = ½‖Ax − clamp(Ax, lower, upper)‖²: rows that are to hold as nearly as they can.

    lower = upper gives least squares. As a priority it is one task of a hierarchy.
    """

    def _install(self, handle: Handle) -> None:
        handle.call("set_violation", *self._arguments())


@dataclass(init=False, eq=False)
class Sum(Objective):
    """f(x) = the sum of one or more objectives, as Sum([f, g]) or Sum(f, g).

    Sums may be nested 8 deep.
    """

    terms: tuple[Objective, ...]

    def __init__(self, terms: Objective | Iterable[Objective], *more: Objective) -> None:
        self.terms = to_objectives("terms", (*to_objectives("terms", terms), *more))

    def _install(self, handle: Handle) -> None:
        install_each(handle, "terms", self.terms, "add_term")
        handle.call("set_sum", len(self.terms))


class TotalCost(Objective):
    """f(x) = the sum of the players' costs, when the mapping is a Cournot or a Game."""

    def _install(self, handle: Handle) -> None:
        handle.call("set_total_cost")


class WorstCost(Objective):
    """f(x) = the largest of the players' costs, when the mapping is a Game."""

    def _install(self, handle: Handle) -> None:
        handle.call("set_worst_cost")


@dataclass(init=False, eq=False)
class CallbackObjective(Objective):
    """f(x) = value(x), with gradient(x) a gradient or subgradient. Both are only called on X.

    gradient_block is to gradient what evaluate_block is to a CallbackMapping.
    strong_convexity is a μ for which f(x) − ½μ‖x‖² is convex; the lower bound is
    only as true as it is. Unless μ > 0, no priority or objective may follow this one.

    hessian and sparsity are as a CallbackMapping's jacobian and sparsity.
    If f(x) = Σ fᵢ(xᵢ), prox(i, z, step) may return the x that minimizes step·fᵢ(x) + ½(x − z)²,
    and dx/dz. An f whose gradient blows up at the edge of X needs that.
    A Game or a Program uses only value and gradient.
    """

    value: Callable[[Array], float]
    gradient: VectorFunction
    gradient_block: BlockFunction | None
    strong_convexity: float
    hessian: MatrixFunction | None = None
    sparsity: Sparse | None = None
    prox: ProxFunction | None = None

    def __init__(
        self,
        value: Callable[[Array], float],
        gradient: VectorFunction,
        gradient_block: BlockFunction | None = None,
        *,
        strong_convexity: float = 0.0,
        hessian: MatrixFunction | None = None,
        sparsity: MatrixLike | None = None,
        prox: ProxFunction | None = None,
    ) -> None:
        require_callable("value", value)
        require_callable("gradient", gradient)
        require_callable("gradient_block", gradient_block, optional=True)
        require_callable("prox", prox, optional=True)
        self.value, self.gradient, self.gradient_block = value, gradient, gradient_block
        self.strong_convexity = scalar("strong_convexity", strong_convexity)
        self.hessian, self.sparsity = hessian, to_pattern("hessian", hessian, sparsity)
        self.prox = prox

    def _evaluate(self, name: str, value: int, gradient: int | None, x: int, size: int) -> None:
        store(f"{name}.value", self.value(view(x, size).copy()), value, 1)
        if gradient:
            store(f"{name}.gradient", self.gradient(view(x, size).copy()), gradient, size)

    def _install(self, handle: Handle) -> None:
        whole = handle.callbacks.wrap(ValueFn, partial(self._evaluate, "objective"))
        block = handle.callbacks.block("gradient_block", self.gradient_block)
        handle.call("set_callback_objective", whole, block, self.strong_convexity, None)
        install_derivative(handle, "hessian", self.hessian, self.sparsity)
        install_prox(handle, self.prox)

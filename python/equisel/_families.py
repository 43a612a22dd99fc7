"""Mappings made from a family of Python functions: Nash games and convex programs."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ._arrays import (
    Array,
    BoundLike,
    Matrix,
    MatrixLike,
    bounds,
    matrix_pointer,
    pointer,
    to_matrix,
)
from ._callbacks import BlockFunction, require_callable
from ._handle import Handle
from ._library import IndexedFn
from ._mappings import Mapping
from ._objectives import CallbackObjective


def _members(name: str, functions: Iterable[CallbackObjective]) -> tuple[CallbackObjective, ...]:
    members = tuple(functions)
    for i, member in enumerate(members):
        if not isinstance(member, CallbackObjective):
            raise TypeError(f"{name}[{i}]: expected an equisel.CallbackObjective")
    return members


def _indexed(handle: Handle, name: str, members: Sequence[CallbackObjective]) -> object:
    def body(index: int, value: int, gradient: int | None, x: int, size: int) -> None:
        members[index]._evaluate(f"{name}[{index}]", value, gradient, x, size)

    return handle.callbacks.wrap(IndexedFn, body)


@dataclass(init=False, eq=False)
class Game(Mapping):
    """The Nash game in which each block is a player, with a cost and its gradient in all of x.

    own_gradient(x, span), if given, returns the gradient of the cost of the player who
    owns x[span] in those variables alone, which is all that F needs. Its x is read-only
    and must not be kept. TotalCost and WorstCost choose among the equilibria.
    """

    costs: tuple[CallbackObjective, ...]
    own_gradient: BlockFunction | None

    def __init__(
        self, costs: Iterable[CallbackObjective], own_gradient: BlockFunction | None = None
    ) -> None:
        require_callable("own_gradient", own_gradient, optional=True)
        self.costs, self.own_gradient = _members("costs", costs), own_gradient

    def _install(self, handle: Handle) -> None:
        if len(self.costs) != (players := handle.shape()[1]):
            raise ValueError(f"costs: expected one for each of {players} blocks")
        own = handle.callbacks.block("own_gradient", self.own_gradient)
        handle.call("set_game", _indexed(handle, "costs", self.costs), own, None)


@dataclass(init=False, eq=False)
class Program(Mapping):
    """Like Constraints, with smooth convex inequalities h(x) ≤ 0 besides any rows.

    A result's conflict and violation tell whether they could all be met.
    """

    inequalities: tuple[CallbackObjective, ...]
    matrix: Matrix | None
    lower: Array
    upper: Array

    def __init__(
        self,
        inequalities: Iterable[CallbackObjective],
        matrix: MatrixLike | None = None,
        lower: BoundLike = None,
        upper: BoundLike = None,
    ) -> None:
        self.inequalities = _members("inequalities", inequalities)
        self.matrix = None if matrix is None else to_matrix(matrix)
        rows = 0 if self.matrix is None else self.matrix.shape[0]
        self.lower, self.upper = bounds(lower, upper, rows)

    def _install(self, handle: Handle) -> None:
        rows = matrix_pointer(self.matrix), pointer(self.lower), pointer(self.upper)
        h = _indexed(handle, "inequalities", self.inequalities)
        handle.call("set_program", *rows, self.lower.size, len(self.inequalities), h, None)

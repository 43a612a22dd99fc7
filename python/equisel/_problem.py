"""A problem as plain data, and its translation into the library."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import Array, pointer, vector
from ._callbacks import VectorFunction
from ._families import Program
from ._handle import Handle, Part, naming, require
from ._lengths import stretch
from ._library import MAX_SUM_DEPTH
from ._mappings import CallbackMapping, Constraints, Mapping
from ._objectives import Objective, Sum, install_each, to_objectives
from ._rows import Rows
from ._sets import Set


@dataclass(init=False, eq=False)
class Problem:
    """Minimize the objective over the equilibria of the mapping on the product of the blocks.

    In full it is a chain, each of whose links chooses among the points that the one before
    it leaves: the blocks, the shared rows, the mapping, the priorities in turn, the objective.
    No mapping means F = 0, and no objective f = 0. The start is projected onto X.
    A problem pickles if its callbacks do, and dataclasses.replace makes variants of it.

    The other keyword fields come from a QPS or MPS file. With rows_must_hold, Constraints
    that conflict end as "infeasible" in place of any other status. negated records that
    the file asked for a maximum, so that f is the negative of its objective.
    """

    blocks: tuple[Set, ...]
    mapping: Mapping | None
    objective: Objective | None
    start: Array | None
    variable_names: tuple[str, ...]
    row_names: tuple[str, ...]
    rows_must_hold: bool
    negated: bool
    # The defaults stand in for what an older pickle lacks.
    shared: Rows | None = None
    priorities: tuple[Objective, ...] = ()

    def __init__(
        self,
        blocks: Set | Iterable[Set],
        mapping: Mapping | VectorFunction | None = None,
        objective: Objective | None = None,
        start: ArrayLike | None = None,
        *,
        shared: Rows | None = None,
        priorities: Objective | Iterable[Objective] | None = (),
        variable_names: Iterable[str] = (),
        row_names: Iterable[str] = (),
        rows_must_hold: bool = False,
        negated: bool = False,
    ) -> None:
        self.blocks = (blocks,) if isinstance(blocks, Set) else tuple(blocks)
        self.mapping = CallbackMapping(mapping) if callable(mapping) else mapping
        self.objective, self.shared = objective, shared
        self.priorities = () if priorities is None else to_objectives("priorities", priorities)
        self.start = None if start is None else vector("start", start)
        self.variable_names, self.row_names = tuple(variable_names), tuple(row_names)
        self.rows_must_hold, self.negated = rows_must_hold, negated
        for i, block in enumerate(self.blocks):
            require(f"blocks[{i}]", block, Set)
        if self.shared is not None:
            require("shared", self.shared, Rows)
        if self.mapping is not None:
            require("mapping", self.mapping, Mapping)
        if self.objective is not None:
            require("objective", self.objective, Objective)


def priced_rows(problem: Problem) -> Rows | Constraints | Program | None:
    """Returns the rows that multipliers belong to. Those of a Program's inequalities follow."""
    if problem.shared is None and isinstance(problem.mapping, Constraints | Program):
        return problem.mapping
    return problem.shared


def snapshot(problem: Problem) -> Problem:
    """Returns a copy that shares no array, converting any field that was assigned since."""
    if not isinstance(problem, Problem):
        raise TypeError(
            f"expected an equisel.Problem, not {type(problem).__name__}; equisel.load reads a file"
        )
    problem = replace(problem)
    problem = replace(
        problem,
        blocks=tuple(_copy(f"blocks[{i}]", block) for i, block in enumerate(problem.blocks)),
        shared=_copy("shared", problem.shared),
        mapping=_copy("mapping", problem.mapping),
        priorities=tuple(_copy(f"priorities[{k}]", f) for k, f in enumerate(problem.priorities)),
        objective=_copy("objective", problem.objective),
    )
    stretch(problem)
    return problem


def _copy(name: str, part: Part | None, depth: int = 0) -> Any:
    if part is None:
        return None
    with naming(name):
        part = replace(part)
        if isinstance(part, Sum):
            if depth == MAX_SUM_DEPTH:  # the library's limit, before recursion meets Python's
                raise ValueError(f"sums may be nested {MAX_SUM_DEPTH} deep, and no more")
            part.terms = tuple(_copy(f"terms[{i}]", f, depth + 1) for i, f in enumerate(part.terms))
    return part


def install(problem: Problem) -> Handle:
    """Builds a snapshot inside the library, which checks its data."""
    handle = Handle()

    def put(name: str, part: Part | None) -> None:
        if part is not None:
            with naming(name):
                part._install(handle)

    for i, block in enumerate(problem.blocks):
        put(f"blocks[{i}]", block)
    put("shared", problem.shared)
    put("mapping", problem.mapping)
    install_each(handle, "priorities", problem.priorities, "add_priority")
    put("objective", problem.objective)
    if problem.start is not None:
        with naming("start"):
            handle.call("set_start", pointer(problem.start), problem.start.size)
    return handle

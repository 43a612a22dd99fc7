"""A problem as plain data, and its translation into the library."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from ._arrays import Array, pointer, vector
from ._callbacks import VectorFunction
from ._handle import Handle, Part
from ._mappings import CallbackMapping, Mapping
from ._objectives import Objective
from ._sets import Set


@dataclass(init=False, eq=False)
class Problem:
    """Minimize the objective over the equilibria of the mapping on the product of the blocks.

    No mapping means F = 0, and no objective f = 0. The start is projected onto X.
    A problem pickles if its callbacks do, and dataclasses.replace makes variants of it.

    The keyword fields come from a QPS or MPS file. With rows_must_hold, Constraints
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

    def __init__(
        self,
        blocks: Set | Iterable[Set],
        mapping: Mapping | VectorFunction | None = None,
        objective: Objective | None = None,
        start: ArrayLike | None = None,
        *,
        variable_names: Iterable[str] = (),
        row_names: Iterable[str] = (),
        rows_must_hold: bool = False,
        negated: bool = False,
    ) -> None:
        self.blocks = (blocks,) if isinstance(blocks, Set) else tuple(blocks)
        self.mapping = CallbackMapping(mapping) if callable(mapping) else mapping
        self.objective = objective
        self.start = None if start is None else vector("start", start)
        self.variable_names, self.row_names = tuple(variable_names), tuple(row_names)
        self.rows_must_hold, self.negated = rows_must_hold, negated
        for i, block in enumerate(self.blocks):
            _require(f"blocks[{i}]", block, Set)
        if self.mapping is not None:
            _require("mapping", self.mapping, Mapping)
        if self.objective is not None:
            _require("objective", self.objective, Objective)


def _require(name: str, part: object, kind: type) -> None:
    if not isinstance(part, kind):
        raise TypeError(f"{name}: expected an equisel.{kind.__name__}, not {type(part).__name__}")


def snapshot(problem: Problem) -> Problem:
    """Returns a copy that shares no array, converting any field that was assigned since."""
    if not isinstance(problem, Problem):
        raise TypeError(
            f"expected an equisel.Problem, not {type(problem).__name__}; equisel.load reads a file"
        )

    def copy(part: Any) -> Any:
        return replace(part) if isinstance(part, Part) else part

    problem = replace(problem)
    return replace(
        problem,
        blocks=tuple(map(copy, problem.blocks)),
        mapping=copy(problem.mapping),
        objective=copy(problem.objective),
    )


def install(problem: Problem) -> Handle:
    """Builds a snapshot inside the library, which checks its data."""
    handle = Handle()
    parts: dict[str, Part | None] = {f"blocks[{i}]": b for i, b in enumerate(problem.blocks)}
    parts |= {"mapping": problem.mapping, "objective": problem.objective}
    try:
        for name, part in parts.items():  # noqa: B007
            if part is not None:
                part._install(handle)
        if problem.start is not None:
            name = "start"
            handle.call("set_start", pointer(problem.start), problem.start.size)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    return handle

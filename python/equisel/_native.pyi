"""The compiled calls of a tick. Their source is in python/extension."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from ._arrays import Array
from ._library import CResult
from ._result import Result, Status
from ._update import Target

class ResultBase: ...

def define_results(
    kind: type[Result],
    statuses: tuple[Status, ...],
    engines: tuple[str, ...],
    warn_of_derivative: Callable[[], None],
    /,
) -> None: ...
def translate(
    raw: CResult, x: Array, rows_must_hold: bool, row_names: tuple[str, ...], /
) -> Result: ...

class SolverBase:
    _open: bool
    _resumable: bool
    _log: Callable[[Result | None], None]

    def solve(self) -> Result:
        """Begins a solve from the start or, after the first, warm from the last result."""

    def resume(self) -> Result:
        """Continues with fresh limits, as if the solve had never stopped."""

    def update_mapping(self, **fields: Any) -> None:
        """Replaces data of the mapping, by the names of its constructor's arguments."""

    def update_shared(self, **fields: Any) -> None:
        """Replaces any of matrix, lower and upper of the shared rows, like update_mapping."""

    def update_objective(self, *, term: int | Sequence[int] = (), **fields: Any) -> None:
        """Replaces data of the objective, like update_mapping."""

    def update_priority(self, k: int, *, term: int | Sequence[int] = (), **fields: Any) -> None:
        """Replaces data of priority k, counted from 0, like update_objective."""

    def update_block(self, index: int, **fields: Any) -> None:
        """Replaces data of a block's set, like update_mapping."""

    def _attach(
        self,
        functions: tuple[int, ...],
        tokens: tuple[int | None, int | None],
        raw: CResult,
        x: Array,
        check: Callable[[int], None],
        running: Callable[[], AbstractContextManager[None]] | None,
        rows_must_hold: bool,
        row_names: tuple[str, ...],
        slice_seconds: float,
        /,
    ) -> None: ...
    def _keep_limits(self, max_iterations: int, time_limit: float, /) -> None: ...
    def _exclusively(self, function: Callable[[], None], /) -> None: ...
    def _step(self, iterations: int, /) -> Result: ...
    def _replace(self, target: Target, /, **values: Array) -> None: ...

"""Solving, once or repeatedly."""

import math
import threading
import time
import warnings
import weakref
from collections.abc import Sequence
from ctypes import byref, c_double, c_int64, c_void_p
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import count, pointer, vector
from ._library import MAPPING, OBJECTIVE, PROBLEM, SHARED, WARNINGS, call, function
from ._objectives import Objective, Quadratic, Sum
from ._options import Options, Settings, limits
from ._problem import Problem, install, snapshot
from ._result import STATUSES, Result, Status, empty_result, to_result
from ._update import position, update, update_term

# Python handles signals only between calls, so a solve is a series of calls this long.
# Resuming is exact, so the answer does not depend on where they end.
_SLICE_SECONDS = 0.05


class _Exclusive:
    """Refuses a second call on a solver, from another thread or from a callback."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.closed = False

    def __enter__(self) -> None:
        if self.closed:
            raise ValueError("the solver is closed")
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("the solver is in use: only cancel may be called during a solve")

    def __exit__(self, *_: object) -> None:
        self._lock.release()


class Solver:
    """Solves its own copy of a problem, as often as that is updated. See Options for the keywords.

    Separate solvers run in parallel threads. Only cancel may be called during a solve.
    A solver pickles as its updated problem and its options, without its progress.
    """

    def __init__(self, problem: Problem, **options: Unpack[Options]) -> None:
        self._problem, self._options = snapshot(problem), options
        self._handle = install(self._problem)
        self._token = c_void_p()
        settings = Settings(options, self._handle.callbacks)
        with self._handle.callbacks.running():
            self._handle.call("solver_new", byref(settings.raw), byref(self._token))
            self._free = weakref.finalize(self, function("solver_free"), self._token)
        self._exclusive = _Exclusive()
        self._raw, self._x = empty_result(self._problem), np.empty(self._handle.shape()[0])
        self._outputs = self._x.ctypes.data, self._x.size, byref(self._raw)
        self._resumable = False
        self._priority_parts = self._handle.parts(PROBLEM)
        self._read_limits()
        for warning in self._handle.strings(WARNINGS):
            warnings.warn(warning, stacklevel=2)

    @property
    def problem(self) -> Problem:
        """A copy of the problem, with the updates so far."""
        return snapshot(self._problem)

    def solve(self) -> Result:
        """Begins a solve from the start or, after the first, warm from the last result."""
        return self._run(self._max_iterations, resume=False)

    def resume(self) -> Result:
        """Continues with fresh limits, as if the solve had never stopped.

        After an update or a failure it begins a new one.
        """
        return self._run(self._max_iterations, resume=True)

    def step(self, iterations: int = 1) -> Result:
        """Resumes for at most that many iterations."""
        if count("iterations", iterations) == 0:
            raise ValueError("iterations: must be positive")
        return self._run(iterations, resume=True)

    def _run(self, iterations: int, resume: bool) -> Result:
        with self._exclusive:
            raw, callbacks, remaining = self._raw, self._handle.callbacks, self._time_limit
            deadline = time.monotonic() + remaining
            if not (resume and self._resumable and STATUSES[raw.status] is not Status.FAILED):
                self._resumable, raw.iterations = False, 0
            last = raw.iterations + iterations
            while True:
                name = "resume" if self._resumable else "solve"
                seconds = min(remaining, _SLICE_SECONDS)
                call("update_limits", self._token, last - raw.iterations, seconds)
                self._resumable = True
                if callbacks:
                    with callbacks.running():
                        call(name, self._token, *self._outputs)
                else:
                    call(name, self._token, *self._outputs)
                remaining = deadline - time.monotonic()
                if STATUSES[raw.status] is not Status.TIME_LIMIT or remaining <= 0:
                    break
                if raw.iterations >= last:
                    raw.status = STATUSES.index(Status.ITERATION_LIMIT)
                    break
            return to_result(raw, self._x.copy(), self._problem)

    def cancel(self) -> None:
        """Stops the running solve or, if there is none, the next one. Any thread may call it."""
        if not self._exclusive.closed:
            call("cancel", self._token)

    def update_mapping(self, **fields: Any) -> None:
        """Replaces data of the mapping, by the names of its constructor's arguments.

        Shapes and sparsity patterns stay. A refused update changes nothing.
        """
        with self._exclusive:
            self._problem.mapping = self._update(MAPPING, "mapping", self._problem.mapping, fields)

    def update_shared(self, **fields: Any) -> None:
        """Replaces any of matrix, lower and upper of the shared rows, like update_mapping.

        A bound that is left out stays as it is, and one that is None becomes infinite.
        """
        with self._exclusive:
            self._problem.shared = self._update(SHARED, "shared rows", self._problem.shared, fields)

    def update_objective(self, *, term: int | Sequence[int] = (), **fields: Any) -> None:
        """Replaces data of the objective, like update_mapping.

        In a Sum, term is the index of the one to update; in nested sums, an index for each.
        """
        with self._exclusive:
            if (f := self._problem.objective) is None:
                raise ValueError("the problem has no objective")
            self._problem.objective = self._update_term(OBJECTIVE, f, term, fields)
            self._warn("objective", f, fields)

    def update_priority(self, k: int, *, term: int | Sequence[int] = (), **fields: Any) -> None:
        """Replaces data of priority k, counted from 0, like update_objective."""
        with self._exclusive:
            levels = list(self._problem.priorities)
            k = position("priority", k, len(levels))
            levels[k] = self._update_term(self._priority_parts[k], levels[k], term, fields)
            self._problem.priorities = tuple(levels)
            self._warn(f"priorities[{k}]", levels[k], fields)

    def update_block(self, index: int, **fields: Any) -> None:
        """Replaces data of a block's set, like update_mapping."""
        with self._exclusive:
            blocks = self._problem.blocks
            index = position("block", index, len(blocks))
            new = self._update(index, "block", blocks[index], fields)
            self._problem.blocks = (*blocks[:index], new, *blocks[index + 1 :])

    def _update(self, index: int, name: str, part: Any, fields: dict[str, Any]) -> Any:
        if part is None:
            raise ValueError(f"the problem has no {name}")
        new = update(self._handle, index, part, fields)
        self._resumable &= not fields
        return new

    def _update_term(
        self, index: int, f: Objective, term: int | Sequence[int], fields: dict[str, Any]
    ) -> Objective:
        path = term if isinstance(term, Sequence) else (term,)
        new = update_term(self._handle, index, f, path, fields)
        self._resumable &= not fields
        return new

    def _warn(self, name: str, f: Objective, fields: dict[str, Any]) -> None:
        """Gives the warnings that an objective's new matrix deserves."""
        if "matrix" in fields and _has_quadratic_matrix(f):  # asking for them allocates
            for warning in self._handle.strings(WARNINGS):
                if warning.startswith(name):
                    warnings.warn(warning, stacklevel=3)

    def warm_start(self, x: ArrayLike) -> None:
        """Makes the next solve begin at the projection of x onto X."""
        with self._exclusive:
            call("warm_start", self._token, pointer(vector("x", x, self._x.size)), self._x.size)
            self._resumable = False

    def reset(self) -> None:
        """Forgets every earlier solve and any pending cancel, and returns to the start."""
        with self._exclusive:
            call("reset", self._token)
            self._resumable = False

    def set_limits(
        self, max_iterations: int | None = None, time_limit: float | None = None
    ) -> None:
        """Replaces both of these options."""
        with self._exclusive:
            call("update_limits", self._token, *limits(max_iterations, time_limit))
            self._options["max_iterations"], self._options["time_limit"] = (
                max_iterations,
                time_limit,
            )
            self._read_limits()

    def _read_limits(self) -> None:
        iterations, seconds = c_int64(), c_double()
        call("read_limits", self._token, byref(iterations), byref(seconds))
        self._max_iterations, self._time_limit = iterations.value, seconds.value or math.inf

    def close(self) -> None:
        """Releases the solver's memory now, and not when it is collected."""
        if not self._exclusive.closed:
            with self._exclusive:
                self._exclusive.closed = True
                self._free()
                self._handle.free()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (self._problem, self._options)


def _has_quadratic_matrix(f: Objective) -> bool:
    if isinstance(f, Sum):
        return any(map(_has_quadratic_matrix, f.terms))
    return isinstance(f, Quadratic) and f.matrix is not None


def _rebuild(problem: Problem, options: Options) -> Solver:
    return Solver(problem, **options)


def solve(problem: Problem, **options: Unpack[Options]) -> Result:
    """Solves a problem once. See Options for the keywords.

    Bad input raises ValueError or TypeError; how the solve went is the result's status.
    """
    with Solver(problem, **options) as solver:
        return solver.solve()

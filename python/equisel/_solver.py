"""Solving, once or repeatedly."""

from __future__ import annotations

import math
import warnings
import weakref
from collections.abc import Sequence
from ctypes import byref, c_double, c_int64, c_void_p
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import count, pointer, vector
from ._handle import Part
from ._library import MAPPING, OBJECTIVE, PROBLEM, SHARED, WARNINGS, address, call, check, function
from ._native import SolverBase
from ._objectives import Objective, Quadratic, Sum
from ._options import Options, Settings, limits
from ._problem import Problem, install, snapshot
from ._result import Result, empty_result, terms_of
from ._update import Target, position, update, update_term

# Python handles signals only between calls, so a solve is a series of calls this long.
_SLICE_SECONDS = 0.05


class Solver(SolverBase):
    """Solves its own copy of a problem, as often as that is updated. See Options for the keywords.

    Separate solvers run in parallel threads. Only cancel may be called during a solve.
    A solver pickles as its updated problem and its options, without its progress.
    """

    def __init__(self, problem: Problem, **options: Unpack[Options]) -> None:
        self._problem, self._options = snapshot(problem), options
        self._handle = install(self._problem)
        self._token = c_void_p()
        settings = Settings(options, self._problem, self._handle)
        with self._handle.callbacks.running():
            self._handle.call("solver_new", byref(settings.raw), byref(self._token))
            self._free = weakref.finalize(self, function("solver_free"), self._token)
        self._size, callbacks = self._handle.shape()[0], self._handle.callbacks
        self._attach(
            tuple(map(address, ("solve", "resume", "update_limits", "update_fields"))),
            (self._handle.token.value, self._token.value),
            empty_result(self._problem),
            np.empty(self._size),
            check,
            callbacks.running if callbacks else None,
            *terms_of(self._problem),
            _SLICE_SECONDS,
        )
        if settings.log:
            self._log = settings.log
        self._priority_parts = self._handle.parts(PROBLEM)
        self._read_limits()
        for warning in self._handle.strings(WARNINGS):
            warnings.warn(warning, stacklevel=2)

    @property
    def problem(self) -> Problem:
        """A copy of the problem, with the updates so far."""
        return snapshot(self._problem)

    def step(self, iterations: int = 1) -> Result:
        """Resumes for at most that many iterations."""
        if count("iterations", iterations) == 0:
            raise ValueError("iterations: must be positive")
        return self._step(iterations)

    def cancel(self) -> None:
        """Stops the running solve or, if there is none, the next one. Any thread may call it."""
        if self._open:
            call("cancel", self._token)

    # Each update_* method of the base calls its namesake here for values that need converting.

    def _update_mapping(self, **fields: Any) -> Target:
        return self._update(MAPPING, "mapping", self._problem.mapping, fields)

    def _update_shared(self, **fields: Any) -> Target:
        return self._update(SHARED, "shared rows", self._problem.shared, fields)

    def _update_block(self, index: int, **fields: Any) -> Target:
        index = position("block", index, len(self._problem.blocks))
        return self._update(index, "block", self._problem.blocks[index], fields)

    def _update_objective(self, *, term: int | Sequence[int] = (), **fields: Any) -> Target:
        if (f := self._problem.objective) is None:
            raise ValueError("the problem has no objective")
        return self._update_term(OBJECTIVE, "objective", f, term, fields)

    def _update_priority(self, k: int, *, term: int | Sequence[int] = (), **fields: Any) -> Target:
        k = position("priority", k, len(self._problem.priorities))
        f = self._problem.priorities[k]
        return self._update_term(self._priority_parts[k], f"priorities[{k}]", f, term, fields)

    def _update(self, index: int, name: str, part: Part | None, fields: dict[str, Any]) -> Target:
        if part is None:
            raise ValueError(f"the problem has no {name}")
        return update(self._replace, self._handle, index, part, fields)

    def _update_term(
        self, index: int, name: str, f: Objective, term: int | Sequence[int], fields: dict[str, Any]
    ) -> Target:
        path = term if isinstance(term, Sequence) else (term,)
        target = update_term(self._replace, self._handle, index, f, path, fields)
        if _has_quadratic_matrix(f):
            target[1].pop("matrix", None)  # a new one must come here, for its warnings
            for warning in self._handle.strings(WARNINGS) if "matrix" in fields else ():
                if warning.startswith(name):
                    warnings.warn(warning, stacklevel=3)
        return target

    def warm_start(self, x: ArrayLike) -> None:
        """Makes the next solve begin at the projection of x onto X."""

        def move() -> None:
            call("warm_start", self._token, pointer(vector("x", x, self._size)), self._size)
            self._resumable = False

        self._exclusively(move)

    def reset(self) -> None:
        """Forgets every earlier solve and any pending cancel, and returns to the start."""

        def forget() -> None:
            call("reset", self._token)
            self._resumable = False

        self._exclusively(forget)

    def set_limits(
        self, max_iterations: int | None = None, time_limit: float | None = None
    ) -> None:
        """Replaces both of these options."""

        def change() -> None:
            call("update_limits", self._token, *limits(max_iterations, time_limit))
            self._options.update({"max_iterations": max_iterations, "time_limit": time_limit})
            self._read_limits()

        self._exclusively(change)

    def _read_limits(self) -> None:
        iterations, seconds = c_int64(), c_double()
        call("read_limits", self._token, byref(iterations), byref(seconds))
        self._keep_limits(iterations.value, seconds.value or math.inf)

    def close(self) -> None:
        """Releases the solver's memory now, and not when it is collected."""

        def release() -> None:
            self._open = False
            self._free()
            self._handle.free()

        if self._open:
            self._exclusively(release)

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

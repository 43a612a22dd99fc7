"""A solver's settings, given as keyword arguments."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Callable
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, count, is_number, scalar, vector, view
from ._callbacks import require_callable
from ._handle import Handle
from ._help import hide_inherited
from ._library import METHODS, NEVER_STOP, COptions, ObserverFn
from ._log import Log
from ._problem import Problem
from ._result import Result, to_result


class _Options(TypedDict, total=False):
    method: Literal["auto", "arb-irg", "a-irg", "sr"] | None
    tolerance: float | None
    max_iterations: int | None
    time_limit: float | None
    select: Literal["least-norm"] | None
    verbose: bool | None
    observer: Callable[[Result], object] | None
    observe_every: int | None
    gamma0: float | None
    eta0: float | None
    a: float | None
    b: float | None
    r: float | None
    seed: int | None
    block_weights: ArrayLike | None


class Options(_Options, total=False):
    """The keyword arguments of solve, Solver and price_of_stability. None means the default.

    method          "auto" (the default), "arb-irg", "a-irg" or "sr".
    tolerance       The relative accuracy of "solved": 1e-6 by default. 0 never stops early.
    max_iterations  For each call. The default depends on the method.
    time_limit      Seconds for each call.
    select          "least-norm" picks of all the answers that of least ‖x‖. A result's objective
                    and priorities are still the problem's own, and it has no lower bound.
                    Not for price_of_stability.
    verbose         Prints an iteration log, with a line wherever an observer would be called.
    observer        Is shown the result so far. Of its solver's methods it may call only cancel.
    observe_every   Iterations between those calls. By default they are even on a logarithmic axis.

    Outside "auto" the step is gamma0/(k+1)^a, the regularization is eta0/(k+1)^b, and the average
    weighs iterates by the step to the power r. In "arb-irg", seed fixes the sequence of blocks,
    and block_weights are proportional to their probabilities.
    """


hide_inherited(Options, _Options)


def limits(max_iterations: int | None, time_limit: float | None) -> tuple[int, float]:
    """Returns the limits as the library takes them, with zero for the default."""
    iterations = 0 if max_iterations is None else count("max_iterations", max_iterations)
    if max_iterations is not None and iterations == 0:
        raise ValueError("max_iterations: must be positive; None means the default")
    seconds = math.inf if time_limit is None else scalar("time_limit", time_limit)
    if not seconds > 0:
        raise ValueError(f"time_limit: {seconds} is not positive; None means no limit")
    return iterations, 0.0 if seconds == math.inf else seconds


class Settings:
    """An equisel_options, with the memory that it points to."""

    def __init__(self, options: Options, problem: Problem, handle: Handle) -> None:
        known = Options.__annotations__
        for name in options.keys() - known.keys():
            raise TypeError(f"{name!r} is none of the options: {', '.join(known)}")
        given: dict[str, Any] = {k: value for k, value in options.items() if value is not None}
        raw = self.raw = COptions(ctypes.sizeof(COptions))
        method = given.get("method", "auto")
        if str(method).lower() not in METHODS:
            raise ValueError(f"method: {method!r} is none of {', '.join(METHODS)}")
        raw.method = METHODS.index(method.lower())
        if given.get("select", "least-norm") != "least-norm":
            raise ValueError(f"select: {given['select']!r} is not 'least-norm'")
        raw.least_norm = "select" in given
        if "tolerance" in given:
            tolerance = scalar("tolerance", given["tolerance"])
            if not 0 <= tolerance < 1:
                raise ValueError(f"tolerance: {tolerance} is not between 0 and 1")
            raw.tolerance = tolerance or NEVER_STOP
        raw.max_iterations, raw.time_limit = limits(
            given.get("max_iterations"), given.get("time_limit")
        )
        for name in given.keys() & {"gamma0", "eta0", "a", "b", "r"}:
            value = scalar(name, given[name])
            if value == 0 and name != "r":
                raise ValueError(f"{name}: must be positive; None means the default")
            setattr(raw, name, value)
        raw.seed = count("seed", given.get("seed", 0), bits=64)
        raw.observe_every = count("observe_every", given.get("observe_every", 0))
        if "block_weights" in given:
            self._weights: Array = vector("block_weights", given["block_weights"])
            if is_number(self._weights):
                self._weights = np.full(len(problem.blocks), self._weights[0])
            raw.block_weights, raw.block_weight_count = (
                self._weights.ctypes.data,
                self._weights.size,
            )
        require_callable("observer", given.get("observer"), optional=True)
        observers = [given["observer"]] if "observer" in given else []
        self.log = None
        if given.get("verbose"):
            self.log = Log(problem, handle.shape()[0], method, given.get("tolerance", 1e-6))
            observers.append(self.log.line)
        if observers:
            observer = handle.callbacks.wrap(ObserverFn, _observing(observers))
            raw.observer = ctypes.cast(observer, ctypes.c_void_p)


def _observing(observers: list[Callable[[Result], object]]) -> Callable[..., None]:
    def body(raw: Any, x: int, size: int) -> None:
        result = to_result(raw.contents, view(x, size).copy())
        for observer in observers:
            observer(result)

    return body

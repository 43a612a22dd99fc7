"""The iteration log of verbose=True."""

import math
import time

from ._library import text
from ._problem import Problem
from ._result import Result

_COLUMNS = "{:>8} {:>15} {:>15} {:>10} {:>10} {:>10}  {}"


def _digits(value: float, count: int) -> str:
    return f"{value:.{count}e}" if math.isfinite(value) else "-"


class Log:
    """Prints a heading, a line for each observation, and how each call ended."""

    def __init__(self, problem: Problem, variables: int, method: str, tolerance: float) -> None:
        rows = sum(len(getattr(part, "lower", ())) for part in (problem.shared, problem.mapping))
        self._heading = (
            f"equisel {text('version')} (kernels: {text('kernels')})\n"
            f"variables {variables}, blocks {len(problem.blocks)}, rows {rows}, "
            f"priorities {len(problem.priorities)}\nmethod {method}, tolerance {tolerance:g}\n"
        )
        self._began, self._last = 0.0, -1

    def __call__(self, result: Result | None) -> None:
        """Is called with None before each call that solves, and with its result after."""
        if result is None:
            print(self._heading)
            names = "iter", "objective", "lower bound", "residual", "violation", "seconds", "engine"
            print(_COLUMNS.format(*names))
            self._began, self._last = time.perf_counter(), -1
            return
        if result.iterations != self._last:
            self.line(result)
        print("-" * 94)
        outcome = result.reason or ("certified" if result.certified else "not certified")
        print(f"{result.status}: {outcome}", flush=True)

    def line(self, result: Result) -> None:
        self._last, seconds = result.iterations, time.perf_counter() - self._began
        values = (_digits(value, 7) for value in (result.objective, result.lower_bound))
        others = (_digits(value, 2) for value in (result.residual, result.violation, seconds))
        print(_COLUMNS.format(result.iterations, *values, *others, result.engine), flush=True)

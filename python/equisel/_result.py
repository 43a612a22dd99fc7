"""What a solve returns."""

from __future__ import annotations

import enum
import warnings
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array
from ._families import Program
from ._help import hide_inherited
from ._library import CResult, text
from ._mappings import Constraints
from ._problem import Problem, priced_rows


class Status(enum.StrEnum):
    """Why a solve stopped. Each is equal to its string, and only "solved" claims an answer."""

    UNSOLVED = "unsolved"
    SOLVED = "solved"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    CANCELLED = "cancelled"
    NO_EQUILIBRIUM = "no_equilibrium"
    UNBOUNDED = "unbounded"
    NOT_MONOTONE = "not_monotone"
    NO_PROGRESS = "no_progress"
    FAILED = "failed"
    INFEASIBLE = "infeasible"  # the shared rows conflict, or see Problem.rows_must_hold

    def __repr__(self) -> str:
        return repr(self.value)


hide_inherited(Status)

_ENGINES = ("none", "active_set", "pivoting", "interior_point", "first_order", "projected_gradient")


@dataclass(frozen=True, eq=False, repr=False)
class Result(_native.ResultBase):
    """Where a solve stands. It owns its data.

    status, reason  How it ended and, unless "solved", why and what to try.
    x               Finite and in X, whatever the status.
    objective       f(x). priorities has the value of each of those.
    lower_bound     A proven bound on the best equilibrium's value, or -inf.
    certified       The status, and any conflict, were proved on the problem's own data.
    residual        ‖x − Π(x − F(x) − Aᵀλ)‖∞, with shared rows A: zero at equilibria.
    violation       The most by which x misses a row or an inequality.
    conflict        No point meets all the mapping's rows. If "solved", x is the best of those
                    that come nearest.
    multipliers     The price λ of each shared row or, without those, of each row and then each
                    inequality of the mapping: positive only at an upper bound, negative only at a
                    lower. With G the first mapping or gradient after the rows, −(G(x) + Aᵀλ) is
                    normal to X. They are estimates unless "solved". row_names names the rows.
    farkas_ray      Empty unless those rows conflict. It then weighs them, with the same signs,
                    into one inequality that no point of X meets.
    iterations      Counted across resume and step. engine is the one that was last at work.
    """

    status: Status
    x: Array
    objective: float
    lower_bound: float
    residual: float
    violation: float
    conflict: bool
    iterations: int
    certified: bool = False
    multipliers: Array = field(default_factory=lambda: np.empty(0))
    priorities: Array = field(default_factory=lambda: np.empty(0))
    farkas_ray: Array = field(default_factory=lambda: np.empty(0))
    row_names: tuple[str, ...] = ()
    engine: str = "none"
    reason: str = ""

    def __repr__(self) -> str:
        x = np.array2string(np.asarray(self.x), precision=6, separator=", ", threshold=6)
        notes = [name for name in ("certified", "conflict") if getattr(self, name)]
        head = ", ".join([self.status, *notes, f"objective={self.objective:.7g}"])
        tail = f"\n {self.reason}" if self.reason else ""
        return f"<Result {head}, iterations={self.iterations}, engine={self.engine}\n x={x}{tail}>"

    @property
    def conflicting_rows(self) -> tuple[int, ...]:
        """The rows that have a weight in the Farkas ray."""
        return tuple(map(int, np.flatnonzero(self.farkas_ray)))

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        return {member.name: getattr(self, member.name) for member in fields(self)}

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(vars(self).values())

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Reads the pickle of an older version."""
        Result.__init__(self, **state)


# The fields live in the compiled base, under other names lest dataclass take them for defaults.
for _field in fields(Result):
    setattr(Result, _field.name, getattr(_native.ResultBase, f"_{_field.name}"))


def _warn_of_derivative() -> None:
    warnings.warn(text("last_error"), RuntimeWarning, stacklevel=2)


_native.define_results(Result, tuple(Status), _ENGINES, _warn_of_derivative)


def empty_result(problem: Problem) -> CResult:
    """Returns an equisel_result with room for all that a solve of the problem gives."""
    rows = priced_rows(problem)
    count = 0 if rows is None else rows.lower.size
    if isinstance(rows, Program):
        count += len(rows.inequalities)
    return CResult(count, len(problem.priorities))


def terms_of(problem: Problem | None) -> tuple[bool, tuple[str, ...]]:
    """Returns whether a conflict makes a result infeasible, and the names of its priced rows."""
    if problem is None:
        return False, ()
    # With both, the names are the mapping's and the multipliers are not.
    both = problem.shared is not None and isinstance(problem.mapping, Constraints)
    return problem.rows_must_hold, () if both else problem.row_names


def to_result(raw: CResult, x: Array, problem: Problem | None = None) -> Result:
    """Translates a result, into the terms of the problem if one is given."""
    return _native.translate(raw, x, *terms_of(problem))

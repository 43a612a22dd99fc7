"""What a solve returns."""

import enum
import warnings
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from . import _native
from ._arrays import Array
from ._families import Program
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


_ENGINES = ("none", "active_set", "pivoting", "interior_point", "first_order")


@dataclass(frozen=True, eq=False)
class Result(_native.ResultBase):
    """Where a solve stands. It owns its data."""

    status: Status
    x: Array
    """Finite and in X, whatever the status."""
    objective: float
    lower_bound: float
    """A proven bound on the best equilibrium's value, or -inf."""
    residual: float
    """‖x − Π(x − F(x) − Aᵀλ)‖∞ with shared rows A and multipliers λ: zero at equilibria."""
    violation: float
    """The most by which x misses a shared row, or a row or an inequality of the mapping."""
    conflict: bool
    """No point meets all the rows of Constraints, whatever the status.

    With "solved", x is the best of the points that come nearest.
    """
    iterations: int
    """Counted from the start of the solve, across resume and step."""
    certified: bool = False
    """The status, and any conflict, were proved on the problem's own data. A limit never is."""
    multipliers: Array = field(default_factory=lambda: np.empty(0))
    """The price λ of each shared row or, without those, of each row of Constraints.

    A Program has those of its rows and then of its inequalities, with ∇h for a row of A.
    With G the mapping or gradient of the first link after the rows, −(G(x) + Aᵀλ) is normal
    to X: λ is positive only at an upper bound, and negative only at a lower. They are
    estimates unless the status is "solved".
    """
    priorities: Array = field(default_factory=lambda: np.empty(0))
    """The value of each of the problem's priorities at x."""
    farkas_ray: Array = field(default_factory=lambda: np.empty(0))
    """Empty unless those same rows conflict. It then weighs them, with the signs of
    multipliers, into one inequality that no point of X meets."""
    row_names: tuple[str, ...] = ()
    """The names of those rows, if the problem has them."""
    engine: str = "none"
    """The part of "auto" that was last at work: "active_set", "pivoting", "interior_point" or,
    as where the factors do not fit, "first_order"."""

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

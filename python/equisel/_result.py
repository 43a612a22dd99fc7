"""What a solve returns."""

import enum
from dataclasses import dataclass

from ._arrays import Array
from ._library import CResult
from ._problem import Problem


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
    INFEASIBLE = "infeasible"  # not the library's: see Problem.rows_must_hold

    def __repr__(self) -> str:
        return repr(self.value)


STATUSES = tuple(Status)  # by their codes


@dataclass(frozen=True, eq=False)
class Result:
    """Where a solve stands. It owns its data."""

    status: Status
    x: Array
    """Finite and in X, whatever the status."""
    objective: float
    lower_bound: float
    """A proven bound on the best equilibrium's value, or -inf."""
    residual: float
    """‖x − Π(x − F(x))‖∞, which is zero exactly at equilibria."""
    violation: float
    """The most by which x misses a row of Constraints."""
    conflict: bool
    """No point of X meets all those rows, whatever the status.

    With "solved", x is the best of the points that come nearest.
    """
    iterations: int
    """Counted from the start of the solve, across resume and step."""
    certified: bool = False
    """The status, and any conflict, were proved on the problem's own data. A limit never is."""


def to_result(raw: CResult, x: Array, problem: Problem | None = None) -> Result:
    """Translates a result, into the terms of the problem if one is given."""
    status = STATUSES[raw.status]
    if raw.conflict and problem is not None and problem.rows_must_hold:
        # This status rests on the conflict alone, however the search for x ended.
        status = Status.INFEASIBLE
    return Result(
        status,
        x,
        raw.objective,
        raw.lower_bound,
        raw.residual,
        raw.violation,
        bool(raw.conflict),
        raw.iterations,
        bool(raw.certified),
    )

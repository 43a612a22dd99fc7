"""What a solve returns."""

import enum
from dataclasses import dataclass

from ._arrays import Array
from ._library import CResult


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
    """No point of X meets all those rows: x is the best of those that come nearest."""
    iterations: int
    """Counted from the start of the solve, across resume and step."""


def to_result(raw: CResult, x: Array, rows_must_hold: bool = False) -> Result:
    return Result(
        Status.INFEASIBLE if raw.conflict and rows_must_hold else STATUSES[raw.status],
        x,
        raw.objective,
        raw.lower_bound,
        raw.residual,
        raw.violation,
        bool(raw.conflict),
        raw.iterations,
    )

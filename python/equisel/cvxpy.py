"""Equisel as a solver of CVXPY, for linear and quadratic programs:

problem.solve(solver=equisel.cvxpy.Equisel())
"""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

try:
    from cvxpy import settings
    from cvxpy.error import SolverError
    from cvxpy.reductions.solution import Solution, failure_solution
    from cvxpy.reductions.solvers import utilities
    from cvxpy.reductions.solvers.qp_solvers.qp_solver import QpSolver
except ImportError as error:
    raise ImportError('equisel.cvxpy needs pip install "equisel[cvxpy]"') from error

from ._arrays import Array
from ._objectives import Quadratic
from ._problem import Problem
from ._qp import pose
from ._result import Result, Status
from ._solver import Solver

__all__ = ["Equisel"]

# CVXPY's status without a certificate, and with one. Any other is an error.
_STATUSES = {
    Status.SOLVED: (settings.OPTIMAL, settings.OPTIMAL),
    Status.INFEASIBLE: (settings.INFEASIBLE_INACCURATE, settings.INFEASIBLE),
    Status.UNBOUNDED: (settings.UNBOUNDED_INACCURATE, settings.UNBOUNDED),
    Status.ITERATION_LIMIT: (settings.USER_LIMIT,) * 2,
    Status.TIME_LIMIT: (settings.USER_LIMIT,) * 2,
}
_DATA = ("P", "Q", "A", "B", "F", "G", "LOWER_BOUNDS", "UPPER_BOUNDS")


@dataclass(frozen=True)
class _Outcome:
    result: Result
    setup_seconds: float
    solve_seconds: float


class Equisel(QpSolver):  # type: ignore[misc]
    """Takes the keywords of equisel.Options, here or in problem.solve.

    With least_norm=True the answer is, of all optimal points, that of least norm in your own
    variables. A re-solve is warm unless warm_start=False. The equisel.Result is in
    problem.solver_stats.extra_stats.
    """

    BOUNDED_VARIABLES = True

    def __init__(self, **options: Any) -> None:
        super().__init__()
        self._options = options
        self._own_names: set[str] = set()

    # CVXPY keeps its compiled problem and the warm start only for an equal solver.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Equisel) and _same(self._options, other._options)

    def __hash__(self) -> int:
        return hash(Equisel)

    def name(self) -> str:
        return "EQUISEL"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: object) -> str:
        return "@misc{equisel, title = {Equisel: a solver that picks the best equilibrium}}"

    def can_solve(self, problem_form: Any) -> bool:
        # Only here does a solver see the problem before CVXPY adds variables of its own.
        if (problem := getattr(problem_form, "_problem", None)) is not None:
            self._own_names.update(variable.name() for variable in problem.variables())
        return bool(super().can_solve(problem_form))

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: dict[str, Any] | None = None,
    ) -> _Outcome:
        began = time.perf_counter()
        options = {"verbose": verbose, **self._options, **solver_opts}
        options.pop("use_quad_obj", None)  # CVXPY's own
        if options.pop("least_norm", False):
            options["select"] = "least-norm"
        cache = {} if solver_cache is None else solver_cache
        last, last_options = cache.pop(self.name(), (None, None))
        try:
            problem = pose(*(data[getattr(settings, key)] for key in _DATA))
            selects = options.get("select") == "least-norm"
            if selects:
                norm = Quadratic(diagonal=self._own_entries(data[settings.PARAM_PROB]))
                problem = replace(problem, priorities=problem.objective, objective=norm)  # type: ignore[arg-type]
            warm = warm_start and last is not None and _same(options, last_options)
            own: Any = options | {"select": None} if selects else options
            solver = last if warm and _update(last, problem) else Solver(problem, **own)
        except ValueError as error:
            raise SolverError(f"Equisel: {error}") from error
        ready = time.perf_counter()
        result = solver.solve()
        cache[self.name()] = solver, options
        if result.status not in _STATUSES:
            raise SolverError(f"Equisel ended as {result.status}: {result.reason}")
        return _Outcome(result, ready - began, time.perf_counter() - ready)

    def _own_entries(self, program: Any) -> Array:
        """Returns 1 for each entry of x that belongs to one of the user's variables, else 0."""
        own = np.zeros(program.x.size)
        for variable in program.variables:
            if variable.name() in self._own_names:
                own[program.var_id_to_col[variable.id] :][: variable.size] = 1
        if not own.any():
            raise ValueError(
                "least_norm: none of the problem's variables is real and kept as it is"
            )
        return own

    def invert(self, outcome: _Outcome, inverse_data: Any) -> Any:
        result = outcome.result
        status = _STATUSES[result.status][result.certified]
        statistics = {
            settings.SETUP_TIME: outcome.setup_seconds,
            settings.SOLVE_TIME: outcome.solve_seconds,
            settings.NUM_ITERS: result.iterations,
            settings.EXTRA_STATS: result,
        }
        rows = [*inverse_data[self.EQ_CONSTR], *inverse_data[self.NEQ_CONSTR]]
        if status not in settings.SOLUTION_PRESENT:
            ray = _duals(result.farkas_ray, rows) if result.farkas_ray.size else None
            return failure_solution(status, statistics, ray)
        value = (*result.priorities, result.objective)[0] + inverse_data[settings.OFFSET]
        primal = {inverse_data[self.VAR_ID]: result.x}
        return Solution(status, value, primal, _duals(result.multipliers, rows), statistics)


def _duals(multipliers: Array, rows: list[Any]) -> Any:
    return utilities.get_dual_values(multipliers, utilities.extract_dual_value, rows)


def _same(a: dict[str, Any], b: dict[str, Any]) -> bool:
    return a.keys() == b.keys() and all(np.array_equal(a[key], b[key]) for key in a)


def _update(solver: Solver, new: Problem) -> bool:
    """Gives a solver the data that have changed, and reports whether they fit its patterns."""
    old = solver.problem
    try:
        solver.update_block(0, **_changes(old.blocks[0], new.blocks[0]))
        if new.shared is not None:
            solver.update_shared(**_changes(old.shared, new.shared))
        if new.priorities:
            solver.update_priority(0, **_changes(old.priorities[0], new.priorities[0]))
        else:
            solver.update_objective(**_changes(old.objective, new.objective))
    except ValueError:
        return False
    return True


def _changes(old: object, new: object) -> dict[str, Any]:
    """Leaves out a matrix that is the same, whose factors can then be kept."""

    def same(a: Any, b: Any) -> bool:
        if hasattr(a, "row") and hasattr(b, "row"):
            return _same(vars(a), vars(b))
        return bool(np.array_equal(a, b))

    changes = {key: value for key, value in vars(new).items() if not same(getattr(old, key), value)}
    if any(value is None for value in changes.values()):
        raise ValueError("a diagonal has become a matrix, or the other way")
    return changes

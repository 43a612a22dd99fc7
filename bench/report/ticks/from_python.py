"""Runners that call the solvers' Python packages. Reading x is timed too."""

from collections.abc import Callable
from time import perf_counter_ns as now
from typing import Any

import daqp
import numpy as np
import osqp
from scipy import sparse

import equisel

from ..cases import Array
from .routes import Route
from .sequence import Sequence
from .timing import Record, Runner

OSQP_TOLERANCE = 1e-6


def _clock_cost() -> int:
    """The least that a pair of readings costs, which is no part of what they time."""
    return min(-now() + now() for _ in range(100))


def _note(record: Record, rows: list[tuple[int, int, int, int, Any]]) -> None:
    """Takes for each tick three readings of the clock, the iterations, and x or None."""
    cost = _clock_cost()
    for k, (began, ready, ended, iterations, x) in enumerate(rows):
        record.preparing[k] = max(ready - began - cost, 0)
        record.solving[k], record.iterations[k] = ended - ready - cost, iterations
        if x is not None:
            record.x[k] = x


def _solver(s: Sequence) -> equisel.Solver:
    parts = s.parts(0)
    levels = [equisel.Violation(**p) for name, p in parts.items() if name.startswith("priority")]
    problem = equisel.Problem(
        equisel.Box(**parts["box"]) if "box" in parts else equisel.Free(s.size),
        equisel.Constraints(**parts["mapping"]) if "mapping" in parts else None,
        equisel.Quadratic(**parts["objective"]),
        shared=equisel.Rows(**parts["shared"]) if "shared" in parts else None,
        priorities=levels,
    )
    return equisel.Solver(problem)


def _update_allocation(solver: equisel.Solver, lower: Array, upper: Array) -> None:
    solver.update_mapping(lower=lower, upper=upper)


def _update_springs(solver: equisel.Solver, lower: Array, upper: Array) -> None:
    solver.update_shared(lower=lower, upper=upper)


def _update_mpc(solver: equisel.Solver, upper: Array, linear: Array) -> None:
    solver.update_shared(upper=upper)
    solver.update_objective(linear=linear)


def _update_arm(solver: equisel.Solver, *arrays: Array) -> None:
    slowest, fastest, wall, gap, reach, velocity, _, axes, turn, _, pull = arrays
    solver.update_block(0, lower=slowest, upper=fastest)
    solver.update_shared(matrix=wall, upper=gap)
    solver.update_priority(0, matrix=reach, lower=velocity, upper=velocity)
    solver.update_priority(1, matrix=axes, lower=turn, upper=turn)
    solver.update_objective(linear=pull)


# By the parts that change. They are written out as a user would: a loop over the parts costs more.
_UPDATES: dict[tuple[str, ...], Callable[..., None]] = {
    ("mapping",): _update_allocation,
    ("shared",): _update_springs,
    ("shared", "objective"): _update_mpc,
    ("box", "shared", "priority 0", "priority 1", "objective"): _update_arm,
}


def equisel_from_python(s: Sequence) -> Runner:
    update = _UPDATES[tuple(s.changing)]
    series = [values for part in s.changing.values() for values in part.values()]

    def replay(record: Record) -> None:
        with _solver(s) as solver:
            rows = []
            for tick in range(s.ticks):
                arguments = solver, *(values[tick] for values in series)
                began = now()
                update(*arguments)
                ready = now()
                result = solver.solve()
                x = result.x
                ended = now()
                solved = result.status == "solved"
                rows.append((began, ready, ended, result.iterations, x if solved else None))
        _note(record, rows)

    return Runner("defaults", replay, warm=True)


def daqp_model(route: Route) -> Runner:
    """Passes Model.update only what has changed."""

    def replay(record: Record) -> None:
        model, first, rows = daqp.Model(), route.at(0), []
        model.settings = {"primal_tol": route.tolerance, "rho_soft": route.softness}
        first.setdefault("f", np.zeros(first["A"].shape[1]))
        if model.setup(**first, sense=route.sense, break_points=route.break_points)[0] < 0:
            return
        if route.row_weights is not None:
            model.soft_weights(route.row_weights, route.row_weights)
        for tick in range(len(record.x)):
            fields = {name: route.arrays[name][tick] for name in route.changing}
            if "A" in fields:  # a solve leaves the levels marked hard
                fields["sense"] = route.sense
            began = now()
            model.update(**fields)
            ready = now()
            x, _, flag, info = model.solve()
            rows.append((began, ready, now(), info["iterations"], x if flag > 0 else None))
        _note(record, rows)

    return Runner(f"Model, {route}", replay, warm=True)


def daqp_afresh(route: Route) -> Runner:
    """Calls daqp.solve, which may be the faster when the matrices change."""

    def replay(record: Record) -> None:
        rows, sense, levels = [], route.sense, route.break_points
        for tick in range(len(record.x)):
            h, f, a, upper, lower = map(route.at(tick).get, ("H", "f", "A", "bupper", "blower"))
            began = now()
            x, _, flag, info = daqp.solve(
                h, f, a, upper, lower, sense, levels, primal_tol=route.tolerance
            )
            rows.append((began, began, now(), info["iterations"], x if flag > 0 else None))
        _note(record, rows)

    return Runner(f"daqp.solve, {route}", replay, warm=True)


def osqp_warm(s: Sequence, check_every: int) -> Runner:
    """For a box, a diagonal cost, and shared rows whose bounds change."""
    box, cost, shared = s.fixed["box"], s.fixed["objective"], s.changing["shared"]
    bounded = np.isfinite(box["lower"]) | np.isfinite(box["upper"])
    matrix = sparse.vstack([s.fixed["shared"]["matrix"], sparse.eye(s.size, format="csr")[bounded]])
    matrices = sparse.diags(cost["diagonal"], format="csc"), sparse.csc_matrix(matrix)
    lowers, uppers = ([np.r_[v, box[k][bounded]] for v in shared[k]] for k in ("lower", "upper"))

    def replay(record: Record) -> None:
        solver, rows = osqp.OSQP(algebra="builtin"), []
        data = matrices[0], cost["linear"], matrices[1], lowers[0], uppers[0]
        accuracy = {"eps_abs": OSQP_TOLERANCE, "eps_rel": OSQP_TOLERANCE, "max_iter": 1_000_000}
        solver.setup(*data, **accuracy, check_termination=check_every, verbose=False)
        for lower, upper in zip(lowers, uppers, strict=True):
            began = now()
            solver.update(l=lower, u=upper)
            ready = now()
            result = solver.solve(raise_error=False)
            ended, solved = now(), result.info.status == "solved"
            rows.append(
                (began, ready, ended, result.info.iter, result.x.copy() if solved else None)
            )
        _note(record, rows)

    return Runner(
        f"tol {OSQP_TOLERANCE:g}, checked every {check_every} iterations", replay, warm=True
    )

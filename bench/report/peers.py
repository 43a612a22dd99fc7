"""The peers, each behind one interface and timed by its own clock."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import clarabel
import daqp
import highspy
import numpy as np
import osqp
import piqp
from scipy import sparse

from .cases import Array
from .program import Program

# Beyond this many variables, a dense solver's set-up alone outlasts the search.
LARGEST_DENSE = 1500


class Run(NamedTuple):
    """A point, with the seconds spent setting up and solving, or the claim that there is none."""

    z: Array
    setup: float
    solve: float
    infeasible: bool = False


@dataclass
class Peer(ABC):
    """One solver object. Its second and later programs differ in their vectors only."""

    package: ClassVar[str]
    # From loose to tight: the search stops at the first that gives a right answer.
    tolerances: ClassVar[tuple[float, ...]] = (1e-6, 1e-8, 1e-10, 1e-12)
    variants: ClassVar[tuple[str, ...]] = ("",)

    variant: str
    tolerance: float
    time_limit: float
    solver: Any = None
    # For PIQP, which has no time limit. A small problem is done in half as many or never.
    iterations: int = 60

    def accepts(self, program: Program) -> bool:
        return not (program.cones or program.variational or program.soft_rows)

    @abstractmethod
    def prepare(self, program: Program) -> Any:
        """Returns the program in the peer's own terms, so that timed runs follow closely."""

    @abstractmethod
    def cold(self, data: Any) -> Run:
        """Sets up and solves."""

    @abstractmethod
    def warm(self, data: Any) -> Run:
        """Updates the vectors and solves, keeping all that the peer can keep."""


class DAQP(Peer):
    package = "daqp"
    tolerances = (1e-6, 1e-9, 1e-12)
    INFINITY, EQUALITY, SOFT = 1e30, 5, 8

    def accepts(self, program: Program) -> bool:
        return not program.cones and program.size <= LARGEST_DENSE

    def prepare(self, program: Program) -> Any:
        p = program
        # Simple bounds cover the leading variables.
        bounded = np.flatnonzero(np.isfinite(p.lower) | np.isfinite(p.upper)).max(initial=-1) + 1
        low, high = np.r_[p.lower[:bounded], p.low], np.r_[p.upper[:bounded], p.high]
        sense = np.where(low == high, self.EQUALITY, 0).astype(np.intc)
        hard, levels = len(low) - p.soft_rows, []
        settings = {"primal_tol": self.tolerance, "time_limit": self.time_limit}
        if p.softness:
            sense[hard:] |= self.SOFT
            settings["rho_soft"] = p.softness
        elif p.soft_rows:
            sense[hard:], levels = 0, [hard, len(low)]
        low, high = np.maximum(low, -self.INFINITY), np.minimum(high, self.INFINITY)
        hessian = np.ascontiguousarray(p.hessian) if p.hessian.any() else None
        arrays = (hessian, p.linear, p.rows, high, low, sense, np.array(levels, dtype=np.intc))
        return arrays, p.variational, settings

    def cold(self, data: Any) -> Run:
        arrays, variational, settings = data
        return self._run(*daqp.solve(*arrays, is_avi=variational, **settings))

    def warm(self, data: Any) -> Run:
        arrays, variational, settings = data
        if self.solver is None:
            model = daqp.Model()
            model.settings = settings
            if model.setup(*arrays, is_avi=variational)[0] < 0:
                return Run(np.full(len(arrays[1]), np.nan), 0, 0)
            self.solver = model
        else:  # DAQP's clock does not cover its update
            self.solver.update(f=arrays[1], bupper=arrays[3], blower=arrays[4])
        return self._run(*self.solver.solve())

    @staticmethod
    def _run(z: Array, _cost: float, flag: int, info: dict[str, float]) -> Run:
        if flag <= 0:  # z was never written, and may hold an earlier answer
            z[:] = np.nan
        return Run(z, info["setup_time"], info["solve_time"])


class OSQP(Peer):
    package = "osqp"
    tolerances = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-10)
    variants = ("polished", "unpolished")

    def prepare(self, program: Program) -> Any:
        rows, low, high = program.bounds_as_rows
        return program.sparse_hessian, program.linear, rows.tocsc(), low, high

    def cold(self, data: Any) -> Run:
        self.solver = osqp.OSQP(algebra="builtin")
        self.solver.setup(
            *data,
            eps_abs=self.tolerance,
            eps_rel=self.tolerance,
            polishing=self.variant == "polished",
            max_iter=1_000_000,
            time_limit=self.time_limit,
            verbose=False,
        )
        result = self.solver.solve(raise_error=False)
        info = result.info
        return Run(result.x, info.setup_time, info.solve_time + info.polish_time)

    def warm(self, data: Any) -> Run:
        if self.solver is None:
            return self.cold(data)
        self.solver.update(q=data[1], l=data[3], u=data[4])
        result = self.solver.solve(raise_error=False)
        return Run(result.x, 0, result.info.run_time)


class PIQP(Peer):
    package = "piqp"
    variants = ("sparse", "dense")

    def accepts(self, program: Program) -> bool:
        return super().accepts(program) and (
            self.variant == "sparse" or program.size <= LARGEST_DENSE
        )

    def prepare(self, program: Program) -> Any:
        p, equal = program, program.low == program.high
        pack = np.asfortranarray if self.variant == "dense" else sparse.csc_matrix
        matrices = {"P": pack(p.hessian), "A": pack(p.rows[equal]), "G": pack(p.rows[~equal])}
        vectors = {"c": p.linear, "b": p.low[equal], "h_l": p.low[~equal], "h_u": p.high[~equal]}
        return matrices, vectors | {"x_l": p.lower, "x_u": p.upper}

    def cold(self, data: Any) -> Run:
        self.solver = piqp.DenseSolver() if self.variant == "dense" else piqp.SparseSolver()
        settings = self.solver.settings
        settings.compute_timings = True
        settings.eps_abs = settings.eps_duality_gap_abs = self.tolerance
        settings.eps_rel = settings.eps_duality_gap_rel = self.tolerance / 1000
        settings.max_iter = self.iterations
        self.solver.setup(**data[0], **data[1])
        infeasible = self.solver.solve() == piqp.PIQP_PRIMAL_INFEASIBLE
        result = self.solver.result
        return Run(result.x.copy(), result.info.setup_time, result.info.solve_time, infeasible)

    def warm(self, data: Any) -> Run:
        if self.solver is None:
            return self.cold(data)
        self.solver.update(**data[1])
        self.solver.solve()
        result = self.solver.result
        return Run(result.x.copy(), 0, result.info.update_time + result.info.solve_time)


class Clarabel(Peer):
    package = "clarabel"
    tolerances = (1e-6, 1e-8, 1e-10, 1e-12, 1e-15)

    def accepts(self, program: Program) -> bool:
        return not (program.variational or program.soft_rows)

    def prepare(self, program: Program) -> Any:
        rows, low, high = program.bounds_as_rows
        equal = low == high
        above, below = np.isfinite(low) & ~equal, np.isfinite(high) & ~equal
        conic = [sparse.csr_matrix(-g) for g, _ in program.cones]
        a = sparse.vstack([rows[equal], rows[below], -rows[above], *conic], format="csc")
        b = np.concatenate([low[equal], high[below], -low[above], *(h for _, h in program.cones)])
        cones = [
            clarabel.ZeroConeT(equal.sum()),
            clarabel.NonnegativeConeT(below.sum() + above.sum()),
            *(clarabel.SecondOrderConeT(len(h)) for _, h in program.cones),
        ]
        return program.sparse_hessian, program.linear, a, b, cones

    def cold(self, data: Any) -> Run:
        settings = clarabel.DefaultSettings()
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = self.tolerance
        settings.time_limit, settings.max_threads = self.time_limit, 1
        settings.verbose = settings.presolve_enable = False  # presolve forbids updates
        self.solver = clarabel.DefaultSolver(*data, settings)
        solution = self.solver.solve()
        infeasible = str(solution.status).endswith("PrimalInfeasible")
        return Run(
            np.array(solution.x), 0, solution.solve_time, infeasible
        )  # one clock covers both

    def warm(self, data: Any) -> Run:
        if self.solver is None:
            return self.cold(data)
        self.solver.update(q=data[1], b=data[3])
        solution = self.solver.solve()
        return Run(np.array(solution.x), 0, solution.solve_time)


class HiGHS(Peer):
    package = "highspy"
    tolerances = (1e-7, 1e-10)

    def prepare(self, program: Program) -> Any:
        p, model = program, highspy.HighsModel()
        lp, rows = model.lp_, sparse.csc_matrix(p.rows)
        lp.num_row_, lp.num_col_ = p.rows.shape
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = p.linear, p.lower, p.upper
        lp.row_lower_, lp.row_upper_ = p.low, p.high
        a = lp.a_matrix_
        a.start_, a.index_, a.value_ = rows.indptr, rows.indices, rows.data
        if p.sparse_hessian.nnz:
            h, lower = model.hessian_, p.sparse_hessian.T.tocsc()
            h.dim_, h.start_, h.index_, h.value_ = p.size, lower.indptr, lower.indices, lower.data
        return model, program

    def cold(self, data: Any) -> Run:
        self.solver = highspy.Highs()
        for option, value in {
            "output_flag": False,
            "threads": 1,
            "solver": self.variant or "choose",
            "primal_feasibility_tolerance": self.tolerance,
            "dual_feasibility_tolerance": self.tolerance,
            "qp_regularization_value": self.tolerance,
            "qp_allow_hot_start": True,
        }.items():
            self.solver.setOptionValue(option, value)
        self.solver.passModel(data[0])
        return self._run(data[1])

    def warm(self, data: Any) -> Run:
        if self.solver is None:
            return self.cold(data)
        p = data[1]
        solution, basis = self.solver.getSolution(), self.solver.getBasis()
        self.solver.changeColsCost(p.size, np.arange(p.size), p.linear)
        for row, bounds in enumerate(zip(p.low, p.high, strict=True)):
            self.solver.changeRowBounds(row, *bounds)
        self.solver.setSolution(solution)
        self.solver.setBasis(basis)
        return self._run(p)

    def _run(self, program: Program) -> Run:
        began = self.solver.getRunTime()  # the clock adds up over runs, and leaves out passModel
        self.solver.setOptionValue("time_limit", began + self.time_limit)
        self.solver.run()
        seconds = self.solver.getRunTime() - began
        z = np.array(self.solver.getSolution().col_value)
        z = z if len(z) == program.size else np.full(program.size, np.nan)
        return Run(
            z, 0, seconds, self.solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        )


PEERS: tuple[type[Peer], ...] = (DAQP, PIQP, OSQP, Clarabel, HiGHS)

"""The ways to state "the best equilibrium" to a solver of quadratic programs.

A formulation takes a function that solves one program and returns a point that
begins with x. Building the programs is not timed, nor is any work between stages.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from .cases import Array, Case, largest
from .program import Program

Solve = Callable[[Program], Array]
Formulation = Callable[[Solve], Array]
Formulations = dict[str, Formulation]

# The weight η of f against the equilibrium, both scaled to entries of size one.
# Large ones can be exact where the cost of leaving the equilibria has a kink.
WEIGHTS = (1e-6, 1e-3, 1e-8, 1e-10, 1e-7, 1e-1, 1e-5, 1e-9)
# Room left around the first stage's answer, which is itself inexact.
MARGINS = (0.0, 1e-9)
# Singular values below this share of the largest are rounding.
RANK_TOLERANCE = 1e-9


def formulations(case: Case) -> Formulations:
    """Returns all that apply: none if the mapping is nonlinear."""
    mapping = case.mapping
    if mapping["type"] == "constraints":
        return _for_rows(case)
    if mapping["type"] == "affine":
        return _for_affine(case, mapping["matrix"], mapping["offset"])
    return _for_market(case) if mapping["sigma"] == 1 else {}


def _domain(case: Case) -> Program:
    """Returns X, with no cost."""
    n = case.size
    lower = np.concatenate([block.lower for block in case.blocks])
    upper = np.concatenate([block.upper for block in case.blocks])
    none = np.zeros(0)
    program = Program(np.zeros((n, n)), np.zeros(n), lower, upper, np.zeros((0, n)), none, none)
    for block in case.blocks:
        select = np.eye(len(block.lower), n, block.span.start)
        if block.normal is not None:
            program = program.with_rows(block.normal[None] @ select, block.offset, block.offset)
        if block.center is not None:
            g = np.vstack([np.zeros(n), select])
            program = program.with_cone(g, np.r_[block.radius, -block.center])
    return program


def _with_objective(program: Program, case: Case) -> Program:
    """Adds f, scaled to entries of size one; a nonsmooth f goes in as its epigraph."""
    f, n = case.objective, case.size
    if f["type"] in ("l1", "max_affine"):
        if f["type"] == "l1":
            pieces, offset, cost = np.vstack([np.eye(n), -np.eye(n)]), 0.0, f["weights"]
            epigraph = np.vstack([np.eye(n), np.eye(n)])
        else:
            pieces, offset, cost = f["matrix"], f["offset"], np.ones(1)
            epigraph = np.ones((len(pieces), 1))
        rows = np.hstack([pieces, np.zeros((len(pieces), program.size - n)), -epigraph])
        linear = np.r_[program.linear, cost]
        return replace(program.with_variables(len(cost)), linear=linear).with_rows(
            rows, -np.inf, -offset
        )
    if f["type"] == "total_cost":  # in the variables of _for_market
        cost, alpha, beta = (case.mapping[key] for key in ("cost", "alpha", "beta"))
        hessian = np.diag(np.r_[np.zeros(n), 2 * beta])
        linear = np.r_[np.hstack([cost, 0 * cost]).ravel(), -alpha]
    else:
        hessian = f["matrix"] if "matrix" in f else np.diag(f.get("diagonal", np.zeros(n)))
        linear = f.get("linear", np.zeros(n))
    return program.with_cost(hessian, linear, 1 / (largest(hessian) or largest(linear)))


def _weighted(name: str, build: Callable[[float], Program]) -> Formulations:
    latest = lru_cache(maxsize=1)(build)  # several settings are tried on each

    def run(weight: float, solve: Solve) -> Array:
        return solve(latest(weight))

    return {f"{name} {weight:.0e}": partial(run, weight) for weight in WEIGHTS}


def _penalized(equilibrium: Program, case: Case, weight: float) -> Program:
    """Returns f + (the cost of the program that finds an equilibrium)/weight."""
    hessian, linear = equilibrium.hessian / weight, equilibrium.linear / weight
    return _with_objective(replace(equilibrium, hessian=hessian, linear=linear), case)


def _two_stages(run: Callable[[float, Solve], Array]) -> Formulations:
    return {f"two stages, margin {margin:g}": partial(run, margin) for margin in MARGINS}


def _for_rows(case: Case) -> Formulations:
    a, low, high = (case.mapping[key] for key in ("matrix", "lower", "upper"))
    m, n = a.shape
    domain = _domain(case)
    best = _with_objective(domain, case)
    hard = best.with_rows(a, low, high)
    violation = domain.with_cost(a.T @ a, -a.T @ low) if np.array_equal(low, high) else None
    slack = domain.with_variables(m).with_rows(np.hstack([a, -np.eye(m)]), low, high)
    slack = slack.with_cost(np.diag(np.r_[np.zeros(n), np.ones(m)]), np.zeros(n + m))

    def stages(margin: float, solve: Solve) -> Array:
        reached = a @ case.project(solve(violation or slack)[:n])
        excess = reached - np.clip(reached, low, high)
        return solve(best.with_rows(a, low + excess - margin, high + excess + margin))

    found: Formulations = {
        "hard rows": lambda solve: solve(hard),
        "hierarchy": lambda solve: solve(replace(hard, soft_rows=m)),
    }
    found |= _two_stages(stages)
    found |= _weighted("soft rows", lambda weight: replace(hard, soft_rows=m, softness=weight))
    if violation:
        found |= _weighted("weighted", partial(_penalized, violation, case))
    return found | _weighted("weighted slacks", partial(_penalized, slack, case))


def _for_market(case: Case) -> Formulations:
    """A Cournot game with linear prices has a potential, separable in x and the nodes' totals."""
    cost, alpha, beta = (case.mapping[key] for key in ("cost", "alpha", "beta"))
    firms, nodes = cost.shape
    sales = np.tile(np.eye(nodes, 2 * nodes, nodes), firms)
    program = _domain(case).with_variables(nodes)
    program = program.with_rows(np.hstack([sales, -np.eye(nodes)]), 0, 0).with_cost(
        np.diag(np.r_[beta @ sales, beta]),
        np.r_[np.hstack([cost, np.zeros((firms, nodes))]).ravel(), -alpha],
        1 / largest(alpha),
    )
    # The total cost is the same at every equilibrium, so it needs no weight.
    alone: Formulations = {"potential alone": lambda solve: solve(program)}
    return alone | _weighted("weighted", partial(_penalized, program, case))


def _gap(case: Case, m: Array, q: Array) -> tuple[Program, float]:
    """Returns the primal gap, max F(x)ᵀ(x − y) over y in X, as a program and a constant.

    By duality it is the least xᵀF − lᵀλ + uᵀμ − eᵀν with F = λ − μ + Eᵀν and
    λ, μ ≥ 0, where Ex = e are the hyperplanes. λ is eliminated. A ball adds
    radius·‖F‖ − centerᵀF.
    """
    domain, n = _domain(case), case.size
    capped = np.isfinite(domain.upper)
    floored = np.isfinite(domain.lower)
    balls = [block for block in case.blocks if block.center is not None]
    program = domain.with_variables(capped.sum(), lower=0)
    program = program.with_variables(len(domain.rows) + len(balls))
    # λ = multiplier·z + q
    multiplier = np.hstack([m, np.eye(n)[:, capped], -domain.rows.T, np.zeros((n, len(balls)))])
    anchor, polyhedral = np.where(floored, domain.lower, 0), np.ones(n, dtype=bool)
    for i, ball in enumerate(balls):
        anchor[ball.span], polyhedral[ball.span] = ball.center, False
        norm = np.eye(1, program.size, program.size - len(balls) + i)
        program = program.with_cone(
            np.vstack([norm, multiplier[ball.span]]), np.r_[0, q[ball.span]]
        )
    high = np.where(floored, np.inf, -q)
    program = program.with_rows(multiplier[polyhedral], -q[polyhedral], high[polyhedral])
    linear = np.r_[q, domain.upper[capped], -domain.low, [ball.radius for ball in balls]]
    hessian = np.pad(m + m.T, (0, program.size - n))
    return program.with_cost(hessian, linear - anchor @ multiplier), float(-anchor @ q)


def _for_affine(case: Case, m: Array, q: Array) -> Formulations:
    n, scale = case.size, largest(m)
    m, q = m / scale, q / scale
    domain = _domain(case)
    symmetric = np.array_equal(m, m.T)
    # A symmetric F is the gradient of a potential, which is cheaper to minimize than the gap.
    first, constant = (domain.with_cost(m, q), 0.0) if symmetric else _gap(case, m, q)
    costless = replace(first, hessian=0 * first.hessian, linear=0 * first.linear)

    @cache
    def curved_directions() -> Array:
        values, vectors = np.linalg.eigh(m + m.T)
        return np.asarray(vectors[:, values > RANK_TOLERANCE].T)

    def stages(margin: float, solve: Solve) -> Array:
        # A convex quadratic's minimizers share its gradient and its linear part.
        z, curved = solve(first), curved_directions()
        fixed, slope = curved @ z[:n], first.hessian @ z + first.linear
        second = costless.with_rows(curved, fixed - margin, fixed + margin)
        second = second.with_rows(slope[None], -np.inf, slope @ z + margin)
        return solve(_with_objective(second, case))

    def face(solve: Solve) -> Array:
        # Keep each bound or its multiplier at zero, whichever the first stage left smaller.
        x = solve(first)[:n]
        force = m @ x + q
        down, up = force > x - domain.lower, -force > domain.upper - x
        second = replace(
            domain,
            lower=np.where(up, domain.upper, domain.lower),
            upper=np.where(down, domain.lower, domain.upper),
        ).with_rows(m, np.where(up, -np.inf, -q), np.where(down, np.inf, -q))
        return solve(_with_objective(second, case))

    def inequality(weight: float) -> Program:
        best = _with_objective(domain, case)
        scaled = replace(best, hessian=weight * best.hessian, linear=weight * best.linear)
        return replace(scaled.with_cost(m, q), variational=True)

    found: Formulations = {}
    if largest(m + m.T) == 0:  # a skew M, as in a zero-sum game, makes the gap linear
        no_gap = _with_objective(costless.with_rows(first.linear[None], -np.inf, -constant), case)
        found["zero gap as a row"] = lambda solve: solve(no_gap)
    if not np.isfinite(np.r_[domain.lower, domain.upper]).any() and not domain.cones:
        equations = _with_objective(domain.with_rows(m, -q, -q), case)
        found["hard rows"] = lambda solve: solve(equations)
    if len(domain.rows) == 0 and not domain.cones:
        found["two stages, on the face"] = face
    name = "weighted" if symmetric else "weighted gap"
    found |= _weighted(name, partial(_penalized, first, case)) | _two_stages(stages)
    return found if symmetric else found | _weighted("variational inequality", inequality)

"""A sparse MPC in closed loop: six masses on springs, with three bounded inputs."""

import numpy as np
import piqp
from scipy import linalg, sparse

from ..cases import Array
from .sequence import Sequence, with_answers

MASSES, INPUTS, PERIOD = 6, 3, 0.5
STATES = 2 * MASSES
INPUT_LIMIT, STATE_LIMIT = 0.5, 1.0
SLACK_CURVATURE, SLACK_PRICE = 100.0, 10.0
DISTURBANCE = 0.1  # the largest kick to a velocity in one tick


def _dynamics() -> tuple[Array, Array]:
    """Returns A and B of one period. An input pulls two masses together."""
    rates = np.zeros((STATES + INPUTS, STATES + INPUTS))
    rates[:MASSES, MASSES:STATES] = np.eye(MASSES)
    rates[MASSES:STATES, :MASSES] = np.eye(MASSES, k=1) + np.eye(MASSES, k=-1) - 2 * np.eye(MASSES)
    for j, (left, right) in enumerate([(0, 1), (2, 4), (3, 5)]):
        rates[[MASSES + left, MASSES + right], STATES + j] = 1, -1
    step = linalg.expm(PERIOD * rates)
    return step[:STATES, :STATES], step[:STATES, STATES:]


def springs(horizon: int = 30, ticks: int = 40) -> Sequence:
    """A stage is an input, the state that follows, and a slack on each limit of that state.

    The loop is closed by PIQP at a tight tolerance, which gives the answers.
    """
    a, b = _dynamics()
    one, none, stages = np.eye(STATES), np.zeros_like(b), sparse.eye_array(horizon)

    def staged(inputs: float, states: float, slacks: float) -> Array:
        return np.tile(np.repeat([inputs, states, slacks], [INPUTS, STATES, STATES]), horizon)

    earlier = sparse.kron(sparse.eye_array(horizon, k=-1), np.hstack([none, a, 0 * one]))
    dynamics = sparse.csc_matrix(sparse.kron(stages, np.hstack([-b, one, 0 * one])) - earlier)
    limits = sparse.csc_matrix(
        sparse.kron(stages, np.block([[none, one, -one], [none, -one, -one]]))
    )
    for matrix in dynamics, limits:
        matrix.eliminate_zeros()
    box = {"lower": staged(-INPUT_LIMIT, -np.inf, 0), "upper": staged(INPUT_LIMIT, np.inf, np.inf)}
    cost = {"diagonal": staged(1.0, 1, SLACK_CURVATURE), "linear": staged(0, 0, SLACK_PRICE)}
    floor, ceiling = np.full(limits.shape[0], -np.inf), np.full(limits.shape[0], STATE_LIMIT)

    random = np.random.default_rng(0)
    state = np.r_[1.5 * np.cos(np.arange(MASSES)), np.zeros(MASSES)]  # beyond the limits
    starts, answers = np.zeros((ticks, dynamics.shape[0])), []
    for start in starts:
        start[:STATES] = a @ state
        solver = piqp.SparseSolver()
        solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-11
        solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-13
        hessian = sparse.csc_matrix(sparse.diags_array(cost["diagonal"]))
        solver.setup(
            hessian, cost["linear"], dynamics, start, limits, floor, ceiling, *box.values()
        )
        if solver.solve() != piqp.PIQP_SOLVED:
            raise RuntimeError("PIQP found no answer to a tick of the sparse MPC")
        answers.append(solver.result.x.copy())
        state = answers[-1][INPUTS : INPUTS + STATES].copy()
        state[MASSES:] += random.uniform(-DISTURBANCE, DISTURBANCE, MASSES)

    rows = {"matrix": sparse.coo_array(sparse.vstack([dynamics, limits]))}
    bounds = {
        "lower": np.hstack([starts, np.tile(floor, (ticks, 1))]),
        "upper": np.hstack([starts, np.tile(ceiling, (ticks, 1))]),
    }
    fixed = {"box": box, "shared": rows, "objective": cost}
    return with_answers("sparse-mpc", fixed, {"shared": bounds}, np.array(answers))

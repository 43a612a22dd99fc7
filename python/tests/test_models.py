"""Every set, mapping and objective reaches the library as what it says it is."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import equisel
from equisel import Problem, Quadratic, solve


def assert_solves(problem, x, **options):
    result = solve(problem, **options)
    assert result.status == "solved"
    assert_allclose(result.x, x, atol=1e-5 * max(1, np.abs(x).max()))
    return result


def test_result(segment):
    result = assert_solves(segment, [0.75, 0.25])
    assert result.objective == pytest.approx(0.375)
    assert 0.375 - 1e-4 <= result.lower_bound <= 0.375 + 1e-12
    assert result.residual < 1e-6
    assert f"{result.status}" == "solved"
    assert result.status is equisel.Status.SOLVED


@pytest.mark.parametrize(
    ("block", "nearest"),
    [
        (equisel.Free(2), [-1, 3]),
        (equisel.Nonnegative(2), [0, 3]),
        (equisel.Box([2, None], [2, 1]), [2, 1]),
        (equisel.Box(0, [2, 2]), [0, 2]),
        (equisel.Simplex(2, 6), [1, 5]),
        (equisel.Ball([2, -1], 2.5), [0.5, 1]),
        (equisel.Halfspace([0, 2], 2), [-1, 1]),
        (equisel.SecondOrderCone(2), [1, 1]),
        (equisel.BoxHyperplane(0, None, [1, -1], 1), [1.5, 0.5]),
        (equisel.CallbackSet(2, lambda z: z.clip(-0.5, 0.5)), [-0.5, 0.5]),
    ],
    ids=lambda value: type(value).__name__,
)
def test_sets(block, nearest):
    assert_solves(Problem(block, None, Quadratic(diagonal=[1, 1], linear=[1, -3])), nearest)


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        (Quadratic([[2, 1], [1, 4]]), [0.75, 0.25]),
        (Quadratic(linear=[2, 1]), [0, 1]),
        (equisel.L1([1, 2]), [1, 0]),
        (equisel.MaxAffine([[1, 0], [0, 1]], [0, 0.5]), [0.75, 0.25]),
        (equisel.Entropy([1, 4]), [0.2, 0.8]),
        (
            equisel.CallbackObjective(lambda x: x**4 @ [1, 8], lambda x: x**3 * [4, 32]),
            [2 / 3, 1 / 3],
        ),
    ],
    ids=lambda value: type(value).__name__,
)
def test_objectives_choose_on_the_segment(segment, objective, best):
    segment.objective = objective
    assert_solves(segment, best)


def test_cournot_duopoly():
    # Each firm sells (alpha − cost)/(3·beta) = 3 at the price 4.
    firm = equisel.BoxHyperplane(0, [100, None], [1, -1], 0)
    problem = Problem([firm, firm], equisel.Cournot([[1], [1]], 10, 1), equisel.TotalCost())
    assert assert_solves(problem, [3, 3, 3, 3]).objective == pytest.approx(-18)
    stability = equisel.price_of_stability(problem)
    assert stability.equilibrium.objective == pytest.approx(-18)
    assert stability.optimum.objective == pytest.approx(-20.25)  # the monopoly's profit


def test_price_of_stability(segment):
    segment.objective = Quadratic(diagonal=[1, 3], constant=1)
    assert equisel.price_of_stability(segment).ratio == pytest.approx(1.375)


def test_congestion_equalizes_the_costs():
    roads = equisel.Congestion(np.eye(2), lambda v: v**2 * [1, 4], lambda v: v * [2, 8])
    assert_solves(Problem(equisel.Simplex(2, 3), roads), [2, 1])


@pytest.mark.parametrize(
    ("objective", "best"), [(equisel.TotalCost(), [0.75, 0.25]), (equisel.WorstCost(), [0.6, 0.4])]
)
def test_a_game_with_a_shared_task(objective, best):
    # Each player wants x₁ + x₂ = 1, and is harmed by the other's effort.
    def player(harm):
        return equisel.CallbackObjective(
            lambda x: (x.sum() - 1) ** 2 + harm @ x**2, lambda x: 2 * (x.sum() - 1) + 2 * harm * x
        )

    weight = 3 if isinstance(objective, equisel.TotalCost) else 2.25
    game = equisel.Game([player(np.array([0, weight])), player(np.array([1, 0]))])
    result = solve(Problem([equisel.Box(0, 1)] * 2, game, objective))
    assert_allclose(result.x, best, atol=1e-5)  # "solved" is not claimed from subgradients alone


def test_a_program_with_a_nonlinear_inequality():
    disc = equisel.CallbackObjective(lambda x: x @ x - 25, lambda x: 2 * x)
    program = equisel.Program([disc], [[1, 0]], upper=3)
    problem = Problem(equisel.Box(-9, [9, 9]), program, Quadratic(linear=[-2, -1]))
    assert_solves(problem, [3, 4])
    solver = equisel.Solver(problem)
    solver.update_mapping(matrix=[[2, 0]], upper=8)
    assert_allclose(solver.solve().x, [4, 3], atol=1e-4)


def test_conflicting_rows():
    rows = equisel.Constraints([[1], [1]], lower=[3, None], upper=[None, 1])
    problem = Problem(equisel.Free(1), rows, Quadratic(diagonal=[1]))
    result = assert_solves(problem, [2])
    assert result.conflict
    assert result.violation == pytest.approx(1, abs=1e-5)
    assert_allclose(equisel.row_violations(problem, [2]), [-1, 1])


def test_gaps():
    # F(x) = x on [−1, 1] at x = 1: max of 1 − y is 2, and max of y(1 − y) is 1/4.
    problem = Problem(equisel.Box(-1, 1), equisel.Affine([[1]]))
    assert equisel.primal_gap(problem, [1]) == pytest.approx(2)
    assert equisel.dual_gap(problem, [1]) == pytest.approx(0.25, abs=1e-6)


@pytest.mark.parametrize("method", ["arb-irg", "a-irg", "sr"])
def test_the_papers_methods_approach_the_answer(segment, method):
    result = solve(segment, method=method, tolerance=0, max_iterations=200_000)
    assert (result.status, result.iterations) == ("iteration_limit", 200_000)
    assert_allclose(result.x, [0.75, 0.25], atol=0.1)


def test_schedule_and_seed_reach_the_method():
    problem = Problem([equisel.Box(0, 1)] * 2, equisel.Affine([[1, 1], [1, 1]], -1))
    problem.objective = Quadratic(diagonal=[1, 3])
    base = {"method": "arb-irg", "tolerance": 0, "max_iterations": 50}
    changes = [{}, {"seed": 2**64 - 1}, {"gamma0": 0.01}, {"eta0": 7}, {"b": 0.1}, {"r": 0.9}]
    changes.append({"block_weights": [1, 9]})
    points = {solve(problem, **base, **change).x.tobytes() for change in changes}
    assert len(points) == len(changes)

"""Python functions as F, f, sets and observers."""

import gc
import traceback
import weakref

import numpy as np
import pytest
from numpy.testing import assert_allclose

import equisel
from equisel import CallbackMapping, CallbackObjective, CallbackSet, Problem, Solver, solve


def shortfall(x):
    return np.full(2, x.sum() - 1)


def test_five_firm_cournot():
    """The game of Murphy, Sherali and Soyster, whose F is undefined outside X."""
    cost, beta = np.array([10, 8, 6, 4, 2]), np.array([1.2, 1.1, 1, 0.9, 0.8])

    def marginal_loss(q):
        price = (5000 / q.sum()) ** (1 / 1.1)
        return cost + (q / 5) ** (1 / beta) - price + q * price / (1.1 * q.sum())

    result = solve(Problem(equisel.Nonnegative(5), marginal_loss, start=[10] * 5))
    assert result.status == "solved"
    assert_allclose(result.x, [36.932511, 41.818142, 43.706579, 42.659240, 39.178953], rtol=1e-6)


def test_callbacks_alone_give_a_lower_bound():
    box = CallbackSet(2, lambda z: z.clip(0, 1), lambda g: g < 0)
    result = solve(
        Problem(box, shortfall, CallbackObjective(lambda x: x @ [1, 2], lambda x: [1, 2]))
    )
    assert result.status == "solved"
    assert 1 - 1e-4 <= result.lower_bound <= 1 + 1e-12


@pytest.mark.parametrize("conflict", [False, True])
def test_a_callback_without_a_derivative_is_not_certified(conflict):
    rows = equisel.Constraints([[1], [1]], [1, -np.inf], [np.inf, 0 if conflict else 2])
    callback = CallbackObjective(lambda x: x @ x / 2, lambda x: x)
    for objective, certified in (equisel.Quadratic(diagonal=[1]), True), (callback, False):
        problem = Problem(equisel.Free(1), rows, objective)
        problem.rows_must_hold = True
        result = solve(problem)
        assert result.status == ("infeasible" if conflict else "solved")
        assert result.certified is certified
        assert (result.engine == "active_set") is certified  # it needs the matrices
        assert_allclose(result.x, [0.5 if conflict else 1], atol=1e-6)


def test_block_callbacks_follow_the_whole_ones():
    spans = set()

    def mapping_block(x, span):
        spans.add((span.start, span.stop))
        return shortfall(x)[span]

    def answer(evaluate_block, gradient_block):
        objective = CallbackObjective(lambda x: x @ x, lambda x: 2 * x, gradient_block)
        problem = Problem(
            [equisel.Box(0, 1)] * 2, CallbackMapping(shortfall, evaluate_block), objective
        )
        return solve(problem, method="arb-irg", tolerance=0, max_iterations=200).x

    assert_allclose(answer(mapping_block, lambda x, span: 2 * x[span]), answer(None, None))
    assert spans == {(0, 1), (1, 2)}


def test_a_callback_may_keep_and_change_its_argument(segment):
    kept = []

    def mapping(x):
        kept.append((x, shortfall(x)))
        x[:] = kept[-1][1]
        return x

    segment.mapping = mapping
    assert_allclose(solve(segment).x, [0.75, 0.25], atol=1e-5)
    assert all((x == value).all() for x, value in kept)


class Oops(BaseException):
    pass


def failing_after(calls, function, error):
    remaining = iter(range(calls, -(10**9), -1))

    def failing(*arguments):
        if next(remaining) == 0:
            raise error
        return function(*arguments)

    return failing


@pytest.mark.parametrize("calls", [0, 3])
@pytest.mark.parametrize("method", ["auto", "arb-irg", "a-irg", "sr"])
@pytest.mark.parametrize("place", ["mapping", "value", "gradient", "project", "observer"])
def test_an_exception_surfaces_as_itself(place, method, calls):
    functions = {
        "mapping": shortfall,
        "value": lambda x: x @ x,
        "gradient": lambda x: 2 * x,
        "project": lambda z: z.clip(0, 1),
        "observer": lambda result: None,
    }
    error = Oops()
    functions[place] = failing_after(calls, functions[place], error)
    objective = CallbackObjective(functions["value"], functions["gradient"])
    problem = Problem(CallbackSet(2, functions["project"]), functions["mapping"], objective)
    with pytest.raises(Oops) as raised:
        solve(problem, method=method, observer=functions["observer"])
    assert raised.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "failing"


def test_a_failure_does_not_spoil_the_next_solve(segment):
    segment.mapping = failing_after(5, shortfall, KeyError("once"))
    solver = Solver(segment)
    with pytest.raises(KeyError, match="once"):
        solver.solve()
    assert_allclose(solver.resume().x, [0.75, 0.25], atol=1e-5)


@pytest.mark.parametrize(
    ("value", "error", "message"),
    [
        (None, TypeError, "the mapping returned None"),
        (1.0, ValueError, "the mapping: expected 2 entries, not 1"),
        ([1, 2, 3], ValueError, "the mapping: expected 2 entries, not 3"),
        ([1j, 0], TypeError, "the mapping: expected real numbers"),
    ],
)
def test_a_wrong_result_is_explained(segment, value, error, message):
    segment.mapping = lambda x: value
    with pytest.raises(error, match=message):
        solve(segment)


def test_observer_sees_results_and_may_only_cancel(segment, endless):
    seen = []

    def observer(result):
        seen.append(result)
        with pytest.raises(RuntimeError, match="in use"):
            solver.reset()
        if len(seen) == 3:
            solver.cancel()

    solver = Solver(segment, **endless, observer=observer, observe_every=10)
    assert solver.solve().status == "cancelled"
    assert [result.iterations for result in seen] == [10, 20, 30]
    assert len({result.x.tobytes() for result in seen}) == 3


def test_an_observers_exception_stops_an_endless_solve(segment, endless):
    with pytest.raises(ZeroDivisionError):
        solve(segment, **endless, observer=lambda result: 1 / 0)


def test_a_solver_keeps_its_callbacks_exactly_as_long_as_it_lives(segment):
    segment.mapping = lambda x: shortfall(x)
    solver, function = Solver(segment), weakref.ref(segment.mapping)
    segment.mapping = None
    gc.collect()
    assert solver.solve().status == "solved"
    del solver
    gc.collect()
    assert function() is None


def test_a_callback_may_solve_another_problem(segment):
    def project(z):
        distance = equisel.Quadratic(diagonal=[1, 1], linear=-z)
        return solve(Problem(equisel.Box(0, [1, 1]), None, distance)).x

    result = solve(
        Problem(CallbackSet(2, project), start=[5, 0.5]), method="a-irg", max_iterations=1
    )
    assert_allclose(result.x, [1, 0.5], atol=1e-5)

"""Threads, signals, pickles and pools."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import equisel
from equisel import Solver, _solver, solve


def scenarios(segment, totals):
    return [replace(segment, mapping=replace(segment.mapping, offset=-total)) for total in totals]


def test_a_pool_of_spawned_processes(segment):
    totals = np.linspace(0.1, 1, 6)
    problems = scenarios(segment, totals)
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        results = pool.map(solve, problems)
    assert {result.status for result in results} == {"solved"}
    assert_allclose([result.x for result in results], np.outer(totals, [0.75, 0.25]), atol=1e-5)
    assert_array_equal(results[0].x, solve(problems[0]).x)


def test_sparse_matrices_functions_and_solvers_pickle():
    halfline = equisel.CallbackSet(1, np.positive)
    solver = Solver(equisel.Problem(halfline, equisel.Affine(sparse.eye(1), -1)), tolerance=1e-9)
    solver.update_mapping(offset=-2)
    assert_allclose(pickle.loads(pickle.dumps(solver)).solve().x, [2], rtol=1e-8)


def test_a_built_in_model_lets_another_thread_cancel_it(segment, endless, monkeypatch):
    monkeypatch.setattr(_solver, "_SLICE_SECONDS", 1e3)  # one call, which a held GIL would time out
    solver = Solver(segment, **endless, time_limit=30)
    threading.Timer(0.1, solver.cancel).start()
    result = solver.solve()
    assert result.status == "cancelled"
    assert np.isfinite(result.x).all()


def test_concurrent_solvers_do_not_disturb_each_other(segment):
    def run(problem):
        return solve(problem, method="arb-irg", tolerance=0, max_iterations=100_000).x

    problems = scenarios(segment, np.linspace(0.1, 1, 8))
    with ThreadPoolExecutor(4) as pool:
        assert_array_equal(list(pool.map(run, problems)), list(map(run, problems)))


@pytest.mark.parametrize("callback", [False, True])
def test_ctrl_c_stops_a_long_solve_that_can_then_resume(segment, endless, callback):
    if callback:
        segment.mapping = lambda x: np.full(2, x.sum() - 1)
    solver = Solver(segment, **endless, time_limit=30)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a CI job may ignore it
    try:
        for _ in range(3):
            threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
            with pytest.raises(KeyboardInterrupt):
                solver.resume()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert solver.step().iterations > 1


FORKING = """
import equisel, multiprocessing
problem = equisel.Problem(equisel.Box(1, 2))
for _ in range(2):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            print(pool.apply(equisel.solve, [problem]).status)
        except RuntimeError as error:
            print(error)
    equisel.solve(problem)
"""


def test_a_fork_works_before_first_use_and_is_refused_after():
    run = subprocess.run(
        [sys.executable, "-c", FORKING], capture_output=True, text=True, timeout=60
    )
    before, after = run.stdout.splitlines()
    assert before == "solved"
    assert 'get_context("spawn")' in after


INHERITING = """
import equisel, numpy, os
solver = equisel.Solver(equisel.Problem(equisel.Box(1, 2)))
tick = (lambda: solver.update_block(0, lower=numpy.ones(1))), solver.solve
for call in tick:
    call()
if os.fork() == 0:
    for call in tick:
        try:
            call()
        except RuntimeError as error:
            print(error, flush=True)
    os._exit(0)
os.wait()
"""


def test_a_fork_cannot_tick_a_solver_that_it_inherits():
    run = subprocess.run(
        [sys.executable, "-c", INHERITING], capture_output=True, text=True, timeout=60
    )
    assert run.stdout.count('get_context("spawn")') == 2

"""The judge tells right from wrong, and each formulation states the problem it is given."""

import json

import numpy as np
import pytest

import equisel
from report import answers, programs
from report.cases import Case
from report.formulations import formulations
from report.peers import DAQP, PEERS, Clarabel
from report.search import Timing, race
from report.ticks import lexicographic, paced, public, tables
from report.ticks.arm import arm
from report.ticks.springs import springs

SQUARE = {"set": "box", "lower": [0, 0], "upper": [1, None]}
SIMPLEX = {"set": "simplex", "size": 2, "total": 1}


def case(name, blocks, mapping, diagonal, x):
    objective = {"type": "quadratic", "diagonal": diagonal}
    document = {"version": 1, "blocks": blocks, "mapping": mapping, "objective": objective}
    return Case(name, document, {"x": x, "objective": np.dot(diagonal, np.square(x)) / 2})


def affine(matrix, offset):
    return {"type": "affine", "matrix": matrix, "offset": offset}


def rows(matrix, demand):
    return {"type": "constraints", "matrix": matrix, "lower": demand, "upper": demand}


# In each, the equilibria form a segment on which the first two variables have a fixed sum.
SEGMENT = case("symmetric", [SQUARE], affine([[1, 1], [1, 1]], [-1, -1]), [1, 3], [0.75, 0.25])
UNSYMMETRIC = affine([[1, 1, 1], [1, 1, 1], [-1, -1, 1]], [-1.5, -1.5, 0.5])
BALL = {"set": "ball", "center": [1], "radius": 2}
GAME = affine([[0, 0, 1, 0], [0, 0, 1, 0], [-1, -1, 0, 0], [0, 0, 0, 0]], [0, 0, 0, 0])
CASES = [
    SEGMENT,
    case("rows", [SQUARE], rows([[1, 1]], [1]), [1, 3], [0.75, 0.25]),
    case("box", [SQUARE, {"set": "free", "size": 1}], UNSYMMETRIC, [1, 3, 1], [0.75, 0.25, 0.5]),
    case("ball", [SQUARE, BALL], UNSYMMETRIC, [1, 3, 1], [0.75, 0.25, 0.5]),
    case("game", [SIMPLEX, SIMPLEX], GAME, [1, 3, 1, 1], [0.75, 0.25, 1, 0]),
]


@pytest.mark.parametrize(
    ("x", "right"),
    [
        ([0.75, 0.25], True),
        ([0.750005, 0.249995], True),
        ([0.7501, 0.2499], False),  # an equilibrium, but not the best
        ([0.750001, 0.249997], False),  # near enough, but not an equilibrium
        ([np.nan, 0.25], False),
    ],
)
def test_judge(x, right):
    assert SEGMENT.is_right(np.array(x)) == right


@pytest.mark.parametrize("problem", CASES, ids=lambda problem: problem.name)
def test_every_formulation_has_the_problems_answer(problem):
    def solve(program):
        peer = DAQP("", 1e-9, 10) if not program.cones else Clarabel("", 1e-10, 10)
        return peer.cold(peer.prepare(program)).z if peer.accepts(program) else None

    for name, formulation in formulations(problem).items():
        if ("e-" not in name or name.endswith("1e-05")) and (z := formulation(solve)) is not None:
            np.testing.assert_allclose(
                z[: problem.size], problem.answer["x"], atol=1e-3, err_msg=name
            )


@pytest.mark.parametrize("warm", [False, True])
def test_everyone_follows_an_easy_sequence(warm):
    cases = [
        case("", [SQUARE], rows([[1, 1]], [v]), [1, 3], [0.75 * v, 0.25 * v]) for v in (1, 0.5)
    ]
    outcomes = [answers._ours(cases, warm), *race(cases, warm, patience=10).values()]
    assert [isinstance(outcome, Timing) for outcome in outcomes] == [True] * (1 + len(PEERS))


def test_a_wrong_answer_gets_no_time():
    misstated = Case("", SEGMENT.document, {"x": [0.5, 0.5], "objective": 0.25})
    assert answers._ours([misstated], warm=False) == "wrong"
    assert not any(isinstance(outcome, Timing) for outcome in race([misstated]).values())


# Minimize x + y with x + y ≥ 1 and x ≤ 2, both in [0, 3].
MPS = """NAME
ROWS
 N cost
 G sum
 L cap
COLUMNS
 x cost 1 sum 1
 x cap 1
 y cost 1 sum 1
RHS
 rhs sum {} cap 2
BOUNDS
 UP b x 3
 UP b y 3
ENDATA
"""


def entry(folder, demand, **answer):
    (folder / "lp.mps").write_text(MPS.format(demand))
    return programs.Entry("lp", folder / "lp.mps", answer)


@pytest.mark.parametrize(
    ("demand", "answer", "right"),
    [
        (1, {"status": "solved", "objective": 1}, [True] * 4),
        (1, {"status": "solved", "objective": 1.001}, [False] * 4),
        (1, {"status": "infeasible"}, [False] * 4),
        (6, {"status": "infeasible"}, [True] * 4),
        (1, {"status": "solved", "objective": 1, "norm": 0.5**0.5}, [True]),
        (1, {"status": "solved", "objective": 1, "norm": 1}, [False]),
    ],
)
def test_only_a_right_answer_to_a_program_gets_a_time(tmp_path, demand, answer, right):
    outcomes = programs.race(entry(tmp_path, demand, **answer), patience=10)
    assert [isinstance(outcome, float) for outcome in outcomes.values()] == right


def test_the_judge_of_programs_checks_rows_and_rays(tmp_path):
    feasible = entry(tmp_path, 2.5, status="solved", objective=2.5)
    assert [feasible.is_optimal(np.array(x)) for x in ([2, 0.5], [2.1, 0.4])] == [True, False]
    infeasible, rays = entry(tmp_path, 6), ([-1, 1], [-1, 0], [1, -1], [0, 0])
    assert [infeasible.is_farkas_ray(np.array(y)) for y in rays] == [True, False, False, False]


def test_the_summary_compares_only_right_answers():
    races = [{"Equisel": 1.0, "PIQP": 4.0}, {"Equisel": 1.0, "PIQP": 1.0}, {"PIQP": 9.0}]
    ours, theirs, *_ = programs.summarize(races)
    assert ours == ["Equisel", "2 of 3", "", *["67%"] * 5]
    assert theirs == ["PIQP", "3 of 3", "0.50", "67%", "67%", *["100%"] * 3]


# The third demand is out of reach, and the third tick's row binds.
ALLOCATION = {
    "matrix": [[1, 2]],
    "lower": [-1, -1],
    "upper": [1, 1],
    "demand": [[1], [2.75], [4]],
    "x": [[0.2, 0.4], [0.75, 1], [1, 1]],
}
MPC = {
    "quadratic": [[2, 1], [1, 2]],
    "matrix": [[1, 1]],
    "linear": [[-3, -3], [-3, 0], [-6, -6]],
    "upper": [[9], [8], [1]],
    "x": [[1, 1], [2, -1], [0.5, 0.5]],
}


def written(path, content):
    path.write_text(json.dumps(content))
    return path


def task(row, column, value, target):
    matrix = {"shape": [len(target), 2], "row": row, "col": column, "value": value}
    return {"type": "violation", "matrix": matrix, "lower": target, "upper": target}


def hierarchy(folder, last_value):
    """x₁ = 1, and then x₂ = 0 conflicts with 2x₂ = 5, which leaves x₂ = 2."""
    tasks = [task([0], [0], [1], [1]), task([0, 1], [1, 1], [1, 2], [0, 5])]
    written(folder / "answers.json", {"tasks": {"priorities": [0, last_value]}})
    document = {"blocks": [{"set": "free", "size": 2}], "priorities": tasks}
    return public.hierarchy(written(folder / "tasks.json", document))


@pytest.mark.parametrize(
    ("make", "entrants"),
    [
        (lambda f: public.allocation(written(f / "a.json", ALLOCATION)), tables.dense_entrants),
        (lambda f: public.mpc(written(f / "m.json", MPC)), tables.dense_entrants),
        (lambda f: hierarchy(f, 2.5), tables.cold_entrants),
        (lambda _: arm(period=0.05, duration=5), tables.arm_entrants),  # before it is singular
        (lambda _: springs(horizon=4, ticks=3), tables.sparse_entrants),
    ],
    ids=["allocation", "mpc", "hierarchy", "arm", "springs"],
)
def test_every_caller_is_right_on_every_tick(tmp_path, make, entrants):
    sequence = make(tmp_path)
    timings = tables.race(sequence, entrants(sequence), seconds=0)
    assert {name: t.wrong for name, t in timings.items()} == dict.fromkeys(timings, 0)


def test_one_wrong_tick_is_seen_on_every_side_and_gets_no_ratio(tmp_path):
    misstated = MPC | {"x": [[1, 1], [2, -1.0001], [0.5, 0.5]]}
    for sequence, entrants in [
        (public.mpc(written(tmp_path / "m.json", misstated)), tables.dense_entrants),
        (hierarchy(tmp_path, 2.4999), tables.cold_entrants),
    ]:
        timings = tables.race(sequence, entrants(sequence), seconds=0)
        assert {t.wrong for t in timings.values()} == {1}
        assert tables.ratio(timings, tables.COLD, tables.DAQP_COLD) == "wrong"


def test_the_reference_lets_no_level_disturb_an_earlier_one():
    levels = [(np.array([[1.0, 1]]), np.array([3.0])), (np.eye(2), np.array([9.0, 0]))]
    x = lexicographic.minimize(levels, np.array([[1.0, 0], [0, -1]]), np.array([2, -0.5]))
    np.testing.assert_allclose(x, [2, 1], atol=1e-12)


@pytest.mark.parametrize("make", [lambda: arm(period=0.2), lambda: springs(horizon=4, ticks=3)])
def test_a_saved_sequence_is_a_problem_file_with_its_changes(tmp_path, make):
    sequence = make()
    sequence.save(tmp_path)
    ticks = json.loads((tmp_path / f"{sequence.name}.ticks.json").read_text())
    solver = equisel.Solver(equisel.load(tmp_path / f"{sequence.name}.json"))
    np.testing.assert_allclose(solver.solve().x, ticks["x"][0], atol=1e-6)
    for name, fields in ticks["changes"][2].items():
        kind, *index = name.replace("box", "block 0").split()
        getattr(solver, f"update_{kind}")(*map(int, index), **fields)
    np.testing.assert_allclose(solver.solve().x, ticks["x"][2], atol=1e-6)


def test_the_paced_programs_give_a_median_and_a_tail():
    assert np.shape(paced.percentiles(ticks=5)) == (2, 2)

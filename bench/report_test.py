"""The judge tells right from wrong, and each formulation states the problem it is given."""

import numpy as np
import pytest

from report import answers
from report.cases import Case
from report.formulations import formulations
from report.peers import DAQP, PEERS, Clarabel
from report.search import Timing, race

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

"""What a person sees: reasons, the log, repr and help."""

import inspect
import pickle
import pydoc
import typing

import numpy as np
import pytest

import equisel


def test_only_solved_has_no_reason(segment):
    result = equisel.solve(segment)
    assert (result.reason, result.engine) == ("", "pivoting")
    result = equisel.solve(segment, method="a-irg", max_iterations=1)
    assert "use the method auto" in result.reason
    assert result.engine == "projected_gradient"
    rows = equisel.Constraints([[1]], lower=2)
    result = equisel.solve(equisel.Problem(equisel.Box(0, 1), rows, rows_must_hold=True))
    assert (result.status, result.reason[:27]) == ("infeasible", "no point meets all the rows")


def test_the_log_has_a_line_for_each_observation(segment, capsys):
    seen = []
    options = {"method": "a-irg", "max_iterations": 25, "observe_every": 10}
    solver = equisel.Solver(segment, verbose=True, observer=seen.append, **options)
    result = solver.solve()
    lines = capsys.readouterr().out.splitlines()
    assert lines[1] == "variables 2, blocks 1, rows 0, priorities 0"
    assert lines[4].split()[:2] == ["iter", "objective"]
    table = [line.split() for line in lines[5:-2]]
    assert [row[0] for row in table] == ["10", "20", "25"]
    assert [float(row[1]) for row in table] == pytest.approx([r.objective for r in [*seen, result]])
    assert lines[-1] == f"iteration_limit: {result.reason}"
    assert np.array_equal(result.x, equisel.solve(segment, **options).x)
    assert capsys.readouterr().out == ""


def test_repr_is_short():
    result = equisel.solve(
        equisel.Problem(equisel.Simplex(900), None, equisel.Quadratic(diagonal=1))
    )
    assert repr(result).startswith("<Result solved, certified, objective=0.0005555556, iterations=")
    assert len(repr(result)) < 200


@pytest.mark.parametrize("name", equisel.__all__)
def test_help_fits_two_screens(name):
    text = pydoc.plain(pydoc.render_doc(getattr(equisel, name)))
    assert sum(1 + len(line) // 120 for line in text.splitlines()) <= 110
    assert inspect.getdoc(getattr(equisel, name))


def test_classes_with_brief_help_are_otherwise_as_usual():
    class More(equisel.Options, total=False):
        colour: str

    assert {"colour", "tolerance"} <= More.__optional_keys__
    assert typing.is_typeddict(equisel.Options)
    assert equisel.Options(seed=1) == {"seed": 1}
    assert pickle.loads(pickle.dumps(equisel.Status("solved"))) is equisel.Status.SOLVED
    assert pickle.loads(pickle.dumps(equisel.Status)) is equisel.Status
    assert "SOLVED" in dir(equisel.Status)

"""Saving a problem, and loading it again."""

import pickle
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import pytest

import equisel

EXAMPLES = Path(__file__).parents[2] / "examples"


def bits(value):
    if is_dataclass(value):
        return type(value), [bits(getattr(value, field.name)) for field in fields(value)]
    if isinstance(value, tuple):
        return [bits(item) for item in value]
    return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else repr(value)


@pytest.mark.parametrize("source", [*EXAMPLES.glob("*.json"), *EXAMPLES.glob("*.qps")])
def test_an_example_comes_back_the_same(source, tmp_path):
    problem = equisel.load(source)
    equisel.save(problem, tmp_path / "copy.json")
    again = equisel.load(tmp_path / "copy.json")
    assert bits(again) == bits(problem)
    assert bits(equisel.solve(again)) == bits(equisel.solve(problem))


def test_a_tick_is_replayed(segment, tmp_path):
    solver = equisel.Solver(segment)
    solver.update_mapping(offset=-np.nextafter(0.3, 1))
    equisel.save(solver.problem, tmp_path / "tick.json")
    replayed = equisel.solve(equisel.load(tmp_path / "tick.json"))
    assert bits(replayed) == bits(solver.solve())


def test_labels_are_kept_each_on_its_own(tmp_path):
    for labels in (
        {"variable_names": ("é\n", ' "\u00a0“a” // \ufeff')},
        {"row_names": ("wall",)},
        {"rows_must_hold": True},
        {"negated": True},
    ):
        problem = equisel.Problem(
            equisel.Box(0, [1, 2]), shared=equisel.Rows([[1, 1]], 1), **labels
        )
        equisel.save(problem, tmp_path / "p.json")
        assert bits(equisel.load(tmp_path / "p.json")) == bits(problem)


@pytest.mark.parametrize(
    ("parts", "text"),
    [
        ({"mapping": np.negative}, "mapping: .* callback"),
        (
            {"objective": equisel.Sum(equisel.CallbackObjective(sum, np.sign))},
            r"terms\[0]: .* callback",
        ),
        ({"objective": equisel.L1([1, 2, 3])}, "objective.weights: has length 3, but needs 2"),
        ({"variable_names": ["x"]}, "variable_names: has length 1"),
    ],
)
def test_a_refusal_leaves_the_old_file(parts, text, tmp_path):
    path = tmp_path / "p.json"
    path.write_text("old")
    with pytest.raises(ValueError, match=text):
        equisel.save(equisel.Problem(equisel.Free(2), **parts), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_folder_that_is_missing(segment, tmp_path):
    with pytest.raises(OSError, match=r"absent.*no such file"):
        equisel.save(segment, tmp_path / "absent" / "p.json")


def test_a_result_pickles_with_its_reason(segment):
    result = equisel.solve(segment, method="a-irg", max_iterations=1)
    assert pickle.loads(pickle.dumps(result)).reason == result.reason != ""

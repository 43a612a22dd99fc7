"""Problem files, and the agreement of the package with the C header."""

import ctypes
import gzip
import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import equisel
from equisel import _library
from equisel._result import to_result

ROOT = Path(__file__).parents[2]
HEADER = re.sub(r"/\*.*?\*/", "", (ROOT / "capi" / "equisel.h").read_text(), flags=re.DOTALL)
SPARSE = {"shape": [2, 2], "row": [1, 0, 0], "col": [1, 1, 0], "value": [3, 2, 1]}
TRIANGLE = equisel.Sparse((2, 2), [0, 0, 1], [0, 1, 1], [1, 2, 3])


def loaded(folder, **members):
    document = {"version": 1, "blocks": [{"set": "nonnegative", "size": 2}]} | members
    (folder / "p.json").write_text(json.dumps(document))
    return equisel.load(folder / "p.json")


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        ({"set": "free", "size": 2}, equisel.Box(None, [None, None])),
        ({"set": "nonnegative", "size": 2}, equisel.Box([0, 0], None)),
        ({"set": "second_order_cone", "size": 2}, equisel.SecondOrderCone(2)),
        ({"set": "box", "lower": [None], "upper": [1]}, equisel.Box(None, 1)),
        ({"set": "simplex", "size": 2, "total": 3}, equisel.Simplex(2, 3)),
        ({"set": "ball", "center": [1, 2], "radius": 3}, equisel.Ball([1, 2], 3)),
        ({"set": "l1_ball", "center": [1, 2], "radius": 3}, equisel.L1Ball([1, 2], 3)),
        ({"set": "halfspace", "normal": [1, 2], "offset": 3}, equisel.Halfspace([1, 2], 3)),
        (
            {"set": "box_hyperplane", "lower": [0], "upper": [5], "normal": [2], "offset": 3},
            equisel.BoxHyperplane(0, 5, [2], 3),
        ),
    ],
)
def test_sets(tmp_path, block, expected):
    assert repr(loaded(tmp_path, blocks=[block])) == repr(equisel.Problem(expected))


@pytest.mark.parametrize(
    ("part", "expected"),
    [
        ({"type": "affine", "matrix": SPARSE, "offset": [4, 5]}, equisel.Affine(TRIANGLE, [4, 5])),
        (
            {"type": "constraints", "matrix": [[1, 2]], "lower": [None], "upper": [3]},
            equisel.Constraints([[1, 2]], None, 3),
        ),
        (
            {"type": "constraints", "matrix": [], "lower": [], "upper": []},
            equisel.Constraints(np.zeros((0, 2))),
        ),
        (
            {"type": "cournot", "cost": [[1]], "alpha": [9], "beta": [2], "sigma": 1.5},
            equisel.Cournot([[1]], 9, 2, 1.5),
        ),
        (
            {"type": "quadratic", "constant": 2},
            equisel.Quadratic(diagonal=[0, 0], linear=0, constant=2),
        ),
        (
            {"type": "quadratic", "matrix": [[2, 1], [1, 2]]},
            equisel.Quadratic([[2, 1], [1, 2]], linear=0),
        ),
        ({"type": "l1", "weights": [1, 2]}, equisel.L1([1, 2])),
        ({"type": "entropy", "reference": [1, 2]}, equisel.Entropy([1, 2])),
        ({"type": "max_affine", "matrix": [[1, 2]], "offset": [3]}, equisel.MaxAffine([[1, 2]], 3)),
    ],
)
def test_models(tmp_path, part, expected):
    key = "mapping" if isinstance(expected, equisel.Mapping) else "objective"
    problem = loaded(tmp_path, start=[1, 2], **{key: part})
    assert repr(problem) == repr(
        equisel.Problem(equisel.Box([0, 0], None), start=[1, 2], **{key: expected})
    )


def test_a_chain(tmp_path):
    rows = {"matrix": SPARSE, "lower": [None, 1], "upper": [3, 4]}
    inner = {"type": "sum", "terms": [{"type": "total_cost"}]}
    problem = loaded(
        tmp_path,
        shared=rows,
        mapping={"type": "cournot", "cost": [[1]], "alpha": [9], "beta": [2], "sigma": 1},
        priorities=[{"type": "violation"} | rows, {"type": "total_cost"}],
        objective={"type": "sum", "terms": [{"type": "l1", "weights": [1, 2]}, inner]},
    )
    expected = equisel.Problem(
        equisel.Box([0, 0], None),
        equisel.Cournot([[1]], 9, 2),
        equisel.Sum([equisel.L1([1, 2]), equisel.Sum([equisel.TotalCost()])]),
        shared=equisel.Rows(TRIANGLE, [None, 1], [3, 4]),
        priorities=[equisel.Violation(TRIANGLE, [None, 1], [3, 4]), equisel.TotalCost()],
    )
    assert repr(problem) == repr(expected)


def test_a_program_prices_its_rows_by_name_and_takes_updates(tmp_path):
    # Minimize −bread − 3·cake. Both rows bind, so 1 = oven and 3 = 2·oven + 4·flour.
    path = tmp_path / "p.qps"
    path.write_text(
        "ROWS\n N f\n L oven\n L flour\nCOLUMNS\n bread f -1 oven 1\n cake f -3 oven 2\n"
        " cake flour 4\nRHS\n r oven 5 flour 8\nENDATA\n"
    )
    solver = equisel.Solver(equisel.load(path))
    result = solver.solve()
    prices = dict(zip(result.row_names, result.multipliers, strict=True))
    assert prices == pytest.approx({"oven": 1, "flour": 0.25})
    solver.update_mapping(matrix=[[1, 2], [0, 2]], upper=[6, 2])
    assert_allclose(solver.solve().x, [4, 1], atol=1e-6)
    solver.update_mapping(upper=[6, -1])
    result = solver.solve()
    assert result.status == "infeasible"
    assert "flour" in [result.row_names[i] for i in result.conflicting_rows]

    problem = equisel.load(path)
    problem.shared = equisel.Rows([[1, 0], [0, 1]], upper=9)
    assert equisel.solve(problem).row_names == ()


def test_a_loaded_problem_outlives_its_file_and_takes_updates(tmp_path):
    path = tmp_path / "ségment.json.gz"
    document = {
        "version": 1,
        "blocks": [{"set": "box", "lower": [0, 0], "upper": [1, np.inf]}],
        "mapping": {"type": "affine", "matrix": [[1, 1], [1, 1]], "offset": [-1, -1]},
        "objective": {"type": "quadratic", "diagonal": [1, 3]},
    }
    path.write_bytes(gzip.compress(json.dumps(document).encode("utf-16")))
    saved = pickle.dumps(equisel.load(str(path)))
    path.unlink()
    solver = equisel.Solver(pickle.loads(saved))
    solver.update_mapping(offset=[-0.5, -0.5])
    assert_allclose(solver.solve().x, [0.375, 0.125], atol=1e-5)


def test_a_program_keeps_its_names_and_sense(tmp_path):
    path = tmp_path / "p.mps"
    path.write_text(
        "OBJSENSE MAX\nROWS\n N f\n L cap\nCOLUMNS\n x f 3 cap 1\nRHS\n r cap 2\nENDATA\n"
    )
    problem = equisel.load(path)
    assert (problem.variable_names, problem.row_names, problem.negated) == (("x",), ("cap",), True)
    assert equisel.solve(problem).objective == pytest.approx(-6)
    problem.mapping.upper[0] = -1
    result = equisel.solve(problem)
    assert (result.status, result.certified) == ("infeasible", True)


@pytest.mark.parametrize("status", ["solved", "unbounded", "no_progress", "time_limit"])
def test_a_conflict_makes_a_program_infeasible_whatever_the_status(status):
    raw = _library.CResult()
    raw.status, raw.conflict = list(equisel.Status).index(status), 1
    raw.certified = status in ("solved", "unbounded")
    problem = equisel.Problem(equisel.Free(1), equisel.Constraints([[0]], 1, 1))
    result = to_result(raw, np.zeros(1), problem)
    assert (result.status, result.conflict, result.certified) == (status, True, raw.certified)
    problem.rows_must_hold = True
    result = to_result(raw, np.zeros(1), problem)
    assert (result.status, result.certified) == ("infeasible", raw.certified)


def test_errors_and_warnings(tmp_path):
    with pytest.raises(FileNotFoundError):
        equisel.load(tmp_path / "absent.json")
    with pytest.raises(ValueError, match="objectve"):
        loaded(tmp_path, objectve={})
    steep = {"type": "cournot", "cost": [[1]], "alpha": [9], "beta": [1], "sigma": 3.5}
    with pytest.warns(UserWarning, match="monoton"):
        loaded(tmp_path, mapping=steep)


def letter(declaration):
    if "*" in declaration or "_fn " in declaration:
        return "p"
    letters = {"int64_t": "n", "uint64_t": "n", "double": "d", "equisel_output": "o", "char": "c"}
    return letters.get(declaration.split()[0], "i")


def test_calls_match_the_header():
    declared = dict(re.findall(r"equisel_error equisel_(\w+)\((.*?)\);", HEADER, flags=re.DOTALL))
    for name, signature in _library.SIGNATURES.items():
        assert "".join(map(letter, declared[name].split(","))) == signature, name


@pytest.mark.parametrize("name", ["matrix", "output", "result", "options"])
def test_structs_match_the_header(name):
    body = re.search(rf"struct equisel_{name} {{(.*?)}}", HEADER, flags=re.DOTALL)[1]
    declared = [
        (member, letter(line))
        for line in body.split(";")
        for member in re.findall(r"(\w+)(?:\[256])?\s*(?:,|$)", line)
    ]
    letters = {ctypes.c_void_p: "p", ctypes.c_double: "d", ctypes.c_int32: "i"}
    letters |= {
        ctypes.POINTER(ctypes.c_double): "p",
        _library.COutput: "o",
        ctypes.c_char * 256: "c",
    }
    fields = getattr(_library, f"C{name.title()}")._fields_
    assert [(member, letters.get(kind, "n")) for member, kind in fields] == declared


def test_constants_match_the_header():
    values = {name: int(value) for name, value in re.findall(r"EQUISEL_(\w+) = (-?\d+)", HEADER)}
    for prefix, names in [
        ("FIELD_", _library.FIELDS),
        ("", _library.METHODS),
        ("", list(equisel.Status)),
    ]:
        for code, name in enumerate(names):
            assert values[prefix + name.upper().replace("-", "_")] == code
    for name in ("MAPPING", "OBJECTIVE", "PROBLEM", "SHARED", "MAX_SUM_DEPTH"):
        assert values[name] == getattr(_library, name)
    assert equisel.__version__ == _library.text("version")
    assert equisel.kernels() in ("generic", "avx2", "avx512", "neon")

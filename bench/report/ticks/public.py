"""The sequences of a data folder."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..cases import OBJECTIVE_TOLERANCE, RESIDUAL_TOLERANCE, Array
from .sequence import Sequence, with_answers


def _arrays(path: Path) -> dict[str, Array]:
    return {
        key: np.array(value, dtype=float) for key, value in json.loads(path.read_text()).items()
    }


def allocation(path: Path) -> Sequence:
    data = _arrays(path)
    fixed = {
        "box": {"lower": data["lower"], "upper": data["upper"]},
        "mapping": {"matrix": data["matrix"]},
        "objective": {"diagonal": np.ones_like(data["lower"])},
    }
    demands = {"mapping": {"lower": data["demand"], "upper": data["demand"]}}
    return with_answers(path.stem, fixed, demands, data["x"])


def mpc(path: Path) -> Sequence:
    data = _arrays(path)
    fixed = {
        "shared": {"matrix": data["matrix"], "lower": np.full(len(data["matrix"]), -np.inf)},
        "objective": {"matrix": data["quadratic"]},
    }
    changing = {"shared": {"upper": data["upper"]}, "objective": {"linear": data["linear"]}}
    return with_answers(path.stem, fixed, changing, data["x"])


def hierarchy(path: Path) -> Sequence:
    """Returns one tick of sparse tasks on free variables, judged by the value of each."""
    best = json.loads(path.with_name("answers.json").read_text())[path.stem]["priorities"]
    document = json.loads(path.read_text())
    levels = {}
    for k, task in enumerate(document["priorities"]):
        m = task["matrix"]
        places = np.array(m["row"], np.int32), np.array(m["col"], np.int32)
        levels[f"priority {k}"] = {
            "matrix": sparse.coo_array((m["value"], places), m["shape"], dtype=float),
            "lower": np.array([-np.inf if v is None else v for v in task["lower"]], dtype=float),
            "upper": np.array([np.inf if v is None else v for v in task["upper"]], dtype=float),
        }

    def holds(level: dict[str, Any], value: float, x: Array) -> bool:
        rows = level["matrix"] @ x
        miss = rows - np.clip(rows, level["lower"], level["upper"])
        if value == 0:
            return bool(np.abs(miss).max() <= RESIDUAL_TOLERANCE)
        return bool(abs(miss @ miss / 2 - value) <= OBJECTIVE_TOLERANCE * max(1, value))

    def judge(points: Array) -> Any:
        pairs = list(zip(levels.values(), best, strict=True))
        return np.array([all(holds(*pair, x) for pair in pairs) for x in points])

    return Sequence(path.stem, document["blocks"][0]["size"], levels, {}, judge)

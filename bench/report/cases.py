"""Problem files with known answers, and the accuracy that counts as a right answer."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Json = dict[str, Any]

# A right answer has the objective and the natural residual to six digits and,
# where the solution is unique, every variable to five digits of the largest.
OBJECTIVE_TOLERANCE = 1e-6
RESIDUAL_TOLERANCE = 1e-6
POINT_TOLERANCE = 1e-5
# Stands for the largest variable where the answer is zero, which no solver hits exactly.
SMALLEST_POINT = 1e-4


def largest(values: Array) -> float:
    return float(np.abs(values).max(initial=0))


def _matrix(value: Any) -> Array:
    if isinstance(value, list):
        return np.array(value, dtype=float)
    matrix = np.zeros(value["shape"])
    np.add.at(matrix, (value["row"], value["col"]), value["value"])
    return matrix


def _arrays(part: Json) -> Json:
    """Returns a block, mapping or objective with dense arrays and infinite bounds."""
    converted = dict(part)
    for key, value in part.items():
        if key in ("lower", "upper"):
            absent = -np.inf if key == "lower" else np.inf
            converted[key] = np.array([absent if v is None else v for v in value], dtype=float)
        elif isinstance(value, list | dict):
            converted[key] = _matrix(value)
    return converted


@dataclass
class Block:
    """Bounds on x[span], with at most one hyperplane or ball."""

    span: slice
    lower: Array
    upper: Array
    normal: Array | None = None
    offset: float = 0.0
    center: Array | None = None
    radius: float = 0.0

    @staticmethod
    def parse(start: int, block: Json) -> "Block":
        size = block.get("size") or len(block["lower" if "lower" in block else "center"])
        floor = 0.0 if block["set"] in ("nonnegative", "simplex") else -np.inf
        return Block(
            span=slice(start, start + size),
            lower=block.get("lower", np.full(size, floor)),
            upper=block.get("upper", np.full(size, np.inf)),
            normal=np.ones(size) if block["set"] == "simplex" else block.get("normal"),
            offset=block.get("total", 0.0) + block.get("offset", 0.0),
            center=block.get("center"),
            radius=block.get("radius", 0.0),
        )

    def project(self, z: Array) -> Array:
        if self.center is not None:
            distance = max(float(np.linalg.norm(z - self.center)), self.radius)
            return self.center + (z - self.center) * (self.radius / distance)
        if self.normal is None:
            return np.clip(z, self.lower, self.upper)
        # normalᵀclip(z − t·normal) is piecewise linear in t: interpolate between its kinks.
        with np.errstate(divide="ignore", invalid="ignore"):
            kinks = np.r_[(z - self.lower) / self.normal, (z - self.upper) / self.normal, 0]
        kinks = np.unique(kinks[np.isfinite(kinks)])
        reach = 1 + largest(kinks) + largest(z) + abs(self.offset)
        shifts = np.r_[kinks[0] - reach, kinks, kinks[-1] + reach][::-1]
        levels = np.clip(z - np.outer(shifts, self.normal), self.lower, self.upper) @ self.normal
        shift = np.interp(self.offset, levels, shifts)
        return np.clip(z - float(shift) * self.normal, self.lower, self.upper)


@dataclass
class Case:
    """A problem, in the terms of the problem file, and its answer."""

    name: str
    document: Json
    answer: Json
    blocks: list[Block] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        self.size = 0
        for block in self.document["blocks"]:
            self.blocks.append(Block.parse(self.size, _arrays(block)))
            self.size = self.blocks[-1].span.stop
        self.mapping = _arrays(self.document["mapping"])
        self.objective = _arrays(self.document["objective"])

    def project(self, z: Array) -> Array:
        return np.concatenate([block.project(z[block.span]) for block in self.blocks])

    def evaluate(self, x: Array) -> Array:
        """Returns F(x)."""
        m = self.mapping
        if m["type"] == "affine":
            return np.asarray(m["matrix"] @ x + m["offset"])
        if m["type"] == "constraints":
            rows = m["matrix"] @ x
            return np.asarray((rows - np.clip(rows, m["lower"], m["upper"])) @ m["matrix"])
        _, sales, price, slope = self._market(x)
        return np.hstack([m["cost"], sales * slope - price]).ravel()

    def value(self, x: Array) -> float:
        """Returns f(x)."""
        f = self.objective
        if f["type"] == "l1":
            return float(f["weights"] @ np.abs(x))
        if f["type"] == "max_affine":
            return float(np.max(f["matrix"] @ x + f["offset"]))
        if f["type"] == "total_cost":
            generation, sales, price, _ = self._market(x)
            return float(np.sum(self.mapping["cost"] * generation - sales * price))
        curved = f["matrix"] @ x if "matrix" in f else f.get("diagonal", 0) * x
        return float(x @ (curved / 2 + f.get("linear", 0)) + f.get("constant", 0))

    def _market(self, x: Array) -> tuple[Array, Array, Array, Array]:
        alpha, beta, sigma = (self.mapping[key] for key in ("alpha", "beta", "sigma"))
        generation, sales = np.hsplit(x.reshape(-1, 2 * len(alpha)), 2)
        total = np.maximum(sales.sum(axis=0), 0)
        return generation, sales, alpha - beta * total**sigma, beta * sigma * total ** (sigma - 1)

    @cached_property
    def _allowed_residual(self) -> float:
        typical = largest(self.evaluate(self.project(np.zeros(self.size))))
        return RESIDUAL_TOLERANCE * max(1.0, typical / float(self.answer.get("mapping_unit", 1)))

    def is_right(self, x: Array) -> bool:
        """Judges the projection of x onto X, so a slightly infeasible point is no failure."""
        if not np.isfinite(x).all():
            return False
        x = self.project(x)
        if "x" in self.answer:
            known = np.array(self.answer["x"])
            if largest(x - known) > POINT_TOLERANCE * max(largest(known), SMALLEST_POINT):
                return False
        best = self.answer["objective"]
        unit = max(self.answer.get("objective_unit", 1), abs(best))
        if not abs(self.value(x) - best) <= OBJECTIVE_TOLERANCE * unit:
            return False
        step = self.project(x - self.evaluate(x) / self.answer.get("mapping_unit", 1))
        return largest(x - step) <= self._allowed_residual


def read_cases(folder: Path) -> list[Case]:
    """Returns the problems of a folder that have a solution in its answers.json."""
    answers = json.loads((folder / "answers.json").read_text())
    return [
        Case(name, json.loads((folder / f"{name}.json").read_text()), answer)
        for name, answer in sorted(answers.items())
        if answer["status"] == "solved"
    ]


def read_sequence(path: Path) -> list[Case]:
    """Returns a least-norm allocation problem for each demand of a sequence."""
    data = json.loads(path.read_text())
    box = {"set": "box", "lower": data["lower"], "upper": data["upper"]}
    rows = {"type": "constraints", "matrix": data["matrix"]}
    effort = {"type": "quadratic", "diagonal": [1] * len(data["lower"])}
    return [
        Case(
            path.stem,
            {
                "version": 1,
                "blocks": [box],
                "mapping": rows | {"lower": demand, "upper": demand},
                "objective": effort,
            },
            {"x": x, "objective": float(np.dot(x, x)) / 2},
        )
        for demand, x in zip(data["demand"], data["x"], strict=True)
    ]

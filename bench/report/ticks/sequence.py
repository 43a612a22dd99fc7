"""A controller's consecutive problems, with the judge of their answers."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from ..cases import POINT_TOLERANCE, SMALLEST_POINT, Array, Json

# For each part, the fields of its type in a problem file.
Parts = dict[str, dict[str, Any]]
# Says which rows of an array, one for each tick, are right answers.
Judge = Callable[[Array], Any]


@dataclass
class Sequence:
    """Parts are named "box", "shared", "mapping", "priority K" and "objective".

    The mapping is constraints, priorities are violations and the objective is a quadratic.
    """

    name: str
    size: int
    fixed: Parts
    changing: Parts  # each array has a first axis for the tick
    judge: Judge
    answers: Array | None = None  # where they are unique

    @property
    def ticks(self) -> int:
        return max((len(v) for part in self.changing.values() for v in part.values()), default=1)

    def changes(self, tick: int) -> Parts:
        return {
            name: {field: values[tick] for field, values in part.items()}
            for name, part in self.changing.items()
        }

    def parts(self, tick: int) -> Parts:
        changes = self.changes(tick)
        return {name: part | changes.get(name, {}) for name, part in self.fixed.items()}

    def document(self, tick: int) -> Json:
        """Returns a tick's problem file."""
        parts = _plain(self.parts(tick))
        box = parts.pop("box", None)
        blocks = [{"set": "box"} | box if box else {"set": "free", "size": self.size}]
        document: Json = {"version": 1, "blocks": blocks}
        types = {"mapping": {"type": "constraints"}, "objective": {"type": "quadratic"}}
        for name, part in parts.items():
            if name.startswith("priority"):
                document.setdefault("priorities", []).append({"type": "violation"} | part)
            else:
                document[name] = types.get(name, {}) | part
        return document

    def save(self, folder: Path) -> None:
        """Writes the first tick's problem file, and each tick's changes and answer."""
        folder.mkdir(parents=True, exist_ok=True)
        ticks = {"changes": [self.changes(k) for k in range(self.ticks)], "x": self.answers}
        (folder / f"{self.name}.json").write_text(json.dumps(self.document(0)))
        (folder / f"{self.name}.ticks.json").write_text(json.dumps(_plain(ticks)))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    if sparse.issparse(value):
        entries = {"row": value.row, "col": value.col, "value": value.data}
        return {"shape": value.shape} | {key: array.tolist() for key, array in entries.items()}
    return None if value is None else np.where(np.isinf(value), np.array(None), value).tolist()


def with_answers(name: str, fixed: Parts, changing: Parts, answers: Array) -> Sequence:
    """Returns a sequence whose answers are unique, and so are judged variable by variable."""
    allowed = POINT_TOLERANCE * np.maximum(np.abs(answers).max(axis=1), SMALLEST_POINT)

    def judge(x: Array) -> Any:
        return np.abs(x - answers).max(axis=1) <= allowed

    return Sequence(name, answers.shape[1], fixed, changing, judge, answers)


def row_parts(parts: Parts) -> Iterator[tuple[str, dict[str, Any]]]:
    return ((name, part) for name, part in parts.items() if name not in ("box", "objective"))

"""The ways to state a sequence to DAQP. Forming its arrays is not timed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ..cases import Array
from ..formulations import WEIGHTS
from ..peers import DAQP
from .sequence import Sequence, row_parts

DEFAULT_SOFTNESS = 1e-6
LEVEL_WEIGHTS = (1e-6, 1e-8, 1e-10)


@dataclass
class Route:
    """Arrays are named as DAQP names them. Those that change have a first axis for the tick."""

    name: str
    arrays: dict[str, Array]
    changing: set[str]
    sense: Any
    break_points: Any
    softness: float = DEFAULT_SOFTNESS
    tolerance: float = 0.0
    # Without these, DAQP scales each soft row to length one, which changes a level that conflicts.
    row_weights: Array | None = None

    def __str__(self) -> str:
        return f"{self.name}, tol {self.tolerance:g}"

    def at(self, tick: int) -> dict[str, Array]:
        return {k: array[tick] if k in self.changing else array for k, array in self.arrays.items()}


def _route(name: str, stacked: dict[str, Array], sense: Any, break_points: Any = ()) -> Route:
    """Takes arrays that all have a tick axis, and drops it from those that stay the same."""
    changing = {key for key, array in stacked.items() if (array != array[0]).any()}
    arrays = {
        key: np.clip(array if key in changing else array[0], -DAQP.INFINITY, DAQP.INFINITY).copy()
        for key, array in stacked.items()
    }
    return Route(name, arrays, changing, np.array(sense, np.intc), np.array(break_points, np.intc))


def _formulations(s: Sequence) -> Iterator[Route]:
    def each_tick(part: str, field: str) -> Any:
        if field in s.changing.get(part, {}):
            return s.changing[part][field]
        value = s.fixed[part][field]
        value = value.toarray() if sparse.issparse(value) else value
        return np.broadcast_to(value, (s.ticks, *value.shape))

    def joined(parts: list[str], field: str) -> Array:
        return np.concatenate([each_tick(part, field) for part in parts], axis=1)

    rows = [name for name, _ in row_parts(s.fixed)]
    bounded = ["box"] * ("box" in s.fixed) + rows
    lower, upper = joined(bounded, "lower"), joined(bounded, "upper")
    stacked = {"A": joined(rows, "matrix"), "bupper": upper, "blower": lower}
    cost = s.parts(0).get("objective", {})
    if cost:
        hessian = cost["matrix"] if "matrix" in cost else np.diag(cost["diagonal"])
        stacked["H"] = hessian[None]
    if "linear" in cost:
        stacked["f"] = each_tick("objective", "linear")

    ends = np.cumsum([each_tick(part, "lower").shape[1] for part in bounded]).tolist()
    soft = [name for name in rows if name != "shared"]
    levels, plain = [0, *ends][-len(soft) - 1 :], np.zeros(ends[-1])
    if not soft:
        yield _route("hard rows", stacked, plain)
        return
    # Unless a level's rows are marked soft, one that all but vanishes is taken for infeasible.
    sense = np.where(np.arange(len(plain)) < levels[0], 0, DAQP.SOFT)
    yield (hierarchy := _route("hierarchy", stacked, sense, levels))
    for weight in LEVEL_WEIGHTS:
        name, weights = f"hierarchy, row weights {weight:.0e}", np.full(len(plain), weight)
        yield replace(hierarchy, name=name, softness=weight, row_weights=weights)
    if rows != ["mapping"]:
        return
    b, demand, n = stacked["A"][0], lower[:, s.size :], s.size
    sense = np.where(sense, DAQP.SOFT | DAQP.EQUALITY, 0)
    for weight in WEIGHTS:
        yield replace(_route(f"soft rows {weight:.0e}", stacked, sense), softness=weight)
        penalized = {"H": stacked["H"] + b.T @ b / weight, "f": -demand @ b / weight}
        box = {"A": np.zeros((1, 0, n)), "bupper": upper[:, :n], "blower": lower[:, :n]}
        yield _route(f"weighted {weight:.0e}", penalized | box, plain[:n])


def routes(sequence: Sequence) -> list[Route]:
    return [replace(r, tolerance=tol) for r in _formulations(sequence) for tol in DAQP.tolerances]

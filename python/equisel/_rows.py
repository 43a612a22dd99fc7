"""Linear rows with bounds, which may be hard, a mapping or an objective."""

from __future__ import annotations

from dataclasses import dataclass

from ._arrays import (
    Array,
    BoundLike,
    Matrix,
    MatrixLike,
    bounds,
    matrix_pointer,
    pointer,
    to_matrix,
)
from ._handle import Handle, Part


@dataclass(init=False, eq=False)
class RowData(Part):
    """The base of the parts that are made of lower ≤ matrix·x ≤ upper."""

    matrix: Matrix
    lower: Array
    upper: Array

    def __init__(
        self, matrix: MatrixLike, lower: BoundLike = None, upper: BoundLike = None
    ) -> None:
        self.matrix = to_matrix(matrix)
        self.lower, self.upper = bounds(lower, upper, self.matrix.shape[0])

    def _arguments(self) -> tuple[object, ...]:
        lower, upper = pointer(self.lower), pointer(self.upper)
        return matrix_pointer(self.matrix), lower, upper, self.lower.size


class Rows(RowData):
    """Hard rows lower ≤ matrix·x ≤ upper, which may span blocks: a problem's `shared`.

    In a game, all players face one price for each row. The mapping and the objectives
    are evaluated on X, also at points that miss the rows.
    """

    def _install(self, handle: Handle) -> None:
        handle.call("set_shared", *self._arguments())

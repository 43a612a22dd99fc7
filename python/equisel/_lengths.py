"""Gives each vector that was written as one number the length that its problem fixes."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from ._arrays import is_number
from ._handle import Part
from ._mappings import Cournot

if TYPE_CHECKING:
    from ._problem import Problem

# The fields with an entry for each variable, of a set and of the rest of a problem.
_OF_SET = ("lower", "upper", "center", "normal")
_OF_ALL = ("diagonal", "linear", "weights", "reference", "start")


def stretch(problem: "Problem") -> None:
    """Does so in place. A set with no length of its own takes what the others leave, if it is
    the only such set and something else tells the number of variables. Otherwise it has one."""
    parts = [problem, *_with_terms(problem.shared, problem.mapping, problem.objective)]
    parts += _with_terms(*problem.priorities)
    sizes = [_size(block) for block in problem.blocks]
    variables = sum(1 if size is None else size for size in sizes)
    spare = 0
    if sizes.count(None) == 1:
        spare = max(next(_lengths(parts), variables) - variables, 0)
    for block, size in zip(problem.blocks, sizes, strict=True):
        _fill(block, _OF_SET, 1 + spare if size is None else size)
    for part in parts:
        _fill(part, _OF_ALL, variables + spare)


def _with_terms(*parts: Part | None) -> Iterator[Part]:
    for part in parts:
        if part is not None:
            yield part
            yield from _with_terms(*getattr(part, "terms", ()))


def _vector_sizes(part: object, names: tuple[str, ...]) -> Iterator[int]:
    vectors = (getattr(part, name, None) for name in names)
    return (v.size for v in vectors if isinstance(v, np.ndarray) and not is_number(v))


def _size(block: Part) -> int | None:
    return next(_vector_sizes(block, _OF_SET), getattr(block, "size", None))


def _lengths(parts: list[Any]) -> Iterator[int]:
    """Yields each number of variables that some part implies."""
    for part in parts:
        if isinstance(part, Cournot):
            yield 2 * part.cost.size
        elif getattr(part, "matrix", None) is not None:
            yield part.matrix.shape[1]
        yield from _vector_sizes(part, _OF_ALL)


def _fill(part: object, names: tuple[str, ...], size: int) -> None:
    for name in names:
        if is_number(value := getattr(part, name, None)):
            setattr(part, name, np.full(size, value[0]))

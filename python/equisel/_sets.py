"""The convex sets whose product is X."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, BoundLike, bounds, common_size, count, pointer, scalar, vector, view
from ._callbacks import VectorFunction, require_callable, store
from ._handle import Handle, Part
from ._library import ValueFn


class Set(Part):
    """The base of all sets."""


@dataclass(init=False, eq=False)
class _Sized(Set):
    size: int

    def __init__(self, size: int) -> None:
        self.size = count("size", size)


class Free(_Sized):
    """All of ℝⁿ."""

    def _install(self, handle: Handle) -> None:
        handle.call("add_free", self.size)


class Nonnegative(_Sized):
    """x ≥ 0."""

    def _install(self, handle: Handle) -> None:
        handle.call("add_nonnegative", self.size)


class SecondOrderCone(_Sized):
    """‖x[1:]‖ ≤ x[0]."""

    def _install(self, handle: Handle) -> None:
        handle.call("add_second_order_cone", self.size)


@dataclass(init=False, eq=False)
class Box(Set):
    """lower ≤ x ≤ upper. None and ±1e30 are infinite."""

    lower: Array
    upper: Array

    def __init__(self, lower: BoundLike, upper: BoundLike) -> None:
        self.lower, self.upper = bounds(lower, upper)

    def _install(self, handle: Handle) -> None:
        handle.call("add_box", self.lower.size, pointer(self.lower), pointer(self.upper))


@dataclass(init=False, eq=False)
class Simplex(Set):
    """x ≥ 0 and Σx = total."""

    size: int
    total: float

    def __init__(self, size: int, total: float = 1.0) -> None:
        self.size, self.total = count("size", size), scalar("total", total)

    def _install(self, handle: Handle) -> None:
        handle.call("add_simplex", self.size, self.total)


@dataclass(init=False, eq=False)
class _Centered(Set):
    center: Array
    radius: float

    def __init__(self, center: ArrayLike, radius: float) -> None:
        self.center, self.radius = vector("center", center), scalar("radius", radius)


class Ball(_Centered):
    """‖x − center‖ ≤ radius."""

    def _install(self, handle: Handle) -> None:
        handle.call("add_ball", self.center.size, pointer(self.center), self.radius)


class L1Ball(_Centered):
    """Σ|x − center| ≤ radius."""

    def _install(self, handle: Handle) -> None:
        handle.call("add_l1_ball", self.center.size, pointer(self.center), self.radius)


@dataclass(init=False, eq=False)
class Halfspace(Set):
    """normalᵀx ≤ offset."""

    normal: Array
    offset: float

    def __init__(self, normal: ArrayLike, offset: float) -> None:
        self.normal, self.offset = vector("normal", normal), scalar("offset", offset)

    def _install(self, handle: Handle) -> None:
        handle.call("add_halfspace", self.normal.size, pointer(self.normal), self.offset)


@dataclass(init=False, eq=False)
class BoxHyperplane(Set):
    """lower ≤ x ≤ upper and normalᵀx = offset."""

    lower: Array
    upper: Array
    normal: Array
    offset: float

    def __init__(
        self, lower: BoundLike, upper: BoundLike, normal: ArrayLike, offset: float
    ) -> None:
        self.lower, self.upper = bounds(lower, upper, common_size(vector("normal", normal)))
        self.normal = vector("normal", normal, common_size(self.lower))
        self.offset = scalar("offset", offset)

    def _install(self, handle: Handle) -> None:
        arrays = map(pointer, (self.lower, self.upper, self.normal))
        handle.call("add_box_hyperplane", self.normal.size, *arrays, self.offset)


@dataclass(init=False, eq=False)
class CallbackSet(Set):
    """A closed convex set known by its projection.

    project(z) returns the point of the set nearest z. minimize_linear(g), if given,
    returns a point y of the set with the least gᵀy, or None if there is no least;
    lower bounds and gaps need it.
    """

    size: int
    project: VectorFunction
    minimize_linear: Callable[[Array], ArrayLike | None] | None

    def __init__(
        self,
        size: int,
        project: VectorFunction,
        minimize_linear: Callable[[Array], ArrayLike | None] | None = None,
    ) -> None:
        require_callable("project", project)
        require_callable("minimize_linear", minimize_linear, optional=True)
        self.size, self.project, self.minimize_linear = (
            count("size", size),
            project,
            minimize_linear,
        )

    def _install(self, handle: Handle) -> None:
        minimize, callbacks = self.minimize_linear, handle.callbacks

        def body(value: int, out: int | None, g: int, size: int) -> None:
            assert minimize is not None
            point = minimize(view(g, size).copy())
            if point is None:
                view(value, 1)[0] = -np.inf
                return
            view(value, 1)[0] = view(g, size) @ vector("the result of minimize_linear", point, size)
            if out:
                store("minimize_linear", point, out, size)

        project = callbacks.vector("project", self.project)
        minimizer = None if minimize is None else callbacks.wrap(ValueFn, body)
        handle.call("add_callback_set", self.size, project, minimizer, None)

"""Python functions as C callbacks, and the way their exceptions get back out."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeAlias

from numpy.typing import ArrayLike

from ._arrays import Array, floats, vector, view
from ._library import BlockFn, VectorFn

VectorFunction: TypeAlias = Callable[[Array], ArrayLike]
BlockFunction: TypeAlias = Callable[[Array, slice], ArrayLike]


def require_callable(name: str, function: object, optional: bool = False) -> None:
    if not callable(function) and not (optional and function is None):
        raise TypeError(f"{name}: expected a function, not {type(function).__name__}")


def store(name: str, value: object, address: int, size: int) -> None:
    """Copies what a user's function returned into the library's memory."""
    if value is None:
        raise TypeError(f"{name} returned None")
    name = f"the result of {name}"
    # One number is not repeated here: it is more likely a forgotten index than a constant.
    array = floats(name, value)
    view(address, size)[:] = vector(name, array if array.ndim else array[None], size)


class Callbacks:
    """The callbacks of one problem handle. It keeps them alive and holds what they raise."""

    def __init__(self) -> None:
        self._alive: list[object] = []
        self._raised: list[BaseException] = []

    def __bool__(self) -> bool:
        return bool(self._alive)

    def wrap(self, prototype: Any, body: Callable[..., None]) -> Any:
        """Returns a C function that runs body on its arguments, less the context."""
        raised = self._raised  # not self, which would make a reference cycle

        def guarded(_context: object, *arguments: object) -> int:
            if raised:
                return 1
            try:
                body(*arguments)
            except BaseException as error:
                raised.append(error)
                return 1
            return 0

        self._alive.append(prototype(guarded))
        return self._alive[-1]

    def vector(self, name: str, function: VectorFunction) -> object:
        def body(out: int, x: int, size: int) -> None:
            store(name, function(view(x, size).copy()), out, size)

        return self.wrap(VectorFn, body)

    def block(self, name: str, function: BlockFunction | None) -> object:
        if function is None:
            return None

        def body(out: int, first: int, length: int, x: int, size: int) -> None:
            # Copying x would make an iteration cost n, so it is lent read-only.
            point = view(x, size)
            point.flags.writeable = False
            store(name, function(point, slice(first, first + length)), out, length)

        return self.wrap(BlockFn, body)

    @contextmanager
    def running(self) -> Iterator[None]:
        """Surrounds a call that may run the callbacks, and raises what they raised."""
        try:
            with _interrupt_deferred():
                yield
        finally:
            if self._raised:
                error = self._raised[0]
                self._raised.clear()
                raise error


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Holds the first Ctrl-C until the block ends; a second is raised at once.

    Python would raise it on entering the next callback, before any `try`, where
    ctypes prints and discards exceptions.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[FrameType | None] = []

    def hold(number: int, frame: FrameType | None) -> None:
        held.append(frame)
        if len(held) > 1:
            handler(number, frame)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(signal.SIGINT, held[0])

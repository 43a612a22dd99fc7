"""A problem inside the library, and the base of the parts that are put into one."""

import ctypes
import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from ._callbacks import Callbacks
from ._library import call, function


class Handle:
    """Owns an equisel_problem and the callbacks that it points to."""

    def __init__(self, path: bytes | None = None) -> None:
        self.token = ctypes.c_void_p()
        if path is None:
            call("problem_new", ctypes.byref(self.token))
        else:
            call("problem_load", path, ctypes.byref(self.token))
        self.free = weakref.finalize(self, function("problem_free"), self.token)
        self.callbacks = Callbacks()

    def call(self, name: str, *arguments: object) -> None:
        call(name, self.token, *arguments)

    def shape(self) -> tuple[int, int]:
        """Returns the numbers of variables and blocks."""
        variables, blocks = ctypes.c_int64(), ctypes.c_int64()
        self.call("read_shape", ctypes.byref(variables), ctypes.byref(blocks), None)
        return variables.value, blocks.value

    def parts(self, part: int) -> list[int]:
        """Returns the parts that are the priorities of PROBLEM, or the terms of a sum."""
        size = ctypes.c_int64()
        self.call("read_parts", part, None, 0, ctypes.byref(size))
        parts = (ctypes.c_int64 * size.value)()
        self.call("read_parts", part, parts, size, None)
        return list(parts)

    def strings(self, which: int) -> tuple[str, ...]:
        size = ctypes.c_int64()
        self.call("read_text", which, None, 0, ctypes.byref(size))
        if not size.value:
            return ()
        buffer = ctypes.create_string_buffer(size.value)
        self.call("read_text", which, buffer, size, ctypes.byref(size))
        return tuple(buffer.raw.decode(errors="replace").split("\0")[:-1])


@dataclass(init=False, eq=False)
class Part(ABC):
    """A set, rows, mapping or objective: plain data, with its constructor's arguments as fields."""

    @abstractmethod
    def _install(self, handle: Handle) -> None:
        """Adds the part to a problem."""


def require(name: str, part: object, kind: type) -> None:
    if not isinstance(part, kind):
        raise TypeError(f"{name}: expected an equisel.{kind.__name__}, not {type(part).__name__}")


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Says in which part bad data was found."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None

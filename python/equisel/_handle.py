"""A problem inside the library, and the base of the parts that are put into one."""

import ctypes
import weakref
from abc import ABC, abstractmethod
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

    def shape(self) -> tuple[int, int, bool]:
        """Returns the numbers of variables and blocks, and whether a file asked for a maximum."""
        variables, blocks, maximize = ctypes.c_int64(), ctypes.c_int64(), ctypes.c_int32()
        self.call("read_shape", *map(ctypes.byref, (variables, blocks, maximize)))
        return variables.value, blocks.value, bool(maximize.value)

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
    """A set, mapping or objective: plain data whose fields are its constructor's arguments."""

    @abstractmethod
    def _install(self, handle: Handle) -> None:
        """Adds the part to a problem."""

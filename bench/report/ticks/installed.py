"""Compiling against the C library and the DAQP that bench.mk installs."""

import os
from pathlib import Path

from ..tools import BUILD, COMPILER, run

_LIBRARIES, DAQP_FOLDER = BUILD / "prefix" / "lib", BUILD / "daqp"

# A process has room for one Go runtime, so the Python package shares the C programs' library.
os.environ["EQUISEL_LIBRARY"] = str(_LIBRARIES / "libequisel.so")


def compile_c(name: str, *arguments: object) -> Path:
    flags = "-O2", "-Wall", "-Wextra", "-Werror", f"-I{BUILD / 'prefix' / 'include'}"
    linking = f"-L{_LIBRARIES}", f"-Wl,-rpath,{_LIBRARIES}", "-lequisel", "-lm"
    run(*COMPILER, *flags, *arguments, "-o", BUILD / name, *linking)
    return BUILD / name

"""Compiles the C library and the extension into the wheel.

Run as a program, it compiles only the extension, to the path given.
"""

import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

EXTENSION = "_native.pyd" if sys.platform == "win32" else "_native.abi3.so"


def _go() -> str:
    go = shutil.which("go")
    if go is None:
        sys.exit(
            "Building Equisel needs Go 1.23 or later, and `go` is not on the PATH. "
            "Install it from https://go.dev/dl/."
        )
    return go


def _compiler() -> list[str]:
    """Returns the command of the C compiler that Go works with."""
    setting = subprocess.run([_go(), "env", "CC"], check=True, capture_output=True, text=True)
    command = shlex.split(setting.stdout, posix=os.name == "posix")
    if shutil.which(command[0]) is None:
        sys.exit(
            f"Building Equisel needs a C compiler, and `{command[0]}` is not on the PATH. "
            "Install gcc or clang, or name one in CC."
        )
    return command


def compile_extension(root: Path, output: Path) -> None:
    headers = Path(sysconfig.get_path("include"))
    if not (headers / "Python.h").exists():
        sys.exit(
            f"Building Equisel needs Python's headers, and {headers} has no Python.h. "
            "Install them: the package is often named python3-dev or python3-devel."
        )
    system = {
        "linux": ["-fno-plt"],  # an update is mostly short calls into Python
        "darwin": ["-undefined", "dynamic_lookup"],
        "win32": [f"-L{Path(sys.base_prefix, 'libs')}", "-lpython3"],
    }.get(sys.platform, [])
    flags = ["-shared", "-fPIC", "-fvisibility=hidden", "-O2", "-Wall", "-Wextra"]
    flags += [f"-I{root / 'capi'}", f"-I{headers}", *shlex.split(os.environ.get("CFLAGS", ""))]
    sources = sorted(map(str, root.glob("python/extension/*.c")))
    command = [*_compiler(), *flags, *sources, "-o", str(output), *system]
    if subprocess.run(command, check=False).returncode:
        sys.exit("The C compiler could not compile Equisel's extension: its messages are above.")


def _platform() -> str:
    """Returns the wheel's platform tag. Only auditwheel can vouch for a manylinux one."""
    if sys.platform == "darwin":  # Go builds for one architecture, even if Python is universal
        return f"macosx_{platform.mac_ver()[0].split('.')[0]}_0_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


class LibraryHook(BuildHookInterface[Any]):
    """Compiles both, and tags the wheel for this platform and any CPython from 3.11."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        name = "libequisel." + {"darwin": "dylib", "win32": "dll"}.get(sys.platform, "so")
        self._scratch = tempfile.TemporaryDirectory()
        library, extension = Path(self._scratch.name, name), Path(self._scratch.name, EXTENSION)
        compile_extension(Path(self.root), extension)
        flags = ["-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"]
        command = [_go(), "build", *flags, "-o", str(library), "./capi"]
        environment = os.environ | {"CGO_ENABLED": "1", "GOWORK": "off"}
        if subprocess.run(command, cwd=self.root, env=environment, check=False).returncode:
            sys.exit("`go build` could not compile Equisel's C library: its messages are above.")
        for built in library, extension:
            if version == "editable":
                target = Path(self.root, "python", "equisel", built.name)
                target.unlink(missing_ok=True)  # writing into a loaded one would crash its user
                shutil.copy(built, target)
            else:
                build_data["force_include"][str(built)] = f"equisel/{built.name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"cp311-abi3-{_platform()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


if __name__ == "__main__":
    compile_extension(Path(__file__).parents[1], Path(sys.argv[1]))

"""Compiles the C library into the wheel."""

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


def _go() -> str:
    """Returns the go command, having checked that it has a C compiler to work with."""
    go = shutil.which("go")
    if go is None:
        sys.exit(
            "Building Equisel needs Go 1.23 or later, and `go` is not on the PATH. "
            "Install it from https://go.dev/dl/."
        )
    setting = subprocess.run([go, "env", "CC"], check=True, capture_output=True, text=True).stdout
    compiler = shlex.split(setting, posix=os.name == "posix")[0]
    if shutil.which(compiler) is None:
        sys.exit(
            f"Building Equisel needs a C compiler, and `{compiler}` is not on the PATH. "
            "Install gcc or clang, or name one in CC."
        )
    return go


def _platform() -> str:
    """Returns the wheel's platform tag. Only auditwheel can vouch for a manylinux one."""
    if sys.platform == "darwin":  # Go builds for one architecture, even if Python is universal
        return f"macosx_{platform.mac_ver()[0].split('.')[0]}_0_{platform.machine()}"
    return sysconfig.get_platform().replace("-", "_").replace(".", "_")


class LibraryHook(BuildHookInterface[Any]):
    """Runs `go build` and tags the wheel for this platform and any Python 3."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        name = "libequisel." + {"darwin": "dylib", "win32": "dll"}.get(sys.platform, "so")
        go = _go()
        self._scratch = tempfile.TemporaryDirectory()
        library = Path(self._scratch.name, name)
        flags = ["-buildmode=c-shared", "-trimpath", "-buildvcs=false", "-ldflags=-s -w"]
        command = [go, "build", *flags, "-o", str(library), "./capi"]
        environment = os.environ | {"CGO_ENABLED": "1", "GOWORK": "off"}
        if subprocess.run(command, cwd=self.root, env=environment, check=False).returncode:
            sys.exit("`go build` could not compile Equisel's C library: its messages are above.")
        if version == "editable":
            target = Path(self.root, "python", "equisel", name)
            target.unlink(missing_ok=True)  # writing into a loaded library would crash its user
            shutil.copy(library, target)
        else:
            build_data["force_include"][str(library)] = f"equisel/{name}"
        build_data["pure_python"] = False
        build_data["tag"] = f"py3-none-{_platform()}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

"""The programs that measure Equisel, and the printing of tables."""

import json
import os
import re
import shlex
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parents[2]
BUILD = ROOT / "build" / "bench"
COMPILER = shlex.split(os.environ.get("CC", "cc"))
C_FLAGS = ("-O3", "-march=native", "-ffast-math")


def run(*command: object, cwd: Path = ROOT, kernels: str = "") -> str:
    """Returns a command's output. Its complaints go to standard error."""
    arguments = list(map(str, command))
    env = {**os.environ, "EQUISEL_KERNELS": kernels} if kernels else None
    return subprocess.check_output(arguments, cwd=cwd, env=env, text=True)


def baseline(name: str) -> Path:
    """Compiles a C program of bench/baseline."""
    run(*COMPILER, *C_FLAGS, f"bench/baseline/{name}.c", "-o", BUILD / name, "-lm")
    return BUILD / name


@cache
def _timer_binary() -> Path:
    run("go", "build", "-o", BUILD / "timer", "./bench/timer")
    return BUILD / "timer"


def timer(*arguments: object) -> Any:
    """Returns what the Go program bench/timer measures."""
    return json.loads(run(_timer_binary(), *arguments))


@cache
def _test_binary(package: str) -> Path:
    run("go", "test", "-c", "-o", BUILD / f"{package}.test", f"./{package}")
    return BUILD / f"{package}.test"


def go_output(package: str, pattern: str, length: str, kernels: str = "") -> str:
    """Runs a package's Go benchmarks once, on one core."""
    flags = "-test.run=^$", f"-test.bench={pattern}", f"-test.benchtime={length}", "-test.cpu=1"
    return run(_test_binary(package), *flags, cwd=ROOT / package, kernels=kernels)


def go_benchmarks(
    package: str, pattern: str, length: str, count: int, kernels: str = ""
) -> dict[str, list[float]]:
    """Returns the nanoseconds of each run of each benchmark, by its name less "Benchmark"."""
    times = defaultdict(list)
    for _ in range(count):  # in turn, so that a slow spell of the machine hits all alike
        output = go_output(package, pattern, length, kernels)
        for name, value in re.findall(r"^Benchmark(\S+)\s+\d+\s+(\S+) ns/op", output, re.MULTILINE):
            times[name].append(float(value))
    return times


def figure(value: float) -> str:
    """Formats to three digits, without an exponent."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:#.3g}"


def seconds(value: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if value >= size:
            return f"{figure(value / size)} {unit}"
    return f"{figure(value * 1e6)} µs"


def paragraph(text: str) -> None:
    print(" ".join(text.split()), end="\n\n", flush=True)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is known."""
    print("|", " | ".join(header), "|")
    print("|---" * len(header) + "|")
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)
    print()

"""Prints the benchmark report as Markdown."""

import argparse
import os
import platform
import re
import sys
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

# One thread for every solver. BLAS reads these when NumPy is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from . import answers, iteration, kernels, programs, scale
from .peers import PEERS
from .ticks import tables as ticks
from .tools import BUILD, COMPILER, paragraph, run

SECTIONS = ("iteration", "kernels", "sequences", "cases", "programs", "scale", "ticks")
FOLDERS = {
    "sequences": ["public/allocation"],
    "cases": ["cases", "public/cases"],
    "programs": [f"public/{folder}" for folder in programs.COLLECTIONS],
    "ticks": ["public/allocation"],
}


def _describe_machine() -> None:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    ours = run("go", "run", "./cmd/equisel", "version")
    peers = ", ".join(f"{peer.__name__} {version(peer.package)}" for peer in PEERS)
    paragraph(
        f"""Measured on one of {os.cpu_count()} cores of
        {model[1] if model else platform.machine()}, {platform.system()}: {ours.strip()};
        {run("go", "env", "GOVERSION").strip()};
        {run(*COMPILER, "--version").splitlines()[0]}; {peers}."""
    )
    if (load := os.getloadavg()[0]) > 1.5:
        print(
            f"The load average is {load:.1f}: other work will disturb the times.", file=sys.stderr
        )


def main() -> None:
    parser = argparse.ArgumentParser("report", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--data", type=Path, help="holds cases/ and public/")
    parser.add_argument("--match", default="*", help="a pattern for the names of the problems")
    parser.add_argument("--patience", type=float, default=1, help="multiplies all time limits")
    parser.add_argument("--save", type=Path, help="a folder for the problems of the section ticks")
    arguments = parser.parse_args()
    for section in set(arguments.sections) - set(SECTIONS):
        parser.error(f"{section!r} is none of {', '.join(SECTIONS)}")
    for section in (arguments.sections or SECTIONS) if arguments.data else ():
        for folder in FOLDERS.get(section, ()):
            if not (arguments.data / folder).is_dir():
                parser.error(f"{arguments.data} has no folder {folder}")

    BUILD.mkdir(parents=True, exist_ok=True)
    _describe_machine()
    reports: dict[str, Callable[[], None]] = {
        "iteration": iteration.report,
        "kernels": kernels.report,
        "scale": partial(scale.report, arguments.match, arguments.patience),
        "ticks": partial(
            ticks.report, arguments.data, arguments.match, arguments.patience, arguments.save
        ),
    }
    if arguments.data:
        inputs = arguments.data, arguments.match, arguments.patience
        reports["sequences"] = partial(answers.report_sequences, *inputs)
        reports["cases"] = partial(answers.report_cases, *inputs)
        reports["programs"] = partial(programs.report, *inputs)
    for section in arguments.sections or SECTIONS:
        if section in reports:
            reports[section]()
        else:
            print(f"Skipping {section}, which needs a data folder.", file=sys.stderr)


main()

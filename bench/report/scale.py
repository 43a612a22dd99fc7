"""Time and memory from a thousand variables to a million."""

from collections.abc import Iterator
from fnmatch import fnmatch

from .tools import figure, paragraph, seconds, table, timer

SIZES = (10**3, 10**4, 10**5, 10**6)
SOLVE_SECONDS = 30  # times the patience; keeps the whole report to a few minutes
MEGABYTE = 1e6


def _rows(kind: str, pattern: str, patience: float) -> Iterator[tuple[str, ...]]:
    first: dict[str, float] = {}
    for size in SIZES:
        if not fnmatch(f"{kind}-{size}", pattern):
            continue
        measured = timer("scale", kind, size, f"{patience * SOLVE_SECONDS:f}s")
        each = {"setup": measured["build"] + measured["setup"], "sweep": measured["sweep"]}
        first = first or {key: value / size for key, value in each.items()}
        status = "" if measured["status"] == "solved" else f" ({measured['status']})"
        yield (
            kind,
            f"{size:,}",
            *(f"{seconds(value)} ({value / size / first[key]:.2f})" for key, value in each.items()),
            seconds(measured["solve"]) + status,
            *(figure(measured[key] / MEGABYTE) for key in ("input", "data", "peak")),
        )


def report(pattern: str, patience: float) -> None:
    paragraph("## Scale")
    paragraph(
        """Generated problems in blocks of 20 (bench/timer/generate.go): a sparse unsymmetric
        affine F with ten entries a row and a quadratic f, and a Cournot game on ten nodes. Set-up
        is the constructors with their checks and the making of an `auto` solver. A sweep is as
        many aRB-IRG iterations as there are blocks. In brackets is the time for a variable ÷ that
        at the smallest size. Input is the caller's arrays, which are dropped once the problem is
        built. Data is what the built problem holds. Peak is the whole process's resident memory."""
    )
    table(
        ("Problem", "Variables", "Set-up", "Sweep", "`auto`", "Input, MB", "Data, MB", "Peak, MB"),
        (row for kind in ("affine", "cournot") for row in _rows(kind, pattern, patience)),
    )

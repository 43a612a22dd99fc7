"""The tail of the paced C controller's latency, beside that of a call that does nothing."""

import os
import re

import numpy as np

from ..tools import figure, paragraph, run, table
from .installed import compile_c

ROUNDS = 3


def percentiles(ticks: int) -> tuple[list[float], list[float]]:
    """Returns the microseconds at p50 and p99 of the controller, and of an empty call."""
    cpu = max(os.sched_getaffinity(0))
    controller = compile_c("controller", "examples/c/controller.c")
    empty = compile_c("empty", "bench/ticks/empty.c")
    ours, floor = [], []
    for _ in range(ROUNDS):  # the controller fails on a wrong command
        ours.append(
            list(map(float, re.findall(r"p(?:50|99) ([\d.]+)", run(controller, ticks, cpu))))
        )
        floor.append(np.percentile(list(map(float, run(empty, ticks, cpu).split())), [50, 99]))
    return np.median(ours, axis=0).tolist(), np.median(floor, axis=0).tolist()


def report(ticks: int) -> None:
    paragraph(
        f"""Microseconds at 1 kHz for examples/c/controller.c, and for a call that enters Go and
        returns: the medians of {ROUNDS} runs of {ticks:,} ticks each, taken in turn."""
    )
    table(
        ("Paced", "Controller", "Empty call", "Controller ÷ empty call"),
        [
            (name, figure(ours), figure(floor), f"{ours / floor:.2f}")
            for name, ours, floor in zip(("p50", "p99"), *percentiles(ticks), strict=True)
        ],
    )

"""The vector kernels: against their Go twins and gonum, and against memory."""

import re
from collections import defaultdict

from .tools import baseline, figure, go_benchmarks, go_output, paragraph, run, table

RUN_LENGTH, ROUNDS = "5ms", 5
GROUPS = {"Vectors": "Length", "Rows": "Rows × columns", "Product": "Order"}


def _speed_ups(times: dict[str, float]) -> str:
    rivals = (times[rival] / times["kernel"] for rival in ("twin", "gonum") if rival in times)
    return " / ".join(f"{ratio:.2f}" if ratio < 2 else f"{ratio:.1f}" for ratio in rivals)


def report() -> None:
    paragraph("## Kernels")
    paragraph(
        f"""How many times as fast each kernel is as its Go twin and, after the slash, as gonum:
        the least time of {ROUNDS} runs of each."""
    )
    for group, heading in GROUPS.items():
        # By kernel, size and implementation.
        times: dict[str, dict[str, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
        for name, runs in go_benchmarks("asm", f"^Benchmark{group}$", RUN_LENGTH, ROUNDS).items():
            _, kernel, size, by = (part.split("=")[-1] for part in name.split("/"))
            times[kernel][size][by] = min(runs)
        sizes = list(next(iter(times.values())))
        table(
            (heading, *(size.replace("x", " × ") for size in sizes)),
            [(kernel, *(_speed_ups(of[size]) for size in sizes)) for kernel, of in times.items()],
        )

    output = go_output("asm", "^BenchmarkMemory$", "7x")
    rates = {name: float(value) for value, name in re.findall(r"(\S+) (\w+)-GB/s", output)}
    memory = max(rates["memory"], float(run(baseline("stream"))) / 1e9)
    paragraph(
        f"""A dense product far larger than the caches reads its matrix at
        {figure(rates["product"])} GB/s. That is {rates["product"] / memory:.0%} of one core's
        memory bandwidth, taken as the fastest plain scan of as many bytes in 1 to 16 streams
        ({figure(memory)} GB/s, bench/baseline/stream.c)."""
    )

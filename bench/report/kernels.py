"""The vector kernels: against their Go twins and gonum, and against memory."""

from collections import defaultdict

from .tools import figure, go_benchmarks, paragraph, table, timer

RUN_LENGTH, ROUNDS = "4ms", 5


def report() -> None:
    # Names are Kernels/<kernel>/<length>/<kernel, twin or gonum>.
    times: dict[str, dict[int, dict[str, float]]] = defaultdict(lambda: defaultdict(dict))
    for name, values in go_benchmarks("asm", "Kernels", RUN_LENGTH, ROUNDS).items():
        _, kernel, length, implementation = name.split("/")
        times[kernel][int(length)][implementation] = min(values)
    lengths = sorted({length for by_length in times.values() for length in by_length})

    def speed_ups(kernel: str, rival: str) -> list[str]:
        runs = [times[kernel].get(length, {}) for length in lengths]
        return [f"{run[rival] / run['kernel']:.2f}" if rival in run else "" for run in runs]

    paragraph("## Kernels")
    paragraph(
        f"""The rival's time ÷ the kernel's, by vector length: the least of {ROUNDS} runs of each.
        A ratio above 1 is in the kernel's favour."""
    )
    table(
        ("Kernel", "Rival", *map(str, lengths)),
        [
            (kernel, rival, *speed_ups(kernel, rival))
            for rival in ("twin", "gonum")
            for kernel in times
            if any(speed_ups(kernel, rival))
        ],
    )

    rates = timer("bandwidth")
    product, read, copy = (figure(rates[key] / 1e9) for key in ("product", "read", "copy"))
    share = rates["product"] / max(rates["read"], rates["copy"])
    paragraph(
        f"""The dense product of order {rates["order"]:,} reads its matrix at {product} GB/s, which
        is {share:.0%} of one core's memory bandwidth. That is taken as the better of the Go
        runtime's byte search ({read} GB/s) and its copy ({copy} GB/s, read plus written)."""
    )

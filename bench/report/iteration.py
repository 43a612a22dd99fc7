"""One aRB-IRG iteration: against the C baseline, and as the problem grows."""

from statistics import geometric_mean

from .tools import C_FLAGS, baseline, figure, go_benchmarks, paragraph, run, table

ITERATIONS = 200_000  # the same on both sides, since the cost changes as the iterates settle
ROUNDS = 15  # short and interleaved, so that both sides meet the machine at its quietest


def _levels() -> list[str]:
    """Returns the kernel level in use and, below AVX-512, AVX2 too."""
    level = run("go", "run", "./cmd/equisel", "version").split()[-1].rstrip(")")
    return [level, "avx2"] if level == "avx512" else [level]


def _least_times(levels: list[str]) -> dict[str, list[float]]:
    """Returns for each problem C's nanoseconds, and then Equisel's at each level."""
    program = baseline("arbirg")
    rounds: dict[str, list[list[float]]] = {}
    for _ in range(ROUNDS):
        ours = [go_benchmarks("bench", "Iteration", f"{ITERATIONS}x", 1, level) for level in levels]
        for name in ours[0]:
            arguments = name.removeprefix("Iteration/").split("_")
            theirs = float(run(program, *arguments, ITERATIONS).split()[0])
            times = [theirs, *(each[name][0] for each in ours)]
            rounds.setdefault(" ".join(arguments), []).append(times)
    return {name: list(map(min, zip(*times, strict=True))) for name, times in rounds.items()}


def _rows(times: dict[str, list[float]]) -> list[tuple[str, ...]]:
    rows = [
        (name, figure(theirs), *(f"{figure(ns)} ({ns / theirs:.2f})" for ns in ours))
        for name, (theirs, *ours) in times.items()
    ]
    ratios = ([ns / theirs for ns in ours] for theirs, *ours in times.values())
    means = map(geometric_mean, zip(*ratios, strict=True))
    return [*rows, ("geometric mean", "", *(f"({mean:.2f})" for mean in means))]


def report() -> None:
    levels = _levels()
    times = _least_times(levels)
    interior = {name: times.pop(name) for name in list(times) if name.startswith("interior")}

    paragraph("## Per iteration")
    paragraph(
        f"""Nanoseconds for one aRB-IRG iteration, beside bench/baseline/arbirg.c compiled with
        `{" ".join(C_FLAGS)}`: the least of {ROUNDS} runs of {ITERATIONS:,} iterations. The names
        are "affine variables block-size" and "cournot firms nodes σ"; "interior" is "affine" with
        no active bound. In brackets is Equisel's time ÷ C's."""
    )
    table(("Problem", "C", *levels), [*_rows(times), *_rows(interior)])

    runs = go_benchmarks("bench", "Firms", f"{ITERATIONS}x", ROUNDS)
    firms = {int(name.removeprefix("Firms/")): min(values) for name, values in runs.items()}
    fewest = min(firms)
    table(
        ("Cournot firms", "Nanoseconds", f"÷ that of {fewest} firms"),
        [(f"{count:,}", figure(ns), f"{ns / firms[fewest]:.2f}") for count, ns in firms.items()],
    )

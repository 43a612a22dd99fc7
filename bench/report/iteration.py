"""One aRB-IRG iteration: against the C baseline, and as the problem grows."""

from statistics import geometric_mean

from .tools import C_FLAGS, baseline, figure, go_benchmarks, paragraph, run, table

ITERATIONS = 200_000  # the same on both sides, since the cost changes as the iterates settle
ROUNDS = 25  # short and interleaved, so that both sides meet the machine at its quietest


def report() -> None:
    program = baseline("arbirg")
    rounds: dict[str, list[tuple[float, float]]] = {}
    for _ in range(ROUNDS):
        for name, (ours,) in go_benchmarks("bench", "Iteration", f"{ITERATIONS}x", 1).items():
            arguments = name.removeprefix("Iteration/").split("_")
            theirs = float(run(program, *arguments, ITERATIONS).split()[0])
            rounds.setdefault(" ".join(arguments), []).append((ours, theirs))
    times = {name: tuple(map(min, zip(*pairs, strict=True))) for name, pairs in rounds.items()}
    mean = geometric_mean(ours / theirs for ours, theirs in times.values())

    paragraph("## Per iteration")
    paragraph(
        f"""Nanoseconds for one aRB-IRG iteration, beside bench/baseline/arbirg.c compiled with
        `{" ".join(C_FLAGS)}`: the least of {ROUNDS} runs of {ITERATIONS:,} iterations. The names
        are "affine variables block-size" and "cournot firms nodes σ". A ratio below 1 is in
        Equisel's favour."""
    )
    rows = [(name, figure(a), figure(b), f"{a / b:.2f}") for name, (a, b) in times.items()]
    table(
        ("Problem", "Equisel", "C", "Equisel ÷ C"),
        [*rows, ("geometric mean", "", "", f"{mean:.2f}")],
    )

    runs = go_benchmarks("bench", "Firms", f"{ITERATIONS}x", ROUNDS)
    firms = {int(name.removeprefix("Firms/")): min(values) for name, values in runs.items()}
    fewest = min(firms)
    table(
        ("Cournot firms", "Nanoseconds", f"÷ that of {fewest} firms"),
        [(f"{count:,}", figure(ns), f"{ns / firms[fewest]:.2f}") for count, ns in firms.items()],
    )

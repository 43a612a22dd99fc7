"""Who races whom on each sequence, and the tables of the outcome."""

from collections.abc import Callable, Iterator
from fnmatch import fnmatch
from functools import partial
from pathlib import Path

from ..tools import figure, paragraph, table
from . import paced, public
from .arm import arm
from .from_c import daqp_from_c, equisel_from_c
from .from_python import daqp_afresh, daqp_model, equisel_from_python, osqp_warm
from .routes import routes
from .sequence import Sequence
from .springs import springs
from .timing import Runner, Timing, best, repeat

SECONDS = 1.5  # of passes along one sequence
PACED_TICKS = 1000

WARM, COLD, PYTHON = "Equisel, C, warm", "Equisel, C, cold", "Equisel, Python"
DAQP_WARM, DAQP_COLD, DAQP_PYTHON = "DAQP, C, warm", "DAQP, C, cold", "DAQP, Python"
OSQP_PYTHON = "OSQP, Python"
RATIOS = {
    "From C, warm ÷ DAQP's set-up and solve": (WARM, DAQP_COLD),
    "From C, warm ÷ DAQP's update and solve": (WARM, DAQP_WARM),
    "From C, cold ÷ DAQP's set-up and solve": (COLD, DAQP_COLD),
    "From Python ÷ DAQP's update and solve": (PYTHON, DAQP_PYTHON),
    "From Python ÷ a warm OSQP": (PYTHON, OSQP_PYTHON),
}

Entrants = dict[str, list[Runner]]
Timings = dict[str, Timing]


def cold_entrants(s: Sequence) -> Entrants:
    return {
        COLD: [equisel_from_c(s, warm=False)],
        DAQP_COLD: [daqp_from_c(route, warm=False) for route in routes(s)],
    }


def dense_entrants(s: Sequence) -> Entrants:
    return cold_entrants(s) | {
        WARM: [equisel_from_c(s, warm=True)],
        DAQP_WARM: [daqp_from_c(route, warm=True) for route in routes(s)],
        PYTHON: [equisel_from_python(s)],
        DAQP_PYTHON: list(map(daqp_model, routes(s))),
    }


def arm_entrants(s: Sequence) -> Entrants:
    ways = routes(s)
    peers = [*map(daqp_model, ways), *(daqp_afresh(r) for r in ways if r.row_weights is None)]
    return {PYTHON: [equisel_from_python(s)], DAQP_PYTHON: peers}


def sparse_entrants(s: Sequence) -> Entrants:
    return {PYTHON: [equisel_from_python(s)], OSQP_PYTHON: [osqp_warm(s, n) for n in (5, 10, 25)]}


def race(sequence: Sequence, entrants: Entrants, seconds: float) -> Timings:
    # Fresh timings, so that every side has the same number of passes.
    chosen = {
        name: r[0] if len(r) == 1 else best(sequence, r).runner for name, r in entrants.items()
    }
    timings = {name: Timing(sequence, runner) for name, runner in chosen.items()}
    repeat(list(timings.values()), seconds)
    return timings


def ratio(timings: Timings, ours: str, theirs: str) -> str:
    if ours not in timings or theirs not in timings:
        return ""
    if timings[ours].wrong:
        return "wrong"
    return f"{timings[ours].median / timings[theirs].median:.2f}" + "†" * (
        timings[theirs].wrong > 0
    )


def _contests(
    data: Path | None,
) -> Iterator[tuple[str, Callable[[], Sequence], Callable[[Sequence], Entrants]]]:
    for folder, read in (("allocation", public.allocation), ("mpc", public.mpc)):
        for path in sorted(data.glob(f"public/{folder}/*.json")) if data else ():
            yield path.stem, partial(read, path), dense_entrants
    yield "arm", arm, arm_entrants
    yield "sparse-mpc", springs, sparse_entrants
    for path in data.glob("public/forms/walking-5-levels.json") if data else ():
        yield path.stem, partial(public.hierarchy, path), cold_entrants


def _details(name: str, caller: str, t: Timing) -> list[object]:
    preparing, solving, both = (figure(seconds * 1e6) for seconds in t.medians)
    split = [preparing, solving] if t.medians[0] else ["", ""]
    spread = figure(t.mean * 1e6), figure(t.largest * 1e6), t.most_iterations
    return [name, caller, *split, both, *spread, f"{t.wrong} of {t.sequence.ticks}", t.runner.how]


def report(data: Path | None, pattern: str, patience: float, save: Path | None) -> None:
    paragraph("## A controller's tick")
    paragraph(
        """Equisel's time ÷ the peer's, so below 1 is in Equisel's favour. A tick's time is its
        least over several passes, by the caller's clock, and a sequence's is the median of its
        ticks. Cold is everything from equisel_problem_new to the end of the first solve. Equisel
        runs with default options. DAQP gets the fastest formulation, weight and tolerance that is
        right on every tick, and forming its arrays is free. From C it is compiled for this CPU
        without its own clocks, and asked for no multipliers. "†": the peer's answer is wrong on
        some ticks, by every route tried. "wrong": Equisel's is."""
    )
    outcomes = {}
    for name, make, entrants in _contests(data):
        if fnmatch(name, pattern):
            sequence = make()
            if save:
                sequence.save(save)
            outcomes[name] = race(sequence, entrants(sequence), patience * SECONDS)
    table(
        ("Sequence", *RATIOS),
        [(name, *(ratio(t, *pair) for pair in RATIOS.values())) for name, t in outcomes.items()],
    )
    paragraph(
        """The same in microseconds. The mean is that of a typical pass, and so includes Go's
        collector and the machine's noise. The largest is the slowest tick's least time."""
    )
    times = "Set-up or update", "Solve", "Both", "Mean", "Largest"
    table(
        ("Sequence", "Caller", *times, "Most iterations", "Wrong ticks", "How"),
        [_details(name, *entry) for name, t in outcomes.items() for entry in t.items()],
    )
    if fnmatch("paced", pattern):
        paced.report(round(patience * PACED_TICKS))

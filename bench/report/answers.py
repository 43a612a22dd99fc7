"""Time to a right answer, beside the peers."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np

from .cases import Case, read_cases, read_sequence
from .peers import LARGEST_DENSE, PEERS
from .search import ATTEMPT_SECONDS, HOPELESS, Outcome, Timing, race
from .tools import figure, paragraph, table, timer

NAMES = [peer.__name__ for peer in PEERS]
HEADER = ("Problem", "Equisel", *NAMES, "Ratio", "Without set-up", "The best peer's route")


@dataclass
class Row:
    name: str
    ours: Outcome
    peers: dict[str, Outcome]

    def cells(self) -> list[str]:
        outcomes = [self.ours, *self.peers.values()]
        times = [o if isinstance(o, str) else figure(o.total * 1e6) for o in outcomes]
        timed = {name: o for name, o in self.peers.items() if isinstance(o, Timing)}
        if not timed:
            return [self.name, *times, "", "", ""]
        best = min(timed, key=lambda name: timed[name].total)
        quickest = min(timed.values(), key=lambda timing: timing.solve)
        ratios = ratio(timed[best], self.ours), ratio(quickest, self.ours, "solve")
        return [self.name, *times, *ratios, f"{best}: {timed[best].how}"]


def ratio(theirs: Outcome, ours: Outcome, part: str = "total") -> str:
    if isinstance(theirs, str) or isinstance(ours, str):
        return ""
    value = getattr(theirs, part) / getattr(ours, part)
    return f"{value:.2f}" if value >= 0.01 else "< 0.01"


def _without_set_up(outcome: Outcome) -> Outcome:
    return outcome if isinstance(outcome, str) else Timing(outcome.solve, outcome.solve)


def _ours(cases: Sequence[Case], warm: bool) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{i}.json") for i in range(len(cases))]
        for path, case in zip(paths, cases, strict=True):
            path.write_text(json.dumps(case.document))
        answers = timer("warm" if warm else "cold", *paths)
    for case, answer in zip(cases, answers, strict=True):
        if answer["status"] != "solved":
            return f"fails ({answer['status']})"
        if not case.is_right(np.array(answer["x"], dtype=float)):
            return "wrong"
    return Timing(*(median(answer[part] for answer in answers) for part in ("total", "solve")))


def _row(name: str, cases: Sequence[Case], patience: float, warm: bool = False) -> Row:
    return Row(name, _ours(cases, warm), race(cases, warm, patience))


@cache  # once is enough
def _explain(patience: float) -> None:
    paragraph(
        f"""Median microseconds, each solver by its own clock, set-up included. Equisel runs with
        default options, and its set-up is the constructors with their checks and what core.Solve
        prepares. Each peer gets the fastest right route that a search finds among formulations,
        weights, tolerances and back ends, problem by problem; forming its matrices is free.
        "Ratio" is the best peer's time ÷ Equisel's, so above 1 is in Equisel's favour; "without
        set-up" compares solve times alone. "fails": no route gave a right answer within {HOPELESS}
        times an earlier peer's time or {patience * ATTEMPT_SECONDS:g} s. "too slow": the search
        ran out of time first. "n/a": the peer cannot state the problem, or is dense and would
        have over {LARGEST_DENSE:,} variables."""
    )


def report_sequences(data: Path, pattern: str, patience: float) -> None:
    paragraph("## Control allocation sequences")
    _explain(patience)
    paragraph(
        """One route must be right on every demand, and the median is over the demands. A warm
        solve updates the demand in a solver that has just solved the one before. Equisel's time
        includes the update; DAQP's clock leaves it out. PIQP and Clarabel reuse only
        their set-up."""
    )
    pairs = []
    for path in sorted((data / "public" / "allocation").glob(f"{pattern}.json")):
        cases = read_sequence(path)
        cold = _row(f"{path.stem}, cold", cases, patience)
        pairs.append((path.stem, cold, _row(f"{path.stem}, warm", cases, patience, warm=True)))
    table(HEADER, [row.cells() for _, *rows in pairs for row in rows])
    table(
        (
            "Sequence",
            "DAQP cold ÷ Equisel warm",
            "DAQP cold ÷ Equisel cold",
            "The same, without Equisel's set-up",
            "DAQP warm ÷ Equisel warm",
        ),
        [
            (
                name,
                ratio(cold.peers["DAQP"], warm.ours),
                ratio(cold.peers["DAQP"], cold.ours),
                ratio(cold.peers["DAQP"], _without_set_up(cold.ours)),
                ratio(warm.peers["DAQP"], warm.ours),
            )
            for name, cold, warm in pairs
        ],
    )


def report_cases(data: Path, pattern: str, patience: float) -> None:
    paragraph("## Time to a right answer")
    _explain(patience)
    cases = [case for folder in ("cases", "public/cases") for case in read_cases(data / folder)]
    chosen = sorted((c for c in cases if fnmatch(c.name, pattern)), key=lambda case: case.name)
    rows = [_row(case.name, [case], patience) for case in chosen]
    table(HEADER, [row.cells() for row in rows])
    if control := [row for row in rows if row.name.startswith("mpc-")]:
        table(
            ("Problem", "OSQP ÷ Equisel", "Without set-up"),
            [
                (row.name, *(ratio(row.peers["OSQP"], row.ours, p) for p in ("total", "solve")))
                for row in control
            ],
        )

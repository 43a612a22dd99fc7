"""Collections of linear and quadratic programs: how many are solved, and how fast."""

import json
import multiprocessing
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from functools import cached_property
from multiprocessing.connection import Connection
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from scipy import sparse

from .cases import OBJECTIVE_TOLERANCE, POINT_TOLERANCE, RESIDUAL_TOLERANCE, Array, Json
from .peers import PIQP, Clarabel, HiGHS, Peer, Run
from .program import Program
from .tools import figure, paragraph, table, timer

COLLECTIONS = {"qps-large": "Maros-Mészáros", "netlib": "Netlib"}
# Each peer's back ends. HiGHS has an interior-point method for linear programs only.
ENTRANTS: dict[type[Peer], tuple[str, ...]] = {
    PIQP: ("sparse",),
    HiGHS: ("", "ipm"),
    Clarabel: ("",),
}
OURS = "Equisel"
NAMES = (OURS, *(peer.__name__ for peer in ENTRANTS))
SECONDS = 10  # for a problem whose answer gives none; a solve gets half, times the patience
REPEAT_SECONDS = 0.05
FACTORS = (1, 2, 4, 10, 100)
# A ray's weighted rows may miss zero in a column by this share of their terms, at their largest.
RAY_TOLERANCE = 1e-9

# Seconds to a right answer, or else what went wrong.
Outcome = float | str
LATE, WRONG = "time limit", "wrong"


@dataclass
class Entry:
    """A file with its known answer."""

    name: str
    path: Path
    answer: Json

    @property
    def selects(self) -> bool:
        return "norm" in self.answer

    @cached_property
    def _data(self) -> Json:
        data: Json = timer("export", self.path)
        return data

    @cached_property
    def program(self) -> Program:
        def bounds(key: str) -> Array:
            values = np.array(self._data[key], dtype=float)
            return np.where(
                np.abs(values) == np.finfo(float).max, np.copysign(np.inf, values), values
            )

        def matrix(key: str, height: int) -> sparse.csr_matrix:
            row, column, value = (self._data[key].get(k, []) for k in ("row", "col", "value"))
            return sparse.csr_matrix((value, (row, column)), (height, len(lower)), dtype=float)

        lower, upper, low, high = map(bounds, ("lower", "upper", "low", "high"))
        hessian, rows = matrix("hessian", len(lower)), matrix("rows", len(low))
        return Program(hessian, bounds("linear"), lower, upper, rows, low, high)

    def is_optimal(self, z: Array) -> bool:
        if self.answer["status"] != "solved" or not np.isfinite(z).all():
            return False
        p, best = self.program, self.answer["objective"]
        x = np.clip(z, p.lower, p.upper)
        activity, terms = p.rows @ x, abs(p.rows) @ np.abs(x)
        misses = np.abs(activity - np.clip(activity, p.low, p.high))
        value = x @ (p.hessian @ x) / 2 + p.linear @ x + self._data["constant"]
        norm = self.answer.get("norm", np.linalg.norm(x))
        return bool(
            np.all(misses <= RESIDUAL_TOLERANCE * np.maximum(terms, 1))
            and abs(value - best) <= OBJECTIVE_TOLERANCE * max(abs(best), 1)
            and abs(np.linalg.norm(x) - norm) <= POINT_TOLERANCE * norm
        )

    def is_farkas_ray(self, y: Array) -> bool:
        """Whether no x within the bounds meets the sum of the rows with these weights."""
        p = self.program
        if len(y) != len(p.low):
            return False
        slope, terms = p.rows.T @ y, abs(p.rows).T @ np.abs(y)
        corner = np.where(slope > 0, p.lower, p.upper)
        counts = np.isfinite(corner) | (np.abs(slope) > RAY_TOLERANCE * terms.max())
        return bool(
            slope[counts] @ corner[counts] > y[y != 0] @ np.where(y > 0, p.high, p.low)[y != 0]
        )

    def is_right(self, run: Run) -> bool:
        return self.answer["status"] == "infeasible" if run.infeasible else self.is_optimal(run.z)


def read_entries(folder: Path) -> Iterator[Entry]:
    for name, answer in json.loads((folder / "answers.json").read_text()).items():
        path = folder / answer["file"] if "file" in answer else next(folder.glob(f"{name}.*"))
        yield Entry(name, path, answer)


def _ours(entry: Entry, limit: float) -> Outcome:
    result = timer("least-norm" if entry.selects else "program", entry.path, f"{limit:f}s")
    if result["status"] == "solved":
        right = entry.is_optimal(np.array(result["x"]))
    elif result["status"] == "infeasible":
        right = entry.is_farkas_ray(np.array(result["ray"] or []))
    else:
        return str(result["status"]).replace("_", " ")
    return WRONG if not right else LATE if result["total"] > limit else float(result["total"])


def _attempt(entry: Entry, peer: Peer, pipe: Connection) -> None:
    data = peer.prepare(entry.program)
    pipe.send(None)  # the limit counts from here
    run = peer.cold(data)
    times, right = [run.setup + run.solve], entry.is_right(run)
    while right and sum(times) < REPEAT_SECONDS and len(times) < 100:
        run = peer.cold(data)
        times.append(run.setup + run.solve)
    pipe.send(LATE if times[0] >= peer.time_limit else median(times) if right else "fails")


def _guarded(entry: Entry, peer: Peer) -> Outcome:
    """Runs a peer in a process of its own, since not every one keeps a time limit."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_attempt, args=(entry, peer, sender))
    process.start()
    sender.close()
    try:
        receiver.recv()
        outcome: Outcome = receiver.recv() if receiver.poll(peer.time_limit + 0.5) else LATE
    except EOFError:
        outcome = "fails"
    process.kill()
    process.join()
    return outcome


def _theirs(entry: Entry, kind: type[Peer], limit: float) -> Outcome:
    """Returns the time of the fastest back end, at the loosest tolerance that is right."""
    best: Outcome = "fails"
    for variant in ENTRANTS[kind][: 1 if entry.program.sparse_hessian.nnz else None]:
        for tolerance in kind.tolerances:
            outcome = _guarded(entry, kind(variant, tolerance, limit, iterations=250))
            if outcome != "fails":
                break
        if isinstance(best, str) or (isinstance(outcome, float) and outcome < best):
            best = outcome
    return best


def race(entry: Entry, patience: float) -> dict[str, Outcome]:
    """Returns every solver's outcome. No peer can select among the optima."""
    limit = patience * entry.answer.get("seconds", SECONDS) / 2
    peers = () if entry.selects else ENTRANTS
    return {OURS: _ours(entry, limit)} | {p.__name__: _theirs(entry, p, limit) for p in peers}


def summarize(races: Sequence[Mapping[str, Outcome]]) -> Iterator[list[str]]:
    """Yields each solver's count, its mean ratio to ours, and its performance profile."""
    timed = [{name: t for name, t in r.items() if isinstance(t, float)} for r in races]
    for name in NAMES:
        solved = [times for times in timed if name in times]
        ratios = [times[OURS] / times[name] for times in solved if OURS in times]
        within = (sum(t[name] <= factor * min(t.values()) for t in solved) for factor in FACTORS)
        yield [
            name,
            f"{len(solved)} of {len(races)}",
            f"{geometric_mean(ratios):.2f}" if ratios and name != OURS else "",
            *(f"{count / len(races):.0%}" for count in within),
        ]


def _report_collection(entries: Sequence[Entry], patience: float) -> None:
    races: list[dict[str, Outcome]] = []

    def row(entry: Entry) -> list[str]:
        races.append(race(entry, patience))
        outcomes = (races[-1].get(name, "") for name in NAMES)
        return [entry.name, *(o if isinstance(o, str) else figure(o * 1e3) for o in outcomes)]

    table(("Problem", *NAMES), map(row, entries))
    if contested := [r for r in races if len(r) > 1]:
        within = (f"Within {factor}×" for factor in FACTORS[1:])
        table(("Solver", "Right", "Equisel ÷ it", "Fastest", *within), summarize(contested))
    if alone := [r[OURS] for r in races if len(r) == 1]:
        right = sum(isinstance(outcome, float) for outcome in alone)
        paragraph(f"Equisel found the optimum of least norm in {right} of {len(alone)}.")


def report(data: Path, pattern: str, patience: float) -> None:
    paragraph("## Linear and quadratic programs")
    paragraph(
        f"""Median milliseconds to a right answer, each solver by its own clock, with set-up and
        without reading the file. Equisel runs with default options. A peer gets its fastest back
        end, and the loosest of its tolerances that is right, problem by problem. The limit is
        {patience * SECONDS / 2:g} s, and more for the largest. "Equisel ÷ it" is the geometric mean
        of the ratios of times where both are right, so below 1 is in Equisel's favour. The columns
        after it are the performance profile: the share of the problems on which a solver is right
        within that factor of the fastest."""
    )
    for folder, title in COLLECTIONS.items():
        entries = [e for e in read_entries(data / "public" / folder) if fnmatch(e.name, pattern)]
        if entries:
            paragraph(f"### {title}")
            _report_collection(entries, patience)

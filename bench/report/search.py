"""Finds each peer's fastest route to a right answer, and times it."""

import itertools
import math
import multiprocessing
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
import osqp

from .cases import Array, Case
from .formulations import Formulations, formulations
from .peers import PEERS, Peer
from .program import Program

# These keep the whole report to a few minutes. Patience multiplies the first three.
SEARCH_SECONDS = 0.5  # of a peer's own clock, on one problem; the attempt under way is finished
ATTEMPT_SECONDS = 4.0  # the longest that one solve is given
KILL_SECONDS = 8.0  # for a peer that does not keep to its time limit
SEQUENCE_FACTOR = 3  # a sequence gets this many times as long
HOPELESS = 100  # an attempt is cut off at this many times the fastest peer's time,
SLOWER = 2  # or this many times the same peer's best,
SHORTEST_LIMIT = 0.01  # but not so soon that the machine's noise would trip it
FINALISTS = 3  # several of the fastest attempts are timed in earnest
GLANCE_SECONDS, TIMING_SECONDS, MOST_PASSES = 0.002, 0.04, 301
SAMPLE = 5  # problems of a sequence on which routes are tried first

Problems = Sequence[tuple[Case, Formulations]]


@dataclass(frozen=True)
class Route:
    """A peer with a formulation and settings."""

    peer: type[Peer]
    formulation: str
    variant: str
    tolerance: float

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.formulation, self.variant, f"tol {self.tolerance:g}")))


@dataclass
class Timing:
    """Median seconds for one problem, with set-up and without."""

    total: float
    solve: float
    how: str = ""


# A timing, or why there is none.
Outcome = Timing | str


class _StoppedError(Exception):
    """The peer cannot take a formulation, or a stage gave no point in time."""


@dataclass
class _Attempt:
    """One pass along a route over some problems. It keeps each stage's data for timing."""

    route: Route
    warm: bool
    limit: float
    stages: list[list[Any]] = field(default_factory=list)
    seconds: list[Array] = field(default_factory=list)  # for each problem: total, solve
    peers: dict[int, Peer] = field(default_factory=dict)
    accepted: bool = True

    def succeeds(self, problems: Problems) -> bool:
        with suppress(_StoppedError, osqp.OSQPException):
            for case, found in problems:
                self.stages.append([])
                self.seconds.append(np.zeros(2))
                if not case.is_right(found[self.route.formulation](self._solve)[: case.size]):
                    return False
            return True
        return False

    @property
    def timed_out(self) -> bool:
        return bool(self.seconds[-1][0] >= self.limit)

    def _peer(self, stage: int) -> Peer:
        if stage not in self.peers:
            route = self.route
            self.peers[stage] = route.peer(route.variant, route.tolerance, self.limit)
        return self.peers[stage]

    def _solve(self, program: Program) -> Array:
        peer = self._peer(len(self.stages[-1]))
        self.accepted = peer.accepts(program)
        if not self.accepted:
            raise _StoppedError
        data = peer.prepare(program)
        self.stages[-1].append(data)
        run = peer.warm(data) if self.warm else peer.cold(data)
        self.seconds[-1] += run.setup + run.solve, run.solve
        if self.timed_out or not np.isfinite(run.z).all():
            raise _StoppedError
        return run.z

    def timing(self, duration: float) -> Timing:
        """Repeats the solves back to back, so that the peer runs with warm caches as we do."""
        passes = [self.seconds]
        if np.sum(self.seconds, axis=0)[0] < 5 * duration:
            passes, end = [], time.perf_counter() + duration
            while not passes or (time.perf_counter() < end and len(passes) < MOST_PASSES):
                self.peers.clear()
                passes.append([self._replay(stages) for stages in self.stages])
        total, solve = np.median(np.median(passes, axis=0), axis=0)
        return Timing(total, solve, str(self.route))

    def _replay(self, stages: list[Any]) -> Any:
        setup = solve = 0.0
        for stage, data in enumerate(stages):
            peer = self._peer(stage)
            run = peer.warm(data) if self.warm else peer.cold(data)
            setup, solve = setup + run.setup, solve + run.solve
        return setup + solve, solve


def _screen(
    peer: type[Peer], sample: Problems, warm: bool, limit: float, effort: float
) -> tuple[list[tuple[Timing, _Attempt]], str]:
    """Returns the attempts that were right on the sample, and the verdict if none holds up."""
    budget, end = effort * SEARCH_SECONDS, time.perf_counter() + effort * KILL_SECONDS / 3
    right: list[tuple[Timing, _Attempt]] = []
    verdict = "n/a"
    for formulation, variant in itertools.product(sample[0][1], peer.variants):
        for tolerance in peer.tolerances:
            if budget < 0 or time.perf_counter() > end:
                return right, "too slow"
            attempt = _Attempt(Route(peer, formulation, variant, tolerance), warm, limit)
            succeeded = attempt.succeeds(sample)
            if not attempt.accepted:
                break
            verdict, budget = "fails", budget - np.sum(attempt.seconds, axis=0)[0]
            if succeeded:
                right.append((attempt.timing(GLANCE_SECONDS), attempt))
                slowest = np.max(attempt.seconds)
                limit = min(limit, max(SLOWER * slowest, SHORTEST_LIMIT))
            # A tighter tolerance only costs more, but the rest of a sequence may need it.
            if attempt.timed_out or (succeeded and len(sample) == 1):
                break
    return right, verdict


def _search(
    peer: type[Peer], problems: Problems, warm: bool, limit: float, effort: float
) -> Outcome:
    sample = problems[:: math.ceil(len(problems) / SAMPLE)]
    right, verdict = _screen(peer, sample, warm, limit, effort)
    right.sort(key=lambda entry: entry[0].total)
    timings: list[Timing] = []
    if len(sample) == len(problems):
        finalists = right[:FINALISTS] + sorted(right, key=lambda entry: entry[0].solve)[:1]
        timings = [attempt.timing(TIMING_SECONDS) for _, attempt in finalists]
    else:
        # A problem that defeats one route is tried first on the next.
        hard: list[tuple[Case, Formulations]] = []
        end = time.perf_counter() + effort * SEARCH_SECONDS
        for _, screened in right:
            if timings and time.perf_counter() > end:
                break
            if not _Attempt(screened.route, warm, ATTEMPT_SECONDS).succeeds(hard):
                continue
            attempt = _Attempt(screened.route, warm, ATTEMPT_SECONDS)
            if attempt.succeeds(problems):
                timings.append(attempt.timing(SEQUENCE_FACTOR * TIMING_SECONDS))
            else:
                hard.append(problems[len(attempt.stages) - 1])
    if not timings:
        return verdict
    best = min(timings, key=lambda timing: timing.total)
    return Timing(best.total, min(timing.solve for timing in timings), best.how)


def _search_in_child(pipe: Connection, *arguments: Any) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # OSQP prints though told not to
    pipe.send(_search(*arguments))


def race(cases: Sequence[Case], warm: bool = False, patience: float = 1) -> dict[str, Outcome]:
    """Times every peer on the cases, in order. One route must get all of them right."""
    problems = [(case, formulations(case)) for case in cases]
    effort = patience * (SEQUENCE_FACTOR if len(cases) > 1 else 1)
    outcomes: dict[str, Outcome] = {}
    limit, context = patience * ATTEMPT_SECONDS, multiprocessing.get_context("fork")
    for peer in PEERS:
        receiver, sender = context.Pipe(duplex=False)
        arguments = sender, peer, problems, warm, limit, effort
        child = context.Process(target=_search_in_child, args=arguments)
        child.start()
        sender.close()
        try:
            outcome = receiver.recv() if receiver.poll(effort * KILL_SECONDS) else "too slow"
        except EOFError:
            outcome = "crashes"
        child.kill()
        child.join()
        if isinstance(outcome, Timing):
            limit = min(limit, max(HOPELESS * outcome.total, SHORTEST_LIMIT))
        outcomes[peer.__name__] = outcome
    return outcomes

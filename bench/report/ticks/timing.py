"""Passes along a sequence, and what is kept of them."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..cases import Array
from .sequence import Sequence

FEWEST_PASSES = 3


class Record:
    """One pass, with times in nanoseconds. x stays NaN unless the solver claims an answer."""

    def __init__(self, sequence: Sequence) -> None:
        self.x = np.full((sequence.ticks, sequence.size), np.nan)
        self.preparing, self.solving, self.iterations = np.zeros((3, sequence.ticks))


@dataclass
class Runner:
    """One way to call one solver."""

    how: str
    replay: Callable[[Record], None]
    warm: bool  # the first tick then only starts the solver, and its time is left out


class Timing:
    """Each tick's least time over the passes so far, all of whose answers are judged."""

    def __init__(self, sequence: Sequence, runner: Runner) -> None:
        self.sequence, self.runner = sequence, runner
        self._wrong = np.zeros(sequence.ticks, dtype=bool)
        self._least = np.full((3, sequence.ticks - runner.warm), np.inf)
        self._means: list[float] = []
        self.most_iterations = 0
        self.repeat()

    def repeat(self) -> None:
        record, first = Record(self.sequence), int(self.runner.warm)
        self.runner.replay(record)
        self._wrong |= ~self.sequence.judge(record.x)
        times = np.array([record.preparing, record.solving, record.preparing + record.solving])
        self._least = np.minimum(self._least, times[:, first:] / 1e9)
        self._means.append(times[2, first:].mean() / 1e9)
        self.most_iterations = max(self.most_iterations, int(record.iterations[first:].max()))

    @property
    def wrong(self) -> int:
        return int(self._wrong.sum())

    @property
    def medians(self) -> Array:
        """Seconds to set up or update, to solve, and for both."""
        return np.asarray(np.median(self._least, axis=1))

    @property
    def median(self) -> float:
        return float(self.medians[2])

    @property
    def largest(self) -> float:
        return float(self._least[2].max())

    @property
    def mean(self) -> float:
        """That of the typical pass, which unlike the least times includes Go's collector."""
        return float(np.median(self._means))


def repeat(timings: list[Timing], seconds: float) -> None:
    """Takes turns, so that a slow spell of the machine hits all alike."""
    end, passes = time.perf_counter() + seconds, 1
    while passes < FEWEST_PASSES or time.perf_counter() < end:
        passes += 1
        for timing in timings:
            timing.repeat()


def best(sequence: Sequence, runners: Iterable[Runner]) -> Timing:
    """Returns the fastest of the runners with the fewest wrong answers."""
    timings = [Timing(sequence, runner) for runner in runners]
    fewest = min(timing.wrong for timing in timings)
    finalists = [timing for timing in timings if timing.wrong == fewest]
    if len(finalists) > 1:
        repeat(finalists, 0)
    return min(finalists, key=lambda timing: timing.median)

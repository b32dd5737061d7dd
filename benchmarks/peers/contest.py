"""One piece of work, done by shiftbench and by a peer."""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from product import Array


class Timed(Protocol):
    def seconds(self) -> float: ...


@dataclass
class Contest:
    work: str
    peer: str
    target: float | None
    ours: Sequence[Timed]
    theirs: Callable[[], Any]
    # How far the peer's answer lies from ours, and how far it may.
    distance: Callable[[Any], float]
    tolerance: float
    # Where the peer is too slow for all of the work: ours over theirs.
    work_ratio: float = 1


@dataclass
class Outcome:
    """Seconds are medians of processor time, which leaves out the turns of other programs."""

    ours: float
    theirs: float
    ratios: list[float]
    distance: float
    agrees: bool

    @property
    def ratio(self) -> float:
        return statistics.median(self.ratios)


def play(contest: Contest) -> Outcome:
    """Three alternating rounds, or one if the peer takes long."""
    # This first call also warms the peer up.
    distance = contest.distance(contest.theirs())
    ours: list[float] = []
    theirs: list[float] = []
    while len(ours) < 3 and sum(theirs) < 10 * contest.work_ratio:
        ours.append(sum(work.seconds() for work in contest.ours))
        start = time.process_time()
        contest.theirs()
        theirs.append((time.process_time() - start) * contest.work_ratio)
    ratios = [slow / fast for slow, fast in zip(theirs, ours, strict=True)]
    medians = statistics.median(ours), statistics.median(theirs)
    return Outcome(*medians, ratios, distance, distance <= contest.tolerance)


def largest_difference(ours: Array, theirs: Array) -> float:
    """Absolute below 1 and relative above; NaN if either holds one."""
    with np.errstate(invalid="ignore"):
        errors = np.abs(ours - theirs) / (1 + np.abs(theirs))
    return float(np.max(np.where(ours == theirs, 0, errors)))


def autoregression(size: int, seed: int = 0) -> Array:
    series = np.random.default_rng(seed).normal(size=size)
    for t in range(1, size):
        series[t] += 0.7 * series[t - 1]
    return series

"""Runs the sequential tests of `watch` beside other packages, on one core.

Prints the last table of docs/methods/watch.md, and fails if a method raises other alarms than its
peer or is slower. Arguments pick rows by name. Peers that stop at their first alarm are started
again at the next row, as our tests are. Both sides are timed on a series in memory.
"""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from product import PROGRAM, Array, Work  # isort: skip

import numpy as np
from bayesian_changepoint_detection import online_changepoint_detection as bayesian
from changepoint_online import Focus, Gaussian, NPFocus
from detecta import detect_cusum
from river.drift import ADWIN, PageHinkley

SEEDS = 5
USUAL_ROWS = 20_000
SEGMENT_ROWS = 250

# The row that raised an alarm, and the change's row if the peer gives one.
Alarm = tuple[int, int | None]


def levels(rows: int, seed: int) -> Array:
    """Gaussian noise, which is 1 to 2 deviations higher or lower in every second segment."""
    rng = np.random.default_rng(seed)
    segments = rows // SEGMENT_ROWS
    heights = rng.uniform(1, 2, segments) * rng.choice([-1, 1], segments)
    heights[::2] = 0
    series = np.repeat(heights, SEGMENT_ROWS) + rng.normal(size=rows)
    # The timed operator standardises its series, which must not change its work.
    standardised: Array = (series - series.mean()) / series.std(ddof=1)
    return standardised


def restarted(first_alarm: Callable[[Array], tuple[int, int] | None], series: Array) -> list[Alarm]:
    alarms: list[Alarm] = []
    start = 0
    while alarm := first_alarm(series[start:]):
        alarms.append((start + alarm[0], start + alarm[1]))
        start += alarm[0] + 1
    return alarms


def by_detecta(series: Array) -> list[Alarm]:
    """It skips its first value, so the series gets one more."""
    found = detect_cusum(np.r_[0, series], threshold=8, drift=0.5, reference=0.0, show=False)
    return [(int(row) - 1, max(int(start), 1)) for row, start in zip(*found[:2], strict=True)]


def by_river(make: Callable[[], Any], series: Array) -> list[Alarm]:
    detector = make()
    alarms: list[Alarm] = []
    for row, value in enumerate(series.tolist()):
        detector.update(value)
        if detector.drift_detected:
            alarms.append((row, None))
    return alarms


def first_by_focus(series: Array) -> tuple[int, int] | None:
    detector = Focus(Gaussian())
    for row, value in enumerate(map(float, series)):
        detector.update(value)
        if detector.statistic() > 11:
            return row, detector.changepoint()["changepoint"]
    return None


def first_by_np_focus(series: Array) -> tuple[int, int] | None:
    """The package leaves the quantiles and the rule for an alarm to its user."""
    warm_up, count = 100, 15
    if len(series) <= warm_up:
        return None
    places = (2 * np.arange(count) + 1) / count
    shares = 1 / (1 + (2 * warm_up - 1) ** (1 - places))
    detector = NPFocus(np.quantile(series[:warm_up], shares).tolist())
    for row, value in enumerate(map(float, series)):
        detector.update(value)
        ratios = detector.statistic()
        if row >= warm_up and (sum(ratios) > 5 * count or max(ratios) > 13):
            return row, detector.changepoint()["changepoint"]
    return None


def first_by_bayesian(series: Array) -> tuple[int, int] | None:
    """The package takes a whole series in quadratic time, so it gets as few rows as will do."""
    run_length = 5000
    hazard = partial(bayesian.constant_hazard, run_length)
    rows = 0
    while rows < len(series):
        rows = min(rows + SEGMENT_ROWS + 50, len(series))
        prior = bayesian.StudentT(alpha=1, beta=1, kappa=1, mu=0)
        posterior, _ = bayesian.online_changepoint_detection(series[:rows], hazard, prior)
        # Column n holds the chance of each run length after n rows. Length 0 has seen no row.
        unchanged = np.diag(posterior) / (1 - 1 / run_length)
        if (unchanged < 0.5).any():
            seen = int(np.argmax(unchanged < 0.5))
            return seen - 1, seen - 1 - int(np.argmax(posterior[1:seen, seen]))
    return None


@dataclass
class Row:
    method: str
    package: str
    peer: Callable[[Array], list[Alarm]]
    params: dict[str, float]


ROWS = [
    Row("cusum", "detecta", by_detecta, {"warm_up": 0, "threshold": 8}),
    Row(
        "page_hinkley",
        "river",
        partial(by_river, PageHinkley),
        {"warm_up": 0, "drift": 0.005, "threshold": 50, "forgetting": 0.9999},
    ),
    Row("adwin", "river", partial(by_river, ADWIN), {"warm_up": 0}),
    Row(
        "focus",
        "changepoint_online",
        partial(restarted, first_by_focus),
        {"warm_up": 0, "threshold": 11},
    ),
    Row(
        "np_focus",
        "changepoint_online",
        partial(restarted, first_by_np_focus),
        {"mean_threshold": 5, "max_threshold": 13},
    ),
    Row(
        "online_bocpd",
        "bayesian_changepoint_detection",
        partial(restarted, first_by_bayesian),
        {"warm_up": 0, "run_length": 5000, "runs": 1000},
    ),
]


def by_watch(row: Row, series: Array) -> list[Alarm]:
    settings = [f"--set={key}={value}" for key, value in row.params.items()]
    command = [str(PROGRAM), "watch", "--method", row.method, *settings]
    printed = subprocess.check_output(command, input="\n".join(map(str, series)), text=True)
    return [
        (alarm["detected_at"], alarm["index"]) for alarm in map(json.loads, printed.splitlines())
    ]


def compare(row: Row, size: int, seeds: int) -> bool:
    """Prints a line of the table, and returns whether it meets the targets."""
    equal = total = 0
    our_times, their_times = [], []
    for seed in range(seeds):
        series = levels(size, seed)
        ours = by_watch(row, series)
        start = time.process_time()
        theirs = row.peer(series)
        their_times.append(time.process_time() - start)
        our_times.append(Work(f"changes_{row.method}", row.params, {"x": series}).seconds())
        places = dict(ours)
        equal += sum(at in places and place in (None, places[at]) for at, place in theirs)
        total += max(len(ours), len(theirs))
    seconds = float(np.median(our_times))
    ratio = float(np.median(their_times)) / seconds
    print(
        f"| `{row.method}` | {row.package} | {size:,} | {equal} of {total} "
        f"| {1e3 * seconds:,.1f} | {ratio:,.0f} |",
        flush=True,
    )
    return equal == total > 0 and ratio > 1


def main(names: list[str]) -> int:
    known = [row.method for row in ROWS]
    if unknown := set(names) - set(known):
        print(f"unknown method {unknown.pop()}; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    print("| method | peer | rows | equal alarms | our ms | times the peer |")
    print("| --- | --- | --- | --- | --- | --- |")
    outcomes = [
        compare(row, size, seeds)
        for row in ROWS
        if row.method in (names or known)
        for size, seeds in ((USUAL_ROWS, SEEDS), (10 * USUAL_ROWS, 1))
    ]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

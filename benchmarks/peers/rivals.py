"""Runs clasp, changeforest and e_divisive beside their authors' packages, on one core.

Prints the table of docs/methods/rivals.md, and fails if a method is slower than its peer or agrees
too little with it. Arguments pick rows by name. The rows of e_divisive need Rscript with the
package ecp, and are skipped without it.
"""

import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

from product import Array, Work  # isort: skip

import numpy as np
from changeforest import Control, changeforest
from claspy.segmentation import BinaryClaSPSegmentation

# The series of the usual size. A tenfold size gets one.
SEEDS = 5
# Random draws differ between the programs, so a test near its level can go either way.
LEAST_COVERING = 0.9

Points = list[int]
# Change points, and the seconds of CPU time that they took.
Answer = tuple[Points, float]


def waveforms(rows: int, seed: int, columns: int = 1) -> Array:
    """A sine, a sawtooth and a square wave, with another period in each column."""
    phase = np.arange(rows // 3)[:, None] / (40 + 7 * np.arange(columns))
    sine = np.sin(2 * np.pi * phase)
    waves: Array = np.concatenate([sine, 2 * (phase % 1) - 1, np.sign(sine + 0.1)])
    waves += 0.1 * np.random.default_rng(seed).normal(size=waves.shape)
    return waves


def distributions(rows: int, seed: int, columns: int = 1) -> Array:
    """Normal noise whose mean moves at 30% of the rows, and whose deviation triples at 70%."""
    series = np.random.default_rng(seed).normal(size=(rows, columns))
    series[3 * rows // 10 : 7 * rows // 10] += 1.5
    series[7 * rows // 10 :] *= 3
    return series


def timed(search: Callable[[], Any]) -> Answer:
    start = time.process_time()
    points = search()
    return [int(point) for point in points], time.process_time() - start


def by_claspy(series: Array, **settings: str) -> Answer:
    return timed(lambda: BinaryClaSPSegmentation(n_jobs=1, **settings).fit_predict(series))


def by_changeforest(series: Array) -> Answer:
    control = Control(random_forest_n_jobs=1)
    return timed(lambda: changeforest(series, "random_forest", "bs", control).split_points())


def run_r(script: str, text: str = "") -> subprocess.CompletedProcess[str]:
    command = ["Rscript", "-e", script]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=False)


def has_ecp() -> bool:
    return shutil.which("Rscript") is not None and run_r("library(ecp)").returncode == 0


def by_ecp(series: Array, settings: str = "") -> Answer:
    """R counts from 1, and lists both ends of the series among the changes."""
    script = (
        "x <- as.matrix(read.table(file('stdin'))); library(ecp); set.seed(1);"
        f"seconds <- system.time(found <- e.divisive(x, {settings}));"
        "cat(seconds[1] + seconds[2], found$estimates)"
    )
    done = run_r(script, "\n".join(" ".join(map(str, row)) for row in series))
    done.check_returncode()
    seconds, *points = done.stdout.split()
    return [int(point) - 1 for point in points[1:-1]], float(seconds)


def seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def by_shiftbench(method: str, params: dict[str, Any], series: Array) -> Answer:
    """Unlike a peer's time, ours includes starting the program and reading the series."""
    start = seconds_of_children()
    points = Work(f"changes_{method}", params, {"x": series}).outputs()["change_points"]
    return points, seconds_of_children() - start


def covering(truth: Points, found: Points, rows: int) -> float:
    """Each true segment's best overlap with a found one, weighted by its length."""

    def best_overlap(first: int, end: int) -> float:
        others = pairwise([0, *found, rows])
        return max((min(end, b) - max(first, a)) / (max(end, b) - min(first, a)) for a, b in others)

    segments = pairwise([0, *truth, rows])
    return sum((end - first) * best_overlap(first, end) for first, end in segments) / rows


@dataclass
class Row:
    method: str
    peer: Callable[[Array], Answer]
    generate: Callable[[int, int, int], Array]
    columns: int
    # The usual size, and ten times it where the peer can bear that.
    sizes: list[int]
    params: dict[str, Any] = field(default_factory=dict)


ROWS = [
    Row("clasp", by_claspy, waveforms, 1, [1500, 15_000]),
    Row("clasp", by_claspy, waveforms, 3, [1500, 15_000]),
    Row(
        "clasp",
        partial(by_claspy, distance="euclidean_distance"),
        waveforms,
        3,
        [1500, 15_000],
        {"distance": "euclidean"},
    ),
    Row("changeforest", by_changeforest, distributions, 1, [1000, 10_000]),
    Row("changeforest", by_changeforest, distributions, 5, [1000, 10_000]),
    Row("changeforest", by_changeforest, distributions, 50, [1000, 10_000]),
    Row("e_divisive", by_ecp, distributions, 1, [200, 2000]),
    Row("e_divisive", by_ecp, distributions, 5, [500]),
    Row(
        "e_divisive",
        partial(by_ecp, settings="k = 2, alpha = 0.5"),
        distributions,
        5,
        [500, 5000],
        {"n_changes": 2, "alpha": 0.5},
    ),
]


def compare(row: Row, size: int, seeds: int) -> bool:
    """Prints a line of the table, and returns whether it meets the targets."""
    equal = 0
    coverings, our_times, their_times = [], [], []
    for seed in range(seeds):
        series = row.generate(size, seed, row.columns)
        series = (series - series.mean(axis=0)) / series.std(axis=0)
        ours, our_time = by_shiftbench(row.method, row.params, series)
        theirs, their_time = row.peer(series)
        equal += ours == theirs
        coverings.append(covering(theirs, ours, size))
        our_times.append(our_time)
        their_times.append(their_time)
    # The medians leave out the first call, in which Numba compiles claspy.
    seconds = float(np.median(our_times))
    ratio = float(np.median(their_times)) / seconds
    agreement = float(np.mean(coverings))
    settings = "".join(f", `{key}={value}`" for key, value in row.params.items())
    print(
        f"| `{row.method}`{settings} | {size:,} | {row.columns} | {equal} of {seeds} "
        f"| {agreement:.3f} | {1e3 * seconds:,.1f} | {ratio:.1f} |",
        flush=True,
    )
    return ratio > 1 and agreement >= LEAST_COVERING


def main(names: list[str]) -> int:
    known = list(dict.fromkeys(row.method for row in ROWS))
    if unknown := set(names) - set(known):
        print(f"unknown method {unknown.pop()}; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    chosen = set(names or known)
    if "e_divisive" in chosen and not has_ecp():
        print("e_divisive is skipped, since there is no Rscript with ecp", file=sys.stderr)
        chosen.remove("e_divisive")
    print("| method | rows | columns | equal answers | covering | our ms | times the peer |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    outcomes = [
        compare(row, size, SEEDS if size == row.sizes[0] else 1)
        for row in ROWS
        if row.method in chosen
        for size in row.sizes
    ]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Measures the default method of `detect`, and prints the tables of docs/methods/detect.md.

It fails if a time misses its target. Arguments pick tables: times, errors, intervals. It needs
NumPy and SciPy.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal
from sweeps import PROGRAM

Array = NDArray[np.float64]
Rng = np.random.Generator
Signal = Callable[[Rng, int], Array]

# The most seconds for so many rows. The sizes between show that time rises smoothly.
SIZES = [10_000, 50_000, 100_000, 1_000_000]
MOST_SECONDS = {10_000: 0.1, 1_000_000: 2.0}
TIMED_RUNS = 3
ROWS, RUNS = 1000, 400


def white(rng: Rng, rows: int) -> Array:
    return rng.normal(size=rows)


def autoregression(coefficient: float) -> Signal:
    gain = np.sqrt(1 - coefficient**2)
    return lambda rng, rows: signal.lfilter([gain], [1, -coefficient], white(rng, rows))


def phases(rng: Rng, rows: int) -> Array:
    return 2 * np.pi * (np.arange(rows) / 25 + rng.random())


def sine(rng: Rng, rows: int) -> Array:
    wave: Array = np.sqrt(2) * np.sin(phases(rng, rows))
    return wave + 0.3 * white(rng, rows)


def sawtooth(rng: Rng, rows: int) -> Array:
    wave: Array = np.sqrt(3) * signal.sawtooth(phases(rng, rows))
    return wave + 0.3 * white(rng, rows)


def steps(rng: Rng, rows: int) -> Array:
    return np.repeat(3 * rng.normal(size=rows // 2000), 2000) + white(rng, rows)


def waveforms(rng: Rng, rows: int) -> Array:
    return np.where(np.arange(rows) // 7000 % 2 == 0, sine(rng, rows), sawtooth(rng, rows))


STEADY: dict[str, Signal] = {
    "white noise": white,
    "autoregression, 0.7": autoregression(0.7),
    "random walk": lambda rng, rows: np.cumsum(white(rng, rows)),
    "Student's t₃": lambda rng, rows: rng.standard_t(3, rows),
    "events, 5%": lambda rng, rows: (rng.random(rows) < 0.05).astype(float),
    "season": sine,
    "five columns": lambda rng, rows: rng.normal(size=(rows, 5)),
}
TIMED: dict[str, Signal] = {
    "white noise": white,
    "a step every 2,000 rows": steps,
    "random walk": STEADY["random walk"],
    "events, 5%": STEADY["events, 5%"],
    "a new waveform every 7,000 rows": waveforms,
}
# The signal before a change of each kind, and the one after.
CHANGES: dict[str, tuple[Signal, Signal]] = {
    "level": (white, lambda rng, rows: 1 + white(rng, rows)),
    "trend": (white, lambda rng, rows: 0.02 * np.arange(rows) + white(rng, rows)),
    "variance": (white, lambda rng, rows: 2 * white(rng, rows)),
    "correlation": (white, autoregression(-0.6)),
    "waveform": (sine, sawtooth),
}


def detect(values: Array, *settings: str) -> tuple[Any, float]:
    """The answer, and the seconds from the program's start to its end."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series.npy"
        np.save(path, values)
        command = [str(PROGRAM), "detect", str(path), "--json", *settings]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, check=True)
        return json.loads(done.stdout), time.perf_counter() - start


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def times(rng: Rng) -> bool:
    print_head("series", *(f"{rows:,} rows" for rows in SIZES))
    holds = True
    for name, make in TIMED.items():
        seconds = {
            rows: float(np.median([detect(make(rng, rows))[1] for _ in range(TIMED_RUNS)]))
            for rows in SIZES
        }
        print_row(name, *(f"{value:.2f} s" for value in seconds.values()))
        holds &= all(seconds[rows] <= most for rows, most in MOST_SECONDS.items())
    return holds


def errors(rng: Rng) -> bool:
    """A high rate lets the changes of larger p-values be seen."""
    print_head("series without a change", "any change", "p under 0.01", "p under 0.1")
    for name, make in STEADY.items():
        series = [make(rng, ROWS) for _ in range(RUNS)]
        any_change = np.mean([bool(detect(x)[0]["change_points"]) for x in series])
        answers = [detect(x, "--set", "false_alarm_rate=2e-4")[0] for x in series]
        least = np.array([min(answer["p_values"], default=1) for answer in answers])
        shares = any_change, np.mean(least < 0.01), np.mean(least < 0.1)
        print_row(name, *(f"{share:.1%}" for share in shares))
    return True


def intervals(rng: Rng) -> bool:
    print_head("change", "found alone", "right kind", "in its interval", "median width")
    for kind, (before, after) in CHANGES.items():
        results = []
        for row in rng.integers(350, 650, RUNS).tolist():
            answer = detect(np.concatenate([before(rng, row), after(rng, ROWS - row)]))[0]
            if len(answer["change_points"]) == 1:
                first, last = answer["intervals"][0]
                results.append((answer["kinds"] == [kind], first <= row <= last, last - first + 1))
        is_named, is_held, widths = np.transpose(results)
        shares = len(results) / RUNS, is_named.mean(), is_held.mean()
        print_row(kind, *(f"{share:.0%}" for share in shares), f"{np.median(widths):.0f} rows")
    return True


def main() -> int:
    tables = {"times": times, "errors": errors, "intervals": intervals}
    held = [tables[name](np.random.default_rng(1)) for name in sys.argv[1:] or tables]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())

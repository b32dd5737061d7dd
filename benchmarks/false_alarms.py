"""Measures the false alarms and the delays of `watch`, and prints them as in docs/methods/watch.md.

It fails if the default misses a target. Arguments pick tables: rates, delays, methods. It needs
NumPy and SciPy.
"""

import json
import math
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import signal, special, stats
from sweeps import PROGRAM

Array = NDArray[np.float64]
Rng = np.random.Generator
Noise = Callable[[Rng, int], Array]

RATES = [1e-3, 2e-4, 3e-5]
# Each rate is measured on new streams, which are long enough for 2 false alarms or more.
LEAST_ROWS, ASKED_ALARMS = 10_000, 60
MOST_RATE_FACTOR = 2

DELAY_RATE = 2e-4
ROWS_BEFORE, ROWS_AFTER, DELAY_RUNS = 2000, 600, 300
MOST_DELAY_FACTOR = 1.3

METHODS = ["auto", "cusum", "page_hinkley", "adwin", "focus", "np_focus", "online_bocpd"]


def alarm_rows(values: Array, rate: float, method: str = "auto") -> list[int]:
    rows = values.reshape(len(values), -1).astype(float).tolist()
    text = "\n".join(",".join(map(str, row)) for row in rows)
    command = [str(PROGRAM), "watch", "--method", method, "--set", f"false_alarm_rate={rate}"]
    done = subprocess.run(command, input=text, text=True, capture_output=True, check=True)
    return [json.loads(line)["detected_at"] for line in done.stdout.splitlines()]


def gaussian(rng: Rng, rows: int) -> Array:
    return rng.normal(size=rows)


def student(rng: Rng, rows: int) -> Array:
    return rng.standard_t(3, rows)


def autoregressive(coefficient: float) -> Noise:
    return lambda rng, rows: signal.lfilter([1], [1, -coefficient], gaussian(rng, rows))


def events(chance: float) -> Noise:
    return lambda rng, rows: (rng.random(rows) < chance).astype(float)


def counts(mean: float) -> Noise:
    return lambda rng, rows: rng.poisson(mean, rows).astype(float)


def sine(rows: int) -> Array:
    return 3 * np.sin(2 * np.pi * np.arange(rows) / 50)


def week(rows: int) -> Array:
    return np.resize([10.0, 11, 11, 10, 9, 4, 3], rows)


def trend(rows: int) -> Array:
    return 0.03 * np.arange(rows, dtype=float)


def around(pattern: Callable[[int], Array]) -> Noise:
    return lambda rng, rows: pattern(rows) + gaussian(rng, rows)


def with_gaps(noise: Noise) -> Noise:
    return lambda rng, rows: np.where(rng.random(rows) < 0.05, np.nan, noise(rng, rows))


STEADY: dict[str, Noise] = {
    "Gaussian": gaussian,
    "AR(1), 0.7": autoregressive(0.7),
    "AR(1), 0.95": autoregressive(0.95),
    "random walk": autoregressive(1),
    "Student's t₃": student,
    "Cauchy": lambda rng, rows: rng.standard_cauchy(rows),
    "events, 50%": events(0.5),
    "events, 5%": events(0.05),
    "counts, mean 2": counts(2),
    "counts, mean 0.2": counts(0.2),
    "quantised": lambda rng, rows: np.round(20.1 + gaussian(rng, rows) / 4),
    "sine": around(sine),
    "week": around(week),
    "week, 5% missing": with_gaps(around(week)),
    "trend": around(trend),
    "5 correlated columns": lambda rng, rows: (
        rng.normal(size=(rows, 5)) + rng.normal(size=(rows, 1))
    ),
}


def rate_factor(noise: Noise, rate: float, method: str = "auto") -> float:
    """The false alarms over those asked for."""
    rng = np.random.default_rng(1)
    rows = max(LEAST_ROWS, round(2 / rate))
    streams = math.ceil(ASKED_ALARMS / (rate * rows))
    alarms = sum(len(alarm_rows(noise(rng, rows), rate, method)) for _ in range(streams))
    return alarms / (rate * rows * streams)


@dataclass(frozen=True)
class Law:
    """The independent values that FOCuS is told of."""

    draw: Noise
    # The log likelihood ratio that each value gives, where a stretch has this mean.
    divergence: Callable[[Array], Array]


NORMAL = Law(gaussian, lambda mean: mean**2 / 2)


def bernoulli(chance: float) -> Law:
    return Law(
        events(chance),
        lambda mean: special.rel_entr(mean, chance) + special.rel_entr(1 - mean, 1 - chance),
    )


def poisson(rate: float) -> Law:
    return Law(counts(rate), lambda mean: special.kl_div(mean, rate))


def focus_statistic(values: Array, law: Law) -> Array:
    """At each row, the best ratio over the age of the change. Those tried lie 10% apart."""
    sums = np.r_[0, np.cumsum(values)]
    best = np.zeros(len(values))
    for age in np.unique(np.geomspace(1, 1500, 80).astype(int)):
        ratios = age * law.divergence((sums[age:] - sums[:-age]) / age)
        best[age - 1 :] = np.maximum(best[age - 1 :], ratios)
    return best


@cache
def focus_threshold(law: Law) -> float:
    """A stream as long as the mean wait has no false alarm with a chance of 1/e."""
    rng = np.random.default_rng(2)
    peaks = [focus_statistic(law.draw(rng, round(1 / DELAY_RATE)), law).max() for _ in range(400)]
    return float(np.quantile(peaks, 1 / math.e))


@dataclass
class Step:
    # Makes a stream from whether each row lies after the change.
    draw: Callable[[Rng, Array], Array]
    law: Law = NORMAL
    # Gives the values that follow that law.
    whiten: Callable[[Array], Array] = np.asarray


def shifted(noise: Noise, height: float) -> Callable[[Rng, Array], Array]:
    return lambda rng, after: noise(rng, len(after)) + height * after


def switched(one: Noise, other: Noise) -> Callable[[Rng, Array], Array]:
    return lambda rng, after: np.where(after, other(rng, len(after)), one(rng, len(after)))


STEPS = {
    "Gaussian, by 0.5": Step(shifted(gaussian, 0.5)),
    "Gaussian, by 1": Step(shifted(gaussian, 1)),
    "Gaussian, by 2": Step(shifted(gaussian, 2)),
    "Gaussian, by 3": Step(shifted(gaussian, 3)),
    "AR(1), 0.7, by 2": Step(
        shifted(autoregressive(0.7), 2), whiten=lambda x: signal.lfilter([1, -0.7], [1], x)
    ),
    "Student's t₃, by 1.7": Step(
        shifted(student, 1.7), whiten=lambda x: stats.norm.ppf(stats.t.cdf(x, 3))
    ),
    "events, 5% to 20%": Step(switched(events(0.05), events(0.2)), bernoulli(0.05)),
    "counts, mean 2 to 3.5": Step(switched(counts(2), counts(3.5)), poisson(2)),
    "quantised, by 1": Step(
        lambda rng, after: np.round(20.1 + shifted(gaussian, 1)(rng, after) / 4),
        bernoulli(stats.norm.sf(1.6)),
        lambda x: (x > 20).astype(float),
    ),
    "sine, by 1": Step(shifted(around(sine), 1), whiten=lambda x: x - sine(len(x))),
    "week, by 1": Step(shifted(around(week), 1), whiten=lambda x: x - week(len(x))),
    "trend, by 1": Step(shifted(around(trend), 1), whiten=lambda x: x - trend(len(x))),
}


def mean_delay(runs: list[list[int]]) -> float:
    """In rows seen since the change, over the runs that had no false alarm before it."""
    firsts = [min(alarms, default=ROWS_BEFORE + ROWS_AFTER) for alarms in runs]
    return float(np.mean([first + 1 - ROWS_BEFORE for first in firsts if first >= ROWS_BEFORE]))


def streams_with(step: Step) -> list[Array]:
    rng = np.random.default_rng(3)
    after = (np.arange(ROWS_BEFORE + ROWS_AFTER) >= ROWS_BEFORE).astype(float)
    return [step.draw(rng, after) for _ in range(DELAY_RUNS)]


def watch_delay(step: Step, method: str = "auto") -> float:
    return mean_delay([alarm_rows(x, DELAY_RATE, method) for x in streams_with(step)])


def focus_delay(step: Step) -> float:
    statistics = (focus_statistic(step.whiten(x), step.law) for x in streams_with(step))
    return mean_delay([np.flatnonzero(s > focus_threshold(step.law)).tolist() for s in statistics])


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_head(*cells: str) -> None:
    print()
    print_row(*cells)
    print_row(*["---"] * len(cells))


def rates_table() -> bool:
    print_head("stream", *(f"{rate:.0e}".replace("e-0", "e-") for rate in RATES))
    holds = True
    for name, noise in STEADY.items():
        factors = [rate_factor(noise, rate) for rate in RATES]
        print_row(name, *(f"{factor:.2f}" for factor in factors))
        holds &= all(1 / MOST_RATE_FACTOR <= factor <= MOST_RATE_FACTOR for factor in factors)
    return holds


def delays_table() -> bool:
    print_head("step", "`auto`", "FOCuS", "ratio")
    holds = True
    for name, step in STEPS.items():
        ours, theirs = watch_delay(step), focus_delay(step)
        print_row(name, f"{ours:.1f}", f"{theirs:.1f}", f"{ours / theirs:.2f}")
        holds &= ours <= MOST_DELAY_FACTOR * theirs
    return holds


def methods_table() -> None:
    noises = ["Gaussian", "Student's t₃", "AR(1), 0.7"]
    print_head("method", *noises, "delay")
    for method in METHODS:
        factors = [rate_factor(STEADY[name], DELAY_RATE, method) for name in noises]
        delay = watch_delay(STEPS["Gaussian, by 1"], method)
        print_row(f"`{method}`", *(f"{factor:.1f}" for factor in factors), f"{delay:.1f}")


def main(names: list[str]) -> int:
    known = ["rates", "delays", "methods"]
    if unknown := set(names) - set(known):
        print(f"unknown table {unknown.pop()}; there are: {', '.join(known)}", file=sys.stderr)
        return 2
    chosen = names or known
    rates_hold = "rates" not in chosen or rates_table()
    delays_hold = "delays" not in chosen or delays_table()
    if "methods" in chosen:
        methods_table()
    return 0 if rates_hold and delays_hold else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

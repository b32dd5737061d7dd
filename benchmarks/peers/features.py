"""Contests of EMD, and of the entropies that count no templates, with plain Numba loops."""

# mypy: allow-untyped-decorators
import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from contest import Contest, autoregression, largest_difference
from product import Array, Work

Indices = NDArray[np.int64]
WINDOW, SIFTS = 100, 10


@numba.njit(error_model="numpy", fastmath=True)
def fuzzy_entropy(window: Array) -> float:
    """Of templates of 3 and 4 samples, with a radius of 0.2 deviations."""
    count = len(window) - 3
    rate = -math.log(2) / (0.2 * window.std()) ** 2
    sums = np.zeros(2)
    distances = np.empty(count)
    for length in 3, 4:
        templates = np.empty((length, count))
        for i in range(count):
            templates[:, i] = window[i : i + length] - window[i : i + length].mean()
        for i in range(1, count):
            distances[:i] = 0
            for row in templates:
                for j in range(i):
                    distances[j] = max(distances[j], abs(row[i] - row[j]))
            for j in range(i):
                sums[length - 3] += math.exp(rate * distances[j] ** 2)
    return math.log(sums[0] / sums[1])


@numba.njit(error_model="numpy")
def fuzzy_entropies(series: Array) -> Array:
    starts = range(len(series) - WINDOW + 1)
    return np.array([fuzzy_entropy(series[t : t + WINDOW]) for t in starts])


@numba.njit(error_model="numpy")
def sliding_entropies(symbols: Indices, length: int) -> Array:
    """Shannon's entropy of each run of symbols. A step changes only two counts."""
    terms = np.array([-k / length * math.log(max(k, 1) / length) for k in range(length + 2)])
    counts = np.zeros(symbols.max() + 1, np.int64)
    entropies, entropy = np.empty(len(symbols)), 0.0
    for t, symbol in enumerate(symbols):
        entropy += terms[counts[symbol] + 1] - terms[counts[symbol]]
        counts[symbol] += 1
        if t >= length:
            leaving = symbols[t - length]
            entropy += terms[counts[leaving] - 1] - terms[counts[leaving]]
            counts[leaving] -= 1
        entropies[t] = entropy
    return entropies[length - 1 :]


@numba.njit(error_model="numpy")
def permutation_entropies(series: Array) -> Array:
    """Of order 4. A pattern's symbol has a bit for each pair of its samples."""
    symbols = np.zeros(len(series) - 3, np.int64)
    for i in range(4):
        for j in range(i):
            for t in range(len(symbols)):
                symbols[t] = 2 * symbols[t] + (series[t + i] < series[t + j])
    entropies: Array = sliding_entropies(symbols, WINDOW - 3) / math.log(24)
    return entropies


@numba.njit(error_model="numpy")
def increment_entropies(series: Array) -> Array:
    """Of words of 3 increments in 2 levels, each word scaled by its own deviation."""
    steps = np.diff(series)
    symbols = np.zeros(len(steps) - 2, np.int64)
    for t in range(len(symbols)):
        word = steps[t], steps[t + 1], steps[t + 2]
        mean = sum(word) / 3
        squares = (word[0] - mean) ** 2 + (word[1] - mean) ** 2 + (word[2] - mean) ** 2
        for step in word:
            level = min(2, int(2 * abs(step) / math.sqrt(squares / 2)))
            symbols[t] = 5 * symbols[t] + 2 + int(math.copysign(level, step))
    entropies: Array = sliding_entropies(symbols, WINDOW - 3)
    return entropies


@numba.njit(error_model="numpy")
def mirrored(signal: Array, inwards: Indices, end: int) -> tuple[int, int, int]:
    """The first and last extremum to mirror past an end, and the axis. Number -1 is the end."""
    is_maximum = signal[inwards[0]] > signal[inwards[1]]
    if is_maximum != (signal[end] > signal[inwards[1]]):
        return -1, 2, end
    last = min(4, len(inwards) - 1)
    if abs(inwards[last - 1] - inwards[0]) >= abs(inwards[0] - end):
        return 1, last, inwards[0]
    return 0, min(3, len(inwards) - 1), end


@numba.njit(error_model="numpy", fastmath=True)
def subtract_half_spline(x: Array, y: Array, scratch: Array, signal: Array) -> None:
    """The not-a-knot spline through the knots, or the natural one through three."""
    below, diagonal, above, bends = scratch[0], scratch[1], scratch[2], scratch[3]
    last = len(x) - 1
    for i in range(1, last):
        below[i], above[i] = x[i] - x[i - 1], x[i + 1] - x[i]
        diagonal[i] = 2 * (below[i] + above[i])
        bends[i] = 6 * ((y[i + 1] - y[i]) / above[i] - (y[i] - y[i - 1]) / below[i])
    bends[0] = bends[last] = 0
    if last == 2:
        bends[1] /= diagonal[1]
    else:
        first_ratio, last_ratio = below[1] / above[1], above[last - 1] / below[last - 1]
        diagonal[1] += below[1] * (1 + first_ratio)
        above[1] -= below[1] * first_ratio
        diagonal[last - 1] += above[last - 1] * (1 + last_ratio)
        below[last - 1] -= above[last - 1] * last_ratio
        for i in range(2, last):
            multiplier = below[i] / diagonal[i - 1]
            diagonal[i] -= multiplier * above[i - 1]
            bends[i] -= multiplier * bends[i - 1]
        for i in range(last - 1, 0, -1):
            bends[i] = (bends[i] - above[i] * bends[i + 1]) / diagonal[i]
        bends[0] = bends[1] + first_ratio * (bends[1] - bends[2])
        bends[last] = bends[last - 1] + last_ratio * (bends[last - 1] - bends[last - 2])
    for i in range(last):
        width = x[i + 1] - x[i]
        slope = (y[i + 1] - y[i]) / width - width * (2 * bends[i] + bends[i + 1]) / 6
        cubic = (bends[i + 1] - bends[i]) / (6 * width)
        stop = len(signal) if i + 1 == last else min(int(x[i + 1]), len(signal))
        for t in range(max(int(x[i]), 0), stop):
            u = t - x[i]
            signal[t] -= (y[i] + u * (slope + u * (bends[i] / 2 + u * cubic))) / 2


@numba.njit(error_model="numpy")
def first_imf(residue: Array) -> Array:
    """For a signal without equal neighbours, and with at least three extrema at every sift."""
    signal, end = residue.copy(), len(residue) - 1
    places, scratch = np.empty(end, np.int64), np.empty((6, end + 8))
    x, y = scratch[4], scratch[5]
    for _ in range(SIFTS):
        before, count = signal.copy(), 0
        for t in range(1, end):
            places[count] = t
            count += (before[t] > before[t - 1]) != (before[t + 1] > before[t])
        left = mirrored(before, places[:count], 0)
        right = mirrored(before, places[:count][::-1], end)
        for side in 0, 1:
            knots = 0
            for i in range(left[1], left[0] - 1, -1):
                if i % 2 == side:
                    source = places[i] if i >= 0 else 0
                    x[knots], y[knots] = 2 * left[2] - source, before[source]
                    knots += 1
            for i in range(side, count, 2):
                x[knots], y[knots] = places[i], before[places[i]]
                knots += 1
            for i in range(right[0], right[1] + 1):
                if (count - 1 - i) % 2 == side:
                    source = places[count - 1 - i] if i >= 0 else end
                    x[knots], y[knots] = 2 * right[2] - source, before[source]
                    knots += 1
            subtract_half_spline(x[:knots], y[:knots], scratch, signal)
    return signal


@numba.njit(error_model="numpy")
def second_imfs(series: Array) -> Array:
    imfs = np.empty((len(series) - WINDOW + 1, WINDOW))
    for t in range(len(imfs)):
        window = series[t : t + WINDOW]
        imfs[t] = first_imf(window - first_imf(window))
    return imfs


def beside_loop(
    title: str,
    windows: int,
    operator: tuple[str, dict[str, Any]],
    loop: Callable[[Array], Array],
    tolerance: float,
) -> Contest:
    series = autoregression(windows + WINDOW - 1)
    ours = Work(operator[0], {"window": WINDOW} | operator[1], {"x": series})
    return Contest(
        f"{title}, {windows:,} windows of {WINDOW}",
        "Numba loop",
        1,
        [ours],
        lambda: loop(series),
        lambda answer: largest_difference(ours.values(), answer),
        tolerance,
    )


def fuzzen(windows: int = 1000) -> Contest:
    return beside_loop("FuzzEn", windows, ("fuzzy_entropy", {}), fuzzy_entropies, 1e-4)


def peen(windows: int = 20_000) -> Contest:
    return beside_loop("PeEn", windows, ("permutation_entropy", {}), permutation_entropies, 1e-9)


def incren(windows: int = 20_000) -> Contest:
    ours = "increment_entropy", {"variant": "per_word"}
    return beside_loop("IncrEn", windows, ours, increment_entropies, 1e-9)


def emd(windows: int = 1000) -> Contest:
    """Only `imf_entropy` takes windows, so both sides give the deviation of each second IMF."""

    def loop(series: Array) -> Array:
        return np.array(np.log(second_imfs(series).std(axis=1)))

    ours = "imf_entropy", {"imf": 2, "entropy": "deviation"}
    return beside_loop("EMD", windows, ours, loop, 1e-9)


def imf_fuzzen(windows: int = 1000) -> Contest:
    def loop(series: Array) -> Array:
        return np.array([fuzzy_entropy(imf) for imf in second_imfs(series)])

    ours = "imf_entropy", {"imf": 2, "entropy": "fuzzy"}
    return beside_loop("FuzzEn of the second IMF", windows, ours, loop, 1e-4)

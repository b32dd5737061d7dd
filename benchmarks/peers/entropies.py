"""Contests with antropy, EntropyHub, PyEMD and Numba loops."""

import statistics
import timeit
from collections.abc import Callable
from typing import Any

import antropy
import EntropyHub
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PyEMD import EMD

from contest import Contest, autoregression, largest_difference
from entropy_loops import sliding_sampen, sorted_pairs
from product import Array, Work

WINDOW = 100


class PythonWork(Work):
    """An operator that is called from Python, so that its time includes the whole call."""

    def outputs(self) -> Any:
        # Only these contests need the module to be installed.
        import shiftbench

        shiftbench.set_threads(1)
        return shiftbench.compute(self.name, self.inputs["x"], backend="cpu", **self.params)

    def seconds(self) -> float:
        return statistics.median(timeit.repeat(self.outputs, number=1, repeat=5))


def windowed(
    title: str,
    peer: str,
    target: float | None,
    windows: int,
    tried: int,
    tolerance: float,
    entropies: list[tuple[str, dict[str, Any], Callable[[Array], float]]],
) -> Contest:
    """An entropy is our operator, its parameters and the peer's, which gets `tried` windows."""
    series = autoregression(windows + WINDOW - 1)
    ours = [Work(name, {"window": WINDOW} | more, {"x": series}) for name, more, _ in entropies]
    some = sliding_window_view(series, WINDOW)[:tried]
    return Contest(
        f"{title}, {windows:,} windows of {WINDOW}",
        peer,
        target,
        ours,
        lambda: np.array([[entropy(window) for window in some] for _, _, entropy in entropies]),
        lambda answer: largest_difference(np.array([w.values()[:tried] for w in ours]), answer),
        tolerance,
        windows / len(some),
    )


def windowed_apen_sampen(windows: int = 2901) -> Contest:
    both = [
        ("approximate_entropy", {"m": 2}, antropy.app_entropy),
        ("sample_entropy", {"m": 2}, antropy.sample_entropy),
    ]
    return windowed("ApEn + SampEn", "antropy", 100, windows, 3000, 1e-9, both)


def windowed_peen(windows: int = 20_000) -> Contest:
    def entropy(window: Array) -> float:
        return float(antropy.perm_entropy(window, order=4, normalize=True))

    ours = "permutation_entropy"
    return windowed("PeEn", "antropy", None, windows, 3000, 1e-9, [(ours, {}, entropy)])


def windowed_incren(windows: int = 20_000) -> Contest:
    def entropy(window: Array) -> float:
        return float(EntropyHub.IncrEn(window, m=3, R=2, Logx=np.e))

    ours = "increment_entropy", {"variant": "per_word"}
    return windowed("IncrEn", "EntropyHub", None, windows, 200, 1e-9, [(*ours, entropy)])


def long_sampen(size: int = 100_000) -> Contest:
    series = autoregression(size)
    ours = Work("sample_entropy", {"m": 2}, {"x": series})
    return Contest(
        f"SampEn of {size:,} samples",
        "antropy",
        20,
        [ours],
        lambda: antropy.sample_entropy(series, order=2),
        lambda answer: largest_difference(ours.values("value"), answer),
        1e-9,
    )


def miscounted_pairs(found: Any, pairs: tuple[int, int]) -> float:
    return float(abs(found["matches_m"] - pairs[0]) + abs(found["matches_m1"] - pairs[1]))


def sorted_sampen(size: int = 1_000_000) -> Contest:
    series = autoregression(size)
    ours = Work("sample_entropy", {"m": 2}, {"x": series})
    return Contest(
        f"SampEn of {size:,} samples",
        "Numba, sorted templates",
        10,
        [ours],
        lambda: sorted_pairs(series, 0.2 * series.std()),
        lambda pairs: miscounted_pairs(ours.outputs(), pairs),
        0,
    )


def sampen_growth(size: int = 1_000_000) -> Contest:
    """Ten times the samples may take 30 times as long, so the peer is 30 calls on a tenth."""
    series, calls = autoregression(size), 30
    tenth = series[: size // 10]
    shorter = PythonWork("sample_entropy", {"m": 2}, {"x": tenth})
    return Contest(
        f"SampEn of {size:,} samples",
        f"ours on a tenth, {calls} times",
        1,
        [PythonWork("sample_entropy", {"m": 2}, {"x": series})],
        lambda: [shorter.outputs() for _ in range(calls)],
        lambda found: miscounted_pairs(found[0], sorted_pairs(tenth, 0.2 * tenth.std())),
        0,
    )


def batch_sampen(count: int = 10_000) -> Contest:
    epochs = autoregression(count * WINDOW).reshape(count, WINDOW)
    ours = PythonWork("sample_entropy", {"m": 2, "axis": 1}, {"x": epochs})
    return Contest(
        f"SampEn of {count:,} series of {WINDOW}, in one call from Python",
        "antropy",
        20,
        [ours],
        lambda: np.array([antropy.sample_entropy(epoch) for epoch in epochs]),
        lambda answer: largest_difference(ours.values("value"), answer),
        1e-9,
    )


def windowed_sampen(windows: int = 100_000) -> Contest:
    series = autoregression(windows + WINDOW - 1)
    ours = Work("sample_entropy", {"m": 2, "window": WINDOW}, {"x": series})
    return Contest(
        f"SampEn, {windows:,} windows of {WINDOW}",
        "Numba",
        6,
        [ours],
        lambda: sliding_sampen(series, WINDOW),
        lambda answer: largest_difference(ours.values(), answer),
        1e-12,
    )


def windowed_fuzzen(windows: int = 501) -> Contest:
    def entropy(window: Array) -> float:
        width = (0.2 * window.std()) ** 2 / np.log(2)
        return float(EntropyHub.FuzzEn(window, m=3, r=(width, 2))[0][-1])

    ours = "fuzzy_entropy"
    return windowed("FuzzEn", "EntropyHub", 200, windows, 100, 1e-4, [(ours, {}, entropy)])


def windowed_emd(count: int = 2000) -> Contest:
    """Our time includes a permutation entropy, since only that operator takes windows."""
    series, tried = autoregression(count + WINDOW - 1), 20
    ours = Work("imf_entropy", {"imf": 2, "entropy": "permutation"}, {"x": series})
    windows = sliding_window_view(series, WINDOW)
    peer = EMD(FIXE=10)

    def distance(modes: list[Array]) -> float:
        imfs = [Work("emd", {}, {"x": window}).values("imfs") for window in windows[:tried]]
        return largest_difference(np.array(imfs), np.array(modes))

    return Contest(
        f"EMD, {count:,} windows of {WINDOW}",
        "PyEMD",
        150,
        [ours],
        lambda: [peer.emd(window.copy(), max_imf=2)[:2] for window in windows[:tried]],
        distance,
        1e-9,
        len(windows) / tried,
    )

"""Contests with antropy, EntropyHub and PyEMD."""

import antropy
import EntropyHub
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from PyEMD import EMD

from contest import Contest, autoregression, largest_difference
from product import Array, Work

WINDOW = 100


def windowed_apen_sampen() -> Contest:
    series = autoregression(3000)
    params = {"window": WINDOW, "m": 2}
    ours = [Work(name, params, {"x": series}) for name in ("approximate_entropy", "sample_entropy")]

    def theirs() -> Array:
        windows = sliding_window_view(series, WINDOW)
        entropies = (antropy.app_entropy, antropy.sample_entropy)
        return np.array([[entropy(window, order=2) for window in windows] for entropy in entropies])

    def distance(answer: Array) -> float:
        return largest_difference(np.array([work.values() for work in ours]), answer)

    return Contest(
        "ApEn + SampEn, 2,901 windows of 100", "antropy", 100, ours, theirs, distance, 1e-9
    )


def long_sampen() -> Contest:
    series = autoregression(100_000)
    ours = Work("sample_entropy", {"m": 2}, {"x": series})
    return Contest(
        "SampEn of 100,000 samples",
        "antropy",
        20,
        [ours],
        lambda: antropy.sample_entropy(series, order=2),
        lambda answer: largest_difference(ours.values("value"), answer),
        1e-9,
    )


def windowed_fuzzen() -> Contest:
    series = autoregression(600)
    ours = Work("fuzzy_entropy", {"window": WINDOW}, {"x": series})

    def entropy(window: Array) -> float:
        width = (0.2 * window.std()) ** 2 / np.log(2)
        return float(EntropyHub.FuzzEn(window, m=3, r=(width, 2))[0][-1])

    return Contest(
        "FuzzEn, 501 windows of 100",
        "EntropyHub",
        200,
        [ours],
        lambda: np.array([entropy(window) for window in sliding_window_view(series, WINDOW)]),
        lambda answer: largest_difference(ours.values(), answer),
        1e-4,
    )


def windowed_emd() -> Contest:
    """Our time includes a permutation entropy, since only that operator takes windows."""
    series, tried = autoregression(2099), 20
    ours = Work("imf_entropy", {"imf": 2, "entropy": "permutation"}, {"x": series})
    windows = sliding_window_view(series, WINDOW)
    peer = EMD(FIXE=10)

    def distance(modes: list[Array]) -> float:
        imfs = [Work("emd", {}, {"x": window}).values("imfs") for window in windows[:tried]]
        return largest_difference(np.array(imfs), np.array(modes))

    return Contest(
        "EMD, 2,000 windows of 100",
        "PyEMD",
        150,
        [ours],
        lambda: [peer.emd(window.copy(), max_imf=2)[:2] for window in windows[:tried]],
        distance,
        1e-9,
        len(windows) / tried,
    )

"""Contests of the mutual-information estimators."""

import numpy as np
from contest import Contest, autoregression, largest_difference
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from product import Array, Work
from scipy.linalg import lapack

Singles = NDArray[np.float32]
Indices = NDArray[np.int64]


def gaussian_kernels(window: Singles, centres: Indices, rates: Singles) -> Singles:
    """Members by samples by nodes. The floor keeps slow subnormal numbers out of OpenBLAS."""
    kernels: Singles = window[None, :, None] - window[centres][:, None, :]
    kernels *= kernels
    kernels *= rates
    np.maximum(kernels, -20, out=kernels)
    return np.exp(kernels, out=kernels)


def numpy_elm_scores(series: Array, centres: Indices, widths: Array) -> Array:
    """Each batch is one window's members: larger ones leave the cache and are slower."""
    length, ridge = 50, 1e-3
    scaled = ((series - series.min()) / np.ptp(series)).astype(np.float32)
    windows = sliding_window_view(scaled, length)
    rates = (-0.5 / widths**2).astype(np.float32)[:, None, :]
    diagonal = np.arange(widths.shape[1])
    scores = np.zeros(len(windows) - 1)
    for t in range(len(scores)):
        x = gaussian_kernels(windows[t], centres[0], rates)
        y = gaussian_kernels(windows[t + 1], centres[1], rates)
        systems = x.transpose(0, 2, 1) @ x
        systems *= y.transpose(0, 2, 1) @ y
        systems *= np.float32(1 / length**2)
        systems[:, diagonal, diagonal] += np.float32(ridge)
        for system, h in zip(systems, np.einsum("mil,mil->ml", x, y) / length, strict=True):
            beta = lapack.sposv(system.T, h, lower=True, overwrite_a=True)[1]
            scores[t] += (h @ beta + ridge * (beta @ beta) - 1) / 2
    return scores / len(widths)


def elm_mi_scoring() -> Contest:
    series = autoregression(1050)
    draws = np.random.default_rng(1)
    centres = draws.integers(50, size=(2, 10, 100))
    widths = 1 - draws.random((10, 100))
    explicit = {"centre_x": centres[0], "centre_y": centres[1], "widths": widths}
    params = {"smooth": 1} | {key: value.tolist() for key, value in explicit.items()}
    ours = Work("elm_mi_score", params, {"x": series})
    return Contest(
        "ELM-MI score, 1,000 windows",
        "NumPy + OpenBLAS, float32",
        3,
        [ours],
        lambda: numpy_elm_scores(series, centres, widths),
        lambda answer: largest_difference(ours.values(), answer),
        1e-3,
    )

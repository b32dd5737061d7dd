"""Contests of the mutual-information estimators."""

from typing import Any

import densratio
import numpy as np
from changepoynt.algorithms.rulsif import RuLSIF
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import lapack
from scipy.spatial.distance import pdist, squareform
from scipy.stats import gaussian_kde
from sklearn.feature_selection import mutual_info_regression

from contest import Contest, autoregression, largest_difference
from product import Array, Work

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


def elm_mi_scoring(windows: int = 1000) -> Contest:
    series = autoregression(windows + 50)
    draws = np.random.default_rng(1)
    centres = draws.integers(50, size=(2, 10, 100))
    widths = 1 - draws.random((10, 100))
    explicit = {"centre_x": centres[0], "centre_y": centres[1], "widths": widths}
    params = {"smooth": 1} | {key: value.tolist() for key, value in explicit.items()}
    ours = Work("elm_mi_score", params, {"x": series})
    return Contest(
        f"ELM-MI score, {windows:,} windows",
        "NumPy, float32",
        3,
        [ours],
        lambda: numpy_elm_scores(series, centres, widths),
        lambda answer: largest_difference(ours.values(), answer),
        1e-3,
    )


SEGMENT, ROW, ALPHA = 50, 10, 0.1
FOLDS = np.arange(SEGMENT) % 5
FACTORS = np.array([0.6, 0.8, 1, 1.2, 1.4])
RIDGES = 10.0 ** np.arange(-3, 2)


def segments(series: Array) -> list[Array]:
    """For each position, the later rows and then the earlier ones, scaled together."""
    rows = sliding_window_view(series, ROW)
    both = (rows[t : t + 2 * SEGMENT] for t in range(len(rows) - 2 * SEGMENT + 1))
    return [np.roll(part, SEGMENT, axis=0) / part.std(axis=0, ddof=1) for part in both]


def numpy_rulsif(rows: Array) -> float:
    """Distances serve all widths, and each fold's Gram matrix all ridges."""

    def quadratic(kernels: Array, chosen: NDArray[np.bool_]) -> tuple[Array, Array]:
        p, q = kernels[:SEGMENT][chosen], kernels[SEGMENT:][chosen]
        return (ALPHA * (p.T @ p) + (1 - ALPHA) * (q.T @ q)) / len(p), p.mean(axis=0)

    def loss(fitted: tuple[Array, Array], held: tuple[Array, Array], ridge: Array) -> float:
        theta = lapack.dposv((fitted[0] + ridge).T, fitted[1], lower=True, overwrite_a=True)[1]
        return float(theta @ (held[0] @ theta / 2 - held[1]))

    pairs = pdist(rows, "sqeuclidean")
    scaled = squareform(pairs)[:, :SEGMENT] / np.median(pairs)
    kernels = np.exp(-scaled / FACTORS[:, None, None] ** 2)
    ridges = RIDGES[:, None, None] * np.eye(SEGMENT)
    losses = np.zeros((len(FACTORS), len(RIDGES)))
    for of_width, sums in zip(kernels, losses, strict=True):
        for fold in range(5):
            inside = np.equal(FOLDS, fold)
            fitted, held = quadratic(of_width, ~inside), quadratic(of_width, inside)
            sums += [loss(fitted, held, ridge) for ridge in ridges]
    width, ridge = np.unravel_index(losses.argmin(), losses.shape)
    whole = quadratic(kernels[width], FOLDS >= 0)
    return -loss(whole, whole, ridges[ridge]) - 0.5


def rulsif_work(positions: int) -> tuple[Array, Work]:
    series = autoregression(positions + 2 * SEGMENT + ROW - 2)
    return series, Work(
        "rulsif_score", {"fold_x": FOLDS.tolist(), "fold_y": FOLDS.tolist()}, {"x": series}
    )


def rulsif_scoring(windows: int = 256) -> Contest:
    series, ours = rulsif_work(windows)
    return Contest(
        f"RuLSIF score, {windows:,} windows",
        "NumPy + LAPACK",
        15,
        [ours],
        lambda: np.array([numpy_rulsif(rows) for rows in segments(series)]),
        lambda answer: largest_difference(ours.values(), answer),
        1e-3,
    )


def rulsif_beside_densratio() -> Contest:
    """densratio tries as many candidates, by leave-one-out. So only its final fit is compared."""
    series, ours = rulsif_work(256)
    tried = segments(series)[:4]

    def fit(rows: Array) -> Any:
        widths = FACTORS * np.sqrt(np.median(pdist(rows, "sqeuclidean")) / 2)
        x, y = rows[:SEGMENT], rows[SEGMENT:]
        return densratio.RuLSIF(x, y, alpha=ALPHA, sigma=widths, lambda_=RIDGES, verbose=False)

    def distance(fits: list[Any]) -> float:
        x, y = tried[0][:SEGMENT], tried[0][SEGMENT:]
        params = {
            "sigma": float(fits[0].kernel_info.sigma),
            "lambda": float(fits[0].lambda_),
            "clip": True,
        }
        return largest_difference(
            Work("rulsif", params, {"x": x, "y": y}).values("value"), np.array(fits[0].alpha_PE)
        )

    return Contest(
        "RuLSIF score, 256 windows",
        "densratio",
        None,
        [ours],
        lambda: [fit(rows) for rows in tried],
        distance,
        1e-6,
        256 / len(tried),
    )


def rulsif_beside_changepoynt() -> Contest:
    """changepoynt draws its own folds and clips, so only the place of a clear jump is compared."""
    series, ours = rulsif_work(256)
    series[180:] += 8
    peer = RuLSIF(window_length=ROW, n_windows=SEGMENT, alpha=ALPHA, symmetric=False)

    def distance(scores: Array) -> float:
        peak = ours.values("index")[ours.values().argmax()]
        return float(max(abs(peak - 180), abs(scores.argmax() - 180)) / SEGMENT)

    return Contest(
        "RuLSIF score, 256 windows",
        "changepoynt",
        None,
        [ours],
        lambda: peer.transform(series),
        distance,
        1,
    )


def kde(pairs: int) -> Contest:
    x = autoregression(pairs)
    y = x + autoregression(pairs, 1)
    ours = Work("kde_mi", {}, {"x": x, "y": y})

    def log_density(points: Array) -> Any:
        return np.log(gaussian_kde(points, pairs ** (-1 / 6))(points)).mean()

    return Contest(
        f"KDE of {pairs:,} pairs",
        "SciPy",
        None,
        [ours],
        lambda: log_density(np.array([x, y])) - log_density(x) - log_density(y),
        lambda answer: largest_difference(ours.values("value"), answer),
        1e-5,
    )


def ksg(pairs: int = 100_000) -> Contest:
    x = autoregression(pairs)
    y = x + autoregression(pairs, 1)
    ours = Work("ksg_mi", {}, {"x": x, "y": y})
    return Contest(
        f"KSG of {pairs:,} pairs",
        "scikit-learn",
        3,
        [ours],
        lambda: mutual_info_regression(x[:, None], y, random_state=0)[0],
        lambda answer: largest_difference(ours.values("value"), answer),
        1e-5,
    )

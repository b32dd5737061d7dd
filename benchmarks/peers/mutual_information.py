"""Contests of the mutual-information estimators."""

# mypy: allow-untyped-decorators
from collections.abc import Callable
from typing import Any

import densratio
import jax
import jax.numpy as jnp
import numpy as np
from changepoynt.algorithms.rulsif import RuLSIF
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist, squareform
from scipy.special import digamma
from scipy.stats import gaussian_kde
from sklearn.feature_selection import mutual_info_regression

from contest import Contest, autoregression, largest_difference
from density_ratios import ALPHA, FACTORS, RIDGES, best_loss, rulsif_losses
from product import Array, Work

SEGMENT, ROW = 50, 10
FOLDS = np.arange(SEGMENT) // 10


def segments(series: Array) -> list[Array]:
    """For each position, the later rows and then the earlier ones, scaled together."""
    rows = sliding_window_view(series, ROW)
    both = (rows[t : t + 2 * SEGMENT] for t in range(len(rows) - 2 * SEGMENT + 1))
    return [np.roll(part, SEGMENT, axis=0) / part.std(axis=0, ddof=1) for part in both]


def rulsif_score(rows: Array) -> float:
    pairs = pdist(rows, "sqeuclidean")
    later, earlier = np.split(squareform(pairs)[:, :SEGMENT].copy(), 2)
    return (
        -best_loss(rulsif_losses, (later, earlier), FACTORS * np.sqrt(np.median(pairs) / 2)) - 0.5
    )


def rulsif_work(positions: int) -> tuple[Array, Work]:
    series = autoregression(positions + 2 * SEGMENT + ROW - 2)
    return series, Work(
        "rulsif_score", {"fold_x": FOLDS.tolist(), "fold_y": FOLDS.tolist()}, {"x": series}
    )


def rulsif_scoring(windows: int = 256) -> Contest:
    series, ours = rulsif_work(windows)
    return Contest(
        f"RuLSIF score, {windows:,} windows",
        "Numba + LAPACK",
        15,
        [ours],
        lambda: np.array([rulsif_score(rows) for rows in segments(series)]),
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


def pair_contest(
    title: str, pairs: int, peer: str, target: float, estimate: Callable[[Array, Array], Any]
) -> Contest:
    x = autoregression(pairs)
    y = x + autoregression(pairs, 1)
    ours = Work(f"{title.lower()}_mi", {}, {"x": x, "y": y})
    return Contest(
        f"{title} of {pairs:,} pairs",
        peer,
        target,
        [ours],
        lambda: float(estimate(x, y)),
        lambda answer: largest_difference(ours.values("value"), answer),
        1e-5,
    )


def kde(pairs: int = 2000) -> Contest:
    """Each density has the covariance of its points, times the square of Silverman's width."""
    width = pairs ** (-1 / 6)

    @jax.jit
    def mean_log_sum(points: jax.Array) -> jax.Array:
        def log_sum(point: jax.Array) -> jax.Array:
            squares = sum((row - at) ** 2 for row, at in zip(points, point, strict=True))
            return jnp.log(jnp.exp(jnp.maximum(-squares / 2, -40)).sum())

        return jax.lax.map(log_sum, points.T, batch_size=16).mean()

    def log_density(*columns: Array) -> float:
        root = np.linalg.cholesky(np.atleast_2d(np.cov(columns))) * width
        points = np.linalg.solve(root, columns).astype(np.float32)
        return float(mean_log_sum(points) - np.log(pairs * root.diagonal().prod()))

    return pair_contest(
        "KDE", pairs, "JAX", 1, lambda x, y: log_density(x, y) - log_density(x) - log_density(y)
    )


def kde_beside_scipy(pairs: int = 2000) -> Contest:
    def log_density(*columns: Array) -> Any:
        return np.log(gaussian_kde(columns, pairs ** (-1 / 6))(columns)).mean()

    return pair_contest(
        "KDE", pairs, "SciPy", 1, lambda x, y: log_density(x, y) - log_density(x) - log_density(y)
    )


def ksg(pairs: int = 100_000) -> Contest:
    def mean_digamma(values: Array, radii: Array) -> Any:
        """The counts include the point itself."""
        order = values.argsort()
        values, radii = values[order], radii[order]
        ends = np.searchsorted(values, [values - radii, values + radii])
        return digamma(ends[1] - ends[0]).mean()

    def estimate(x: Array, y: Array) -> Any:
        points = np.column_stack([x / x.std(), y / y.std()])
        tree = KDTree(points, balanced_tree=False)
        # In the tree's order, consecutive searches visit the same nodes.
        points = points[tree.indices]
        # Just short of the third neighbour, by more than the rounding of a sum.
        radii = tree.query(points, [4], p=np.inf)[0][:, 0] - 1e-14
        return digamma(3) + digamma(pairs) - sum(mean_digamma(v, radii) for v in points.T)

    return pair_contest("KSG", pairs, "SciPy's k-d tree", 1, estimate)


def ksg_beside_scikit_learn(pairs: int = 100_000) -> Contest:
    def estimate(x: Array, y: Array) -> Any:
        return mutual_info_regression(x[:, None], y, random_state=0)[0]

    return pair_contest("KSG", pairs, "scikit-learn", 3, estimate)

"""Contests of the cross-validated density ratios, with Numba loops around BLAS and LAPACK."""

# mypy: allow-untyped-decorators
import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from scipy.spatial.distance import pdist

from contest import Contest, autoregression, largest_difference
from product import Array, Work

FOLDS, CENTRES, ALPHA, EM_STEPS = 5, 100, 0.1, 200
FACTORS = np.array([0.6, 0.8, 1, 1.2, 1.4])
WIDTHS = 10.0 ** np.arange(-2, 1, 0.5)
RIDGES = np.array([1e-3, 0.01, 0.1, 1, 10])
# This floor under the exponents keeps slow subnormal numbers out of the products.
LEAST_EXPONENT = -80.0
# From two kernel matrices to the losses of each ridge: cross-validated, or else on all rows.
Losses = Callable[[Array, Array, Array, bool], Array]


@numba.njit(error_model="numpy", fastmath=True)
def gaussians(squared_distances: Array, width: float) -> Array:
    return np.exp(np.maximum(squared_distances * (-0.5 / width**2), LEAST_EXPONENT))


@numba.njit(error_model="numpy")
def fold_products(a: Array, b: Array) -> Array:
    """The mean of the rows' outer products in each fold. Folds are equal runs of rows."""
    size = len(a) // FOLDS
    products = np.empty((FOLDS, a.shape[1], b.shape[1]))
    for fold in range(FOLDS):
        rows = slice(fold * size, (fold + 1) * size)
        np.dot(a[rows].T, b[rows], products[fold])
    return products / size


@numba.njit(error_model="numpy")
def fold_means(a: Array) -> Array:
    means: Array = a.reshape(FOLDS, -1, a.shape[1]).sum(axis=1) / (len(a) // FOLDS)
    return means


@numba.njit(error_model="numpy")
def split(folds: Array, whole: Array, fold: int, validates: bool) -> tuple[Array, Array]:
    """The means to fit and to judge by."""
    if not validates:
        return whole, whole
    return (FOLDS * whole - folds[fold]) / (FOLDS - 1), folds[fold]


@numba.njit(error_model="numpy", fastmath=True)
def ridge_losses(fitted: tuple[Array, Array], held: tuple[Array, Array], ridges: Array) -> Array:
    """Each pair is H and h."""
    losses = np.empty(len(ridges))
    order = len(fitted[1])
    for place, ridge in enumerate(ridges):
        system = fitted[0].copy()
        for i in range(order):
            system[i, i] += ridge
        lower, theta = np.linalg.cholesky(system), fitted[1].copy()
        for i in range(order):
            theta[i] /= lower[i, i]
            for j in range(i + 1, order):
                theta[j] -= lower[j, i] * theta[i]
        for i in range(order - 1, -1, -1):
            for j in range(i + 1, order):
                theta[i] -= lower[j, i] * theta[j]
            theta[i] /= lower[i, i]
        losses[place] = theta @ (held[0] @ theta / 2 - held[1])
    return losses


@numba.njit(error_model="numpy")
def lsmi_losses(x: Array, y: Array, ridges: Array, validates: bool) -> Array:
    a, b, h = fold_products(x, x), fold_products(y, y), fold_means(x * y)
    wholes = a.sum(axis=0) / FOLDS, b.sum(axis=0) / FOLDS, h.sum(axis=0) / FOLDS
    losses = np.zeros(len(ridges))
    for fold in range(FOLDS if validates else 1):
        of_a, of_b = split(a, wholes[0], fold, validates), split(b, wholes[1], fold, validates)
        of_h = split(h, wholes[2], fold, validates)
        losses += ridge_losses((of_a[0] * of_b[0], of_h[0]), (of_a[1] * of_b[1], of_h[1]), ridges)
    return losses


@numba.njit(error_model="numpy")
def mlsmi_losses(x: Array, y: Array, ridges: Array, validates: bool) -> Array:
    a, b, c = fold_products(x, x), fold_products(y, y), fold_products(x, y)
    wholes = a.sum(axis=0) / FOLDS, b.sum(axis=0) / FOLDS, c.sum(axis=0) / FOLDS
    losses = np.zeros(len(ridges))
    for fold in range(FOLDS if validates else 1):
        of_a, of_b = split(a, wholes[0], fold, validates), split(b, wholes[1], fold, validates)
        of_c = split(c, wholes[2], fold, validates)
        (values_a, u), (values_b, v) = np.linalg.eigh(of_a[0]), np.linalg.eigh(of_b[0])
        products = np.outer(np.maximum(values_a, 0), np.maximum(values_b, 0))
        rotated, held_c = u.T @ of_c[0] @ v, u.T @ of_c[1] @ v
        held_a, held_b = u.T @ of_a[1] @ u, v.T @ of_b[1] @ v
        for place, ridge in enumerate(ridges):
            theta = rotated / (products + ridge)
            losses[place] += (theta * (held_a @ theta @ held_b / 2 - held_c)).sum()
    return losses


@numba.njit(error_model="numpy")
def rulsif_losses(p: Array, q: Array, ridges: Array, validates: bool) -> Array:
    systems, h = ALPHA * fold_products(p, p) + (1 - ALPHA) * fold_products(q, q), fold_means(p)
    wholes = systems.sum(axis=0) / FOLDS, h.sum(axis=0) / FOLDS
    losses = np.zeros(len(ridges))
    for fold in range(FOLDS if validates else 1):
        of_systems = split(systems, wholes[0], fold, validates)
        of_h = split(h, wholes[1], fold, validates)
        losses += ridge_losses((of_systems[0], of_h[0]), (of_systems[1], of_h[1]), ridges)
    return losses


@numba.njit(error_model="numpy", fastmath=True)
def mlmi_losses(x: Array, y: Array, _ridges: Array, validates: bool) -> Array:
    """Held-out rows are no centres."""
    folds = np.arange(len(x)) * FOLDS // len(x)
    loss = np.zeros(1)
    for fold in range(FOLDS if validates else 1):
        is_fitted = (folds != fold) | (not validates)
        is_centre = is_fitted[:: len(x) // CENTRES]
        of_x, of_y = x[:, is_centre], y[:, is_centre]
        means = of_x[is_fitted].sum(axis=0) * of_y[is_fitted].sum(axis=0) / is_fitted.sum() ** 2
        ratios = of_x * of_y / means + 1e-12
        fitted, weights = ratios[is_fitted], np.full(len(means), 1 / len(means))
        for _ in range(EM_STEPS):
            weights *= (1 / (fitted @ weights)) @ fitted / len(fitted)
            weights = np.maximum(weights, 1e-100)
        loss -= np.log(ratios[is_fitted != validates] @ weights).mean()
    return loss


def best_loss(losses: Losses, distances: tuple[Array, Array], widths: Array) -> float:
    """On all rows, with the width and ridge that cross-validation picks."""
    kernels = [(gaussians(distances[0], width), gaussians(distances[1], width)) for width in widths]
    tried = np.array([losses(a, b, RIDGES, True) for a, b in kernels])
    width, ridge = np.unravel_index(tried.argmin(), tried.shape)
    return float(losses(*kernels[width], RIDGES[ridge : ridge + 1], False)[0])


def ratio_contest(name: str, losses: Losses, pairs: int) -> Contest:
    x = autoregression(pairs)
    y = x + autoregression(pairs, 1)
    centres = np.arange(0, pairs, pairs // CENTRES)
    folds = (np.arange(pairs) * FOLDS // pairs).tolist()
    params: dict[str, Any] = {"sigma": WIDTHS.tolist(), "centres": centres.tolist()}
    if name != "mlmi":
        params["lambda"] = RIDGES.tolist()
    is_paired = name != "rulsif"
    params |= {"fold": folds, "scale": "none"} if is_paired else {"fold_x": folds, "fold_y": folds}
    ours = Work(name, params, {"x": x, "y": y})

    def theirs() -> float:
        origins = y if is_paired else x
        distances = (x[:, None] - x[centres]) ** 2, (y[:, None] - origins[centres]) ** 2
        return -best_loss(losses, distances, WIDTHS) - (0 if name == "mlmi" else 0.5)

    return Contest(
        f"{name} of {pairs:,} pairs",
        "Numba + LAPACK",
        1,
        [ours],
        theirs,
        lambda answer: largest_difference(ours.values("value"), answer),
        1e-6,
    )


def lsmi(pairs: int = 300) -> Contest:
    return ratio_contest("lsmi", lsmi_losses, pairs)


def mlsmi(pairs: int = 300) -> Contest:
    return ratio_contest("mlsmi", mlsmi_losses, pairs)


def mlmi(pairs: int = 300) -> Contest:
    return ratio_contest("mlmi", mlmi_losses, pairs)


def rulsif(pairs: int = 300) -> Contest:
    return ratio_contest("rulsif", rulsif_losses, pairs)


def median_distance(points: int = 500) -> Contest:
    """Only `rulsif` shows the median, in its width. With one centre, the rest takes little time."""
    both = autoregression(points)
    x, y = np.split(both, 2)
    ours = Work("rulsif", {"basis": 1, "lambda": [1]}, {"x": x, "y": y})

    def distance(median: float) -> float:
        return float(np.abs(ours.values("sigma") / math.sqrt(median / 2) - FACTORS).min())

    return Contest(
        f"median distance of {points:,} points",
        "SciPy + NumPy",
        1,
        [ours],
        lambda: np.median(pdist(both[:, None], "sqeuclidean"), overwrite_input=True),
        distance,
        1e-12,
    )

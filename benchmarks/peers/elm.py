"""Contests of the ELM-MI score."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.linalg import lapack

from contest import Contest, autoregression, largest_difference
from product import Array, Work

Singles = NDArray[np.float32]
Indices = NDArray[np.int64]
# From windows, centres and rates to a function that gives the scores.
Scorer = Callable[[Singles, Indices, Singles], Callable[[], Any]]

LENGTH, RIDGE, MEMBERS, NODES = 50, 1e-3, 10, 100
# This floor under the exponents keeps slow subnormal numbers out of the products.
LEAST_EXPONENT = -20


def numpy_scorer(windows: Singles, centres: Indices, rates: Singles) -> Callable[[], Array]:
    """Each batch is one window's members: larger ones leave the cache and are slower."""

    def kernels(window: Singles, chosen: Indices) -> Singles:
        values: Singles = window[None, :, None] - window[chosen][:, None, :]
        values *= values
        values *= rates
        np.maximum(values, LEAST_EXPONENT, out=values)
        return np.exp(values, out=values)

    def score(t: int) -> float:
        x, y = kernels(windows[t], centres[0]), kernels(windows[t + 1], centres[1])
        systems = x.transpose(0, 2, 1) @ x
        systems *= y.transpose(0, 2, 1) @ y
        systems *= np.float32(1 / LENGTH**2)
        systems[:, np.arange(NODES), np.arange(NODES)] += np.float32(RIDGE)
        total = 0.0
        for system, h in zip(systems, np.einsum("mil,mil->ml", x, y) / LENGTH, strict=True):
            beta = lapack.sposv(system.T, h, lower=True, overwrite_a=True)[1]
            total += (h @ beta + RIDGE * (beta @ beta) - 1) / 2
        return total / MEMBERS

    return lambda: np.array([score(t) for t in range(len(windows) - 1)])


def jax_scorer(windows: Singles, centres: Indices, rates: Singles) -> Callable[[], Array]:
    """One compiled program for all windows. Its batches are as in `numpy_scorer`."""

    def kernels(window: jax.Array, chosen: Indices) -> jax.Array:
        """Members by nodes by samples."""
        differences = window[chosen][:, :, None] - window
        return jnp.exp(jnp.maximum(differences**2 * rates.transpose(0, 2, 1), LEAST_EXPONENT))

    def score(pair: tuple[jax.Array, jax.Array]) -> jax.Array:
        x, y = kernels(pair[0], centres[0]), kernels(pair[1], centres[1])
        systems = (x @ x.mT) * (y @ y.mT) / LENGTH**2 + RIDGE * jnp.eye(NODES)
        h = (x * y).mean(axis=2, keepdims=True)
        factors = jax.lax.linalg.cholesky(systems, symmetrize_input=False)
        beta = jax.scipy.linalg.cho_solve((factors, True), h)
        return ((h * beta + RIDGE * beta**2).sum() / MEMBERS - 1) / 2

    scores = jax.jit(lambda rows: jax.lax.map(score, (rows[:-1], rows[1:])))
    return lambda: np.asarray(scores(windows))


def elm_contest(count: int, peer: str, target: float, scorer: Scorer) -> Contest:
    series = autoregression(count + LENGTH)
    draws = np.random.default_rng(1)
    centres = draws.integers(LENGTH, size=(2, MEMBERS, NODES))
    widths = 1 - draws.random((MEMBERS, NODES))
    explicit = {"centre_x": centres[0], "centre_y": centres[1], "widths": widths}
    params = {"smooth": 1} | {key: value.tolist() for key, value in explicit.items()}
    ours = Work("elm_mi_score", params, {"x": series})
    scaled = ((series - series.min()) / np.ptp(series)).astype(np.float32)
    rates = (-0.5 / widths**2).astype(np.float32)[:, None, :]
    return Contest(
        f"ELM-MI score, {count:,} windows",
        peer,
        target,
        [ours],
        scorer(sliding_window_view(scaled, LENGTH), centres, rates),
        lambda answer: largest_difference(ours.values(), answer),
        1e-3,
    )


def elm_mi_scoring(windows: int = 1000) -> Contest:
    return elm_contest(windows, "JAX", 5, jax_scorer)


def elm_mi_beside_numpy(windows: int = 1000) -> Contest:
    return elm_contest(windows, "NumPy, float32", 3, numpy_scorer)

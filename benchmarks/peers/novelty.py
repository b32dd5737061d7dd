"""Contests with padasip, SciPy and scikit-learn."""

from typing import Any

import numpy as np
import padasip
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import genpareto
from sklearn.metrics import auc, roc_curve

from contest import Contest, autoregression, largest_difference
from product import Array, Work

HISTORY = 1200
SIGMA = 0.5
DETECTORS = ("ese", "le", "elbnd")


def uniforms(count: int, stream: int, trial: int) -> Array:
    """The draws of `novelty_roc` for seed 1: Philox4x32-10, four rows of `count`."""
    low = 0xFFFFFFFF
    a: Any = np.arange(count, dtype=np.uint64)
    b, c, d = (np.full_like(a, word) for word in (stream, trial, 0))
    for step in range(10):
        left, right = a * 0xD2511F53, c * 0xCD9E8D57
        keys = (1 + step * 0x9E3779B9) & low, (step * 0xBB67AE85) & low
        a, b, c, d = (
            (right >> 32) ^ b ^ keys[0],
            right & low,
            (left >> 32) ^ d ^ keys[1],
            left & low,
        )
    words: Array = np.array([a, b, c, d], dtype=float)
    return (words + 0.5) / 2**32


def weight_history(inputs: Array, targets: Array, start: Array) -> tuple[Array, Array]:
    """Errors, and weights up to the final ones. padasip scores row k at k + 1."""
    gngd = padasip.filters.FilterGNGD(len(start), mu=0.5, eps=1, ro=0.1, w=start.copy())
    _, errors, weights = gngd.run(targets, inputs)
    return np.append(errors, 0), np.vstack([weights, gngd.w])


def trial_blocks(trial: int) -> Array:
    """Each detector's 40 block scores."""
    setup = 2 * uniforms(1, 1, trial)[:, 0] - 1
    draws = uniforms(1600, 0, trial)
    k = np.arange(1600)
    inputs = np.column_stack([2 * draws[0] - 1, 2 * draws[1] - 1, np.ones(1600)])
    noise = SIGMA * np.sqrt(-2 * np.log(draws[2])) * np.cos(2 * np.pi * draws[3])
    targets = inputs[:, 0] + inputs[:, 1] + (0.01 + 0.02 * setup[3] * (k >= 1400)) * k + noise
    errors, weights = weight_history(inputs, targets, setup[:3])
    scores = [
        padasip.detection.ESE(weights, window=HISTORY)[1:],
        padasip.detection.learning_entropy(weights, m=HISTORY).sum(axis=1)[1:],
        padasip.detection.ELBND(weights, errors, function="sum")[:-1],
    ]
    blocks: Array = np.array(scores)[:, HISTORY:].reshape(3, 40, 10).max(axis=2)
    return blocks


def roc_trials(ours: int = 2000) -> Contest:
    theirs = 2

    def distance(blocks: Array) -> float:
        metrics = Work("novelty_roc", {"trials": theirs, "sigma": SIGMA}).outputs()
        negatives = (39 * np.array([uniforms(2, 1, t)[0, 1] for t in range(theirs)])).astype(int)
        negative = blocks[np.arange(theirs), :, negatives + (negatives >= 20)]
        areas = (np.sign(blocks[:, None, :, 20] - negative[None]).mean(axis=(0, 1)) + 1) / 2
        detections = (blocks.argmax(axis=2) == 20).mean(axis=0)
        names = [f"{kind}_{name}" for kind in ("auroc", "detection") for name in DETECTORS]
        return largest_difference(
            np.array([metrics[name] for name in names]), np.append(areas, detections)
        )

    return Contest(
        "a ROC trial",
        "padasip",
        8000,
        [Work("novelty_roc", {"trials": ours, "sigma": SIGMA})],
        lambda: np.array([trial_blocks(trial) for trial in range(theirs)]),
        distance,
        1e-12,
        ours / theirs,
    )


def lagged_history(series: Array, lags: int = 4) -> tuple[Array, Array]:
    inputs = sliding_window_view(series[:-1], lags)[:, ::-1]
    return weight_history(inputs, series[lags:], np.zeros(lags))


def adaptive_filter(size: int) -> Contest:
    series, tried = autoregression(size), 20_000
    ours = Work("adaptive_filter", {}, {"x": series})
    return Contest(
        f"GNGD of {size:,} samples",
        "padasip",
        None,
        [ours],
        lambda: lagged_history(series[:tried])[0][:-1],
        lambda errors: largest_difference(ours.values("errors")[4:tried], errors),
        1e-6,
        size / tried,
    )


def learning_entropy(size: int) -> Contest:
    series, scored = autoregression(size), 5000
    ours = Work("learning_entropy", {}, {"x": series})
    start = series[: 4 + HISTORY + scored]

    def theirs() -> Array:
        terms = padasip.detection.learning_entropy(lagged_history(start)[1], m=HISTORY)
        return np.array(terms.sum(axis=1)[-scored:])

    return Contest(
        f"LE of {size:,} samples",
        "padasip",
        None,
        [ours],
        theirs,
        lambda answer: largest_difference(ours.values()[len(start) - scored : len(start)], answer),
        1e-6,
        (size - 4 - HISTORY) / scored,
    )


def roc(size: int) -> Contest:
    labels = np.arange(size) % 2.0
    scores = labels + np.random.default_rng(1).normal(size=size)
    ours = Work("roc", {}, {"x": scores, "y": labels})
    return Contest(
        f"ROC of {size:,} scores",
        "scikit-learn",
        None,
        [ours],
        lambda: auc(*roc_curve(labels, scores, drop_intermediate=False)[:2]),
        lambda area: largest_difference(ours.values("auc"), area),
        1e-12,
    )


def long_ese(size: int = 400_000) -> Contest:
    series, lags, scored = autoregression(size), 4, 1500
    ours = Work("extreme_seeking_entropy", {}, {"x": series})
    start = series[: lags + HISTORY + scored]

    def theirs() -> Array:
        _, weights = lagged_history(start)
        return np.array(padasip.detection.ESE(weights, window=HISTORY)[-scored:])

    return Contest(
        f"ESE of {size:,} samples",
        "padasip",
        500,
        [ours],
        theirs,
        # SciPy's simplex search stops well short of the maximum that we find.
        lambda answer: largest_difference(ours.values()[len(start) - scored : len(start)], answer),
        0.02,
        (len(series) - lags - HISTORY) / scored,
    )


def gpd_fits(count: int = 1500) -> Contest:
    """The peer fits tails of the same size and kind: the top tenth of a filter's increments."""
    draws = np.random.default_rng(1)
    inputs = draws.normal(size=(HISTORY * 20, 3))
    nlms = padasip.filters.FilterNLMS(3, mu=0.8, w="zeros")
    weights = nlms.run(inputs.sum(axis=1) + 0.1 * draws.normal(size=len(inputs)), inputs)[2]
    increments = np.abs(np.diff(weights[:, 0], append=nlms.w[0])).reshape(-1, HISTORY)
    tails = np.sort(increments[1:])[:, -120:]
    tails -= tails[:, :1].copy()
    ours = Work("gpd_timing", {"trials": count // 25})

    def distance(fits: Array) -> float:
        found = [Work("gpd_fit", {}, {"x": tail}).outputs() for tail in tails]
        return largest_difference(
            np.array([[fit["shape"], 0, fit["scale"]] for fit in found]), fits
        )

    return Contest(
        "GPD fits by ML, tails of 120",
        "SciPy",
        3000,
        [ours],
        lambda: np.array([genpareto.fit(tail, floc=0) for tail in tails]),
        distance,
        1e-3,
        ours.outputs()["fits"] / len(tails),
    )

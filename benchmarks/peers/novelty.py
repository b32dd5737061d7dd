"""Contests of the novelty scores, with Numba loops, padasip, SciPy and scikit-learn."""

from collections.abc import Callable

import numpy as np
import padasip
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import genpareto
from sklearn.metrics import auc, roc_curve

import novelty_loops as loops
from contest import Contest, autoregression, largest_difference
from novelty_loops import HISTORY, TAIL
from product import Array, Work

LAGS, SIGMA = 4, 0.5
DETECTORS = ("ese", "le", "elbnd")
LOOP = "Numba loop"


def weight_history(inputs: Array, targets: Array, start: Array) -> tuple[Array, Array]:
    """Errors, and weights up to the final ones. padasip scores row k at k + 1."""
    gngd = padasip.filters.FilterGNGD(len(start), mu=0.5, eps=1, ro=0.1, w=start.copy())
    _, errors, weights = gngd.run(targets, inputs)
    return np.append(errors, 0), np.vstack([weights, gngd.w])


def padasip_trial_scores(trial: int, sigma: float) -> Array:
    errors, weights = weight_history(*loops.trial_signal(trial, sigma))
    scores = [
        padasip.detection.ESE(weights, window=HISTORY)[1:],
        padasip.detection.learning_entropy(weights, m=HISTORY).sum(axis=1)[1:],
        padasip.detection.ELBND(weights, errors, function="sum")[:-1],
    ]
    return np.array(scores)[:, HISTORY:]


def trials_contest(
    ours: int, theirs: int, peer: str, target: float, scores: Callable[[int, float], Array]
) -> Contest:
    def blocks_of(trial: int) -> Array:
        """Each detector's 40 block scores."""
        return np.array(scores(trial, SIGMA).reshape(3, 40, 10).max(axis=2))

    def distance(blocks: Array) -> float:
        metrics = Work("novelty_roc", {"trials": theirs, "sigma": SIGMA}).outputs()
        draws = np.array([loops.uniforms(2, 1, trial)[0, 1] for trial in range(theirs)])
        negatives = (39 * draws).astype(int)
        negative = blocks[np.arange(theirs), :, negatives + (negatives >= 20)]
        areas = (np.sign(blocks[:, None, :, 20] - negative[None]).mean(axis=(0, 1)) + 1) / 2
        detections = (blocks.argmax(axis=2) == 20).mean(axis=0)
        names = [f"{kind}_{name}" for kind in ("auroc", "detection") for name in DETECTORS]
        return largest_difference(
            np.array([metrics[name] for name in names]), np.append(areas, detections)
        )

    return Contest(
        f"{ours:,} ROC trials",
        peer,
        target,
        [Work("novelty_roc", {"trials": ours, "sigma": SIGMA})],
        lambda: np.array([blocks_of(trial) for trial in range(theirs)]),
        distance,
        1e-12,
        ours / theirs,
    )


def trials(count: int = 200) -> Contest:
    return trials_contest(count, 100, LOOP, 1, loops.trial_scores)


def roc_trials(count: int = 2000) -> Contest:
    return trials_contest(count, 2, "padasip", 8000, padasip_trial_scores)


def lagged(series: Array) -> tuple[Array, Array, Array]:
    """The inputs, targets and first weights that predict each sample from those before it."""
    return sliding_window_view(series[:-1], LAGS)[:, ::-1], series[LAGS:], np.zeros(LAGS)


def filter_contest(
    title: str,
    size: int,
    output: tuple[str, str],
    loop: Callable[[Array, Array], Array],
    target: float | None = None,
) -> Contest:
    """`loop` makes the last values of an operator's output from the errors and increments."""
    series = autoregression(size)
    ours = Work(output[0], {}, {"x": series})
    return Contest(
        f"{title} of {size:,} samples",
        LOOP,
        target,
        [ours],
        lambda: loop(*loops.gngd(*lagged(series))),
        lambda answer: largest_difference(ours.values(output[1])[-len(answer) :], answer),
        1e-4,
    )


def adaptive_filter(size: int = 40_000) -> Contest:
    return filter_contest("GNGD", size, ("adaptive_filter", "errors"), lambda errors, _: errors)


def learning_entropy(size: int = 40_000) -> Contest:
    output = "learning_entropy", "values"
    return filter_contest("LE", size, output, lambda _, sizes: loops.learning_entropy(sizes))


def ese(size: int = 40_000) -> Contest:
    output = "extreme_seeking_entropy", "values"
    return filter_contest(
        "ESE", size, output, lambda _, sizes: loops.extreme_seeking_entropy(sizes), target=1
    )


def long_ese(size: int = 400_000) -> Contest:
    series, scored = autoregression(size), 1500
    ours = Work("extreme_seeking_entropy", {}, {"x": series})
    start = series[: LAGS + HISTORY + scored]

    def theirs() -> Array:
        _, weights = weight_history(*lagged(start))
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
        (len(series) - LAGS - HISTORY) / scored,
    )


def roc_contest(size: int, peer: str, area: Callable[[Array, Array], float]) -> Contest:
    labels = np.arange(size, dtype=np.float64) % 2
    scores = labels + np.random.default_rng(1).normal(size=size)
    ours = Work("roc", {}, {"x": scores, "y": labels})
    return Contest(
        f"ROC of {size:,} scores",
        peer,
        1,
        [ours],
        lambda: area(labels, scores),
        lambda answer: largest_difference(ours.values("auc"), answer),
        1e-12,
    )


def roc(size: int = 100_000) -> Contest:
    def area(labels: Array, scores: Array) -> float:
        return float(loops.roc_curve(*(np.sort(scores[labels == k]) for k in (0, 1)))[0])

    return roc_contest(size, "NumPy's sort + Numba", area)


def roc_beside_scikit_learn(size: int = 100_000) -> Contest:
    def area(labels: Array, scores: Array) -> float:
        return float(auc(*roc_curve(labels, scores, drop_intermediate=False)[:2]))

    return roc_contest(size, "scikit-learn", area)


def gpd_contest(count: int, peer: str, target: float, fit: Callable[[Array], Array]) -> Contest:
    """The peer fits tails of the same size and kind: the top tenth of a filter's increments."""
    draws = np.random.default_rng(1)
    inputs = draws.normal(size=(HISTORY * 20, 3))
    nlms = padasip.filters.FilterNLMS(3, mu=0.8, w="zeros")
    weights = nlms.run(inputs.sum(axis=1) + 0.1 * draws.normal(size=len(inputs)), inputs)[2]
    increments = np.abs(np.diff(weights[:, 0], append=nlms.w[0])).reshape(-1, HISTORY)
    tails = np.sort(increments[1:])[:, -TAIL:]
    tails = tails - tails[:, :1]
    ours = Work("gpd_timing", {"trials": count // 25})

    def distance(fits: Array) -> float:
        found = [Work("gpd_fit", {}, {"x": tail}).outputs() for tail in tails]
        return largest_difference(np.array([[f["shape"], f["scale"]] for f in found]), fits)

    return Contest(
        f"about {count:,} GPD fits to tails of {TAIL}",
        peer,
        target,
        [ours],
        lambda: fit(tails),
        distance,
        1e-3,
        ours.outputs()["fits"] / len(tails),
    )


def gpd(count: int = 1500) -> Contest:
    return gpd_contest(count, LOOP, 1, loops.gpd_fits)


def gpd_fits(count: int = 1500) -> Contest:
    def fit(tails: Array) -> Array:
        return np.array([genpareto.fit(tail, floc=0)[::2] for tail in tails])

    return gpd_contest(count, "SciPy", 3000, fit)

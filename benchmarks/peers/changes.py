"""Contests with ruptures, skchange and claspy."""

import numpy as np
import ruptures
from claspy.segmentation import BinaryClaSPSegmentation
from skchange.detectors import FPOP

from contest import Contest
from product import Array, Work

PENALTY = 25


def steps(size: int, length: int) -> Array:
    return np.random.default_rng(1).normal(size=size) + 2 * (np.arange(size) // length % 2)


def pelt_contest(
    series: Array, peer: str, target: float, search: ruptures.base.BaseEstimator
) -> Contest:
    ours = Work("changes_pelt", {"penalty": PENALTY}, {"x": series})
    return Contest(
        f"PELT of {len(series):,} samples",
        peer,
        target,
        [ours],
        lambda: search.fit(series).predict(pen=PENALTY)[:-1],
        lambda points: float(points != ours.outputs()["change_points"]),
        0,
    )


def pelt() -> Contest:
    return pelt_contest(
        steps(1500, 300), "ruptures, Pelt", 50, ruptures.Pelt("l2", min_size=2, jump=1)
    )


def compiled_pelt() -> Contest:
    return pelt_contest(
        steps(100_000, 2000), "ruptures, KernelCPD", 1, ruptures.KernelCPD("linear", min_size=2)
    )


def fpop_contest(series: Array, work: str, target: float) -> Contest:
    """skchange's FPOP has no shortest segment."""
    ours = Work("changes_pelt", {"penalty": PENALTY, "min_segment": 1}, {"x": series})
    return Contest(
        f"exact search of {len(series):,} samples, {work}",
        "skchange, FPOP",
        target,
        [ours],
        lambda: FPOP(penalty=PENALTY).fit_predict(series[:, None]),
        lambda points: float(points.tolist() != ours.outputs()["change_points"]),
        0,
    )


def fpop_many_steps(size: int = 100_000, target: float = 1.5) -> Contest:
    return fpop_contest(steps(size, 2000), "a step every 2,000", target)


def fpop_one_step(size: int = 100_000, target: float = 1.5) -> Contest:
    return fpop_contest(steps(size, size // 2), "one step", target)


def long_fpop_many_steps() -> Contest:
    return fpop_many_steps(1_000_000, target=1)


def long_fpop_one_step() -> Contest:
    return fpop_one_step(1_000_000, target=1)


def shape(size: int = 12_000) -> Contest:
    """The distance is that of either's change points from the true ones, in periods."""
    phase = np.arange(size // 3) / 40
    waves = [
        np.sin(2 * np.pi * phase),
        2 * (phase % 1) - 1,
        np.sign(np.sin(2 * np.pi * phase + 0.1)),
    ]
    series = np.concatenate(waves) + 0.1 * np.random.default_rng(1).normal(size=size)
    ours = Work("changes_shape", {}, {"x": series})

    def distance(points: Array) -> float:
        both = [points, ours.values("change_points")]
        truth = [size // 3, 2 * size // 3]
        return max(np.abs(p - truth).max() / 40 if len(p) == 2 else np.inf for p in both)

    return Contest(
        f"ClaSP of {size:,} samples",
        "claspy",
        5,
        [ours],
        lambda: BinaryClaSPSegmentation(n_jobs=1).fit_predict(series),
        distance,
        2,
    )

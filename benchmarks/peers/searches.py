"""Checks each search under each cost against ruptures, and prints how many times faster ours is.

Run it with the environment that run.sh makes: build/peers/bin/python benchmarks/peers/searches.py
Both sides get the same columns, penalty and shortest segment, and ruptures gets jump=1.
"""

import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

from product import Array, Work  # isort: skip

import numpy as np
import ruptures
from ruptures import costs
from ruptures.base import BaseCost
from scipy.special import xlogy

ROWS = 600
CHANGES = [140, 310, 450]
MIN_SEGMENT = 10
WINDOW = 50
GAMMA = 0.5


class Deviance(BaseCost):  # type: ignore[misc]
    """ruptures has no cost for counts, so these follow its guide to custom costs."""

    model = "deviance"
    min_size = 1

    def __init__(self, is_binary: bool) -> None:
        self.is_binary = is_binary

    def fit(self, signal: Array) -> "Deviance":
        self.signal = signal
        return self

    def error(self, start: int, end: int) -> float:
        part = self.signal[start:end]
        sides = [part, 1 - part] if self.is_binary else [part]
        return float(2 * sum(np.sum(xlogy(x, x) - xlogy(x, x.mean())) for x in sides))


class Trend(costs.CostLinear):  # type: ignore[misc]
    """ruptures' regression, on a constant and the time."""

    def fit(self, signal: Array) -> "Trend":
        super().fit(np.column_stack([signal, np.ones(len(signal)), np.arange(len(signal))]))
        return self


@dataclass
class Problem:
    params: dict[str, Any]
    peer_cost: Callable[[], BaseCost]
    series: Array


def problems() -> list[Problem]:
    random = np.random.default_rng(1)
    is_on = (np.searchsorted(CHANGES, np.arange(ROWS), side="right") % 2)[:, None]
    one = random.normal(size=(ROWS, 1)) + 1.5 * is_on
    two = random.normal(size=(ROWS, 2)) + 1.2 * is_on
    louder = random.normal(size=(ROWS, 1)) * (1 + 2 * is_on)
    counts = random.poisson(4 + 4 * is_on).astype(float)
    switches = random.binomial(1, 0.15 + 0.7 * is_on).astype(float)
    return [
        Problem({"cost": "squared_error", "penalty": 15}, costs.CostL2, one),
        Problem({"cost": "absolute_error", "penalty": 10}, costs.CostL1, one),
        Problem({"cost": "linear_trend", "penalty": 15}, Trend, one),
        Problem({"cost": "gaussian", "penalty": 20}, costs.CostNormal, louder),
        Problem({"cost": "autoregressive", "penalty": 22}, costs.CostAR, one),
        Problem({"cost": "poisson", "penalty": 15}, partial(Deviance, False), counts),
        Problem({"cost": "bernoulli", "penalty": 15}, partial(Deviance, True), switches),
        Problem({"cost": "rank", "penalty": 15}, costs.CostRank, two),
        Problem({"cost": "rbf", "gamma": GAMMA, "penalty": 4}, partial(costs.CostRbf, GAMMA), two),
    ]


def by_ruptures(search: Any, problem: Problem, n_changes: int | None) -> list[int]:
    estimator = search(custom_cost=problem.peer_cost(), min_size=MIN_SEGMENT, jump=1)
    rule = {"pen": problem.params["penalty"]} if n_changes is None else {"n_bkps": n_changes}
    return [int(point) for point in estimator.fit(problem.series).predict(**rule)[:-1]]


def by_seeded_splits(problem: Problem, _: int | None) -> list[int]:
    """ruptures has no seeded search. This is the paper's, on ruptures' best split of a range."""
    binseg = ruptures.Binseg(custom_cost=problem.peer_cost(), min_size=MIN_SEGMENT, jump=1)
    binseg.fit(problem.series)
    splits = []
    layer = 0
    while (length := ROWS / 2 ** (layer / 2)) > 2 * MIN_SEGMENT - 1:
        for start in np.linspace(0, ROWS - length, 2 * int(np.ceil(2 ** (layer / 2))) - 1):
            first, end = int(round(start, 7)), int(np.ceil(round(start + length, 7)))
            point, gain = binseg.single_bkp(first, end)
            splits.append((gain, point, first, end))
        layer += 1
    points: list[int] = []
    for gain, point, first, end in sorted(splits, reverse=True):
        if gain > problem.params["penalty"] and not any(first < p < end for p in points):
            points.append(point)
    return sorted(points)


Peer = Callable[[Problem, int | None], list[int]]

# ruptures' Window stops by the cost of the whole series, so both sides are told the number.
SEARCHES: list[tuple[str, dict[str, int], Peer]] = [
    ("pelt", {}, partial(by_ruptures, ruptures.Pelt)),
    ("pelt", {"n_changes": 3}, partial(by_ruptures, ruptures.Dynp)),
    ("binseg", {}, partial(by_ruptures, ruptures.Binseg)),
    ("seeded_binseg", {}, by_seeded_splits),
    ("bottom_up", {}, partial(by_ruptures, ruptures.BottomUp)),
    (
        "mosum",
        {"n_changes": 3, "window": WINDOW},
        partial(by_ruptures, partial(ruptures.Window, width=2 * WINDOW)),
    ),
]


def total_cost(problem: Problem, points: list[int]) -> float:
    cost = problem.peer_cost().fit(problem.series)
    errors = sum(np.sum(cost.error(a, b)) for a, b in pairwise([0, *points, ROWS]))
    return float(errors + problem.params["penalty"] * len(points))


def cell(problem: Problem, method: str, params: dict[str, int], peer: Peer) -> str:
    settings = problem.params | params | {"min_segment": MIN_SEGMENT}
    work = Work(f"changes_{method}", settings, {"x": problem.series})
    start = time.process_time()
    theirs = peer(problem, params.get("n_changes"))
    ratio = float(f"{(time.process_time() - start) / work.seconds():.2g}")
    ours = work.outputs()["change_points"]
    if ours == theirs:
        return f"{ratio:,.0f}"
    if np.isclose(total_cost(problem, ours), total_cost(problem, theirs), rtol=1e-9):
        return f"{ratio:,.0f}, a tie"
    return f"DISAGREE: {ours} and {theirs}"


def main() -> int:
    warnings.simplefilter("ignore")
    print("| cost |", " | ".join(", ".join([m, *p][:2]) for m, p, _ in SEARCHES), "|")
    print("| --- " * (len(SEARCHES) + 1) + "|")
    agrees = True
    for problem in problems():
        cells = [cell(problem, *search) for search in SEARCHES]
        print("|", " | ".join([problem.params["cost"], *cells]), "|", flush=True)
        agrees = agrees and not any("DISAGREE" in text for text in cells)
    return 0 if agrees else 1


if __name__ == "__main__":
    sys.exit(main())

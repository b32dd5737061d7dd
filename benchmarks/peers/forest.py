"""The contest with scikit-learn's forest, on the simulated crashes."""

import math
from collections.abc import Iterator

import numpy as np
from sklearn.ensemble import RandomForestClassifier

from contest import Contest
from product import Array, Work

KINDS = (
    [[(7, 17), (70, 120), (20, 80), (0, 0)]] * 43
    + [[(2, 5), (60, 110), (10, 50), (0, 0)]] * 24
    + [[(0, 1), (15, 40), (40, 160), (0, 30)]] * 16
)


def split_mix(state: int) -> Iterator[float]:
    while True:
        bits = state = (state + 0x9E3779B97F4A7C15) % 2**64
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):
            bits = (bits ^ bits >> shift) * factor % 2**64
        yield ((bits ^ bits >> 31) >> 11) / 2**53


def crash(number: int) -> tuple[Array, Array]:
    """Signals by rows, and labels, for seed 1."""
    draws = split_mix(2**32 + number)

    def uniform(*ranges: tuple[float, float]) -> list[float]:
        return [low + (high - low) * next(draws) for low, high in ranges]

    speed, duration, ringing, start = uniform(*KINDS[number % 83])
    share, short, skew = uniform((0.1, 0.3), (15, 35), (-0.8, 0.8))
    t = np.maximum(np.arange(100) - start, 0)
    cabin, front = (
        500 * math.pi * speed / span * np.sin(math.pi * t / span) * (t < span)
        for span in (duration, short)
    )
    bodies = [
        cabin,
        cabin + (1 + skew) * share * front,
        cabin + (1 - skew) * share * front,
        0.3 * skew * cabin,
    ]
    signals = []
    for body, part in zip(bodies, (1, 2, 2, 1), strict=True):
        gain, frequency, decay = uniform((0.85, 1.15), (40, 200), (10, 40))
        ring = part * ringing * np.exp(-t / decay) * np.sin(2 * math.pi * frequency * t / 1000)
        signals.append(gain * (body + ring) + uniform(*[(-15, 15)] * 100))
    fire = int(np.argmax(cabin.cumsum().cumsum() >= 127_000)) - 32 if number % 83 < 43 else 100
    return np.array(signals)[:, : fire + 20], (np.arange(100) >= fire)[: fire + 20].astype(float)


def features_of(signals: Array) -> Array:
    def mean(s: Array, width: int) -> Array:
        return np.convolve(s, np.full(width, 1 / width))[: len(s)]

    def detail(s: Array, width: int) -> Array:
        return mean(s, width) - np.pad(mean(s, width), (width, 0))[: len(s)]

    columns = []
    for s in signals:
        columns += [
            s,
            *(mean(s, w) for w in (4, 8, 16)),
            s.cumsum() / 1e3,
            s.cumsum().cumsum() / 1e6,
        ]
        columns += [*(detail(s, w) for w in (1, 2, 4, 8)), np.sqrt(mean(s * s, 8))]
        columns += [np.maximum.accumulate(abs(s)), abs(detail(s, 1)).cumsum()]
    return np.column_stack([*columns, abs(columns[17] - columns[30])])


def table_of(numbers: range) -> tuple[Array, Array, list[int]]:
    signals, labels = zip(*map(crash, numbers), strict=True)
    scenario = [number for number, rows in zip(numbers, labels, strict=True) for _ in rows]
    return np.vstack([features_of(s) for s in signals]), np.concatenate(labels), scenario


def penalty_weights(labels: Array, scenario: list[int]) -> Array:
    """The penalty weights. A command line cannot hold the scenarios of many more rows at once."""
    numbers = np.array(scenario)
    parts = [numbers // 83 == part for part in np.unique(numbers // 83)]
    works = [
        Work("penalty_weights", {"scenario": numbers[p].tolist()}, {"x": labels[p]}) for p in parts
    ]
    return np.concatenate([work.values("gamma") for work in works])


def forest_training(count: int = 83) -> Contest:
    """Our time includes the out-of-bag risks and the importance of every feature."""
    ours = Work("crash_forest", {"sizes": 53, "scenarios": count})
    rows, labels, scenario = table_of(range(count))
    trees = 300 if count <= 83 else 30
    gamma = penalty_weights(labels, scenario)

    def distance(forest: RandomForestClassifier) -> float:
        tests, truth, ids = table_of(range(count, count + 415))
        risk = Work(
            "event_risk",
            {"scenario": [i - count for i in ids]},
            {"x": forest.predict(tests), "y": truth},
        )
        return float(abs(risk.outputs()["value"] - ours.outputs()["test_event_53"]))

    return Contest(
        f"300 trees on {len(rows):,} rows of 53",
        "scikit-learn",
        5,
        [ours],
        lambda: RandomForestClassifier(trees, random_state=1).fit(
            rows, labels, sample_weight=gamma
        ),
        distance,
        0.025,
        300 / trees,
    )

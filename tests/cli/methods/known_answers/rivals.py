"""The methods clasp, changeforest and e_divisive, held to their authors' packages."""

import math

from .case import Case
from .signals import added, noise, rows_of

THREE_WAVEFORMS = added(
    [math.sin(t / 3) for t in range(400)]
    + [math.copysign(0.7, math.sin(t / 3)) for t in range(300)]
    + [t % 19 / 9 - 1 for t in range(350)],
    noise(1050, seed=31, deviation=0.1),
)
STEPS_IN_TWO_COLUMNS = rows_of(
    added([0] * 300 + [2] * 600, noise(900, seed=32)),
    added([0] * 620 + [300] * 280, noise(900, seed=33, deviation=100)),
)
# The mean moves at row 60, and the deviation at row 130.
FAINT_MEAN_THEN_SPREAD = (
    noise(60, seed=34) + noise(70, seed=35, mean=1) + noise(70, seed=36, deviation=3)
)
THREE_CLASSES = rows_of(
    added([0] * 70 + [5] * 130, noise(200, seed=37)),
    added([0] * 150 + [5] * 50, noise(200, seed=38)),
    noise(200, seed=39),
)

CASES = [
    Case(
        operator="changes_clasp",
        source="claspy 0.2.8, BinaryClaSPSegmentation().fit_predict(x).",
        x=THREE_WAVEFORMS,
        expected={"change_points": [399, 699]},
    ),
    Case(
        operator="changes_clasp",
        source="claspy 0.2.8, with n_segments=5, window_size=12 and validation=None.",
        x=THREE_WAVEFORMS,
        params={"n_changes": 4, "window": 12},
        expected={"change_points": [88, 398, 462, 699]},
    ),
    Case(
        operator="changes_clasp",
        source="claspy 0.2.8, with distance='euclidean_distance'.",
        x=STEPS_IN_TWO_COLUMNS,
        params={"distance": "euclidean"},
        expected={"change_points": [282, 610]},
    ),
    Case(
        operator="changes_changeforest",
        source="changeforest 1.2.1, changeforest(x, 'random_forest', 'bs').split_points().",
        x=THREE_CLASSES,
        expected={"change_points": [70, 150]},
    ),
    Case(
        operator="changes_e_divisive",
        source="ecp 3.1.6, e.divisive(x), less 1 since R counts from 1.",
        x=FAINT_MEAN_THEN_SPREAD,
        expected={"change_points": [60, 130]},
    ),
    Case(
        operator="changes_e_divisive",
        source="ecp 3.1.6, e.divisive(x, k=6, alpha=0.5, min.size=5), less 1.",
        x=FAINT_MEAN_THEN_SPREAD,
        params={"n_changes": 6, "alpha": 0.5, "min_segment": 5},
        expected={"change_points": [60, 82, 92, 130, 177, 183]},
    ),
    Case(
        operator="changes_e_divisive",
        source="ecp 3.1.6, e.divisive(x, k=5, alpha=1.5, min.size=10), less 1.",
        x=THREE_CLASSES,
        params={"n_changes": 5, "alpha": 1.5, "min_segment": 10, "scale": "none"},
        expected={"change_points": [28, 40, 70, 150, 171]},
    ),
    Case(
        operator="changes_e_divisive",
        source="The halves lie 2 deviations apart and have no spread, so Q is (3 * 3 / 6) (2 * 2).",
        x=[0, 0, 0, 4, 4, 4],
        params={"n_changes": 1, "min_segment": 2},
        expected={"change_points": [3], "strengths": [6.0]},
    ),
]

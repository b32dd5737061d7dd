"""The sequential tests. Their peers got the standardised series, as `detect` gives it to ours."""

import math

from .case import Case
from .signals import added, noise

UP_AND_DOWN = added([0] * 230 + [1.5] * 260 + [0] * 210, noise(700, seed=41))

# 16 values on each side of a step, standardised, and a delta of 0.5.
ADWIN_VARIANCE = 31 / 32
ADWIN_SPREAD = (1 / 12 + 1 / 12) * math.log(2 * math.log(32) / 0.5)
ADWIN_BOUND = math.sqrt(2 * ADWIN_VARIANCE * ADWIN_SPREAD) + 2 / 3 * ADWIN_SPREAD

CASES = [
    Case(
        operator="changes_cusum",
        source="detecta 0.1.0, detect_cusum(threshold=8, drift=0.5, reference=0.0).",
        x=UP_AND_DOWN,
        params={"warm_up": 0, "threshold": 8},
        expected={"change_points": [230, 267, 278, 296, 316, 340, 378, 439, 581]},
    ),
    Case(
        operator="changes_page_hinkley",
        source="The last three values lie 2/3, 5/4 and 1 above the running mean. Less three "
        "drifts of 1/4, that sums to 13/6, which is 13/12 thresholds.",
        x=[-1, -1, 0, 1, 1],
        params={"warm_up": 0, "threshold": 2},
        expected={"change_points": [2], "strengths": [13 / 12]},
    ),
    Case(
        operator="changes_adwin",
        source="The step lies between two buckets of 4, and the strength is its height over the "
        "bound of Bifet and Gavaldà.",
        x=[0] * 16 + [1] * 16,
        params={"warm_up": 0, "delta": 0.5},
        expected={
            "change_points": [16],
            "strengths": [2 * math.sqrt(ADWIN_VARIANCE) / ADWIN_BOUND],
        },
    ),
    Case(
        operator="changes_focus",
        source="changepoint_online 1.2.1, Focus(Gaussian()), started again at a statistic of 11.",
        x=UP_AND_DOWN,
        params={"warm_up": 0, "threshold": 11},
        expected={"change_points": [230, 490]},
    ),
    Case(
        operator="changes_np_focus",
        source="changepoint_online 1.2.1, NPFocus at 15 quantiles of each segment's first 100 "
        "rows, started again where its statistics have a mean of 5 or a maximum of 13.",
        x=UP_AND_DOWN,
        params={"mean_threshold": 5, "max_threshold": 13},
        expected={"change_points": [212, 490]},
    ),
    Case(
        operator="changes_online_bocpd",
        source="bayesian_changepoint_detection 0.2.dev1 with StudentT(1, 1, 1, 0) and a hazard of "
        "1/5000, started again where the longest run has a posterior below 1/2.",
        x=UP_AND_DOWN,
        params={"warm_up": 0, "run_length": 5000, "runs": 1000},
        expected={"change_points": [230, 489]},
    ),
]

"""The searches under a cost. benchmarks/peers/searches.py compares every pair with ruptures."""

from .case import Case
from .detect import FAINT_STEPS

RUPTURES = "ruptures 1.1.10, "

CASES = [
    *(
        Case(
            operator="changes_pelt",
            source=RUPTURES + f"Dynp('{model}', min_size=8, jump=1).fit_predict(x, n_bkps=4).",
            x=FAINT_STEPS,
            params={"cost": cost, "n_changes": 4, "min_segment": 8},
            expected={"change_points": points},
        )
        for cost, model, points in [
            ("absolute_error", "l1", [9, 18, 35, 60]),
            ("gaussian", "normal", [9, 18, 35, 64]),
            ("autoregressive", "ar", [10, 18, 35, 60]),
            ("rank", "rank", [9, 18, 35, 60]),
            ("rbf", "rbf", [9, 18, 35, 64]),
        ]
    ),
    Case(
        operator="changes_seeded_binseg",
        source="No split of the whole saves as much as 1, but one of rows 0 to 99 saves 11.6.",
        x=[0] * 97 + [2] * 6 + [0] * 97,
        params={"penalty": 5},
        expected={"change_points": [97, 103]},
    ),
    Case(
        operator="changes_bottom_up",
        source=RUPTURES + "BottomUp('l2', min_size=2, jump=1).fit_predict(x, pen=2).",
        x=FAINT_STEPS,
        params={"penalty": 2},
        expected={"change_points": [10, 12, 20, 35, 42, 45, 60, 62, 65]},
    ),
    Case(
        operator="changes_mosum",
        source=RUPTURES + "Window(width=16, model='l2', jump=1).fit_predict(x, n_bkps=3).",
        x=FAINT_STEPS,
        params={"window": 8, "n_changes": 3},
        expected={"change_points": [18, 34, 60]},
    ),
    *(
        Case(
            operator="changes_bocpd",
            source="bocd 0.1.2, with ConstantHazard(100) and StudentT(), once its update of beta "
            "starts from beta and not from kappa. The likeliest run length then falls by 17 at "
            "rows 21, 24, 26 and 42, by 58 at row 70, and by 4 at three later rows.",
            x=FAINT_STEPS,
            params={"scale": "none", "least_drop": least_drop},
            expected={"change_points": points},
        )
        for least_drop, points in [(17, [21, 24, 26, 42, 70]), (18, [70])]
    ),
]

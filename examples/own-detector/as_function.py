"""The same entry as a Python function, which saves starting a process for each series."""

import shiftbench
from ruptures_pelt import pelt

CONFIG = {
    "experiment": "leaderboard",
    "params": {"dataset": "tcpd"},
    "axes": {"operator": ["changes_auto", "changes_zero", None], "detector": [None, None, "pelt"]},
    "together": [["operator", "detector"]],
}

if __name__ == "__main__":
    print(shiftbench.run(CONFIG, detectors={"pelt": pelt}))

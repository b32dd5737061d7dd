"""ruptures' PELT as a leaderboard entry: a table on standard input, change points out.

The only argument multiplies the penalty.
"""

import sys

import numpy as np
import ruptures
from numpy.typing import NDArray


def pelt(series: NDArray[np.float64], strictness: float = 1) -> list[int]:
    deviation = series.std(axis=0)
    scaled = (series - series.mean(axis=0)) / np.where(deviation > 0, deviation, 1)
    penalty = strictness * 3 * np.log(len(series))
    return [int(end) for end in ruptures.KernelCPD("linear").fit_predict(scaled, pen=penalty)]


if __name__ == "__main__":
    print(pelt(np.loadtxt(sys.stdin, delimiter=",", ndmin=2), *map(float, sys.argv[1:])))

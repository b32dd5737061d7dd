"""Sample entropy with m = 2 by plain Numba loops, as someone who cares for speed would write it.

No inner loop has a branch, so that the compiler can vectorise it.
"""

# mypy: allow-untyped-decorators
import numba
import numpy as np

from product import Array


@numba.njit(error_model="numpy")
def sliding_sampen(series: Array, window: int) -> Array:
    """It compares each window with itself at every lag, within 0.2 standard deviations."""
    entropies = np.empty(len(series) - window + 1)
    for start in range(len(entropies)):
        x = series[start : start + window]
        radius = 0.2 * x.std()
        at_two, at_three = 0, 0
        for lag in range(1, window - 2):
            y = x[lag:]
            for i in range(window - 2 - lag):
                near = (abs(x[i] - y[i]) <= radius) & (abs(x[i + 1] - y[i + 1]) <= radius)
                at_two += near
                at_three += near & (abs(x[i + 2] - y[i + 2]) <= radius)
        entropies[start] = np.log(at_two / at_three) if at_three else np.inf
    return entropies


@numba.njit
def sorted_pairs(x: Array, radius: float) -> tuple[int, int]:
    """The matching pairs. Sorted by its first sample, a template meets only those near in it."""
    order = np.argsort(x[:-2])
    first, second, third = x[order], x[order + 1], x[order + 2]
    at_two, at_three, end = 0, 0, 0
    for i in range(len(order)):
        while end < len(order) and first[end] - first[i] <= radius:
            end += 1
        seconds, thirds = second[i:end], third[i:end]
        for j in range(1, len(seconds)):
            near = abs(seconds[j] - seconds[0]) <= radius
            at_two += near
            at_three += near & (abs(thirds[j] - thirds[0]) <= radius)
    return at_two, at_three

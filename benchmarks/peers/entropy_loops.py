"""Sample entropy by plain Numba loops, as someone who cares for speed would write it.

Neither inner loop has a branch, so that the compiler can vectorise it.
"""

import numba
import numpy as np

from product import Array


@numba.njit
def pairs_of_one(first: Array, second: Array, third: Array, radius: float) -> tuple[int, int]:
    """The matches of template 0 among the later ones, at two samples and at three."""
    at_two, at_three = 0, 0
    for j in range(1, len(first)):
        near = (abs(first[j] - first[0]) <= radius) & (abs(second[j] - second[0]) <= radius)
        at_two += near
        at_three += near & (abs(third[j] - third[0]) <= radius)
    return at_two, at_three


@numba.njit(error_model="numpy")
def sliding_sampen(series: Array, window: int) -> Array:
    """With m = 2 and r = 0.2 standard deviations of each window."""
    entropies = np.empty(len(series) - window + 1)
    for start in range(len(entropies)):
        x = series[start : start + window]
        radius = 0.2 * x.std()
        at_two, at_three = 0, 0
        for i in range(window - 2):
            two, three = pairs_of_one(x[i:-2], x[i + 1 : -1], x[i + 2 :], radius)
            at_two += two
            at_three += three
        entropies[start] = np.log(at_two / at_three)
    return entropies


@numba.njit
def sorted_pairs(x: Array, radius: float) -> tuple[int, int]:
    """With m = 2. Templates are sorted by their first samples, and meet only those near in it."""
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

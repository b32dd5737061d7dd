"""The filter and the novelty scores of Vrba and Mareš (2020), as plain Numba loops."""

# mypy: allow-untyped-decorators
import math

import numba
import numpy as np

from product import Array

HISTORY, TAIL = 1200, 120
# ESE's term beyond the end of the fitted distribution.
MOST_SURPRISE = 20.0


@numba.njit(error_model="numpy", fastmath=True)
def gngd(inputs: Array, targets: Array, start: Array) -> tuple[Array, Array]:
    """The errors, and the sizes of each weight's increments."""
    mu, rho, eps = 0.5, 0.1, 1.0
    rows, width = inputs.shape
    weights, errors, increments = start.copy(), np.empty(rows), np.empty((width, rows))
    norm = 0.0
    for k in range(rows):
        error, power, overlap = targets[k], 0.0, 0.0
        for i in range(width):
            error -= weights[i] * inputs[k, i]
            power += inputs[k, i] ** 2
            overlap += inputs[k, i] * inputs[k - 1, i]
        if k > 0:
            eps -= rho * mu * error * errors[k - 1] * overlap / norm**2
        norm = power + eps
        errors[k] = error
        for i in range(width):
            change = mu * error / norm * inputs[k, i]
            weights[i] += change
            increments[i, k] = abs(change)
    return errors, increments


@numba.njit(error_model="numpy", fastmath=True)
def learning_entropy(increments: Array) -> Array:
    """By running sums."""
    scores = np.zeros(increments.shape[1] - HISTORY)
    for sizes in increments:
        total, squares = sizes[:HISTORY].sum(), (sizes[:HISTORY] ** 2).sum()
        for k in range(len(scores)):
            entering, mean = sizes[k + HISTORY], total / HISTORY
            scores[k] += (entering - mean) / (math.sqrt(squares / HISTORY - mean**2) + 1e-10)
            total += entering - sizes[k]
            squares += entering**2 - sizes[k] ** 2
    return scores


@numba.njit(error_model="numpy", fastmath=True)
def profile(excesses: Array, t: float) -> tuple[float, float]:
    """For t = shape / scale: the best shape, and a slope whose sign is the likelihood's."""
    shape, share = 0.0, 0.0
    for excess in excesses:
        shape += math.log1p(t * excess)
        share += t * excess / (1 + t * excess)
    shape, share = shape / len(excesses), share / len(excesses)
    return shape, (shape - share - shape * share) / t**2


@numba.njit(error_model="numpy", fastmath=True)
def gpd_fit(excesses: Array) -> tuple[float, float]:
    """The shape and scale at the first maximum of the likelihood uphill from the exponential."""
    largest = excesses.max()
    scaled = excesses / largest
    inner, inner_slope = 0.0, (scaled**2).mean() / 2 - scaled.mean() ** 2
    direction = math.copysign(1, inner_slope)
    for step in range(1, 61):
        outer = 2 ** (direction * step / 2) - 1
        shape, slope = profile(scaled, outer)
        if slope * direction <= 0:
            break
        inner, inner_slope = outer, slope
    else:
        return (0.0, excesses.mean()) if direction > 0 else (-1.0, largest)
    # The Illinois form of regula falsi.
    while slope != 0 and abs(outer - inner) > 1e-7 * (1 + abs(outer)):
        between = outer - slope * (outer - inner) / (slope - inner_slope)
        shape, next_slope = profile(scaled, between)
        if next_slope * slope < 0:
            inner, inner_slope = outer, slope
        else:
            inner_slope /= 2
        outer, slope = between, next_slope
    return shape, shape / outer * largest


@numba.njit(error_model="numpy")
def gpd_fits(tails: Array) -> Array:
    fits = np.empty((len(tails), 2))
    for row, tail in enumerate(tails):
        fits[row] = gpd_fit(tail)
    return fits


@numba.njit(error_model="numpy", fastmath=True)
def surprise(tail: Array, value: float) -> float:
    """One weight's term of ESE, by a tail in rising order."""
    if value <= tail[0]:
        return 0.0
    shape, scale = gpd_fit(tail - tail[0])
    excess = (value - tail[0]) / scale
    if shape * excess <= -1:
        return MOST_SURPRISE
    nats = math.log1p(shape * excess) / shape if shape != 0 else excess
    return float(min(MOST_SURPRISE, nats / math.log(10)))


@numba.njit(error_model="numpy")
def extreme_seeking_entropy(increments: Array) -> Array:
    """The window is kept in order by insertion."""
    scores = np.zeros(increments.shape[1] - HISTORY)
    for sizes in increments:
        window = np.sort(sizes[:HISTORY])
        for k in range(len(scores)):
            entering = sizes[k + HISTORY]
            scores[k] += surprise(window[-TAIL:], entering)
            place = int(np.searchsorted(window, sizes[k]))
            while place + 1 < HISTORY and window[place + 1] < entering:
                window[place] = window[place + 1]
                place += 1
            while place > 0 and window[place - 1] > entering:
                window[place] = window[place - 1]
                place -= 1
            window[place] = entering
    return scores


@numba.njit(error_model="numpy")
def uniforms(count: int, stream: int, trial: int) -> Array:
    """The draws of `novelty_roc` for seed 1: Philox4x32-10, four rows of `count`."""
    low = 0xFFFFFFFF
    words = np.empty((4, count))
    for position in range(count):
        a, b, c, d = position, stream, trial, 0
        for step in range(10):
            left, right = a * 0xD2511F53, c * 0xCD9E8D57
            a = (right >> 32 ^ b ^ 1 + step * 0x9E3779B9) & low
            c = (left >> 32 ^ d ^ step * 0xBB67AE85) & low
            b, d = right & low, left & low
        words[:, position] = a, b, c, d
    return (words + 0.5) / 2**32


@numba.njit(error_model="numpy")
def trial_signal(trial: int, sigma: float) -> tuple[Array, Array, Array]:
    """The inputs, targets and first weights of a trial of `novelty_roc`."""
    setup = 2 * uniforms(1, 1, trial)[:, 0] - 1
    draws = uniforms(1600, 0, trial)
    k = np.arange(1600)
    inputs = np.column_stack((2 * draws[0] - 1, 2 * draws[1] - 1, np.ones(1600)))
    noise = sigma * np.sqrt(-2 * np.log(draws[2])) * np.cos(2 * np.pi * draws[3])
    targets = inputs[:, 0] + inputs[:, 1] + (0.01 + 0.02 * setup[3] * (k >= 1400)) * k + noise
    return inputs, targets, setup[:3]


@numba.njit(error_model="numpy")
def trial_scores(trial: int, sigma: float) -> Array:
    """ESE, learning entropy and ELBND of the rows after the first window."""
    inputs, targets, start = trial_signal(trial, sigma)
    errors, increments = gngd(inputs, targets, start)
    elbnd = (np.abs(errors) * increments.sum(axis=0))[HISTORY:]
    return np.vstack((extreme_seeking_entropy(increments), learning_entropy(increments), elbnd))


@numba.njit(error_model="numpy")
def roc_curve(negatives: Array, positives: Array) -> tuple[float, Array]:
    """The area and the points, from each class's scores in rising order."""
    points = np.empty((len(negatives) + len(positives), 2))
    left, right, count, area = len(negatives), len(positives), 0, 0.0
    while left + right > 0:
        score = max(
            negatives[left - 1] if left else -np.inf, positives[right - 1] if right else -np.inf
        )
        above = right
        while right and positives[right - 1] == score:
            right -= 1
        while left and negatives[left - 1] == score:
            left -= 1
            area += len(positives) - (above + right) / 2
        points[count] = 1 - left / len(negatives), 1 - right / len(positives)
        count += 1
    return area / len(negatives) / len(positives), points[:count]

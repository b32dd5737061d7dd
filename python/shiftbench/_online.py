"""Detectors and scores that take one sample at a time, in bounded memory.

Results do not depend on how the stream is cut up, and a refused call changes nothing.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from shiftbench import _core
from shiftbench._inputs import Array, as_name, as_numbers, as_one_row, as_rows, params_json


class Alarm(NamedTuple):
    """A change in a stream. Samples count from 0."""

    change_point: int
    """The first sample of the new segment."""
    detected_at: int
    """The sample that raised the alarm."""
    strength: float
    """The statistic over its threshold."""


class Score(NamedTuple):
    """A change score."""

    sample: int
    """The sample that it belongs to."""
    value: float


class _AlarmSource:
    _state: _core.Watcher | _core.Detector

    def update(self, sample: ArrayLike) -> list[Alarm]:
        """Takes one sample. Returns its alarms, which are mostly none."""
        return self.extend(as_one_row(sample))

    def extend(self, samples: ArrayLike) -> list[Alarm]:
        """The same for many samples, which is faster."""
        return [Alarm(*alarm) for alarm in self._state.extend(as_rows(samples, "the samples"))]


class Watcher(_AlarmSource):
    """Raises an alarm for each change of a stream, as `shiftbench watch` does.

    `method` is a NAME of the functions `changes_NAME`, and `params` are that function's. A sample
    is a number or a row. One with a missing value is skipped, and indices still count it.
    """

    def __init__(self, method: str = "auto", *, backend: str = "auto", **params: Any) -> None:
        method, backend = as_name(method, "method"), as_name(backend, "back end")
        self._state = _core.Watcher(method, params_json(params), backend)


class OnlineDetector(_AlarmSource):
    """The operator `etfe`, `fedd`, `elm_ddm`, `elm_ecdd` or `elm_ph`, a sample at a time.

    The operator's `alarms` count the samples seen, and so are `detected_at` + 1.
    """

    def __init__(self, operator: str, *, backend: str = "auto", **params: Any) -> None:
        operator, backend = as_name(operator, "operator"), as_name(backend, "back end")
        self._state = _core.Detector(operator, params_json(params), backend)


class OnlineScore:
    """A change score such as `elm_mi_score` or `rulsif_score`, a sample at a time.

    Where the operator would scale the whole series, `ranges` must give the least and greatest
    value: one pair, or a pair for each column.
    """

    def __init__(
        self,
        operator: str,
        *,
        ranges: ArrayLike | None = None,
        backend: str = "auto",
        **params: Any,
    ) -> None:
        pairs = np.empty((0, 2)) if ranges is None else np.atleast_2d(as_numbers(ranges, "ranges"))
        if pairs.shape[1:] != (2,):
            raise ValueError("ranges must be pairs of a least and a greatest value")
        operator, backend = as_name(operator, "operator"), as_name(backend, "back end")
        self._state = _core.Score(operator, params_json(params), as_rows(pairs, "ranges"), backend)

    def update(self, sample: ArrayLike) -> Score | None:
        """The score that this sample completes, if any. It belongs to an earlier sample."""
        return next(iter(self.extend(as_one_row(sample))), None)

    def extend(self, samples: ArrayLike) -> list[Score]:
        """The same for many samples."""
        return [Score(*score) for score in self._state.extend(as_rows(samples, "the samples"))]

    def finish(self) -> list[Score]:
        """The last scores, whose smoothing was waiting for more samples."""
        return [Score(*score) for score in self._state.finish()]


class OnlineNovelty:
    """`extreme_seeking_entropy`, `learning_entropy` or `elbnd`, a sample at a time."""

    def __init__(
        self, operator: str = "extreme_seeking_entropy", *, backend: str = "auto", **params: Any
    ) -> None:
        operator, backend = as_name(operator, "operator"), as_name(backend, "back end")
        self._state = _core.Novelty(operator, params_json(params), backend)

    def update(self, sample: float, inputs: ArrayLike | None = None) -> float:
        """The novelty of a sample that is predicted from `inputs`, or else from its own past."""
        row = None if inputs is None else as_one_row(inputs, "the inputs")
        return float(self.extend(as_one_row(sample), row)[0])

    def extend(self, samples: ArrayLike, inputs: ArrayLike | None = None) -> Array:
        """The same for many samples, with a row of `inputs` for each."""
        rows = None if inputs is None else as_rows(inputs, "the inputs")
        return self._state.extend(as_rows(samples, "the samples"), rows)

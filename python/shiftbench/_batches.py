"""Many series in one array: from its axes to rows, and the rows' results back."""

import math
import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from shiftbench._inputs import Array, as_numbers, as_rows


class Batch:
    """The series of an array in which time runs along `axis`."""

    def __init__(self, x: ArrayLike, axis: int) -> None:
        array = as_numbers(x, "x")
        if isinstance(axis, bool) or not isinstance(axis, numbers.Integral):
            raise ValueError(f"axis must be an integer or None, not {axis!r:.60}")
        if not -array.ndim <= axis < array.ndim:
            raise ValueError(f"x has no axis {axis}; its shape is {array.shape}")
        self.axis: int = axis % array.ndim
        self.shape: tuple[int, ...] = self._shape_without_time(array)
        self.rows: Array = self._rows_of(array, "x")

    def _shape_without_time(self, array: Array) -> tuple[int, ...]:
        return array.shape[: self.axis] + array.shape[self.axis + 1 :]

    def _rows_of(self, array: Array, name: str) -> Array:
        rows_shape = math.prod(self.shape), array.shape[self.axis]
        return as_rows(np.moveaxis(array, self.axis, -1).reshape(rows_shape), name)

    def partners(self, y: ArrayLike) -> Array:
        """The rows of y: one for each series of x, or one for all."""
        array = as_numbers(y, "y")
        if array.ndim == 1:
            return as_rows(array[np.newaxis], "y")
        if array.ndim != len(self.shape) + 1 or self._shape_without_time(array) != self.shape:
            raise ValueError(
                f"y must be one series, or match x in all axes but {self.axis}; "
                f"its shape is {array.shape}"
            )
        return self._rows_of(array, "y")

    def arranged(self, name: str, results: NDArray[Any] | list[NDArray[Any]]) -> NDArray[Any]:
        """One result of all the rows, in the shape of the batch."""
        if not isinstance(results, list):
            return results.reshape(self.shape)
        if name == "values":
            stacked = np.stack(results).reshape(*self.shape, len(results[0]))
            return np.moveaxis(stacked, -1, self.axis)
        # Other lists, such as change points, may differ in length from series to series.
        return np.fromiter(results, dtype=object, count=len(results)).reshape(self.shape)

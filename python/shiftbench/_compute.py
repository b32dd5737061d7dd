"""Whole series: any operator, `detect`, and data files."""

import json
import operator
import os
import warnings
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import ArrayLike

from shiftbench import _core
from shiftbench._batches import Batch
from shiftbench._inputs import (
    NUMERIC_KINDS,
    Array,
    Cells,
    as_json,
    as_name,
    as_rows,
    as_texts,
    is_pandas,
    params_json,
    runs_back_in_time,
)
from shiftbench._outputs import Outputs


def compute(
    operator: str,
    /,
    x: ArrayLike,
    y: ArrayLike | None = None,
    *,
    axis: int | None = None,
    backend: str = "auto",
    verify: bool = False,
    **params: Any,
) -> Outputs:
    """All the results of an operator, which is given by name.

    With `axis`, x holds many separate series, in which time runs along that axis, and each result
    is an array over its other axes. y then has a series for each of them, or is one for all.

    With `verify`, the reference checks the results, and a mismatch raises RuntimeError.
    """
    name, backend = as_name(operator, "operator"), as_name(backend, "back end")
    settings = params_json(params), backend, bool(verify)
    if axis is None:
        y_rows = None if y is None else as_rows(y, "y")
        return Outputs(**_core.compute(name, as_rows(x, "x"), y_rows, *settings))
    batch = Batch(x, axis)
    y_rows = None if y is None else batch.partners(y)
    found = _core.compute_rows(name, batch.rows, y_rows, *settings)
    return Outputs(**{key: batch.arranged(key, results) for key, results in found.items()})


@dataclass(frozen=True)
class Detection:
    """Where a series changes."""

    change_points: list[int]
    """The first row of each new segment, counted from 0."""
    strengths: list[float]
    """The evidence for each, over what the method demands."""
    times: list[Any]
    """The same rows by the index of a pandas object; otherwise their numbers again."""
    method: str
    length: int
    columns: list[str]
    """Those that were analysed."""
    kinds: list[str] = field(default_factory=list)
    """Level, trend, variance, correlation or waveform. Only auto fills this and the next three."""
    changed_columns: list[list[str]] = field(default_factory=list)
    """The columns in which each change shows."""
    intervals: list[list[int]] = field(default_factory=list)
    """The first and the last row of a 95% interval for each change point."""
    p_values: list[float] = field(default_factory=list)
    """The chance of so much evidence anywhere in the series, if nothing changed."""


def numeric_columns(frame: Any) -> Any:
    """Without dates and text. A column of objects stays if it holds numbers."""
    frame = frame.infer_objects()
    kinds = [dtype.kind for dtype in frame.dtypes]
    for name, kind in zip(frame.columns, kinds, strict=True):
        if kind not in NUMERIC_KINDS + "Mm":
            warnings.warn(f"left out the column {name!r}, which is not numeric", stacklevel=3)
    kept = frame.iloc[:, [i for i, kind in enumerate(kinds) if kind in NUMERIC_KINDS]]
    if kept.shape[1] == 0:
        raise ValueError("x has no column of numbers")
    return kept


def detect(
    x: ArrayLike, method: str = "auto", *, backend: str = "auto", **params: Any
) -> Detection:
    """Finds the changes of a series, or of all columns together, as `shiftbench detect` does.

    `method` is any NAME of the functions `changes_NAME`, and `params` are that function's.
    Rows with a missing value are skipped with a warning, and indices still count them.
    Of a DataFrame, dates, text, times, counters and ids are left out, as they are of a file.
    """
    data: Any = numeric_columns(x) if is_pandas(x, "DataFrame") else x
    rows = as_rows(data, "x")
    has_names = is_pandas(x, "DataFrame") and all(isinstance(name, str) for name in data.columns)
    names = list(data.columns) if has_names else []
    if 0 < len(rows) < rows.shape[1]:
        warnings.warn("x has more columns than rows; time must run down the rows", stacklevel=2)
    if runs_back_in_time(x):
        warnings.warn("the index of x is not in time order; see sort_index", stacklevel=2)
    method, backend = as_name(method, "method"), as_name(backend, "back end")
    found = _core.detect(method, rows, names, params_json(params), backend)
    for warning in found["warnings"]:
        warnings.warn(warning, stacklevel=2)
    points = found["change_points"]
    times = data.index[points] if is_pandas(x, "Series", "DataFrame") else points
    strengths = found["strengths"].tolist()
    descriptions = json.loads(found["descriptions"])
    return Detection(
        points, strengths, list(times), method, len(rows), found["columns"], **descriptions
    )


def read(
    path: str | os.PathLike[str],
    *,
    sheet: str | int = "",
    separator: str = "",
    skip: int | None = None,
    header: bool | None = None,
    decimal: str = "",
    missing: Cells = (),
    direction: str = "",
    dates: str = "",
    time: str | int = "",
    by: str | int = "",
    drop: Cells = (),
    keep_order: bool = False,
) -> dict[str, Array | list[str]]:
    """The columns of any file that the `shiftbench` command reads, such as CSV, Excel or EDF.

    A column with text is a list. One without a name, or with that of an earlier one, goes by its
    number. Rows are put in time order and a long table is split, with a warning, unless
    `keep_order` is set. Each keyword overrides a guess, as the command's flag of that name does.
    """
    if skip is not None and not 0 <= operator.index(skip) < 2**32:
        raise ValueError(f"skip must be a number of lines, not {skip}")
    texts = {"sheet": sheet, "separator": separator, "decimal": decimal, "direction": direction}
    texts |= {"dates": dates, "time": time, "by": by}
    options = {key: str(value) for key, value in texts.items()} | {
        "skip": skip,
        "header": {None: "", True: "yes", False: "no"}.get(header, str(header)),
        "missing": as_texts(missing),
        "drop": as_texts(drop),
        "keep_order": bool(keep_order),
    }
    found, remarks = _core.read(os.fsencode(path), as_json(options, "the options"))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    columns: dict[str, Array | list[str]] = {}
    for number, name, values in found:
        key = name if name and name not in columns else str(number)
        while key in columns:
            key += "_"
        columns[key] = values
    return columns

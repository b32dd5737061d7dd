"""Contests with pyarrow's reader of CSV."""

import statistics
import subprocess
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyarrow
from pyarrow import csv

from contest import Contest
from product import PROGRAM, Array

READER = PROGRAM.with_name("reading-benchmark")


class Reading:
    """A file with a column of times and three of normal draws."""

    def __init__(self, times: Iterable[object], rows: int, spec: str) -> None:
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name) / "series.csv"
        draws = np.random.default_rng(0).normal(size=(rows, 3))
        with self.path.open("w") as file:
            file.write("time,a,b,c\n")
            for time, (a, b, c) in zip(times, map(np.ndarray.tolist, draws), strict=True):
                file.write(f"{time},{a:{spec}},{b:{spec}},{c:{spec}}\n")

    def seconds(self) -> float:
        return statistics.median(map(float, subprocess.check_output([READER, self.path]).split()))

    def columns(self) -> Array:
        saved = self.path.with_name("values")
        subprocess.check_output([READER, self.path, saved])
        return np.fromfile(saved).reshape(4, -1)


def csv_contest(work: str, ours: Reading, target: float | None) -> Contest:
    def distance(table: pyarrow.Table) -> float:
        """We keep a stamp as text, so only the columns of numbers are compared."""
        pairs = zip(ours.columns(), table.columns, strict=True)
        numbers = [(a, b.to_numpy()) for a, b in pairs if not pyarrow.types.is_timestamp(b.type)]
        return float(np.max([np.abs(a - b).max() for a, b in numbers]))

    def theirs() -> pyarrow.Table:
        return csv.read_csv(ours.path, csv.ReadOptions(use_threads=False))

    return Contest(work, "pyarrow", target, [ours], theirs, distance, 0)


def csv_of_short_decimals(rows: int = 1_000_000) -> Contest:
    return csv_contest(f"CSV, {rows:,} rows, 4 decimals", Reading(range(rows), rows, ".4f"), 1.5)


def csv_of_all_digits(rows: int = 1_000_000) -> Contest:
    return csv_contest(f"CSV, {rows:,} rows, 17 digits", Reading(range(rows), rows, ""), 1.5)


def csv_with_stamps(rows: int = 1_000_000) -> Contest:
    stamps = (np.datetime64("2024-01-01T00:00:00") + np.arange(rows)).astype(str)
    return csv_contest(f"CSV, {rows:,} rows, ISO 8601 times", Reading(stamps, rows, ".4f"), 1.5)

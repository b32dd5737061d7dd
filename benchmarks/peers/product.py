"""Runs the shiftbench program for the contests. Import it first: it pins Python to one core."""

import json
import os
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

CORES = sorted(os.sched_getaffinity(0))
# Before NumPy loads, so that OpenBLAS starts one thread.
os.sched_setaffinity(0, CORES[-1:])

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
PROGRAM = Path(__file__).resolve().parents[2] / "build/release/shiftbench"


def call(*arguments: str | Path) -> Any:
    done = subprocess.run([PROGRAM, *arguments, "--json"], capture_output=True, check=False)
    if done.returncode != 0:
        raise RuntimeError(done.stderr.decode() or done.stdout.decode())
    return json.loads(done.stdout)


def run_case(config: dict[str, Any], folder: Path, backend: str, threads: int) -> Any:
    """The record of a config with one case."""
    path = folder / "config.json"
    path.write_text(json.dumps(config))
    options = ["--backend", backend, "--threads", str(threads)]
    return call("run", path, "--out", folder / "out", *options)["records"][0]


@dataclass
class Work:
    """An operator with its inputs, or without inputs an experiment."""

    name: str
    params: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, Array] = field(default_factory=dict)

    def write_inputs(self, folder: Path) -> Path:
        path = folder / "inputs.json"
        path.write_text(json.dumps({key: value.tolist() for key, value in self.inputs.items()}))
        return path

    def outputs(self) -> Any:
        with tempfile.TemporaryDirectory() as folder:
            if not self.inputs:
                config = {"experiment": self.name, "params": self.params}
                return run_case(config, Path(folder), "cpu", 1)["metrics"]
            compact = (",", ":")
            settings = [
                f"--set={k}={json.dumps(v, separators=compact)}" for k, v in self.params.items()
            ]
            path = self.write_inputs(Path(folder))
            return call("compute", self.name, path, "--backend", "cpu", *settings)

    def values(self, key: str = "values") -> Array:
        return np.array(self.outputs()[key], dtype=float)

    def seconds(self) -> float:
        """The median processor time on one thread, after verification and warm-up."""
        with tempfile.TemporaryDirectory() as folder:
            config = {
                "experiment": self.name,
                "params": self.params,
                "timing": {"min_samples": 3, "max_seconds": 1, "cpu_time": True},
            }
            if self.inputs:
                source = {"operator": self.name, "file": self.write_inputs(Path(folder)).name}
                config |= {"experiment": "operator", "params": self.params | source}
            return float(run_case(config, Path(folder), "cpu", 1)["timing"]["median"])

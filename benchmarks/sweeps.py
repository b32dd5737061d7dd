"""Measures the sweep machinery. Usage: python3 benchmarks/sweeps.py overhead|memory|noise"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

PROGRAM = Path(__file__).resolve().parents[1] / "build/release/shiftbench"


def write_config(folder: Path, experiment: str, params: dict[str, Any], **more: Any) -> Path:
    path = folder / "config.json"
    path.write_text(
        json.dumps({"experiment": experiment, "params": params, "backends": ["cpu"]} | more)
    )
    return path


def measure(*arguments: str | Path) -> tuple[float, float]:
    """Seconds and peak megabytes of one command."""
    start = time.perf_counter()
    process = subprocess.Popen(
        [PROGRAM, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise RuntimeError(f"{arguments} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1e3


def overhead(folder: Path) -> None:
    """Microseconds a case, where the case itself is next to nothing."""
    params = {"operator": "permutation_entropy", "generator": "noise", "size": 10}
    for cases in 10_000, 100_000:
        config = write_config(folder, "operator", params, axes={"seed": {"from": 1, "to": cases}})
        out = folder / str(cases)
        run: list[str | Path] = ["run", config, "--out", out]
        commands: dict[str, list[str | Path]] = {
            "run": run,
            "resume": run,
            "compare": ["compare", out, out],
            "report": ["report", out],
        }
        costs = [
            f"{name} {measure(*words)[0] / cases * 1e6:.0f}" for name, words in commands.items()
        ]
        print(f"{cases} cases, microseconds a case: {', '.join(costs)}")


def memory(folder: Path) -> None:
    """Peak memory, input and output included, at the usual size and ten times that."""
    series = {"generator": "ar1", "window": 100}
    work: list[tuple[str, dict[str, Any], str, int]] = [
        ("operator", {"operator": "elm_mi_score", "generator": "jumping_mean"}, "size", 5000),
        ("operator", {"operator": "sample_entropy"} | series, "size", 100_000),
        ("operator", {"operator": "fuzzy_entropy"} | series, "size", 100_000),
        ("operator", {"operator": "sample_entropy", "generator": "ar1"}, "size", 100_000),
        ("novelty_roc", {}, "trials", 10_000),
    ]
    for number, (experiment, params, key, size) in enumerate(work):
        for count in size, 10 * size:
            config = write_config(folder, experiment, params | {key: count}, verify=False)
            seconds, megabytes = measure("run", config, "--out", folder / f"{number}-{count}")
            print(f"{experiment} {params} {key}={count}: {megabytes:.0f} MB, {seconds:.2f} s")


def noise(folder: Path) -> None:
    """Verdicts on this build against itself, and against 30% more of the same work."""

    def timed(name: str, windows: int) -> Path:
        params = {
            "operator": "fuzzy_entropy",
            "generator": "ar1",
            "window": 100,
            "size": windows + 99,
        }
        measure("run", write_config(folder, "operator", params, timing={}), "--out", folder / name)
        return folder / name

    def verdict(base: Path, new: Path) -> str:
        # Only the times are taken over, so that the two pass for the same case.
        record = json.loads((base / "records.jsonl").read_text())
        record["timing"] = json.loads((new / "records.jsonl").read_text())["timing"]
        (new / "records.jsonl").write_text(json.dumps(record) + "\n")
        command = [PROGRAM, "compare", base, new, "--json"]
        report = subprocess.run(list(map(str, command)), capture_output=True, check=False).stdout
        return str(json.loads(report)["cases"][0]["speed"])

    same: Counter[str] = Counter()
    slowed: Counter[str] = Counter()
    for repeat in range(20):
        base = timed(f"base{repeat}", 2000)
        same[verdict(base, timed(f"same{repeat}", 2000))] += 1
        slowed[verdict(base, timed(f"slow{repeat}", 2600))] += 1
    print(f"against itself: {dict(same)}\n30% slower: {dict(slowed)}")


if __name__ == "__main__":
    measurements = {function.__name__: function for function in (overhead, memory, noise)}
    if len(sys.argv) != 2 or sys.argv[1] not in measurements:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        measurements[sys.argv[1]](Path(scratch))

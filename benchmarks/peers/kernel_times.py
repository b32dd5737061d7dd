"""Times a kernel with build/release/kernel-benchmarks, beside the limits of the machine."""

import json
import subprocess
from dataclasses import dataclass
from typing import Any

from product import CORES, PROGRAM

BENCHMARKS = PROGRAM.with_name("kernel-benchmarks")
Run = dict[str, Any]


def start(pattern: str, cores: list[int], repetitions: int) -> subprocess.Popen[str]:
    options = [f"filter=^({pattern})", f"repetitions={repetitions}", "min_time=0.04", "format=json"]
    options.append("enable_random_interleaving=true")
    command = ["taskset", "-c", ",".join(map(str, cores)), str(BENCHMARKS)]
    command += [f"--benchmark_{option}" for option in options]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def runs_of(process: subprocess.Popen[str]) -> list[Run]:
    runs = json.loads(process.communicate()[0])["benchmarks"]
    if failed := [run for run in runs if run.get("error_occurred")]:
        raise RuntimeError(f"{failed[0]['name']}: {failed[0]['error_message']}")
    return [run for run in runs if run["run_type"] == "iteration"]


def quickest(runs: list[Run], part: str, clock: str = "cpu_time") -> Run:
    """Processor time suits one thread, since it leaves out the turns of other programs."""
    return min((run for run in runs if part in run["name"]), key=lambda run: run[clock])


def rate(run: Run, counter: str) -> float:
    return float(run[counter] / run["cpu_time"] * 1e3)


def instruction_sets() -> list[str]:
    devices = subprocess.check_output([PROGRAM, "devices", "--json"])
    return list(json.loads(devices)["simd"])


def kernel_names() -> list[str]:
    names = subprocess.check_output([BENCHMARKS, "--benchmark_list_tests"], text=True).split()
    return [name.split("/")[0] for name in names if "/x1/reference/" in name]


def memory_bandwidth() -> float:
    return rate(quickest(runs_of(start("memory", CORES[-1:], 5)), "memory"), "bytes")


def threads_over_processes(kernel: str, rounds: int = 3) -> float:
    """The throughput of two threads over that of two processes side by side, each at its best."""
    apart: list[list[Run]] = [[], []]
    threaded: list[Run] = []
    for _ in range(rounds):
        pair = [start(f"{kernel}/cpu/threads:1", [core], 6) for core in CORES[-2:]]
        for runs, process in zip(apart, pair, strict=True):
            runs += runs_of(process)
        threaded += runs_of(start(f"{kernel}/cpu/threads:2", CORES[-2:], 6))

    def throughput(runs: list[Run]) -> float:
        return 1 / float(quickest(runs, kernel, "real_time")["real_time"])

    return throughput(threaded) / sum(map(throughput, apart))


@dataclass
class KernelTime:
    work: str
    milliseconds: float
    peak_flops: float
    # Of the time that the nearer limit allows.
    share: float
    limit: str
    times_reference: float | None = None


def time_of(run: Run, peak: Run, bandwidth: float) -> KernelTime:
    flops = rate(peak, "flop")
    shares = (rate(run, "flop") / flops, "FMA"), (rate(run, "bytes") / bandwidth, "memory")
    return KernelTime(run["label"], run["cpu_time"], flops, *max(shares))


def time_gram(scale: int, simd: str, bandwidth: float) -> KernelTime:
    runs = runs_of(start(f"peak/{simd}/|gram/x{scale}/{simd}/", CORES[-1:], 20))
    return time_of(quickest(runs, "gram"), quickest(runs, "peak"), bandwidth)


def time_kernel(kernel: str, scale: int, bandwidth: float) -> KernelTime:
    name = f"{kernel}/x{scale}"
    pattern = f"peak/{instruction_sets()[0]}/|{name}/(reference|cpu/threads:1)"
    runs = runs_of(start(pattern, CORES[-1:], 7))
    time = time_of(quickest(runs, "/cpu/"), quickest(runs, "peak"), bandwidth)
    reference = quickest(runs, "/reference/")
    time.times_reference = reference["cpu_time"] * reference["items"] / time.milliseconds
    return time

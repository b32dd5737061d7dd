"""The targets for threads. Each function prints a table, and says whether all its rows are met."""

import subprocess

from kernel_times import kernel_names, threads_over_processes
from product import CORES, PROGRAM

MOST_SERIAL_PERCENT = 3
LEAST_SHARE_OF_PROCESSES = 0.9
# Each step of the filter waits for the last, and the curve's points come from one merge.
SERIAL_KERNELS = {"adaptive_filter", "roc"}
# These begin with that filter.
SERIAL_OPERATORS = {"`learning_entropy`", "`extreme_seeking_entropy`"}


def serial_shares() -> bool:
    table = subprocess.check_output([PROGRAM.with_name("scaling-benchmark")], text=True)
    header, rule, *rows = table.splitlines()
    print(header, rule, sep="\n")
    missed = 0
    for row in rows:
        operator, _, _, serial, _ = row.strip("| ").split(" | ")
        is_met = operator in SERIAL_OPERATORS or float(serial) < MOST_SERIAL_PERCENT
        missed += not is_met
        print(row if is_met else f"{row} MISSED")
    return missed == 0


def two_threads() -> bool:
    """At ten times the usual size. It needs two idle cores."""
    if len(CORES) < 2:
        print("two_threads needs two cores")
        return False
    print("| kernel | two threads, % of two processes |", "| --- | --- |", sep="\n")
    missed = 0
    for kernel in kernel_names():
        share = threads_over_processes(f"{kernel}/x10")
        is_met = kernel in SERIAL_KERNELS or share >= LEAST_SHARE_OF_PROCESSES
        missed += not is_met
        print(f"| `{kernel}` | {100 * share:.0f}{'' if is_met else ', MISSED'} |", flush=True)
    return missed == 0

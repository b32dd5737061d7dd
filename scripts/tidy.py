"""Runs clang-tidy on every C++ and CUDA source of a test build.

Most of clang-tidy's time goes into library headers, so the files of a target are checked as one
unit wherever they can be. The .cu files are reached through the emulator's build.
"""

import json
import os
import shlex
import subprocess
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

Unit = tuple[Path, tuple[str, ...]]
# Their files cannot share a unit: each includes itself once a SIMD target, or has private names
# that its neighbours use too.
APART = ("kernels/cpu/", "kernels/cuda/")


def flags_of(command: str) -> tuple[str, ...]:
    words = shlex.split(command)
    # One SIMD target shows every line; the others repeat it.
    return (
        *words[1 : words.index("-o")],
        "-DHWY_COMPILE_ONLY_STATIC",
        "-march=haswell",
        "-maes",
        "-w",
        "-xc++",
    )


def units_of(build: Path) -> list[Unit]:
    groups: dict[tuple[str, ...], list[Path]] = defaultdict(list)
    units: list[Unit] = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        path, command = Path(entry["file"]), entry["command"]
        if "shiftbench-cuda.dir" in command or path.name == "build_info.cpp":
            continue
        if any(part in str(path) for part in APART):
            units.append((path, flags_of(command)))
        else:
            groups[flags_of(command)].append(path)
    for number, (flags, paths) in enumerate(groups.items()):
        joined = build / f"tidy-{number}-{paths[0].stem}.cpp"
        joined.write_text("".join(f'#include "{path}"\n' for path in paths))
        units.insert(0, (paths[0] if len(paths) == 1 else joined, flags))
    return units


def passes(unit: Unit) -> bool:
    path, flags = unit
    start = time.monotonic()
    command = ["clang-tidy-19", "--quiet", "--config-file=.clang-tidy", str(path), "--", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    outcome = "ok" if done.returncode == 0 else f"FAILED\n{done.stdout}{done.stderr}"
    print(
        f"clang-tidy {os.path.relpath(path)} ({time.monotonic() - start:.0f} s): {outcome}",
        flush=True,
    )
    return done.returncode == 0


def main(build: str, only: str = "") -> int:
    units = [unit for unit in units_of(Path(build).resolve()) if only in str(unit[0])]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(passes, units))
    return 0 if outcomes and all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

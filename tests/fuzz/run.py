"""Builds the fuzzers with clang, and runs them one after another from the tests' own files.

Usage: python3 tests/fuzz/run.py [SECONDS [TARGET]...]

It needs clang-19 and libclang-rt-19-dev. Corpora, logs and findings go to build/fuzz.
"""

import json
import os
import re
import struct
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build/fuzz"
sys.path.append(str(ROOT / "tests/cli/data"))

import samples  # noqa: E402

DIVIDER = "\n=next=\n"
FORMATS = [8, 16, 24, 32, 61, 80, 160, 212, 310, 311]
SIGNALS = "r 2 250 8\nr.dat {0}x2:1+2 200(3)/mV 12 0 5 0 0 I\nr.dat {0} 0 12 0 0 0 0 II\n"
SEGMENTS = "r/3 2 250 20\ns 0\n~ 12\ns 8\n"
NOTE = b"## time resolution: 360\0"
# A comment with its note, a beat, a skip, another beat, and the end mark.
ANNOTATIONS = struct.pack("<2H24s6H", 22 << 10, 63 << 10 | 23, NOTE, 1030, 59 << 10, 0, 9, 1100, 0)
TEXTS = [*samples.TEXTS.values(), *samples.UNORDERED.values(), *samples.LONG.values()]
TEXTS.append(samples.JSONS["lines"])
LONGEST_TEXT = 1000


def several_files(*files):
    return DIVIDER.encode().join(f if isinstance(f, bytes) else f.encode() for f in files)


def text_seed(text):
    """The start of a table is a table, and a short one is read far more often in the same time."""
    lines = text.splitlines(keepends=True)
    return "".join(lines[:24]).encode()


def short_json(document):
    if isinstance(document, dict):
        return {key: short_json(value) for key, value in list(document.items())[:6]}
    return [short_json(item) for item in document[:6]] if isinstance(document, list) else document


def json_seed(text):
    is_lines = "\n" in text
    return text_seed(text) if is_lines else json.dumps(short_json(json.loads(text))).encode()


SEEDS = {
    "text": [several_files(text_seed(text), flags) for text in TEXTS for flags in ("", "w")],
    "json": [json_seed(text) for text in samples.JSONS.values()],
    "workbook": [several_files(*samples.workbook_parts(rows=6).values())],
    "numpy": [*samples.ARRAYS.values(), *samples.ARCHIVES.values()],
    "edf": [*samples.EDFS.values()],
    "wfdb": [
        several_files(header, "0123456789" * 10, SIGNALS.format(16))
        for header in [SEGMENTS, *map(SIGNALS.format, FORMATS)]
    ],
    "annotations": [ANNOTATIONS],
}


def build():
    """Only the layers that the parsers need, as one unit."""
    layers = BUILD / "include/shiftbench"
    layers.mkdir(parents=True, exist_ok=True)
    for folder in "host/core", "host/data", "kernels/api", "kernels/engine":
        link = layers / Path(folder).name
        if not link.is_symlink():
            link.symlink_to(ROOT / folder)
    sources = [
        path for path in (ROOT / "host/data").rglob("*.cpp") if "generators" not in path.parts
    ]
    core = "error", "files", "json", "memory", "statistics", "text"
    sources += [ROOT / f"host/core/{name}.cpp" for name in core]
    sources += [ROOT / f"kernels/engine/{name}.cpp" for name in ("installation", "plugin")]
    unit = BUILD / "unit.cpp"
    unit.write_text(
        "".join(
            f'#include "{path}"\n' for path in [*sorted(sources), ROOT / "tests/fuzz/targets.cpp"]
        )
    )
    flags = "-std=c++20 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -I/usr/include/minizip"
    flags += " -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all"
    flags += " -DFUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION -lfmt -lexpat -lminizip -lz"
    includes = [f"-I{layers.parent}", f"-I{ROOT / 'tests'}"]
    subprocess.run(
        ["clang++-19", unit, *includes, *flags.split(), "-o", BUILD / "fuzz"], check=True
    )


def passes(target, seconds):
    corpus = BUILD / target
    corpus.mkdir(exist_ok=True)
    for number, seed in enumerate(SEEDS[target]):
        (corpus / f"seed-{number}").write_bytes(seed)
    program = BUILD / f"fuzz-{target}"
    if not program.is_symlink():
        program.symlink_to("fuzz")
    options = [f"-max_total_time={seconds}", "-print_final_stats=1", "-timeout=60"]
    options += [f"-max_len={LONGEST_TEXT}"] if target == "text" else []
    log = BUILD / f"{target}.log"
    with log.open("w") as stream:
        command = [program, corpus, *options, f"-artifact_prefix={corpus}-"]
        _, status, usage = os.wait4(subprocess.Popen(command, stderr=stream).pid, 0)
    runs = re.findall(r"number_of_executed_units: (\d+)", log.read_text(errors="replace"))
    outcome = "nothing found" if status == 0 else f"FAILED, see {log}"
    cpu_seconds = usage.ru_utime + usage.ru_stime
    print(f"{target}: {''.join(runs)} runs in {cpu_seconds:.0f} CPU s, {outcome}", flush=True)
    return status == 0


def main(seconds="600", *targets):
    build()
    outcomes = [passes(target, seconds) for target in targets or SEEDS]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

import json
import re
import shlex
import subprocess
from pathlib import Path

import pytest
from support import ENVIRONMENT, PROGRAM, ROOT, call, call_json, needs_toolkit

pytestmark = needs_toolkit
BUILD = PROGRAM.parent
USAGE = re.compile(
    r"entry function '(\w+)'.*?(\d+) bytes spill stores, (\d+) bytes spill loads.*?Used (\d+) registers",
    re.DOTALL,
)


def test_emulated_kernels_agree_with_the_reference():
    report = call_json("verify", "--backend", "cuda-emulated")
    assert report["passed"]
    assert sum("cuda-emulated" in " ".join(kernel["ran_on"]) for kernel in report["kernels"]) >= 8


def short_name(symbol):
    name = subprocess.check_output(["c++filt", symbol], text=True)
    name = re.sub(r"^void |\(anonymous namespace\)::|shiftbench::(cuda::)?", "", name)
    return name.split("(")[0]


def compile_for_usage(entry, scratch, *flags):
    """Kernel name to registers and spilled bytes, by ptxas -v."""
    words = shlex.split(entry["command"])
    skipped = {words.index("-o"), words.index("-o") + 1, words.index("-c")}
    words = [
        word for i, word in enumerate(words) if i not in skipped and "generate-code" not in word
    ]
    command = [
        *words,
        "-cubin",
        "-arch=sm_75",
        "-Xptxas=-v",
        *flags,
        "-o",
        scratch / "kernel.cubin",
    ]
    log = subprocess.run(command, cwd=BUILD, capture_output=True, text=True, check=True).stderr
    return {
        short_name(symbol): (int(registers), int(stores) + int(loads))
        for symbol, stores, loads, registers in USAGE.findall(log)
    }


def cuda_sources():
    entries = json.loads((BUILD / "compile_commands.json").read_text())
    # roc.cu holds only Thrust's kernels.
    return [e for e in entries if "nvcc" in e["command"] and Path(e["file"]).name != "roc.cu"]


@pytest.fixture(scope="module")
def usage(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("cubins")
    return {k: v for entry in cuda_sources() for k, v in compile_for_usage(entry, scratch).items()}


def test_no_kernel_spills(usage):
    assert len(usage) > 20
    assert {name: spilled for name, (_, spilled) in usage.items() if spilled} == {}


def test_a_spill_would_be_seen(tmp_path):
    entry = next(entry for entry in cuda_sources() if entry["file"].endswith("trials.cu"))
    starved = compile_for_usage(entry, tmp_path, "-maxrregcount=24")
    assert any(spilled for _, spilled in starved.values())


def launches(scratch):
    """Kernel name to its threads and shared memory in the baseline's cases."""
    log = scratch / "launches"
    arguments = ["--backend", "cuda-emulated", "--out", scratch / "out", "--set", "verify=false"]
    environment = ENVIRONMENT | {"SHIFTBENCH_LAUNCH_LOG": str(log)}
    call("run", ROOT / "configs/baseline.json", *arguments, env=environment)
    listing = subprocess.check_output(["nm", BUILD / "libshiftbench-cuda-emulated.so"], text=True)
    symbols = {int(line[:16], 16): line[19:] for line in listing.splitlines() if line[0] != " "}
    shapes = sorted({tuple(map(int, line.split())) for line in log.read_text().splitlines()})
    return {short_name(symbols[offset]): shape for offset, *shape in shapes}


def test_the_docs_list_every_launched_kernel(usage, tmp_path):
    rows = [(name, usage[name][0], *shape) for name, shape in sorted(launches(tmp_path).items())]
    shapes = "".join(" ".join(map(str, row[1:])) + "\n" for row in rows)
    shares = subprocess.check_output(BUILD / "occupancy", input=shapes, text=True).split()
    table = "".join(
        "| `{}` | {} | {} | {} | {}% |\n".format(*row, share)
        for row, share in zip(rows, shares, strict=True)
    )
    (BUILD / "kernel-resources.md").write_text(table)
    assert "0" not in shares
    # Registers differ between compilers, so only the names are compared.
    page = (ROOT / "docs/cuda.md").read_text()
    assert [name for name, *_ in rows if f"| `{name}` |" not in page] == []
    metrics_match = call(
        "compare", ROOT / "results/baseline", tmp_path / "out", "--backends", "cpu,cuda-emulated"
    )
    assert "No regression" in metrics_match.stdout

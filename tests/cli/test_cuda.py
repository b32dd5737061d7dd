import re
import subprocess

import pytest

from support import ENVIRONMENT, PROGRAM, ROOT, call, call_json, needs_toolkit

pytestmark = needs_toolkit
BUILD = PROGRAM.parent
USAGE = re.compile(
    r"entry function '(\w+)'.*?(\d+) bytes spill stores, (\d+) bytes spill loads"
    r".*?Used (\d+) registers",
    re.DOTALL,
)
GREEDY_KERNEL = """__global__ void greedy(volatile double* x) {
  double kept[32];
  for (int i = 0; i < 32; ++i) kept[i] = x[i];
  for (int i = 0; i < 32; ++i) x[i] = kept[31 - i];
}"""


def test_emulated_kernels_agree_with_the_reference():
    report = call_json("verify", "--backend", "cuda-emulated")
    assert report["passed"]
    assert sum("cuda-emulated" in " ".join(kernel["ran_on"]) for kernel in report["kernels"]) >= 8


def short_name(symbol):
    name = subprocess.check_output(["c++filt", symbol], text=True)
    name = re.sub(r"^void |\(anonymous namespace\)::|shiftbench::(cuda::)?", "", name)
    return name.split("(")[0]


def usage_in(log):
    """Kernel name to registers and spilled bytes."""
    return {
        short_name(symbol): (int(registers), int(stores) + int(loads))
        for symbol, stores, loads, registers in USAGE.findall(log)
    }


@pytest.fixture(scope="module")
def usage():
    return usage_in("".join(path.read_text() for path in BUILD.glob("kernels/cuda/**/*.ptxas")))


def test_no_kernel_spills(usage):
    assert len(usage) > 20
    assert {name: spilled for name, (_, spilled) in usage.items() if spilled} == {}


def test_a_spill_would_be_seen(tmp_path):
    source = tmp_path / "greedy.cu"
    source.write_text(GREEDY_KERNEL)
    compiler = re.search(r"CMAKE_CUDA_COMPILER:\w+=(.*)", (BUILD / "CMakeCache.txt").read_text())[1]
    command = [compiler, "-cubin", "-Xptxas=-v", "-maxrregcount=24", source]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    assert usage_in(log)["greedy"][1] > 0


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

#!/usr/bin/env bash
# Prints the table of docs/performance.md. Arguments pick rows by name.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

{
  install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" python3-venv
  cmake --preset release -DSHIFTBENCH_TESTS=ON
  cmake --build --preset release --parallel "$(nproc)" \
    --target shiftbench kernel-benchmarks reading-benchmark
  python_environment build/peers -r benchmarks/peers/requirements.txt
} >&2
exec build/peers/bin/python benchmarks/peers/table.py "$@"

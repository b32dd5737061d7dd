#!/usr/bin/env bash
# Holds shiftbench to its targets of speed beside other libraries. Arguments pick contests by name.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/packages.sh

install_packages "${BUILD_PACKAGES[@]}" "${TEST_PACKAGES[@]}" python3-venv
cmake --preset release -DSHIFTBENCH_TESTS=ON
cmake --build --preset release --parallel "$(nproc)" \
  --target shiftbench kernel-benchmarks reading-benchmark scaling-benchmark
python_environment build/peers -r benchmarks/peers/requirements.txt
# Some contests call the Python module.
python_environment build/peers --config-settings=cmake.define.SHIFTBENCH_CUDA=OFF .
exec build/peers/bin/python benchmarks/peers/targets.py "$@"

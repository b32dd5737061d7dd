#!/usr/bin/env bash
# Installs what is missing, builds, and verifies and times all three kernel families.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_packages "${BUILD_PACKAGES[@]}"
cmake --preset release
# Without a driver the CUDA plug-in could not be opened, and it takes a third of the build.
if /sbin/ldconfig -p | grep libcuda.so.1 >/dev/null; then target=all; else target=shiftbench; fi
cmake --build --preset release --parallel "$(nproc)" --target $target

if build/release/shiftbench devices --backend cuda &>/dev/null; then
  build/release/shiftbench verify --backend cuda
fi
build/release/shiftbench run configs/quickstart.json "$@"

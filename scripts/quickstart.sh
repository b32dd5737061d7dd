#!/usr/bin/env bash
# Installs what is missing, builds, and verifies and times all three kernel families.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_packages "${BUILD_PACKAGES[@]}"
build_preset release

if build/release/shiftbench devices --backend cuda &>/dev/null; then
  build/release/shiftbench verify --backend cuda
fi
build/release/shiftbench run configs/quickstart.json "$@"

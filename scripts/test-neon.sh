#!/usr/bin/env bash
# Cross-compiles the kernels for 64-bit Arm, and checks them against the reference under QEMU.
# It needs Debian, takes some minutes, and is no part of CI.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

readonly BUILD=$PWD/build/neon
readonly ROOT=$BUILD/root

# Unpacks Arm's packages into ROOT, with apt's state kept apart from the system's.
unpack_arm_packages() {
  local -r state=$BUILD/apt
  mkdir -p "$state"/{lists,archives}/partial
  touch "$state/status"
  local -r apt_get=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures::=arm64
    -o Dir::State="$state" -o Dir::State::status="$state/status" -o Dir::Cache="$state")
  "${apt_get[@]}" update
  "${apt_get[@]}" install --yes --download-only --no-install-recommends "$@"
  for package in "$state"/archives/*.deb; do dpkg-deb --extract "$package" "$ROOT.part"; done
  mv "$ROOT.part" "$ROOT"
}

install_packages cmake ninja-build g++-aarch64-linux-gnu qemu-user
[[ -d $ROOT ]] || unpack_arm_packages libeigen3-dev libfmt-dev libhwy-dev librandom123-dev libtbb-dev

cmake -S tests/neon -B "$BUILD/kernels" -G Ninja -DCMAKE_SYSTEM_NAME=Linux \
  -DCMAKE_SYSTEM_PROCESSOR=aarch64 -DCMAKE_CXX_COMPILER=aarch64-linux-gnu-g++ \
  -DCMAKE_FIND_ROOT_PATH="$ROOT" -DCMAKE_FIND_ROOT_PATH_MODE_PACKAGE=ONLY \
  -DCMAKE_COMPILE_WARNING_AS_ERROR=ON
cmake --build "$BUILD/kernels" --parallel "${JOBS:-$(nproc)}"
qemu-aarch64 -cpu cortex-a72 -L "$ROOT" "$BUILD/kernels/verify"

#!/usr/bin/env bash
# Times shiftbench beside other libraries on the same work. Arguments pick contests by name.
set -euo pipefail
cd "$(dirname "$0")/../.."
source scripts/packages.sh

install_packages "${BUILD_PACKAGES[@]}" python3-venv
build_preset release
python_environment build/peers -r benchmarks/peers/requirements.txt
exec build/peers/bin/python benchmarks/peers/main.py "$@"

#!/usr/bin/env bash
# Formatters and linters, on all code. Needs the build that scripts/test.sh leaves.
set -euo pipefail
cd "$(dirname "$0")/.."
source scripts/packages.sh

install_packages clang-format-19 clang-tidy-19 python3-dev python3-venv
python_environment build/lint ruff==0.17.8 mypy==2.5.0 nanobind numpy

git ls-files '*.cpp' '*.hpp' '*.h' '*.cu' '*.cuh' | xargs clang-format-19 --dry-run --Werror
build/lint/bin/ruff check
build/lint/bin/ruff format --check
build/lint/bin/mypy
build/lint/bin/python scripts/tidy.py build/release

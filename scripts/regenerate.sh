#!/usr/bin/env bash
# Rewrites the files that the program generates. With "baseline" or "papers", also that folder of
# results/: do that only for new cases, or once `compare` has shown a change that you meant.
set -euo pipefail
cd "$(dirname "$0")/.."
program=build/release/shiftbench

$program schema >configs/schema.json
$program list --markdown >docs/reference.md
$program list --json | python3 scripts/python_stubs.py >python/shiftbench/operators.pyi
for name in "$@"; do
  run=$(mktemp -d)
  $program run "configs/$name.json" --out "$run"
  python3 scripts/keep_baseline.py "$run" "results/$name"
  rm -r "$run"
done

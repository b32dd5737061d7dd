#!/usr/bin/env bash
# Rewrites the files that the program generates. With "baseline", also results/baseline: do that
# only for new cases, or once `compare` has shown a change that you meant.
set -euo pipefail
cd "$(dirname "$0")/.."
program=build/release/shiftbench

$program schema >configs/schema.json
$program list --markdown >docs/reference.md
$program list --json | python3 scripts/python_stubs.py >python/shiftbench/operators.pyi
if [[ ${1:-} == baseline ]]; then
  rm -rf results/baseline
  $program run configs/baseline.json --out results/baseline
  # A baseline is for every machine, so its times must not pass for this one's.
  sed -i -E 's/"(machine|host)": ?"[^"]*"/"\1":"baseline"/' results/baseline/{manifest.json,records.jsonl}
fi

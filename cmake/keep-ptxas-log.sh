#!/usr/bin/env bash
# Runs a CUDA compile command, and keeps what `ptxas -v` says beside the object file, for the tests.
previous=
for word in "$@"; do
  [[ $previous == -o ]] && log=$word.ptxas
  previous=$word
done
"$@" 2>"$log"
status=$?
grep -Ev '^ptxas info|bytes stack frame' "$log" >&2
exit $status

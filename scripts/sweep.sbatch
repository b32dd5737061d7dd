#!/usr/bin/env bash
#SBATCH --job-name=shiftbench
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#
# One sweep on a cluster. Submit it again after a time limit or a failure, and it resumes.
#   sbatch --gpus-per-task=1 scripts/sweep.sbatch CONFIG DIR      MPI ranks write one folder
#   sbatch --array=0-15 --ntasks=1 scripts/sweep.sbatch CONFIG DIR
#                                  shards; afterwards: shiftbench merge DIR/shard-* --out DIR/all
# Further arguments go to `shiftbench run`. To rerun only part of an array, set SHARDS to its size.
set -euo pipefail
config=${1:?name a config}
out=${2:?name a result folder}
program=${SHIFTBENCH:-build/release/shiftbench}

if [[ -v SLURM_ARRAY_TASK_ID ]]; then
  exec "$program" run "$config" --out "$out/shard-$SLURM_ARRAY_TASK_ID" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" "${@:3}"
fi
exec srun --mpi=pmix --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
  "$program" run "$config" --out "$out" "${@:3}"

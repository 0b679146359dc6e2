#!/usr/bin/env bash
# Submits a proof as a Slurm job array, and its verification after it. Submit it again to carry on after any failure.
#   experiments/cluster/slurm.sh proof30 8 -n 30
# The folder must be shared by the nodes. Slurm's own variables, such as SBATCH_TIMELIMIT, set the jobs' options.
set -euo pipefail
[ $# -ge 3 ] || { echo "usage: $0 FOLDER SHARDS SOLVE_OPTIONS..." >&2; exit 2; }
folder=$1 shards=$2 stardisc=${STARDISC:-stardisc}
shift 2
source "$(dirname "$0")/limit.sh"

array=$(sbatch --parsable --array "1-$shards" --cpus-per-task 1 --job-name stardisc --output 'stardisc-%A-%a.log' \
  /dev/stdin "$shards" "$stardisc" solve "$@" --certificate "$folder" --threads 1 --time "$limit" <<'JOB'
#!/bin/sh
# The size of the array changes when only some tasks are submitted again, so it cannot give the number of shards.
shards=$1
shift
exec "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" >/dev/null
JOB
)
array=${array%%;*}
sbatch --dependency "afterany:$array" --job-name stardisc-verify --output "stardisc-$array-verify.log" \
  /dev/stdin "$stardisc" verify "$folder" <<'JOB'
#!/bin/sh
exec "$@"
JOB

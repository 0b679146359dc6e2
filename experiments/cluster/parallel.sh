#!/usr/bin/env bash
# Proves an optimum in shards with GNU parallel, then verifies it. Run it again to carry on after any failure.
#   experiments/cluster/parallel.sh proof30 8 -n 30
# PARALLEL passes options on, such as --sshlogin for machines that share this folder.
set -euo pipefail
[ $# -ge 3 ] || { echo "usage: $0 FOLDER SHARDS SOLVE_OPTIONS..." >&2; exit 2; }
folder=$1 shards=$2 stardisc=${STARDISC:-stardisc}
shift 2
source "$(dirname "$0")/limit.sh"

seq "$shards" | parallel --quote --retries 3 --workdir . \
  "$stardisc" solve "$@" --certificate "$folder" --shard "{}/$shards" --threads 1 --time "$limit" >/dev/null ||
  echo "some shards failed" >&2
"$stardisc" verify "$folder"

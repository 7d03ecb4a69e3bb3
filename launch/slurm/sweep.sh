#!/bin/bash
# Submits an array over seeds and settings, and a job that reports on it. Prints the two job numbers.
#   SEEDS=5 SETTINGS="1 2 3 1c" sweep.sh runs/sweep --steps 20M
# A setting that ends in c is the continuous one. sbatch also reads such as SBATCH_PARTITION and SBATCH_TIMELIMIT.
set -eu

if (($# < 1)) || [[ $1 == -* ]]; then
    echo "usage: sweep.sh FOLDER [flags of pct train]" >&2
    exit 2
fi
scripts=$(cd "$(dirname "$0")" && pwd)
out=$1
shift
read -ra settings <<<"${SETTINGS:-1 2 3}"
mkdir -p "$out/logs"

array=$(sbatch --parsable --array="0-$((${SEEDS:-5} * ${#settings[@]} - 1))" --output="$out/logs/%a.log" \
    "$scripts/array.sbatch" "$scripts" "$out" "${settings[*]}" "$@")
# afterany, because one failed task would hold back an afterok job for ever.
report=$(sbatch --parsable --dependency="afterany:${array%%;*}" --output="$out/logs/report.log" \
    "$scripts/report.sbatch" "$out")
echo "${array%%;*} ${report%%;*}"

#!/bin/bash
# One task of a sweep: it trains one setting with one seed, and evaluates the model. sweep.sh submits it.
# Arguments: the folder of these scripts, the output folder, the settings, and then flags for `pct train`.
#SBATCH --job-name=pct-sweep
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=2
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

scripts=$1 out=$2
read -ra settings <<<"$3"
shift 3
setting=${settings[SLURM_ARRAY_TASK_ID % ${#settings[@]}]}
seed=$((SLURM_ARRAY_TASK_ID / ${#settings[@]}))
problem=(--setting "${setting%c}")
[[ $setting == *c ]] && problem+=(--continuous)

PCT_COMMAND=sweep exec bash "$scripts/train.sbatch" "${problem[@]}" --seed "$seed" --episodes "${EPISODES:-2000}" \
    --out "$out/setting-$setting" "$@"

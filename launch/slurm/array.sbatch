#!/bin/bash
# One task of a sweep: it trains one setting with one seed, and evaluates the model. sweep.sh submits it.
# Arguments: the folder of these scripts, the output folder, the settings, and then flags for `pct train`.
#SBATCH --job-name=pct-sweep
#SBATCH --ntasks=2
#SBATCH --cpus-per-task=1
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
folder=$out/setting-$setting/seed-$seed

bash "$scripts/train.sbatch" "${problem[@]}" --seed "$seed" --out "$folder" "$@" &
training=$!
trap 'kill -USR1 "$training" 2>/dev/null' USR1
trap 'kill -TERM "$training" 2>/dev/null' TERM
while kill -0 "$training" 2>/dev/null; do
    wait "$training"
done
wait "$training" || exit

# Not as a rank: a batch script's own environment has no MPI in it.
"${PCT:-pct}" eval "${problem[@]}" --model "$folder/model.h5" --episodes "${EPISODES:-2000}" --out "$folder/evaluation.h5"

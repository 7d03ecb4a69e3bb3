#!/bin/bash
# One node: rank 0 learns on its GPU, and the others act.
# It takes the flags of `pct train`, and requeues like train.sbatch:
#   sbatch gpu.sbatch --setting 1 --envs 2048 --steps 1G --out runs/gpu
#SBATCH --job-name=pct-gpu
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --nodes=1 --ntasks=3 --cpus-per-task=4 --gres=gpu:1
set -eu

# Slurm runs a copy of this file, but remembers where the original is.
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*gpu\.sbatch\).*/\1/p' | head -n 1)
exec bash "$(dirname "$original")/train.sbatch" --device cuda "$@"

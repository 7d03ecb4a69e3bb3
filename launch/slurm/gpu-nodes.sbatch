#!/bin/bash
# A learner on a GPU node, with actors on CPU nodes. It takes the flags of `pct train`, and requeues like train.sbatch:
#   sbatch gpu-nodes.sbatch --setting 1 --envs 2048 --steps 1G --out runs/gpu
# Add your partitions to each of the two parts below. Slurm wants a node for each part; on one node, use gpu.sbatch.
#SBATCH --job-name=pct-gpu
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --ntasks=1 --cpus-per-task=2 --gres=gpu:1
#SBATCH hetjob
#SBATCH --time=04:00:00
#SBATCH --ntasks=2 --cpus-per-task=8
set -eu

# Slurm runs a copy of this file, but remembers where the original is.
original=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*gpu-nodes\.sbatch\).*/\1/p' | head -n 1)
exec bash "$(dirname "$original")/train.sbatch" --device cuda "$@"

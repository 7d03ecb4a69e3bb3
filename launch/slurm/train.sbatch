#!/bin/bash
# One run over several nodes. It takes the flags of `pct train`:
#   sbatch --nodes=4 train.sbatch --setting 1 --envs 1024 --steps 500M --out runs/long
# Two minutes before its time limit, or when it is pre-empted, it checkpoints; then it goes on in a requeued job.
# Set PCT if the program is not on the PATH. With PCT_COMMAND=sweep it takes the flags of `pct sweep`.
#SBATCH --job-name=pct
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

run=("${PCT:-pct}" "${PCT_COMMAND:-train}" --json "$@")
if ((${SLURM_HET_SIZE:-1} > 1)); then # From gpu-nodes.sbatch: the learner, and then the actors.
    tasks=(--het-group=0 --cpus-per-task="${SLURM_CPUS_PER_TASK_HET_GROUP_0:-1}" "${run[@]}"
        : --het-group=1 --cpus-per-task="${SLURM_CPUS_PER_TASK_HET_GROUP_1:-1}" "${run[@]}")
else
    tasks=(--cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" "${run[@]}")
fi

# The user's choice, then the site's, then PMIx. Without any of them, srun cannot start MPI ranks.
mpi=${SLURM_MPI_TYPE:-$(scontrol show config 2>/dev/null | sed -n 's/^MpiDefault *= *//p')}
if [[ -z $mpi || $mpi == none || $mpi == "(null)" ]]; then
    offered=$(srun --mpi=list 2>&1)
    mpi=$(grep -o -m 1 pmix <<<"$offered" | head -n 1)
    # MPICH speaks PMI-2, and Open MPI does not.
    if mpirun --version 2>&1 | grep -q HYDRA && grep -q pmi2 <<<"$offered"; then
        mpi=pmi2
    fi
fi
if [[ -n $mpi ]]; then
    launch=(srun --mpi="$mpi" --kill-on-bad-exit=1 "${tasks[@]}")
else # Open MPI would bind each rank to one core, whatever its threads.
    launch=(env OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none mpirun "${run[@]}")
fi

result=$(mktemp)
# In the background, because bash runs a trap only between commands.
"${launch[@]}" >"$result" &
step=$!
# Now and then, Slurm 22.05's srun hangs after every task of a heterogeneous step has ended. The result is printed only
# once the run is saved, so from then on srun can be killed.
{
    until [[ -s $result ]]; do sleep 1; done
    sleep 10
    kill -KILL "$step"
} &
watchdog=$!
trap 'kill "$watchdog" 2>/dev/null; rm -f "$result"' EXIT
out_of_time=false
trap 'out_of_time=true; kill -USR1 "$step"' USR1
trap 'kill -USR1 "$step"' TERM # Slurm itself requeues a pre-empted job, and a cancelled one should stay so.

wait "$step"
status=$?
while kill -0 "$step" 2>/dev/null; do # A signal cuts the wait short.
    wait "$step"
    status=$?
done
cat "$result"

if grep -q '"finished":true' "$result"; then
    exit 0
elif $out_of_time; then
    echo "Requeueing job $SLURM_JOB_ID." >&2
    scontrol requeue "${SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}${SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}"
fi
exit $((status ? status : 1))

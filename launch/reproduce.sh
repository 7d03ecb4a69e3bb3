#!/bin/bash
# Trains and evaluates every cell of the paper's tables, and prints them. What is done already is skipped.
set -euo pipefail

usage="usage: reproduce.sh FOLDER [--budget SHARE] [--sequences FOLDER] [--only PATTERN] [--jobs N | --slurm] [--list]
  --budget SHARE      of the usual steps and episodes, such as 0.1; a larger one later extends the runs
  --sequences FOLDER  test on its discrete.csv, continuous.csv and continuous-layered.csv, not on drawn episodes
  --only PATTERN      only the tasks whose names match this regular expression
  --jobs N            tasks at once, on one core each (default: all cores)
  --slurm             submit the tasks as an array, and a job that makes the tables
  --list              name the tasks, and do nothing"

# A task is one policy in one setting. `task NAME SETTINGS STEPS FLAGS...` declares it, with flags for `pct train`;
# each `cell LABEL FLAGS...` after it is an evaluation. A task of no steps trains nothing.
declare_tasks() {
    local name ev=(--scheme ev --set aligned=0) # The aligned positions extend `ems`, and would blur the other schemes.
    task heuristics "1 2 3" 0
    for name in random random-ev br first-fit lsah heightmap macs dbl; do
        cell "Heuristics/$name" --policy $name
    done
    for name in br first-fit lsah; do
        cell "Continuous/$name" --policy $name --continuous
    done
    for name in 0.3 0.1 0.5; do
        cell "Normal sides/mean $name, lsah" --policy lsah --boxes normal-$name
    done
    task small 2 0
    for name in random br first-fit lsah heightmap macs dbl; do
        cell "Small boxes/discrete, $name" --policy $name --boxes small
    done
    for name in br first-fit lsah; do
        cell "Small boxes/continuous, $name" --policy $name --boxes small-continuous
    done

    task ems "1 2 3" 2000000
    cell Schemes/ems --leaves best
    cell "Isle friendliness/trained without" --objective isle --objective-weight 0
    cell_in "1 3" "Load balance/trained without" --objective balance --objective-weight 0
    cell_in 2 "Small boxes/discrete" --boxes small
    task ev "1 2 3" 2000000 "${ev[@]}"
    cell Schemes/ev --leaves best
    cell "Schemes/ev, no search for the leaf count"
    for name in 20 40 60 80 100; do
        cell "Disturbed probabilities/by up to $name%" --boxes disturbed-$name
    done
    for name in cp ep fc; do
        task $name "1 2 3" 2000000 --scheme $name --set aligned=0
        cell Schemes/$name --leaves best
    done
    task evf "1 2 3" 2000000 "${ev[@]}" --leaves all
    cell "Schemes/ev, leaves not cut"

    task continuous-ems "1 2 3" 2000000 --continuous
    cell Continuous/ems --continuous
    for name in 0.3 0.1 0.5; do
        cell "Normal sides/mean $name, ems" --boxes normal-$name
    done
    cell_in 2 "Small boxes/continuous" --boxes small-continuous
    task continuous-ev "1 2 3" 2000000 --continuous "${ev[@]}"
    cell Continuous/ev --continuous
    for name in 0.3 0.1 0.5; do
        cell "Normal sides/mean $name, ev" --boxes normal-$name
    done

    task isle "1 2 3" 2000000 --objective isle
    cell "Isle friendliness/trained with" --objective isle
    task cnn-isle "1 2 3" 3000000 --recipe cnn --objective isle
    cell "Isle friendliness/baseline" --objective isle
    for name in 1:0.9 3:0.5; do # Random densities double the variance, so setting 3 needs less weight.
        task balance "${name%:*}" 2000000 --objective balance --objective-weight "${name#*:}"
        cell "Load balance/trained with" --objective balance --objective-weight "${name#*:}"
        task cnn-balance "${name%:*}" 3000000 --recipe cnn --objective balance --objective-weight "${name#*:}"
        cell "Load balance/baseline" --objective balance --objective-weight "${name#*:}"
    done
    task seen "1 2 3" 2000000 "${ev[@]}" --boxes seen
    cell "Trained on 100 types/tested on all 125"
    cell "Trained on 100 types/tested on the other 25" --boxes unseen
    task rs "1 2" 2000000 --boxes rs
    cell "Trained on 64 types/sides of 2 to 5" --boxes rs
    task trolley 1 2000000 "${ev[@]}" --boxes trolley --objective balance
    cell "Robot cell/trolley" --boxes trolley --objective balance

    for name in pointnet ptr-net no-internal paper; do
        task $name "1 2 3" 3000000 --recipe $name --scheme ev
        cell "Networks/${name/paper/attention}"
    done
    task cnn "1 2 3" 3000000 --recipe cnn
    cell Networks/cnn
    task gaussian "1 2 3" 3000000 --recipe gaussian --continuous
    cell "Networks/gaussian, continuous" --continuous

    for name in 1:150000000 2:80000000 3:10000000; do
        task long "${name%:*}" "${name#*:}" --recipe paper
        cell "The paper's recipe/ems" --leaves best
    done
    task continuous-long "1 2 3" 10000000 --recipe paper --continuous
    cell "The paper's recipe/ems, continuous" --continuous --leaves best
}

fail() {
    echo "reproduce.sh: $1" >&2
    exit 2
}

scaled() {
    awk -v count="$1" -v share="$budget" 'BEGIN { printf "%d", count * share < 1 ? 1 : count * share }'
}

list_tasks() {
    task() { for setting in $2; do echo "$1-$setting"; done; }
    cell() { :; }
    cell_in() { :; }
    declare_tasks | grep -E -e "$only" || fail "no task matches '$only'"
}

# A task is a sweep of one run, with a test for each cell.
run_task() {
    local wanted=$1 setting=${1##*-} chosen=0 layered=-layered flags=() files=() seed file
    ((setting == 2)) && layered=""
    task() {
        [[ $1-$setting == "$wanted" && " $2 " == *" $setting "* ]] && chosen=1 || chosen=0
        ((chosen)) || return 0
        seed=$(($3 > 0))
        flags=(--steps "$( (($3 > 0)) && scaled "$3" || echo 0)" --seed "$seed" "${@:4}")
    }
    cell() {
        ((chosen)) || return 0
        local episodes="--episodes $episode_count"
        if [[ -n $sequences && " $* " != *" --boxes "* ]]; then
            episodes="--items $sequences/discrete.csv"
            [[ " $* " == *" --continuous "* ]] && episodes="--items $sequences/continuous$layered.csv"
        fi
        flags+=(--test "$* --setting $setting $episodes")
        files+=("$(printf %s "${1,,}" | tr -cs '[:alnum:].' -)")
    }
    cell_in() { [[ " $1 " != *" $setting "* ]] || cell "${@:2}"; }
    declare_tasks
    mkdir -p "$out/runs/$wanted"
    ln -sfn . "$out/runs/$wanted/seed-$seed" # With one seed, the task's folder is the run's.
    [[ $("$pct" sweep --setting "$setting" "${flags[@]}" --threads "$threads" --out "$out/runs/$wanted" --json) == *'"finished":true'* ]]
    for file in "${files[@]}"; do
        ln -sf "../runs/$wanted/$file.h5" "$out/evaluations/${file%-}-$setting.h5"
    done
}

run_here() {
    local name running=0 status=0
    for name in "${names[@]}"; do
        if ((running++ >= jobs)); then
            wait -n || status=1
        fi
        echo "$name" >&2
        {
            run_task "$name" >>"$out/logs/$name.log" 2>&1 &
            wait $! || ! echo "$name did not finish; see $out/logs/$name.log" >&2
        } &
    done
    for ((running = running < jobs ? running : jobs; running > 0; running--)); do
        wait -n || status=1
    done
    return $status
}

# Slurm runs a copy of a script, so the jobs are given this one by its path.
submit() {
    local flags=("$out" --budget "$budget" --only "$only" ${sequences:+--sequences "$sequences"}) self array
    self=$(realpath "$0")
    array=$(sbatch --parsable --job-name=pct-paper --array="0-$((${#names[@]} - 1))" --requeue --open-mode=append \
        --output="$out/logs/array-%a.log" --wrap "$(printf '%q ' bash "$self" "${flags[@]}" --array-task)")
    echo "${array%%;*}" "$(sbatch --parsable --job-name=pct-tables --dependency="afterany:${array%%;*}" \
        --output="$out/logs/tables.log" --wrap "$(printf '%q ' bash "$self" "$out" --report)")"
}

report() {
    "$pct" report "$out" --tables --format markdown --html "$out/tables.html" >"$out/tables.md.part"
    mv "$out/tables.md.part" "$out/tables.md"
    "$pct" report "$out" --tables
}

if [[ ${1:-} == --help ]]; then
    echo "$usage"
    exit 0
fi
[[ $# -gt 0 && $1 != -* ]] || fail "name a folder for the results"$'\n'"$usage"
pct=${PCT:-pct} out=$1 budget=1 sequences="" only=. jobs=$(nproc) mode=here threads=${SLURM_CPUS_PER_TASK:-1}
shift
while (($# > 0)); do
    case $1 in
    --slurm | --list | --array-task | --report) mode=${1#--} ;;
    --budget | --sequences | --only | --jobs)
        (($# > 1)) || fail "$1 needs a value"
        declare "${1#--}=$2"
        shift
        ;;
    *) fail "unknown flag '$1'"$'\n'"$usage" ;;
    esac
    shift
done
[[ $budget =~ ^[0-9]*\.?[0-9]+$ && $budget =~ [1-9] ]] || fail "--budget must be a share above 0, such as 0.1"
[[ $jobs =~ ^[1-9][0-9]*$ ]] || fail "--jobs must be a whole number above 0"
[[ -z $sequences || -f $sequences/discrete.csv ]] || fail "$sequences has no discrete.csv"
listed=$(list_tasks)
mapfile -t names <<<"$listed"
episode_count=$(scaled 2000)
episode_count=$((episode_count < 2000 ? episode_count : 2000))

if [[ $mode == here || $mode == slurm ]]; then
    command -v "$pct" >/dev/null || fail "cannot find $pct: install it, or set PCT to its path"
    mkdir -p "$out/logs" "$out/evaluations"
fi
case $mode in
list) echo "$listed" ;;
slurm) submit ;;
array-task) run_task "${names[SLURM_ARRAY_TASK_ID]}" ;;
report) report ;;
here)
    run_here &
    status=0
    wait $! || status=1
    report
    exit $status
    ;;
esac

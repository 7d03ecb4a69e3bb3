#!/bin/bash
# Tests and times pct's learner on this machine's GPU. tests/gpu.sh packs this script as run.sh.
# Usage: [OUT=FOLDER] run.sh [emulated]. With "emulated", it rehearses briefly without a GPU.
# It writes summary.txt and log.txt. The status is 0 if all passed, 1 if a step failed, and 77 if no GPU would open.
set -uo pipefail
shopt -s nullglob
out=$(realpath -m "${OUT:-gpu-results}")
mkdir -p "$out" && parts=$(mktemp -d) || exit 1
trap 'rm -rf "$parts"' EXIT
tar -C "$parts" --no-same-owner -xzf "$(dirname "$0")/parts.tar.gz" && cd "$parts" || exit 1
: >"$out/summary.txt"
: >"$out/log.txt"
failed=0

say() {
    printf '%s\n' "$@" | tee -a "$out/summary.txt"
}

has() {
    command -v "$1" >/dev/null
}

# Runs a command for at most the given seconds. Its output goes to the file `last`, and to the log.
logged() {
    timeout --kill-after=3 "$@" >last 2>&1 </dev/null
    local status=$?
    { printf '\n$ %s\n' "${*:2}" && cat last; } >>"$out/log.txt"
    return $status
}

# Arguments: a title, the most seconds, and a command.
check() {
    if logged "${@:2}"; then
        say "passed  $1"
    else
        say "FAILED  $1, with status $?" "$(tail -3 last | cut -c1-200)"
        failed=1
    fi
}

# NVIDIA's libraries may come from a toolkit, from a container's driver folder, or from Python's wheels.
find_libraries() {
    local folder folders=(/usr/local/nvidia/lib64 {"${CUDA_HOME:-/usr/local/cuda}","${CONDA_PREFIX:-/usr/local/cuda}"}/lib{64,})
    if has python3; then
        while read -r folder; do
            folders+=("$folder"/nvidia/*/lib)
        done < <(python3 -c 'import sys; print("\n".join(sys.path[1:]))')
    fi
    libraries=$parts/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    for folder in "${folders[@]}"; do
        [[ -d $folder ]] && libraries+=:$folder
    done
}

# The kit's own C library serves only if this machine's is too old.
choose_loader() {
    start=(env "LD_LIBRARY_PATH=$libraries")
    "${start[@]}" LD_PRELOAD="$parts/bin/emulated.so" bin/pct --version &>/dev/null ||
        start=("$parts/system/ld-linux-x86-64.so.2" --library-path "$parts/system:$libraries")
}

gpu_opens() {
    logged 90 "${start[@]}" bin/pct bench training --device cuda --envs 4 --steps 40 --threads 1
}

# The packed plug-in suits only the major version of CUDA that built it.
compile_plugin() {
    local version
    version=$("${start[@]}" bin/pct --version)
    PCT_CUDA_PLUGIN=$parts/compiled.so
    logged 180 nvcc -shared -std=c++17 -O3 -ftz=true -arch=native -Isource -Xcompiler=-fPIC,-fvisibility=hidden \
        "-DPCT_VERSION=\"${version#pct }\"" source/learner/cuda/*.cu -lcublas -lcusolver -o "$PCT_CUDA_PLUGIN"
}

figure() {
    awk -v name="$1" '$1 == name { print $2 }' last
}

# Arguments: a recipe, the environments, and a device.
time_training() {
    if logged 120 "${start[@]}" bin/pct bench training --recipe "$1" --envs "$2" --device "$3" --steps $(($2 * steps_each)); then
        say "$(printf '%-7s %5d %-6s %10s %10s %10s %10s %10s' "$@" "$(figure update_ms)" "$(figure learner_us)" \
            "$(figure load_us)" "$(figure actor_us)" "$(figure steps_per_second)")"
    else
        say "FAILED  timing $*" "$(tail -3 last | cut -c1-200)"
        failed=1
    fi
}

PATH+=:${CUDA_HOME:-/usr/local/cuda}/bin
export PCT_CUDA_PLUGIN=$parts/bin/pct-cuda.so
sizes=(64 1024) steps_each=300
if [[ ${1:-} == emulated ]]; then
    say "This is a rehearsal on the emulation, so its times say nothing about a GPU."
    PCT_CUDA_PLUGIN=$parts/bin/emulated.so sizes=(4) steps_each=1
fi
find_libraries
choose_loader
logged 10 "${start[@]}" bin/pct --version || { say "pct does not start. If $parts forbids programs, set TMPDIR." "$(<last)"; exit 1; }
say "$(<last), on $(nproc) cores of$(grep -m1 'model name' /proc/cpuinfo | cut -d: -f2)"
has nvidia-smi && say "$(nvidia-smi --query-gpu=name,driver_version,memory.total --format=csv,noheader 2>&1)"

if ! gpu_opens; then
    say "The packed plug-in does not work here: $(tail -1 last)"
    has nvidia-smi && has nvcc || exit 77
    if ! compile_plugin || ! gpu_opens; then
        say "Nor does one that is compiled here: $(tail -1 last)"
        exit 77
    fi
    say "A plug-in that was compiled here works."
fi

check "every operation agrees with the CPU's" 120 "${start[@]}" bin/test_conformance cuda
if [[ ${1:-} != emulated ]]; then
    check "20 updates stay near the CPU's" 120 "${start[@]}" bin/test_updates cuda
    for tool in memcheck racecheck; do
        if has compute-sanitizer; then
            check "compute-sanitizer's $tool finds nothing" 120 compute-sanitizer --tool $tool --error-exitcode 1 \
                --target-processes all --report-api-errors no "${start[@]}" bin/test_conformance cuda
        else
            say "skipped $tool, because there is no compute-sanitizer"
        fi
    done
fi

say "" "Training on setting 1, in one process with all cores. Times in microseconds are for one step." \
    "recipe   envs device  update_ms learner_us    load_us   actor_us    steps/s"
for recipe in value fast paper; do
    for envs in "${sizes[@]}"; do
        time_training $recipe "$envs" cpu
        time_training $recipe "$envs" cuda
    done
done
endings=("Nothing failed." "Something FAILED.")
say "" "${endings[failed]} Please send us summary.txt and log.txt."
exit $failed

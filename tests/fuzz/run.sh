#!/bin/bash
# Usage: run.sh SECONDS [NAME...]
# Fuzzes each parser for that long, or with 0 only replays its corpus. Needs the build `sanitize`, which tests/run.sh
# makes. New inputs and findings go to its folder `fuzz`; a finding that is mended belongs in tests/fuzz/corpus.
set -euo pipefail
cd "$(dirname "$0")/../.."

seconds=${1:?usage: run.sh SECONDS [NAME...]}
shift
(($#)) || set -- orders plans sizes requests journals messages models cameras frames
build=${PCT_BUILD:-build/sanitize}
for name in "$@"; do
    found=$build/fuzz/$name
    mkdir -p "$found"
    folders=("$found")
    [[ -d tests/fuzz/corpus/$name ]] && folders+=("tests/fuzz/corpus/$name")
    limit=-max_total_time=$seconds
    ((seconds > 0)) || limit=-runs=0
    echo "Fuzzing $name." >&2
    PCT_SEEDS=$found "$build/fuzz_$name" "$limit" -timeout=25 -rss_limit_mb=2048 -malloc_limit_mb=1024 -max_len=8192 \
        -verbosity=0 -print_final_stats=1 -artifact_prefix="$found-" "${folders[@]}"
done

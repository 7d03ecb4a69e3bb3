#!/bin/bash
# Runs the conformance suite, whole updates and the benchmark on a real GPU. Says so and succeeds if there is none.
set -euo pipefail
cd "$(dirname "$0")/.."
# shellcheck source=launch/setup.sh
source launch/setup.sh

install_packages "${build_packages[@]}" libcmocka-dev
build test all
if build/test/test_conformance cuda; then
    show build/test/test_updates cuda
    for envs in 64 1024; do
        show two_ranks build/test/pct bench training --device cuda --envs "$envs"
    done
else
    (($? == 77)) # It has said that it was skipped, and why.
fi
